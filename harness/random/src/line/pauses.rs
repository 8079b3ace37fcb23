//! What happens between two commands: waiting, clock stop, and the requests of T=1.

use super::Line;
use super::atr::random_block_size;
use ruim_iso7816::ClockStop;
use ruim_iso7816::t1::DEFAULT_IFS;

/// The least clocks before a stop, and after it (GSM 11.11 5.6).
const BEFORE_STOP: u64 = 1860;
const AFTER_RESTART: u64 = 744;

#[derive(Clone, Copy, PartialEq)]
pub enum Pause {
    None,
    Sound,
    /// The next command comes too soon, and its `expect` line has been written.
    TooShort,
}

impl Pause {
    pub fn is_none(self) -> bool {
        self == Self::None
    }

    pub fn is_faulty(self) -> bool {
        self == Self::TooShort
    }
}

impl Line<'_> {
    pub(super) fn pause(&mut self, is_cut: bool, follows_response: bool) -> Pause {
        if !self.subject.has_pins() || !self.dice.chance(7) {
            return Pause::None;
        }
        match (self.dice.range(0..=7), self.protocol) {
            (0..=2, _) => return self.stop_clock(is_cut, follows_response && self.is_quick()),
            (3 | 4, 1) => {
                self.ifsd = random_block_size(&mut self.dice);
                say!(self, "ifsd {}", self.ifsd);
            }
            (5, 1) => {
                (self.ifsc, self.ifsd) = (self.atr.ifsc().clamp(1, 254), DEFAULT_IFS);
                self.write("resynch");
            }
            // Long enough for a counter of etus to wrap.
            _ if self.rate.clocks(1) <= 12 && self.dice.chance(10) => {
                let etus = self.dice.range(4000..=9000);
                self.cycles += self.rate.clocks(etus);
                say!(self, "wait {etus} etu");
            }
            _ => say!(self, "wait {}", self.dice.range(1..=self.rate.clocks(40))),
        }
        Pause::Sound
    }

    fn stop_clock(&mut self, is_cut: bool, can_hurry: bool) -> Pause {
        let ours = self.subject.has_firmware();
        // Our own card says in each directory's response that its clock may stop.
        let levels = self.atr.clock_stop().or(ours.then_some(ClockStop::Either));
        let high = self.dice.chance(50);
        let (mut after, mut resume) =
            (self.dice.edgy(BEFORE_STOP..=3000), self.dice.edgy(AFTER_RESTART..=2000));
        let mut pause = Pause::Sound;
        match (levels.is_some_and(|levels| levels.allows(high)), ours && self.strikes(100)) {
            (true, false) => {}
            (false, false) => return Pause::None,
            (false, true) => self.write("expect clock-stop-level"),
            (true, true) if self.dice.chance(50) && !is_cut && can_hurry => {
                (resume, pause) = (self.dice.edgy(1..=699), Pause::TooShort);
            }
            (true, true) if can_hurry => {
                after = self.dice.edgy(0..=BEFORE_STOP - 1);
                self.write("expect clock-stop-early");
            }
            (true, true) => {}
        }
        let level = if high { "high" } else { "low" };
        say!(self, "clock-stop level={level} after={after} resume={resume}");
        if pause.is_faulty() {
            self.write("expect clock-restart");
        }
        pause
    }

    /// Whether a command could follow the latest one before the clock may stop.
    fn is_quick(&self) -> bool {
        self.guard_clocks().max(self.rate.clocks(22)) < BEFORE_STOP
    }
}
