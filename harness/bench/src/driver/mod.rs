//! A user's own driver, and how its requests reach the design.
//!
//! Bus accesses and waits are carried out by a master in the design's wrapper, so the simulation
//! runs on without a call into Rust until one has ended.

mod call;
mod master;
pub(crate) mod pace;

pub use call::{Arguments, Call, DriverCode, LineSetup, Request};

use crate::checks::Check;
use crate::device::{Signal, Signals};
use crate::halt::Halt;
use master::{Command, Ending, Master};
use ruim_results::{Finding, Side};

/// Clocks between the end of a reset and the driver's start, for the block's reset synchronisers.
const START_CLOCKS: u32 = 8;
/// More requests than this in a row, none of which lets time pass, are an endless loop.
const MOST_TIMELESS_REQUESTS: u32 = 1_000_000;

/// Runs a driver's calls, one at a time. The caller clocks the design meanwhile.
pub struct Driver {
    code: Box<dyn DriverCode>,
    master: Master,
    /// Each port that the driver has named, and an input's value before that.
    ports: Vec<(String, Signal, u64)>,
    call: Option<Call>,
    /// Whether its code has run since it was loaded.
    has_started: bool,
}

impl Driver {
    /// `None` unless `signals` are those of a design whose file names a driver.
    pub fn new(code: Box<dyn DriverCode>, signals: &mut dyn Signals) -> Option<Self> {
        let master = Master::find(signals)?;
        Some(Self { code, master, ports: Vec::new(), call: None, has_started: false })
    }

    /// Whether the driver defines the function for a call.
    pub fn can_take(&self, call: Call) -> bool {
        self.code.has(call.function())
    }

    /// The call that has not returned yet.
    pub fn call(&self) -> Option<Call> {
        self.call
    }

    /// The finding for a call that has taken too long.
    pub fn overdue(&self, cycles: u64) -> Option<Finding> {
        let (function, name) = (self.call?.function().to_string_lossy(), self.code.name());
        Some(
            Check::Driver
                .error(format!("{function} in {name} has not returned after {cycles} cycles")),
        )
    }

    /// Starts a call, and returns its result if that takes no time. The first waits for `por_n`.
    pub fn begin(
        &mut self,
        call: Call,
        signals: &mut dyn Signals,
    ) -> Result<Option<Arguments>, Halt> {
        self.call = Some(call);
        let clocks = match call {
            Call::Wait(clocks) => clocks.max(1),
            _ if !self.has_started => START_CLOCKS,
            _ => return self.run(call, None, signals),
        };
        self.master.issue(Command::Wait(clocks), signals);
        Ok(None)
    }

    /// Call this after each stretch of simulation. Returns the result once the call has one.
    #[inline]
    pub fn poll(&mut self, signals: &mut dyn Signals) -> Result<Option<Arguments>, Halt> {
        let (Some(call), Some((command, ending))) = (self.call, self.master.ending(signals)) else {
            return Ok(None);
        };
        let failure = match ending {
            Ending::Done(_) if matches!(call, Call::Wait(_)) => {
                self.call = None;
                return Ok(Some(Arguments::default()));
            }
            Ending::Done(value) => {
                let answer = std::mem::replace(&mut self.has_started, true).then_some(value.into());
                return self.run(call, answer, signals);
            }
            Ending::Error => "got an error response".into(),
            Ending::Hung(clocks) => format!("has not ended after {clocks} clocks"),
        };
        let message = format!("{command} in {} {failure}", call.function().to_string_lossy());
        Err(Halt::Failed(Finding { culprit: Some(Side::Card), ..Check::Bus.error(message) }.into()))
    }

    /// Does what a reset does to a processor: any call is abandoned, and the static variables and
    /// the ports that the driver sets are as they were at first.
    pub fn restart(&mut self, signals: &mut dyn Signals) -> Result<(), Halt> {
        if self.call.take().is_some() {
            self.master.issue(Command::Idle, signals);
        }
        for (_, signal, first) in self.ports.drain(..).filter(|(_, signal, _)| signal.is_input) {
            signals.set(signal, first);
        }
        if std::mem::take(&mut self.has_started) {
            let reloaded = self.code.reload();
            reloaded.map_err(|cause| {
                Halt::Aborted(format!("the driver {} {cause}", self.code.name()))
            })?;
        }
        Ok(())
    }

    /// Starts the call or gives it an answer, and serves its requests until one needs time.
    fn run(
        &mut self,
        call: Call,
        answer: Option<u64>,
        signals: &mut dyn Signals,
    ) -> Result<Option<Arguments>, Halt> {
        let outcome = self.serve(call, answer, signals);
        outcome.map_err(|cause| {
            let function = call.function().to_string_lossy();
            Halt::Aborted(format!("in {function}, the driver {} {cause}", self.code.name()))
        })
    }

    fn serve(
        &mut self,
        call: Call,
        mut answer: Option<u64>,
        signals: &mut dyn Signals,
    ) -> Result<Option<Arguments>, String> {
        for _ in 0..MOST_TIMELESS_REQUESTS {
            let request = match answer.replace(0) {
                None => self.code.call(call.function(), call.arguments())?,
                Some(answer) => self.code.resume(answer)?,
            };
            let command = match request {
                Request::Return(result) => {
                    self.call = None;
                    return Ok(Some(result));
                }
                Request::Get(name) => {
                    let signal = port(&mut self.ports, name, signals)?;
                    answer = Some(signals.get(signal));
                    continue;
                }
                Request::Set(name, value) => {
                    let signal = port(&mut self.ports, name, signals)?;
                    if !signal.is_input {
                        return Err(format!("sets `{name}`, which is not an input"));
                    }
                    signals.set(signal, value);
                    continue;
                }
                Request::Wait(0) | Request::WaitIrq(0) => continue,
                Request::Wait(clocks) => Command::Wait(clocks),
                Request::WaitIrq(clocks) => Command::WaitIrq(clocks),
                Request::Read(address) => Command::Read(address),
                Request::Write(address, value) => Command::Write(address, value),
            };
            if let Some(lack) = self.master.lacks(command) {
                return Err(lack.into());
            }
            self.master.issue(command, signals);
            return Ok(None);
        }
        Err("spins: it calls ruim again and again, but never ruim_wait, so no time passes".into())
    }
}

/// Finds a port by name, among those `known` first.
fn port(
    known: &mut Vec<(String, Signal, u64)>,
    name: &str,
    signals: &mut dyn Signals,
) -> Result<Signal, String> {
    if let Some((_, signal, _)) = known.iter().find(|(known, ..)| known == name) {
        return Ok(*signal);
    }
    let Some(signal) = signals.find(name) else {
        let names: Vec<_> =
            signals.names().into_iter().filter(|name| !name.contains('.')).collect();
        return Err(format!(
            "names the port `{name}`, which is no output, no probe and not tied to \"driver\"; those are: {}",
            names.join(", ")
        ));
    };
    // Under another spelling the driver may have set it already.
    let first = known.iter().find(|(_, known, _)| *known == signal).map(|(.., first)| *first);
    known.push((name.into(), signal, first.unwrap_or_else(|| signals.get(signal))));
    Ok(signal)
}
