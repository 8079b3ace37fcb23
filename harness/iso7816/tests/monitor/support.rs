//! Plays a waveform to a monitor.

pub use ruim_iso7816::Side::{Card, Terminal};
pub use ruim_iso7816::{Convention, Event, Monitor, Observation, Rate, Side, Waveform};
use ruim_results::Finding;
use ruim_text::hex;

/// One etu at the default rate.
pub const ETU: u64 = 372;
/// What [`Talk::select`] exchanges.
pub const SELECT: &str = "A0A40000023F00 9F16";

pub fn bytes(text: &str) -> Vec<u8> {
    hex::parse(text).unwrap()
}

pub trait Talk {
    fn card(&mut self, text: &str) -> &mut Self;
    fn terminal(&mut self, text: &str) -> &mut Self;
    fn select(&mut self) -> &mut Self {
        self.terminal("A0A4000002").card("A4").terminal("3F00").card("9F16")
    }
    fn bad_parity(&mut self, side: Side, byte: u8) -> &mut Self;
}

impl Talk for Waveform {
    fn card(&mut self, text: &str) -> &mut Self {
        self.send(Card, &bytes(text))
    }

    fn terminal(&mut self, text: &str) -> &mut Self {
        self.send(Terminal, &bytes(text))
    }

    fn bad_parity(&mut self, side: Side, byte: u8) -> &mut Self {
        self.send_levels(side, self.convention.levels(byte) ^ 1 << 9)
    }
}

/// A card that has given this ATR.
pub fn answered(atr: &str) -> Waveform {
    let mut wave = Waveform::activated();
    wave.convention = Convention::from_ts(bytes(atr)[0]).unwrap_or_default();
    wave.card(atr);
    wave
}

/// A card that has agreed to `rate`.
pub fn negotiated(ts: u8, rate: Rate) -> Waveform {
    let mut wave = answered(&hex::upper(&[ts, 0x10, rate.code().unwrap()]));
    let pps = ruim_iso7816::Pps::new(0, rate.code()).encode();
    wave.send(Terminal, &pps).send(Card, &pps).rate = rate;
    wave
}

pub struct Seen {
    pub monitor: Monitor,
    pub observations: Vec<Observation>,
}

impl Seen {
    pub fn by(mut monitor: Monitor, events: &[(u64, Event)], end: u64) -> Self {
        events.iter().for_each(|&(cycle, event)| monitor.observe(cycle, event));
        monitor.finish(end);
        let observations = monitor.drain().collect();
        Self { monitor, observations }
    }

    pub fn drives(wave: &Waveform) -> Self {
        Self::by(Monitor::default(), &wave.drives(), wave.end())
    }

    pub fn line(wave: &Waveform) -> Self {
        Self::by(Monitor::default(), &wave.line(), wave.end())
    }

    pub fn findings(&self) -> impl Iterator<Item = &Finding> {
        self.observations.iter().filter_map(|seen| match seen {
            Observation::Finding(finding) => Some(&**finding),
            _ => None,
        })
    }

    /// Each error as `rule by culprit`.
    pub fn errors(&self) -> Vec<String> {
        let name = |finding: &Finding| match finding.culprit {
            Some(side) => format!("{} by {side:?}", finding.rule),
            None => finding.rule.clone(),
        };
        self.findings().filter(|finding| finding.is_error()).map(name).collect()
    }

    pub fn warnings(&self) -> Vec<&str> {
        self.findings()
            .filter(|finding| !finding.is_error())
            .map(|finding| &*finding.rule)
            .collect()
    }

    pub fn exchanges(&self) -> Vec<String> {
        let text = |seen: &Observation| match seen {
            Observation::Exchange(exchange) => {
                Some(format!("{} {}", exchange.command, exchange.response))
            }
            _ => None,
        };
        self.observations.iter().filter_map(text).collect()
    }

    pub fn fragments(&self) -> Vec<String> {
        let text = |seen: &Observation| match seen {
            Observation::Fragment { bytes, .. } => Some(hex::upper(bytes)),
            _ => None,
        };
        self.observations.iter().filter_map(text).collect()
    }

    #[track_caller]
    pub fn shows(&self, errors: &[&str], exchanges: &[&str]) -> &Self {
        let messages: Vec<&str> = self.findings().map(|finding| &*finding.message).collect();
        assert_eq!(self.errors(), errors, "{messages:#?}");
        assert_eq!(self.exchanges(), exchanges);
        self
    }
}

/// Drives and the bare line both show just these errors and exchanges.
#[track_caller]
pub fn shows(wave: &Waveform, errors: &[&str], exchanges: &[&str]) {
    Seen::drives(wave).shows(errors, exchanges);
    Seen::line(wave).shows(errors, exchanges);
}

/// A waveform drawn with `legal` passes, and with the value one clock away gives just `error`;
/// both decode to `exchanges`.
#[track_caller]
pub fn limit(
    error: &str,
    (legal, illegal): (u64, u64),
    exchanges: &[&str],
    draw: impl Fn(u64) -> Waveform,
) {
    assert_eq!(legal.abs_diff(illegal), 1);
    shows(&draw(legal), &[], exchanges);
    shows(&draw(illegal), &[error], exchanges);
}

pub fn least(clocks: u64) -> (u64, u64) {
    (clocks, clocks - 1)
}

pub fn most(clocks: u64) -> (u64, u64) {
    (clocks, clocks + 1)
}
