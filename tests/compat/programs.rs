//! Code as a user of the libraries wrote it: whole struct literals, matches with no wildcard, and
//! the traits implemented from outside.

use ruim::verilated::{Instance, Model, Start};
use ruim::{Device, Inputs, Outputs};
use ruim_bench::registers::{UART_DATA, UART_STATUS, uart};
use ruim_bench::{Cosim, Halt, Hardware, Outcome, Reach, Runner, Target, VectorFile};
use ruim_card::{Card, Edition, FromSeed, Profile};
use ruim_design::{DesignFile, Direction, Kind, Port};
use ruim_iso7816::{Monitor, Observation, RULES, Rule, Side, Waveform};
use ruim_random::{Generator, Subject};
use ruim_reader::{Guard, Risk};
use ruim_report::{Json, Output, Reports};
use ruim_results::{Exchange, Finding, RunInfo, Severity, SourceLine, Status, TestResult};
use std::sync::atomic::AtomicBool;

const SELECT: &str = "A0 A4 00 00 02 7F25 => 9F ??";
static INTERRUPT: AtomicBool = AtomicBool::new(false);

fn instance() -> Instance {
    let start =
        Start { seed: 7, mutant: 0, waves: None, windows: &[], coverage: None, files: None };
    Model::built_in().instance(start).unwrap()
}

fn run(text: &str, target: &mut dyn Target) -> TestResult {
    let profile = Profile::built_in(Edition::Omh);
    let test = VectorFile::new("user.vec", text).tests(&profile).next().unwrap().unwrap();
    let runner = Runner { reference: true, budget: 100_000_000, stop_at_error: false };
    let Outcome { result, activity: _, memory: _ } = runner.run(&test, target).unwrap();
    result
}

#[test]
fn the_pins_can_be_driven_by_hand() {
    let mut card = instance();
    let mut pins = Inputs {
        vcc: true,
        rst_n: false,
        terminal_low: false,
        psel: false,
        penable: false,
        pwrite: false,
        paddr: 0,
        pwdata: 0,
    };
    card.clock(&pins, 1);
    pins.rst_n = true;
    let mut access = |setup: Inputs| {
        card.clock(&setup, 1);
        card.clock(&Inputs { penable: true, ..setup }, 1).1
    };
    let status = access(Inputs { psel: true, paddr: UART_STATUS, ..pins });
    let Outputs { card_low, card_high, irq, round_toggle: _, pready, pslverr, prdata, stopped } =
        status;
    assert!(pready && !(card_low || card_high || irq || pslverr || stopped));
    assert_eq!(prdata, uart::TX_EMPTY | uart::TX_IDLE);

    access(Inputs { psel: true, pwrite: true, paddr: UART_DATA, pwdata: 0x3B, ..pins });
    let line: Vec<bool> = (0..3720).map(|_| !card.clock(&pins, 1).1.card_low).collect();
    let frame: String = line.chunks(372).map(|bit| if bit[186] { 'H' } else { 'L' }).collect();
    assert_eq!(frame, "LHHLHHHLLH");
}

/// A simulator of the user's own, which here only forwards.
struct Forwarding(Instance);

impl Device for Forwarding {
    fn clock(&mut self, inputs: &Inputs, limit: u64) -> (u64, Outputs) {
        self.0.clock(inputs, limit)
    }

    fn hold(&mut self, inputs: &Inputs, clk_high: bool, nanoseconds: u64) -> Outputs {
        self.0.hold(inputs, clk_high, nanoseconds)
    }

    fn round_state(&mut self) -> ruim_cave::State {
        self.0.round_state()
    }

    fn printed(&mut self) -> String {
        self.0.printed()
    }

    fn stop_reason(&mut self) -> Option<String> {
        self.0.stop_reason()
    }

    fn finish(&mut self) -> std::io::Result<()> {
        self.0.finish()
    }
}

#[test]
fn a_users_device_runs_under_the_bench() {
    let hardware = Hardware::Blocks { exact_uart_timing: true, exact_cave_timing: true };
    match hardware {
        Hardware::Blocks { .. } => assert_eq!(hardware, Hardware::OURS),
        Hardware::WholeCard => unreachable!(),
    }
    let profile = Profile::built_in(Edition::Omh);
    let mut cosim = Cosim::new(Box::new(Forwarding(instance())), hardware, &profile, 1, &INTERRUPT);
    let everything = Reach { pins: true, bus: true, exact_timing: true, personalised: true };
    assert_eq!(cosim.reach(), everything);
    let result = run(SELECT, &mut cosim);
    assert_eq!(result.status, Status::Pass);
    assert!(result.comparisons.wire > 0 && result.comparisons.blocks > 0);
}

/// A target with the three required methods and no more.
struct Plain(Card);

impl Target for Plain {
    fn reach(&self) -> Reach {
        Reach { pins: false, bus: false, exact_timing: false, personalised: false }
    }

    fn reset(&mut self, _warm: bool) -> Result<Vec<u8>, Halt> {
        self.0.reset();
        Ok(self.0.atr().to_vec())
    }

    fn transmit(&mut self, command: &[u8]) -> Result<Exchange, Halt> {
        let response = self.0.execute(command, &mut ruim_cave::Software, &mut FromSeed);
        Ok(Exchange {
            command: command.to_vec().into(),
            response: response.map_err(|fault| Halt::Aborted(fault.to_string()))?.into(),
            cycle: None,
            cycles: None,
            time_s: None,
            duration_s: None,
            decoded: None,
        })
    }
}

#[test]
fn a_users_target_is_judged() {
    let target = || Plain(Card::new(&Profile::built_in(Edition::Omh)));
    assert_eq!(run(SELECT, &mut target()).status, Status::Pass);
    assert_eq!(run("A0 A4 00 00 02 7F25 => 9000", &mut target()).status, Status::Fail);
    assert_eq!(run(&format!("fault parity\n{SELECT}"), &mut target()).status, Status::Skip);
}

#[test]
fn the_monitor_names_a_released_rule() {
    let mut wave = Waveform::activated();
    wave.send(Side::Card, &[0x3B]).after(12 * 372 - 1).send(Side::Card, &[0x00]);
    let mut monitor = Monitor::default();
    for (cycle, event) in wave.drives() {
        monitor.observe(cycle, event);
    }
    monitor.finish(wave.end());
    let id = Rule::GuardTime.id();
    assert!(monitor.drain().any(|seen| matches!(seen, Observation::Finding(f) if f.rule == id)));
    assert_eq!(RULES[Rule::GuardTime as usize].id, "guard-time");
}

#[test]
fn a_design_file_is_parsed_and_wired() {
    let file = DesignFile::parse(include_str!("files/design.toml"), "design.toml".as_ref());
    let file = file.unwrap();
    assert!(match file.kind {
        Kind::Card => true,
        Kind::Uart | Kind::Cave => false,
    });
    let inputs = ["CLK", "RESET", "TEST"].map(|name| Port::new(name, Direction::Input, 1));
    let ports = [&inputs[..], &[Port::new("IO", Direction::Inout, 1)]].concat();
    assert!(file.socket(&ports).unwrap().module.contains("empty_atr"));
}

#[test]
fn random_tests_are_made_for_each_subject() {
    let (profile, atr) = (Profile::built_in(Edition::Omh), vec![0x3B, 0x00]);
    for subject in [
        Subject::Model,
        Subject::Blocks { own_uart: true },
        Subject::Card { atr: atr.clone() },
        Subject::Reader { atr, verify: false },
    ] {
        let text = Generator::new(&profile, subject, 1).text(7);
        assert!(VectorFile::new("random", &text).tests(&profile).next().unwrap().is_ok());
    }
}

#[test]
fn the_guard_is_built_by_hand() {
    let update = [0xA0, 0xD6, 0x00, 0x00, 0x01, 0xFF];
    assert!(Guard::default().permits(&update).is_err());
    assert!(Guard { allowed: vec![Risk::Write], last_try: false }.permits(&update).is_ok());
}

#[test]
fn results_are_built_by_hand_and_reported() {
    let finding = Finding {
        rule: "mine".into(),
        severity: Severity::Error,
        message: "too late".into(),
        cycle: Some(5),
        time_s: None,
        culprit: Some(Side::Card),
        source: Some(SourceLine { line: 1, text: SELECT.into() }),
        decoded: None,
        snippet: None,
    };
    let test = TestResult {
        name: "select".into(),
        file: "user.vec".into(),
        status: Status::Fail,
        cycles: 9,
        exchanges: Vec::new(),
        findings: vec![finding],
        index: 0,
        reason: None,
        comparisons: Default::default(),
        cave_runs: 0,
        atrs: Vec::new(),
        margins: Vec::new(),
        edition: None,
        waves: None,
        rerun_waves: None,
        repeat: None,
    };
    let info = RunInfo {
        seed: 1,
        target: "rtl".into(),
        planned: 1,
        inputs: String::new(),
        shard: None,
        notes: Vec::new(),
    };
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.json");
    let json = Box::new(Json::new(Output::create(&path).unwrap()));
    let mut reports = Reports::new(info, vec![json]).unwrap();
    reports.add(test).unwrap();
    assert_eq!(reports.finish(0.1, true).unwrap().totals.failed, 1);
    assert!(std::fs::read_to_string(path).unwrap().contains(r#""message":"too late""#));
}
