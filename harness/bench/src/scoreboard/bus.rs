//! Checks every output of the bus on every clock of every access, writes and refused ones too, and
//! the interrupt line as far as the registers alone decide it.
//!
//! APB lets PRDATA be anything outside a read. Ours may not be, since a key could leave that way.

use super::uart_model::PIPELINE_CLOCKS;
use super::{Event, Observer, Results};
use crate::apb::Access;
use crate::checks::Check;
use crate::device::{Inputs, Outputs};
use crate::registers::cave::{BUSY, DONE, ROUNDS8, START, STATE, ZEROIZE};
use crate::registers::uart::DATA_VALID;
use crate::registers::{self, *};
use ruim_iso7816::Rate;

/// The registers that read as they were written: address, stored bits and reset value.
const STORED: [(u8, u32, u32); 6] = [
    (UART_CTRL, 0x3F, 0x26),
    (UART_RATE, 0xFF, 0x11),
    (UART_GUARD, 0xFFFF, 0x100C),
    (UART_NULL, 0xFFF, 0),
    (UART_IRQ_ENABLE, 0x3FF, 0),
    (CAVE_IRQ_ENABLE, 1, 0),
];
/// The bits of UART_DATA and of UART_STATUS.
const UART_BITS: u32 = 0x3FF;

fn place(address: u8) -> Option<usize> {
    STORED.iter().position(|&(at, ..)| at == address)
}

pub fn reset_value(address: u8) -> u32 {
    place(address).map_or(0, |place| STORED[place].2)
}

#[derive(Default)]
pub struct BusChecker {
    /// Whether the UART is ours. The registers around a CAVE core always are.
    own_uart: bool,
    is_running: bool,
    stored: [u32; STORED.len()],
    /// PRDATA as the latest access left it.
    held: u32,
    /// PRDATA in the latest setup phase, if it was neither that nor 0.
    early: Option<u32>,
    /// PRDATA in the latest clock.
    prdata: u32,
    setup: u64,
    rounds_left: u32,
    /// The clock edge at which the latest run set DONE.
    done_at: Option<u64>,
    is_done: bool,
    irq: bool,
    /// The cycle of the latest change to the interrupt or to a cause of it, until that is checked.
    irq_unchecked: Option<u64>,
    /// From this cycle the UART cannot be raising the interrupt.
    uart_masked_from: u64,
}

impl Observer for BusChecker {
    fn see(&mut self, cycle: u64, event: Event<'_>, results: &mut Results) {
        match event {
            Event::Reset { high } => {
                self.check_irq(u64::MAX, results);
                *self = Self { is_running: high, irq: self.irq, ..Self::new(self.own_uart) };
                self.irq_unchecked = high.then_some(cycle);
            }
            Event::Levels { irq, .. } if irq != self.irq => {
                self.check_irq(cycle, results);
                self.irq = irq;
            }
            _ if !self.is_running => {}
            Event::BusClock { inputs, outputs } => self.clock(inputs, outputs, cycle, results),
            Event::Round(_) if self.rounds_left == 1 => {
                self.check_irq(cycle + 1, results);
                (self.rounds_left, self.done_at, self.is_done) = (0, Some(cycle + 1), true);
            }
            Event::Round(_) => self.rounds_left = self.rounds_left.saturating_sub(1),
            Event::Access(access) => {
                self.check_irq(cycle, results);
                self.check_access(access, cycle, results);
                if access.write && !access.refused {
                    self.write(access, cycle);
                }
            }
            _ => {}
        }
    }
}

impl BusChecker {
    pub fn new(own_uart: bool) -> Self {
        Self { own_uart, stored: STORED.map(|(.., value)| value), ..Self::default() }
    }

    fn register(&self, address: u8) -> Option<u32> {
        place(address).map(|place| self.stored[place])
    }

    fn is_own(&self, address: u8) -> bool {
        self.own_uart || address >= CAVE_REGS0
    }

    fn clock(&mut self, inputs: &Inputs, outputs: &Outputs, cycle: u64, results: &mut Results) {
        self.prdata = outputs.prdata;
        // Between accesses the bus still shows the block that was addressed last.
        let is_new = self.own_uart && outputs.prdata != 0 && outputs.prdata != self.held;
        match (inputs.psel, inputs.penable) {
            (true, false) => {
                (self.setup, self.early) = (cycle, is_new.then_some(outputs.prdata));
                // The write may act in any of its wait states.
                if inputs.pwrite && inputs.paddr == UART_IRQ_ENABLE {
                    self.check_irq(cycle, results);
                    self.uart_masked_from = u64::MAX;
                }
            }
            (true, true)
                if !outputs.pready && self.is_own(inputs.paddr) && cycle == self.setup + 1 =>
            {
                let message =
                    format!("an access to {} has a wait state", registers::name(inputs.paddr));
                results.fail(Check::Bus, cycle, message);
            }
            (false, _) if is_new => {
                results.fail(Check::BusLeak, cycle, shown_when_idle(outputs.prdata))
            }
            _ => {}
        }
    }

    /// CAVE_STATUS as the setup phase found it.
    fn cave_status(&self) -> u32 {
        let is_busy = self.rounds_left > 0 || self.done_at.is_some_and(|at| at > self.setup);
        let is_done = self.is_done && self.done_at.is_some_and(|at| at < self.setup);
        (u32::from(is_busy) * BUSY) | (u32::from(is_done) * DONE)
    }

    /// `None` for an address with no register, where a vector says what it expects.
    fn must_refuse(&self, Access { address, write, value, .. }: Access) -> Option<bool> {
        let is_busy = self.cave_status() & BUSY != 0;
        match address {
            UART_RATE => Some(write && Rate::from_code(value as u8).is_none()),
            CAVE_CTRL => Some(write && is_busy && value & (START | ZEROIZE) == START),
            _ if STATE.contains(&address) => Some(is_busy),
            _ => REGISTERS.iter().any(|&(_, at)| at == address).then_some(false),
        }
    }

    fn check_access(&mut self, access: Access, cycle: u64, results: &mut Results) {
        let Access { address, write, refused, .. } = access;
        let (shown, name) = (self.prdata, || registers::name(address));
        let kind = if write { "write to" } else { "read of" };
        if self.must_refuse(access) == Some(!refused) {
            let outcome = if refused { "refused" } else { "not refused" };
            results.fail(Check::Bus, cycle, format!("a {kind} {} was {outcome}", name()));
        }
        if let Some(early) = self.early.take().filter(|&early| early != shown) {
            results.fail(Check::BusLeak, self.setup, shown_when_idle(early));
        }
        self.held = shown;
        let due = match address {
            CAVE_CTRL => Some(0),
            CAVE_STATUS => Some(self.cave_status()),
            _ => self.register(address),
        };
        let is_its_value = match address {
            UART_STATUS => shown & !UART_BITS == 0,
            UART_DATA => shown == 0 || shown & (DATA_VALID | !UART_BITS) == DATA_VALID,
            _ => due == Some(shown),
        };
        if write || refused {
            let is_hidden = shown == 0 || write && is_its_value || !self.is_own(address);
            results.compare(is_hidden, Check::BusLeak, cycle, || {
                let refused = if refused { "refused " } else { "" };
                format!("PRDATA shows {shown:08X} in a {refused}{kind} {}", name())
            });
        } else if let Some(due) = due {
            results.compare(is_its_value, Check::Bus, cycle, || {
                format!("{} reads {shown:08X}, and should hold {due:08X}", name())
            });
        } else if matches!(address, UART_STATUS | UART_DATA) {
            // Without DATA_VALID, a user's UART may leave the other fields as they were.
            let holds = if self.own_uart { is_its_value } else { shown & !UART_BITS == 0 };
            results.compare(holds, Check::Bus, cycle, || {
                format!("{} reads {shown:08X}, with bits that should be 0", name())
            });
        }
    }

    fn write(&mut self, Access { address, value, .. }: Access, cycle: u64) {
        if let Some(place) = place(address) {
            self.stored[place] = value & STORED[place].1;
        }
        match address {
            CAVE_CTRL if value & ZEROIZE != 0 => {
                (self.rounds_left, self.done_at, self.is_done) = (0, None, false);
            }
            CAVE_CTRL if value & START != 0 => {
                let rounds = if value & ROUNDS8 != 0 { 8 } else { 4 };
                (self.rounds_left, self.done_at, self.is_done) = (rounds, None, false);
            }
            CAVE_STATUS if value & DONE != 0 && self.done_at != Some(cycle) => self.is_done = false,
            UART_IRQ_ENABLE => {
                self.uart_masked_from = cycle + if self.own_uart { 0 } else { PIPELINE_CLOCKS };
            }
            _ => {}
        }
    }

    /// Several things can change in one cycle, so each cycle is checked when a later one brings news.
    fn check_irq(&mut self, now: u64, results: &mut Results) {
        let earlier = self.irq_unchecked.replace(now).filter(|&cycle| cycle < now);
        let Some(cycle) = earlier.filter(|_| self.is_running) else { return };
        let is_due = self.is_done && self.register(CAVE_IRQ_ENABLE) == Some(1);
        let is_masked = self.register(UART_IRQ_ENABLE) == Some(0) && now > self.uart_masked_from;
        if is_due || is_masked {
            results.compare(self.irq == is_due, Check::Interrupt, cycle, || match is_due {
                true => "the interrupt is low, and DONE and its enable are set".into(),
                false => "the interrupt is high, and no cause of it is both set and enabled".into(),
            });
        }
    }
}

fn shown_when_idle(prdata: u32) -> String {
    format!("between two accesses PRDATA changes to {prdata:08X}")
}
