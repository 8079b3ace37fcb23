//! An instance's named nets, and its time.

use super::{Instance, shim};
use ruim_bench::{Inputs, Outputs, Signal, Signals, Span};
use ruim_design::NamedNet;

impl Instance {
    fn signal(&self, net: &NamedNet) -> Signal {
        let width = net.width.unwrap_or_else(|| call!(self, get, false, net.index + 1) as u32);
        Signal::new(net.index, width, net.is_input)
    }

    /// The shim does not check an index, and anyone can make a `Signal`.
    fn checked(&self, signal: Signal) -> usize {
        let nets = &self.setup.nets;
        let count = if signal.is_input { nets.first_values().len() } else { nets.outputs() };
        assert!(signal.index < count, "a signal of another design");
        signal.index
    }

    fn times(&self) -> shim::ruim_times {
        call!(self, times)
    }
}

impl Signals for Instance {
    fn find(&self, name: &str) -> Option<Signal> {
        let alike =
            || self.setup.nets.named().iter().filter(|net| net.name.eq_ignore_ascii_case(name));
        alike().find(|net| net.name == name || alike().count() == 1).map(|net| self.signal(net))
    }

    fn names(&self) -> Vec<&str> {
        self.setup.nets.named().iter().map(|net| net.name.as_str()).collect()
    }

    fn get(&mut self, signal: Signal) -> u64 {
        let index = self.checked(signal);
        call!(self, get, signal.is_input, index)
    }

    fn set(&mut self, signal: Signal, value: u64) {
        assert!(signal.is_input, "only an input can be set");
        let index = self.checked(signal);
        call!(self, set, index, value & signal.most());
    }

    fn attention(&self) -> bool {
        const ATTENTION: u8 = 1 << 4;
        self.watched & ATTENTION != 0
    }

    fn run(&mut self, inputs: &Inputs, limit: Span) -> (Span, Outputs) {
        let before = self.now();
        let (cycles, outputs) = self.advance(inputs, limit);
        (Span::new(cycles, self.now() - before), outputs)
    }

    fn now(&mut self) -> u64 {
        self.times().now_ps
    }

    fn latest_cycle_at(&mut self) -> u64 {
        self.times().latest_cycle_ps
    }
}
