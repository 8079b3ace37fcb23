//! How long the accelerator takes to sign one challenge, against the key.

use crate::chip::Chip;
use anyhow::{Context, ensure};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use ruim_bench::registers::cave::{self, FIXED_LATENCY, ROUNDS8, START, STATE};
use ruim_bench::registers::{CAVE_CTRL, CAVE_IRQ_ENABLE};
use ruim_cave::{CaveEngine, Challenge, EngineFault, Rounds, Software, SsdA, State, sign};

// The first test vector of 3GPP2 S.S0053 3.1.
const KEY: u64 = 0xCC38_1294_9F4D_CD0D;
const CHALLENGE: Challenge = Challenge { rand: 0x34A2_B05F, auth_data: 0x79_2971 };
const ESN: u32 = 0xD75A_96EC;

const RANDOM_KEYS: usize = 2000;
const MOST_CLOCKS: u64 = 100_000;

/// Clocks from the write of START to the interrupt, in each mode.
#[derive(Clone, Copy)]
pub struct Latency {
    pub fast: u64,
    pub fixed: u64,
}

pub struct Latencies {
    /// For each value of the key's first byte.
    pub swept: Vec<Latency>,
    pub random: Vec<Latency>,
}

impl Latencies {
    pub fn measure(chip: &mut Chip) -> anyhow::Result<Self> {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        let mut time = |key| time_signature(chip, key);
        Ok(Self {
            swept: (0..256)
                .map(|byte| time(byte << 56 | KEY << 8 >> 8))
                .collect::<Result<_, _>>()?,
            random: (0..RANDOM_KEYS).map(|_| time(random.random())).collect::<Result<_, _>>()?,
        })
    }
}

/// Keeps the state that a procedure loads.
struct Loaded(State);

impl CaveEngine for Loaded {
    fn run(&mut self, state: State, _: Rounds) -> Result<State, EngineFault> {
        self.0 = state;
        Ok(state)
    }
}

fn time_signature(chip: &mut Chip, key: u64) -> anyhow::Result<Latency> {
    let mut loaded = Loaded(State::default());
    sign(&mut loaded, SsdA::new(key.to_be_bytes()), CHALLENGE, ESN)?;
    let expected = cave::words(Software::core(loaded.0, Rounds::Eight));
    let mut time = |mode| {
        chip.reset();
        chip.write(CAVE_IRQ_ENABLE, 1);
        for (address, word) in STATE.into_iter().zip(cave::words(loaded.0)) {
            chip.write(address, word);
        }
        chip.write(CAVE_CTRL, START | ROUNDS8 | mode);
        let clocks = chip.await_interrupt(MOST_CLOCKS).context("CAVE does not end")?;
        ensure!(STATE.map(|at| chip.read(at)) == expected, "CAVE is wrong for key {key:016X}");
        Ok(clocks)
    };
    Ok(Latency { fast: time(0)?, fixed: time(FIXED_LATENCY)? })
}
