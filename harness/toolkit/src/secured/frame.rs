//! The layout that command and response packets share:
//!
//! ```text
//! length (2) | header length (1) | clear | CNTR (5) PCNTR (1) extra | check | data | padding
//!                                        |<------------------ ciphered ------------------->|
//! ```

use super::{Header, Integrity, Keys, MAX_COUNTER, Protection, SecurityError, crypto};

const LENGTH_BYTES: usize = 3;
const COUNTER_BYTES: usize = 5;

/// The contents of a packet of either direction.
pub(super) struct Contents {
    pub counter: u64,
    /// A response's status; empty in a command.
    pub extra: Vec<u8>,
    pub data: Vec<u8>,
}

pub(super) struct Frame<'a> {
    /// Bytes before the packet that its check also covers.
    pub prefix: &'a [u8],
    pub clear: &'a [u8],
    pub protection: Protection,
    pub header: &'a Header,
    pub keys: Keys<'a>,
}

impl Frame<'_> {
    pub fn seal(&self, contents: &Contents) -> Result<Vec<u8>, SecurityError> {
        let Contents { counter, extra, data } = contents;
        if *counter > MAX_COUNTER {
            return Err(SecurityError::Counter);
        }
        let cipher = self.cipher()?;
        let fields = COUNTER_BYTES + 1 + extra.len() + self.check(&[])?.len();
        let unpadded = fields + data.len();
        let padded = unpadded.next_multiple_of(cipher.as_ref().map_or(1, |c| c.block_bytes()));
        let length =
            u16::try_from(1 + self.clear.len() + padded).map_err(|_| SecurityError::TooLong)?;

        let mut packet = length.to_be_bytes().to_vec();
        packet.push((self.clear.len() + fields) as u8);
        packet.extend(self.clear);
        packet.extend(&counter.to_be_bytes()[8 - COUNTER_BYTES..]);
        packet.push((padded - unpadded) as u8);
        packet.extend(extra);
        let check_at = packet.len();
        packet.extend(data);
        packet.resize(packet.len() + padded - unpadded, 0);
        let check = self.check(&packet)?;
        packet.splice(check_at..check_at, check);
        if let Some(cipher) = cipher {
            cipher.encrypt(&mut packet[LENGTH_BYTES + self.clear.len()..]);
        }
        Ok(packet)
    }

    pub fn open(&self, packet: &[u8], extra_bytes: usize) -> Result<Contents, SecurityError> {
        let counter_at = LENGTH_BYTES + self.clear.len();
        let check_at = counter_at + COUNTER_BYTES + 1 + extra_bytes;
        let data_at = data_offset(packet, check_at)?;
        let mut plain = packet.to_vec();
        if let Some(cipher) = self.cipher().map_err(|_| SecurityError::Ciphering)? {
            let ciphered = &mut plain[counter_at..];
            if !ciphered.len().is_multiple_of(cipher.block_bytes()) {
                return Err(SecurityError::Ciphering);
            }
            cipher.decrypt(ciphered);
        }
        let check: Vec<u8> = plain.drain(check_at..data_at).collect();
        if check != self.check(&plain)? {
            return Err(SecurityError::Check);
        }
        contents(&plain[counter_at..check_at], &plain[check_at..])
    }

    fn cipher(&self) -> Result<Option<Box<dyn crypto::Cbc>>, SecurityError> {
        let cipher = || crypto::cipher(self.header.kic.algorithm(), self.keys.kic);
        self.protection.ciphered.then(cipher).transpose()
    }

    fn check(&self, packet: &[u8]) -> Result<Vec<u8>, SecurityError> {
        let (algorithm, message) = (self.header.kid.algorithm(), [self.prefix, packet].concat());
        match self.protection.integrity {
            Integrity::NONE => Ok(Vec::new()),
            Integrity::CRC => crypto::redundancy_check(algorithm, &message),
            Integrity::CHECKSUM => crypto::checksum(algorithm, self.keys.kid, &message),
            _ => Err(SecurityError::Unsupported("a digital signature")),
        }
    }
}

/// Where the data start, if both length fields fit the packet. The check starts at `check_at`.
pub(super) fn data_offset(packet: &[u8], check_at: usize) -> Result<usize, SecurityError> {
    let &[high, low, header_length] = packet.first_chunk().ok_or(SecurityError::Length)?;
    let data_at = LENGTH_BYTES + usize::from(header_length);
    let whole = usize::from(u16::from_be_bytes([high, low])) + 2 == packet.len();
    (whole && (check_at..=packet.len()).contains(&data_at))
        .then_some(data_at)
        .ok_or(SecurityError::Length)
}

/// Reads CNTR, PCNTR and what follows them from `fields`, and takes the padding off `padded`.
pub(super) fn contents(fields: &[u8], padded: &[u8]) -> Result<Contents, SecurityError> {
    let (counter, rest) = fields.split_at(COUNTER_BYTES);
    let data_bytes = padded.len().checked_sub(rest[0].into()).ok_or(SecurityError::Ciphering)?;
    Ok(Contents {
        counter: counter.iter().fold(0, |number, &byte| number << 8 | u64::from(byte)),
        extra: rest[1..].to_vec(),
        data: padded[..data_bytes].to_vec(),
    })
}
