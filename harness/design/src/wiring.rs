//! Matches what a design file says with the ports that the design has.

use crate::driver::BusSignal;
use crate::file::{Connection, DesignFile, Fault, Placed, Tie, fault};
use crate::kind::{CLK, DutKind, Pad, RST_N, Role, VCC_OUT};
use crate::port::{Direction, Port, describe};

/// What one port of the design is connected to.
#[derive(Clone, Debug)]
pub(crate) enum Net {
    Role {
        role: &'static Role,
        inverted: bool,
    },
    Bus {
        signal: &'static BusSignal,
        inverted: bool,
    },
    Tie(Tie),
    /// An output that the bench does not look at.
    Unused,
}

/// A net for every port.
pub(crate) struct Wiring<'a> {
    /// `None` for a block in place of ours, and for a CAVE core.
    pub pad: Option<Pad>,
    pub roles: Vec<&'static Role>,
    pub nets: Vec<(&'a Port, Net)>,
}

impl<'a> Wiring<'a> {
    pub fn of(file: &DesignFile, ports: &'a [Port]) -> Result<Self, Fault> {
        let kind = file.dut_kind();
        let has_pad = file.replaces().is_none() && kind != DutKind::Cave;
        let pad = has_pad.then(|| pad(file, ports)).transpose()?;
        let mut roles = kind.roles_with(pad);
        if file.has_driver() {
            roles = kind.roles_with_driver().iter().collect();
            roles.retain(|role| pad.is_none_or(|pad| pad.admits(role.name)));
        }
        let mut wiring = Self { pad, roles: roles.clone(), nets: Vec::new() };
        for role in roles {
            if is_optional(file, role) && connection(file, role, ports).is_none() {
                continue;
            }
            let Connection { port: name, inverted, .. } = connection(file, role, ports)
                .ok_or_else(|| {
                    let wanted = describe(role.direction, role.width);
                    fault(
                        file.top.at,
                        format!(
                            "no port is named for `{}`, {wanted}; add it under [ports]",
                            role.name
                        ),
                    )
                })?;
            let port = wiring.unconnected(&name, ports)?;
            check_role(port, role, inverted).map_err(|message| name.with(message))?;
            wiring.nets.push((port, Net::Role { role, inverted }));
        }
        let clocks = (0..)
            .zip(&file.clocks)
            .map(|(index, (name, _))| (name, Tie::Clock { index, inverted: false }));
        for (name, tie) in clocks.chain(file.tie_offs.iter().map(|(name, tie)| (name, tie.clone())))
        {
            let port = wiring.unconnected(name, ports)?;
            check_tie(port, &tie).map_err(|message| name.with(message))?;
            wiring.nets.push((port, Net::Tie(tie)));
        }
        wiring.connect_bus(file, ports)?;
        let is_a_port = |name: &str| ports.iter().any(|port| port.name == name);
        if let Some((name, _)) = file.probes.iter().find(|(name, _)| is_a_port(&name.value)) {
            return Err(
                name.with(format!("`{}` is a port; give the probe another name", name.value))
            );
        }
        let (outputs, floating): (Vec<_>, Vec<_>) = (ports.iter())
            .filter(|port| !wiring.connects(port))
            .partition(|port| port.direction == Direction::Output);
        if !floating.is_empty() {
            let names: Vec<_> = floating.iter().map(|port| format!("`{}`", port.name)).collect();
            let advice = "give each a value under [tie_offs], or \"open\" to leave it so";
            return Err(fault(
                file.top.at,
                format!("nothing drives {}; {advice}", names.join(", ")),
            ));
        }
        wiring.nets.extend(outputs.into_iter().map(|port| (port, Net::Unused)));
        Ok(wiring)
    }

    /// Connects the bus signals that the file names, and then those that ports are named after.
    fn connect_bus(&mut self, file: &DesignFile, ports: &'a [Port]) -> Result<(), Fault> {
        let line = |signal: &BusSignal| file.ports.iter().find(|line| line.role == signal.name);
        let mut family = None;
        for signal in file.bus_signals() {
            let Some(Connection { port: name, inverted, .. }) = line(signal) else { continue };
            let port = self.unconnected(name, ports)?;
            signal.check(port).map_err(|message| name.with(message))?;
            self.nets.push((port, Net::Bus { signal, inverted: *inverted }));
            family = family.or(Some(port));
        }
        for signal in file.bus_signals().filter(|signal| line(signal).is_none()) {
            let free: Vec<_> = ports.iter().filter(|port| !self.connects(port)).collect();
            let (name, wanted) = (signal.name, signal.describe());
            let port = match signal.candidates(&free, family)[..] {
                // Only `ruim_wait_irq` needs the interrupt, and it says so.
                [port] if name == "irq" && signal.check(port).is_err() => continue,
                [_, _, ..] if name == "irq" => continue,
                [port] => Ok(port),
                [] if signal.if_absent.is_some() => continue,
                [] => Err(format!("no port is named for `{name}`, {wanted}; add it under [ports]")),
                [one, other, ..] => Err(format!(
                    "`{}` and `{}` could both be `{name}`; say which under [ports]",
                    one.name, other.name
                )),
            };
            let port = port.and_then(|port| signal.check(port).map(|()| port));
            let port = port.map_err(|message| fault(file.top.at, message))?;
            self.nets.push((port, Net::Bus { signal, inverted: false }));
            family = family.or(Some(port));
        }
        Ok(())
    }

    pub fn is_tied_to(&self, wanted: &str) -> bool {
        let is_it =
            |net: &Net| matches!(net, Net::Tie(Tie::Signal { name, .. }) if *name == wanted);
        self.nets.iter().any(|(_, net)| is_it(net))
    }

    /// Whether any port is connected to a card's RST.
    pub fn sees_rst(&self) -> bool {
        self.has(&RST_N) || self.is_tied_to("rst_n")
    }

    pub fn has(&self, wanted: &Role) -> bool {
        self.nets.iter().any(|(_, net)| matches!(net, Net::Role { role, .. } if *role == wanted))
    }

    fn connects(&self, port: &Port) -> bool {
        self.nets.iter().any(|(connected, _)| connected.name == port.name)
    }

    fn unconnected(&self, name: &Placed<String>, ports: &'a [Port]) -> Result<&'a Port, Fault> {
        let wanted = &name.value;
        match named(wanted, ports) {
            Some(port) if self.connects(port) => {
                Err(name.with(format!("`{wanted}` is connected twice")))
            }
            Some(port) => Ok(port),
            None => {
                let near = ruim_text::nearest(wanted, ports.iter().map(|port| port.name.as_str()));
                let hint = near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default();
                Err(name.with(format!("there is no port `{wanted}`{hint}")))
            }
        }
    }
}

/// A terminal need not switch VCC, and a design with a clock of its own need not look at CLK.
/// A card's block with a driver may get its clock and its reset as tie-offs.
fn is_optional(file: &DesignFile, role: &Role) -> bool {
    let is_tied = |(_, tie): &(_, Tie)| matches!(tie, Tie::Signal { name: "clk", .. });
    let has_clock = file.timing()
        || !file.clocks.is_empty()
        || file.has_driver() && file.tie_offs.iter().any(is_tied);
    *role == VCC_OUT || *role == CLK && has_clock || *role == RST_N && file.has_driver()
}

/// Letter case counts only where it tells two ports apart.
fn named<'a>(name: &str, ports: &'a [Port]) -> Option<&'a Port> {
    let alike: Vec<_> = ports.iter().filter(|port| port.name.eq_ignore_ascii_case(name)).collect();
    alike.iter().copied().find(|port| port.name == name || alike.len() == 1)
}

/// What the file says of a role. If nothing, a port of the role's own name that it leaves free.
fn connection(file: &DesignFile, role: &Role, ports: &[Port]) -> Option<Connection> {
    file.ports.iter().find(|connection| connection.role == role.name).cloned().or_else(|| {
        let mentioned = file.ports.iter().map(|connection| &connection.port);
        let tied = file.tie_offs.iter().map(|(port, _)| port);
        let mentioned: Vec<_> =
            mentioned.chain(tied).chain(file.clocks.iter().map(|(port, _)| port)).collect();
        let is_free = |port: &&Port| mentioned.iter().all(|name| name.value != port.name);
        let port = [role.ours, role.name]
            .into_iter()
            .filter_map(|name| named(name, ports))
            .find(is_free)?;
        Some(Connection {
            role: role.name,
            port: file.top.with(port.name.clone()),
            inverted: false,
        })
    })
}

/// Of the pads that have every role that the file names, the one with the fewest ports missing.
fn pad(file: &DesignFile, ports: &[Port]) -> Result<Pad, Fault> {
    let mut pads = Pad::ALL.to_vec();
    for Connection { role, port, .. } in &file.ports {
        pads.retain(|pad| pad.admits(role));
        if pads.is_empty() {
            let forms = "io_in with io_low, or io_in with io_out and io_oe, or io alone";
            return Err(
                port.with(format!("`{role}` does not go with the lines above; I/O is {forms}"))
            );
        }
    }
    let missing = |pad: &Pad| {
        pad.roles().iter().filter(|role| connection(file, role, ports).is_none()).count()
    };
    Ok(pads.into_iter().min_by_key(missing).unwrap_or(Pad::OpenDrain))
}

fn check_role(port: &Port, role: &Role, inverted: bool) -> Result<(), String> {
    if (port.direction, port.width) != (role.direction, role.width) {
        let (found, wanted) =
            (describe(port.direction, port.width), describe(role.direction, role.width));
        return Err(format!("`{}` is {found}, and `{}` must be {wanted}", port.name, role.name));
    }
    if inverted && role.direction == Direction::Inout {
        return Err("an inout cannot be inverted".into());
    }
    Ok(())
}

fn check_tie(port: &Port, tie: &Tie) -> Result<(), String> {
    let bits = match tie {
        Tie::Open => return Ok(()),
        Tie::Constant(number) => number.bits,
        Tie::Driver { .. } => port.width,
        Tie::Signal { .. } | Tie::Clock { .. } => 1,
    };
    let found = format!("`{}` is {}", port.name, describe(port.direction, port.width));
    match port.direction {
        Direction::Output | Direction::Unknown => {
            Err(format!("{found}, which can only be left \"open\""))
        }
        _ if bits > port.width => Err(format!("{found}, and its value needs {bits}")),
        _ if port.width > 1 && !matches!(tie, Tie::Constant(_) | Tie::Driver { .. }) => {
            Err(format!("{found}, and a signal has 1"))
        }
        _ => Ok(()),
    }
}
