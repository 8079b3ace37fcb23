//! `ruim card explain`.

use crate::Verdict;
use crate::answer::AnswerArgs;
use anyhow::Context;
use ruim_card::Describer;
use ruim_text::hex;
use serde_json::json;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  \
    ruim card explain 'A0 8A 00 00 04 01020304 => 9F04' 'A0 C0 00 00 04 => 01020304 9000'")]
pub struct Args {
    /// Each a command, and after `=>` any response, in hex and in the order sent
    #[arg(value_name = "EXCHANGE", required = true)]
    exchanges: Vec<String>,
    /// The card whose edition chooses the layouts of files
    #[arg(long, value_name = "CARD", default_value = "uicc")]
    profile: String,
    #[command(flatten)]
    answer: AnswerArgs,
}

pub fn run(args: Args) -> anyhow::Result<Verdict> {
    let mut describer = Describer::new(super::load(&args.profile)?.edition());
    let mut described = Vec::new();
    for exchange in &args.exchanges {
        let (command, response) = exchange.split_once("=>").unwrap_or((exchange, ""));
        let parse = |text| hex::parse(text).with_context(|| format!("in `{exchange}`"));
        described.push(describer.next(&parse(command)?, &parse(response)?));
    }
    let text: String = described.iter().map(ToString::to_string).collect();
    args.answer.give(&[args.profile.into()], &text, json!({ "exchanges": described }))?;
    Ok(Verdict::Held)
}
