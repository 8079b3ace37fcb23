//! Each rule of the CDG 166 check, fired by one planted fault.

use crate::changed;
use ruim_card::{Edition, Profile};

#[track_caller]
fn finds(card: &Profile, expected: &str) {
    let findings: Vec<_> =
        card.check().iter().map(|f| format!("{}: {}", f.rule, f.message)).collect();
    assert!(matches!(&findings[..], [only] if only.starts_with(expected)), "{findings:#?}");
}

#[test]
fn the_built_in_omh_cards_pass() {
    for edition in [Edition::Omh, Edition::Uicc] {
        assert_eq!(Profile::built_in(edition).check(), []);
    }
}

#[test]
#[rustfmt::skip]
fn faults_of_files() {
    for (key, value, expected) in [
        ("7F25/6F7F", "false", "file-missing: 3F00/7F25/6F7F JDL is missing, but service n22 is allocated"),
        ("7F25/6F90", "false", "file-missing: 3F00/7F25/6F90 Model is missing, but every card needs it"),
        ("SMSCAP.size", "5", "file-size: 3F00/7F25/6F76 SMSCAP has 5 bytes, not 4"),
        ("EXT1.record_length", "14", "file-size: 3F00/7F10/6F4A EXT1 has records of 14 bytes, not 13"),
        ("ADN.structure", "cyclic", "file-structure: 3F00/7F10/6F3A ADN is cyclic, not linear fixed"),
        ("DGC.update", "ALW", "file-access: 3F00/7F25/6F7A DGC has access CHV1/ALW/ADM/ADM"),
        ("DGC.invalidated", "true", "file-invalidated"),
        ("BrowserBM", "AD05 8009", "file-content: 3F00/7F25/6F7C BrowserBM is malformed at offset 3"),
        ("7F10/6F3A.2", "FFFFFFFFFFFFFFFFFFFFFFFFFFFF 05 81 21", "file-content: 3F00/7F10/6F3A ADN record 2 has a wrong length"),
        ("7F25/6F30", "0012 0000 0000 4001 2100 0280 0050 0000 6EDB", "list-crc: 3F00/7F25/6F30 PRL has a wrong CRC; it should be 0xC47A"),
        ("RUIMID", "04 00000080", "puimid: 3F00/7F25/6F31 RUIMID holds 80000000, but the SF_EUIMID gives 800737E1"),
        ("secrets.chap.0", "false", "credentials: 3F00/7F25/6F4C SIPUPP has NAI index 0, for which there is no CHAP"),
    ] {
        finds(&changed(Edition::Omh, &[(key, value)]), expected);
    }
}

#[test]
fn a_phone_book_is_needed_whatever_the_service_table_says() {
    let card = changed(Edition::Omh, &[("CST.fields", "{ n2_adn = 'absent' }"), ("ADN", "false")]);
    finds(&card, "file-missing: 3F00/7F10/6F3A ADN is missing, but every card needs it");
}

#[test]
fn a_uicc_is_held_to_its_own_files_too() {
    let missing = "file-missing: 3F00/7FF0/6FDD NAFKCA is missing, but service USIM n68+n76";
    finds(&changed(Edition::Uicc, &[("NAFKCA", "false")]), missing);
    finds(&changed(Edition::Uicc, &[("MMSSMODE.size", "2")]), "file-size: 3F00/7F10/5F3C/4F22");
    let without_76 = [("NAFKCA", "false"), ("UST", "00 00 00 00 00 00 58 00 18 00")];
    assert_eq!(changed(Edition::Uicc, &without_76).check(), []);
    assert_eq!(changed(Edition::Uicc, &[("ADF_USIM", "false")]).check(), []);
}

/// `edits` is `FILE field=text` for each, set apart by semicolons; a field alone is removed.
fn edited(edits: &str) -> Profile {
    let mut card = changed(Edition::Omh, &[("SIPUPPExt.size", "20")]);
    for (file, edit) in edits.split("; ").map(|edit| edit.split_once(' ').unwrap()) {
        let outcome = card.edit(file, None, |content| match edit.split_once('=') {
            Some((field, text)) => content.set(field, text),
            None => content.remove(edit),
        });
        outcome.unwrap();
    }
    card
}

#[test]
#[rustfmt::skip]
fn faults_of_values() {
    for (edits, expected) in [
        ("CST n9_meid=allocated", "service-off: 3F00/7F25/6F32 CST service n9"),
        ("CST n8_sf_euimid=absent", "puimid: 3F00/7F25/6F31 RUIMID holds 800737E1, but the ICCID gives 8075C0DF"),
        ("CST n8_sf_euimid=absent; RUIMID uimid=8075C0DF; USGIND long_identity=1", "euimid-usage"),
        ("DGC dormant_seconds=19", "value-range: 3F00/7F25/6F7A DGC has dormant_seconds 19"),
        ("LBSXTRAConfig download_hours=169", "value-range"),
        ("EPRL system.acq_index=1", "list-index"),
        ("MAXPRL max_prl_size=4097", "list-room"),
        ("SIPUPPExt profile.index=3", "nai-index: 3F00/7F25/6F7D SIPUPPExt has NAI indexes [3]"),
        ("MIPUPP profile.index=3; MIPUPPExt profile.index=3", "nai-index: 3F00/7F25/6F4D MIPUPP has NAI index 3"),
        ("SIPPAPSS profile[0]", "credentials: 3F00/7F25/6F4C SIPUPP has NAI index 0, for which there is no PAP"),
        ("RC certificate[0].applications=Java,LBS; RC certificate[1].applications=LBS", "application-twice"),
        ("AppLabels present=BREW", "entry-count: 3F00/7F25/6F92 AppLabels marks 1"),
        ("BrowserCP connectivity.gateway", "entry-count: 3F00/7F25/6F7B BrowserCP has no gateway"),
        ("MMSICP connectivity.implementation=WAP", "entry-count: 3F00/7F25/6F67 MMSICP uses WAP"),
        ("LBSXSURL url[2]", "entry-count: 3F00/7F25/6F85 LBSXSURL names 2 servers"),
    ] {
        finds(&edited(edits), expected);
    }
}

#[test]
fn only_lbs_may_share_profiles() {
    let twice = |name: &str| {
        let edits = format!(
            "SIPUPPExt profile[0].applications={name}; SIPUPPExt profile[1].applications={name}"
        );
        edited(&edits).check().iter().any(|finding| finding.rule == "application-twice")
    };
    assert_eq!((twice("BREW"), twice("LBS")), (true, false));
}
