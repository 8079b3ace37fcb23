//! Guesses what a design is, and what each of its ports is for.

use super::DesignDraft;
use super::names::*;
use crate::driver::Bus;
use crate::kind::{CLK, DutKind, Pad, RST_N, Role, VCC_OUT};
use crate::port::{Direction, Port};

/// A port for a role, and whether it is inverted.
pub type Assignment<'a> = (&'static Role, Option<(&'a Port, bool)>);

pub struct Guess<'a> {
    pub kind: DutKind,
    pub has_driver: bool,
    pub bus: Option<(Bus, Vec<(&'static str, &'a Port)>)>,
    pub roles: Vec<Assignment<'a>>,
    /// That of the bus comes first.
    pub clocks: Vec<&'a Port>,
    pub tie_offs: Vec<(&'a Port, &'static str)>,
    /// What could not be told.
    pub doubts: Vec<String>,
}

fn missing(roles: &[Assignment<'_>]) -> usize {
    roles.iter().filter(|(_, port)| port.is_none()).count()
}

fn assign<'a>(roles: Vec<&'static Role>, ports: &[&'a Port]) -> Vec<Assignment<'a>> {
    let mut free = ports.to_vec();
    let assignment = |role: &'static Role| {
        let mut fitting = free.clone();
        fitting.retain(|port| (port.direction, port.width) == (role.direction, role.width));
        let is_the_only_inout = role.direction == Direction::Inout && fitting.len() == 1;
        let found =
            best_for(role, &fitting).or_else(|| is_the_only_inout.then(|| (fitting[0], false)));
        free.retain(|port| found.is_none_or(|(taken, _)| taken != *port));
        (role, found)
    };
    roles.into_iter().map(assignment).collect()
}

/// The contacts of a card or a terminal, with the form of I/O that fits best.
fn contacts<'a>(kind: DutKind, ports: &[&'a Port]) -> Vec<Assignment<'a>> {
    let each = Pad::ALL.map(|pad| assign(kind.roles_with(Some(pad)), ports));
    let rank =
        |roles: &Vec<Assignment<'_>>| (usize::MAX - (roles.len() - missing(roles)), missing(roles));
    each.into_iter().min_by_key(rank).unwrap_or_default()
}

impl<'a> Guess<'a> {
    pub fn of(draft: &DesignDraft<'a>) -> Self {
        let mut guess = Self::of_kind(draft);
        let mut free: Vec<&Port> = draft.ports.iter().collect();
        free.retain(|port| !guess.connects(port));
        guess.assign_roles(&free, draft.text);
        free.retain(|port| port.direction != Direction::Output && !guess.connects(port));
        (guess.clocks, free) = free.into_iter().partition(|port| is_a_clock(port));
        guess.clocks.sort_by_key(|port| !is_of_the_system(port));
        for clock in &guess.clocks {
            guess.doubts.push(format!(
                "the frequency of `{}` is unknown; give it under [clocks]",
                clock.name
            ));
        }
        let has_clocks = !guess.clocks.is_empty();
        let is_optional = |role: &Role| {
            *role == VCC_OUT || *role == CLK && has_clocks || *role == RST_N && guess.has_driver
        };
        guess.roles.retain(|(role, found)| found.is_some() || !is_optional(role));
        guess.tie_offs =
            free.into_iter().map(|port| (port, guess.tie_off(port, draft.text))).collect();
        guess
    }

    /// Whether the port has a role, or is on the bus.
    pub fn connects(&self, port: &Port) -> bool {
        let on_the_bus = self.bus.iter().flat_map(|(_, found)| found).map(|(_, port)| *port);
        let with_roles = self.roles.iter().filter_map(|(_, found)| found.map(|(port, _)| port));
        on_the_bus.chain(with_roles).any(|taken| taken == port)
    }

    /// A block takes the place of ours if it has nearly all our ports, those of our bus among them.
    /// Otherwise a bus, or a strobe with data in and out, calls for a driver.
    fn of_kind(draft: &DesignDraft<'a>) -> Self {
        let ports: Vec<&Port> = draft.ports.iter().collect();
        let has = |direction, test: &dyn Fn(&Port) -> bool| {
            ports.iter().any(|port| port.direction == direction && test(port))
        };
        let is_like_ours = |kind: &DutKind| {
            let roles = assign(kind.roles_with(None), &ports);
            let has_our_bus =
                roles.iter().all(|(role, port)| port.is_some() || !role.name.starts_with('p'));
            kind.replaces().is_some() && has_our_bus && missing(&roles) * 4 < roles.len()
        };
        let like_ours = DutKind::ALL
            .iter()
            .copied()
            .filter(|kind| draft.kind.is_none_or(|named| named == *kind))
            .find(is_like_ours);
        let bus = Bus::find(draft.ports);
        let is_wide = |port: &Port| port.width >= 8;
        let has_host = bus.is_some()
            || has(Direction::Input, &is_a_strobe)
                && has(Direction::Input, &is_wide)
                && has(Direction::Output, &is_wide);
        let has_io = contacts(DutKind::Card, &ports)
            .iter()
            .any(|(role, port)| role.name.starts_with("io") && port.is_some());
        let kind = draft.kind.or(like_ours).unwrap_or(match (has_host, has_io) {
            _ if has(Direction::Output, &is_a_clock) && has(Direction::Output, &is_a_reset) => {
                DutKind::Terminal
            }
            (true, true) => DutKind::Uart,
            (true, false) => DutKind::Cave,
            (false, _) => DutKind::Card,
        });
        let has_driver = like_ours.is_none()
            && (kind.replaces().is_some() || kind == DutKind::Terminal && has_host);
        let mut doubts = Vec::new();
        if has_driver && bus.is_none() {
            doubts.push(
                "no bus was recognised, so the driver works the ports; if there is one, add `bus`"
                    .into(),
            );
        }
        let bus = bus.filter(|_| has_driver);
        Self {
            kind,
            has_driver,
            bus,
            roles: Vec::new(),
            clocks: Vec::new(),
            tie_offs: Vec::new(),
            doubts,
        }
    }

    fn assign_roles(&mut self, free: &[&'a Port], text: &str) {
        // With a driver, a clock or a reset that is named for the bus is no contact. Nor is one of
        // several clocks, unless it is named for the card.
        let clocks = free
            .iter()
            .filter(|port| port.direction == Direction::Input && is_a_clock(port))
            .count();
        let is_the_systems = |port: &Port| {
            let is_one_of_several = is_a_clock(port) && clocks > 1 && !is_a_contact(port);
            port.direction == Direction::Input && (is_of_the_system(port) || is_one_of_several)
        };
        let mut near = free.to_vec();
        near.retain(|port| !self.has_driver || !is_the_systems(port));
        self.roles = match self.kind {
            DutKind::Card | DutKind::Terminal => contacts(self.kind, free),
            DutKind::Uart if self.has_driver => contacts(DutKind::Card, &near),
            DutKind::Cave if self.has_driver => assign(vec![&CLK, &RST_N], &near),
            _ => assign(self.kind.roles_with(None), free),
        };
        for index in 0..self.roles.len() {
            let (role, Some((port, _))) = self.roles[index] else { continue };
            if *role == RST_N {
                self.roles[index].1 = Some((port, !self.is_active_low(port, text)));
            } else if *role == CLK
                && self.has_driver
                && self.kind == DutKind::Uart
                && !is_a_contact(port)
            {
                let doubt =
                    "is taken for the card's CLK; if it is a system clock, move it to [clocks]";
                self.doubts.push(format!("`{}` {doubt}", port.name));
            }
        }
    }

    /// The RST contact is active low, whatever it is called, unless the design says otherwise.
    fn is_active_low(&mut self, port: &Port, text: &str) -> bool {
        let [_, core] = spellings(&port.name);
        let is_rst_contact = is_a_contact(port)
            || self.kind == DutKind::Card && ["rst", "c2"].contains(&core.as_str());
        let told = is_named_active_low(port)
            .then_some(true)
            .or_else(|| is_used_active_low(port, text, !is_rst_contact));
        if told.is_none() && !is_rst_contact {
            self.doubts
                .push(format!("`{}` is taken to reset while it is high; check its `!`", port.name));
        }
        told.unwrap_or(is_rst_contact)
    }

    /// What most likely leaves the design in its normal mode.
    fn tie_off(&mut self, port: &Port, text: &str) -> &'static str {
        let [_, core] = spellings(&port.name);
        let is_low = is_named_active_low(port);
        match core.as_str() {
            _ if port.direction == Direction::Unknown => "\"open\"",
            "vcc" | "vdd" if port.width == 1 && self.kind != DutKind::Terminal => "\"vcc\"",
            _ if is_a_reset(port) && !is_for_test(port) => {
                // A UART must fall silent in a warm reset too.
                let sees_rst = self.roles.iter().any(|(role, _)| **role == RST_N);
                match (self.kind == DutKind::Uart && !sees_rst, self.is_active_low(port, text)) {
                    (true, true) => "\"rst_n\"",
                    (true, false) => "\"!rst_n\"",
                    (false, true) => "\"por_n\"",
                    (false, false) => "\"!por_n\"",
                }
            }
            _ if self.has_driver
                && !is_for_test(port)
                && port.width <= 64
                && port.direction == Direction::Input =>
            {
                if is_low {
                    "\"!driver\""
                } else {
                    "\"driver\""
                }
            }
            _ if is_low => "1",
            _ => "0",
        }
    }
}
