//! Asks ABC whether any inputs can tell two copies of `rtl/` apart at the ports of `ruim_top`.

use anyhow::ensure;
use std::fs;
use std::path::Path;
use std::process::Command;

const CIRCUIT: &str = "design.aig";

/// Only a finished proof gives `true`. Flops start at 0, and reset may come at any time, so one
/// that lacks it is tried with every value that it can hold.
pub fn holds(sound: &Path, planted: &Path) -> anyhow::Result<bool> {
    write_circuit(planted)?;
    write_circuit(sound)?;
    fs::rename(sound.join(CIRCUIT), planted.join("sound.aig"))?;
    let script = format!(
        "miter sound.aig {CIRCUIT}; &get; &scl; &lcorr; &scorr; &put; scorr -F 4; pdr -T 60"
    );
    let said = Command::new("yosys-abc").current_dir(planted).args(["-c", &script]).output()?;
    Ok(String::from_utf8_lossy(&said.stdout).contains("Property proved"))
}

fn write_circuit(folder: &Path) -> anyhow::Result<()> {
    let sources = fs::read_to_string(folder.join("files.f"))?.replace('\n', " ");
    let script = format!(
        "read_verilog -sv {sources}; hierarchy -top ruim_top; proc; flatten; memory; \
         async2sync; dffunmap; techmap -map formal/for_traces.v; opt_expr; wreduce; techmap; \
         setundef -zero -init; opt_expr; opt_clean -purge; aigmap; write_aiger -symbols {CIRCUIT}"
    );
    let said = Command::new("yosys").current_dir(folder).args(["-q", "-p", &script]).output()?;
    ensure!(said.status.success(), "yosys failed:\n{}", String::from_utf8_lossy(&said.stderr));
    Ok(())
}

#[test]
fn a_leak_is_not_proved_harmless() {
    let designs = crate::design::Design::all().unwrap();
    let design = designs.iter().find(|design| design.name == "cave").unwrap();
    let leak = design.bugs.iter().find(|bug| bug.name == "write-shows-the-old-word").unwrap();
    let work = tempfile::tempdir().unwrap();
    let [sound, planted] = ["sound", "planted"].map(|name| work.path().join(name));
    design.copy_to(&sound, None).unwrap();
    design.copy_to(&planted, Some(leak)).unwrap();
    assert!(!holds(&sound, &planted).unwrap());
}
