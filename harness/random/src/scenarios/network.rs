//! The network's side of the USIM's algorithms, apart from the card's own so that neither can
//! hide a mistake of the other.

use aes::Aes128;
use aes::cipher::{BlockEncrypt, KeyInit};
use hmac::{Hmac, Mac};
use sha1::{Digest, Sha1};
use sha2::Sha256;

const AMF: u64 = 0x8000;

/// An authentication vector of MILENAGE (TS 35.206, TS 33.102 6.3.2).
pub struct Quintet {
    pub autn: u128,
    /// CK, then IK.
    pub keys: [[u8; 16]; 2],
}

impl Quintet {
    /// `None` unless both keys have 16 bytes.
    pub fn new(k: &[u8], opc: &[u8], rand: [u8; 16], sqn: u64) -> Option<Self> {
        let (aes, opc) =
            (Aes128::new_from_slice(k).ok()?, u128::from_be_bytes(opc.try_into().ok()?));
        let kernel = |input: u128| {
            let mut block = input.to_be_bytes().into();
            aes.encrypt_block(&mut block);
            u128::from_be_bytes(block.into()) ^ opc
        };
        let masked = kernel(u128::from_be_bytes(rand) ^ opc);
        let [f5, f3, f4] = [0, 1, 2].map(|n| kernel(masked.rotate_left(32 * n) ^ 1 << n));
        let head = u128::from(sqn << 16 | AMF);
        let f1 = kernel(masked ^ opc ^ ((head << 64 | head) ^ opc).rotate_left(64));
        let autn = (head << 64 ^ f5 >> 80 << 80) | f1 >> 64;
        Some(Self { autn, keys: [f3, f4].map(u128::to_be_bytes) })
    }

    /// AUTN as GBA_U sends it, with the MAC masked (TS 33.220 5.3.2).
    pub fn autn_for_bootstrapping(&self) -> u128 {
        let mask = Sha1::digest(self.keys[1]);
        self.autn ^ mask[..8].iter().fold(0, |high, &byte| high << 8 | u128::from(byte))
    }
}

pub fn hmac_sha256(key: &[u8], message: &[u8]) -> Option<Vec<u8>> {
    let mac = <Hmac<Sha256> as Mac>::new_from_slice(key).ok()?;
    Some(mac.chain_update(message).finalize().into_bytes().to_vec())
}

/// The key derivation function of TS 33.220 annex B.
pub fn derive(key: &[u8], parameters: &[&[u8]]) -> Option<Vec<u8>> {
    let sized =
        parameters.iter().flat_map(|value| [*value, &(value.len() as u16).to_be_bytes()].concat());
    hmac_sha256(key, &[0x01].into_iter().chain(sized).collect::<Vec<_>>())
}

#[test]
fn the_first_test_set_of_ts_35_207_gives_its_keys() {
    let [k, opc, rand, ck, ik] = [
        0x465B5CE8B199B49FAA5F0A2EE238A6BC_u128,
        0xCD63CB71954A9F4E48A5994E37A02BAF,
        0x23553CBE9637A89D218AE64DAE47BF35,
        0xB40BA9A3C58B2A05BBF0D987B21BF8CB,
        0xF769BCD751044604127672711C6D3441,
    ]
    .map(u128::to_be_bytes);
    let quintet = Quintet::new(&k, &opc, rand, 0xFF9BB4D0B607).unwrap();
    assert_eq!((quintet.keys, quintet.autn >> 80), ([ck, ik], 0xFF9BB4D0B607 ^ 0xAA689C648370));
}
