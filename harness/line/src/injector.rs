//! Counts the characters and blocks of one exchange, and says which of them gets which fault.

use crate::{Cut, Fault, FaultKind, Stage};
use ruim_iso7816::t1::{Block, Edc, Pcb};

const UNDEFINED_PCB: u8 = 0xDF;

/// Picks the fields of one kind of fault: `kind!(Gap { etus } => etus)`.
macro_rules! kind {
    ($name:ident $({ $($field:ident),* })? => $value:expr) => {
        |kind| match kind {
            $crate::FaultKind::$name $({ $($field),* })? => Some($value),
            _ => None,
        }
    };
}
pub(crate) use kind;

struct Planned {
    fault: Fault,
    is_injected: bool,
    /// The characters so far that it does not count, since they came in another stage.
    passed_over: u32,
}

/// The faults that are planned for one exchange.
#[derive(Default)]
pub struct Injector {
    faults: Vec<Planned>,
    cut: Option<Cut>,
    /// Characters and blocks so far, repetitions not counted.
    pub(crate) sent: u32,
    pub(crate) received: u32,
    pub(crate) blocks: u32,
    /// The rest is for a card. This is the stage of the latest character.
    stage: Option<Stage>,
    pub(crate) atrs: u32,
    pub(crate) negotiations: u32,
    pub(crate) procedure_bytes: u32,
    /// How many of the card's turns in a row have had a fault, and whether the present one has.
    spoilt_turns: u32,
    is_turn_spoilt: bool,
}

impl Injector {
    pub fn new(faults: impl IntoIterator<Item = Fault>, cut: Option<Cut>) -> Self {
        Self {
            faults: faults
                .into_iter()
                .map(|fault| Planned { fault, is_injected: false, passed_over: 0 })
                .collect(),
            cut,
            ..Self::default()
        }
    }

    pub fn has_faults(&self) -> bool {
        !self.faults.is_empty()
    }

    /// How many characters both sides have sent, repetitions not counted.
    pub fn characters(&self) -> u32 {
        self.sent + self.received
    }

    /// The indices of the faults that have not been injected.
    pub fn unused_faults(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.faults.len()).filter(|&index| !self.faults[index].is_injected)
    }

    /// The cut, if it has not taken effect.
    pub fn unused_cut(&self) -> Option<Cut> {
        self.cut
    }

    /// What `pick` takes from a fault that is due on copy `copy` (from 0) of item `index` (from 1).
    #[inline]
    pub(crate) fn inject<T>(
        &mut self,
        index: u32,
        copy: u32,
        pick: impl Fn(FaultKind) -> Option<T>,
    ) -> Option<T> {
        self.faults.iter_mut().find_map(|Planned { fault, is_injected, passed_over }| {
            let due = fault.at.is_none_or(|at| at + *passed_over == index)
                && copy < fault.times
                && (fault.stage.is_none() || fault.stage == self.stage);
            let picked = pick(fault.kind).filter(|_| due);
            *is_injected |= picked.is_some();
            picked
        })
    }

    /// The length of a glitch that goes before the latest character counted.
    pub(crate) fn idle_glitch(&mut self) -> Option<u64> {
        self.inject(self.sent, 0, |kind| match kind {
            FaultKind::Glitch { clocks, at: None } => Some(clocks),
            _ => None,
        })
    }

    /// The bytes of copy `copy` of block `index`, with its faults.
    pub(crate) fn encode(
        &mut self,
        mut block: Block,
        edc: Edc,
        (index, copy): (u32, u32),
    ) -> Vec<u8> {
        let mut is_due = |wanted: fn(FaultKind) -> Option<()>| {
            let is_due = self.inject(index, copy, wanted).is_some();
            self.is_turn_spoilt |= is_due;
            is_due
        };
        if let Pcb::I { ns: number, .. } | Pcb::R { nr: number, .. } = &mut block.pcb {
            *number ^= is_due(kind!(Sequence => ()));
        }
        let mut bytes = block.encode(edc);
        if is_due(kind!(Pcb => ())) {
            bytes.truncate(bytes.len() - edc.size());
            bytes[1] = UNDEFINED_PCB;
            bytes.extend(edc.of(&bytes));
        }
        if let Some(last) = bytes.last_mut() {
            *last ^= u8::from(is_due(kind!(Edc => ())));
        }
        bytes
    }

    pub(crate) fn enter(&mut self, stage: Stage) {
        self.stage = Some(stage);
    }

    /// Counts a character that a card sends or receives, and returns its number.
    pub(crate) fn count(&mut self, is_sent: bool) -> u32 {
        for Planned { fault, passed_over, .. } in &mut self.faults {
            let is_on_sent =
                !matches!(fault.kind, FaultKind::Refuse { .. } | FaultKind::Collide { .. });
            let is_elsewhere = fault.stage.is_some() && fault.stage != self.stage;
            *passed_over += u32::from(is_elsewhere && is_on_sent == is_sent);
        }
        let counter = if is_sent { &mut self.sent } else { &mut self.received };
        *counter += 1;
        *counter
    }

    /// A card has received a block. Its answer to the recovery from a fault is a copy, and any
    /// other a new block.
    pub(crate) fn begin_turn(&mut self) {
        let is_copy = std::mem::take(&mut self.is_turn_spoilt);
        self.spoilt_turns = if is_copy { self.spoilt_turns + 1 } else { 0 };
        self.blocks += u32::from(!is_copy);
    }

    /// The number of the card's present block, and of its copy.
    pub(crate) fn turn(&self) -> (u32, u32) {
        (self.blocks, self.spoilt_turns)
    }

    /// Whether the present turn gets the fault that `pick` wants.
    pub(crate) fn spoil_turn(&mut self, pick: fn(FaultKind) -> Option<()>) -> bool {
        let is_due = self.inject(self.blocks, self.spoilt_turns, pick).is_some();
        self.is_turn_spoilt |= is_due;
        is_due
    }

    /// The cut, once as many characters have passed as it names.
    pub(crate) fn due_cut(&mut self) -> Option<Cut> {
        let characters = self.characters();
        self.cut.take_if(|cut| cut.characters <= characters)
    }
}
