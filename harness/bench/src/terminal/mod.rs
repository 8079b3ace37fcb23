//! A terminal as the design under test, with the reference card on its contacts.

mod autonomous;
mod clock;
mod driven;
mod reactions;
mod slot;
mod usual;

pub use usual::UsualCommands;

use crate::capabilities::{Capabilities, Control, Reach};
use crate::device::{Annotation, Device, Signals};
use crate::driver::{Driver, DriverCode};
use crate::firmware::Setting;
use crate::halt::Halt;
use crate::simulated::{printed_finding, unused_faults};
use crate::target::{Activity, Evidence, Target};
use crate::vector::Listen;
use crate::vector::{Cut, Fault, Operation};
use autonomous::Autonomous;
use driven::Driven;
use ruim_card::{Card, Profile};
use ruim_iso7816::{Monitor, Observation, Rate, Side};
use ruim_line::Injector;
use ruim_line::terminal::Terminal;
use ruim_results::{Exchange, Finding};
use slot::Slot;
use std::io;
use std::rc::Rc;
use std::sync::atomic::AtomicBool;
use usual::Rehearsal;

/// What carries out a vector's lines: ruim's protocols over a driver, or the design by itself.
trait Host {
    fn slot(&self) -> &Slot;
    fn slot_mut(&mut self) -> &mut Slot;
    fn reset(&mut self, warm: bool) -> Result<Vec<u8>, Halt>;
    fn transmit(&mut self, command: &[u8]) -> Result<Exchange, Halt>;
    fn pps(&mut self, rate: Rate, protocol: Option<u8>) -> Result<Vec<u8>, Halt>;
    fn power_off(&mut self) -> Result<(), Halt>;
    fn operate(&mut self, operation: &Operation) -> Result<Vec<u8>, Halt>;

    /// Plans the terminal's own faults, and returns the earlier plan.
    fn replace_injector(&mut self, injector: Injector) -> Injector {
        injector
    }

    /// The line has ended early.
    fn abandon(&mut self) {}

    fn take_heard(&mut self) -> Vec<Observation> {
        Vec::new()
    }
}

/// A terminal with the reference card on its pins, and the monitor beside it.
pub struct TerminalCosim<'a> {
    host: Box<dyn Host + 'a>,
    control: Control,
    /// The present line's faults of the terminal, and of the card.
    faults: (Vec<Fault>, Vec<Fault>),
    /// Clocks for which the card works before each answer.
    delay: u64,
    /// Whether a finding already tells that the design has stopped.
    stopped: bool,
}

impl<'a> TerminalCosim<'a> {
    /// A terminal behind its driver. `seed` decides injected jitter. Setting `interrupt` ends the
    /// simulation early.
    pub fn driven(
        device: Box<dyn Device>,
        driver: Box<dyn DriverCode>,
        profile: &Profile,
        seed: u64,
        interrupt: &'static AtomicBool,
    ) -> io::Result<Self> {
        let mut slot = Slot::new(device, profile, seed, interrupt)?;
        let driver = Driver::new(driver, slot.signals())
            .ok_or_else(|| io::Error::other("the design has no driver"))?;
        Ok(Self::new(Terminal::new(Driven::new(slot, driver)), Control::Driver))
    }

    /// A terminal that runs by itself. `spare` makes another instance of it, the same each time, to
    /// learn what `known` lacks.
    pub fn autonomous(
        device: Box<dyn Device>,
        (known, spare): (&'a UsualCommands, impl Fn() -> io::Result<Box<dyn Device>> + 'a),
        profile: &Profile,
        seed: u64,
        interrupt: &'static AtomicBool,
    ) -> io::Result<Self> {
        let slot_for = Rc::new(move |profile: &Profile| Slot::new(spare()?, profile, 0, interrupt));
        let rehearsal = Rehearsal { known, profile: profile.clone(), slot_for };
        let slot = Slot::new(device, profile, seed, interrupt)?;
        Ok(Self::new(Autonomous::new(slot, rehearsal), Control::Itself))
    }

    fn new(host: impl Host + 'a, control: Control) -> Self {
        Self { host: Box::new(host), control, faults: Default::default(), delay: 0, stopped: false }
    }

    /// The card's faults that the present line has not injected.
    fn take_unused_card_faults(&mut self) -> Vec<Finding> {
        let injector = self.host.slot_mut().card.replace_injector(Injector::default());
        unused_faults(&self.faults.1, &injector)
    }
}

impl Target for TerminalCosim<'_> {
    fn reach(&self) -> Reach {
        self.capabilities().into()
    }

    fn capabilities(&self) -> Capabilities {
        self.control.into()
    }

    fn reset(&mut self, warm: bool) -> Result<Vec<u8>, Halt> {
        self.host.reset(warm)
    }

    fn transmit(&mut self, command: &[u8]) -> Result<Exchange, Halt> {
        self.host.slot_mut().extend(self.delay);
        self.host.transmit(command)
    }

    fn pps(&mut self, rate: Rate, protocol: Option<u8>) -> Result<Option<Vec<u8>>, Halt> {
        self.host.pps(rate, protocol).map(Some)
    }

    fn protocol(&self) -> u8 {
        self.host.slot().protocol
    }

    fn rate(&self) -> Option<Rate> {
        Some(self.host.slot().rate)
    }

    fn power_off(&mut self) -> Result<(), Halt> {
        self.host.power_off()
    }

    fn begin_line(&mut self, faults: &[Fault], cut: Option<Cut>, budget: u64) {
        let cut = cut.map(Cut::plan);
        self.faults = faults.iter().partition(|fault| fault.side() == Side::Terminal);
        self.host.replace_injector(Injector::new(self.faults.0.iter().map(Fault::plan), cut));
        let slot = self.host.slot_mut();
        slot.card.replace_injector(Injector::new(self.faults.1.iter().map(Fault::plan), None));
        slot.monitor.renew_finding_limit();
        slot.grant(budget);
        slot.extend(cut.map_or(0, |cut| cut.after));
    }

    fn end_line(&mut self, completed: bool) -> Vec<Finding> {
        let injector = self.host.replace_injector(Injector::default());
        let unused = [unused_faults(&self.faults.0, &injector), self.take_unused_card_faults()];
        if !completed {
            self.host.abandon();
            self.stopped = self.host.slot_mut().device.stop_reason().is_some();
        }
        let slot = self.host.slot_mut();
        slot.take_observations();
        let mut findings = std::mem::take(&mut slot.findings);
        findings.sort_by_key(|finding| finding.cycle);
        findings.extend(unused.into_iter().flatten().filter(|_| completed));
        findings
    }

    fn cycle(&self) -> Option<u64> {
        Some(self.host.slot().cycle())
    }

    fn monitor(&mut self) -> Option<&mut Monitor> {
        Some(&mut self.host.slot_mut().monitor)
    }

    fn operate(&mut self, operation: &Operation) -> Result<Vec<u8>, Halt> {
        let bytes = self.host.operate(operation)?;
        // Such a line suits any terminal, and not every one gives each fault its chance.
        if matches!(operation, Operation::Listen(Listen::Usual))
            && let Some(unused) = self.take_unused_card_faults().pop()
        {
            return Err(Halt::Declined(unused.message));
        }
        Ok(bytes)
    }

    fn note_line(&mut self, number: usize) {
        self.host.slot_mut().device.annotate(Annotation::Line(number));
    }

    fn signals(&mut self) -> Option<&mut dyn Signals> {
        Some(self.host.slot_mut().signals())
    }

    fn take_heard(&mut self) -> Vec<Observation> {
        self.host.take_heard()
    }

    fn set_firmware(&mut self, setting: Setting) {
        if let Setting::Delay(clocks) = setting {
            self.delay = clocks;
        }
        self.host.slot_mut().card.apply(setting);
    }

    fn queue_proactive(&mut self, command: &[u8]) {
        self.host.slot().card.card().queue_proactive(command);
    }

    fn card(&self) -> Option<Card> {
        Some(self.host.slot().card.card().clone())
    }

    fn finish(&mut self) -> Result<Evidence, Halt> {
        let slot = self.host.slot_mut();
        slot.monitor.finish(slot.cycle());
        slot.device.finish().map_err(|error| {
            Halt::Aborted(format!("cannot write the waves or coverage: {error}"))
        })?;
        printed_finding(slot.device.as_mut(), self.stopped)
            .into_iter()
            .for_each(|finding| slot.blame(finding));
        Ok(Evidence {
            wire_comparisons: slot.monitor.checks() + slot.wire_checks,
            block_comparisons: slot.byte_checks,
            margins: slot.monitor.margins_of(Side::Terminal),
            activity: Activity {
                links: std::mem::take(&mut slot.links),
                limits: slot.monitor.tallies().copied().collect(),
                searches: None,
            },
            ..Evidence::default()
        })
    }
}
