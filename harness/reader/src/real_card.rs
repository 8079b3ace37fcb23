//! Runs tests on a card in a reader, which keeps what each test does to it.

use crate::guarded::Guarded;
use crate::pcsc::{Reader, ReaderError};
use crate::{Guard, Link, LinkError, Simulated, data_of};
use ruim_bench::{Aborted, Execution, ModelTarget, Outcome, Runner, Test};
use ruim_card::{Profile, ins, paths};
use ruim_codec::identity::Iccid;
use ruim_results::Status;
use ruim_text::hex;

/// A card in a reader.
pub struct RealCard {
    reader: Reader,
    guard: Guard,
    /// What it should have stored after the tests so far.
    memory: Option<Profile>,
    any_iccid: bool,
    announce: fn(&str),
    identified: bool,
    /// Why no more is sent to it.
    stopped: Option<Aborted>,
}

impl RealCard {
    pub const NOTE: &str = "Pin timing was not checked, and `pps` lines were passed over: \
                            a reader hides the contacts and chooses the rate.";

    /// Opens a reader as [`Reader::open`] does.
    pub fn open(reader: Option<&str>, guard: Guard) -> Result<Self, ReaderError> {
        let reader = Reader::open(reader)?;
        let announce = |_: &str| {};
        Ok(Self {
            reader,
            guard,
            memory: None,
            any_iccid: false,
            announce,
            identified: false,
            stopped: None,
        })
    }

    /// Whether the card may be changed even if a user's profile has another ICCID.
    pub fn with_any_iccid(self, any_iccid: bool) -> Self {
        Self { any_iccid, ..self }
    }

    /// `announce` is told the reader and the ICCID before the first test, if the guard allows a risk.
    pub fn announcing(self, announce: fn(&str)) -> Self {
        Self { announce, ..self }
    }

    /// A test ends at its first error, after which its commands would meet a card in another state.
    /// Once this has given an error, it sends nothing more.
    pub fn run(&mut self, runner: &Runner, test: &Test) -> Result<Execution, Aborted> {
        if let Some(reason) = &self.stopped {
            return Err(reason.clone());
        }
        let runner = Runner { stop_at_error: true, ..*runner };
        self.run_guarded(&runner, test).inspect_err(|reason| self.stopped = Some(reason.clone()))
    }

    fn run_guarded(&mut self, runner: &Runner, written: &Test) -> Result<Execution, Aborted> {
        if !self.identified && !written.personalised && !self.guard.allowed.is_empty() {
            self.identify(&written.profile)?;
        }
        let mut test = written.clone();
        test.profile = self.memory.clone().unwrap_or(test.profile);
        if runner.reference
            && let Some(reason) = self.rehearse(runner, written, &test)?
        {
            return Ok(test.skip(reason));
        }
        let protocol = self.reader.protocol();
        let mut target = Guarded::new(&mut self.reader, protocol, &self.guard, runner, &test);
        let outcome = runner.execute(&test, &mut target)?;
        if target.ended_at_wrong_code(outcome.record.status == Status::Fail) {
            return Err(Aborted(format!(
                "the card in `{}` refused a PIN or other code in test `{}`, which cost a try; \
                 the run stops so that no more are spent",
                self.reader.name(),
                test.name
            )));
        }
        if !test.personalised {
            self.memory = Some(outcome.memory.clone());
        }
        Ok(outcome)
    }

    /// Names the card, and refuses one that a user's own profile does not describe.
    fn identify(&mut self, profile: &Profile) -> Result<(), Aborted> {
        let found = read_iccid(&mut self.reader).map_err(|error| Aborted(error.to_string()))?;
        let has = found.as_deref().map_or("no ICCID that can be read".into(), show_iccid);
        let card = format!("the card in `{}` has {has}", self.reader.name());
        let stated = profile.file(paths::ICCID).map(|file| &file.content);
        if let Some(stated) = stated.filter(|&stated| Some(stated) != found.as_ref())
            && !self.any_iccid
            && !profile.is_built_in()
        {
            let stated = show_iccid(stated);
            return Err(Aborted(format!(
                "{card}, but the profile has {stated}; --allow-other-card uses it all the same"
            )));
        }
        (self.announce)(&card);
        self.identified = true;
        Ok(())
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
            let mut target =
                Guarded::new(&mut card, self.reader.protocol(), &self.guard, runner, test);
            let outcome = runner.run(test, &mut target)?;
            let wrong_code = target.ended_at_wrong_code(outcome.result.status == Status::Fail);
            Ok::<_, Aborted>((outcome, wrong_code))
        };
        let (Outcome { result, memory, .. }, wrong_code) = on_model(now)?;
        if result.status == Status::Fail && on_model(written)?.0.result.status != Status::Fail {
            return Ok(Some("an earlier test has changed what it expects of the card".into()));
        }
        if wrong_code {
            return Err(Aborted(format!(
                "test `{}` presents a PIN or other code that is not the profile's; \
                 the run stops before it costs a try",
                now.name
            )));
        }
        // The guard cannot see into a script, and class A0 does not tell this counter.
        let spends_adm = memory.tries_left("adm") < now.profile.tries_left("adm");
        let refusal = "its script spends a try of ADM, which needs --allow-last-try";
        Ok(result.reason.or((spends_adm && !self.guard.last_try).then(|| refusal.into())))
    }
}

/// The content of EF_ICCID, in class A0 or failing that as a UICC gives it.
fn read_iccid(card: &mut dyn Link) -> Result<Option<Vec<u8>>, LinkError> {
    let [high, low] = paths::ICCID.id().to_be_bytes();
    card.reset(false)?;
    for (cla, p2) in [(0xA0, 0x00), (0x00, 0x0C)] {
        card.transmit(&[cla, ins::SELECT, 0, p2, 2, high, low])?;
        let response = card.transmit(&[cla, ins::READ_BINARY, 0, 0, 10])?;
        if let Some(iccid @ [_, ..]) = data_of(&response) {
            return Ok(Some(iccid.into()));
        }
    }
    Ok(None)
}

fn show_iccid(content: &[u8]) -> String {
    format!(
        "ICCID {}",
        Iccid::from_file(content).map_or_else(|_| hex::upper(content), |iccid| iccid.to_string())
    )
}
