//! The design that a simulation runs: the built-in RTL, a changed copy of it, or a user's own.

use crate::{builtin, interrupt};
use anyhow::{Context, ensure};
use ruim::cache::{Cache, Sources, digest};
use ruim::verilate::Variant;
use ruim::verilated::{Model, Start};
use ruim_bench::{Cosim, Hardware};
use ruim_card::Profile;
use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};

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
    custom: Option<(Cache, Sources)>,
    pub hardware: Hardware,
    /// What a run on it does not check.
    pub notes: Vec<String>,
}

impl DesignArgs {
    pub fn open(&self) -> anyhow::Result<Design> {
        ensure!(self.dut.is_none(), "--dut is not built yet");
        let custom = match &self.rtl {
            Some(folder) => Some((Cache::open()?, rtl_sources(folder)?)),
            None => None,
        };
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
                build(&cache, &rtl_sources(&built_in_rtl(&cache)?)?, variant)
            }
            (Some((cache, sources)), _) => build(cache, sources, variant),
        }
    }

    /// Tells this design from any other, wherever its files lie.
    pub fn digest(&self) -> anyhow::Result<String> {
        let text =
            self.custom.as_ref().map(|(cache, sources)| cache.digest(sources)).transpose()?;
        Ok(digest(
            [&text.unwrap_or_else(built_in_digest), &format!("{:?}", self.hardware)]
                .map(String::as_str),
        ))
    }

    /// A fresh instance of `model`, which must be this design's, with the bench around it.
    pub fn cosim(
        &self,
        model: Model,
        start: Start<'_>,
        profile: &Profile,
    ) -> anyhow::Result<Cosim> {
        Ok(Cosim::new(
            Box::new(model.instance(start)?),
            self.hardware,
            profile,
            start.seed,
            interrupt::flag(),
        ))
    }
}

pub fn build(cache: &Cache, sources: &Sources, variant: Variant) -> anyhow::Result<Model> {
    let announce = || {
        drop(writeln!(std::io::stderr(), "Building the design with {}", cache.verilator().version))
    };
    Ok(cache.model(sources, variant, announce)?)
}

/// A folder like `rtl/`: its `files.f` lists the sources, relative to itself.
pub fn rtl_sources(folder: &Path) -> anyhow::Result<Sources> {
    let mut include = OsString::from("-I");
    include.push(std::path::absolute(folder)?);
    let files = rtl_files(folder)?.into_iter().map(OsString::from);
    Ok(Sources::of_ruim_top([include].into_iter().chain(files).collect()))
}

/// The absolute paths of the sources that a folder's `files.f` lists.
pub fn rtl_files(folder: &Path) -> anyhow::Result<Vec<PathBuf>> {
    let list = folder.join("files.f");
    let text = ruim_text::read_text(&list)
        .context("--rtl takes a folder with a files.f, as `ruim export rtl` writes")?;
    let mut files = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        let name = line
            .split("//")
            .next()
            .and_then(|code| code.split('#').next())
            .unwrap_or_default()
            .trim();
        if !name.is_empty() {
            let file = folder.join(name).canonicalize();
            files.push(file.with_context(|| {
                format!("{}:{number}: cannot read the source `{name}`", list.display())
            })?);
        }
    }
    ensure!(!files.is_empty(), "{} lists no source", list.display());
    Ok(files)
}

/// The built-in RTL as a folder in the cache, for tools to read.
pub fn built_in_rtl(cache: &Cache) -> std::io::Result<PathBuf> {
    cache.entry(&format!("rtl-{}", built_in_digest()), |folder| {
        std::fs::create_dir(folder)?;
        builtin::RTL.extract(folder)
    })
}

fn built_in_digest() -> String {
    digest(builtin::files(&builtin::RTL).into_iter().filter_map(|file| file.contents_utf8()))
}
