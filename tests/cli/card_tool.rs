//! `ruim card`: making, reading, changing, comparing and checking images.

use crate::support::{Outcome, Scratch};
use std::fs;

fn card(folder: &Scratch, line: &str) -> Outcome {
    folder.ruim(&Vec::from_iter(["card"].into_iter().chain(line.split_whitespace())))
}

fn with_image() -> Scratch {
    let folder = Scratch::new();
    card(&folder, "create my.card --set imsi=310260123456789").exits(0);
    folder
}

#[test]
fn an_image_is_made_listed_and_shown() {
    let folder = with_image();
    assert_eq!(
        card(&folder, "show my.card imsi_m").exits(0).stdout,
        "3F00/7F25/6F22 IMSI_M: transparent 10\n  class: 0\n  s2: 012\n  s1: 3456789\n  \
         imsi_11_12: 26\n  addr_num: 0\n  programmed: 1\n  mcc: 310\n  IMSI: 310260123456789\n"
    );
    let listed = card(&folder, "list my.card --json -").exits(0).json();
    let iccid = listed["files"].as_array().unwrap().iter().find(|file| file["name"] == "ICCID");
    assert_eq!(iccid.unwrap()["access"]["update"], "NEV");
    let shown = card(&folder, "show my.card CDMAHOME --record 1 --json -").exits(0).json();
    assert_eq!(
        (&shown["format"], &shown["files"][0]["records"][0]["content"]),
        (&1.into(), &"E803AE0800".into())
    );
    assert!(card(&folder, "show my.card ADN").stdout.contains("records 1 to 50\n    unused"));
}

#[test]
fn changes_show_in_a_diff_by_field() {
    let folder = with_image();
    for change in [
        "SPN name=Example",
        "ADN --record 2 number=911",
        "7F25/6F2D 03",
        "MDN --record 1 0321F3FFFFFFFFFFFF0A00",
        "secrets.chv1 4321",
        "spc 123456",
    ] {
        card(&folder, &format!("set my.card {change}")).exits(0);
    }
    let diff = card(&folder, "diff omh my.card").exits(1).stdout;
    for line in [
        "name: Test against Example",
        "record 2, number: absent against 911",
        "mob_term_home: 1 against 0",
        "record 1, digits: 1234567890 against 123",
        "secrets.chv1: the values differ",
    ] {
        assert!(diff.contains(line), "{diff}");
    }
    let shown = card(&folder, "show my.card --json -").exits(0).stdout;
    assert!(
        [diff, shown].iter().all(|text| !text.contains("\"123456\"") && !text.contains("spc: "))
    );
    assert!(card(&folder, "show my.card SPC --secrets").stdout.contains("spc: 123456"));
}

#[test]
fn an_export_loads_as_the_same_card() {
    let folder = with_image();
    card(&folder, "export my.card --output my.toml").exits(0);
    assert_eq!(card(&folder, "diff my.card my.toml").exits(0).stdout, "");
    for edition in ["omh", "rev0"] {
        card(&folder, &format!("export {edition} PRL -o {edition}.prl")).exits(0);
    }
    assert_eq!(
        fs::read(folder.path("omh.prl")).unwrap(),
        fs::read(folder.path("rev0.prl")).unwrap()
    );
    assert!(card(&folder, "decode PRL --from rev0.prl").exits(0).stdout.contains("sid: 1000"));
    card(&folder, "export omh EPRL -o extended.prl").exits(0);
    assert!(
        card(&folder, "decode PRL --from extended.prl").exits(0).stdout.contains("sspr_p_rev: 3")
    );
}

#[test]
fn a_check_fails_on_errors_alone() {
    let folder = with_image();
    card(&folder, "set my.card DGC.update ALW").exits(0);
    assert!(card(&folder, "check my.card").exits(0).stdout.starts_with("warning[file-access]"));
    card(&folder, "set my.card JDL false").exits(0);
    let report = card(&folder, "check my.card --json -").exits(1).json();
    assert_eq!(report["findings"][1]["rule"], "file-missing");
}

#[test]
fn malformed_content_is_shown_with_its_place() {
    let folder = with_image();
    card(&folder, "set my.card BrowserBM AD05 8009").exits(0);
    assert!(
        card(&folder, "show my.card BrowserBM").exits(1).stdout.contains("malformed: at offset 3")
    );
    assert!(card(&folder, "decode BrowserBM AD05 8009").exits(2).stderr.contains("at offset 1"));
    let wrong_crc = card(&folder, "decode PRL 0012 0000 0000 4001 2100 0280 0050 0000 6EDB");
    assert!(wrong_crc.exits(1).stdout.contains("crc: 0x6EDB (should be 0xC47A)"));
}

#[test]
fn a_refused_job_changes_no_file() {
    let folder = with_image();
    let image = fs::read(folder.path("my.card")).unwrap();
    folder.write("my.toml", "# Mine.\nbase = 'omh'\n").write("cut.card", &image[..100]);
    let long_url = format!("set my.card JDL url={}", "a".repeat(70));
    for (line, cause) in [
        ("create my.card", "--force"),
        ("set my.card SPN name=Good nmae=Bad", "did you mean `name`?"),
        ("set my.card ADN name=Al", "name one of its records, from 1 to 50"),
        ("set my.card ADN --record 0 name=Al", "name one of its records"),
        ("set my.card SPM name=Al", "no file `SPM`"),
        ("set my.card DF_CDMA mode=1", "a directory has no fields"),
        ("set my.card ATC mode=1", "layout is not known"),
        (&long_url, "needs 71 bytes but has 70; `JDL.size`"),
        ("set my.toml SPN name=Al", "not a card image"),
        ("set omh SPN name=Al -o my.toml", "--force"),
        ("set cut.card SPN name=Al", "damaged"),
        ("export my.card -o my.card", "is an input"),
        ("show my.card --json my.card", "is an input"),
        ("show my.card ADN --record 51", "from 1 to 50"),
    ] {
        let refusal = card(&folder, line).exits(2).stderr;
        assert!(refusal.contains(cause), "{line}: {refusal}");
    }
    assert_eq!(fs::read(folder.path("my.card")).unwrap(), image);
    assert_eq!(fs::read(folder.path("cut.card")).unwrap(), image[..100]);
    assert!(folder.read("my.toml").starts_with("# Mine."));
}

#[test]
fn edits_at_the_same_time_are_all_kept() {
    let folder = with_image();
    let start = |record: u8| {
        let line = format!("card set my.card ADN --record {record} number=55{record}");
        folder.command().args(line.split(' ')).spawn().unwrap()
    };
    for mut child in [1, 2, 3, 4].map(start) {
        assert!(child.wait().unwrap().success());
    }
    assert_eq!(card(&folder, "show my.card ADN").stdout.matches("number: 55").count(), 4);
}

#[test]
fn a_merged_report_decodes_files_by_the_cards_revision() {
    let folder = Scratch::new();
    let lines = "profile rev0\nA020000108 31323334FFFFFFFF\nA0A4000002 7F25\nA0A4000002 6F35";
    folder.write("lock.vec", format!("{lines}\nA0B0000001 => 01 9000"));
    folder.ruim(&["run", "--target", "model", "lock.vec", "--json", "lock.json"]).exits(0);
    let page = folder.ruim(&["merge", "lock.json", "--html", "-"]).exits(0).stdout;
    assert!(page.contains("1 (unlocked)") && !page.contains("lock_state"));
}
