//! What an instance has to tell its host, and the levels that it hears of.

use ruim_report::headline;
use ruim_results::{Exchange, Finding};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

/// Numbered as in the header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Low = 0,
    High = 1,
    Unknown = 3,
}

impl Level {
    pub fn of(number: i32) -> Self {
        match number {
            0 => Self::Low,
            1 => Self::High,
            _ => Self::Unknown,
        }
    }

    /// I/O has a pull-up.
    pub fn of_io(number: i32) -> Self {
        const Z: i32 = 2;
        if number == Z { Self::High } else { Self::of(number) }
    }
}

/// Numbered as in the header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Note = 1,
    Warning,
    Error,
    Atr,
    Exchange,
    Held,
    Failed,
    Unable,
}

/// A queue that its clones share.
#[derive(Clone, Default)]
pub struct Events(Rc<RefCell<Queue>>);

#[derive(Default)]
struct Queue {
    waiting: VecDeque<(Kind, String)>,
    status: i32,
}

impl Events {
    pub fn add(&self, kind: Kind, text: impl Into<String>) {
        let status = match kind {
            Kind::Error | Kind::Failed => 1,
            Kind::Unable => 2,
            _ => 0,
        };
        let mut queue = self.0.borrow_mut();
        queue.status = queue.status.max(status);
        queue.waiting.push_back((kind, text.into()));
    }

    /// Says why the simulation is no verdict on the design.
    pub fn shortfall(&self, kind: Kind, text: impl Into<String>) {
        self.add(kind, text);
        self.0.borrow_mut().status = 2;
    }

    pub fn finding(&self, finding: &Finding) {
        self.add(if finding.is_error() { Kind::Error } else { Kind::Warning }, headline(finding));
    }

    pub fn exchange(&self, exchange: &Exchange) {
        self.add(Kind::Exchange, format!("{} => {}", exchange.command, exchange.response));
    }

    pub fn take(&self) -> Option<(Kind, String)> {
        self.0.borrow_mut().waiting.pop_front()
    }

    /// As `ruim`'s exit status.
    pub fn status(&self) -> i32 {
        self.0.borrow().status
    }
}
