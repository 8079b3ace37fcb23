//! Which rules a capture left unchecked, and why.

use crate::survey::Plan;
use ruim_iso7816::{Monitor, Prerequisite, WIRE_RULES, WireRule};
use ruim_results::Unchecked;

/// Their limits are in the ATR.
const SET_BY_ATR: [WireRule; 8] = [
    WireRule::AtrCharGap,
    WireRule::AtrTs,
    WireRule::AtrLength,
    WireRule::AtrTck,
    WireRule::WorkWaitTime,
    WireRule::T1Cwt,
    WireRule::T1Bwt,
    WireRule::ClockStopLevel,
];

const UNAPPLIED: &str = "nothing on record is subject to it";

pub fn unapplied(rule: WireRule) -> Unchecked {
    Unchecked { rule: rule.id(), reason: UNAPPLIED }
}

pub fn in_waveform(monitor: &Monitor, plan: &Plan, has_time_unit: bool) -> Vec<Unchecked> {
    let has_atr = monitor.limits().any(|limit| limit.rule == WireRule::AtrLength);
    let rules =
        WIRE_RULES.iter().filter(|info| monitor.limits().all(|limit| limit.rule != info.rule));
    let reason = |rule, needs| match needs {
        Prerequisite::Seconds if !has_time_unit => "the file gives no unit of time",
        Prerequisite::Rst if plan.rst.is_none() => "RST is not on record",
        Prerequisite::Vcc if plan.vcc.is_none() => "VCC is not on record",
        Prerequisite::Clk | Prerequisite::Seconds if plan.clock.is_none() => "CLK is not on record",
        Prerequisite::FourStates => "a capture is read in two states",
        Prerequisite::Drives => "a probe cannot see which side pulls I/O low",
        _ if !has_atr && SET_BY_ATR.contains(&rule) => "no ATR is on record",
        _ => UNAPPLIED,
    };
    rules.map(|info| Unchecked { rule: info.id, reason: reason(info.rule, info.needs) }).collect()
}
