//! What the standards demand of each file's bytes, taken alone.

use super::check::Checker;
use super::numbered;
use crate::{File, FilePath};
use ruim_codec::{Content, OddityKind};
use ruim_results::Severity;

/// The files whose unused bytes "shall be set to FF".
const PADDED_WITH_FF: &str = "AppLabels RC SIPUPPExt MIPUPPExt BrowserCP BrowserBM JDL LBSXSURL \
    LBSV2PDEADDR LBSV2MPCADDR SMSP MLPL MSPL MMSICP MMSUCP MMSUP MUK GBANL NAFKCA";

/// The files whose reserved bits a text at hand shows.
const RESERVED_BITS_KNOWN: &str = "COUNT IMSI_M IMSI_T TMSI AH AOP ALOC CDMAHOME DISTREGI ACCOLC \
    TERM SSCI ACP OTAPASPC SP SPN AppLabels Model SMSCAP MIPFlags IPV6CAP TCPConfig BREWDownload \
    LBSXTRAConfig LBSV2Config";

/// The fields whose every allowed value has a name, by file.
const CLOSED_FIELDS: [(&str, &str); 11] = [
    ("SMSCAP", "service_option"),
    ("SIPUPPExt MIPUPPExt", "applications data_rate bearer"),
    ("DGC", "epzid_type"),
    ("RC", "type applications"),
    ("MMSICP MMSUCP MMSUP", "implementation"),
    ("BREWDownload", "authentication_policy"),
    ("BREWAEP", "policy"),
    ("LBSV2PDEADDR LBSV2MPCADDR", "type"),
    ("SP", "system_preference mode_preference"),
    ("ZNREGI SNREGI", "block"),
    ("PRL EPRL", "a_b pri_sec"),
];

/// The strings that CDG 166 10 and 11 want in ASCII, by file.
const ASCII_FIELDS: [(&str, &str); 3] = [
    ("BREWDownload", "server"),
    ("BREWSID", "subscriber_id"),
    ("LBSV2PDEADDR LBSV2MPCADDR", "address"),
];

/// The values of C.R1001 table 9.1-1 that are not reserved.
const ENCODINGS: [u64; 12] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 16];

fn lists(names: &str, name: &str) -> bool {
    names.split_whitespace().any(|listed| listed == name)
}

pub fn check(checker: &mut Checker, file: &File) {
    let Some(layout) = checker.card.layout(file.path) else { return };
    let name = checker.card.spec(file.path).map_or("", |spec| spec.name);
    for (number, bytes) in numbered(file) {
        let place = number.map(|number| format!("record {number} ")).unwrap_or_default();
        let mut record = Record { checker, path: file.path, name, place };
        match layout.decode(bytes) {
            Ok(content) => record.check(&content),
            Err(error) => record.error("file-content", &format!("is malformed {error}")),
        }
    }
}

/// One record, or all of a transparent file.
struct Record<'a, 'card> {
    checker: &'a mut Checker<'card>,
    path: FilePath,
    name: &'static str,
    place: String,
}

impl Record<'_, '_> {
    fn report(&mut self, severity: Severity, rule: &str, message: &str) {
        self.checker.report(severity, rule, self.path, &format!("{}{message}", self.place));
    }

    fn error(&mut self, rule: &str, message: &str) {
        self.report(Severity::Error, rule, message);
    }

    fn check(&mut self, content: &Content) {
        match content.wrong_derived_field() {
            Some(("crc", right)) => {
                self.error("list-crc", &format!("has a wrong CRC; it should be {right}"))
            }
            Some((name, right)) => {
                let message = format!("has a wrong {name}; it should be {right}");
                self.report(Severity::Warning, "file-content", &message);
            }
            None => {}
        }
        self.oddities(content);
        self.padding(content);
        for (_, field) in ASCII_FIELDS.iter().filter(|(files, _)| lists(files, self.name)) {
            if content
                .units(field)
                .is_some_and(|text| !text.is_ascii() && str::from_utf8(text).is_ok())
            {
                self.error("file-text", &format!("has a {field} that is not ASCII"));
            }
        }
        if let Some(encoding) = content.number("encoding").filter(|code| !ENCODINGS.contains(code))
        {
            self.error("value-reserved", &format!("has the reserved encoding {encoding}"));
        }
        // F pads other runs of digits, but this one has six: C.S0023-0 3.4.19.
        if content.units("spc").is_some_and(|digits| digits.iter().any(|&digit| digit > 9)) {
            self.error("file-text", "has a code that is not six decimal digits");
        }
    }

    fn oddities(&mut self, content: &Content) {
        let is_unprogrammed = content.number("programmed") == Some(0);
        for oddity in content.oddities() {
            let (field, file) = (&oddity.path, self.name);
            match oddity.kind {
                OddityKind::ReservedBits if lists(RESERVED_BITS_KNOWN, file) => {
                    self.error("value-reserved", "has reserved bits that are not zero");
                }
                OddityKind::UnnamedValue
                    if CLOSED_FIELDS.iter().any(|(files, fields)| {
                        lists(files, file) && lists(fields, oddity.name)
                    }) =>
                {
                    let value = content.text(field).unwrap_or_default();
                    self.error(
                        "value-reserved",
                        &format!("has {field} {value}, which is reserved"),
                    );
                }
                OddityKind::BadText if !is_unprogrammed && file != "SPC" => {
                    self.error(
                        "file-text",
                        &format!("has a value of {field} that its coding does not allow"),
                    );
                }
                OddityKind::BadPadding => {
                    self.error(
                        "file-padding",
                        &format!(
                            "has a value of {field} that is not left justified and padded with FF"
                        ),
                    );
                }
                OddityKind::RepeatedObject => {
                    self.error(
                        "entry-count",
                        &format!("has {field}, but may have only one {}", oddity.name),
                    );
                }
                OddityKind::UnknownObject => {
                    self.report(
                        Severity::Warning,
                        "file-content",
                        "has an object with an unknown tag",
                    );
                }
                _ => {}
            }
        }
    }

    /// C.S0023-0 3.4 wants zeros wherever nothing else is said.
    fn padding(&mut self, content: &Content) {
        let after = |start: usize, length: Option<u64>, end: usize| {
            content.bytes().get(start + length.unwrap_or(0) as usize..end).unwrap_or_default()
        };
        let (unused, fill) = match self.name {
            "RUIMID" | "ESN_ME" => (after(1, content.number("length"), 8), 0x00),
            "TMSI" => (after(1, content.number("zone_length"), 9), 0x00),
            name if lists(PADDED_WITH_FF, name) => (content.unused(), 0xFF),
            _ => return,
        };
        if unused.iter().any(|&byte| byte != fill) {
            self.error("file-padding", &format!("has unused bytes that are not {fill:02X}"));
        }
    }
}
