//! The A-key as a person types it.

use crate::{AKey, CaveEngine, EngineFault, a_key_checksum};
use std::{fmt, str::FromStr};

const CHECK_MODULUS: u128 = 1_000_000;

/// Typed digits: up to 20 for the key, then 6 check digits. Spaces and hyphens are skipped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct AKeyEntry(u128);

/// Text that is no A-key entry. It never repeats a digit of the key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum EntryError {
    #[error("an A-key entry has 6 to 26 digits, not {0}")]
    Length(usize),
    #[error("an A-key entry has only decimal digits, not {0:?}")]
    NotADigit(char),
}

impl AKeyEntry {
    /// The entry that gives `a_key` on the handset or card with this ESN.
    pub fn for_key(
        engine: &mut dyn CaveEngine,
        a_key: AKey,
        esn: u32,
    ) -> Result<Self, EngineFault> {
        let checksum = a_key_checksum(engine, a_key, esn)?.value();
        Ok(Self(u128::from(u64::from_be_bytes(a_key.0)) * CHECK_MODULUS + u128::from(checksum)))
    }

    /// The key, if the check digits are right for this ESN.
    pub fn verify(
        self,
        engine: &mut dyn CaveEngine,
        esn: u32,
    ) -> Result<Option<AKey>, EngineFault> {
        let a_key = self.unchecked_key();
        Ok((a_key_checksum(engine, a_key, esn)?.value() == self.check_digits()).then_some(a_key))
    }

    /// The first 20 digits modulo 2^64.
    pub fn unchecked_key(self) -> AKey {
        AKey(((self.0 / CHECK_MODULUS) as u64).to_be_bytes())
    }

    /// The last six digits.
    pub fn check_digits(self) -> u32 {
        (self.0 % CHECK_MODULUS) as u32
    }

    /// All 26 digits.
    pub fn expose(self) -> String {
        format!("{:026}", self.0)
    }
}

impl FromStr for AKeyEntry {
    type Err = EntryError;

    fn from_str(text: &str) -> Result<Self, EntryError> {
        let digits = (text.chars().filter(|&c| !c.is_whitespace() && c != '-'))
            .map(|c| c.to_digit(10).ok_or(EntryError::NotADigit(c)))
            .collect::<Result<Vec<_>, _>>()?;
        if !(6..=26).contains(&digits.len()) {
            return Err(EntryError::Length(digits.len()));
        }
        Ok(Self(digits.into_iter().fold(0, |number, digit| number * 10 + u128::from(digit))))
    }
}

impl fmt::Debug for AKeyEntry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("AKeyEntry(..)")
    }
}
