//! pySim's dumps as profiles.

use crate::images::load;
use ruim_card::{Condition, Edition, Profile, Structure};
use ruim_text::hex;

const SCRIPT: &str = "# directory: MF/EF.ARR (3f00/2f06)
# file: EF.ARR (2f06)
# structure: linear_fixed
# RAW FCP Template: 6212 8205422100100283022f06 8a0105 80020020
select MF/EF.ARR
update_record 2 8001039000
# directory: MF/ADF.CSIM (3f00/a0000003431002)
# file: EF.TERM (6f2d)
# structure: transparent
# RAW FCP Template: 6216 82024121 83026f2d 8a0105 8b032f0602 80020001 8800
select MF/ADF.CSIM/EF.TERM
update_binary 05
# directory: MF/DF.TELECOM/EF.X (3f00/7f10/6f99)
# structure: cyclic
select MF/DF.TELECOM/EF.X
update_record 1 0102
update_record 2 0304
# directory: MF/DF.TELECOM/EF.Y (3f00/7f10/6f98)
# file: EF.Y (6f98)
# bad file: EF.Y, Card returned 6a82
";

const JSON: &str = r#"{"atr": "3b1096", "files": {
  "MF/DF.CDMA": {"fcp_raw": "000000007f250200000000000981000100"},
  "MF/DF.CDMA/EF.SMSP": {"fcp_raw": "000000046f3d040012ffaa01020102", "body": ["0102", "0304"]},
  "MF/DF.CDMA/EF.SPC": {"fcp_raw": "000000036f330400aaffaa01020000", "error": {"sw_actual": "9804"}},
  "MF/DF.GSM": {"error": {"sw_actual": "9404"}}
}}"#;

fn content(card: &Profile, name: &str) -> String {
    hex::upper(&card.find(name).unwrap().content)
}

#[test]
fn an_export_gives_its_files_and_no_others() {
    let card = load(SCRIPT.replace('\n', "\r\n").as_bytes()).unwrap();
    let names: Vec<_> = card.files().map(|file| file.name.as_str()).collect();
    assert_eq!(names, ["MF", "ARR", "DF_TELECOM", "6F99", "ADF_CSIM", "TERM"]);
    assert_eq!([content(&card, "TERM"), content(&card, "6F99")], ["05", "01020304"]);
    let term = card.find("TERM").unwrap().access;
    assert_eq!((term.update, term.invalidate), (Condition::Always, Condition::Never));
    assert_eq!(card.find("6F99").unwrap().structure, Structure::Cyclic(2));
    assert_eq!(load(&card.to_image()).unwrap(), card);
}

#[test]
fn an_fsdump_gives_its_atr_and_the_files_that_could_be_selected() {
    let card = load(JSON.as_bytes()).unwrap();
    assert_eq!(
        (card.edition(), card.atr(), card.files().count()),
        (Edition::Omh, &[0x3B, 0x10, 0x96][..], 4)
    );
    assert_eq!([content(&card, "SMSP"), content(&card, "SPC")], ["01020304", "000000"]);
    assert_eq!(card.find("SMSP").unwrap().access.update, Condition::Chv2);
}

#[test]
fn a_faulty_dump_is_refused_at_its_place() {
    for (text, expected) in [
        (SCRIPT.replace("binary 05", "binary 0g"), ":12:1: "),
        (SCRIPT.replace("binary 05", "binary 0505"), ":8:1: the content does not fit"),
        (SCRIPT.replace("binary 05", "binary_decoded '{}'"), "without --json"),
        (SCRIPT.replace("record 1", "record 0"), ":16:1: expected a record's number"),
        (JSON.replace("\"0102\"", "{}"), ":3:3: MF/DF.CDMA/EF.SMSP: its body is not hex"),
        (JSON.replace("\"body\":", "\"body\""), ":3:"),
        (format!("{{\"a\": {}", "[".repeat(100_000)), "nests more than 64 deep"),
        ("{\"files\": {}}".into(), "holds no file"),
    ] {
        let error = load(text.as_bytes()).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}
