//! Constrained-random tests as vector text, and the shrinking of those that fail.
//!
//! A software card runs beside the [`Generator`], which reads from it what would succeed next. The
//! text holds no `=>`: the bench's own checks judge a test.
//!
//! ```
//! use ruim_bench::{ModelTarget, Runner, VectorFile};
//! use ruim_card::{Edition, Profile};
//! use ruim_random::{Generator, Subject};
//!
//! let profile = Profile::built_in(Edition::Omh);
//! let generator = Generator::new(&profile, Subject::Model, 1);
//! let file = VectorFile::new("random", &generator.text(7));
//! let test = file.tests(&profile).next().unwrap()?;
//! assert_eq!(test.name, generator.name(7));
//! let outcome = Runner::default().run(&test, &mut ModelTarget::new(&test.profile))?;
//! assert!(outcome.result.findings.is_empty());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod dialogue;
mod dice;
mod handset;
mod issuer;
mod line;
mod registers;
mod scenarios;
mod shrink;
mod subject;
mod terminal;

pub use dialogue::Dialogue;
pub use handset::is_success;
pub use shrink::{Trial, shrink};
pub use subject::Subject;

use dice::{Dice, Stream};
use handset::Handset;
use issuer::Secrets;
use line::Line;
use ruim_bench::{Block, Capabilities, Control};
use ruim_card::Profile;
use scenarios::{THEMES, Theme};

const TESTS_A_WHOLE_READ_BACK: u64 = 16;

/// Makes tests. Each depends on its number and on what [`new`](Self::new) was given, and no more.
pub struct Generator {
    profile: Profile,
    secrets: Secrets,
    subject: Subject,
    has_driven_uart: bool,
    terminal: Option<Control>,
    /// Whether the store is read back through the pins, which takes longer than a test.
    is_read_back: bool,
    seed: u64,
    /// Those that the card and the subject allow, each with its weight.
    themes: Vec<(u32, &'static Theme)>,
    /// If there are any, the tests are made of these and have no theme.
    dialogues: Vec<Dialogue>,
}

impl Generator {
    pub fn new(profile: &Profile, subject: Subject, seed: u64) -> Self {
        let allowed = THEMES.iter().filter(|theme| theme.suits(profile, &subject));
        let themes = allowed.map(|theme| (theme.weight, theme)).collect();
        Self {
            profile: profile.clone(),
            secrets: Secrets::of(profile),
            subject,
            has_driven_uart: false,
            terminal: None,
            is_read_back: false,
            seed,
            themes,
            dialogues: Vec::new(),
        }
    }

    /// Leaves out what a terminal, or a block with a driver of its own, cannot be asked, which no
    /// [`Subject`] tells.
    pub fn limited_to(mut self, target: Capabilities) -> Self {
        self.terminal = target.terminal;
        self.is_read_back = target.personalised && !target.reference_logic;
        self.has_driven_uart = target.uart == Block::Driven;
        if self.has_driven_uart || target.cave == Block::Driven {
            self.themes.retain(|(_, theme)| theme.scenario.is_some());
        }
        self
    }

    /// Leaves out the toolkit, which a card need not have.
    pub fn without_toolkit(mut self) -> Self {
        self.themes.retain(|(_, theme)| theme.name != "toolkit");
        self
    }

    /// For a card that is no R-UIM: its tests send these commands alone, and expect their answers.
    pub fn with_dialogues(self, dialogues: Vec<Dialogue>) -> Self {
        Self { dialogues, ..self }
    }

    /// As `random-000017-otasp`: the number, and what most of the test is about.
    pub fn name(&self, number: u64) -> String {
        let about = match (self.terminal, self.dialogues.is_empty()) {
            (Some(_), _) => "terminal",
            (None, false) => "link",
            (None, true) => self.theme(number).name,
        };
        format!("random-{number:06}-{about}")
    }

    /// A vector file that holds the one test.
    pub fn text(&self, number: u64) -> String {
        let theme = self.theme(number);
        let mut dice = Dice::new(self.seed, number, Stream::Commands);
        let mut text = format!("test {}\n", self.name(number));
        if let Some(control) = self.terminal {
            return text + &terminal::lines(control, dice);
        }
        let line_dice = Dice::new(self.seed, number, Stream::Line);
        if !self.dialogues.is_empty() {
            let line = Line::new(text, self.profile.atr(), &self.subject, true, line_dice);
            return dialogue::lines(&self.dialogues, line, dice);
        }
        if theme.scenario.is_none() {
            return text + &registers::lines(dice);
        }
        if self.is_read_back && !number.is_multiple_of(TESTS_A_WHOLE_READ_BACK) {
            text += "read-back used\n";
        }
        let mut profile = self.profile.clone();
        if self.subject.is_personalised() {
            // A driver cannot send characters within the two shortest character waiting times.
            let least_cwi = if self.has_driven_uart { 2 } else { 0 };
            issuer::personalise(&mut profile, least_cwi, &mut dice, &mut text);
        }
        let mut line = Line::new(text, profile.atr(), &self.subject, theme.is_noisy, line_dice);
        line.has_our_registers &= !self.has_driven_uart;
        let mut handset = Handset::new(&profile, &self.secrets, line, dice);
        theme.play(&mut handset, &self.themes);
        handset.line.into_text()
    }

    fn theme(&self, number: u64) -> &'static Theme {
        Dice::new(self.seed, number, Stream::Theme).weighted(&self.themes)
    }
}
