//! Looks ahead for what would put the monitor out of step: a stray pulse, a dip on RST or VCC that
//! the card does not heed, and a character that an unseen reset breaks off. Each gets one finding
//! or note, and the monitor never sees its edges.

use super::{AHEAD, Timed, Tuner, differ, opens_command};
use crate::fit::{self, Fit};
use crate::quantity::duration_text;
use ruim_iso7816::monitor::Expectation;
use ruim_iso7816::{Atr, Event, Rate, Side, WireRule};

/// The most edges of stray pulses before TS, and of one character.
const STRAY_EDGES: usize = 32;
const CHARACTER_EDGES: usize = 10;
const RESET_LOW_CLOCKS: f64 = 400.0;

/// A time for which RST or VCC is low.
#[derive(Default)]
struct Dip {
    /// The edges of I/O in it, and the other events.
    edges: usize,
    events: usize,
    has_vcc: bool,
    seconds: f64,
}

impl Dip {
    /// The dip with which `events` start, if it ends among them.
    fn at(events: &[Timed]) -> Option<Self> {
        // The probe stops the clock just before VCC goes off.
        let first_fall = usize::from(matches!(events[0].event, Event::ClockStop { .. }));
        let (Event::Rst(false) | Event::Vcc(false)) = events.get(first_fall)?.event else {
            return None;
        };
        let (mut dip, mut rst, mut vcc, mut stops) = (Self::default(), true, true, false);
        for (index, timed) in events.iter().enumerate().take(AHEAD) {
            match timed.event {
                Event::Rst(high) => rst = high,
                Event::Vcc(on) => (vcc, dip.has_vcc) = (on, true),
                Event::ClockStop { .. } => stops = true,
                _ => {}
            }
            dip.edges += usize::from(matches!(timed.event, Event::Line { .. }));
            if index > first_fall && rst && vcc {
                dip.events = index + 1 - dip.edges;
                dip.seconds = timed.seconds - events[first_fall].seconds;
                // A reset in which the clock stops is meant.
                return (dip.has_vcc || !stops).then_some(dip);
            }
        }
        None
    }
}

impl Tuner<'_, '_> {
    /// Whether the first of `events` is part of a disturbance. `ahead` are their edges of I/O.
    pub(super) fn is_disturbance(&mut self, events: &[Timed], ahead: &[f64]) -> bool {
        let is_edge = matches!(events[0].event, Event::Line { .. });
        if is_edge && self.ignored_edges == 0 {
            self.ignored_edges = self.stray_edges(events, ahead).unwrap_or(0);
        } else if !is_edge && self.ignored_events == 0 {
            self.ignored_events = self.unheeded_dip(events, ahead).unwrap_or(0);
        }
        let ignored = if is_edge { &mut self.ignored_edges } else { &mut self.ignored_events };
        let Some(left) = ignored.checked_sub(1) else { return false };
        *ignored = left;
        if events[0].event == (Event::Line { high: true }) {
            self.last_rise = Some(events[0].at);
        }
        true
    }

    /// Reports the stray edges that start with this event, and tells how many they are.
    fn stray_edges(&mut self, events: &[Timed], ahead: &[f64]) -> Option<usize> {
        let fall = Some(events[0]).filter(|timed| timed.event == Event::Line { high: false })?;
        let now = self.clocks(fall.at);
        let expected = self.monitor.expectation(now)?;
        let etu = expected.etu / self.scale.slope;
        let is_inside_character = |start: f64| now < start + 10.9 * expected.etu;
        if expected.is_ts {
            let (count, ts) = self.pulses_before_ts(events, ahead)?;
            let pulses =
                if count == 2 { "a pulse".into() } else { format!("{} pulses", count / 2) };
            let length = duration_text((ahead[1] - ahead[0]) / fall.hz.unwrap_or(1.0));
            let message =
                format!("I/O has {pulses} before TS, first low for {length}; that is no character");
            if self.is_tuned && self.sees_reset {
                self.take_clock_from_ts(fall.at, ts);
                self.report(WireRule::CharEdge, None, fall, message);
            } else {
                // It may be part of the activation, which is not on record.
                self.relay.transcript.note(format!("at {:.6} s {message}", fall.seconds));
            }
            Some(count)
        } else if !self.is_tuned
            || self.monitor.unfinished_character().is_some_and(is_inside_character)
        {
            None
        } else if let Some((count, ts)) = self.broken_by_reset(ahead, etu) {
            let note = format!(
                "the character at {:.6} s is broken off, and an ATR follows: this is taken for a reset",
                fall.seconds
            );
            self.relay.transcript.note(note);
            self.monitor.assume_reset(now);
            self.take_clock_from_ts(fall.at, ts);
            Some(count)
        } else if self.is_idle_pulse(ahead, etu, expected) {
            let length = (ahead[1] - ahead[0]) / etu;
            let message = format!("a pulse of {length:.3} etu on an idle line is no character");
            self.report(WireRule::CharEdge, None, fall, message);
            Some(2)
        } else {
            None
        }
    }

    /// A whole ATR that starts at one of the falls after the first, and the edges before it.
    fn later_atr(&self, ahead: &[f64], most: usize) -> Option<(usize, Fit, Atr)> {
        (2..=most.min(ahead.len())).step_by(2).find_map(|count| {
            let (fit, atr) = fit::atr(&ahead[count..], self.blur)?;
            let is_usual = !self.counts_clock || !differ(fit.etu, Rate::DEFAULT.clocks_per_etu());
            (is_usual && Atr::due(atr.bytes()) == 0).then_some((count, fit, atr))
        })
    }

    fn pulses_before_ts(&self, events: &[Timed], ahead: &[f64]) -> Option<(usize, Fit)> {
        if fit::atr(ahead, self.blur).is_some() {
            return None;
        }
        let is_on_io = |timed: &&Timed| matches!(timed.event, Event::Line { .. });
        let (count, ts, _) =
            self.later_atr(ahead, events.iter().take(STRAY_EDGES).take_while(is_on_io).count())?;
        // Pulses of a bit or more that follow each other closely are a wrong TS.
        let is_stray = |edges: &[f64]| {
            edges[1] - edges[0] < 0.5 * ts.etu || edges[2] - edges[1] > 10.0 * ts.etu
        };
        // Where the capture may have begun in mid-traffic, only a long pause sets an ATR apart.
        let least_idle = if self.is_tuned { 0.0 } else { 13.0 * ts.etu };
        (ahead[..count].windows(3).step_by(2).all(is_stray)
            && ahead[count] - ahead[count - 1] > least_idle)
            .then_some((count, ts))
    }

    /// Whether the first character has the right shape and parity.
    fn is_sound(&self, ahead: &[f64], etu: f64) -> bool {
        fit::character(ahead, etu, self.blur)
            .is_some_and(|(levels, _)| self.convention.decode(levels).1)
    }

    fn broken_by_reset(&self, ahead: &[f64], etu: f64) -> Option<(usize, Fit)> {
        if self.sees_reset || self.is_sound(ahead, etu) || fit::atr(ahead, self.blur).is_some() {
            return None;
        }
        let (count, ts, atr) = self.later_atr(ahead, CHARACTER_EDGES)?;
        // The least that a reset takes is 800 clocks.
        let is_reset = ahead[count - 1] - ahead[0] < 9.5 * etu
            && ahead[count] - ahead[count - 1] > 2.0 * ts.etu
            && atr.faults().is_empty()
            && fit::ends_after(atr.bytes().len(), &ahead[count..], ts.etu, self.blur);
        is_reset.then_some((count, ts))
    }

    /// A pulse between commands that is long enough for a start bit, with sound traffic after it.
    fn is_idle_pulse(&self, ahead: &[f64], etu: f64, expected: Expectation) -> bool {
        let [fall, rise, _, ..] = *ahead else { return false };
        expected.is_idle
            && !expected.may_be_data
            && (0.5..3.0).contains(&((rise - fall) / etu))
            && fit::character(ahead, etu, self.blur)
                .is_none_or(|(_, edges)| edges == 2 && !self.is_sound(ahead, etu))
            && fit::reads(&ahead[2..], etu, self.blur)
    }

    /// Reports a dip that starts with this event and brings no ATR, and tells how many events it has.
    fn unheeded_dip(&mut self, events: &[Timed], ahead: &[f64]) -> Option<usize> {
        let (start, dip) = (events[0], Dip::at(events)?);
        let now = self.clocks(start.at);
        let expected =
            self.monitor.expectation(now).filter(|expected| self.is_tuned && !expected.is_ts)?;
        let mut later_edges =
            events.iter().filter(|timed| matches!(timed.event, Event::Line { .. })).skip(dip.edges);
        let rises_first =
            later_edges.next().is_some_and(|edge| edge.event == Event::Line { high: true });
        let after = &ahead[dip.edges + usize::from(rises_first)..];
        if (0..after.len().min(6))
            .step_by(2)
            .any(|first| fit::atr(&after[first..], self.blur).is_some())
        {
            return None;
        }
        // After a proper reset, other traffic may be an ATR with a wrong TS.
        let etu = expected.etu / self.scale.slope;
        let is_fast = differ(expected.etu, Rate::DEFAULT.clocks_per_etu());
        let first_byte = fit::byte_after(0, after, etu, self.blur);
        let goes_on = dip.edges >= CHARACTER_EDGES
            || !expected.is_idle && !is_fast && !after.is_empty()
            || fit::reads(after, etu, self.blur)
                && (is_fast || first_byte.is_some_and(opens_command));
        let is_short = dip.seconds * start.hz.unwrap_or(self.scale.slope) < RESET_LOW_CLOCKS;
        let (contact, rule, culprit) = match (dip.has_vcc, is_short) {
            (_, false) if !goes_on => return None,
            (true, _) => ("VCC", WireRule::ActivationOrder, Some(Side::Terminal)),
            (false, true) => ("RST", WireRule::ResetLowTime, Some(Side::Terminal)),
            (false, false) => ("RST", WireRule::AtrLate, None),
        };
        let length = duration_text(dip.seconds);
        self.report(
            rule,
            culprit,
            start,
            format!(
                "{contact} dips for {length} and no ATR follows, so the session is taken to go on"
            ),
        );
        Some(dip.events)
    }

    fn report(&mut self, rule: WireRule, culprit: Option<Side>, at: Timed, message: String) {
        let now = self.clocks(at.at);
        self.relay.mark(now, at.seconds, at.hz.unwrap_or(self.scale.slope));
        self.monitor.require(false, (rule, culprit, now), || message);
    }
}
