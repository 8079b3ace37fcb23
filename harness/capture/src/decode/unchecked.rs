//! Which rules a capture left unchecked, and why.

use crate::survey::Plan;
use ruim_iso7816::{Monitor, Needs, RULES, Rule};
use ruim_results::Unchecked;

/// Their limits are in the ATR.
const SET_BY_ATR: [Rule; 8] = [
    Rule::AtrCharGap,
    Rule::AtrTs,
    Rule::AtrLength,
    Rule::AtrTck,
    Rule::WorkWaitTime,
    Rule::T1Cwt,
    Rule::T1Bwt,
    Rule::ClockStopLevel,
];

/// Every rule but those in `checked`, for one reason.
pub fn all(reason: &'static str, checked: &[Rule]) -> Vec<Unchecked> {
    let rules = RULES.iter().filter(|info| !checked.contains(&info.rule));
    rules.map(|info| Unchecked { rule: info.id, reason }).collect()
}

pub fn in_waveform(monitor: &Monitor, plan: &Plan) -> Vec<Unchecked> {
    let has_atr = monitor.tallies().any(|tally| tally.rule == Rule::AtrLength);
    let rules = RULES.iter().filter(|info| monitor.tallies().all(|tally| tally.rule != info.rule));
    let reason = |rule, needs| match needs {
        Needs::Rst if plan.rst.is_none() => "RST is not on record",
        Needs::Vcc if plan.vcc.is_none() => "VCC is not on record",
        Needs::Clk | Needs::Seconds if plan.clock.is_none() => "CLK is not on record",
        Needs::Drives => "a probe cannot see which side pulls I/O low",
        _ if !has_atr && SET_BY_ATR.contains(&rule) => "no ATR is on record",
        _ => "nothing on record is subject to it",
    };
    rules.map(|info| Unchecked { rule: info.id, reason: reason(info.rule, info.needs) }).collect()
}
