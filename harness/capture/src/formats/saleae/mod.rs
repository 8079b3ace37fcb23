//! The files of Saleae's Logic 2, other than its CSV of levels or volts.

pub mod export;
pub mod session;
pub mod table;

use super::streams::LittleEndian;
use std::io::{self, Read};

/// What every binary file and member starts with.
const MAGIC: &[u8; 8] = b"<SALEAE>";

/// The version and the type of a binary file or member.
fn read_version_and_type(bytes: &mut impl Read) -> io::Result<(u32, u32)> {
    if bytes.array()? != *MAGIC {
        return Err(io::Error::other("it does not start with <SALEAE>"));
    }
    Ok((bytes.u32()?, bytes.u32()?))
}
