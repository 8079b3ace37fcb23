//! From edges of I/O to characters and error signals (ISO/IEC 7816-3, 7.2 and 7.3).
//!
//! A [`Frame`] is sampled for its first 9.5 etu. It then stays open until 12 etu, because its
//! receiver may still refuse it. All offsets here are in etu from the start edge.

use super::log::{Interval, Log};
use super::session::{Received, Refusal, Session};
use super::{Bound, Character, Contacts, other};
use crate::{Side, WireRule};

const EDGE_TOLERANCE: f64 = 0.2;
const PARITY_SAMPLE: f64 = 9.5;
const GUARD_END: f64 = 12.0;
const SIGNAL_START: (f64, f64) = (10.3, 10.7);
const SIGNAL_LENGTH: (f64, f64) = (1.0, 2.0);
/// The sender looks for an error signal somewhere in this window.
const SIGNAL_TEST: (f64, f64) = (10.8, 11.2);
/// A line still low here is neither a character nor a legal error signal.
const BREAK: f64 = 14.0;
/// The time that a sender has to notice a low line, in etu and at least in clocks.
const NOTICE_LOW: (f64, f64) = (0.5, 8.0);
/// By now the parity bit has its level, even if its edge came late.
const PARITY_SETTLED: f64 = 9.25;

#[derive(Clone, Copy)]
struct Frame {
    start: f64,
    etu: f64,
    /// Known only from a drive.
    sender: Option<Side>,
    levels: u16,
    sampled: u32,
    low: bool,
    falls: u32,
    last_rise: f64,
    /// The edge furthest from a bit boundary, and that boundary.
    worst_edge: (f64, f64),
    /// When the error signal began and ended.
    signal: Option<(f64, Option<f64>)>,
    contested: bool,
}

impl Frame {
    fn new(start: f64, etu: f64, sender: Option<Side>) -> Self {
        Self {
            start,
            etu,
            sender,
            levels: 0,
            sampled: 0,
            low: true,
            falls: 1,
            last_rise: start,
            worst_edge: (start, start),
            signal: None,
            contested: false,
        }
    }

    fn at(&self, offset: f64) -> f64 {
        self.start + offset * self.etu
    }

    /// Reads each bit whose middle lies before `now`.
    fn sample(&mut self, now: f64) {
        while self.sampled < 10 && self.at(f64::from(self.sampled) + 0.5) < now {
            self.levels |= u16::from(!self.low) << self.sampled;
            self.sampled += 1;
        }
    }

    fn edge(&mut self, now: f64, low: bool) {
        let boundary = self.at(f64::from(self.sampled));
        if (now - boundary).abs() > self.edge_error() {
            self.worst_edge = (now, boundary);
        }
        self.low = low;
        self.falls += u32::from(low);
        if !low {
            self.last_rise = now;
        }
    }

    fn edge_error(&self) -> f64 {
        (self.worst_edge.0 - self.worst_edge.1).abs()
    }

    fn refusal(&self) -> Refusal {
        let Some((from, to)) = self.signal else { return Refusal::None };
        let covers_test =
            from <= self.at(SIGNAL_TEST.0) && to.is_none_or(|to| to >= self.at(SIGNAL_TEST.1));
        if covers_test { Refusal::Clear } else { Refusal::Missable }
    }
}

/// A side that began to send over the other's character. Its own is ignored.
#[derive(Clone, Copy)]
struct Contender {
    side: Option<Side>,
    from: f64,
    /// Whether it has pulled I/O low just once, which may be noise and no character.
    is_lone_pulse: bool,
}

pub struct Receiver {
    /// Who pulls the line low: the card, the terminal, or someone unknown.
    pulls: [bool; 3],
    /// When the line last fell.
    low_since: f64,
    /// The line has been reported as held low, and has not risen since.
    is_hold_reported: bool,
    sampling: Option<Frame>,
    open: Option<Frame>,
    /// The error signal now on the line.
    signal: Option<Interval>,
    contender: Option<Contender>,
    sees_reset: bool,
}

impl Receiver {
    pub fn new(contacts: Contacts) -> Self {
        Self {
            pulls: [false, false, !contacts.io],
            low_since: 0.0,
            is_hold_reported: false,
            sampling: None,
            open: None,
            signal: None,
            contender: None,
            sees_reset: contacts.rst.is_some(),
        }
    }

    /// Notes a level, and tells whether it is a change.
    pub fn set_level(&mut self, now: f64, side: Option<Side>, low: bool) -> bool {
        if self.line_is_high() {
            (self.low_since, self.is_hold_reported) = (now, false);
        }
        std::mem::replace(&mut self.pulls[side.map_or(2, |side| side as usize)], low) != low
    }

    pub fn line_is_high(&self) -> bool {
        self.pulls == [false; 3]
    }

    /// The start of the oldest character that has not been passed on.
    pub fn in_flight(&self) -> Option<f64> {
        self.open.as_ref().or(self.sampling.as_ref()).map(|frame| frame.start)
    }

    /// The start of the newest character that has not been passed on.
    pub fn newest_start(&self) -> Option<f64> {
        self.sampling.as_ref().or(self.open.as_ref()).map(|frame| frame.start)
    }

    /// Reports a line that is held low in place of the waiting time that has run out on it.
    pub fn check_hold(&mut self, now: f64, session: &mut Session, log: &mut Log) {
        if self.line_is_high() || self.in_flight().is_some() || !session.is_overdue(now, log) {
            return;
        }
        session.excuse_silence();
        if self.sees_reset && !std::mem::replace(&mut self.is_hold_reported, true) {
            let holder =
                [Side::Card, Side::Terminal].into_iter().find(|&by| self.pulls[by as usize]);
            log.fail((WireRule::CharEdge, holder, now), || {
                "I/O is held low, so nothing can be sent".into()
            });
        }
    }

    /// Reads the last bit of a character whose observation ends just before that bit's middle.
    pub fn finish(&mut self, now: f64, session: &mut Session, log: &mut Log) {
        if let Some(frame) = self.sampling.as_mut().filter(|frame| now >= frame.at(PARITY_SETTLED))
        {
            frame.sample(f64::INFINITY);
            self.end_sampling(session, log);
        }
    }

    /// Does whatever is due before `now` on an unchanged line.
    #[inline]
    pub fn settle(&mut self, now: f64, session: &mut Session, log: &mut Log) {
        if let Some(frame) = &mut self.sampling {
            frame.sample(now);
            if frame.levels & 1 == 1 || frame.sampled == 10 {
                self.end_sampling(session, log);
            }
        }
        if let (Some(frame), None) = (&self.open, &self.sampling) {
            let held_low = frame.low || frame.signal.is_some_and(|(_, to)| to.is_none());
            if now >= frame.at(if held_low { BREAK } else { GUARD_END }) - 1e-6 {
                self.close(session, log);
            }
        }
    }

    #[inline]
    pub fn edge(
        &mut self,
        now: f64,
        side: Option<Side>,
        low: bool,
        session: &mut Session,
        log: &mut Log,
    ) {
        if let Some(frame) = self.sampling.as_mut().filter(|frame| frame.sender == side) {
            frame.edge(now, low);
            if low && self.open.is_some() {
                // A second pulse: this is a character, not a late error signal.
                self.close(session, log);
            }
        } else if low {
            self.fall(now, side, session, log);
        } else {
            self.rise(now, side, session, log);
        }
    }

    /// Drops a character whose bits are incomplete. Returns the time until which the line was silent.
    pub fn cut(&mut self, now: f64, session: &mut Session, log: &mut Log) -> f64 {
        let silent_until = self.sampling.take().map_or(now, |frame| frame.start);
        if let Some(signal) = self.signal.take().filter(|_| self.sees_reset) {
            let limit = SIGNAL_LENGTH.1 * signal.etu.unwrap_or_default();
            if log.is_over(now - signal.from, limit) {
                log.at_most(Interval { to: now, ..signal }, limit);
            }
        }
        // A character cut off before its error signal was due proves nothing either way.
        match self.open.take() {
            Some(frame) if now < frame.at(SIGNAL_TEST.1) && !session.decode(frame.levels).1 => {}
            Some(frame) => deliver(&frame, session, log),
            None => {}
        }
        self.contender = None;
        silent_until
    }

    fn end_sampling(&mut self, session: &mut Session, log: &mut Log) {
        let Some(frame) = self.sampling.take() else { return };
        let is_glitch = frame.levels & 1 == 1;
        let is_sound = !is_glitch
            && session.decode(frame.levels).1
            && !log.is_over(frame.edge_error(), EDGE_TOLERANCE * frame.etu);
        if self.open.is_some() && !is_glitch && !is_sound {
            return self.take_as_late_signal(&frame, session, log);
        }
        self.close(session, log);
        if is_glitch {
            log.fail((WireRule::CharEdge, frame.sender, frame.start), || {
                let width = (frame.last_rise - frame.start) / frame.etu;
                format!("a pulse of {width:.3} etu on an idle line is too short for a start bit")
            });
        } else {
            self.open = Some(frame);
        }
    }

    /// A fall that is no edge of the character being sampled.
    fn fall(&mut self, now: f64, side: Option<Side>, session: &mut Session, log: &mut Log) {
        if let Some(mut frame) = self.sampling {
            if self.open.is_some() {
                // The open character's sender goes on, so the lone pulse was an error signal.
                self.sampling = None;
                self.take_as_late_signal(&frame, session, log);
            } else {
                if now >= frame.at(PARITY_SAMPLE - 0.5) && !frame.contested {
                    self.start_signal(&mut frame, now, side, session, log);
                } else if !std::mem::replace(&mut frame.contested, true) {
                    self.contender = Some(Contender { side, from: now, is_lone_pulse: true });
                    log.fail((WireRule::IoContention, side, now), || {
                        "I/O is pulled low in the middle of the other side's character".into()
                    });
                } else {
                    self.contends_again(now, side, frame.etu);
                }
                self.sampling = Some(frame);
                return;
            }
        } else if let Some(mut frame) = self.open {
            let by_sender = side.is_some() && side == frame.sender;
            let is_first = frame.signal.is_none();
            if by_sender && now < frame.at(10.0) {
                frame.sampled = 9;
                frame.edge(now, true);
                self.open = Some(Frame { sampled: 10, ..frame });
                return;
            } else if !by_sender && is_first && is_signal(&frame, now, side, session, log) {
                self.start_signal(&mut frame, now, side, session, log);
                self.open = Some(frame);
                return;
            } else if self.contends_again(now, side, frame.etu) {
                return;
            } else if !by_sender && is_first && side.is_some() {
                // An early reply or a late error signal: what follows will tell.
                self.sampling = Some(Frame::new(now, frame.etu, side));
                return;
            }
        } else {
            // The guard time is over, so after a lone pulse this is the start of a character.
            self.contender.take_if(|contender| contender.is_lone_pulse);
            if self.contends_again(now, side, session.etu()) {
                return;
            }
        }
        self.close(session, log);
        if session.is_listening() {
            let notice = (NOTICE_LOW.0 * session.etu()).max(NOTICE_LOW.1);
            let contested = now - self.low_since > notice;
            if contested {
                log.fail((WireRule::IoContention, side, now), || {
                    "a character starts while the other side holds I/O low".into()
                });
            }
            self.sampling = Some(Frame { contested, ..Frame::new(now, session.etu(), side) });
        }
    }

    fn rise(&mut self, now: f64, side: Option<Side>, session: &mut Session, log: &mut Log) {
        let by_side = |signal: &mut Interval| side.is_none() || signal.culprit == side;
        if let Some(signal) = self.signal.take_if(by_side) {
            let (signal, etu) = (Interval { to: now, ..signal }, signal.etu.unwrap_or_default());
            if !session.forbids_error_signals() {
                log.at_least(signal, SIGNAL_LENGTH.0 * etu);
                log.at_most(signal, SIGNAL_LENGTH.1 * etu);
            }
            for frame in self.open.iter_mut().chain(&mut self.sampling) {
                frame.signal = frame.signal.map(|(from, to)| (from, to.or(Some(now))));
            }
        } else if let Some(frame) = self.open.as_mut().filter(|frame| frame.sender == side) {
            if side.is_none() && now > frame.at(SIGNAL_TEST.0) {
                // An error signal ran into a low parity bit, so its start cannot be seen.
                (frame.low, frame.signal) = (false, Some((frame.at(10.0), Some(now))));
                let doubt = log.tolerance.over(frame.etu);
                let place = (WireRule::ErrorSignalStart, session.expected_sender().map(other), now);
                log.require(doubt >= (SIGNAL_START.0 - 10.2) * frame.etu, place, || {
                    "the error signal starts before the parity bit has ended".into()
                });
            } else {
                frame.edge(now, false);
            }
        } else {
            // A mere glitch has no further edges to ignore.
            let etu = session.etu();
            self.contender.take_if(|by| by.side == side && now - by.from < 0.5 * etu);
        }
    }

    /// Takes a fall as part of the contender's character, if it can be.
    fn contends_again(&mut self, now: f64, side: Option<Side>, etu: f64) -> bool {
        let contender = self.contender.as_mut();
        let contender = contender.filter(|by| by.side == side && now < by.from + 10.0 * etu);
        contender.map(|by| by.is_lone_pulse = false).is_some()
    }

    fn start_signal(
        &mut self,
        frame: &mut Frame,
        now: f64,
        side: Option<Side>,
        session: &Session,
        log: &mut Log,
    ) {
        frame.signal = Some((now, None));
        let delay = Interval {
            rule: WireRule::ErrorSignalStart,
            culprit: side.or(session.expected_sender().map(other)),
            what: "the time from the start edge to the error signal",
            from: frame.start,
            to: now,
            etu: Some(frame.etu),
        };
        if session.forbids_error_signals() {
            log.fail((delay.rule, delay.culprit, now), || "T=1 has no error signal".into());
        } else {
            log.at_least(delay, SIGNAL_START.0 * frame.etu);
            log.at_most(delay, SIGNAL_START.1 * frame.etu);
        }
        let (rule, what) = (WireRule::ErrorSignalLength, "the length of the error signal");
        self.signal = Some(Interval { rule, what, from: now, ..delay });
    }

    fn take_as_late_signal(&mut self, pulse: &Frame, session: &mut Session, log: &mut Log) {
        let Some(mut frame) = self.open else { return };
        self.start_signal(&mut frame, pulse.start, pulse.sender, session, log);
        self.open = Some(frame);
        if !pulse.low {
            self.rise(pulse.last_rise, pulse.sender, session, log);
        }
    }

    /// Passes the open character on, unless the line has stayed low ever since.
    fn close(&mut self, session: &mut Session, log: &mut Log) {
        let Some(frame) = self.open.take() else { return };
        if !frame.low {
            deliver(&frame, session, log);
        } else if self.sees_reset {
            self.is_hold_reported = true;
            log.fail((WireRule::CharEdge, frame.sender, frame.at(10.0)), || {
                "I/O is held low past the end of a character".into()
            });
        } else {
            // With RST not on record, this is how a deactivation looks.
            session.excuse_silence();
            session.cut(frame.start, log);
        }
    }
}

/// Whether a fall after the parity bit is certainly an error signal.
fn is_signal(frame: &Frame, now: f64, side: Option<Side>, session: &Session, log: &Log) -> bool {
    let doubt = log.tolerance.over(frame.etu);
    if session.forbids_error_signals()
        || !session.knows_protocol() && session.decode(frame.levels).1
    {
        // The next character may come at 11 etu.
        now < frame.at(SIGNAL_TEST.0) - if side.is_none() { doubt } else { 0.0 }
    } else {
        now < frame.at(SIGNAL_TEST.0) + doubt
            || !session.decode(frame.levels).1 && now < frame.at(GUARD_END - 0.5)
    }
}

/// Checks a character's own shape and hands it to the session.
fn deliver(frame: &Frame, session: &mut Session, log: &mut Log) {
    let (byte, parity_ok) = session.decode(frame.levels);
    let Frame { start, etu, sender: driver, worst_edge: (edge, boundary), .. } = *frame;
    let sender = driver.or(session.expected_sender());
    let refusal = frame.refusal();
    let refused = refusal != Refusal::None;
    log.character(Character { cycle: start as u64, sender, byte, parity_ok, refused }, start, etu);

    let error = Interval {
        rule: WireRule::CharEdge,
        culprit: sender,
        what: "an edge's distance from its bit boundary",
        from: edge.min(boundary),
        to: edge.max(boundary),
        etu: Some(etu),
    };
    let limit = EDGE_TOLERANCE * etu;
    let held = error.length() <= limit + log.tolerance.over(edge - start);
    log.measure(error, Bound::Most, limit, held);
    log.require(parity_ok, (WireRule::CharParity, sender, start), || {
        format!("the character {byte:02X} has odd parity")
    });
    if driver.is_some() && !frame.contested {
        log.pass(WireRule::IoContention);
    }
    // A receiver may read a misshapen character otherwise, and find its parity right.
    if !parity_ok && held && session.demands_error_signal(sender.map(other)) {
        log.require(
            refused,
            (WireRule::ErrorSignalMissing, sender.map(other), frame.at(10.5)),
            || format!("the character {byte:02X} has odd parity, but gets no error signal"),
        );
    }
    let (first_start, levels) = (start, frame.levels);
    let received = Received { first_start, start, etu, driver, levels, byte, parity_ok };
    session.receive(received, refusal, log);
}
