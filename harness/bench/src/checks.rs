//! The findings that the bench itself can raise. The monitor's are `ruim_iso7816::WIRE_RULES`.

use crate::halt::Halt;
use ruim_iso7816::WIRE_RULES;
use ruim_results::Finding;

macro_rules! checks {
    ($($name:ident $id:literal $meaning:literal)*) => {
        /// Something that the bench checks.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Check {
            $(#[doc = $meaning] $name,)*
        }

        /// Each check's name in findings, and what such a finding means.
        pub const CHECKS: &[(&str, &str)] = &[$(($id, $meaning)),*];
    };
}

checks! {
    NoResponse "no-response" "The terminal gave up on the card"
    StrayCharacter "stray-character" "The card pulled I/O low when nothing was due from it"
    FalseErrorSignal "false-error-signal" "A side refused a sound character"
    UnprovokedRecovery "unprovoked-recovery" "Under T=1 a side rejected a sound block"
    PpsDeclined "pps-declined" "The card declined a rate that its ATR offers, or a user's card offers less (a warning)"
    UartRx "uart-rx" "A byte from the line reached firmware or the driver changed, twice or never"
    UartTx "uart-tx" "A byte from firmware or the driver reached the line changed, twice or never"
    UartTiming "uart-timing" "A character did not start when the UART's registers say"
    UartFlags "uart-flags" "A status flag disagrees with what happened on the line"
    CaveState "cave-state" "The core's state differs from the software's"
    CaveLatency "cave-latency" "A round came at another cycle than predicted, or never"
    Bus "bus" "A register access was refused, read a wrong value, or did not end in time"
    CardAtr "card-atr" "The ATR differs from the reference card's"
    CardResponse "card-response" "A response differs from the reference card's"
    CardStore "card-store" "What the card has stored differs from the reference card's"
    ExpectedValue "expected-value" "A result differs from the vector's `=>`"
    ExpectedFinding "expected-finding" "A finding that the vector expects did not come"
    Vector "vector" "A line cannot be carried out as written, or its fault found no character"
    CycleBudget "cycle-budget" "A line used up its cycles"
    RtlStopped "rtl-stopped" "The design called `$finish` or `$stop`, failed an assertion or looped for ever"
    RtlOutput "rtl-output" "The design printed something (a warning)"
    DistortedCharacter "distorted-character" "The design refused or misread a character that a fault had garbled (a warning)"
    BusLeak "bus-leak" "PRDATA showed something outside an accepted read"
    Interrupt "interrupt" "The interrupt line disagrees with its enables or with DONE"
    Unspecified "unspecified" "Under `protocol none`, the UART's manual does not say what must happen (a warning; the test is skipped)"
    StateKept "state-kept-without-nonvolatile" "Power was cut, and the design file has no `nonvolatile`, so the card kept all its state (a warning)"
    Within "within" "A line took longer than its `within` allows"
    Driver "driver" "A function of the design's driver did not return"
    NoActivation "no-activation" "A terminal did not power and reset the card"
    ClockDuty "clock-duty" "A terminal's CLK is not high for 40% to 60% of its period"
    TerminalStalled "terminal-stalled" "A terminal left something unfinished, or stopped its clock for good"
    UnexpectedAction "unexpected-action" "A terminal did not do what the vector says, or what it does with a plain card"
    GaveUpEarly "gave-up-early" "A terminal broke off an exchange with a card that had given it no cause"
    NoReaction "no-reaction" "A terminal did not react to a silent or invalid card in time"
    FaultIgnored "fault-ignored" "A terminal went on after a fault that calls for a reset"
    EndlessRetry "endless-retry" "A terminal tried one character or block 20 times"
    CardRejected "card-rejected" "A terminal sent no command to a sound card"
}

impl Check {
    pub fn id(self) -> &'static str {
        CHECKS[self as usize].0
    }

    pub(crate) fn error(self, message: impl Into<String>) -> Finding {
        Finding::error(self.id(), message)
    }

    /// An error after which the test cannot go on.
    pub(crate) fn halt(self, message: impl Into<String>) -> Halt {
        Halt::Failed(self.error(message).into())
    }

    pub(crate) fn warning(self, message: impl Into<String>) -> Finding {
        Finding::warning(self.id(), message)
    }
}

/// The id of a wire rule or a check, in either case. The error suggests the nearest.
pub fn rule_named(name: &str) -> Result<&'static str, String> {
    let ids = || WIRE_RULES.iter().map(|rule| rule.id).chain(CHECKS.iter().map(|(id, _)| *id));
    ids().find(|id| id.eq_ignore_ascii_case(name)).ok_or_else(|| {
        let shown: String = name.chars().take(40).flat_map(char::escape_debug).collect();
        let found = if name.is_empty() { String::new() } else { format!(", found `{shown}`") };
        let hint = ruim_text::nearest(&shown, ids()).map(|id| format!("; did you mean `{id}`?"));
        format!("expected the name of a rule{found}{}", hint.unwrap_or_default())
    })
}
