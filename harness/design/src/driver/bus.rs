//! The buses on which a driver can reach a block, and how their signals are found among its ports.

use crate::port::Direction::{self, Input, Output};
use crate::port::{Port, describe};
use std::ops::RangeInclusive;

/// The value of `bus` in a design file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bus {
    Apb,
    AhbLite,
    Axi4Lite,
    Wishbone,
}

/// A signal between the master and the block.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct BusSignal {
    pub name: &'static str,
    /// As the block sees it.
    pub direction: Direction,
    pub widths: RangeInclusive<u32>,
    /// If the block may lack it, what an output then counts as.
    pub if_absent: Option<u32>,
}

const BIT: RangeInclusive<u32> = 1..=1;
const ADDRESS: RangeInclusive<u32> = 1..=64;
pub(crate) const DATA: RangeInclusive<u32> = 8..=32;
const STROBES: RangeInclusive<u32> = 1..=4;

const fn required(
    name: &'static str,
    direction: Direction,
    widths: RangeInclusive<u32>,
) -> BusSignal {
    BusSignal { name, direction, widths, if_absent: None }
}

const fn optional(
    name: &'static str,
    direction: Direction,
    widths: RangeInclusive<u32>,
    value: u32,
) -> BusSignal {
    BusSignal { name, direction, widths, if_absent: Some(value) }
}

/// It goes with any bus, and with none.
pub(crate) static IRQ: BusSignal = optional("irq", Output, BIT, 0);

const APB: &[BusSignal] = &[
    required("psel", Input, BIT),
    required("penable", Input, BIT),
    required("pwrite", Input, BIT),
    required("paddr", Input, ADDRESS),
    required("pwdata", Input, DATA),
    required("prdata", Output, DATA),
    optional("pready", Output, BIT, 1),
    optional("pslverr", Output, BIT, 0),
    optional("pstrb", Input, STROBES, 0),
];

const AHB_LITE: &[BusSignal] = &[
    required("htrans", Input, 2..=2),
    required("hwrite", Input, BIT),
    required("haddr", Input, ADDRESS),
    required("hwdata", Input, DATA),
    required("hrdata", Output, DATA),
    optional("hsel", Input, BIT, 0),
    optional("hsize", Input, 2..=3, 0),
    optional("hreadyout", Output, BIT, 1),
    optional("hready", Input, BIT, 0),
    optional("hresp", Output, 1..=2, 0),
];

const AXI4_LITE: &[BusSignal] = &[
    required("awaddr", Input, ADDRESS),
    required("awvalid", Input, BIT),
    required("awready", Output, BIT),
    required("wdata", Input, DATA),
    required("wvalid", Input, BIT),
    required("wready", Output, BIT),
    required("bvalid", Output, BIT),
    required("bready", Input, BIT),
    required("araddr", Input, ADDRESS),
    required("arvalid", Input, BIT),
    required("arready", Output, BIT),
    required("rdata", Output, DATA),
    required("rvalid", Output, BIT),
    required("rready", Input, BIT),
    optional("wstrb", Input, STROBES, 0),
    optional("bresp", Output, 2..=2, 0),
    optional("rresp", Output, 2..=2, 0),
];

const WISHBONE: &[BusSignal] = &[
    required("cyc", Input, BIT),
    required("we", Input, BIT),
    required("adr", Input, ADDRESS),
    required("dat_w", Input, DATA),
    required("dat_r", Output, DATA),
    required("ack", Output, BIT),
    optional("stb", Input, BIT, 0),
    optional("sel", Input, STROBES, 0),
    optional("err", Output, BIT, 0),
];

impl Bus {
    pub const ALL: &[Self] = &[Self::Apb, Self::AhbLite, Self::Axi4Lite, Self::Wishbone];

    pub fn name(self) -> &'static str {
        match self {
            Self::Apb => "apb",
            Self::AhbLite => "ahb-lite",
            Self::Axi4Lite => "axi4-lite",
            Self::Wishbone => "wishbone",
        }
    }

    /// The bus whose required signals these ports have by name, and the port of each signal found.
    pub fn find(ports: &[Port]) -> Option<(Self, Vec<(&'static str, &Port)>)> {
        let ports: Vec<_> = ports.iter().collect();
        Self::ALL.iter().find_map(|&bus| {
            let family = bus.signals()[0].candidates(&ports, None).first().copied();
            let mut found = Vec::new();
            for signal in bus.signals() {
                match signal.candidates(&ports, family)[..] {
                    [port] => found.push((signal.name, port)),
                    _ => drop(signal.if_absent?),
                }
            }
            Some((bus, found))
        })
    }

    /// The first is a required one.
    pub(crate) fn signals(self) -> &'static [BusSignal] {
        match self {
            Self::Apb => APB,
            Self::AhbLite => AHB_LITE,
            Self::Axi4Lite => AXI4_LITE,
            Self::Wishbone => WISHBONE,
        }
    }

    /// Its master, as lines of a wrapper.
    pub(crate) fn master(self) -> &'static str {
        match self {
            Self::Apb => include_str!("apb.svh"),
            Self::AhbLite => include_str!("ahb-lite.svh"),
            Self::Axi4Lite => include_str!("axi4-lite.svh"),
            Self::Wishbone => include_str!("wishbone.svh"),
        }
    }
}

/// The words of a name in lower case, without those that only tell a port's direction.
fn words(name: &str) -> Vec<String> {
    let words = name.split('_').map(str::to_lowercase);
    words.filter(|word| !["", "i", "o", "in", "out"].contains(&word.as_str())).collect()
}

impl BusSignal {
    /// The ports that its name fits best. `family` is a port of the same bus, whose prefix and
    /// suffix the others probably share.
    pub fn candidates<'a>(&self, ports: &[&'a Port], family: Option<&Port>) -> Vec<&'a Port> {
        let family = family.map(|port| words(&port.name)).unwrap_or_default();
        let fit = |port: &Port| {
            let affixes = self.affixes(port)?;
            let strangers = affixes.iter().filter(|word| !family.contains(word)).count();
            // `parity_err` and `clk_sel` are not the bus's, and a wrong guess would go unnoticed.
            let is_common_word = ["stb", "sel", "err"].contains(&self.name);
            let is_of_bus = |word: &String| {
                family.contains(word) || ["wb", "wbs", "s"].contains(&word.as_str())
            };
            (!is_common_word || affixes.iter().all(is_of_bus))
                .then_some((strangers, family.len().abs_diff(affixes.len() + 1)))
        };
        let best = ports.iter().filter_map(|port| fit(port)).min();
        ports.iter().copied().filter(|port| best.is_some() && fit(port) == best).collect()
    }

    /// The other words of the port's name, if it can be this signal. A name that says that the
    /// port is active low cannot.
    fn affixes(&self, port: &Port) -> Option<Vec<String>> {
        let spellings: &[&str] = match self.name {
            "dat_w" => &["dat_w", "dat"],
            "dat_r" => &["dat_r", "dat"],
            "hreadyout" => &["hreadyout", "hready"],
            "hready" => &["hready", "hreadyin"],
            _ => &[self.name],
        };
        let mut own = words(&port.name);
        let is_low = own.iter().any(|word| ["n", "ni", "no", "b"].contains(&word.as_str()));
        let place = spellings.iter().map(|spelling| words(spelling)).find_map(|wanted| {
            let at = own.windows(wanted.len()).position(|window| window == wanted)?;
            Some(at..at + wanted.len())
        })?;
        own.drain(place);
        (port.direction == self.direction && !is_low).then_some(own)
    }

    /// Why the port cannot be this signal.
    pub fn check(&self, port: &Port) -> Result<(), String> {
        if port.direction == self.direction && self.widths.contains(&port.width) {
            return Ok(());
        }
        let found = describe(port.direction, port.width);
        Err(format!("`{}` is {found}, and `{}` must be {}", port.name, self.name, self.describe()))
    }

    pub fn describe(&self) -> String {
        match (*self.widths.start(), *self.widths.end()) {
            (least, most) if least == most => describe(self.direction, least),
            (least, most) => format!("an {} of {least} to {most} bits", self.direction),
        }
    }
}
