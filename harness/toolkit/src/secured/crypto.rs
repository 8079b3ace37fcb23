//! The ciphers and checksums of secured packets (TS 102 225 5.1.2 and 5.1.3).

use super::SecurityError;
use crate::code::code;
use aes::cipher::inout::InOutBuf;
use aes::cipher::{
    Block, BlockCipher, BlockDecrypt, BlockDecryptMut, BlockEncrypt, BlockEncryptMut,
    BlockSizeUser, InnerIvInit, KeyInit,
};
use cmac::{Cmac, Mac};

code! {
    /// The low nibble of KIc or KID.
    Algorithm {
        DES = 0x01 "DES",
        AES = 0x02 "AES",
        TRIPLE_DES_2 = 0x05 "3DES2",
        TRIPLE_DES_3 = 0x09 "3DES3",
    }
}

/// The length of a cryptographic checksum.
const CHECKSUM_BYTES: usize = 8;

/// CBC with a zero initial value, over whole blocks.
pub(super) trait Cbc {
    fn block_bytes(&self) -> usize;
    fn encrypt(&self, data: &mut [u8]);
    fn decrypt(&self, data: &mut [u8]);
}

impl<C: BlockCipher + BlockEncrypt + BlockDecrypt + Clone> Cbc for C {
    fn block_bytes(&self) -> usize {
        <C as BlockSizeUser>::block_size()
    }

    fn encrypt(&self, data: &mut [u8]) {
        let mut mode = cbc::Encryptor::inner_iv_init(self.clone(), &Block::<C>::default());
        mode.encrypt_blocks_inout_mut(InOutBuf::from(data).into_chunks().0);
    }

    fn decrypt(&self, data: &mut [u8]) {
        let mut mode = cbc::Decryptor::inner_iv_init(self.clone(), &Block::<C>::default());
        mode.decrypt_blocks_inout_mut(InOutBuf::from(data).into_chunks().0);
    }
}

/// A key never serves an algorithm of another key length, so a packet cannot ask for single DES
/// under half of a stronger key.
pub(super) fn cipher(algorithm: Algorithm, key: &[u8]) -> Result<Box<dyn Cbc>, SecurityError> {
    Ok(match (algorithm, key.len()) {
        (Algorithm::DES, 8) => Box::new(des::Des::new(key.into())),
        (Algorithm::TRIPLE_DES_2, 16) => Box::new(des::TdesEde2::new(key.into())),
        (Algorithm::TRIPLE_DES_3, 24) => Box::new(des::TdesEde3::new(key.into())),
        (Algorithm::AES, 16) => Box::new(aes::Aes128::new(key.into())),
        (Algorithm::AES, 24) => Box::new(aes::Aes192::new(key.into())),
        (Algorithm::AES, 32) => Box::new(aes::Aes256::new(key.into())),
        (_, bytes) => return Err(SecurityError::Key { algorithm, bytes }),
    })
}

/// The first half of the AES CMAC, or the last block of DES in CBC mode.
pub(super) fn checksum(
    algorithm: Algorithm,
    key: &[u8],
    message: &[u8],
) -> Result<Vec<u8>, SecurityError> {
    fn cmac<M: Mac + KeyInit>(key: &[u8], message: &[u8]) -> Vec<u8> {
        let mac = <M as KeyInit>::new(key.into()).chain_update(message);
        mac.finalize().into_bytes()[..CHECKSUM_BYTES].to_vec()
    }
    Ok(match (algorithm, key.len()) {
        (Algorithm::AES, 16) => cmac::<Cmac<aes::Aes128>>(key, message),
        (Algorithm::AES, 24) => cmac::<Cmac<aes::Aes192>>(key, message),
        (Algorithm::AES, 32) => cmac::<Cmac<aes::Aes256>>(key, message),
        _ => {
            let mut blocks = message.to_vec();
            blocks.resize(message.len().max(1).next_multiple_of(CHECKSUM_BYTES), 0);
            cipher(algorithm, key)?.encrypt(&mut blocks);
            blocks.split_off(blocks.len() - CHECKSUM_BYTES)
        }
    })
}

/// Under a redundancy check, the nibbles that otherwise name DES and two-key 3DES name CRC-16 and
/// CRC-32.
pub(super) fn redundancy_check(
    nibble: Algorithm,
    message: &[u8],
) -> Result<Vec<u8>, SecurityError> {
    const CRC_16: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_IBM_SDLC);
    const CRC_32: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);
    match nibble.0 {
        0x01 => Ok(CRC_16.checksum(message).to_be_bytes().into()),
        0x05 => Ok(CRC_32.checksum(message).to_be_bytes().into()),
        _ => Err(SecurityError::Unsupported("this redundancy check")),
    }
}
