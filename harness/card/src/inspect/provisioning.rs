//! What the standards demand of the values in an application's files, and of files taken together.
//!
//! Each rule ends early, with `None`, where a file that it needs is absent or malformed.

use super::check::{Checker, Service};
use crate::FilePath;
use ruim_codec::Content;
use std::ops::RangeInclusive;

const LBS_APPLICATION: u64 = 1 << 5;
const WAP: u64 = 0x01;
const IMAP_OR_SIP: u64 = 0x06;

const RANGES: [(&str, &str, RangeInclusive<u64>, &str); 5] = [
    ("DGC", "dormant_seconds", 20..=255, "5.6"),
    ("LBSXTRAConfig", "download_hours", 1..=168, "11.1.1"),
    ("LBSXTRAConfig", "download_retries", 0..=10, "11.1.1"),
    ("LBSXTRAConfig", "retry_minutes", 1..=120, "11.1.1"),
    ("TMSI", "zone_length", 0..=8, "3.4.4 of C.S0023-0"),
];

/// The files whose first entry is mandatory while their service is allocated.
const FIRST_ENTRIES: [(&str, &str, Service, &str); 3] = [
    ("RC", "certificate", Service(16, 36), "2.8"),
    ("MMSICP", "connectivity", Service(40, 19), "8"),
    ("JDL", "url", Service(22, 38), "9.3.1"),
];

/// CDG 166, for DF_CDMA or a CSIM.
pub fn check(checker: &mut Checker) {
    for (name, field, range, clause) in RANGES {
        value_in_range(checker, name, field, range, clause);
    }
    for (name, entry, service, clause) in FIRST_ENTRIES {
        if checker.allocated(service) {
            first_entry(checker, name, entry, clause);
        }
    }
    for (name, limit) in [("PRL", "max_prl_size"), ("EPRL", "max_eprl_size")] {
        acquisition_indexes(checker, name);
        room_for_list(checker, name, limit);
    }
    for (base, extension) in [("SIPUPP", "SIPUPPExt"), ("MIPUPP", "MIPUPPExt")] {
        extension_matches(checker, base, extension);
        applications_once(checker, extension, "profile", LBS_APPLICATION, "5.2");
    }
    applications_once(checker, "RC", "certificate", 0, "2.8");
    for name in ["MMSICP", "MMSUCP"] {
        mms_bearer(checker, name, "8.2");
    }
    for rule in [fallback_indexes, labels, gateway, xtra_servers] {
        rule(checker);
    }
}

/// TS 31.102.
pub fn check_usim(checker: &mut Checker) {
    const ALWAYS_SET: usize = 33;
    const CLAUSE: &str = "4.2.69 of TS 31.102";
    let card = checker.card;
    let Some(table) = checker.path("UST") else { return };
    if card.file(table).is_none() {
        if checker.decoded("IMSI").is_some() {
            checker.error("file-missing", table, "is missing, but its application needs it");
        }
        return;
    }
    if !card.offers(table, ALWAYS_SET) {
        checker.warning("service-off", table, "lacks service 33, which is always set");
    }
    if card.offers(table, 52) {
        first_entry(checker, "MMSICP", "connectivity", CLAUSE);
    }
    if card.offers(table, 68) && card.offers(table, 76) {
        key_centre(checker);
    }
    for name in ["MMSICP", "MMSUCP"] {
        mms_bearer(checker, name, CLAUSE);
        mms_conditional_objects(checker, name);
    }
    user_keys(checker);
}

/// One number from each entry of a list.
fn column(content: &Content, list: &str, field: &str) -> Vec<u64> {
    let entries = 0..content.count(list);
    entries.filter_map(|index| content.number(&format!("{list}[{index}].{field}"))).collect()
}

/// A file's path, and its NAI entry indexes in order.
pub fn indexes(checker: &Checker, name: &str) -> Option<(FilePath, Vec<u64>)> {
    let (path, content) = checker.decoded(name)?;
    let mut indexes = column(&content, "profile", "index");
    indexes.sort_unstable();
    Some((path, indexes))
}

/// A file's path, and the fields of each record that is sound and in use.
fn records(checker: &Checker, name: &str) -> Option<(FilePath, Vec<Content>)> {
    let path = checker.path(name)?;
    let layout = checker.card.layout(path)?;
    let records = checker.card.file(path)?.records().flat_map(|record| layout.decode(record));
    Some((path, records.filter(|record| !record.is_blank()).collect()))
}

fn value_in_range(
    checker: &mut Checker,
    name: &str,
    field: &str,
    range: RangeInclusive<u64>,
    clause: &str,
) -> Option<()> {
    let (path, content) = checker.decoded(name)?;
    let value = content.number(field).filter(|value| !range.contains(value))?;
    let (least, most) = range.into_inner();
    let message = format!("has {field} {value}, not {least} to {most} (clause {clause})");
    checker.error("value-range", path, message);
    Some(())
}

fn first_entry(checker: &mut Checker, name: &str, entry: &str, clause: &str) -> Option<()> {
    let (path, content) = checker.decoded(name)?;
    let message = format!("has no {entry} (clause {clause})");
    (content.count(entry) == 0).then(|| checker.error("entry-count", path, message))
}

fn acquisition_indexes(checker: &mut Checker, name: &str) -> Option<()> {
    let (path, list) = checker.decoded(name)?;
    let records = list.number("num_acq_recs")?;
    let index = column(&list, "system", "acq_index").into_iter().find(|&index| index >= records)?;
    let message = format!("has a system with acq_index {index}, but num_acq_recs is {records}");
    checker.error("list-index", path, message);
    Some(())
}

fn room_for_list(checker: &mut Checker, name: &str, field: &str) -> Option<()> {
    let list = checker.card.file(checker.path(name)?)?;
    let (room, list) = (list.content.len() as u64, checker.card.store.owner(list.path));
    let (path, limits) = checker.decoded("MAXPRL")?;
    let promised = limits.number(field).filter(|&size| size > room)?;
    let message = format!("has {field} {promised}, but {list} has only {room} bytes");
    checker.error("list-room", path, message);
    Some(())
}

fn extension_matches(checker: &mut Checker, base: &str, extension: &str) -> Option<()> {
    let ((base, wanted), (path, found)) = (indexes(checker, base)?, indexes(checker, extension)?);
    let base = checker.card.store.owner(base);
    let message = format!("has NAI indexes {found:?}, but {base} has {wanted:?} (clause 5.2)");
    (found != wanted).then(|| checker.error("nai-index", path, message))
}

fn fallback_indexes(checker: &mut Checker) -> Option<()> {
    let ((_, simple), (path, mobile)) = (indexes(checker, "SIPUPP")?, indexes(checker, "MIPUPP")?);
    let index = mobile.into_iter().find(|index| !simple.contains(index))?;
    let message =
        format!("has NAI index {index}, which cannot fall back to Simple IP (clause 5.3)");
    checker.warning("nai-index", path, message);
    Some(())
}

fn applications_once(
    checker: &mut Checker,
    name: &str,
    list: &str,
    may_repeat: u64,
    clause: &str,
) -> Option<()> {
    let (path, content) = checker.decoded(name)?;
    let mut seen = 0;
    let twice = column(&content, list, "applications").into_iter().find_map(|mask| {
        let twice = seen & mask & !may_repeat;
        seen |= mask;
        (twice != 0).then_some(twice)
    })?;
    let bit = twice.trailing_zeros() + 1;
    let message = format!("gives application bit {bit} to more than one {list} (clause {clause})");
    checker.error("application-twice", path, message);
    Some(())
}

fn labels(checker: &mut Checker) -> Option<()> {
    let (path, content) = checker.decoded("AppLabels")?;
    let (marked, stored) =
        (content.number("present")?.count_ones() as usize, content.count("label"));
    let message = format!("marks {marked} labels as present, but holds {stored} (clause 2.4.1)");
    (marked != stored).then(|| checker.error("entry-count", path, message))
}

fn gateway(checker: &mut Checker) -> Option<()> {
    let (path, content) = checker.decoded("BrowserCP")?;
    let none = !(0..content.count("connectivity")).any(|set| has_object(&content, set, "gateway"));
    none.then(|| checker.error("entry-count", path, "has no gateway (clause 7.1)"))
}

fn has_object(content: &Content, set: usize, object: &str) -> bool {
    content.count(&format!("connectivity[{set}].{object}")) > 0
}

fn mms_bearer(checker: &mut Checker, name: &str, clause: &str) -> Option<()> {
    let (path, content) = checker.decoded(name)?;
    let mut sets = column(&content, "connectivity", "implementation").into_iter().enumerate();
    let (set, _) =
        sets.find(|&(set, kinds)| kinds & WAP != 0 && !has_object(&content, set, "bearer"))?;
    let message = format!("uses WAP in connectivity[{set}], which has no bearer (clause {clause})");
    checker.error("entry-count", path, message);
    Some(())
}

/// Conditions C1 and C2 of TS 31.102 4.2.69.
fn mms_conditional_objects(checker: &mut Checker, name: &str) -> Option<()> {
    const OBJECTS: [(&str, u64); 3] = [
        ("bearer", WAP),
        ("authentication_mechanism", IMAP_OR_SIP),
        ("authentication_user", IMAP_OR_SIP),
    ];
    let (path, content) = checker.decoded(name)?;
    for (set, kinds) in column(&content, "connectivity", "implementation").into_iter().enumerate() {
        for (object, _) in OBJECTS
            .iter()
            .filter(|(object, of)| kinds & of == 0 && has_object(&content, set, object))
        {
            let message = format!(
                "has connectivity[{set}].{object}, which its implementation does not allow"
            );
            checker.error("entry-count", path, message);
        }
    }
    Some(())
}

fn xtra_servers(checker: &mut Checker) -> Option<()> {
    let (path, content) = checker.decoded("LBSXSURL")?;
    let servers = content.count("url");
    let message = format!("names {servers} servers, not 3 (clause 11.1.2)");
    (servers != 3).then(|| checker.error("entry-count", path, message))
}

fn key_centre(checker: &mut Checker) -> Option<()> {
    let path = checker.path("NAFKCA")?;
    let is_empty = checker.card.file(path)?.content.iter().all(|&byte| byte == 0xFF);
    is_empty
        .then(|| checker.error("entry-count", path, "has no address (clause 4.2.87 of TS 31.102)"))
}

fn user_keys(checker: &mut Checker) -> Option<()> {
    let (path, keys) = records(checker, "MUK")?;
    let mut seen = std::collections::HashSet::new();
    let is_twice =
        keys.iter().filter_map(|key| key.units("muk_id.idi")).any(|idi| !seen.insert(idi));
    is_twice.then(|| {
        checker.error("entry-count", path, "has two keys with one IDi (clause 4.2.81 of TS 31.102)")
    })
}
