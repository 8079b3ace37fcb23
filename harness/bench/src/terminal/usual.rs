//! `listen usual`: whatever a card does that the standard allows, a terminal must send it the
//! commands that it sends to a plain card. Those are learnt from another instance of the design.

use super::autonomous::{Autonomous, Deed};
use super::reactions::may_be_refused;
use super::slot::Slot;
use crate::checks::Check;
use crate::halt::Halt;
use ruim_card::Profile;
use ruim_iso7816::Atr;
use ruim_text::hex;
use std::rc::Rc;
use std::sync::{Arc, Mutex, PoisonError};

/// So many of a terminal's first commands are compared.
const MOST_COMMANDS: usize = 8;
/// A terminal that has reset the card this often will send no more.
const MOST_RESETS: u32 = 8;
/// After its last command, the terminal is followed until it pauses for this many clocks.
const LAST_PAUSE: u64 = 20_000;
const MOST_REMEMBERED: usize = 16;

type Commands = Arc<[Vec<u8>]>;

/// The commands that one design sends to each plain card so far. Its tests share this.
#[derive(Default)]
pub struct UsualCommands(Mutex<Vec<(Profile, u64, Commands)>>);

/// What it takes to try the design on another card.
#[derive(Clone)]
pub struct Rehearsal<'a> {
    pub known: &'a UsualCommands,
    pub profile: Profile,
    pub slot_for: Rc<SlotFor<'a>>,
}

type SlotFor<'a> = dyn Fn(&Profile) -> std::io::Result<Slot> + 'a;

/// The shortest ATR for a protocol. A terminal may choose its commands by whether T=15 is there.
fn plain_atr(protocol: u8, has_t15: bool) -> &'static str {
    match (protocol, has_t15) {
        (1, false) => "3B800181",
        (1, true) => "3B80811F0719",
        (_, false) => "3B00",
        (_, true) => "3B80801F0718",
    }
}

impl Rehearsal<'_> {
    fn commands(&self, atr: &str, budget: u64) -> Result<Commands, Halt> {
        let mut profile = self.profile.clone();
        profile.set("atr", atr, ".".as_ref()).map_err(|error| Halt::Aborted(error.to_string()))?;
        let mut known = self.known.0.lock().unwrap_or_else(PoisonError::into_inner);
        let is_same = |(card, its_budget, _): &&(Profile, u64, _)| {
            *its_budget == budget
                && card.atr() == profile.atr()
                && card.differences(&profile).is_empty()
        };
        if let Some((.., commands)) = known.iter().find(is_same) {
            return Ok(Arc::clone(commands));
        }
        let slot = (self.slot_for)(&profile).map_err(|error| Halt::Aborted(error.to_string()))?;
        let mut terminal = Autonomous::new(slot, self.clone());
        terminal.slot.grant(budget);
        let (mut commands, mut resets) = (Vec::new(), 0);
        while commands.len() < MOST_COMMANDS && resets < MOST_RESETS {
            match terminal.next_deed(terminal.slot.longest_pause()) {
                Ok(Some(Deed::Command(exchange))) => commands.push(exchange.command.to_vec()),
                Ok(Some(deed)) => resets += u32::from(matches!(deed, Deed::Reset { .. })),
                Err(aborted @ Halt::Aborted(_)) => return Err(aborted),
                // The test itself will meet the same fault, and report it.
                Ok(None) | Err(_) => break,
            }
        }
        if known.len() == MOST_REMEMBERED {
            known.clear();
        }
        let commands = Commands::from(commands);
        known.push((profile, budget, Arc::clone(&commands)));
        Ok(commands)
    }
}

impl Autonomous<'_> {
    /// The commands for a plain card that is like the present one.
    fn usual_commands(&self, atr: &Atr) -> Result<Commands, Halt> {
        let plain = plain_atr(self.slot.protocol, atr.classes().is_some());
        self.rehearsal.commands(plain, self.slot.budget())
    }

    pub(super) fn listen_as_usual(&mut self) -> Result<(), Halt> {
        let atr = Atr::parse(self.rehearsal.profile.atr());
        let mut usual: Option<Commands> = None;
        let (mut count, mut resets) = (0, 0);
        // Once a command has been cut off, or has differed, any may follow.
        let mut is_comparable = true;
        while usual.as_ref().is_none_or(|usual| count < usual.len()) && resets < MOST_RESETS {
            let Some(deed) = self.next_deed(self.slot.longest_pause())? else { break };
            match &deed {
                Deed::Command(exchange) => {
                    let usual = match &usual {
                        Some(usual) => usual,
                        None => usual.insert(self.usual_commands(&atr)?),
                    };
                    if let Some(wanted) = usual.get(count).filter(|_| is_comparable) {
                        is_comparable = self.compare(&exchange.command, wanted, exchange.cycle);
                    }
                    count += 1;
                }
                Deed::End { .. } if self.reactions.is_excused() => {
                    is_comparable &= count == 0 && !self.reactions.has_begun_commands();
                }
                Deed::Reset { .. } => resets += 1,
                _ => {}
            }
            self.hear(deed);
        }
        let is_excused = self.reactions.is_excused() || !is_comparable;
        match usual {
            Some(usual) if count >= usual.len() => self.hear_out(),
            _ if is_excused => Ok(()),
            Some(usual) => {
                let next = hex::spaced(&usual[count]);
                let message = format!(
                    "the terminal stops after {count} of its commands; to a plain card it then sends {next}"
                );
                Err(self.slot.halt(Check::UnexpectedAction, message))
            }
            None => Err(self.sent_nothing(&atr)?),
        }
    }

    fn compare(&mut self, sent: &[u8], usual: &[u8], cycle: Option<u64>) -> bool {
        self.slot.byte_checks += 1;
        if sent != usual && !self.reactions.is_disturbed() {
            let [sent, usual] = [sent, usual].map(hex::spaced);
            let message = format!(
                "the terminal sends another command than to a plain card, so it has misread something\n\
                 now    {sent}\nusual  {usual}"
            );
            self.slot
                .blame(ruim_results::Finding { cycle, ..Check::UnexpectedAction.error(message) });
        }
        sent == usual
    }

    /// Follows any clock stop or deactivation after the last command.
    fn hear_out(&mut self) -> Result<(), Halt> {
        while let Some(deed) = self.next_deed(LAST_PAUSE)? {
            let is_last = !matches!(deed, Deed::ClockStop | Deed::End { .. });
            self.hear(deed);
            if is_last {
                break;
            }
        }
        Ok(())
    }

    /// What it means that a card which has broken no rule got no command.
    fn sent_nothing(&self, atr: &Atr) -> Result<Halt, Halt> {
        let bytes = hex::spaced(atr.bytes());
        Ok(if self.rehearsal.commands(plain_atr(0, false), self.slot.budget())?.is_empty() {
            Halt::Declined("the terminal sends no command even to a card whose ATR is 3B 00".into())
        } else if may_be_refused(atr) {
            Halt::Declined(format!("the terminal refuses the ATR {bytes}, as it may"))
        } else {
            let message = format!(
                "the terminal sends no command to a card that has broken no rule, and whose ATR is {bytes}"
            );
            self.slot.halt(Check::CardRejected, message)
        })
    }
}
