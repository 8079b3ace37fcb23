//! CAVE's procedures on strings of bytes.

use anyhow::{Context, Result, bail, ensure};
use ruim_cave::{AKey, Challenge, CmeaKey, Rounds, Signed, Software, SsdA, SsdB, State};

struct Input<'a>(&'a [u8]);

impl Input<'_> {
    fn take<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (field, rest) = self.0.split_first_chunk().context("the input is too short")?;
        self.0 = rest;
        Ok(*field)
    }

    fn word(&mut self) -> Result<u32> {
        self.take().map(u32::from_be_bytes)
    }

    /// Also gives the ESN.
    fn sign(&mut self) -> Result<(Signed, u32)> {
        let (key, rand, [a, b, c], esn) = (self.take()?, self.word()?, self.take()?, self.word()?);
        let challenge = Challenge { rand, auth_data: u32::from_be_bytes([0, a, b, c]) };
        Ok((ruim_cave::sign(&mut Software, SsdA::new(key), challenge, esn)?, esn))
    }
}

pub fn calculate(procedure: &str, input: &[u8]) -> Result<Vec<u8>> {
    let mut input = Input(input);
    let result = match procedure {
        "rounds4" | "rounds8" => {
            let rounds = if procedure == "rounds4" { Rounds::Four } else { Rounds::Eight };
            let (regs, lfsr, [off1, off2]) = (input.take()?, input.word()?, input.take()?);
            let end = Software::core(State { regs, lfsr, off1, off2 }, rounds);
            [&end.regs[..], &end.lfsr.to_be_bytes(), &[end.off1, end.off2]].concat()
        }
        "checksum" => {
            let (key, esn) = (AKey::new(input.take()?), input.word()?);
            ruim_cave::a_key_checksum(&mut Software, key, esn)?.to_bytes().into()
        }
        "ssd" => {
            let (key, randssd, esn) = (AKey::new(input.take()?), input.take()?, input.word()?);
            let ssd = ruim_cave::generate_ssd(&mut Software, key, randssd, esn)?;
            [*ssd.a.expose(), *ssd.b.expose()].concat()
        }
        "sign" => input.sign()?.0.signature.to_bytes().into(),
        "keys" => {
            let ((signed, esn), ssd_b) = (input.sign()?, SsdB::new(input.take()?));
            let (key, mask) = ruim_cave::generate_keys(&mut Software, ssd_b, &signed.saved, esn)?;
            [&key.expose()[..], mask.expose()].concat()
        }
        "cmea" => {
            let key = CmeaKey::new(input.take()?);
            let mut message = std::mem::take(&mut input.0).to_vec();
            ruim_cave::cmea(&key, &mut message);
            message
        }
        _ => bail!("CAVE has no procedure `{procedure}`"),
    };
    ensure!(input.0.is_empty(), "the input is too long");
    Ok(result)
}
