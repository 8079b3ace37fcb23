//! Copies a card's files into a profile, with class A0 commands that change nothing.

use crate::description::{CODES, Directory};
use crate::{Guard, Link, LinkError, Refusal, Risk, data_of};
use ruim_card::{
    Access, Condition, Edition, FileDescription, FilePath, Profile, ProfileError, Structure,
    catalogue, ins,
};
use ruim_text::hex;
use std::collections::BTreeSet;
use std::path::Path;

const MOST_BYTES_A_READ: usize = 255;

const CLOSED: Access = Access {
    read: Condition::Never,
    update: Condition::Never,
    increase: Condition::Never,
    invalidate: Condition::Never,
    rehabilitate: Condition::Never,
};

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
    #[error("the card does not describe its MF under class A0, so it is not an R-UIM")]
    NotARuim,
}

/// What the card keeps secret, and the files that it will not show, stay as they are in `base`.
pub fn read_card(card: &mut dyn Link, base: Profile, codes: &Codes) -> Result<Reading, ReadError> {
    let known = catalogue(Edition::Uicc).map(|spec| spec.path);
    let known = known.chain(base.files().map(|file| file.path)).collect();
    let reading = Reading { profile: base, files_read: 0, gaps: Vec::new() };
    let mut reader = Reader { card, known, reading, contents: Vec::new() };
    let atr = reader.card.reset(false).map_err(ReadError::Link)?;
    reader.set("atr", &hex::upper(&atr))?;
    reader.present(codes)?;
    let master = reader.master_file()?;
    reader.copy_codes(&master)?;
    reader.directory(FilePath::MF, master.children)?;
    reader.restore_dependent_files()?;
    Ok(reader.reading)
}

struct Reader<'a> {
    card: &'a mut dyn Link,
    /// Files worth asking for by name.
    known: BTreeSet<FilePath>,
    reading: Reading,
    contents: Vec<(FilePath, Vec<u8>)>,
}

impl Reader<'_> {
    fn send(&mut self, command: &[u8]) -> Result<Vec<u8>, ReadError> {
        self.card.transmit(command).map_err(ReadError::Link)
    }

    fn set(&mut self, key: &str, value: &str) -> Result<(), ProfileError> {
        self.reading.profile.set(key, value, Path::new("."))
    }

    /// Selects a file of the current directory, and returns the length of its description.
    fn select(&mut self, id: u16) -> Result<Option<u8>, ReadError> {
        let [high, low] = id.to_be_bytes();
        Ok(match self.send(&[0xA0, ins::SELECT, 0, 0, 2, high, low])?[..] {
            [0x9F, length] => Some(length),
            _ => None,
        })
    }

    fn enter(&mut self, directory: FilePath) -> Result<(), ReadError> {
        directory.parent().map(|parent| self.enter(parent)).transpose()?;
        self.select(directory.id()).map(drop)
    }

    fn describe(&mut self, id: u16) -> Result<Option<Vec<u8>>, ReadError> {
        let Some(length) = self.select(id)? else { return Ok(None) };
        let response = self.send(&[0xA0, ins::GET_RESPONSE, 0, 0, length])?;
        Ok(Some(data_of(&response).unwrap_or_default().into()))
    }

    fn master_file(&mut self) -> Result<Directory, ReadError> {
        let description = self.describe(FilePath::MF.id())?;
        description.as_deref().and_then(Directory::parse).ok_or(ReadError::NotARuim)
    }

    fn present(&mut self, codes: &Codes) -> Result<(), ReadError> {
        let chv1_enabled = self.master_file()?.chv1_enabled;
        let guard = Guard { allowed: vec![Risk::Pin], last_try: codes.last_try };
        for (number, name, digits) in [(1, "CHV1", &codes.chv1), (2, "CHV2", &codes.chv2)] {
            let Some(digits) = digits.as_deref().map(str::trim) else { continue };
            if !(4..=8).contains(&digits.len()) || !digits.bytes().all(|b| b.is_ascii_digit()) {
                return Err(ReadError::BadCode(name));
            }
            if number == 2 || chv1_enabled {
                let mut verify = [&[0xA0, ins::VERIFY, 0, number, 8], digits.as_bytes()].concat();
                verify.resize(13, 0xFF);
                guard.admits(&verify, self.card).map_err(ReadError::Link)??;
                let status = self.send(&verify)?;
                data_of(&status).ok_or_else(|| ReadError::WrongCode(name, hex::upper(&status)))?;
            }
            self.set(&format!("secrets.{name}"), digits)?;
        }
        Ok(())
    }

    fn copy_codes(&mut self, master: &Directory) -> Result<(), ReadError> {
        self.set("chv1_enabled", &master.chv1_enabled.to_string())?;
        for (code, tries) in CODES.into_iter().zip(master.tries) {
            let outcome = match tries {
                Some(tries) => self.set(&format!("tries.{code}"), &tries.to_string()),
                None => self.set(&format!("secrets.{code}"), "false"),
            };
            self.reading.gaps.extend(outcome.err().map(|error| error.to_string()));
        }
        Ok(())
    }

    /// Reads the current directory: the known files, then others until all `children` are found.
    fn directory(&mut self, path: FilePath, children: usize) -> Result<(), ReadError> {
        let known: Vec<_> =
            self.known.iter().copied().filter(|p| p.parent() == Some(path)).collect();
        let mut found = 0;
        for &child in &known {
            found += usize::from(self.file(child)?);
        }
        let mut others = usual_children(path).filter(|child| !known.contains(child));
        while found < children {
            let Some(child) = others.next() else {
                let missing = children - found;
                self.reading
                    .gaps
                    .push(format!("{path}: {missing} of its files could not be found"));
                break;
            };
            found += usize::from(self.file(child)?);
        }
        Ok(())
    }

    /// Copies a file of the current directory, and says whether the card has it.
    fn file(&mut self, path: FilePath) -> Result<bool, ReadError> {
        let Some(description) = self.describe(path.id())? else {
            match self.reading.profile.file(path).map(|file| file.aid.is_some()) {
                Some(true) => {
                    self.gap(path, "not read, since class A0 cannot reach an application")
                }
                Some(false) => self.set(&path.to_string(), "false")?,
                None => {}
            }
            return Ok(false);
        };
        if let Some(directory) = Directory::parse(&description) {
            if self.define(path, "structure = 'directory'") {
                self.directory(path, directory.children)?;
            }
        } else if let Some(file) = FileDescription::parse(&description)
            .filter(|file| file.structure != Structure::Directory)
        {
            self.elementary_file(path, &file)?;
            return Ok(true);
        } else {
            self.gap(path, "not read, since its description is malformed");
        }
        self.enter(path.parent().unwrap_or(FilePath::MF))?;
        Ok(true)
    }

    fn elementary_file(&mut self, path: FilePath, file: &FileDescription) -> Result<(), ReadError> {
        let FileDescription { size, structure, invalidated, .. } = *file;
        let Access { read, update, increase, invalidate, rehabilitate } = file.access(CLOSED);
        let shape = match structure.record_length() {
            Some(length) => format!("record_length = {length}, records = {}", size / length),
            None => format!("size = {size}"),
        };
        let attributes = format!(
            "structure = '{}', {shape}, read = '{read}', update = '{update}', \
             increase = '{increase}', invalidate = '{invalidate}', \
             rehabilitate = '{rehabilitate}', invalidated = {invalidated}",
            structure.name()
        );
        if !self.define(path, &attributes) {
            return Ok(());
        }
        let mut content = Vec::new();
        for command in reads(file) {
            let response = self.send(&command)?;
            let Some(data) =
                data_of(&response).filter(|data| data.len() == usize::from(command[4]))
            else {
                let status = hex::upper(&response[response.len().saturating_sub(2)..]);
                self.gap(path, &format!("not read: status {status}, and reading needs {read}"));
                return Ok(());
            };
            content.extend(data);
        }
        self.set(&path.to_string(), &hex::upper(&content))?;
        self.contents.push((path, content));
        self.reading.files_read += 1;
        Ok(())
    }

    /// Says whether a profile can hold such a file.
    fn define(&mut self, path: FilePath, attributes: &str) -> bool {
        let mut named = String::new();
        if self.reading.profile.file(path).is_none() {
            let spec = catalogue(Edition::Uicc).find(|spec| spec.path == path);
            named.extend(spec.map(|spec| format!(", name = '{}'", spec.name)));
        }
        let outcome = self.set(&path.to_string(), &format!("{{ {attributes}{named} }}"));
        outcome.map_err(|error| self.gap(path, &format!("not copied: {error}"))).is_ok()
    }

    fn gap(&mut self, path: FilePath, why: &str) {
        let name = self.reading.profile.file(path).map_or("", |file| &file.name);
        self.reading.gaps.push(format!("{}: {why}", format!("{path} {name}").trim_end()));
    }

    /// A profile lets some files follow others, but the card's own content has the last word.
    fn restore_dependent_files(&mut self) -> Result<(), ProfileError> {
        for (path, content) in std::mem::take(&mut self.contents) {
            if self.reading.profile.file(path).is_some_and(|file| file.content != content) {
                self.set(&path.to_string(), &hex::upper(&content))?;
            }
        }
        Ok(())
    }
}

/// The identifiers that GSM 11.11 6.2 gives to the files of a directory at this depth.
fn usual_children(directory: FilePath) -> impl Iterator<Item = FilePath> {
    let first_bytes: &[u8] = match directory.depth() {
        0 => &[0x2F, 0x7F],
        1 => &[0x6F, 0x5F],
        _ => &[0x4F],
    };
    let ids = first_bytes.iter().flat_map(|&high| (0..=0xFF).map(move |low| [high, low]));
    ids.filter_map(move |id| directory.child(u16::from_be_bytes(id)))
}

/// The commands that read a whole file.
fn reads(file: &FileDescription) -> Vec<[u8; 5]> {
    const ABSOLUTE: u8 = 0x04;
    let binary = |offset: usize| {
        let [high, low] = (offset as u16).to_be_bytes();
        [0xA0, ins::READ_BINARY, high, low, (file.size - offset).min(MOST_BYTES_A_READ) as u8]
    };
    match file.structure.record_length() {
        None => (0..file.size).step_by(MOST_BYTES_A_READ).map(binary).collect(),
        Some(length) => (1..=file.size / length)
            .map(|record| [0xA0, ins::READ_RECORD, record as u8, ABSOLUTE, length as u8])
            .collect(),
    }
}
