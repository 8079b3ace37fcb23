//! What `ruim cave` found, and the runs of the core that led there.

use ruim_cave::{CaveEngine, EngineFault, RoundTrace, Rounds, Software, State};
use ruim_text::hex;
use serde_json::{Map, Value, json};

/// An engine that remembers its runs, and the results to show after them.
#[derive(Default)]
pub struct Report {
    runs: Vec<(State, Rounds)>,
    results: Vec<(&'static str, Value)>,
}

impl CaveEngine for Report {
    fn run(&mut self, state: State, rounds: Rounds) -> Result<State, EngineFault> {
        self.runs.push((state, rounds));
        Software.run(state, rounds)
    }
}

impl Report {
    pub fn add(&mut self, name: &'static str, value: impl Into<Value>) {
        self.results.push((name, value.into()));
    }

    /// A traced run is a vector's `cave` line after comments, so that it can be pasted into one.
    pub fn text(&self, with_trace: bool) -> String {
        let mut text = String::new();
        for &(start, rounds) in self.runs.iter().filter(|_| with_trace) {
            text += &format!("# start    {start}\n");
            for (number, round) in numbered(start, rounds) {
                let (state, probes, give_ups) = (round.state, round.probes(), round.give_ups());
                let note = if give_ups == 0 { "".into() } else { format!(" give-ups={give_ups}") };
                text += &format!("# round {number}  {state} probes={probes}{note}\n");
            }
            let (count, end) = (rounds.count(), Software::core(start, rounds));
            text += &format!("cave rounds={count} {start} => {end}\n\n");
        }
        for (name, value) in &self.results {
            text += &format!("{name}: {}\n", value.as_str().map_or(value.to_string(), Into::into));
        }
        text
    }

    pub fn json(&self, with_trace: bool) -> Value {
        let mut document = object(self.results.iter().cloned());
        let run = |&(start, rounds): &(State, Rounds)| {
            let rounds: Vec<_> = numbered(start, rounds).map(round_json).collect();
            json!({ "start": object(parts(start)), "rounds": rounds })
        };
        if with_trace {
            document["runs"] = self.runs.iter().map(run).collect();
        }
        document
    }
}

pub fn parts(State { regs, lfsr, off1, off2 }: State) -> [(&'static str, Value); 4] {
    [("regs", &regs[..]), ("lfsr", &lfsr.to_be_bytes()), ("off1", &[off1]), ("off2", &[off2])]
        .map(|(name, bytes)| (name, hex::upper(bytes).into()))
}

fn numbered(start: State, rounds: Rounds) -> impl Iterator<Item = (u8, RoundTrace)> {
    (0..rounds.count()).rev().zip(ruim_cave::trace(start, rounds))
}

fn round_json((number, round): (u8, RoundTrace)) -> Value {
    let searches = round.searches.map(|pair| pair.map(|search| search.probes));
    let counts = [
        ("round", number.into()),
        ("probes", round.probes().into()),
        ("give_ups", round.give_ups().into()),
        ("searches", json!(searches)),
    ];
    object(parts(round.state).into_iter().chain(counts))
}

fn object(entries: impl IntoIterator<Item = (&'static str, Value)>) -> Value {
    entries.into_iter().map(|(name, value)| (name.into(), value)).collect::<Map<_, _>>().into()
}
