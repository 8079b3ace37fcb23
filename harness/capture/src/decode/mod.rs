//! Streams a waveform through the monitor.
//!
//! `probe` turns changes of signals into events and counts the clock. `tuner` looks ahead on I/O
//! to find the rate and unseen resets, and feeds the monitor. `relay` puts what the monitor saw on
//! the capture's time axis.

mod clock;
mod probe;
mod relay;
mod tuner;
mod unchecked;

use crate::error::InputError;
use crate::options::Options;
use crate::source::Source;
use crate::survey::Plan;
use crate::transcript::Transcript;
use probe::Probe;
use ruim_iso7816::WireRule;
use ruim_results::{Field, Finding};
use tuner::Tuner;

pub fn run(
    source: &mut dyn Source,
    plan: &Plan,
    options: &Options,
    transcript: &mut Transcript,
) -> Result<(), InputError> {
    let (tick, origin) = (source.layout().tick, source.layout().origin);
    transcript.analysis.capture.clone_from(&plan.summary);
    transcript.analysis.notes.clone_from(&plan.notes);
    if plan.is_synchronous {
        let message = "no TS and no characters: I/O shifts a bit out on each clock, as a synchronous memory card's does; \
                       this is not ISO 7816-3 asynchronous traffic";
        transcript.finding(Finding {
            time_s: Some(origin),
            ..Finding::error(WireRule::AtrTs.id(), message)
        });
        transcript.leave_unchecked("the traffic is not asynchronous", &[WireRule::AtrTs]);
        return Ok(());
    }
    if plan.clock.is_some() && options.clock_hz.is_some() {
        transcript.note("CLK is on record, so the clock frequency given is not used".into());
    }

    let mut probe =
        Probe::new(plan, tick, origin, Tuner::new(plan, tick, origin, options, transcript));
    let ending = source.scan(&mut probe)?;
    let end = origin + ending.time as f64 * tick;
    let outcome = probe.finish(ending.time);

    let analysis = &mut transcript.analysis;
    analysis.capture.push(Field::new("ends at", format!("{end:.6} s")));
    if let Some((hz, how)) = outcome.clock {
        analysis.clock_hz = Some(hz.round());
        analysis.capture.push(Field::new("clock", format!("{:.4} MHz, {how}", hz / 1e6)));
    }
    analysis.checks = outcome.monitor.checks();
    analysis.margins = outcome.monitor.margins();
    analysis.unchecked = unchecked::in_waveform(&outcome.monitor, plan);
    if let Some(cut) = ending.cut {
        transcript.cut(cut, end);
    }
    let why = match transcript.analysis.characters {
        0 => "no TS and no characters: I/O carries no ISO 7816-3 asynchronous traffic",
        _ => "no whole ATR and no whole exchange: nothing on I/O could be placed in a protocol",
    };
    transcript.require_traffic(why, end);
    Ok(())
}
