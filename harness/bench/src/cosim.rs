//! A simulated design as a target.

use crate::background::Background;
use crate::capabilities::{Block, Capabilities, Hardware, Reach};
use crate::checks::Check;
use crate::device::{Device, Signals};
use crate::driver::DriverCode;
use crate::firmware::{CaveRun, Firmware, Setting};
use crate::halt::{Aborted, Halt};
use crate::registers;
use crate::rig::Rig;
use crate::scoreboard::{Event, PIPELINE_CLOCKS, Scoreboards};
use crate::simulated::{line_operation, may_return_data, printed_finding, unused_faults};
use crate::target::{Activity, Evidence, Target};
use crate::vector::{Cut, Fault, Operation};
use ruim_card::{Card, Profile};
use ruim_cave::State;
use ruim_iso7816::{Atr, Convention, Observation, Rate};
use ruim_line::Injector;
use ruim_line::terminal::{Software, Terminal, Wire};
use ruim_results::{Exchange, Finding, Side};
use std::sync::atomic::AtomicBool;

/// The clocks between two reads of a `poll` line.
const POLLING_CLOCKS: u64 = 29;

/// A design with a terminal on its pins, and the monitor and scoreboards beside it.
pub struct Cosim {
    terminal: Terminal<Software<Rig>>,
    capabilities: Capabilities,
    /// The present line's.
    faults: Vec<Fault>,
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
        Self::with_capabilities(device, hardware.into(), profile, seed, interrupt)
    }

    /// The same, for a design that no [`Hardware`] describes.
    pub fn with_capabilities(
        device: Box<dyn Device>,
        capabilities: Capabilities,
        profile: &Profile,
        seed: u64,
        interrupt: &'static AtomicBool,
    ) -> Self {
        let firmware = capabilities.has_firmware().then(|| Firmware::new(profile, capabilities));
        let rig = Rig::new(device, firmware, Scoreboards::new(capabilities), interrupt);
        Self {
            terminal: Terminal::new(Software::new(rig, seed)),
            capabilities,
            faults: Vec::new(),
            links: Vec::new(),
            stopped: false,
        }
    }

    /// Gives firmware the user's driver, for the block that is [`Block::Driven`].
    pub fn with_driver(mut self, code: Box<dyn DriverCode>) -> Result<Self, Aborted> {
        self.rig().load_driver(code).map(|()| self)
    }

    fn rig(&mut self) -> &mut Rig {
        self.terminal.transceiver_mut().wire_mut()
    }

    fn firmware(&self) -> Option<&Firmware> {
        self.terminal.transceiver().wire().firmware.as_ref()
    }

    fn access_register(
        &mut self,
        address: u8,
        value: Option<u32>,
        refused: Option<bool>,
    ) -> Result<Vec<u8>, Halt> {
        let rig = self.rig();
        if value.is_some() {
            rig.monitor.count_margins(false);
        }
        let access =
            rig.borrow_processor(async move |port| Ok(port.access(address, value).await))?;
        let (cycle, refused) = (rig.cycle(), refused.unwrap_or(access.refused));
        rig.scoreboards.results.compare(access.refused == refused, Check::Bus, cycle, || {
            format!(
                "the access to {} was {}",
                registers::name(address),
                if refused { "not refused" } else { "refused" }
            )
        });
        Ok(access.value.to_be_bytes().into())
    }

    fn poll_register(&mut self, address: u8, bits: u32) -> Result<(), Halt> {
        self.rig().borrow_processor(async move |port| {
            while port.read(address).await? & bits != bits {
                port.sleep(POLLING_CLOCKS).await;
            }
            Ok(())
        })
    }

    fn background(&mut self) -> Result<&mut Background, Halt> {
        self.rig()
            .background
            .as_mut()
            .ok_or_else(|| Check::Vector.halt("this line needs `protocol none`"))
    }

    fn wait(&mut self, clocks: u64) -> Result<(), Halt> {
        self.rig().extend(clocks);
        self.terminal.wait(clocks)
    }
}

impl Target for Cosim {
    fn reach(&self) -> Reach {
        self.capabilities.into()
    }

    fn capabilities(&self) -> Capabilities {
        self.capabilities
    }

    fn reset(&mut self, warm: bool) -> Result<Vec<u8>, Halt> {
        self.terminal.reset(warm)?;
        // With no firmware to send it, the ATR is up to the vector.
        let unsent = self.firmware().filter(|firmware| !firmware.boots());
        match unsent.map(|firmware| Atr::parse(firmware.card().atr())) {
            Some(atr) => self.terminal.follow(atr).map(|()| Vec::new()),
            None => self.terminal.read_atr(),
        }
    }

    fn transmit(&mut self, command: &[u8]) -> Result<Exchange, Halt> {
        let delay = self.firmware().map_or(0, Firmware::delay);
        self.rig().extend(delay);
        let exchange = self.terminal.transmit(command, may_return_data(command))?;
        let line = self.terminal.line();
        let link = (line.rate(), line.convention(), line.protocol());
        if self.links.last() != Some(&link) {
            self.links.push(link);
        }
        Ok(exchange)
    }

    fn pps(&mut self, rate: Rate, protocol: Option<u8>) -> Result<Option<Vec<u8>>, Halt> {
        self.terminal.pps(rate, protocol).map(Some)
    }

    fn protocol(&self) -> u8 {
        self.terminal.line().protocol()
    }

    fn rate(&self) -> Option<Rate> {
        let background = self.terminal.transceiver().wire().background.as_ref();
        Some(background.map_or(self.terminal.line().rate(), |background| background.rate))
    }

    fn power_off(&mut self) -> Result<(), Halt> {
        self.terminal.power_off()
    }

    fn begin_line(&mut self, faults: &[Fault], cut: Option<Cut>, budget: u64) {
        let cut = cut.map(Cut::plan);
        self.faults = faults.into();
        self.terminal.replace_injector(Injector::new(faults.iter().map(Fault::plan), cut));
        self.rig().monitor.renew_finding_limit();
        self.rig().grant(budget);
        self.rig().extend(cut.map_or(0, |cut| cut.after));
    }

    fn note_line(&mut self, number: usize) {
        self.rig().device.annotate(crate::Annotation::Line(number));
    }

    fn end_line(&mut self, completed: bool) -> Vec<Finding> {
        let injector = self.terminal.replace_injector(Injector::default());
        if !completed {
            self.terminal.abandon();
            self.rig().report_overdue_call();
            self.stopped = self.rig().device.stop_reason().is_some();
        }
        let rig = self.rig();
        rig.monitor.advance(rig.cycle());
        let mut findings = std::mem::take(&mut rig.scoreboards.results.findings);
        findings.extend(rig.monitor.drain().filter_map(|observation| match observation {
            Observation::Finding(finding) => Some(*finding),
            _ => None,
        }));
        findings.sort_by_key(|finding| finding.cycle);
        if completed {
            findings.extend(unused_faults(&self.faults, &injector));
        }
        findings
    }

    fn cycle(&self) -> Option<u64> {
        Some(self.terminal.transceiver().wire().cycle())
    }

    fn monitor(&mut self) -> Option<&mut ruim_iso7816::Monitor> {
        let rig = self.rig();
        rig.monitor.advance(rig.cycle());
        Some(&mut rig.monitor)
    }

    fn cave(&mut self, run: CaveRun) -> Result<State, Halt> {
        let Some(firmware) = self.firmware().cloned() else {
            return Err(Halt::Declined("the CAVE core cannot be reached".into()));
        };
        if self.capabilities.cave == Block::Software {
            return Ok(ruim_cave::Software::core(run.state, run.rounds));
        }
        self.rig().borrow_processor(async move |port| firmware.run_cave(&port, run).await)
    }

    fn operate(&mut self, operation: &Operation) -> Result<Vec<u8>, Halt> {
        match *operation {
            Operation::WaitEtus(etus) => self.wait(self.rate().unwrap_or_default().clocks(etus))?,
            Operation::WaitForTerminal => {
                let end = self.background()?.busy_until;
                let now = self.rig().cycle();
                self.wait(end.saturating_sub(now))?
            }
            Operation::Poll { address, bits } => self.poll_register(address, bits)?,
            Operation::DropProtocol => {
                self.set_firmware(Setting::Running(false));
                let uart = self.capabilities.uart;
                self.rig().scoreboards.add_uart_model(uart);
                self.rig().background = Some(Background::default());
            }
            Operation::Meanwhile(ref stimulus) => {
                let now = self.rig().cycle();
                self.background()?.add(stimulus, now)
            }
            Operation::WaitForIrq => self.rig().await_irq()?,
            Operation::Pull(clocks) => {
                self.rig().extend(clocks);
                let now = self.rig().cycle();
                self.terminal.transceiver_mut().pull_low(now, now + clocks)?
            }
            Operation::Register { address, value, refused } => {
                return self.access_register(address, value, refused);
            }
            Operation::Irq => {
                // A user's UART may delay its interrupt.
                if self.capabilities.uart != Block::ExactTiming {
                    self.wait(PIPELINE_CLOCKS)?;
                }
                return Ok(vec![self.rig().irq().into()]);
            }
            _ => {
                let extend =
                    |software: &mut Software<Rig>, clocks| software.wire_mut().extend(clocks);
                return line_operation(&mut self.terminal, operation, extend);
            }
        }
        Ok(Vec::new())
    }

    fn signals(&mut self) -> Option<&mut dyn Signals> {
        self.rig().device.signals()
    }

    fn set_firmware(&mut self, setting: Setting) {
        if let Some(firmware) = self.firmware() {
            firmware.apply(setting);
        }
        if setting.sets_timing() {
            self.rig().monitor.count_margins(false);
        }
        if setting == Setting::Running(false) {
            self.rig().halt_firmware();
        }
    }

    fn queue_proactive(&mut self, command: &[u8]) {
        if let Some(firmware) = self.firmware() {
            firmware.card().queue_proactive(command);
        }
    }

    fn card(&self) -> Option<Card> {
        self.firmware().map(|firmware| firmware.card().clone())
    }

    fn finish(&mut self) -> Result<Evidence, Halt> {
        let rig = self.rig();
        rig.monitor.finish(rig.cycle());
        rig.scoreboards.see(rig.cycle(), Event::Reset { high: false });
        rig.device.finish().map_err(|error| {
            Halt::Aborted(format!("cannot write the waves or coverage: {error}"))
        })?;
        let (stop_is_known, rig) = (self.stopped, self.rig());
        let (printed, cycle) = (printed_finding(rig.device.as_mut(), stop_is_known), rig.cycle());
        rig.scoreboards.results.findings.extend(printed.map(|finding| finding.at_cycle(cycle)));
        let links = std::mem::take(&mut self.links);
        let Rig { monitor, scoreboards, .. } = self.rig();
        let mut evidence = Evidence {
            wire_comparisons: monitor.checks(),
            margins: monitor.margins_of(Side::Card),
            activity: Activity {
                links,
                limits: monitor.tallies().copied().collect(),
                searches: None,
            },
            ..Evidence::default()
        };
        scoreboards.measure(&mut evidence);
        Ok(evidence)
    }
}
