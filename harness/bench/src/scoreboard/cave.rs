//! Follows the CAVE core: its state after every round, and the cycle of that round.

use super::{Event, Observer, Results};
use crate::apb::Access;
use crate::checks::Check;
use crate::registers::cave::{self, BUSY, FIXED_LATENCY, ROUNDS8, START, STATE, ZEROIZE};
use crate::registers::{self, CAVE_CTRL, CAVE_REGS0, CAVE_STATUS};
use crate::target::Evidence;
use crate::vector::cave_fields;
use ruim_cave::{MAX_PROBES, RoundTrace, Rounds, State};
use ruim_text::hex;
use std::collections::VecDeque;

/// A round that the core has yet to show.
struct Round {
    number: usize,
    state: State,
    cycle: u64,
}

pub struct CaveScoreboard {
    /// What the state registers hold once the core is idle.
    words: [u32; 6],
    expected: VecDeque<Round>,
    /// Only the first round of a run that differs is reported.
    diverged: bool,
    /// The cycle of the latest zeroisation. A round that ended just before it is seen just after.
    zeroised: Option<u64>,
    exact_timing: bool,
    /// If the run has fixed latency, the cycle of its start and whether it has eight rounds.
    fixed_run: Option<(u64, bool)>,
    /// The clocks that the first such run of four rounds took, and of eight.
    fixed_clocks: [Option<u64>; 2],
    runs: u64,
    searches: Searches,
}

/// For the low and the high search, how often each number of probes was needed. Index 0 counts give-ups.
pub struct Searches(pub [[u64; MAX_PROBES as usize + 1]; 2]);

impl Default for Searches {
    fn default() -> Self {
        Self([[0; MAX_PROBES as usize + 1]; 2])
    }
}

impl Searches {
    pub fn count(&mut self, round: &RoundTrace) {
        for (half, search) in round.searches.iter().flat_map(|pair| (0..2).zip(pair)) {
            self.0[half][if search.gave_up { 0 } else { usize::from(search.probes) }] += 1;
        }
    }
}

/// Two lines for each field in which the RTL's state differs from the software's.
pub fn differences(rtl: State, software: State) -> String {
    let fields = cave_fields(rtl).into_iter().zip(cave_fields(software));
    let lines =
        fields.filter(|(rtl, software)| rtl != software).map(|((name, rtl), (_, software))| {
            format!(
                "\n{name}: RTL      {}\n      software {}",
                hex::upper(&rtl),
                hex::upper(&software)
            )
        });
    lines.collect()
}

/// The latency model: a clock for each probe, and one to rotate and permute.
fn clocks(round: &RoundTrace, fixed_latency: bool) -> u64 {
    let probes = round
        .searches
        .as_flattened()
        .iter()
        .map(|search| if fixed_latency { MAX_PROBES } else { search.probes });
    probes.map(u64::from).sum::<u64>() + 1
}

impl Observer for CaveScoreboard {
    fn see(&mut self, cycle: u64, event: Event<'_>, results: &mut Results) {
        match event {
            Event::Reset { .. } => self.reset(),
            Event::Access(access) if !access.refused && access.address >= CAVE_REGS0 => {
                self.access(access, cycle, results)
            }
            Event::Round(state) => self.round(state, cycle, results),
            _ => {}
        }
    }

    fn measure(&self, evidence: &mut Evidence) {
        (evidence.cave_runs, evidence.activity.searches) = (self.runs, Some(self.searches.0));
    }
}

impl CaveScoreboard {
    pub fn new(exact_timing: bool) -> Self {
        Self {
            words: [0; 6],
            expected: VecDeque::new(),
            diverged: false,
            zeroised: None,
            exact_timing,
            fixed_run: None,
            fixed_clocks: [None; 2],
            runs: 0,
            searches: Searches::default(),
        }
    }

    fn reset(&mut self) {
        self.words = [0; 6];
        self.expected.clear();
        self.diverged = false;
    }

    /// Takes an access that was not refused, and ended at `cycle`.
    fn access(&mut self, access: Access, cycle: u64, results: &mut Results) {
        let word = STATE.iter().position(|&address| address == access.address);
        match (access.address, access.write, word) {
            (CAVE_CTRL, true, _) if access.value & ZEROIZE != 0 => {
                self.reset();
                self.zeroised = Some(cycle);
            }
            (CAVE_CTRL, true, _) if access.value & START != 0 => {
                self.expect_idle(cycle, results);
                self.start(access.value, cycle);
            }
            (CAVE_STATUS, false, _) if access.value & BUSY == 0 => self.expect_idle(cycle, results),
            (_, true, Some(word)) => {
                self.expect_idle(cycle, results);
                self.words[word] = access.value;
                self.words = cave::words(cave::state(self.words));
            }
            (_, false, Some(word)) => {
                self.expect_idle(cycle, results);
                results.compare(
                    self.diverged || access.value == self.words[word],
                    Check::CaveState,
                    cycle,
                    || {
                        let name = registers::name(access.address);
                        format!(
                            "{name} reads {:08X}, and the software has {:08X}",
                            access.value, self.words[word]
                        )
                    },
                );
            }
            _ => {}
        }
    }

    fn start(&mut self, control: u32, mut cycle: u64) {
        let rounds = if control & ROUNDS8 != 0 { Rounds::Eight } else { Rounds::Four };
        self.fixed_run = (control & FIXED_LATENCY != 0).then_some((cycle, rounds == Rounds::Eight));
        let trace = ruim_cave::trace(cave::state(self.words), rounds);
        for (round, number) in trace.iter().zip((0..trace.len()).rev()) {
            cycle += clocks(round, control & FIXED_LATENCY != 0);
            self.expected.push_back(Round { number, state: round.state, cycle });
            self.words = cave::words(round.state);
            self.searches.count(round);
        }
        self.diverged = false;
    }

    fn expect_idle(&mut self, cycle: u64, results: &mut Results) {
        if let Some(round) = self.expected.front() {
            let message =
                format!("the core is idle, and its trace port never showed round {}", round.number);
            results.fail(Check::CaveLatency, cycle, message);
            self.expected.clear();
        }
    }

    /// Takes the state that the trace port showed from `cycle`.
    fn round(&mut self, state: State, cycle: u64, results: &mut Results) {
        let Some(round) = self.expected.pop_front() else {
            if !self.diverged && self.zeroised.is_none_or(|zeroised| cycle >= zeroised) {
                results.fail(
                    Check::CaveLatency,
                    cycle,
                    "the trace port shows a round, and no run is under way".into(),
                );
                self.diverged = true;
            }
            return;
        };
        self.runs += u64::from(self.expected.is_empty());
        if self.diverged {
            return;
        }
        let on_time = !self.exact_timing || cycle == round.cycle;
        self.diverged = state != round.state || !on_time;
        results.compare(state == round.state, Check::CaveState, cycle, || {
            format!(
                "the state after round {} differs{}",
                round.number,
                differences(state, round.state)
            )
        });
        if self.exact_timing && state == round.state {
            results.compare(on_time, Check::CaveLatency, cycle, || {
                format!(
                    "round {} ended at cycle {cycle}, and the latency model says {}",
                    round.number, round.cycle
                )
            });
        }
        if !self.exact_timing && self.expected.is_empty() {
            self.check_latency_is_fixed(cycle, results);
        }
    }

    /// A user's core may take as long as it likes, but in fixed-latency mode always equally long.
    fn check_latency_is_fixed(&mut self, end: u64, results: &mut Results) {
        let Some((start, eight)) = self.fixed_run else { return };
        let clocks = end.saturating_sub(start);
        let first = *self.fixed_clocks[usize::from(eight)].get_or_insert(clocks);
        results.compare(clocks == first, Check::CaveLatency, end, || {
            format!("a run with fixed latency took {clocks} clocks, and an earlier one {first}")
        });
    }
}
