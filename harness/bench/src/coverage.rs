//! Functional coverage: what a suite should exercise beyond the RTL's lines, and whether it did.

use crate::capabilities::{Block, Capabilities};
use crate::runner::Outcome;
use ruim_card::{CommandInfo, Describer, Profile, commands};
use ruim_cave::MAX_PROBES;
use ruim_iso7816::monitor::Bound;
use ruim_iso7816::{Atr, Convention, Needs, RULES, Rate, Rule};
use ruim_results::Point;

const LINK: &str = "rate, convention, protocol";
const STATUS: &str = "command, status";
const RULE: &str = "rule boundary";
const SEARCH: &str = "CAVE search";

/// The rules with a measured limit. Each must be met with nothing to spare, and broken.
const LIMITS: [(Rule, Bound); 20] = {
    use {Bound::*, Rule::*};
    [
        (ResetLowTime, Least),
        (AtrEarly, Least),
        (AtrLate, Most),
        (AtrCharGap, Most),
        (CharEdge, Most),
        (GuardTime, Least),
        (Turnaround, Least),
        (ErrorSignalStart, Least),
        (ErrorSignalStart, Most),
        (ErrorSignalLength, Least),
        (ErrorSignalLength, Most),
        (RepeatDelay, Least),
        (IoContention, Most),
        (PpsResponse, Most),
        (WorkWaitTime, Most),
        (T1Cwt, Most),
        (T1Bwt, Most),
        (T1Bgt, Least),
        (ClockStopEarly, Least),
        (ClockRestart, Least),
    ]
};

fn point(group: &str, name: String, count: u64) -> Point {
    Point { group: group.into(), name, count, ..Point::default() }
}

fn link((rate, convention, protocol): (Rate, Convention, u8), count: u64) -> Point {
    point(LINK, format!("F={} D={} {} T={protocol}", rate.f, rate.d, convention.name()), count)
}

fn status(command: &CommandInfo, status: &str, count: u64) -> Point {
    let (class, ins, name) = (command.class.byte(), command.ins, command.name);
    let within =
        command.application().map(|path| format!(" in {:04X}", path.id())).unwrap_or_default();
    point(STATUS, format!("{class:02X} {ins:02X} {name}{within}: {status}"), count)
}

fn limit(rule: Rule, bound: Bound, exact: u64, broken: u64) -> [Point; 2] {
    let side = if bound == Bound::Least { "lower" } else { "upper" };
    [("met exactly", exact), ("broken", broken)]
        .map(|(how, count)| point(RULE, format!("{}: {side} limit {how}", rule.id()), count))
}

fn rule(rule: Rule, broken: u64) -> Point {
    point(RULE, format!("{}: fires", rule.id()), broken)
}

fn search(half: usize, probes: usize, count: u64) -> Point {
    let ending = if probes == 0 { "gives up".into() } else { format!("ends at probe {probes}") };
    point(SEARCH, format!("{} search {ending}", ["low", "high"][half]), count)
}

/// Whether a point says anything of a design that is a terminal, which has no commands and no CAVE,
/// and must break no rule.
pub fn concerns_a_terminal(point: &Point) -> bool {
    point.group == LINK
}

/// Every point, unreached.
pub fn points() -> Vec<Point> {
    let mut points = Vec::new();
    for (rate, convention) in
        Rate::all().flat_map(|rate| [(rate, Convention::Direct), (rate, Convention::Inverse)])
    {
        points.extend([0, 1].map(|protocol| link((rate, convention, protocol), 0)));
    }
    points.extend(
        commands().flat_map(|command| command.statuses().map(move |word| status(command, word, 0))),
    );
    points.extend(
        RULES.iter().filter(|info| info.needs != Needs::Seconds).map(|info| rule(info.rule, 0)),
    );
    points.extend(LIMITS.iter().flat_map(|&(rule, bound)| limit(rule, bound, 0, 0)));
    points.extend(
        (0..2).flat_map(|half| (0..=MAX_PROBES.into()).map(move |probes| search(half, probes, 0))),
    );
    points
}

/// Those that a design of blocks can reach: CAVE's searches count only where it is hardware.
pub fn points_of_blocks(target: Capabilities) -> Vec<Point> {
    let mut points = points();
    points.retain(|point| point.group != SEARCH || target.cave >= Block::Driven);
    points
}

/// Those that the pins of a sound whole card can reach: the links that its ATR binds it to, and,
/// if it is meant to be a card of some profile, the statuses of that card's commands.
pub fn points_of_card(atr: &Atr, profile: Option<&Profile>) -> Vec<Point> {
    let convention = atr.convention().unwrap_or(Convention::Direct);
    let mut points = Vec::new();
    for protocol in atr.usable_protocols() {
        points.extend(
            atr.binding_rates().into_iter().map(|rate| link((rate, convention, protocol), 0)),
        );
    }
    let has = |command: &&CommandInfo| {
        profile.is_some_and(|profile| {
            command.edition <= profile.edition()
                && command.application().is_none_or(|path| profile.file(path).is_some())
        })
    };
    for command in commands().filter(has) {
        points.extend(command.statuses().map(|word| status(command, word, 0)));
    }
    points
}

/// The points that one test reached.
pub fn reached(Outcome { result, activity, .. }: &Outcome) -> Vec<Point> {
    let mut points: Vec<Point> = activity.links.iter().map(|&used| link(used, 1)).collect();
    let mut session = Describer::default();
    points.extend(result.exchanges.iter().filter_map(|exchange| {
        let command = session.follow(&exchange.command, &exchange.response)?;
        Some(status(
            command,
            command.status_matching(u16::from_be_bytes(*exchange.response.last_chunk()?))?,
            1,
        ))
    }));
    for tally in &activity.limits {
        points.push(rule(tally.rule, tally.broken));
        if tally.bound != Bound::Holds {
            points.extend(limit(tally.rule, tally.bound, tally.exact, tally.broken));
        }
    }
    for (half, counts) in activity.searches.iter().flatten().enumerate() {
        points
            .extend(counts.iter().enumerate().map(|(probes, &count)| search(half, probes, count)));
    }
    points.retain(|point| point.count > 0);
    points
}
