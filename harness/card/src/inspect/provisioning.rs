//! What CDG 166 demands of the values in a card's files, and of files taken together.

use super::check::Checker;
use crate::{FilePath, paths};
use ruim_codec::Content;
use std::ops::RangeInclusive;

const fn cdma(id: u16) -> FilePath {
    paths::DF_CDMA.join(id)
}
const SIPUPP: FilePath = cdma(0x6F4C);
const MIPUPP: FilePath = cdma(0x6F4D);
const MMSICP: FilePath = cdma(0x6F67);
const DGC: FilePath = cdma(0x6F7A);
const BROWSER_CP: FilePath = cdma(0x6F7B);
const SIPUPP_EXT: FilePath = cdma(0x6F7D);
const MIPUPP_EXT: FilePath = cdma(0x6F80);
const XTRA_CONFIG: FilePath = cdma(0x6F84);
const XTRA_URLS: FilePath = cdma(0x6F85);
const CERTIFICATES: FilePath = cdma(0x6F91);
const APP_LABELS: FilePath = cdma(0x6F92);

const SIMPLE_IP_SERVICE: u8 = 20;
const LBS_APPLICATION: u64 = 1 << 5;
const WAP_IMPLEMENTATION: u64 = 1;

const RANGES: [(FilePath, &str, RangeInclusive<u64>, &str); 4] = [
    (DGC, "dormant_seconds", 20..=255, "5.6"),
    (XTRA_CONFIG, "download_hours", 1..=168, "11.1.1"),
    (XTRA_CONFIG, "download_retries", 0..=10, "11.1.1"),
    (XTRA_CONFIG, "retry_minutes", 1..=120, "11.1.1"),
];

pub fn check(checker: &mut Checker) {
    // Each rule ends early, with `None`, where a file that it needs is absent or malformed.
    for (path, field, range, clause) in RANGES {
        value_in_range(checker, path, field, range, clause);
    }
    for (path, limit) in [(paths::PRL, "max_prl_size"), (paths::EPRL, "max_eprl_size")] {
        acquisition_indexes(checker, path);
        room_for_list(checker, path, limit);
    }
    for (base, extension) in [(SIPUPP, SIPUPP_EXT), (MIPUPP, MIPUPP_EXT)] {
        extension_matches(checker, base, extension);
        applications_once(checker, extension, "profile", LBS_APPLICATION, "5.2");
    }
    applications_once(checker, CERTIFICATES, "certificate", 0, "2.8");
    for rule in [fallback_indexes, credentials, labels, gateway, mms_bearer, xtra_servers] {
        rule(checker);
    }
}

/// One number from each entry of a list.
fn column(content: &Content, list: &str, field: &str) -> Vec<u64> {
    let entries = 0..content.count(list);
    entries.filter_map(|index| content.number(&format!("{list}[{index}].{field}"))).collect()
}

/// The NAI entry indexes of a file, in order.
fn indexes(checker: &Checker, path: FilePath) -> Option<Vec<u64>> {
    let mut indexes = column(&checker.decoded(path)?, "profile", "index");
    indexes.sort_unstable();
    Some(indexes)
}

fn value_in_range(
    checker: &mut Checker,
    path: FilePath,
    field: &str,
    range: RangeInclusive<u64>,
    clause: &str,
) -> Option<()> {
    let value = checker.decoded(path)?.number(field).filter(|value| !range.contains(value))?;
    let (least, most) = range.into_inner();
    let message = format!("has {field} {value}, not {least} to {most} (clause {clause})");
    checker.error("value-range", path, message);
    Some(())
}

fn acquisition_indexes(checker: &mut Checker, path: FilePath) -> Option<()> {
    let list = checker.decoded(path)?;
    let records = list.number("num_acq_recs")?;
    let index = column(&list, "system", "acq_index").into_iter().find(|&index| index >= records)?;
    let message = format!("has a system with acq_index {index}, but num_acq_recs is {records}");
    checker.error("list-index", path, message);
    Some(())
}

fn room_for_list(checker: &mut Checker, path: FilePath, field: &str) -> Option<()> {
    let room = checker.card.file(path)?.content.len() as u64;
    let promised = checker.decoded(paths::MAXPRL)?.number(field).filter(|&size| size > room)?;
    let message = format!("has {field} {promised}, but {path} has only {room} bytes");
    checker.error("list-room", paths::MAXPRL, message);
    Some(())
}

fn extension_matches(checker: &mut Checker, base: FilePath, extension: FilePath) -> Option<()> {
    let (wanted, found) = (indexes(checker, base)?, indexes(checker, extension)?);
    let message = format!("has NAI indexes {found:?}, but {base} has {wanted:?} (clause 5.2)");
    (found != wanted).then(|| checker.error("nai-index", extension, message))
}

fn fallback_indexes(checker: &mut Checker) -> Option<()> {
    let (simple, mobile) = (indexes(checker, SIPUPP)?, indexes(checker, MIPUPP)?);
    let index = mobile.into_iter().find(|index| !simple.contains(index))?;
    let message =
        format!("has NAI index {index}, which cannot fall back to Simple IP (clause 5.3)");
    checker.warning("nai-index", MIPUPP, message);
    Some(())
}

fn applications_once(
    checker: &mut Checker,
    path: FilePath,
    list: &str,
    may_repeat: u64,
    clause: &str,
) -> Option<()> {
    let masks = column(&checker.decoded(path)?, list, "applications");
    let mut seen = 0;
    let twice = masks.into_iter().find_map(|mask| {
        let twice = seen & mask & !may_repeat;
        seen |= mask;
        (twice != 0).then_some(twice)
    })?;
    let bit = twice.trailing_zeros() + 1;
    let message = format!("gives application bit {bit} to more than one {list} (clause {clause})");
    checker.error("application-twice", path, message);
    Some(())
}

fn credentials(checker: &mut Checker) -> Option<()> {
    let profiles = indexes(checker, SIPUPP).filter(|_| checker.allocated(SIMPLE_IP_SERVICE))?;
    let (pap, secrets) = (indexes(checker, paths::SIPPAPSS)?, checker.card.secret_names());
    for index in profiles {
        let chap = secrets.contains(&format!("{}.{index}", crate::secrets::CHAP));
        for (kind, _) in [("CHAP", chap), ("PAP", pap.contains(&index))].iter().filter(|it| !it.1) {
            let message =
                format!("has NAI index {index}, for which there is no {kind} secret (clause 5.7)");
            checker.error("credentials", SIPUPP, message);
        }
    }
    Some(())
}

fn labels(checker: &mut Checker) -> Option<()> {
    let content = checker.decoded(APP_LABELS)?;
    let (marked, stored) =
        (content.number("present")?.count_ones() as usize, content.count("label"));
    let message = format!("marks {marked} labels as present, but holds {stored} (clause 2.4.1)");
    (marked != stored).then(|| checker.error("entry-count", APP_LABELS, message))
}

fn gateway(checker: &mut Checker) -> Option<()> {
    let content = checker.decoded(BROWSER_CP)?;
    let has_gateway = |set| content.count(&format!("connectivity[{set}].gateway")) > 0;
    let none = !(0..content.count("connectivity")).any(has_gateway);
    none.then(|| checker.error("entry-count", BROWSER_CP, "has no gateway (clause 7.1)"))
}

fn mms_bearer(checker: &mut Checker) -> Option<()> {
    let content = checker.decoded(MMSICP)?;
    let mut sets = column(&content, "connectivity", "implementation").into_iter().enumerate();
    let (set, _) = sets.find(|(set, implementation)| {
        implementation & WAP_IMPLEMENTATION != 0
            && content.count(&format!("connectivity[{set}].bearer")) == 0
    })?;
    let message = format!("uses WAP in connectivity[{set}], which has no bearer (clause 8.2)");
    checker.error("entry-count", MMSICP, message);
    Some(())
}

fn xtra_servers(checker: &mut Checker) -> Option<()> {
    let servers = checker.decoded(XTRA_URLS)?.count("url");
    let message = format!("names {servers} servers, not 3 (clause 11.1.2)");
    (servers != 3).then(|| checker.error("entry-count", XTRA_URLS, message))
}
