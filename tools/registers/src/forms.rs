//! The register map in each language, as lines.

use crate::map::{Access, Block, Field, Map, OFFSET_BITS, Register};

pub(crate) fn package(block: &Block) -> Vec<String> {
    let mut lines = Vec::new();
    for register in &block.registers {
        let (name, width) = (camel_case(&register.name), register.width());
        let mut constant = |kind: &str, name: String, value: String| {
            lines.push(format!("  localparam {kind} {name} = {value};"));
        };
        let vector = |width: u32| format!("logic [{}:0]", width - 1);
        let offset = format!("{OFFSET_BITS}'h{:02X}", register.offset);
        constant(&vector(OFFSET_BITS), format!("Addr{name}"), offset);
        if width > 0 {
            constant("int", format!("{name}Width"), width.to_string());
        }
        if register.reset() != 0 {
            let reset = format!("{width}'h{:X}", register.reset());
            constant(&vector(width), format!("{name}Reset"), reset);
        }
        for field in named_fields(register) {
            let own = field.name.strip_prefix(&format!("{}_", register.name));
            let name = format!("{name}{}", camel_case(own.unwrap_or(&field.name)));
            if field.is_one_bit() {
                constant("int", format!("{name}Bit"), field.lsb.to_string());
            } else {
                constant("int", format!("{name}Msb"), field.msb.to_string());
                constant("int", format!("{name}Lsb"), field.lsb.to_string());
            }
        }
        lines.push(String::new());
    }
    lines.pop();
    lines
}

pub(crate) fn c_header(map: &Map) -> Vec<String> {
    let mut lines = Vec::new();
    for (block, register) in map.registers() {
        let (name, prefix) = (block.name_of(register), block.name.to_uppercase());
        let mut define = |name: String, value: String, remark: &str| {
            let remark = if remark.is_empty() { String::new() } else { format!("/* {remark} */") };
            lines.push(format!("#define RUIM_{name:<24} {value:<8} {remark}").trim_end().into());
        };
        define(name.clone(), format!("0x{:02X}u", block.address_of(register)), "");
        if register.reset() != 0 {
            define(format!("{name}_RESET"), format!("0x{:X}u", register.reset()), "");
        }
        for field in named_fields(register) {
            let (name, mask) =
                (format!("{prefix}_{}", field.name), format!("0x{:X}u", field.mask()));
            let meaning = field.meaning.replace('`', "");
            if field.is_one_bit() {
                define(name, mask, &meaning);
            } else {
                define(format!("{name}_MASK"), mask, &meaning);
                define(format!("{name}_SHIFT"), field.lsb.to_string(), "");
            }
        }
        lines.push(String::new());
    }
    lines.pop();
    lines
}

pub(crate) fn rust_addresses(map: &Map) -> Vec<String> {
    let line = |(block, register): (&Block, &Register)| {
        format!("    {} = 0x{:02X},", block.name_of(register), block.address_of(register))
    };
    map.registers().map(line).collect()
}

pub(crate) fn rust_fields(block: &Block) -> Vec<String> {
    let mut lines = Vec::new();
    for register in &block.registers {
        for field in named_fields(register).filter(|field| field.is_one_bit() || field.lsb > 0) {
            let Field { name, lsb, meaning, .. } = field;
            lines.push(format!("    /// `{}`: {meaning}.", block.name_of(register)));
            lines.push(if field.is_one_bit() {
                format!("    pub const {name}: u32 = 1 << {lsb};")
            } else {
                format!("    pub const {name}_SHIFT: u32 = {lsb};")
            });
        }
    }
    let fields = block.registers.iter().flat_map(|register| &register.fields);
    let flags: Vec<_> = fields.filter(|field| field.access == Access::W1c).collect();
    if flags.len() > 1 {
        lines.push("\n    /// The flags that stay set until firmware writes a 1 to them.".into());
        lines.push(format!("    pub const FLAGS: [(u32, &str); {}] = [", flags.len()));
        lines.extend(flags.iter().map(|Field { name, .. }| format!("        ({name}, {name:?}),")));
        lines.push("    ];".into());
        let all: u32 = flags.iter().map(|flag| flag.mask()).sum();
        lines.push(format!("    pub const ALL_FLAGS: u32 = 0x{all:X};"));
    }
    lines
}

pub(crate) fn table(block: &Block) -> Vec<String> {
    let head = "| Address | Register | Bits | Field | Access | Reset | Meaning |";
    let mut lines = vec![String::new(), head.into(), "|---|---|---|---|---|---|---|".into()];
    for register in &block.registers {
        let mut start =
            format!("| {:02X} | {} ", block.address_of(register), block.name_of(register));
        for field @ Field { msb, lsb, name, access, reset, meaning } in &register.fields {
            let bits = if field.is_one_bit() { lsb.to_string() } else { format!("{msb}:{lsb}") };
            let access = format!("{access:?}").to_lowercase();
            lines.push(format!("{start}| {bits} | {name} | {access} | {reset:X} | {meaning} |"));
            start = "| | ".into();
        }
    }
    lines.push(String::new());
    lines
}

/// A number that has its register to itself needs no name of its own.
fn named_fields(register: &Register) -> impl Iterator<Item = &Field> {
    register.fields.iter().filter(|field| field.is_one_bit() || register.fields.len() > 1)
}

fn camel_case(name: &str) -> String {
    let capitalised = |word: &str| {
        let (first, rest) = word.split_at_checked(1).unwrap_or_default();
        format!("{first}{}", rest.to_lowercase())
    };
    name.split('_').map(capitalised).collect()
}
