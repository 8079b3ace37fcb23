//! A first look at a waveform: which signals are the contacts, and how finely it was sampled.

mod contacts;
mod names;
mod noise;
mod sampling;
mod trace;

use crate::error::InputError;
use crate::fit::Start;
use crate::options::{Options, Settings};
use crate::source::{Channel, Kind, Layout, Sink, Source};
use contacts::Chooser;
use names::Role;
pub use noise::Glitch;
use ruim_results::Field;
use std::ops::ControlFlow;
use trace::Trace;

/// The most signals whose behaviour is examined; those with likely names come first.
const MAX_WATCHED: usize = 2000;

/// A signal that has been found to be a contact.
#[derive(Clone, Copy)]
pub struct Contact {
    pub signal: usize,
    pub starts_high: bool,
}

#[derive(Clone, Copy)]
pub struct Clock {
    pub contact: Contact,
    /// In ticks, as it first ran.
    pub period: f64,
    /// It was running when the capture began.
    pub starts_running: bool,
    /// Every period is the same, as only in a simulation, so counting edges measures exactly.
    pub is_exact: bool,
}

/// How a waveform is to be decoded.
pub struct Plan {
    pub io: Contact,
    pub clock: Option<Clock>,
    pub rst: Option<Contact>,
    pub vcc: Option<Contact>,
    /// How far sampling may have moved an edge, in ticks.
    pub blur: f64,
    pub glitch: Glitch,
    /// How the first characters read.
    pub traffic: Option<Start>,
    /// The tick at which the capture begins.
    pub start: u64,
    /// I/O changes in step with CLK, a bit a clock, and shows no characters.
    pub is_synchronous: bool,
    pub summary: Vec<Field>,
    pub notes: Vec<String>,
}

/// Keeps the first edges of each watched signal, until I/O has shown itself.
struct Survey {
    traces: Vec<Option<Trace>>,
    /// The signal that is I/O by its name, or by the user's word.
    named_io: Option<usize>,
    /// The time of the first change.
    start: Option<u64>,
    blur: f64,
    glitch: f64,
}

impl Sink for Survey {
    fn watches(&self, signal: usize) -> bool {
        matches!(self.traces.get(signal), Some(Some(trace)) if !trace.is_full())
    }

    fn change(&mut self, time: u64, signal: usize, high: bool) -> ControlFlow<()> {
        let start = *self.start.get_or_insert(time);
        let Some(Some(trace)) = self.traces.get_mut(signal) else {
            return ControlFlow::Continue(());
        };
        let has_filled = !trace.is_full() && trace.add(time, high, start, self.glitch);
        let may_be_io = self.named_io.is_none_or(|named| named == signal);
        if has_filled
            && may_be_io
            && trace
                .find_traffic(start, self.blur, self.glitch)
                .is_some_and(|(_, traffic)| trace.is_conversation(traffic))
        {
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    }
}

impl Plan {
    /// Each contact that is on record, by name, with its signal.
    pub fn contacts(&self) -> Vec<(&'static str, usize)> {
        let contacts = [Some(self.io), self.clock.map(|clock| clock.contact), self.rst, self.vcc];
        let named = |(role, contact): (Role, Option<Contact>)| Some((role.name(), contact?.signal));
        Role::ALL.into_iter().zip(contacts).filter_map(named).collect()
    }

    pub fn survey(
        source: &mut dyn Source,
        options: &Options,
        settings: &Settings,
    ) -> Result<Self, InputError> {
        let layout = source.layout();
        let glitch = Glitch::at_most(layout, settings);
        let given = [(Role::Io, &options.io), (Role::Clk, &options.clk), (Role::Rst, &options.rst)];
        let mut forced = Vec::new();
        for (role, name) in given {
            forced.extend(
                name.as_ref()
                    .map(|name| names::find(layout, name, role))
                    .transpose()?
                    .map(|index| (role, index)),
            );
        }
        let forced_io = forced.iter().find(|(role, _)| *role == Role::Io).map(|&(_, index)| index);
        let named_io = forced_io.or_else(|| names::ranked(layout, Role::Io, None).first().copied());
        let mut survey = Survey {
            traces: std::iter::repeat_with(|| None).take(layout.signals()).collect(),
            named_io: named_io.map(|index| layout.channels[index].signal),
            start: None,
            blur: layout.sample.unwrap_or(0.0),
            glitch: glitch.width,
        };
        let forced_channels = forced.iter().map(|&(_, index)| &layout.channels[index]);
        for channel in forced_channels.chain(worth_watching(layout, named_io)).take(MAX_WATCHED) {
            survey.traces[channel.signal] = Some(Trace::default());
        }
        source.scan(&mut survey)?;
        let (layout, start) = (source.layout(), survey.start.unwrap_or(0));
        Chooser {
            layout,
            traces: &survey.traces,
            forced,
            start,
            glitch,
            summary: Vec::new(),
            notes: layout.notes.clone(),
        }
        .plan()
    }
}

/// With I/O known by name, only its neighbours and other likely names; else everything.
fn worth_watching(layout: &Layout, named_io: Option<usize>) -> impl Iterator<Item = &Channel> {
    let io = named_io.map(|index| &layout.channels[index]);
    let named = Role::ALL
        .into_iter()
        .flat_map(move |role| names::ranked(layout, role, io).into_iter().take(32));
    let is_neighbour = |channel: &&Channel| {
        io.is_none_or(|io| channel.scope == io.scope && may_go_with(channel, io))
    };
    let mut others: Vec<&Channel> = layout.channels.iter().filter(is_neighbour).collect();
    others.sort_by_key(|channel| (channel.kind == Kind::BusBit, channel.scope.len()));
    named.map(|index| &layout.channels[index]).chain(others)
}

/// Some bit of a counter or a state always looks like CLK or RST, so one is taken only beside another.
fn may_go_with(channel: &Channel, io: &Channel) -> bool {
    channel.kind != Kind::BusBit || io.kind == Kind::BusBit
}
