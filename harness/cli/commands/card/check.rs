//! `ruim card check`.

use crate::Verdict;
use crate::answer::AnswerArgs;
use ruim_results::{Finding, Severity};
use serde_json::json;

#[derive(clap::Args)]
#[command(after_help = "The status is 1 if there is an error; warnings leave it 0.\n\n\
    Example:\n  ruim card check my.card")]
pub struct Args {
    card: String,
    #[command(flatten)]
    answer: AnswerArgs,
}

pub fn run(args: Args) -> anyhow::Result<Verdict> {
    let card = super::load(&args.card)?;
    let findings = card.check();
    let line = |Finding { rule, severity, message, .. }: &Finding| {
        let severity = if *severity == Severity::Error { "error" } else { "warning" };
        format!("{severity}[{rule}]: {message}\n")
    };
    let mut text: String = findings.iter().map(line).collect();
    let errors = findings.iter().filter(|finding| finding.severity == Severity::Error).count();
    let (files, warnings) = (card.files().count(), findings.len() - errors);
    text += &format!("CDG 166: {files} files checked, errors: {errors}, warnings: {warnings}\n");
    args.answer.give(&[args.card.into()], &text, json!({ "findings": findings }))?;
    Ok(Verdict::held_if(errors == 0))
}
