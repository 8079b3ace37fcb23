//! The card's side of the application toolkit: C.S0035 and CDG 166 2.5 and 2.7.1.

mod behaviour;
mod commands;
mod remote;

pub(crate) use commands::COMMANDS;
pub use remote::may_run_script;
pub(crate) use remote::message_stored;

use crate::commands::status;
use crate::secrets::{Lengths, SecretSpec};
use crate::{Card, Profile};
use ruim_toolkit::secured::Keys;
use ruim_toolkit::sms::Reassembly;
use ruim_toolkit::values::Event;
use ruim_toolkit::{ProactiveCommand, TerminalProfile};
use std::collections::VecDeque;
use std::sync::Arc;

const KIC: &str = "kic";
const KID: &str = "kid";
/// The counter of the last packet accepted under a key set.
const COUNTER: &str = "counter";

pub(crate) const SECRETS: &[SecretSpec] = &[
    SecretSpec { name: KIC, indices: Some(0..=15), lengths: Lengths::OneOf(&[8, 16, 24, 32]) },
    SecretSpec { name: KID, indices: Some(0..=15), lengths: Lengths::OneOf(&[8, 16, 24, 32]) },
    SecretSpec { name: COUNTER, indices: Some(0..=15), lengths: Lengths::OneOf(&[5]) },
];

/// With this many commands waiting, the card raises no more and is busy for envelopes.
const MAX_WAITING: usize = 64;

/// What a reset clears.
#[derive(Clone, Default)]
pub(crate) struct State {
    terminal: Option<TerminalProfile>,
    waiting: VecDeque<Waiting>,
    /// The command that has been fetched and not yet answered.
    outstanding: Option<Vec<u8>>,
    /// The event list that the terminal has accepted.
    events: Vec<Event>,
    reassembly: Reassembly,
}

#[derive(Clone)]
struct Waiting {
    command: Vec<u8>,
    /// Whether a vector queued it, so that nothing but FETCH or a reset removes it.
    forced: bool,
}

impl State {
    /// Queues those of the commands that the terminal has said it can carry out.
    fn raise<'a>(&mut self, commands: impl IntoIterator<Item = &'a ProactiveCommand>) {
        let Some(terminal) = &self.terminal else { return };
        let allowed = commands.into_iter().filter(|command| terminal.allows(command));
        let waiting = allowed.filter_map(|command| command.encode().ok());
        let room = MAX_WAITING.saturating_sub(self.waiting.len());
        self.waiting.extend(waiting.map(|command| Waiting { command, forced: false }).take(room));
    }

    fn drop_raised(&mut self) {
        self.waiting.retain(|waiting| waiting.forced);
    }

    /// The command that FETCH would return.
    fn next(&self) -> Option<&[u8]> {
        self.waiting.front().filter(|_| self.outstanding.is_none()).map(|next| &next.command[..])
    }

    fn is_busy(&self) -> bool {
        self.outstanding.is_some() || self.waiting.len() >= MAX_WAITING
    }
}

/// Adds the toolkit's part to a built-in profile.
pub(crate) fn personalise(profile: &mut Profile) {
    let table = include_str!("omh.toml").parse().expect("the built-in behaviour is TOML");
    Arc::make_mut(&mut profile.toolkit).apply(&table).expect("the built-in behaviour is valid");
    for (name, first) in [(KIC, 0x10), (KID, 0x20)] {
        profile.secrets.set(name, Some(1), &Vec::from_iter(first..first + 16));
    }
}

/// Whether the card has a key for the checksum that it demands of a packet, if it demands one.
pub(crate) fn can_check_packets(profile: &Profile) -> bool {
    const CHECKSUM: u8 = 0x02;
    profile.toolkit.minimum_security & CHECKSUM == 0
        || profile.secrets.iter().any(|((name, _), _)| name == KID)
}

/// Queues any bytes, whatever the terminal profile says.
pub(crate) fn queue_proactive(card: &mut Card, command: &[u8]) {
    card.toolkit.waiting.push_back(Waiting { command: command.into(), forced: true });
}

/// The status that the terminal sees: 91XX in place of 9000 while a proactive command waits.
pub(crate) fn final_status(card: &Card, status: u16) -> u16 {
    match card.toolkit.next() {
        Some(command) if status == status::OK => u16::from_be_bytes([0x91, command.len() as u8]),
        _ => status,
    }
}

impl Profile {
    /// The keys `kic.N` and `kid.N`; one that the card lacks is empty.
    pub fn packet_keys(&self, kic_set: u8, kid_set: u8) -> Keys<'_> {
        let key = |name, set| self.secrets.get(name, Some(set)).unwrap_or_default();
        Keys { kic: key(KIC, kic_set), kid: key(KID, kid_set) }
    }

    /// The counter of the last packet that the card accepted under a key set, or zero.
    pub fn packet_counter(&self, set: u8) -> u64 {
        let stored = self.secrets.get(COUNTER, Some(set)).unwrap_or_default();
        stored.iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
    }

    /// The application references under which the card takes remote scripts.
    pub fn packet_tars(&self) -> &[[u8; 3]] {
        &self.toolkit.tars
    }
}
