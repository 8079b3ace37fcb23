//! The parts of a card that all its applications share.

use super::Application;
use crate::catalogue;
use crate::commands::{chv, files};
use crate::{Edition, toolkit, uicc};

/// The MF, DF_TELECOM, and the commands of GSM 11.11 on files and codes.
pub const BASE: Application = Application {
    since: Edition::Rev0,
    files: &[(Edition::Rev0, catalogue::telecom::FILES)],
    commands: &[files::COMMANDS, chv::COMMANDS],
    secrets: &[],
    personalise: |_| {},
};

pub const TOOLKIT: Application = Application {
    since: Edition::Omh,
    files: &[],
    commands: &[toolkit::COMMANDS],
    secrets: toolkit::SECRETS,
    personalise: toolkit::personalise,
};

/// The files and commands of TS 102 221.
pub const UICC: Application = Application {
    since: Edition::Uicc,
    files: &[(Edition::Uicc, catalogue::uicc::FILES)],
    commands: &[uicc::COMMANDS],
    secrets: &[],
    personalise: uicc::write_access_rules,
};
