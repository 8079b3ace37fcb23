//! Coverage on the console, in lcov's format, beside the source and as JUnit.

use crate::samples::{self, Folder, info};
use ruim_report::coverage;
use ruim_results::GroupScore;

#[test]
fn each_form_shows_the_hole_and_the_waiver() {
    let (folder, sample) = (Folder::new(), samples::coverage(info(1), 1));
    coverage::console(&mut folder.output("log"), &sample).unwrap();
    coverage::lcov(&mut folder.output("lcov"), &sample).unwrap();
    coverage::annotate(&folder.path("source"), &sample).unwrap();
    let forms = ["log", "lcov", "source/uart/rx.sv.txt"].map(|name| folder.read(name));
    insta::assert_snapshot!(forms.join("\n"));
}

#[test]
fn one_hole_never_rounds_to_a_hundred() {
    let score = GroupScore { hit: 99_999, holes: 1, ..GroupScore::default() };
    assert_eq!(coverage::percent(&score), 99.9);
}

#[test]
fn junit_fails_the_groups_below_the_required_share() {
    let (folder, sample) = (Folder::new(), samples::coverage(info(1), 1));
    for (required, failures) in [(50.0, 0), (100.0, 1)] {
        coverage::junit(folder.output("xml"), &sample, required).unwrap();
        assert_eq!(folder.read("xml").matches("<failure").count(), failures);
    }
}

#[test]
fn annotated_copies_stay_in_their_folder() {
    let (folder, mut sample) = (Folder::new(), samples::coverage(info(1), 1));
    sample.sources.insert("../common/top.sv".into(), "module top;".into());
    coverage::annotate(&folder.path("source"), &sample).unwrap();
    assert!(folder.read("source/common/top.sv.txt").contains("module top;"));
}
