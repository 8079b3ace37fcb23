//! The card's random numbers, whose making C.S0023-0 leaves to the issuer.

/// What a random number is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// RANDBS, for BASE STATION CHALLENGE.
    RandBs,
    /// The secret exponent of MS KEY REQUEST.
    DiffieHellman,
    /// RAND_OTAPA, for OTAPA REQUEST.
    Otapa,
    /// The answer to GET CHALLENGE.
    Challenge,
}

/// A source of the card's random numbers.
pub trait Randomness {
    /// Fills `out`. `seed` is the command's RANDSeed, or a count if it has none.
    fn fill(&mut self, purpose: Purpose, seed: &[u8], out: &mut [u8]);
}

/// Each number is its seed, as C.S0023-0 4.2.1 permits, so that a vector can state the answer.
/// A short seed is repeated, and an empty one gives zeros.
#[derive(Clone, Copy, Debug, Default)]
pub struct FromSeed;

impl Randomness for FromSeed {
    fn fill(&mut self, _: Purpose, seed: &[u8], out: &mut [u8]) {
        let mut bytes = seed.iter().cycle();
        out.fill_with(|| bytes.next().copied().unwrap_or(0));
    }
}
