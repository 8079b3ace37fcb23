//! The same test under other conditions: at another rate, under stress, or with rules waived.

use super::span::Span;
use super::{Action, Expectation, Fault, Operation, Step, Test};
use ruim_iso7816::{Atr, Convention, Rate};
use ruim_results::Waivers;
use ruim_text::hex;

impl Test {
    /// Errors of these rules become warnings.
    pub fn waive(&mut self, waivers: Waivers) {
        self.declared.waivers = waivers;
    }

    /// The rate and the protocol that its last `pps` line asks for.
    pub fn negotiates(&self) -> Option<(Rate, Option<u8>)> {
        self.steps.iter().rev().find_map(|step| match step.action {
            Action::Pps { rate, protocol, .. } => Some((rate, protocol)),
            _ => None,
        })
    }

    /// This test with a PPS to `rate` after each reset, in place of its own.
    pub fn negotiating(&self, rate: Rate) -> Self {
        let protocol = self.negotiates().and_then(|(_, protocol)| protocol);
        let (mut steps, mut is_due) = (Vec::new(), true);
        for step in &self.without_pps().steps {
            if matches!(step.action, Action::Command { .. }) && std::mem::take(&mut is_due) {
                let action = Action::Pps { rate, protocol, expected: None };
                steps.push(Step::plain(step.origin.clone(), action));
            }
            is_due |= step.cut.is_some()
                || matches!(step.action, Action::Reset { .. } | Action::PowerLoss);
            steps.push(step.clone());
        }
        Self { steps, ..self.clone() }
    }

    /// This test on a card whose ATR sets `rate`, so that it needs no PPS.
    pub fn in_specific_mode(&self, rate: Rate) -> Result<Self, String> {
        let own = Atr::parse(self.profile.atr());
        let protocol = self.negotiates().and_then(|(_, protocol)| protocol);
        let protocol = protocol.unwrap_or(own.initial_protocol());
        let ts = own.convention().unwrap_or(Convention::Direct).ts();
        let mut atr = vec![ts, 0x90, rate.code().unwrap_or(0), 0x10 | protocol, protocol];
        if protocol != 0 {
            atr.push(atr[1..].iter().fold(0, |tck, byte| tck ^ byte));
        }
        let mut test = Self { personalised: true, ..self.without_pps() };
        test.profile
            .set("atr", &hex::upper(&atr), "".as_ref())
            .map_err(|error| error.to_string())?;
        test.written_for = test.profile.clone();
        for step in &mut test.steps {
            if let Action::Reset { expected, .. } = &mut step.action {
                *expected = None;
            }
        }
        Ok(test)
    }

    fn without_pps(&self) -> Self {
        let steps = self.steps.iter().filter(|step| !matches!(step.action, Action::Pps { .. }));
        Self { steps: steps.cloned().collect(), ..self.clone() }
    }

    /// This test with these faults, each as it follows the word `fault`, on every command that has
    /// none of its own. Findings of the `allowed` rules are dropped. `None` if it has no such command.
    pub fn stressed(
        &self,
        faults: &[String],
        allowed: &[&'static str],
    ) -> Result<Option<Self>, String> {
        let parsed = faults.iter().map(|text| Fault::parse(Span { offset: 0, text }));
        let faults: Vec<Fault> = parsed.collect::<Result<_, _>>().map_err(|error| error.message)?;
        let allow =
            |&rule| Expectation { rule, culprit: None, names_side: false, is_required: false };
        let (mut test, mut is_stressed) = (self.clone(), false);
        for step in &mut test.steps {
            let is_plain = step.faults.is_empty() && step.cut.is_none();
            let has_commands = matches!(
                step.action,
                Action::Command { .. } | Action::Direct { operation: Operation::Listen(_), .. }
            );
            if is_plain && has_commands {
                (step.faults, step.within, is_stressed) = (faults.clone(), None, true);
            }
            step.expects.extend(allowed.iter().map(allow));
        }
        Ok(is_stressed.then_some(test))
    }
}
