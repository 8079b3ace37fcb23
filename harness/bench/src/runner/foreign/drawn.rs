//! The numbers that a card draws as its issuer sees fit: C.S0023-0 4.2.1, 4.3.2.2 and 4.3.2.11.
//!
//! One is seen only when its response is fetched. The reference then runs the command again with it.

use super::{Mismatch, Seen, Waiting, data_of};
use crate::apdu;
use ruim_card::{Card, Purpose, Randomness, command_info};
use std::ops::Range;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Number {
    RandBs,
    RandOtapa,
    /// The card's half of the key exchange, which does not give away its exponent.
    MsResult,
}

impl Number {
    fn drawn_by(command: &[u8]) -> Option<Self> {
        match name(command) {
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

fn name(command: &[u8]) -> &'static str {
    let info = command.first_chunk().and_then(|&[cla, ins]| command_info(cla, ins));
    info.map_or("", |info| info.name)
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

    pub fn sent(&mut self, command: &[u8]) {
        self.stored_a_key |= self.numbers[Number::MsResult as usize] && name(command) == "COMMIT";
    }

    /// Why the outcome of a command cannot be known, if it cannot.
    pub fn bearing_on(&self, command: &[u8]) -> Option<&'static str> {
        const SPASM_BLOCK: u8 = 0x02;
        let [randbs, rand_otapa, waiting_a_key] = self.numbers;
        let (challenge, a_key) = match name(command) {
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
    command: Vec<u8>,
}

struct Given<'a>(&'a [u8]);

impl Randomness for Given<'_> {
    fn fill(&mut self, _: Purpose, _: &[u8], out: &mut [u8]) {
        out.iter_mut().zip(self.0).for_each(|(byte, given)| *byte = *given);
    }
}

/// Any command but those that fetch a description or a number.
pub fn follow(card: &mut Card, seen: Seen, unknown: &mut Unknown) -> Result<Waiting, Mismatch> {
    if name(seen.command) == "GET CHALLENGE" {
        let reference =
            apdu::answer_with(card, seen.command, seen.protocol, &mut Given(seen.data()));
        return seen.compare(reference).map(|()| Waiting::Nothing);
    }
    let number = Number::drawn_by(seen.command);
    let draw =
        number.map(|number| Draw { number, before: card.clone(), command: seen.command.into() });
    let reference = seen.answer(card);
    let Some(draw) = draw else { return seen.compare(reference).map(|()| Waiting::Nothing) };

    let place = draw.number.place();
    let announced = matches!(reference[..], [0x9F, length] if usize::from(length) == place.end);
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
        self,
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
        self.reveal(seen, reference, unknown).map(|()| Waiting::Nothing)
    }

    /// The reference after the command, had it drawn the number in this response.
    fn replay(&self, seen: Seen) -> Card {
        let drawn = seen.data().get(self.number.place().start..).unwrap_or_default();
        let mut card = self.before.clone();
        apdu::answer_with(&mut card, &self.command, seen.protocol, &mut Given(drawn));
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
        let guessed_right = seen.response == reference;
        if reference.len() == seen.response.len() && length > place.start {
            reference[place.start..length].copy_from_slice(&seen.data()[place.start..]);
        }
        let known = length == place.end && (guessed_right || self.number != Number::MsResult);
        unknown.numbers[self.number as usize] &= !known;
        seen.compare(reference)
    }
}
