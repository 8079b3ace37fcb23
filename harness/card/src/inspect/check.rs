//! Checks a card against its standards: its services, its files and its identity.

use super::{content, provisioning, secrets};
use crate::applications::{csim, usim};
use crate::{Access, BuiltIn, Condition, Edition, File, FilePath, FileSpec, Need, Profile, paths};
use ruim_codec::Content;
use ruim_codec::identity::{Iccid, pseudo_id};
use ruim_results::{Finding, Severity};
use std::collections::HashSet;

/// A service by its numbers in EF_CST and in a CSIM's table.
#[derive(Clone, Copy)]
pub struct Service(pub u8, pub u8);

const SF_EUIMID: Service = Service(8, 34);

/// The services that every OMH card activates, with the clause that says so.
const REQUIRED_SERVICES: [(u8, &str, &str); 6] = [
    (9, "MEID support", "2.9"),
    (15, "messaging and 3GPD extensions", "2.9"),
    (26, "SMS-PP download", "2.7.1"),
    (27, "menu selection", "2.5"),
    (28, "call control", "2.5"),
    (29, "proactive commands", "2.5"),
];

/// The first of each pair is of no use without the second.
const PARTNERS: [(&str, &str); 6] = [
    ("SMS", "SMSS"),
    ("SMSS", "SMS"),
    ("BCSMStable", "BCSMSP"),
    ("BCSMSP", "BCSMStable"),
    ("SIPUPPExt", "SIPUPP"),
    ("MIPUPPExt", "MIPUPP"),
];

/// The files whose protection keeps a subscription from being taken over.
const IDENTITIES: [&str; 5] = ["IMSI_M", "IMSI_T", "IMSI", "SPC", "USGIND"];

impl Profile {
    /// Everything in which this card falls short of CDG 166, or of the standards of its other
    /// applications.
    pub fn check(&self) -> Vec<Finding> {
        // A card of revision 0 is held to the later files, and read in its own layouts.
        let standard = Profile { edition: self.edition.max(Edition::Omh), ..self.clone() };
        let mut checker = Checker {
            card: self,
            standard: &standard,
            directory: paths::DF_CDMA,
            findings: Vec::new(),
            reported: HashSet::new(),
        };
        checker.services();
        checker.tree(FilePath::MF);
        self.files().for_each(|file| content::check(&mut checker, file));
        for directory in [paths::DF_CDMA].into_iter().chain(self.instances(csim::ADF)) {
            checker.directory = directory;
            checker.identity();
            provisioning::check(&mut checker);
            secrets::check_cdma(&mut checker);
        }
        for directory in self.instances(usim::ADF) {
            checker.directory = directory;
            provisioning::check_usim(&mut checker);
        }
        secrets::check_others(&mut checker);
        checker.findings
    }
}

pub struct Checker<'a> {
    pub card: &'a Profile,
    standard: &'a Profile,
    /// The application whose files and services are meant.
    pub directory: FilePath,
    findings: Vec<Finding>,
    /// So that a fault of linked files is told once.
    reported: HashSet<(FilePath, String)>,
}

impl Checker<'_> {
    pub fn error(&mut self, rule: &str, path: FilePath, message: impl AsRef<str>) {
        self.report(Severity::Error, rule, path, message.as_ref());
    }

    pub fn warning(&mut self, rule: &str, path: FilePath, message: impl AsRef<str>) {
        self.report(Severity::Warning, rule, path, message.as_ref());
    }

    pub fn report(&mut self, severity: Severity, rule: &str, path: FilePath, message: &str) {
        if self.reported.insert((self.card.store.owner(path), message.into())) {
            let name = self.standard.spec(path).map_or("", |spec| spec.name);
            self.findings.push(Finding {
                severity,
                ..Finding::error(rule, format!("{path} {name} {message}"))
            });
        }
    }

    /// Where the application's file of this name is, or would be.
    pub fn path(&self, name: &str) -> Option<FilePath> {
        let mut children = self.standard.standard_children(self.directory).into_iter();
        children.find(|(_, spec)| spec.name == name).map(|(path, _)| path)
    }

    /// A transparent file's path and fields. If it is absent or malformed, another rule says so.
    pub fn decoded(&self, name: &str) -> Option<(FilePath, Content)> {
        let path = self.path(name)?;
        Some((path, self.card.layout(path)?.decode(&self.card.file(path)?.content).ok()?))
    }

    /// A service's two bits in EF_CST: allocated, and above it activated.
    pub fn service(&self, number: u8) -> u8 {
        let index = usize::from(number - 1);
        let byte = self.card.store.content(paths::CST).get(index / 4);
        byte.map_or(0, |byte| byte >> (2 * (index % 4)) & 3)
    }

    pub fn allocated(&self, Service(in_ruim, in_csim): Service) -> bool {
        let is_csim = self.directory != paths::DF_CDMA;
        self.is_allocated(self.directory, if is_csim { in_csim } else { in_ruim })
    }

    /// Whether the CDMA service table that governs `path` has a service.
    fn is_allocated(&self, path: FilePath, number: u8) -> bool {
        match self.table(path, csim::ADF, csim::SERVICE_TABLE) {
            Some(table) => self.card.offers(table, number.into()),
            None => self.service(number) & 1 == 1,
        }
    }

    /// The service table of the application around `path`, if that is an instance of `root`.
    fn table(&self, path: FilePath, root: FilePath, id: u16) -> Option<FilePath> {
        path.ancestors().find(|&above| self.card.standard_path(above) == Some(root))?.child(id)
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

    /// Checks the files that the standards name in a directory, and those below.
    fn tree(&mut self, directory: FilePath) {
        let specs = self.standard.standard_children(directory);
        let own = BuiltIn::from(self.standard.edition);
        // A later profile's files bind a directory that has any of them. The USIM of `uicc` has none.
        let is_later = |spec: &FileSpec| spec.first > own;
        let has_later = directory != FilePath::MF
            && (specs.iter().all(|(_, spec)| is_later(spec))
                || specs
                    .iter()
                    .any(|(path, spec)| is_later(spec) && self.card.file(*path).is_some()));
        for &(path, spec) in &specs {
            match self.card.file(path) {
                Some(file) if file.aid.is_some() => {}
                Some(file) => self.file(file, spec),
                None if is_later(spec) && spec.need == Need::Always && !has_later => {}
                None => self.missing(path, spec, &specs),
            }
        }
        let below = self.card.store.children(directory).filter(|file| file.is_directory());
        below.for_each(|file| self.tree(file.path));
    }

    fn missing(&mut self, path: FilePath, spec: &FileSpec, siblings: &[(FilePath, &FileSpec)]) {
        let need = spec.need;
        let allocated = |all: &&[u8]| all.iter().all(|&number| self.is_allocated(path, number));
        let table = self.table(path, usim::ADF, usim::UST);
        let available =
            |&number: &u8| table.is_some_and(|table| self.card.offers(table, number.into()));
        let has = |name| {
            siblings.iter().any(|(path, spec)| spec.name == name && self.card.file(*path).is_some())
        };
        let why = match need {
            Need::Always if spec.first == BuiltIn::Csim => "its application needs it".into(),
            Need::Always => "every card needs it".into(),
            Need::Services(any) if any.iter().any(allocated) => {
                format!("service {need} is allocated")
            }
            Need::UsimServices(all) if all.iter().all(available) => {
                format!("service {need} is available")
            }
            _ => match PARTNERS.iter().find(|&&(other, own)| own == spec.name && has(other)) {
                Some((other, _)) => format!("EF_{other} is present and needs it"),
                None => return,
            },
        };
        self.error("file-missing", path, format!("is missing, but {why}"));
    }

    fn file(&mut self, file: &File, spec: &FileSpec) {
        let (path, FileSpec { structure, allowed: (least, most), access, .. }) = (file.path, *spec);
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
            let severity = if is_exposed(file, spec) { Severity::Error } else { Severity::Warning };
            self.report(
                severity,
                "file-access",
                path,
                &format!("has access {}, not {access}", file.access),
            );
        }
        if file.invalidated {
            self.warning("file-invalidated", path, "is invalidated");
        }
        let in_application =
            [usim::ADF, csim::ADF].iter().any(|&root| self.card.is_in_application(path, root));
        if self.card.edition == Edition::Uicc
            && file.sfi != spec.sfi
            && (spec.sfi.is_some() || in_application)
        {
            let show = |sfi: Option<u8>| sfi.map_or("none".into(), |sfi| format!("{sfi:02X}"));
            let message = format!(
                "has the short identifier {}, and should have {}",
                show(file.sfi),
                show(spec.sfi)
            );
            self.error("file-sfi", path, message);
        }
    }

    /// CDG 166 2.6.
    fn identity(&mut self) {
        let short_form = self.allocated(SF_EUIMID);
        if let Some((path, usage)) = self.decoded("USGIND")
            && usage.number("long_identity") == Some(1)
            && !short_form
        {
            let message = "selects the SF_EUIMID, but its service is not allocated (clause 2.6)";
            self.error("euimid-usage", path, message);
        }
        let (source, expected) = if short_form {
            let stored =
                self.path("SF_EUIMID").map_or(&[][..], |path| self.card.store.content(path));
            let euimid: Vec<u8> = stored.iter().rev().copied().collect();
            ("SF_EUIMID", (euimid.len() == 7).then(|| pseudo_id(&euimid)))
        } else {
            let iccid = Iccid::from_file(self.card.store.content(paths::ICCID));
            ("ICCID", iccid.ok().map(Iccid::pseudo_uimid))
        };
        if let Some((path, content)) = self.decoded("RUIMID")
            && let (Some(stored), Some(expected)) =
                (content.text("uimid"), expected.map(|id| format!("{id:08X}")))
            && stored != expected
        {
            let message = format!("holds {stored}, but the {source} gives {expected} (clause 2.6)");
            self.error("puimid", path, message);
        }
    }
}

/// Whether a file allows what its standard never does, or guards an identity or a password less well.
fn is_exposed(file: &File, spec: &FileSpec) -> bool {
    let conditions = |access: Access| [access.read, access.update, access.invalidate];
    let is_guarded = file.holds_secret() || IDENTITIES.contains(&spec.name);
    let mut pairs = conditions(file.access).into_iter().zip(conditions(spec.access));
    pairs.any(|(own, standard)| {
        (own as u8) < standard as u8 && (is_guarded || standard == Condition::Never)
    })
}
