//! Checks a card against CDG 166: its services, its files and its identity.

use super::{numbered, provisioning};
use crate::applications::usim;
use crate::{Edition, File, FilePath, FileSpec, Need, Profile, catalogue, paths};
use ruim_codec::Content;
use ruim_codec::identity::{Iccid, pseudo_id};
use ruim_results::Finding;

const SF_EUIMID_SERVICE: u8 = 8;

/// The services that every OMH card activates, with the clause that says so.
const REQUIRED_SERVICES: [(u8, &str, &str); 6] = [
    (9, "MEID support", "2.9"),
    (15, "messaging and 3GPD extensions", "2.9"),
    (26, "SMS-PP download", "2.7.1"),
    (27, "menu selection", "2.5"),
    (28, "call control", "2.5"),
    (29, "proactive commands", "2.5"),
];

impl Profile {
    /// Everything in which this card falls short of CDG 166, or in the files of a UICC.
    pub fn check(&self) -> Vec<Finding> {
        let mut checker = Checker { card: self, findings: Vec::new() };
        checker.services();
        catalogue(self.edition.max(Edition::Omh)).for_each(|spec| checker.file(spec));
        self.files().for_each(|file| checker.content(file));
        checker.identity();
        provisioning::check(&mut checker);
        checker.findings
    }
}

pub struct Checker<'a> {
    pub card: &'a Profile,
    findings: Vec<Finding>,
}

impl Checker<'_> {
    pub fn error(&mut self, rule: &str, path: FilePath, message: impl AsRef<str>) {
        self.findings.push(Finding::error(rule, about(path, message.as_ref())));
    }

    pub fn warning(&mut self, rule: &str, path: FilePath, message: impl AsRef<str>) {
        self.findings.push(Finding::warning(rule, about(path, message.as_ref())));
    }

    /// A transparent file's fields. If it is absent or malformed, another rule says so.
    pub fn decoded(&self, path: FilePath) -> Option<Content> {
        self.card.layout(path)?.decode(&self.card.file(path)?.content).ok()
    }

    /// A service's two bits: allocated, and above it activated.
    fn service(&self, number: u8) -> u8 {
        let index = usize::from(number - 1);
        let byte = self.card.store.content(paths::CST).get(index / 4);
        byte.map_or(0, |byte| byte >> (2 * (index % 4)) & 3)
    }

    pub fn allocated(&self, number: u8) -> bool {
        self.service(number) & 1 == 1
    }

    fn services(&mut self) {
        for (number, name, clause) in REQUIRED_SERVICES {
            if self.service(number) != 3 {
                let message =
                    format!("service n{number}, {name}, is not activated (clause {clause})");
                self.error("service-off", paths::CST, message);
            }
        }
    }

    fn why_needed(&self, need: Need) -> Option<String> {
        let allocated = |all: &&[u8]| all.iter().all(|&number| self.allocated(number));
        let available = |&number: &u8| self.card.offers(usim::SERVICE_TABLE, number.into());
        match need {
            Need::Always => Some("every card needs it".into()),
            Need::Services(any) if any.iter().any(allocated) => {
                Some(format!("service {need} is allocated"))
            }
            Need::UsimServices(all) if all.iter().all(available) => {
                Some(format!("service {need} is available"))
            }
            _ => None,
        }
    }

    fn file(&mut self, spec: &FileSpec) {
        let FileSpec { path, structure, allowed: (least, most), access, need, .. } = *spec;
        let Some(file) = self.card.file(path) else {
            if let Some(why) = self.why_needed(need) {
                self.error("file-missing", path, format!("is missing, but {why}"));
            }
            return;
        };
        if file.structure.name() != structure.name() {
            let message = format!("is {}, not {}", file.structure.name(), structure.name());
            return self.error("file-structure", path, message);
        }
        let size = file.structure.record_length().unwrap_or(file.content.len());
        if !(least..=most).contains(&size) {
            let what = if file.structure.record_length().is_some() { "records of " } else { "" };
            let allowed =
                if least == most { least.to_string() } else { format!("{least} to {most}") };
            self.error("file-size", path, format!("has {what}{size} bytes, not {allowed}"));
        }
        if !file.is_directory() && file.access.to_string() != access.to_string() {
            self.warning("file-access", path, format!("has access {}, not {access}", file.access));
        }
        if file.invalidated {
            self.warning("file-invalidated", path, "is invalidated");
        }
    }

    fn content(&mut self, file: &File) {
        let Some(layout) = self.card.layout(file.path) else { return };
        for (number, bytes) in numbered(file) {
            let place = number.map(|number| format!("record {number} ")).unwrap_or_default();
            match layout.decode(bytes).map(|content| content.wrong_derived_field()) {
                Ok(None) => {}
                Ok(Some(("crc", right))) => {
                    self.error(
                        "list-crc",
                        file.path,
                        format!("has a wrong CRC; it should be {right}"),
                    );
                }
                Ok(Some((name, right))) => {
                    let message = format!("{place}has a wrong {name}; it should be {right}");
                    self.warning("file-content", file.path, message);
                }
                Err(error) => {
                    self.error("file-content", file.path, format!("{place}is malformed {error}"));
                }
            }
        }
    }

    /// Clause 2.6.
    fn identity(&mut self) {
        let short_form = self.allocated(SF_EUIMID_SERVICE);
        let usage = self.decoded(paths::USGIND).and_then(|usage| usage.number("long_identity"));
        if usage == Some(1) && !short_form {
            let message = "selects the SF_EUIMID, but service n8 is not allocated (clause 2.6)";
            self.error("euimid-usage", paths::USGIND, message);
        }
        let (source, expected) = if short_form {
            let stored = self.card.store.content(paths::SF_EUIMID);
            let euimid: Vec<u8> = stored.iter().rev().copied().collect();
            ("SF_EUIMID", (euimid.len() == 7).then(|| pseudo_id(&euimid)))
        } else {
            let iccid = Iccid::from_file(self.card.store.content(paths::ICCID));
            ("ICCID", iccid.ok().map(Iccid::pseudo_uimid))
        };
        let stored = self.decoded(paths::RUIMID).and_then(|content| content.text("uimid"));
        if let (Some(stored), Some(expected)) = (stored, expected.map(|id| format!("{id:08X}")))
            && stored != expected
        {
            let message = format!("holds {stored}, but the {source} gives {expected} (clause 2.6)");
            self.error("puimid", paths::RUIMID, message);
        }
    }
}

fn about(path: FilePath, message: &str) -> String {
    let spec = catalogue(Edition::Uicc).find(|spec| spec.path == path);
    format!("{path} {} {message}", spec.map_or("", |spec| spec.name))
}
