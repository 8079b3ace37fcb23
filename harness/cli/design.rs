//! The options that choose the design to simulate.

use crate::interrupt;
use anyhow::ensure;
use ruim::design::{Design, Variant};
use ruim_design::{DesignFile, DutKind};
use std::io::Write;
use std::path::PathBuf;

#[derive(clap::Args, Clone, Debug, Default)]
pub struct DesignArgs {
    /// A changed copy of the RTL, in place of the built-in one; `ruim export rtl` writes one
    #[arg(long, value_name = "DIR")]
    pub rtl: Option<PathBuf>,
    /// A design file that describes your own card, UART or CAVE core; `ruim dut` writes one
    #[arg(long, value_name = "FILE", conflicts_with = "rtl")]
    pub dut: Option<PathBuf>,
    /// Show Verilator's warnings about the sources of --dut or --rtl, on standard error
    #[arg(long)]
    pub lint: bool,
}

impl DesignArgs {
    /// If the design is a terminal, the folder of `vectors/terminal` that holds its suite.
    pub fn terminal_suite(&self) -> anyhow::Result<Option<&'static str>> {
        let Some(path) = &self.dut else { return Ok(None) };
        let file = DesignFile::parse(&ruim_text::read_text(path)?, path)?;
        let folder = if file.has_driver() { "driven" } else { "autonomous" };
        Ok((file.dut_kind() == DutKind::Terminal).then_some(folder))
    }

    pub fn open(&self) -> anyhow::Result<Design> {
        let design = match (&self.dut, &self.rtl) {
            (Some(file), _) => Design::from_file(file)?,
            (None, Some(folder)) => Design::from_rtl(folder)?,
            (None, None) => Design::built_in(),
        };
        if self.lint {
            ensure!(self.dut.is_some() || self.rtl.is_some(), "--lint needs --dut or --rtl");
            let warnings = design.lint()?;
            let shown = if warnings.is_empty() { "Verilator has no warnings" } else { &warnings };
            writeln!(std::io::stderr(), "{}", shown.trim_end())?;
        }
        Ok(design.interrupted_by(interrupt::flag()).on_build(announce_build))
    }
}

fn announce_build(variant: Variant) {
    let purpose = match variant {
        Variant::Waves | Variant::FstWaves => " for waves",
        Variant::Coverage => " for coverage",
        _ => "",
    };
    let _ = writeln!(std::io::stderr(), "Building the design{purpose}");
}
