//! `ruim card diff`.

use crate::Verdict;
use crate::answer::AnswerArgs;
use ruim_card::FieldChange;
use serde_json::json;

#[derive(clap::Args)]
#[command(after_help = "The status is 1 if the cards differ. No secret is shown.\n\n\
    Example:\n  ruim card diff omh my.card")]
pub struct Args {
    #[arg(value_name = "CARD")]
    first: String,
    #[arg(value_name = "CARD")]
    second: String,
    #[command(flatten)]
    answer: AnswerArgs,
}

pub fn run(args: Args) -> anyhow::Result<Verdict> {
    let (first, second) = (super::load(&args.first)?, super::load(&args.second)?);
    let differences = first.differences(&second);
    let mut text: String = differences.iter().map(|line| format!("{line}\n")).collect();
    let mut fields = Vec::new();
    for file in first.files() {
        let changes = first.field_changes(&second, file.path);
        if !changes.is_empty() {
            text += &format!("\n{} {}\n", file.path, file.name);
        }
        for FieldChange { record, field, values } in changes {
            let place = record.map(|number| format!("record {number}, ")).unwrap_or_default();
            let [a, b] = values.each_ref().map(|value| value.as_deref().unwrap_or("absent"));
            text += &format!("  {place}{field}: {a} against {b}\n");
            let path = file.path.to_string();
            fields
                .push(json!({ "file": path, "record": record, "field": field, "values": values }));
        }
    }
    let document = json!({ "differences": differences, "fields": fields });
    args.answer.give(&[args.first.into(), args.second.into()], &text, document)?;
    Ok(Verdict::held_if(differences.is_empty()))
}
