//! Chooses the contacts among the signals, by name where behaviour agrees, else by behaviour.

use super::names::{self, Role};
use super::sampling::{self, Sampling};
use super::trace::Trace;
use super::{Clock, Contact, Glitch, Plan, may_go_with};
use crate::error::InputError;
use crate::fit::{self, Start};
use crate::source::{Channel, Kind, Layout, Maker};
use ruim_iso7816::Rate;
use ruim_results::Field;
use std::cmp::Reverse;

/// With fewer samples a period, a clock with a duty cycle of 40 % loses edges.
const SAMPLES_PER_CLOCK: f64 = 2.5;
/// With fewer than this, the bounces of a clock that rings on most edges cannot be told from its edges.
const SAMPLES_PER_RINGING_CLOCK: f64 = 16.0;
/// The latest that TS may come after RST, in clocks, and a tenth more.
const RESET_TO_TS: f64 = 44_000.0;

/// A channel, by its place in the layout, and how it was found.
type Choice = (usize, &'static str);
/// When and how characters first appear on I/O.
type Traffic = Option<(u64, Start)>;

pub struct Chooser<'a> {
    pub layout: &'a Layout,
    pub traces: &'a [Option<Trace>],
    pub forced: Vec<(Role, usize)>,
    pub start: u64,
    pub glitch: Glitch,
    pub summary: Vec<Field>,
    pub notes: Vec<String>,
}

impl<'a> Chooser<'a> {
    pub fn plan(mut self) -> Result<Plan, InputError> {
        self.summary.push(Field::new("format", self.layout.format));
        let (io, traffic) = self.choose_io()?;
        let first = traffic.map(|(_, start)| start);
        self.glitch = self.glitch.under(first, self.layout);
        let (line, io_channel) = (self.steady_trace(io.0), &self.layout.channels[io.0]);
        let clk = self.choose_clock(io_channel, traffic);
        let clock_trace = clk.map(|clk| self.clock_trace(clk.0));
        let sampling = match self.layout.sample {
            Some(period) => Sampling { period: Some(period), blur: period },
            None => sampling::infer(&line, clock_trace.as_ref(), self.layout.tick),
        };
        let is_synchronous = traffic.is_none()
            && clock_trace.is_some_and(|clock| is_shifted_out(self.trace(io.0), &clock));
        let rst = self
            .choose_steady(Role::Rst, traffic, io_channel)
            .or_else(|| self.behaves_as_reset(io.0, clk, traffic, sampling.blur));
        let vcc = self.choose_steady(Role::Vcc, traffic, io_channel);

        let io = self.adopt(Role::Io, io);
        let clock = clk.and_then(|clk| self.adopt_clock(clk, traffic, sampling));
        let (rst, vcc) =
            (rst.map(|rst| self.adopt(Role::Rst, rst)), vcc.map(|vcc| self.adopt(Role::Vcc, vcc)));
        let sample_period = sampling.period.filter(|_| clock.is_none_or(|clock| !clock.is_exact));
        if let Some(period) = sample_period.filter(|_| self.layout.has_time_unit) {
            let inferred =
                if self.layout.sample.is_some() { "" } else { ", inferred from the edges" };
            let megahertz = (1.0 / (period * self.layout.tick)).round() / 1e6;
            self.summary.push(Field::new("sample rate", format!("{megahertz} MHz{inferred}")));
        }
        Ok(Plan {
            io,
            clock,
            rst,
            vcc,
            blur: sampling.blur,
            glitch: self.glitch.if_sampled(self.layout, sample_period),
            traffic: first,
            start: self.start,
            is_synchronous,
            summary: self.summary,
            notes: self.notes,
        })
    }

    fn trace(&self, channel: usize) -> &'a Trace {
        static FLAT: Trace = Trace::FLAT;
        self.traces[self.layout.channels[channel].signal].as_ref().unwrap_or(&FLAT)
    }

    fn steady_trace(&self, channel: usize) -> Trace {
        self.trace(channel).without_glitches(self.glitch.width)
    }

    fn clock_trace(&self, channel: usize) -> Trace {
        self.trace(channel).without_ringing(self.glitch.on_clock)
    }

    fn forced(&self, role: Role) -> Option<Choice> {
        self.forced.iter().find(|forced| forced.0 == role).map(|forced| (forced.1, "as given"))
    }

    /// Every channel other than `io` that changed, those with suitable names first, each signal once.
    fn candidates(&self, role: Role, io: Option<&Channel>) -> Vec<Choice> {
        let named =
            names::ranked(self.layout, role, io).into_iter().map(|channel| (channel, BY_NAME));
        let all = (0..self.layout.channels.len()).map(|channel| (channel, "by behaviour"));
        let mut seen = std::collections::HashSet::new();
        let is_new = |&(channel, _): &Choice| {
            !self.trace(channel).edges.is_empty()
                && io.is_none_or(|io| {
                    io.signal != self.layout.channels[channel].signal
                        && may_go_with(&self.layout.channels[channel], io)
                })
                && seen.insert(self.layout.channels[channel].signal)
        };
        named.chain(all).filter(is_new).collect()
    }

    fn choose_io(&self) -> Result<(Choice, Traffic), InputError> {
        let blur = self.layout.sample.unwrap_or(0.0);
        let is_whole_net = |choice: &Choice| self.layout.channels[choice.0].kind != Kind::BusBit;
        let examine = |choice: Choice| {
            (choice, self.trace(choice.0).find_traffic(self.start, blur, self.glitch.width))
        };
        if let Some(forced) = self.forced(Role::Io) {
            return Ok(examine(forced));
        }
        let candidates = self.candidates(Role::Io, None);
        // One side's own drive carries characters too, but fewer than the line.
        let merit = |(choice, traffic): &(Choice, Traffic)| {
            let trace = self.trace(choice.0);
            let talks = traffic.is_some_and(|(_, start)| trace.is_conversation(start));
            (
                choice.1 == BY_NAME,
                talks,
                is_whole_net(choice),
                self.steady_trace(choice.0).edges.len(),
            )
        };
        let talking =
            candidates.iter().copied().map(examine).filter(|(_, traffic)| traffic.is_some());
        let named =
            names::ranked(self.layout, Role::Io, None).first().map(|&channel| (channel, BY_NAME));
        if let Some(best) = talking.rev().max_by_key(|found| (Some(found.0) == named, merit(found)))
        {
            return Ok(best);
        }
        // No characters yet: the name decides, or else being the busiest signal that is no clock.
        let restless = candidates
            .into_iter()
            .filter(|choice| is_whole_net(choice) && self.trace(choice.0).clock_period().is_none());
        let busiest = restless.max_by_key(|choice| self.trace(choice.0).edges.len());
        let choice = named.or(busiest.filter(|choice| self.trace(choice.0).edges.len() >= 6));
        let unknown = || {
            format!(
                "no signal is named I/O or carries characters; name it with --io ({})",
                names::listed(self.layout)
            )
        };
        Ok((choice.ok_or_else(unknown)?, None))
    }

    fn choose_clock(&self, io: &Channel, traffic: Traffic) -> Option<Choice> {
        let candidates = self.candidates(Role::Clk, Some(io));
        let period = |choice: &Choice| self.clock_trace(choice.0).clock_period();
        let fits = |choice: &&Choice| {
            period(choice)
                .is_some_and(|period| traffic.is_none_or(|(_, start)| is_standard(start, period)))
        };
        // If no clock fits, the card may keep a wrong rate, which only its own clock can show.
        let named = candidates.iter().find(|choice| {
            choice.1 == BY_NAME && !names::is_system_clock(&self.layout.channels[choice.0], io)
        });
        self.forced(Role::Clk).or(candidates.iter().find(fits).or(named).copied())
    }

    /// RST or VCC by name. It must be high while characters flow, or it is something else.
    fn choose_steady(&mut self, role: Role, traffic: Traffic, io: &Channel) -> Option<Choice> {
        if let Some(forced) = self.forced(role) {
            return Some(forced);
        }
        let named = names::ranked(self.layout, role, Some(io));
        let is_plausible = |&channel: &usize| {
            let trace = self.steady_trace(channel);
            let is_watched = self.traces[self.layout.channels[channel].signal].is_some();
            is_watched
                && traffic.is_none_or(|(time, _)| {
                    trace.is_high_at(time)
                        || trace.rises().any(|rise| rise > time) && !trace.starts_high()
                })
        };
        let found = named.iter().copied().find(is_plausible);
        if let (None, Some(&channel)) = (found, named.first()) {
            let name = self.layout.channels[channel].path();
            self.notes.push(format!(
                "{name:?} is low while characters flow, so it is not taken for {}",
                role.name()
            ));
        }
        found.map(|channel| (channel, BY_NAME))
    }

    /// The quiet signal that rises last before the first ATR, once the clock runs.
    fn behaves_as_reset(
        &self,
        io: usize,
        clk: Option<Choice>,
        traffic: Traffic,
        blur: f64,
    ) -> Option<Choice> {
        let (line, (talk, _)) = (self.steady_trace(io), traffic?);
        let clock_start = clk.and_then(|clk| self.trace(clk.0).rises().nth(8));
        let is_release = |trace: &Trace, rise: u64| {
            let edges = line.edges_from_fall(rise);
            let Some((ts, _)) = fit::atr(&edges, blur) else { return false };
            let is_prompt =
                edges[0] - rise as f64 <= RESET_TO_TS * ts.etu / Rate::DEFAULT.clocks_per_etu();
            // VCC rises before an ATR too, but it brings I/O up with it.
            let after_power =
                line.is_high_at(rise.saturating_sub(ts.etu as u64 / 4).max(self.start));
            let is_in_time = clock_start.map_or(is_prompt && after_power, |start| {
                start < rise && (is_prompt || after_power)
            });
            is_in_time && trace.is_high_at(edges[0] as u64)
        };
        let release = |choice: Choice| {
            let trace = Some(self.steady_trace(choice.0))
                .filter(|trace| trace.edges.len() <= 64 && trace.is_high_at(talk))?;
            let rise = trace.rises().find(|&rise| is_release(&trace, rise))?;
            let first_atr = Reverse(line.edges.partition_point(|&edge| edge <= rise));
            Some((first_atr, rise, choice.0))
        };
        let latest = self
            .candidates(Role::Rst, Some(&self.layout.channels[io]))
            .into_iter()
            .filter_map(release)
            .max();
        latest.map(|(.., channel)| (channel, "by behaviour"))
    }

    fn adopt(&mut self, role: Role, (channel, how): Choice) -> Contact {
        let (trace, channel) = (self.trace(channel), &self.layout.channels[channel]);
        self.summary.push(Field::new(role.name(), format!("{:?}, {how}", channel.path())));
        Contact { signal: channel.signal, starts_high: trace.starts_high() }
    }

    /// The clock, unless its edges cannot be counted.
    fn adopt_clock(
        &mut self,
        choice: Choice,
        traffic: Traffic,
        sampling: Sampling,
    ) -> Option<Clock> {
        let trace = self.clock_trace(choice.0);
        let rings =
            trace.has_pulse_under(self.glitch.on_clock) && self.layout.maker == Maker::Instrument;
        let rings_often = 5 * self.trace(choice.0).edges.len() > 6 * trace.edges.len();
        let least_samples = if rings_often { SAMPLES_PER_RINGING_CLOCK } else { SAMPLES_PER_CLOCK };
        let is_countable = |&period: &f64| {
            // Sampled too slowly, a clock shows as a slower one, which the characters do not fit.
            let true_period = traffic
                .filter(|(_, start)| start.is_atr)
                .map_or(period, |(_, start)| start.fit.etu / Rate::DEFAULT.clocks_per_etu());
            let fits = traffic.is_none_or(|(_, start)| start.is_atr || is_standard(start, period));
            // Ringing on every edge reads as a faster clock.
            let is_ringing = rings && traffic.is_some_and(|(_, start)| !is_standard(start, period));
            !is_ringing
                && sampling
                    .period
                    .is_none_or(|sample| fits && period.min(true_period) >= least_samples * sample)
        };
        let Some(period) = trace.clock_period().filter(is_countable) else {
            let name = self.layout.channels[choice.0].path();
            self.notes.push(format!("{name:?} is no steady clock or is sampled too slowly to count, so times are taken from I/O"));
            return None;
        };
        let is_off = |other: u64| {
            (other as f64 - period).abs() > (period / 20.0).min(1.0)
                && (other as f64) < 2.0 * period
        };
        let is_exact = self.layout.sample.is_none() && !trace.periods().any(is_off);
        // A simulation begins at time 0; any other capture may have missed the clock's start.
        let starts_running = ((trace.edges[0] - self.start) as f64) < 2.0 * period
            && !(is_exact && self.start == 0 && self.layout.maker != Maker::Instrument);
        Some(Clock { contact: self.adopt(Role::Clk, choice), period, starts_running, is_exact })
    }
}

const BY_NAME: &str = "by name";

/// Whether a clock of this period gives the traffic one of the standard's rates.
fn is_standard(start: Start, period: f64) -> bool {
    let is_near = |rate: Rate| {
        (start.fit.etu / period / rate.clocks_per_etu() - 1.0).abs() <= 0.01 + start.fit.doubt
    };
    if start.is_atr { is_near(Rate::DEFAULT) } else { Rate::all().any(is_near) }
}

/// Whether I/O has pulses of a clock or two, far shorter than any etu.
fn is_shifted_out(line: &Trace, clock: &Trace) -> bool {
    let clocks =
        |pulse: &[u64]| clock.rises().filter(|rise| (pulse[0]..pulse[1]).contains(rise)).count();
    line.edges.windows(2).filter(|pulse| (1..=2).contains(&clocks(pulse))).count() >= 4
}
