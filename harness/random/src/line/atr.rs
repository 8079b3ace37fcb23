//! Sound answers to reset (ISO/IEC 7816-3 clause 8), and the rates that tests use.

use crate::dice::Dice;
use ruim_iso7816::{Convention, Rate, xor};
use std::sync::LazyLock;

/// With at most so many clocks in an etu, a rate counts as fast.
const FAST_CLOCKS: f64 = 24.0;
/// N=255 asks for the least guard time.
const LEAST_GUARD: u8 = 255;

static RATES: LazyLock<Vec<Rate>> = LazyLock::new(|| Rate::all().collect());

/// One of the rates that `allowed` admits. Most are fast, so that cycles buy many characters.
pub fn random_rate(dice: &mut Dice, allowed: impl Fn(Rate) -> bool) -> Rate {
    let rates = || RATES.iter().copied().filter(|&rate| allowed(rate));
    let fast = dice.among(rates().filter(|rate| rate.clocks_per_etu() <= FAST_CLOCKS));
    fast.filter(|_| dice.chance(80)).or_else(|| dice.among(rates())).unwrap_or_default()
}

pub fn random_atr(least_cwi: u8, dice: &mut Dice) -> Vec<u8> {
    let protocols: &[u8] = dice.weighted(&[(4, &[0][..]), (3, &[1]), (3, &[0, 1])]);
    let rate = random_rate(dice, |_| true).code();
    let (small, large) = (dice.range(1..=4), dice.edgy(5..=254));
    let n = dice.weighted(&[(65, 0), (20, LEAST_GUARD), (14, small), (1, large)]);
    let specific = dice.chance(45).then(|| dice.pick(protocols) | dice.pick(&[0, 0x80]));
    // Short waiting times bring their limits within reach, and make a mute card cheap.
    let wi = (protocols[0] == 0 && dice.chance(85)).then(|| dice.pick(&[1, 1, 1, 2, 3]));

    // Each group's TA, TB and TC, with the protocol that the TD before it names.
    let mut groups =
        vec![(0, [rate, None, (n != 0).then_some(n)]), (protocols[0], [specific, None, wi])];
    if protocols.contains(&1) {
        groups.push((1, block_parameters(dice, n, least_cwi)));
    }
    if dice.chance(25) {
        let (clock_stop, classes) = (dice.range(0..=3) << 6, 0x03);
        groups.push((15, [Some(clock_stop | classes), None, None]));
    }
    let historical = if dice.chance(85) { 0 } else { dice.edgy(1..=15) };
    groups[0].0 = historical;

    let mut bytes = vec![dice.pick(&[Convention::Direct, Convention::Inverse]).ts()];
    for (index, (low_nibble, values)) in groups.iter().enumerate() {
        let present = (4..).zip(values).map(|(bit, value)| u8::from(value.is_some()) << bit);
        let more = u8::from(index + 1 < groups.len()) << 7;
        bytes.push(present.sum::<u8>() | more | low_nibble);
        bytes.extend(values.iter().flatten());
    }
    bytes.extend(dice.bytes(historical.into()));
    if groups[1..].iter().any(|(protocol, _)| *protocol != 0) {
        bytes.push(xor(&bytes[1..]));
    }
    bytes
}

/// IFSC, the waiting times and the error detection code of T=1.
fn block_parameters(dice: &mut Dice, n: u8, least_cwi: u8) -> [Option<u8>; 3] {
    // CWT must cover the guard time, whose unit can be almost six etu after a PPS.
    let covering = if n == LEAST_GUARD { 0 } else { (6 * u32::from(n) + 1).ilog2() as u8 + 1 };
    let least_cwi = least_cwi.max(covering);
    let (bwi, cwi) = (dice.pick(&[0, 0, 0, 1, 2]), dice.edgy(least_cwi..=least_cwi + 4));
    [
        dice.chance(75).then(|| random_block_size(dice)),
        dice.chance(90).then_some(bwi << 4 | cwi),
        dice.chance(60).then(|| dice.pick(&[0, 1, 1, 1])),
    ]
}

/// An IFSC or IFSD: often short enough for chains.
pub fn random_block_size(dice: &mut Dice) -> u8 {
    let sizes = [(1, dice.range(1..=3)), (5, dice.range(4..=32)), (4, dice.edgy(33..=254))];
    dice.weighted(&sizes)
}
