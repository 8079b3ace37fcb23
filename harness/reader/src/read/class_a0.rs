//! Reads the tree below the MF in class A0, where each directory says how many files it has.

use super::{Codes, Copier, ReadError};
use crate::description::{CODES, Directory};
use ruim_card::{FileDescription, FilePath, Structure};

const CLASS: u8 = 0xA0;

impl Copier<'_> {
    /// Says whether the card speaks this class.
    pub(super) fn read_in_class_a0(&mut self, codes: &Codes) -> Result<bool, ReadError> {
        let Some(master) = self.master_file()? else { return Ok(false) };
        self.present(CLASS, [master.chv1_enabled.then_some(1), Some(2)], codes)?;
        let master = self.master_file()?.ok_or(ReadError::NotARuim)?;
        self.set("chv1_enabled", master.chv1_enabled);
        for (code, tries) in CODES.into_iter().zip(master.tries) {
            match tries {
                Some(tries) => self.set(&format!("tries.{code}"), tries),
                None => self.set(&format!("secrets.{code}"), false),
            }
        }
        self.directory(FilePath::MF, master.children)?;
        Ok(true)
    }

    /// Selects a file of the current directory.
    fn describe(&mut self, path: FilePath) -> Result<Option<Vec<u8>>, ReadError> {
        self.select([CLASS, 0, 0], &path.id().to_be_bytes())
    }

    fn enter(&mut self, directory: FilePath) -> Result<(), ReadError> {
        directory.parent().map(|parent| self.enter(parent)).transpose()?;
        self.describe(directory).map(drop)
    }

    fn master_file(&mut self) -> Result<Option<Directory>, ReadError> {
        Ok(self.describe(FilePath::MF)?.as_deref().and_then(Directory::parse))
    }

    /// Reads the current directory: the known files, then others until all `children` are found.
    fn directory(&mut self, path: FilePath, children: usize) -> Result<(), ReadError> {
        let known = self.known_children(path);
        let mut found = 0;
        for &child in &known {
            found += usize::from(self.file(child)?);
        }
        let mut others = usual_children(path).filter(|child| !known.contains(child));
        while found < children {
            let Some(child) = others.next() else {
                self.gaps
                    .push(format!("{path}: {} of its files could not be found", children - found));
                break;
            };
            found += usize::from(self.file(child)?);
        }
        Ok(())
    }

    /// Copies a file of the current directory, and says whether the card has it.
    fn file(&mut self, path: FilePath) -> Result<bool, ReadError> {
        let Some(bytes) = self.describe(path)? else {
            if self.copy.profile().file(path).is_some_and(|file| file.aid.is_none()) {
                self.copy.remove(path);
            }
            return Ok(false);
        };
        match (FileDescription::parse(&bytes), Directory::parse(&bytes)) {
            (Some(file), _) if file.structure != Structure::Directory => {
                return self.elementary_file(CLASS, path, file).map(|()| true);
            }
            (Some(file), Some(directory)) => {
                self.copy.add(path, file, None);
                self.directory(path, directory.children)?;
            }
            _ => self.gaps.push(format!("{path}: not read, since its description is malformed")),
        }
        self.enter(path.parent().unwrap_or(FilePath::MF))?;
        Ok(true)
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
