//! Counts the characters and blocks of one exchange, and says which of them gets which fault.

use crate::{Cut, Fault, FaultKind};

/// The faults that are planned for one exchange.
#[derive(Default)]
pub struct Injector {
    /// Each fault, and whether it has been injected.
    faults: Vec<(Fault, bool)>,
    cut: Option<Cut>,
    /// Characters and blocks so far, repetitions not counted.
    pub(crate) sent: u32,
    pub(crate) received: u32,
    pub(crate) blocks: u32,
}

impl Injector {
    pub fn new(faults: impl IntoIterator<Item = Fault>, cut: Option<Cut>) -> Self {
        Self {
            faults: faults.into_iter().map(|fault| (fault, false)).collect(),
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
        (0..self.faults.len()).filter(|&index| !self.faults[index].1)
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
        self.faults.iter_mut().find_map(|(fault, injected)| {
            let due = fault.at.is_none_or(|at| at == index) && copy < fault.times;
            let picked = pick(fault.kind).filter(|_| due);
            *injected |= picked.is_some();
            picked
        })
    }

    /// The cut, once as many characters have passed as it names.
    pub(crate) fn due_cut(&mut self) -> Option<Cut> {
        let characters = self.characters();
        self.cut.take_if(|cut| cut.characters <= characters)
    }
}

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
