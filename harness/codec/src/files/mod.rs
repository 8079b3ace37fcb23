//! The layout of each file, under the file's name. For a file of records it is that of one record.
//!
//! A name that ends in `_REV0` is the form of C.S0023-0, where later revisions differ.

mod applications;
mod gsm;
mod messaging;
mod mms;
mod nam;
mod packet_data;
mod roaming;
mod services;
mod telecom;
mod uicc;

pub use applications::*;
pub use gsm::*;
pub use messaging::*;
pub use mms::*;
pub use nam::*;
pub use packet_data::*;
pub use roaming::*;
pub use services::*;
pub use telecom::*;
pub use uicc::*;

use crate::declare::*;
use crate::text::CDMA_ENCODINGS;

const LANGUAGES: Names = &[
    (0, "unknown"),
    (1, "English"),
    (2, "French"),
    (3, "Spanish"),
    (4, "Japanese"),
    (5, "Korean"),
    (6, "Chinese"),
    (7, "Hebrew"),
];
const LANGUAGE: Item = named("language", 8, LANGUAGES);
const ENCODING: Item = low_first(&[named("encoding", 5, CDMA_ENCODINGS), reserved(3)]);

/// Text in the group's [`ENCODING`].
const fn label(name: &'static str, extent: Extent) -> Item {
    units(name, 8, extent, UnitsForm::Encoded)
}
