//! Changing fields by name.

use super::content::{Step, encoding, position, steps};
use super::declare::{Item, Items, Kind, branch};
use super::{Content, Header, Layout, Node, Value, decode, encode};
use crate::EditError;

type Result<T = ()> = std::result::Result<T, EditError>;

impl Content {
    /// Sets a field from text, as it is shown. Counts, lengths and CRCs follow.
    ///
    /// The index just past the end of a list adds an entry. An error changes nothing.
    pub fn set(&mut self, path: &str, text: &str) -> Result {
        self.put(path, |item, encoding| {
            let value = match item.kind {
                Kind::Number { bits, form } => form.parse(text, bits).map(Value::Number),
                Kind::Units { bits, form, .. } => {
                    form.parse(text, bits, encoding).map(Value::Units)
                }
                _ => return Err(not_a_value(path, item)),
            };
            value
                .map_err(|expected| EditError(format!("{path}: expected {expected}, not {text:?}")))
        })
    }

    /// Sets a numeric field to a value as it is stored.
    pub fn set_number(&mut self, path: &str, number: u64) -> Result {
        self.put(path, |item, _| match item.kind {
            Kind::Number { .. } => Ok(Value::Number(number)),
            _ => Err(not_a_value(path, item)),
        })
    }

    /// Takes an entry out of a list, or an optional field away.
    pub fn remove(&mut self, path: &str) -> Result {
        let steps = steps(path)?;
        let missing = || EditError(format!("there is no {path} to remove"));
        let (last, parents) = steps.split_last().ok_or_else(missing)?;
        let mut edited = self.clone();
        let (group, _) = edited.group(parents).ok_or_else(missing)?;
        group.remove(position(group, &last.name, last.index).ok_or_else(missing)?);
        edited.settle()?;
        if edited.count(&without_index(path)) >= self.count(&without_index(path)) {
            return Err(EditError(format!("{path} cannot be left out")));
        }
        *self = edited;
        Ok(())
    }

    /// The same fields in another layout, unpadded. Those it lacks are dropped, and a derived
    /// field keeps its old value.
    pub(crate) fn recast(&self, layout: &'static Layout) -> Result<Content> {
        fn drop_padding(nodes: &mut Vec<Node>) {
            nodes.retain(|node| !node.item.is_padding());
            for node in nodes {
                if let Value::Group(children) = &mut node.value {
                    drop_padding(children);
                }
            }
        }
        let mut recast = Content { layout, size: 0, ..self.clone() };
        drop_padding(&mut recast.nodes);
        recast.rebuild()?;
        Ok(recast)
    }

    fn put(&mut self, path: &str, value: impl Fn(&Item, u64) -> Result<Value>) -> Result {
        let steps = steps(path)?;
        let absent = || EditError(format!("{path} is left out, given the fields before it"));
        let mut edited = self.clone();
        if edited.is_blank() {
            edited.rebuild()?;
        }
        let mut emptied = false;
        for (depth, step) in steps.iter().enumerate() {
            let (group, items) = edited.group(&steps[..depth]).ok_or_else(absent)?;
            let existing = position(group, &step.name, step.index);
            let at = match existing {
                Some(at) => at,
                None => add(group, items, step)?.ok_or_else(absent)?,
            };
            let item = group[at].item;
            if depth + 1 == steps.len() {
                group[at].value = value(item, encoding(group))?;
                emptied = matches!(&group[at].value, Value::Units(units) if units.is_empty());
            } else if !matches!(item.kind, Kind::Group(_)) {
                return Err(EditError(format!("{} has no fields of its own", item.name)));
            } else if existing.is_none() {
                edited.rebuild()?;
            }
        }
        edited.settle()?;
        // An emptied field at the end of the data cannot be told from padding, and needs not be.
        if edited.text(path).is_none() && !emptied {
            return Err(absent());
        }
        *self = edited;
        Ok(())
    }

    /// The nodes of the group at a path, and its declaration.
    fn group(&mut self, path: &[Step]) -> Option<(&mut Vec<Node>, Items)> {
        path.iter().try_fold((&mut self.nodes, self.layout.items), |(group, _), step| {
            let at = position(group, &step.name, step.index)?;
            let node = &mut group[at];
            match (&mut node.value, node.item.kind) {
                (Value::Group(children), Kind::Group(items)) => Some((children, items)),
                _ => None,
            }
        })
    }

    /// Brings the bytes into step with the fields, and then the fields with the bytes.
    fn rebuild(&mut self) -> Result {
        self.bytes = encode::encode(self.layout.items, &self.nodes, self.size)?;
        self.nodes = decode::decode(self.layout.items, &self.bytes)
            .map_err(|error| EditError(format!("the result would be malformed {error}")))?;
        Ok(())
    }

    /// Rebuilds, with the derived field worked out anew.
    fn settle(&mut self) -> Result {
        self.rebuild()?;
        let derived = |node: &Node| matches!(node.item.kind, Kind::Derived { .. });
        if let (Some(derive), Some(at)) = (self.layout.derive, self.nodes.iter().position(derived))
        {
            let name = self.nodes[at].item.name;
            let unknown = || EditError(format!("{name} cannot be worked out from such values"));
            self.nodes[at].value = Value::Number(derive(self).ok_or_else(unknown)?);
            self.rebuild()?;
        }
        Ok(())
    }
}

/// Adds an empty node for a field that the group declares, and tells where it is;
/// `None` if the field is in a branch that the group's numbers do not choose.
fn add(group: &mut Vec<Node>, items: Items, Step { name, index }: &Step) -> Result<Option<usize>> {
    let declared = declared(items.iter(), group);
    let Some(rank) = declared.iter().position(|node| node.item.name == name) else {
        let elsewhere = items.iter().any(|item| !item.is_padding() && item.declares(name));
        return if elsewhere { Ok(None) } else { Err(unknown_field(name, &declared)) };
    };
    let present = group.iter().filter(|node| node.item.name == name).count();
    if !declared[rank].listed && *index > 0 {
        return Err(EditError(format!("{name} is not a list")));
    }
    if *index > present {
        return Err(EditError(format!("the next entry of {name} is {name}[{present}]")));
    }
    // Only the order of objects matters: a new one goes after those declared before it.
    let is_earlier = |node: &Node| declared[..=rank].iter().any(|d| d.item.name == node.item.name);
    let at = group.iter().rposition(is_earlier).map_or(0, |last| last + 1);
    group.insert(at, declared[rank].clone());
    Ok(Some(at))
}

/// An empty node for each field that items declare for this group, given its numbers.
fn declared(items: impl Iterator<Item = &'static Item>, group: &[Node]) -> Vec<Node> {
    let empty = |item| Node::new(item, Value::Group(Vec::new()));
    let mut nodes = Vec::new();
    for item in items.filter(|item| !item.is_padding()) {
        match item.kind {
            Kind::List(_, entry) => nodes.push(Node { listed: true, ..empty(entry) }),
            Kind::Switch { field, cases, otherwise } => {
                let value = position(group, field, 0).and_then(|at| group[at].number());
                let chosen = branch(field, value.unwrap_or(0), cases, otherwise);
                nodes.extend(declared(chosen.unwrap_or_default().iter(), group));
            }
            Kind::Objects(objects) => nodes.extend(objects.iter().map(|object| Node {
                listed: object.repeated,
                object: Some(Header { tag: object.tag, bytes: Vec::new(), length: 0 }),
                ..empty(&object.item)
            })),
            _ => {
                nodes.extend((!item.name.is_empty()).then(|| empty(item)));
                nodes.extend(declared(item.inner().into_iter(), group));
            }
        }
    }
    nodes
}

fn unknown_field(name: &str, declared: &[Node]) -> EditError {
    let mut names: Vec<&str> = Vec::new();
    for node in declared {
        if !names.contains(&node.item.name) {
            names.push(node.item.name);
        }
    }
    let longer = names.iter().copied().find(|known| known.starts_with(&format!("{name}_")));
    EditError(match longer.or_else(|| ruim_text::nearest(name, names.iter().copied())) {
        Some(near) => format!("there is no field `{name}`; did you mean `{near}`?"),
        None => format!("there is no field `{name}`; the fields are {}", names.join(", ")),
    })
}

fn not_a_value(path: &str, item: &Item) -> EditError {
    EditError(match item.kind {
        Kind::Group(_) => format!("{path} is a group: name one of its fields"),
        Kind::Units { .. } => format!("{path} is not a number"),
        _ if item.is_padding() => format!("{path} is padding"),
        _ => format!("{path} follows from the other fields"),
    })
}

fn without_index(path: &str) -> String {
    let last = path.trim_end().strip_suffix(']').and_then(|path| path.rsplit_once('['));
    last.map_or(path, |(list, _)| list).into()
}
