//! The simulation: one design, clocked from event to event, with firmware on its bus and the monitor
//! and the scoreboards watching.

use crate::checks::Check;
use crate::device::{Device, Inputs, Outputs};
use crate::firmware::{self, Access, Crash, Memory, Port, Processor};
use crate::registers::CAVE_REGS0;
use crate::scoreboard::{CaveBoard, Tally, UartBoard};
use crate::target::Halt;
use ruim_iso7816::{Event, Monitor, Rule, Side};
use ruim_results::Finding;
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};

/// The longest stretch between two looks at the interrupt flag.
const MOST_CLOCKS_A_CALL: u64 = 1 << 18;

/// The parts that exist only when our firmware runs on the design's bus.
pub struct Blocks {
    pub memory: Rc<RefCell<Memory>>,
    pub cave: CaveBoard,
    pub exact_uart_timing: bool,
}

pub struct Rig {
    pub device: Box<dyn Device>,
    pub monitor: Monitor,
    pub tally: Tally,
    pub blocks: Option<Blocks>,
    /// Present while firmware drives the UART.
    pub uart: Option<UartBoard>,
    /// The cycles at which the card pulled I/O low or let go, until the terminal takes them.
    pub card_edges: VecDeque<(u64, bool)>,
    cycle: u64,
    /// The cycle at which the present line's budget is used up, and that budget.
    limit: (u64, u64),
    inputs: Inputs,
    outputs: Outputs,
    /// Whether the design's outputs mean anything yet.
    listening: bool,
    latest_fall: u64,
    processor: Processor,
    interrupt: &'static AtomicBool,
}

impl Rig {
    pub fn new(
        device: Box<dyn Device>,
        blocks: Option<Blocks>,
        interrupt: &'static AtomicBool,
    ) -> Self {
        Self {
            device,
            monitor: Monitor::default(),
            tally: Tally::default(),
            blocks,
            uart: None,
            card_edges: VecDeque::new(),
            cycle: 0,
            limit: (0, 0),
            inputs: Inputs::default(),
            outputs: Outputs::default(),
            listening: false,
            latest_fall: 0,
            processor: Processor::default(),
            interrupt,
        }
    }

    pub fn cycle(&self) -> u64 {
        self.cycle
    }

    pub fn is_powered(&self) -> bool {
        self.inputs.vcc
    }

    pub fn card_pulls_low(&self) -> bool {
        self.outputs.card_low
    }

    pub fn irq(&self) -> bool {
        self.outputs.irq
    }

    pub fn grant(&mut self, budget: u64) {
        self.limit = (self.cycle.saturating_add(budget), budget);
    }

    /// Adds time that the vector itself asks for to the budget.
    pub fn extend(&mut self, cycles: u64) {
        self.limit.0 = self.limit.0.saturating_add(cycles);
    }

    pub fn run_until(&mut self, cycle: u64) -> Result<(), Halt> {
        self.run(cycle, |_| false)
    }

    /// Takes the card's next falling edge, waiting for one until that cycle.
    pub fn next_fall(&mut self, until: u64) -> Result<Option<u64>, Halt> {
        loop {
            self.run(until, |rig| !rig.card_edges.is_empty())?;
            match self.card_edges.pop_front() {
                Some((_, false)) => {}
                fall => return Ok(fall.map(|(cycle, _)| cycle)),
            }
        }
    }

    /// Clocks the design until that cycle, or until `done`.
    pub fn run(&mut self, until: u64, done: impl Fn(&Self) -> bool) -> Result<(), Halt> {
        while self.cycle < until && !done(self) {
            self.advance(until)?;
        }
        Ok(())
    }

    /// One call into the design, which ends at its next event or the firmware's.
    fn advance(&mut self, until: u64) -> Result<(), Halt> {
        if self.cycle >= self.limit.0 || self.interrupt.load(Ordering::Relaxed) {
            return Err(self.out_of_time());
        }
        let wake = self.processor.run(self.cycle, self.outputs.irq, &mut self.inputs)?;
        let end = until.min(wake).min(self.limit.0);
        let (cycles, outputs) =
            self.device.clock(&self.inputs, (end - self.cycle).min(MOST_CLOCKS_A_CALL));
        self.cycle += cycles;
        if outputs.stopped {
            return Err(self.stopped());
        }
        if self.listening {
            self.observe(outputs);
        }
        if let (
            Inputs { psel: true, penable: false, pwrite: true, paddr, pwdata, .. },
            Some(uart),
        ) = (self.inputs, &mut self.uart)
        {
            uart.write_begins(paddr, pwdata, self.cycle + 1);
        }
        if self.inputs.psel
            && let Some(access) = self.processor.bus_clocked(&mut self.inputs, &outputs)?
        {
            self.observe_access(access);
        }
        Ok(())
    }

    #[cold]
    fn out_of_time(&self) -> Halt {
        if self.interrupt.load(Ordering::Relaxed) {
            return Halt::Aborted("The run was interrupted.".into());
        }
        let message = format!(
            "this line has not ended after {} cycles; a `budget` line allows more",
            self.limit.1
        );
        Halt::Failed(Check::CycleBudget.error(message).into())
    }

    #[cold]
    fn stopped(&mut self) -> Halt {
        let reason = self.device.stop_reason().unwrap_or_default();
        Halt::Failed(stop_finding(&reason, &self.device.printed()).into())
    }

    fn observe(&mut self, outputs: Outputs) {
        let before = std::mem::replace(&mut self.outputs, outputs);
        if outputs.card_low != before.card_low {
            self.monitor
                .observe(self.cycle, Event::Drive { side: Side::Card, low: outputs.card_low });
            self.card_edges.push_back((self.cycle, outputs.card_low));
            self.latest_fall = if outputs.card_low { self.cycle } else { self.latest_fall };
        }
        if outputs.card_high && !before.card_high {
            self.check_short_circuit();
        }
        if outputs.round_toggle != before.round_toggle
            && self.inputs.rst_n
            && let Some(blocks) = &mut self.blocks
        {
            blocks.cave.round(self.device.round_state(), self.cycle - 1, &mut self.tally);
        }
    }

    fn observe_access(&mut self, access: Access) {
        match (&mut self.blocks, &mut self.uart) {
            _ if access.refused => {}
            (Some(blocks), _) if access.address >= CAVE_REGS0 => {
                blocks.cave.access(access, self.cycle, &mut self.tally)
            }
            (_, Some(uart)) => uart.access(access, self.cycle, self.latest_fall, &mut self.tally),
            _ => {}
        }
    }

    /// The monitor sees who pulls low, and not who pushes high.
    fn check_short_circuit(&mut self) {
        if self.outputs.card_high && self.inputs.terminal_low {
            let finding = Finding::error(
                Rule::IoContention.id(),
                "the card drives I/O high while the terminal pulls it low",
            );
            self.tally
                .findings
                .push(Finding { culprit: Some(Side::Card), ..finding.at_cycle(self.cycle) });
        }
    }

    /// The terminal pulls I/O low, or lets go.
    pub fn drive(&mut self, low: bool) {
        self.inputs.terminal_low = low;
        self.monitor.observe(self.cycle, Event::Drive { side: Side::Terminal, low });
        self.check_short_circuit();
    }

    /// Shows the design its inputs while the clock is off.
    pub fn settle(&mut self) {
        const SETTLING_NS: u64 = 10_000;
        self.device.hold(&self.inputs, false, SETTLING_NS);
    }

    pub fn set_vcc(&mut self, on: bool) {
        self.inputs.vcc = on;
        self.monitor.observe(self.cycle, Event::Vcc(on));
        self.settle();
        self.listening = false;
        self.observe(Outputs { round_toggle: self.outputs.round_toggle, ..Outputs::default() });
    }

    /// The design has had time to reset, so its outputs count from now on.
    pub fn listen(&mut self) {
        self.listening = true;
    }

    pub fn start_clock(&mut self) {
        self.monitor.observe(self.cycle, Event::ClockStart);
    }

    pub fn stop_clock(&mut self, high: bool, nanoseconds: u64) {
        self.monitor.observe(self.cycle, Event::ClockStop { high });
        self.device.hold(&self.inputs, high, nanoseconds);
    }

    /// Drives RST. Firmware loses all but its memory when it falls, and boots when it rises.
    pub fn set_rst(&mut self, high: bool) {
        self.inputs.rst_n = high;
        self.monitor.observe(self.cycle, Event::Rst(high));
        self.card_edges.clear();
        self.halt_firmware();
        let Some(blocks) = &mut self.blocks else { return };
        blocks.cave.reset();
        blocks.memory.borrow_mut().card.reset();
        if high && blocks.memory.borrow().settings.running {
            self.processor =
                Processor::start(|port| firmware::boot(port, Rc::clone(&blocks.memory)));
            self.uart = Some(UartBoard::new(blocks.exact_uart_timing));
        }
    }

    pub fn halt_firmware(&mut self) {
        (self.processor, self.uart) = (Processor::default(), None);
        (self.inputs.psel, self.inputs.penable) = (false, false);
    }

    /// Waits until firmware leaves the bus alone.
    pub fn await_idle_bus(&mut self) -> Result<(), Halt> {
        while !self.processor.is_idle() {
            self.advance(self.cycle + 1)?;
        }
        Ok(())
    }

    /// Runs `job` on the bus while firmware waits for the terminal.
    pub fn borrow_bus<T: 'static>(
        &mut self,
        job: impl AsyncFnOnce(Port) -> Result<T, Crash> + 'static,
    ) -> Result<T, Halt> {
        self.await_idle_bus()?;
        let result = Rc::new(Cell::new(None));
        let slot = Rc::clone(&result);
        let borrower =
            Processor::start(
                |port| async move { job(port).await.map(|value| slot.set(Some(value))) },
            );
        let firmware = std::mem::replace(&mut self.processor, borrower);
        loop {
            // Time must not pass between the job's end and the next line.
            self.processor.run(self.cycle, self.outputs.irq, &mut self.inputs)?;
            if let Some(value) = result.take() {
                self.processor = firmware;
                return Ok(value);
            }
            self.advance(u64::MAX)?;
        }
    }
}

/// The finding for a design that has ended its own simulation, with its last words.
pub fn stop_finding(reason: &str, printed: &str) -> Finding {
    const LINES_KEPT: usize = 10;
    let lines: Vec<&str> = printed.lines().collect();
    let last_words = &lines[lines.len().saturating_sub(LINES_KEPT)..];
    let message = [&[reason], last_words].concat().join("\n");
    Finding { culprit: Some(Side::Card), ..Check::RtlStopped.error(message) }
}
