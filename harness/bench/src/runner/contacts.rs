//! What a test's record keeps of the wire.

use crate::checks::Check;
use crate::target::Target;
use ruim_results::{Finding, Side, Waves};

/// When the card began to send the first byte of `sent` that differs from `wanted`. It must have
/// sent nothing since.
pub fn wrong_byte(
    target: &mut dyn Target,
    sent: &[u8],
    wanted: &[u8],
    in_a_block: bool,
) -> Option<u64> {
    // Where the lengths differ, the status is what comes too soon or too late.
    let same = sent.iter().zip(wanted).take_while(|(a, b)| a == b).count();
    let first =
        if sent.len() == wanted.len() { same } else { same.min(sent.len().saturating_sub(2)) };
    target.monitor()?.start_of_last(Side::Card, &sent[first..], in_a_block.into())
}

/// Keeps the edges around each finding that has none yet. A monitor soon forgets them.
pub fn keep_around(findings: &[Finding], target: &mut dyn Target, stretches: &mut Vec<Waves>) {
    // A warning's own snippet will do, and what a design printed has no place on the wire.
    let needs_edges = |finding: &&Finding| {
        finding.is_error() || (finding.snippet.is_none() && finding.rule != Check::RtlOutput.id())
    };
    for cycle in findings.iter().filter(needs_edges).filter_map(|finding| finding.cycle) {
        let is_kept = stretches.iter().any(|kept| (kept.from..=kept.to).contains(&(cycle as f64)));
        if !is_kept {
            stretches.extend(target.monitor().and_then(|monitor| monitor.waves_around(cycle)));
        }
    }
}
