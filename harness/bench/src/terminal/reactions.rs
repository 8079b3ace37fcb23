//! Judges what a terminal that runs by itself makes of the card's conduct. It knows only what the
//! monitor has seen, and nothing of the terminal's program or of the faults that were planned.

use crate::checks::Check;
use ruim_iso7816::monitor::Character;
use ruim_iso7816::t1::{Block, Control, Pcb, Reason};
use ruim_iso7816::{Atr, Observation, Pps, Side, WireRule};
use ruim_results::Finding;

/// How long a terminal may take to react. ISO/IEC 7816-3 sets no limit; this is 9,600 initial etus.
pub const REACTION_CLOCKS: u64 = 9600 * 372;
/// A terminal may give up once a character or a block has failed this often.
const FAILURES_TO_GIVE_UP: u32 = 3;
/// And it must before this. T=1 needs six tries: three of the block, and three of RESYNCH.
const MOST_FAILURES: u32 = 20;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    Atr,
    AfterAtr,
    Pps,
    Commands,
}

/// A fault of the card's, to which the terminal has yet to react.
struct Debt {
    cause: String,
    since: u64,
    kind: Reaction,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Reaction {
    Reset,
    /// Unless the card speaks first.
    ResetAfterSilence,
    /// A block will do too.
    BlockAfterSilence,
}

/// The state of one session, from the rise of RST to its fall.
#[derive(Default)]
pub struct Reactions {
    stage: Stage,
    atr: Vec<u8>,
    /// Whether an ATR, a PPS or a command is unfinished.
    is_open: bool,
    /// Whether the card has given the terminal cause to give up.
    is_excused: bool,
    /// Whether the two sides may no longer agree on what has been said.
    is_disturbed: bool,
    /// Whether anything has been amiss since the card's latest sound block.
    is_provoked: bool,
    debt: Option<Debt>,
    latest: Option<Character>,
    /// Refusals of one character, and the terminal's blocks since the dialogue last moved on.
    refusals: u32,
    tries: u32,
    tries_before: u32,
    pub checks: u64,
}

/// Whether a sound ATR asks for something that not every terminal need have: specific mode, T=1, or
/// an extra guard time (GSM 11.11 5.8).
pub fn may_be_refused(atr: &Atr) -> bool {
    atr.is_specific() || atr.initial_protocol() != 0 || !matches!(atr.n(), 0 | 255)
}

/// Whether these bytes begin a sound response to a PPS request.
fn may_answer(request: &[u8], begun: &[u8]) -> bool {
    let Ok(request) = Pps::parse(request) else { return true };
    (0..8).any(|kept| {
        let parameters =
            [0, 1, 2].map(|index| request.parameters[index].filter(|_| kept >> index & 1 == 1));
        Pps { parameters, ..request }.encode().starts_with(begun)
    })
}

impl Reactions {
    pub fn begin_session(&mut self) {
        *self = Self { is_open: true, ..Self::default() };
    }

    pub fn is_open(&self) -> bool {
        self.is_open || self.debt.is_some()
    }

    pub fn awaits_reaction(&self) -> bool {
        self.debt.is_some()
    }

    pub fn is_excused(&self) -> bool {
        self.is_excused
    }

    pub fn is_disturbed(&self) -> bool {
        self.is_disturbed
    }

    pub fn has_begun_commands(&self) -> bool {
        self.stage == Stage::Commands
    }

    /// What is unfinished, for a message.
    pub fn unfinished(&self) -> String {
        let what = match self.stage {
            Stage::Atr => "the ATR",
            Stage::AfterAtr | Stage::Pps => "the PPS",
            Stage::Commands => "a command",
        };
        let Some(latest) = self.latest else { return "the wait for the ATR".into() };
        let whose = if latest.sender == Some(Side::Card) { "the card's" } else { "its own" };
        let refused = if latest.refused { ", which was refused" } else { "" };
        format!("{what}, after {whose} {:02X} at cycle {}{refused}", latest.byte, latest.cycle)
    }

    pub fn disturb(&mut self) {
        (self.is_excused, self.is_disturbed, self.is_provoked) = (true, true, true);
    }

    /// `last_of_card` is the start of the card's latest character whose parity bit has come.
    pub fn end_session(&mut self, last_of_card: Option<u64>) -> Option<Finding> {
        // The monitor passes over a bad character if the session ends before its error signal is due.
        if last_of_card > self.latest.map(|latest| latest.cycle) {
            self.is_excused |=
                self.stage != Stage::Commands || self.refusals + 1 >= FAILURES_TO_GIVE_UP;
        }
        self.checks += 1;
        self.debt = None;
        let is_refusal = self.stage == Stage::Atr
            && self.atr.len() > 1
            && may_be_refused(&Atr::parse(&self.atr));
        let is_early = std::mem::take(&mut self.is_open) && !self.is_excused && !is_refusal;
        self.is_excused |= is_early;
        is_early.then(|| {
            let cause = "the card has given it no cause, and no waiting time is over";
            Check::GaveUpEarly
                .error(format!("the terminal gives up in {}: {cause}", self.unfinished()))
        })
    }

    /// The finding for a reaction that has not come by `time`.
    pub fn overdue(&self, time: u64) -> Option<Finding> {
        let debt = self.debt.as_ref().filter(|debt| time - debt.since > REACTION_CLOCKS)?;
        let message = format!(
            "the terminal has not reacted {REACTION_CLOCKS} clocks after this: {}",
            debt.cause
        );
        Some(Check::NoReaction.error(message))
    }

    /// Takes what the monitor has reported at `time`.
    pub fn see(&mut self, observation: &Observation, time: u64) -> Option<Finding> {
        match observation {
            Observation::Character(character) => return self.see_character(*character, time),
            Observation::Block { sender, block, cycle } => {
                return self.see_block(*sender, block).map(|finding| finding.at_cycle(*cycle));
            }
            Observation::Finding(finding)
                if finding.is_error() && finding.culprit == Some(Side::Card) =>
            {
                return self.see_fault(finding, time);
            }
            Observation::Atr { .. } => (self.stage, self.is_open) = (Stage::AfterAtr, false),
            Observation::Pps { response, .. } if Pps::due(response) == 0 => {
                (self.stage, self.is_open) = (Stage::AfterAtr, false);
            }
            Observation::Pps { request, response, .. } => {
                self.is_excused |= !may_answer(request, response)
            }
            Observation::Exchange(_) => self.is_open = false,
            _ => {}
        }
        None
    }

    fn owe(&mut self, kind: Reaction, cause: &str, since: u64) {
        self.is_excused = true;
        if self.debt.is_none() {
            self.debt = Some(Debt { cause: cause.into(), since, kind });
        }
    }

    fn ignored(&mut self, cause: &str) -> Option<Finding> {
        let is_known = self.is_disturbed;
        self.disturb();
        let message =
            format!("the terminal goes on, and does not reset the card, after this: {cause}");
        let cycle = self.latest?.cycle;
        (!is_known).then(|| Check::FaultIgnored.error(message).at_cycle(cycle))
    }

    fn see_character(&mut self, character: Character, time: u64) -> Option<Finding> {
        let Character { byte, parity_ok, refused, cycle, .. } = *self.latest.insert(character);
        let is_terminals = character.sender == Some(Side::Terminal);
        if is_terminals && self.stage == Stage::AfterAtr {
            self.stage = if byte == Pps::START { Stage::Pps } else { Stage::Commands };
        }
        if self.stage == Stage::Atr && !is_terminals && !refused {
            self.atr.push(byte);
        }
        self.is_open |= is_terminals;
        self.refusals = if refused { self.refusals + 1 } else { 0 };
        // Before the first command a terminal need not give or heed an error signal.
        let is_negotiating = self.stage != Stage::Commands;
        self.is_excused |= self.refusals >= FAILURES_TO_GIVE_UP || refused && is_negotiating;

        let debt = self.debt.take_if(|debt| is_terminals || debt.kind != Reaction::Reset);
        if is_negotiating && !is_terminals && !parity_ok && !refused && !self.is_disturbed {
            self.owe(Reaction::Reset, &format!("the card's {byte:02X} has odd parity"), time);
        }
        match debt {
            Some(debt) if is_terminals && debt.kind != Reaction::BlockAfterSilence => {
                self.ignored(&debt.cause)
            }
            _ => (self.refusals == MOST_FAILURES).then(|| {
                let message = format!(
                    "one character has failed {MOST_FAILURES} times, and the terminal goes on"
                );
                Check::EndlessRetry.error(message).at_cycle(cycle)
            }),
        }
    }

    fn see_fault(&mut self, finding: &Finding, time: u64) -> Option<Finding> {
        use WireRule::*;
        let (rule, cause) = (WireRule::from_id(&finding.rule)?, &finding.message);
        // A silence is reported at its end, or at a moment after the latest character.
        let order = finding.cycle.cmp(&self.latest.map(|latest| latest.cycle));
        let has_spoken = self.latest.is_some_and(|latest| latest.sender == Some(Side::Terminal));
        self.is_provoked = true;
        match rule {
            T1Bwt | T1Cwt if order.is_gt() => self.owe(Reaction::BlockAfterSilence, cause, time),
            AtrLate | AtrCharGap | PpsResponse | WorkWaitTime if order.is_gt() => {
                self.owe(Reaction::ResetAfterSilence, cause, time)
            }
            AtrLength if has_spoken && !self.is_disturbed => {
                self.disturb();
                let message = format!("the terminal sends while the card has the turn, so {cause}");
                return Some(
                    Finding::error(IoContention.id(), message).at_cycle(self.latest?.cycle),
                );
            }
            // The block is short only because the terminal has not waited for the rest.
            T1Format if has_spoken && !self.is_disturbed => {
                self.disturb();
                let message = "the terminal gives the card's block up before CWT is over";
                return Some(Check::GaveUpEarly.error(message).at_cycle(self.latest?.cycle));
            }
            AtrCharGap | PpsResponse | WorkWaitTime if has_spoken => {
                return self.ignored(cause);
            }
            _ if self.is_disturbed => {}
            PpsResponse if order.is_lt() => self.owe(Reaction::Reset, cause, time),
            AtrTs | AtrTck | PpsPck | PpsFormat | T0ProcedureByte => {
                self.owe(Reaction::Reset, cause, time)
            }
            AtrEarly | AtrLate | AtrCharGap | PpsResponse | WorkWaitTime | T1Bwt | T1Cwt => {
                self.is_excused = true
            }
            // The block only looked like progress.
            T1Sequence => (self.tries, self.is_open) = (self.tries_before, true),
            // The terminal must recover from these. A garbled character is known by other means.
            CharParity | CharEdge | T1Edc | T1Format => {}
            _ => self.disturb(),
        }
        None
    }

    fn see_block(&mut self, sender: Side, block: &Block) -> Option<Finding> {
        if matches!(
            block.pcb,
            Pcb::S { control: Control::Abort | Control::Resynch, response: true }
        ) || sender == Side::Card && matches!(block.pcb, Pcb::S { control: Control::Abort, .. })
        {
            self.disturb();
        }
        let is_complaint = matches!(
            block.pcb,
            Pcb::R { reason: Reason::Edc | Reason::Other, .. }
                | Pcb::S { control: Control::Resynch, .. }
        );
        if sender == Side::Card {
            self.is_open =
                !matches!(block.pcb, Pcb::I { more: false, .. } | Pcb::S { response: true, .. });
            (self.tries_before, self.is_provoked) = (self.tries, is_complaint || self.is_disturbed);
            self.tries *= u32::from(is_complaint);
            return None;
        }
        (self.tries, self.checks) = (self.tries + 1, self.checks + 1);
        self.is_excused |= self.tries >= FAILURES_TO_GIVE_UP;
        if self.tries == MOST_FAILURES {
            let message =
                format!("{MOST_FAILURES} blocks in a row have failed, and the terminal goes on");
            return Some(Check::EndlessRetry.error(message));
        }
        let is_unprovoked = matches!(block.pcb, Pcb::R { .. }) && is_complaint && !self.is_provoked;
        self.is_provoked |= is_unprovoked;
        is_unprovoked.then(|| {
            let message =
                format!("the terminal sends {}, though no block was bad or late", block.pcb);
            Check::UnprovokedRecovery.error(message)
        })
    }
}
