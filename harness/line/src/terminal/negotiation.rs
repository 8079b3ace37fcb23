//! The answer to reset, and protocol and parameter selection (ISO/IEC 7816-3 clauses 8 and 9).

use super::{Anomaly, Event, INITIAL_WAIT_ETUS, Terminal, Transceiver, give_up, t1, with_grace};
use crate::ATR_WAIT_CLOCKS;
use ruim_iso7816::{Atr, Convention, Pps, Rate};
use ruim_text::hex;

/// Twice what the standard allows, so that an overlong ATR is seen whole.
const MOST_ATR_BYTES: usize = 66;

impl<T: Transceiver> Terminal<T> {
    pub fn read_atr(&mut self) -> Result<Vec<u8>, T::Error> {
        // The error signal is optional here, and no protocol has been named yet.
        self.line.error_signal = false;
        let Some(first) = self.receive(2 * ATR_WAIT_CLOCKS)? else {
            return give_up(format!(
                "no ATR began within {} clocks of the reset",
                2 * ATR_WAIT_CLOCKS
            ));
        };
        // TS was read in the earlier convention. Its data bits tell the true one.
        let levels = self.line.convention.levels(first.byte);
        let inverse = Convention::Inverse.decode(levels).0 == Convention::Inverse.ts();
        self.line.convention = if inverse { Convention::Inverse } else { Convention::Direct };
        let mut bytes = vec![self.line.convention.decode(levels).0];
        self.transceiver.publish(Event::Decoded { byte: bytes[0] });
        while bytes.len() < MOST_ATR_BYTES {
            // Past its announced end, only a byte that comes before the terminal's turn belongs to it.
            let wait = match Atr::due(&bytes) {
                0 => self.line.timing.rate.clocks(12) + self.line.timing.halves[1],
                _ => with_grace(self.line.timing.rate.clocks(INITIAL_WAIT_ETUS)),
            };
            let Some(next) = self.receive(wait)? else { break };
            bytes.push(next.byte);
        }
        self.end_exchange()?;
        self.follow(Atr::parse(&bytes))?;
        Ok(bytes)
    }

    /// Takes into use what an ATR says.
    pub fn follow(&mut self, atr: Atr) -> Result<(), T::Error> {
        self.line.convention = atr.convention().unwrap_or(self.line.convention);
        self.t1 = t1::State::new(&atr);
        self.atr = atr;
        let Some(rate) = self.atr.initial_rate() else {
            return give_up("the card's specific mode has a rate that its ATR does not give");
        };
        self.select(self.atr.initial_protocol(), rate);
        Ok(())
    }

    /// Returns the card's answer.
    pub fn pps(&mut self, rate: Rate, protocol: Option<u8>) -> Result<Vec<u8>, T::Error> {
        let request = Pps::new(protocol.unwrap_or(self.line.protocol), rate.code());
        let error_signal = self.line.error_signal;
        self.select(0, self.line.timing.rate);
        self.line.error_signal = error_signal;
        self.send(&request.encode())?;

        let wait = with_grace(self.line.timing.rate.clocks(INITIAL_WAIT_ETUS));
        let mut bytes = Vec::new();
        while Pps::due(&bytes) > 0 {
            let Some(received) = self.receive(wait)? else {
                return give_up("the card did not answer the PPS");
            };
            bytes.push(received.byte);
        }
        self.cut_if_due()?;
        self.end_exchange()?;
        let response = Pps::parse(&bytes).ok().filter(|response| response.answers(&request));
        let Some(agreed) = response.and_then(|response| response.rate()) else {
            return give_up(format!("the card answered the PPS with {}", hex::spaced(&bytes)));
        };
        if agreed != rate && self.atr.offers(rate) {
            let message =
                format!("the card stays at the default rate, not F={} D={}", rate.f, rate.d);
            self.report(Anomaly::PpsDeclined, message);
        }
        self.select(request.protocol, agreed);
        Ok(bytes)
    }
}
