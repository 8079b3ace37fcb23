//! Declared layouts. One declaration decodes, encodes, shows and edits a file or a message.

mod content;
pub mod declare;
mod decode;
mod edit;
mod encode;
mod form;
mod oddity;

pub use content::Content;
pub use oddity::{Oddity, OddityKind};

use crate::DecodeError;
use declare::Item;

/// The fields of a transparent file, a record or a message.
#[derive(Clone, Copy)]
pub struct Layout {
    items: &'static [Item],
    erasable: bool,
    derive: Option<Derive>,
}

/// Works out the value that a layout's [`declare::derived`] field should have.
pub(crate) type Derive = fn(&Content) -> Option<u64>;

impl Layout {
    pub const fn new(items: &'static [Item]) -> Self {
        Self { items, erasable: false, derive: None }
    }

    /// Content that is all FF is unused, and has no fields.
    pub(crate) const fn erasable(self) -> Self {
        Self { erasable: true, ..self }
    }

    pub(crate) const fn deriving(self, derive: Derive) -> Self {
        Self { derive: Some(derive), ..self }
    }

    /// Splits bytes into fields. Bytes after the last field are kept as they are.
    pub fn decode(&'static self, bytes: &[u8]) -> Result<Content, DecodeError> {
        if self.erasable && bytes.iter().all(|&byte| byte == 0xFF) {
            return Ok(self.blank(bytes.len()));
        }
        let nodes = decode::decode(self.items, bytes)?;
        Ok(Content { layout: self, size: bytes.len(), bytes: bytes.to_vec(), nodes })
    }

    /// Unused content of `size` bytes. The first edit gives every field its default.
    pub fn blank(&'static self, size: usize) -> Content {
        Content { layout: self, size, bytes: vec![0xFF; size], nodes: Vec::new() }
    }
}

impl std::fmt::Debug for Layout {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Layout").finish_non_exhaustive()
    }
}

/// One decoded field. A list is a run of nodes with the same name.
#[derive(Clone)]
struct Node {
    item: &'static Item,
    value: Value,
    /// One of a list, and so shown with its index.
    listed: bool,
    /// Set on the value of a TLV object.
    object: Option<Header>,
}

#[derive(Clone, Debug)]
struct Header {
    tag: u32,
    /// The tag and length as they were read, since a length has several spellings.
    bytes: Vec<u8>,
    length: usize,
}

#[derive(Clone)]
enum Value {
    Number(u64),
    /// Bytes, digits or bits, one an element.
    Units(Vec<u8>),
    Group(Vec<Node>),
    Spare(Spare),
}

/// What a region holds after its last field: bits up to a byte boundary, then whole bytes.
#[derive(Clone)]
struct Spare {
    odd_bits: usize,
    odd_value: u64,
    bytes: Vec<u8>,
}

impl Node {
    fn new(item: &'static Item, value: Value) -> Self {
        Self { item, value, listed: false, object: None }
    }

    fn number(&self) -> Option<u64> {
        match self.value {
            Value::Number(number) => Some(number),
            _ => None,
        }
    }

    fn units(&self) -> &[u8] {
        match &self.value {
            Value::Units(units) => units,
            _ => &[],
        }
    }

    fn spare(&self) -> Option<&Spare> {
        match &self.value {
            Value::Spare(spare) => Some(spare),
            _ => None,
        }
    }

    fn children(&self) -> &[Node] {
        match &self.value {
            Value::Group(nodes) => nodes,
            _ => &[],
        }
    }
}

/// The numbers met so far, by which later items are chosen and sized.
#[derive(Default)]
struct Seen(Vec<(&'static str, u64)>);

impl Seen {
    fn note(&mut self, name: &'static str, number: u64) {
        self.0.push((name, number));
    }

    /// The latest number of that name; 0 if its branch was not taken.
    fn get(&self, name: &str) -> u64 {
        self.0.iter().rfind(|seen| seen.0 == name).map_or(0, |seen| seen.1)
    }
}
