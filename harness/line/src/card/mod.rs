//! The card's side of the ATR, PPS, T=0 and T=1.
//!
//! It is one `async` task, in which simulated time passes only inside the calls of its [`Uart`]
//! and its [`Application`]. A reset drops the task.
#![allow(async_fn_in_trait, reason = "a task stays on the thread of its simulation")]

mod settings;
mod software;
mod t0;
mod t1;

pub use settings::{Acknowledge, Corruption, Settings};
pub use software::{Event, Software};

use crate::injector::kind;
use crate::{ATR_WAIT_CLOCKS, FaultKind, INITIAL_WAIT_ETUS, Injector, PpsFault, Received};
use ruim_iso7816::{Atr, Convention, Pps, Rate};
use std::cell::Cell;

/// TA1 for F=372, D=1.
const DEFAULT_RATE: u8 = 0x11;

/// How a [`Uart`] frames characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Setup {
    pub convention: Convention,
    /// T=1 has no error signal and no repetition.
    pub protocol: u8,
    pub rate: Rate,
    /// The rate as TA1 codes it.
    pub rate_code: u8,
    /// Etus from the start of the card's own character, and of the terminal's, to the card's next.
    pub guard: u8,
    pub turnaround: u8,
    /// How often one character is repeated.
    pub retries: u8,
    /// Under T=1, the most etus that the ATR allows between two characters of a block.
    pub cwt_etus: u64,
}

/// What turns the card's bytes into characters and back. Time is the count of CLK's rising edges.
pub trait Uart {
    type Error;

    fn cycle(&self) -> u64;

    /// Lets time pass.
    async fn sleep(&mut self, clocks: u64) -> Result<(), Self::Error>;

    async fn configure(&mut self, setup: Setup) -> Result<(), Self::Error>;

    /// Sends nothing until the character that follows can start at `cycle`.
    async fn hold_until(&mut self, cycle: u64) -> Result<(), Self::Error>;

    /// May return before the bytes have left.
    async fn send(&mut self, bytes: &[u8]) -> Result<(), Self::Error>;

    /// Waits until the terminal has accepted all that was sent.
    async fn drain(&mut self) -> Result<(), Self::Error>;

    /// From now on a NULL byte follows each `etus` of silence; 0 stops them.
    async fn send_nulls(&mut self, etus: u16) -> Result<(), Self::Error>;

    /// The next byte, unless cycle `until` comes first.
    async fn receive_until(&mut self, until: u64) -> Result<Option<Received>, Self::Error>;

    /// The rest is for a UART that injects faults. It says what `inject` made of its plan.
    fn with_faults<T>(&mut self, _inject: impl FnOnce(&mut Injector) -> Option<T>) -> Option<T> {
        None
    }

    /// Tells the waiting times in clocks: for the next character sent, and for those after it.
    fn note_waiting_times(&mut self, _next: u64, _later: u64) {}

    /// The next character sent comes after this percentage of its waiting time.
    fn delay_next(&mut self, _percent: f64) {}
}

/// The card's commands.
pub trait Application {
    type Error;

    fn atr(&self) -> Atr;

    /// Whether, under T=0, the terminal's data follows this header.
    fn takes_data(&self, header: &[u8; 5]) -> bool;

    /// Returns the response's data and status.
    async fn execute(&mut self, command: &[u8], protocol: u8) -> Result<Vec<u8>, Self::Error>;
}

/// What the card does from the moment RST rises. It returns if the card falls silent for good.
/// `settings` may change while it waits.
pub async fn run<U: Uart, A: Application<Error = U::Error>>(
    uart: U,
    application: A,
    settings: &Cell<Settings>,
) -> Result<(), U::Error> {
    let atr = application.atr();
    let mut card = Card { uart, application, settings, atr, rate: Rate::DEFAULT, extension: 1 };
    card.answer_reset().await?;

    let mut protocol = card.atr.initial_protocol();
    let mut first = card.receive().await?;
    if first.byte == Pps::START && !card.atr.is_specific() {
        let Some(agreed) = card.answer_pps().await? else { return Ok(()) };
        protocol = agreed;
        first = card.receive().await?;
    }
    match protocol {
        0 => card.serve_t0(first.byte).await,
        1 => card.serve_t1(first).await,
        _ => Ok(()),
    }
}

struct Card<'a, U, A> {
    uart: U,
    application: A,
    settings: &'a Cell<Settings>,
    atr: Atr,
    rate: Rate,
    /// The multiple of BWT that the card has for its next block.
    extension: u8,
}

impl<U: Uart, A: Application<Error = U::Error>> Card<'_, U, A> {
    fn change_settings<T>(&self, change: impl FnOnce(&mut Settings) -> T) -> T {
        let mut settings = self.settings.get();
        let result = change(&mut settings);
        self.settings.set(settings);
        result
    }

    fn setup(&self, protocol: u8, rate_code: u8) -> Setup {
        let Settings { guard, turnaround, retries, .. } = self.settings.get();
        let usual_turnaround = if protocol == 1 { ruim_iso7816::t1::BGT_ETUS as u8 } else { 16 };
        Setup {
            convention: self.atr.convention().unwrap_or(Convention::Direct),
            protocol,
            rate: Rate::from_code(rate_code).unwrap_or(Rate::DEFAULT),
            rate_code,
            guard: guard.unwrap_or(12),
            turnaround: turnaround.unwrap_or(usual_turnaround),
            retries,
            cwt_etus: self.atr.cwt_etus(),
        }
    }

    async fn configure(&mut self, setup: Setup) -> Result<(), U::Error> {
        self.rate = setup.rate;
        self.uart.configure(setup).await
    }

    /// A shorter guard time is for the protocol: the ATR and PPS have 12 etu or more (8.1, 9.1).
    async fn configure_for_negotiation(&mut self) -> Result<(), U::Error> {
        let setup = self.setup(self.atr.initial_protocol(), DEFAULT_RATE);
        self.configure(Setup { guard: setup.guard.max(12), ..setup }).await
    }

    async fn receive(&mut self) -> Result<Received, U::Error> {
        loop {
            if let Some(received) = self.uart.receive_until(u64::MAX).await? {
                return Ok(received);
            }
        }
    }

    async fn answer_reset(&mut self) -> Result<(), U::Error> {
        let start = self.uart.cycle() + self.settings.get().atr_delay;
        self.configure_for_negotiation().await?;
        self.uart.hold_until(start).await?;
        let spoilt = self.uart.with_faults(|faults| Some(spoilt_atr(&self.atr, faults)));
        self.uart.note_waiting_times(ATR_WAIT_CLOCKS, self.rate.clocks(INITIAL_WAIT_ETUS));
        self.uart.send(spoilt.as_deref().unwrap_or(self.atr.bytes())).await?;
        self.uart.drain().await?;
        let specific = self.atr.is_specific() && self.atr.initial_rate() == self.atr.rate();
        let rate = self.atr.ta1().filter(|&ta1| specific && Rate::from_code(ta1).is_some());
        self.configure(self.setup(self.atr.initial_protocol(), rate.unwrap_or(DEFAULT_RATE))).await
    }

    /// Returns the protocol agreed on. A bad request gets no answer (9.1), and a rate that the card
    /// does not offer gets the default (GSM 11.11 5.8).
    async fn answer_pps(&mut self) -> Result<Option<u8>, U::Error> {
        self.configure_for_negotiation().await?;
        let mut bytes = vec![Pps::START];
        while Pps::due(&bytes) > 0 {
            bytes.push(self.receive().await?.byte);
        }
        let request = match Pps::parse(&bytes) {
            Ok(request) if self.atr.protocols().contains(&request.protocol) => request,
            _ => return Ok(None),
        };
        let offered = request.rate().is_some_and(|rate| self.atr.offers(rate));
        let rate = request.parameters[0].filter(|_| offered);
        let fault = self.uart.with_faults(|faults| {
            faults.negotiations += 1;
            faults.inject(1, faults.negotiations - 1, |kind| match kind {
                FaultKind::Pps(fault) => Some(fault),
                _ => None,
            })
        });
        let rate = match fault {
            Some(PpsFault::Decline) => None,
            Some(PpsFault::OtherRate) => Some(if rate == Some(0x12) { 0x13 } else { 0x12 }),
            _ => rate,
        };
        let protocol = request.protocol ^ u8::from(fault == Some(PpsFault::OtherProtocol));
        let mut response = Pps::new(protocol, rate).encode();
        if let (Some(PpsFault::Pck), Some(pck)) = (fault, response.last_mut()) {
            *pck ^= 1;
        }
        let wait = self.rate.clocks(INITIAL_WAIT_ETUS);
        self.uart.note_waiting_times(wait, wait);
        self.uart.send(&response).await?;
        self.uart.drain().await?;
        self.configure(self.setup(request.protocol, rate.unwrap_or(DEFAULT_RATE))).await?;
        Ok(Some(request.protocol))
    }

    async fn execute(&mut self, command: &[u8], protocol: u8) -> Result<Vec<u8>, U::Error> {
        self.uart.sleep(self.settings.get().delay).await?;
        self.application.execute(command, protocol).await
    }
}

/// The ATR with the faults that are due on it. Each reset of a line counts as a copy.
fn spoilt_atr(atr: &Atr, faults: &mut Injector) -> Vec<u8> {
    let (mut bytes, copy) = (atr.bytes().to_vec(), faults.atrs);
    faults.atrs += 1;
    if let (Some(value), Some(ts)) =
        (faults.inject(1, copy, kind!(Ts { value } => value)), bytes.first_mut())
    {
        *ts = value;
    }
    if let Some(tck) = bytes.last_mut().filter(|_| atr.has_tck()) {
        *tck ^= u8::from(faults.inject(1, copy, kind!(Tck => ())).is_some());
    }
    let missing = faults.inject(1, copy, kind!(ShortAtr { missing } => missing));
    bytes.truncate(bytes.len().saturating_sub(missing.unwrap_or(0)));
    bytes
}
