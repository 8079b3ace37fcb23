//! How short a pulse must be to be taken for a probe's noise.

use crate::fit::Start;
use crate::options::Settings;
use crate::source::{Layout, Maker};

/// Under half the shortest bit that ISO/IEC 7816-3 allows: 372/64 clocks at 5 MHz, or 1.16 µs.
const GLITCH_S: f64 = 500e-9;
/// The same as a share of a bit of the ATR, for a clock that is faster than any card's.
const SHARE_OF_ATR_BIT: f64 = 1.0 / 148.0;
/// Just under the shortest phase of CLK at 5 MHz.
const CLOCK_GLITCH_S: f64 = 75e-9;
/// A pulse of one sample is no bit that could be read.
const GLITCH_SAMPLES: f64 = 1.5;
/// Edges on a finer grid than this are a simulator's.
const SHORTEST_SAMPLE_S: f64 = 1.9e-9;

/// Pulses shorter than these, in ticks, are noise. With 0, none is.
#[derive(Clone, Copy, Default)]
pub struct Glitch {
    /// On I/O, RST and VCC.
    pub width: f64,
    pub on_clock: f64,
    is_given: bool,
}

impl Glitch {
    /// As far as can be told before any edge is seen.
    pub fn at_most(layout: &Layout, settings: &Settings) -> Self {
        let sample = GLITCH_SAMPLES * layout.sample.unwrap_or(0.0);
        let [width, on_clock] = match settings.glitch_s {
            Some(given) => [given / layout.tick; 2],
            None if layout.maker == Maker::Simulator => [0.0; 2],
            None => [GLITCH_S, CLOCK_GLITCH_S].map(|seconds| sample.max(seconds / layout.tick)),
        };
        Self { width, on_clock, is_given: settings.glitch_s.is_some() }
    }

    /// Narrowed, if need be, to well under a bit of the traffic.
    pub fn under(self, traffic: Option<Start>, layout: &Layout) -> Self {
        let Some(Start { fit, is_atr }) = traffic.filter(|_| !self.is_given) else { return self };
        let sample = GLITCH_SAMPLES * layout.sample.unwrap_or(0.0);
        let most = if is_atr { sample.max(SHARE_OF_ATR_BIT * fit.etu) } else { f64::INFINITY };
        Self { width: self.width.min(most).min(fit.etu / 3.0), ..self }
    }

    /// None at all, if a file of unknown origin shows no sign of having been sampled.
    pub fn if_sampled(self, layout: &Layout, inferred_period: Option<f64>) -> Self {
        let is_sampled =
            inferred_period.is_some_and(|period| period * layout.tick >= SHORTEST_SAMPLE_S);
        if self.is_given || layout.maker != Maker::Unknown || is_sampled {
            self
        } else {
            Self::default()
        }
    }
}
