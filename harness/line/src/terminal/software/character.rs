//! Characters, with error signal and repetition (ISO/IEC 7816-3 clause 7).

use super::{Software, Wire};
use crate::frame::{Flips, PARITY_BIT, Shape};
use crate::injector::kind;
use crate::terminal::{Anomaly, Event, Line, Transceiver, give_up};
use crate::{Received, rounding};
use ruim_iso7816::Side;

/// Copies of one character that the terminal puts up with, beyond those that it spoils itself.
const MOST_COPIES: u32 = 5;

impl<W: Wire> Software<W> {
    pub(super) fn send_character(
        &mut self,
        line: &mut Line,
        byte: u8,
        start: u64,
    ) -> Result<(), W::Error> {
        let index = line.injector.sent;
        let mut start = self.glitch_idle_line(line, start)?;
        let mut unprovoked = 0;
        for copy in 0.. {
            let spoilt = line.injector.inject(index, copy, kind!(Parity { repeat } => repeat));
            let shape;
            (start, shape) = self.send_copy(line, byte, spoilt.is_none(), start, copy)?;
            if !self.is_refused(line, start)? {
                break;
            }
            if spoilt.is_none() {
                let (kind, why) = match shape {
                    Shape::Exact => (Anomaly::FalseErrorSignal, "whose parity was right"),
                    Shape::Readable => {
                        (Anomaly::FalseErrorSignal, "each of whose bits was right in its middle")
                    }
                    Shape::Garbled => (Anomaly::DistortedCharacter, "which a fault had garbled"),
                };
                let message = format!("the card refused {byte:02X}, {why}");
                self.publish(Event::Anomaly { kind, cycle: start, message });
                unprovoked += 1;
            }
            if unprovoked == MOST_COPIES {
                return give_up(format!("the card refused one character {MOST_COPIES} times"));
            }
            start += match spoilt {
                Some(repeat) if repeat != 13.0 => {
                    let etu = line.rate().clocks_per_etu();
                    rounding::nearest(repeat * etu, &[12.8 * etu, line.guard], &[])
                }
                _ => line.timing.etus(13).max(line.guard.ceil() as u64),
            };
        }
        Ok(())
    }

    /// Injects any glitch that goes before the character, and returns when that may then start.
    fn glitch_idle_line(&mut self, line: &mut Line, start: u64) -> Result<u64, W::Error> {
        let Some(clocks) = line.injector.idle_glitch() else { return Ok(start) };
        let from = start.max(self.cycle());
        self.run_until(from)?;
        if clocks + 1 >= line.timing.halves[1] {
            self.publish(Event::Garbling);
        }
        self.pull_low(from, from + clocks)?;
        Ok(self.cycle() + line.timing.etus(2))
    }

    /// Puts one frame on the line no sooner than `start`, and returns when it did start.
    fn send_copy(
        &mut self,
        line: &mut Line,
        byte: u8,
        parity_ok: bool,
        start: u64,
        copy: u32,
    ) -> Result<(u64, Shape), W::Error> {
        self.run_until(start)?;
        self.report_stray()?;
        let start = self.cycle();
        line.note_start(Side::Terminal, start);
        self.publish(Event::Sending { byte, parity_ok, start, rate: line.rate() });
        let levels = line.convention.levels(byte) ^ if parity_ok { 0 } else { PARITY_BIT };
        let flips = Flips::new(levels, &line.timing, &mut line.injector, copy, &mut self.jitter);
        let shape = flips.shape(levels, line.rate());
        if shape == Shape::Garbled {
            self.publish(Event::Garbling);
        }
        for (number, offset) in flips.offsets().iter().enumerate() {
            self.run_until(start + offset)?;
            self.wire.pull_io(number % 2 == 0);
        }
        Ok((start, shape))
    }

    /// Tests the line at 11 etu, and waits for any error signal to end.
    fn is_refused(&mut self, line: &Line, start: u64) -> Result<bool, W::Error> {
        self.run_until(start + line.timing.etus(if line.error_signal { 11 } else { 10 }))?;
        let refused = line.error_signal && self.card_pulls_low;
        if refused {
            self.await_release(line, start)?;
        }
        // The monitor judges whatever else the card did meanwhile.
        self.edges.clear();
        Ok(refused)
    }

    /// Waits for the card to let go of I/O, for some characters' time from `start`.
    fn await_release(&mut self, line: &Line, start: u64) -> Result<(), W::Error> {
        while self.card_pulls_low {
            if !self.await_edge(start + 4 * line.timing.etus(13))? {
                return give_up("the card holds I/O low");
            }
        }
        Ok(())
    }

    pub(super) fn receive_character(
        &mut self,
        line: &mut Line,
        wait: u64,
    ) -> Result<Option<Received>, W::Error> {
        let index = line.injector.received + 1;
        let mut unprovoked = 0;
        for copy in 0.. {
            let until = line.latest_start().unwrap_or(self.cycle()) + wait;
            let Some(start) = self.next_start_bit(line, until)? else {
                return self.await_release(line, until).map(|()| None);
            };
            let collision =
                line.injector.inject(index, copy, kind!(Collide { bit, signal } => (bit, signal)));
            let levels = self.receive_copy(line, start, collision.map(|(bit, _)| bit))?;
            let (byte, parity_ok) = line.convention.decode(levels);
            self.publish(Event::Decoded { byte });

            let injected = line.injector.inject(
                index,
                copy,
                kind!(Refuse { start, length } => (start, length)),
            );
            let must_refuse =
                !parity_ok && line.error_signal && collision.is_none_or(|(_, signal)| signal);
            let Some((from, length)) = injected.or(must_refuse.then_some((10.5, 1.5))) else {
                self.publish(Event::Accepting);
                // A line that never rises is no character.
                if levels == 0 && self.edges.is_empty() {
                    self.await_release(line, start)?;
                }
                return Ok(Some(Received { byte, parity_ok }));
            };
            let from = start + line.timing.nearest(from, 10.3, 10.7);
            let until = from + line.timing.nearest(length, 1.0, 2.0);
            self.publish(Event::Refusing { until });
            self.pull_low(from, until)?;
            unprovoked += u32::from(injected.is_none() && collision.is_none());
            if unprovoked == MOST_COPIES {
                break;
            }
        }
        give_up(format!("the card sent one character with bad parity {MOST_COPIES} times"))
    }

    /// The next falling edge that is still low in mid-bit.
    fn next_start_bit(&mut self, line: &Line, until: u64) -> Result<Option<u64>, W::Error> {
        while !self.edges.is_empty() || self.await_edge(until)? {
            let Some(fall) = self.edges.pop_front().filter(|edge| edge.low) else { continue };
            let middle = fall.cycle + line.timing.halves[1];
            self.run_until(middle)?;
            if self.edges.front().is_none_or(|rise| rise.cycle > middle) {
                return Ok(Some(fall.cycle));
            }
        }
        Ok(None)
    }

    /// Reads the ten levels of a frame, pulling the line low in one bit if asked to.
    fn receive_copy(
        &mut self,
        line: &mut Line,
        start: u64,
        collision: Option<u8>,
    ) -> Result<u16, W::Error> {
        line.note_start(Side::Card, start);
        self.publish(Event::Receiving { start, rate: line.rate() });
        let timing = &line.timing;
        if let Some(bit) = collision.map(usize::from) {
            self.pull_low(start + timing.etus(bit), start + timing.etus(bit + 1))?;
        }
        self.run_until(start + timing.halves[19])?;
        let (mut levels, mut low) = (0, true);
        for bit in 1..10 {
            let middle = start + timing.halves[2 * bit + 1];
            while let Some(edge) = self.edges.front().filter(|edge| edge.cycle < middle) {
                low = edge.low;
                self.edges.pop_front();
            }
            levels |= u16::from(!low) << bit;
        }
        self.publish(Event::Sampled { levels });
        Ok(collision.map_or(levels, |bit| levels & !(1 << bit)))
    }
}
