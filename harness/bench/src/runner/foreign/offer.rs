//! Lines that ask more of a card than its ATR offers. That is no fault of a card whose ATR is its
//! issuer's choice.

use crate::halt::Halt;
use crate::vector::{Action, Operation, Step};
use ruim_iso7816::{Atr, Rate, Rule};

/// What to do in place of a `pps` line that only speeds its test up.
pub struct Substitute {
    /// `None` for no PPS at all.
    pub rate: Option<Rate>,
    pub message: String,
}

/// Declines a line that is about something which the card does not offer. A line that expects a
/// finding, other than that of its own parity fault, goes beyond the offer on purpose.
pub fn fit(step: &Step, atr: &Atr) -> Result<Option<Substitute>, Halt> {
    let lacks = |what: &str| format!("the card's ATR does not offer {what}");
    match &step.action {
        _ if step
            .expects
            .iter()
            .any(|expected| expected.is_required && expected.rule != Rule::CharParity.id()) =>
        {
            Ok(None)
        }
        Action::Pps { protocol: Some(wanted), .. } if !atr.protocols().contains(wanted) => {
            Err(Halt::Declined(lacks(&format!("T={wanted}"))))
        }
        Action::Pps { rate, protocol, expected } if atr.is_specific() || !atr.offers(*rate) => {
            let lack = lacks(&format!("a PPS to F={} D={}", rate.f, rate.d));
            let is_plain = expected.is_none() && step.faults.is_empty() && step.cut.is_none();
            if !is_plain || protocol.is_some_and(|wanted| wanted != atr.initial_protocol()) {
                return Err(Halt::Declined(lack));
            }
            let rate = atr.rate().filter(|&own| own != Rate::DEFAULT && !atr.is_specific());
            Ok(Some(Substitute { rate, message: format!("{lack}, so its own rate was used") }))
        }
        Action::Direct { operation: Operation::ClockStop { high, .. }, .. }
            if atr.clock_stop().is_some_and(|levels| !levels.allows(*high)) =>
        {
            Err(Halt::Declined(lacks("a clock stop at that level")))
        }
        _ => Ok(None),
    }
}
