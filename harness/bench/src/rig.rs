//! The simulation: one design, clocked from event to event, with firmware on its bus and the monitor
//! and the scoreboards watching. To the terminal it is a [`Wire`].

mod driver;

use crate::background::Background;
use crate::device::{Annotation, Device, Inputs, Outputs};
use crate::firmware::Firmware;
use crate::halt::Halt;
use crate::processor::{Port, Processor};
use crate::scoreboard::{Event, Scoreboards};
use crate::simulated::out_of_time;
use crate::simulated::stop_finding;
use ruim_iso7816::{Event as Contact, Monitor, Rule, Side, WireRule};
use ruim_line::terminal::{self, Edge, Wire};
use ruim_results::Finding;
use std::cell::Cell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};

/// The longest stretch between two looks at the interrupt flag.
const MOST_CLOCKS_A_CALL: u64 = 1 << 18;
/// How long a card may take to let go of I/O after its clock starts (ISO/IEC 7816-3 6.2.2).
const RELEASE_CLOCKS: u64 = 200;
/// The time that passes after a change of VCC or RST while the clock is off.
const SETTLING_NS: u64 = 10_000;

/// The cycles that the present line may take.
#[derive(Default)]
struct Budget {
    granted: u64,
    ends_at: u64,
}

pub struct Rig {
    pub device: Box<dyn Device>,
    pub monitor: Monitor,
    pub scoreboards: Scoreboards,
    /// `None` for a design that has logic of its own.
    pub firmware: Option<Firmware>,
    /// Present in a test with no protocol, where it stands in for the terminal and the monitor is off.
    pub background: Option<Background>,
    /// The card's edges that the terminal has not taken yet.
    card_edges: VecDeque<Edge>,
    cycle: u64,
    budget: Budget,
    inputs: Inputs,
    outputs: Outputs,
    /// Whether the bus was in use in the latest clock.
    bus_was_selected: bool,
    io_was_unknown: bool,
    /// The design's outputs mean nothing before this cycle. `None` until its clock has started.
    outputs_valid_from: Option<u64>,
    processor: Processor,
    driver: Option<driver::Hosted>,
    interrupt: &'static AtomicBool,
}

impl Rig {
    pub fn new(
        device: Box<dyn Device>,
        firmware: Option<Firmware>,
        scoreboards: Scoreboards,
        interrupt: &'static AtomicBool,
    ) -> Self {
        Self {
            device,
            monitor: Monitor::default(),
            scoreboards,
            firmware,
            background: None,
            card_edges: VecDeque::new(),
            cycle: 0,
            budget: Budget::default(),
            inputs: Inputs::default(),
            outputs: Outputs::default(),
            bus_was_selected: false,
            io_was_unknown: false,
            outputs_valid_from: None,
            processor: Processor::default(),
            driver: None,
            interrupt,
        }
    }

    pub fn irq(&self) -> bool {
        self.outputs.irq
    }

    pub fn grant(&mut self, cycles: u64) {
        self.budget = Budget { granted: cycles, ends_at: self.cycle.saturating_add(cycles) };
    }

    /// Adds time that the vector itself asks for to the budget.
    pub fn extend(&mut self, cycles: u64) {
        self.budget.ends_at = self.budget.ends_at.saturating_add(cycles);
    }

    pub fn await_irq(&mut self) -> Result<(), Halt> {
        while !self.irq() {
            self.advance(u64::MAX)?;
        }
        Ok(())
    }

    /// One call into the design, which ends at its next event or the firmware's.
    fn advance(&mut self, until: u64) -> Result<(), Halt> {
        if self.cycle >= self.budget.ends_at || self.interrupt.load(Ordering::Relaxed) {
            return Err(out_of_time(self.interrupt, self.budget.granted));
        }
        let wake = self.run_processor()?;
        let wake = wake.min(self.drive_background());
        let valid_from = self.outputs_valid_from.unwrap_or(u64::MAX);
        let outputs_are_valid = self.cycle >= valid_from;
        let end = until.min(wake).min(self.budget.ends_at);
        let end = if outputs_are_valid { end } else { end.min(valid_from) };
        let (cycles, outputs) =
            self.device.clock(&self.inputs, (end - self.cycle).min(MOST_CLOCKS_A_CALL));
        self.cycle += cycles;
        if outputs.stopped {
            return Err(self.stopped());
        }
        if outputs_are_valid {
            self.observe(outputs);
            self.check_io_is_known();
        }
        if std::mem::replace(&mut self.bus_was_selected, self.inputs.psel) || self.inputs.psel {
            let event = Event::BusClock { inputs: &self.inputs, outputs: &outputs };
            self.scoreboards.see(self.cycle - cycles + 1, event);
        }
        if self.inputs.psel
            && let Some(access) = self.processor.bus_clocked(&mut self.inputs, &outputs)?
        {
            self.scoreboards.see(self.cycle, Event::Access(access));
            if let Some(background) = &mut self.background {
                background.follow(access);
            }
        }
        Ok(())
    }

    /// Runs firmware as far as it can go, and returns the cycle at which it next needs to run.
    #[inline]
    fn run_processor(&mut self) -> Result<u64, Halt> {
        if self.driver.is_some() {
            return self.run_processor_and_driver();
        }
        self.processor.run(self.cycle, self.outputs.irq, &mut self.inputs)
    }

    /// Returns the cycle of its next edge.
    fn drive_background(&mut self) -> u64 {
        let Some(background) = &mut self.background else { return u64::MAX };
        let (low, next) = background.drive(self.cycle);
        if low != self.inputs.terminal_low {
            self.pull_io(low);
        }
        next
    }

    fn show_monitor(&mut self, contact: Contact) {
        match self.background {
            None => self.monitor.observe(self.cycle, contact),
            Some(_) => self.monitor.remember(self.cycle, contact),
        }
    }

    fn show_levels(&mut self) {
        let (terminal_low, Outputs { card_low, irq, .. }) =
            (self.inputs.terminal_low, self.outputs);
        self.scoreboards.see(self.cycle, Event::Levels { terminal_low, card_low, irq });
    }

    #[cold]
    fn stopped(&mut self) -> Halt {
        let reason = self.device.stop_reason().unwrap_or_default();
        Halt::Failed(stop_finding(&reason, &self.device.printed()).into())
    }

    fn observe(&mut self, outputs: Outputs) {
        let before = std::mem::replace(&mut self.outputs, outputs);
        if outputs.card_low != before.card_low {
            let low = outputs.card_low;
            self.show_monitor(Contact::Drive { side: Side::Card, low });
            match &mut self.background {
                None => self.card_edges.push_back(Edge::new(self.cycle, low)),
                Some(background) if low => background.card_falls(self.cycle),
                Some(_) => {}
            }
            if low {
                self.scoreboards.see(self.cycle, Event::CardFalls);
            }
        }
        if outputs.irq != before.irq
            || outputs.card_low != before.card_low && self.background.is_some()
        {
            self.show_levels();
        }
        if outputs.card_high && !before.card_high {
            self.check_short_circuit();
        }
        if outputs.round_toggle != before.round_toggle && self.inputs.rst_n {
            self.scoreboards.see(self.cycle - 1, Event::Round(self.device.round_state()));
        }
    }

    fn check_io_is_known(&mut self) {
        let is_unknown = self.inputs.rst_n && self.device.io_is_unknown();
        if !std::mem::replace(&mut self.io_was_unknown, is_unknown) && is_unknown {
            let broken = (WireRule::ContactUnknown, Some(Side::Card), self.cycle as f64);
            self.monitor.require(false, broken, || "I/O is unknown (X)".into());
        }
    }

    /// The monitor sees who pulls low, and not who pushes high.
    fn check_short_circuit(&mut self) {
        if self.outputs.card_high && self.inputs.terminal_low {
            let message = "the card drives I/O high while the terminal pulls it low";
            let finding = Finding::error(Rule::IoContention.id(), message);
            self.scoreboards.results.blame_card(finding, self.cycle);
        }
    }

    pub fn halt_firmware(&mut self) {
        self.processor = Processor::default();
        self.restart_driver();
        (self.inputs.psel, self.inputs.penable) = (false, false);
        self.scoreboards.see(self.cycle, Event::Firmware { running: false });
    }

    /// Runs `job` in firmware's place, once that waits for the terminal.
    pub fn borrow_processor<T: 'static>(
        &mut self,
        job: impl AsyncFnOnce(Port) -> Result<T, Halt> + 'static,
    ) -> Result<T, Halt> {
        while !self.processor.is_idle() {
            self.advance(self.cycle + 1)?;
        }
        let result = Rc::new(Cell::new(None));
        let slot = Rc::clone(&result);
        let borrower =
            Processor::start(
                |port| async move { job(port).await.map(|value| slot.set(Some(value))) },
            );
        let firmware = std::mem::replace(&mut self.processor, borrower);
        loop {
            // Time must not pass between the job's end and the next line.
            self.run_processor()?;
            if let Some(value) = result.take() {
                self.processor = firmware;
                return Ok(value);
            }
            self.advance(u64::MAX)?;
        }
    }
}

impl Wire for Rig {
    type Error = Halt;

    fn cycle(&self) -> u64 {
        self.cycle
    }

    fn set_vcc(&mut self, on: bool) {
        self.inputs.vcc = on;
        self.show_monitor(Contact::Vcc(on));
        self.device.hold(&self.inputs, false, SETTLING_NS);
        self.outputs_valid_from = None;
        self.observe(Outputs { round_toggle: self.outputs.round_toggle, ..Outputs::default() });
    }

    /// Firmware loses all but its memory when RST falls, and boots when it rises.
    fn set_rst(&mut self, high: bool) {
        self.inputs.rst_n = high;
        self.show_monitor(Contact::Rst(high));
        self.halt_firmware();
        self.scoreboards.see(self.cycle, Event::Reset { high });
        if let Some(background) = &mut self.background {
            *background = Background::default();
            self.show_levels();
        }
        if let Some(processor) = self.firmware.as_ref().and_then(|firmware| firmware.reset(high)) {
            self.processor = processor;
            self.scoreboards.see(self.cycle, Event::Firmware { running: true });
        }
        match &mut self.outputs_valid_from {
            None => drop(self.device.hold(&self.inputs, false, SETTLING_NS)),
            Some(from) if high => *from = self.cycle.min(*from),
            Some(_) => {}
        }
    }

    fn pull_io(&mut self, low: bool) {
        self.inputs.terminal_low = low;
        self.show_monitor(Contact::Drive { side: Side::Terminal, low });
        if self.background.is_some() {
            self.show_levels();
        }
        self.check_short_circuit();
    }

    fn start_clock(&mut self) {
        self.show_monitor(Contact::ClockStart);
        self.outputs_valid_from.get_or_insert(self.cycle + RELEASE_CLOCKS - 1);
    }

    fn stop_clock(&mut self, high: bool, nanoseconds: u64) {
        self.show_monitor(Contact::ClockStop { high });
        self.device.hold(&self.inputs, high, nanoseconds);
    }

    #[inline]
    fn next_edge(&mut self, until: u64) -> Result<Option<Edge>, Halt> {
        while self.card_edges.is_empty() && self.cycle < until {
            self.advance(until)?;
        }
        Ok(self.card_edges.pop_front())
    }

    fn publish(&mut self, event: terminal::Event) {
        Annotation::of(&event, |annotation| self.device.annotate(annotation));
        let results = &mut self.scoreboards.results;
        match event {
            terminal::Event::Anomaly { kind, cycle, message } if !kind.is_error() => {
                results.findings.push(Finding::warning(kind.id(), message).at_cycle(cycle))
            }
            terminal::Event::Anomaly { kind, cycle, message } => {
                results.blame_card(Finding::error(kind.id(), message), cycle)
            }
            _ => self.scoreboards.see(self.cycle, Event::Terminal(&event)),
        }
    }
}
