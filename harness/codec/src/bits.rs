//! Fields that are not whole bytes, packed most significant bit first.
//!
//! ```
//! use ruim_codec::bits::{BitReader, BitWriter};
//!
//! let mut writer = BitWriter::default();
//! writer.number(4, 1);
//! writer.bytes(b"a");
//! let bytes = writer.finish();
//! assert_eq!(bytes, [0x16, 0x10]);
//!
//! let mut reader = BitReader::new(&bytes);
//! assert_eq!((reader.number(4)?, reader.bytes(1)?), (1, b"a".to_vec()));
//! # Ok::<(), ruim_codec::DecodeError>(())
//! ```

use crate::DecodeError;
use bitvec::prelude::*;
use std::ops::Range;

/// How fields fill bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Order {
    /// From b8 down, high byte first: messages of the air interface.
    #[default]
    HighFirst,
    /// From b1 up, low byte first: most files of C.S0023-0.
    LowFirst,
}

impl Order {
    /// The number in at most 64 bits.
    pub(crate) fn load(self, bytes: &[u8], bits: Range<usize>) -> u64 {
        match self {
            _ if bits.is_empty() => 0,
            Self::HighFirst => bytes.view_bits::<Msb0>()[bits].load_be(),
            Self::LowFirst => bytes.view_bits::<Lsb0>()[bits].load_le(),
        }
    }

    fn store(self, bytes: &mut [u8], bits: Range<usize>, value: u64) {
        match self {
            _ if bits.is_empty() => {}
            Self::HighFirst => bytes.view_bits_mut::<Msb0>()[bits].store_be(value),
            Self::LowFirst => bytes.view_bits_mut::<Lsb0>()[bits].store_le(value),
        }
    }
}

/// Reads fields in turn.
#[derive(Clone)]
pub struct BitReader<'a> {
    bytes: &'a [u8],
    first_offset: usize,
    pub(crate) position: usize,
    pub(crate) end: usize,
    pub(crate) order: Order,
}

impl<'a> BitReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, first_offset: 0, position: 0, end: 8 * bytes.len(), order: Order::HighFirst }
    }

    /// Counts offsets as if the input started at `offset` of something larger.
    pub fn at(self, offset: usize) -> Self {
        Self { first_offset: offset, ..self }
    }

    /// The bits not yet read.
    pub fn left(&self) -> usize {
        self.end - self.position
    }

    /// The offset of the byte that holds the next bit.
    pub fn offset(&self) -> usize {
        self.first_offset + self.position / 8
    }

    /// The next `bits` bits.
    ///
    /// # Panics
    /// If `bits` is above 64.
    pub fn number(&mut self, bits: usize) -> Result<u64, DecodeError> {
        self.need(bits)?;
        self.position += bits;
        Ok(self.order.load(self.bytes, self.position - bits..self.position))
    }

    pub fn flag(&mut self) -> Result<bool, DecodeError> {
        Ok(self.number(1)? == 1)
    }

    /// The next `count` bytes, aligned or not.
    pub fn bytes(&mut self, count: usize) -> Result<Vec<u8>, DecodeError> {
        self.units(count, 8)
    }

    /// The next `count` values of at most 8 bits each.
    pub fn units(&mut self, count: usize, bits: usize) -> Result<Vec<u8>, DecodeError> {
        self.need(count.saturating_mul(bits))?;
        if bits == 8 && self.position.is_multiple_of(8) {
            let bytes = self.rest()[..count].to_vec();
            self.position += 8 * count;
            return Ok(bytes);
        }
        (0..count).map(|_| Ok(self.number(bits)? as u8)).collect()
    }

    /// The whole bytes not yet read.
    pub(crate) fn rest(&self) -> &'a [u8] {
        self.bytes.get(self.position.div_ceil(8)..self.end / 8).unwrap_or_default()
    }

    pub(crate) fn need(&self, bits: usize) -> Result<(), DecodeError> {
        let left = self.left();
        if bits <= left {
            return Ok(());
        }
        let message = if bits.is_multiple_of(8) && left.is_multiple_of(8) {
            format!("needs {}, with {} left", byte_count(bits / 8), left / 8)
        } else {
            format!("needs {bits} bits, with {left} left")
        };
        Err(DecodeError::new(self.offset(), message))
    }
}

/// Writes fields in turn.
#[derive(Clone, Default)]
pub struct BitWriter {
    bytes: Vec<u8>,
    pub(crate) position: usize,
    pub(crate) order: Order,
}

impl BitWriter {
    /// Appends the low `bits` bits of `value`.
    ///
    /// # Panics
    /// If `bits` is above 64.
    pub fn number(&mut self, bits: usize, value: u64) {
        let start = self.position;
        self.position += bits;
        self.bytes.resize(self.position.div_ceil(8), 0);
        self.rewrite(start..self.position, value);
    }

    /// Appends bytes, aligned or not.
    pub fn bytes(&mut self, bytes: &[u8]) {
        if self.position.is_multiple_of(8) {
            self.bytes.extend(bytes);
            self.position += 8 * bytes.len();
        } else {
            bytes.iter().for_each(|&byte| self.number(8, byte.into()));
        }
    }

    /// What was written, with zeros to the end of its last byte.
    pub fn finish(self) -> Vec<u8> {
        self.bytes
    }

    pub(crate) fn rewrite(&mut self, bits: Range<usize>, value: u64) {
        self.order.store(&mut self.bytes, bits, value);
    }
}

/// "1 byte", "2 bytes".
pub(crate) fn byte_count(count: usize) -> String {
    format!("{count} byte{}", if count == 1 { "" } else { "s" })
}
