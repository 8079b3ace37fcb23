//! The remote script that turns one profile's files into another's.

use crate::commands::Class;
use crate::ins::{SELECT, UPDATE_BINARY, UPDATE_RECORD};
use crate::store::{File, Structure};
use crate::{Profile, ProfileError};

/// In class 00 an offset has 15 bits; the top one would name another file.
const UICC_OFFSETS: usize = 0x8000;

impl Profile {
    /// A remote script that gives this card the file contents of `wanted`. A record that differs
    /// is written whole, a cyclic file from its oldest record on, and a transparent file as far as
    /// either card uses it.
    pub fn script_to(&self, wanted: &Self) -> Result<Vec<u8>, ProfileError> {
        let mut script = Vec::new();
        let mut reached = self.clone();
        for new in wanted.files() {
            let writable = |old: &&File| {
                (old.structure, old.content.len()) == (new.structure, new.content.len())
            };
            // An update of a linked file may have changed this one already.
            if let Some(old) =
                reached.file(new.path).filter(writable).filter(|o| o.content != new.content)
            {
                let class = self.select(old, &mut script);
                if class != Class::Gsm && new.content.len() > UICC_OFFSETS {
                    continue;
                }
                update(class, old, new, &mut script);
                reached.write(new.path, 0, &new.content);
            }
        }
        match reached.differences(wanted).first() {
            Some(left) => Err(ProfileError::Invalid(format!("a script cannot change {left}"))),
            None => Ok(script),
        }
    }

    /// Selects a file from the MF, in class A0 unless it lies in an application.
    fn select(&self, file: &File, script: &mut Vec<u8>) -> Class {
        let mut steps: Vec<_> = file.path.ancestors().filter_map(|path| self.file(path)).collect();
        let application = steps.iter().position(|step| step.aid.is_some());
        steps.truncate(application.map_or(steps.len(), |index| index + 1));
        let (class, p2) =
            if application.is_some() { (Class::Interindustry, 0x0C) } else { (Class::Gsm, 0x00) };
        for step in steps.iter().rev() {
            match &step.aid {
                Some(aid) => push(script, [class.byte(), SELECT, 0x04, p2], aid),
                None => {
                    push(script, [class.byte(), SELECT, 0x00, p2], &step.path.id().to_be_bytes())
                }
            }
        }
        class
    }
}

fn update(class: Class, old: &File, new: &File, script: &mut Vec<u8>) {
    const ABSOLUTE: u8 = 0x04;
    const PREVIOUS: u8 = 0x03;
    const MOST: usize = 255;
    if new.structure == Structure::Transparent {
        let mut pairs = old.content.iter().zip(&new.content);
        let used = pairs.rposition(|(old, new)| old & new != 0xFF).map_or(0, |last| last + 1);
        for (index, data) in new.content[..used].chunks(MOST).enumerate() {
            let [high, low] = ((index * MOST) as u16).to_be_bytes();
            push(script, [class.byte(), UPDATE_BINARY, high, low], data);
        }
    } else if matches!(new.structure, Structure::Cyclic(_)) {
        for record in new.records().rev() {
            push(script, [class.byte(), UPDATE_RECORD, 0, PREVIOUS], record);
        }
    } else {
        let records = (1..=u8::MAX).zip(old.records().zip(new.records()));
        for (number, (_, record)) in records.filter(|(_, (old, new))| old != new) {
            push(script, [class.byte(), UPDATE_RECORD, number, ABSOLUTE], record);
        }
    }
}

fn push(script: &mut Vec<u8>, header: [u8; 4], data: &[u8]) {
    script.extend(header);
    script.push(data.len() as u8);
    script.extend(data);
}
