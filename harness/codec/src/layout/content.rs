//! Decoded content, and reading its fields.

use super::declare::{Kind, NumberForm, UNKNOWN_OBJECT};
use super::{Layout, Node, Spare, Value, encode};
use crate::EditError;
use ruim_results::Field;
use std::collections::HashMap;

/// Bytes and the fields in them, always in step.
///
/// A field's path is its names joined by dots, with an index from 0 after one in a list:
/// `system[3].sid`. Letter case does not matter.
#[derive(Clone)]
pub struct Content {
    pub(super) layout: &'static Layout,
    /// The size to which the bytes are padded.
    pub(super) size: usize,
    pub(super) bytes: Vec<u8>,
    pub(super) nodes: Vec<Node>,
}

impl Content {
    /// The bytes: as many as at first, or more if an edit has outgrown them.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Whether this is an unused record or file.
    pub fn is_blank(&self) -> bool {
        self.nodes.is_empty()
    }

    /// A numeric field as it is stored.
    pub fn number(&self, path: &str) -> Option<u64> {
        self.find(path)?.0.number()
    }

    /// A field of bytes or digits as it is stored, one of them an element.
    pub fn units(&self, path: &str) -> Option<&[u8]> {
        Some(self.find(path)?.0.units())
    }

    /// A field as it is shown, and as [`Self::set`] takes it.
    pub fn text(&self, path: &str) -> Option<String> {
        self.find(path).map(|(node, siblings)| show(node, siblings))
    }

    /// The number of entries in a list.
    pub fn count(&self, path: &str) -> usize {
        let siblings = |(node, siblings): (&Node, &[Node])| {
            siblings.iter().filter(|other| other.item.name == node.item.name).count()
        };
        self.find(path).map_or(0, siblings)
    }

    /// Every field for a person to read. Padding appears only where it is unusual.
    pub fn fields(&self) -> Vec<Field> {
        let mut fields = fields(&self.nodes);
        if let Some((name, expected)) = self.wrong_derived_field() {
            let field = fields.iter_mut().find(|field| field.name == name);
            field.into_iter().for_each(|field| field.value += &format!(" (should be {expected})"));
        }
        fields
    }

    /// The name and right value of a field, such as a CRC, that does not follow from the others.
    pub fn wrong_derived_field(&self) -> Option<(&'static str, String)> {
        let node = self.nodes.iter().find(|node| matches!(node.item.kind, Kind::Derived { .. }))?;
        let expected = (self.layout.derive?)(self)?;
        let right = Node::new(node.item, Value::Number(expected));
        (node.number() != Some(expected)).then(|| (node.item.name, show(&right, &[])))
    }

    /// The bytes, built again from the fields alone.
    pub fn encode(&self) -> Result<Vec<u8>, EditError> {
        if self.is_blank() {
            return Ok(vec![0xFF; self.size]);
        }
        encode::encode(self.layout.items, &self.nodes, self.size)
    }

    /// The node at a path, and the group that it is in.
    fn find(&self, path: &str) -> Option<(&Node, &[Node])> {
        let mut found: Option<(&Node, &[Node])> = None;
        for Step { name, index } in steps(path).ok()? {
            let group = found.map_or(&self.nodes[..], |(node, _)| node.children());
            found = Some((&group[position(group, &name, index)?], group));
        }
        found
    }
}

/// Content may hold a secret, such as a PAP password.
impl std::fmt::Debug for Content {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Content").field("size", &self.bytes.len()).finish_non_exhaustive()
    }
}

/// One part of a path.
pub(super) struct Step {
    pub name: String,
    pub index: usize,
}

pub(super) fn steps(path: &str) -> Result<Vec<Step>, EditError> {
    let step = |text: &str| {
        let (name, index) = match text.trim().split_once('[') {
            Some((name, index)) => (name, index.strip_suffix(']')?.trim().parse().ok()?),
            None => (text, 0),
        };
        Some(Step { name: name.trim().to_lowercase().replace('-', "_"), index })
    };
    let steps: Option<_> = path.split('.').map(step).collect();
    steps
        .ok_or_else(|| EditError(format!("expected a field such as `system[3].sid`, not `{path}`")))
}

pub(super) fn step(name: &str, index: Option<usize>) -> String {
    index.map_or_else(|| name.into(), |index| format!("{name}[{index}]"))
}

pub(super) fn position(group: &[Node], name: &str, index: usize) -> Option<usize> {
    (0..group.len()).filter(|&at| group[at].item.name == name).nth(index)
}

/// The encoding of a group's text fields.
pub(super) fn encoding(group: &[Node]) -> u64 {
    position(group, "encoding", 0).and_then(|at| group[at].number()).unwrap_or_default()
}

fn show(node: &Node, siblings: &[Node]) -> String {
    let number = node.number().unwrap_or_default();
    match node.item.kind {
        Kind::Number { bits, form } | Kind::Derived { bits, form } => form.show(number, bits),
        Kind::Count { .. } | Kind::Length { .. } | Kind::BitLength { .. } => number.to_string(),
        Kind::Reserved(_) | Kind::Align => NumberForm::Hex.show(number, 8),
        Kind::Units { bits, form, .. } => form.show(node.units(), bits, encoding(siblings)),
        _ => node.spare().map(show_spare).unwrap_or_default(),
    }
}

fn is_usual_padding(node: &Node) -> bool {
    match node.spare() {
        Some(Spare { odd_bits, odd_value, bytes }) => {
            let filled = |fill| bytes.iter().all(|&byte| byte == fill);
            [0, (1 << odd_bits) - 1].contains(odd_value) && (filled(0) || filled(0xFF))
        }
        None => node.item.is_padding() && node.number() == Some(node.item.default),
    }
}

fn show_spare(Spare { odd_bits, odd_value, bytes }: &Spare) -> String {
    let bytes = ruim_text::hex::upper(bytes);
    if *odd_bits == 0 {
        bytes
    } else {
        format!("bits {odd_value:0odd_bits$b} {bytes}").trim_end().into()
    }
}

fn fields(nodes: &[Node]) -> Vec<Field> {
    let mut counts = HashMap::new();
    let field = |node: &Node| {
        let index = *counts.entry(node.item.name).and_modify(|count| *count += 1).or_insert(0);
        let name = match &node.object {
            Some(header) if node.item.name == UNKNOWN_OBJECT.name => {
                format!("tag {:02X}", header.tag)
            }
            _ => step(node.item.name, node.listed.then_some(index)),
        };
        Field { name, value: show(node, nodes), fields: fields(node.children()) }
    };
    nodes.iter().filter(|node| !is_usual_padding(node)).map(field).collect()
}
