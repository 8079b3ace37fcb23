//! The numbers that a card draws as its issuer sees fit: C.S0023-0 4.2.1, 4.3.2.2 and 4.3.2.11.
//!
//! One is seen only when its response is fetched. The reference then runs the command again with it.

use super::{Mismatch, Seen, Waiting, data_of};
use crate::apdu;
use ruim_card::{Card, Purpose, Randomness};
use std::ops::Range;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Number {
    RandBs,
    RandOtapa,
    /// The card's half of the key exchange, which does not give away its exponent.
    MsResult,
}

impl Number {
    fn drawn_by(name: &str) -> Option<Self> {
        match name {
            "BASE STATION CHALLENGE" => Some(Self::RandBs),
            "OTAPA REQUEST" => Some(Self::RandOtapa),
            "KEY GENERATION REQUEST" => Some(Self::MsResult),
            _ => None,
        }
    }

    /// Its place in the response, which it ends.
    fn place(self) -> Range<usize> {
        match self {
            Self::RandBs => 0..4,
            Self::RandOtapa => 2..6,
            Self::MsResult => 2..66,
        }
    }
}

/// What a command is to the card in its present state.
fn name(card: &Card, command: &[u8]) -> &'static str {
    card.command(command).map_or("", |info| info.name)
}

/// What the card holds that the reference has only guessed.
#[derive(Clone, Default)]
pub struct Unknown {
    /// By [`Number`]. For MS_RESULT, it is the A-key that waits for COMMIT.
    numbers: [bool; 3],
    stored_a_key: bool,
}

impl Unknown {
    pub fn reset(&mut self) {
        self.numbers = Default::default();
    }

    pub fn sent(&mut self, card: &Card, command: &[u8]) {
        self.stored_a_key |=
            self.numbers[Number::MsResult as usize] && name(card, command) == "COMMIT";
    }

    /// Why the outcome of a command cannot be known, if it cannot.
    pub fn bearing_on(&self, card: &Card, command: &[u8]) -> Option<&'static str> {
        const SPASM_BLOCK: u8 = 0x02;
        let [randbs, rand_otapa, waiting_a_key] = self.numbers;
        let (challenge, a_key) = match name(card, command) {
            "CONFIRM SSD" => (randbs, self.stored_a_key || waiting_a_key),
            "VALIDATE" if command.get(5) == Some(&SPASM_BLOCK) => (rand_otapa, self.stored_a_key),
            _ => return None,
        };
        let unfetched = "it depends on a random number of the card's that the test did not fetch";
        let secret = "it depends on an A-key made from the card's secret exponent";
        a_key.then_some(secret).or(challenge.then_some(unfetched))
    }
}

/// A command whose number has not been seen, and the reference as it was before it.
#[derive(Clone)]
pub struct Draw {
    number: Number,
    before: Card,
    /// That command, then each GET RESPONSE that has taken a piece of its answer.
    commands: Vec<Vec<u8>>,
    received: Vec<u8>,
}

struct Given<'a>(&'a [u8]);

impl Randomness for Given<'_> {
    fn fill(&mut self, _: Purpose, _: &[u8], out: &mut [u8]) {
        out.iter_mut().zip(self.0).for_each(|(byte, given)| *byte = *given);
    }
}

/// Any command but those that fetch a description or a number.
pub fn follow(card: &mut Card, seen: Seen, unknown: &mut Unknown) -> Result<Waiting, Mismatch> {
    if name(card, seen.command) == "GET CHALLENGE" {
        let reference =
            apdu::answer_with(card, seen.command, seen.protocol, &mut Given(seen.data()));
        return seen.compare(reference).map(|()| Waiting::Nothing);
    }
    let number = Number::drawn_by(name(card, seen.command));
    let draw = number.map(|number| Draw {
        number,
        before: card.clone(),
        commands: vec![seen.command.into()],
        received: Vec::new(),
    });
    let reference = seen.answer(card);
    let Some(draw) = draw else { return seen.compare(reference).map(|()| Waiting::Nothing) };

    let place = draw.number.place();
    let announced =
        matches!(reference[..], [0x9F | 0x61, length] if usize::from(length) == place.end);
    let delivered = data_of(&reference).len() > place.start;
    unknown.numbers[draw.number as usize] |= announced || delivered;
    if delivered {
        // Under T=1 a command with an Le needs no GET RESPONSE.
        *card = draw.replay(seen);
        return draw.reveal(seen, reference, unknown).map(|()| Waiting::Nothing);
    }
    seen.compare(reference)?;
    Ok(if announced { Waiting::Draw(draw.into()) } else { Waiting::Nothing })
}

impl Draw {
    /// The GET RESPONSE after the command.
    pub fn fetch(
        mut self,
        card: &mut Card,
        seen: Seen,
        unknown: &mut Unknown,
    ) -> Result<Waiting, Mismatch> {
        let reference = seen.answer(&mut card.clone());
        if data_of(&reference).is_empty() {
            return seen.compare(reference).map(|()| Waiting::Draw(self.into()));
        }
        *card = self.replay(seen);
        seen.answer(card);
        let goes_on = matches!(reference[..], [.., 0x61, _]);
        self.reveal(seen, reference, unknown)?;
        self.commands.push(seen.command.into());
        self.received.extend(seen.data());
        Ok(if goes_on { Waiting::Draw(self.into()) } else { Waiting::Nothing })
    }

    /// The reference after the command, had it drawn the number in this response.
    fn replay(&self, seen: Seen) -> Card {
        let answer = [&self.received, seen.data()].concat();
        let drawn = answer.get(self.number.place().start..).unwrap_or_default();
        let mut card = self.before.clone();
        for command in &self.commands {
            apdu::answer_with(&mut card, command, seen.protocol, &mut Given(drawn));
        }
        card
    }

    /// Compares all but the number itself.
    fn reveal(
        &self,
        seen: Seen,
        mut reference: Vec<u8>,
        unknown: &mut Unknown,
    ) -> Result<(), Mismatch> {
        let (place, length) = (self.number.place(), seen.data().len());
        let start = place.start.saturating_sub(self.received.len());
        let guessed_right = self.received.is_empty() && seen.response == reference;
        if reference.len() == seen.response.len() && length > start {
            reference[start..length].copy_from_slice(&seen.data()[start..]);
        }
        let known = self.received.len() + length == place.end
            && (guessed_right || self.number != Number::MsResult);
        unknown.numbers[self.number as usize] &= !known;
        seen.compare(reference)
    }
}
