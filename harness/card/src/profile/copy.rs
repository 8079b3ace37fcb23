//! Builds a profile from what another card says of its files.

use super::files;
use crate::applications::root_of;
use crate::store::{Condition, File, FilePath, Structure};
use crate::{FileDescription, Profile};
use std::collections::BTreeMap;

/// Where applications go that no built-in profile has a place for.
const SPARE_IDS: std::ops::RangeInclusive<u16> = 0x7FF4..=0x7FFE;

/// Another card's files on their way into a profile. What is not copied stays as in the base.
pub struct CardCopy {
    profile: Profile,
    files: BTreeMap<FilePath, Copied>,
}

#[derive(Default)]
struct Copied {
    /// A card may describe a file in each class; later descriptions add to earlier ones.
    descriptions: Vec<FileDescription>,
    content: Option<Vec<u8>>,
}

impl CardCopy {
    pub fn new(base: Profile) -> Self {
        Self { profile: base, files: BTreeMap::new() }
    }

    /// The base, with the directories that have been added and without the files removed.
    pub fn profile(&self) -> &Profile {
        &self.profile
    }

    /// Adds an application's directory, and returns its path. `None` if there are too many.
    pub fn add_application(&mut self, aid: &[u8]) -> Option<FilePath> {
        let named = |file: &&File| file.aid.as_deref() == Some(aid);
        let known = self.profile.files().find(named).map(|file| file.path);
        let built_in = root_of(aid).filter(|&root| {
            let is_namesake = |file: &File| file.aid.as_deref().and_then(root_of) == Some(root);
            !self.files.contains_key(&root) && self.profile.file(root).is_none_or(is_namesake)
        });
        let mut spare = SPARE_IDS.filter_map(|id| FilePath::MF.child(id));
        let path =
            known.or(built_in).or_else(|| spare.find(|&path| self.profile.file(path).is_none()))?;
        let mut file = self.start_of(root_of(aid).unwrap_or(path));
        (file.path, file.aid, file.structure) = (path, Some(aid.into()), Structure::Directory);
        files::check(&self.profile, &file).ok()?;
        self.profile.store.insert(file);
        self.files.entry(path).or_default();
        Some(path)
    }

    /// Adds a file or directory, with its content if that could be read.
    pub fn add(&mut self, path: FilePath, description: FileDescription, content: Option<Vec<u8>>) {
        let copied = self.files.entry(path).or_default();
        copied.descriptions.push(description);
        copied.content = copied.content.take().or(content);
    }

    /// The files and directories that have been added.
    pub fn paths(&self) -> impl Iterator<Item = FilePath> {
        self.files.keys().copied()
    }

    /// The records that have been read of a file; a transparent file has one.
    pub fn records(&self, path: FilePath) -> impl Iterator<Item = &[u8]> {
        let record_length = |copied: &Copied| copied.descriptions.last()?.structure.record_length();
        let copied = self.files.get(&path);
        let length = copied.and_then(record_length).unwrap_or(usize::MAX);
        copied.and_then(|copied| copied.content.as_deref()).unwrap_or_default().chunks(length)
    }

    /// Takes out a file of the base, unless the card has described it.
    pub fn remove(&mut self, path: FilePath) {
        if !self.files.contains_key(&path) {
            self.profile.store.remove(path);
        }
    }

    /// The profile, and a line for each file that it cannot hold.
    pub fn finish(mut self) -> (Profile, Vec<String>) {
        let mut refusals = Vec::new();
        // The card's short identifiers may be those that the base gives to other files.
        for (&path, copied) in &self.files {
            if copied.descriptions.iter().any(|description| description.states_sfi) {
                self.profile.store.edit(path, |file| file.sfi = None);
            }
        }
        for path in Vec::from_iter(self.files.keys().copied()) {
            let file = self.file(path);
            let target =
                self.profile.link_of(path).or(self.profile.spec(path).and_then(|spec| spec.link));
            if target.is_some() {
                self.profile.store.unlink(|linked| linked == path);
            }
            if let Err(fault) = files::check(&self.profile, &file) {
                refusals.push(format!("not copied: {}", fault.message));
                continue;
            }
            // No command tells which files are linked, so those are that usually are and look it.
            let is_twin = |other: &&File| {
                (other.structure, other.invalidated, &other.content)
                    == (file.structure, file.invalidated, &file.content)
            };
            let target = target
                .and_then(|target| self.profile.file(target))
                .filter(is_twin)
                .map(|twin| twin.path);
            self.profile.store.insert(file);
            target.into_iter().for_each(|target| self.profile.store.link(path, target));
        }
        (self.profile, refusals)
    }

    /// The base's file, or the standard's, or a new one.
    fn start_of(&self, path: FilePath) -> File {
        let standard =
            || self.profile.spec(path).map(|spec| File { path, sfi: None, ..spec.create() });
        self.profile.file(path).cloned().or_else(standard).unwrap_or_else(|| files::new_file(path))
    }

    fn file(&self, path: FilePath) -> File {
        let (mut file, copied) = (self.start_of(path), &self.files[&path]);
        for description in &copied.descriptions {
            let mut description = description.clone();
            if let Some(rule) = self.rule(path, &description) {
                description.take_rule(rule);
            }
            if description.structure != file.structure {
                file.content.clear();
            }
            file.content.resize(description.size, 0xFF);
            (file.structure, file.invalidated) = (description.structure, description.invalidated);
            file.access = description.access(file.access);
            file.sfi = if description.states_sfi { description.sfi } else { file.sfi };
        }
        if let Some(content) = &copied.content {
            file.content.fill(0xFF);
            file.content.iter_mut().zip(content).for_each(|(byte, read)| *byte = *read);
        }
        if !matches!(file.structure, Structure::Cyclic(_)) {
            file.access.increase = Condition::Never;
        }
        // Identifiers that a card leaves implicit may clash.
        let siblings =
            path.parent().into_iter().flat_map(|parent| self.profile.store.children(parent));
        let mut taken = siblings.filter(|other| other.path != path).map(|other| other.sfi);
        file.sfi = file.sfi.filter(|&sfi| !taken.any(|other| other == Some(sfi)));
        file
    }

    /// The record that a description refers to, in the nearest EF_ARR from the file upward.
    fn rule(&self, path: FilePath, description: &FileDescription) -> Option<&[u8]> {
        let (id, number) = description.rule_record?;
        let mut places = path.ancestors().skip(1).filter_map(|above| above.child(id));
        let rules = places.find(|place| self.files.contains_key(place))?;
        self.records(rules).nth(usize::from(number).checked_sub(1)?)
    }
}
