//! Runs of the CAVE core alone.

use crate::dice::Dice;
use crate::handset::Handset;
use crate::line::say;
use ruim_cave::{State, TABLE};
use ruim_text::hex;

/// Runs in one scenario, which counts as so many commands.
const RUNS: usize = 48;
const COMMANDS: usize = 5;

pub fn run_alone(handset: &mut Handset<'_>) -> Option<()> {
    for _ in 0..handset.dice.range(RUNS / 2..=RUNS) {
        let dice = &mut handset.dice;
        let State { regs, lfsr, off1, off2 } =
            if dice.chance(75) { any(dice) } else { stuck(dice) };
        let (rounds, latency) =
            (dice.pick(&[4, 8]), if dice.chance(2) { " latency=fixed" } else { "" });
        say!(
            handset.line,
            "cave rounds={rounds} regs={} lfsr={lfsr:08X} off1={off1:02X} off2={off2:02X}{latency}",
            hex::upper(&regs)
        );
    }
    handset.wanted = handset.wanted.saturating_sub(COMMANDS);
    Some(())
}

fn any(dice: &mut Dice) -> State {
    let ([off1, off2], lfsr) = (dice.array(), u32::from_be_bytes(dice.array()));
    State { regs: dice.array(), lfsr, off1, off2 }
}

/// A state whose first searches are long, or give up. A search stays at one entry of the table for
/// as long as its byte of the LFSR equals the register, so both start as zero, at an entry that
/// fails. The LFSR's few other bits decide when it moves on.
fn stuck(dice: &mut Dice) -> State {
    let mut state = any(dice);
    state.regs[..dice.edgy(1..=16)].fill(0);
    state.lfsr = match dice.range(0..=3) {
        0 => 0,
        1 => 1 << dice.range(0..=31),
        2 => dice.range(0..=0xFFFF) << dice.range(0..=8),
        // With these bits the feedback stays zero for longest.
        _ => 0x6DB6_DB6D >> dice.range(7..=31),
    };
    for (offset, nibble) in [(&mut state.off1, 0x0F), (&mut state.off2, 0xF0)] {
        let failing = (0..=255).map(|step| offset.wrapping_add(step));
        let entry = { failing }.find(|&at| TABLE[usize::from(at)] & nibble == 0);
        *offset = entry.filter(|_| dice.chance(60)).unwrap_or(*offset);
    }
    state
}
