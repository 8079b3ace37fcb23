//! The parts of a card that all its applications share.

use super::Application;
use crate::commands::{chv, files};
use crate::{BuiltIn, catalogue, toolkit, uicc};

/// The MF, DF_TELECOM, and the commands of GSM 11.11 on files and codes.
pub const BASE: Application = Application {
    files: || catalogue::telecom::FILES.into(),
    commands: &[files::COMMANDS, chv::COMMANDS],
    ..Application::PLAIN
};

pub const TOOLKIT: Application = Application {
    since: BuiltIn::Omh,
    commands: &[toolkit::COMMANDS],
    secrets: toolkit::SECRETS,
    personalise: toolkit::personalise,
    ..Application::PLAIN
};

/// The files and commands of TS 102 221.
pub const UICC: Application = Application {
    since: BuiltIn::Uicc,
    files: || catalogue::uicc::FILES.into(),
    commands: &[uicc::COMMANDS],
    personalise: uicc::write_access_rules,
    ..Application::PLAIN
};
