//! A first design file, guessed from a design's ports.

use crate::kind::{DutKind, Kind, Pad, Role};
use crate::port::{Direction, Port, describe};
use std::fmt::{self, Display};

/// Other names that designers give to a role's port, as [`spellings`] spells them. After `!`, the
/// port has the opposite sense.
const SYNONYMS: [(&str, &[&str]); 7] = [
    ("clk", &["clock", "pclk", "sclk", "c3"]),
    ("rst_n", &["resetn", "nrst", "nreset", "rstb", "presetn", "rst", "c2", "!reset"]),
    ("io_in", &["ioi", "io", "rx", "rxd", "din", "datain", "sioin"]),
    ("io_low", &["iopull", "pull", "pulllow", "pulldown", "iopulllow", "iopd", "iodrivelow"]),
    ("io_out", &["ioo", "io", "tx", "txd", "dout", "dataout", "sioout"]),
    ("io_oe", &["oe", "ioen", "txen", "txoe", "siooe", "iodir", "!oen", "!iooen", "!iooeb"]),
    ("io", &["sio", "data", "c7", "iopad"]),
];

/// What is known of a design. It prints as a design file.
#[derive(Debug)]
pub struct Draft<'a> {
    /// `None` to go by the ports.
    pub kind: Option<Kind>,
    pub top: &'a str,
    pub sources: &'a [String],
    pub include_dirs: &'a [String],
    pub defines: &'a [String],
    pub ports: &'a [Port],
}

/// A port for a role, and whether it is inverted.
type Guess<'a> = (&'static Role, Option<(&'a Port, bool)>);

impl<'a> Draft<'a> {
    /// The roles for which no port could be guessed.
    pub fn unknown_roles(&self) -> Vec<&'static str> {
        self.guess()
            .1
            .iter()
            .filter(|(_, port)| port.is_none())
            .map(|(role, _)| role.name)
            .collect()
    }

    /// A block if it has most of one's ports, or else a card with the pad that fits best.
    fn guess(&self) -> (DutKind, Vec<Guess<'a>>) {
        let missing =
            |guesses: &Vec<Guess<'_>>| guesses.iter().filter(|(_, port)| port.is_none()).count();
        let fits =
            |kind: &DutKind| missing(&self.assign(kind.roles_with(None))) * 4 < kind.roles().len();
        let kind = self
            .kind
            .map(DutKind::from)
            .or_else(|| [DutKind::Uart, DutKind::Cave].into_iter().find(fits))
            .unwrap_or(DutKind::Card);
        let pads = if kind == DutKind::Card { Pad::ALL.map(Some).into() } else { vec![None] };
        let guesses = pads.into_iter().map(|pad| self.assign(kind.roles_with(pad)));
        let most_found = |guesses: &Vec<Guess<'_>>| {
            (usize::MAX - (guesses.len() - missing(guesses)), missing(guesses))
        };
        (kind, guesses.min_by_key(most_found).unwrap_or_default())
    }

    fn assign(&self, roles: Vec<&'static Role>) -> Vec<Guess<'a>> {
        let mut guesses: Vec<Guess<'a>> = Vec::new();
        for role in roles {
            let is_taken = |port: &Port| {
                guesses.iter().any(|(_, guess)| guess.is_some_and(|(taken, _)| taken == port))
            };
            let fits = |port: &&Port| {
                (port.direction, port.width) == (role.direction, role.width) && !is_taken(port)
            };
            let fitting: Vec<&Port> = self.ports.iter().filter(fits).collect();
            let synonyms =
                SYNONYMS.iter().filter(|(of, _)| *of == role.name).flat_map(|(_, names)| *names);
            let own = [role.name, role.ours].map(|name| name.replace('_', ""));
            let by_name =
                own.iter().map(String::as_str).chain(synonyms.copied()).find_map(|name| {
                    let wanted = name.trim_start_matches('!');
                    let port = fitting
                        .iter()
                        .find(|port| spellings(&port.name).iter().any(|plain| plain == wanted))?;
                    Some((*port, wanted != name))
                });
            let the_only_inout = (role.direction == Direction::Inout && fitting.len() == 1)
                .then(|| (fitting[0], false));
            guesses.push((role, by_name.or(the_only_inout)));
        }
        guesses
    }
}

/// A port's name in lower case without underscores: whole, and without the usual affixes.
fn spellings(name: &str) -> [String; 2] {
    let name = name.to_lowercase();
    let prefixes = ["i_", "o_", "card_", "sim_", "sc_", "iso_", "pad_"];
    let core = prefixes
        .iter()
        .fold(name.as_str(), |name, prefix| name.strip_prefix(prefix).unwrap_or(name));
    let core = ["_i", "_o", "_pad", "_pin"]
        .iter()
        .fold(core, |name, suffix| name.strip_suffix(suffix).unwrap_or(name));
    [&name, core].map(|name| name.replace('_', ""))
}

fn quoted(text: &str) -> impl Display {
    toml::Value::from(text)
}

impl Display for Draft<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (kind, guesses) = self.guess();
        writeln!(f, "kind = {}\ntop = {}", quoted(kind.name()), quoted(self.top))?;
        for (key, list) in [
            ("sources", self.sources),
            ("include_dirs", self.include_dirs),
            ("defines", self.defines),
        ] {
            if !list.is_empty() {
                writeln!(f, "{key} = {}", toml::Value::from(list.to_vec()))?;
            }
        }

        writeln!(
            f,
            "\n[parameters]\n\n# Guessed from their names. A `!` before a name inverts the port.\n[ports]"
        )?;
        for (role, guess) in &guesses {
            match guess {
                Some((port, inverted)) => {
                    let sense = if *inverted { "!" } else { "" };
                    writeln!(f, "{} = {}", role.name, quoted(&format!("{sense}{}", port.name)))?;
                }
                None => writeln!(
                    f,
                    "# {} = \"?\"  # {}",
                    role.name,
                    describe(role.direction, role.width)
                )?,
            }
        }

        let has_role = |port: &Port| {
            guesses.iter().any(|(_, guess)| guess.is_some_and(|(taken, _)| taken == port))
        };
        let others: Vec<_> = self
            .ports
            .iter()
            .filter(|port| port.direction != Direction::Output && !has_role(port))
            .collect();
        if !others.is_empty() {
            writeln!(f, "\n# The other inputs. Check each value.\n[tie_offs]")?;
        }
        for port in others {
            let is_bare_key = crate::verilog::is_identifier(&port.name) && !port.name.contains('$');
            let key = if is_bare_key { port.name.clone() } else { quoted(&port.name).to_string() };
            writeln!(
                f,
                "{key} = {}  # {}",
                tie_off(port, kind),
                describe(port.direction, port.width)
            )?;
        }
        Ok(())
    }
}

/// The value that most likely leaves the design in its normal mode.
fn tie_off(port: &Port, kind: DutKind) -> &'static str {
    let name = port.name.to_lowercase();
    let [_, core] = spellings(&name);
    let is_pin_of_a_card = port.width == 1 && kind == DutKind::Card;
    match core.as_str() {
        _ if port.direction == Direction::Unknown => "\"open\"",
        "vcc" | "vdd" if is_pin_of_a_card => "\"vcc\"",
        "porn" | "porb" | "porni" if is_pin_of_a_card => "\"por_n\"",
        "por" if is_pin_of_a_card => "\"!por_n\"",
        _ if port.width == 1 && ["_n", "_ni"].iter().any(|low| name.ends_with(low)) => "1",
        _ => "0",
    }
}
