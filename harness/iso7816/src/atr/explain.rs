//! An ATR in words.

use super::{Atr, InterfaceByte, Kind, historical};
use crate::t1::Edc;
use crate::{Convention, Rate, trimmed};
use ruim_results::Field;
use ruim_text::hex;

/// The clock at which the default rate is 9,600 bit/s.
const USUAL_HZ: f64 = 3_571_200.0;

impl Atr {
    /// Each byte, the rates on offer, the timing and the historical bytes, a group each. Times
    /// are given at `clock_hz`, or else at 3.5712 MHz.
    pub fn explain(&self, clock_hz: Option<f64>) -> Vec<Field> {
        let hz = clock_hz.unwrap_or(USUAL_HZ);
        let groups = [
            Field::group("Bytes", self.explain_bytes()),
            Field::group("Rates", self.explain_rates(hz)),
            Field::group(format!("Timing at {}", megahertz(hz)), self.explain_timing(hz)),
            Field::group("Electrical", self.explain_electrical()),
            Field::group("Historical bytes", historical::explain(self.historical()).0),
        ];
        groups.into_iter().filter(|group| !group.fields.is_empty()).collect()
    }

    /// Each use of a value that the standard reserves or forbids, though the ATR can be read.
    pub fn reserved(&self) -> Vec<String> {
        let indicated: Vec<u8> = self.indicated().collect();
        let ta1 = self.rate_code();
        let uses = [
            (self.fi().is_none(), format!("the Fi code {:X} in TA1 is reserved", ta1 >> 4)),
            (self.di().is_none(), format!("the Di code {:X} in TA1 is reserved", ta1 & 15)),
            (self.wi() == 0, "WI 0 in TC2 is reserved".into()),
            (matches!(self.ifsc(), 0 | 255), format!("IFSC {} is reserved", self.ifsc())),
            (self.bwi() > 9, format!("BWI {} is reserved", self.bwi())),
            (indicated.first() == Some(&15), "T=15 is not allowed in TD1".into()),
            (
                !indicated.is_sorted(),
                "the TD bytes do not name their protocols in rising order".into(),
            ),
        ];
        uses.into_iter().filter_map(|(used, what)| used.then_some(what)).collect()
    }

    /// Oddities of the historical bytes, which ISO/IEC 7816-3 leaves free.
    pub fn notes(&self) -> Vec<String> {
        historical::explain(self.historical()).1.into_iter().collect()
    }

    fn explain_bytes(&self) -> Vec<Field> {
        let row = |name: &str, bytes: &[u8], meaning: &str| {
            Field::new(format!("{name} = {}", hex::spaced(bytes)), meaning)
        };
        let mut rows = Vec::new();
        if let Some(&ts) = self.bytes.first() {
            let meaning = match self.convention() {
                Some(Convention::Direct) => "direct convention",
                Some(Convention::Inverse) => "inverse convention",
                None if ts == 0x03 => "invalid; an inverse TS looks so to a direct receiver",
                None => "invalid",
            };
            rows.push(row("TS", &[ts], meaning));
        }
        if let Some(&t0) = self.bytes.get(1) {
            rows.push(row(
                "T0",
                &[t0],
                &format!("{}; {} historical bytes", follow(t0, 1), t0 & 15),
            ));
        }
        for (index, byte) in self.interface.iter().enumerate() {
            let name = format!("T{:?}{}", byte.kind, byte.group);
            rows.push(row(&name, &[byte.value], &self.meaning(index, byte)));
        }
        if !self.historical().is_empty() {
            rows.push(row("Historical", self.historical(), ""));
        }
        if let Some((sent, right)) = self.tck() {
            let verdict = if sent == right {
                "right".into()
            } else {
                format!("wrong, should be {right:02X}")
            };
            rows.push(row("TCK", &[sent], &verdict));
        }
        if let Some(surplus @ [_, ..]) = self.bytes.get(self.announced_length()..) {
            rows.push(row("Extra", surplus, "past the announced end"));
        }
        rows
    }

    fn meaning(&self, index: usize, byte: &InterfaceByte) -> String {
        let InterfaceByte { kind, group, protocol, value } = *byte;
        let is_first_of_its_kind = !self.interface[..index].iter().any(|earlier| {
            earlier.group > 2 && (earlier.kind, earlier.protocol) == (kind, protocol)
        });
        let or_reserved = |value: Option<String>| value.unwrap_or_else(|| "reserved".into());
        match (kind, group, protocol) {
            (Kind::D, ..) if value & 15 == 15 => {
                format!("T=15, global bytes; {}", follow(value, group + 1))
            }
            (Kind::D, ..) => format!("T={}; {}", value & 15, follow(value, group + 1)),
            (Kind::A, 1, _) => format!(
                "Fi {}, Di {}, highest clock {}",
                or_reserved(self.fi().map(|fi| fi.to_string())),
                or_reserved(self.di().map(|di| di.to_string())),
                or_reserved(self.max_hz().map(|hz| megahertz(hz.into()))),
            ),
            (Kind::B, 1, _) if value & 0x1F == 0 => "no programming voltage (obsolete)".into(),
            (Kind::B, 1, _) => format!("programming voltage {} V (obsolete)", value & 0x1F),
            (Kind::B, 2, _) => {
                format!("programming voltage {} V (obsolete)", f64::from(value) / 10.0)
            }
            (Kind::C, 1, _) if value == 255 => "N is 255: the least guard time".into(),
            (Kind::C, 1, _) => format!("extra guard time N is {value}"),
            (Kind::A, 2, _) => format!(
                "specific mode, T={}, {}, {}",
                value & 15,
                if value & 0x10 == 0 { "at the rate of TA1" } else { "at an implicit rate" },
                if self.can_change_mode() { "can change on a warm reset" } else { "cannot change" },
            ),
            (Kind::C, 2, _) if value == 0 => "WI is 0, which is reserved".into(),
            (Kind::C, 2, _) => format!("WI is {value}"),
            _ if !is_first_of_its_kind => format!("not defined for T={protocol}"),
            (Kind::A, _, 1) => format!("IFSC is {value}"),
            (Kind::B, _, 1) => format!("BWI is {}, CWI is {}", self.bwi(), self.cwi()),
            (Kind::C, _, 1) => format!("blocks end in {}", self.edc_name()),
            (Kind::A, _, 15) => {
                format!(
                    "{}; {}",
                    self.class_names(),
                    self.clock_stop().unwrap_or_default().describe()
                )
            }
            (Kind::B, _, 15) if value == 0 => "contact C6 is not used".into(),
            (Kind::B, _, 15) if value & 0x80 == 0 => "standard use of contact C6".into(),
            (Kind::B, _, 15) => "proprietary use of contact C6, or features of a UICC".into(),
            _ => format!("not defined for T={protocol}"),
        }
    }

    fn explain_rates(&self, hz: f64) -> Vec<Field> {
        let describe = |rate: Rate, highest: Option<u32>| {
            let clocks = rate.clocks_per_etu();
            let at = |hz: f64| format!("{:.0} bit/s at {}", hz / clocks, megahertz(hz));
            let best = highest.map(|hz| format!(", {}", at(hz.into()))).unwrap_or_default();
            format!("{rate}, {} clocks per etu, {}{best}", trimmed(clocks), at(hz))
        };
        let mut rows = vec![Field::new("default", describe(Rate::DEFAULT, None))];
        let Some(offer) = self.rate().filter(|&offer| offer != Rate::DEFAULT) else { return rows };
        if self.is_specific() {
            let name =
                if self.initial_rate().is_some() { "after the ATR" } else { "in TA1, not applied" };
            rows.push(Field::new(name, describe(offer, self.max_hz())));
        } else {
            let mut offers: Vec<Rate> = Rate::all()
                .filter(|rate| rate.f == offer.f && rate.d <= offer.d)
                .filter(|rate| {
                    *rate == offer || rate.clocks_per_etu() < Rate::DEFAULT.clocks_per_etu()
                })
                .collect();
            offers.sort();
            rows.extend(
                offers.into_iter().map(|rate| Field::new("by PPS", describe(rate, self.max_hz()))),
            );
        }
        rows
    }

    fn explain_timing(&self, hz: f64) -> Vec<Field> {
        let rate = self.initial_rate().unwrap_or(Rate::DEFAULT);
        let time = |clocks: f64| {
            let (etus, milliseconds) = (clocks / rate.clocks_per_etu(), 1000.0 * clocks / hz);
            format!(
                "{} etu at {rate}, {} clocks, {} ms",
                trimmed(etus),
                trimmed(clocks),
                trimmed(milliseconds)
            )
        };
        let mut rows = Vec::new();
        for protocol in self.protocols().into_iter().filter(|&protocol| protocol < 2) {
            let mut row =
                |name, value| rows.push(Field::new(format!("T={protocol} {name}"), value));
            row("guard time of the terminal", time(self.terminal_guard(protocol, rate)));
            if protocol == 0 {
                row("waiting time", time(self.work_wait() as f64));
            } else {
                row("character waiting time", time(rate.clocks(self.cwt_etus()) as f64));
                row("block waiting time", time(self.bwt(rate) as f64));
                row(
                    "blocks",
                    format!("up to {} bytes to the card, with {}", self.ifsc(), self.edc_name()),
                );
            }
        }
        rows
    }

    fn explain_electrical(&self) -> Vec<Field> {
        let unsaid = if self.classes().is_none() { " (the ATR does not say)" } else { "" };
        vec![
            Field::new("supply", format!("{}{unsaid}", self.class_names())),
            Field::new(
                "clock stop",
                format!("{}{unsaid}", self.clock_stop().unwrap_or_default().describe()),
            ),
        ]
    }

    fn class_names(&self) -> String {
        let classes = self.classes().unwrap_or(1);
        let names = ["A (5 V)", "B (3 V)", "C (1.8 V)"].into_iter().enumerate();
        let names: Vec<&str> =
            names.filter(|(bit, _)| classes >> bit & 1 == 1).map(|(_, name)| name).collect();
        if names.is_empty() { "no class".into() } else { format!("class {}", names.join(", ")) }
    }

    fn edc_name(&self) -> &'static str {
        if self.edc() == Edc::Crc { "a CRC" } else { "an LRC" }
    }
}

/// Which bytes of `group` an indicator announces.
fn follow(indicator: u8, group: usize) -> String {
    let flagged = "ABCD".chars().enumerate().filter(|(bit, _)| indicator & 0x10 << bit != 0);
    let names: Vec<String> = flagged.map(|(_, kind)| format!("T{kind}{group}")).collect();
    match names.len() {
        0 => "no interface byte follows".into(),
        1 => format!("{} follows", names[0]),
        _ => format!("{} follow", names.join(", ")),
    }
}

fn megahertz(hz: f64) -> String {
    format!("{} MHz", (hz / 100.0).round() / 10_000.0)
}
