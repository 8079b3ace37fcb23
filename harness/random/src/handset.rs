//! Sends commands, and learns from the software card beside it what they do.
//!
//! A step that gives `None` ends its scenario: the card was cut off, lacks what the scenario
//! needs, or the test is long enough.

use crate::dice::Dice;
use crate::issuer::Secrets;
use crate::line::{Fate, Line, Traffic};
use crate::scenarios::codes::Codes;
use crate::scenarios::multi_mode;
use ruim_card::ins::GET_RESPONSE;
use ruim_card::{Card, Edition, FilePath, FromSeed, Profile};
use ruim_cave::{CaveEngine, Challenge, EngineFault, Rounds, Signature, Software, SsdA, State};

pub const GSM: u8 = 0xA0;

/// At a slow rate a test begins no scenario after so many cycles, and no command after twice that.
pub const ENOUGH_CYCLES: u64 = 700_000;
/// So many commands in a hundred are first sent with a mistake.
const MISTAKES: u32 = 4;

pub struct Reply {
    pub data: Vec<u8>,
    pub status: u16,
}

impl Reply {
    pub fn succeeded(&self) -> bool {
        is_success(self.status)
    }
}

/// Whether a status word says that the command was carried out, with no warning.
pub fn is_success(status: u16) -> bool {
    matches!(status >> 8, 0x90 | 0x91 | 0x9F | 0x61)
}

pub struct Handset<'a> {
    pub line: Line<'a>,
    pub dice: Dice,
    pub card: Card,
    pub secrets: &'a Secrets,
    pub codes: Codes,
    /// The CLA of the present scenario's file and code commands.
    pub class: u8,
    /// The current directory of class A0, if it is known.
    pub directory: Option<FilePath>,
    /// The CSIM, while the CDMA commands are meant for it.
    pub csim: Option<FilePath>,
    /// The length of the proactive command that the latest status announced.
    pub proactive: Option<u8>,
    /// How many more commands the test should have.
    pub wanted: usize,
    serial: u64,
    engine: Witness,
}

impl<'a> Handset<'a> {
    pub fn new(profile: &Profile, secrets: &'a Secrets, line: Line<'a>, mut dice: Dice) -> Self {
        let mut handset = Self {
            line,
            wanted: dice.range(15..=120),
            dice,
            card: Card::new(profile),
            secrets,
            codes: Codes::new(secrets),
            class: GSM,
            directory: None,
            csim: None,
            proactive: None,
            serial: 0,
            engine: Witness::default(),
        };
        handset.restart();
        handset
    }

    pub fn restart(&mut self) {
        self.line.restart();
        self.card.reset();
        self.codes.forget_rights();
        (self.directory, self.proactive) = (Some(FilePath::MF), None);
    }

    pub fn has_enough(&self) -> bool {
        self.wanted == 0 || self.line.cycles >= ENOUGH_CYCLES
    }

    pub fn edition(&self) -> Edition {
        self.card.profile().edition()
    }

    /// A file's bytes as they now stand; none if the card lacks it.
    pub fn content(&self, path: FilePath) -> &[u8] {
        self.card.profile().file(path).map_or(&[], |file| &file.content)
    }

    /// A number above all that it has given before, for a replay counter.
    pub fn serial(&mut self) -> u64 {
        self.serial += 1;
        self.serial
    }

    /// The signature that the card computed last, which the network would know too.
    pub fn latest_signature(&self) -> Signature {
        let signed =
            ruim_cave::sign(&mut Replay(self.engine.0), SsdA::new([0; 8]), Challenge::default(), 0);
        signed.map(|signed| signed.signature).unwrap_or_default()
    }

    /// Sends data, and leaves any response data with the card.
    pub fn put(&mut self, header: [u8; 4], data: &[u8]) -> Option<Reply> {
        self.send([&header[..], &[u8::try_from(data.len()).ok()?], data].concat())
    }

    /// Asks for `length` bytes, at most 256, and follows a hint at the right length.
    pub fn get(&mut self, header: [u8; 4], length: usize) -> Option<Reply> {
        let reply = self.send([&header[..], &[length as u8]].concat())?;
        match reply.status.to_be_bytes() {
            [0x6C, right] => self.send([&header[..], &[right]].concat()),
            _ => Some(reply),
        }
    }

    /// Sends data, and fetches the response data.
    pub fn ask(&mut self, header: [u8; 4], data: &[u8]) -> Option<Reply> {
        let le: &[u8] = if self.line.protocol == 1 && self.dice.chance(50) { &[0] } else { &[] };
        let reply =
            self.send([&header[..], &[u8::try_from(data.len()).ok()?], data, le].concat())?;
        let channel = header[0] & 0x03;
        match reply.status.to_be_bytes() {
            [0x9F | 0x9E, length] => self.get([GSM, GET_RESPONSE, 0, 0], length.into()),
            [0x61, length @ 2..=255] if self.dice.chance(10) => {
                let part = self.dice.range(1..=length - 1);
                self.get([channel, GET_RESPONSE, 0, 0], part.into())?;
                self.get([channel, GET_RESPONSE, 0, 0], (length - part).into())
            }
            [0x61, length] => self.get([channel, GET_RESPONSE, 0, 0], length.into()),
            [0x62, 0x00 | 0x83] => self.get([channel, GET_RESPONSE, 0, 0], 0),
            _ => Some(reply),
        }
    }

    fn send(&mut self, command: Vec<u8>) -> Option<Reply> {
        let command = if self.csim.is_some() { multi_mode::for_csim(command) } else { command };
        let is_allowed = self.line.subject.may_get(&command, &self.secrets.code("chv1"));
        if !is_allowed || self.line.cycles >= 2 * ENOUGH_CYCLES {
            return None;
        }
        if !self.line.subject.is_real() && self.dice.chance(MISTAKES) {
            let mistake = self.mistake(&command);
            self.exchange(&mistake)?;
            self.directory = None;
        }
        self.exchange(&command)
    }

    /// The command with one part changed. Its data still goes the way that the card expects.
    fn mistake(&mut self, command: &[u8]) -> Vec<u8> {
        let (mut header, dice) = ([0, 1, 2, 3, 4].map(|at| command[at]), &mut self.dice);
        let mut data = command[5..].to_vec();
        match dice.range(0..=9) {
            // FF would start a PPS.
            0 => header[0] = dice.range(0..=0xFE),
            1 => header[0] ^= dice.pick(&[0x01, 0x02, 0x04, 0x08]),
            2 => header[1] = dice.byte(),
            3 | 4 => header[2] ^= 1 << dice.range(0..=7),
            5 | 6 => header[3] ^= 1 << dice.range(0..=7),
            7 => header[4] = header[4].wrapping_add(dice.pick(&[1, 0xFF])),
            8 => header[4] = dice.edgy(0..=24),
            _ => dice.among(0..data.len()).into_iter().for_each(|at| data[at] ^= 1 << (at % 8)),
        }
        data.resize(if self.card.takes_data(&header) { header[4].into() } else { 0 }, 0xFF);
        [&header[..], &data].concat()
    }

    fn exchange(&mut self, command: &[u8]) -> Option<Reply> {
        let takes_data = self.card.takes_data(command.first_chunk()?);
        let (mut after, protocol) = (self.card.clone(), self.line.protocol);
        let mut data =
            ruim_bench::execute(&mut after, command, protocol, &mut self.engine, &mut FromSeed)
                .ok()?;
        let fate = self.line.carry(Traffic { command, takes_data, response_length: data.len() });
        let status = u16::from_be_bytes(*data.last_chunk()?);
        data.truncate(data.len() - 2);
        let reply = Reply { data, status };

        self.wanted = self.wanted.saturating_sub(1);
        self.proactive = (status >> 8 == 0x91).then_some(status as u8);
        if fate == Fate::InDoubt && after.profile() != self.card.profile() {
            self.line.is_foreseen = false;
        }
        if fate != Fate::Lost {
            self.card = after;
            self.codes.observe(command, &reply);
        }
        if fate != Fate::Answered {
            self.restart();
            return None;
        }
        Some(reply)
    }
}

/// The software core, which remembers its latest result.
#[derive(Default)]
struct Witness(State);

impl CaveEngine for Witness {
    fn run(&mut self, state: State, rounds: Rounds) -> Result<State, EngineFault> {
        self.0 = Software::core(state, rounds);
        Ok(self.0)
    }
}

/// A core that gives one result whatever it is asked.
struct Replay(State);

impl CaveEngine for Replay {
    fn run(&mut self, _: State, _: Rounds) -> Result<State, EngineFault> {
        Ok(self.0)
    }
}
