//! The safe wrapper around the C shim.
#![allow(unsafe_code)]

use crate::verilate::Variant;
use ruim_bench::{Annotation, Device, Inputs, Outputs, Signals, Span};
use ruim_cave::State;
use ruim_design::{DataFiles, Nets};
use ruim_results::Side;
use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char, c_void};
use std::io::{self, Error};
use std::ops::Range;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

#[allow(non_camel_case_types)]
mod shim {
    include!(concat!(env!("OUT_DIR"), "/shim.rs"));
}

unsafe extern "C" {
    safe fn ruim_fast_api() -> &'static shim::ruim_api;
    safe fn ruim_waves_api() -> &'static shim::ruim_api;
}

/// Calls a function of the shim on an instance.
macro_rules! call {
    ($instance:expr, $function:ident $(, $argument:expr)*) => {
        // SAFETY: the handle came from this table's `create` and lives until `drop`; pointer
        // arguments are borrowed for the call; the shim lets no exception out.
        unsafe { ($instance.api.$function.expect("the shim fills its table"))($instance.handle $(, $argument)*) }
    };
}

// After the macro, which it uses.
mod signals;

/// A compiled design, from which any thread can make instances.
#[derive(Clone, Copy)]
pub struct Model(&'static shim::ruim_api);

// SAFETY: the table and the text that it points to never change.
unsafe impl Sync for shim::ruim_api {}

/// What a design file gives every instance of its model.
#[derive(Debug, Default)]
pub(crate) struct Setup {
    pub plusargs: Vec<CString>,
    /// Half a cycle of CLK, if not that of 3.57 MHz.
    pub card_half_period_ps: Option<u64>,
    /// Of the clocks that run freely.
    pub half_periods_ps: Vec<u64>,
    pub nets: Nets,
}

impl Setup {
    /// Each clock with a phase of its own, drawn from the seed.
    fn clocks(&self, seed: u64) -> Vec<shim::ruim_clock> {
        let clock = |(index, &half_period_ps): (u64, &u64)| {
            let drawn = ruim_text::digest([seed, index].map(u64::to_le_bytes));
            let drawn = u64::from_str_radix(&drawn[..16], 16).unwrap_or_default();
            shim::ruim_clock { half_period_ps, first_edge_ps: 1 + drawn % (2 * half_period_ps) }
        };
        (0..).zip(&self.half_periods_ps).map(clock).collect()
    }
}

/// How an instance starts, and what it records.
#[derive(Clone, Copy, Debug, Default)]
pub struct Start<'a> {
    /// Decides the values that registers hold before reset.
    pub seed: u64,
    /// Which planted bug is active, in a build of mutants; 0 is none.
    pub mutant: u16,
    /// A VCD file to write, in a build that traces.
    pub waves: Option<&'a Path>,
    /// The cycles that the waves should show, give or take a call; all of them if there are none.
    pub windows: &'a [Range<u64>],
    /// A `coverage.dat` to write, in a build that counts.
    pub coverage: Option<&'a Path>,
    /// The files that the design reads, if they are not to be found from the working folder.
    pub files: Option<&'a Arc<DataFiles>>,
}

impl Model {
    /// The RTL that was compiled into this program.
    pub fn built_in() -> Self {
        Self(ruim_fast_api())
    }

    /// The same, able to write waves.
    pub fn built_in_with_waves() -> Self {
        Self(ruim_waves_api())
    }

    /// Loads a library that was built from the shim. It stays loaded, since it has thread-local state.
    pub(crate) fn load(library: &Path, variant: Variant) -> io::Result<Self> {
        type Entry = extern "C" fn() -> &'static shim::ruim_api;
        // SAFETY: the cache names a library after a digest that covers the shim's sources, so its
        // entry point has this type.
        unsafe {
            let library =
                Box::leak(Box::new(libloading::Library::new(library).map_err(Error::other)?));
            let entry = library.get::<Entry>(format!("{}_api", variant.name()).as_bytes());
            Ok(Self(entry.map_err(Error::other)?()))
        }
    }

    /// A line for each way in which this build falls back on slower or weaker means.
    pub(crate) fn fallbacks(self) -> String {
        text(self.0.fallbacks).unwrap_or_default()
    }

    /// A fresh instance, with its own simulation context and every input low.
    pub fn instance(self, start: Start<'_>) -> io::Result<Instance> {
        self.instance_with(start, Arc::default())
    }

    /// `setup` must be that of the design that this model was built from.
    pub(crate) fn instance_with(self, start: Start<'_>, setup: Arc<Setup>) -> io::Result<Instance> {
        const CARD_HALF_PERIOD_PS: u64 = 140_000;
        let given =
            (setup.half_periods_ps.len(), setup.nets.first_values().len(), setup.nets.outputs());
        if given != (self.0.clocks, self.0.signals_in, self.0.signals_out) {
            return Err(Error::other("this model needs the `Design` that it was built from"));
        }
        let c_path = |path: &Path| CString::new(path.as_os_str().as_encoded_bytes());
        let waves = start.waves.map(c_path).transpose()?;
        let coverage = start.coverage.map(c_path).transpose()?;
        let create = self.0.create.expect("the shim fills its table");
        let seed = (start.seed ^ (start.seed >> 32)) as u32;
        let reader = start.files.map(|files| {
            Rc::new(FileReader { files: Arc::clone(files), error: RefCell::default() })
        });
        let hook =
            reader.as_ref().map_or_else(shim::ruim_reader::default, |reader| shim::ruim_reader {
                read: Some(read_file),
                context: Rc::as_ptr(reader).cast_mut().cast(),
            });
        let plusargs = setup.plusargs.iter().map(|plusarg| plusarg.as_ptr());
        let mut arguments: Vec<_> = [c"ruim".as_ptr()].into_iter().chain(plusargs).collect();
        let clocks = setup.clocks(start.seed);
        let given = shim::ruim_start {
            seed,
            mutant: start.mutant,
            waves: pointer(&waves),
            reader: hook,
            argument_count: arguments.len().try_into().map_err(Error::other)?,
            arguments: arguments.as_mut_ptr(),
            card_half_period_ps: setup.card_half_period_ps.unwrap_or(CARD_HALF_PERIOD_PS),
            clocks: clocks.as_ptr(),
            signals_in: setup.nets.first_values().as_ptr(),
        };
        // SAFETY: what `given` points to has the lengths checked above and outlives the call, and
        // the reader outlives the handle.
        let handle = unsafe { create(&given) };
        let mut instance = Instance {
            setup,
            watched: 0,
            annotations: shim::ruim_inputs::default(),
            api: self.0,
            handle,
            _reader: reader,
            coverage,
            cycle: 0,
            windows: start.windows.into(),
        };
        if let Some(started) = instance.find(Nets::STARTED) {
            instance.set(started, 1);
        }
        Ok(instance)
    }
}

/// What the shim calls when a design opens a file.
struct FileReader {
    files: Arc<DataFiles>,
    error: RefCell<String>,
}

unsafe extern "C" fn read_file(
    context: *mut c_void,
    name: *const c_char,
    word_bits: u32,
    hex: bool,
) -> shim::ruim_file {
    // SAFETY: the context is the `FileReader` of the instance that calls.
    let reader = unsafe { &*context.cast::<FileReader>() };
    let file = |found, bytes: &[u8]| shim::ruim_file {
        found,
        bytes: bytes.as_ptr().cast(),
        size: bytes.len(),
    };
    let name = text(name).unwrap_or_default();
    let content = match word_bits {
        0 => reader.files.read(&name, false),
        _ => reader.files.read_memory(&name, word_bits, hex),
    };
    match content {
        // `files` keeps the content for as long as it lives itself.
        Ok(content) => file(true, &content),
        Err(error) => {
            reader.error.replace(error);
            file(false, reader.error.borrow().as_bytes())
        }
    }
}

/// One running copy of a design. It stays on the thread that made it, whose random numbers it draws.
pub struct Instance {
    api: &'static shim::ruim_api,
    handle: *mut shim::ruim_instance,
    _reader: Option<Rc<FileReader>>,
    coverage: Option<CString>,
    setup: Arc<Setup>,
    /// The port of that name, as the latest call left it.
    watched: u8,
    /// The inputs that only the waves show.
    annotations: shim::ruim_inputs,
    cycle: u64,
    windows: Vec<Range<u64>>,
}

impl Instance {
    /// Whether the design has stopped because a memory file is missing or malformed.
    pub(crate) fn has_bad_memory_file(&self) -> bool {
        call!(self, has_bad_memory_file)
    }

    #[inline]
    fn advance(&mut self, inputs: &Inputs, limit: Span) -> (u64, Outputs) {
        let (inputs, mut outputs) =
            (self.to_shim(inputs, limit.cycles), shim::ruim_outputs::default());
        let cycles = call!(self, clock, &inputs, limit.cycles, limit.picoseconds, &mut outputs);
        self.cycle += cycles;
        self.watched = outputs.watched;
        (cycles, from_shim(outputs))
    }

    fn to_shim(&self, inputs: &Inputs, cycles: u64) -> shim::ruim_inputs {
        let Inputs { vcc, rst_n, terminal_low, psel, penable, pwrite, paddr, pwdata } = *inputs;
        let outside = |window: &Range<u64>| {
            window.end < self.cycle || window.start > self.cycle.saturating_add(cycles)
        };
        let skip_waves = !self.windows.is_empty() && self.windows.iter().all(outside);
        shim::ruim_inputs {
            vcc,
            rst_n,
            terminal_low,
            psel,
            penable,
            pwrite,
            paddr,
            pwdata,
            skip_waves,
            ..self.annotations
        }
    }
}

impl Device for Instance {
    fn clock(&mut self, inputs: &Inputs, limit: u64) -> (u64, Outputs) {
        self.advance(inputs, Span::new(limit, u64::MAX))
    }

    fn hold(&mut self, inputs: &Inputs, clk_high: bool, nanoseconds: u64) -> Outputs {
        let mut outputs = shim::ruim_outputs::default();
        call!(self, hold, &self.to_shim(inputs, 0), clk_high, nanoseconds, &mut outputs);
        self.watched = outputs.watched;
        from_shim(outputs)
    }

    fn round_state(&mut self) -> State {
        let mut words = [0; 6];
        call!(self, round_state, words.as_mut_ptr());
        let regs = words[2..].iter().rev().fold(0, |high, &word| high << 32 | u128::from(word));
        let [off1, off2] = (words[0] as u16).to_be_bytes();
        State {
            regs: (regs << 16 | u128::from(words[1] >> 16)).to_be_bytes(),
            lfsr: words[1] << 16 | words[0] >> 16,
            off1,
            off2,
        }
    }

    fn annotate(&mut self, annotation: Annotation) {
        let shown = &mut self.annotations;
        match annotation {
            Annotation::Sender(None) => shown.sender = 0,
            Annotation::Sender(Some(Side::Terminal)) => shown.sender = 1,
            Annotation::Sender(Some(Side::Card)) => shown.sender = 2,
            Annotation::Byte(byte) => shown.decoded_byte = byte,
            Annotation::Line(number) => shown.vector_line = number as u32,
            _ => {}
        }
    }

    fn printed(&mut self) -> String {
        text(call!(self, printed)).unwrap_or_default()
    }

    fn stop_reason(&mut self) -> Option<String> {
        text(call!(self, stop_reason)).filter(|reason| !reason.is_empty())
    }

    fn finish(&mut self) -> io::Result<()> {
        text(call!(self, finish, pointer(&self.coverage)))
            .map_or(Ok(()), |cause| Err(Error::other(cause)))
    }

    fn signals(&mut self) -> Option<&mut dyn Signals> {
        (self.api.signals_out > 0).then_some(self)
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        call!(self, destroy);
    }
}

fn pointer(text: &Option<CString>) -> *const c_char {
    text.as_deref().map_or(std::ptr::null(), CStr::as_ptr)
}

fn text(from_shim: *const c_char) -> Option<String> {
    // SAFETY: the shim returns null or a C string that lives until its next call.
    (!from_shim.is_null())
        .then(|| unsafe { CStr::from_ptr(from_shim) }.to_string_lossy().into_owned())
}

fn from_shim(outputs: shim::ruim_outputs) -> Outputs {
    let shim::ruim_outputs { watched, pready, pslverr, prdata, stopped } = outputs;
    let [card_low, card_high, irq, round_toggle] = [0, 1, 2, 3].map(|bit| watched >> bit & 1 == 1);
    Outputs { card_low, card_high, irq, round_toggle, pready, pslverr, prdata, stopped }
}
