//! The CSIM: cdma2000 on a UICC (C.S0065), on the logic and secrets of the R-UIM.
//!
//! The standard's text was not at hand; docs/conformance.md says what each point rests on.

mod commands;
mod files;

pub(crate) use commands::in_class_a0;
pub(crate) use files::{ADF, SERVICE_TABLE};

use super::Application;
use crate::BuiltIn;

pub(super) const APPLICATION: Application = Application {
    since: BuiltIn::Csim,
    root: ADF,
    aid: Some(files::AID_PREFIX),
    files: files::all,
    layout: files::layout,
    commands: &[commands::COMMANDS],
    ..Application::PLAIN
};
