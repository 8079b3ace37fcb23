//! Where every stage makes its checks and leaves what it saw.

use super::history::History;
use super::limits::{Bound, Limits, Measurement};
use super::{Character, Contacts, Observation, Tolerance};
use crate::{Rate, Side, WIRE_RULES, WireRule, trimmed};
use ruim_results::{BrokenLimit, Exchange, Finding, Label, LineCharacter, Severity};

/// Only the first findings of a rule carry a waveform, which is most of their size.
const SNIPPETS_PER_RULE: u64 = 20;

/// A stretch of time that a rule limits.
#[derive(Clone, Copy)]
pub struct Interval {
    pub rule: WireRule,
    pub culprit: Option<Side>,
    /// Its name in a message, such as "the error signal".
    pub what: &'static str,
    pub from: f64,
    pub to: f64,
    /// The clocks in an etu if the limit is stated in etu; `None` if it is stated in clocks.
    pub etu: Option<f64>,
}

impl Interval {
    pub fn length(&self) -> f64 {
        self.to - self.from
    }

    fn in_units(&self, clocks: f64) -> String {
        match self.etu {
            Some(etu) => format!("{} etu", trimmed(clocks / etu)),
            None => format!("{} clocks", trimmed(clocks)),
        }
    }

    fn in_both_units(&self, clocks: f64, knows_clock: bool) -> String {
        match self.etu.filter(|_| knows_clock) {
            Some(_) => format!("{} ({} clocks)", self.in_units(clocks), trimmed(clocks)),
            None => self.in_units(clocks),
        }
    }
}

/// What a timeline draws besides edges. Times are in clocks.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Details {
    pub characters: Vec<LineCharacter>,
    pub limits: Vec<BrokenLimit>,
}

pub struct Log {
    /// `None` unless they are wanted.
    pub details: Option<Details>,
    pub observations: Vec<Observation>,
    pub limits: Limits,
    pub history: History,
    pub tolerance: Tolerance,
    /// The time of the latest event.
    pub now: f64,
    /// The etu of the latest character, which sets the width of a snippet.
    pub etu: f64,
    /// The clocks are the card's own, so a message may give a time in clocks beside its etus.
    pub knows_clock: bool,
    /// The findings so far by rule, then errors and warnings.
    reported: [[u64; 2]; WIRE_RULES.len()],
    /// Those that count against `findings_per_rule`.
    limited: [[u64; 2]; WIRE_RULES.len()],
    findings_per_rule: u64,
}

impl Log {
    pub fn new(contacts: Contacts, tolerance: Tolerance, findings_per_rule: u64) -> Self {
        Self {
            details: None,
            observations: Vec::new(),
            limits: Limits::new(),
            history: History::new(contacts),
            tolerance,
            now: 0.0,
            etu: Rate::DEFAULT.clocks_per_etu(),
            knows_clock: true,
            reported: [[0; 2]; WIRE_RULES.len()],
            limited: [[0; 2]; WIRE_RULES.len()],
            findings_per_rule,
        }
    }

    pub fn renew_finding_limit(&mut self) {
        self.limited.fill([0; 2]);
    }

    pub fn push(&mut self, observation: Observation) {
        self.history.record_observation(&observation);
        self.observations.push(observation);
    }

    pub fn character(&mut self, character: Character, start: f64, etu: f64) {
        self.etu = etu;
        let mut kept = LineCharacter::default();
        (kept.time, kept.etu, kept.byte) = (start, etu, character.byte);
        (kept.sender, kept.parity_ok) = (character.sender, character.parity_ok);
        kept.refused = character.refused;
        self.history.record_character(kept);
        self.push(Observation::Character(character));
        if let Some(details) = &mut self.details {
            details.characters.push(kept);
        }
    }

    pub fn exchange(&mut self, command: Vec<u8>, response: Vec<u8>, from: f64, to: f64) {
        self.push(Observation::Exchange(Box::new(Exchange {
            command: command.into(),
            response: response.into(),
            cycle: Some(from as u64),
            cycles: Some((to - from).ceil() as u64),
            ..Exchange::default()
        })));
    }

    pub fn fragment(&mut self, from: f64, bytes: Vec<u8>) {
        if !bytes.is_empty() {
            self.push(Observation::Fragment { cycle: from as u64, bytes });
        }
    }

    /// Whether `length` is beyond doubt less than `limit`.
    pub fn is_under(&self, length: f64, limit: f64) -> bool {
        length < limit - self.tolerance.over(limit)
    }

    /// Whether `length` is beyond doubt more than `limit`.
    pub fn is_over(&self, length: f64, limit: f64) -> bool {
        length > limit + self.tolerance.over(limit)
    }

    /// Checks a lower limit, in clocks, and tells whether it held.
    pub fn at_least(&mut self, interval: Interval, limit: f64) -> bool {
        let held = !self.is_under(interval.length(), limit);
        self.measure(interval, Bound::Least, limit, held)
    }

    /// Checks an upper limit, in clocks, and tells whether it held.
    pub fn at_most(&mut self, interval: Interval, limit: f64) -> bool {
        let held = !self.is_over(interval.length(), limit);
        self.measure(interval, Bound::Most, limit, held)
    }

    /// Records a check whose outcome the caller has decided.
    pub fn measure(&mut self, interval: Interval, bound: Bound, limit: f64, held: bool) -> bool {
        let length = interval.length();
        let spare = if bound == Bound::Least { length - limit } else { limit - length };
        let (unit, scale) = interval.etu.map_or(("clocks", 1.0), |etu| ("etu", etu));
        let measurement = Measurement {
            unit,
            measured: length / scale,
            limit: limit / scale,
            margin: spare / scale,
        };
        self.limits.measure((interval.rule, bound, interval.culprit), held, measurement, spare);
        if !held {
            let word = if bound == Bound::Least { "least" } else { "most" };
            let knows_clock = self.knows_clock;
            self.report_interval(interval, (bound, limit), Severity::Error, || {
                format!("the {word} allowed is {}", interval.in_both_units(limit, knows_clock))
            });
        }
        held
    }

    /// Warns if an interval is shorter than `asker`, another standard, asks.
    pub fn advise_at_least(&mut self, interval: Interval, limit: f64, asker: &str) {
        if self.is_under(interval.length(), limit) {
            self.report_interval(interval, (Bound::Least, limit), Severity::Warning, || {
                format!(
                    "ISO/IEC 7816-3 allows that, but {asker} asks for {}",
                    interval.in_units(limit)
                )
            });
        }
    }

    /// Checks a condition at a moment, and tells whether it held.
    pub fn require(
        &mut self,
        held: bool,
        (rule, culprit, at): (WireRule, Option<Side>, f64),
        message: impl FnOnce() -> String,
    ) -> bool {
        self.limits.count(rule, Bound::Holds, held);
        if !held {
            let label = || Label { from: at, to: at, text: rule.id().into() };
            self.report(rule, Severity::Error, culprit, at, || (message(), label()));
        }
        held
    }

    /// Records a condition as broken.
    pub fn fail(&mut self, place: (WireRule, Option<Side>, f64), message: impl FnOnce() -> String) {
        self.require(false, place, message);
    }

    /// Records a condition as met.
    pub fn pass(&mut self, rule: WireRule) {
        self.limits.count(rule, Bound::Holds, true);
    }

    fn report_interval(
        &mut self,
        interval: Interval,
        (bound, limit): (Bound, f64),
        severity: Severity,
        allowed: impl FnOnce() -> String,
    ) {
        let Interval { rule, culprit, what, from, to, .. } = interval;
        let knows_clock = self.knows_clock;
        let is_listed = self.report(rule, severity, culprit, to, || {
            let text = interval.in_units(to - from);
            let length = interval.in_both_units(to - from, knows_clock);
            let message = format!("{what} is {length}; {}", allowed());
            (message, Label { from, to, text })
        });
        if is_listed {
            let mut broken = BrokenLimit::default();
            (broken.rule, broken.from, broken.to) = (rule.id().into(), from, to);
            (broken.limit, broken.is_least) = (limit, bound == Bound::Least);
            self.history.record_limit(&broken);
            if let Some(details) = &mut self.details {
                details.limits.push(broken);
            }
        }
    }

    /// Tells whether the finding is listed, or only counted.
    #[cold]
    fn report(
        &mut self,
        rule: WireRule,
        severity: Severity,
        culprit: Option<Side>,
        at: f64,
        describe: impl FnOnce() -> (String, Label),
    ) -> bool {
        let [count, limited] = [&mut self.reported, &mut self.limited]
            .map(|counts| &mut counts[rule as usize][severity as usize]);
        (*count, *limited) = (*count + 1, *limited + 1);
        if *limited > self.findings_per_rule {
            return false;
        }
        let (message, label) = describe();
        let snippet = (*count <= SNIPPETS_PER_RULE)
            .then(|| self.history.snippet(label, self.etu, self.now))
            .flatten();
        let finding = Finding::error(rule.id(), message).at_cycle(at as u64);
        self.push(Observation::Finding(Box::new(Finding {
            severity,
            culprit,
            snippet,
            ..finding
        })));
        true
    }
}
