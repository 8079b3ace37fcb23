//! The nets of a wrapper that the harness sets and reads by name.

/// A named net: an element of `signals_in` or `signals_out` in `ruim_bench.sv`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NamedNet {
    pub name: String,
    pub index: usize,
    pub is_input: bool,
    /// `None` for a probe, whose width only the model knows. It is in the next element.
    pub width: Option<u32>,
}

/// All the named nets of a wrapper.
#[derive(Clone, Debug, Default)]
pub struct Nets {
    named: Vec<NamedNet>,
    first_values: Vec<u64>,
    outputs: usize,
}

impl Nets {
    /// The widest net that can have a name.
    pub const MOST_BITS: u32 = u64::BITS;

    /// An input that is 0 in an instance's first evaluation, and should then be set to 1.
    pub const STARTED: &str = "bench.started";

    pub fn named(&self) -> &[NamedNet] {
        &self.named
    }

    /// What each element of `signals_in` holds until it is set.
    pub fn first_values(&self) -> &[u64] {
        &self.first_values
    }

    /// How many elements `signals_out` has.
    pub fn outputs(&self) -> usize {
        self.outputs
    }

    /// Adds a net that the harness sets, and returns the expression for it.
    pub(crate) fn input(&mut self, name: &str, width: u32, first_value: u64) -> String {
        let index = self.first_values.len();
        self.first_values.push(first_value & (u64::MAX >> (Self::MOST_BITS - width)));
        self.named.push(NamedNet { name: name.into(), index, is_input: true, width: Some(width) });
        format!("ruim_bench.signals_in[{index}][{}:0]", width - 1)
    }

    /// Adds a net that the harness reads, and returns the line that drives it with `expression`.
    pub(crate) fn output(&mut self, name: &str, width: Option<u32>, expression: &str) -> String {
        self.named.push(NamedNet {
            name: name.into(),
            index: self.outputs,
            is_input: false,
            width,
        });
        // The braces keep a signed value from being extended.
        let mut values = vec![format!("{{{expression}}}")];
        values.extend(width.is_none().then(|| format!("$bits({expression})")));
        let assign = |value: String| {
            self.outputs += 1;
            format!("  assign ruim_bench.signals_out[{}] = 64'({value});", self.outputs - 1)
        };
        values.into_iter().map(assign).collect::<String>() + "\n"
    }
}
