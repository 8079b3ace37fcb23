//! What tests are run on.

use crate::design::DesignArgs;
use crate::reader::ReaderArgs;
use anyhow::ensure;
use ruim::Simulation;
use ruim::design::Variant;
use ruim_campaign::{ModelFactory, ReaderFactory, TargetFactory, option, prepare_folder};
use std::path::PathBuf;

#[derive(clap::ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Simulated hardware, with every check
    Rtl,
    /// The software card alone
    Model,
    /// A card in a PC/SC reader
    Pcsc,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
pub enum WaveFormat {
    Vcd,
    Fst,
}

#[derive(clap::Args, Clone, Debug)]
pub struct TargetArgs {
    /// What the tests run on
    #[arg(long, value_enum, default_value_t = Kind::Rtl)]
    pub target: Kind,
    #[command(flatten)]
    pub design: DesignArgs,
    /// Do not compare with the reference card; wire rules and `=>` values still apply
    #[arg(long)]
    pub no_reference: bool,
    /// Write every test's waveform into this folder
    #[arg(long, value_name = "DIR")]
    pub waves: Option<PathBuf>,
    /// The format of waveforms; FST is many times smaller [default: vcd]
    #[arg(long, value_enum, value_name = "FORMAT")]
    pub wave_format: Option<WaveFormat>,
    /// Show only so many levels of modules in waveforms; 1 is the design's top
    #[arg(long, value_name = "LEVELS", value_parser = clap::value_parser!(u32).range(1..=1000))]
    pub wave_depth: Option<u32>,
    #[command(flatten)]
    pub reader: ReaderArgs,
}

/// A target that is ready to run tests.
pub enum Opened {
    Model,
    Reader(Box<ReaderFactory>),
    Simulation(Box<Simulation>),
}

impl Opened {
    pub fn factory(&self) -> &dyn TargetFactory {
        match self {
            Self::Model => &ModelFactory,
            Self::Reader(card) => card.as_ref(),
            Self::Simulation(simulation) => simulation.as_ref(),
        }
    }
}

impl TargetArgs {
    pub fn name(&self) -> String {
        format!("{:?}", self.target).to_lowercase()
    }

    fn simulation_options(&self) -> [(&'static str, &Option<PathBuf>); 3] {
        [("--rtl", &self.design.rtl), ("--dut", &self.design.dut), ("--waves", &self.waves)]
    }

    pub fn open(&self) -> anyhow::Result<Opened> {
        for (flag, value) in self.simulation_options() {
            ensure!(value.is_none() || self.target == Kind::Rtl, "{flag} needs --target rtl");
        }
        let is_about_waves = self.wave_format.is_some() || self.wave_depth.is_some();
        ensure!(
            !is_about_waves || self.target == Kind::Rtl,
            "--wave-format and --wave-depth need --target rtl"
        );
        let is_about_a_reader = self.reader != ReaderArgs::default();
        ensure!(
            !is_about_a_reader || self.target == Kind::Pcsc,
            "--reader and --allow need --target pcsc"
        );
        self.waves.as_deref().map(prepare_folder).transpose()?;
        Ok(match self.target {
            Kind::Model => Opened::Model,
            Kind::Pcsc => Opened::Reader(Box::new(self.reader.open()?.into())),
            Kind::Rtl => {
                let is_fst = self.wave_format == Some(WaveFormat::Fst);
                let variant = match self.waves {
                    None => Variant::Fast,
                    Some(_) if is_fst => Variant::FstWaves,
                    Some(_) => Variant::Waves,
                };
                let path = self.design.dut.as_ref().or(self.design.rtl.as_ref());
                // Not the whole path, so that shards agree wherever they ran.
                let name = path.and_then(|path| std::path::absolute(path).ok());
                let name = name.and_then(|path| Some(path.file_name()?.display().to_string()));
                let design = self.design.open()?.with_wave_depth(self.wave_depth);
                let simulation = Simulation::new(design, variant)?.named(name);
                Opened::Simulation(if is_fst { simulation.with_fst() } else { simulation }.into())
            }
        })
    }

    /// These options again, for the command that repeats a failure.
    pub fn words(&self) -> Vec<String> {
        let mut words = Vec::new();
        if self.target != Kind::Rtl {
            words.extend(["--target".into(), self.name()]);
        }
        // A build that traces draws other values for its registers from the same seed.
        for (flag, path) in self.simulation_options() {
            words.extend(path.iter().flat_map(|path| option(flag, &path.display().to_string())));
        }
        words.extend(
            (self.wave_format == Some(WaveFormat::Fst)).then(|| "--wave-format=fst".into()),
        );
        words.extend(self.wave_depth.map(|levels| format!("--wave-depth={levels}")));
        words.extend(self.reader.words());
        words.extend(self.no_reference.then(|| "--no-reference".into()));
        words
    }
}
