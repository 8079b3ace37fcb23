//! The answer to reset (ISO/IEC 7816-3, clause 8).

mod explain;
mod historical;

use crate::t1::Edc;
use crate::{Convention, Rate, Rule, xor};

/// The most bytes that an ATR may have, TS included.
pub const MAX_LENGTH: usize = 33;

/// The levels at which a card lets its clock stop.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ClockStop {
    #[default]
    Never,
    Low,
    High,
    Either,
}

impl ClockStop {
    pub fn allows(self, high: bool) -> bool {
        self == Self::Either || self == if high { Self::High } else { Self::Low }
    }

    pub(crate) fn describe(self) -> &'static str {
        match self {
            Self::Never => "no clock stop",
            Self::Low => "a stop only with CLK low",
            Self::High => "a stop only with CLK high",
            Self::Either => "a stop at either level",
        }
    }
}

/// The four kinds of interface byte, in the order in which they are sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    A,
    B,
    C,
    D,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct InterfaceByte {
    kind: Kind,
    /// The i of TAi, from 1.
    group: usize,
    /// The T of the TD before this group; 0 in the first group.
    protocol: u8,
    value: u8,
}

/// An ATR, sound or not. Whatever it does not say has the standard's default.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Atr {
    bytes: Vec<u8>,
    interface: Vec<InterfaceByte>,
    /// Where the historical bytes start, as far as the bytes at hand tell.
    historical_at: usize,
}

impl Atr {
    /// Reads any bytes at all, such as the start of an ATR; [`faults`](Self::faults) judges them.
    pub fn parse(bytes: &[u8]) -> Self {
        let mut interface = Vec::new();
        let (mut at, mut group, mut protocol) = (2, 1, 0);
        let mut indicator = bytes.get(1).copied();
        while let Some(flags) = indicator.take() {
            for kind in [Kind::A, Kind::B, Kind::C, Kind::D] {
                if flags & 0x10 << kind as u8 == 0 {
                    continue;
                }
                if let Some(&value) = bytes.get(at) {
                    interface.push(InterfaceByte { kind, group, protocol, value });
                    if kind == Kind::D {
                        (indicator, protocol) = (Some(value), value & 15);
                    }
                }
                at += 1;
            }
            group += 1;
        }
        Self { bytes: bytes.into(), interface, historical_at: at }
    }

    /// The fewest bytes that must still follow `prefix`; 0 once the ATR is whole.
    pub fn due(prefix: &[u8]) -> usize {
        Self::parse(prefix).announced_length().saturating_sub(prefix.len())
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The length that T0 and the TD bytes call for, TS and TCK included.
    pub fn announced_length(&self) -> usize {
        self.historical_end() + usize::from(self.has_tck())
    }

    /// Whether a TCK is due: some TD names a T other than 0.
    pub fn has_tck(&self) -> bool {
        self.indicated().any(|t| t != 0)
    }

    /// The rules that these bytes break, each with what is wrong.
    pub fn faults(&self) -> Vec<(Rule, String)> {
        let mut faults = Vec::new();
        if let (Some(ts), None) = (self.bytes.first(), self.convention()) {
            faults.push((Rule::AtrTs, format!("TS is {ts:02X}, not 3B or 3F")));
        }
        let (length, announced) = (self.bytes.len(), self.announced_length());
        let bytes = |count| format!("{count} byte{}", if count == 1 { "" } else { "s" });
        let wrong_length = if announced > MAX_LENGTH {
            Some(format!("announces {announced} bytes or more; the limit is {MAX_LENGTH}"))
        } else if length > announced {
            Some(format!("has {} more than the {announced} announced", bytes(length - announced)))
        } else if length + 1 == announced && self.has_tck() {
            Some(format!("ends 1 byte short of the {announced} announced, where TCK is due"))
        } else if length < announced {
            Some(format!("ends {} short of the {announced} announced", bytes(announced - length)))
        } else {
            None
        };
        faults.extend(wrong_length.map(|what| (Rule::AtrLength, format!("the ATR {what}"))));
        if let Some((sent, right)) = self.tck().filter(|(sent, right)| sent != right) {
            faults.push((Rule::AtrTck, format!("TCK is {sent:02X}, but should be {right:02X}")));
        }
        faults
    }

    /// `None` if TS is neither 3B nor 3F.
    pub fn convention(&self) -> Option<Convention> {
        Convention::from_ts(*self.bytes.first()?)
    }

    pub fn historical(&self) -> &[u8] {
        let end = self.historical_end().min(self.bytes.len());
        &self.bytes[self.historical_at.min(end)..end]
    }

    /// The protocols on offer, the default one first. T=15 is not a protocol.
    pub fn protocols(&self) -> Vec<u8> {
        let mut protocols = Vec::new();
        for t in self.indicated() {
            if t != 15 && !protocols.contains(&t) {
                protocols.push(t);
            }
        }
        if protocols.is_empty() { vec![0] } else { protocols }
    }

    pub fn ta1(&self) -> Option<u8> {
        self.global(Kind::A, 1)
    }

    /// `None` for a reserved code.
    pub fn fi(&self) -> Option<u16> {
        Rate::f_of(self.rate_code())
    }

    /// `None` for a reserved code.
    pub fn di(&self) -> Option<u8> {
        Rate::d_of(self.rate_code())
    }

    /// The rate that TA1 offers; `None` for a reserved code.
    pub fn rate(&self) -> Option<Rate> {
        Rate::from_code(self.rate_code())
    }

    /// Whether a PPS may ask for `rate`: F from 372 to Fi, and D from 1 to Di.
    pub fn offers(&self, rate: Rate) -> bool {
        rate.f <= self.fi().unwrap_or(Rate::DEFAULT.f) && rate.d <= self.di().unwrap_or(1)
    }

    /// The highest clock frequency once the ATR is over; `None` for a reserved code.
    pub fn max_hz(&self) -> Option<u32> {
        Rate::max_hz_of(self.rate_code())
    }

    /// N, the extra guard time, from TC1.
    pub fn n(&self) -> u8 {
        self.global(Kind::C, 1).unwrap_or(0)
    }

    /// The least time from any start edge to the terminal's next, in clocks: 12 etu and N more.
    pub fn terminal_guard(&self, protocol: u8, rate: Rate) -> f64 {
        let etu = rate.clocks_per_etu();
        match self.n() {
            255 if protocol == 1 => 11.0 * etu,
            255 => 12.0 * etu,
            n => {
                let unit = self.rate().filter(|_| self.indicated().any(|t| t == 15));
                12.0 * etu + f64::from(n) * unit.map_or(etu, Rate::clocks_per_etu)
            }
        }
    }

    /// Whether TA2 puts the card in specific mode, in which there is no PPS.
    pub fn is_specific(&self) -> bool {
        self.global(Kind::A, 2).is_some()
    }

    /// Whether a card in specific mode can leave it on a warm reset.
    pub fn can_change_mode(&self) -> bool {
        self.global(Kind::A, 2).is_some_and(|ta2| ta2 & 0x80 == 0)
    }

    /// The protocol in force straight after the ATR: TA2's, or else the first on offer.
    pub fn initial_protocol(&self) -> u8 {
        self.global(Kind::A, 2).map_or_else(|| self.protocols()[0], |ta2| ta2 & 15)
    }

    /// The rate in force straight after the ATR. `None` in specific mode if the values are
    /// implicit or reserved.
    pub fn initial_rate(&self) -> Option<Rate> {
        match self.global(Kind::A, 2) {
            None => Some(Rate::DEFAULT),
            Some(ta2) => self.rate().filter(|_| ta2 & 0x10 == 0),
        }
    }

    /// Those of T=0 and T=1 that can be taken into use after this ATR.
    pub fn usable_protocols(&self) -> Vec<u8> {
        let offered =
            if self.is_specific() { vec![self.initial_protocol()] } else { self.protocols() };
        offered.into_iter().filter(|&protocol| protocol <= 1).collect()
    }

    /// The rates at which the card is bound to work: the one after the ATR, and TA1's.
    pub fn binding_rates(&self) -> Vec<Rate> {
        let own = self.rate().filter(|own| !self.is_specific() && *own != Rate::DEFAULT);
        [self.initial_rate().unwrap_or_default()].into_iter().chain(own).collect()
    }

    /// WI of T=0, from TC2. Zero is reserved.
    pub fn wi(&self) -> u8 {
        self.global(Kind::C, 2).unwrap_or(DEFAULT_WI)
    }

    /// The waiting time of T=0 in clocks, 960 × WI × Fi, with the default for a reserved value.
    pub fn work_wait(&self) -> u64 {
        let wi = if self.wi() == 0 { DEFAULT_WI } else { self.wi() };
        960 * u64::from(wi) * u64::from(self.fi().unwrap_or(Rate::DEFAULT.f))
    }

    /// The longest information field that the card takes under T=1.
    pub fn ifsc(&self) -> u8 {
        self.first_for(1, Kind::A).unwrap_or(crate::t1::DEFAULT_IFS)
    }

    pub fn bwi(&self) -> u8 {
        self.first_for(1, Kind::B).map_or(4, |tb| tb >> 4)
    }

    pub fn cwi(&self) -> u8 {
        self.first_for(1, Kind::B).map_or(13, |tb| tb & 15)
    }

    /// The character waiting time of T=1 in etu: 11 + 2^CWI.
    pub fn cwt_etus(&self) -> u64 {
        11 + (1 << self.cwi())
    }

    /// The block waiting time of T=1 in clocks: 11 etu + 2^BWI × 960 × 372 clocks.
    pub fn bwt(&self, rate: Rate) -> u64 {
        rate.clocks(11) + self.bwt_beyond_character()
    }

    pub(crate) fn bwt_beyond_character(&self) -> u64 {
        (960 * u64::from(Rate::DEFAULT.f)) << self.bwi()
    }

    pub fn edc(&self) -> Edc {
        if self.first_for(1, Kind::C).is_some_and(|tc| tc & 1 == 1) { Edc::Crc } else { Edc::Lrc }
    }

    /// What the first TA for T=15 says of clock stop. `None` without that byte: a card of class
    /// A0 then says it in a directory's response instead.
    pub fn clock_stop(&self) -> Option<ClockStop> {
        let levels = [ClockStop::Never, ClockStop::Low, ClockStop::High, ClockStop::Either];
        self.first_for(15, Kind::A).map(|ta| levels[usize::from(ta >> 6)])
    }

    /// The supply classes in the first TA for T=15: bit 0 is A, bit 1 is B and bit 2 is C.
    pub fn classes(&self) -> Option<u8> {
        self.first_for(15, Kind::A).map(|ta| ta & 0x3F)
    }

    /// Whether TB1 or TB2 asks for a programming voltage.
    pub fn asks_for_vpp(&self) -> bool {
        self.global(Kind::B, 1).is_some_and(|tb1| tb1 & 0x1F != 0)
            || self.global(Kind::B, 2).is_some()
    }

    fn rate_code(&self) -> u8 {
        self.ta1().unwrap_or(0x11)
    }

    fn historical_end(&self) -> usize {
        self.historical_at + self.bytes.get(1).map_or(0, |t0| usize::from(t0 & 15))
    }

    /// TCK as sent and as it should be, if it is due and there.
    fn tck(&self) -> Option<(u8, u8)> {
        let at = self.historical_end();
        let sent = self.bytes.get(at).filter(|_| self.has_tck())?;
        Some((*sent, xor(&self.bytes[1..at])))
    }

    /// The T of each TD byte.
    fn indicated(&self) -> impl Iterator<Item = u8> {
        self.interface.iter().filter(|byte| byte.kind == Kind::D).map(|byte| byte.value & 15)
    }

    fn global(&self, kind: Kind, group: usize) -> Option<u8> {
        let mut bytes = self.interface.iter();
        bytes.find(|byte| byte.kind == kind && byte.group == group).map(|byte| byte.value)
    }

    fn first_for(&self, protocol: u8, kind: Kind) -> Option<u8> {
        let mut bytes = self.interface.iter().filter(|byte| byte.group > 2);
        bytes.find(|byte| byte.kind == kind && byte.protocol == protocol).map(|byte| byte.value)
    }
}

const DEFAULT_WI: u8 = 10;

#[cfg(test)]
mod tests {
    use super::*;
    use ruim_text::hex;

    fn atr(text: &str) -> Atr {
        Atr::parse(&hex::parse(text).unwrap())
    }

    fn broken(text: &str) -> Vec<Rule> {
        atr(text).faults().into_iter().map(|(rule, _)| rule).collect()
    }

    #[test]
    fn every_prefix_is_short_and_every_extension_long() {
        for text in ["3B00", "3B1094", "3B9695801FC3D007830254005D", "3B808001 01"] {
            let bytes = hex::parse(text).unwrap();
            assert_eq!((Atr::due(&bytes), broken(text)), (0, vec![]));
            for length in 0..bytes.len() {
                assert!((1..=bytes.len() - length).contains(&Atr::due(&bytes[..length])));
                assert_eq!(broken(&hex::upper(&bytes[..length])), [Rule::AtrLength]);
            }
            assert_eq!(broken(&format!("{text} FF")), [Rule::AtrLength]);
        }
    }

    #[test]
    fn length_and_check_byte_are_judged_apart() {
        assert_eq!(broken("3B 84 80 01 01 11 20 03 36 90 00"), [Rule::AtrLength]);
        assert_eq!(broken("3B 86 80 01 06 75 77 81 02 8F 00"), [Rule::AtrTck]);
        assert_eq!(broken(&format!("3B{}", "F0".repeat(40))), [Rule::AtrLength]);
        assert_eq!(broken("3C 00"), [Rule::AtrTs]);
    }

    #[test]
    fn thirty_three_bytes_are_the_most() {
        let long = |groups| format!("3B 8F {} 00 {}", "80".repeat(groups), "41".repeat(15));
        assert_eq!((broken(&long(15)), broken(&long(16))), (vec![], vec![Rule::AtrLength]));
    }

    #[test]
    fn parameters_belong_to_the_protocol_named_before_them() {
        let t1 = atr("3B D0 18 FF 81 F1 FE 45 01 1F C3 21");
        assert_eq!((t1.ifsc(), t1.bwi(), t1.cwi(), t1.edc()), (254, 4, 5, Edc::Crc));
        assert_eq!((t1.protocols(), t1.clock_stop()), (vec![1], Some(ClockStop::Either)));
        assert_eq!((t1.cwt_etus(), t1.bwt(Rate::DEFAULT)), (43, 5_718_012));
        assert_eq!(t1.terminal_guard(1, Rate::DEFAULT), 4092.0);
        assert_eq!(atr("3B 80 40 20").work_wait(), 960 * 32 * 372);
    }

    #[test]
    fn with_t15_the_extra_guard_time_counts_in_fi_over_di() {
        assert_eq!(atr("3B 50 94 02").terminal_guard(0, Rate::DEFAULT), 14.0 * 372.0);
        assert_eq!(atr("3B D0 94 02 80 0F C9").terminal_guard(0, Rate::DEFAULT), 4464.0 + 128.0);
    }

    #[test]
    fn specific_mode_applies_ta1_at_once_unless_implicit() {
        assert_eq!(atr("3B 90 94 10 00").initial_rate(), Rate::new(512, 8));
        assert_eq!(atr("3B 90 94 10 10").initial_rate(), None);
        assert_eq!(atr("3B 10 94").initial_rate(), Some(Rate::DEFAULT));
    }
}
