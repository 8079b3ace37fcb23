//! The reference card as a target, with no hardware between it and the test.

use crate::apdu;
use crate::capabilities::Reach;
use crate::firmware::CaveRun;
use crate::halt::Halt;
use crate::target::Target;
use crate::vector::{Cut, Fault};
use ruim_card::{Card, Profile};
use ruim_cave::{Software, State};
use ruim_iso7816::{Atr, Pps, Rate};
use ruim_results::Exchange;

/// The software card.
pub struct ModelTarget {
    card: Card,
    protocol: u8,
    cut: Option<ruim_line::Cut>,
}

impl ModelTarget {
    pub fn new(profile: &Profile) -> Self {
        Self { card: Card::new(profile), protocol: 0, cut: None }
    }

    fn refuse_cut(&self) -> Result<(), Halt> {
        self.cut
            .map_or(Ok(()), |_| Err(Halt::Declined("this `cut` needs simulated contacts".into())))
    }
}

impl Target for ModelTarget {
    fn reach(&self) -> Reach {
        Reach { personalised: true, ..Reach::default() }
    }

    fn reset(&mut self, _warm: bool) -> Result<Vec<u8>, Halt> {
        self.refuse_cut()?;
        self.card.reset();
        self.protocol = Atr::parse(self.card.atr()).initial_protocol();
        Ok(self.card.atr().into())
    }

    fn transmit(&mut self, command: &[u8]) -> Result<Exchange, Halt> {
        let (header, data) = apdu::tpdu(command);
        let data = if self.card.takes_data(&header) { data } else { &[] };
        let sent = match self.protocol {
            1 => self.refuse_cut().map(|()| command.to_vec())?,
            _ => [&header, data].concat(),
        };
        // Under T=0 one procedure byte stands between the header and any data.
        let characters = (sent.len() + usize::from(!data.is_empty())) as u32;
        if self.cut.is_some_and(|cut| cut.characters < characters) {
            return Err(Halt::Cut { answering: false });
        }
        let response = apdu::answer(&mut self.card, &sent, self.protocol);
        match self.cut {
            Some(cut) => Err(Halt::Cut { answering: cut.characters > characters }),
            None => Ok(Exchange {
                command: sent.into(),
                response: response.into(),
                ..Exchange::default()
            }),
        }
    }

    fn pps(&mut self, rate: Rate, protocol: Option<u8>) -> Result<Option<Vec<u8>>, Halt> {
        self.refuse_cut()?;
        let atr = Atr::parse(self.card.atr());
        self.protocol = protocol.unwrap_or(self.protocol);
        if atr.is_specific() || !atr.protocols().contains(&self.protocol) {
            return Err(Halt::NoResponse(format!(
                "the card's ATR offers no PPS for T={}",
                self.protocol
            )));
        }
        Ok(Some(Pps::new(self.protocol, rate.code().filter(|_| atr.offers(rate))).encode()))
    }

    fn protocol(&self) -> u8 {
        self.protocol
    }

    fn begin_line(&mut self, _: &[Fault], cut: Option<Cut>, _: u64) {
        self.cut = cut.map(Cut::plan);
    }

    fn cave(&mut self, run: CaveRun) -> Result<State, Halt> {
        Ok(Software::core(run.state, run.rounds))
    }

    fn queue_proactive(&mut self, command: &[u8]) {
        self.card.queue_proactive(command);
    }

    fn card(&self) -> Option<Card> {
        Some(self.card.clone())
    }
}
