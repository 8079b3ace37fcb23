//! The MILENAGE functions of TS 35.206, with its default constants.

use aes::Aes128;
use aes::cipher::{BlockEncrypt, KeyInit};

pub(super) type Sqn = [u8; 6];

/// The functions for one subscriber and one RAND.
pub(super) struct Milenage {
    cipher: Aes128,
    opc: u128,
    temp: u128,
}

impl Milenage {
    pub fn new(k: &[u8; 16], opc: &[u8; 16], rand: &[u8; 16]) -> Self {
        let (cipher, opc) = (Aes128::new(k.into()), u128::from_be_bytes(*opc));
        Self { temp: encrypt(&cipher, u128::from_be_bytes(*rand) ^ opc), cipher, opc }
    }

    /// f1 and f1*: MAC-A and MAC-S.
    pub fn macs(&self, sqn: Sqn, amf: [u8; 2]) -> ([u8; 8], [u8; 8]) {
        let half = [&sqn[..], &amf].concat().iter().fold(0, |n, &byte| n << 8 | u128::from(byte));
        let input = self.temp ^ ((half << 64 | half) ^ self.opc).rotate_left(64);
        let out = (encrypt(&self.cipher, input) ^ self.opc).to_be_bytes();
        (part(&out, 0), part(&out, 8))
    }

    /// f2.
    pub fn res(&self) -> [u8; 8] {
        part(&self.out(0, 1), 8)
    }

    /// f3.
    pub fn ck(&self) -> [u8; 16] {
        self.out(32, 2)
    }

    /// f4.
    pub fn ik(&self) -> [u8; 16] {
        self.out(64, 4)
    }

    /// f5.
    pub fn ak(&self) -> Sqn {
        part(&self.out(0, 1), 0)
    }

    /// f5*.
    pub fn resynchronisation_ak(&self) -> Sqn {
        part(&self.out(96, 8), 0)
    }

    fn out(&self, rotation: u32, constant: u128) -> [u8; 16] {
        let input = (self.temp ^ self.opc).rotate_left(rotation) ^ constant;
        (encrypt(&self.cipher, input) ^ self.opc).to_be_bytes()
    }
}

fn encrypt(cipher: &Aes128, input: u128) -> u128 {
    let mut block = input.to_be_bytes().into();
    cipher.encrypt_block(&mut block);
    u128::from_be_bytes(block.into())
}

/// `N` bytes from `start`.
pub(super) fn part<const N: usize>(bytes: &[u8], start: usize) -> [u8; N] {
    std::array::from_fn(|index| bytes[start + index])
}

pub(super) fn xor<const N: usize>(a: [u8; N], b: [u8; N]) -> [u8; N] {
    std::array::from_fn(|index| a[index] ^ b[index])
}
