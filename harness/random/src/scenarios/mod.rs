//! What a handset and its network do with a card: a module for each family of commands.

mod cave;
pub mod codes;
mod core;
mod files;
mod ip;
pub mod multi_mode;
mod network;
mod otasp;
mod toolkit;
mod usim;

use crate::Subject;
use crate::handset::{GSM, Handset};
use ruim_card::Edition::{self, Omh, Rev0, Uicc};
use ruim_card::{FilePath, Profile};

/// A few commands that belong together. It gives `None` if it stops early.
type Scenario = fn(&mut Handset<'_>) -> Option<()>;

/// Scenarios that send nothing, on a card that lacks what they need, are tried only so often.
const MOST_SCENARIOS: usize = 200;

/// What most of a test is about.
pub struct Theme {
    pub name: &'static str,
    pub weight: u32,
    /// Whether most commands meet a fault.
    pub is_noisy: bool,
    /// The first edition that has its commands.
    edition: Edition,
    /// Finds the directory that it needs of the card.
    application: fn(&Profile) -> Option<FilePath>,
    needs: fn(&Subject) -> bool,
    /// `None` for the theme that works the registers, and sends no command.
    pub scenario: Option<Scenario>,
}

const fn theme(name: &'static str, weight: u32, edition: Edition, scenario: Scenario) -> Theme {
    Theme {
        name,
        weight,
        is_noisy: false,
        edition,
        application: |_| Some(FilePath::MF),
        needs: |_| true,
        scenario: Some(scenario),
    }
}

const fn can_be_changed(subject: &Subject) -> bool {
    !matches!(subject, Subject::Reader { .. })
}

pub static THEMES: &[Theme] = &[
    theme("files", 4, Rev0, files::visit),
    Theme { needs: can_be_changed, ..theme("codes", 2, Rev0, codes::manage) },
    theme("cave", 4, Rev0, cave::authenticate),
    Theme { needs: can_be_changed, ..theme("otasp", 3, Rev0, otasp::programme) },
    theme("ip", 2, Omh, ip::authenticate),
    Theme { needs: can_be_changed, ..theme("toolkit", 3, Omh, toolkit::converse) },
    Theme { needs: can_be_changed, ..theme("usim", 4, Uicc, usim::use_application) },
    Theme {
        needs: can_be_changed,
        application: multi_mode::csim,
        ..theme("csim", 6, Uicc, multi_mode::use_csim)
    },
    Theme {
        application: multi_mode::df_gsm,
        ..theme("gsm", 1, Rev0, multi_mode::run_gsm_algorithm)
    },
    Theme { needs: Subject::is_personalised, ..theme("core", 4, Rev0, core::run_alone) },
    Theme { needs: Subject::has_pins, is_noisy: true, ..theme("line", 4, Rev0, files::visit) },
    Theme {
        name: "registers",
        weight: 5,
        is_noisy: false,
        edition: Rev0,
        application: |_| Some(FilePath::MF),
        needs: Subject::has_firmware,
        scenario: None,
    },
];

impl Theme {
    pub fn suits(&self, profile: &Profile, subject: &Subject) -> bool {
        self.edition <= profile.edition()
            && (self.application)(profile).is_some()
            && (self.needs)(subject)
    }

    /// Plays this theme's scenario again and again, with those of `others` and resets in between.
    pub fn play(&self, handset: &mut Handset<'_>, others: &[(u32, &Self)]) {
        for played in 0..MOST_SCENARIOS {
            if played > 0 && handset.has_enough() {
                break;
            }
            if played > 0 && handset.dice.chance(3) {
                handset.restart();
            }
            let is_own = played == 0 || handset.dice.chance(70);
            let theme = if is_own { self } else { handset.dice.weighted(others) };
            let speaks_uicc = handset.edition() == Uicc && handset.dice.chance(60);
            handset.class = if speaks_uicc { 0x00 } else { GSM };
            theme.scenario.and_then(|scenario| scenario(handset));
        }
    }
}
