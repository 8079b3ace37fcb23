//! Resets and negotiation (ISO/IEC 7816-3 clauses 6, 8 and 9).

use super::Line;
use super::atr::random_rate;
use ruim_iso7816::Rate;
use ruim_iso7816::t1::DEFAULT_IFS;

const PPS_CHARACTERS: usize = 4;

impl Line<'_> {
    /// Resets the card, and takes a protocol and a rate into use.
    pub fn restart(&mut self) {
        while !self.try_restart() {}
        (self.ifsc, self.ifsd) = (self.atr.ifsc().clamp(1, 254), DEFAULT_IFS);
    }

    /// False if a cut came in between.
    fn try_restart(&mut self) -> bool {
        let initial = (self.atr.initial_protocol(), self.atr.initial_rate().unwrap_or_default());
        let (protocol, rate) = self.choose_link().unwrap_or(initial);
        self.configure_firmware(protocol, rate);

        let is_first = self.cycles == 0;
        if !is_first && self.dice.chance(20) {
            self.write("power-loss");
        }
        (self.protocol, self.rate) = (initial.0, Rate::DEFAULT);
        let (warm, length) = (!is_first && self.dice.chance(50), self.atr.bytes().len());
        let is_cut = self.cuts_within(length);
        if !is_cut && self.subject.has_pins() && self.strikes(40) {
            self.spoil_reset(warm, length);
        }
        self.write(if warm { "reset warm" } else { "reset" });
        self.spend(length + 1);
        if is_cut {
            return false;
        }
        if (protocol, rate) != initial {
            let is_cut = self.cuts_within(2 * PPS_CHARACTERS);
            if !is_cut && self.subject.has_pins() && initial.0 == 0 && self.strikes(40) {
                self.spoil_parity(PPS_CHARACTERS);
            }
            say!(self, "pps {} {} {protocol}", rate.f, rate.d);
            self.spend(2 * PPS_CHARACTERS);
            if is_cut {
                return false;
            }
        }
        (self.protocol, self.rate) = (protocol, rate);
        true
    }

    /// What to ask for in a PPS, if anything. A reader negotiates by itself.
    fn choose_link(&mut self) -> Option<(u8, Rate)> {
        if self.atr.is_specific() || self.subject.is_real() || self.dice.chance(2) {
            return None;
        }
        let protocol = self.dice.among(self.atr.protocols().into_iter().filter(|&t| t <= 1))?;
        // Any other card may keep to the default unless it is asked for just what TA1 says.
        let rate = if self.subject.is_personalised() && self.dice.chance(15) {
            random_rate(&mut self.dice, |rate| self.atr.offers(rate))
        } else {
            self.atr.rate().unwrap_or_default()
        };
        Some((protocol, rate))
    }

    fn cuts_within(&mut self, characters: usize) -> bool {
        let is_cut = self.subject.has_pins() && self.strikes(8);
        if is_cut {
            let (passed, after) =
                (self.dice.range(1..=characters.max(2) - 1), self.dice.edgy(0..=4000));
            self.write_cut(passed, after);
        }
        is_cut
    }

    fn spoil_reset(&mut self, warm: bool, atr_length: usize) {
        let ours = self.has_our_registers;
        match self.dice.range(0..=3) {
            0 if ours => {
                say!(self, "fault reset-low clocks={}", self.dice.edgy(1..=399));
                self.write("expect reset-low-time");
            }
            1 if ours && !warm => self.write("fault order\nexpect activation-order"),
            2 if ours && self.protocol == 0 => self.refuse(atr_length),
            _ => say!(self, "fault reset-low clocks={}", self.dice.edgy(400..=3000)),
        }
    }
}
