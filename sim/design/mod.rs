//! The design that a simulation runs: the built-in RTL, a changed copy of it, or a user's own.
//!
//! ```no_run
//! use ruim::design::{Design, Variant};
//! use ruim::verilated::Start;
//!
//! let design = Design::from_file("my_card.toml")?;
//! let card = design.instance(design.model(Variant::Fast)?, Start::default())?;
//! # Ok::<(), anyhow::Error>(())
//! ```

mod dut;
mod personalise;
mod rtl;
mod vhdl;

pub use crate::verilate::Variant;
#[doc(hidden)]
pub use dut::elaborate;
#[doc(hidden)]
pub use rtl::{RTL, built_in_rtl, rtl_files, sources_of};
#[doc(hidden)]
pub use vhdl::Vhdl;

use crate::cache::{Cache, FilesRead, Sources, digest};
use crate::driver::CompiledDriver;
use crate::verilated::{Instance, Model, Setup, Start};
use anyhow::{bail, ensure};
use personalise::{CannotHold, Personaliser};
use ruim_bench::driver::DriverCode;
use ruim_bench::{Aborted, Execution, Runner, Test};
use ruim_bench::{Capabilities, Cosim, Device, Hardware, Inputs, Signals, Span};
use ruim_bench::{Target, TerminalCosim, UsualCommands};
use ruim_card::{BuiltIn, Profile};
use ruim_design::{DataFiles, DutKind, Nets, Transfer, verilog};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// A design under test. It is built when its first model is asked for.
pub struct Design {
    /// `None` for the RTL that is compiled into this program.
    custom: Option<Custom>,
    capabilities: Capabilities,
    driver: Option<CompiledDriver>,
    kind: Option<DutKind>,
    reference: bool,
    usual: UsualCommands,
    transfer: Option<Transfer>,
    notes: Vec<String>,
    interrupt: &'static AtomicBool,
    on_build: fn(Variant),
    wave_depth: Option<u32>,
}

/// A design that is built at run time.
struct Custom {
    cache: Cache,
    sources: Sources,
    rtl_folder: Option<PathBuf>,
    /// The user's Verilog.
    files: FilesRead,
    data: Arc<DataFiles>,
    personaliser: Option<Personaliser>,
    /// As they are elaborated by themselves, without the bench.
    alone: Sources,
    setup: Arc<Setup>,
}

impl Design {
    /// The RTL that is compiled into this library.
    pub fn built_in() -> Self {
        static NEVER: AtomicBool = AtomicBool::new(false);
        Self {
            custom: None,
            capabilities: Hardware::OURS.into(),
            driver: None,
            kind: None,
            reference: true,
            usual: UsualCommands::default(),
            transfer: None,
            notes: Vec::new(),
            interrupt: &NEVER,
            on_build: drop,
            wave_depth: None,
        }
    }

    /// A changed copy of the built-in RTL, in a folder such as `ruim export rtl` writes.
    pub fn from_rtl(folder: impl AsRef<Path>) -> anyhow::Result<Self> {
        Ok(Self { custom: Some(rtl::open(folder.as_ref())?), ..Self::built_in() })
    }

    /// The design that a design file describes.
    pub fn from_file(path: impl AsRef<Path>) -> anyhow::Result<Self> {
        dut::open(path.as_ref())
    }

    /// Setting `flag` will end this design's simulations early.
    pub fn interrupted_by(self, flag: &'static AtomicBool) -> Self {
        Self { interrupt: flag, ..self }
    }

    /// `announce` will be called before each build, which takes some seconds.
    pub fn on_build(self, announce: fn(Variant)) -> Self {
        Self { on_build: announce, ..self }
    }

    /// Its waves will show so many levels of modules, of which its top is the first.
    pub fn with_wave_depth(self, levels: Option<u32>) -> Self {
        Self { wave_depth: levels, ..self }
    }

    pub fn capabilities(&self) -> Capabilities {
        self.capabilities
    }

    /// The `kind` of its design file, if it has one.
    pub fn kind(&self) -> Option<DutKind> {
        self.kind
    }

    /// False if its design file says that it is not to be compared with the reference card.
    pub fn reference(&self) -> bool {
        self.reference
    }

    pub(crate) fn transfer(&self) -> Option<Transfer> {
        self.transfer.clone()
    }

    /// For a design file, the design in its bench and the user's part of that.
    pub(crate) fn own_sources(&self) -> Option<(&Sources, &Sources)> {
        let custom = self.custom.as_ref().filter(|custom| custom.rtl_folder.is_none())?;
        Some((&custom.sources, &custom.alone))
    }

    /// The modules that its sources declare, unless it is the built-in RTL.
    pub(crate) fn modules(&self) -> std::io::Result<Vec<String>> {
        let Some(Custom { cache, sources, .. }) = &self.custom else { return Ok(Vec::new()) };
        Ok(verilog::declared(&cache.text(sources)?, "module").into_iter().map(Into::into).collect())
    }

    /// Verilator's warnings about the user's sources, which stop no build.
    pub fn lint(&self) -> std::io::Result<String> {
        self.custom.as_ref().map_or(Ok(String::new()), |custom| custom.cache.lint(&custom.alone))
    }

    /// What a run on it does not check.
    pub fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }

    /// The folder whose `files.f` lists our RTL, or the changed copy of it.
    pub(crate) fn rtl_folder(&self, cache: &Cache) -> anyhow::Result<PathBuf> {
        match &self.custom {
            Some(Custom { rtl_folder: Some(folder), .. }) => Ok(folder.clone()),
            _ => Ok(built_in_rtl(cache)?.canonicalize()?),
        }
    }

    /// Builds the design if it has not been built before.
    pub fn model(&self, variant: Variant) -> anyhow::Result<Model> {
        let announce = || (self.on_build)(variant);
        match (&self.custom, variant) {
            (None, Variant::Fast) => Ok(Model::built_in()),
            (None, Variant::Waves) if self.wave_depth.is_none() => Ok(Model::built_in_with_waves()),
            (None, _) => {
                let cache = Cache::open()?;
                let sources = self.for_variant(rtl::sources(&built_in_rtl(&cache)?)?, variant);
                Ok(cache.model(&sources, variant, announce)?)
            }
            (Some(custom), _) => {
                let sources = self.for_variant(custom.sources.clone(), variant);
                let model = custom.cache.model(&sources, variant, announce)?;
                // No caller may miss these, so they go straight to standard error.
                for fallback in model.fallbacks().lines() {
                    let _ = writeln!(std::io::stderr(), "warning: {fallback}");
                }
                self.check_start(custom, model).map(|()| model)
            }
        }
    }

    fn for_variant(&self, mut sources: Sources, variant: Variant) -> Sources {
        if let Some(levels) = self.wave_depth.filter(|_| variant.traces()) {
            // The bench, and whatever lies between it and the design's top.
            let above = match self.kind {
                None => 1,
                Some(DutKind::Uart) if !self.has_driver() => 3,
                Some(DutKind::Cave) if !self.has_driver() => 4,
                Some(_) => 2,
            };
            let depth = levels.saturating_add(above).to_string();
            sources.arguments.extend(["--trace-depth".into(), depth.into()]);
        }
        sources
    }

    /// Tells this design from any other, wherever its files lie. Memory files count once it has a model.
    pub fn digest(&self) -> anyhow::Result<String> {
        let mut parts = vec![format!("{:?}", self.capabilities), rtl::built_in_digest()];
        if let Some(Custom { cache, sources, files, data, setup, .. }) = &self.custom {
            parts.extend([cache.digest(sources)?, files.digest.clone(), format!("{setup:?}")]);
            parts.extend(data.loaded().into_iter().map(|(_, content)| digest([content])));
        }
        parts.extend(self.personaliser().map(Personaliser::digest));
        Ok(digest(parts))
    }

    /// The user's files that it is made of, which no report may overwrite.
    pub fn inputs(&self) -> Vec<PathBuf> {
        let Some(Custom { files, data, .. }) = &self.custom else { return Vec::new() };
        let programs = self.personaliser().into_iter().flat_map(|program| &program.files.paths);
        let sources = files.paths.iter().chain(programs).cloned();
        sources.chain(data.loaded().into_iter().map(|(path, _)| path)).collect()
    }

    fn personaliser(&self) -> Option<&Personaliser> {
        self.custom.as_ref()?.personaliser.as_ref()
    }

    /// The memory files of a card of this profile, if `personalise` makes any.
    fn files_for(&self, profile: &Profile) -> anyhow::Result<Option<Arc<DataFiles>>> {
        let Some(Custom { personaliser: Some(program), data, cache, .. }) = &self.custom else {
            return Ok(None);
        };
        program.files_for(profile, data, cache, self.interrupt).map(Some)
    }

    /// The same, for an instance that no test has asked for: the first built-in card that it holds.
    fn files_for_any_card(&self) -> Option<Arc<DataFiles>> {
        self.personaliser()?;
        let cards = [BuiltIn::Omh].into_iter().chain(BuiltIn::ALL.iter().copied());
        let mut profiles = cards.filter_map(|card| Profile::load(card.name(), Path::new("")).ok());
        profiles.find_map(|profile| self.files_for(&profile).ok()?)
    }

    /// A fresh instance of `model`, which must be this design's.
    pub fn instance(&self, model: Model, start: Start<'_>) -> std::io::Result<Instance> {
        self.instance_with(model, start, self.files_for_any_card())
    }

    fn instance_with(
        &self,
        model: Model,
        start: Start<'_>,
        card: Option<Arc<DataFiles>>,
    ) -> std::io::Result<Instance> {
        match &self.custom {
            Some(Custom { data, setup, .. }) => {
                let files = Some(card.as_ref().unwrap_or(data));
                model.instance_with(Start { files, ..start }, Arc::clone(setup))
            }
            None => model.instance(start),
        }
    }

    /// The same, with the bench that suits its kind around it.
    pub fn target(
        &self,
        model: Model,
        start: Start<'_>,
        profile: &Profile,
    ) -> anyhow::Result<Box<dyn Target + '_>> {
        if self.capabilities.terminal.is_none() {
            return Ok(Box::new(self.cosim(model, start, profile)?));
        }
        let (device, seed) = (Box::new(self.instance(model, start)?), start.seed);
        let spare =
            move || Ok(Box::new(self.instance(model, Start::default())?) as Box<dyn Device>);
        Ok(Box::new(match self.driver()? {
            Some(code) => TerminalCosim::driven(device, code, profile, seed, self.interrupt),
            None => TerminalCosim::autonomous(
                device,
                (&self.usual, spare),
                profile,
                seed,
                self.interrupt,
            ),
        }?))
    }

    /// The same, for a card or a part of one.
    pub fn cosim(
        &self,
        model: Model,
        start: Start<'_>,
        profile: &Profile,
    ) -> anyhow::Result<Cosim> {
        ensure!(
            self.capabilities.terminal.is_none(),
            "this needs a card, and the design is a terminal"
        );
        let device = Box::new(self.instance_with(model, start, self.files_for(profile)?)?);
        let cosim = Cosim::with_capabilities(
            device,
            self.capabilities,
            profile,
            start.seed,
            self.interrupt,
        );
        Ok(match self.driver()? {
            Some(code) => cosim.with_driver(code)?,
            None => cosim,
        })
    }

    /// A fresh copy of its driver, if it has one.
    pub fn driver(&self) -> std::io::Result<Option<Box<dyn DriverCode>>> {
        self.driver.as_ref().map(CompiledDriver::instance).transpose()
    }

    pub(crate) fn has_driver(&self) -> bool {
        self.driver.is_some()
    }

    /// Runs one test on a fresh instance. One of its errors is [`Aborted`].
    pub(crate) fn execute(
        &self,
        model: Model,
        start: Start<'_>,
        runner: &Runner,
        test: &Test,
    ) -> anyhow::Result<Execution> {
        match self.target(model, start, &test.profile) {
            Err(refusal) if refusal.is::<CannotHold>() => Ok(test.skip(refusal.to_string())),
            target => runner.execute(test, target?.as_mut()).map_err(|Aborted(cause)| {
                let place = format!("test {} of {}: ", test.name, test.file);
                Aborted(if self.has_driver() { place + &cause } else { cause }).into()
            }),
        }
    }

    /// Takes one instance through a reset, so that a bad memory file or probe stops the run before
    /// any test.
    fn check_start(&self, custom: &Custom, model: Model) -> anyhow::Result<()> {
        const CLOCKS_A_PHASE: usize = 8;
        let card = self.files_for_any_card();
        if custom.personaliser.is_some() && card.is_none() {
            // The first test will tell what the program has to say.
            return Ok(());
        }
        let mut instance = self.instance_with(model, Start::default(), card.clone())?;
        for rst_n in [[false; CLOCKS_A_PHASE], [true; CLOCKS_A_PHASE]].concat() {
            // A terminal may never start CLK.
            const MICROSECOND: u64 = 1_000_000;
            instance
                .run(&Inputs { vcc: true, rst_n, ..Inputs::default() }, Span::new(1, MICROSECOND));
        }
        for name in instance.names() {
            let width = instance.find(name).map_or(0, |signal| signal.width);
            ensure!(
                width <= Nets::MOST_BITS,
                "the probe `{name}` has {width} bits; select at most 64, as in `[63:0]`"
            );
        }
        let replaced = card.iter().flat_map(|card| card.loaded()).map(|(path, _)| path);
        let replaced: Vec<PathBuf> = replaced.collect();
        let mut unused = custom.data.unused();
        unused.retain(|name| {
            !replaced.iter().any(|path| path.file_name() == Path::new(name).file_name())
        });
        match (instance.stop_reason(), unused.first()) {
            (Some(reason), _) if instance.has_bad_memory_file() => bail!("{reason}"),
            (None, _) if card.is_some() && replaced.is_empty() => bail!(
                "the `personalise` program wrote {}, and the design reads no such file as it starts",
                card.iter().flat_map(|card| card.unused()).collect::<Vec<_>>().join(", ")
            ),
            (None, Some(name)) => bail!(
                "`memory_files` names `{name}`, and the design reads no such file as it starts"
            ),
            _ => Ok(()),
        }
    }
}
