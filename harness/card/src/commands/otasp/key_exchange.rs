//! The Diffie-Hellman exchange that gives a new A-key: C.S0023-0 4.3.2.2 and 4.3.2.3.

use super::{Rejection, Verdict, answer, coded, locks};
use crate::commands::{Apdu, Outcome, Peripherals, status};
use crate::{Card, Purpose};
use num_bigint::BigUint;
use ruim_cave::AKey;

const A_KEY_P_REV: u8 = 2;
const SEED_BYTES: usize = 20;
const MODULUS_BYTES: usize = 64;
const GENERATOR_BYTES: usize = 20;
const LEAST_EXPONENT: u8 = 4;

/// Between the two requests.
#[derive(Clone)]
pub struct Exchange {
    modulus: BigUint,
    exponent: BigUint,
    ms_result: BigUint,
}

/// MS KEY REQUEST, 4.5.1.
pub fn begin(card: &mut Card, apdu: &Apdu, peripherals: &mut Peripherals) -> Outcome {
    let wrong_length = || status::right_length(SEED_BYTES + 3 + MODULUS_BYTES + GENERATOR_BYTES);
    let (seed, rest) =
        apdu.without_parameters()?.data.split_at_checked(SEED_BYTES).ok_or_else(wrong_length)?;
    let (&[revision, p_length, g_length], numbers) =
        rest.split_first_chunk().ok_or_else(wrong_length)?;
    // Another revision has other lengths, and the network must learn that from the result code.
    let form = match (revision, p_length.into(), g_length.into()) {
        (A_KEY_P_REV, MODULUS_BYTES, GENERATOR_BYTES) => {
            let numbers = Some(numbers).filter(|all| all.len() == MODULUS_BYTES + GENERATOR_BYTES);
            Ok(numbers.ok_or_else(wrong_length)?.split_at(MODULUS_BYTES))
        }
        (A_KEY_P_REV, ..) => Err(Rejection::DataSizeMismatch),
        _ => Err(Rejection::ProtocolVersionMismatch),
    };
    card.require_chv1()?;

    card.otasp.exchange = None;
    let verdict = locks::unlocked(card).and(form).and_then(|(modulus, generator)| {
        let modulus = BigUint::from_bytes_be(modulus);
        if modulus.bits() < 2 {
            return Err(Rejection::InvalidParameter);
        }
        let mut exponent = [0; SEED_BYTES];
        peripherals.random.fill(Purpose::DiffieHellman, seed, &mut exponent);
        let exponent = BigUint::from_bytes_be(&exponent).max(LEAST_EXPONENT.into());
        let ms_result = BigUint::from_bytes_be(generator).modpow(&exponent, &modulus);
        card.otasp.exchange = Some(Exchange { modulus, exponent, ms_result });
        Ok(())
    });
    answer(card, &[coded(verdict).0], &[])
}

/// KEY GENERATION REQUEST, 4.5.2.
pub fn finish(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    let (&length, bs_result) =
        apdu.without_parameters()?.data.split_first().ok_or(status::WRONG_LENGTH)?;
    card.require_chv1()?;
    let (code, ms_result) = coded(agree(card, length.into(), bs_result));
    answer(card, &[code, ms_result.len() as u8], &ms_result)
}

fn agree(card: &mut Card, length: usize, bs_result: &[u8]) -> Verdict<Vec<u8>> {
    locks::unlocked(card)?;
    let exchange = card.otasp.exchange.as_ref().ok_or(Rejection::MessageNotExpected)?;
    if length != MODULUS_BYTES || bs_result.len() != length {
        return Err(Rejection::DataSizeMismatch);
    }
    let shared = BigUint::from_bytes_be(bs_result).modpow(&exchange.exponent, &exchange.modulus);
    let ms_result = low_bytes::<MODULUS_BYTES>(&exchange.ms_result);
    card.otasp.waiting.a_key = Some(AKey::new(low_bytes(&shared)));
    card.otasp.exchange = None;
    Ok(ms_result.into())
}

/// The `N` least significant bytes, the most significant of them first.
fn low_bytes<const N: usize>(number: &BigUint) -> [u8; N] {
    let little = number.to_bytes_le();
    std::array::from_fn(|index| little.get(N - 1 - index).copied().unwrap_or(0))
}
