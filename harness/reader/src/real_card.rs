//! Runs tests on a card in a reader, which keeps what each test does to it.

use crate::pcsc::{Reader, ReaderError};
use crate::{Guard, Link, LinkError, Simulated};
use ruim_bench::{Aborted, Halt, ModelTarget, Outcome, Reach, Runner, Target, Test};
use ruim_card::Profile;
use ruim_iso7816::Rate;
use ruim_results::{Exchange, Status};

/// A card in a reader.
pub struct RealCard {
    reader: Reader,
    guard: Guard,
    /// What it should have stored after the tests so far.
    memory: Option<Profile>,
}

impl RealCard {
    pub const NOTE: &str = "Pin timing was not checked, and `pps` lines were passed over: \
                            a reader hides the contacts and chooses the rate.";

    /// Opens a reader as [`Reader::open`] does.
    pub fn open(reader: Option<&str>, guard: Guard) -> Result<Self, ReaderError> {
        Ok(Self { reader: Reader::open(reader)?, guard, memory: None })
    }

    pub fn run(&mut self, runner: &Runner, written: &Test) -> Result<Outcome, Aborted> {
        let mut test = written.clone();
        test.profile = self.memory.clone().unwrap_or(test.profile);
        let protocol = self.reader.protocol();
        if runner.reference
            && let Some(reason) = self.rehearse(runner, written, &test)?
        {
            return Ok(test.skipped(reason));
        }
        let outcome =
            runner.run(&test, &mut Guarded::new(&mut self.reader, protocol, &self.guard, &test))?;
        if !test.personalised {
            self.memory = Some(outcome.memory.clone());
        }
        Ok(outcome)
    }

    /// Tries the test on the reference first, so that the card is not left halfway through one that
    /// the guard will stop, or blamed for what an earlier test did. Returns any reason to skip it.
    fn rehearse(
        &self,
        runner: &Runner,
        written: &Test,
        now: &Test,
    ) -> Result<Option<String>, Aborted> {
        let on_model = |test: &Test| {
            let mut card = Simulated::new(Box::new(ModelTarget::new(&test.profile)));
            let mut target = Guarded::new(&mut card, self.reader.protocol(), &self.guard, test);
            runner.run(test, &mut target).map(|outcome| outcome.result)
        };
        let result = on_model(now)?;
        let is_spoilt = result.status == Status::Fail && on_model(written)?.status != Status::Fail;
        Ok(
            result
                .reason
                .or(is_spoilt
                    .then(|| "an earlier test has changed what it expects of the card".into())),
        )
    }
}

/// A card that gets only what the guard admits.
struct Guarded<'a> {
    card: &'a mut dyn Link,
    protocol: u8,
    guard: &'a Guard,
    /// Why none of the test may be sent.
    refusal: Option<String>,
}

impl<'a> Guarded<'a> {
    fn new(card: &'a mut dyn Link, protocol: u8, guard: &'a Guard, test: &Test) -> Self {
        let refusal = test.commands().find_map(|command| guard.permits(command).err());
        Self { card, protocol, guard, refusal: refusal.map(|refusal| refusal.to_string()) }
    }
}

fn lost(error: LinkError) -> Halt {
    Halt::Aborted(error.to_string())
}

impl Target for Guarded<'_> {
    fn reach(&self) -> Reach {
        Reach::default()
    }

    fn reset(&mut self, warm: bool) -> Result<Vec<u8>, Halt> {
        match &self.refusal {
            Some(refusal) => Err(Halt::Declined(refusal.clone())),
            None => self.card.reset(warm).map_err(lost),
        }
    }

    fn transmit(&mut self, command: &[u8]) -> Result<Exchange, Halt> {
        let (header, data) = ruim_bench::tpdu(command);
        let command = if self.protocol == 0 { [&header, data].concat() } else { command.into() };
        let verdict = self.guard.admits(&command, self.card).map_err(lost)?;
        verdict.map_err(|refusal| Halt::Declined(refusal.to_string()))?;
        let response = self.card.transmit(&command).map_err(lost)?;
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
