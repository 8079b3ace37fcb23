//! Copies a card's files into a profile, with commands that change nothing.

mod class_a0;
mod uicc;

use crate::{Guard, Link, LinkError, Refusal, Risk, data_of};
use ruim_card::{CardCopy, Edition, FileDescription, FilePath, Profile, ProfileError, ins};
use ruim_text::hex;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

const MOST_BYTES_A_READ: usize = 255;

/// The codes to present before reading.
#[derive(Clone, Default)]
pub struct Codes {
    pub chv1: Option<String>,
    pub chv2: Option<String>,
    /// Whether a code may be presented when a mistake would block it.
    pub last_try: bool,
}

/// A card as far as it could be read.
pub struct Reading {
    pub profile: Profile,
    /// Elementary files whose content is the card's.
    pub files_read: usize,
    /// Each place where the profile may differ from the card, and why.
    pub gaps: Vec<String>,
}

#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error("{0}")]
    Link(LinkError),
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error(transparent)]
    Profile(#[from] ProfileError),
    #[error("{0} must be 4 to 8 digits")]
    BadCode(&'static str),
    #[error("the card refused {0} with status {1}; a wrong code costs a try")]
    WrongCode(&'static str, String),
    #[error("the card does not describe its MF in class A0 or 00, so it is no R-UIM or UICC")]
    NotARuim,
}

/// What the card keeps secret, and the files that it will not show, stay as they are in `base`.
pub fn read_card(card: &mut dyn Link, base: Profile, codes: &Codes) -> Result<Reading, ReadError> {
    let is_rev0 = base.edition() == Edition::Rev0;
    let mut copier = Copier {
        card,
        copy: CardCopy::new(base),
        settings: Vec::new(),
        unread: BTreeMap::new(),
        gaps: Vec::new(),
    };
    let atr = copier.reset()?;
    copier.set("atr", hex::upper(&atr));
    let speaks_a0 = copier.read_in_class_a0(codes)?;
    // Many cards keep to the class that they were first spoken to in, until a reset.
    let is_uicc = !is_rev0 && copier.reset().and_then(|_| copier.read_as_uicc(codes, speaks_a0))?;
    if !speaks_a0 && !is_uicc {
        return Err(ReadError::NotARuim);
    }
    Ok(copier.finish())
}

struct Copier<'a> {
    card: &'a mut dyn Link,
    copy: CardCopy,
    /// Profile keys and their values.
    settings: Vec<(String, String)>,
    /// The status with which the card refused each file's content.
    unread: BTreeMap<FilePath, String>,
    gaps: Vec<String>,
}

impl Copier<'_> {
    fn reset(&mut self) -> Result<Vec<u8>, ReadError> {
        self.card.reset(false).map_err(ReadError::Link)
    }

    fn send(&mut self, command: &[u8]) -> Result<Vec<u8>, ReadError> {
        self.card.transmit(command).map_err(ReadError::Link)
    }

    fn set(&mut self, key: &str, value: impl ToString) {
        self.settings.push((key.into(), value.to_string()));
    }

    /// Sends SELECT, and returns the description if the card has the file.
    fn select(
        &mut self,
        [cla, p1, p2]: [u8; 3],
        name: &[u8],
    ) -> Result<Option<Vec<u8>>, ReadError> {
        let mut response =
            self.send(&[&[cla, ins::SELECT, p1, p2, name.len() as u8], name].concat())?;
        // A deactivated file's warning hides the length, which the first try then tells.
        for _ in 0..2 {
            let length = match response[..] {
                [0x9F | 0x61 | 0x6C, length] => length,
                [0x62, _] => 0,
                _ => break,
            };
            response = self.send(&[cla, ins::GET_RESPONSE, 0, 0, length])?;
        }
        Ok(match response.split_last_chunk() {
            Some((description @ [_, ..], [0x90 | 0x91 | 0x62, _])) => Some(description.into()),
            _ => None,
        })
    }

    /// Presents those codes that the user gave, each with its P2.
    fn present(&mut self, cla: u8, keys: [Option<u8>; 2], codes: &Codes) -> Result<(), ReadError> {
        let guard = Guard { allowed: vec![Risk::Pin], last_try: codes.last_try };
        for (key, (name, digits)) in
            keys.into_iter().zip([("CHV1", &codes.chv1), ("CHV2", &codes.chv2)])
        {
            let Some(digits) = digits.as_deref().map(str::trim) else { continue };
            if !(4..=8).contains(&digits.len()) || !digits.bytes().all(|b| b.is_ascii_digit()) {
                return Err(ReadError::BadCode(name));
            }
            if let Some(key) = key {
                let mut verify = [&[cla, ins::VERIFY, 0, key, 8], digits.as_bytes()].concat();
                verify.resize(13, 0xFF);
                guard.admits(&verify, self.card).map_err(ReadError::Link)??;
                let status = self.send(&verify)?;
                data_of(&status).ok_or_else(|| ReadError::WrongCode(name, hex::upper(&status)))?;
            }
            // Setting a code fills its counter, so this comes before any `tries`.
            self.settings.insert(0, (format!("secrets.{name}"), digits.into()));
        }
        Ok(())
    }

    /// The files worth asking for by name in a directory: the base's, and the standards'.
    fn known_children(&self, directory: FilePath) -> BTreeSet<FilePath> {
        let profile = self.copy.profile();
        let standard = profile.standard_children(directory).into_iter();
        let standard = standard.filter(|(_, spec)| !spec.is_application()).map(|(path, _)| path);
        let own = profile
            .files()
            .filter(|file| file.path.parent() == Some(directory) && file.aid.is_none());
        standard.chain(own.map(|file| file.path)).collect()
    }

    /// Copies the current EF.
    fn elementary_file(
        &mut self,
        cla: u8,
        path: FilePath,
        file: FileDescription,
    ) -> Result<(), ReadError> {
        let content = if self.copy.records(path).next().is_some() {
            None
        } else {
            self.content(cla, path, &file)?
        };
        self.copy.add(path, file, content);
        Ok(())
    }

    fn content(
        &mut self,
        cla: u8,
        path: FilePath,
        file: &FileDescription,
    ) -> Result<Option<Vec<u8>>, ReadError> {
        // A UICC takes the top bit of an offset for the mark of a short identifier.
        if cla != 0xA0 && file.structure.record_length().is_none() && file.size > 0x8000 {
            self.gaps.push(format!("{path}: not read, since READ BINARY cannot reach its end"));
            return Ok(None);
        }
        let mut content = Vec::new();
        for command in reads(cla, file) {
            let response = self.send(&command)?;
            let Some(data) =
                data_of(&response).filter(|data| data.len() == usize::from(command[4]))
            else {
                let status = hex::upper(&response[response.len().saturating_sub(2)..]);
                self.unread.entry(path).or_insert(status);
                return Ok(None);
            };
            content.extend(data);
        }
        self.unread.remove(&path);
        Ok(Some(content))
    }

    fn finish(self) -> Reading {
        let Self { copy, settings, unread, mut gaps, .. } = self;
        let files_read = copy.paths().filter(|&path| copy.records(path).next().is_some()).count();
        let (mut profile, refusals) = copy.finish();
        for (key, value) in settings {
            gaps.extend(
                profile.set(&key, &value, Path::new(".")).err().map(|error| error.to_string()),
            );
        }
        gaps.extend(unread.iter().filter_map(|(&path, status)| {
            let file = profile.file(path)?;
            Some(format!(
                "{path} {}: not read: status {status}, and reading needs {}",
                file.name, file.access.read
            ))
        }));
        gaps.extend(refusals);
        Reading { profile, files_read, gaps }
    }
}

/// The commands that read a whole file.
fn reads(cla: u8, file: &FileDescription) -> Vec<[u8; 5]> {
    const ABSOLUTE: u8 = 0x04;
    let binary = |offset: usize| {
        let [high, low] = (offset as u16).to_be_bytes();
        [cla, ins::READ_BINARY, high, low, (file.size - offset).min(MOST_BYTES_A_READ) as u8]
    };
    match file.structure.record_length() {
        None => (0..file.size).step_by(MOST_BYTES_A_READ).map(binary).collect(),
        Some(length) => (1..=file.size / length)
            .map(|record| [cla, ins::READ_RECORD, record as u8, ABSOLUTE, length as u8])
            .collect(),
    }
}
