//! The RTL behaves as `rtl/registers.toml` says, and what comes with it for reuse works.

use crate::support::{Scratch, outcome};
use ruim::verilated::{Instance, Model, Start};
use ruim::{Device, Inputs, apb};
use ruim_registers::Access;

fn just_reset() -> Instance {
    let mut design = Model::built_in().instance(Start::default()).unwrap();
    design.clock(&Inputs::default(), 1);
    design
}

/// A write if there is a value. Returns the data, unless the access was refused.
fn access(design: &mut Instance, address: u8, value: Option<u32>) -> Option<u32> {
    let pins = Inputs { rst_n: true, ..Inputs::default() };
    match value {
        Some(value) => apb::write(design, pins, address, value).ok().map(|()| value),
        None => apb::read(design, pins, address).ok(),
    }
}

#[test]
fn the_rtl_has_the_described_addresses_and_reset_values() {
    let (map, mut design) = (ruim_registers::read().unwrap(), just_reset());
    for address in 0..=u8::MAX {
        let here = map.registers().find(|(block, each)| block.address_of(each) == address);
        let expected = here.map(|(_, register)| register.reset());
        assert_eq!(access(&mut design, address, None), expected, "at {address:02X}");
    }
}

#[test]
fn a_write_changes_just_the_bits_described_as_rw() {
    for (block, register) in ruim_registers::read().unwrap().registers() {
        let (name, address) = (block.name_of(register), block.address_of(register));
        let fields = register.fields.iter().filter(|field| field.access == Access::Rw);
        let writable: u32 = fields.map(|field| field.mask()).sum();
        for bit in (0..32).map(|bit| 1 << bit) {
            let mut design = just_reset();
            let before = access(&mut design, address, None).unwrap();
            let accepted = access(&mut design, address, Some(before ^ bit)).is_some();
            assert!(accepted || name == "UART_RATE", "{name} refuses a write");
            let changed = access(&mut design, address, None).unwrap() ^ before;
            assert_eq!(changed, if accepted { bit & writable } else { 0 }, "{name} {bit:X}");
        }
    }
}

#[test]
fn the_exported_header_is_c() {
    let scratch = Scratch::new();
    scratch.ruim(&["export", "rtl"]).exits(0);
    let checks =
        "RUIM_CAVE_CTRL == 0x98 && RUIM_UART_FLUSH == 0x40 && RUIM_UART_RETRIES_MASK == 0x38";
    scratch.write(
        "a.c",
        format!("#include \"rtl/ruim_registers.h\"\n_Static_assert({checks}, \"\");"),
    );
    outcome(scratch.program("cc").args(["-Wall", "-Wextra", "-Werror", "-fsyntax-only", "a.c"]))
        .exits(0);
}

#[test]
fn the_bound_assertions_stop_only_a_broken_access() {
    let scratch = Scratch::new();
    scratch.ruim(&["export", "rtl"]).exits(0);
    let listed = scratch.read("rtl/assertions/files.f").replace("ruim_", "assertions/ruim_");
    scratch.write("rtl/files.f", scratch.read("rtl/files.f") + &listed);
    // An access to address FC reaches CAVE without its setup phase.
    let sound = "psel_i && paddr_i[CaveBit]";
    let broken = format!("{sound} && (penable_i || paddr_i != 8'hFC)");
    scratch.write("rtl/ruim_top.sv", scratch.read("rtl/ruim_top.sv").replace(sound, &broken));

    scratch.write("sound.vec", "A0 A4 00 00 02 7F25 => 9F ??\nfirmware off\nread F8 => refused");
    scratch.ruim(&["run", "--rtl", "rtl", "sound.vec"]).exits(0);
    scratch.write("broken.vec", "firmware off\nread FC => refused");
    let report =
        scratch.ruim(&["run", "--rtl", "rtl", "broken.vec", "--json", "-"]).exits(1).stdout;
    assert!(report.contains("an access has no setup phase"), "{report}");
}
