//! `make bugs`: plants each bug of `designs/` in turn, and prints a Markdown report.
//!
//! Usage: `bugs RUIM WORK_FOLDER [NAME...]`, where a name such as `cave/` or `uart/timer-wraps`
//! chooses the bugs whose names start with it.

mod design;
mod equivalence;

use anyhow::{Context, bail, ensure};
use design::{Bug, Design};
use serde_json::Value;
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Each stage runs in so many parts, so that a bug's first failure spares the rest.
const SHARDS: u32 = 3;

enum Verdict {
    Found { test: String, rule: String },
    SameAtPorts,
    Survived,
}

struct Campaign {
    ruim: PathBuf,
    work: PathBuf,
    /// Each design and command that has passed with no bug planted.
    sound: HashSet<(String, Vec<String>)>,
}

fn main() -> anyhow::Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [ruim, work, chosen @ ..] = &arguments[..] else {
        bail!("usage: bugs RUIM WORK_FOLDER [NAME...]")
    };
    let mut campaign =
        Campaign { ruim: std::path::absolute(ruim)?, work: work.into(), sound: HashSet::new() };
    let (mut found, mut same, mut survived) = (0, 0, 0);
    println!("## Realistic bugs\n\n| Bug | Kind | What it does | Result |\n|---|---|---|---|");
    for design in Design::all()? {
        for bug in &design.bugs {
            let name = format!("{}/{}", design.name, bug.name);
            if !chosen.is_empty() && !chosen.iter().any(|start| name.starts_with(start)) {
                continue;
            }
            let (count, result) = match campaign.judge(&design, bug).context(name.clone())? {
                Verdict::Found { test, rule } => (&mut found, format!("`{rule}` in {test}")),
                Verdict::SameAtPorts => (&mut same, "proved not to differ at the ports".into()),
                Verdict::Survived => (&mut survived, "**survived**".into()),
            };
            *count += 1;
            println!("| {name} | {} | {} | {result} |", bug.kind, bug.what);
        }
    }
    println!("\n{found} found, {same} proved not to differ at the ports, {survived} survived.");
    ensure!(found + same + survived > 0, "no bug has such a name");
    ensure!(survived == 0, "every bug must be found, or be proved not to differ");
    Ok(())
}

impl Campaign {
    fn judge(&mut self, design: &Design, bug: &Bug) -> anyhow::Result<Verdict> {
        let (sound, planted) = (self.work.join("sound"), self.work.join("planted"));
        design.copy_to(&sound, None)?;
        design.copy_to(&planted, Some(bug))?;
        if bug.same_at_ports {
            let holds = equivalence::holds(&sound, &planted)?;
            return Ok(if holds { Verdict::SameAtPorts } else { Verdict::Survived });
        }
        for stage in &design.stages {
            for shard in 1..=SHARDS {
                let part = ["--shard".into(), format!("{shard}/{SHARDS}")];
                let command = [stage, &design.design, &part[..]].concat();
                let Some(verdict) = self.first_failure(&planted, &command)? else { continue };
                if self.sound.insert((design.name.clone(), command.clone())) {
                    let failure = self.first_failure(&sound, &command)?;
                    ensure!(failure.is_none(), "`{}` fails with no bug planted", command.join(" "));
                }
                return Ok(verdict);
            }
        }
        Ok(Verdict::Survived)
    }

    /// A report on standard output spares the build for waves.
    fn first_failure(&self, folder: &Path, command: &[String]) -> anyhow::Result<Option<Verdict>> {
        let mut ruim = Command::new(&self.ruim);
        let output = ruim.current_dir(folder).args(command).args(["--json", "-"]).output()?;
        match output.status.code() {
            Some(0) => return Ok(None),
            Some(1) => {}
            _ => bail!("ruim {}: {}", command.join(" "), String::from_utf8_lossy(&output.stderr)),
        }
        let report: Value = serde_json::from_slice(&output.stdout)?;
        let test = first_with(&report["tests"], "status", "fail").context("no test failed")?;
        let finding = first_with(&test["findings"], "severity", "error").context("no finding")?;
        let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
        Ok(Some(Verdict::Found { test: text(&test["name"]), rule: text(&finding["rule"]) }))
    }
}

fn first_with<'a>(list: &'a Value, key: &str, value: &str) -> Option<&'a Value> {
    list.as_array()?.iter().find(|each| each[key] == value)
}
