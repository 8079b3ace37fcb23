//! Characters, with error signal and repetition (ISO/IEC 7816-3 clause 7).

use super::injector::kind;
use super::{Latest, Terminal};
use crate::checks::Check;
use crate::target::Halt;
use rand::Rng;
use ruim_iso7816::Side;

/// Copies of one character that the terminal puts up with, beyond those that it spoils itself.
const MOST_COPIES: u32 = 5;
const PARITY_BIT: u16 = 1 << 9;

/// A character from the card.
pub struct Received {
    pub byte: u8,
    pub parity_ok: bool,
    pub levels: u16,
}

/// The clocks after a start edge at which the terminal's drive flips, the start edge first.
#[derive(Default)]
struct Flips {
    offsets: [u64; 14],
    count: usize,
}

impl Flips {
    fn push(&mut self, offset: u64) {
        self.offsets[self.count] = offset;
        self.count += 1;
    }
}

impl Terminal {
    pub fn send(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        bytes.iter().try_for_each(|&byte| self.send_character(byte))
    }

    fn send_character(&mut self, byte: u8) -> Result<(), Halt> {
        self.cut_if_due()?;
        self.injector.sent += 1;
        let index = self.injector.sent;
        let mut start = self.next_start(index)?;
        let mut unprovoked = 0;
        for copy in 0.. {
            let spoilt = self.injector.strike(index, copy, kind!(Parity { repeat } => repeat));
            start = self.send_copy(byte, spoilt.is_none(), start, (index, copy))?;
            if !self.is_refused(start)? {
                break;
            }
            if spoilt.is_none() {
                self.rig.tally.fail(
                    Check::FalseErrorSignal,
                    start,
                    format!("the card refused {byte:02X}, whose parity was right"),
                );
                unprovoked += 1;
            }
            if unprovoked == MOST_COPIES {
                return Err(Halt::NoResponse(format!(
                    "the card refused one character {MOST_COPIES} times"
                )));
            }
            start += match spoilt {
                Some(repeat) if repeat != 13.0 => self.timing.fraction(repeat),
                _ => self.timing.etus(13).max(self.guard),
            };
        }
        self.cut_if_due()
    }

    /// When the next character may start. A glitch on the idle line goes before it.
    fn next_start(&mut self, index: u32) -> Result<u64, Halt> {
        let gap = self.injector.strike(index, 0, kind!(Gap { etus } => etus));
        let start = match (self.latest, gap) {
            (None, _) => self.not_before,
            (Some(latest), Some(etus)) => {
                latest.start + (etus * latest.rate.clocks_per_etu()).round() as u64
            }
            (Some(Latest { start, side: Side::Card, .. }), None) => {
                self.not_before.max(start + self.turnaround)
            }
            (Some(Latest { start, .. }), None) => start + self.guard,
        };
        let on_idle_line =
            |kind| kind!(Glitch { clocks, at } => at.is_none().then_some(clocks))(kind).flatten();
        let Some(clocks) = self.injector.strike(index, 0, on_idle_line) else { return Ok(start) };
        self.rig.run_until(start)?;
        self.rig.drive(true);
        self.rig.run_until(self.rig.cycle() + clocks)?;
        self.rig.drive(false);
        Ok(self.rig.cycle() + self.timing.etus(2))
    }

    /// Puts one frame on the line no sooner than `start`, and returns when it did start.
    fn send_copy(
        &mut self,
        byte: u8,
        parity_ok: bool,
        start: u64,
        place: (u32, u32),
    ) -> Result<u64, Halt> {
        self.rig.run_until(start)?;
        self.report_stray();
        let (start, rate) = (self.rig.cycle(), self.timing.rate);
        self.first_start.get_or_insert(start);
        self.latest = Some(Latest { start, side: Side::Terminal, rate });
        if let Some(uart) = &mut self.rig.uart {
            uart.terminal_sends(byte, parity_ok, start, rate);
        }
        let flips = self
            .flips(self.convention.levels(byte) ^ if parity_ok { 0 } else { PARITY_BIT }, place);
        for (number, offset) in flips.offsets[..flips.count].iter().enumerate() {
            self.rig.run_until(start + offset)?;
            self.rig.drive(number % 2 == 0);
        }
        Ok(start)
    }

    fn flips(&mut self, levels: u16, (index, copy): (u32, u32)) -> Flips {
        let frame = levels | 1 << 10;
        let changes = (frame ^ (frame << 1 | 1)) & 0x7FF;
        let bits = (0..=10).filter(|bit| changes >> bit & 1 == 1);
        let mut flips = Flips::default();
        let percent = self.injector.strike(index, copy, kind!(Rate { percent } => percent));
        let jitter = self.injector.strike(index, copy, kind!(Jitter { etus } => etus));
        if percent.is_none() && jitter.is_none() {
            bits.for_each(|bit| flips.push(self.timing.etus(bit)));
        } else {
            let etu = self.timing.rate.clocks_per_etu();
            for bit in bits {
                let sign = if self.jitter.random() { 1.0 } else { -1.0 };
                let moved = if bit == 0 { 0.0 } else { sign * jitter.unwrap_or(0.0) };
                let (nominal, wanted) = (
                    bit as f64 * etu,
                    (bit as f64 * (1.0 + percent.unwrap_or(0.0) / 100.0) + moved) * etu,
                );
                // Rounded towards the nominal time, so that a fault is never worse than the vector says.
                flips.push(if wanted > nominal { wanted.floor() } else { wanted.ceil() } as u64);
            }
        }
        let inside =
            |kind| kind!(Glitch { clocks, at } => at.map(|at| (at, clocks)))(kind).flatten();
        if let Some((at, clocks)) = self.injector.strike(index, copy, inside) {
            flips.push(self.timing.fraction(at));
            flips.push(self.timing.fraction(at) + clocks);
        }
        flips.offsets[..flips.count].sort_unstable();
        flips
    }

    /// Tests the line at 11 etu, and waits for any error signal to end.
    fn is_refused(&mut self, start: u64) -> Result<bool, Halt> {
        self.rig.run_until(start + self.timing.etus(if self.error_signal { 11 } else { 10 }))?;
        let refused = self.error_signal && self.rig.card_pulls_low();
        if refused {
            self.rig.run(start + 4 * self.timing.etus(13), |rig| !rig.card_pulls_low())?;
            if self.rig.card_pulls_low() {
                return Err(Halt::NoResponse("the card holds I/O low".into()));
            }
        }
        // Whatever else the card did meanwhile is the monitor's to judge.
        self.rig.card_edges.clear();
        Ok(refused)
    }

    /// Reports a low level from the card at a time when nothing was due from it.
    pub(super) fn report_stray(&mut self) {
        if let Some(&(cycle, _)) = self.rig.card_edges.iter().find(|(_, low)| *low) {
            self.rig.tally.fail(
                Check::StrayCharacter,
                cycle,
                "the card pulled I/O low when nothing was due from it".into(),
            );
        }
        self.rig.card_edges.clear();
    }

    /// The card's next character, if it starts within `wait` clocks of the latest on the line.
    pub fn receive(&mut self, wait: u64) -> Result<Option<Received>, Halt> {
        self.cut_if_due()?;
        let index = self.injector.received + 1;
        let mut unprovoked = 0;
        for copy in 0.. {
            let Some(start) = self.next_start_bit(self.latest_start() + wait)? else {
                return Ok(None);
            };
            let collision =
                self.injector.strike(index, copy, kind!(Collide { bit, signal } => (bit, signal)));
            let levels = self.receive_copy(start, collision.map(|(bit, _)| bit))?;
            let (byte, parity_ok) = self.convention.decode(levels);

            let injected = self.injector.strike(
                index,
                copy,
                kind!(Refuse { start, length } => (start, length)),
            );
            let must_refuse =
                !parity_ok && self.error_signal && collision.is_none_or(|(_, signal)| signal);
            let refusal = injected.or(must_refuse.then_some((10.5, 1.5)));
            let signal = refusal.map(|(from, length)| {
                let from = start + self.timing.fraction(from);
                (from, from + self.timing.fraction(length))
            });
            if let Some(uart) = &mut self.rig.uart {
                uart.terminal_answers(signal.map(|(_, until)| until));
            }
            let Some((from, until)) = signal else {
                self.injector.received = index;
                return Ok(Some(Received { byte, parity_ok, levels }));
            };
            self.pull_low(from, until)?;
            unprovoked += u32::from(injected.is_none() && collision.is_none());
            if unprovoked == MOST_COPIES {
                break;
            }
        }
        Err(Halt::NoResponse(format!(
            "the card sent one character with bad parity {MOST_COPIES} times"
        )))
    }

    /// The next falling edge that is still low in mid-bit.
    fn next_start_bit(&mut self, until: u64) -> Result<Option<u64>, Halt> {
        while let Some(start) = self.rig.next_fall(until)? {
            let middle = start + self.timing.halves[1];
            self.rig.run_until(middle)?;
            if self.rig.card_edges.front().is_none_or(|&(rise, _)| rise > middle) {
                return Ok(Some(start));
            }
        }
        Ok(None)
    }

    /// Reads the ten levels of a frame, pulling the line low in one bit if asked to.
    fn receive_copy(&mut self, start: u64, collision: Option<u8>) -> Result<u16, Halt> {
        let rate = self.timing.rate;
        self.latest = Some(Latest { start, side: Side::Card, rate });
        if let Some(uart) = &mut self.rig.uart {
            uart.card_starts(start, rate, &mut self.rig.tally);
        }
        if let Some(bit) = collision.map(usize::from) {
            self.pull_low(start + self.timing.etus(bit), start + self.timing.etus(bit + 1))?;
        }
        self.rig.run_until(start + self.timing.halves[19])?;
        let (mut driven, mut low) = (0, true);
        for bit in 1..10 {
            let middle = start + self.timing.halves[2 * bit + 1];
            while let Some(&(_, level)) =
                self.rig.card_edges.front().filter(|(cycle, _)| *cycle < middle)
            {
                low = level;
                self.rig.card_edges.pop_front();
            }
            driven |= u16::from(!low) << bit;
        }
        if let Some(uart) = &mut self.rig.uart {
            uart.card_sent(driven, &mut self.rig.tally);
        }
        Ok(collision.map_or(driven, |bit| driven & !(1 << bit)))
    }

    /// Holds the line low from now, for a `pull` line.
    pub fn pull(&mut self, clocks: u64) -> Result<(), Halt> {
        self.rig.extend(clocks);
        self.pull_low(self.rig.cycle(), self.rig.cycle() + clocks)
    }

    fn pull_low(&mut self, from: u64, until: u64) -> Result<(), Halt> {
        self.rig.run_until(from)?;
        self.rig.drive(true);
        self.rig.run_until(until)?;
        self.rig.drive(false);
        Ok(())
    }

    /// Carries out the line's `cut`, just inside the guard time of the character that it names.
    pub(super) fn cut_if_due(&mut self) -> Result<(), Halt> {
        let Some(cut) = self.injector.due_cut() else { return Ok(()) };
        let moment = self
            .latest
            .map_or(0, |latest| latest.start + latest.rate.tenths(115))
            .max(self.rig.cycle());
        self.rig.extend(cut.after);
        self.rig.run_until(moment + cut.after)?;
        self.latest = None;
        self.rig.card_edges.clear();
        if cut.power {
            self.deactivate()?
        } else {
            self.rig.set_rst(false)
        }
        Err(Halt::Cut { answering: std::mem::take(&mut self.answering) })
    }
}
