//! The answer to reset, and protocol and parameter selection (ISO/IEC 7816-3 clauses 8 and 9).

use super::{Terminal, t1, with_grace};
use crate::checks::Check;
use crate::target::Halt;
use ruim_iso7816::{Atr, Convention, Pps, Rate};
use ruim_text::hex;

const ATR_WAIT_CLOCKS: u64 = 40_000;
const INITIAL_WAIT_ETUS: u64 = 9600;
/// Twice what the standard allows, so that an overlong ATR is seen whole.
const MOST_ATR_BYTES: usize = 66;

impl Terminal {
    pub fn read_atr(&mut self) -> Result<Vec<u8>, Halt> {
        // The error signal is optional here, and no protocol has been named yet.
        self.error_signal = false;
        let Some(first) = self.receive(2 * ATR_WAIT_CLOCKS)? else {
            return Err(Halt::NoResponse(format!(
                "no ATR began within {} clocks of the reset",
                2 * ATR_WAIT_CLOCKS
            )));
        };
        let inverse = Convention::Inverse.decode(first.levels).0 == Convention::Inverse.ts();
        self.convention = if inverse { Convention::Inverse } else { Convention::Direct };
        let mut bytes = vec![self.convention.decode(first.levels).0];
        while bytes.len() < MOST_ATR_BYTES {
            // Past its announced end, only a byte that comes before the terminal's turn belongs to it.
            let wait = match Atr::due(&bytes) {
                0 => self.timing.rate.clocks(12) + self.timing.halves[1],
                _ => with_grace(self.timing.rate.clocks(INITIAL_WAIT_ETUS)),
            };
            let Some(next) = self.receive(wait)? else { break };
            bytes.push(next.byte);
        }
        self.end_exchange()?;
        self.follow(Atr::parse(&bytes))?;
        Ok(bytes)
    }

    /// Takes into use what an ATR says.
    pub fn follow(&mut self, atr: Atr) -> Result<(), Halt> {
        self.convention = atr.convention().unwrap_or(self.convention);
        self.t1 = t1::Link::new(&atr);
        self.atr = atr;
        let rate = self.atr.initial_rate();
        let rate = rate.ok_or_else(|| {
            Halt::NoResponse(
                "the card's specific mode has a rate that its ATR does not give".into(),
            )
        })?;
        self.select(self.atr.initial_protocol(), rate);
        Ok(())
    }

    /// Returns the card's answer.
    pub fn pps(&mut self, rate: Rate, protocol: Option<u8>) -> Result<Vec<u8>, Halt> {
        let request = Pps::new(protocol.unwrap_or(self.protocol), rate.code());
        let error_signal = self.error_signal;
        self.select(0, self.timing.rate);
        self.error_signal = error_signal;
        self.send(&request.encode())?;

        let wait = with_grace(self.timing.rate.clocks(INITIAL_WAIT_ETUS));
        let mut bytes = Vec::new();
        while Pps::due(&bytes) > 0 {
            bytes.push(
                self.receive(wait)?
                    .ok_or_else(|| Halt::NoResponse("the card did not answer the PPS".into()))?
                    .byte,
            );
        }
        self.cut_if_due()?;
        self.end_exchange()?;
        let response = Pps::parse(&bytes).ok().filter(|response| response.answers(&request));
        let Some(agreed) = response.and_then(|response| response.rate()) else {
            return Err(Halt::NoResponse(format!(
                "the card answered the PPS with {}",
                hex::spaced(&bytes)
            )));
        };
        if agreed != rate && self.atr.offers(rate) {
            let message =
                format!("the card stays at the default rate, not F={} D={}", rate.f, rate.d);
            self.rig
                .tally
                .findings
                .push(Check::PpsDeclined.warning(message).at_cycle(self.latest_start()));
        }
        self.select(request.protocol, agreed);
        Ok(bytes)
    }
}
