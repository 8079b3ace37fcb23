//! A target that is written outside the crate.

use ruim_bench::{Capabilities, Halt, Hardware, ModelTarget, Reach, Runner, Target, VectorFile};
use ruim_card::Profile;
use ruim_results::{Exchange, Status};

/// Claims every ability, and implements only what it must.
struct Minimal(ModelTarget);

impl Target for Minimal {
    fn reach(&self) -> Reach {
        Capabilities::from(Hardware::OURS).into()
    }

    fn reset(&mut self, warm: bool) -> Result<Vec<u8>, Halt> {
        self.0.reset(warm)
    }

    fn transmit(&mut self, command: &[u8]) -> Result<Exchange, Halt> {
        self.0.transmit(command)
    }
}

fn status(line: &str) -> Status {
    let profile = Profile::load("omh", ".".as_ref()).unwrap();
    let file = VectorFile::new("t.vec", &format!("{line}\nA0 A4 00 00 02 3F00"));
    let test = file.tests(&profile).next().unwrap().unwrap();
    Runner::default().run(&test, &mut Minimal(ModelTarget::new(&profile))).unwrap().result.status
}

#[test]
fn what_a_target_does_not_implement_is_skipped() {
    assert_eq!(status("reset"), Status::Pass);
    for line in [
        "fault jitter etu=0.1",
        "cut 3 power",
        "pull 10",
        "wait 10",
        "clock-stop",
        "pps 512 8",
        "read UART_CTRL",
        "firmware delay 5",
        "proactive D0 00",
    ] {
        assert_eq!(status(line), Status::Skip, "{line}");
    }
}
