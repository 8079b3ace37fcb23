//! The Verilog for each of GHDL's gates that has no state.

use super::netlist::{Cell, Net};

/// The wire of a net. Verilator leaves names that start with `_` out of waves and coverage.
pub fn value(net: Net) -> String {
    if net.width == 0 { "1'b0".into() } else { format!("_n{}", net.id) }
}

/// The twin of that wire, whose bits are 1 where it is driven.
pub fn enable(net: Net) -> String {
    format!("_e{}", net.id)
}

/// `bits` come least significant first. `Z` has no value of its own; its twin tells.
pub fn literal(bits: &[u8]) -> String {
    // Verilator limits the width of one number.
    let number = |bits: &[u8]| {
        let digits = bits.iter().rev().map(|&bit| if bit == b'z' { 'x' } else { char::from(bit) });
        format!("{}'b{}", bits.len(), digits.collect::<String>())
    };
    format!("{{{}}}", bits.chunks(1024).rev().map(number).collect::<Vec<_>>().join(", "))
}

/// A gate that only routes its inputs, on the wires that `data` names: values or their twins.
pub fn routing(cell: &Cell, data: fn(Net) -> String) -> Option<String> {
    let (select, input) = (value(cell.input(0)), |index| data(cell.input(index)));
    let choices = |inputs: std::ops::Range<usize>, test: &dyn Fn(usize) -> String| -> String {
        inputs
            .enumerate()
            .map(|(at, index)| format!("{} ? {} : ", test(at), input(index)))
            .collect()
    };
    Some(match cell.kind.as_str() {
        _ if cell.is_wire() => input(0),
        "$extract" => format!("{}[{} +: {}]", input(0), cell.number(0), cell.output(0).width),
        "$concat2" | "$concat3" | "$concat4" | "$concatn" => {
            let parts = cell.inputs.iter().filter(|net| net.width > 0).map(|&net| data(net));
            format!("{{{}}}", parts.collect::<Vec<_>>().join(", "))
        }
        "$mux2" => format!("{select} ? {} : {}", input(2), input(1)),
        "$mux4" => choices(1..4, &|at| format!("{select} == 2'd{at}")) + &input(4),
        // A `case`: one bit of the selector for each choice, and `when others` as the second input.
        "$pmux" => choices(2..cell.inputs.len(), &|at| format!("{select}[{at}]")) + &input(1),
        _ => return None,
    })
}

/// A gate that computes.
pub fn operator(cell: &Cell) -> Option<String> {
    let width = cell.output(0).width;
    // Both operands are brought to one width first, so that Verilog's own rules decide nothing.
    let common = width.max(cell.input(0).width).max(cell.input(1).width);
    let [raw_a, raw_b] = [0, 1].map(|index| value(cell.input(index)));
    let [a, b] = [&raw_a, &raw_b].map(|net| format!("{common}'({net})"));
    let [sa, sb] = [&raw_a, &raw_b].map(|net| format!("$signed({common}'($signed({net})))"));
    let unsigned = |operator: &str| format!("{a} {operator} {b}");
    let signed = |operator: &str| format!("{sa} {operator} {sb}");
    let result = match cell.kind.strip_prefix('$')? {
        "and" => unsigned("&"),
        "or" => unsigned("|"),
        "xor" => unsigned("^"),
        "nand" => format!("~({})", unsigned("&")),
        "nor" => format!("~({})", unsigned("|")),
        "xnor" => format!("~({})", unsigned("^")),
        "not" => format!("~{a}"),
        "neg" => format!("-{a}"),
        "abs" => format!("{sa} < 0 ? -{sa} : {sa}"),
        "add" => unsigned("+"),
        "sub" => unsigned("-"),
        "umul" => unsigned("*"),
        "udiv" => unsigned("/"),
        "umod" => unsigned("%"),
        "smul" => signed("*"),
        "sdiv" => signed("/"),
        "srem" => signed("%"),
        // `mod` has the sign of its right operand, and `%` that of its left.
        "smod" => {
            format!("({0}) != 0 && ({sa} < 0) != ({sb} < 0) ? ({0}) + {sb} : ({0})", signed("%"))
        }
        "umin" => format!("{} ? {a} : {b}", unsigned("<")),
        "umax" => format!("{} ? {a} : {b}", unsigned(">")),
        "smin" => format!("{} ? {sa} : {sb}", signed("<")),
        "smax" => format!("{} ? {sa} : {sb}", signed(">")),
        "lsl" => format!("{raw_a} << {raw_b}"),
        "lsr" => format!("{raw_a} >> {raw_b}"),
        "asr" => format!("$signed({raw_a}) >>> {raw_b}"),
        "eq" => unsigned("=="),
        "ne" => unsigned("!="),
        "ult" => unsigned("<"),
        "ule" => unsigned("<="),
        "ugt" => unsigned(">"),
        "uge" => unsigned(">="),
        "slt" => signed("<"),
        "sle" => signed("<="),
        "sgt" => signed(">"),
        "sge" => signed(">="),
        "red_or" => format!("|{raw_a}"),
        "red_xor" => format!("^{raw_a}"),
        "red_and" if cell.input(0).width == 0 => "1'b1".into(),
        "red_and" => format!("&{raw_a}"),
        "utrunc" | "strunc" | "uextend" => a,
        "sextend" => sa,
        _ => return None,
    };
    Some(format!("{width}'({result})"))
}

/// What a gate that has no translation is to a designer.
pub fn describe(kind: &str) -> String {
    match kind {
        "$mdff" | "$midff" => "a register that changes on more than one clock edge".into(),
        "$mem_multiport" => "a memory that several processes write".into(),
        "$resolver" => "a signal with several drivers".into(),
        _ => format!("what GHDL calls `{kind}`"),
    }
}
