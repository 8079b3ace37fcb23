//! The terminal. It touches nothing but the contacts, and shares no state with the monitor.

mod character;
mod contacts;
mod injector;
mod negotiation;
mod t0;
mod t1;

pub use injector::Injector;

use crate::rig::Rig;
use crate::target::Halt;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;
use ruim_iso7816::{Atr, Convention, Rate, Side};
use ruim_results::Exchange;

/// A rate, with its divisions done once.
#[derive(Clone, Copy)]
struct Timing {
    rate: Rate,
    /// The clocks in each number of half etus, up to 13 etu, rounded up.
    halves: [u64; 27],
}

impl Timing {
    fn new(rate: Rate) -> Self {
        Self { rate, halves: std::array::from_fn(|halves| rate.tenths(5 * halves as u64)) }
    }

    fn etus(&self, etus: usize) -> u64 {
        self.halves[2 * etus]
    }

    /// The nearest whole number of clocks, for a fault's own times.
    fn fraction(&self, etus: f64) -> u64 {
        (etus * self.rate.clocks_per_etu()).round() as u64
    }
}

/// The latest character on the line.
#[derive(Clone, Copy)]
struct Latest {
    start: u64,
    side: Side,
    rate: Rate,
}

pub struct Terminal {
    pub rig: Rig,
    pub injector: Injector,
    atr: Atr,
    convention: Convention,
    protocol: u8,
    timing: Timing,
    /// Whether bad characters are refused and refused ones repeated.
    error_signal: bool,
    /// Clocks from the start of the terminal's own character, and of the card's, to its next.
    guard: u64,
    turnaround: u64,
    /// No character starts before this cycle, unless a fault says so.
    not_before: u64,
    latest: Option<Latest>,
    /// The start of the present line's first character.
    first_start: Option<u64>,
    /// Whether the card has begun to answer the present command.
    answering: bool,
    t1: t1::Link,
    jitter: ChaCha8Rng,
}

impl Terminal {
    pub fn new(rig: Rig, seed: u64) -> Self {
        let atr = Atr::parse(&[Convention::Direct.ts(), 0]);
        Self {
            rig,
            injector: Injector::default(),
            t1: t1::Link::new(&atr),
            atr,
            convention: Convention::Direct,
            protocol: 0,
            timing: Timing::new(Rate::DEFAULT),
            error_signal: false,
            guard: 0,
            turnaround: 0,
            not_before: 0,
            latest: None,
            first_start: None,
            answering: false,
            jitter: ChaCha8Rng::seed_from_u64(seed),
        }
    }

    pub fn link(&self) -> (Rate, Convention, u8) {
        (self.timing.rate, self.convention, self.protocol)
    }

    pub fn transmit(&mut self, command: &[u8]) -> Result<Exchange, Halt> {
        self.first_start = None;
        let (command, response) = match self.protocol {
            0 => self.t0_exchange(command)?,
            1 => (command.to_vec(), self.t1_exchange(command)?),
            other => {
                return Err(Halt::NoResponse(format!(
                    "the card speaks T={other}, and the terminal does not"
                )));
            }
        };
        let end = self.latest_start() + self.timing.etus(10);
        self.end_exchange()?;
        let (cycle, cycles) = (self.first_start, self.first_start.map(|start| end - start));
        Ok(Exchange {
            command: command.into(),
            response: response.into(),
            cycle,
            cycles,
            ..Exchange::default()
        })
    }

    /// Takes a protocol and a rate into use.
    fn select(&mut self, protocol: u8, rate: Rate) {
        // A gap that spans a change of rate is long enough by either.
        let earlier = self.latest.map_or(rate, |latest| latest.rate);
        let guard = |rate| self.atr.terminal_guard(protocol, rate).ceil() as u64;
        let turn = |rate: Rate| {
            rate.clocks(if protocol == 1 { ruim_iso7816::t1::BGT_ETUS } else { 16 })
                .max(guard(rate))
        };
        (self.guard, self.turnaround) = (guard(rate), turn(rate));
        self.not_before = self.latest.map_or(0, |latest| latest.start + turn(earlier));
        (self.protocol, self.timing, self.error_signal) =
            (protocol, Timing::new(rate), protocol == 0);
    }

    fn latest_start(&self) -> u64 {
        self.latest.map_or(self.rig.cycle(), |latest| latest.start)
    }

    /// Lets the last character's guard time pass, by when the UART must be empty.
    fn end_exchange(&mut self) -> Result<(), Halt> {
        self.answering = false;
        self.pass_guard_time()?;
        let cycle = self.rig.cycle();
        if let Some(uart) = &mut self.rig.uart {
            uart.check_empty(cycle, &mut self.rig.tally);
        }
        Ok(())
    }

    pub fn pass_guard_time(&mut self) -> Result<(), Halt> {
        self.rig.run_until(self.latest.map_or(0, |latest| latest.start + latest.rate.clocks(12)))
    }
}

/// How long the terminal really waits: past the limit, so that a card which is only a little late
/// is measured and the test goes on.
fn with_grace(limit: u64) -> u64 {
    limit + limit / 8
}
