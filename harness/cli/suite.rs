//! The options that say which vectors a command runs.

use ruim::design::Design;
use ruim_design::DutKind;
use std::path::PathBuf;

#[derive(clap::ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
enum Name {
    /// The line and the protocols of a card of any contents
    Link,
}

#[derive(clap::Args, Clone, Debug)]
pub struct SuiteArgs {
    /// Vector files, or folders of them [default: the built-in suite]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Another built-in suite
    #[arg(long, value_enum, value_name = "NAME", conflicts_with = "paths")]
    suite: Option<Name>,
}

impl SuiteArgs {
    pub fn is_link(&self) -> bool {
        self.suite == Some(Name::Link)
    }

    /// The same, or no vectors are named and the usual ones would all fail on this design.
    pub fn is_link_for(&self, design: &Design, no_reference: bool) -> bool {
        let is_any_card =
            design.kind() == Some(DutKind::Card) && (no_reference || !design.reference());
        self.is_link() || self.paths.is_empty() && is_any_card
    }
}
