//! From bytes to fields.

use super::declare::{Extent, Item, Items, Kind, Object, UNKNOWN_OBJECT, UNUSED, branch};
use super::{Header, Node, Seen, Spare, Value};
use crate::bits::{BitReader, Order, byte_count};
use crate::{DecodeError, text, tlv};

type Result<T = ()> = std::result::Result<T, DecodeError>;

pub(super) fn decode(items: Items, bytes: &[u8]) -> Result<Vec<Node>> {
    let mut decoder = Decoder { bits: BitReader::new(bytes), seen: Seen::default(), path: vec![] };
    let mut nodes = Vec::new();
    match decoder.region(8 * bytes.len(), items, &mut nodes) {
        Ok(()) => Ok(nodes),
        Err(error) => Err(decoder.locate(error)),
    }
}

struct Decoder<'a> {
    bits: BitReader<'a>,
    seen: Seen,
    /// The fields being read, with their indexes in lists. An error leaves it at the culprit.
    path: Vec<(&'static str, Option<usize>)>,
}

impl Decoder<'_> {
    fn items(&mut self, items: Items, out: &mut Vec<Node>) -> Result {
        items.iter().try_for_each(|item| self.item(item, out))
    }

    fn item(&mut self, item: &'static Item, out: &mut Vec<Node>) -> Result {
        match item.kind {
            Kind::Sequence(items) => self.items(items, out)?,
            Kind::LowFirst(items) => {
                let outer = std::mem::replace(&mut self.bits.order, Order::LowFirst);
                self.items(items, out)?;
                self.bits.order = outer;
            }
            Kind::Within(size, items) => {
                self.bits.need(8 * size)?;
                self.region(self.bits.position + 8 * size, items, out)?;
            }
            Kind::Length { counts_itself, items, .. } => {
                let (offset, size) = self.length(item, out)?;
                let from = if counts_itself { offset } else { self.bits.position.div_ceil(8) };
                let end = 8 * (from + size);
                if !(self.bits.position..=self.bits.end).contains(&end) {
                    let (name, room) = (item.name, byte_count(self.bits.end / 8 - from));
                    let message = format!("{name} is {size}, with room for {room}");
                    return Err(DecodeError::new(offset, message));
                }
                self.region(end, items, out)?;
            }
            Kind::BitLength { items, .. } => {
                let (offset, stated) = self.length(item, out)?;
                let start = self.bits.position;
                self.items(items, out)?;
                let (name, read) = (item.name, self.bits.position - start);
                if read != stated {
                    return Err(DecodeError::new(
                        offset,
                        format!("{name} is {stated}, not {read}"),
                    ));
                }
            }
            Kind::Optional(items) => {
                for item in items {
                    if self.bits.left() > 0 {
                        self.item(item, out)?;
                    }
                }
            }
            Kind::List(extent, entry) => self.list(extent, entry, out)?,
            Kind::Switch { field, cases, otherwise } => {
                let items = branch(field, self.seen.get(field), cases, otherwise);
                let last_read = self.bits.position.saturating_sub(1) / 8;
                self.items(items.map_err(|message| DecodeError::new(last_read, message))?, out)?;
            }
            Kind::Objects(objects) => self.objects(objects, out)?,
            Kind::End => self.expect_end()?,
            _ => out.push(self.field(item, None)?),
        }
        Ok(())
    }

    /// The offset and the value of a length field.
    fn length(&mut self, item: &'static Item, out: &mut Vec<Node>) -> Result<(usize, usize)> {
        let (offset, node) = (self.bits.offset(), self.field(item, None)?);
        let length = node.number().unwrap_or_default() as usize;
        out.push(node);
        Ok((offset, length))
    }

    fn list(&mut self, extent: Extent, entry: &'static Item, out: &mut Vec<Node>) -> Result {
        let (count, end) = match extent {
            Extent::Fixed(count) => (count, usize::MAX),
            Extent::Counted => (self.seen.get(entry.name) as usize, usize::MAX),
            Extent::Unpadded => {
                (usize::MAX, self.bits.position + 8 * text::unpadded(self.bits.rest()).len())
            }
            _ => (usize::MAX, self.bits.end),
        };
        for index in 0..count {
            if self.bits.position >= end {
                break;
            }
            out.push(self.field(entry, Some(index))?);
        }
        Ok(())
    }

    fn field(&mut self, item: &'static Item, index: Option<usize>) -> Result<Node> {
        self.path.push((item.name, index));
        let value = match item.kind {
            Kind::Count { bits, of } => self.number(of, bits)?,
            Kind::Number { bits, .. }
            | Kind::Length { bits, .. }
            | Kind::BitLength { bits, .. }
            | Kind::Derived { bits, .. } => self.number(item.name, bits)?,
            Kind::Reserved(bits) => Value::Number(self.bits.number(bits)?),
            Kind::Align => Value::Number(self.bits.number(self.bits.left() % 8)?),
            Kind::Units { bits, extent, .. } => Value::Units(self.units(item.name, bits, extent)?),
            Kind::Group(items) => {
                let (mut nodes, outer) = (Vec::new(), self.seen.0.len());
                self.items(items, &mut nodes)?;
                self.seen.0.truncate(outer);
                Value::Group(nodes)
            }
            _ => unreachable!("a list entry or an object's value must be a named field"),
        };
        self.path.pop();
        Ok(Node { listed: index.is_some(), ..Node::new(item, value) })
    }

    fn number(&mut self, name: &'static str, bits: usize) -> Result<Value> {
        let number = self.bits.number(bits)?;
        self.seen.note(name, number);
        Ok(Value::Number(number))
    }

    fn units(&mut self, name: &str, bits: usize, extent: Extent) -> Result<Vec<u8>> {
        let count = match extent {
            Extent::Fixed(count) => count,
            Extent::Counted => self.seen.get(name) as usize,
            Extent::Rest => self.bits.left() / bits,
            Extent::Unpadded => 8 * text::unpadded(self.bits.rest()).len() / bits,
            Extent::AllBut(size) => self.bits.left().saturating_sub(8 * size) / bits,
            Extent::ToZero => {
                let zero = self.bits.rest().iter().position(|&byte| byte == 0);
                let count = zero.ok_or_else(|| self.error("has no closing zero byte"))?;
                let units = self.bits.bytes(count)?;
                self.bits.number(8)?;
                return Ok(units);
            }
        };
        self.bits.units(count, bits)
    }

    /// Reads items that end at bit `end`, and keeps what they leave over.
    fn region(&mut self, end: usize, items: Items, out: &mut Vec<Node>) -> Result {
        let outer = std::mem::replace(&mut self.bits.end, end);
        self.items(items, out)?;
        let odd_bits = self.bits.left() % 8;
        let (odd_value, bytes) = (self.bits.number(odd_bits)?, self.bits.rest().to_vec());
        out.push(Node::new(&UNUSED, Value::Spare(Spare { odd_bits, odd_value, bytes })));
        self.bits.position = end;
        self.bits.end = outer;
        Ok(())
    }

    fn objects(&mut self, declared: &'static [Object], out: &mut Vec<Node>) -> Result {
        let (first, rest, outer) = (self.bits.offset(), self.bits.rest(), self.bits.end);
        let mut counts = vec![0; declared.len()];
        for found in tlv::ber(rest).at(first).padded() {
            let tlv::Tlv { tag, value, offset, value_offset, .. } = found?;
            let (item, index) = match declared.iter().position(|object| object.tag == tag) {
                Some(at) => {
                    counts[at] += 1;
                    let listed = declared[at].repeated || counts[at] > 1;
                    (&declared[at].item, listed.then_some(counts[at] - 1))
                }
                None => (&UNKNOWN_OBJECT, None),
            };
            self.bits.position = 8 * value_offset;
            self.bits.end = 8 * (value_offset + value.len());
            let node = self.field(item, index)?;
            self.path.push((item.name, index));
            self.expect_end()?;
            self.path.pop();
            let bytes = rest[offset - first..value_offset - first].to_vec();
            out.push(Node { object: Some(Header { tag, bytes, length: value.len() }), ..node });
        }
        self.bits.end = outer;
        match declared.iter().zip(counts).find(|(object, count)| object.required && *count == 0) {
            Some((Object { tag, item, .. }, _)) => {
                Err(self.error(format!("tag {tag:02X} ({}) is missing", item.name)))
            }
            None => Ok(()),
        }
    }

    fn expect_end(&self) -> Result {
        match self.bits.left() / 8 {
            0 => Ok(()),
            extra => Err(self.error(format!("{} too many", byte_count(extra)))),
        }
    }

    fn error(&self, message: impl Into<String>) -> DecodeError {
        DecodeError::new(self.bits.offset(), message)
    }

    fn locate(&self, error: DecodeError) -> DecodeError {
        if self.path.is_empty() {
            return error;
        }
        let steps: Vec<_> =
            self.path.iter().map(|&(name, index)| super::content::step(name, index)).collect();
        DecodeError::new(error.offset, format!("{}: {}", steps.join("."), error.message))
    }
}
