//! A card as a [`Target`] that gets only what the guard admits.

use crate::guard::{self, is_wrong_code};
use crate::{Guard, Link, LinkError, Risk};
use ruim_bench::{Halt, Reach, Runner, Target, Test};
use ruim_card::{Describer, command_info, ins};
use ruim_iso7816::Rate;
use ruim_results::Exchange;

pub struct Guarded<'a> {
    card: &'a mut dyn Link,
    protocol: u8,
    guard: &'a Guard,
    /// Why none of the test may be sent.
    refusal: Option<String>,
    /// For each command still to come, whether its line says what the response must be.
    expected: std::vec::IntoIter<bool>,
    has_reference: bool,
    /// Knows which application is selected.
    session: Describer,
    /// Whether the latest SELECT failed, on a line that does not say that it should.
    select_failed: bool,
    /// Whether the latest command presented a wrong code.
    wrong_code: bool,
    /// Whether nothing said that it would be wrong.
    unforeseen: bool,
}

impl<'a> Guarded<'a> {
    pub fn new(
        card: &'a mut dyn Link,
        protocol: u8,
        guard: &'a Guard,
        runner: &Runner,
        test: &Test,
    ) -> Self {
        let refusal = test.commands().find_map(|command| guard.permits(command).err());
        Self {
            card,
            protocol,
            guard,
            refusal: refusal.map(|refusal| refusal.to_string()),
            expected: Vec::from_iter(test.expected_responses()).into_iter(),
            has_reference: runner.reference,
            session: Describer::default(),
            select_failed: false,
            wrong_code: false,
            unforeseen: false,
        }
    }

    /// Whether the test ended at a code that was unexpectedly wrong, given whether it `failed`.
    pub fn ended_at_wrong_code(&self, failed: bool) -> bool {
        self.wrong_code && (failed || self.unforeseen)
    }
}

/// A card keeps its current EF when a SELECT fails, so these would change another file.
const WRITES_CURRENT_FILE: [u8; 5] =
    [ins::UPDATE_BINARY, ins::UPDATE_RECORD, ins::INCREASE, ins::INVALIDATE, ins::REHABILITATE];

fn lost(error: LinkError) -> Halt {
    Halt::Aborted(error.to_string())
}

impl Target for Guarded<'_> {
    fn reach(&self) -> Reach {
        Reach::default()
    }

    fn reset(&mut self, warm: bool) -> Result<Vec<u8>, Halt> {
        (self.select_failed, self.wrong_code) = (false, false);
        self.session.reset();
        match &self.refusal {
            Some(refusal) => Err(Halt::Declined(refusal.clone())),
            None => self.card.reset(warm).map_err(lost),
        }
    }

    fn transmit(&mut self, command: &[u8]) -> Result<Exchange, Halt> {
        let (header, data) = ruim_bench::tpdu(command);
        let command = if self.protocol == 0 { [&header, data].concat() } else { command.into() };
        if self.select_failed && WRITES_CURRENT_FILE.contains(&header[1]) {
            let name = guard::name(&command);
            return Err(Halt::Declined(format!(
                "a SELECT failed, so {name} would change another file"
            )));
        }
        // Outside its application, a header means whatever this card makes of it.
        if let (Some(info), None) =
            (command_info(header[0], header[1]), self.session.follow(&command, &[]))
            && !self.guard.allowed.contains(&Risk::Unknown)
        {
            let name = info.name;
            return Err(Halt::Declined(format!(
                "{name} outside its application could do anything, which needs --allow unknown"
            )));
        }
        let verdict = self.guard.admits(&command, self.card).map_err(lost)?;
        verdict.map_err(|refusal| Halt::Declined(refusal.to_string()))?;
        let response = self.card.transmit(&command).map_err(lost)?;
        self.session.follow(&command, &response);
        let is_expected = self.expected.next().unwrap_or(false);
        if header[1] == ins::SELECT {
            let done = matches!(response[..], [.., 0x90 | 0x91 | 0x9F | 0x61 | 0x62, _]);
            self.select_failed = !done && !is_expected;
        }
        self.wrong_code = is_wrong_code(&command, &response);
        self.unforeseen = !is_expected && !self.has_reference;
        if self.ended_at_wrong_code(false) {
            return Err(Halt::Declined("the card refused a code".into()));
        }
        Ok(Exchange { command: command.into(), response: response.into(), ..Exchange::default() })
    }

    fn pps(&mut self, _: Rate, protocol: Option<u8>) -> Result<Option<Vec<u8>>, Halt> {
        match protocol.filter(|&wanted| wanted != self.protocol) {
            Some(wanted) => Err(Halt::Declined(format!(
                "it needs T={wanted}, and the reader speaks T={}",
                self.protocol
            ))),
            None => Ok(None),
        }
    }

    fn protocol(&self) -> u8 {
        self.protocol
    }
}
