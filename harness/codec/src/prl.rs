//! Preferred roaming lists (3GPP2 C.S0016 section 3.5.5): checking one, and revision 0's form.
//!
//! ```
//! use ruim_codec::prl::{self, Format};
//!
//! let list = ruim_text::hex::parse("0012 0000 0000 4001 2100 0280 0050 0000 C47A")?;
//! assert_eq!(prl::inspect(&list, Format::Classic)?.system_records, 1);
//! assert_eq!(prl::from_rev0(&prl::to_rev0(&list, 1024)?)?, list);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use crate::{Content, DecodeError, EditError, Layout, files};

/// The CRC of a list, taken over every byte before it.
pub fn crc(bytes: &[u8]) -> u16 {
    static GENIBUS: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_GENIBUS);
    GENIBUS.checksum(bytes)
}

/// The two forms in which a list goes over the air.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// SSPR_P_REV 1, kept in EF_PRL.
    Classic,
    /// SSPR_P_REV 3, kept in EF_EPRL.
    Extended,
}

impl Format {
    pub fn layout(self) -> &'static Layout {
        match self {
            Self::Classic => &files::PRL,
            Self::Extended => &files::EPRL,
        }
    }
}

/// The dimensions of a sound list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Summary {
    /// PR_LIST_SIZE: its bytes, the CRC included.
    pub size: u16,
    pub id: u16,
    pub acquisition_records: u16,
    pub subnet_records: u16,
    pub system_records: u16,
}

/// Why bytes are not a sound list.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ListError {
    #[error("PR_LIST_SIZE is {declared}, which does not suit the {present} bytes there are")]
    Size { declared: usize, present: usize },
    #[error("the CRC is {stored:04X} but should be {calculated:04X}")]
    Crc { stored: u16, calculated: u16 },
    #[error("{0}")]
    Layout(String),
}

impl From<DecodeError> for ListError {
    fn from(error: DecodeError) -> Self {
        Self::Layout(error.to_string())
    }
}

impl From<EditError> for ListError {
    fn from(error: EditError) -> Self {
        Self::Layout(error.to_string())
    }
}

/// Checks a list's size, then its CRC, then its records. Anything may follow the list.
pub fn inspect(bytes: &[u8], format: Format) -> Result<Summary, ListError> {
    let list = checked(bytes, format)?;
    let field = |name| list.number(name).unwrap_or_default() as u16;
    Ok(Summary {
        size: field("size"),
        id: field("id"),
        acquisition_records: field("num_acq_recs"),
        subnet_records: field("num_subnet_recs"),
        system_records: field("num_sys_recs"),
    })
}

/// The format in which a list is sound. No single byte tells the two apart.
pub fn detect(bytes: &[u8]) -> Result<Format, ListError> {
    match (checked(bytes, Format::Extended), checked(bytes, Format::Classic)) {
        (Ok(_), _) => Ok(Format::Extended),
        (_, Ok(_)) => Ok(Format::Classic),
        (Err(extended), _) if bytes.get(4) == Some(&3) => Err(extended),
        (_, Err(classic)) => Err(classic),
    }
}

/// A classic list as C.S0023-0 section 3.4.16 stores it, without padding.
pub fn to_rev0(list: &[u8], max_size: u16) -> Result<Vec<u8>, ListError> {
    let mut stored = checked(list, Format::Classic)?.recast(&files::PRL_REV0)?;
    stored.set_number("max_size", max_size.into())?;
    Ok(stored.bytes().to_vec())
}

/// The classic list in a file of C.S0023-0 section 3.4.16.
pub fn from_rev0(file: &[u8]) -> Result<Vec<u8>, ListError> {
    let list = files::PRL_REV0.decode(file)?.recast(&files::PRL)?;
    Ok(checked(list.bytes(), Format::Classic)?.bytes().to_vec())
}

fn checked(bytes: &[u8], format: Format) -> Result<Content, ListError> {
    let declared = bytes.first_chunk().map_or(0, |size| u16::from_be_bytes(*size).into());
    let wrong_size = ListError::Size { declared, present: bytes.len() };
    let list = bytes.get(..declared).filter(|list| list.len() >= 4);
    let (body, stored) = list.and_then(<[u8]>::split_last_chunk).ok_or(wrong_size)?;
    let (stored, calculated) = (u16::from_be_bytes(*stored), crc(body));
    if stored != calculated {
        return Err(ListError::Crc { stored, calculated });
    }
    Ok(format.layout().decode(&bytes[..declared])?)
}
