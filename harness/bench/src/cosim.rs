//! A simulated design as a target.

use crate::checks::Check;
use crate::device::Device;
use crate::firmware::{self, Memory, Setting, Settings};
use crate::registers;
use crate::rig::{Blocks, Rig, stop_finding};
use crate::scoreboard::CaveBoard;
use crate::target::{Activity, Evidence, Halt, Reach, Target};
use crate::terminal::{Injector, Terminal};
use crate::vector::{CaveRun, Cut, Fault, Operation};
use ruim_card::{Card, Profile};
use ruim_cave::State;
use ruim_iso7816::t1::Control;
use ruim_iso7816::{Atr, Convention, Observation, Rate};
use ruim_results::{Exchange, Finding};
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::atomic::AtomicBool;

/// Lines of what a design printed that a finding shows.
const PRINTED_LINES_KEPT: usize = 20;

/// What the design under test is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hardware {
    /// `ruim_top`, under our firmware. The flags say whether each block must keep our timing to
    /// the clock, which a user's own block need not.
    Blocks { exact_uart_timing: bool, exact_cave_timing: bool },
    /// A card with its own logic, reached through its pins alone.
    WholeCard,
}

impl Hardware {
    pub const OURS: Self = Self::Blocks { exact_uart_timing: true, exact_cave_timing: true };
}

/// A design with a terminal on its pins, and the monitor and scoreboards beside it.
pub struct Cosim {
    terminal: Terminal,
    hardware: Hardware,
    links: Vec<(Rate, Convention, u8)>,
    /// Whether a finding already tells that the design has stopped.
    stopped: bool,
}

impl Cosim {
    /// `seed` decides injected jitter. Setting `interrupt` ends the simulation early.
    pub fn new(
        device: Box<dyn Device>,
        hardware: Hardware,
        profile: &Profile,
        seed: u64,
        interrupt: &'static AtomicBool,
    ) -> Self {
        let blocks = match hardware {
            Hardware::WholeCard => None,
            Hardware::Blocks { exact_uart_timing, exact_cave_timing } => Some(Blocks {
                memory: Rc::new(RefCell::new(Memory {
                    card: Card::new(profile),
                    settings: Settings::default(),
                })),
                cave: CaveBoard::new(exact_cave_timing),
                exact_uart_timing,
            }),
        };
        Self {
            terminal: Terminal::new(Rig::new(device, blocks, interrupt), seed),
            hardware,
            links: Vec::new(),
            stopped: false,
        }
    }

    fn memory(&self) -> Option<&RefCell<Memory>> {
        self.terminal.rig.blocks.as_ref().map(|blocks| &*blocks.memory)
    }

    fn settings(&self) -> Settings {
        self.memory().map_or_else(Settings::default, |memory| memory.borrow().settings)
    }

    fn access_register(
        &mut self,
        address: u8,
        value: Option<u32>,
        refused: bool,
    ) -> Result<Vec<u8>, Halt> {
        let rig = &mut self.terminal.rig;
        let access = rig.borrow_bus(async move |port| Ok(port.access(address, value).await))?;
        let cycle = rig.cycle();
        rig.tally.compare(access.refused == refused, Check::Bus, cycle, || {
            format!(
                "the access to {} was {}",
                registers::name(address),
                if refused { "not refused" } else { "refused" }
            )
        });
        Ok(access.value.to_be_bytes().into())
    }

    fn report_last_words(&mut self) {
        let rig = &mut self.terminal.rig;
        let (printed, cycle) = (rig.device.printed(), rig.cycle());
        let finding = match rig.device.stop_reason() {
            Some(reason) if !self.stopped => stop_finding(&reason, &printed),
            _ if printed.is_empty() => return,
            _ => {
                let mut lines = printed.lines();
                let shown = lines.by_ref().take(PRINTED_LINES_KEPT).collect::<Vec<_>>().join("\n");
                let more = if lines.next().is_some() { "\n..." } else { "" };
                Check::RtlOutput.warning(format!("the design printed:\n{shown}{more}"))
            }
        };
        rig.tally.findings.push(finding.at_cycle(cycle));
    }
}

impl Target for Cosim {
    fn reach(&self) -> Reach {
        let ours = self.memory().is_some();
        Reach {
            pins: true,
            bus: ours,
            exact_timing: self.hardware == Hardware::OURS,
            personalised: ours,
        }
    }

    fn reset(&mut self, warm: bool) -> Result<Vec<u8>, Halt> {
        self.terminal.pulse_reset(warm)?;
        match self.card() {
            // With no firmware to send it, the ATR is up to the vector.
            Some(card) if !self.settings().running => {
                self.terminal.follow(Atr::parse(card.atr())).map(|()| Vec::new())
            }
            _ => self.terminal.read_atr(),
        }
    }

    fn transmit(&mut self, command: &[u8]) -> Result<Exchange, Halt> {
        let delay = self.settings().delay;
        self.terminal.rig.extend(delay);
        let exchange = self.terminal.transmit(command)?;
        if self.links.last() != Some(&self.terminal.link()) {
            self.links.push(self.terminal.link());
        }
        Ok(exchange)
    }

    fn pps(&mut self, rate: Rate, protocol: Option<u8>) -> Result<Option<Vec<u8>>, Halt> {
        self.terminal.pps(rate, protocol).map(Some)
    }

    fn protocol(&self) -> u8 {
        self.terminal.link().2
    }

    fn power_off(&mut self) -> Result<(), Halt> {
        self.terminal.power_off()
    }

    fn begin_line(&mut self, faults: &[Fault], cut: Option<Cut>, budget: u64) {
        self.terminal.injector = Injector::new(faults, cut);
        self.terminal.rig.grant(budget);
    }

    fn end_line(&mut self, completed: bool) -> Vec<Finding> {
        let injector = std::mem::take(&mut self.terminal.injector);
        if !completed {
            self.terminal.abandon();
            self.stopped = self.terminal.rig.device.stop_reason().is_some();
        }
        let rig = &mut self.terminal.rig;
        rig.monitor.advance(rig.cycle());
        let mut findings = std::mem::take(&mut rig.tally.findings);
        findings.extend(rig.monitor.drain().filter_map(|observation| match observation {
            Observation::Finding(finding) => Some(*finding),
            _ => None,
        }));
        findings.sort_by_key(|finding| finding.cycle);
        findings.extend(
            injector.leftovers().filter(|_| completed).map(|message| Check::Vector.error(message)),
        );
        findings
    }

    fn cycle(&self) -> Option<u64> {
        Some(self.terminal.rig.cycle())
    }

    fn cave(&mut self, run: CaveRun) -> Result<State, Halt> {
        self.terminal.rig.borrow_bus(async move |port| firmware::cave::run(&port, run).await)
    }

    fn operate(&mut self, operation: &Operation) -> Result<Vec<u8>, Halt> {
        let terminal = &mut self.terminal;
        match *operation {
            Operation::WaitClocks(clocks) => terminal.wait(clocks)?,
            Operation::WaitEtus(etus) => terminal.wait(terminal.link().0.clocks(etus))?,
            Operation::WaitForIrq => terminal.rig.run(u64::MAX, Rig::irq)?,
            Operation::Pull(clocks) => terminal.pull(clocks)?,
            Operation::ClockStop { high, after, resume } => {
                terminal.stop_clock(high, after, resume)?
            }
            Operation::Ifsd(size) => terminal.control(Control::Ifs, &[size])?,
            Operation::Resynch => terminal.control(Control::Resynch, &[])?,
            Operation::Send(ref bytes) => {
                terminal.send(bytes)?;
                terminal.pass_guard_time()?;
            }
            Operation::Receive(count) => {
                let bytes = terminal.receive_bytes(count)?;
                terminal.pass_guard_time()?;
                return Ok(bytes);
            }
            Operation::Register { address, value, refused } => {
                return self.access_register(address, value, refused);
            }
            Operation::Irq => return Ok(vec![terminal.rig.irq().into()]),
        }
        Ok(Vec::new())
    }

    fn set_firmware(&mut self, setting: Setting) {
        if let Some(memory) = self.memory() {
            memory.borrow_mut().settings.apply(setting);
        }
        if setting == Setting::Running(false) {
            self.terminal.rig.halt_firmware();
        }
    }

    fn queue_proactive(&mut self, command: &[u8]) {
        if let Some(memory) = self.memory() {
            memory.borrow_mut().card.queue_proactive(command);
        }
    }

    fn card(&self) -> Option<Card> {
        self.memory().map(|memory| memory.borrow().card.clone())
    }

    fn finish(&mut self) -> Result<Evidence, Halt> {
        let rig = &mut self.terminal.rig;
        rig.monitor.finish(rig.cycle());
        rig.device.finish().map_err(|error| {
            Halt::Aborted(format!("cannot write the waves or coverage: {error}"))
        })?;
        self.report_last_words();
        let rig = &self.terminal.rig;
        let cave = rig.blocks.as_ref().map(|blocks| &blocks.cave);
        Ok(Evidence {
            wire_comparisons: rig.monitor.checks(),
            block_comparisons: cave.map_or(0, |_| rig.tally.comparisons),
            cave_runs: cave.map_or(0, |cave| cave.runs),
            margins: rig.monitor.margins(),
            activity: Activity {
                links: std::mem::take(&mut self.links),
                limits: rig.monitor.tallies().copied().collect(),
                searches: cave.map(|cave| cave.searches),
            },
        })
    }
}
