//! The driver of a CAVE accelerator that has ruim's registers.

use crate::checks::Check;
use crate::halt::Halt;
use crate::processor::Port;
use crate::registers::cave::{self, DONE, FIXED_LATENCY, ROUNDS8, START, STATE, ZEROIZE};
use crate::registers::{CAVE_CTRL, CAVE_IRQ_ENABLE, CAVE_STATUS, UART_IRQ_ENABLE};
use ruim_cave::{CaveEngine, EngineFault, Rounds, State};

/// Over twenty times the slowest run of our core, to leave room for a user's.
const MOST_CLOCKS: u64 = 200_000;

/// One run of the CAVE core alone.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CaveRun {
    pub state: State,
    pub rounds: Rounds,
    pub fixed_latency: bool,
}

/// One run on the accelerator, with the UART's interrupts masked meanwhile.
pub async fn run(port: &Port, run: CaveRun) -> Result<State, Halt> {
    let uart_interrupts = port.read(UART_IRQ_ENABLE).await?;
    port.write(UART_IRQ_ENABLE, 0).await?;
    for (address, word) in STATE.into_iter().zip(cave::words(run.state)) {
        port.write(address, word).await?;
    }
    let rounds = if run.rounds == Rounds::Eight { ROUNDS8 } else { 0 };
    port.write(CAVE_CTRL, START | rounds | if run.fixed_latency { FIXED_LATENCY } else { 0 })
        .await?;
    port.write(CAVE_IRQ_ENABLE, 1).await?;

    let deadline = port.cycle() + MOST_CLOCKS;
    port.interrupt(deadline).await;
    let status = port.read(CAVE_STATUS).await?;
    if port.cycle() > deadline {
        let message = format!(
            "no interrupt within {MOST_CLOCKS} clocks of the start; CAVE_STATUS is {status:X}"
        );
        return Err(Check::CaveLatency.halt(message));
    }
    if status != DONE {
        return Err(Check::CaveLatency
            .halt(format!("an interrupt came with CAVE_STATUS {status:X}, not {DONE:X}")));
    }
    port.write(CAVE_STATUS, DONE).await?;

    let mut words = [0; 6];
    for (address, word) in STATE.into_iter().zip(&mut words) {
        *word = port.read(address).await?;
    }
    port.write(UART_IRQ_ENABLE, uart_interrupts).await?;
    Ok(cave::state(words))
}

/// Leaves no key in the accelerator.
pub async fn zeroize(port: &Port) -> Result<(), Halt> {
    port.write(CAVE_CTRL, ZEROIZE).await
}

/// An engine that gives the results so far, and fails at the first run that has none yet.
pub struct Replay<'a> {
    results: std::slice::Iter<'a, State>,
    wanted: (State, Rounds),
}

impl<'a> Replay<'a> {
    pub fn new(results: &'a [State]) -> Self {
        Self { results: results.iter(), wanted: (State::default(), Rounds::Four) }
    }

    /// The run at which it failed.
    pub fn missing_run(&self, fixed_latency: bool) -> CaveRun {
        let (state, rounds) = self.wanted;
        CaveRun { state, rounds, fixed_latency }
    }
}

impl CaveEngine for Replay<'_> {
    fn run(&mut self, state: State, rounds: Rounds) -> Result<State, EngineFault> {
        self.wanted = (state, rounds);
        self.results.next().copied().ok_or(EngineFault)
    }
}
