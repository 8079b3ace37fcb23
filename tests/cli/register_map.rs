//! The register map stands in the RTL, in Rust and in the docs. These tests hold the three together.

use crate::support::repository;
use ruim::verilated::{Instance, Model, Start};
use ruim::{Device, Inputs};
use ruim_bench::registers::{REGISTERS, cave, uart};
use std::fs::read_to_string;

/// A row of a register table in the docs.
struct Field {
    register: (String, u8),
    name: String,
    mask: u32,
    access: String,
    reset: u32,
}

fn documented() -> Vec<Field> {
    let mut fields: Vec<Field> = Vec::new();
    for page in ["docs/uart.md", "docs/cave-core.md"] {
        let text = read_to_string(repository(page)).unwrap();
        let table = text.lines().skip_while(|line| !line.starts_with("| Address |")).skip(2);
        for row in table.take_while(|line| line.starts_with('|')) {
            let cells: Vec<&str> = row.split('|').map(str::trim).collect();
            let [_, address, register, bits, name, access, reset, ..] = cells[..] else {
                panic!("{page}: too few cells in {row}")
            };
            let register = match address {
                "" => fields.last().unwrap().register.clone(),
                _ => (register.into(), u8::from_str_radix(address, 16).unwrap()),
            };
            let (high, low) = bits.split_once(':').unwrap_or((bits, bits));
            let [high, low] = [high, low].map(|bit| bit.parse::<u32>().unwrap());
            fields.push(Field {
                register,
                name: name.into(),
                mask: u32::MAX >> (31 - high) & u32::MAX << low,
                access: access.into(),
                reset: u32::from_str_radix(reset, 16).unwrap() << low,
            });
        }
    }
    fields
}

fn just_reset() -> Instance {
    let mut design = Model::built_in().instance(Start::default()).unwrap();
    design.clock(&Inputs::default(), 1);
    design
}

/// A write if there is a value. Returns what was read, unless the access was refused.
fn access(design: &mut Instance, paddr: u8, value: Option<u32>) -> Option<u32> {
    let (pwrite, pwdata) = (value.is_some(), value.unwrap_or(0));
    let setup = Inputs { rst_n: true, psel: true, pwrite, paddr, pwdata, ..Inputs::default() };
    design.clock(&setup, 1);
    let (_, outputs) = design.clock(&Inputs { penable: true, ..setup }, 1);
    (!outputs.pslverr).then_some(outputs.prdata)
}

#[test]
fn rust_has_the_documented_registers_and_fields() {
    let fields = documented();
    let mut registers: Vec<_> =
        fields.iter().map(|field| (field.register.0.as_str(), field.register.1)).collect();
    registers.dedup();
    assert_eq!(registers, REGISTERS);

    macro_rules! named {
        ($block:ident: $($name:ident)*) => { [$((stringify!($name), $block::$name)),*] };
    }
    let of_uart = named!(uart: INVERSE ERROR_SIGNAL TX_ENABLE FLUSH DATA_PARITY_ERROR DATA_VALID RX_READY TX_EMPTY TX_IDLE);
    let of_cave = named!(cave: START ROUNDS8 FIXED_LATENCY ZEROIZE BUSY DONE);
    let flags = uart::FLAGS.map(|(mask, name)| (name, mask));
    let retries = [("RETRIES", 7 << uart::RETRIES_SHIFT)];
    for (name, mask) in [&of_uart[..], &of_cave, &flags, &retries].concat() {
        let field = fields.iter().find(|field| field.name == name);
        assert_eq!(field.map(|field| field.mask), Some(mask), "{name}");
    }
}

#[test]
fn the_rtl_names_its_addresses_as_rust_does() {
    for (block, base) in [("uart", 0), ("cave", 0x80)] {
        let package = read_to_string(repository(&format!("rtl/{block}/{block}_pkg.sv"))).unwrap();
        let constants: Vec<&str> = package.split("[6:0] Addr").skip(1).collect();
        assert!(!constants.is_empty());
        for constant in constants {
            let (name, value) = constant.split_once("= 7'h").unwrap();
            let address = base + u8::from_str_radix(&value[..2], 16).unwrap();
            let in_rust = REGISTERS.iter().find(|(_, at)| *at == address).expect(name).0;
            assert_eq!(in_rust.replace('_', ""), format!("{block}{}", name.trim()).to_uppercase());
        }
    }
}

#[test]
fn the_rtl_has_the_documented_addresses_and_reset_values() {
    let (fields, mut design) = (documented(), just_reset());
    for address in 0..=u8::MAX {
        let here = fields.iter().filter(|field| field.register.1 == address);
        let expected = here.map(|field| field.reset).reduce(|a, b| a | b);
        assert_eq!(access(&mut design, address, None), expected, "at {address:02X}");
    }
}

#[test]
fn a_write_changes_just_the_bits_documented_as_rw() {
    let fields = documented();
    for &(name, address) in REGISTERS {
        let here = fields.iter().filter(|field| field.register.1 == address);
        let writable: u32 = here.filter(|field| field.access == "rw").map(|field| field.mask).sum();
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
