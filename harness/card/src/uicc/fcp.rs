//! File control parameters (TS 102 221 11.1.1.3) and the access rules that they refer to (9.2).
//!
//! A file's own conditions are what the card enforces. Its FCP names a record of EF_ARR that says
//! the same, and spells the rule out where there is none, so that the two never disagree.

use super::pins::REFERENCES;
use crate::Profile;
use crate::catalogue::uicc::{ARR_IN_DF, ARR_IN_MF};
use crate::codes::Key;
use crate::ins::INCREASE;
use crate::store::{Condition, File, FilePath, Store, Structure};
use ruim_codec::tlv;
use std::collections::BTreeSet;

pub(super) const NAME: u32 = 0x84;

pub(super) fn of(card: &Profile, file: &File) -> Vec<u8> {
    const DATA_CODING: u8 = 0x21;
    /// Clock stop at either level, and supply classes A and B, as the built-in ATR says.
    const CHARACTERISTICS: [u8; 3] = [0x80, 0x01, 0x31];
    let records = |kind, length| vec![kind, DATA_CODING, 0, length, file.records().len() as u8];
    let descriptor = match file.structure {
        Structure::Directory => vec![0x78, DATA_CODING],
        Structure::Transparent => vec![0x41, DATA_CODING],
        Structure::LinearFixed(length) => records(0x42, length),
        Structure::Cyclic(length) => records(0x46, length),
    };
    let mut fcp = tlv::encode(0x82, &descriptor);
    match &file.aid {
        Some(aid) => tlv::write(&mut fcp, NAME, aid),
        None => tlv::write(&mut fcp, 0x83, &file.path.id().to_be_bytes()),
    }
    if file.path == FilePath::MF {
        tlv::write(&mut fcp, 0xA5, &CHARACTERISTICS);
    }
    tlv::write(&mut fcp, 0x8A, &[if file.invalidated { 0x04 } else { 0x05 }]);
    fcp.extend(security(&card.store, file));
    if file.is_directory() {
        tlv::write(&mut fcp, 0xC6, &pin_status(card));
    } else {
        tlv::write(&mut fcp, 0x80, &(file.content.len() as u16).to_be_bytes());
        tlv::write(&mut fcp, 0x88, file.sfi.map(|sfi| sfi << 3).as_slice());
    }
    tlv::encode(0x62, &fcp)
}

fn pin_status(card: &Profile) -> Vec<u8> {
    let mut enabled = 0;
    let mut references = Vec::new();
    let present = REFERENCES.into_iter().filter(|(_, key)| card.codes.get(*key).is_some());
    for (index, (reference, key)) in present.enumerate() {
        enabled |= if key == Key::Chv1 && card.codes.chv1_disabled { 0 } else { 0x80 >> index };
        tlv::write(&mut references, 0x83, &[reference]);
    }
    [tlv::encode(0x90, &[enabled]), references].concat()
}

fn security(store: &Store, file: &File) -> Vec<u8> {
    let rule = rule(file);
    let says_so = |record: &[u8]| {
        record.strip_prefix(&rule[..]).is_some_and(|rest| rest.iter().all(|&byte| byte == 0xFF))
    };
    let reference = rules_for(store, file).and_then(|arr| {
        let [high, low] = arr.path.id().to_be_bytes();
        Some([high, low, arr.records().position(says_so)? as u8 + 1])
    });
    reference.map_or_else(|| tlv::encode(0xAB, &rule), |reference| tlv::encode(0x8B, &reference))
}

/// The nearest EF_ARR, from the directory that holds the file upward.
fn rules_for<'a>(store: &'a Store, file: &File) -> Option<&'a File> {
    file.path.parent().unwrap_or(FilePath::MF).ancestors().find_map(|directory| {
        let id = if directory == FilePath::MF { ARR_IN_MF } else { ARR_IN_DF };
        store.get(directory.child(id)?).filter(|arr| arr.structure.record_length().is_some())
    })
}

/// The file's conditions in the expanded format: access modes, each followed by its condition.
fn rule(file: &File) -> Vec<u8> {
    const EVERYTHING: u8 = 0x7F;
    let entry = |tag, mode, condition| [tlv::encode(tag, &[mode]), requirement(condition)].concat();
    if file.is_directory() {
        return entry(0x80, EVERYTHING, Condition::Never);
    }
    let access = file.access;
    let modes = [
        (0x01, access.read),
        (0x02, access.update),
        (0x08, access.invalidate),
        (0x10, access.rehabilitate),
    ];
    let mut rule = Vec::new();
    for condition in Condition::ALL {
        let mode: u8 = modes.iter().filter(|(_, own)| *own == condition).map(|(bit, _)| bit).sum();
        if mode != 0 {
            rule.extend(entry(0x80, mode, condition));
        }
    }
    if access.increase != Condition::Never {
        rule.extend(entry(0x84, INCREASE, access.increase));
    }
    rule
}

fn requirement(condition: Condition) -> Vec<u8> {
    const USER_VERIFICATION: u8 = 0x08;
    let key = match condition {
        Condition::Always => return vec![0x90, 0x00],
        Condition::Never => return vec![0x97, 0x00],
        Condition::Chv1 => Key::Chv1,
        Condition::Chv2 => Key::Chv2,
        Condition::Adm => Key::Adm,
    };
    let reference = REFERENCES.into_iter().filter(|(_, own)| *own == key).map(|(number, _)| number);
    let key = tlv::encode(0x83, &Vec::from_iter(reference));
    tlv::encode(0xA4, &[key, tlv::encode(0x95, &[USER_VERIFICATION])].concat())
}

/// Fills each EF_ARR with the rules of the files that it serves.
pub(crate) fn write_access_rules(profile: &mut Profile) {
    let store = &mut profile.store;
    let rules: BTreeSet<_> =
        store.iter().filter_map(|file| Some((rules_for(store, file)?.path, rule(file)))).collect();
    for group in Vec::from_iter(rules).chunk_by(|a, b| a.0 == b.0) {
        store.edit(group[0].0, |arr| {
            let length = arr.structure.record_length().unwrap_or(1);
            for (record, (_, rule)) in arr.content.chunks_mut(length).zip(group) {
                record[..rule.len()].copy_from_slice(rule);
            }
        });
    }
}
