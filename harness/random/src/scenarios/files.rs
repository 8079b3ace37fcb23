//! Selecting, reading and writing files, in both classes (GSM 11.11 9.2, TS 102 221 11.1).

use crate::handset::{GSM, Handset};
use ruim_card::ins::{
    INCREASE, INVALIDATE, READ_BINARY, READ_RECORD, REHABILITATE, SEEK, SELECT, SLEEP, STATUS,
    UPDATE_BINARY, UPDATE_RECORD,
};
use ruim_card::{Condition, File, FilePath, Structure};

// Record modes.
const NEXT: u8 = 2;
const PREVIOUS: u8 = 3;
const ABSOLUTE: u8 = 4;

/// Selects a file and works on it.
pub fn visit(handset: &mut Handset<'_>) -> Option<()> {
    let path = choose(handset)?;
    handset.select(path)?;
    for _ in 0..handset.dice.range(1..=5) {
        let file = handset.card.profile().file(path)?.clone();
        // Now and then a command that does not suit the file.
        let is_transparent = (file.structure == Structure::Transparent) != handset.dice.chance(3);
        match handset.dice.range(0..=19) {
            _ if file.invalidated && handset.dice.chance(60) => set_valid(handset, &file, true)?,
            0 => set_valid(handset, &file, false)?,
            1 => status(handset)?,
            2 if handset.class == GSM && handset.dice.chance(30) => {
                handset.put([GSM, SLEEP, 0, 0], &[])?;
            }
            _ if file.is_directory() && handset.dice.chance(60) => return status(handset),
            choice if is_transparent => binary(handset, &file, choice < 10)?,
            3..=7 => update_record(handset, &file)?,
            8..=12 if file.access.increase != Condition::Never => increase(handset, &file)?,
            8..=11 => search(handset, &file)?,
            12 if handset.dice.chance(20) => increase(handset, &file)?,
            _ => read_record(handset, &file)?,
        }
    }
    Some(())
}

/// A kind of file first, so that the few cyclic ones get their turn.
fn choose(handset: &mut Handset<'_>) -> Option<FilePath> {
    type Kind = fn(&File) -> bool;
    let kinds: [(u32, Kind); 4] = [
        (10, |file| file.structure == Structure::Transparent),
        (7, |file| matches!(file.structure, Structure::LinearFixed(_))),
        (2, |file| matches!(file.structure, Structure::Cyclic(_))),
        (1, File::is_directory),
    ];
    let kind = handset.dice.weighted(&kinds);
    let files = handset.card.profile().files().filter(|file| kind(file));
    let path = handset.dice.among(files.map(|file| file.path))?;
    (handset.class != GSM || handset.application_of(path).is_none()).then_some(path)
}

impl Handset<'_> {
    pub fn select(&mut self, path: FilePath) -> Option<()> {
        let mut steps: Vec<FilePath> = path.ancestors().collect();
        steps.reverse();
        if self.class == GSM {
            let known = steps.iter().position(|&step| Some(step) == self.directory);
            steps.drain(..known.map_or(0, |at| (at + 1).min(steps.len() - 1)));
            self.directory = None;
        } else if let Some((application, aid)) = self.application_of(path) {
            self.select_by(0x04, &aid)?;
            steps.retain(|step| step.depth() > application.depth());
        } else if path != FilePath::MF && self.dice.chance(60) {
            let ids: Vec<u8> = steps[1..].iter().flat_map(|step| step.id().to_be_bytes()).collect();
            return self.select_by(0x08, &ids);
        }
        steps.iter().try_for_each(|step| self.select_by(0x00, &step.id().to_be_bytes()))?;
        if self.class == GSM {
            let is_directory = self.card.profile().file(path)?.is_directory();
            self.directory = if is_directory { Some(path) } else { path.parent() };
        }
        Some(())
    }

    fn select_by(&mut self, p1: u8, name: &[u8]) -> Option<()> {
        let reply = match (self.class, self.dice.chance(25)) {
            (GSM, true) => self.ask([GSM, SELECT, p1, 0], name)?,
            (GSM, false) => self.put([GSM, SELECT, p1, 0], name)?,
            (class, true) => self.ask([class, SELECT, p1, 0x04], name)?,
            (class, false) => self.put([class, SELECT, p1, 0x0C], name)?,
        };
        // A UICC warns of a deactivated file.
        (reply.succeeded() || reply.status == 0x6283).then_some(())
    }

    /// The ADF that a file lies in, and its AID.
    fn application_of(&self, path: FilePath) -> Option<(FilePath, Vec<u8>)> {
        path.ancestors().find_map(|at| Some((at, self.card.profile().file(at)?.aid.clone()?)))
    }

    /// The CLA of the commands that TS 102 221 adds to those of ISO/IEC 7816-4.
    pub fn proprietary_class(&self) -> u8 {
        self.class | 0x80
    }
}

fn status(handset: &mut Handset<'_>) -> Option<()> {
    let (p2, length) = match handset.class {
        GSM => (0, handset.dice.edgy(1..=23)),
        _ => (handset.dice.pick(&[0x00, 0x00, 0x01, 0x0C]), 0),
    };
    handset.get([handset.proprietary_class(), STATUS, 0, p2], length).map(drop)
}

fn set_valid(handset: &mut Handset<'_>, file: &File, valid: bool) -> Option<()> {
    let (ins, condition) = match valid {
        true => (REHABILITATE, file.access.rehabilitate),
        false => (INVALIDATE, file.access.invalidate),
    };
    handset.satisfy(condition)?;
    handset.put([handset.class, ins, 0, 0], &[]).map(drop)
}

/// The file's short identifier, for some of the commands that can use one.
fn short_id(handset: &mut Handset<'_>, file: &File) -> Option<u8> {
    file.sfi.filter(|_| handset.class != GSM && handset.dice.chance(30))
}

fn binary(handset: &mut Handset<'_>, file: &File, writes: bool) -> Option<()> {
    handset.satisfy(if writes { file.access.update } else { file.access.read })?;
    let size = file.content.len().max(1);
    let length = handset.dice.length(size.min(if writes { 255 } else { 256 }));
    let overrun = if handset.dice.chance(4) { length } else { 0 };
    let offset = handset.dice.edgy(0..=size - length + overrun);
    let [p1, p2] = match ((offset as u16).to_be_bytes(), short_id(handset, file)) {
        ([0, low], Some(id)) => [0x80 | id, low],
        (offset, _) => offset,
    };
    if !writes {
        return handset.get([handset.class, READ_BINARY, p1, p2], length).map(drop);
    }
    let data = handset.dice.bytes(length);
    handset.put([handset.class, UPDATE_BINARY, p1, p2], &data).map(drop)
}

/// P1 and P2 for some record of the file.
fn place(handset: &mut Handset<'_>, file: &File) -> [u8; 2] {
    let count = file.records().len().clamp(1, 254) as u8;
    let number = handset.dice.edgy(1..=count);
    let [p1, mode] = handset.dice.weighted(&[
        (20, [number, ABSOLUTE]),
        (6, [0, NEXT]),
        (4, [0, PREVIOUS]),
        (2, [0, ABSOLUTE]),
        (1, [count + 1, ABSOLUTE]),
    ]);
    [p1, short_id(handset, file).unwrap_or(0) << 3 | mode]
}

fn record_length(file: &File) -> usize {
    file.structure.record_length().unwrap_or(1)
}

fn read_record(handset: &mut Handset<'_>, file: &File) -> Option<()> {
    handset.satisfy(file.access.read)?;
    let [p1, p2] = place(handset, file);
    handset.get([handset.class, READ_RECORD, p1, p2], record_length(file)).map(drop)
}

fn update_record(handset: &mut Handset<'_>, file: &File) -> Option<()> {
    handset.satisfy(file.access.update)?;
    let is_cyclic = matches!(file.structure, Structure::Cyclic(_));
    let [p1, p2] = if is_cyclic { [0, PREVIOUS] } else { place(handset, file) };
    let data = handset.dice.bytes(record_length(file));
    handset.put([handset.class, UPDATE_RECORD, p1, p2], &data).map(drop)
}

fn increase(handset: &mut Handset<'_>, file: &File) -> Option<()> {
    handset.satisfy(if file.access.increase == Condition::Never {
        Condition::Always
    } else {
        file.access.increase
    })?;
    let amount =
        if handset.dice.chance(80) { [0, 0, handset.dice.byte()] } else { handset.dice.array() };
    handset.ask([handset.proprietary_class(), INCREASE, 0, 0], &amount).map(drop)
}

/// SEEK or SEARCH RECORD, mostly for the start of a record that is there.
fn search(handset: &mut Handset<'_>, file: &File) -> Option<()> {
    handset.satisfy(file.access.read)?;
    let record = handset.dice.among(file.records())?;
    let mut pattern = record[..handset.dice.length(record.len().min(16))].to_vec();
    if handset.dice.chance(10) {
        pattern[0] ^= 0x5A;
    }
    let last = file.records().len() as u8;
    let (p1, p2, prefix): (u8, u8, &[u8]) = match (handset.class, handset.dice.range(0..=3)) {
        (GSM, mode) => (0, mode | handset.dice.pick(&[0x00, 0x10]), &[]),
        (_, 0) => (1, 4, &[]),
        (_, 1) => (last, 5, &[]),
        (_, 2) => (1, 6, &[4, 0]),
        (_, _) => (0, 6, &[handset.dice.range(6..=7), 0]),
    };
    handset.ask([handset.class, SEEK, p1, p2], &[prefix, &pattern].concat()).map(drop)
}
