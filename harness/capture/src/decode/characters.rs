//! Follows the protocol in characters that another analyser has read.
//!
//! Each is drawn afresh for the monitor, at the rate in force and with its pause kept in proportion.
//! So the rules on what is said apply, and those on timing do not.

use super::relay::Relay;
use crate::options::Options;
use crate::transcript::Transcript;
use ruim_iso7816::monitor::{Config, Contacts};
use ruim_iso7816::{Convention, Event, Monitor, Rate, WireRule};

const RULES_ON_CONTENT: [WireRule; 10] = [
    WireRule::AtrTs,
    WireRule::AtrLength,
    WireRule::AtrTck,
    WireRule::PpsFormat,
    WireRule::PpsPck,
    WireRule::PpsResponse,
    WireRule::T0ProcedureByte,
    WireRule::T1Edc,
    WireRule::T1Format,
    WireRule::T1Sequence,
];
/// The shortest delay between characters is taken for this many etu.
const GUARD_ETUS: f64 = 12.0;
/// Pauses are drawn no longer than this, so that no waiting time for a whole message runs out.
const LONGEST_PAUSE_ETUS: f64 = 500.0;
/// The inverse convention's TS, as an analyser set for the direct one reads it.
const MISREAD_TS: u8 = 0x03;

pub struct CharacterFeed<'a, 'b> {
    monitor: Monitor,
    relay: Relay<'a, 'b>,
    /// The last character's start in seconds and in clocks, and its etu.
    last: Option<(f64, f64, f64)>,
    shortest_delay_s: f64,
    convention: Convention,
    is_misread: bool,
}

impl<'a, 'b> CharacterFeed<'a, 'b> {
    pub fn new(options: &Options, transcript: &'a mut Transcript<'b>) -> Self {
        let monitor = Monitor::new(Config {
            contacts: Contacts { vcc: None, rst: None, clock: None, io: true },
            data_sender: options.data_sender.clone(),
            findings_per_rule: u64::MAX,
            ..Config::default()
        });
        let mut relay = Relay::new(transcript, false, None);
        relay.only_rules = Some(&RULES_ON_CONTENT);
        Self {
            monitor,
            relay,
            last: None,
            shortest_delay_s: f64::INFINITY,
            convention: Convention::Direct,
            is_misread: false,
        }
    }

    pub fn has_failed(&self) -> bool {
        self.relay.transcript.has_failed()
    }

    pub fn push(&mut self, time_s: f64, value: u8) {
        let default_etu = Rate::DEFAULT.clocks_per_etu();
        let now = self.last.map_or(0.0, |(last_s, start, etu)| {
            let delay = Some(time_s - last_s).filter(|&delay| delay > 0.0);
            self.shortest_delay_s = self.shortest_delay_s.min(delay.unwrap_or(f64::INFINITY));
            let etus = delay.map_or(GUARD_ETUS, |delay| GUARD_ETUS * delay / self.shortest_delay_s);
            (start + etus.min(LONGEST_PAUSE_ETUS) * etu).ceil()
        });
        let is_first = self.last.is_none();
        self.is_misread |= is_first && value == MISREAD_TS;
        let byte = if self.is_misread { !value.reverse_bits() } else { value };
        let may_be_ts = self
            .monitor
            .expectation(now)
            .is_none_or(|expected| !expected.may_be_data && expected.is_idle);
        match Convention::from_ts(byte) {
            Some(convention) if is_first || may_be_ts => {
                self.convention = convention;
                self.monitor.assume_reset(now);
            }
            None if is_first => self.monitor.join(now, default_etu, self.convention),
            _ => {}
        }
        let etu = self.monitor.expectation(now).map_or(default_etu, |expected| expected.etu);
        self.relay.mark(now, time_s, GUARD_ETUS * etu / self.shortest_delay_s.min(1.0));
        let levels = self.convention.levels(byte) | 1 << 10;
        for bit in 0..=10 {
            self.monitor.observe_between(
                now + f64::from(bit) * etu,
                Event::Line { high: levels >> bit & 1 == 1 },
            );
        }
        self.relay.pass_on(&mut self.monitor);
        self.last = Some((time_s, now, etu));
    }

    /// Gives the time of the last character.
    pub fn finish(mut self) -> f64 {
        let (end_s, start, etu) = self.last.unwrap_or_default();
        self.monitor.finish((start + GUARD_ETUS * etu).ceil() as u64);
        self.relay.pass_on(&mut self.monitor);
        let checked =
            || self.monitor.limits().filter(|limit| RULES_ON_CONTENT.contains(&limit.rule));
        let transcript = self.relay.transcript;
        transcript.analysis.checks = checked().map(|limit| limit.checks).sum();
        transcript.leave_unchecked(
            "a table of characters shows neither contacts nor bits",
            &RULES_ON_CONTENT,
        );
        let unapplied =
            RULES_ON_CONTENT.into_iter().filter(|&rule| checked().all(|limit| limit.rule != rule));
        transcript.analysis.unchecked.extend(unapplied.map(super::unchecked::unapplied));
        transcript.require_traffic(
            "no whole ATR and no whole exchange: the analyser may be set to a wrong rate",
            end_s,
        );
        end_s
    }
}
