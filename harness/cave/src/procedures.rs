//! The procedures that load the core, run it and read a result from it.

use crate::{AKey, CaveEngine, CmeaKey, EngineFault, Rounds, Ssd, SsdA, SsdB, State, Vpm};
use std::{array, fmt};

const ALGORITHM_VERSION: u8 = 0xC7;
const FIRST_OFFSET: u8 = 0x80;

/// An 18-bit result: AUTHR, AUTHU, AUTHBS or an A-key's checksum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Signature(u32);

impl Signature {
    pub fn value(self) -> u32 {
        self.0
    }

    /// Right-aligned in three octets, most significant first, as a card returns it.
    pub fn to_bytes(self) -> [u8; 3] {
        let [_, bytes @ ..] = self.0.to_be_bytes();
        bytes
    }

    fn of(State { regs: r, .. }: State) -> Self {
        Self(u32::from_be_bytes([0, (r[0] ^ r[13]) & 3, r[1] ^ r[14], r[2] ^ r[15]]))
    }
}

/// What is signed. For a registration, termination, AUTHBS or OTAPA, `auth_data` is IMSI_S1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Challenge {
    /// RAND_CHALLENGE.
    pub rand: u32,
    /// AUTH_DATA, of which the low 24 bits count.
    pub auth_data: u32,
}

impl Challenge {
    /// An origination: the low `digit_bits` bits of IMSI_S1 give way to the dialled digits.
    pub fn origination(rand: u32, imsi_s1: u32, digits: u32, digit_bits: u8) -> Self {
        let dialled = (1 << digit_bits.min(24)) - 1;
        Self { rand, auth_data: imsi_s1 & !dialled | digits & dialled }
    }

    /// A unique challenge: the 24 bits of RANDU, then the low 8 bits of IMSI_S2.
    pub fn unique(randu: u32, imsi_s1: u32, imsi_s2: u16) -> Self {
        Self { rand: randu << 8 | u32::from(imsi_s2 & 0xFF), auth_data: imsi_s1 }
    }
}

/// What a signature leaves for [`generate_keys`].
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct SavedRegisters {
    pub lfsr: u32,
    pub off1: u8,
    pub off2: u8,
    pub challenge: Challenge,
}

impl fmt::Debug for SavedRegisters {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SavedRegisters").finish_non_exhaustive()
    }
}

/// The outcome of [`sign`]. The caller keeps `saved` only if it was asked to save registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signed {
    pub signature: Signature,
    pub saved: SavedRegisters,
}

/// The checksum that follows an A-key as its last six typed digits.
pub fn a_key_checksum(
    engine: &mut dyn CaveEngine,
    a_key: AKey,
    esn: u32,
) -> Result<Signature, EngineFault> {
    let key = u64::from_be_bytes(a_key.0);
    let start = load(a_key.0, key as u32, esn, seed((key >> 32) as u32, esn));
    engine.run(start, Rounds::Eight).map(Signature::of)
}

/// New shared secret data from the A-key and the network's 56-bit RANDSSD.
pub fn generate_ssd(
    engine: &mut dyn CaveEngine,
    a_key: AKey,
    randssd: [u8; 7],
    esn: u32,
) -> Result<Ssd, EngineFault> {
    let [a, b, c, low @ ..] = randssd;
    let (top, low) = (u32::from_be_bytes([0, a, b, c]), u32::from_be_bytes(low));
    let start = load(a_key.0, top, esn, seed(low ^ fold(a_key.0), low));
    let regs = engine.run(start, Rounds::Eight)?.regs;
    Ok(Ssd { a: SsdA(array::from_fn(|i| regs[i])), b: SsdB(array::from_fn(|i| regs[8 + i])) })
}

/// The authentication signature.
pub fn sign(
    engine: &mut dyn CaveEngine,
    key: SsdA,
    challenge: Challenge,
    esn: u32,
) -> Result<Signed, EngineFault> {
    let Challenge { rand, auth_data } = challenge;
    let start = load(key.0, auth_data, esn, seed(rand ^ fold(key.0), rand));
    let end = engine.run(start, Rounds::Eight)?;
    let saved = SavedRegisters { lfsr: end.lfsr, off1: end.off1, off2: end.off2, challenge };
    Ok(Signed { signature: Signature::of(end), saved })
}

/// A call's CMEA key and voice privacy mask: one run of eight rounds, then thirteen of four.
pub fn generate_keys(
    engine: &mut dyn CaveEngine,
    ssd_b: SsdB,
    saved: &SavedRegisters,
    esn: u32,
) -> Result<(CmeaKey, Vpm), EngineFault> {
    let SavedRegisters { lfsr, off1, off2, challenge: Challenge { rand, auth_data } } = *saved;
    let start = load(ssd_b.0, auth_data, esn, seed(lfsr ^ fold(ssd_b.0), rand));
    let mut state = engine.run(State { off1, off2, ..start }, Rounds::Eight)?;
    // Each pass yields the registers just below R8 XOR those from R8 up.
    let mut pass = |out: &mut [u8], width: usize| {
        let r = state.regs;
        state.lfsr = seed(u32::from_be_bytes([r[0], r[1], r[14], r[15]]), rand);
        state = engine.run(state, Rounds::Four)?;
        for (i, byte) in out.iter_mut().enumerate() {
            *byte = state.regs[8 - width + i] ^ state.regs[8 + i];
        }
        Ok(())
    };
    let (mut key, mut vpm) = (CmeaKey::default(), Vpm::default());
    key.0.chunks_mut(4).try_for_each(|out| pass(out, 4))?;
    vpm.0.chunks_mut(6).try_for_each(|out| pass(out, 6))?;
    Ok((key, vpm))
}

fn load(key: [u8; 8], data: u32, esn: u32, lfsr: u32) -> State {
    let mut regs = [0; 16];
    regs[..8].copy_from_slice(&key);
    regs[8] = ALGORITHM_VERSION;
    regs[9..12].copy_from_slice(&data.to_be_bytes()[1..]);
    regs[12..].copy_from_slice(&esn.to_be_bytes());
    State { regs, lfsr, off1: FIRST_OFFSET, off2: FIRST_OFFSET }
}

/// The fallback may itself be zero; the LFSR is then left so.
fn seed(value: u32, fallback: u32) -> u32 {
    if value == 0 { fallback } else { value }
}

fn fold(key: [u8; 8]) -> u32 {
    let key = u64::from_be_bytes(key);
    (key >> 32) as u32 ^ key as u32
}
