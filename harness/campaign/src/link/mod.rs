//! The link suite: tests of the line and the protocols for a card of any contents.
//!
//! Nothing is known of the card beforehand. A [`Survey`] asks it for its ATR and tries a few
//! harmless commands on a clean line. The tests then demand the same answers on a poor one.

mod start;
mod survey;
mod t0;
mod t1;
mod text;

pub(crate) use survey::{Survey, probe};

use ruim_bench::VectorFile;
use survey::Commands;
use text::{Link, Text};

/// Long enough for a 12-bit counter of etus to wrap.
const IDLE_ETUS: u32 = 4200;

impl Survey {
    /// A file for the card's start, and one for each protocol and rate.
    pub fn files(&self) -> Vec<VectorFile> {
        let mut files = vec![start::tests(self)];
        for commands in &self.protocols {
            for rate in self.atr.binding_rates() {
                let mut text = Text::new(Link::new(self, commands, rate));
                either_protocol(&mut text, self);
                if commands.protocol == 0 {
                    t0::tests(&mut text)
                } else {
                    t1::tests(&mut text)
                }
                files.push(text.into_file());
            }
        }
        files
    }

    /// What the suite could not ask of this card.
    pub fn notes(&self) -> Vec<String> {
        let lacks_data = |least| {
            self.protocols.iter().any(|commands: &Commands| commands.give.received() < least)
        };
        let notes = [
            (
                self.transfer.is_none(),
                "Long transfers were not tested: a design file can name commands for them under [link].",
            ),
            (lacks_data(3), "The card returned no data to any command that was tried."),
            (
                self.atr.clock_stop().is_none(),
                "Clock stop was not tested: the card's ATR does not offer it.",
            ),
        ];
        notes.into_iter().filter(|(holds, _)| *holds).map(|(_, note)| note.into()).collect()
    }
}

fn either_protocol(text: &mut Text<'_>, survey: &Survey) {
    let link = text.link;
    let Commands { take, give, .. } = link.commands;
    let both = |faults: &str| take.with(faults) + &give.with(faults);
    text.test("commands", &both("").repeat(3));

    for (name, fault) in [
        ("edges-out-by-a-fifth", "fault jitter etu=0.2"),
        ("slow-terminal", "fault rate percent=2"),
        ("fast-terminal", "fault rate percent=-2"),
        ("slow-terminal-with-jitter", "fault rate percent=1\nfault jitter etu=0.1"),
        ("fast-terminal-with-jitter", "fault rate percent=-1\nfault jitter etu=0.1"),
    ] {
        text.test(name, &both(fault));
    }
    text.test("long-idle-line", &format!("{take}wait {IDLE_ETUS} etu\n{give}"));
    for (level, high) in [("low", false), ("high", true)] {
        if survey.atr.clock_stop().is_some_and(|levels| levels.allows(high)) {
            let stop = format!("clock-stop level={level}");
            text.test(&format!("clock-stop-{level}"), &format!("{}{take}", give.with(&stop)));
        }
    }

    // Whatever they are answered, the answer must keep the protocol and leave the card sound.
    let class = take.class();
    let other_classes = survey::SELECT_MF.map(|command| format!("{command} => *\n")).concat();
    text.test("other-classes", &format!("{other_classes}{take}"));
    let no_data = if link.commands.protocol == 0 { "00 A4 00 0C 00" } else { "00 A4 00 0C" };
    text.test("no-data-either-way", &format!("{no_data} => *\n{take}"));
    text.test("data-and-le", &format!("{} 00 => *\n{take}", take.subject()));
    for length in ["00", "01", "FF"] {
        let lines = format!("{take}{class:02X} C0 00 00 {length} => *\n{take}");
        text.test(&format!("le-{length}"), &lines);
    }
    for (name, exchange) in survey.transfers() {
        text.test(&name, &exchange.with(""));
    }

    let again = link.after_warm_reset();
    text.test("warm-reset", &format!("{give}reset warm\n{again}"));
    let mut cut = |name, cut: &str, then: &str| {
        text.test(name, &format!("{take}{cut}\n{}\n{then}", take.subject()));
    };
    cut("reset-in-a-command", "cut 3 reset", &format!("reset warm\n{again}"));
    let answer = format!("cut {} reset", link.characters_before_the_answer() + 1);
    cut("reset-in-an-answer", &answer, &format!("reset warm\n{again}"));
    cut("power-loss-in-a-command", "cut 3 power", &format!("{link}{give}"));
}
