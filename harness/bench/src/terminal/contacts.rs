//! Activation, reset, clock stop and deactivation (ISO/IEC 7816-3 clause 6).

use super::Terminal;
use super::injector::kind;
use crate::target::Halt;
use ruim_iso7816::Rate;

const RESET_LOW_CLOCKS: u64 = 400;
/// How long a card may take to let go of I/O after its clock starts.
const RELEASE_CLOCKS: u64 = 200;
const CLOCK_STOP_NS: u64 = 1_000_000;

impl Terminal {
    /// Resets the card, and leaves RST high.
    pub fn pulse_reset(&mut self, warm: bool) -> Result<(), Halt> {
        self.listen_for_strays()?;
        let low = self
            .injector
            .strike(1, 0, kind!(ResetLow { clocks } => clocks))
            .unwrap_or(RESET_LOW_CLOCKS);
        let start = if warm && self.rig.is_powered() {
            self.rig.set_rst(false);
            self.rig.cycle()
        } else {
            self.deactivate()?;
            self.activate(low)?
        };
        self.rig.run_until(start + low)?;
        self.rig.set_rst(true);
        (self.latest, self.answering) = (None, false);
        self.select(0, Rate::DEFAULT);
        Ok(())
    }

    /// Returns the cycle at which the clock started.
    fn activate(&mut self, reset_low: u64) -> Result<u64, Halt> {
        self.rig.set_vcc(true);
        if self.injector.strike(1, 0, kind!(Order => ())).is_some() {
            for high in [true, false] {
                self.rig.set_rst(high);
                self.rig.settle();
            }
        }
        self.rig.start_clock();
        let start = self.rig.cycle();
        self.rig.run_until(start + reset_low.min(RELEASE_CLOCKS - 1))?;
        self.rig.listen();
        Ok(start)
    }

    pub fn power_off(&mut self) -> Result<(), Halt> {
        self.listen_for_strays()?;
        self.deactivate()
    }

    pub(super) fn deactivate(&mut self) -> Result<(), Halt> {
        self.latest = None;
        if self.rig.is_powered() {
            self.rig.set_rst(false);
            self.rig.run_until(self.rig.cycle() + 4)?;
            self.rig.stop_clock(false, 1000);
            self.rig.set_vcc(false);
        }
        Ok(())
    }

    /// Before the card is silenced, gives a surplus character the time to show.
    fn listen_for_strays(&mut self) -> Result<(), Halt> {
        if let Some(latest) = self.latest {
            self.rig.run_until(latest.start + latest.rate.clocks(16))?;
            self.report_stray();
        }
        Ok(())
    }

    /// The terminal has given up, so what the card does until its next reset is no news.
    pub fn abandon(&mut self) {
        self.latest = None;
    }

    /// Stops the clock `after` clocks past the last guard time, and sends nothing for `resume` more.
    pub fn stop_clock(&mut self, high: bool, after: u64, resume: u64) -> Result<(), Halt> {
        self.rig.extend(after + resume);
        let idle_from =
            self.latest.map_or(self.rig.cycle(), |latest| latest.start + latest.rate.clocks(12));
        self.rig.run_until(idle_from + after)?;
        self.rig.stop_clock(high, CLOCK_STOP_NS);
        self.rig.start_clock();
        self.rig.run_until(self.rig.cycle() + resume)
    }

    pub fn wait(&mut self, clocks: u64) -> Result<(), Halt> {
        self.rig.extend(clocks);
        self.rig.run_until(self.rig.cycle() + clocks)
    }
}
