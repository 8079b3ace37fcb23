//! The simulation: a terminal, run from event to event, with the reference card on its contacts and
//! the monitor watching.

use super::clock::Clock;
use crate::checks::Check;
use crate::device::{Annotation, Device, Inputs, Outputs, Signal, Signals};
use crate::halt::Halt;
use crate::pin_card::PinCard;
use crate::simulated::{out_of_time, stop_finding};
use ruim_card::Profile;
use ruim_iso7816::{
    Atr, Convention, Event as Contact, Monitor, Observation, Pps, Prerequisite, Rate, Side,
    WireRule,
};
use ruim_line::card;
use ruim_results::{Finding, Severity};
use std::io;
use std::sync::atomic::{AtomicBool, Ordering};

/// The longest stretch between two looks at the waiting times.
const MOST_CLOCKS_A_CALL: u64 = 4096;
/// A terminal may do nothing for 100 ms at 4 MHz, or for this share of a line's budget if that is more.
const USUAL_PAUSE: u64 = 400_000;
const BUDGETS_PER_PAUSE: u64 = 250;
/// A fault that garbles a character excuses what the terminal does for so many etus.
const GARBLED_ETUS: u64 = 16;
/// What a contact does this soon after VCC has gone is still a step of that deactivation.
const DEACTIVATION_PS: u64 = 100_000_000;
const TERMINAL: Option<Side> = Some(Side::Terminal);

/// What has happened in the slot.
pub enum Event {
    /// RST has risen on a powered card.
    Reset {
        is_cold: bool,
    },
    /// RST has fallen, or VCC has gone first.
    SessionEnded,
    PowerOff,
    ClockStop,
    Card(card::Event),
    /// Findings are filed already.
    Seen(Observation),
}

pub struct Slot {
    pub device: Box<dyn Device>,
    pub card: PinCard,
    pub monitor: Monitor,
    /// For the caller to take after each step.
    pub events: Vec<Event>,
    pub findings: Vec<Finding>,
    /// Checks besides the monitor's: of the wire, and of bytes across the design.
    pub wire_checks: u64,
    pub byte_checks: u64,
    /// Whether the design has a port for VCC. If not, the card always has power.
    pub switches_vcc: bool,
    /// The line as the latest ATR and PPS have left it.
    pub atr: Atr,
    pub protocol: u8,
    pub rate: Rate,
    /// Each setting of the line under which an exchange was completed.
    pub links: Vec<(Rate, Convention, u8)>,
    /// The start edge of the terminal's latest character.
    pub terminal_start: Option<u64>,
    clock: Clock,
    checked_hz: f64,
    /// VCC, RST and CLK.
    contacts: [Signal; 3],
    vcc: bool,
    rst: bool,
    has_been_reset: bool,
    /// When VCC went off, in picoseconds, if I/O has not changed since.
    off_at: Option<u64>,
    inputs: Inputs,
    outputs: Outputs,
    cycle: u64,
    card_deadline: Option<u64>,
    /// The card's latest character, if its parity is right.
    sound_character: Option<(u8, u64)>,
    garbled_until: u64,
    /// Whether the monitor, the card and the terminal may have read the line differently.
    is_in_doubt: bool,
    /// The [`time`](Self::time) of the latest change of a contact.
    active_at: u64,
    budget: u64,
    budget_ends_at: u64,
    interrupt: &'static AtomicBool,
}

fn signals(device: &mut Box<dyn Device>) -> &mut dyn Signals {
    device.signals().expect("a slot is made only for a device with signals")
}

/// On a line that is in doubt, what the terminal seems to do wrong with its characters is a warning.
fn weighed(finding: Finding, is_in_doubt: bool) -> Finding {
    let is_about_characters = || match WireRule::from_id(&finding.rule) {
        Some(rule) => matches!(rule.info().needs, Prerequisite::Io | Prerequisite::Drives),
        None => [Check::UartRx, Check::UartTx, Check::FalseErrorSignal]
            .map(Check::id)
            .contains(&&*finding.rule),
    };
    if !(is_in_doubt && finding.is_error() && finding.culprit == TERMINAL && is_about_characters())
    {
        return finding;
    }
    Finding {
        rule: Check::DistortedCharacter.id().into(),
        severity: Severity::Warning,
        message: format!("a fault had garbled the line, and then {}", finding.message),
        ..finding
    }
}

impl Slot {
    pub fn new(
        mut device: Box<dyn Device>,
        profile: &Profile,
        seed: u64,
        interrupt: &'static AtomicBool,
    ) -> io::Result<Self> {
        let mut find = |name| {
            let signal = device.signals().and_then(|named| named.find(name));
            signal.ok_or_else(|| io::Error::other("the design is not a terminal"))
        };
        let contacts = [find("bench.vcc")?, find("bench.rst_n")?, find("bench.clk")?];
        let switches_vcc = find("bench.vcc_port").is_ok();
        Ok(Self {
            device,
            card: PinCard::new(profile, seed),
            monitor: Monitor::default(),
            events: Vec::new(),
            findings: Vec::new(),
            wire_checks: 0,
            byte_checks: 0,
            switches_vcc,
            atr: Atr::default(),
            protocol: 0,
            rate: Rate::DEFAULT,
            links: Vec::new(),
            terminal_start: None,
            clock: Clock::new(),
            checked_hz: 0.0,
            contacts,
            vcc: false,
            rst: false,
            has_been_reset: false,
            off_at: None,
            inputs: Inputs::default(),
            outputs: Outputs::default(),
            cycle: 0,
            card_deadline: None,
            sound_character: None,
            garbled_until: 0,
            is_in_doubt: false,
            active_at: 0,
            budget: 0,
            budget_ends_at: 0,
            interrupt,
        })
    }

    pub fn signals(&mut self) -> &mut dyn Signals {
        signals(&mut self.device)
    }

    pub fn cycle(&self) -> u64 {
        self.cycle
    }

    /// The cycles so far, and as many more as would have passed while CLK stood still.
    pub fn time(&self) -> u64 {
        self.cycle + self.clock.clocks_missed()
    }

    /// The time since a contact changed or the line began. A card that has work ahead is not quiet.
    pub fn quiet_time(&self) -> u64 {
        self.time() - self.active_at
    }

    /// For how long a terminal may do nothing when nothing binds it.
    pub fn longest_pause(&self) -> u64 {
        self.budget.min(USUAL_PAUSE).max(self.budget / BUDGETS_PER_PAUSE)
    }

    pub fn budget(&self) -> u64 {
        self.budget
    }

    pub fn grant(&mut self, cycles: u64) {
        (self.budget, self.budget_ends_at) = (cycles, self.time().saturating_add(cycles));
        self.active_at = self.time();
    }

    /// Adds time that the vector itself asks for to the budget.
    pub fn extend(&mut self, cycles: u64) {
        self.budget_ends_at = self.budget_ends_at.saturating_add(cycles);
    }

    pub fn has_power(&self) -> bool {
        self.vcc
    }

    pub fn is_active(&self) -> bool {
        self.vcc && self.rst
    }

    pub fn clock_runs(&self) -> bool {
        self.clock.is_running()
    }

    pub fn clock_is_high(&mut self) -> bool {
        signals(&mut self.device).get(self.contacts[2]) == 1
    }

    /// Whether a fault has just garbled a character.
    pub fn is_garbled(&self) -> bool {
        self.cycle < self.garbled_until
    }

    /// The step of activation that the terminal has not taken.
    pub fn missing_step(&self) -> &'static str {
        match (self.vcc, self.clock_runs(), self.rst) {
            (false, ..) => "VCC is off",
            (_, false, _) => "CLK does not run",
            (_, _, false) => "RST is low",
            _ => "RST stays high",
        }
    }

    /// A finding against the terminal, at the present cycle.
    pub fn blamed(&self, finding: Finding) -> Finding {
        Finding { culprit: TERMINAL, cycle: finding.cycle.or(Some(self.cycle)), ..finding }
    }

    pub fn blame(&mut self, finding: Finding) {
        self.findings.push(weighed(self.blamed(finding), self.is_in_doubt));
    }

    /// An error of the terminal's after which the test cannot go on.
    pub fn halt(&self, check: Check, message: String) -> Halt {
        Halt::Failed(self.blamed(check.error(message)).into())
    }

    /// Applies a wire rule to the terminal that the monitor cannot.
    pub fn require(&mut self, held: bool, rule: WireRule, message: &str) {
        self.monitor.require(held, (rule, TERMINAL, self.cycle as f64), || message.into());
    }

    /// One call into the design, which ends at its next event, at the card's, or at cycle `until`.
    pub fn step(&mut self, until: u64) -> Result<(), Halt> {
        if self.time() >= self.budget_ends_at || self.interrupt.load(Ordering::Relaxed) {
            return Err(out_of_time(self.interrupt, self.budget));
        }
        let end = until.min(self.card_deadline.unwrap_or(u64::MAX));
        let limit = self.clock.limit(end.saturating_sub(self.cycle).clamp(1, MOST_CLOCKS_A_CALL));
        let (was_running, named) = (self.clock.is_running(), signals(&mut self.device));
        let (span, outputs) = named.run(&self.inputs, limit);
        let hz = self.clock.pass(span, || named.latest_cycle_at());
        let [vcc, rst] = [0, 1].map(|index| named.get(self.contacts[index]) == 1);
        if vcc && !self.vcc {
            self.set_vcc(true);
        }
        if self.clock.is_running() && !was_running {
            self.monitor.observe(self.cycle, Contact::ClockStart);
            self.active_at = self.time();
        }
        self.cycle += span.cycles;
        if outputs.stopped {
            let reason = self.device.stop_reason().unwrap_or_default();
            let finding = stop_finding(&reason, &self.device.printed());
            return Err(Halt::Failed(self.blamed(finding).into()));
        }
        self.follow_clock(hz);
        // What changes at once is out of order, so VCC goes before RST either way.
        if !vcc && self.vcc {
            self.set_vcc(false);
        }
        if !rst && self.rst {
            self.set_rst(false);
        }
        if outputs != self.outputs {
            self.see_drive(outputs);
        }
        if rst && !self.rst {
            self.set_rst(true);
        }
        self.serve_card();
        self.take_observations();
        Ok(())
    }

    /// Files what the monitor has seen up to now.
    pub fn take_observations(&mut self) {
        self.monitor.advance(self.cycle);
        for observation in self.monitor.drain() {
            match &observation {
                Observation::Finding(finding) => {
                    self.findings.push(weighed((**finding).clone(), self.is_in_doubt))
                }
                Observation::Atr { atr, .. } => {
                    self.rate = atr.initial_rate().unwrap_or(Rate::DEFAULT);
                    (self.atr, self.protocol) = (atr.clone(), atr.initial_protocol());
                    self.checked_hz = 0.0;
                }
                Observation::Pps { response, .. } => {
                    if let Ok(agreed) = Pps::parse(response) {
                        (self.protocol, self.rate) =
                            (agreed.protocol, agreed.rate().unwrap_or(self.rate));
                    }
                }
                Observation::Exchange(_) => {
                    self.device.annotate(Annotation::Sender(None));
                    self.is_in_doubt &= self.cycle < self.garbled_until;
                    let link =
                        (self.rate, self.atr.convention().unwrap_or_default(), self.protocol);
                    if self.links.last() != Some(&link) {
                        self.links.push(link);
                    }
                }
                _ => {}
            }
            self.events.push(Event::Seen(observation));
        }
    }

    fn follow_clock(&mut self, hz: Option<f64>) {
        if let Some(hz) = hz.filter(|hz| self.vcc && (self.checked_hz / hz - 1.0).abs() > 0.02) {
            self.monitor.check_frequency(self.cycle as f64, hz);
            self.clock.measure_duty();
            self.checked_hz = hz;
        }
        let (device, clk) = (&mut self.device, self.contacts[2]);
        if let Some(duty) = self.clock.read_duty(|| signals(device).get(clk) == 1) {
            self.wire_checks += 1;
            if let Err(share) = duty {
                self.blame(
                    Check::ClockDuty.error(format!("CLK is high for {share} of its period")),
                );
            }
        }
        if self.clock.is_overdue() {
            self.stop_clock();
        }
    }

    fn stop_clock(&mut self) {
        let high = self.clock_is_high();
        self.clock.stop();
        self.monitor.observe(self.cycle, Contact::ClockStop { high });
        self.events.push(Event::ClockStop);
        self.active_at = self.time();
    }

    fn set_vcc(&mut self, on: bool) {
        // If another edge follows, the monitor hears of a clock that runs without power.
        let is_high = !on && self.clock_is_high();
        if !on && self.clock.is_running() && (!is_high || self.clock.has_missed_an_edge()) {
            self.stop_clock();
        }
        if is_high && !self.clock.is_running() {
            self.require(false, WireRule::ActivationOrder, "VCC goes off while CLK is high");
        }
        let was_active = self.is_active();
        (self.vcc, self.has_been_reset) = (on, false);
        self.off_at = (!on).then_some(self.clock.now());
        self.monitor.observe(self.cycle, Contact::Vcc(on));
        self.card.set_vcc(self.cycle, on);
        self.note_switch(was_active);
        if !on {
            self.check_high_drive();
            self.events.push(Event::PowerOff);
        }
    }

    fn set_rst(&mut self, high: bool) {
        if self.clock.is_running() && self.clock.has_missed_an_edge() {
            self.stop_clock();
        }
        let was_active = self.is_active();
        self.rst = high;
        self.monitor.observe(self.cycle, Contact::Rst(high));
        self.card.set_rst(self.cycle, high);
        if high {
            let message = "RST rises while the terminal pulls I/O low";
            self.require(!self.outputs.card_low, WireRule::ActivationOrder, message);
        }
        self.note_switch(was_active);
    }

    fn note_switch(&mut self, was_active: bool) {
        self.active_at = self.time();
        self.take_observations();
        match (was_active, self.is_active()) {
            (false, true) => {
                let is_cold = !std::mem::replace(&mut self.has_been_reset, true);
                (self.protocol, self.rate, self.checked_hz) = (0, Rate::DEFAULT, 0.0);
                self.is_in_doubt = false;
                self.events.push(Event::Reset { is_cold });
            }
            (true, false) => self.events.push(Event::SessionEnded),
            _ => {}
        }
    }

    /// Of a terminal, `card_low` and `card_high` tell how it drives I/O.
    fn see_drive(&mut self, outputs: Outputs) {
        let before = std::mem::replace(&mut self.outputs, outputs);
        let low = outputs.card_low;
        if low != before.card_low {
            self.monitor.observe(self.cycle, Contact::Drive { side: Side::Terminal, low });
            self.card.set_io(self.cycle, low);
            self.active_at = self.time();
            // Many a terminal leaves I/O to a pull-up that VCC feeds. One that pulls must do so first.
            let since_off = self.off_at.take().map(|off_at| self.clock.now() - off_at);
            if low && since_off.is_some_and(|time| (1..=DEACTIVATION_PS).contains(&time)) {
                self.require(
                    false,
                    WireRule::ActivationOrder,
                    "VCC goes off before I/O is pulled low",
                );
            }
            if low && self.monitor.unfinished_character() == Some(self.cycle as f64) {
                self.terminal_start = Some(self.cycle);
                self.device.annotate(Annotation::Sender(TERMINAL));
            }
        }
        if outputs.card_high && !before.card_high {
            self.check_high_drive();
        }
    }

    /// The monitor sees who pulls low, and not who pushes high. Before the first clock the design's
    /// outputs may still be random.
    fn check_high_drive(&mut self) {
        if !self.outputs.card_high || self.cycle == 0 {
            return;
        }
        if self.inputs.terminal_low {
            let message = "the terminal drives I/O high while the card pulls it low";
            // A card that pulls in the middle of a character has only itself to blame.
            let is_sending =
                self.terminal_start.is_some_and(|start| self.cycle < start + self.rate.tenths(103));
            self.require(is_sending, WireRule::IoContention, message);
        }
        self.require(self.vcc, WireRule::ActivationOrder, "I/O is driven high while VCC is off");
    }

    fn serve_card(&mut self) {
        self.card_deadline = self.card.advance(self.cycle);
        let low = self.card.pulls_low();
        if self.card_deadline.is_some() && self.clock.is_running() {
            self.active_at = self.time();
        }
        for event in self.card.take_events() {
            match event {
                card::Event::Sending { byte, parity_ok, start, .. } => {
                    self.sound_character = parity_ok.then_some((byte, start));
                    self.device.annotate(Annotation::Sender(Some(Side::Card)));
                    self.device.annotate(Annotation::Byte(byte));
                }
                card::Event::Received { byte, .. } => self.device.annotate(Annotation::Byte(byte)),
                card::Event::Garbling => {
                    self.is_in_doubt = true;
                    self.garbled_until = self.cycle + self.rate.clocks(GARBLED_ETUS)
                }
                card::Event::Refused => self.judge_refusal(),
                _ => {}
            }
            self.events.push(Event::Card(event));
        }
        if low != std::mem::replace(&mut self.inputs.terminal_low, low) {
            self.monitor.observe(self.cycle, Contact::Drive { side: Side::Card, low });
            self.check_high_drive();
        }
    }

    fn judge_refusal(&mut self) {
        let Some((byte, start)) = self.sound_character else { return };
        let message = format!("the terminal refused {byte:02X}, whose parity was right");
        self.blame(Check::FalseErrorSignal.error(message).at_cycle(start));
    }
}
