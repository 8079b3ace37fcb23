//! What a signal's name says of its role.

use crate::source::{Channel, Layout};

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
        let is_word = |part: &str, word: &str| {
            part.strip_suffix(word).is_some_and(|prefix| {
                ["", "n", "sim", "uim", "sc", "iso", "card"].contains(&prefix)
            })
        };
        let alone = words.iter().position(|word| name == *word);
        alone.or_else(|| {
            Some(
                words.len()
                    + words.iter().position(|word| parts().any(|part| is_word(part, word)))?,
            )
        })
    }
}

/// The channels whose names suit a role, the best first. Those in `scope` have priority, or
/// without one those in the scope in which `ruim run --waves` puts the contacts.
pub fn ranked(layout: &Layout, role: Role, scope: Option<&str>) -> Vec<usize> {
    let key = |(index, channel): (usize, &Channel)| {
        let is_near =
            scope.map_or(channel.scope.ends_with("contacts"), |scope| *channel.scope == *scope);
        Some((!is_near, role.rank(&channel.name)?, channel.scope.len(), index))
    };
    let mut keys: Vec<_> = layout.channels.iter().enumerate().filter_map(key).collect();
    keys.sort_unstable();
    keys.into_iter().map(|key| key.3).collect()
}

/// The channel that a user means: by its whole path or the end of it, in any letter case.
pub fn find(layout: &Layout, wanted: &str, role: Role) -> Result<usize, String> {
    let suffix = format!(".{}", wanted.trim().to_lowercase());
    let key = |(index, channel): (usize, &Channel)| {
        let path = format!(".{}", channel.path().to_lowercase());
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
        0 => "it has no one-bit signals".into(),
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
