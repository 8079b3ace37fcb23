//! Profile keys that take a value as people write it, and fill the files that hold it.

use super::{Profile, files, load};
use crate::applications::csim;
use crate::catalogue::MAX_FILE_SIZE;
use crate::memory::subscription::{ListFault, list_file};
use crate::store::FilePath;
use crate::value::{self, Invalid};
use crate::{Edition, paths};
use ruim_codec::identity::{Iccid, Imsi, pseudo_id};
use ruim_codec::prl::{self, Format};
use std::path::Path;
use toml::Value;

type Outcome = Result<(), Invalid>;

/// Service n8, SF_EUIMID, allocated and activated: its byte of EF_CST and its bits.
const SHORT_FORM_SERVICE: (usize, u8) = (1, 0xC0);
/// The same service of a CSIM, n34.
const CSIM_SHORT_FORM_SERVICE: (usize, u8) = (4, 0x02);

fn fill(profile: &mut Profile, path: FilePath, bytes: &[u8]) -> Outcome {
    if profile.store.content(path).len() < bytes.len() {
        return Err(Invalid::new(format!(
            "the card has no {path} of {} bytes to hold this",
            bytes.len()
        )));
    }
    profile.store.replace(path, bytes);
    profile.update_derived_files(path);
    Ok(())
}

/// The layout of EF_RUIMID and EF_ESN_ME: a length, then the bytes from the least significant.
fn fill_counted(profile: &mut Profile, path: FilePath, identity: &[u8]) -> Outcome {
    let mut content = vec![identity.len() as u8];
    content.extend(identity.iter().rev());
    content.resize(8, 0);
    fill(profile, path, &content)
}

fn hex_of(value: &Value, lengths: &[usize], what: &str) -> Result<Vec<u8>, Invalid> {
    let bytes = value::hex(value).ok().filter(|bytes| lengths.contains(&bytes.len()));
    bytes.ok_or_else(|| Invalid::new(format!("expected {what}, in quotes")))
}

fn fill_imsi(profile: &mut Profile, path: FilePath, value: &Value) -> Outcome {
    let imsi: Imsi = value::digits(value)?.parse().map_err(Invalid::new)?;
    fill(profile, path, &imsi.to_file())
}

pub fn imsi(profile: &mut Profile, value: &Value, _: &Path) -> Outcome {
    const FIRST_SPECIAL_CLASS: u8 = 10;
    fill_imsi(profile, paths::IMSI_M, value)?;
    // C.S0023-0 3.4.12: an ordinary handset's overload class is the last digit.
    let digit = value::digits(value)?.bytes().last().map_or(0, |digit| digit & 0x0F);
    if profile.store.bytes::<1>(paths::ACCOLC)[0] < FIRST_SPECIAL_CLASS {
        profile.store.write(paths::ACCOLC, 0, &[digit]);
    }
    Ok(())
}

pub fn imsi_t(profile: &mut Profile, value: &Value, _: &Path) -> Outcome {
    fill_imsi(profile, paths::IMSI_T, value)
}

pub fn iccid(profile: &mut Profile, value: &Value, _: &Path) -> Outcome {
    let iccid: Iccid = value::digits(value)?.parse().map_err(Invalid::new)?;
    fill(profile, paths::ICCID, &iccid.to_file())?;
    let (byte, bits) = SHORT_FORM_SERVICE;
    if profile.edition > Edition::Rev0 && profile.store.bytes::<2>(paths::CST)[byte] & bits != bits
    {
        fill_counted(profile, paths::RUIMID, &iccid.pseudo_uimid().to_be_bytes())?;
    }
    Ok(())
}

/// The short form in hex, or `iccid` for the long form: CDG 166 2.6.
pub fn euimid(profile: &mut Profile, value: &Value, _: &Path) -> Outcome {
    let (byte, bits) = SHORT_FORM_SERVICE;
    let mut services = profile.store.bytes::<2>(paths::CST)[byte] & !bits;
    let pseudo_uimid = if value::text(value).is_ok_and(|text| text.eq_ignore_ascii_case("iccid")) {
        Iccid::from_file(profile.store.content(paths::ICCID)).map_err(Invalid::new)?.pseudo_uimid()
    } else {
        let short_form = hex_of(value, &[7], "14 hex digits or `iccid`")?;
        let stored: Vec<_> = short_form.iter().rev().copied().collect();
        fill(profile, paths::SF_EUIMID, &stored)?;
        services |= bits;
        pseudo_id(&short_form)
    };
    profile.store.write(paths::CST, byte, &[services]);
    for table in Vec::from_iter(
        profile.instances(csim::ADF).filter_map(|adf| adf.child(csim::SERVICE_TABLE)),
    ) {
        let (byte, bit) = CSIM_SHORT_FORM_SERVICE;
        let others = profile.store.bytes::<5>(table)[byte] & !bit;
        profile.store.write(
            table,
            byte,
            &[if services & bits == 0 { others } else { others | bit }],
        );
    }
    fill_counted(profile, paths::RUIMID, &pseudo_uimid.to_be_bytes())
}

pub fn uimid(profile: &mut Profile, value: &Value, _: &Path) -> Outcome {
    fill_counted(profile, paths::RUIMID, &hex_of(value, &[4], "8 hex digits")?)
}

pub fn esn(profile: &mut Profile, value: &Value, _: &Path) -> Outcome {
    let identity = hex_of(value, &[4, 7], "the 8 hex digits of an ESN or the 14 of an MEID")?;
    fill_counted(profile, paths::ESN_ME, &identity)
}

pub fn mdn(profile: &mut Profile, value: &Value, _: &Path) -> Outcome {
    let digits = value::digits(value)?.replace(['(', ')', '.'], "");
    let digits = digits.strip_prefix('+').unwrap_or(&digits);
    if digits.len() > 15 || !digits.chars().all(|key| ruim_cave::digits::encode_key(key).is_some())
    {
        return Err(Invalid::new("expected at most 15 digits"));
    }
    profile.set_directory_number(digits).map_err(Invalid::new)
}

pub fn spc(profile: &mut Profile, value: &Value, _: &Path) -> Outcome {
    let digits = value::digits(value)?;
    let is_code = digits.len() == 6 && digits.bytes().all(|byte| byte.is_ascii_digit());
    let bcd = ruim_text::hex::parse(&digits).ok().filter(|_| is_code);
    fill(profile, paths::SPC, &bcd.ok_or_else(|| Invalid::new("expected 6 digits"))?)
}

/// Shown to the user, in English, as octets if it is ASCII and otherwise as UCS-2.
pub fn spn(profile: &mut Profile, value: &Value, _: &Path) -> Outcome {
    let name = value::text(value)?;
    let (encoding, bytes) = if name.is_ascii() {
        (0x00, name.into())
    } else {
        (0x04, ruim_codec::text::ucs2_encode(name))
    };
    if bytes.len() > 32 {
        return Err(Invalid::new("a name has at most 32 ASCII characters, or 16 of any kind"));
    }
    fill(profile, paths::SPN, &[&[0x01, encoding, 0x01], &bytes[..]].concat())
}

/// A `.prl` file of either format. Its EF grows if it must.
pub fn prl(profile: &mut Profile, value: &Value, folder: &Path) -> Outcome {
    let path = load::locate(folder, value::text(value)?);
    let refuse = |why: &dyn std::fmt::Display| Invalid::new(format!("{}: {why}", path.display()));
    let mut list = ruim_text::read_bytes(&path, MAX_FILE_SIZE as u64).map_err(Invalid::new)?;
    let format = prl::detect(&list).map_err(|error| refuse(&error))?;
    if (profile.edition, format) == (Edition::Rev0, Format::Extended) {
        return Err(refuse(&"revision 0 cannot hold an extended list"));
    }
    // A dump of an EF has padding after the list.
    list.truncate(u16::from_be_bytes([list[0], list[1]]).into());
    // With the old list goes any capacity that it stated below that of its file.
    profile.store.replace(list_file(format), &[]);
    let mut checked = profile.check_list(format, &list);
    if let (Err(ListFault::NoRoom { needed }), Some(file)) =
        (&checked, profile.file(list_file(format)))
    {
        let mut file = file.clone();
        file.content.resize(MAX_FILE_SIZE.min(*needed), 0xFF);
        files::store(profile, file);
        checked = profile.check_list(format, &list);
    }
    profile.store_list(&checked.map_err(|fault| refuse(&fault))?);
    Ok(())
}
