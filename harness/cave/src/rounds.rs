//! One round of the core: mix, rotate, permute.

use crate::{Rounds, State, TABLE};

/// A search gives up after this many failed probes.
pub const MAX_PROBES: u8 = 32;

/// How one search for a mask nibble went.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Search {
    /// Table look-ups, 1 to [`MAX_PROBES`].
    pub probes: u8,
    pub gave_up: bool,
}

/// What one round did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RoundTrace {
    /// The state after the round.
    pub state: State,
    /// For each register, the low search and then the high one.
    pub searches: [[Search; 2]; 16],
}

impl RoundTrace {
    /// Table look-ups in the whole round.
    pub fn probes(&self) -> u32 {
        self.searches.as_flattened().iter().map(|search| u32::from(search.probes)).sum()
    }

    /// Searches that gave up.
    pub fn give_ups(&self) -> usize {
        self.searches.as_flattened().iter().filter(|search| search.gave_up).count()
    }
}

/// Runs the core and keeps each round, in the order run (the highest round number first).
pub fn trace(mut state: State, rounds: Rounds) -> Vec<RoundTrace> {
    let traced = |number| {
        let mut searches = [[Search::default(); 2]; 16];
        round(&mut state, number, |register, pair| searches[register] = pair);
        RoundTrace { state, searches }
    };
    (0..rounds.count()).rev().map(traced).collect()
}

/// Runs round `number`, telling `observe` of each register's two searches.
#[inline(always)]
pub(crate) fn round(state: &mut State, number: u8, mut observe: impl FnMut(usize, [Search; 2])) {
    let State { regs: old, mut lfsr, mut off1, mut off2 } = *state;
    let mut mixed = [0; 16];
    for i in 0..16 {
        let (low, low_search) = search::<24, 0x0F>(old[i], &mut lfsr, &mut off1);
        let (high, high_search) = search::<16, 0xF0>(old[i], &mut lfsr, &mut off2);
        mixed[i] = (high | low) ^ old[(i + 1) % 16];
        lfsr = step(lfsr);
        observe(i, [low_search, high_search]);
    }
    let rotated = u128::from_be_bytes(mixed).rotate_right(1).to_be_bytes();
    let mut regs = [0; 16];
    for (value, place) in rotated.into_iter().zip(&TABLE[16 * usize::from(number)..]) {
        regs[usize::from(place & 15)] = value;
    }
    *state = State { regs, lfsr, off1, off2 };
}

/// Looks for a table entry whose `NIBBLE` differs from that of `x`, steered by the LFSR byte
/// that starts at bit `BYTE_AT`.
#[inline(always)]
fn search<const BYTE_AT: u32, const NIBBLE: u8>(
    x: u8,
    lfsr: &mut u32,
    offset: &mut u8,
) -> (u8, Search) {
    let mut probes = 0;
    while probes < MAX_PROBES {
        probes += 1;
        *offset = offset.wrapping_add((*lfsr >> BYTE_AT) as u8 ^ x);
        let found = TABLE[usize::from(*offset)] & NIBBLE;
        if found != x & NIBBLE {
            return (found, Search { probes, gave_up: false });
        }
        *lfsr = step(*lfsr);
    }
    let [a, b, c, d] = lfsr.to_be_bytes();
    *lfsr = u32::from_be_bytes([a, b, c, d.wrapping_add(1)]);
    (x & NIBBLE, Search { probes, gave_up: true })
}

#[inline(always)]
fn step(lfsr: u32) -> u32 {
    (lfsr >> 1) | ((lfsr >> 22) ^ (lfsr >> 2) ^ (lfsr >> 1) ^ lfsr) << 31
}
