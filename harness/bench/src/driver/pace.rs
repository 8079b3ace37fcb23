//! What ruim's protocols take for granted of a UART behind a driver, on either side of the line.

use ruim_iso7816::Rate;

/// A byte cannot have been received sooner after its start edge.
pub const RECEIVED_AFTER_ETUS: u64 = 9;
/// The guard time that the block itself must keep.
pub const GUARD_ETUS: u64 = 12;
/// Under T=1 the characters of a block can be no closer than the guard time, the next tick of the
/// block's bit clock and the driver's own time allow.
pub const LEAST_CWT_ETUS: u64 = 14;

/// The driver is asked for a byte every 2 to 4 etu, which is soon enough for a block without a FIFO.
/// The time varies, so that the driver's reads meet arriving characters in every phase.
pub fn poll_interval(rate: Rate, cycle: u64) -> u64 {
    let least = rate.clocks(2);
    least + scatter(cycle) % least
}

/// A number that shows no pattern from one cycle to the next.
pub fn scatter(cycle: u64) -> u64 {
    cycle.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40
}
