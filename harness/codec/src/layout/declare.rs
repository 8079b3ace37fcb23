//! The words in which a [`Layout`](crate::Layout) is declared.
//!
//! Fields pack from the most significant bit down, except inside [`low_first`].
//!
//! ```
//! use ruim_codec::{Layout, declare::*};
//!
//! static NAMES: Layout = Layout::new(&[
//!     count("num_names", 4, "entry"),
//!     list(Counted, &group("entry", &[count("length", 4, "name"), utf8("name", Counted)])),
//! ]);
//!
//! let mut names = NAMES.decode(&[0x11, b'a'])?;
//! names.set("entry[1].name", "bc")?;
//! assert_eq!(names.bytes(), [0x21, 0x61, 0x26, 0x26, 0x30]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub use super::form::{Names, NumberForm, UnitsForm};
pub use Extent::*;

pub(super) type Items = &'static [Item];

/// A field, or a rule about the fields that it holds.
#[derive(Clone, Copy)]
pub struct Item {
    /// Empty for a rule, whose fields belong to the enclosing group.
    pub(super) name: &'static str,
    pub(super) kind: Kind,
    /// A number's value until it is set, or the byte that pads anything else.
    pub(super) default: u64,
}

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Number {
        bits: usize,
        form: NumberForm,
    },
    Units {
        bits: usize,
        extent: Extent,
        form: UnitsForm,
    },
    Group(Items),
    Count {
        bits: usize,
        of: &'static str,
    },
    Length {
        bits: usize,
        counts_itself: bool,
        items: Items,
    },
    BitLength {
        bits: usize,
        items: Items,
    },
    Derived {
        bits: usize,
        form: NumberForm,
    },
    Reserved(usize),
    Align,
    /// What a region holds after its last field.
    Unused,
    End,
    Sequence(Items),
    LowFirst(Items),
    Within(usize, Items),
    Optional(Items),
    List(Extent, &'static Item),
    Switch {
        field: &'static str,
        cases: &'static [Case],
        otherwise: Option<Items>,
    },
    Objects(&'static [Object]),
}

/// How many bytes, digits or list entries there are.
#[derive(Clone, Copy)]
pub enum Extent {
    Fixed(usize),
    /// As many as the [`count`] of them says.
    Counted,
    /// All that is left.
    Rest,
    /// All that is left before the FF bytes at the end.
    Unpadded,
    /// All but this many bytes.
    AllBut(usize),
    /// Up to a zero byte, which is not part of the value.
    ToZero,
}

/// The values that choose a branch of a [`switch`], and its items.
pub type Case = (&'static [u64], Items);

/// A BER-TLV object among [`objects`].
#[derive(Clone, Copy)]
pub struct Object {
    pub(super) tag: u32,
    pub(super) item: Item,
    pub(super) required: bool,
    pub(super) repeated: bool,
}

pub(super) const UNUSED: Item = item("unused", Kind::Unused);
pub(super) const UNKNOWN_OBJECT: Item = bytes("unknown_tag", Rest);

const fn item(name: &'static str, kind: Kind) -> Item {
    Item { name, kind, default: 0 }
}

impl Item {
    /// Gives a number its default, or bytes their padding.
    pub const fn or(self, default: u64) -> Self {
        Self { default, ..self }
    }

    /// The items directly inside this one that share its group, through every branch.
    pub(super) fn inner(&'static self) -> Vec<&'static Item> {
        match self.kind {
            Kind::Length { items, .. }
            | Kind::BitLength { items, .. }
            | Kind::Sequence(items)
            | Kind::LowFirst(items)
            | Kind::Within(_, items)
            | Kind::Optional(items) => items.iter().collect(),
            Kind::List(_, entry) => vec![entry],
            Kind::Switch { cases, otherwise, .. } => {
                cases.iter().map(|case| case.1).chain(otherwise).flatten().collect()
            }
            Kind::Objects(objects) => objects.iter().map(|object| &object.item).collect(),
            _ => Vec::new(),
        }
    }

    /// Whether this item is, or holds in the same group, a field called `name`.
    pub(super) fn declares(&'static self, name: &str) -> bool {
        self.name == name || self.inner().into_iter().any(|item| item.declares(name))
    }

    /// Whether this is padding, which is kept but is no field to set.
    pub(super) fn is_padding(&self) -> bool {
        matches!(self.kind, Kind::Reserved(_) | Kind::Align | Kind::Unused)
    }
}

/// The items of the branch that `value` chooses, or why there is none.
pub(super) fn branch(
    field: &str,
    value: u64,
    cases: &[Case],
    otherwise: Option<Items>,
) -> Result<Items, String> {
    let case = cases.iter().find(|case| case.0.contains(&value));
    let unknown = || format!("{field} {value} (0x{value:02X}) has no known layout");
    case.map(|case| case.1).or(otherwise).ok_or_else(unknown)
}

/// A number of at most 64 bits, shown in some form.
pub const fn number_as(name: &'static str, bits: usize, form: NumberForm) -> Item {
    item(name, Kind::Number { bits, form })
}

/// A number shown in decimal.
pub const fn number(name: &'static str, bits: usize) -> Item {
    number_as(name, bits, NumberForm::Decimal)
}

/// One bit.
pub const fn flag(name: &'static str) -> Item {
    number(name, 1)
}

/// A number shown in hex.
pub const fn hex(name: &'static str, bits: usize) -> Item {
    number_as(name, bits, NumberForm::Hex)
}

/// A number whose values have names.
pub const fn named(name: &'static str, bits: usize, names: Names) -> Item {
    number_as(name, bits, NumberForm::Named(names))
}

/// A number whose bits have names, from the lowest up; `""` skips one.
pub const fn mask(name: &'static str, bits: usize, names: &'static [&'static str]) -> Item {
    number_as(name, bits, NumberForm::Mask(names))
}

/// A run of units of 1, 4 or 8 bits, shown in some form. FF pads it to a fixed extent.
pub const fn units(name: &'static str, bits: usize, extent: Extent, form: UnitsForm) -> Item {
    item(name, Kind::Units { bits, extent, form }).or(0xFF)
}

/// Bytes shown in hex.
pub const fn bytes(name: &'static str, extent: Extent) -> Item {
    units(name, 8, extent, UnitsForm::Hex)
}

/// Text in UTF-8, which ASCII is too.
pub const fn utf8(name: &'static str, extent: Extent) -> Item {
    units(name, 8, extent, UnitsForm::Utf8)
}

/// Decimal digits, a nibble each.
pub const fn digits(name: &'static str, extent: Extent) -> Item {
    units(name, 4, extent, UnitsForm::Digits("0123456789"))
}

/// Fields under a name of their own.
pub const fn group(name: &'static str, items: Items) -> Item {
    item(name, Kind::Group(items))
}

/// The number of entries or units in the later field `of`, whose extent is [`Counted`].
pub const fn count(name: &'static str, bits: usize, of: &'static str) -> Item {
    item(name, Kind::Count { bits, of })
}

/// The number of bytes that follow, and the items in them.
pub const fn length(name: &'static str, bits: usize, items: Items) -> Item {
    item(name, Kind::Length { bits, counts_itself: false, items })
}

/// As [`length`], but counted from the byte in which this field starts.
pub const fn total_length(name: &'static str, bits: usize, items: Items) -> Item {
    item(name, Kind::Length { bits, counts_itself: true, items })
}

/// The number of bits in the items that follow.
pub const fn bit_length(name: &'static str, bits: usize, items: Items) -> Item {
    item(name, Kind::BitLength { bits, items })
}

/// A number that the layout works out from the whole content, such as a CRC.
pub(crate) const fn derived(name: &'static str, bits: usize, form: NumberForm) -> Item {
    item(name, Kind::Derived { bits, form })
}

/// Bits with no meaning. They are kept, and shown only when they are not the default.
pub const fn reserved(bits: usize) -> Item {
    item("reserved", Kind::Reserved(bits))
}

/// Padding to the next byte boundary.
pub const ALIGN: Item = item("padding", Kind::Align);

/// No whole byte may be left in the enclosing length.
pub const END: Item = item("", Kind::End);

/// Several items as one, for sharing between layouts.
pub const fn all(items: Items) -> Item {
    item("", Kind::Sequence(items))
}

/// Whole bytes whose fields pack from b1 up, low byte first.
pub const fn low_first(items: Items) -> Item {
    item("", Kind::LowFirst(items))
}

/// Items padded to a fixed number of bytes, with FF unless [`Item::or`] says otherwise.
pub const fn within(size: usize, items: Items) -> Item {
    item("", Kind::Within(size, items)).or(0xFF)
}

/// Items of which each is there only if the data goes on so far.
pub const fn optional(items: Items) -> Item {
    item("", Kind::Optional(items))
}

/// A named item, repeated.
pub const fn list(extent: Extent, entry: &'static Item) -> Item {
    item("", Kind::List(extent, entry))
}

/// Items chosen by an earlier number. A value with no case is an error.
pub const fn switch(field: &'static str, cases: &'static [Case]) -> Item {
    item("", Kind::Switch { field, cases, otherwise: None })
}

/// As [`switch`], with the items for every other value.
pub const fn switch_or(field: &'static str, cases: &'static [Case], otherwise: Items) -> Item {
    item("", Kind::Switch { field, cases, otherwise: Some(otherwise) })
}

/// Items that are there when an earlier number is not zero.
pub const fn when(field: &'static str, items: Items) -> Item {
    switch_or(field, &[(&[0], &[])], items)
}

/// BER-TLV objects in any order, up to the end or to padding. Unknown ones are kept.
pub const fn objects(objects: &'static [Object]) -> Item {
    item("", Kind::Objects(objects))
}

/// An optional object whose value is a named item.
pub const fn tag(tag: u32, item: Item) -> Object {
    Object { tag, item, required: false, repeated: false }
}

impl Object {
    pub const fn required(self) -> Self {
        Self { required: true, ..self }
    }

    pub const fn repeated(self) -> Self {
        Self { repeated: true, ..self }
    }
}
