//! The plots and the tables in the docs are those of today's RTL.

use std::fs;
use std::path::Path;
use std::process::Command;

#[test]
fn the_rtl_meets_its_goals_and_the_docs_show_its_figures() {
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs");
    let folder = tempfile::tempdir().unwrap();
    let run = Command::new(env!("CARGO_BIN_EXE_characterise")).arg(folder.path()).output().unwrap();
    assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));

    let page = fs::read_to_string(docs.join("hardware.md")).unwrap();
    let report = String::from_utf8(run.stdout).unwrap();
    let tables: Vec<_> = report.split("\n\n").filter(|part| part.starts_with('|')).collect();
    assert_eq!(tables.len(), 2);
    for table in tables {
        assert!(page.contains(table), "docs/hardware.md should have:\n{table}");
    }
    for plot in ["rate-tolerance.svg", "jitter-tolerance.svg", "cave-latency.svg"] {
        let [drawn, kept] = [folder.path(), &docs.join("images")].map(|at| fs::read(at.join(plot)));
        assert!(drawn.unwrap() == kept.unwrap(), "`make characterise` draws {plot} anew");
    }
}
