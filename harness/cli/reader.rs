//! The options of `--target pcsc`.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use ruim_reader::{Guard, RealCard, Risk};
use std::io::Write;

#[derive(clap::Args, Clone, Debug, Default, PartialEq)]
pub struct ReaderArgs {
    /// For pcsc: the reader's name or a part of it [default: the one with a card]
    #[arg(long, value_name = "NAME")]
    reader: Option<String>,
    /// For pcsc: send commands that can change or ruin the card in these ways
    #[arg(long, value_name = "RISK", value_delimiter = ',', ignore_case = true, value_parser = risk())]
    allow: Vec<Risk>,
    /// For pcsc: present a PIN or unblock code even if a mistake would block it
    #[arg(long)]
    allow_last_try: bool,
    /// For pcsc: let --allow reach a card whose ICCID is not that of your own profile
    #[arg(long)]
    allow_other_card: bool,
}

fn risk() -> impl TypedValueParser<Value = Risk> {
    PossibleValuesParser::new(Risk::ALL.map(Risk::name)).try_map(|word| {
        Risk::ALL.into_iter().find(|risk| word.eq_ignore_ascii_case(risk.name())).ok_or("unknown")
    })
}

fn announce(card: &str) {
    let _ = writeln!(std::io::stderr(), "{card}");
}

impl ReaderArgs {
    pub fn open(&self) -> anyhow::Result<RealCard> {
        let guard = Guard { allowed: self.allow.clone(), last_try: self.allow_last_try };
        let card = RealCard::open(self.reader.as_deref(), guard)?;
        Ok(card.with_any_iccid(self.allow_other_card).announcing(announce))
    }

    pub fn allows(&self, risk: Risk) -> bool {
        self.allow.contains(&risk)
    }

    /// These options again, but for the last try, which is never spent on a pasted command.
    pub fn words(&self) -> Vec<String> {
        let reader = self.reader.iter().map(|name| ["--reader".into(), name.clone()]);
        let allowed = self.allow.iter().map(|risk| ["--allow".into(), risk.name().into()]);
        let other = self.allow_other_card.then(|| "--allow-other-card".into());
        reader.chain(allowed).flatten().chain(other).collect()
    }
}
