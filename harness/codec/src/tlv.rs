//! BER-TLV (ISO/IEC 7816-4) and COMPREHENSION-TLV (ETSI TS 101 220 section 7.1).
//!
//! ```
//! use ruim_codec::tlv;
//!
//! let bytes = tlv::encode(0xD0, &tlv::encode(0x82, &[0x81, 0x02]));
//! let command = tlv::ber(&bytes).only()?;
//! let devices = command.comprehension().only()?;
//! assert_eq!((devices.number(), devices.must_be_understood()), (0x02, true));
//! assert_eq!((devices.value, devices.offset), (&[0x81, 0x02][..], 2));
//! # Ok::<(), ruim_codec::DecodeError>(())
//! ```

use crate::DecodeError;
use crate::bits::byte_count;

/// Objects nested deeper than this are refused, so that a recursive reader is bounded.
pub const MAX_DEPTH: u8 = 16;

const MAX_TAG_BYTES: usize = 3;
const MAX_LENGTH_BYTES: usize = 4;

/// One object. Offsets count from the start of the outermost input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tlv<'a> {
    /// The tag's bytes as one number, flags included: `0x81`, `0x9F65`, `0x7F8001`.
    pub tag: u32,
    pub value: &'a [u8],
    /// Where the tag starts.
    pub offset: usize,
    /// Where the value starts.
    pub value_offset: usize,
    depth: u8,
}

impl<'a> Tlv<'a> {
    /// The value as a series of BER-TLV objects.
    pub fn ber(&self) -> Reader<'a> {
        self.inside(Tags::Ber)
    }

    /// The value as a series of COMPREHENSION-TLV objects.
    pub fn comprehension(&self) -> Reader<'a> {
        self.inside(Tags::Comprehension)
    }

    /// A COMPREHENSION-TLV tag without its flag, in either of its two formats.
    pub fn number(&self) -> u16 {
        (self.tag & (self.flag() - 1)) as u16
    }

    /// The "comprehension required" flag of a COMPREHENSION-TLV tag.
    pub fn must_be_understood(&self) -> bool {
        self.tag & self.flag() != 0
    }

    /// An error that points at this object.
    pub fn error(&self, message: impl Into<String>) -> DecodeError {
        DecodeError::new(self.offset, message)
    }

    fn flag(&self) -> u32 {
        if self.tag > 0xFF { 0x8000 } else { 0x80 }
    }

    fn inside(&self, tags: Tags) -> Reader<'a> {
        let (offset, depth) = (self.value_offset, self.depth + 1);
        Reader { rest: self.value, offset, depth, tags, padded: false }
    }
}

/// Reads a series of BER-TLV objects.
pub fn ber(bytes: &[u8]) -> Reader<'_> {
    Reader { rest: bytes, offset: 0, depth: 0, tags: Tags::Ber, padded: false }
}

/// Reads a series of COMPREHENSION-TLV objects.
pub fn comprehension(bytes: &[u8]) -> Reader<'_> {
    Reader { tags: Tags::Comprehension, ..ber(bytes) }
}

#[derive(Clone, Copy, Debug)]
enum Tags {
    Ber,
    Comprehension,
}

/// The objects of one level, in order. It ends after its first error.
#[derive(Clone, Debug)]
pub struct Reader<'a> {
    rest: &'a [u8],
    offset: usize,
    depth: u8,
    tags: Tags,
    padded: bool,
}

impl<'a> Reader<'a> {
    /// Ends at an `FF` or `00` in place of a tag, as the unused part of a file or record starts.
    pub fn padded(self) -> Self {
        Self { padded: true, ..self }
    }

    /// Counts offsets as if the input started at `offset` of something larger.
    pub fn at(self, offset: usize) -> Self {
        Self { offset, ..self }
    }

    /// All the objects.
    pub fn all(self) -> Result<Vec<Tlv<'a>>, DecodeError> {
        self.collect()
    }

    /// The one object that makes up the input.
    pub fn only(mut self) -> Result<Tlv<'a>, DecodeError> {
        let missing = DecodeError::new(self.offset, "expected a tag, found nothing");
        let object = self.next().ok_or(missing)??;
        if !self.at_end() {
            let message = format!("{} after tag {:02X}", byte_count(self.rest.len()), object.tag);
            return Err(DecodeError::new(self.offset, message));
        }
        Ok(object)
    }

    fn at_end(&self) -> bool {
        self.rest.first().is_none_or(|first| self.padded && matches!(first, 0x00 | 0xFF))
    }

    fn object(&self) -> Result<Tlv<'a>, DecodeError> {
        let Self { rest, offset, depth, .. } = *self;
        if depth >= MAX_DEPTH {
            return Err(DecodeError::new(offset, format!("nested deeper than {MAX_DEPTH} levels")));
        }
        let tag_size = self.tag_size().map_err(|message| DecodeError::new(offset, message))?;
        let tag = number(&rest[..tag_size]);
        let at_length =
            |cause| DecodeError::new(offset + tag_size, format!("tag {tag:02X} {cause}"));
        let (length, after) = read_length(&rest[tag_size..]).map_err(at_length)?;
        let too_long = || format!("declares {length} bytes, but {} follow", after.len());
        let value = after.get(..length).ok_or_else(|| at_length(too_long()))?;
        Ok(Tlv { tag, value, offset, value_offset: offset + rest.len() - after.len(), depth })
    }

    fn tag_size(&self) -> Result<usize, String> {
        let first = self.rest[0];
        let size = match (self.tags, first) {
            (_, 0x00 | 0xFF) | (Tags::Comprehension, 0x80) => {
                return Err(format!("expected a tag, found {first:02X}"));
            }
            (Tags::Comprehension, 0x7F) => 3,
            (Tags::Ber, _) if first & 0x1F == 0x1F => {
                2 + self.rest[1..].iter().take_while(|&byte| byte & 0x80 != 0).count()
            }
            _ => 1,
        };
        if size > MAX_TAG_BYTES {
            Err(format!("a tag is longer than {MAX_TAG_BYTES} bytes"))
        } else if size > self.rest.len() {
            Err("the data ends inside a tag".into())
        } else {
            Ok(size)
        }
    }
}

impl<'a> Iterator for Reader<'a> {
    type Item = Result<Tlv<'a>, DecodeError>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.at_end() {
            return None;
        }
        let object = self.object();
        let used = match &object {
            Ok(object) => object.value_offset + object.value.len() - self.offset,
            Err(_) => self.rest.len(),
        };
        self.rest = &self.rest[used..];
        self.offset += used;
        Some(object)
    }
}

/// A length and the bytes after it.
fn read_length(bytes: &[u8]) -> Result<(usize, &[u8]), String> {
    let (&first, after) = bytes.split_first().ok_or("has no length")?;
    if first < 0x80 {
        return Ok((first.into(), after));
    }
    let size = usize::from(first & 0x7F);
    if !(1..=MAX_LENGTH_BYTES).contains(&size) {
        return Err(format!("has {first:02X} where its length should start"));
    }
    let (length, after) = after.split_at_checked(size).ok_or("ends inside its length")?;
    Ok((number(length) as usize, after))
}

fn number(bytes: &[u8]) -> u32 {
    bytes.iter().fold(0, |number, &byte| number << 8 | u32::from(byte))
}

/// Appends an object of either kind, with the shortest form of its length.
pub fn write(out: &mut Vec<u8>, tag: u32, value: &[u8]) {
    out.extend(tag.to_be_bytes().into_iter().skip_while(|&byte| byte == 0));
    let length = value.len().to_be_bytes();
    let size = length.iter().skip_while(|&&byte| byte == 0).count().max(1);
    if value.len() >= 0x80 {
        out.push(0x80 | size as u8);
    }
    out.extend(&length[length.len() - size..]);
    out.extend(value);
}

/// One object of either kind.
pub fn encode(tag: u32, value: &[u8]) -> Vec<u8> {
    let mut out = Vec::with_capacity(value.len() + 4);
    write(&mut out, tag, value);
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_take_their_shortest_form() {
        for (length, head) in
            [(0, &[0][..]), (127, &[0x7F]), (128, &[0x81, 0x80]), (256, &[0x82, 1, 0])]
        {
            let bytes = encode(0x9F65, &vec![7; length]);
            assert_eq!(bytes[..bytes.len() - length], [&[0x9F, 0x65], head].concat());
            let object = ber(&bytes).only().unwrap();
            assert_eq!((object.tag, object.value.len()), (0x9F65, length));
        }
    }

    #[test]
    fn a_long_comprehension_tag_has_its_flag_in_the_second_byte() {
        let object = comprehension(&[0x7F, 0x81, 0x02, 0]).only().unwrap();
        assert_eq!((object.number(), object.must_be_understood()), (0x102, true));
    }

    #[test]
    fn errors_name_the_place() {
        let inner = |bytes| ber(bytes).only().and_then(|outer| outer.ber().all()).unwrap_err();
        for (bytes, error) in [
            (&[0x62, 3, 0x80, 2, 0][..], "at offset 3: tag 80 declares 2 bytes, but 1 follow"),
            (&[0x62, 1, 0x80], "at offset 3: tag 80 has no length"),
            (&[0x62, 1, 0x9F], "at offset 2: the data ends inside a tag"),
            (&[0x62, 0x80], "at offset 1: tag 62 has 80 where its length should start"),
            (&[0x62, 0, 0xFF], "at offset 2: 1 byte after tag 62"),
        ] {
            assert_eq!(inner(bytes).to_string(), error);
        }
        assert_eq!(ber(&[0x62, 0, 0xFF]).padded().only().unwrap().tag, 0x62);
    }

    #[test]
    fn nesting_is_bounded() {
        fn descend(reader: Reader) -> Result<(), DecodeError> {
            reader.all()?.iter().try_for_each(|object| descend(object.ber()))
        }
        let nested = |depth| (0..depth).fold(Vec::new(), |inner, _| encode(0xA0, &inner));
        assert_eq!(descend(ber(&nested(MAX_DEPTH))), Ok(()));
        assert_eq!(descend(ber(&nested(MAX_DEPTH + 1))).unwrap_err().offset, 32);
    }
}
