//! Carries firmware's calls into the user's driver.

use super::Rig;
use crate::driver::{Call, Driver, DriverCode};
use crate::halt::{Aborted, Halt};
use crate::scoreboard::Event;

/// Over a hundred times the slowest run of our core.
const MOST_CAVE_CYCLES: u64 = 1_000_000;
/// If a line breaks off while a call has lasted this long, the call is named as the likely cause.
const OVERDUE_CYCLES: u64 = 40_000;

pub struct Hosted {
    driver: Driver,
    /// When the latest call began.
    since: u64,
    /// Why a reset could not restart the driver.
    failure: Option<Halt>,
}

impl Rig {
    pub fn load_driver(&mut self, code: Box<dyn DriverCode>) -> Result<(), Aborted> {
        let driver = self.device.signals().and_then(|signals| Driver::new(code, signals));
        let driver =
            driver.ok_or_else(|| Aborted("the design was not built for a driver".into()))?;
        self.driver = Some(Hosted { driver, since: 0, failure: None });
        Ok(())
    }

    pub(super) fn run_processor_and_driver(&mut self) -> Result<u64, Halt> {
        loop {
            let wake = self.processor.run(self.cycle, self.outputs.irq, &mut self.inputs)?;
            let (Some(hosted), Some(signals)) = (&mut self.driver, self.device.signals()) else {
                return Ok(wake);
            };
            let (call, result) = match (self.processor.take_call(), hosted.driver.call()) {
                (Some(call), _) => {
                    hosted.failure.take().map_or(Ok(()), Err)?;
                    hosted.since = self.cycle;
                    self.scoreboards.see(self.cycle, Event::DriverCalled(&call));
                    (call, hosted.driver.begin(call, signals)?)
                }
                (None, Some(call)) => (call, hosted.driver.poll(signals)?),
                (None, None) => return Ok(wake),
            };
            let Some(result) = result else {
                // The terminal's waiting times bound the other calls.
                let is_cave = matches!(call, Call::Cave(..));
                let deadline = if is_cave { hosted.since + MOST_CAVE_CYCLES } else { u64::MAX };
                if self.cycle >= deadline
                    && let Some(finding) = hosted.driver.overdue(MOST_CAVE_CYCLES)
                {
                    self.halt_firmware();
                    return Err(Halt::Failed(finding.into()));
                }
                return Ok(deadline);
            };
            self.scoreboards.see(self.cycle, Event::DriverReturned(&call, &result));
            self.processor.call_returned(result);
        }
    }

    pub(super) fn restart_driver(&mut self) {
        if let (Some(hosted), Some(signals)) = (&mut self.driver, self.device.signals())
            && let Err(failure) = hosted.driver.restart(signals)
        {
            hosted.failure = Some(failure);
        }
    }

    /// Names a call that is stuck, when a line has not come to its end.
    pub fn report_overdue_call(&mut self) {
        let Some(Hosted { driver, since, .. }) = &self.driver else { return };
        let cycles = self.cycle - since;
        let finding = driver.overdue(cycles).filter(|_| cycles >= OVERDUE_CYCLES);
        self.scoreboards
            .results
            .findings
            .extend(finding.map(|finding| finding.at_cycle(self.cycle)));
    }
}
