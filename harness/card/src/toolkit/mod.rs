//! The card's side of the application toolkit.

use crate::commands::CommandInfo;
use crate::profile::Invalid;
use crate::secrets::{Lengths, SecretSpec};
use crate::{Card, Profile};

pub(crate) const COMMANDS: &[CommandInfo] = &[];

pub(crate) const SECRETS: &[SecretSpec] = &[
    SecretSpec { name: "kic", indices: Some(0..=15), lengths: Lengths::OneOf(&[8, 16, 24, 32]) },
    SecretSpec { name: "kid", indices: Some(0..=15), lengths: Lengths::OneOf(&[8, 16, 24, 32]) },
];

/// What a reset clears.
#[derive(Clone, Default)]
pub(crate) struct State {
    queue: Vec<Vec<u8>>,
}

/// A profile's `[toolkit]` table.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Config {}

impl Config {
    /// Applies the keys of a `[toolkit]` table over those of the base profile.
    pub fn apply(&mut self, table: &toml::Table) -> Result<(), Invalid> {
        table.keys().try_for_each(|key| Err(Invalid::unknown_key(key, [])))
    }

    /// A table that `apply` turns the default into this with.
    pub fn to_table(&self) -> toml::Table {
        toml::Table::new()
    }
}

/// Adds the toolkit's part to a built-in profile.
pub(crate) fn personalise(_: &mut Profile) {}

pub(crate) fn queue_proactive(card: &mut Card, command: &[u8]) {
    card.toolkit.queue.push(command.into());
}

/// The status that the terminal sees: 91XX in place of 9000 while a proactive command waits.
pub(crate) fn final_status(card: &mut Card, status: u16) -> u16 {
    match card.toolkit.queue.first() {
        Some(command) if status == crate::commands::status::OK => {
            u16::from_be_bytes([0x91, command.len() as u8])
        }
        _ => status,
    }
}
