//! The design that a simulation runs: the built-in RTL, a changed copy of it, or a user's own.

mod dut;
mod rtl;

pub use dut::survey;
pub use rtl::{built_in_rtl, rtl_files, sources_of};

use crate::interrupt;
use anyhow::bail;
use ruim::cache::{Cache, FilesRead, Sources, digest};
use ruim::verilate::Variant;
use ruim::verilated::{Instance, Model, Start};
use ruim_bench::{Cosim, Device, Hardware, Inputs};
use ruim_card::Profile;
use ruim_design::DataFiles;
use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

#[derive(clap::Args, Clone, Debug, Default)]
pub struct DesignArgs {
    /// A changed copy of the RTL, in place of the built-in one; `ruim export rtl` writes one
    #[arg(long, value_name = "DIR")]
    pub rtl: Option<PathBuf>,
    /// A design file that describes your own card, UART or CAVE core; `ruim dut` writes one
    #[arg(long, value_name = "FILE", conflicts_with = "rtl")]
    pub dut: Option<PathBuf>,
}

pub struct Design {
    /// `None` for the RTL that is compiled into this program.
    custom: Option<Custom>,
    pub hardware: Hardware,
    /// What a run on it does not check.
    pub notes: Vec<String>,
}

/// A design that is built at run time.
struct Custom {
    cache: Cache,
    sources: Sources,
    /// The user's Verilog.
    files: FilesRead,
    data: Arc<DataFiles>,
}

impl DesignArgs {
    pub fn open(&self) -> anyhow::Result<Design> {
        if let Some(file) = &self.dut {
            return dut::open(file);
        }
        let custom = self.rtl.as_deref().map(rtl::open).transpose()?;
        Ok(Design { custom, hardware: Hardware::OURS, notes: Vec::new() })
    }
}

impl Design {
    /// Builds the design if it has not been built before.
    pub fn model(&self, variant: Variant) -> anyhow::Result<Model> {
        match (&self.custom, variant) {
            (None, Variant::Fast) => Ok(Model::built_in()),
            (None, Variant::Waves) => Ok(Model::built_in_with_waves()),
            (None, Variant::Coverage) => {
                let cache = Cache::open()?;
                build(&cache, &rtl::sources(&built_in_rtl(&cache)?)?, variant)
            }
            (Some(custom), _) => {
                let model = build(&custom.cache, &custom.sources, variant)?;
                custom.load_memories(model).map(|()| model)
            }
        }
    }

    /// Tells this design from any other, wherever its files lie. Memory files count once it has a model.
    pub fn digest(&self) -> anyhow::Result<String> {
        let mut parts = vec![format!("{:?}", self.hardware), rtl::built_in_digest()];
        if let Some(Custom { cache, sources, files, data }) = &self.custom {
            parts.extend([cache.digest(sources)?, files.digest.clone()]);
            parts.extend(data.loaded().into_iter().map(|(_, content)| digest([content])));
        }
        Ok(digest(parts))
    }

    /// The user's files that it is made of, which no report may overwrite.
    pub fn inputs(&self) -> Vec<PathBuf> {
        let Some(Custom { files, data, .. }) = &self.custom else { return Vec::new() };
        files.paths.iter().cloned().chain(data.loaded().into_iter().map(|(path, _)| path)).collect()
    }

    /// A fresh instance of `model`, which must be this design's.
    pub fn instance(&self, model: Model, start: Start<'_>) -> std::io::Result<Instance> {
        model.instance(Start { files: self.custom.as_ref().map(|custom| &custom.data), ..start })
    }

    /// The same, with the bench around it.
    pub fn cosim(
        &self,
        model: Model,
        start: Start<'_>,
        profile: &Profile,
    ) -> anyhow::Result<Cosim> {
        let device = Box::new(self.instance(model, start)?);
        Ok(Cosim::new(device, self.hardware, profile, start.seed, interrupt::flag()))
    }
}

impl Custom {
    /// Takes one instance through a reset, so that a bad memory file stops the run before any test.
    fn load_memories(&self, model: Model) -> anyhow::Result<()> {
        const CLOCKS_A_PHASE: usize = 8;
        let mut instance = model.instance(Start { files: Some(&self.data), ..Start::default() })?;
        for rst_n in [[false; CLOCKS_A_PHASE], [true; CLOCKS_A_PHASE]].concat() {
            instance.clock(&Inputs { vcc: true, rst_n, ..Inputs::default() }, 1);
        }
        match (instance.stop_reason(), self.data.unused().first()) {
            (Some(reason), _) if reason.contains("$readmem") => bail!("{reason}"),
            (None, Some(name)) => bail!(
                "`memory_files` names `{name}`, and the design reads no such file as it starts"
            ),
            _ => Ok(()),
        }
    }
}

pub fn build(cache: &Cache, sources: &Sources, variant: Variant) -> anyhow::Result<Model> {
    let purpose = match variant {
        Variant::Fast => "",
        Variant::Waves => " for waves",
        Variant::Coverage => " for coverage",
    };
    let announce = || drop(writeln!(std::io::stderr(), "Building the design{purpose}"));
    Ok(cache.model(sources, variant, announce)?)
}
