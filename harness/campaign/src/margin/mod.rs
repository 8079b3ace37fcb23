//! Finds where a design stops working, by running the same tests under ever greater faults.

mod quantity;
mod search;

pub use quantity::{Quantity, Requirement};

use crate::{Campaign, parallel};
use anyhow::{Context, anyhow, bail, ensure};
use quantity::Link;
use ruim_bench::{Capabilities, Check, Control, Runner, Test, VectorFile};
use ruim_iso7816::{Atr, Pps, Rate};
use ruim_results::{Band, Side, Status, TestRecord, Tolerance, Tolerances};
use std::ops::ControlFlow;

/// Commands that harm no card. Their bytes have edges of both directions around the parity bit.
const FOR_A_CARD: &str = "test margin\nA0 A4 00 00 02 3F00\nA0 A4 00 00 02 55AA\n";

/// A terminal reads the card's bytes, and STATUS is answered with several in a row.
const FOR_A_DRIVEN_TERMINAL: &str = "test margin\nA0 F2 00 00 07\nA0 A4 00 00 02 3F00\n";
/// The card offers only the first rate, so that the terminal keeps to it.
const FOR_ANY_OTHER_TERMINAL: &str = "test margin\nset atr 3B 00\nlisten usual\n";

/// The grid for a few rates, and for many.
const POINTS: [usize; 2] = [129, 21];
const FEW_RATES: usize = 4;

/// The rates at which a design is measured.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rates {
    /// Those that the tests themselves reach.
    #[default]
    AsWritten,
    /// Each that the design offers.
    All,
    These(Vec<Rate>),
}

/// What to measure. Start from the default, and set the fields that differ.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MarginSearch {
    /// With none, those that are required, or else all.
    pub quantities: Vec<Quantity>,
    pub rates: Rates,
    pub requirements: Vec<Requirement>,
    /// How many evenly spread values are tried before bisection. A narrower hole may go unseen.
    pub points: Option<usize>,
}

/// The tests that run on one link, each with what it gives under no stress.
struct Baseline {
    link: Link,
    runs: Vec<(Test, TestRecord)>,
}

impl MarginSearch {
    /// For a user who names no vector.
    pub fn own_vector(design: Capabilities) -> VectorFile {
        let text = match design.terminal {
            None => FOR_A_CARD,
            Some(Control::Driver) => FOR_A_DRIVEN_TERMINAL,
            Some(_) => FOR_ANY_OTHER_TERMINAL,
        };
        VectorFile::new("margin.vec", text)
    }

    /// Measures the campaign's design, which has these capabilities.
    pub fn run(
        &self,
        campaign: &Campaign<'_>,
        design: Capabilities,
        tests: &[Test],
    ) -> anyhow::Result<Tolerances> {
        let mut found = Tolerances::default();
        let baselines = self.baselines(campaign, design, tests, &mut found.notes)?;
        let points = self.points.unwrap_or(POINTS[usize::from(baselines.len() > FEW_RATES)]);
        let pairs = |quantity| baselines.iter().map(move |baseline| (quantity, baseline));
        let tasks: Vec<_> = self.chosen().into_iter().flat_map(pairs).collect();
        campaign.progress.begin(tasks.len() as u64, "margins");
        let measure = |(quantity, baseline)| self.measure(campaign, quantity, baseline, points);
        let jobs = parallel::jobs(campaign.selection.jobs);
        let outcome = parallel::in_order(jobs, tasks.into_iter(), measure, |tolerance| {
            found.margins.extend(tolerance?);
            campaign.progress.advance();
            Ok(ControlFlow::Continue(()))
        });
        campaign.progress.end();
        outcome?;
        for quantity in self.chosen() {
            if !found.margins.iter().any(|margin| margin.vary == quantity.name()) {
                let note =
                    format!("{} was not measured: only T=0 has an error signal", quantity.name());
                ensure!(self.quantities.is_empty() && self.requirements.is_empty(), note);
                found.notes.push(note + ".");
            }
        }
        Ok(found)
    }

    fn chosen(&self) -> Vec<Quantity> {
        let required = self.requirements.iter().map(|requirement| requirement.quantity);
        let mut chosen: Vec<_> = self.quantities.iter().copied().chain(required).collect();
        chosen.sort();
        chosen.dedup();
        if chosen.is_empty() { Quantity::ALL.into() } else { chosen }
    }

    fn baselines(
        &self,
        campaign: &Campaign<'_>,
        design: Capabilities,
        tests: &[Test],
        notes: &mut Vec<String>,
    ) -> anyhow::Result<Vec<Baseline>> {
        let (mut baselines, mut left_out) = (Vec::<Baseline>::new(), Vec::new());
        for written in tests {
            for test in self.at_each_rate(campaign, design, written)? {
                let record = run_unstressed(campaign, &test)?;
                let Some(link) = link_of(&record, design) else {
                    let why = record
                        .reason
                        .as_deref()
                        .unwrap_or("it has no command, or its PPS is declined");
                    left_out.push(format!("`{}` was left out: {why}", test.name));
                    continue;
                };
                match baselines.iter_mut().find(|known| known.link == link) {
                    Some(known) => known.runs.push((test, record)),
                    None => baselines.push(Baseline { link, runs: vec![(test, record)] }),
                }
            }
        }
        left_out.dedup();
        ensure!(!baselines.is_empty(), "there is nothing to measure: {}", left_out.join("; "));
        if let Rates::These(rates) = &self.rates
            && let Some(rate) =
                rates.iter().find(|&&rate| baselines.iter().all(|known| known.link.rate != rate))
        {
            bail!("the design does not work at {rate}: {}", left_out.join("; "));
        }
        notes.extend(left_out.into_iter().map(|note| note + "."));
        baselines
            .sort_by(|a, b| b.link.rate.clocks_per_etu().total_cmp(&a.link.rate.clocks_per_etu()));
        Ok(baselines)
    }

    fn at_each_rate(
        &self,
        campaign: &Campaign<'_>,
        design: Capabilities,
        test: &Test,
    ) -> anyhow::Result<Vec<Test>> {
        let rates: Vec<Rate> = match &self.rates {
            Rates::AsWritten => return Ok(vec![test.clone()]),
            Rates::All => Rate::all().collect(),
            Rates::These(rates) => rates.clone(),
        };
        if design.reference_logic {
            let at = |rate| test.in_specific_mode(rate).map_err(|message| anyhow!(message));
            return rates.into_iter().map(at).collect();
        }
        let Some(atr) = run_unstressed(campaign, test)?.atrs.last().map(|atr| Atr::parse(atr))
        else {
            return Ok(vec![test.clone()]);
        };
        let at = |rate| match atr.initial_rate() == Some(rate) {
            true if test.negotiates().is_none() => Some(test.clone()),
            _ => (atr.offers(rate) && !atr.is_specific()).then(|| test.negotiating(rate)),
        };
        let offered: Vec<_> = rates.iter().filter_map(|&rate| at(rate)).collect();
        let is_enough = self.rates == Rates::All || offered.len() == rates.len();
        ensure!(is_enough, "the card's ATR does not offer every rate that is asked for");
        Ok(offered)
    }

    fn measure(
        &self,
        campaign: &Campaign<'_>,
        quantity: Quantity,
        baseline: &Baseline,
        points: usize,
    ) -> anyhow::Result<Option<Tolerance>> {
        let Some(scale) = quantity.scale(baseline.link) else { return Ok(None) };
        let mut required: Option<Band> = None;
        for requirement in self.requirements.iter().filter(|each| each.quantity == quantity) {
            let [from, to] = requirement.band(&scale)?;
            let [least, most] = scale.tried;
            ensure!(
                least <= from && to <= most,
                "{} can be tried only from {least} to {most}",
                quantity.name()
            );
            required =
                Some(required.map_or([from, to], |[low, high]| [low.min(from), high.max(to)]));
        }
        let bands = [scale.standard, required];
        let landmarks: Vec<f64> =
            bands.into_iter().flatten().flatten().chain([scale.nominal]).collect();
        let mut values = [scale.values, landmarks.clone()].concat();
        values.sort_by(f64::total_cmp);
        values.dedup();
        let trials = search::scan(&values, &landmarks, points, |value| {
            failure(campaign, quantity, value, baseline)
        })?;
        let (range, holes) = search::range_and_holes(&trials, scale.nominal);

        let both_ways =
            |[low, high]: Band| [if quantity.is_mirrored() { 0.0 - high } else { low }, high];
        let mut tolerance = Tolerance::default();
        (tolerance.vary, tolerance.unit) = (quantity.name().into(), quantity.unit().into());
        (tolerance.f, tolerance.d) = (baseline.link.rate.f, baseline.link.rate.d);
        (tolerance.low, tolerance.high) =
            range.map(both_ways).map(|[low, high]| (low, high)).unzip();
        (tolerance.standard, tolerance.required) =
            (scale.standard.map(both_ways), required.map(both_ways));
        (tolerance.tried, tolerance.holes, tolerance.trials) =
            (both_ways([values[0], values[values.len() - 1]]), holes, trials);
        Ok(Some(tolerance))
    }
}

fn run_unstressed(campaign: &Campaign<'_>, test: &Test) -> anyhow::Result<TestRecord> {
    let record = campaign.try_test(test)?;
    if let Some(error) = record.findings.iter().find(|finding| finding.is_error()) {
        let (name, rule, message) = (&test.name, &error.rule, &error.message);
        bail!(
            "`{name}` fails with no stress at all, so it has no margin\nerror[{rule}]: {message}"
        );
    }
    Ok(record)
}

/// How the line was set up for the test's last command. `None` if that is not as it asked.
fn link_of(record: &TestRecord, design: Capabilities) -> Option<Link> {
    let is_declined = record.findings.iter().any(|finding| finding.rule == Check::PpsDeclined.id());
    let has_run = record.status == Status::Pass && !is_declined;
    let last = record.exchanges.last().filter(|_| has_run)?.cycle? as f64;
    let outline = record.outline.as_ref()?;
    let resets = outline.atr_times.iter().zip(&outline.atrs);
    let (&reset, atr) = resets.take_while(|(time, _)| **time <= last).last()?;
    let atr = Atr::parse(atr);
    let (rate, protocol) = match outline.pps.iter().rfind(|pps| (reset..=last).contains(&pps.time))
    {
        Some(pps) => {
            Pps::parse(&pps.response).ok().and_then(|pps| Some((pps.rate()?, pps.protocol)))?
        }
        None => (atr.initial_rate()?, atr.initial_protocol()),
    };
    let guard = atr.terminal_guard(protocol, rate) / rate.clocks_per_etu();
    // The extra guard time is for the terminal alone to keep.
    let guard = if design.terminal.is_some() { guard.min(12.0) } else { guard };
    Some(Link { rate, protocol, guard: (guard * 1e6).round() / 1e6, terminal: design.terminal })
}

/// The rule under which the design fails when the quantity has this value, if it does.
fn failure(
    campaign: &Campaign<'_>,
    quantity: Quantity,
    value: f64,
    Baseline { link, runs }: &Baseline,
) -> anyhow::Result<Option<String>> {
    let (faults, excused) = (quantity.faults(value, *link), quantity.excused_rules());
    let mut is_stressed = false;
    for (test, unstressed) in runs {
        ensure!(!campaign.is_stopped(), "the run was interrupted");
        let Some(test) = test.stressed(&faults, &excused).map_err(|message| anyhow!(message))?
        else {
            continue;
        };
        is_stressed = true;
        // A design that has fallen silent need not be awaited for a whole waiting time.
        let budget = match link.terminal {
            None => 2 * unstressed.cycles + link.rate.clocks(100),
            // A terminal's bench works out its patience from the budget.
            Some(_) => campaign.runner.budget,
        };
        let runner = Runner { budget, stop_at_error: true, ..campaign.runner };
        let record = campaign.factory.run(&runner, &test, &campaign.setup(&test))?;
        if let Some(rule) = blame(&record, unstressed, *link) {
            return Ok(Some(rule.into()));
        }
    }
    is_stressed
        .then_some(None)
        .context("every command has a fault of its own, so none can be stressed")
}

/// What a stressed run holds against the design.
fn blame<'a>(stressed: &'a TestRecord, unstressed: &TestRecord, link: Link) -> Option<&'a str> {
    let other_side = if link.terminal.is_some() { Side::Card } else { Side::Terminal };
    let finding = stressed.findings.iter().find(|finding| {
        finding.is_error() && finding.culprit != Some(other_side)
            || finding.rule == Check::DistortedCharacter.id()
    });
    // With no reference card and no `=>`, a misread byte shows only as another answer.
    let answers = |record: &TestRecord| -> Vec<(usize, Option<[u8; 2]>)> {
        let responses = record.exchanges.iter().map(|exchange| &exchange.response);
        responses.map(|response| (response.len(), response.last_chunk().copied())).collect()
    };
    let differs = answers(stressed) != answers(unstressed);
    // A terminal that starts over has failed, however well it recovers.
    let starts_over = stressed.atrs.len() > unstressed.atrs.len();
    (finding.map(|finding| finding.rule.as_str()))
        .or(differs.then_some(Check::CardResponse.id()))
        .or(starts_over.then_some(Check::UnexpectedAction.id()))
}
