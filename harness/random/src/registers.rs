//! Tests with no protocol, which work the registers at random while characters come and go.
//!
//! They keep clear of what the UART's manual leaves open: the format changes only on a quiet line,
//! and the two ends take turns.

use crate::dice::Dice;
use ruim_bench::registers::uart::{ERROR_SIGNAL, FLUSH, INVERSE, RETRIES_SHIFT, TX_ENABLE};
use ruim_bench::registers::{REGISTERS, cave};
use ruim_iso7816::Rate;
use std::fmt::Write;

/// The longest etu that is chosen, in clocks. The races are the same at any rate.
const SLOWEST: f64 = 100.0;

struct Writer {
    text: String,
    dice: Dice,
    rate: Rate,
    /// UART_CTRL without TX_ENABLE.
    control: u32,
    is_enabled: bool,
}

type Access = fn(&mut Writer);

/// What may be done to the transmitter meanwhile.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Transmitter {
    Off,
    /// It is on, and only the turnaround holds it back.
    Waiting,
    Free,
}

macro_rules! say {
    ($writer:expr, $($format:tt)*) => {{
        let line = format!($($format)*);
        let _ = writeln!($writer.text, "{line}");
    }};
}

/// The lines of one test.
pub fn lines(dice: Dice) -> String {
    let text = "protocol none\n".into();
    let mut writer = Writer { text, dice, rate: Rate::DEFAULT, control: 0, is_enabled: false };
    writer.configure();
    for _ in 0..writer.dice.range(6..=16) {
        match writer.dice.range(0..=9) {
            0..=1 => writer.configure(),
            2..=4 => writer.receive(),
            5..=6 => writer.answer(),
            _ => writer.send(),
        }
    }
    writer.text
}

impl Writer {
    fn configure(&mut self) {
        if self.dice.chance(15) {
            say!(self, "reset warm");
        }
        let slowest = if self.dice.chance(70) { 16.0 } else { SLOWEST };
        let rates = Rate::all().filter(|rate| rate.clocks_per_etu() <= slowest);
        self.rate = self.dice.among(rates).unwrap_or_default();
        let inverse = if self.dice.chance(30) { INVERSE } else { 0 };
        let signal = if self.dice.chance(70) { ERROR_SIGNAL } else { 0 };
        self.control = inverse | signal | self.dice.edgy(0..=7) << RETRIES_SHIFT;
        self.enable(false, 0);
        say!(self, "write UART_RATE {:02X}", self.rate.code().unwrap_or_default());
        say!(self, "wait {}", self.rate.clocks(2) + 20);
    }

    fn enable(&mut self, is_enabled: bool, order: u32) {
        self.is_enabled = is_enabled;
        let enable = if is_enabled { TX_ENABLE } else { 0 };
        say!(self, "write UART_CTRL {:02X}", self.control | enable | order);
    }

    /// Has the terminal send some characters, and returns how many etus they take at least.
    fn characters(&mut self, may_glitch: bool) -> u64 {
        let signals = self.control & ERROR_SIGNAL != 0;
        let (count, bad_share) = (self.dice.edgy(1..=12), self.dice.pick(&[0, 20, 80]));
        for index in 0..count {
            let is_bad = self.dice.chance(bad_share);
            let least = if !signals {
                11
            } else if is_bad {
                13
            } else {
                12
            };
            let (byte, parity) = (self.dice.bytes(1)[0], if is_bad { "bad" } else { "good" });
            let mut after = if index == 0 { 0 } else { self.dice.edgy(0..=self.rate.clocks(2)) };
            if may_glitch && self.rate.clocks(1) >= 16 && self.dice.chance(10) {
                say!(self, "meanwhile pull {} after={after}", self.dice.range(1..=2));
                after = self.rate.clocks(2);
            }
            say!(self, "meanwhile send {byte:02X} parity={parity} gap={least} after={after}");
        }
        11 * count
    }

    fn receive(&mut self) {
        self.enable(false, 0);
        let etus = self.characters(true);
        self.work(etus + 4, Transmitter::Off);
        say!(self, "write UART_NULL 00\nwait terminal\nwait 3 etu");
    }

    /// Bytes are written while the terminal still sends, and follow its last character.
    fn answer(&mut self) {
        self.enable(false, FLUSH);
        say!(self, "write UART_GUARD {:02X}0C", self.dice.edgy(17..=30));
        self.enable(true, 0);
        let etus = self.characters(false);
        say!(self, "wait 4 etu");
        self.work(etus + 20, Transmitter::Waiting);
        say!(self, "wait terminal");
        self.finish_sending();
    }

    fn send(&mut self) {
        if self.control & ERROR_SIGNAL != 0 && self.dice.chance(70) {
            let (skip, times) = (self.dice.range(0..=3), self.dice.edgy(1..=10));
            let length = self.dice.pick(&[1.0, 1.5, 1.5, 2.0, 5.0]);
            say!(self, "meanwhile refuse skip={skip} times={times} length={length}");
        }
        self.enable(true, 0);
        let etus = self.dice.range(30..=200);
        self.work(etus, Transmitter::Free);
        say!(self, "meanwhile refuse times=0\nwrite UART_NULL 00");
        self.finish_sending();
    }

    fn finish_sending(&mut self) {
        say!(self, "wait 20 etu\nwrite UART_STATUS 0200");
        self.enable(true, 0);
        say!(self, "poll UART_STATUS 04\nwait 3 etu");
    }

    /// Makes accesses for about so many etus, some of them back to back.
    fn work(&mut self, etus: u64, transmitter: Transmitter) {
        let (mut clocks, longest) = (0, self.rate.clocks(self.dice.pick(&[2, 6, 16])));
        // With few reads or many writes a FIFO fills.
        let shares = [self.dice.pick(&[1, 20]), self.dice.pick(&[4, 12, 40])];
        while clocks < self.rate.clocks(etus) {
            let pause = if self.dice.chance(40) { 0 } else { self.dice.range(1..=longest) };
            if pause > 0 {
                say!(self, "wait {pause}");
            }
            self.access(transmitter, shares);
            clocks += pause + 2;
        }
    }

    fn access(&mut self, transmitter: Transmitter, [reads, writes]: [u32; 2]) {
        let is_free = u32::from(transmitter == Transmitter::Free);
        let may_time = u32::from(transmitter != Transmitter::Waiting);
        let accesses: [(u32, Access); 12] = [
            (reads, |it| say!(it, "read UART_DATA")),
            (writes, |it| say!(it, "write UART_DATA {:02X}", it.dice.bytes(1)[0])),
            (20, |it| say!(it, "read UART_STATUS")),
            (8, |it| say!(it, "write UART_STATUS {:08X}", it.word())),
            (4, |it| say!(it, "write UART_IRQ_ENABLE {:04X}", 1 << it.dice.range(0..=10))),
            (1, |it| it.enable(it.is_enabled, FLUSH)),
            (3 * is_free, |it| {
                let is_enabled = it.dice.chance(70);
                it.enable(is_enabled, 0)
            }),
            (2 * may_time, |it| {
                let [turnaround, guard] = [(); 2].map(|()| it.dice.edgy(10..=24));
                say!(it, "write UART_GUARD {turnaround:02X}{guard:02X}")
            }),
            (2 * may_time, |it| say!(it, "write UART_NULL {:02X}", it.dice.edgy(0..=40))),
            (3, |it| say!(it, "read {} => either", it.dice.pick(REGISTERS).0)),
            (2, Self::stray_access),
            (8, Self::use_accelerator),
        ];
        self.dice.weighted(&accesses)(self);
    }

    fn word(&mut self) -> u32 {
        u32::from_be_bytes(self.dice.array())
    }

    /// An address that differs from a register's in one bit, and has none.
    fn stray_access(&mut self) {
        let address = self.dice.pick(REGISTERS).1 ^ 1 << self.dice.range(0..=7);
        match REGISTERS.iter().any(|&(_, at)| at == address) {
            true => {}
            false if self.dice.chance(50) => say!(self, "read {address:02X} => refused"),
            false => say!(self, "write {address:02X} {:08X} => refused", self.word()),
        }
    }

    fn use_accelerator(&mut self) {
        let address = self.dice.pick(&cave::STATE);
        match self.dice.range(0..=9) {
            0..=2 => say!(self, "write {address:02X} {:08X} => either", self.word()),
            3..=4 => say!(self, "read {address:02X} => either"),
            5..=6 => {
                let order = self.dice.pick(&[1, 1, 1, 1, 3, 3, 5, 6, 8, 9]);
                say!(self, "write CAVE_CTRL {order:02X} => either")
            }
            7 => say!(self, "read CAVE_STATUS"),
            8 => say!(self, "write CAVE_STATUS {:08X}", self.word()),
            _ => say!(self, "write CAVE_IRQ_ENABLE {:02X}", u8::from(self.dice.chance(30))),
        }
    }
}
