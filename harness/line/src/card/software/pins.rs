//! The software card's characters, with error signal and repetition (ISO/IEC 7816-3 clause 7).

use super::{Event, Shared};
use crate::card::{Setup, Uart};
use crate::frame::{Flips, PARITY_BIT, Shape, Timing};
use crate::injector::kind;
use crate::{Injector, Received, Stage, rounding};
use ruim_iso7816::t0::NULL;
use ruim_iso7816::t1::BGT_ETUS;
use ruim_iso7816::{Convention, Pps, Rate, Side};
use std::convert::Infallible;
use std::future::poll_fn;
use std::task::Poll;

pub(super) struct Pins<'a> {
    shared: &'a Shared,
    convention: Convention,
    timing: Timing,
    has_error_signal: bool,
    /// Etus from the start of the card's own character, and of the terminal's, to the card's next.
    guard: u64,
    turnaround: u64,
    retries: u32,
    stage: Stage,
    /// The start of the latest character, or else the rise of RST.
    latest_start: u64,
    latest: Option<(Side, Rate)>,
    not_before: u64,
    null_period: u16,
    /// In clocks, for the next character and for those after it.
    waiting_times: (u64, u64),
    /// The percentage of its waiting time after which the next character comes.
    delay: Option<f64>,
}

impl<'a> Pins<'a> {
    pub fn new(shared: &'a Shared) -> Self {
        Self {
            shared,
            convention: Convention::Direct,
            timing: Timing::new(Rate::DEFAULT),
            has_error_signal: false,
            guard: 0,
            turnaround: 0,
            retries: 0,
            stage: Stage::Atr,
            latest_start: shared.cycle.get(),
            latest: None,
            not_before: 0,
            null_period: 0,
            waiting_times: (0, 0),
            delay: None,
        }
    }

    fn faults<T>(&self, inject: impl FnOnce(&mut Injector) -> T) -> T {
        let mut injector = self.shared.injector.borrow_mut();
        injector.enter(self.stage);
        inject(&mut injector)
    }

    fn publish(&self, event: Event) {
        self.shared.events.borrow_mut().push(event);
    }

    fn note_start(&mut self, side: Side, start: u64) {
        (self.latest_start, self.latest) = (start, Some((side, self.timing.rate)));
    }

    /// Waits for a cycle, or until `is_done`.
    async fn wait(&self, until: u64, is_done: impl Fn() -> bool) {
        poll_fn(|_| {
            self.shared.deadline.set(until);
            if self.cycle() >= until || is_done() { Poll::Ready(()) } else { Poll::Pending }
        })
        .await
    }

    async fn run_until(&self, cycle: u64) {
        self.wait(cycle, || false).await
    }

    async fn pull_low(&self, from: u64, until: u64) {
        self.run_until(from).await;
        self.shared.pulls_low.set(true);
        self.run_until(until).await;
        self.shared.pulls_low.set(false);
    }

    /// Does nothing more until the next reset.
    async fn fall_silent(&self) {
        self.wait(u64::MAX, || {
            self.shared.edges.borrow_mut().clear();
            false
        })
        .await
    }

    /// When the next character is due, and whether a fault has put it off.
    fn next_start(&mut self, index: u32) -> (u64, bool) {
        let (wait, later) = self.waiting_times;
        self.waiting_times = (later, later);
        let (side, rate) = self.latest.unwrap_or((Side::Card, self.timing.rate));
        let usual = match (self.latest, side) {
            (None, _) => 0,
            (_, Side::Card) => rate.clocks(self.guard),
            (_, Side::Terminal) => rate.clocks(self.turnaround),
        };
        let silence =
            self.faults(|faults| faults.inject(index, 0, kind!(Silence { percent } => percent)));
        let delay = silence.or(self.delay.take()).filter(|&percent| percent > 0.0);
        let gap = self.faults(|faults| faults.inject(index, 0, kind!(Gap { etus } => etus)));
        let (etu, wait) = (rate.clocks_per_etu(), wait as f64);
        let clocks = match (gap, delay) {
            (Some(etus), _) => {
                let least = [11.0, 12.0, 16.0, BGT_ETUS as f64].map(|least| least * etu);
                rounding::nearest(etus * etu, &least, &[wait])
            }
            (None, Some(percent)) => {
                rounding::nearest(wait * percent / 100.0, &[], &[wait]).max(usual)
            }
            (None, None) => return (self.not_before.max(self.latest_start + usual), false),
        };
        (self.latest_start + clocks, true)
    }

    /// Returns false if the terminal spoke first, having waited long enough.
    async fn send_character(&mut self, byte: u8) -> bool {
        let index = self.faults(|faults| faults.count(true));
        if self.faults(|faults| faults.inject(index, 0, kind!(Mute => ()))).is_some() {
            self.fall_silent().await;
        }
        let (mut start, is_put_off) = self.next_start(index);
        if is_put_off {
            let after_guard = self.latest_start + self.timing.etus(13);
            let terminal_speaks = || {
                self.shared.edges.borrow().iter().any(|&(cycle, low)| low && cycle > after_guard)
            };
            self.wait(start, terminal_speaks).await;
            if terminal_speaks() {
                return false;
            }
        }
        if let Some(clocks) = self.faults(Injector::idle_glitch) {
            self.run_until(start).await;
            if clocks + 1 >= self.timing.halves[1] {
                self.publish(Event::Garbling);
            }
            self.pull_low(self.cycle(), self.cycle() + clocks).await;
            start = self.cycle() + self.timing.etus(2);
        }
        let mut repetitions = 0;
        for copy in 0.. {
            let spoilt = self
                .faults(|faults| faults.inject(index, copy, kind!(Parity { repeat } => repeat)));
            self.run_until(start).await;
            self.send_copy(byte, spoilt.is_none(), copy).await;
            if !self.is_refused().await {
                break;
            }
            repetitions += u32::from(spoilt.is_none());
            if repetitions > self.retries {
                self.fall_silent().await;
            }
            let etu = self.timing.rate.clocks_per_etu();
            let etus = spoilt.unwrap_or(self.guard.max(13) as f64);
            start = self.latest_start + rounding::nearest(etus * etu, &[12.8 * etu], &[]);
        }
        true
    }

    async fn send_copy(&mut self, byte: u8, parity_ok: bool, copy: u32) {
        let (start, rate) = (self.cycle(), self.timing.rate);
        let least = if self.has_error_signal { 12 } else { 11 };
        let is_early =
            self.latest.is_some_and(|(_, rate)| start < self.latest_start + rate.clocks(least));
        self.note_start(Side::Card, start);
        self.publish(Event::Sending { byte, parity_ok, start, rate });
        let levels = self.convention.levels(byte) ^ if parity_ok { 0 } else { PARITY_BIT };
        let flips = self.faults(|faults| {
            Flips::new(levels, &self.timing, faults, copy, &mut self.shared.jitter.borrow_mut())
        });
        if is_early || flips.shape(levels, rate) == Shape::Garbled {
            self.publish(Event::Garbling);
        }
        for (number, offset) in flips.offsets().iter().enumerate() {
            self.run_until(start + offset).await;
            self.shared.pulls_low.set(number % 2 == 0);
        }
    }

    /// Tests the line at 11 etu, and waits for any error signal to end.
    async fn is_refused(&mut self) -> bool {
        let etus = if self.has_error_signal { 11 } else { 10 };
        self.run_until(self.latest_start + self.timing.etus(etus)).await;
        let is_refused = self.has_error_signal && self.shared.terminal_pulls_low.get();
        if is_refused {
            self.publish(Event::Refused);
            self.wait(u64::MAX, || !self.shared.terminal_pulls_low.get()).await;
        }
        // The monitor judges whatever else the terminal did meanwhile.
        self.shared.edges.borrow_mut().clear();
        is_refused
    }

    /// The next falling edge that is still low in mid-bit.
    async fn next_start_bit(&self, until: u64) -> Option<u64> {
        let edges = &self.shared.edges;
        loop {
            self.wait(until, || !edges.borrow().is_empty()).await;
            let (fall, is_fall) = edges.borrow_mut().pop_front()?;
            if is_fall {
                let middle = fall + self.timing.halves[1];
                self.run_until(middle).await;
                if edges.borrow().front().is_none_or(|&(rise, _)| rise > middle) {
                    return Some(fall);
                }
            }
        }
    }

    /// Reads the ten levels of a frame, pulling the line low in one bit if asked to.
    async fn receive_copy(&mut self, start: u64, collision: Option<u8>) -> u16 {
        self.note_start(Side::Terminal, start);
        let timing = &self.timing;
        if let Some(bit) = collision.map(usize::from) {
            self.pull_low(start + timing.etus(bit), start + timing.etus(bit + 1)).await;
        }
        self.run_until(start + timing.halves[19]).await;
        let (mut edges, mut levels, mut low) = (self.shared.edges.borrow_mut(), 0, true);
        for bit in 1..10 {
            let middle = start + timing.halves[2 * bit + 1];
            while let Some(&(_, is_fall)) = edges.front().filter(|(cycle, _)| *cycle < middle) {
                low = is_fall;
                edges.pop_front();
            }
            levels |= u16::from(!low) << bit;
        }
        collision.map_or(levels, |bit| levels & !(1 << bit))
    }

    async fn receive_character(&mut self, mut until: u64) -> Option<Received> {
        let (mut index, mut copy) = (None, 0);
        loop {
            let start = self.next_start_bit(until).await?;
            let follows_atr = self.stage == Stage::Atr;
            if self.latest.is_none_or(|(side, _)| side == Side::Card) {
                self.stage = Stage::Command;
            }
            let collide = kind!(Collide { bit, signal } => (bit, signal));
            let collision = self.faults(|faults| {
                faults.inject(index.unwrap_or(faults.received + 1), copy, collide)
            });
            let levels = self.receive_copy(start, collision.map(|(bit, _)| bit)).await;
            let (byte, parity_ok) = self.convention.decode(levels);
            if follows_atr && byte == Pps::START {
                self.stage = Stage::Pps;
            }

            let index = *index.get_or_insert_with(|| self.faults(|faults| faults.count(false)));
            let refuse = kind!(Refuse { start, length } => (start, length));
            let injected = self.faults(|faults| faults.inject(index, copy, refuse));
            let must_refuse =
                !parity_ok && self.has_error_signal && collision.is_none_or(|(_, signal)| signal);
            let signal = injected.or(must_refuse.then_some((10.5, 1.5)));
            // T=1 has no repetition, so there an error signal is only noise.
            let is_refused = signal.is_some() && self.has_error_signal;
            self.publish(Event::Received { byte, parity_ok, start, is_refused });
            let is_lawful = |(from, length)| {
                is_refused && (10.3..=10.7).contains(&from) && (1.0..=2.0).contains(&length)
            };
            if collision.is_some() || !signal.is_none_or(is_lawful) {
                self.publish(Event::Garbling);
            }
            if let Some((from, length)) = signal {
                let from = start + self.timing.nearest(from, 10.3, 10.7);
                self.pull_low(from, from + self.timing.nearest(length, 1.0, 2.0)).await;
            }
            if !is_refused {
                return Some(Received { byte, parity_ok });
            }
            (until, copy) = (u64::MAX, copy + 1);
        }
    }
}

impl Uart for Pins<'_> {
    type Error = Infallible;

    fn cycle(&self) -> u64 {
        self.shared.cycle.get()
    }

    async fn sleep(&mut self, clocks: u64) -> Result<(), Infallible> {
        let end = self.cycle() + clocks;
        while self.null_period > 0 {
            let due = self.latest_start + self.timing.rate.clocks(self.null_period.into());
            if due.max(self.cycle()) >= end {
                break;
            }
            self.run_until(due).await;
            self.send_character(NULL).await;
        }
        self.run_until(end).await;
        Ok(())
    }

    async fn configure(&mut self, setup: Setup) -> Result<(), Infallible> {
        (self.convention, self.timing) = (setup.convention, Timing::new(setup.rate));
        (self.guard, self.turnaround) = (setup.guard.into(), setup.turnaround.into());
        (self.has_error_signal, self.retries) = (setup.protocol != 1, setup.retries.into());
        Ok(())
    }

    async fn hold_until(&mut self, cycle: u64) -> Result<(), Infallible> {
        self.not_before = cycle;
        Ok(())
    }

    async fn send(&mut self, bytes: &[u8]) -> Result<(), Infallible> {
        for &byte in bytes {
            if !self.send_character(byte).await {
                break;
            }
        }
        self.not_before = 0;
        Ok(())
    }

    async fn drain(&mut self) -> Result<(), Infallible> {
        Ok(())
    }

    async fn send_nulls(&mut self, etus: u16) -> Result<(), Infallible> {
        self.null_period = etus;
        Ok(())
    }

    async fn receive_until(&mut self, until: u64) -> Result<Option<Received>, Infallible> {
        Ok(self.receive_character(until).await)
    }

    fn with_faults<T>(&mut self, inject: impl FnOnce(&mut Injector) -> Option<T>) -> Option<T> {
        self.faults(inject)
    }

    fn note_waiting_times(&mut self, next: u64, later: u64) {
        self.waiting_times = (next, later);
    }

    fn delay_next(&mut self, percent: f64) {
        self.delay = Some(percent);
    }
}
