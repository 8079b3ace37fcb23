//! Which file a command is about, as far as the commands so far tell.
//!
//! The card may have any tree, so an identifier's first byte is taken to tell its place
//! (GSM 11.11 6.2). The standards' files give the names.

use super::Apdu;
use super::files;
use crate::ins::{MANAGE_CHANNEL, SELECT};
use crate::{BuiltIn, CommandInfo, Edition, FilePath, Profile, applications};
use ruim_codec::Layout;
use ruim_text::hex;
use std::sync::LazyLock;

const CHANNELS: usize = 20;
const END_SESSION: u8 = 0x40;
const CURRENT_APPLICATION: u16 = 0x7FFF;
/// The provider and application code, after which issuers differ.
const AID_PREFIX: usize = 7;

/// The file that a command selects, reads or writes.
pub struct Subject {
    pub name: String,
    pub layout: Option<&'static Layout>,
}

#[derive(Clone, Copy)]
struct Cursor {
    /// `None` once the place is unknown.
    file: Option<FilePath>,
    application: Option<FilePath>,
}

#[derive(Clone)]
pub struct Selection {
    known: Profile,
    channels: [Cursor; CHANNELS],
}

impl Selection {
    pub fn new(edition: Edition) -> Self {
        static EVERY_FILE: LazyLock<Profile> = LazyLock::new(|| {
            let mut card = BuiltIn::Csim.profile();
            let others = applications::known_files(Edition::Uicc)
                .filter(|spec| card.file(spec.path).is_none());
            Vec::from_iter(others).into_iter().for_each(|spec| card.store.insert(spec.create()));
            card
        });
        let known =
            if edition == Edition::Uicc { EVERY_FILE.clone() } else { Profile::built_in(edition) };
        Self { known, channels: [Cursor::AT_MF; CHANNELS] }
    }

    /// The command that a header means under the application that is selected.
    pub fn command(&self, apdu: &Apdu) -> Option<&'static CommandInfo> {
        let cursor = self.channels[apdu.channel()];
        let place = if apdu.is_class_a0() { cursor.file } else { cursor.application };
        let is_selected =
            |root| place.is_some_and(|path| path.ancestors().any(|above| above == root));
        let header = [apdu.cla, apdu.ins, apdu.p1, apdu.p2];
        applications::find(Edition::Uicc, header, is_selected, |_| false).ok()
    }

    pub fn edition(&self) -> Edition {
        self.known.edition()
    }

    /// The subject of a command, which becomes the current file if the command was `done`.
    pub fn follow(&mut self, apdu: &Apdu, answer: &[u8], done: bool) -> Option<Subject> {
        let mut cursor = self.channels[apdu.channel()];
        // A channel opened from the basic one starts at the MF, and any other where its opener is.
        if done && apdu.is_uicc() && (apdu.ins, apdu.p1) == (MANAGE_CHANNEL, 0) {
            let number = usize::from(*answer.first().unwrap_or(&apdu.p2));
            let start = if apdu.channel() == 0 { Cursor::AT_MF } else { cursor };
            self.channels.get_mut(number).into_iter().for_each(|opened| *opened = start);
        }
        if apdu.ins == SELECT {
            cursor = self.selected(cursor, apdu);
        } else if let Some(sfi) = files::short_identifier(apdu) {
            let directory = cursor.directory();
            let mut siblings = self.known.files().filter(|file| file.path.parent() == directory);
            let found = siblings.find(|file| file.sfi == Some(sfi)).map(|file| file.path);
            cursor.file = found.or(directory);
        } else if !files::uses_current_ef(apdu) {
            return None;
        }
        if done {
            self.channels[apdu.channel()] = cursor;
        }
        let path = cursor.file.filter(|path| apdu.ins == SELECT || !is_directory(*path));
        match path.and_then(|path| self.known.file(path)) {
            Some(file) => Some(Subject {
                name: if file.is_directory() {
                    file.name.clone()
                } else {
                    format!("EF_{}", file.name)
                },
                layout: self.known.layout(file.path),
            }),
            None if apdu.ins == SELECT => {
                Some(Subject { name: hex::upper(apdu.data), layout: None })
            }
            None => path.map(|path| Subject { name: format!("{:04X}", path.id()), layout: None }),
        }
    }

    fn selected(&self, cursor: Cursor, apdu: &Apdu) -> Cursor {
        let mut ids = apdu.data.as_chunks().0.iter().map(|&id| u16::from_be_bytes(id));
        let below = |path: FilePath, id| match id {
            CURRENT_APPLICATION => cursor.application,
            _ => path.child(id),
        };
        let file = match if apdu.is_uicc() { apdu.p1 } else { 0 } {
            0x03 => cursor.directory().and_then(FilePath::parent),
            0x04 if apdu.p2 & END_SESSION != 0 => {
                return Cursor::AT_MF;
            }
            0x04 => {
                let given = &apdu.data[..apdu.data.len().min(AID_PREFIX)];
                let answers = |aid: &Vec<u8>| aid.starts_with(given);
                let mut files = self.known.files();
                let file =
                    files.find(|file| file.aid.as_ref().is_some_and(answers)).map(|f| f.path);
                return Cursor { file, application: file };
            }
            0x08 => ids.try_fold(FilePath::MF, below),
            0x09 => cursor.directory().and_then(|directory| ids.try_fold(directory, below)),
            _ => ids.next().map_or(Some(FilePath::MF), |id| cursor.by_identifier(id)),
        };
        Cursor { file, ..cursor }
    }
}

impl Cursor {
    const AT_MF: Self = Self { file: Some(FilePath::MF), application: None };

    fn directory(self) -> Option<FilePath> {
        self.file?.ancestors().find(|&path| is_directory(path))
    }

    fn by_identifier(self, id: u16) -> Option<FilePath> {
        match id >> 8 {
            _ if id == CURRENT_APPLICATION => self.application,
            0x3F => Some(FilePath::MF),
            0x7F | 0x2F => FilePath::MF.child(id),
            0x5F => self.directory()?.ancestors().find(|path| path.depth() == 1)?.child(id),
            _ => self.directory()?.child(id),
        }
    }
}

fn is_directory(path: FilePath) -> bool {
    matches!(path.id() >> 8, 0x3F | 0x5F | 0x7F)
}
