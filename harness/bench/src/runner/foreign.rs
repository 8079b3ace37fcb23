//! Follows a card that we did not personalise, which may differ from the reference in legitimate ways.

use super::reference::Mismatch;
use crate::apdu;
use ruim_card::Card;

#[derive(Clone, Default)]
pub struct Foreign {}

impl Foreign {
    pub fn reset(&mut self) {}

    pub fn follow(
        &mut self,
        card: &mut Card,
        command: &[u8],
        protocol: u8,
        response: &[u8],
    ) -> Result<(), Mismatch> {
        let reference = apdu::answer(card, command, protocol);
        if reference == response { Ok(()) } else { Err(Mismatch { reference }) }
    }
}
