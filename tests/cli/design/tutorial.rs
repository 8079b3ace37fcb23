//! Follows the tutorials: each example's bug is found as the page shows it, and once it is
//! mended the design passes, though its timing is not ours.

use crate::support::{Scratch, outcome};
use std::path::Path;

/// Each `$` line of the page's `console` blocks, and the output shown below it.
fn transcript(page: &str) -> Vec<(&str, Vec<&str>)> {
    let blocks = page.split("```console\n").skip(1).filter_map(|rest| rest.split("```").next());
    let mut commands: Vec<(&str, Vec<&str>)> = Vec::new();
    for line in blocks.flat_map(str::lines) {
        match line.strip_prefix("$ ") {
            Some(command) => commands.push((command, Vec::new())),
            None => commands.last_mut().unwrap().1.push(line),
        }
    }
    commands
}

/// Runs the page's commands, and returns the status of each `ruim run`.
fn follow(page: &str) -> Vec<i32> {
    let (scratch, mut statuses) = (Scratch::new(), Vec::new());
    let binaries = Path::new(env!("CARGO_BIN_EXE_ruim")).parent().unwrap().display();
    let path = format!("{binaries}:{}", std::env::var("PATH").unwrap());
    for (command, shown) in transcript(page) {
        let ran = outcome(scratch.program("sh").args(["-c", command]).env("PATH", &path));
        let mut rest = ran.stdout.as_str();
        for piece in shown.iter().flat_map(|line| line.split("...")).map(str::trim) {
            let missing = || panic!("`{command}` lacks `{piece}`:\n{}{}", ran.stdout, ran.stderr);
            rest = rest.split_once(piece).unwrap_or_else(missing).1;
        }
        if command.starts_with("ruim run") {
            statuses.push(ran.status);
        } else {
            ran.exits(0);
        }
    }
    statuses
}

#[test]
fn the_tutorial_finds_each_bug_and_the_mended_designs_pass() {
    assert_eq!(follow(include_str!("../../../docs/your-design.md")), [1, 0, 1, 0, 1, 0]);
}

#[test]
fn so_does_the_tutorial_on_drivers() {
    assert_eq!(follow(include_str!("../../../docs/drivers.md")), [1, 0, 1, 0]);
}

#[test]
fn so_does_the_tutorial_on_terminals() {
    assert_eq!(follow(include_str!("../../../docs/terminal.md")), [1, 0, 0, 0]);
}
