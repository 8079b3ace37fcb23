//! What the file commands do, whichever class asks: GSM 11.11 8.1 to 8.8, 8.14 and 8.15.
//!
//! Faults are looked for in this order: current EF, structure, access, invalidation, range, length.
//! An operation that fails changes nothing.

mod codes;

use crate::card::Card;
use crate::store::{Access, Condition, File, FilePath, Structure};

/// What is selected.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cursor {
    pub directory: FilePath,
    pub ef: Option<FilePath>,
    pub record: Option<u8>,
}

impl Cursor {
    /// Just after `file` is selected, with the record pointer unset.
    pub fn on(file: &File) -> Self {
        let ef = Some(file.path).filter(|_| !file.is_directory());
        Self { directory: ef.and_then(FilePath::parent).unwrap_or(file.path), ef, record: None }
    }
}

/// Why an operation failed. Each class has its own status words for these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    NoCurrentEf,
    WrongStructure,
    AccessDenied,
    /// The file is invalidated, or for REHABILITATE is not.
    Invalidation,
    OffsetOutOfRange,
    NoSuchRecord,
    /// The offset is in the file, but only this many bytes follow it.
    PastTheEnd(usize),
    /// Records have this length.
    RecordLength(u8),
    /// INCREASE would pass the largest value.
    Overflow,
}

/// Which record a command means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RecordMode {
    Next,
    Previous,
    Current,
    Absolute(u8),
}

impl RecordMode {
    /// From P1 and the mode bits of P2.
    pub fn parse(record: u8, mode: u8) -> Option<Self> {
        match (mode, record) {
            (2, _) => Some(Self::Next),
            (3, _) => Some(Self::Previous),
            (4, 0) => Some(Self::Current),
            (4, _) => Some(Self::Absolute(record)),
            _ => None,
        }
    }

    /// The record's number, and where the pointer goes.
    fn resolve(self, file: &File, pointer: Option<u8>) -> Result<(u8, Option<u8>), Refusal> {
        let last = file.records().len() as u8;
        let wrap = |to| matches!(file.structure, Structure::Cyclic(_)).then_some(to);
        let number = match (self, pointer) {
            (Self::Next, None) => Some(1),
            (Self::Next, Some(at)) if at == last => wrap(1),
            (Self::Next, Some(at)) => Some(at + 1),
            (Self::Previous, None) => Some(last),
            (Self::Previous, Some(1)) => wrap(last),
            (Self::Previous, Some(at)) => Some(at - 1),
            (Self::Current, at) => at,
            (Self::Absolute(number), _) => Some(number),
        };
        let number = number.filter(|n| (1..=last).contains(n)).ok_or(Refusal::NoSuchRecord)?;
        Ok((
            number,
            if matches!(self, Self::Next | Self::Previous) { Some(number) } else { pointer },
        ))
    }
}

fn is_transparent(file: &File) -> bool {
    file.structure == Structure::Transparent
}

pub(crate) fn has_records(file: &File) -> bool {
    file.structure.record_length().is_some()
}

fn is_cyclic(file: &File) -> bool {
    matches!(file.structure, Structure::Cyclic(_))
}

fn check_range(file: &File, offset: usize, length: usize) -> Result<(), Refusal> {
    match file.content.len().saturating_sub(offset) {
        0 => Err(Refusal::OffsetOutOfRange),
        left if left < length => Err(Refusal::PastTheEnd(left)),
        _ => Ok(()),
    }
}

fn check_record_length(file: &File, length: usize) -> Result<(), Refusal> {
    match file.structure.record_length() {
        Some(right) if right != length => Err(Refusal::RecordLength(right as u8)),
        _ => Ok(()),
    }
}

impl Card {
    /// The file that `id` names from the current directory, by GSM 11.11 6.5: a child, a sibling
    /// DF, the directory itself, its parent or the MF. Applications are not found.
    pub(crate) fn reach(&self, id: u16) -> Option<&File> {
        let (store, here) = (&self.memory.store, self.session.cursor.directory);
        let child = |of: FilePath| store.get(of.child(id)?).filter(|file| file.aid.is_none());
        let mut above = here.ancestors().take(2).chain([FilePath::MF]);
        child(here)
            .or_else(|| store.get(above.find(|path| path.id() == id)?))
            .or_else(|| child(here.parent()?).filter(|file| file.is_directory()))
    }

    pub(crate) fn current_ef(&self) -> Result<&File, Refusal> {
        let path = self.session.cursor.ef;
        path.and_then(|path| self.memory.store.get(path)).ok_or(Refusal::NoCurrentEf)
    }

    /// The current EF, if it suits the operation, its condition is met and it is valid.
    pub(crate) fn open(
        &self,
        suits: impl Fn(&File) -> bool,
        condition: impl Fn(&Access) -> Condition,
    ) -> Result<&File, Refusal> {
        let file = self.current_ef()?;
        if !suits(file) {
            Err(Refusal::WrongStructure)
        } else if !self.satisfies(condition(&file.access)) {
            Err(Refusal::AccessDenied)
        } else if file.invalidated {
            Err(Refusal::Invalidation)
        } else {
            Ok(file)
        }
    }

    /// A remote script may update any EF, even one that no terminal can (CDG 166 2.7.1).
    fn update_condition(&self, access: &Access) -> Condition {
        if self.session.remote { Condition::Always } else { access.update }
    }

    pub(crate) fn read_binary(&self, offset: usize, length: usize) -> Result<&[u8], Refusal> {
        let file = self.open(is_transparent, |access| access.read)?;
        check_range(file, offset, length)?;
        Ok(&file.content[offset..][..length])
    }

    pub(crate) fn update_binary(&mut self, offset: usize, data: &[u8]) -> Result<(), Refusal> {
        let file = self.open(is_transparent, |access| self.update_condition(access))?;
        check_range(file, offset, data.len())?;
        self.memory.write(file.path, offset, data);
        Ok(())
    }

    pub(crate) fn read_record(
        &mut self,
        mode: RecordMode,
        length: usize,
    ) -> Result<Vec<u8>, Refusal> {
        let file = self.open(has_records, |access| access.read)?;
        let (number, pointer) = mode.resolve(file, self.session.cursor.record)?;
        check_record_length(file, length)?;
        let record = file.record(number).ok_or(Refusal::NoSuchRecord)?.to_vec();
        self.session.cursor.record = pointer;
        Ok(record)
    }

    pub(crate) fn update_record(&mut self, mode: RecordMode, data: &[u8]) -> Result<(), Refusal> {
        let suits = |file: &File| match file.structure {
            Structure::Cyclic(_) => mode == RecordMode::Previous,
            _ => has_records(file),
        };
        let file = self.open(suits, |access| self.update_condition(access))?;
        let (number, pointer) = mode.resolve(file, self.session.cursor.record)?;
        check_record_length(file, data.len())?;
        if is_cyclic(file) {
            self.push_record(file.path, data);
        } else {
            self.memory.store.write(file.path, usize::from(number - 1) * data.len(), data);
            self.session.cursor.record = pointer;
        }
        Ok(())
    }

    /// Adds a big-endian amount to the newest record. Returns the sum, then the amount.
    pub(crate) fn increase(&mut self, amount: &[u8]) -> Result<Vec<u8>, Refusal> {
        let suits = |file: &File| is_cyclic(file) && file.access.increase != Condition::Never;
        let file = self.open(suits, |access| access.increase)?;
        let mut sum = file.record(1).ok_or(Refusal::NoSuchRecord)?.to_vec();
        let mut addends = amount.iter().rev();
        let mut carry = 0;
        for byte in sum.iter_mut().rev() {
            let total = u16::from(*byte) + addends.next().map_or(0, |&a| u16::from(a)) + carry;
            (*byte, carry) = (total as u8, total >> 8);
        }
        if carry != 0 || addends.any(|&byte| byte != 0) {
            return Err(Refusal::Overflow);
        }
        self.push_record(file.path, &sum);
        sum.extend_from_slice(amount);
        Ok(sum)
    }

    /// Overwrites the oldest record of a cyclic file, which becomes record 1.
    fn push_record(&mut self, path: FilePath, record: &[u8]) {
        self.memory.store.edit(path, |file| {
            file.content.rotate_right(record.len());
            file.content[..record.len()].copy_from_slice(record);
        });
        self.session.cursor.record = Some(1);
    }

    /// INVALIDATE or REHABILITATE.
    pub(crate) fn set_invalidated(&mut self, invalidated: bool) -> Result<(), Refusal> {
        let file = self.current_ef()?;
        let Access { invalidate, rehabilitate, .. } = file.access;
        if !self.satisfies(if invalidated { invalidate } else { rehabilitate }) {
            return Err(Refusal::AccessDenied);
        }
        if file.invalidated == invalidated {
            return Err(Refusal::Invalidation);
        }
        self.memory.store.edit(file.path, |file| file.invalidated = invalidated);
        Ok(())
    }
}
