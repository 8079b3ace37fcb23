//! The text of the link suite's tests at one protocol and rate.

use super::survey::{Commands, Survey};
use ruim_bench::VectorFile;
use ruim_iso7816::{Atr, Rate};
use std::fmt;

/// A protocol and a rate. It prints as the lines that take them into use after a cold reset.
#[derive(Clone, Copy)]
pub(super) struct Link<'a> {
    survey: &'a Survey,
    pub commands: &'a Commands,
    rate: Rate,
}

impl<'a> Link<'a> {
    pub fn new(survey: &'a Survey, commands: &'a Commands, rate: Rate) -> Self {
        Self { survey, commands, rate }
    }

    pub fn name(self) -> String {
        format!("t{}-{}-{}", self.commands.protocol, self.rate.f, self.rate.d)
    }

    pub fn atr(self) -> &'a Atr {
        &self.survey.atr
    }

    /// The least whole etus from one of the terminal's characters to its next.
    pub fn guard_etus(self) -> u64 {
        let clocks = self.atr().terminal_guard(self.commands.protocol, self.rate);
        (clocks / self.rate.clocks_per_etu()).ceil() as u64
    }

    /// How many characters of the command that takes data pass before the card's first.
    pub fn characters_before_the_answer(self) -> usize {
        let information = self.commands.take.longest().min(self.atr().ifsc().into());
        if self.commands.protocol == 0 { 5 } else { 3 + information + self.atr().edc().size() }
    }

    /// Lines that show that the card works again. It may have changed its mode.
    pub fn after_warm_reset(self) -> String {
        let Commands { take, give, .. } = self.commands;
        match self.survey.is_the_same_when_warm {
            true => format!("{self}{take}{give}"),
            false => format!("{} => *\n", take.subject()),
        }
    }
}

impl fmt::Display for Link<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.survey.negotiation(self.commands.protocol, self.rate))
    }
}

pub(super) struct Text<'a> {
    pub link: Link<'a>,
    lines: String,
}

impl<'a> Text<'a> {
    pub fn new(link: Link<'a>) -> Self {
        Self { link, lines: format!("function T={}\n", link.commands.protocol) }
    }

    pub fn test(&mut self, name: &str, lines: &str) {
        self.lines += &format!("\ntest {}-{name}\n{}{lines}", self.link.name(), self.link);
    }

    pub fn into_file(self) -> VectorFile {
        VectorFile::new(format!("link/{}", self.link.name()), &self.lines)
    }
}
