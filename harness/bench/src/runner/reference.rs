//! The reference card that a target is compared with.

use super::foreign::Foreign;
use crate::apdu;
use crate::vector::{Pattern, Test};
use ruim_card::{Card, Direction, Effect, command_info};

/// More cut commands in a row than this, with nothing to tell their outcomes apart, are not followed.
const MOST_CANDIDATES: usize = 64;

/// What the reference answered where the target answered otherwise.
pub struct Mismatch {
    pub reference: Vec<u8>,
}

/// A command that is cut off may or may not have been carried out. So the reference is every card
/// that the target can still be, and later answers narrow them down. There is always at least one.
pub struct Reference {
    candidates: Vec<Candidate>,
}

#[derive(Clone)]
struct Candidate {
    card: Card,
    /// For a card whose commands are not the reference card's own code.
    foreign: Option<Foreign>,
}

impl Candidate {
    fn follow(&mut self, command: &[u8], protocol: u8, response: &[u8]) -> Result<(), Mismatch> {
        if let Some(foreign) = &mut self.foreign {
            return foreign.follow(&mut self.card, command, protocol, response);
        }
        let reference = apdu::answer(&mut self.card, command, protocol);
        if reference == response { Ok(()) } else { Err(Mismatch { reference }) }
    }

    /// A careful card counts a try before it compares the code, and gives it back afterwards. A
    /// cut between the two leaves it as a wrong code would.
    fn with_try_spent(&self, command: &[u8], protocol: u8) -> Option<Self> {
        self.foreign.as_ref()?;
        self.card.command(command).filter(|info| info.effect == Effect::SpendsTry)?;
        let (mut wrong, mut spent) = (command.to_vec(), self.clone());
        *wrong.get_mut(5)? ^= 0x80;
        apdu::answer(&mut spent.card, &wrong, protocol);
        Some(spent)
    }
}

impl Reference {
    pub fn new(test: &Test, reference_logic: bool) -> Self {
        Self {
            candidates: vec![Candidate {
                card: Card::new(&test.profile),
                foreign: (!reference_logic).then(|| Foreign::new(&test.written_for)),
            }],
        }
    }

    pub fn card(&self) -> &Card {
        &self.candidates[0].card
    }

    pub fn reset(&mut self) {
        let mut distinct: Vec<Candidate> = Vec::new();
        for mut candidate in self.candidates.drain(..) {
            candidate.card.reset();
            candidate.foreign.iter_mut().for_each(Foreign::reset);
            if distinct.iter().all(|other| !other.card.differences(&candidate.card).is_empty()) {
                distinct.push(candidate);
            }
        }
        distinct.truncate(MOST_CANDIDATES);
        self.candidates = distinct;
    }

    pub fn queue_proactive(&mut self, command: &[u8]) {
        self.candidates.iter_mut().for_each(|candidate| candidate.card.queue_proactive(command));
    }

    /// Why T=0 cannot carry this command, if the vector has its data on the wrong side.
    pub fn misdirection(&self, command: &[u8]) -> Option<String> {
        let (header, data) = apdu::tpdu(command);
        let info = command_info(header[0], header[1])?;
        if data.is_empty() && self.card().takes_data(&header) {
            return Some(format!(
                "{} takes the {} bytes that P3 names, and the line gives none",
                info.name, header[4]
            ));
        }
        let sends = || apdu::answer(&mut self.card().clone(), &header, 0).len() > 2;
        (!data.is_empty() && info.direction == Direction::FromCard && sends())
            .then(|| format!("{} returns data, and the line sends some", info.name))
    }

    /// Carries the command out, and compares the target's response.
    pub fn follow(
        &mut self,
        command: &[u8],
        protocol: u8,
        response: &[u8],
    ) -> Result<(), Mismatch> {
        let first = self.candidates[0].follow(command, protocol, response);
        let mut others = self.candidates.split_off(1);
        others.retain_mut(|candidate| candidate.follow(command, protocol, response).is_ok());
        match (first, others.is_empty()) {
            (first, true) => return first,
            (Ok(()), false) => self.candidates.append(&mut others),
            (Err(_), false) => self.candidates = others,
        }
        Ok(())
    }

    /// A command got no whole answer. If the card had begun one, it has carried the command out.
    pub fn cut_off(&mut self, command: &[u8], protocol: u8, answering: bool) {
        let untouched = if answering { Vec::new() } else { self.candidates.clone() };
        let half_done =
            untouched.iter().filter_map(|before| before.with_try_spent(command, protocol));
        let half_done: Vec<_> = half_done.collect();
        for candidate in &mut self.candidates {
            apdu::answer(&mut candidate.card, command, protocol);
            candidate.foreign.iter_mut().for_each(|foreign| foreign.cut_off(command, protocol));
        }
        self.candidates.extend(untouched.into_iter().chain(half_done));
    }

    /// Whether `expected`, which a sound response has just missed, is what the card that the vector
    /// was written for would have given. If so, it says nothing about this card.
    pub fn excuses(&self, expected: &Pattern) -> bool {
        self.candidates[0].foreign.as_ref().is_some_and(|foreign| foreign.intended_gives(expected))
    }

    /// Why the target cannot be followed beyond the latest command.
    pub fn lost(&self) -> Option<&'static str> {
        self.candidates[0].foreign.as_ref()?.lost()
    }

    /// How the target's store differs from the nearest candidate's.
    pub fn differences(&self, target: &Card) -> Vec<String> {
        let each = self.candidates.iter().map(|candidate| target.differences(&candidate.card));
        each.min_by_key(Vec::len).unwrap_or_default()
    }
}
