//! Traces a cell of Yosys's JSON netlist back to the RTL that it came from.

use serde_json::Value;
use std::collections::{HashSet, VecDeque};

/// The index of a source file, and a line there.
pub type Place = (usize, u32);

/// Reads Yosys's `source3.sv:17.20-17.61`.
pub fn place(text: &str) -> Option<Place> {
    let (file, position) = text.strip_prefix("source")?.split_once(".sv:")?;
    Some((file.parse().ok()?, position.split('.').next()?.parse().ok().filter(|&line| line > 0)?))
}

pub fn place_of(cell: &Value) -> Option<Place> {
    cell["attributes"]["src"].as_str()?.split('|').filter_map(place).max()
}

/// The nearest cell that `cell` feeds and that has a place. Yosys gives none to the cells that it
/// makes itself, such as a flop's enable.
pub fn nearest_placed<'a>(module: &'a Value, cell: &'a Value) -> Option<&'a Value> {
    let cells = module["cells"].as_object()?;
    let mut seen = HashSet::new();
    let mut queue = VecDeque::from([cell]);
    while let Some(cell) = queue.pop_front() {
        if place_of(cell).is_some() {
            return Some(cell);
        }
        let driven: HashSet<u64> = bits(cell, "output").collect();
        for (name, reader) in cells {
            if bits(reader, "input").any(|bit| driven.contains(&bit)) && seen.insert(name) {
                queue.push_back(reader);
            }
        }
    }
    None
}

/// The RTL's name for a signal that `cell` drives, if it has one.
pub fn driven_signal<'a>(module: &'a Value, cell: &Value) -> Option<&'a str> {
    let driven: HashSet<u64> = bits(cell, "output").collect();
    let nets = module["netnames"].as_object()?.iter();
    nets.filter(|(_, net)| net["hide_name"] == 0)
        .find(|(_, net)| numbers(&net["bits"]).any(|bit| driven.contains(&bit)))
        .map(|(name, _)| name.as_str())
}

fn bits<'a>(cell: &'a Value, direction: &'a str) -> impl Iterator<Item = u64> + 'a {
    let ports = cell["port_directions"].as_object().into_iter().flatten();
    ports
        .filter(move |(_, way)| *way == direction)
        .flat_map(|(port, _)| numbers(&cell["connections"][port]))
}

/// Constant bits are strings, and are left out.
fn numbers(bits: &Value) -> impl Iterator<Item = u64> + '_ {
    bits.as_array().into_iter().flatten().filter_map(Value::as_u64)
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde_json::json;

    fn cell(source: &str, input: u64, output: u64) -> Value {
        json!({
            "attributes": { "src": source },
            "port_directions": { "A": "input", "Y": "output" },
            "connections": { "A": [input, "0"], "Y": [output] },
        })
    }

    #[test]
    fn a_cell_with_no_place_leads_to_the_one_that_it_feeds() {
        let module = json!({
            "cells": {
                "driver": cell("source1.sv:3.1-3.9", 1, 2),
                "enable": cell("", 2, 3),
                "gate": cell("source1.sv:0.0-0.0", 3, 4),
                "flop": cell("source1.sv:17.3-25.6", 4, 5),
                "ring": cell("", 9, 9),
            },
            "netnames": {
                "$hidden": { "hide_name": 1, "bits": [5] },
                "done_q": { "hide_name": 0, "bits": [5] },
            },
        });
        let flop = nearest_placed(&module, &module["cells"]["enable"]).unwrap();
        assert_eq!(place_of(flop), Some((1, 17)));
        assert_eq!(driven_signal(&module, flop), Some("done_q"));
        assert_eq!(nearest_placed(&module, &module["cells"]["ring"]), None);
    }
}
