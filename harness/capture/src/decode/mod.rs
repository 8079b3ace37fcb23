//! Streams a waveform through the monitor.
//!
//! `glitches` takes off a probe's noise. `probe` turns changes of signals into events and counts the
//! clock. `tuner` looks ahead on I/O to find the rate, unseen resets and disturbances, and feeds the
//! monitor. `relay` puts what the monitor saw on the capture's time axis.

mod characters;
mod clock;
mod glitches;
mod probe;
mod relay;
mod tuner;
mod unchecked;
mod waves;

pub use characters::CharacterFeed;

use crate::error::InputError;
use crate::options::{Options, Settings};
use crate::quantity::duration_text;
use crate::source::{Kind, Layout, Source};
use crate::survey::Plan;
use crate::transcript::Transcript;
use glitches::{GlitchFilter, Removed};
use probe::Probe;
use ruim_iso7816::{Rate, Side, WireRule};
use ruim_results::{Field, Finding};
use std::ops::RangeInclusive;
use tuner::Tuner;

/// Every clock that a card could have, with room to spare: ISO/IEC 7816-3 allows 1 to 20 MHz.
const POSSIBLE_HZ: RangeInclusive<f64> = 0.5e6..=25e6;
/// The same for a bit: 2,048 clocks at the slowest, and 372/64 at the fastest.
const POSSIBLE_BIT_S: RangeInclusive<f64> = 0.2e-6..=4e-3;

pub fn run(
    source: &mut dyn Source,
    plan: &Plan,
    options: &Options,
    settings: &Settings,
    transcript: &mut Transcript,
) -> Result<(), InputError> {
    let layout = source.layout();
    transcript.analysis.capture.clone_from(&plan.summary);
    transcript.analysis.notes.clone_from(&plan.notes);
    if plan.is_synchronous {
        let message = "no TS and no characters: I/O shifts a bit out on each clock, as a synchronous memory card's does; \
                       this is not ISO 7816-3 asynchronous traffic";
        let finding = Finding::error(WireRule::AtrTs.id(), message);
        transcript.finding(Finding { time_s: Some(layout.origin), ..finding });
        transcript.leave_unchecked("the traffic is not asynchronous", &[WireRule::AtrTs]);
        return Ok(());
    }
    note_unused_options(plan, layout, options, settings, transcript);

    let tuner = Tuner::new(plan, layout, options, settings, transcript);
    let mut probe = Probe::new(plan, layout.tick, layout.origin, tuner);
    let ending = if plan.glitch.width > 0.0 {
        let mut filter = GlitchFilter::new(&mut probe, plan);
        let ending = source.scan(&mut filter)?;
        _ = filter.release();
        ending
    } else {
        source.scan(&mut probe)?
    };
    let (layout, removed) = (source.layout(), probe.removed);
    let end = layout.seconds(ending.time);
    let outcome = probe.finish(ending.time, layout.sample.is_none() && ending.cut.is_none());

    let analysis = &mut transcript.analysis;
    analysis.capture.push(Field::new("ends at", format!("{end:.6} s")));
    if let Some((hz, how)) = outcome.clock.filter(|_| layout.has_time_unit) {
        analysis.clock_hz = Some(hz.round());
        analysis.capture.push(Field::new("clock", format!("{:.4} MHz, {how}", hz / 1e6)));
    }
    analysis.checks = outcome.monitor.checks();
    analysis.margins = outcome.monitor.margins();
    analysis.margins_by_side.card = outcome.monitor.margins_of(Side::Card);
    analysis.margins_by_side.terminal = outcome.monitor.margins_of(Side::Terminal);
    analysis.unchecked = unchecked::in_waveform(&outcome.monitor, plan, layout.has_time_unit);
    if let Some(cut) = ending.cut {
        transcript.cut(cut, end);
    }
    warn_of_glitches(removed, plan, layout, transcript);
    check_time_axis(plan, layout, options, transcript);
    let why = match transcript.analysis.characters {
        0 => "no TS and no characters: I/O carries no ISO 7816-3 asynchronous traffic",
        _ => "no whole ATR and no whole exchange: nothing on I/O could be placed in a protocol",
    };
    transcript.require_traffic(why, end);
    Ok(())
}

fn note_unused_options(
    plan: &Plan,
    layout: &Layout,
    options: &Options,
    settings: &Settings,
    transcript: &mut Transcript,
) {
    let has_volts = layout.channels.iter().any(|channel| channel.kind == Kind::Analog);
    let unused = [
        (
            options.clock_hz.is_some() && plan.clock.is_some(),
            "CLK is on record, so the clock frequency",
        ),
        (
            settings.sample_hz.is_some_and(|hz| layout.tick != 1.0 / hz),
            "the file has its own times, so the sample rate",
        ),
        (settings.threshold_v.is_some() && !has_volts, "no channel is in volts, so the threshold"),
    ];
    for (_, what) in unused.into_iter().filter(|(is_unused, _)| *is_unused) {
        transcript.note(format!("{what} given is not used"));
    }
}

fn warn_of_glitches(removed: Removed, plan: &Plan, layout: &Layout, transcript: &mut Transcript) {
    let Some(first) = removed.first else { return };
    let counts = removed.counts.iter().zip(probe::NAMES).rev().filter(|(count, _)| **count > 0);
    let counts: Vec<String> = counts.map(|(count, name)| format!("{count} on {name}")).collect();
    let message = format!(
        "pulses too short for any receiver are taken for the probe's noise, and ignored: {}; the limit is {}, and --glitch sets it",
        counts.join(", "),
        duration_text(plan.glitch.width * layout.tick),
    );
    transcript.finding(Finding {
        time_s: Some(layout.seconds(first)),
        ..Finding::warning("capture-glitch", message)
    });
}

/// Characters read the same on any scale of time, so a wrong unit would otherwise pass unseen.
fn check_time_axis(plan: &Plan, layout: &Layout, options: &Options, transcript: &mut Transcript) {
    let Some(start) = plan.traffic.filter(|_| layout.has_time_unit) else { return };
    let bit_s = start.fit.etu * layout.tick;
    let from_ts = start.is_atr.then(|| Rate::DEFAULT.clocks_per_etu() / bit_s);
    let hz = plan.clock.map(|clock| 1.0 / (clock.period * layout.tick)).or(from_ts);
    // An emulator may really run slowly, and its user can say so.
    let is_given =
        |hz: f64| options.clock_hz.is_some_and(|given| (0.5..2.0).contains(&(hz / given)));
    let (found, is_slow) = match hz {
        Some(hz) if !POSSIBLE_HZ.contains(&hz) && !is_given(hz) => {
            (format!("a clock of {hz:.0} Hz"), hz < 1e6)
        }
        None if !POSSIBLE_BIT_S.contains(&bit_s) && options.clock_hz.is_none() => {
            (format!("a bit of {}", duration_text(bit_s)), bit_s > 1e-4)
        }
        _ => return,
    };
    let cause = match (layout.sample, is_slow) {
        (Some(_), _) => "the sample rate or the unit of time is probably wrong",
        (None, true) => {
            "the times are probably in a smaller unit than the file states, such as ms or µs for s"
        }
        (None, false) => "the times are probably in a larger unit than the file states",
    };
    let rule = WireRule::ClockFrequency.id();
    transcript.analysis.unchecked.retain(|unchecked| unchecked.rule != rule);
    // With CLK on record, the monitor has made the error already.
    if let Some(finding) =
        transcript.analysis.findings.iter_mut().find(|finding| finding.rule == rule)
    {
        finding.message += &format!(". No card could have such a clock; {cause}");
    } else {
        let message = format!("the times give {found}, which no card could have; {cause}");
        let time_s = Some(layout.seconds(plan.start));
        transcript.finding(Finding { time_s, ..Finding::error(rule, message) });
    }
}
