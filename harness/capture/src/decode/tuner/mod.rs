//! Feeds the monitor, looking ahead on I/O for what it cannot know: the length of a bit where
//! there is no CLK, a reset where there is no RST, and the rate of traffic already in progress.

mod disturbances;

use super::relay::Relay;
use super::waves::WaveRecorder;
use crate::fit::{self, Fit};
use crate::options::{Options, Settings};
use crate::source::Layout;
use crate::survey::Plan;
use crate::transcript::Transcript;
use ruim_iso7816::monitor::{Config, Contacts, Expectation, Tolerance};
use ruim_iso7816::{Atr, Convention, Event, Monitor, Rate, WireRule};
use ruim_results::Finding;

/// The events that are kept ahead of the monitor: more than the longest ATR has.
const AHEAD: usize = 1024;
/// With nothing to measure, a clock of 2 MHz give or take as much again covers 1 to 5 MHz.
const UNKNOWN_CLOCK: (f64, f64) = (2e6, 1.0);
/// The drift of a clock between its measurement and its use.
const DRIFT: f64 = 2e-4;
/// A sender that rounds its bits to whole clocks may keep a rate this far from the true one.
const ROUNDING: f64 = 0.005;
/// Rates this far apart are different rates, not one badly kept.
const ANOTHER_RATE: f64 = 0.08;
/// This many characters, from both sides, show that the rate has really changed.
const CONVINCING: usize = 12;
/// After this many falls that start no traffic, only some are tried.
const FALLS_ALL_TRIED: u64 = 2048;
/// No character keeps I/O low for this many seconds: 11 etu at 1 MHz.
const UNPOWERED: f64 = 4.1e-3;
/// A clock that misses this many cycles while I/O is low shows a loss of power.
const MISSING_CLOCKS: f64 = 300.0;
/// The clock at which an ATR is sent, with some allowance.
const USUAL_HZ: std::ops::Range<f64> = 0.9e6..5.5e6;

#[derive(Clone, Copy)]
pub struct Timed {
    pub seconds: f64,
    /// The count of clocks if CLK is on record, and otherwise seconds.
    pub at: f64,
    /// The frequency of CLK.
    pub hz: Option<f64>,
    pub event: Event,
}

pub struct Outcome {
    pub monitor: Monitor,
    /// The clock frequency, and how it is known.
    pub clock: Option<(f64, &'static str)>,
}

/// The straight line from an event's `at` to the monitor's clocks.
struct Scale {
    at: f64,
    clocks: f64,
    slope: f64,
}

pub struct Tuner<'a, 'b> {
    monitor: Monitor,
    relay: Relay<'a, 'b>,
    queue: Vec<Timed>,
    /// The `at` of each edge of I/O in the queue.
    edges: Vec<f64>,
    scale: Scale,
    /// In the unit of `at`.
    blur: f64,
    counts_clock: bool,
    sees_reset: bool,
    given_hz: Option<f64>,
    first_hz: Option<(f64, &'static str)>,
    /// The monitor knows the rate, and gets the edges of I/O.
    is_tuned: bool,
    /// The card was seen to get its power, and has said nothing since.
    is_fresh: bool,
    /// When the capture began, until I/O first falls.
    began: Option<Timed>,
    last_rise: Option<f64>,
    failed_starts: u64,
    has_time_unit: bool,
    convention: Convention,
    /// The rate before a gap is still the monitor's, if the traffic after it agrees.
    is_resuming: bool,
    /// The coming edges of I/O, and other events, that belong to a disturbance.
    ignored_edges: usize,
    ignored_events: usize,
}

impl<'a, 'b> Tuner<'a, 'b> {
    pub fn new(
        plan: &Plan,
        layout: &Layout,
        options: &Options,
        settings: &Settings,
        transcript: &'a mut Transcript<'b>,
    ) -> Self {
        let tick = layout.tick;
        let (blur, slope, tolerance) = match plan.clock {
            Some(clock) => {
                // An edge near a clock edge may be counted on either side of it.
                let clocks = if clock.is_exact { 0.0 } else { 1.0 + plan.blur / clock.period };
                (clocks.max(1.0), 1.0, Tolerance { clocks, ratio: 0.0 })
            }
            None => {
                let (hz, ratio) = options.clock_hz.map_or(UNKNOWN_CLOCK, |hz| (hz, DRIFT));
                (plan.blur * tick, hz, Tolerance { clocks: plan.blur * tick * hz, ratio })
            }
        };
        let contacts = Contacts {
            vcc: plan.vcc.map(|vcc| vcc.starts_high),
            rst: plan.rst.map(|rst| rst.starts_high),
            clock: plan.clock.map(|clock| clock.starts_running),
            io: true,
        };
        let seconds = layout.seconds(plan.start);
        let at = if plan.clock.is_some() { 0.0 } else { seconds };
        let data_sender = options.data_sender.clone();
        let config = Config {
            contacts,
            tolerance,
            data_sender,
            clock_stop: None,
            findings_per_rule: u64::MAX,
        };
        let mut monitor = Monitor::new(config);
        monitor.keep_details(settings.keeps_waves);
        let first_levels = Contacts { io: plan.io.starts_high, ..contacts };
        let waves = settings.keeps_waves.then(|| WaveRecorder::new(seconds, first_levels));
        Self {
            monitor,
            relay: Relay::new(transcript, plan.clock.is_some(), waves),
            queue: Vec::new(),
            edges: Vec::new(),
            scale: Scale { at: f64::NAN, clocks: 0.0, slope },
            blur,
            counts_clock: plan.clock.is_some(),
            sees_reset: plan.rst.is_some(),
            given_hz: options.clock_hz,
            first_hz: options.clock_hz.map(|hz| (hz, "as given")),
            is_tuned: false,
            is_fresh: false,
            began: Some(Timed { seconds, at, hz: None, event: Event::Line { high: true } }),
            last_rise: None,
            failed_starts: 0,
            has_time_unit: layout.has_time_unit,
            convention: Convention::Direct,
            is_resuming: false,
            ignored_edges: 0,
            ignored_events: 0,
        }
    }

    /// Whether output has failed, so that there is no use in going on.
    pub fn has_failed(&self) -> bool {
        self.relay.transcript.has_failed()
    }

    pub fn push(&mut self, timed: Timed) {
        if let Event::Line { .. } = timed.event {
            self.edges.push(timed.at);
        }
        self.relay.record(timed.seconds, timed.event);
        self.queue.push(timed);
        if self.queue.len() == 4 * AHEAD {
            self.feed(3 * AHEAD);
        }
    }

    pub fn note_gap(&mut self, from_s: f64, to_s: f64) {
        let note = format!(
            "nothing is on record from {from_s:.6} s to {to_s:.6} s, so nothing is judged across it"
        );
        self.relay.transcript.note(note);
    }

    /// Goes on after a gap in the record, with the contacts as given.
    pub fn skip_gap(&mut self, from: Timed, to: Timed, contacts: Contacts) {
        self.feed(self.queue.len());
        self.note_gap(from.seconds, to.seconds);
        let gap = (self.clocks(from.at), self.clocks(to.at));
        self.is_resuming |= self.is_tuned
            && self.monitor.expectation(gap.0).is_some_and(|expected| !expected.is_ts);
        self.monitor.skip_gap(gap, contacts);
        self.relay.pass_on(&mut self.monitor);
        self.relay.record_levels(to.seconds, contacts);
        (self.is_tuned, self.is_fresh, self.began, self.last_rise) = (false, false, Some(to), None);
    }

    /// `counted_hz` is the usual frequency of CLK. With `may_end_at_edge`, a last row that is a rise
    /// of I/O does not cut its character short.
    pub fn finish(mut self, end: Timed, counted_hz: Option<f64>, may_end_at_edge: bool) -> Outcome {
        let ends_at_rise = self.queue.last().is_some_and(|last| {
            last.event == Event::Line { high: true } && last.seconds == end.seconds
        });
        self.feed(self.queue.len());
        let mut now = self.clocks(end.at);
        if may_end_at_edge
            && ends_at_rise
            && let Some(expected) = self.monitor.expectation(now)
            && let Some(start) = self.monitor.unfinished_character()
            && now < start + 9.5 * expected.etu
        {
            now = start + 10.5 * expected.etu;
            let note = "the last row is inside a character, so I/O is taken to stay high after it";
            self.relay.transcript.note(note.into());
        }
        self.monitor.finish(now as u64);
        self.relay.pass_on(&mut self.monitor);
        self.relay.finish(end.seconds);
        Outcome {
            monitor: self.monitor,
            clock: counted_hz.map(|hz| (hz, "counted on CLK")).or(self.first_hz),
        }
    }

    fn feed(&mut self, count: usize) {
        let (mut queue, mut edges) =
            (std::mem::take(&mut self.queue), std::mem::take(&mut self.edges));
        let mut used = 0;
        for (index, &timed) in queue[..count].iter().enumerate() {
            if self.is_disturbance(&queue[index..], &edges[used..]) {
                self.relay.pass_on(&mut self.monitor);
            } else if self.is_power_cycle(timed, &queue[index + 1..]) {
                let now = self.clocks(timed.at);
                self.monitor.assume_deactivation(now);
                (self.is_fresh, self.is_tuned) = (true, false);
            } else {
                self.take(timed, &edges[used..]);
            }
            used += usize::from(matches!(timed.event, Event::Line { .. }));
        }
        queue.drain(..count);
        edges.drain(..used);
        (self.queue, self.edges) = (queue, edges);
    }

    /// Without RST, a fall of I/O that lasts through a stop of the clock shows a loss of power.
    fn is_power_cycle(&self, fall: Timed, later: &[Timed]) -> bool {
        let (Some(hz), Event::Line { high: false }, false) = (fall.hz, fall.event, self.sees_reset)
        else {
            return false;
        };
        let mut edges = later.iter().filter(|timed| matches!(timed.event, Event::Line { .. }));
        edges.next().is_some_and(|rise| {
            (rise.seconds - fall.seconds) * hz > rise.at - fall.at + MISSING_CLOCKS
                && edges.next().is_none_or(|next| next.at > rise.at)
        })
    }

    /// `ahead` are the edges of I/O from this event on.
    fn take(&mut self, timed: Timed, ahead: &[f64]) {
        let now = self.clocks(timed.at);
        self.relay.mark(now, timed.seconds, timed.hz.unwrap_or(self.scale.slope));
        self.relay.follow(timed.event);
        match timed.event {
            Event::Line { high: false } => {
                self.tune(timed, now, ahead);
                self.began = None;
            }
            Event::Line { high: true } => {
                let was_off = |began: Timed| {
                    timed.at == began.at || timed.seconds - began.seconds > UNPOWERED
                };
                self.is_fresh |= !self.is_tuned && self.began.is_some_and(was_off);
                self.last_rise = Some(timed.at);
            }
            Event::Rst(_) => {
                (self.is_tuned, self.is_resuming) = (true, false);
                // The reset itself is timed by the clock that the coming ATR will show.
                let ts =
                    (0..ahead.len().min(4)).find_map(|first| fit::atr(&ahead[first..], self.blur));
                if let Some((fit, _)) = ts {
                    self.take_clock_from_ts(timed.at, fit);
                }
            }
            Event::Vcc(on) => {
                (self.is_fresh, self.is_tuned) = (on, self.is_tuned && self.sees_reset)
            }
            Event::ClockStart | Event::ClockStop { .. } | Event::Drive { .. } => {}
        }
        if self.is_tuned || timed.event != (Event::Line { high: false }) {
            self.monitor.observe_between(now, timed.event);
        }
        self.relay.pass_on(&mut self.monitor);
    }

    fn clocks(&mut self, at: f64) -> f64 {
        if self.scale.at.is_nan() {
            self.scale.at = if self.counts_clock { 0.0 } else { at };
        }
        self.scale.clocks + (at - self.scale.at) * self.scale.slope
    }

    /// Decides how to read the character that may start with this fall.
    fn tune(&mut self, timed: Timed, now: f64, ahead: &[f64]) {
        let idle = self.last_rise.map_or(0.0, |rise| timed.at - rise);
        match self.monitor.expectation(now) {
            None if self.sees_reset => return,
            Some(expected) if self.is_tuned => self.stay_tuned(timed, now, ahead, idle, expected),
            _ => self.seek(timed, now, ahead),
        }
        let is_between_commands = |expected: Expectation| expected.is_ts || expected.is_idle;
        if let Some(hz) = timed.hz.filter(|_| {
            self.has_time_unit
                && self.is_tuned
                && self.monitor.expectation(now).is_some_and(is_between_commands)
        }) {
            self.monitor.check_frequency(now, hz);
        }
    }

    /// For how long I/O was idle before this fall, as [`fit::start`] takes it.
    fn idle_before(&self, at: f64, ahead: &[f64]) -> Option<f64> {
        if self.is_fresh {
            return Some(f64::INFINITY);
        }
        let Some(began) = self.began else { return self.last_rise.map(|rise| at - rise) };
        // An analyser that triggers on the first fall records little of the idle line.
        let (idle, default) =
            (at - self.last_rise.unwrap_or(began.at), Rate::DEFAULT.clocks_per_etu());
        let etu = fit::atr(ahead, self.blur)?.0.etu;
        let is_usual = if self.counts_clock {
            !differ(etu, default)
        } else {
            USUAL_HZ.contains(&(default / etu))
        };
        // In a run of data I/O is seldom high for longer than the guard time and a parity bit.
        (idle > etu * if is_usual { 3.5 } else { 13.0 }).then_some(f64::INFINITY)
    }

    /// Looks for the start of traffic.
    fn seek(&mut self, timed: Timed, now: f64, ahead: &[f64]) {
        let is_tried =
            self.failed_starts < FALLS_ALL_TRIED || self.failed_starts.is_multiple_of(61);
        let idle = self.idle_before(timed.at, ahead);
        let start = if is_tried {
            fit::start(ahead, idle, self.blur)
        } else {
            fit::atr(ahead, self.blur).and_then(|_| fit::start(ahead, idle, self.blur))
        };
        self.is_tuned = start.is_some();
        let Some(start) = start else {
            self.failed_starts += 1;
            return;
        };
        let is_default_rate = !differ(start.fit.etu, Rate::DEFAULT.clocks_per_etu());
        // After power comes on, the first character is TS whatever its value.
        let follows_power = self.is_fresh
            && self.counts_clock
            && is_default_rate
            && self.last_rise.is_some_and(|rise| timed.at - rise > 13.0 * start.fit.etu);
        if start.is_atr && (is_default_rate || !self.counts_clock || self.is_fresh) || follows_power
        {
            self.take_clock_from_ts(timed.at, start.fit);
            self.monitor.assume_reset(now);
        } else if !self.resumes_at(start.fit, now) {
            self.relay.transcript.note(format!("the traffic at {:.6} s has no ATR before it; its rate is taken from the characters", timed.seconds));
            self.join(timed.at, now, start.fit);
        }
        (self.is_fresh, self.is_resuming, self.failed_starts) = (false, false, 0);
    }

    /// Whether traffic after a gap has the rate that was in force before it.
    fn resumes_at(&mut self, fit: Fit, now: f64) -> bool {
        let is_same = |expected: Expectation| !differ(fit.etu * self.scale.slope, expected.etu);
        self.is_resuming
            && fit.convention == self.convention
            && self.monitor.expectation(now).is_some_and(is_same)
    }

    /// Looks for a reset or a change of rate that is not on record.
    fn stay_tuned(
        &mut self,
        timed: Timed,
        now: f64,
        ahead: &[f64],
        idle: f64,
        expected: Expectation,
    ) {
        let etu = expected.etu / self.scale.slope;
        if !self.sees_reset
            && let Some((fit, atr)) = fit::atr(ahead, self.blur).filter(|(fit, _)| idle > fit.etu)
            && (!self.counts_clock || !differ(fit.etu, Rate::DEFAULT.clocks_per_etu()))
            && (differ(fit.etu, etu) && atr.bytes().len() > 1
                || !expected.may_be_data && idle > 13.0 * fit.etu
                || self.is_prompt_atr(&atr, fit, ahead, idle, expected))
        {
            self.monitor.assume_reset(now);
            self.take_clock_from_ts(timed.at, fit);
        } else if expected.is_idle
            && !fit::reads(ahead, etu, self.blur)
            && let Some(fit) = fit::traffic(ahead, self.blur)
            && fit.characters >= CONVINCING
            && differ(fit.etu, etu)
        {
            self.follow_new_rate(timed, now, fit, expected);
        }
    }

    /// Whether an ATR that follows other traffic closely is still more likely than data.
    fn is_prompt_atr(
        &self,
        atr: &Atr,
        fit: Fit,
        ahead: &[f64],
        idle: f64,
        expected: Expectation,
    ) -> bool {
        let length = atr.bytes().len();
        // A short one could be data, unless a command or a PPS follows it.
        let is_repeated = atr.bytes() == self.relay.last_atr
            && (length >= 4
                || fit::byte_after(length, ahead, fit.etu, self.blur).is_some_and(opens_command));
        // The least that a reset takes is 800 clocks.
        idle > 2.0 * fit.etu
            && (is_repeated || !expected.may_be_data && atr.faults().is_empty())
            && fit::ends_after(length, ahead, fit.etu, self.blur)
    }

    fn follow_new_rate(&mut self, timed: Timed, now: f64, fit: Fit, expected: Expectation) {
        let factor = fit.etu * self.scale.slope / expected.etu;
        let change = format!("a bit becomes {factor:.3} times as long as the rate in force");
        let finding = if !expected.is_stated {
            self.relay
                .transcript
                .note(format!("at {:.6} s {change}, which is followed", timed.seconds));
            return self.join(timed.at, now, fit);
        } else if self.counts_clock {
            self.join(timed.at, now, fit);
            Finding::error(
                WireRule::CharEdge.id(),
                format!("{change} gives; the new rate is followed"),
            )
        } else {
            self.set_clock(timed.at, expected.etu / fit.etu, fit.doubt);
            let doubt =
                "this is taken for a change of clock frequency, which only CLK could confirm";
            Finding::warning(WireRule::CharEdge.id(), format!("{change} gives; {doubt}"))
        };
        self.relay.pass_on(&mut self.monitor);
        self.relay.finding(finding.at_cycle(now as u64));
    }

    fn join(&mut self, at: f64, now: f64, fit: Fit) {
        let default = Rate::DEFAULT.clocks_per_etu();
        let etu = if self.counts_clock {
            let error = |etu: &f64| (etu / fit.etu - 1.0).abs();
            let nearest =
                Rate::all().map(Rate::clocks_per_etu).min_by(|a, b| error(a).total_cmp(&error(b)));
            nearest.filter(|etu| error(etu) <= 0.01 + fit.doubt).unwrap_or(fit.etu)
        } else {
            // Without a frequency, any count of clocks will do for an etu.
            self.monitor.set_clock_known(self.given_hz.is_some());
            self.given_hz.map_or(default, |hz| hz * fit.etu)
        };
        self.convention = fit.convention;
        self.monitor.join(now, etu, fit.convention);
        if !self.counts_clock {
            self.set_clock(at, etu / fit.etu, fit.doubt + ROUNDING);
        }
    }

    fn take_clock_from_ts(&mut self, at: f64, fit: Fit) {
        self.convention = fit.convention;
        if self.counts_clock {
            return;
        }
        let hz = Rate::DEFAULT.clocks_per_etu() / fit.etu;
        self.first_hz.get_or_insert((hz, "worked out from TS"));
        self.monitor.set_clock_known(true);
        // A frequency is typed to a few digits, so TS refines it; but a real difference is a fault.
        match self.given_hz {
            Some(given) if (hz / given - 1.0).abs() > 0.01 + fit.doubt => {
                self.set_clock(at, given, 0.0)
            }
            _ => self.set_clock(at, hz, fit.doubt),
        }
    }

    fn set_clock(&mut self, at: f64, hz: f64, doubt: f64) {
        self.scale = Scale { at, clocks: self.clocks(at), slope: hz };
        self.relay.set_frequency(hz);
        // The two sides may drive I/O at different phases of a clock that cannot be seen.
        let clocks = 1.0 + self.blur * hz;
        self.monitor.set_tolerance(Tolerance { clocks, ratio: doubt + DRIFT });
    }
}

fn differ(etu: f64, other: f64) -> bool {
    (etu / other - 1.0).abs() > ANOTHER_RATE
}

/// Whether a byte is one of the usual classes, or the start of a PPS.
fn opens_command(byte: u8) -> bool {
    matches!(byte, 0x00 | 0x80 | 0xA0 | 0xFF)
}
