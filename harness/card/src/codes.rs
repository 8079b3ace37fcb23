//! The secret codes and their retry counters: GSM 11.11 8.9 to 8.13. Both classes share them.

use crate::card::Card;
use crate::store::Condition;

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

    /// A code that blocks takes its level with it, whoever spent the last try.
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

type Outcome = Result<(), CodeRefusal>;

impl Card {
    pub(crate) fn satisfies(&self, condition: Condition) -> bool {
        let (rights, codes) = (self.session.rights, &self.memory.codes);
        match condition {
            Condition::Always => true,
            Condition::Chv1 => {
                let blocked = codes.get(Key::Chv1).is_some_and(|code| code.tries == 0);
                rights.has(Key::Chv1) || codes.chv1_disabled && !blocked
            }
            Condition::Chv2 => rights.has(Key::Chv2),
            Condition::Adm => rights.has(Key::Adm),
            Condition::Never => false,
        }
    }

    pub(crate) fn verify_code(&mut self, key: Key, value: &CodeValue) -> Outcome {
        let disabled = key == Key::Chv1 && self.memory.codes.chv1_disabled;
        self.present(key, value, !disabled)
    }

    pub(crate) fn change_code(&mut self, key: Key, old: &CodeValue, new: &CodeValue) -> Outcome {
        self.verify_code(key, old)?;
        self.memory.codes.set(key, *new);
        Ok(())
    }

    pub(crate) fn enable_chv1(&mut self, enable: bool, value: &CodeValue) -> Outcome {
        self.present(Key::Chv1, value, self.memory.codes.chv1_disabled == enable)?;
        self.memory.codes.chv1_disabled = !enable;
        Ok(())
    }

    pub(crate) fn unblock_code(&mut self, key: Key, value: &CodeValue, new: &CodeValue) -> Outcome {
        let unblock = key.unblocked_by().filter(|_| self.memory.codes.get(key).is_some());
        self.present(unblock.ok_or(CodeRefusal::NotInitialised)?, value, true)?;
        self.memory.codes.set(key, *new);
        self.memory.codes.chv1_disabled &= key != Key::Chv1;
        self.session.rights.0[key as usize] = true;
        Ok(())
    }

    fn present(&mut self, key: Key, value: &CodeValue, state_suits: bool) -> Outcome {
        let code = self.memory.codes.slot(key).as_mut().ok_or(CodeRefusal::NotInitialised)?;
        if code.tries == 0 {
            return Err(CodeRefusal::Blocked);
        }
        if !state_suits {
            return Err(CodeRefusal::WrongState);
        }
        let granted = &mut self.session.rights.0[key as usize];
        if code.value != *value {
            code.tries -= 1;
            *granted &= code.tries > 0;
            return Err(CodeRefusal::Wrong { tries_left: code.tries });
        }
        code.tries = key.max_tries();
        *granted = true;
        Ok(())
    }
}
