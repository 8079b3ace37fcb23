//! `ruim export`.

use crate::support::{Scratch, outcome, repository};

#[test]
fn what_is_exported_runs_and_is_not_overwritten() {
    let scratch = Scratch::new();
    scratch.ruim(&["export", "all"]).exits(0);
    assert_eq!(
        scratch.read("rtl/files.f"),
        std::fs::read_to_string(repository("rtl/files.f")).unwrap()
    );
    scratch
        .ruim(&["run", "vectors/chv", "--profile", "profiles/omh.toml", "--target", "model"])
        .exits(0);
    scratch.ruim(&["card", "diff", "uicc", "profiles/uicc.toml"]).exits(0);

    scratch.ruim(&["export", "all"]).exits(0);
    scratch.write("rtl/files.f", "mine");
    assert!(
        scratch.ruim(&["export", "rtl"]).exits(2).stderr.contains("rtl/files.f is already there")
    );
    assert_eq!(scratch.read("rtl/files.f"), "mine");
    scratch.ruim(&["export", "rtl", "--force"]).exits(0);
    assert_ne!(scratch.read("rtl/files.f"), "mine");
}

#[test]
fn bash_completes_a_command_and_each_has_a_man_page() {
    let scratch = Scratch::new();
    scratch.ruim(&["export", "completions", "."]).exits(0);
    let typing =
        ". ./ruim.bash; COMP_WORDS=(ruim mer); COMP_CWORD=1; _ruim ruim mer ruim; echo $COMPREPLY";
    assert_eq!(outcome(scratch.program("bash").args(["-c", typing])).exits(0).stdout, "merge\n");
    scratch.ruim(&["export", "man"]).exits(0);
    for page in ["ruim", "ruim-run", "ruim-card-read"] {
        assert!(scratch.read(&format!("man/{page}.1")).contains("Example"), "{page}");
    }
}
