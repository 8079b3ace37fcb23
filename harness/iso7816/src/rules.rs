//! Every wire rule, in one table. A new rule is a row of its `added` part.
//!
//! [`WireRule`] is open to growth. [`Rule`], [`RULES`] and [`Needs`] are closed views of the
//! table's `first_release` part.

use std::fmt;

/// Who breaks a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Culprit {
    Card,
    Terminal,
    /// Whichever side sent the character or block.
    Sender,
    Receiver,
}

/// What must be on record, besides I/O, for a rule to be checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Prerequisite {
    Io,
    Rst,
    Clk,
    Vcc,
    /// Each side's own drive of I/O, which only a simulation has.
    Drives,
    /// CLK against real time, which only a capture has.
    Seconds,
    /// X and Z, which only another simulator has.
    FourStates,
}

impl Prerequisite {
    pub fn name(self) -> &'static str {
        match self {
            Self::Io => "I/O",
            Self::Rst => "RST",
            Self::Clk => "CLK",
            Self::Vcc => "VCC",
            Self::Drives => "a run",
            Self::Seconds => "a captured CLK",
            Self::FourStates => "four states",
        }
    }
}

/// The [`Prerequisite`] of a [`Rule`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Needs {
    Io,
    Rst,
    Clk,
    Vcc,
    Drives,
    Seconds,
}

impl Needs {
    pub fn name(self) -> &'static str {
        let prerequisite = match self {
            Self::Io => Prerequisite::Io,
            Self::Rst => Prerequisite::Rst,
            Self::Clk => Prerequisite::Clk,
            Self::Vcc => Prerequisite::Vcc,
            Self::Drives => Prerequisite::Drives,
            Self::Seconds => Prerequisite::Seconds,
        };
        prerequisite.name()
    }
}

/// A row of [`WIRE_RULES`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WireRuleInfo {
    pub rule: WireRule,
    pub id: &'static str,
    pub culprit: Culprit,
    pub needs: Prerequisite,
    /// The clause of ISO/IEC 7816-3:2006.
    pub source: &'static str,
    pub limit: &'static str,
}

/// A row of [`RULES`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RuleInfo {
    pub rule: Rule,
    pub id: &'static str,
    pub culprit: Culprit,
    pub needs: Needs,
    /// The clause of ISO/IEC 7816-3:2006.
    pub source: &'static str,
    pub limit: &'static str,
}

macro_rules! rules {
    (first_release { $($first:tt)* } added { $($added:tt)* }) => {
        rules!(@table #[non_exhaustive] WireRule WIRE_RULES WireRuleInfo Prerequisite; $($first)* $($added)*);
        rules!(@table Rule RULES RuleInfo Needs; $($first)*);
    };
    (@table $(#[$open:meta])? $name:ident $table:ident $row:ident $needs_type:ident;
     $($rule:ident $id:literal $culprit:ident $needs:ident $source:literal $limit:literal;)*) => {
        #[doc = concat!("A rule of ISO/IEC 7816-3, described in [`", stringify!($table), "`].")]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        $(#[$open])?
        pub enum $name {
            $(#[doc = $limit] $rule,)*
        }

        #[doc = concat!("A row for each [`", stringify!($name), "`], in its order.")]
        pub const $table: &[$row] = &[$($row {
            rule: $name::$rule,
            id: $id,
            culprit: Culprit::$culprit,
            needs: $needs_type::$needs,
            source: $source,
            limit: $limit,
        },)*];

        impl $name {
            pub fn from_id(id: &str) -> Option<Self> {
                $table.iter().find(|info| info.id == id).map(|info| info.rule)
            }

            pub fn info(self) -> &'static $row {
                &$table[self as usize]
            }

            /// The name in findings, such as `guard-time`.
            pub fn id(self) -> &'static str {
                self.info().id
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.id())
            }
        }
    };
}

rules! { first_release {
    ActivationOrder "activation-order" Terminal Vcc "6.2.1, 6.4"
        "VCC, CLK and RST come up in that order, and go down in the opposite one";
    ResetLowTime "reset-low-time" Terminal Rst "6.2.2, 6.2.3"
        "RST stays low for at least 400 clocks";
    ClockFrequency "clock-frequency" Terminal Seconds "5.2.3"
        "CLK is 1 to 5 MHz until the ATR ends, then 1 MHz to the limit in TA1";
    AtrEarly "atr-early" Card Rst "6.2.2"
        "TS starts at least 400 clocks after RST rises";
    AtrLate "atr-late" Card Rst "6.2.2"
        "TS starts at most 40,000 clocks after RST rises";
    AtrCharGap "atr-char-gap" Card Io "8.1"
        "ATR characters are at most 9,600 etu apart";
    AtrTs "atr-ts" Card Io "8.1"
        "TS is 3B or 3F";
    AtrLength "atr-length" Card Io "8.2.1"
        "The ATR has just the bytes that it announces, and at most 33";
    AtrTck "atr-tck" Card Io "8.2.5"
        "If TCK is due, the bytes from T0 to TCK have an exclusive-or of 00";
    CharParity "char-parity" Sender Io "7.2"
        "Parity is even";
    CharEdge "char-edge" Sender Io "7.2"
        "Every edge is within 0.2 etu of a bit boundary, and an idle line has none";
    GuardTime "guard-time" Sender Io "7.2, 8.3"
        "One side's characters are at least 12 etu apart, the terminal's 12 + N; under T=1 with N=255, 11";
    Turnaround "turnaround" Sender Io "8.3, 10.2"
        "Outside T=1 a reply starts after at least 12 etu, the terminal's after 12 + N; a command at D=64 after 16";
    ErrorSignalStart "error-signal-start" Receiver Io "7.3"
        "An error signal starts 10.3 to 10.7 etu into the character, and never under T=1";
    ErrorSignalLength "error-signal-length" Receiver Io "7.3"
        "An error signal lasts 1 to 2 etu";
    ErrorSignalMissing "error-signal-missing" Receiver Io "7.3, 10.2"
        "Under T=0 bad parity gets an error signal; the terminal need not give one in the ATR or PPS";
    RepeatDelay "repeat-delay" Sender Io "7.3"
        "A refused character is sent again, unchanged, after at least 12.8 etu";
    IoContention "io-contention" Sender Drives "5.2.5"
        "Neither side sends while the other does or has the turn, nor the card during a reset";
    PpsFormat "pps-format" Sender Io "9.2"
        "A PPS is well formed, asks only for what is on offer, and comes straight after a negotiable ATR";
    PpsPck "pps-pck" Sender Io "9.2"
        "The bytes of a PPS have an exclusive-or of 00";
    PpsResponse "pps-response" Card Io "9.1, 9.3"
        "A sound request is echoed, parameters perhaps left out, each character within 9,600 etu; a corrupt one is not";
    WorkWaitTime "work-wait-time" Card Io "10.2"
        "Under T=0 the card sends within 960 × WI × Fi clocks of the last character";
    T0ProcedureByte "t0-procedure-byte" Card Io "10.3.3"
        "A procedure byte is 60, INS, the complement of INS, 6X or 9X";
    T1Cwt "t1-cwt" Sender Io "11.4.3"
        "Characters of a block are at most 11 + 2^CWI etu apart";
    T1Bwt "t1-bwt" Card Io "11.4.3"
        "The card's block starts within 11 etu + 2^BWI × 960 × 372 clocks, times any WTX";
    T1Bgt "t1-bgt" Sender Io "11.2"
        "A change of direction takes at least 22 etu";
    T1Edc "t1-edc" Sender Io "11.3.4"
        "The LRC or CRC is right";
    T1Format "t1-format" Sender Io "11.3.2"
        "PCB is defined, and LEN suits it and is at most the receiver's IFS";
    T1Sequence "t1-sequence" Sender Io "11.6"
        "N(S) and N(R) are those expected, and an S response matches its request";
    ClockStopEarly "clock-stop-early" Terminal Clk "6.3.2"
        "The clock stops only between commands, at least 1,860 clocks after the last parity bit";
    ClockStopLevel "clock-stop-level" Terminal Clk "6.3.2, 8.3"
        "The clock stops only at a level that the card allows";
    ClockRestart "clock-restart" Terminal Clk "6.3.2"
        "At least 700 clocks run between a clock stop and the next character";
} added {
    ContactUnknown "contact-unknown" Sender FourStates "5.2"
        "Once RST has risen, no contact is X; on I/O, Z is the pull-up";
} }

impl From<Rule> for WireRule {
    fn from(rule: Rule) -> Self {
        WIRE_RULES[rule as usize].rule
    }
}

impl WireRule {
    /// The same rule as a [`Rule`], if the first release had it.
    pub fn as_rule(self) -> Option<Rule> {
        RULES.get(self as usize).map(|info| info.rule)
    }
}

#[test]
fn the_closed_view_names_the_same_rules() {
    for info in RULES {
        let rule = WireRule::from(info.rule);
        assert_eq!((rule.id(), rule.info().needs.name()), (info.id, info.needs.name()));
        assert_eq!(rule.as_rule(), Some(info.rule));
    }
}
