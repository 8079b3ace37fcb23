//! The line under the commands: resets, negotiation, pauses, faults and cuts. It writes the text.

/// Adds a line to the test.
macro_rules! say {
    ($line:expr, $($format:tt)*) => {{
        let words = format!($($format)*);
        $line.write(&words);
    }};
}
pub(crate) use say;

mod activation;
mod atr;
mod extent;
mod faults;
mod firmware;
mod pauses;

pub use atr::random_atr;
pub use extent::Traffic;

use crate::Subject;
use crate::dice::Dice;
use extent::Extent;
use firmware::Firmware;
use ruim_iso7816::t1::DEFAULT_IFS;
use ruim_iso7816::{Atr, Rate};
use ruim_text::hex;

/// What became of a command.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fate {
    Answered,
    /// The card needs a reset, and never had the whole command.
    Lost,
    /// The card needs a reset, and may have carried the command out.
    InDoubt,
}

pub struct Line<'a> {
    pub subject: &'a Subject,
    /// Whether the UART is bound by our manual, which promises more than the standard asks.
    pub has_our_registers: bool,
    pub protocol: u8,
    /// Whether the software card surely answers as the subject will.
    pub is_foreseen: bool,
    /// About how many cycles the test has so far.
    pub cycles: u64,
    text: String,
    dice: Dice,
    /// How many commands in a hundred meet a fault.
    noise: u32,
    atr: Atr,
    rate: Rate,
    ifsc: u8,
    ifsd: u8,
    firmware: Firmware,
    /// Whether the latest line ended just 12 etu into a response's last character.
    follows_response: bool,
}

impl<'a> Line<'a> {
    /// Goes on from `text`. `atr` is the profile's, which a subject with its own overrules.
    pub fn new(
        text: String,
        atr: &[u8],
        subject: &'a Subject,
        noisy: bool,
        mut dice: Dice,
    ) -> Self {
        Self {
            subject,
            has_our_registers: subject.has_firmware(),
            protocol: 0,
            is_foreseen: subject.is_personalised(),
            cycles: 0,
            text,
            noise: if noisy { 60 } else { dice.pick(&[0, 5, 5, 25]) },
            dice,
            atr: Atr::parse(subject.own_atr().unwrap_or(atr)),
            rate: Rate::DEFAULT,
            ifsc: DEFAULT_IFS,
            ifsd: DEFAULT_IFS,
            firmware: Firmware::default(),
            follows_response: false,
        }
    }

    pub fn into_text(self) -> String {
        self.text
    }

    pub fn write(&mut self, line: &str) {
        self.text.extend([line, "\n"]);
        self.follows_response = false;
    }

    /// Writes a command, with whatever befalls it.
    pub fn carry(&mut self, traffic: Traffic<'_>) -> Fate {
        self.carry_expecting(traffic, None)
    }

    /// The same, with the pattern that its response must match if it gets one.
    pub fn carry_expecting(&mut self, traffic: Traffic<'_>, response: Option<&str>) -> Fate {
        let is_cut = self.can_cut() && self.strikes(2);
        let follows_response = std::mem::take(&mut self.follows_response);
        let work = self.vary_firmware(is_cut);
        let paused = self.pause(is_cut, follows_response);
        let extent = Extent::of(self, traffic, work.is_plain());
        self.spend(extent.sent + extent.received + 2);

        let fate = if is_cut {
            self.cut(&extent)
        } else if self.subject.has_pins() && !paused.is_faulty() && self.strikes(100) {
            self.inject(&extent, follows_response && paused.is_none())
        } else {
            Fate::Answered
        };
        let (header, data) = traffic.command.split_at(traffic.command.len().min(5));
        let command = format!("{} {}", hex::spaced(header), hex::upper(data));
        match response.filter(|_| fate == Fate::Answered) {
            Some(response) => say!(self, "{} => {response}", command.trim_end()),
            None => self.write(command.trim_end()),
        }
        self.end_work(work);
        self.follows_response = fate == Fate::Answered;
        fate
    }

    /// True for so many in a hundred of the commands that meet a fault.
    fn strikes(&mut self, percent: u32) -> bool {
        self.dice.chance(self.noise) && self.dice.chance(percent)
    }

    fn can_cut(&self) -> bool {
        self.subject.has_pins() || *self.subject == Subject::Model && self.protocol == 0
    }

    fn cut(&mut self, extent: &Extent) -> Fate {
        let last = extent.sent + extent.received;
        let characters =
            if self.dice.chance(40) { extent.command.min(last) } else { self.dice.edgy(0..=last) };
        // Under T=1 a silence inside a block would break a rule of its own.
        let inside_block = self.protocol == 1 && characters != extent.command;
        let most = if inside_block || self.protocol == 1 && extent.command_blocks > 1 {
            0
        } else {
            self.rate.clocks(30)
        };
        let after = self.dice.edgy(0..=most);
        self.write_cut(characters, after);
        if characters < extent.command { Fate::Lost } else { Fate::InDoubt }
    }

    fn write_cut(&mut self, characters: usize, after: u64) {
        let how = self.dice.pick(&["power", "reset"]);
        match after {
            0 => say!(self, "cut {characters} {how}"),
            _ => say!(self, "cut {characters} {how} after={after}"),
        }
    }

    fn spend(&mut self, characters: usize) {
        self.cycles += characters as u64 * self.guard_clocks().max(self.rate.clocks(12));
    }

    /// The least time from a character to the terminal's next.
    fn guard_clocks(&self) -> u64 {
        self.atr.terminal_guard(self.protocol, self.rate).ceil() as u64
    }
}
