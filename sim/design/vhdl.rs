//! Runs GHDL on a design's VHDL, and keeps the Verilog that is made of it.

use crate::cache::{Cache, Sources, digest};
use crate::verilate::{locate, succeed};
use anyhow::{Context, anyhow, ensure};
use ruim_design::{DesignFile, verilog, vhdl};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

/// A design's VHDL files.
pub struct Vhdl {
    files: Vec<(PathBuf, String)>,
}

impl Vhdl {
    pub fn read(paths: &[PathBuf]) -> anyhow::Result<Self> {
        let file = |path: &PathBuf| Ok((path.clone(), ruim_text::read_text(path)?));
        Ok(Self { files: paths.iter().map(file).collect::<anyhow::Result<_>>()? })
    }

    pub fn entities(&self) -> Vec<&str> {
        self.files.iter().flat_map(|(_, text)| vhdl::entities(text)).collect()
    }

    pub fn has_entity(&self, name: &str) -> bool {
        self.entities().iter().any(|entity| entity.eq_ignore_ascii_case(name))
    }

    /// Whether it has an instance of this entity or module.
    pub fn instantiates(&self, name: &str) -> bool {
        self.files.iter().any(|(_, text)| vhdl::instantiates(text, name))
    }

    pub fn text(&self) -> String {
        self.files.iter().map(|(_, text)| text.as_str()).collect()
    }

    /// Adds translations to `sources`, and returns their files. If the top is an entity, it is
    /// translated, and takes its generics out of `file`. Otherwise each entity that the Verilog
    /// names is translated, with its defaults.
    pub fn add_to(
        &self,
        cache: &Cache,
        sources: &mut Sources,
        file: &mut DesignFile,
    ) -> anyhow::Result<Vec<PathBuf>> {
        let generics = if self.has_entity(file.top()) { file.take_generics() } else { Vec::new() };
        let top = file.top();
        if self.files.is_empty() {
            return Ok(Vec::new());
        }
        let text =
            if self.has_entity(top) { top.into() } else { cache.text(sources).unwrap_or_default() };
        let mut roots: Vec<&str> =
            verilog::words(&text).filter(|word| self.has_entity(word)).collect();
        roots.sort_unstable();
        roots.dedup();
        let entities = self.entities().join(", ");
        ensure!(
            !roots.is_empty(),
            "`{top}` is none of the VHDL's entities ({entities}), and no Verilog uses one"
        );
        let mut added = Vec::new();
        for root in roots {
            let dump = self.synthesise(root, &generics, sources.folder.as_deref())?;
            let translation = vhdl::translate(&dump, root).map_err(|refusal| anyhow!(refusal))?;
            for (path, text) in &self.files {
                vhdl::check_source(text, path, sources.bench.timing, translation.has_inout)?;
            }
            let name = format!("vhdl-{}.sv", digest([&translation.verilog]));
            added.push(cache.entry(&name, |path| fs::write(path, &translation.verilog))?);
        }
        sources.arguments.extend(added.iter().map(Into::into));
        Ok(added)
    }

    /// The netlist of an entity.
    fn synthesise(
        &self,
        entity: &str,
        generics: &[String],
        folder: Option<&Path>,
    ) -> anyhow::Result<String> {
        let mut options: Vec<String> =
            generics.iter().map(|generic| format!("-g{generic}")).collect();
        let mut texts: Vec<String> = self.files.iter().map(|(_, text)| text.clone()).collect();
        // Errors, latches among them, are to be about the text as the user wrote it.
        let as_written = self.synthesise_texts(&texts, &options, entity, folder)?;
        let mut is_rewritten = false;
        for text in &mut texts {
            if let Some(rewritten) = vhdl::without_constant_wholes(text) {
                (*text, is_rewritten) = (rewritten, true);
            }
        }
        if !is_rewritten {
            return Ok(as_written);
        }
        // The rewritten assignments look like latches to GHDL.
        options.push("--latches".into());
        self.synthesise_texts(&texts, &options, entity, folder).context(
            "a vector that is assigned both whole and in parts cannot be translated from VHDL faithfully here",
        )
    }

    /// GHDL gets a copy of each file, with this text and no byte-order mark. What it says names the
    /// originals.
    fn synthesise_texts(
        &self,
        texts: &[String],
        options: &[String],
        entity: &str,
        folder: Option<&Path>,
    ) -> anyhow::Result<String> {
        let scratch = tempfile::tempdir()?;
        let copies: Vec<_> =
            (0..texts.len()).map(|index| scratch.path().join(format!("{index}.vhd"))).collect();
        copies.iter().zip(texts).try_for_each(|(copy, text)| fs::write(copy, text))?;
        let with_originals = |said: String| {
            copies.iter().zip(&self.files).fold(said, |said, (copy, (original, _))| {
                said.replace(&*copy.to_string_lossy(), &original.to_string_lossy())
            })
        };
        let netlist = ghdl(options, &copies, entity, folder);
        netlist.map(with_originals).map_err(|error| anyhow!(with_originals(error.to_string())))
    }
}

/// Synthesises files as VHDL-2008, or else as VHDL-93, whose names may be keywords of the other.
fn ghdl(
    options: &[String],
    files: &[PathBuf],
    entity: &str,
    folder: Option<&Path>,
) -> anyhow::Result<String> {
    let named = env::var_os("GHDL").filter(|name| !name.is_empty()).unwrap_or("ghdl".into());
    let program = locate(&named)
        .context("GHDL is needed for VHDL: `apt-get install ghdl`, or name yours in GHDL")?;
    let program = std::path::absolute(program)?;
    let attempt = |standard: &str| -> io::Result<String> {
        let mut command = Command::new(&program);
        command.current_dir(folder.unwrap_or(Path::new("."))).args(["--synth", standard]);
        command.args(["-fsynopsys", "-fexplicit", "-frelaxed", "--mb-comments", "--out=dump"]);
        succeed(command.args(options).args(files).args(["-e", entity]))
    };
    Ok(attempt("--std=08").or_else(|first| attempt("--std=93c").map_err(|_| first))?)
}
