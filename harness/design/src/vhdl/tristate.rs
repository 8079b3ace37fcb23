//! High impedance. A net on the way to an inout gets a twin that tells which of its bits are driven.

use super::netlist::{Cell, Net, Netlist};
use std::collections::HashSet;
use std::ops::Range;

/// The inputs whose values, `Z` included, a gate passes on unchanged.
pub fn passed_inputs(cell: &Cell) -> Range<usize> {
    match cell.kind.as_str() {
        _ if cell.is_wire() || cell.is_inout() => 0..1,
        "$extract" | "$concat2" | "$concat3" | "$concat4" | "$concatn" => 0..cell.inputs.len(),
        // The first input selects, or is the clock.
        "$mux2" | "$mux4" | "$pmux" | "$tri" => 1..cell.inputs.len(),
        "$dff" | "$idff" | "$adff" | "$iadff" => 1..cell.inputs.len(),
        _ => 0..0,
    }
}

/// The nets that need a twin.
pub fn enables_needed(netlist: &Netlist) -> HashSet<Net> {
    let mut queue: Vec<(usize, Net)> = Vec::new();
    for (index, module) in netlist.modules.iter().enumerate() {
        let inouts = module.cells.iter().filter(|cell| cell.is_inout());
        queue.extend(inouts.map(|cell| (index, cell.input(0))));
    }
    let mut needed = HashSet::new();
    while let Some((index, net)) = queue.pop() {
        let driver = needed.insert(net).then(|| netlist.modules[index].driver(net)).flatten();
        let Some(cell) = driver.filter(|cell| !cell.is_inout()) else { continue };
        match netlist.module_of(cell).filter(|&child| netlist.modules[child].has_body) {
            Some(child) => {
                let ports = cell.outputs.iter().zip(&netlist.modules[child].outputs);
                queue.extend(
                    ports.filter(|(outside, _)| **outside == net).map(|(_, port)| (child, port.1)),
                );
            }
            None => queue.extend(passed_inputs(cell).map(|input| (index, cell.input(input)))),
        }
    }
    needed
}
