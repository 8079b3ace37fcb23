//! VHDL, by way of the netlist that GHDL synthesises of it.
//!
//! GHDL can write Verilog itself, but in version 2.0 that loses `when others`, signed operators,
//! wide constants and inouts. So the netlist is translated here, and a cell that is not known to be
//! translated faithfully is refused.

mod cells;
mod constants;
mod module;
mod netlist;
mod source;
mod tristate;

pub use constants::without_constant_wholes;
pub use source::{check_source, entities, instantiates};

use netlist::Netlist;

/// A translated entity.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Translation {
    pub verilog: String,
    /// Whether it has an inout port.
    pub has_inout: bool,
}

/// Translates what `ghdl --synth --out=dump` printed. The top module will be called `name`.
/// An error names the place in the VHDL and what cannot be translated.
pub fn translate(dump: &str, name: &str) -> Result<Translation, String> {
    let netlist = Netlist::parse(dump)?;
    let enables = tristate::enables_needed(&netlist);
    let with_body = (0..netlist.modules.len()).filter(|&index| netlist.modules[index].has_body);
    let modules = with_body.map(|index| module::write(&netlist, index, name, &enables));
    let has_inout =
        netlist.modules.iter().flat_map(|module| &module.cells).any(|cell| cell.is_inout());
    Ok(Translation { verilog: modules.collect::<Result<_, _>>()?, has_inout })
}
