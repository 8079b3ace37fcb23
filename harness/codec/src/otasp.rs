//! The parameter blocks of over-the-air provisioning (3GPP2 C.S0016).
//!
//! Their fields have the names of the same fields in [`files`](crate::files).
//!
//! ```
//! let block = ruim_codec::otasp::nam_download(1).unwrap().decode(&[0x35, 0xA1])?;
//! assert_eq!(block.text("digits").as_deref(), Some("501"));
//! # Ok::<(), ruim_codec::DecodeError>(())
//! ```

use crate::Layout;
use crate::declare::*;
use crate::files::{IMSI_11_12, IMSI_S1, IMSI_S2, KEYPAD, MCC};

const IMSI: Item = all(&[flag("class"), number("addr_num", 3), MCC, IMSI_11_12, IMSI_S2, IMSI_S1]);
const ANALOG: Item = all(&[number("firstchp", 11), number("home_sid", 15), flag("ex")]);
const FLAGS: Item = all(&[
    number("accolc", 4),
    flag("local_control"),
    flag("mob_term_home"),
    flag("mob_term_for_sid"),
    flag("mob_term_for_nid"),
]);
const PAIRS: Item = all(&[
    count("num_pairs", 8, "pair"),
    list(Counted, &group("pair", &[number("sid", 15), number("nid", 16)])),
]);
const REPORTED: Item = all(&[number("mob_p_rev", 8), IMSI, FLAGS, number("max_sid_nid", 8), PAIRS]);

static DIRECTORY_NUMBER: Layout =
    Layout::new(&[count("num_digits", 4, "digits"), units("digits", 4, Counted, KEYPAD), END]);
static IMSI_T: Layout = Layout::new(&[IMSI, END]);

/// The data of a NAM block in DOWNLOAD REQUEST.
pub fn nam_download(block_id: u8) -> Option<&'static Layout> {
    static WITH_ANALOG: Layout = Layout::new(&[ANALOG, IMSI, FLAGS, PAIRS, END]);
    static CDMA: Layout = Layout::new(&[IMSI, FLAGS, PAIRS, END]);
    [&WITH_ANALOG, &DIRECTORY_NUMBER, &CDMA, &IMSI_T].get(usize::from(block_id)).copied()
}

/// The data of a NAM block in the answer to CONFIGURATION REQUEST.
pub fn nam_configuration(block_id: u8) -> Option<&'static Layout> {
    static WITH_ANALOG: Layout = Layout::new(&[ANALOG, hex("scm", 8), REPORTED, END]);
    static CDMA: Layout =
        Layout::new(&[reserved(2), flag("slotted_mode"), reserved(5), REPORTED, END]);
    [&WITH_ANALOG, &DIRECTORY_NUMBER, &CDMA, &IMSI_T].get(usize::from(block_id)).copied()
}

/// The data of a block in VALIDATE.
pub fn validation(block_id: u8) -> Option<&'static Layout> {
    static SPC: Layout = Layout::new(&[digits("spc", Fixed(6)), END]);
    static SPASM: Layout = Layout::new(&[
        flag("signature_included"),
        when("signature_included", &[hex("auth_otapa", 18)]),
        flag("nam_lock"),
        END,
    ]);
    [&SPC, &SPC, &SPASM].get(usize::from(block_id)).copied()
}

/// The data of a block in the answer to SSPR CONFIGURATION REQUEST.
pub fn sspr_configuration(block_id: u8) -> Option<&'static Layout> {
    const SIZES: Item = all(&[number("max_size", 16), number("size", 16), number("id", 16)]);
    const ACQUISITION: Item = number("num_acq_recs", 9);
    const SYSTEM: Item = number("num_sys_recs", 14);
    const CLASSIC: &[Item] = &[reserved(1), ACQUISITION, SYSTEM];
    static DIMENSIONS: Layout = Layout::new(&[SIZES, all(CLASSIC), END]);
    static EXTENDED_DIMENSIONS: Layout = Layout::new(&[
        SIZES,
        number("sspr_p_rev", 8).or(1),
        switch(
            "sspr_p_rev",
            &[(&[1], CLASSIC), (&[3], &[ACQUISITION, number("num_subnet_recs", 9), SYSTEM])],
        ),
        END,
    ]);
    [&DIMENSIONS, &SEGMENT, &EXTENDED_DIMENSIONS].get(usize::from(block_id)).copied()
}

/// A part of a roaming list, going either way.
pub static SEGMENT: Layout = Layout::new(&[
    reserved(7),
    flag("last_segment"),
    number("segment_offset", 16),
    count("segment_size", 8, "segment"),
    bytes("segment", Counted),
    END,
]);
