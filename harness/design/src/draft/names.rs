//! What a port's name, and its use in the design's text, suggest.

use crate::kind::Role;
use crate::port::Port;
use crate::verilog::tokens;

/// Words that mark a port as one of the card's contacts.
const OF_THE_CONTACTS: [&str; 8] = ["card", "sim", "sc", "iso", "icc", "uicc", "pad", "pin"];

/// Other names that designers give to a role's port, as [`spellings`] spells them. After `!`, the
/// port has the opposite sense.
const SYNONYMS: [(&str, &[&str]); 8] = [
    ("clk", &["clock", "pclk", "sclk", "c3", "clkout"]),
    ("rst_n", &["resetn", "nrst", "nreset", "rstb", "presetn", "rst", "c2", "reset", "rstout"]),
    (
        "vcc",
        &["vdd", "vccen", "vdden", "power", "poweren", "pwr", "pwren", "c1", "!vccn", "!powern"],
    ),
    ("io_in", &["ioi", "io", "rx", "rxd", "din", "datain", "sioin"]),
    (
        "io_low",
        &[
            "iopull",
            "pull",
            "pulllow",
            "pulldown",
            "iopulllow",
            "iopd",
            "iodrivelow",
            "iooelow",
            "!txdoen",
            "!txoen",
        ],
    ),
    ("io_out", &["ioo", "io", "tx", "txd", "dout", "dataout", "sioout"]),
    (
        "io_oe",
        &["oe", "ioen", "txen", "txoe", "siooe", "iodir", "istx", "!oen", "!iooen", "!iooeb"],
    ),
    ("io", &["sio", "data", "c7", "iopad"]),
];

/// A name's words in lower case, which underscores or capitals part. `i` and `o` are left out.
fn words(name: &str) -> Vec<String> {
    let mut parted = String::new();
    for letter in name.chars() {
        if letter.is_uppercase() && parted.ends_with(char::is_lowercase) {
            parted.push('_');
        }
        parted.push(letter);
    }
    let words = parted.split('_').map(str::to_lowercase);
    let words =
        words.map(|word| if ["ni", "no"].contains(&word.as_str()) { "n".into() } else { word });
    words.filter(|word| !["", "i", "o"].contains(&word.as_str())).collect()
}

fn has_word(port: &Port, wanted: &[&str]) -> bool {
    words(&port.name).iter().any(|word| wanted.contains(&word.as_str()))
}

/// A port's name in lower case without underscores: whole, and without the usual affixes.
pub fn spellings(name: &str) -> [String; 2] {
    let mut core = words(name);
    core.retain(|word| !OF_THE_CONTACTS.contains(&word.as_str()));
    [name.to_lowercase().replace('_', ""), core.concat()]
}

/// The port that is named most like the role, and whether its name has the opposite sense.
pub fn best_for<'a>(role: &Role, ports: &[&'a Port]) -> Option<(&'a Port, bool)> {
    let synonyms = SYNONYMS.iter().filter(|(of, _)| *of == role.name).flat_map(|(_, names)| *names);
    let own = [role.name, role.ours].map(|name| name.replace('_', ""));
    let names: Vec<&str> = own.iter().map(String::as_str).chain(synonyms.copied()).collect();
    let rank = |port: &'a Port| {
        let spelled = spellings(&port.name);
        let is_it = |name: &&str| spelled.iter().any(|plain| plain == name.trim_start_matches('!'));
        let at = names.iter().position(is_it)?;
        Some(((!is_a_contact(port), at), (port, names[at].starts_with('!'))))
    };
    ports.iter().copied().filter_map(rank).min_by_key(|(rank, _)| *rank).map(|(_, found)| found)
}

pub fn is_a_contact(port: &Port) -> bool {
    has_word(port, &OF_THE_CONTACTS)
}

pub fn is_a_clock(port: &Port) -> bool {
    let is_clock = |word: &String| {
        ["clk", "clock"].iter().any(|end| word.trim_end_matches(char::is_numeric).ends_with(end))
    };
    let controls_one = has_word(port, &["en", "enable", "sel", "stop", "div", "gate", "req"]);
    port.width == 1 && words(&port.name).iter().any(is_clock) && !controls_one && !is_for_test(port)
}

/// `PCLK`, `wb_rst_i` and the like, which belong to a bus or to the chip, and not to the contacts.
pub fn is_of_the_system(port: &Port) -> bool {
    let of_amba = |word: &String| {
        ["clk", "reset", "resetn"].contains(&word.strip_prefix(['p', 'h', 'a']).unwrap_or_default())
    };
    has_word(port, &["wb", "sys", "bus", "axi", "apb", "ahb", "por"])
        || words(&port.name).iter().any(of_amba)
}

pub fn is_a_reset(port: &Port) -> bool {
    let is_reset = |word: &String| {
        let word = word.trim_end_matches(['n', 'b']);
        word.ends_with("reset")
            || word == "por"
            || word.ends_with("rst")
                && word.len() <= "sysrst".len()
                && !word.ends_with("irst")
                && !word.ends_with("urst")
    };
    port.width == 1
        && words(&port.name).iter().any(is_reset)
        && !has_word(port, &["warm", "start", "req"])
}

pub fn is_a_strobe(port: &Port) -> bool {
    let strobes = [
        "we", "wr", "write", "rd", "read", "cs", "stb", "strobe", "valid", "tvalid", "start",
        "send", "load",
    ];
    port.width == 1 && has_word(port, &strobes)
}

pub fn is_for_test(port: &Port) -> bool {
    has_word(port, &["scan", "test", "dft", "bist", "jtag"])
}

/// By an `n` or a `b` before or after it: `rst_n`, `nWe`, `HRESETn`, `cs_b`.
pub fn is_named_active_low(port: &Port) -> bool {
    let words = words(&port.name);
    let is_marked = |word: &String| {
        let bare = word.strip_prefix('n').or(word.strip_suffix(['n', 'b']));
        bare.is_some_and(|bare| {
            bare.ends_with("reset")
                || bare.ends_with("rst")
                || ["", "por", "we", "wr", "rd", "cs"].contains(&bare)
        })
    };
    port.width == 1 && words.iter().any(is_marked)
}

/// Whether the text has the reset act while it is low. It tells so by `negedge rst`, and less surely
/// by the first `if` that starts with it, in Verilog or in VHDL.
pub fn is_used_active_low(port: &Port, text: &str, trusts_ifs: bool) -> Option<bool> {
    let code = tokens(text).filter(|token| !token.trim().is_empty() && !token.starts_with('/'));
    let code = code.filter(|token| !["(", "'", "="].contains(token));
    let code: Vec<_> = code.map(|token| if token == port.name { "$" } else { token }).collect();
    let first =
        |low_if: fn(&[&str]) -> Option<bool>| (0..code.len()).find_map(|at| low_if(&code[at..]));
    let by_edge = first(|rest| match rest {
        ["or" | ",", edge @ ("negedge" | "posedge"), "$", ..] => Some(*edge == "negedge"),
        _ => None,
    });
    let by_if = first(|rest| match rest {
        ["if" | "IF", "!" | "~", "$", ")" | "|", ..] | ["if" | "IF", "$", "0", ..] => Some(true),
        ["if" | "IF", "$", "1", level, ..] => Some(*level == "b0"),
        ["if" | "IF", "$", ")" | "|", ..] => Some(false),
        _ => None,
    });
    by_edge.or(by_if.filter(|_| trusts_ifs))
}
