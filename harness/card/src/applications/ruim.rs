//! The R-UIM: DF_CDMA and the CDMA commands of class A0 (C.S0023 and CDG 166).

use super::{Application, since};
use crate::catalogue::{cdma, omh};
use crate::commands::{cave, identity, ip, otasp};
use crate::secrets::{self, A_KEY, CHAP, HRPD, MN_AAA, MN_HA, SSD_A, SSD_B};
use crate::{BuiltIn, Edition, FileSpec, Profile, paths};

pub const APPLICATION: Application = Application {
    root: paths::DF_CDMA,
    files,
    commands: &[cave::COMMANDS, identity::COMMANDS, otasp::COMMANDS, ip::COMMANDS],
    secrets: secrets::CDMA,
    personalise,
    ..Application::PLAIN
};

fn files() -> Vec<FileSpec> {
    [cdma::REVISION_0.into(), since(BuiltIn::Omh, cdma::LATER), since(BuiltIn::Omh, omh::FILES)]
        .concat()
}

/// The keys of the test vectors of S.S0053 3.1.
const CAVE_KEYS: [(&str, u64); 3] =
    [(A_KEY, 0xC442F56BE9E17158), (SSD_A, 0xCC3812949F4DCD0D), (SSD_B, 0x31050234580E63B4)];

const PACKET_DATA_SECRETS: [(&str, Option<u8>, &[u8]); 4] = [
    (CHAP, Some(0), b"\x00\x11\x22\x33\x44\x55\x66\x77"),
    (MN_HA, Some(0), b"\xA0\xA1\xA2\xA3\xA4\xA5\xA6\xA7"),
    (MN_AAA, Some(0), b"\xB0\xB1\xB2\xB3"),
    (HRPD, None, b"\xDE\xAD\xBE\xEF"),
];

fn personalise(profile: &mut Profile) {
    for (name, value) in CAVE_KEYS {
        profile.secrets.set(name, None, &value.to_be_bytes());
    }
    if profile.edition >= Edition::Omh {
        for (name, index, value) in PACKET_DATA_SECRETS {
            profile.secrets.set(name, index, value);
        }
    }
}
