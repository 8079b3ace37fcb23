//! What a vector's `firmware` lines can change.

/// How T=0 data is acknowledged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
pub enum Corruption {
    Edc,
    Sequence,
}

/// One `firmware` line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Setting {
    Running(bool),
    Delay(u64),
    AtrDelay(u64),
    NullPeriod(u16),
    Guard(u8),
    Turnaround(u8),
    Retries(u8),
    Ifsc(u8),
    FixedLatency(bool),
    Acknowledge(Acknowledge),
    /// So many blocks are corrupted.
    Corrupt(Corruption, u32),
}

/// `None` leaves a value to the protocol.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub running: bool,
    /// Clocks of work before each answer.
    pub delay: u64,
    pub atr_delay: u64,
    pub null_period: Option<u16>,
    pub guard: Option<u8>,
    pub turnaround: Option<u8>,
    pub retries: u8,
    /// A size to announce before the next T=1 answer.
    pub ifsc: Option<u8>,
    pub fixed_latency: bool,
    pub acknowledge: Acknowledge,
    pub corrupt: (Corruption, u32),
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            running: true,
            delay: 0,
            atr_delay: 1000,
            null_period: None,
            guard: None,
            turnaround: None,
            retries: 4,
            ifsc: None,
            fixed_latency: false,
            acknowledge: Acknowledge::All,
            corrupt: (Corruption::Edc, 0),
        }
    }
}

impl Settings {
    pub fn apply(&mut self, setting: Setting) {
        match setting {
            Setting::Running(running) => self.running = running,
            Setting::Delay(clocks) => self.delay = clocks,
            Setting::AtrDelay(clocks) => self.atr_delay = clocks,
            Setting::NullPeriod(etus) => self.null_period = Some(etus),
            Setting::Guard(etus) => self.guard = Some(etus),
            Setting::Turnaround(etus) => self.turnaround = Some(etus),
            Setting::Retries(retries) => self.retries = retries,
            Setting::Ifsc(size) => self.ifsc = Some(size),
            Setting::FixedLatency(fixed) => self.fixed_latency = fixed,
            Setting::Acknowledge(form) => self.acknowledge = form,
            Setting::Corrupt(kind, blocks) => self.corrupt = (kind, blocks),
        }
    }
}
