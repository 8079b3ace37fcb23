//! The keys that only a whole card has.

use super::node::{Fault, Node, Placed};
use crate::kind::DutKind;
use crate::verilog::hierarchical;

/// What a design file says of a whole card.
#[derive(Clone, Debug, Default)]
pub(crate) struct CardKeys {
    /// Each path, in Verilog's escaped form. `None` if all state outlives VCC.
    pub nonvolatile: Option<Vec<Placed<String>>>,
    /// A program and its arguments, or nothing.
    pub personalise: Vec<Placed<String>>,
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
