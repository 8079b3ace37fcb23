//! Follows a card that we did not personalise, which may differ from the reference in legitimate
//! ways: in what its issuer chooses, and in the numbers that it draws.

mod description;
mod drawn;
pub mod offer;

use super::reference::Mismatch;
use crate::apdu;
use crate::vector::Pattern;
use description::Description;
use drawn::{Draw, Unknown};
use ruim_card::ins::{
    ENVELOPE, FETCH, GET_RESPONSE, READ_BINARY, SELECT, STATUS, TERMINAL_PROFILE, TERMINAL_RESPONSE,
};
use ruim_card::{Card, Profile, paths};

const CLASS_GSM: u8 = 0xA0;
const UNKNOWN_INSTRUCTION: [u8; 2] = [0x6D, 0x00];

#[derive(Clone)]
pub struct Foreign {
    /// The card that the vector's author had in mind: fresh, and with our random numbers.
    intended: Card,
    intended_response: Vec<u8>,
    waiting: Waiting,
    unknown: Unknown,
    /// Whether it has known a command of the toolkit.
    has_toolkit: bool,
    /// Whether COMMIT may have stored a roaming list.
    has_committed: bool,
    lost: Option<&'static str>,
}

/// What the next GET RESPONSE brings, where that is not just the reference's answer.
#[derive(Clone)]
enum Waiting {
    Nothing,
    Description(Description),
    Draw(Box<Draw>),
}

/// One command and the card's response to it.
#[derive(Clone, Copy)]
struct Seen<'a> {
    command: &'a [u8],
    protocol: u8,
    response: &'a [u8],
}

impl Seen<'_> {
    fn header(&self) -> [u8; 5] {
        apdu::tpdu(self.command).0
    }

    fn data(&self) -> &[u8] {
        data_of(self.response)
    }

    /// The reference's response to the same command.
    fn answer(&self, card: &mut Card) -> Vec<u8> {
        apdu::answer(card, self.command, self.protocol)
    }

    /// A card may leave out the right length after 67: GSM 11.11 9.4.6.
    fn agrees_with(&self, reference: &[u8]) -> bool {
        self.response == reference || matches!((self.response, reference), ([0x67, 0], [0x67, _]))
    }

    /// Whether it refuses to read past the end of a file with the number of bytes up to there,
    /// which the reference leaves out.
    fn tells_what_is_left(&self, card: &Card) -> bool {
        let (header @ [CLASS_GSM, READ_BINARY, p1, p2, _], &[0x67, left @ 1..=0xFF]) =
            (self.header(), self.response)
        else {
            return false;
        };
        let refuses = |length| {
            let read = [CLASS_GSM, READ_BINARY, p1, p2, length];
            apdu::answer(&mut card.clone(), &read, 0) == [0x67, 0x00]
        };
        refuses(header[4]) && !refuses(left) && refuses(left.wrapping_add(1))
    }

    /// The response to a read of a roaming list, with the reference's padding in place of whatever
    /// follows the list. No text says that a shorter list erases the rest of a longer one.
    fn with_list_padded(&self, card: &Card) -> Option<Vec<u8>> {
        let [CLASS_GSM, READ_BINARY, p1, p2, _] = self.header() else { return None };
        let file = card.current_file(CLASS_GSM)?;
        [paths::PRL, paths::EPRL].contains(&file.path).then_some(())?;
        let padding = *file.content.last()?;
        let end = file.content.iter().rposition(|&byte| byte != padding)? + 1;
        let listed = end.saturating_sub(u16::from_be_bytes([p1, p2]).into());
        let mut response = self.response.to_vec();
        response.get_mut(listed..self.data().len())?.fill(padding);
        Some(response)
    }

    fn compare(&self, reference: Vec<u8>) -> Result<(), Mismatch> {
        if self.agrees_with(&reference) { Ok(()) } else { Err(Mismatch { reference }) }
    }
}

fn data_of(response: &[u8]) -> &[u8] {
    &response[..response.len().saturating_sub(2)]
}

impl Foreign {
    pub fn new(intended: &Profile) -> Self {
        Self {
            intended: Card::new(intended),
            intended_response: Vec::new(),
            waiting: Waiting::Description(Description::of_master_file()),
            unknown: Unknown::default(),
            has_toolkit: false,
            has_committed: false,
            lost: None,
        }
    }

    pub fn reset(&mut self) {
        self.intended.reset();
        self.waiting = Waiting::Description(Description::of_master_file());
        self.unknown.reset();
    }

    /// The card has carried out a command whose response nobody saw.
    pub fn cut_off(&mut self, command: &[u8], protocol: u8) {
        self.unknown.sent(&self.intended, command);
        self.note_commit(command);
        apdu::answer(&mut self.intended, command, protocol);
    }

    fn note_commit(&mut self, command: &[u8]) {
        self.has_committed |=
            self.intended.command(command).is_some_and(|info| info.name == "COMMIT");
    }

    /// Carries the command out on `card`, the reference, and compares the response.
    pub fn follow(
        &mut self,
        card: &mut Card,
        command: &[u8],
        protocol: u8,
        response: &[u8],
    ) -> Result<(), Mismatch> {
        let mut seen = Seen { command, protocol, response };
        if seen.tells_what_is_left(card) {
            seen.response = &[0x67, 0x00];
        }
        let padded = self.has_committed.then(|| seen.with_list_padded(card)).flatten();
        seen.response = padded.as_deref().unwrap_or(seen.response);
        self.note_commit(command);
        self.intended_response = seen.answer(&mut self.intended);
        self.unknown.sent(card, command);
        let [_, ins, p1, p2, _] = seen.header();
        if matches!(ins, TERMINAL_PROFILE | FETCH | TERMINAL_RESPONSE | ENVELOPE)
            && card.command(command).is_some()
        {
            self.has_toolkit |= response != UNKNOWN_INSTRUCTION;
            if !self.has_toolkit {
                self.lost = Some("the card has no toolkit, which is optional");
                return Ok(());
            }
        }
        match (ins, std::mem::replace(&mut self.waiting, Waiting::Nothing)) {
            (GET_RESPONSE, waiting) if (p1, p2) != (0, 0) => {
                self.waiting = waiting;
                seen.compare(seen.answer(card))?;
            }
            (GET_RESPONSE, Waiting::Description(description)) => {
                self.waiting = description.fetch(card, seen)?;
            }
            (GET_RESPONSE, Waiting::Draw(draw)) => {
                self.waiting = draw.fetch(card, seen, &mut self.unknown)?;
            }
            (SELECT, _) => self.waiting = description::select(card, seen)?,
            (STATUS, _) => description::status(card, seen)?,
            _ => match self.unknown.bearing_on(card, command) {
                Some(reason) => self.guess(card, seen, reason)?,
                None => self.waiting = drawn::follow(card, seen, &mut self.unknown)?,
            },
        }
        Ok(())
    }

    /// The card checks a signature that the reference cannot, so it may accept or refuse.
    fn guess(&mut self, card: &mut Card, seen: Seen, reason: &'static str) -> Result<(), Mismatch> {
        let mut after = card.clone();
        let reference = seen.answer(&mut after);
        let is_verdict = |response: &[u8]| matches!(response, [0x90, 0x00] | [0x98, 0x04]);
        if seen.agrees_with(&reference) {
            *card = after;
        } else if !is_verdict(seen.response) || !is_verdict(&reference) {
            return Err(Mismatch { reference });
        } else if seen.response[0] == 0x90 {
            // Nothing excuses accepting a signature that the vector says is wrong.
            self.intended_response.clear();
        }
        self.lost = Some(reason);
        Ok(())
    }

    /// Whether `expected` holds for the latest response of the card that the vector was written for.
    pub fn intended_gives(&self, expected: &Pattern) -> bool {
        expected.matches(&self.intended_response)
    }

    /// Why the reference can follow this card no further.
    pub fn lost(&self) -> Option<&'static str> {
        self.lost
    }
}
