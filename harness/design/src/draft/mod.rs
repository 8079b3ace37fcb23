//! A first design file, guessed from a design's ports.

mod guess;
mod names;

use crate::driver::driver_skeleton;
use crate::kind::{DutKind, Kind};
use crate::port::{Direction, Port, describe};
use guess::Guess;
use std::fmt::{self, Display};

/// What is known of a design. It prints as a design file. Start from [`Default`].
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct DesignDraft<'a> {
    /// `None` to go by the ports.
    pub kind: Option<DutKind>,
    pub top: &'a str,
    pub sources: &'a [String],
    pub include_dirs: &'a [String],
    pub defines: &'a [String],
    /// Each name with its value.
    pub parameters: &'a [(String, String)],
    pub timing: bool,
    pub ports: &'a [Port],
    /// The sources' text, which shows at what level a reset acts.
    pub text: &'a str,
    /// The file of the driver, should the design need one. `None` is `driver.c`.
    pub driver: Option<&'a str>,
}

/// A short form of [`DesignDraft`].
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

impl<'a> Draft<'a> {
    /// The roles for which no port could be guessed.
    pub fn unknown_roles(&self) -> Vec<&'static str> {
        self.whole().unknown_roles()
    }

    fn whole(&self) -> DesignDraft<'a> {
        let Self { kind, top, sources, include_dirs, defines, ports } = *self;
        let kind = kind.map(DutKind::from);
        DesignDraft { kind, top, sources, include_dirs, defines, ports, ..DesignDraft::default() }
    }
}

impl Display for Draft<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.whole().fmt(f)
    }
}

impl DesignDraft<'_> {
    fn unknown_roles(&self) -> Vec<&'static str> {
        let roles = Guess::of(self).roles.into_iter();
        roles.filter(|(_, port)| port.is_none()).map(|(role, _)| role.name).collect()
    }

    /// What could not be told, and is left to the user.
    pub fn doubts(&self) -> Vec<String> {
        let unknown = Some(self.unknown_roles().join(", ")).filter(|roles| !roles.is_empty());
        let unknown = unknown.map(|roles| format!("no port looks like {roles}; fill in [ports]"));
        unknown.into_iter().chain(Guess::of(self).doubts).collect()
    }

    /// The skeleton of its driver, if it needs one, under a list of the ports that the driver can name.
    pub fn driver_skeleton(&self) -> Option<String> {
        let guess = Some(Guess::of(self)).filter(|guess| guess.has_driver)?;
        let set = guess.tie_offs.iter().filter(|(_, tie)| tie.contains("driver"));
        let set = set.map(|(port, tie)| {
            let sense = if tie.contains('!') { "; 1 drives it low" } else { "" };
            format!(
                "// ruim_set({:?}, value): {}{sense}\n",
                port.name,
                describe(port.direction, port.width)
            )
        });
        let get = self
            .ports
            .iter()
            .filter(|port| port.direction == Direction::Output && !guess.connects(port));
        let get = get.map(|port| {
            format!("// ruim_get({:?}): {}\n", port.name, describe(port.direction, port.width))
        });
        Some(set.chain(get).collect::<String>() + &driver_skeleton(guess.kind)?)
    }

    /// The lines above the first table, and the parameters.
    fn write_head(&self, guess: &Guess<'_>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "kind = {}\ntop = {}", quoted(guess.kind.name()), quoted(self.top))?;
        let driver =
            Vec::from_iter(guess.has_driver.then(|| self.driver.unwrap_or("driver.c").to_owned()));
        for (key, list) in [
            ("sources", self.sources),
            ("include_dirs", self.include_dirs),
            ("defines", self.defines),
            ("driver", &driver),
        ] {
            if !list.is_empty() {
                writeln!(f, "{key} = {}", toml::Value::from(list.to_vec()))?;
            }
        }
        if let Some((bus, _)) = guess.bus {
            writeln!(f, "bus = {}", quoted(bus.name()))?;
        }
        if self.timing {
            writeln!(f, "timing = true  # the design has waits")?;
        }
        writeln!(f, "\n[parameters]")?;
        for (name, value) in self.parameters {
            let is_bare = ["true", "false"].contains(&value.as_str())
                || value.parse::<i64>().is_ok_and(|number| number.to_string() == *value);
            let is_real = value.contains('.')
                && value.parse::<toml::Value>().is_ok_and(|value| value.is_float());
            writeln!(
                f,
                "{} = {}",
                key(name),
                if is_bare || is_real { value.clone() } else { quoted(value) }
            )?;
        }
        Ok(())
    }
}

fn quoted(text: &str) -> String {
    toml::Value::from(text).to_string()
}

fn key(name: &str) -> String {
    let is_bare = crate::verilog::is_identifier(name) && !name.contains('$');
    if is_bare { name.into() } else { quoted(name) }
}

impl Display for DesignDraft<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let guess = Guess::of(self);
        self.write_head(&guess, f)?;
        if !guess.clocks.is_empty() {
            writeln!(
                f,
                "\n# Give each its true frequency. The first is the clock of the bus.\n[clocks]"
            )?;
        }
        for clock in &guess.clocks {
            writeln!(f, "{} = \"16MHz\"", key(&clock.name))?;
        }

        writeln!(
            f,
            "\n# Guessed from their names. A `!` before a name inverts the port.\n[ports]"
        )?;
        for (role, found) in &guess.roles {
            match found {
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
        for (signal, port) in guess.bus.iter().flat_map(|(_, found)| found) {
            writeln!(f, "{signal} = {}", quoted(&port.name))?;
        }

        if !guess.tie_offs.is_empty() {
            writeln!(f, "\n# The other inputs. Check each value.\n[tie_offs]")?;
        }
        for (port, tie) in &guess.tie_offs {
            writeln!(f, "{} = {tie}  # {}", key(&port.name), describe(port.direction, port.width))?;
        }
        Ok(())
    }
}
