//! What a signal's name says of its role.

use crate::source::{Channel, Kind, Layout};
use std::cmp::Reverse;

/// Words that set a card's contact apart from other signals of its kind.
const CARD_WORDS: [&str; 9] = ["sim", "uim", "usim", "ruim", "uicc", "icc", "sc", "iso", "card"];
/// Words that tell only of a port's direction or polarity.
const PORT_WORDS: [&str; 12] =
    ["", "i", "o", "n", "ni", "no", "in", "out", "oe", "line", "pad", "pin"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Io,
    Clk,
    Rst,
    Vcc,
}

impl Role {
    pub const ALL: [Self; 4] = [Self::Io, Self::Clk, Self::Rst, Self::Vcc];

    pub fn name(self) -> &'static str {
        match self {
            Self::Io => "I/O",
            Self::Clk => "CLK",
            Self::Rst => "RST",
            Self::Vcc => "VCC",
        }
    }

    fn words(self) -> &'static [&'static str] {
        match self {
            Self::Io => &["io", "sio", "data", "dat"],
            Self::Clk => &["clk", "clock"],
            Self::Rst => &["rst", "reset", "rstn", "resetn"],
            Self::Vcc => &["vcc", "vdd"],
        }
    }

    /// How well a name fits, the lowest best: the usual word alone, then within a longer name.
    fn rank(self, name: &str) -> Option<usize> {
        let name = name.to_lowercase().replace("i/o", "io");
        let words = self.words();
        let parts = || name.split(|c: char| !c.is_alphanumeric());
        let is_word = |part: &str, word: &str| prefix_of(part, word).is_some();
        let alone = words.iter().position(|word| name == *word);
        alone.or_else(|| {
            Some(
                words.len()
                    + words.iter().position(|word| parts().any(|part| is_word(part, word)))?,
            )
        })
    }
}

/// What stands before a role's `word` in one part of a name, such as `sim` in `simclk`.
fn prefix_of<'a>(part: &'a str, word: &str) -> Option<&'a str> {
    part.strip_suffix(word)
        .filter(|prefix| matches!(*prefix, "" | "n") || CARD_WORDS.contains(prefix))
}

/// The words of a name that tell whose contact it is: `sim` and `2` in `sim_clk_2_o`.
fn owner(name: &str) -> Vec<String> {
    let name = name.to_lowercase().replace("i/o", "io");
    let parts = name.split(|c: char| !c.is_alphanumeric()).map(|part| {
        let mut words = Role::ALL.iter().flat_map(|role| role.words());
        words.find_map(|word| prefix_of(part, word)).unwrap_or(part)
    });
    parts.filter(|part| !PORT_WORDS.contains(part)).map(String::from).collect()
}

fn is_cards(name: &str) -> bool {
    owner(name).iter().any(|word| CARD_WORDS.contains(&&**word))
}

/// Whether a clock is named as the system's, or not as the card's although I/O is.
pub fn is_system_clock(clock: &Channel, io: &Channel) -> bool {
    !is_cards(&clock.name)
        && (is_cards(&io.name) || owner(&clock.name).iter().any(|word| word.starts_with("sys")))
}

/// The channels whose names suit a role, the best first: those named like `io`, those in its scope,
/// and those named as a card's. Without `io`, the scope is that of the contacts in `ruim run --waves`.
pub fn ranked(layout: &Layout, role: Role, io: Option<&Channel>) -> Vec<usize> {
    let io_owner = io.map(|io| owner(&io.name)).filter(|owner| !owner.is_empty());
    let key = |(index, channel): (usize, &Channel)| {
        let rank = (channel.kind != Kind::BusBit).then(|| role.rank(&channel.name))??;
        let is_alike = io_owner.as_ref().is_some_and(|io_owner| *io_owner == owner(&channel.name));
        let is_near =
            io.map_or(channel.scope.ends_with("contacts"), |io| channel.scope == io.scope);
        let fits = [is_alike, is_near, io.is_some() && is_cards(&channel.name)];
        Some((Reverse(fits), rank, channel.scope.len(), index))
    };
    let mut keys: Vec<_> = layout.channels.iter().enumerate().filter_map(key).collect();
    keys.sort_unstable();
    keys.into_iter().map(|key| key.3).collect()
}

/// The channel that a user means: by its whole path or the end of it, in any letter case.
pub fn find(layout: &Layout, wanted: &str, role: Role) -> Result<usize, String> {
    let suffix = format!(".{}", wanted.trim().to_lowercase().replace('/', "."));
    let key = |(index, channel): (usize, &Channel)| {
        let path = format!(".{}", channel.path().to_lowercase().replace('/', "."));
        path.ends_with(&suffix).then(|| {
            (channel.name != wanted, !channel.scope.ends_with("contacts"), path.len(), index)
        })
    };
    let best = layout.channels.iter().enumerate().filter_map(key).min();
    best.map(|key| key.3).ok_or_else(|| {
        format!("has no signal {wanted:?} to take for {}; {}", role.name(), listed(layout))
    })
}

/// The signals that there are, for a message.
pub fn listed(layout: &Layout) -> String {
    const SHOWN: usize = 16;
    let names: Vec<String> =
        layout.channels.iter().take(SHOWN).map(|channel| format!("{:?}", channel.path())).collect();
    match layout.channels.len() {
        0 => "it has no signals".into(),
        count if count > SHOWN => format!("its {count} signals start with {}", names.join(", ")),
        _ => format!("its signals are {}", names.join(", ")),
    }
}

#[test]
fn names_as_people_give_them() {
    for name in ["I/O", "io", "SIM_IO", "simIO", "card data"] {
        assert!(Role::Io.rank(name).is_some(), "{name}");
    }
    assert!(Role::Rst.rank("RST") < Role::Rst.rank("rst_ni"));
    assert_eq!([Role::Io.rank("audio"), Role::Rst.rank("first"), Role::Clk.rank("D3")], [None; 3]);
}
