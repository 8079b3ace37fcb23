//! From fields to bytes. Counts and lengths are worked out; a missing field takes its default.

use super::declare::{Extent, Item, Items, Kind, Object, UNUSED, branch};
use super::{Node, Seen};
use crate::bits::{BitWriter, Order};
use crate::{EditError, tlv};

type Result<T = ()> = std::result::Result<T, EditError>;

/// The bytes, padded with FF to `size` if they are fewer.
pub(super) fn encode(items: Items, nodes: &[Node], size: usize) -> Result<Vec<u8>> {
    let mut encoder = Encoder { size, ..Encoder::default() };
    let mut source = Source::of(nodes);
    encoder.items(items, &mut source)?;
    encoder.pad_to((8 * size).max(encoder.bits.position.next_multiple_of(8)), 0xFF, &mut source);
    Ok(encoder.bits.finish())
}

/// The nodes of one group that are still to be written.
struct Source<'a>(std::collections::VecDeque<&'a Node>);

impl<'a> Source<'a> {
    fn of(nodes: &'a [Node]) -> Self {
        Self(nodes.iter().collect())
    }

    fn named(&self, name: &str) -> impl Iterator<Item = &'a Node> {
        self.0.iter().copied().filter(move |node| node.item.name == name)
    }

    fn take(&mut self, name: &str) -> Option<&'a Node> {
        self.0.remove(self.0.iter().position(|node| node.item.name == name)?)
    }
}

#[derive(Default)]
struct Encoder {
    bits: BitWriter,
    seen: Seen,
    /// The size of the file or record; 0 where there is none to fill.
    size: usize,
}

impl Encoder {
    fn items(&mut self, items: Items, source: &mut Source) -> Result {
        items.iter().try_for_each(|item| self.item(item, source))
    }

    fn item(&mut self, item: &'static Item, source: &mut Source) -> Result {
        match item.kind {
            Kind::Sequence(items) => self.items(items, source)?,
            Kind::LowFirst(items) => {
                let outer = std::mem::replace(&mut self.bits.order, Order::LowFirst);
                self.items(items, source)?;
                self.bits.order = outer;
            }
            Kind::Within(size, items) => {
                let end = self.bits.position + 8 * size;
                self.items(items, source)?;
                if self.bits.position > end {
                    let name = items.last().map_or("", |last| last.name);
                    return Err(EditError(format!("{name} does not fit its {size} bytes")));
                }
                self.pad_to(end, item.default as u8, source);
            }
            Kind::Count { bits, of } => {
                let entries = source.named(of);
                let count = entries.map(|node| if node.listed { 1 } else { node.units().len() });
                self.number(item.name, bits, count.sum::<usize>() as u64)?;
            }
            Kind::Length { bits, counts_itself, items } => {
                let field = self.bits.position..self.bits.position + bits;
                self.bits.number(bits, 0);
                self.items(items, source)?;
                self.keep_spare_bytes(source);
                let from = if counts_itself { field.start / 8 } else { field.end.div_ceil(8) };
                let size = fitting(item.name, bits, (self.bits.position / 8 - from) as u64)?;
                self.bits.rewrite(field, size);
            }
            Kind::BitLength { bits, items } => {
                let field = self.bits.position..self.bits.position + bits;
                self.bits.number(bits, 0);
                self.items(items, source)?;
                let length = fitting(item.name, bits, (self.bits.position - field.end) as u64)?;
                self.bits.rewrite(field, length);
            }
            Kind::Optional(items) => {
                let fields = || source.0.iter().filter(|node| !node.item.is_padding());
                let is_set =
                    |item: &'static Item| fields().any(|node| item.declares(node.item.name));
                let present = items.iter().rposition(is_set).map_or(0, |last| last + 1);
                self.items(&items[..present], source)?;
            }
            Kind::List(extent, entry) => {
                let present = source.named(entry.name).count();
                let count = if let Extent::Fixed(count) = extent { count } else { present };
                (0..count).try_for_each(|_| self.field(entry, source.take(entry.name)))?;
            }
            Kind::Switch { field, cases, otherwise } => {
                let items = branch(field, self.seen.get(field), cases, otherwise);
                self.items(items.map_err(EditError)?, source)?;
            }
            Kind::Objects(declared) => self.objects(declared, source)?,
            Kind::End => {}
            _ => self.field(item, source.take(item.name))?,
        }
        Ok(())
    }

    fn field(&mut self, item: &'static Item, node: Option<&Node>) -> Result {
        let number = node.and_then(Node::number).unwrap_or(item.default);
        match item.kind {
            Kind::Number { bits, .. } | Kind::Derived { bits, .. } => {
                self.number(item.name, bits, number)?;
            }
            Kind::Reserved(bits) => self.bits.number(bits, number),
            Kind::Align => self.bits.number(self.bits.position.wrapping_neg() % 8, number),
            Kind::Units { bits, extent, .. } => {
                self.units(item, bits, extent, node.map_or(&[], Node::units))?;
            }
            Kind::Group(items) => {
                let outer = self.seen.0.len();
                self.items(items, &mut Source::of(node.map_or(&[], Node::children)))?;
                self.seen.0.truncate(outer);
            }
            _ => unreachable!("a list entry or an object's value must be a named field"),
        }
        Ok(())
    }

    fn number(&mut self, name: &'static str, bits: usize, number: u64) -> Result {
        self.bits.number(bits, fitting(name, bits, number)?);
        self.seen.note(name, number);
        Ok(())
    }

    fn units(&mut self, item: &Item, bits: usize, extent: Extent, units: &[u8]) -> Result {
        let room = match extent {
            Extent::Fixed(count) => count,
            Extent::AllBut(size) if self.size > 0 => {
                (8 * self.size).saturating_sub(self.bits.position + 8 * size) / bits
            }
            _ => units.len(),
        };
        if units.len() > room {
            let unit = match bits {
                8 => "bytes",
                4 => "digits",
                _ => "bits",
            };
            let (name, given) = (item.name, units.len());
            return Err(EditError(format!("{name} has room for {room} {unit}, not {given}")));
        }
        units.iter().for_each(|&unit| self.bits.number(bits, unit.into()));
        (units.len()..room).for_each(|_| self.bits.number(bits, item.default));
        if let Extent::ToZero = extent {
            self.bits.number(8, 0);
        }
        Ok(())
    }

    /// Ends a region at bit `end`, with as much of its old spare part as is still the right size.
    fn pad_to(&mut self, end: usize, fill: u8, source: &mut Source) {
        let old = source.take(UNUSED.name).and_then(Node::spare);
        let (odd_bits, size) = ((end - self.bits.position) % 8, (end - self.bits.position) / 8);
        // A field that ends inside a byte is padded with zeros, and a run of digits with F.
        let odd_fill = if self.bits.order == Order::LowFirst { fill.into() } else { 0 };
        let same_bits = old.filter(|old| old.odd_bits == odd_bits);
        self.bits.number(odd_bits, same_bits.map_or(odd_fill, |old| old.odd_value));
        match old.filter(|old| old.bytes.len() == size) {
            Some(old) => self.bits.bytes(&old.bytes),
            None => self.bits.bytes(&vec![fill; size]),
        }
    }

    /// Ends a region that has a length, keeping any bytes that followed its fields.
    fn keep_spare_bytes(&mut self, source: &mut Source) {
        let old = source.named(UNUSED.name).next().and_then(Node::spare);
        let end = self.bits.position.next_multiple_of(8) + 8 * old.map_or(0, |old| old.bytes.len());
        self.pad_to(end, 0xFF, source);
    }

    fn objects(&mut self, declared: &'static [Object], source: &Source) -> Result {
        let tag_of = |node: &Node| Some(node.object.as_ref()?.tag);
        let mut objects: Vec<(u32, &'static Item, Option<&Node>)> = (source.0.iter())
            .filter_map(|&node| Some((tag_of(node)?, node.item, Some(node))))
            .collect();
        for (rank, Object { tag, item, required, .. }) in declared.iter().enumerate() {
            if *required && !objects.iter().any(|object| object.0 == *tag) {
                let is_later = |tag| declared[rank..].iter().any(|later| later.tag == tag);
                let at = objects.iter().position(|object| is_later(object.0));
                objects.insert(at.unwrap_or(objects.len()), (*tag, item, None));
            }
        }
        for (tag, item, node) in objects {
            let mut inner = Encoder::default();
            inner.field(item, node)?;
            let value = inner.bits.finish();
            match node.and_then(|node| node.object.as_ref()) {
                Some(old) if old.length == value.len() && !old.bytes.is_empty() => {
                    self.bits.bytes(&[&old.bytes[..], &value].concat());
                }
                _ => self.bits.bytes(&tlv::encode(tag, &value)),
            }
        }
        Ok(())
    }
}

fn fitting(name: &str, bits: usize, number: u64) -> Result<u64> {
    let largest = u64::MAX >> (64 - bits);
    if number > largest {
        return Err(EditError(format!("{name} can be at most {largest}, not {number}")));
    }
    Ok(number)
}
