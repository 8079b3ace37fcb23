//! The choices that the standard leaves to a card, and its faults.

/// How T=0 data is acknowledged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Acknowledge {
    /// INS, once for all the data.
    All,
    /// The complement of INS, before each byte.
    Single,
    /// One byte singly, a NULL, then the rest at once.
    Mixed,
}

/// A fault in the card's T=1 blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Corruption {
    Edc,
    Sequence,
}

/// `None` leaves a value to the protocol.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// Clocks of work before each answer.
    pub delay: u64,
    /// Clocks from the rise of RST to the ATR.
    pub atr_delay: u64,
    /// These three are in etus.
    pub null_period: Option<u16>,
    pub guard: Option<u8>,
    pub turnaround: Option<u8>,
    /// How often one character is repeated.
    pub retries: u8,
    /// A size to announce before the next T=1 answer.
    pub ifsc: Option<u8>,
    pub acknowledge: Acknowledge,
    /// So many blocks are corrupted.
    pub corrupt: (Corruption, u32),
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            delay: 0,
            atr_delay: 1000,
            null_period: None,
            guard: None,
            turnaround: None,
            retries: 4,
            ifsc: None,
            acknowledge: Acknowledge::All,
            corrupt: (Corruption::Edc, 0),
        }
    }
}
