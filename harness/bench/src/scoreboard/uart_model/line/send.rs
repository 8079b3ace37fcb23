//! The card's characters, their refusal and their repetition.

use super::{Chain, Decoder, Effect, Refused, StartEdge, Stop, rate_of, retries};
use crate::checks::Check;
use crate::registers::uart::{GAVE_UP, REFUSED, RETRIES_SHIFT};
use ruim_iso7816::{Rate, Rule, Side};

impl Decoder<'_> {
    /// The levels of the card's character, if at this rate its edges lie on bit boundaries.
    fn levels_sent(&self, start: u64, rate: Rate) -> Option<u16> {
        let card = &self.trace.card;
        let levels =
            (1..10).map(|bit| u16::from(!card.at(start + rate.tenths(10 * bit + 5))) << bit);
        let levels = levels.sum::<u16>();
        let frame = levels | 1 << 10;
        let due: Vec<u64> =
            (1..=10).filter(|bit| (frame >> bit ^ frame >> (bit - 1)) & 1 == 1).collect();
        let made = card.changes(start, self.end);
        let is_in_place =
            |(edge, bit): (&u64, &u64)| self.latency.is_edge_at(edge - start, rate, 10 * bit);
        // What follows the parity bit may be the next character.
        let has_no_more = made.get(due.len()).is_none_or(|&next| next > start + rate.tenths(97));
        (made.len() >= due.len() && made.iter().zip(&due).all(is_in_place) && has_no_more)
            .then_some(levels)
    }

    pub(super) fn send(&mut self, start: u64) -> Result<(), Stop> {
        let written = rate_of(self.rate.at(start));
        let lead = self.latency.of_start(written);
        if start + written.clocks(11) > self.end {
            return Err(self.cut_off(start));
        }
        if self.trace.terminal.steady(start.saturating_sub(lead)..=start) == Some(true) {
            let message = "the card starts a character while the terminal holds I/O low";
            return Err(Stop::broken(Rule::IoContention.id(), start, message.into()));
        }
        let rates = self.rate.during(start.saturating_sub(lead)..=start + lead).map(rate_of);
        let fits = rates.filter_map(|rate| Some((rate, self.levels_sent(start, rate)?)));
        // The first bits of a slow character can look like a whole fast one.
        let Some((rate, levels)) = fits.max_by_key(|(rate, _)| rate.clocks(100)) else {
            let message = format!("the edges of the card's character do not fit {written}");
            return Err(Stop::broken(Rule::CharEdge.id(), start, message));
        };
        let (convention, listens) = self.format(start, start + rate.tenths(95))?;
        let (byte, parity_ok) = convention.decode(levels);
        if !parity_ok {
            let message = format!("the character {byte:02X} has odd parity");
            return Err(Stop::broken(Rule::CharParity.id(), start, message));
        }
        let earlier = self.refused.take();
        if let Some(Refused { byte: refused, .. }) = earlier.filter(|earlier| earlier.byte != byte)
        {
            let message =
                format!("the line carried {byte:02X}, and {refused:02X} was to be repeated");
            return Err(Stop::broken(Check::UartTx.id(), start, message));
        }
        let (is_repetition, edge) = (earlier.is_some(), self.traffic.edges.len());
        let give_ups = self.traffic.chains[Chain::GiveUps as usize].len();
        let decision = Effect::Start { edge, byte, is_repetition, give_ups };
        let over = if listens { 110 } else { 100 };
        let is_refused = listens && self.is_refused(start, rate)?;
        self.push(Chain::Sending, start.saturating_sub(lead)..=start, decision);
        self.push(Chain::Sending, start.saturating_sub(lead)..=start + lead, Effect::Take);
        let busy_until = start + rate.tenths(over);
        let side = Side::Card;
        self.traffic.edges.push(StartEdge {
            cycle: start,
            side,
            rate,
            busy_until,
            is_glitch: false,
        });
        self.cursor = start + rate.tenths(over - 2);
        self.hears_from = start + rate.tenths(over + 8);
        self.bad_copies.0 = 0;

        let window = self.latency.effect(start, rate, over);
        if let Some(fall) = self.trace.card.next(true, start + rate.tenths(97))
            && fall < self.cursor
        {
            let message = "a character starts before the one before it has been accepted";
            return Err(Stop::broken(Check::UartTiming.id(), fall, message.into()));
        }
        if is_refused {
            self.raise(Chain::Refusals, &window, REFUSED);
            let Refused { repetitions, first_start, .. } =
                earlier.unwrap_or(Refused { byte, repetitions: 0, first_start: start });
            if !self.control.keeps(7 << RETRIES_SHIFT, first_start..=*window.start()) {
                return Err(Stop::open(start, "RETRIES changes while a character is repeated"));
            }
            if repetitions < retries(self.control.at(first_start)) {
                self.refused = Some(Refused { byte, repetitions: repetitions + 1, first_start });
                return Ok(());
            }
            self.raise(Chain::GiveUps, &window, GAVE_UP);
        }
        self.push(Chain::Sending, window, Effect::Finish);
        Ok(())
    }

    fn is_refused(&self, start: u64, rate: Rate) -> Result<bool, Stop> {
        self.format(start, start + rate.tenths(108))?;
        self.is_low(start, rate, 110)
    }
}
