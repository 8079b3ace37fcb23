//! Gives each character its place: ATR, PPS, a T=0 command or a T=1 block.

mod atr;
mod pps;
mod resync;
mod t0;
mod t1;
mod t1_sequence;
mod timing;

use super::DataSender;
use super::log::{Interval, Log};
use crate::{Atr, ClockStop, Convention, Rate, Side, WireRule};

/// The least delay of a repetition in etu: the earliest test for an error signal, and 2 more.
const REPEAT_ETUS: f64 = 12.8;
/// The most that any TA1 allows.
const HIGHEST_HZ: f64 = 20e6;
const CARD: Option<Side> = Some(Side::Card);
const TERMINAL: Option<Side> = Some(Side::Terminal);

/// A character, standing for all its copies if it was repeated.
#[derive(Clone, Copy)]
pub struct Received {
    /// The start edge of the first copy.
    pub first_start: f64,
    /// The start edge of the last copy.
    pub start: f64,
    pub etu: f64,
    /// The sender, if its drive is seen.
    pub driver: Option<Side>,
    pub levels: u16,
    pub byte: u8,
    pub parity_ok: bool,
}

impl Received {
    fn end(&self) -> f64 {
        self.start + 10.0 * self.etu
    }

    /// The delay since an earlier character, in etu.
    fn etus_after(&self, earlier: &Self) -> f64 {
        (self.first_start - earlier.start) / earlier.etu
    }
}

/// Whether a character got an error signal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Refusal {
    None,
    /// So badly timed that a correct sender may have missed it.
    Missable,
    Clear,
}

/// The bytes so far of an ATR, a PPS or a block.
#[derive(Default)]
struct Message {
    start: f64,
    bytes: Vec<u8>,
    /// A character had bad parity, which has been reported: a wrong check byte follows from it.
    damaged: bool,
}

impl Message {
    fn push(&mut self, character: &Received) {
        if self.bytes.is_empty() {
            self.start = character.first_start;
        }
        self.bytes.push(character.byte);
        self.damaged |= !character.parity_ok;
    }
}

#[derive(Default)]
enum Phase {
    /// In reset or unpowered.
    #[default]
    Off,
    AwaitAtr {
        released_at: Option<f64>,
    },
    Atr(atr::Answer),
    AfterAtr(atr::AfterAtr),
    Pps(pps::Negotiation),
    T0(t0::Command),
    T1(Box<t1::Link>),
    /// Characters are kept until the start of an exchange is found among them.
    Lost(Vec<Received>),
}

pub struct Session {
    phase: Phase,
    /// Unknown in a session that was joined late, like the rate and the protocol.
    atr: Option<Atr>,
    rate: Option<Rate>,
    protocol: Option<u8>,
    etu: f64,
    convention: Convention,
    last: Option<timing::Last>,
    /// The present silence has been reported, or is not to be.
    silence_settled: bool,
    refused: Option<(Received, Refusal)>,
    data_sender: DataSender,
    /// The data of the last command whose direction was guessed.
    guessed_data: Vec<u8>,
}

impl Session {
    pub fn new(data_sender: DataSender) -> Self {
        Self {
            phase: Phase::Off,
            atr: None,
            rate: Some(Rate::DEFAULT),
            protocol: None,
            etu: Rate::DEFAULT.clocks_per_etu(),
            convention: Convention::Direct,
            last: None,
            silence_settled: false,
            refused: None,
            data_sender,
            guessed_data: Vec::new(),
        }
    }

    pub fn await_atr(&mut self, released_at: Option<f64>) {
        self.phase = Phase::AwaitAtr { released_at };
    }

    pub fn join(&mut self, etu: f64, convention: Convention) {
        (self.etu, self.rate, self.convention) = (etu, None, convention);
        self.phase = Phase::Lost(Vec::new());
    }

    pub fn etu(&self) -> f64 {
        self.etu
    }

    pub fn is_listening(&self) -> bool {
        !matches!(self.phase, Phase::Off)
    }

    pub fn has_begun(&self) -> bool {
        !matches!(self.phase, Phase::Off | Phase::AwaitAtr { .. })
    }

    pub fn knows_protocol(&self) -> bool {
        self.protocol.is_some() || !matches!(self.phase, Phase::Lost(_))
    }

    /// Whether an answer or the rest of a command is due.
    pub fn is_busy(&self) -> bool {
        match &self.phase {
            Phase::Off | Phase::AfterAtr(_) | Phase::Lost(_) => self.refused.is_some(),
            Phase::AwaitAtr { .. } | Phase::Atr(_) | Phase::Pps(_) => true,
            Phase::T0(command) => command.has_begun(),
            Phase::T1(link) => link.is_busy(),
        }
    }

    pub fn expects_data(&self) -> bool {
        match &self.phase {
            Phase::Off | Phase::AwaitAtr { .. } | Phase::AfterAtr(_) => self.refused.is_some(),
            Phase::Atr(_) | Phase::Lost(_) => true,
            Phase::Pps(negotiation) => negotiation.is_inside_message(),
            Phase::T0(command) => command.expects_data(),
            Phase::T1(link) => link.is_inside_block(),
        }
    }

    /// The highest clock frequency allowed now.
    pub fn max_hz(&self) -> f64 {
        let highest = match (&self.atr, self.rate) {
            (Some(atr), _) => atr.max_hz(),
            (None, Some(_)) => Atr::default().max_hz(),
            (None, None) => None,
        };
        highest.map_or(HIGHEST_HZ, f64::from)
    }

    /// Whether an ATR or a PPS has stated the rate in force.
    pub fn has_stated_rate(&self) -> bool {
        self.atr.as_ref().is_some_and(|atr| atr.initial_rate().is_some())
    }

    pub fn clock_stop(&self) -> Option<ClockStop> {
        self.atr.as_ref()?.clock_stop()
    }

    /// Whose turn it is, if the protocol tells.
    pub fn expected_sender(&self) -> Option<Side> {
        match &self.phase {
            Phase::Off | Phase::Lost(_) => None,
            Phase::AwaitAtr { .. } | Phase::Atr(_) => CARD,
            Phase::AfterAtr(_) => TERMINAL,
            Phase::Pps(negotiation) => Some(negotiation.turn()),
            Phase::T0(command) => command.turn(),
            Phase::T1(link) => Some(link.turn()),
        }
    }

    pub fn forbids_error_signals(&self) -> bool {
        matches!(self.phase, Phase::T1(_))
    }

    /// Whether `side` must give and heed error signals now (GSM 11.11, 5.10).
    pub fn demands_error_signal(&self, side: Option<Side>) -> bool {
        match &self.phase {
            Phase::T0(_) => true,
            Phase::AfterAtr(_) | Phase::Pps(_) => side == CARD && self.protocol == Some(0),
            Phase::AwaitAtr { .. } | Phase::Atr(_) => side == CARD,
            Phase::Off | Phase::T1(_) | Phase::Lost(_) => false,
        }
    }

    /// The byte that `levels` carry, and whether its parity is right.
    pub fn decode(&self, levels: u16) -> (u8, bool) {
        match self.phase {
            Phase::AwaitAtr { .. } => atr::convention_of(levels).decode(levels),
            _ => self.convention.decode(levels),
        }
    }

    /// Takes one copy of a character. A refused one waits to be repeated.
    pub fn receive(&mut self, mut character: Received, refusal: Refusal, log: &mut Log) {
        if let Phase::T0(command) = &mut self.phase {
            command.note_driver(character.driver);
        }
        if let Some((earlier, how)) = self.refused.take() {
            let culprit = earlier.driver.or(self.expected_sender());
            let is_copy = character.driver == earlier.driver
                && (character.byte == earlier.byte || !earlier.parity_ok || !character.parity_ok);
            let (from, to, etu) = (earlier.start, character.start, Some(earlier.etu));
            let least = REPEAT_ETUS * earlier.etu;
            if is_copy && (how == Refusal::Clear || !log.is_under(to - from, least)) {
                let (rule, what) = (WireRule::RepeatDelay, "the delay of the repeated character");
                log.at_least(Interval { rule, culprit, what, from, to, etu }, least);
                self.check_wait_from(from, to, log);
                character.first_start = earlier.first_start;
            } else {
                if how == Refusal::Clear && self.demands_error_signal(culprit) {
                    log.fail((WireRule::RepeatDelay, culprit, to), || {
                        format!("the refused character {:02X} is not sent again", earlier.byte)
                    });
                }
                self.accept(earlier, log);
            }
        }
        if refusal == Refusal::None || self.forbids_error_signals() {
            self.accept(character, log);
        } else {
            self.refused = Some((character, refusal));
        }
    }

    /// Lets a character stand whose sender may not have seen the error signal.
    pub fn stop_waiting_for_repeat(&mut self, log: &mut Log) {
        if let Some((character, _)) = self.refused.take_if(|(_, how)| *how == Refusal::Missable) {
            self.accept(character, log);
        }
    }

    /// Ends the session, reporting only what was already overdue at `silent_until`.
    pub fn cut(&mut self, silent_until: f64, log: &mut Log) {
        self.stop_waiting_for_repeat(log);
        self.release_held(log);
        let overdue = self.check_overdue(silent_until, log);
        match std::mem::take(&mut self.phase) {
            Phase::Atr(answer) if overdue => self.end_atr(answer, log),
            Phase::Atr(answer) => answer.abandon(log),
            Phase::Pps(negotiation) => negotiation.report(log),
            Phase::T0(mut command) => command.abandon(log),
            Phase::T1(link) => link.abandon(log),
            Phase::Lost(characters) => resync::report_fragment(&characters, log),
            Phase::Off | Phase::AwaitAtr { .. } | Phase::AfterAtr(_) => {}
        }
        *self = Self::new(self.data_sender.clone());
    }

    /// Ends what is in progress, and then looks for the start of an exchange at the same rate.
    pub fn lose_track(&mut self, silent_until: f64, log: &mut Log) {
        // Before the first command, a PPS may still change what the ATR says.
        let is_settled = matches!(self.phase, Phase::T0(_) | Phase::T1(_) | Phase::Lost(_));
        let settled = is_settled.then(|| (self.atr.clone(), self.protocol));
        let line = (self.rate, self.etu, self.convention);
        self.cut(silent_until, log);
        (self.atr, self.protocol) = settled.unwrap_or_default();
        (self.rate, self.etu, self.convention) = line;
        self.phase = Phase::Lost(Vec::new());
    }

    /// Decides the place of characters that were kept back to see what follows.
    fn release_held(&mut self, log: &mut Log) {
        self.release_after_atr(log);
        while self.resynchronise(true, log) {}
    }

    fn set_rate(&mut self, rate: Rate) {
        (self.rate, self.etu) = (Some(rate), rate.clocks_per_etu());
    }

    /// The phase between commands.
    fn idle(&self) -> Phase {
        match self.protocol {
            Some(0) => Phase::T0(t0::Command::default()),
            Some(1) => Phase::T1(Box::new(t1::Link::new(self.atr.as_ref()))),
            _ => Phase::Lost(Vec::new()),
        }
    }

    fn accept(&mut self, character: Received, log: &mut Log) {
        if self.withhold_after_atr(&character, log) {
            return;
        }
        if let Phase::Lost(characters) = &mut self.phase {
            characters.push(character);
            self.note_last(&character, None, false, self.rate);
            self.resynchronise(false, log);
        } else {
            self.place(character, character.driver.or(self.expected_sender()), log);
        }
    }

    /// Checks the time since the last character, then moves the protocol on.
    fn place(&mut self, character: Received, sender: Option<Side>, log: &mut Log) {
        let rate = self.rate;
        let late = self.check_wait(&character, sender, log);
        self.check_spacing(&character, sender, log);
        let phase = std::mem::take(&mut self.phase);
        self.phase = self.step(phase, &character, sender, late, log);
        self.note_last(&character, sender, matches!(self.phase, Phase::T1(_)), rate);
    }

    /// The phase that follows a character; `late` says that a waiting time ran out before it.
    fn step(
        &mut self,
        phase: Phase,
        character: &Received,
        sender: Option<Side>,
        late: bool,
        log: &mut Log,
    ) -> Phase {
        match phase {
            Phase::Off => Phase::Off,
            Phase::AwaitAtr { released_at } => self.take_ts(released_at, character, sender, log),
            Phase::Atr(answer) => self.take_atr_byte(answer, character, sender, log),
            Phase::AfterAtr(after_atr) => self.take_after_atr(after_atr, character, sender, log),
            Phase::Pps(negotiation) => {
                self.take_pps_byte(negotiation, character, sender, late, log)
            }
            Phase::T0(command) => self.take_t0_byte(command, character, sender, late, log),
            Phase::T1(link) => self.take_t1_byte(link, character, sender, late, log),
            Phase::Lost(mut characters) => {
                characters.push(*character);
                Phase::Lost(characters)
            }
        }
    }
}

fn out_of_turn(character: &Received, log: &mut Log) {
    log.fail((WireRule::IoContention, character.driver, character.first_start), || {
        format!("{:02X} is sent while the other side has the turn", character.byte)
    });
}
