//! Tests for a terminal: a card with a random ATR, whose faults are lawful or can be recovered from.

use crate::dice::Dice;
use crate::line::random_atr;
use ruim_bench::Control;
use ruim_iso7816::Atr;
use ruim_text::hex;

const FILE_SIZE: usize = 256;
/// A driver needs some etus between the characters of a block, and so does a card's longer guard time.
const LEAST_CWI: u8 = 3;
/// The longest waiting time that a test sits out.
const LONGEST_SILENCE: u64 = 1_200_000;

struct Writer {
    dice: Dice,
    atr: Atr,
    protocol: u8,
    text: String,
}

/// The lines of one test.
pub fn lines(control: Control, mut dice: Dice) -> String {
    let atr = Atr::parse(&random_atr(LEAST_CWI, &mut dice));
    let text = format!("set atr {}\n", hex::spaced(atr.bytes()));
    let mut writer = Writer { dice, protocol: atr.initial_protocol(), atr, text };
    writer.vary_card();
    if control == Control::Driver {
        writer.drive()
    } else {
        writer.listen()
    }
    writer.text
}

impl Writer {
    fn say(&mut self, line: impl AsRef<str>) {
        self.text.extend([line.as_ref(), "\n"]);
    }

    fn vary_card(&mut self) {
        let settings = [
            format!("atr-delay {}", self.dice.edgy(400..=40_000)),
            format!("ack {}", self.dice.pick(&["single", "mixed"])),
            format!("guard {}", self.dice.range(12..=15)),
            format!("turnaround {}", self.dice.range(22..=40)),
            format!("ifsc {}", self.dice.edgy(3..=254)),
        ];
        for setting in settings {
            if self.dice.chance(25) {
                self.say(format!("firmware {setting}"));
            }
        }
    }

    fn listen(&mut self) {
        self.spoil(12, " in=command");
        self.say("listen usual");
    }

    /// Writes and reads a file, across resets.
    fn drive(&mut self) {
        let file = format!(
            "structure = \"transparent\", size = {FILE_SIZE}, read = \"ALW\", update = \"ALW\""
        );
        self.say(format!("set 3F00/2F77 {{ {file} }}"));
        for session in 0..self.dice.range(1..=3) {
            let warm = if session > 0 && self.dice.chance(50) { " warm" } else { "" };
            self.say(format!("reset{warm}"));
            self.protocol = self.atr.initial_protocol();
            if let Some(rate) = self.atr.rate().filter(|_| !self.atr.is_specific()) {
                self.protocol = self
                    .dice
                    .among(self.atr.protocols().into_iter().filter(|&t| t <= 1))
                    .unwrap_or(0);
                self.say(format!("pps {} {} {}", rate.f, rate.d, self.protocol));
            }
            self.command("A0 A4 00 00 02 2F77 => 9F ??".into());
            for _ in 0..self.dice.range(1..=4) {
                let length = self.dice.length(FILE_SIZE - 1);
                let (offset, data) =
                    (self.dice.range(0..=FILE_SIZE - length), hex::upper(&self.dice.bytes(length)));
                self.command(format!("A0 D6 00 {offset:02X} {length:02X} {data} => 9000"));
                self.command(format!("A0 B0 00 {offset:02X} {length:02X} => {data} 9000"));
            }
        }
    }

    fn command(&mut self, line: String) {
        if self.dice.chance(60) {
            self.spoil(3, "");
        }
        self.say(line);
    }

    /// Writes faults for a line in which each side sends at least so many `characters`.
    fn spoil(&mut self, characters: u32, stage: &str) {
        let dice = &mut self.dice;
        let (place, times) =
            (format!("{stage} char={}", dice.range(1..=characters)), dice.range(1..=2));
        let tenths = |tenths: u32| f64::from(tenths) / 10.0;
        let shape = match dice.chance(50) {
            true => format!("rate percent={}", f64::from(dice.edgy(-20..=20)) / 10.0),
            false => format!("jitter etu=0.{:02}", dice.edgy(1..=20)),
        };
        let (mut faults, waiting_time) = match self.protocol {
            0 => {
                let (start, length) = (tenths(dice.edgy(103..=107)), tenths(dice.edgy(10..=20)));
                let faults = vec![
                    format!("parity{place} times={times} repeat={}", tenths(dice.edgy(128..=200))),
                    format!("refuse{place} times={times} start={start} length={length}"),
                    format!("gap{place} etu={}", tenths(dice.edgy(120..=300))),
                    format!("glitch{place} clocks=1"),
                    format!("nulls count={}", dice.edgy(1..=30)),
                ];
                (faults, self.atr.work_wait())
            }
            _ => {
                let faults = vec![
                    format!("parity{place}"),
                    format!("{} times={times}", dice.pick(&["edc", "pcb", "reject"])),
                    format!("chain size={}", dice.edgy(1..=40)),
                    format!("wtx multiplier={}", dice.edgy(1..=255)),
                ];
                (faults, self.atr.bwt(ruim_iso7816::Rate::DEFAULT))
            }
        };
        if waiting_time <= LONGEST_SILENCE && dice.chance(20) {
            faults = vec![format!("silence{place} percent={}", dice.edgy(50..=100))];
        }
        let fault = faults.swap_remove(dice.range(0..=faults.len() - 1));
        if dice.chance(50) {
            self.say(format!("fault card {shape}"));
        }
        self.say(format!("fault card {fault}"));
    }
}
