//! The numbers and the kinds of compression in an FST file.

use flate2::read::ZlibDecoder;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::os::unix::fs::FileExt;

/// The most bytes that are held unpacked: a block's watched changes, or the names.
pub const MAX_HELD: u64 = 128 << 20;

pub fn invalid(cause: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause.into())
}

pub fn check_held(length: u64) -> io::Result<usize> {
    let excess = || invalid(format!("a block unpacks to more than the limit of {MAX_HELD} bytes"));
    (length <= MAX_HELD).then_some(length as usize).ok_or_else(excess)
}

pub trait Bytes: Read {
    fn byte(&mut self) -> io::Result<u8> {
        let mut byte = [0];
        self.read_exact(&mut byte).map(|()| byte[0])
    }

    fn word(&mut self) -> io::Result<u64> {
        let mut bytes = [0; 8];
        self.read_exact(&mut bytes).map(|()| u64::from_be_bytes(bytes))
    }

    /// A number of seven bits a byte, the lowest first, and how many bits it has.
    fn sized_varint(&mut self) -> io::Result<(u64, u32)> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            value |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return Ok((value, shift + 7));
            }
        }
        Err(invalid("a number has no end"))
    }

    fn varint(&mut self) -> io::Result<u64> {
        self.sized_varint().map(|(value, _)| value)
    }
}

impl<R: Read> Bytes for R {}

/// A stretch of a file, which is used up by reading.
#[derive(Clone, Copy)]
pub struct Region<'a> {
    file: &'a File,
    from: u64,
    to: u64,
}

impl<'a> Region<'a> {
    pub fn whole(file: &'a File) -> io::Result<Self> {
        Ok(Self { file, from: 0, to: file.metadata()?.len() })
    }

    pub fn len(&self) -> u64 {
        self.to - self.from
    }

    /// Splits off the first `length` bytes.
    pub fn front(&mut self, length: u64) -> io::Result<Self> {
        self.len().checked_sub(length).ok_or(io::ErrorKind::UnexpectedEof)?;
        self.from += length;
        Ok(Self { from: self.from - length, to: self.from, ..*self })
    }

    /// Splits off the last `length` bytes.
    pub fn back(&mut self, length: u64) -> io::Result<Self> {
        self.len().checked_sub(length).ok_or(io::ErrorKind::UnexpectedEof)?;
        self.to -= length;
        Ok(Self { from: self.to, to: self.to + length, ..*self })
    }

    pub fn bytes(mut self) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; check_held(self.len())?];
        self.read_exact(&mut bytes).map(|()| bytes)
    }

    /// The `length` bytes that it holds: packed by zlib, unless that saved nothing.
    pub fn inflated(self, length: u64) -> impl BufRead + 'a {
        let bytes: Box<dyn Read> =
            if self.len() == length { Box::new(self) } else { Box::new(ZlibDecoder::new(self)) };
        BufReader::new(bytes.take(length))
    }

    /// The changes of one signal, packed by the `method` that their block names.
    pub fn unpacked(self, method: u8, length: u64) -> io::Result<Vec<u8>> {
        match method {
            b'4' => lz4(&self.bytes()?, length),
            b'F' => fastlz(&self.bytes()?, check_held(length)?).ok_or(invalid("bad FastLZ data")),
            _ => {
                let mut bytes = vec![0; check_held(length)?];
                ZlibDecoder::new(self).read_exact(&mut bytes).map(|()| bytes)
            }
        }
    }
}

impl Read for Region<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let wanted = self.len().min(buffer.len() as u64) as usize;
        let count = self.file.read_at(&mut buffer[..wanted], self.from)?;
        self.from += count as u64;
        Ok(count)
    }
}

pub fn lz4(packed: &[u8], length: u64) -> io::Result<Vec<u8>> {
    lz4_flex::decompress(packed, check_held(length)?).map_err(|error| invalid(error.to_string()))
}

/// The top three bits of a token are 0 for literals, or else the length of a copy; those of the
/// first token give the level instead.
fn fastlz(packed: &[u8], length: usize) -> Option<Vec<u8>> {
    let is_level_2 = packed.first()? >> 5 == 1;
    let (mut input, mut out) = (packed.iter().map(|&byte| usize::from(byte)), Vec::new());
    while let Some(token) = input.next() {
        let (mut count, low_bits) = (token >> 5, token & 31);
        if count == 0 || out.is_empty() {
            out.extend(input.by_ref().take(low_bits + 1).map(|byte| byte as u8));
            continue;
        }
        let mut goes_on = count == 7;
        while goes_on {
            let more = input.next()?;
            (count, goes_on) = (count + more, is_level_2 && more == 255);
        }
        let mut distance = low_bits << 8 | input.next()?;
        if is_level_2 && distance == 0x1FFF {
            distance += input.next()? << 8 | input.next()?;
        }
        let from = out.len().checked_sub(distance + 1).filter(|_| out.len() + count < length)?;
        (from..from + count + 2).for_each(|index| out.push(out[index]));
    }
    (out.len() == length).then_some(out)
}
