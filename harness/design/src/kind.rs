//! The kinds of design, and the ports that each must have.

use crate::port::Direction::{self, Inout, Input, Output};

/// What a user's design is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DutKind {
    /// A whole card, reached through its pins alone.
    Card,
    /// A block in place of `ruim_uart`.
    Uart,
    /// A block in place of `cave_core`.
    Cave,
    /// The other side of the wire, which drives VCC, RST and CLK.
    Terminal,
}

/// The first three kinds of design. [`DutKind`] has them all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A whole card, reached through its pins alone.
    Card,
    /// A block in place of `ruim_uart`.
    Uart,
    /// A block in place of `cave_core`.
    Cave,
}

/// What a port is to the bench.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Role {
    /// Its key under `[ports]`.
    pub name: &'static str,
    /// Its name in our RTL, which serves as a key too.
    pub ours: &'static str,
    pub direction: Direction,
    pub width: u32,
}

const fn role(name: &'static str, ours: &'static str, direction: Direction, width: u32) -> Role {
    Role { name, ours, direction, width }
}

pub(crate) const CLK: Role = role("clk", "clk_i", Input, 1);
pub(crate) const RST_N: Role = role("rst_n", "rst_ni", Input, 1);
const IO_IN: Role = role("io_in", "io_i", Input, 1);
const IO_LOW: Role = role("io_low", "io_low_o", Output, 1);
const IO_OUT: Role = role("io_out", "io_o", Output, 1);
const IO_OE: Role = role("io_oe", "io_oe_o", Output, 1);
const IO: Role = role("io", "io_io", Inout, 1);

const CLK_OUT: Role = role("clk", "clk_o", Output, 1);
const RST_N_OUT: Role = role("rst_n", "rst_no", Output, 1);
pub(crate) const VCC_OUT: Role = role("vcc", "vcc_o", Output, 1);

const CARD: &[Role] = &[CLK, RST_N, IO_IN, IO_LOW, IO_OUT, IO_OE, IO];
const TERMINAL: &[Role] = &[CLK_OUT, RST_N_OUT, VCC_OUT, IO_IN, IO_LOW, IO_OUT, IO_OE, IO];

const UART: &[Role] = &[
    CLK,
    RST_N,
    IO_IN,
    IO_LOW,
    role("psel", "psel_i", Input, 1),
    role("penable", "penable_i", Input, 1),
    role("pwrite", "pwrite_i", Input, 1),
    role("paddr", "paddr_i", Input, 7),
    role("pwdata", "pwdata_i", Input, 32),
    role("prdata", "prdata_o", Output, 32),
    role("pready", "pready_o", Output, 1),
    role("pslverr", "pslverr_o", Output, 1),
    role("irq", "irq_o", Output, 1),
];

const CAVE: &[Role] = &[
    CLK,
    RST_N,
    role("write", "write_i", Input, 1),
    role("word", "word_i", Input, 3),
    role("wdata", "wdata_i", Input, 32),
    role("start", "start_i", Input, 1),
    role("rounds8", "rounds8_i", Input, 1),
    role("fixed", "fixed_i", Input, 1),
    role("zeroize", "zeroize_i", Input, 1),
    role("busy", "busy_o", Output, 1),
    role("round", "round_o", Output, 1),
    role("regs", "regs_o", Output, 128),
    role("lfsr", "lfsr_o", Output, 32),
    role("offsets", "offsets_o", Output, 16),
];

/// How a design drives I/O.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pad {
    OpenDrain,
    Enabled,
    Inout,
}

impl Pad {
    pub const ALL: [Self; 3] = [Self::OpenDrain, Self::Enabled, Self::Inout];

    pub fn roles(self) -> &'static [Role] {
        match self {
            Self::OpenDrain => &[IO_IN, IO_LOW],
            Self::Enabled => &[IO_IN, IO_OUT, IO_OE],
            Self::Inout => &[IO],
        }
    }

    /// Whether a design with this pad can have the role, which is so unless it is another pad's.
    pub fn admits(self, role: &str) -> bool {
        let has = |pad: Self| pad.roles().iter().any(|own| own.name == role);
        has(self) || !Self::ALL.into_iter().any(has)
    }
}

impl From<Kind> for DutKind {
    fn from(kind: Kind) -> Self {
        match kind {
            Kind::Card => Self::Card,
            Kind::Uart => Self::Uart,
            Kind::Cave => Self::Cave,
        }
    }
}

impl Kind {
    pub const ALL: [Self; 3] = [Self::Card, Self::Uart, Self::Cave];

    /// The value of `kind` in a design file.
    pub fn name(self) -> &'static str {
        DutKind::from(self).name()
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.name() == name)
    }

    /// The module of ours that such a design replaces.
    pub fn replaces(self) -> Option<&'static str> {
        DutKind::from(self).replaces()
    }
}

impl DutKind {
    pub const ALL: &[Self] = &[Self::Card, Self::Uart, Self::Cave, Self::Terminal];

    /// The value of `kind` in a design file.
    pub fn name(self) -> &'static str {
        match self {
            Self::Card => "card",
            Self::Uart => "uart",
            Self::Cave => "cave",
            Self::Terminal => "terminal",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|kind| kind.name() == name)
    }

    /// The module of ours that such a design replaces.
    pub fn replaces(self) -> Option<&'static str> {
        match self {
            Self::Card | Self::Terminal => None,
            Self::Uart => Some("ruim_uart"),
            Self::Cave => Some("cave_core"),
        }
    }

    /// A block has all of these, and a card or a terminal those that its [`Pad`] admits.
    pub(crate) fn roles(self) -> &'static [Role] {
        match self {
            Self::Card => CARD,
            Self::Uart => UART,
            Self::Cave => CAVE,
            Self::Terminal => TERMINAL,
        }
    }

    /// A block with a driver has only contacts, besides its bus.
    pub(crate) fn roles_with_driver(self) -> &'static [Role] {
        match self {
            Self::Card | Self::Uart => CARD,
            Self::Cave => &[CLK, RST_N],
            Self::Terminal => TERMINAL,
        }
    }

    /// The roles of a design whose I/O has this form, if it has a choice.
    pub(crate) fn roles_with(self, pad: Option<Pad>) -> Vec<&'static Role> {
        self.roles().iter().filter(|role| pad.is_none_or(|pad| pad.admits(role.name))).collect()
    }
}

#[test]
fn the_manual_names_every_port() {
    let page = include_str!("../../../docs/design-files.md");
    for Role { name, direction, width, .. } in DutKind::ALL.iter().flat_map(|kind| kind.roles()) {
        assert!(page.contains(&format!("`{name}`")), "{name}");
        if CAVE[2..].iter().any(|role| role.name == *name) {
            assert!(page.contains(&format!("| `{name}` | {direction} | {width} |")), "{name}");
        }
    }
}
