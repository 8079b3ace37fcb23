//! Each rule of the CDG 166 check, fired by one planted fault.

use crate::changed;
use ruim_card::{BuiltIn, Edition, Profile};

#[track_caller]
fn finds(card: &Profile, expected: &str) {
    let findings: Vec<_> =
        card.check().iter().map(|f| format!("{}: {}", f.rule, f.message)).collect();
    assert!(
        matches!(&findings[..], [only] if only.starts_with(expected)),
        "{expected}: {findings:#?}"
    );
}

#[test]
fn the_built_in_omh_cards_pass() {
    for card in [BuiltIn::Omh, BuiltIn::Uicc, BuiltIn::Csim] {
        assert_eq!(card.profile().check(), []);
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
        ("RUIMID", "04 00000080 000000", "puimid: 3F00/7F25/6F31 RUIMID holds 80000000, but the SF_EUIMID gives 800737E1"),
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
    let without_76 = [("NAFKCA", "false"), ("UST", "00 00 00 00 01 00 58 00 08 00")];
    assert_eq!(changed(Edition::Uicc, &without_76).check(), []);
    assert_eq!(changed(Edition::Uicc, &[("ADF_USIM", "false")]).check(), []);
}

/// `edits` is `FILE field=text` for each, set apart by semicolons; a field alone is removed.
fn edited(edits: &str) -> Profile {
    let mut card = changed(
        Edition::Omh,
        &[("SIPUPPExt.size", "20"), ("secrets.mn_ha.3", "01"), ("secrets.mn_aaa.3", "01")],
    );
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

/// Each is found once, though the CSIM has most of these files too.
#[test]
#[rustfmt::skip]
fn faults_of_a_multi_mode_card_are_errors() {
    const WAP: &str = "800101 810141 820210AA";
    let (two_gateways, stray_user) = (format!("AB14 {WAP} 8303204100 8303204100"), format!("AB0D {WAP} 850141"));
    for (key, value, expected) in [
        ("secrets.a_key", "false", "credentials: 3F00/7F25/6F22 IMSI_M needs the secret a_key"),
        ("secrets.hrpd", "false", "credentials: 3F00/7F25/6F57 HRPDUPP needs the secret hrpd"),
        ("secrets.mn_aaa.0", "false", "credentials: 3F00/7F25/6F4D MIPUPP needs the secret mn_aaa.0"),
        ("secrets.kid.1", "false", "credentials: 3F00/7F25/6F32 CST has service n26"),
        ("RUIMID.update", "ADM", "file-access: 3F00/7F25/6F31"),
        ("ADF_CSIM/SF_EUIMID.update", "ALW", "file-access: 3F00/7FF3/6F74"),
        ("SPC.read", "CHV1", "file-access"),
        ("BrowserBM", "AD03 800161 FF 00", "file-padding: 3F00/7F25/6F7C"),
        ("RUIMID", "04 E1370780 000001", "file-padding: 3F00/7F25/6F31"),
        ("EF_SPN", "01 00 01 54 FF 73", "file-padding: 3F00/7F25/6F41"),
        ("EF_SPN", "01 02 01 54 73 00", "file-padding: 3F00/7F25/6F41"),
        ("EF_SPN", "01 04 01 D800 0041", "file-text"),
        ("EF_SPN", "01 1F 01 41", "value-reserved: 3F00/7F25/6F41 SPN has the reserved encoding 31"),
        ("JDL", "C3 28 00", "file-text: 3F00/7F25/6F7F"),
        ("BREWSID", "C3A9 00", "file-text: 3F00/7F25/6F83 BREWSID has a subscriber_id that is not ASCII"),
        ("EF_SPC", "12345F", "file-text: 3F00/7F25/6F33"),
        ("SMSCAP", "1E 05 03 03", "value-reserved: 3F00/7F25/6F76 SMSCAP has service_option 3"),
        ("SIPUPPExt", "10 00000081 00 20", "value-reserved"),
        ("TERM", "0F", "value-reserved: 3F00/7F25/6F2D TERM has reserved bits"),
        ("RC", "FF", "entry-count: 3F00/7F25/6F91 RC has no certificate"),
        ("ADF_USIM/MMSICP", &two_gateways, "entry-count: 3F00/7FF0/6FD0 MMSICP has connectivity[0].gateway[1]"),
        ("ADF_USIM/MMSICP", &stray_user, "entry-count: 3F00/7FF0/6FD0 MMSICP has connectivity[0].authentication_user"),
        ("ADF_USIM/MMSUCP", "AB06 800101 810141", "entry-count: 3F00/7FF0/6FD2 MMSUCP uses WAP"),
        ("MUK", "['A006 800101 820141 810100', 'A006 800102 820141 810100']", "entry-count: 3F00/7FF0/6FD8"),
        ("NAFKCA", "FF", "entry-count: 3F00/7FF0/6FDD"),
        ("MSPL.sfi", "4", "file-sfi: 3F00/7F10/5F3C/4F21 MSPL has the short identifier 04, and should have 02"),
        ("ADF_CSIM/IMSI_M.sfi", "false", "file-sfi"),
        ("NETPAR.sfi", "29", "file-sfi"),
        ("ADF_CSIM/SPCS", "false", "file-missing: 3F00/7FF3/6F46 SPCS is missing, but its application needs it"),
        ("CSIM_ST", "FE FF 1C 80 3E 01 00000000", "file-missing: 3F00/7FF3/6F6B 3GCIK is missing, but service n16"),
        ("ADF_USIM/LOCI", "false", "file-missing: 3F00/7FF0/6F7E"),
        ("UST", "false", "file-missing: 3F00/7FF0/6F38"),
        ("DF_GSM/Phase", "false", "file-missing: 3F00/7F20/6FAE"),
    ] {
        let card = changed(BuiltIn::Csim, &[(key, value)]);
        finds(&card, expected);
        assert!(card.check()[0].is_error(), "{expected}");
    }
}

#[test]
fn a_file_needs_its_partner_whatever_the_service_table_says() {
    let card = changed(Edition::Omh, &[("CST.fields", "{ n4_sms = 'absent' }"), ("SMSS", "false")]);
    finds(&card, "file-missing: 3F00/7F25/6F3E SMSS is missing, but EF_SMS is present");
}

#[test]
fn a_usim_needs_its_keys_and_service_33() {
    finds(&changed(Edition::Uicc, &[("secrets.opc", "false")]), "credentials: 3F00/7FF0 ADF_USIM");
    finds(
        &changed(Edition::Uicc, &[("UST", "00000000000000000000")]),
        "service-off: 3F00/7FF0/6F38",
    );
}

#[test]
fn the_long_euimid_suits_both_cdma_applications() {
    assert_eq!(changed(BuiltIn::Csim, &[("euimid", "iccid")]).check(), []);
}
