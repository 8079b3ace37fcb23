//! The HTML reports in Chromium and Firefox. The steps are in `harness/report/page/tests`.

use crate::support::{Scratch, outcome, repository};
use std::sync::Once;

/// Runs one file of steps in `scratch`, installing the browsers' driver if it is missing.
pub fn browse(scratch: &Scratch, steps: &str) {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        let installed = "harness/report/page/node_modules/.package-lock.json";
        outcome(scratch.program("make").arg("-C").arg(repository("")).arg(installed)).exits(0);
    });
    let mut node = scratch.program("node");
    node.env("RUIM", env!("CARGO_BIN_EXE_ruim"));
    outcome(node.arg(repository("harness/report/page/tests").join(steps))).exits(0);
}

#[test]
fn the_pages_can_be_used_in_both_browsers() {
    browse(&Scratch::new(), "pages.js");
}
