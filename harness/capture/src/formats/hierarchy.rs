//! The scopes, nets and values that VCD and FST have in common.

use crate::source::{Channel, Kind, Maker, Sink};
use std::ops::ControlFlow;
use std::rc::Rc;

/// The most one-bit signals that a file may declare.
const MAX_CHANNELS: usize = 500_000;
const MAX_PATH: usize = 4096;
/// The bits of wider vectors, and of those past the total, cannot be contacts.
pub const MAX_WIDTH: usize = 256;
const MAX_BUS_BITS: usize = 1 << 16;

/// A level as VCD and FST write it. An undriven line is pulled up.
#[inline]
fn level(value: u8) -> Option<bool> {
    match value.to_ascii_lowercase() {
        b'0' | b'l' => Some(false),
        b'1' | b'h' | b'z' => Some(true),
        _ => None,
    }
}

/// What a header's words on its writer say of it.
pub fn maker_named_in(text: &str) -> Maker {
    const INSTRUMENTS: [&str; 6] = ["sigrok", "pulseview", "saleae", "dsview", "dslogic", "kingst"];
    const SIMULATORS: [&str; 10] = [
        "verilat", "icarus", "ghdl", "nvc", "modelsim", "questa", "vcs", "xmsim", "ncsim",
        "amaranth",
    ];
    let text = text.to_lowercase();
    let names = |makers: &[&str]| makers.iter().any(|maker| text.contains(maker));
    match (names(&INSTRUMENTS), names(&SIMULATORS)) {
        (true, _) => Maker::Instrument,
        (_, true) => Maker::Simulator,
        _ => Maker::Unknown,
    }
}

/// The name of a vector without its range, and the index of each bit from the right.
pub fn range_in(name: &str) -> Option<(&str, impl Iterator<Item = i64> + use<>)> {
    let (stem, range) = name.strip_suffix(']')?.rsplit_once('[')?;
    let (left, right) = range.split_once(':')?;
    let [left, right] = [left, right].map(|index| index.trim().parse::<i32>().map(i64::from).ok());
    let (left, right) = (left?, right?);
    let step = (left - right).signum();
    Some((stem.trim_end(), (0..=(left - right).abs()).map(move |bit| right + step * bit)))
}

/// The signals of one net: its rightmost bit is `first`, and the others follow.
#[derive(Clone, Copy)]
pub struct Net {
    pub first: usize,
    pub width: usize,
}

impl Net {
    pub fn signals(self) -> std::ops::Range<usize> {
        self.first..self.first + self.width
    }

    /// Passes on a value. A short one is filled on the left with 0, or with its own x or z.
    #[inline]
    pub fn pass_on(self, time: u64, digits: &[u8], sink: &mut dyn Sink) -> ControlFlow<()> {
        let fill = digits.first().copied().filter(|&digit| digit != b'1').unwrap_or(b'0');
        let mut digits = digits.iter().rev();
        for signal in self.signals() {
            if let Some(high) = level(digits.next().copied().unwrap_or(fill)) {
                sink.change(time, signal, high)?;
            }
        }
        ControlFlow::Continue(())
    }
}

/// The scopes open at some point of a hierarchy, and the channels declared so far.
#[derive(Default)]
pub struct Hierarchy {
    scopes: Vec<Rc<str>>,
    pub channels: Vec<Channel>,
    signals: usize,
    bus_bits: usize,
}

impl Hierarchy {
    pub fn enter(&mut self, name: &str) -> Result<(), String> {
        let path = self.scopes.last().map_or(name.into(), |outer| format!("{outer}.{name}"));
        if path.len() > MAX_PATH {
            return Err(format!("a scope's path is longer than the limit of {MAX_PATH} bytes"));
        }
        self.scopes.push(path.into());
        Ok(())
    }

    pub fn leave(&mut self) {
        self.scopes.pop();
    }

    /// Declares a name of a net, which is `known` if it has another. `None` for a net left out.
    pub fn declare(
        &mut self,
        name: &str,
        width: usize,
        known: Option<Net>,
    ) -> Result<Option<Net>, String> {
        let fits =
            width <= MAX_WIDTH && self.bus_bits + width <= MAX_BUS_BITS && name.len() <= MAX_WIDTH;
        if width == 0 || width > 1 && !fits || known.is_some_and(|net| net.width != width) {
            return Ok(known);
        } else if width == 1 && self.channels.len() - self.bus_bits == MAX_CHANNELS {
            return Err(format!("has more one-bit signals than the limit of {MAX_CHANNELS}"));
        }
        let net = known.unwrap_or(Net { first: self.signals, width });
        self.signals = self.signals.max(net.signals().end);
        let (scope, name) =
            (self.scopes.last().cloned().unwrap_or_default(), name.replace(" [", "["));
        if width == 1 {
            self.channels.push(Channel { scope, name, signal: net.first, kind: Kind::Logic });
            return Ok(Some(net));
        }
        let (stem, mut indices) =
            range_in(&name).map_or((&*name, None), |(stem, bits)| (stem, Some(bits)));
        for (bit, signal) in (0..).zip(net.signals()) {
            let name =
                format!("{stem}[{}]", indices.as_mut().and_then(Iterator::next).unwrap_or(bit));
            self.channels.push(Channel { scope: scope.clone(), name, signal, kind: Kind::BusBit });
        }
        self.bus_bits += width;
        Ok(Some(net))
    }
}
