//! The classes of TS 102 221, over the same store.

use crate::catalogue::FileSpec;
use crate::commands::{Apdu, CommandInfo, Outcome};
use crate::secrets::{Lengths, SecretSpec};
use crate::{Card, Profile};

pub(crate) const COMMANDS: &[CommandInfo] = &[];

/// The files that the `uicc` profile has beyond those of `omh`.
pub(crate) const FILES: &[FileSpec] = &[];

pub(crate) const SECRETS: &[SecretSpec] = &[
    SecretSpec { name: "k", indices: None, lengths: Lengths::OneOf(&[16]) },
    SecretSpec { name: "opc", indices: None, lengths: Lengths::OneOf(&[16]) },
];

/// What a reset clears.
#[derive(Clone, Default)]
pub(crate) struct State {}

/// Adds to the built-in `uicc` profile what its table of files cannot say.
pub(crate) fn personalise(_: &mut Profile) {}

/// Runs the handler of a UICC command with the cursor of the logical channel that its CLA names.
pub(crate) fn on_channel(
    card: &mut Card,
    _: &Apdu,
    handler: impl FnOnce(&mut Card) -> Outcome,
) -> Outcome {
    let State {} = card.uicc;
    handler(card)
}
