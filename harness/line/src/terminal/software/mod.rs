//! A transceiver in software: activation, reset, clock stop and deactivation (ISO/IEC 7816-3
//! clause 6) here, and characters in `character`.

mod character;

use super::{Anomaly, Event, Line, Stop, Transceiver};
use crate::Received;
use crate::injector::kind;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;
use std::collections::VecDeque;

const RESET_LOW_CLOCKS: u64 = 400;
const CLOCK_STOP_NS: u64 = 1_000_000;

/// The contacts, as the terminal sees them. Time is the count of CLK's rising edges.
pub trait Wire {
    type Error: From<Stop>;

    fn cycle(&self) -> u64;

    fn set_vcc(&mut self, on: bool);

    fn set_rst(&mut self, high: bool);

    /// Pulls I/O low, or lets go.
    fn pull_io(&mut self, low: bool);

    fn start_clock(&mut self);

    /// Stops CLK at a level, and lets so much time pass.
    fn stop_clock(&mut self, high: bool, nanoseconds: u64);

    /// Takes the oldest change of the card's drive on I/O, and runs CLK up to cycle `until` to wait
    /// for one.
    fn next_edge(&mut self, until: u64) -> Result<Option<Edge>, Self::Error>;

    /// Hands an event to whoever watches.
    fn publish(&mut self, event: Event);
}

/// The card pulled I/O low, or let go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edge {
    pub cycle: u64,
    pub low: bool,
}

impl Edge {
    pub fn new(cycle: u64, low: bool) -> Self {
        Self { cycle, low }
    }
}

/// Works the contacts itself, edge by edge, so it can inject every fault.
pub struct Software<W> {
    wire: W,
    powered: bool,
    /// The card's edges that no character has accounted for yet.
    edges: VecDeque<Edge>,
    card_pulls_low: bool,
    jitter: ChaCha8Rng,
}

impl<W: Wire> Software<W> {
    /// `seed` decides injected jitter.
    pub fn new(wire: W, seed: u64) -> Self {
        Self {
            wire,
            powered: false,
            edges: VecDeque::new(),
            card_pulls_low: false,
            jitter: ChaCha8Rng::seed_from_u64(seed),
        }
    }

    pub fn wire(&self) -> &W {
        &self.wire
    }

    pub fn wire_mut(&mut self) -> &mut W {
        &mut self.wire
    }

    /// Holds I/O low between two cycles.
    pub fn pull_low(&mut self, from: u64, until: u64) -> Result<(), W::Error> {
        self.run_until(from)?;
        self.wire.pull_io(true);
        self.run_until(until)?;
        self.wire.pull_io(false);
        Ok(())
    }

    /// Queues the card's next edge, and returns whether one came by that cycle.
    #[inline]
    fn await_edge(&mut self, until: u64) -> Result<bool, W::Error> {
        let Some(edge) = self.wire.next_edge(until)? else { return Ok(false) };
        self.card_pulls_low = edge.low;
        self.edges.push_back(edge);
        Ok(true)
    }

    fn set_rst(&mut self, high: bool) -> Result<(), W::Error> {
        self.wire.set_rst(high);
        self.run_until(0)?;
        self.edges.clear();
        Ok(())
    }

    fn set_vcc(&mut self, on: bool) {
        self.powered = on;
        self.wire.set_vcc(on);
    }
}

impl<W: Wire> Transceiver for Software<W> {
    type Error = W::Error;

    fn cycle(&self) -> u64 {
        self.wire.cycle()
    }

    #[inline]
    fn run_until(&mut self, cycle: u64) -> Result<(), W::Error> {
        while self.await_edge(cycle)? {}
        Ok(())
    }

    fn reset(&mut self, line: &mut Line, warm: bool) -> Result<(), W::Error> {
        let low = line.injector.inject(1, 0, kind!(ResetLow { clocks } => clocks));
        if warm && self.powered {
            self.set_rst(false)?;
        } else {
            self.deactivate()?;
            self.set_vcc(true);
            if line.injector.inject(1, 0, kind!(Order => ())).is_some() {
                self.set_rst(true)?;
                self.set_rst(false)?;
            }
            self.wire.start_clock();
        }
        self.run_until(self.cycle() + low.unwrap_or(RESET_LOW_CLOCKS))?;
        self.set_rst(true)
    }

    fn hold_in_reset(&mut self) -> Result<(), W::Error> {
        self.set_rst(false)
    }

    fn deactivate(&mut self) -> Result<(), W::Error> {
        if self.powered {
            self.set_rst(false)?;
            self.run_until(self.cycle() + 4)?;
            self.wire.stop_clock(false, 1000);
            self.set_vcc(false);
        }
        Ok(())
    }

    fn pause_clock(&mut self, high: bool) -> Result<(), W::Error> {
        self.wire.stop_clock(high, CLOCK_STOP_NS);
        self.wire.start_clock();
        Ok(())
    }

    fn send(&mut self, line: &mut Line, byte: u8, start: u64) -> Result<(), W::Error> {
        self.send_character(line, byte, start)
    }

    fn receive(&mut self, line: &mut Line, wait: u64) -> Result<Option<Received>, W::Error> {
        self.receive_character(line, wait)
    }

    fn report_stray(&mut self) -> Result<(), W::Error> {
        if let Some(&Edge { cycle, .. }) = self.edges.iter().find(|edge| edge.low) {
            let message = "the card pulled I/O low when nothing was due from it".into();
            self.publish(Event::Anomaly { kind: Anomaly::StrayCharacter, cycle, message });
        }
        self.edges.clear();
        Ok(())
    }

    fn publish(&mut self, event: Event) {
        self.wire.publish(event);
    }
}
