//! What the commands on secret codes do, whichever class asks: GSM 11.11 8.9 to 8.13.

use crate::card::Card;
use crate::codes::{CodeRefusal, CodeValue, Key};
use crate::store::Condition;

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
        self.session.rights.set(key, true);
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
        let rights = &mut self.session.rights;
        if code.value != *value {
            code.tries -= 1;
            rights.set(key, rights.has(key) && code.tries > 0);
            return Err(CodeRefusal::Wrong { tries_left: code.tries });
        }
        code.tries = key.max_tries();
        rights.set(key, true);
        Ok(())
    }
}
