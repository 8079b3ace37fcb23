//! What can be varied, and the faults that vary it.

use ruim_bench::Control;
use ruim_iso7816::{Rate, WIRE_RULES, WireRule};
use ruim_results::Band;
use std::str::FromStr;

/// Something that the other side of the line does, and may do badly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Quantity {
    /// How much too long its bits are.
    Rate,
    /// How far each edge lies from its place.
    Jitter,
    /// The width of a pulse on the idle line.
    Glitch,
    /// From one of its start edges to the next.
    Gap,
    /// From the design's start edge to the error signal.
    ErrorStart,
    ErrorLength,
}

/// How the line is set up while a design is measured.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Link {
    pub rate: Rate,
    pub protocol: u8,
    /// The least gap that the ATR allows, in etus.
    pub guard: f64,
    /// If the design is a terminal, what runs it.
    pub terminal: Option<Control>,
}

/// The values that a quantity takes on one link.
pub(super) struct Scale {
    pub nominal: f64,
    /// The furthest that faults can go.
    pub tried: Band,
    pub standard: Option<Band>,
    /// One for each clock by which the deciding edge can move, in order.
    pub values: Vec<f64>,
}

impl Quantity {
    pub const ALL: &[Self] =
        &[Self::Rate, Self::Jitter, Self::Glitch, Self::Gap, Self::ErrorStart, Self::ErrorLength];

    pub fn name(self) -> &'static str {
        match self {
            Self::Rate => "rate",
            Self::Jitter => "jitter",
            Self::Glitch => "glitch",
            Self::Gap => "gap",
            Self::ErrorStart => "error-start",
            Self::ErrorLength => "error-length",
        }
    }

    pub(super) fn unit(self) -> &'static str {
        if self == Self::Rate { "percent" } else { "etu" }
    }

    /// `None` where the protocol has no such thing.
    pub(super) fn scale(self, Link { rate, protocol, guard, .. }: Link) -> Option<Scale> {
        let etu = rate.clocks_per_etu();
        let clocks = |[from, to]: Band, each_etu: f64| {
            let counts = (from * each_etu).ceil() as i64..=(to * each_etu).floor() as i64;
            counts.map(move |count| count as f64 / each_etu)
        };
        let (nominal, tried, standard) = match self {
            Self::Rate => (0.0, [-10.0, 10.0], Some([-2.0, 2.0])),
            Self::Jitter => (0.0, [0.0, 0.4999], Some([0.0, 0.2])),
            Self::Glitch => (0.0, [0.0, 1.0], None),
            // Under T=0 a sender tests the line at 11 etu before it goes on.
            Self::Gap => {
                (guard, [if protocol == 0 { 11.0 } else { 10.0 }, guard + 1.0], Some([guard; 2]))
            }
            Self::ErrorStart | Self::ErrorLength if protocol != 0 => return None,
            Self::ErrorStart => (10.5, [9.6, 11.5], Some([10.3, 10.7])),
            Self::ErrorLength => (1.5, [0.1, 6.0], Some([1.0, 2.0])),
        };
        let values = match self {
            // A short bit is limited by the parity bit's end, and a long one by its start.
            Self::Rate => (clocks([9.0, 10.0], etu).map(|end| (end / 10.0 - 1.0) * 100.0))
                .chain(clocks([9.0, 9.9], etu).map(|start| (start / 9.0 - 1.0) * 100.0))
                .collect(),
            _ => clocks(tried, etu).collect(),
        };
        Some(Scale { nominal, tried, standard, values })
    }

    /// What follows the word `fault` on each line that gives it this value.
    pub(super) fn faults(self, value: f64, link: Link) -> Vec<String> {
        let of_the_card = |fault| match link.terminal {
            None => fault,
            Some(_) => format!("card {fault} in=command"),
        };
        self.faults_of_either_side(value, link).into_iter().map(of_the_card).collect()
    }

    fn faults_of_either_side(self, value: f64, Link { rate, terminal, .. }: Link) -> Vec<String> {
        // Faults are rounded towards the nominal time, and must not fall a whole clock short.
        let nudged = value * (1.0 + 1e-9);
        let on_characters = |numbers: std::ops::RangeInclusive<u32>, fault: String| {
            numbers.map(|number| format!("{fault} char={number}")).collect()
        };
        match self {
            Self::Rate => vec![format!("rate percent={}", nudged.clamp(-10.0, 10.0))],
            Self::Jitter => vec![format!("jitter etu={}", nudged.min(0.4999))],
            Self::Glitch => match (nudged * rate.clocks_per_etu()) as u64 {
                0 => Vec::new(),
                clocks => vec![format!("glitch clocks={clocks}")],
            },
            // A command has at least five characters, and its answer two.
            Self::Gap => on_characters(
                2..=if terminal.is_some() { 2 } else { 5 },
                format!("gap etu={value}"),
            ),
            Self::ErrorStart => on_characters(1..=2, format!("refuse start={value} length=1")),
            Self::ErrorLength => on_characters(1..=2, format!("refuse start=10.5 length={value}")),
        }
    }

    /// The wire rules that say nothing of the design under this stress. The monitor samples in
    /// mid-bit, so it may misread a character that the design reads well, and all that follows.
    pub(super) fn excused_rules(self) -> Vec<&'static str> {
        let is_repeated = matches!(self, Self::ErrorStart | Self::ErrorLength);
        let counts = |rule| is_repeated && rule == WireRule::IoContention;
        WIRE_RULES.iter().filter(|info| !counts(info.rule)).map(|info| info.id).collect()
    }

    /// Whether the faults go both ways at once, so that a range is the same on either side of 0.
    pub(super) fn is_mirrored(self) -> bool {
        self == Self::Jitter
    }
}

impl FromStr for Quantity {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        // The wire rules' names serve too.
        let name = text.trim().to_lowercase().replace("error-signal", "error");
        Self::ALL.iter().copied().find(|known| known.name() == name).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|known| known.name()).collect();
            format!("expected one of {}", names.join(", "))
        })
    }
}

/// What a design must bear: `NAME` for the standard's limits, `NAME=VALUE` or `NAME=LOW..HIGH`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Requirement {
    pub quantity: Quantity,
    demand: Demand,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Demand {
    Standard,
    /// From the nominal value to this one, and for an error of rate as far the other way.
    UpTo(f64),
    Between(Band),
}

impl Requirement {
    pub(super) fn band(self, scale: &Scale) -> anyhow::Result<Band> {
        let name = self.quantity.name();
        let [from, to] = match self.demand {
            Demand::Standard => scale.standard.ok_or_else(|| {
                anyhow::anyhow!("the standard has no limit for {name}: give one, as in {name}=0.2")
            })?,
            Demand::UpTo(value) if self.quantity == Quantity::Rate => [-value.abs(), value.abs()],
            Demand::UpTo(value) => [value.min(scale.nominal), value.max(scale.nominal)],
            Demand::Between(band) => band,
        };
        Ok(if self.quantity.is_mirrored() { [0.0, to.max(-from)] } else { [from, to] })
    }
}

impl FromStr for Requirement {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number = |text: &str| {
            let number = text.trim().trim_end_matches('%').parse().ok();
            number
                .filter(|number: &f64| number.is_finite())
                .ok_or(format!("expected a number, found `{text}`"))
        };
        let (name, value) =
            text.split_once('=').map_or((text, None), |(name, value)| (name, Some(value)));
        let demand = match value.map(|value| (value, value.split_once(".."))) {
            None => Demand::Standard,
            Some((value, None)) => Demand::UpTo(number(value)?),
            Some((_, Some((from, to)))) if number(from)? <= number(to)? => {
                Demand::Between([number(from)?, number(to)?])
            }
            Some(_) => return Err("expected a range that goes upwards".into()),
        };
        Ok(Self { quantity: name.parse()?, demand })
    }
}
