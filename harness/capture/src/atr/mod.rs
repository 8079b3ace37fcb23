//! Judges an ATR by the standards that a card may have to meet.

mod list;
mod pasted;

pub use list::CardList;
pub use pasted::{AtrList, parse_atr};

use ruim_iso7816::Atr;
use ruim_iso7816::t1::Edc;
use ruim_results::{AtrReport, Finding, Side, Suitability};

/// The id of a warning about a reserved value.
pub(crate) const RESERVED: &str = "atr-reserved";

/// Judges and explains any bytes as an ATR. Times are given at `clock_hz`, or else at 3.5712 MHz.
pub fn explain_atr(bytes: &[u8], clock_hz: Option<f64>) -> AtrReport {
    let atr = Atr::parse(bytes);
    let errors = atr.faults().into_iter().map(|(rule, fault)| Finding::error(rule.id(), fault));
    let warnings = atr.reserved().into_iter().map(|value| Finding::warning(RESERVED, value));
    let findings: Vec<Finding> = errors
        .chain(warnings)
        .map(|finding| Finding { culprit: Some(Side::Card), ..finding })
        .collect();
    let iso = suitability("ISO 7816-3", findings.iter().map(|finding| (true, &*finding.message)));
    let malformed = (findings.iter().any(Finding::is_error), "it is malformed");
    AtrReport {
        atr: bytes.into(),
        convention: atr.convention().map(|convention| convention.name()),
        protocols: atr.protocols(),
        fi: atr.fi(),
        di: atr.di(),
        n: atr.n(),
        wi: atr.wi(),
        historical: atr.historical().into(),
        suits: vec![
            iso,
            suitability("R-UIM", [malformed].into_iter().chain(against_ruim(&atr))),
            suitability("UICC", [malformed].into_iter().chain(against_uicc(&atr))),
        ],
        findings,
        notes: atr.notes(),
        names: Vec::new(),
        explanation: atr.explain(clock_hz),
    }
}

fn suitability<'a>(
    standard: &'static str,
    objections: impl Iterator<Item = (bool, &'a str)>,
) -> Suitability {
    let reasons: Vec<String> =
        objections.filter(|(applies, _)| *applies).map(|(_, why)| why.into()).collect();
    Suitability { standard, suits: reasons.is_empty(), reasons }
}

/// C.S0023 takes its electrical interface and protocols from GSM 11.11, clause 5.
fn against_ruim(atr: &Atr) -> [(bool, &'static str); 4] {
    [
        (!atr.protocols().contains(&0), "it does not offer T=0"),
        (atr.is_specific(), "it is in specific mode"),
        (!matches!(atr.n(), 0 | 255), "N is neither 0 nor 255"),
        (atr.asks_for_vpp(), "it asks for a programming voltage"),
    ]
}

/// ETSI TS 102 221, clauses 6.3 and 7.2.
fn against_uicc(atr: &Atr) -> [(bool, &'static str); 6] {
    let offers = |protocol| atr.protocols().contains(&protocol);
    [
        (!offers(0) && !offers(1), "it offers neither T=0 nor T=1"),
        (atr.classes().is_none(), "no TA for T=15 gives its supply classes"),
        (
            !matches!(atr.historical(), [0x80, 0x31, _, 0x73, _, _, _, ..]),
            "its historical bytes do not start with card service data and card capabilities",
        ),
        (atr.asks_for_vpp(), "it asks for a programming voltage"),
        (offers(1) && atr.edc() == Edc::Crc, "T=1 uses a CRC"),
        (offers(1) && atr.cwi() > 5, "CWI is above 5"),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn suits(atr: &str) -> Vec<bool> {
        let report = explain_atr(&ruim_text::hex::parse(atr).unwrap(), None);
        report.suits.iter().map(|verdict| verdict.suits).collect()
    }

    #[test]
    fn each_standard_has_its_own_objections() {
        assert_eq!(suits("3B9F96801FC78031E073FE211163444D2183079000E2"), [true, true, true]);
        assert_eq!(suits("3B9F96801FC78031E073FE211163444D2183079000E3"), [false, false, false]);
        assert_eq!(suits("3B 10 96"), [true, true, false]);
        assert_eq!(suits("3B 80 40 00"), [false, true, false]);
        for unfit in ["3B 80 01 81", "3B 80 10 00", "3B 40 02", "3B 20 25"] {
            assert_eq!(suits(unfit), [true, false, false], "{unfit}");
        }
    }
}
