//! The directory number and the roaming list, which each revision keeps in its own way.

use crate::store::FilePath;
use crate::{Edition, Profile, paths};
use ruim_codec::prl::{self, Format, ListError};
use ruim_codec::{Content, EditError, Layout, files};

/// EF_CSSPR holds this while the extended list is the one in force, and otherwise FF.
const EXTENDED_REVISION: u8 = 3;
/// In revision 0, PR_LIST_MAX_SIZE and PR_LIST_SIZE stand before the list.
const REV0_SIZE_FIELDS: usize = 4;

/// A list that has passed its checks, as its file will hold it.
#[derive(Clone)]
pub(crate) struct StoredList {
    pub format: Format,
    content: Vec<u8>,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum ListFault {
    #[error(transparent)]
    Unsound(#[from] ListError),
    #[error("the card has no file of {needed} bytes for a list of this kind")]
    NoRoom { needed: usize },
}

pub(crate) fn list_file(format: Format) -> FilePath {
    match format {
        Format::Classic => paths::PRL,
        Format::Extended => paths::EPRL,
    }
}

impl Profile {
    /// The fields of a transparent file or of a first record, if it has a sound one.
    pub(crate) fn fields(&self, path: FilePath, layout: &'static Layout) -> Option<Content> {
        layout.decode(self.file(path)?.record(1)?).ok()
    }

    /// The file that holds the directory number, its layout and its field: C.S0023-0 2.7.
    fn number_place(&self) -> (FilePath, &'static Layout, &'static str) {
        match self.edition {
            Edition::Rev0 => (paths::MSISDN, &files::DIALLING_NUMBER, "number"),
            _ => (paths::MDN, &files::MDN, "digits"),
        }
    }

    pub(crate) fn directory_number(&self) -> String {
        let (path, layout, field) = self.number_place();
        self.fields(path, layout).and_then(|record| record.text(field)).unwrap_or_default()
    }

    pub(crate) fn set_directory_number(&mut self, digits: &str) -> Result<(), EditError> {
        let (path, layout, field) = self.number_place();
        let record = self.file(path).and_then(|file| file.record(1));
        let size = record.ok_or_else(|| EditError(format!("the card has no {path}")))?.len();
        let mut record = self.fields(path, layout).unwrap_or_else(|| layout.blank(size));
        record.set(field, digits)?;
        if record.bytes().len() > size {
            return Err(EditError(format!("the records of {path} are too short")));
        }
        self.store.write(path, 0, record.bytes());
        Ok(())
    }

    /// The most bytes that a list may have.
    pub(crate) fn list_capacity(&self, format: Format) -> usize {
        let size = self.store.content(list_file(format)).len();
        if self.edition > Edition::Rev0 {
            return size;
        }
        let stated = u16::from_le_bytes(self.store.bytes(paths::PRL));
        size.saturating_sub(REV0_SIZE_FIELDS).min(stated.into())
    }

    /// Brings the stated capacity of a list in line with its file, which had `old_size` bytes.
    pub(crate) fn list_file_resized(&mut self, path: FilePath, old_size: usize) {
        let size = self.store.content(path).len() as u16;
        let stated = |size: u16| size.saturating_sub(REV0_SIZE_FIELDS as u16).to_le_bytes();
        match (self.edition, path) {
            (Edition::Rev0, paths::PRL) if self.store.bytes(path) == stated(old_size as u16) => {
                self.store.write(path, 0, &stated(size));
            }
            (_, paths::PRL) => self.store.write(paths::MAXPRL, 0, &size.to_be_bytes()),
            (_, paths::EPRL) => self.store.write(paths::MAXPRL, 2, &size.to_be_bytes()),
            _ => {}
        }
    }

    /// The list in force, as it goes over the air, unless its file holds none.
    pub(crate) fn roaming_list(&self) -> Option<(Format, Vec<u8>)> {
        let is_extended = self.store.bytes(paths::CSSPR) == [EXTENDED_REVISION];
        let format = if is_extended { Format::Extended } else { Format::Classic };
        let content = self.store.content(list_file(format));
        let list = match self.edition {
            Edition::Rev0 => prl::from_rev0(content).ok()?,
            _ => content.get(..u16::from_be_bytes(*content.first_chunk()?).into())?.to_vec(),
        };
        Some((format, list)).filter(|(_, list)| !list.is_empty())
    }

    /// Checks a list's size and CRC. Its records are the handset's business, except in revision 0,
    /// where the card must repack them.
    pub(crate) fn check_list(&self, format: Format, list: &[u8]) -> Result<StoredList, ListFault> {
        let declared = list.first_chunk().map_or(0, |size| u16::from_be_bytes(*size).into());
        if declared != list.len() {
            return Err(ListError::Size { declared, present: list.len() }.into());
        }
        let content = match (self.edition, prl::inspect(list, format)) {
            (Edition::Rev0, _) => prl::to_rev0(list, self.list_capacity(format) as u16)?,
            (_, Ok(_) | Err(ListError::Layout(_))) => list.to_vec(),
            (_, Err(error)) => return Err(error.into()),
        };
        let uncounted = if self.edition == Edition::Rev0 { REV0_SIZE_FIELDS } else { 0 };
        if content.len() > self.list_capacity(format) + uncounted {
            return Err(ListFault::NoRoom { needed: content.len() });
        }
        Ok(StoredList { format, content })
    }

    /// Stores a list and puts it in force.
    pub(crate) fn store_list(&mut self, list: &StoredList) {
        let path = list_file(list.format);
        let padding = if self.edition == Edition::Rev0 { 0x00 } else { 0xFF };
        self.store.edit(path, |file| file.content.fill(padding));
        self.store.write(path, 0, &list.content);
        let revision = if list.format == Format::Extended { EXTENDED_REVISION } else { 0xFF };
        self.store.write(paths::CSSPR, 0, &[revision]);
    }
}
