//! What follows a CLK that the host drives: the monitor, alone or with the reference card.

use crate::events::{Events, Kind, Level};
use crate::options::Options;
use anyhow::{Result, ensure};
use ruim_bench::PinCard;
use ruim_iso7816::monitor::Config;
use ruim_iso7816::{Event, Monitor, Observation, Side, WireRule};
use ruim_report::Reports;
use ruim_results::{Finding, RunInfo, Status, TestRecord};
use ruim_text::{digest, hex};
use std::sync::Arc;
use std::time::Instant;

/// The longest stretch between two looks at the waiting times.
const MOST_CLOCKS_UNSEEN: u64 = 4096;

#[derive(Clone, Copy)]
pub struct Contacts {
    pub vcc: Level,
    pub rst_n: Level,
    pub clk: Level,
    pub io: Level,
    pub stopped: bool,
}

pub struct Follower {
    monitor: Monitor,
    card: Option<PinCard>,
    events: Events,
    reports: Reports,
    record: TestRecord,
    started: Instant,
    cycle: u64,
    vcc: bool,
    rst_n: bool,
    clock_runs: bool,
    /// Whether RST has risen since VCC came on. Until then any contact may be unknown.
    has_been_reset: bool,
    /// Of VCC, RST, CLK and I/O.
    were_unknown: [bool; 4],
}

impl Follower {
    pub fn card(options: &Options, events: Events) -> Result<Self> {
        let card = PinCard::new(&options.selection.load_profile()?, options.selection.seed);
        Ok(Self { card: Some(card), ..Self::monitor(options, events)? })
    }

    pub fn monitor(options: &Options, events: Events) -> Result<Self> {
        let mut record = TestRecord::default();
        record.name = options.name.clone().unwrap_or("contacts".into());
        record.file = "simulation".into();
        let info = RunInfo {
            seed: options.selection.seed,
            target: "rtl".into(),
            planned: 1,
            inputs: digest([record.name.as_str()]),
            shard: None,
            notes: vec!["Only the rules of the wire were checked, in another simulator.".into()],
        };
        let data_sender = Arc::new(ruim_bench::data_sender);
        Ok(Self {
            monitor: Monitor::new(Config { data_sender, ..Config::default() }),
            card: None,
            events,
            reports: Reports::new(info, options.reports()?)?,
            record,
            started: Instant::now(),
            cycle: 0,
            vcc: false,
            rst_n: false,
            clock_runs: false,
            has_been_reset: false,
            were_unknown: [false; 4],
        })
    }

    pub fn pulls_low(&self) -> bool {
        self.card.as_ref().is_some_and(PinCard::pulls_low)
    }

    /// Returns the next deadline.
    pub fn follow(&mut self, cycle: u64, contacts: Contacts) -> Result<u64> {
        ensure!(cycle >= self.cycle, "the cycle has gone back from {} to {cycle}", self.cycle);
        self.check_levels(cycle, contacts);
        // An unknown contact is taken to keep its level.
        let level = |now, before| if now == Level::Unknown { before } else { now == Level::High };
        let (vcc, rst_n) = (level(contacts.vcc, self.vcc), level(contacts.rst_n, self.rst_n));
        if vcc && !self.vcc {
            self.monitor.observe(self.cycle, Event::Vcc(true));
        }
        if cycle > self.cycle && !std::mem::replace(&mut self.clock_runs, true) {
            self.monitor.observe(self.cycle, Event::ClockStart);
        }
        // If an edge follows the end of VCC, the monitor hears of a clock that runs without power.
        if contacts.stopped || self.vcc && !vcc && contacts.clk == Level::Low {
            self.clock_runs = false;
            self.monitor.observe(cycle, Event::ClockStop { high: contacts.clk == Level::High });
        }
        self.monitor.observe(cycle, Event::Vcc(vcc));
        self.monitor.observe(cycle, Event::Rst(rst_n));
        (self.cycle, self.vcc, self.rst_n) = (cycle, vcc, rst_n);
        self.has_been_reset = vcc && (self.has_been_reset || rst_n);
        let deadline = self.serve_io(contacts.io == Level::Low);
        self.monitor.advance(cycle);
        self.take_observations();
        let stretch = if self.clock_runs { MOST_CLOCKS_UNSEEN } else { 1 };
        Ok(deadline.unwrap_or(u64::MAX).clamp(cycle + 1, cycle + stretch))
    }

    fn check_levels(&mut self, cycle: u64, Contacts { vcc, rst_n, clk, io, .. }: Contacts) {
        let is_powered = vcc != Level::Low && (self.has_been_reset || rst_n == Level::High);
        let is_active = is_powered && rst_n != Level::Low;
        let contacts = [("VCC", vcc), ("RST", rst_n), ("CLK", clk), ("I/O", io)];
        for (index, (name, level)) in contacts.into_iter().enumerate() {
            let (counts, culprit) =
                if name == "I/O" { (is_active, None) } else { (is_powered, Some(Side::Terminal)) };
            let is_unknown = counts && level == Level::Unknown;
            if !std::mem::replace(&mut self.were_unknown[index], is_unknown) && is_unknown {
                let broken = (WireRule::ContactUnknown, culprit, cycle as f64);
                self.monitor.require(false, broken, || format!("{name} is unknown (X)"));
            }
        }
    }

    /// Returns the card's deadline.
    fn serve_io(&mut self, low: bool) -> Option<u64> {
        let cycle = self.cycle;
        let Some(card) = &mut self.card else {
            self.monitor.observe(cycle, Event::Line { high: !low });
            return None;
        };
        let pulled = card.pulls_low();
        card.set_vcc(cycle, self.vcc);
        card.set_rst(cycle, self.rst_n);
        // The card's own pull hides the terminal's, so the line is read again when it ends.
        if !pulled {
            card.set_io(cycle, low);
            self.monitor.observe(cycle, Event::Drive { side: Side::Terminal, low });
        }
        let deadline = card.advance(cycle);
        card.take_events();
        self.monitor.observe(cycle, Event::Drive { side: Side::Card, low: card.pulls_low() });
        if pulled && !card.pulls_low() { Some(cycle + 1) } else { deadline }
    }

    /// Returns whether an exchange was left unfinished.
    fn take_observations(&mut self) -> bool {
        let mut is_unfinished = false;
        for observation in self.monitor.drain() {
            match observation {
                Observation::Atr { atr, .. } => {
                    is_unfinished |= !atr.faults().is_empty();
                    self.events.add(Kind::Atr, hex::upper(atr.bytes()));
                    self.record.atr_places.push(self.record.result.exchanges.len());
                    self.record.atrs.push(atr.bytes().to_vec().into());
                }
                Observation::Exchange(exchange) => {
                    self.events.exchange(&exchange);
                    self.record.exchanges.push(*exchange);
                }
                Observation::Finding(finding) => {
                    self.events.finding(&finding);
                    self.record.findings.push(*finding);
                }
                Observation::Fragment { .. } => is_unfinished = true,
                _ => {}
            }
        }
        is_unfinished
    }

    pub fn finish(mut self) {
        self.monitor.finish(self.cycle);
        let is_unfinished = self.take_observations();
        let Self { monitor, events, mut reports, mut record, started, .. } = self;
        let shortfall = match (is_unfinished, record.atrs.is_empty()) {
            (true, _) => Some("the simulation ended in the middle of an ATR or an exchange"),
            (_, true) => Some("the simulation ended before any ATR was seen"),
            _ => None,
        };
        if let Some(shortfall) = shortfall {
            events.shortfall(Kind::Error, shortfall);
            reports.note(shortfall);
        }
        record.status = match (record.findings.iter().any(Finding::is_error), shortfall) {
            (true, _) => Status::Fail,
            (false, Some(_)) => Status::Skip,
            (false, None) => Status::Pass,
        };
        record.reason = shortfall.filter(|_| record.status == Status::Skip).map(Into::into);
        (record.cycles, record.comparisons.wire) = (self.cycle, monitor.checks());
        (record.margins, record.outline) = (monitor.margins(), Some(monitor.outline()));
        let seconds = started.elapsed().as_secs_f64();
        let written =
            reports.add_record(&record).and_then(|()| reports.finish(seconds, shortfall.is_none()));
        if let Err(error) = written {
            events.shortfall(Kind::Error, error.to_string());
        }
    }
}
