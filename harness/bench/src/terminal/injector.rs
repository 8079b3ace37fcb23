//! Keeps count of a line's characters and blocks, and says which fault strikes which.

use crate::vector::{Cut, Fault, FaultKind};

#[derive(Default)]
pub struct Injector {
    /// Each fault, and whether it has struck.
    faults: Vec<(Fault, bool)>,
    pub cut: Option<Cut>,
    /// Characters and blocks so far, repetitions not counted.
    pub sent: u32,
    pub received: u32,
    pub blocks: u32,
}

impl Injector {
    pub fn new(faults: &[Fault], cut: Option<Cut>) -> Self {
        Self {
            faults: faults.iter().map(|&fault| (fault, false)).collect(),
            cut,
            ..Self::default()
        }
    }

    pub fn has_faults(&self) -> bool {
        !self.faults.is_empty()
    }

    /// What `pick` takes from a fault that strikes copy `copy` (from 0) of item `index` (from 1).
    #[inline]
    pub fn strike<T>(
        &mut self,
        index: u32,
        copy: u32,
        pick: impl Fn(FaultKind) -> Option<T>,
    ) -> Option<T> {
        self.faults.iter_mut().find_map(|(fault, struck)| {
            let due = fault.at.is_none_or(|at| at == index) && copy < fault.times;
            let picked = pick(fault.kind).filter(|_| due);
            *struck |= picked.is_some();
            picked
        })
    }

    /// The cut, once as many characters have passed as it names.
    pub fn due_cut(&mut self) -> Option<Cut> {
        self.cut.take_if(|cut| cut.characters <= self.sent + self.received)
    }

    /// What the vector asked for and never happened, which would make its test show nothing.
    pub fn leftovers(&self) -> impl Iterator<Item = String> + '_ {
        let faults = self.faults.iter().filter(|(_, struck)| !struck);
        let faults = faults.map(|(fault, _)| {
            format!("`fault {}` found nothing to strike on this line", fault.name)
        });
        faults.chain(self.cut.map(|cut| {
            format!(
                "`cut {}` never took effect: the line has {} characters",
                cut.characters,
                self.sent + self.received
            )
        }))
    }
}

/// Picks the fields of one kind of fault: `kind!(Gap { etus } => etus)`.
macro_rules! kind {
    ($name:ident $({ $($field:ident),* })? => $value:expr) => {
        |kind| match kind {
            $crate::vector::FaultKind::$name $({ $($field),* })? => Some($value),
            _ => None,
        }
    };
}
pub(super) use kind;
