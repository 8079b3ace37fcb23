//! The built-in RTL clocked a cycle at a time, so that a test can plant a fault at its ports.

use ruim::verilated::{Instance, Model, Start};
use ruim_bench::{Cosim, Device, Hardware, Inputs, Outputs, Runner, VectorFile};
use ruim_card::Profile;
use ruim_cave::State;
use ruim_results::TestResult;
use std::sync::atomic::AtomicBool;

type Before = Box<dyn FnMut(u64, &mut Inputs)>;
type After = Box<dyn FnMut(u64, &Inputs, &mut Outputs)>;

pub struct Stepped {
    rtl: Instance,
    cycle: u64,
    outputs: Outputs,
    before: Before,
    after: After,
    pub printed: &'static str,
}

pub fn rtl() -> Instance {
    Model::built_in().instance(Start { seed: 1, ..Start::default() }).unwrap()
}

impl Stepped {
    pub fn sound() -> Self {
        Self {
            rtl: rtl(),
            cycle: 0,
            outputs: Outputs::default(),
            before: Box::new(|_, _| ()),
            after: Box::new(|_, _, _| ()),
            printed: "",
        }
    }

    pub fn with_inputs(change: impl FnMut(u64, &mut Inputs) + 'static) -> Self {
        Self { before: Box::new(change), ..Self::sound() }
    }

    pub fn with_outputs(change: impl FnMut(u64, &Inputs, &mut Outputs) + 'static) -> Self {
        Self { after: Box::new(change), ..Self::sound() }
    }

    /// Changes what is written to one register.
    pub fn with_writes(address: u8, change: fn(u32) -> u32) -> Self {
        Self::with_inputs(move |_, inputs| {
            if inputs.paddr == address {
                inputs.pwdata = change(inputs.pwdata);
            }
        })
    }

    /// Changes what is read from one register.
    pub fn with_reads(address: u8, change: fn(u32) -> u32) -> Self {
        Self::with_outputs(move |_, inputs, outputs| {
            if inputs.paddr == address {
                outputs.prdata = change(outputs.prdata);
            }
        })
    }
}

pub fn watched(outputs: Outputs) -> [bool; 5] {
    [outputs.card_low, outputs.card_high, outputs.irq, outputs.round_toggle, outputs.stopped]
}

impl Device for Stepped {
    fn clock(&mut self, inputs: &Inputs, limit: u64) -> (u64, Outputs) {
        let (start, before, mut first) = (self.cycle, watched(self.outputs), None);
        while self.cycle - start < limit && watched(self.outputs) == before {
            let mut changed = *inputs;
            (self.before)(self.cycle, &mut changed);
            self.outputs = self.rtl.clock(&changed, 1).1;
            (self.after)(self.cycle, inputs, &mut self.outputs);
            first.get_or_insert(self.outputs);
            self.cycle += 1;
        }
        let Outputs { pready, pslverr, prdata, .. } = first.unwrap_or_default();
        (self.cycle - start, Outputs { pready, pslverr, prdata, ..self.outputs })
    }

    fn hold(&mut self, inputs: &Inputs, clk_high: bool, nanoseconds: u64) -> Outputs {
        self.outputs = self.rtl.hold(inputs, clk_high, nanoseconds);
        self.outputs
    }

    fn round_state(&mut self) -> State {
        self.rtl.round_state()
    }

    fn printed(&mut self) -> String {
        std::mem::take(&mut self.printed).into()
    }

    fn stop_reason(&mut self) -> Option<String> {
        self.outputs.stopped.then(|| "the design called $finish".into())
    }

    fn finish(&mut self) -> std::io::Result<()> {
        self.rtl.finish()
    }
}

/// Runs a vector's one test on a device, after `change` has had its way with the firmware's card.
pub fn run_changed(
    device: impl Device + 'static,
    vector: &str,
    change: impl FnOnce(&mut Profile),
) -> TestResult {
    run_with(Hardware::OURS, device, vector, change)
}

/// Runs it on a device that is taken for other hardware than ours.
pub fn run_as(hardware: Hardware, device: impl Device + 'static, vector: &str) -> TestResult {
    run_with(hardware, device, vector, |_| ())
}

fn run_with(
    hardware: Hardware,
    device: impl Device + 'static,
    vector: &str,
    change: impl FnOnce(&mut Profile),
) -> TestResult {
    static NEVER: AtomicBool = AtomicBool::new(false);
    let profile = Profile::load("omh", ".".as_ref()).unwrap();
    let test = VectorFile::new("planted.vec", vector).tests(&profile).next().unwrap().unwrap();
    let mut card = test.profile.clone();
    change(&mut card);
    let mut target = Cosim::new(Box::new(device), hardware, &card, 1, &NEVER);
    Runner::default().run(&test, &mut target).unwrap().result
}

pub fn run(device: impl Device + 'static, vector: &str) -> TestResult {
    run_changed(device, vector, |_| ())
}
