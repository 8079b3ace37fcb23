//! The secret codes, in both classes (GSM 11.11 8.9 to 8.13, TS 102 221 11.1.9 to 11.1.13).

use crate::handset::{GSM, Handset, Reply};
use crate::issuer::Secrets;
use ruim_card::Condition;
use ruim_card::ins::{CHANGE, DISABLE, ENABLE, UNBLOCK, VERIFY};

#[derive(Clone, Copy, PartialEq)]
enum Key {
    Chv1,
    Chv2,
    Adm,
}

/// The codes as they now stand, and which have been presented since the reset.
pub struct Codes {
    values: [[u8; 8]; 3],
    granted: [bool; 3],
}

impl Codes {
    pub fn new(secrets: &Secrets) -> Self {
        Self { values: ["chv1", "chv2", "adm"].map(|name| secrets.code(name)), granted: [false; 3] }
    }

    pub fn forget_rights(&mut self) {
        self.granted = [false; 3];
    }

    /// Follows any command, since one with a mistake can change a code too.
    pub fn observe(&mut self, command: &[u8], reply: &Reply) {
        let &[_, ins @ (VERIFY | CHANGE | DISABLE | ENABLE | UNBLOCK), _, p2, _, ref data @ ..] =
            command
        else {
            return;
        };
        let key = match p2 {
            0x00 | 0x01 => Key::Chv1,
            0x0A => Key::Adm,
            _ => Key::Chv2,
        };
        self.granted[key as usize] = reply.succeeded();
        if let (CHANGE | UNBLOCK, true, Some(new)) = (ins, reply.succeeded(), data.last_chunk()) {
            self.values[key as usize] = *new;
        }
    }
}

impl Handset<'_> {
    /// Meets an access condition, but for the few times that it forgets to.
    pub fn satisfy(&mut self, condition: Condition) -> Option<()> {
        let key = match condition {
            Condition::Always => return Some(()),
            Condition::Never => return self.dice.chance(10).then_some(()),
            Condition::Chv1 => Key::Chv1,
            Condition::Chv2 => Key::Chv2,
            Condition::Adm => Key::Adm,
        };
        if self.codes.granted[key as usize] || self.dice.chance(6) {
            return Some(());
        }
        let reply = self.present(VERIFY, key, &[])?;
        match reply.status {
            // The code is disabled.
            0x9808 | 0x6985 => self.codes.granted[key as usize] = true,
            0x9840 | 0x6983 => drop(self.unblock(key, false)?),
            _ => {}
        }
        self.codes.granted[key as usize].then_some(())
    }

    fn code_header(&self, ins: u8, key: Key) -> [u8; 4] {
        let p2 = match (key, self.class) {
            (Key::Chv1, GSM) if ins == UNBLOCK => 0x00,
            (Key::Chv1, _) => 0x01,
            (Key::Chv2, GSM) => 0x02,
            (Key::Chv2, _) => 0x81,
            (Key::Adm, _) => 0x0A,
        };
        [self.class, ins, 0, p2]
    }

    fn present(&mut self, ins: u8, key: Key, new: &[u8]) -> Option<Reply> {
        self.put(self.code_header(ins, key), &[&self.codes.values[key as usize], new].concat())
    }

    fn unblock(&mut self, key: Key, is_wrong: bool) -> Option<Reply> {
        let name = *["unblock1", "unblock2"].get(key as usize)?;
        let code = if is_wrong { self.new_code() } else { self.secrets.code(name) };
        let new = self.new_code();
        self.put(self.code_header(UNBLOCK, key), &[code, new].concat())
    }

    fn new_code(&mut self) -> [u8; 8] {
        let count = self.dice.range(4..=8);
        let digits = self.dice.digits(count);
        std::array::from_fn(|at| digits.as_bytes().get(at).copied().unwrap_or(0xFF))
    }
}

pub fn manage(handset: &mut Handset<'_>) -> Option<()> {
    let key = handset.dice.pick(&[Key::Chv1, Key::Chv1, Key::Chv2]);
    let new = handset.new_code();
    let reply = match handset.dice.range(0..=19) {
        0..=3 => handset.present(VERIFY, key, &[])?,
        4..=8 => handset.present(CHANGE, key, &new)?,
        9..=12 => {
            let reply = handset.present(DISABLE, Key::Chv1, &[])?;
            if handset.dice.chance(85) { handset.present(ENABLE, Key::Chv1, &[])? } else { reply }
        }
        13..=15 => {
            let is_wrong = handset.dice.chance(15);
            handset.unblock(key, is_wrong)?
        }
        16 if handset.class != GSM => {
            let ins = handset.dice.pick(&[VERIFY, UNBLOCK]);
            handset.put(handset.code_header(ins, key), &[])?
        }
        16 | 17 => {
            for _ in 0..handset.dice.range(1..=4) {
                let ins = handset.dice.pick(&[VERIFY, VERIFY, CHANGE, DISABLE, ENABLE]);
                let guesses = vec![new; if ins == CHANGE { 2 } else { 1 }].concat();
                let key = if matches!(ins, DISABLE | ENABLE) { Key::Chv1 } else { key };
                handset.put(handset.code_header(ins, key), &guesses)?;
            }
            handset.present(VERIFY, key, &[])?
        }
        _ => handset.present(VERIFY, Key::Adm, &[])?,
    };
    match reply.status {
        0x9840 | 0x6983 => handset.unblock(key, false).map(drop),
        0x9808 | 0x6985 => handset.present(ENABLE, Key::Chv1, &[]).map(drop),
        _ => Some(()),
    }
}
