//! A design as the target of a campaign.

use crate::design::{Design, Variant};
use crate::verilated::{Model, Start};
use ruim_bench::{Runner, Test};
use ruim_campaign::{Setup, TargetFactory};
use ruim_results::TestRecord;
use std::path::PathBuf;
use std::sync::OnceLock;

/// A built design, which gives each test an instance of its own.
///
/// ```
/// use ruim::Simulation;
/// use ruim::design::{Design, Variant};
/// use ruim_campaign::{Campaign, Selection, Suite};
/// use ruim_report::Reports;
///
/// // For a design file, `Design::from_file("my_card.toml")?`.
/// let simulation = Simulation::new(Design::built_in(), Variant::Fast)?;
/// let selection = Selection::default();
/// let suite = Suite::read(&["examples/first.vec".into()], &selection)?;
/// let campaign = Campaign::new(&simulation, &selection);
/// let run = campaign.run(&suite, Reports::start(campaign.plan(&suite)?, Vec::new())?)?;
/// assert_eq!((run.shortfall(), run.totals.failed), (None, 0));
/// # Ok::<(), anyhow::Error>(())
/// ```
pub struct Simulation {
    design: Design,
    model: Model,
    /// The build that traces, once a test has wanted waves.
    traced: OnceLock<Model>,
    wave_variant: Variant,
    name: Option<String>,
}

impl Simulation {
    /// Builds the design if need be. Tests that write no waves run on `variant`.
    pub fn new(design: Design, variant: Variant) -> anyhow::Result<Self> {
        let model = design.model(variant)?;
        let traced = if variant.traces() { model.into() } else { OnceLock::new() };
        let wave_variant = if variant.traces() { variant } else { Variant::Waves };
        Ok(Self { design, model, traced, wave_variant, name: None })
    }

    /// Waves will be written as FST, and not as VCD.
    pub fn with_fst(self) -> Self {
        let traced =
            if self.wave_variant == Variant::FstWaves { self.traced } else { OnceLock::new() };
        Self { wave_variant: Variant::FstWaves, traced, ..self }
    }

    /// Reports will call the design by this name.
    pub fn named(self, name: Option<String>) -> Self {
        Self { name, ..self }
    }

    pub fn dut(&self) -> &Design {
        &self.design
    }

    fn traced(&self) -> anyhow::Result<Model> {
        match self.traced.get() {
            Some(model) => Ok(*model),
            None => {
                self.design.model(self.wave_variant).map(|model| *self.traced.get_or_init(|| model))
            }
        }
    }
}

impl TargetFactory for Simulation {
    fn kind(&self) -> &str {
        "rtl"
    }

    fn design(&self) -> Option<String> {
        self.name.clone()
    }

    fn digest(&self) -> anyhow::Result<String> {
        self.design.digest()
    }

    fn inputs(&self) -> Vec<PathBuf> {
        self.design.inputs()
    }

    fn notes(&self) -> Vec<String> {
        self.design.notes()
    }

    fn has_reference(&self) -> bool {
        self.design.reference()
    }

    fn transfer(&self) -> Option<ruim_design::Transfer> {
        self.design.transfer()
    }

    fn has_waves(&self) -> bool {
        true
    }

    fn wave_extension(&self) -> &str {
        if self.wave_variant == Variant::FstWaves { "fst" } else { "vcd" }
    }

    fn run(&self, runner: &Runner, test: &Test, setup: &Setup<'_>) -> anyhow::Result<TestRecord> {
        let Setup { seed, waves, windows, .. } = *setup;
        let model = if waves.is_some() { self.traced()? } else { self.model };
        let start = Start { seed, waves, windows, ..Start::default() };
        Ok(self.design.execute(model, start, runner, test)?.record)
    }
}
