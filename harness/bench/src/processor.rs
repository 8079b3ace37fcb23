//! Runs firmware beside the RTL.
//!
//! Firmware is an `async` task whose every wait is a bus access, an interrupt or a delay. It reads
//! as plain sequential code, needs no thread, and a reset simply drops it. Its own instructions
//! take no simulated time.

use crate::apb::{self, Access, Master};
use crate::checks::Check;
use crate::device::{Inputs, Outputs};
use crate::driver::{Arguments, Call};
use crate::halt::Halt;
use std::cell::Cell;
use std::future::poll_fn;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};

#[derive(Clone, Copy, Debug, Default)]
enum Wait {
    Bus(Master),
    Irq {
        until: u64,
    },
    Sleep {
        until: u64,
    },
    /// For the return of a call into the user's driver.
    Driver,
    Ready,
    #[default]
    Ended,
}

#[derive(Default)]
struct Mailbox {
    wait: Cell<Wait>,
    cycle: Cell<u64>,
    access: Cell<Access>,
    call: Cell<Option<Call>>,
    result: Cell<Arguments>,
}

/// All that firmware can reach of the hardware.
#[derive(Clone, Default)]
pub struct Port(Rc<Mailbox>);

impl Port {
    async fn wait(&self, wait: Wait) {
        self.0.wait.set(wait);
        let mut waited = false;
        poll_fn(
            |_| if std::mem::replace(&mut waited, true) { Poll::Ready(()) } else { Poll::Pending },
        )
        .await;
    }

    pub fn cycle(&self) -> u64 {
        self.0.cycle.get()
    }

    /// A write if there is a value, and otherwise a read.
    pub async fn access(&self, address: u8, value: Option<u32>) -> Access {
        self.wait(Wait::Bus(Master::new(address, value))).await;
        self.0.access.get()
    }

    pub async fn read(&self, address: u8) -> Result<u32, Halt> {
        Ok(self.access(address, None).await.granted()?)
    }

    pub async fn write(&self, address: u8, value: u32) -> Result<(), Halt> {
        Ok(self.access(address, Some(value)).await.granted().map(drop)?)
    }

    /// Calls a function of the user's driver.
    pub async fn call(&self, call: Call) -> Arguments {
        self.0.call.set(Some(call));
        self.wait(Wait::Driver).await;
        self.0.result.get()
    }

    /// Waits for the interrupt line, at most until that cycle.
    pub async fn interrupt(&self, until: u64) {
        self.wait(Wait::Irq { until }).await;
    }

    pub async fn sleep(&self, clocks: u64) {
        self.wait(Wait::Sleep { until: self.cycle() + clocks }).await;
    }

    /// Does nothing more until the next reset.
    pub async fn halt<T>(&self) -> T {
        loop {
            self.wait(Wait::Ended).await;
        }
    }
}

impl From<apb::Error> for Halt {
    fn from(error: apb::Error) -> Self {
        Check::Bus.halt(error.to_string())
    }
}

type Task = Pin<Box<dyn Future<Output = Result<(), Halt>>>>;

/// A task, and what it waits for.
#[derive(Default)]
pub struct Processor {
    task: Option<Task>,
    port: Port,
}

impl Processor {
    pub fn start<F: Future<Output = Result<(), Halt>> + 'static>(
        program: impl FnOnce(Port) -> F,
    ) -> Self {
        let port = Port::default();
        port.0.wait.set(Wait::Ready);
        Self { task: Some(Box::pin(program(port.clone()))), port }
    }

    /// Whether it leaves the bus alone until the terminal does something.
    pub fn is_idle(&self) -> bool {
        matches!(self.port.0.wait.get(), Wait::Ended | Wait::Irq { until: u64::MAX })
    }

    /// Runs the task as far as it can go at `cycle` and sets the bus's inputs for the next clock.
    /// Returns the cycle at which it must be called again, unless the interrupt line rises first.
    #[inline]
    pub fn run(&mut self, cycle: u64, irq: bool, inputs: &mut Inputs) -> Result<u64, Halt> {
        loop {
            match self.port.0.wait.get() {
                Wait::Irq { until } if !irq && cycle < until => return Ok(until),
                Wait::Sleep { until } if cycle < until => return Ok(until),
                Wait::Ended | Wait::Driver => return Ok(u64::MAX),
                Wait::Bus(master) => {
                    master.drive(inputs);
                    return Ok(cycle + 1);
                }
                _ => self.resume(cycle)?,
            }
        }
    }

    /// The call into the user's driver that the task wants started.
    pub fn take_call(&mut self) -> Option<Call> {
        self.port.0.call.take()
    }

    pub fn call_returned(&mut self, result: Arguments) {
        self.port.0.result.set(result);
        self.port.0.wait.set(Wait::Ready);
    }

    fn resume(&mut self, cycle: u64) -> Result<(), Halt> {
        self.port.0.cycle.set(cycle);
        self.port.0.wait.set(Wait::Ended);
        let polled = self
            .task
            .as_mut()
            .map(|task| task.as_mut().poll(&mut Context::from_waker(Waker::noop())));
        if let Some(Poll::Ready(outcome)) = polled {
            self.task = None;
            return outcome;
        }
        Ok(())
    }

    /// Takes the bus one phase on after a clock with `psel` high. Returns the access if it ended.
    pub fn bus_clocked(
        &mut self,
        inputs: &mut Inputs,
        outputs: &Outputs,
    ) -> Result<Option<Access>, Halt> {
        let Wait::Bus(mut master) = self.port.0.wait.get() else { return Ok(None) };
        let Some(access) = master.clocked(outputs)? else {
            self.port.0.wait.set(Wait::Bus(master));
            return Ok(None);
        };
        (inputs.psel, inputs.penable) = (false, false);
        self.port.0.access.set(access);
        self.port.0.wait.set(Wait::Ready);
        Ok(Some(access))
    }
}
