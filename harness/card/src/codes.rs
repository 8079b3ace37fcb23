//! The secret codes and their retry counters: GSM 11.11 8.9 to 8.13. Both classes share them.

/// A secret code of the card.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Key {
    Chv1,
    Unblock1,
    Chv2,
    Unblock2,
    Adm,
}

impl Key {
    pub const ALL: [Self; 5] = [Self::Chv1, Self::Unblock1, Self::Chv2, Self::Unblock2, Self::Adm];

    /// Its name in a profile.
    pub fn name(self) -> &'static str {
        ["chv1", "unblock1", "chv2", "unblock2", "adm"][self as usize]
    }

    pub fn max_tries(self) -> u8 {
        if matches!(self, Self::Unblock1 | Self::Unblock2) { 10 } else { 3 }
    }

    pub fn unblocked_by(self) -> Option<Self> {
        match self {
            Self::Chv1 => Some(Self::Unblock1),
            Self::Chv2 => Some(Self::Unblock2),
            _ => None,
        }
    }
}

/// A code as it is sent: ASCII digits, padded with FF.
pub(crate) type CodeValue = [u8; 8];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Code {
    pub value: CodeValue,
    /// Zero once it is blocked.
    pub tries: u8,
}

#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Codes {
    codes: [Option<Code>; Key::ALL.len()],
    pub chv1_disabled: bool,
}

impl Codes {
    /// `None` if the code is not initialised.
    pub fn get(&self, key: Key) -> Option<Code> {
        self.codes[key as usize]
    }

    pub fn slot(&mut self, key: Key) -> &mut Option<Code> {
        &mut self.codes[key as usize]
    }

    /// Stores a value with a full counter.
    pub fn set(&mut self, key: Key, value: CodeValue) {
        *self.slot(key) = Some(Code { value, tries: key.max_tries() });
    }
}

/// The codes that have been presented since the last reset.
#[derive(Clone, Copy, Default)]
pub(crate) struct Rights([bool; Key::ALL.len()]);

impl Rights {
    pub const ALL: Self = Self([true; Key::ALL.len()]);

    pub fn has(self, key: Key) -> bool {
        self.0[key as usize]
    }

    pub fn set(&mut self, key: Key, granted: bool) {
        self.0[key as usize] = granted;
    }

    /// A blocked code no longer grants access, whichever session blocked it.
    pub fn withdraw_blocked(&mut self, codes: &Codes) {
        for (granted, key) in self.0.iter_mut().zip(Key::ALL) {
            *granted &= codes.get(key).is_some_and(|code| code.tries > 0);
        }
    }
}

/// Why a code was refused. Each class has its own status words for these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CodeRefusal {
    NotInitialised,
    /// The command does not suit CHV1's being enabled, or disabled.
    WrongState,
    Wrong {
        tries_left: u8,
    },
    Blocked,
}
