//! A card in software, down to the edges of I/O. It has no clock of its own: its host tells it of
//! each edge and of each deadline that it has named.

mod pins;

use super::{Application, Settings};
use crate::Injector;
use pins::Pins;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;
use ruim_iso7816::Rate;
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::convert::Infallible;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Waker};

/// Something that the card did or saw. `start` is a character's start edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// It starts a character, or a repetition.
    Sending { byte: u8, parity_ok: bool, start: u64, rate: Rate },
    /// A fault changes a level in the middle of a bit, cuts a guard time short or misplaces an error
    /// signal, so the terminal need not read what was meant.
    Garbling,
    /// The terminal has refused that character.
    Refused,
    /// It has read a character, and refuses it if it is to come again.
    Received { byte: u8, parity_ok: bool, start: u64, is_refused: bool },
}

/// What the card's task and its host share.
struct Shared {
    cycle: Cell<u64>,
    /// The task goes on at this cycle, or at the terminal's next edge.
    deadline: Cell<u64>,
    pulls_low: Cell<bool>,
    terminal_pulls_low: Cell<bool>,
    /// The terminal's edges that no character has accounted for, and whether each is a fall.
    edges: RefCell<VecDeque<(u64, bool)>>,
    injector: RefCell<Injector>,
    jitter: RefCell<ChaCha8Rng>,
    events: RefCell<Vec<Event>>,
    settings: Cell<Settings>,
}

/// A card on the contacts, which can inject every fault. Time is the count of CLK's rising edges.
///
/// After each change, and at the deadline, call [`advance`](Self::advance) and then drive I/O as
/// [`pulls_low`](Self::pulls_low) says.
pub struct Software {
    shared: Rc<Shared>,
    task: Option<Pin<Box<dyn Future<Output = ()>>>>,
}

impl Software {
    /// A card in reset. `seed` decides injected jitter.
    pub fn new(seed: u64) -> Self {
        let shared = Shared {
            cycle: 0.into(),
            deadline: u64::MAX.into(),
            pulls_low: false.into(),
            terminal_pulls_low: false.into(),
            edges: RefCell::default(),
            injector: RefCell::default(),
            jitter: ChaCha8Rng::seed_from_u64(seed).into(),
            events: RefCell::default(),
            settings: Cell::default(),
        };
        Self { shared: shared.into(), task: None }
    }

    pub fn settings(&self) -> &Cell<Settings> {
        &self.shared.settings
    }

    /// Plans the faults of what follows, and returns the earlier plan.
    pub fn replace_injector(&mut self, injector: Injector) -> Injector {
        self.shared.injector.replace(injector)
    }

    /// RST has risen on a powered card.
    pub fn start(
        &mut self,
        cycle: u64,
        application: impl Application<Error = Infallible> + 'static,
    ) {
        self.stop();
        self.shared.cycle.set(cycle);
        self.shared.deadline.set(cycle);
        let shared = Rc::clone(&self.shared);
        self.task = Some(Box::pin(async move {
            let Ok(()) = super::run(Pins::new(&shared), application, &shared.settings).await;
        }));
    }

    /// RST has fallen, or VCC has gone.
    pub fn stop(&mut self) {
        self.task = None;
        self.shared.deadline.set(u64::MAX);
        self.shared.pulls_low.set(false);
        self.shared.edges.borrow_mut().clear();
    }

    /// The terminal pulls I/O low or lets go. The level of the line itself will serve as well.
    pub fn see_io(&mut self, cycle: u64, low: bool) {
        let is_change = self.shared.terminal_pulls_low.replace(low) != low;
        if is_change && self.task.is_some() && !(low && self.pulls_low()) {
            self.shared.edges.borrow_mut().push_back((cycle, low));
            self.shared.deadline.set(cycle);
        }
    }

    /// Does what is due by `cycle`. Returns the next deadline, unless the card awaits the terminal.
    #[inline]
    pub fn advance(&mut self, cycle: u64) -> Option<u64> {
        if cycle >= self.shared.deadline.get() {
            self.shared.cycle.set(cycle);
            let mut context = Context::from_waker(Waker::noop());
            if self.task.as_mut().is_none_or(|task| task.as_mut().poll(&mut context).is_ready()) {
                self.stop();
            }
        }
        Some(self.shared.deadline.get()).filter(|&deadline| deadline != u64::MAX)
    }

    pub fn pulls_low(&self) -> bool {
        self.shared.pulls_low.get()
    }

    /// Takes what has happened since the last call, oldest first.
    pub fn take_events(&mut self) -> Vec<Event> {
        self.shared.events.take()
    }
}
