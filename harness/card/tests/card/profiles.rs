//! Profiles as users write them.

use crate::{changed, send};
use ruim_card::{Card, Condition, Edition, Profile, Structure};
use ruim_text::hex;
use std::fs;
use std::path::Path;

/// Loads `a.toml` from a folder of these files. An error is cut to its first line.
fn load_among(files: &[(&str, &[u8])]) -> Result<Profile, String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }
    Profile::load("a.toml", folder.path()).map_err(|error| {
        let text = error.to_string().replace(&format!("{}/", folder.path().display()), "");
        text.lines().next().unwrap().into()
    })
}

fn load(text: &str) -> Result<Profile, String> {
    load_among(&[("a.toml", text.as_bytes())])
}

fn content(profile: &Profile, name: &str) -> String {
    hex::upper(&profile.find(name).unwrap().content)
}

#[test]
fn the_keys_of_the_interface() {
    let profile = load(
        r#"base = "rev0"
           atr = "3B 10 96"
           [secrets]
           chv1 = "4321"
           chap.3 = "00"
           "mn_ha.15" = "01"
           [files]
           "3F00/7F25/6F22" = "00 0000 712979"
           "3F00/7F10/6F4A" = ["0102", "03"]"#,
    );
    let profile = profile.unwrap();
    assert_eq!((profile.edition(), profile.atr()), (Edition::Rev0, &[0x3B, 0x10, 0x96][..]));
    assert_eq!(content(&profile, "IMSI_M"), "000000712979FFFFFFFF");
    assert_eq!(content(&profile, "EXT1"), format!("{:F<26}{:F<104}", "0102", "03"));
    assert!(
        ["chap.3", "mn_ha.15"].iter().all(|name| profile.secret_names().contains(&(*name).into()))
    );
    assert_eq!(send(&mut Card::new(&profile), "A020000108 34333231FFFFFFFF"), "9000");
}

#[test]
fn identities_as_people_write_them() {
    let profile = load(
        r#"imsi = "310 260 123456789"
           mdn = "+1 (555) 555-0100"
           spc = "012345"
           spn = "Où"
           esn = "AF0123450ABCDE"
           iccid = 8901234567890123463
           euimid = "iccid""#,
    );
    let profile = profile.unwrap();
    assert_eq!(content(&profile, "IMSI_M"), "008503A69A3A0F80D100");
    assert_eq!(content(&profile, "MDN"), "0B515555A5A1FAFFFF0A00");
    assert_eq!([content(&profile, "SPC"), content(&profile, "SPCS")], ["012345", "01"]);
    assert!(content(&profile, "SPN").starts_with("010401004F00F9FF"));
    assert_eq!(content(&profile, "ESN_ME"), "07DEBC0A452301AF");
    // The published pUIMID of this ICCID is 8075C0DF. The long form has no service n8.
    assert_eq!(content(&profile, "RUIMID"), "04DFC07580000000");
    assert!(content(&profile, "CST").starts_with("FF03"));
}

#[test]
fn the_puimid_follows_the_iccid_only_in_the_long_form() {
    let iccid = ("iccid", "8900100000000000006");
    let uimid = |settings: &[_]| content(&changed(Edition::Omh, settings), "RUIMID");
    assert_eq!(uimid(&[iccid]), uimid(&[]));
    assert_eq!(uimid(&[("euimid", "iccid"), iccid]), uimid(&[iccid, ("euimid", "iccid")]));
    assert_eq!(uimid(&[("euimid", "iccid"), ("euimid", "FF000001123456")]), "04E1370780000000");
}

#[test]
fn an_a_key_as_its_typed_digits() {
    let official = "[secrets]\na_key = '1414 2135 6237 3095 0488 086500'";
    assert_eq!(load(official).unwrap(), Profile::built_in(Edition::Omh));
    let other = "[secrets]\na_key = '11223344556677889900010032'";
    let hex = format!("esn = 'F274799A'\nsecrets.a_key = '{:016X}'", 11223344556677889900_u64);
    assert_eq!(load(&format!("esn = 'F274799A'\n{other}")).unwrap(), load(&hex).unwrap());
    assert!(load(other).unwrap_err().starts_with("a.toml:2:9: the check digits are wrong for ESN"));
    assert!(load(&format!("use_uimid = true\n{official}")).unwrap_err().contains("ESN 800737E1;"));
}

#[test]
fn a_roaming_list_from_a_file_grows_its_ef() {
    let list = hex::parse("0012 0000 0000 4001 2100 0280 0050 0000 C47A").unwrap();
    let with = |base: &str, list: &[u8]| {
        let small = format!("base = '{base}'\nfiles.PRL.size = 14");
        load_among(&[
            ("a.toml", b"base = 'b.toml'\nprl = 'x\\y.prl'"),
            ("b.toml", small.as_bytes()),
            ("x/y.prl", list),
        ])
    };
    let profile = with("omh", &list).unwrap();
    assert_eq!(content(&profile, "PRL"), hex::upper(&list));
    assert_eq!(content(&profile, "MAXPRL"), "00121000");
    assert!(content(&with("rev0", &list).unwrap(), "PRL").starts_with("13001300"));
    let error = with("omh", &[&list[..17], &[0]].concat()).unwrap_err();
    assert_eq!(error, "a.toml:2:7: x/y.prl: the CRC is C400 but should be C47A");
}

#[test]
fn files_are_added_resized_and_removed() {
    let profile = load_among(&[
        ("blob.bin", &[1, 2, 3]),
        (
            "a.toml",
            br#"base = "rev0"
                [files]
                "3F00/7F20/6F07" = { structure = "transparent", from = "blob.bin", read = "alw" }
                "3F00/7F20" = { structure = "directory" }
                "DF_TELECOM" = false
                "USGIND" = "01"
                "CDMAHOME" = { record_length = 6, records = 2, 2 = "AA" }
                "AH".size = 3"#,
        ),
    ]);
    let profile = profile.unwrap();
    let added = profile.find("7F20/6F07").unwrap();
    assert_eq!((&added.content[..], added.access.read), (&[1, 2, 3][..], Condition::Always));
    assert!(profile.find("ADN").is_err() && profile.uses_uimid());
    assert_eq!(profile.find("CDMAHOME").unwrap().structure, Structure::LinearFixed(6));
    assert_eq!(content(&profile, "CDMAHOME"), "E803AE0800FFAAFFFFFFFFFF");
    assert_eq!(content(&profile, "AH"), "0000FF");
}

#[test]
fn contents_as_named_fields() {
    let profile = load(
        r#"[files]
           SMSCAP.fields = { retry_period = 60, standard_ems = true }
           SIPUPP.fields.profile = [{ nai = "a@b", algorithm = "CHAP" }]
           ADN.2 = { name = "Al", number = "123" }"#,
    );
    let profile = profile.unwrap();
    assert_eq!(content(&profile, "SMSCAP"), "3C050701");
    // A published example.
    assert!(content(&profile, "SIPUPP").starts_with("06100361406210FF"));
    assert_eq!(content(&profile, "ADN")[56..112], format!("{:F<28}{:F<28}", "416C", "038121F3"));
}

#[test]
fn a_file_answers_to_its_path_and_its_name() {
    let profile = Profile::built_in(Edition::Omh);
    for name in [
        "3f00/7f25/6f22",
        " 7F25 / 6F22",
        "6F22",
        "MF/CDMA/EF.IMSI_M",
        "ef_imsi-m",
        "3F00\\7F25\\0x6F22",
    ] {
        assert_eq!(profile.find(name).unwrap().path.to_string(), "3F00/7F25/6F22", "{name}");
    }
}

#[test]
fn each_fault_is_named_with_its_place() {
    for (text, error) in [
        ("atr = 3B", "1:7: string values must be quoted"),
        ("spc = 000000", "1:7: unexpected leading zero, expected nothing (put digits and hex in"),
        ("prl = \"C:\\lists\"", "1:11: missing escaped value"),
        ("\n  imis = '1'", "2:3: unknown key `imis`; did you mean `imsi`?"),
        ("chv1 = '1234'", "1:1: unknown key `chv1`; did you mean `secrets.chv1`?"),
        ("[secret]\nchv1 = '1'", "1:2: unknown key `secret`; did you mean `secrets`?"),
        ("[secrets]\nssd_c = ''", "2:1: unknown key `ssd_c`; did you mean `ssd_a`?"),
        ("[secrets]\nimsi = '1'", "2:1: `imsi` is no secret; it belongs above the first table"),
        ("[secrets]\nchv1 = '12'", "2:8: expected 4 to 8 digits, or 8 bytes in hex"),
        ("[secrets]\nssd_a = 'CC'", "2:9: expected 8 bytes, found 1"),
        ("[secrets]\nchap.0 = '00'\nchap.16 = ''", "3:6: expected `chap.N`, with N from 0 to 15"),
        ("[tries]\nchv1 = 4", "2:8: expected a number from 0 to 3"),
        ("atr = '3B 1G'", "1:7: expected a hex digit, found 'G'"),
        ("atr = ''", "1:7: expected 1 to 66 bytes, found 0"),
        ("imsi = '31026'", "1:8: an IMSI has 15 digits"),
        ("format = 2", "1:10: format 2 is newer than this program's 1"),
        ("base = 'ohm'", "1:8: no profile or file is named `ohm`; did you mean `omh`?"),
        ("base = 'a.toml'", "1:8: a.toml: a profile cannot be its own base"),
        ("[files]\nIMSI_X = '00'", "2:1: the card has no file `IMSI_X`; did you mean `IMSI_M`?"),
        ("[files]\n'3F00/7F25/6FEE' = '00'", "2:1: the card has no file `3F00/7F25/6FEE` (to add"),
        ("[files]\nAH = '000000'", "2:6: 3 bytes do not fit 3F00/7F25/6F25, which has 2"),
        ("[files]\nAH = ['00']", "2:6: 3F00/7F25/6F25 has no records"),
        ("[files]\nBCSMSP = ['00',\n '010203']", "3:2: 3 bytes do not fit a record of 2"),
        ("[files.AH]\nsise = 3", "2:1: unknown key `sise`; did you mean `size`?"),
        ("[files.AH]\nread = 'PIN'", "2:8: expected one of ALW, CHV1, CHV2, ADM, NEV"),
        ("[files.ADN]\nsize = 3", "2:1: 3F00/7F10/6F3A is linear fixed"),
        ("[files.ADN]\n51 = '00'", "2:1: the records are 1 to 50"),
        (
            "[files.AH]\nfields.home_sid = 40000",
            "2:1: 3F00/7F25/6F25 AH: home_sid can be at most 32767",
        ),
        ("[files]\nMF = false", "2:6: the MF cannot be removed"),
        ("[files]\nDF_CDMA = '00'", "2:1: 3F00/7F25 is a directory"),
        ("[files]\nAH.increase = 'CHV1'", "2:1: 3F00/7F25/6F25 cannot allow INCREASE"),
        ("[files]\nELP.sfi = 2", "2:1: 3F00/2F05 has the same `sfi` as 3F00/2FE2"),
        ("[files]\n'MF/2F10'.structure = 'transparent'", "2:1: 3F00/2F10 needs a size"),
        ("[files]\n'MF/7F30/5F01'.structure = 'directory'", "2:1: 3F00/7F30/5F01 has no directory"),
        ("[files]\n'7F25/7F25'.structure = 'directory'", "2:1: 3F00/7F25/7F25 has the identifier"),
        ("[files]\nAH = '00'\n'7F25/6F25' = '01'", "3:1: `7F25/6F25` and `AH` are the same file"),
    ] {
        let found = load(text).unwrap_err();
        assert!(found.starts_with(&format!("a.toml:{error}")), "{text}\n{found}");
    }
}

#[test]
fn a_base_is_found_from_its_own_folder_and_may_not_loop() {
    let chain = |last: &[u8]| {
        load_among(&[
            ("a.toml", b"base = 'x/b.toml'"),
            ("x/b.toml", b"base = 'c.toml'"),
            ("x/c.toml", last),
        ])
    };
    assert_eq!(chain(b"base = 'rev0'").unwrap().edition(), Edition::Rev0);
    let error = chain(b"base = '../a.toml'").unwrap_err();
    assert_eq!(error, "x/c.toml:1:8: x/../a.toml: a profile cannot be its own base");
}

#[test]
fn a_profile_saved_on_windows() {
    let text = "\u{FEFF}# café\r\nBase = \"REV0 \"\r\n[Secrets]\r\nCHV1 = 4321\r\n";
    let bytes: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let expected = changed(Edition::Rev0, &[("secrets.chv1", "4321")]);
    assert_eq!(load_among(&[("a.toml", &bytes)]).unwrap(), expected);
}

#[test]
fn a_legacy_code_page_will_do_only_in_comments() {
    assert!(load_among(&[("a.toml", b"spn = 'Cafe' # caf\xE9")]).is_ok());
    let error = load_among(&[("a.toml", b"spn = 'Caf\xE9'")]).unwrap_err();
    assert_eq!(error, "a.toml:1:7: this file's code page cannot be told; save it as UTF-8");
    for text in ["spc\u{A0}= '123456'", "spc = \u{201C}123456\u{201D}"] {
        assert!(load(text).unwrap_err().ends_with("on this line is not ASCII)"), "{text}");
    }
}

#[test]
fn a_refused_setting_changes_nothing() {
    let mut profile = Profile::built_in(Edition::Omh);
    let long_key = "a.".repeat(100_000);
    for (key, value) in [
        ("files", "{ AH = '0102', ICCID = 'x', SP = 'x' }"),
        ("base", "rev0"),
        (&long_key, "1"),
        ("", ""),
    ] {
        assert!(profile.set(key, value, Path::new(".")).is_err());
    }
    assert_eq!(profile, Profile::built_in(Edition::Omh));
}

#[test]
fn built_in_atrs_offer_t0_speed_and_clock_stop() {
    for profile in Edition::ALL.map(Profile::built_in) {
        let atr = profile.atr();
        assert_eq!([atr[0], atr[1] & 0xF0], [0x3B, 0x90]);
        assert_eq!(atr[2..6], [0x96, 0x80, 0x1F, 0xC3]);
        assert_eq!(atr.len(), 7 + usize::from(atr[1] & 0x0F));
        assert_eq!(atr[1..].iter().fold(0, |sum, byte| sum ^ byte), 0);
    }
}
