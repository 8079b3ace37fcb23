//! The keys that only a whole card has.

use super::node::{Fault, Node, Placed, Scalar, choose};
use crate::kind::DutKind;
use crate::verilog::hierarchical;
use ruim_text::hex;

/// What a design file says of a whole card.
#[derive(Clone, Debug, Default)]
pub(crate) struct CardKeys {
    /// Each path, in Verilog's escaped form. `None` if all state outlives VCC.
    pub nonvolatile: Option<Vec<Placed<String>>>,
    /// A program and its arguments, or nothing.
    pub personalise: Vec<Placed<String>>,
    pub transfer: Option<Transfer>,
}

/// The commands with which a card stores bytes and gives them back.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Transfer {
    /// Whole commands that come first.
    pub prepare: Vec<Vec<u8>>,
    /// CLA, INS, P1 and P2.
    pub store: [u8; 4],
    pub fetch: [u8; 4],
    /// The most bytes at once.
    pub size: u8,
}

impl CardKeys {
    pub(super) fn read<'a>(
        kind: DutKind,
        given: impl Fn(&str) -> Option<Node<'a>>,
    ) -> Result<Self, Fault> {
        let of_a_card = |key| match given(key) {
            Some(node) if kind != DutKind::Card => {
                Err(node.place(format!("`{key}` needs `kind = \"card\"`")))
            }
            node => Ok(node),
        };
        Ok(Self {
            nonvolatile: of_a_card("nonvolatile")?.map(variables).transpose()?,
            personalise: of_a_card("personalise")?.map(program).transpose()?.unwrap_or_default(),
            transfer: of_a_card("link")?.map(transfer).transpose()?,
        })
    }
}

fn variables(node: Node<'_>) -> Result<Vec<Placed<String>>, Fault> {
    let variable = |path: Placed<String>| {
        let escaped = hierarchical(&path.value).filter(|_| !path.value.ends_with(']'));
        let advice = "expected the path of a whole variable below the top, such as \"u_mem.cells\"";
        escaped.map(|escaped| path.with(escaped)).ok_or_else(|| path.with(advice.into()))
    };
    node.texts()?.into_iter().map(variable).collect()
}

fn program(node: Node<'_>) -> Result<Vec<Placed<String>>, Fault> {
    let words = node.texts().ok().filter(|words| !words.is_empty());
    words.ok_or_else(|| node.expected("a program and its arguments, such as [\"./mkimage\"]"))
}

fn transfer(node: Node<'_>) -> Result<Transfer, Fault> {
    let incomplete =
        || node.expected("a table with `store` and `fetch`, as in `store = \"A0 D6 00 00\"`");
    let (mut prepare, mut store, mut fetch, mut size) = (Vec::new(), None, None, u8::MAX);
    for (key, value) in node.table().ok_or_else(incomplete)? {
        match choose(&key, "key", &["prepare", "store", "fetch", "size"])? {
            "prepare" => prepare = value.texts()?.iter().map(command).collect::<Result<_, _>>()?,
            "store" => store = Some(header(value)?),
            "fetch" => fetch = Some(header(value)?),
            _ => {
                let number = match value.scalar()? {
                    Scalar::Integer(number) => number.parse().ok().filter(|&number| number > 0),
                    _ => None,
                };
                size = number.ok_or_else(|| value.expected("a number of bytes from 1 to 255"))?;
            }
        }
    }
    let (store, fetch) = store.zip(fetch).ok_or_else(incomplete)?;
    Ok(Transfer { prepare, store, fetch, size })
}

fn command(text: &Placed<String>) -> Result<Vec<u8>, Fault> {
    let is_whole = |bytes: &Vec<u8>| match bytes.get(4..) {
        Some([length, data @ ..]) => data.is_empty() || data.len() == usize::from(*length),
        rest => rest.is_some(),
    };
    let bytes = hex::parse(&text.value).ok().filter(is_whole);
    bytes.ok_or_else(|| text.with("expected a command in hex, with as much data as P3 says".into()))
}

fn header(node: Node<'_>) -> Result<[u8; 4], Fault> {
    let bytes = hex::parse(&node.text()?.value).ok().and_then(|bytes| bytes.try_into().ok());
    bytes.ok_or_else(|| node.expected("CLA, INS, P1 and P2 in hex; the length is added"))
}
