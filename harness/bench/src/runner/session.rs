//! Takes a test through its lines, and makes the comparisons of the card and standard checks.

pub mod dialogue;

use super::foreign::offer::{self, Substitute};
use super::ledger::Ledger;
use super::reference::Reference;
use super::{Execution, Runner, contacts, difference, ports, read_back, verdict};
use crate::capabilities::Control;
use crate::checks::Check;
use crate::halt::{Aborted, Halt};
use crate::target::{Evidence, Target, or_decline};
use crate::vector::{
    Action, Duration, Expectation, Listen, Operation, Pattern, Step, Test, cave_fields,
};
use ruim_card::Describer;
use ruim_iso7816::{Atr, Observation};
use ruim_results::{Exchange, Field, Finding, Side, TestRecord, TestResult};
use ruim_text::hex;
use std::collections::HashMap;

/// No line of such a test waits for a protocol's long times, so a design that hangs is told sooner.
const BUDGET_WITHOUT_PROTOCOL: u64 = 4_000_000;

const SETTLING_ETUS: u64 = 16;

/// Where the card stands between two lines.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Power {
    Off,
    /// A `cut` has left RST low.
    InReset,
    Ready,
}

/// Whether a test goes on after a line.
enum Next {
    Line,
    End,
    Skip(String),
}

pub struct Session<'a> {
    runner: &'a Runner,
    test: &'a Test,
    target: &'a mut dyn Target,
    reference: Reference,
    ledger: Ledger<'a>,
    result: TestRecord,
    /// Findings of the present line.
    pending: Vec<Finding>,
    /// The first exchange since the latest reset.
    first_exchange: usize,
    power: Power,
    budget: u64,
    /// Why the test cannot pass, though it may still fail.
    inconclusive: Option<String>,
    /// The values that `@` has kept, in hex.
    kept: HashMap<String, String>,
}

impl<'a> Session<'a> {
    pub fn new(runner: &'a Runner, test: &'a Test, target: &'a mut dyn Target) -> Self {
        Self {
            runner,
            test,
            reference: Reference::new(test, target.capabilities().reference_logic),
            ledger: Ledger::new(
                test.declared.waivers.clone(),
                target.capabilities().terminal.map(|_| Side::Card),
            ),
            target,
            result: test.blank_result().into(),
            pending: Vec::new(),
            first_exchange: 0,
            power: Power::Off,
            budget: runner.budget,
            inconclusive: None,
            kept: HashMap::new(),
        }
    }

    pub fn run(mut self) -> Result<Execution, Aborted> {
        let ending = self.run_lines();
        // Waves are closed even when the run is interrupted.
        let evidence = self.target.finish();
        let skipped = ending?.or(self.inconclusive.take());
        let evidence = match evidence {
            Err(Halt::Aborted(reason)) => return Err(Aborted(reason)),
            evidence => evidence.unwrap_or_default(),
        };
        self.target.end_line(true).into_iter().for_each(|finding| self.ledger.file(finding));
        Ok(self.outcome(evidence, skipped))
    }

    /// Returns the reason if the target declined a line.
    fn run_lines(&mut self) -> Result<Option<String>, Aborted> {
        if self.test.declared.has_no_protocol {
            self.budget = self.budget.min(BUDGET_WITHOUT_PROTOCOL);
            if let Err(Halt::Declined(reason)) = self.target.operate(&Operation::DropProtocol) {
                return Ok(Some(reason));
            }
        }
        for written in &self.test.steps {
            match self.run_line(written)? {
                Next::Line => {}
                Next::End => return Ok(None),
                Next::Skip(reason) => return Ok(Some(reason)),
            }
        }
        self.target.begin_line(&[], None, self.budget);
        let outcome = match self.runs_by_itself() {
            true => self.target.operate(&Operation::Listen(Listen::Clocks(0))).map(drop),
            false => self
                .let_line_settle()
                .and_then(|()| self.read_back())
                .and_then(|()| self.target.power_off()),
        };
        self.compare_stores();
        self.conclude(None, outcome).map(|_| None)
    }

    fn run_line(&mut self, written: &'a Step) -> Result<Next, Aborted> {
        self.target.note_line(written.origin.line());
        self.ledger.begin(written, self.target.cycle().unwrap_or(0));
        let filled = self.with_kept_values(written);
        let step = filled.as_ref().map_or(written, |step| step.as_ref().unwrap_or(written));
        let outcome = match &filled {
            Err(halt) => Err(halt.clone()),
            Ok(_) => self.power_up(step).and_then(|()| self.perform_in_time(step)),
        };
        self.conclude(Some(step), outcome)
    }

    fn runs_by_itself(&self) -> bool {
        self.target.capabilities().terminal == Some(Control::Itself)
    }

    /// The UART's model cannot judge what happens just before a reset, so a test ends later.
    fn let_line_settle(&mut self) -> Result<(), Halt> {
        if self.test.declared.has_no_protocol && self.power == Power::Ready {
            self.target.operate(&Operation::WaitEtus(SETTLING_ETUS))?;
        }
        Ok(())
    }

    /// The step as it is to be performed, if that differs from how it was parsed.
    fn with_kept_values(&self, step: &Step) -> Result<Option<Step>, Halt> {
        if !step.uses_kept_values() {
            return Ok(None);
        }
        match step.filled(|name| self.kept.get(name).cloned()) {
            Some(filled) => filled.map(Some).map_err(|message| Check::Vector.halt(message)),
            None => {
                Err(Halt::Declined("it needs a value that an earlier line could not keep".into()))
            }
        }
    }

    /// Whether the bytes are as expected. Keeps those that the pattern names.
    fn meets(&mut self, expected: &Pattern, actual: &[u8]) -> bool {
        self.result.comparisons.standard += 1;
        for (name, value) in expected.kept(actual) {
            match value {
                Some(value) => self.kept.insert(name.into(), hex::upper(value)),
                None => self.kept.remove(name),
            };
        }
        expected.matches(actual)
    }

    /// A command is timed from its first start edge to the end of its response, and any other line whole.
    fn perform_in_time(&mut self, step: &Step) -> Result<(), Halt> {
        let Some(limit) = step.within else { return self.perform(step) };
        let (start, rate) = (self.target.cycle(), self.target.rate());
        self.perform(step)?;
        let taken = match step.action {
            Action::Command { .. } => self.result.exchanges.last().and_then(|last| last.cycles),
            _ => self.target.cycle().zip(start).map(|(end, start)| end - start),
        };
        let (Some(taken), Some(rate)) = (taken, rate) else {
            self.inconclusive
                .get_or_insert("`within` needs a clock, and the rest of it held".into());
            return Ok(());
        };
        let (most, unit, clocks_each) = match limit {
            Duration::Clocks(most) => (most, "clocks", 1.0),
            Duration::Etus(most) => (most, "etu", rate.clocks_per_etu()),
        };
        self.result.comparisons.standard += 1;
        if taken as f64 > (most as f64 * clocks_each).ceil() {
            let taken = (taken as f64 / clocks_each * 100.0).ceil() / 100.0;
            let message = format!("this line took {taken} {unit}, and may take {most}");
            self.pending.push(Check::Within.error(message));
        }
        Ok(())
    }

    /// Gives the card the reset that a line implies.
    fn power_up(&mut self, step: &Step) -> Result<(), Halt> {
        let needs_card = !matches!(
            step.action,
            Action::Reset { .. }
                | Action::PowerLoss
                | Action::Budget(_)
                | Action::Firmware(_)
                | Action::Pin { .. }
        );
        if self.runs_by_itself()
            && matches!(step.action, Action::Direct { operation: Operation::Listen(_), .. })
        {
            self.power = Power::Ready;
        }
        if needs_card && self.power != Power::Ready {
            self.target.begin_line(&[], None, self.budget);
            self.reset(self.power == Power::InReset, None)?;
        }
        Ok(())
    }

    fn perform(&mut self, step: &Step) -> Result<(), Halt> {
        or_decline(|| self.target.begin_line(&step.faults, step.cut, self.budget))?;
        if let Some(atr) = self.result.atrs.last().filter(|_| self.is_a_users_whole_card())
            && let Some(Substitute { rate, message }) = offer::fit(step, &Atr::parse(atr))?
        {
            self.pending.push(Check::PpsDeclined.warning(message));
            return rate.map_or(Ok(()), |rate| self.target.pps(rate, None).map(drop));
        }
        match &step.action {
            Action::Reset { warm, expected } => {
                self.reset(*warm && self.power != Power::Off, expected.as_ref())?
            }
            Action::Command { bytes, expected } => self.command(bytes, expected.as_ref())?,
            Action::Pps { rate, protocol, expected } => {
                if let Some(response) = self.target.pps(*rate, *protocol)? {
                    self.compare_expected("the PPS response", &response, expected.as_ref());
                }
            }
            Action::Cave { run, expected } => {
                let fields = cave_fields(self.target.cave(*run)?);
                for (name, bytes) in fields {
                    let pattern =
                        expected.iter().find(|(of, _)| *of == name).map(|(_, pattern)| pattern);
                    self.compare_expected(name, &bytes, pattern);
                }
            }
            Action::Direct { operation, expected } => {
                let bytes = self.target.operate(operation)?;
                self.compare_expected("the result", &bytes, expected.as_ref());
            }
            Action::Pin { name, value } => ports::set(self.target, name, *value)?,
            Action::Check { name, expected } => {
                let bytes = ports::get(self.target, name)?;
                let length = expected.lengths().flatten().fold(bytes.len(), usize::max);
                let padded = [vec![0; length - bytes.len()], bytes].concat();
                let expected = expected.clone().widened(length);
                self.compare_expected(&format!("`{name}`"), &padded, Some(&expected));
            }
            Action::Proactive(command) => {
                or_decline(|| self.target.queue_proactive(command))?;
                self.reference.queue_proactive(command);
            }
            Action::PowerLoss => {
                self.power = Power::Off;
                self.note_power_loss();
                self.target.power_off()?;
            }
            Action::Budget(budget) => self.budget = *budget,
            Action::Firmware(setting) => or_decline(|| self.target.set_firmware(*setting))?,
        }
        Ok(())
    }

    fn is_a_users_whole_card(&self) -> bool {
        let target = self.target.capabilities();
        target.contacts && !target.reference_logic
    }

    fn reset(&mut self, warm: bool, expected: Option<&Pattern>) -> Result<(), Halt> {
        if !warm && self.power != Power::Off {
            self.note_power_loss();
        }
        self.reference.reset();
        self.first_exchange = self.result.exchanges.len();
        let atr = self.target.reset(warm)?;
        self.power = Power::Ready;
        self.compare_expected("the ATR", &atr, expected);
        if atr.is_empty() {
            return Ok(());
        }
        // The ATR of any other card is its issuer's choice.
        if self.runner.reference && self.target.capabilities().personalised {
            self.result.comparisons.card += 1;
            let reference = self.reference.card().atr();
            if atr != reference {
                let message = format!(
                    "the ATR is {}, and the reference card's {}",
                    hex::upper(&atr),
                    hex::upper(reference)
                );
                let cycle = contacts::wrong_byte(self.target, &atr, reference, false);
                self.pending.push(Finding { cycle, ..Check::CardAtr.error(message) });
            }
        }
        self.note_atr(atr);
        Ok(())
    }

    fn note_atr(&mut self, atr: Vec<u8>) {
        self.first_exchange = self.result.exchanges.len();
        self.result.atrs.push(atr.into());
        if self.first_exchange > 0 {
            let earlier = self.result.atrs.len() - 1;
            self.result.atr_places.resize(earlier, 0);
            self.result.atr_places.push(self.first_exchange);
        }
    }

    fn command(&mut self, command: &[u8], expected: Option<&Pattern>) -> Result<(), Halt> {
        let protocol = self.target.protocol();
        if self.runner.reference
            && protocol == 0
            && let Some(message) = self.reference.misdirection(command)
        {
            return Err(Check::Vector.halt(message));
        }
        let exchange = self.target.transmit(command).inspect_err(|halt| match halt {
            Halt::Cut { answering } => self.reference.cut_off(command, protocol, *answering),
            Halt::NoResponse(_) => self.reference.cut_off(command, protocol, false),
            _ => {}
        })?;
        let response = &exchange.response;
        let mut agrees = self.runner.reference;
        if self.runner.reference {
            self.result.comparisons.card += 1;
            if let Err(mismatch) = self.reference.follow(command, protocol, response) {
                agrees = false;
                let heading = format!(
                    "the response differs from the reference card's\ncard       {response}\nreference  {}",
                    hex::upper(&mismatch.reference)
                );
                self.report_difference(
                    Check::CardResponse,
                    heading,
                    &exchange,
                    &mismatch.reference,
                );
            }
        }
        if let Some(expected) = expected {
            let met = self.meets(expected, response);
            if !met && agrees && self.reference.excuses(expected) {
                self.inconclusive.get_or_insert(format!(
                    "it expects {expected}, where this card may answer {response}: that depends on \
                     its issuer, its random numbers or an earlier test"
                ));
            } else if !met {
                let heading = format!(
                    "the response differs from the vector's\ncard      {response}\nexpected  {expected}"
                );
                self.report_difference(
                    Check::ExpectedValue,
                    heading,
                    &exchange,
                    &expected.nearest(response),
                );
            }
        }
        self.result.exchanges.push(exchange);
        self.reference.lost().map_or(Ok(()), |reason| Err(Halt::Declined(reason.into())))
    }

    fn report_difference(
        &mut self,
        check: Check,
        heading: String,
        exchange: &Exchange,
        wanted: &[u8],
    ) {
        let [actual_fields, wanted_fields] =
            [&*exchange.response, wanted].map(|response| self.decode(&exchange.command, response));
        let lines =
            difference::lines(&exchange.response, wanted, Some((&actual_fields, &wanted_fields)));
        let in_a_block = self.target.protocol() == 1;
        let cycle = contacts::wrong_byte(self.target, &exchange.response, wanted, in_a_block);
        self.pending.push(Finding {
            decoded: Some(actual_fields),
            cycle,
            ..check.error(heading + &lines)
        });
    }

    /// Decodes the next exchange in the light of those before it.
    fn decode(&self, command: &[u8], response: &[u8]) -> Field {
        let mut describer = Describer::new(self.test.profile.edition());
        for earlier in &self.result.exchanges[self.first_exchange..] {
            describer.next(&earlier.command, &earlier.response);
        }
        describer.next(command, response)
    }

    fn compare_expected(&mut self, what: &str, actual: &[u8], expected: Option<&Pattern>) {
        let Some(expected) = expected else { return };
        if !self.meets(expected, actual) {
            let lines = difference::lines(actual, &expected.nearest(actual), None);
            let message = format!(
                "{what} differs from the vector's\ncard      {}\nexpected  {expected}{lines}",
                hex::upper(actual)
            );
            self.pending.push(Check::ExpectedValue.error(message));
        }
    }

    /// A failed test has told enough, and an ATR that is wrong on purpose would be blamed again.
    fn read_back(&mut self) -> Result<(), Halt> {
        let is_due = self.runner.reference
            && self.is_a_users_whole_card()
            && self.target.capabilities().personalised
            && self.test.commands().next().is_some()
            && !self.ledger.has_failed()
            && Atr::parse(self.test.profile.atr()).faults().is_empty();
        if !is_due {
            return Ok(());
        }
        self.result.comparisons.card += 1;
        read_back::compare(self.test, self.target, &mut self.reference, self.budget)
    }

    /// Warns, once in a test, if cutting the power has made the card forget nothing.
    fn note_power_loss(&mut self) {
        let mut findings = self.ledger.findings().iter().chain(&self.pending);
        if self.target.capabilities().keeps_state_unpowered
            && !findings.any(|finding| finding.rule == Check::StateKept.id())
        {
            self.pending.push(Check::StateKept.warning(
                "the power was cut, and the card's state was kept; \
                 list what outlives VCC under `nonvolatile` in the design file",
            ));
        }
    }

    fn compare_stores(&mut self) {
        let Some(card) = self
            .target
            .card()
            .filter(|_| self.runner.reference && !self.result.exchanges.is_empty())
        else {
            return;
        };
        self.result.comparisons.card += 1;
        let differences = self.reference.differences(&card);
        if !differences.is_empty() {
            let message = format!(
                "at the end of the test the card differs from the reference card\n{}",
                differences.join("\n")
            );
            self.pending.push(Check::CardStore.error(message));
        }
    }

    /// Files a line's findings, and decides what follows it.
    fn conclude(
        &mut self,
        step: Option<&Step>,
        outcome: Result<(), Halt>,
    ) -> Result<Next, Aborted> {
        if matches!(outcome, Err(Halt::Cut { .. })) && step.is_some_and(Step::cuts_power) {
            self.note_power_loss();
        }
        for observation in self.target.take_heard() {
            match observation {
                Observation::Atr { atr, .. } => self.note_atr(atr.bytes().into()),
                Observation::Exchange(exchange) => self.result.exchanges.push(*exchange),
                _ => {}
            }
        }
        let mut findings = self.target.end_line(outcome.is_ok());
        let card_is_blamed = step.is_some_and(Step::has_card_faults)
            || (findings.iter())
                .filter(|finding| !self.ledger.waivers.covers(&finding.rule))
                .any(|finding| finding.is_error() && finding.culprit == Some(Side::Card));
        findings.append(&mut self.pending);
        let (mut next, lost) = (Next::Line, matches!(outcome, Err(Halt::NoResponse(_))));
        match outcome {
            Ok(()) if step.is_some_and(|step| self.atr_was_too_short(step, &findings)) => {
                findings.retain(|finding| finding.rule != Check::Vector.id());
                next = Next::Skip("the card's ATR is too short for its `fault` or `cut`".into());
            }
            Ok(()) => {}
            Err(Halt::Aborted(reason)) => return Err(Aborted(reason)),
            Err(Halt::Declined(reason)) => next = Next::Skip(reason),
            Err(Halt::Cut { .. }) => {
                let keeps_power = step.is_some_and(|step| step.cut.is_some() && !step.cuts_power());
                self.power = if keeps_power { Power::InReset } else { Power::Off };
            }
            Err(Halt::NoResponse(message)) => {
                self.power = Power::Off;
                // If a rule has already told what the card did, this adds nothing.
                if !card_is_blamed || step.is_some_and(Step::has_expected_value) {
                    findings.push(Check::NoResponse.error(message));
                }
            }
            Err(Halt::Failed(finding)) => {
                // The lines after it go unrun, so a waiver or an `allow` cannot make the test pass.
                let is_asked =
                    |expected: &Expectation| expected.is_required && expected.rule == finding.rule;
                next = match step.is_some_and(|step| step.expects.iter().any(is_asked)) {
                    true => Next::End,
                    false => Next::Skip(format!("it could not go on after `{}`", finding.rule)),
                };
                findings.push(*finding);
            }
        }
        for mut finding in findings {
            finding.cycle = finding.cycle.or(self.target.cycle());
            if let (None, Some(Action::Command { bytes, .. })) =
                (&finding.decoded, step.map(|step| &step.action))
            {
                finding.decoded = Some(ruim_card::describe(bytes, &[]));
            }
            self.ledger.file(finding);
        }
        contacts::keep_around(self.ledger.findings(), self.target, &mut self.result.stretches);
        let stops = self.ledger.is_full()
            || self.ledger.has_failed() && (lost || self.runner.stop_at_error);
        Ok(if stops { Next::End } else { next })
    }

    fn atr_was_too_short(&self, step: &Step, findings: &[Finding]) -> bool {
        matches!(step.action, Action::Reset { .. })
            && self.is_a_users_whole_card()
            && findings.iter().any(|finding| finding.rule == Check::Vector.id())
    }

    fn outcome(mut self, evidence: Evidence, skipped: Option<String>) -> Execution {
        let mut result = self.result;
        let expectations;
        (result.findings, expectations) = self.ledger.close();
        if self.test.declared.has_no_protocol {
            // The UART's model reports last, and often the cause of all that came before.
            result.findings.sort_by_key(|finding| finding.cycle);
        }
        contacts::keep_around(&result.result.findings, self.target, &mut result.stretches);
        result.outline = self.target.monitor().map(|monitor| monitor.outline());
        result.comparisons.standard += expectations;
        result.comparisons.wire = evidence.wire_comparisons;
        result.comparisons.blocks = evidence.block_comparisons;
        (result.cave_runs, result.margins) = (evidence.cave_runs, evidence.margins);
        // A limit that was broken with no finding was broken on purpose.
        let TestResult { margins, findings, .. } = &mut *result;
        margins.retain(|least| {
            least.margin >= 0.0 || findings.iter().any(|finding| finding.rule == least.rule)
        });
        let side = self.target.capabilities().terminal.map_or(Side::Card, |_| Side::Terminal);
        result.margins_of = (!result.margins.is_empty()).then_some(side);
        result.waived = self.ledger.waivers.used();
        result.cycles = self.target.cycle().unwrap_or(0);
        verdict::decide(&mut result, skipped, self.test.declared.xfail.as_deref());
        Execution {
            record: self.test.note_untested(result),
            activity: evidence.activity,
            memory: self.reference.card().profile().clone(),
        }
    }
}
