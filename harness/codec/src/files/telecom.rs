//! The files of the MF and DF_TELECOM (GSM 11.11 section 10).

use crate::declare::*;
use crate::{Content, Layout, bcd};

/// The card's serial number.
pub static ICCID: Layout = Layout::new(&[low_first(&[digits("iccid", Fixed(20))])]);

/// The MF's preferred languages, as ISO 639 pairs.
pub static ELP: Layout = Layout::new(&[list(Unpadded, &utf8("language", Fixed(2)))]);

const NUMBER_KINDS: Names = &[(0x81, "unknown"), (0x91, "international"), (0xFF, "none")];
const NO_RECORD: Names = &[(0xFF, "none")];
pub(super) const fn record_number(name: &'static str) -> Item {
    named(name, 8, NO_RECORD).or(0xFF)
}

/// The bytes that the digits fill, and one for their kind; FF for a name alone.
fn number_length(record: &Content) -> Option<u64> {
    let digits = record.units("number")?.iter().take_while(|&&nibble| nibble != 0xF).count();
    let stored = record.number("length").filter(|length| digits == 0 && matches!(length, 0 | 1));
    Some(stored.unwrap_or(if digits == 0 { 0xFF } else { digits.div_ceil(2) as u64 + 1 }))
}

/// A record of EF_ADN, EF_FDN, EF_MSISDN, EF_LND or EF_SDN.
pub static DIALLING_NUMBER: Layout = Layout::new(&[
    units("name", 8, AllBut(14), UnitsForm::Alpha),
    derived("length", 8, NumberForm::Decimal).or(0xFF),
    number_as("ton_npi", 8, NumberForm::Coded(NUMBER_KINDS)).or(0x81),
    low_first(&[units("number", 4, Fixed(20), UnitsForm::Digits(bcd::DIALLING))]),
    record_number("capability_record"),
    record_number("extension_record"),
])
.deriving(number_length)
.erasable();

/// A record of EF_EXT1, EF_EXT2, EF_EXT3 or EF_EXT8.
pub static EXTENSION: Layout = Layout::new(&[
    named("type", 8, &[(0, "free"), (1, "subaddress"), (2, "additional data")]),
    bytes("data", AllBut(1)),
    record_number("next_record"),
])
.erasable();

const IMAGE_INSTANCE: &[Item] = &[
    number("width", 8),
    number("height", 8),
    number_as("coding", 8, NumberForm::Coded(&[(0x11, "basic"), (0x21, "colour")])),
    bytes("file", Fixed(2)),
    number("offset", 16),
    number("length", 16),
];

/// The instances of one image, in DF_GRAPHICS.
pub static IMG: Layout = Layout::new(&[
    count("num_instances", 8, "instance"),
    list(Counted, &group("instance", IMAGE_INSTANCE)),
])
.erasable();
