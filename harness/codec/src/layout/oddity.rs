//! What decodes, but is not as its layout has it. The caller knows whether its standard forbids it.

use super::content::{encoding, step};
use super::declare::{Kind, NumberForm, UNKNOWN_OBJECT, UnitsForm};
use super::{Content, Node};
use crate::text;
use ruim_cave::digits;

/// A field whose value is out of the ordinary.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Oddity {
    pub kind: OddityKind,
    /// The field's own name.
    pub name: &'static str,
    /// As [`Content::text`] takes it.
    pub path: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OddityKind {
    /// Reserved bits that are not their default.
    ReservedBits,
    /// A value, or a bit of a mask, that has no name where others have.
    UnnamedValue,
    /// Text or digits that their coding does not allow.
    BadText,
    /// Text that is not left justified and padded with FF.
    BadPadding,
    /// A second TLV object where there may be only one.
    RepeatedObject,
    UnknownObject,
}

impl Content {
    pub fn oddities(&self) -> Vec<Oddity> {
        let mut found = Vec::new();
        search(&self.nodes, "", &mut found);
        found
    }

    /// The whole bytes after the last field.
    pub fn unused(&self) -> &[u8] {
        self.nodes.last().and_then(Node::spare).map_or(&[], |spare| &spare.bytes)
    }
}

fn search(group: &[Node], prefix: &str, found: &mut Vec<Oddity>) {
    let mut counts = std::collections::HashMap::new();
    let mut singles = Vec::new();
    for node in group {
        let name = node.item.name;
        let index = *counts.entry(name).and_modify(|count| *count += 1).or_insert(0);
        let path = format!("{prefix}{}", step(name, node.listed.then_some(index)));
        // The first of an object that may not repeat is decoded as no list's entry.
        let kind = match &node.object {
            Some(_) if name == UNKNOWN_OBJECT.name => Some(OddityKind::UnknownObject),
            Some(_) if singles.contains(&name) => Some(OddityKind::RepeatedObject),
            _ => oddity(node, encoding(group)),
        };
        singles.extend((node.object.is_some() && !node.listed).then_some(name));
        search(node.children(), &format!("{path}."), found);
        found.extend(kind.map(|kind| Oddity { kind, name, path }));
    }
}

fn oddity(node: &Node, encoding: u64) -> Option<OddityKind> {
    let number = node.number().unwrap_or_default();
    match node.item.kind {
        Kind::Reserved(_) => (number != node.item.default).then_some(OddityKind::ReservedBits),
        Kind::Number { form, .. } => of_number(form, number),
        Kind::Units { form, .. } => of_units(form, node.units(), encoding),
        _ => None,
    }
}

fn of_number(form: NumberForm, number: u64) -> Option<OddityKind> {
    let (is_sound, kind) = match form {
        NumberForm::Named(names) | NumberForm::Coded(names) => {
            (names.iter().any(|(value, _)| *value == number), OddityKind::UnnamedValue)
        }
        NumberForm::Mask(names) => {
            let named = |bit: usize| names.get(bit).is_some_and(|name| !name.is_empty());
            ((0..64).all(|bit| number >> bit & 1 == 0 || named(bit)), OddityKind::UnnamedValue)
        }
        NumberForm::DigitGroup(count) => {
            (digits::decode_group(number as u16, count).is_some(), OddityKind::BadText)
        }
        NumberForm::ImsiS1 => {
            (digits::decode_imsi_s1(number as u32).is_some(), OddityKind::BadText)
        }
        _ => return None,
    };
    (!is_sound).then_some(kind)
}

fn of_units(form: UnitsForm, units: &[u8], encoding: u64) -> Option<OddityKind> {
    let used = text::unpadded(units);
    let is_mispadded = match (form, encoding) {
        (UnitsForm::Encoded, 0 | 8) => used.contains(&0xFF) || used.ends_with(&[0]),
        (UnitsForm::Encoded, 2) => {
            let characters: Vec<u8> = used.iter().copied().filter(|&byte| byte != 0xFF).collect();
            text::is_printable(&characters) && (characters != used || used.ends_with(&[0]))
        }
        (UnitsForm::Encoded, 4) => {
            let pairs = used.as_chunks().0;
            pairs.contains(&[0xFF; 2]) || pairs.last() == Some(&[0; 2])
        }
        _ => false,
    };
    let is_text = match form {
        UnitsForm::Encoded => text::CDMA_ENCODINGS.iter().any(|(known, _)| *known == encoding),
        UnitsForm::Utf8 | UnitsForm::Alpha | UnitsForm::Digits(_) | UnitsForm::FeatureCode => true,
        _ => false,
    };
    // Names may hold a line break, and addresses may not.
    let is_sound = |text: String| {
        matches!(form, UnitsForm::Alpha | UnitsForm::Encoded) || !text.contains(char::is_control)
    };
    if is_mispadded {
        Some(OddityKind::BadPadding)
    } else {
        (is_text && !form.text(units, 8, encoding).is_some_and(is_sound))
            .then_some(OddityKind::BadText)
    }
}
