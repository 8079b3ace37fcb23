//! Matches what a design file says with the ports that the design has.

use crate::file::{Connection, DesignFile, Fault, Placed, Tie, fault};
use crate::kind::{CLK, Pad, Role, VCC_OUT};
use crate::port::{Direction, Port, describe};

/// What one port of the design is connected to.
#[derive(Clone, Debug)]
pub(crate) enum Net {
    Role {
        role: &'static Role,
        inverted: bool,
    },
    Tie(Tie),
    /// An output that the bench does not look at.
    Unused,
}

/// A net for every port.
pub(crate) struct Wiring<'a> {
    /// `None` for a block.
    pub pad: Option<Pad>,
    pub roles: Vec<&'static Role>,
    pub nets: Vec<(&'a Port, Net)>,
}

impl<'a> Wiring<'a> {
    pub fn of(file: &DesignFile, ports: &'a [Port]) -> Result<Self, Fault> {
        let pad = file.dut_kind().replaces().is_none().then(|| pad(file, ports)).transpose()?;
        let roles = file.dut_kind().roles_with(pad);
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
fn is_optional(file: &DesignFile, role: &Role) -> bool {
    *role == VCC_OUT || *role == CLK && (file.timing() || !file.clocks.is_empty())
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
        Tie::Signal { .. } | Tie::Clock { .. } => 1,
    };
    let found = format!("`{}` is {}", port.name, describe(port.direction, port.width));
    match port.direction {
        Direction::Output | Direction::Unknown => {
            Err(format!("{found}, which can only be left \"open\""))
        }
        _ if bits > port.width => Err(format!("{found}, and its value needs {bits}")),
        _ if port.width > 1 && !matches!(tie, Tie::Constant(_)) => {
            Err(format!("{found}, and a signal has 1"))
        }
        _ => Ok(()),
    }
}
