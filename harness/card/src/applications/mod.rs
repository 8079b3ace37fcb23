//! The list of a card's applications, from which its files, commands and secrets come.

mod layouts;
mod platform;
mod ruim;
pub(crate) mod usim;

use crate::commands::{Class, CommandInfo, Stop, status};
use crate::secrets::SecretSpec;
use crate::{Edition, FileSpec, Profile};
use std::sync::LazyLock;

/// What an application, or a part of the platform under it, adds to a card.
struct Application {
    /// The first built-in profile that is personalised for it.
    since: Edition,
    /// Tables of files, each with the first built-in profile that has it.
    files: &'static [(Edition, &'static [FileSpec])],
    commands: &'static [&'static [CommandInfo]],
    secrets: &'static [SecretSpec],
    /// Gives a built-in profile, whose files are all there, what their tables cannot say.
    personalise: fn(&mut Profile),
}

const APPLICATIONS: &[Application] =
    &[platform::BASE, ruim::APPLICATION, platform::TOOLKIT, platform::UICC, usim::APPLICATION];

/// The files of an edition's built-in profile.
pub fn catalogue(edition: Edition) -> impl Iterator<Item = &'static FileSpec> {
    let tables = APPLICATIONS.iter().flat_map(|application| application.files);
    (tables.filter(move |(first, _)| *first <= edition))
        .flat_map(|(_, table)| *table)
        .filter(move |spec| spec.is_in(edition))
}

pub(crate) fn secrets() -> impl Iterator<Item = &'static SecretSpec> {
    APPLICATIONS.iter().flat_map(|application| application.secrets)
}

pub(crate) fn personalise(profile: &mut Profile) {
    for application in APPLICATIONS {
        if application.since <= profile.edition {
            (application.personalise)(profile);
        }
    }
}

/// Every command of every edition.
pub static COMMANDS: LazyLock<Vec<CommandInfo>> = LazyLock::new(|| {
    APPLICATIONS.iter().flat_map(|application| application.commands.concat()).collect()
});

/// The command with this class and instruction, in any edition.
pub fn command_info(cla: u8, ins: u8) -> Option<&'static CommandInfo> {
    find(Edition::Uicc, cla, ins).ok()
}

pub(crate) fn find(edition: Edition, cla: u8, ins: u8) -> Result<&'static CommandInfo, Stop> {
    let known = |info: &&CommandInfo| info.ins == ins && info.edition <= edition;
    COMMANDS.iter().filter(known).find(|info| info.class.admits(cla)).ok_or_else(|| {
        // Below a UICC, class 80 must look unknown, so that a terminal falls back to A0.
        let uicc_class = Class::Interindustry.admits(cla) || Class::Proprietary.admits(cla);
        if Class::Gsm.admits(cla) || edition == Edition::Uicc && uicc_class {
            status::UNKNOWN_INSTRUCTION
        } else {
            status::WRONG_CLASS
        }
    })
}
