//! Runs GHDL on a design's VHDL, and keeps the Verilog that is made of it.

use crate::cache::{Cache, Sources, digest};
use crate::verilate::{locate, succeed};
use anyhow::{Context, anyhow, ensure};
use ruim_design::{verilog, vhdl};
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

    /// The entities that no other instantiates.
    pub fn tops(&self) -> Vec<&str> {
        let is_used =
            |name: &&str| self.files.iter().any(|(_, text)| vhdl::instantiates(text, name));
        self.entities().into_iter().filter(|name| !is_used(name)).collect()
    }

    /// Adds translations to `sources`, and returns their files. If `top` is an entity, it is
    /// translated with these `generics`; else each entity that the Verilog names, with its defaults.
    pub fn add_to(
        &self,
        cache: &Cache,
        sources: &mut Sources,
        top: &str,
        generics: &[String],
    ) -> anyhow::Result<Vec<PathBuf>> {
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
            let dump = self.synthesise(root, generics, sources.folder.as_deref())?;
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

    /// The netlist, as VHDL-2008 or else as VHDL-93, whose names may be keywords of the other.
    fn synthesise(
        &self,
        entity: &str,
        generics: &[String],
        folder: Option<&Path>,
    ) -> anyhow::Result<String> {
        let named = env::var_os("GHDL").filter(|name| !name.is_empty()).unwrap_or("ghdl".into());
        let program = locate(&named)
            .context("GHDL is needed for VHDL: `apt-get install ghdl`, or name yours in GHDL")?;
        let program = std::path::absolute(program)?;
        let attempt = |standard: &str| -> io::Result<String> {
            let mut command = Command::new(&program);
            command.current_dir(folder.unwrap_or(Path::new(".")));
            command.args([
                "--synth",
                standard,
                "-fsynopsys",
                "-fexplicit",
                "-frelaxed",
                "--out=dump",
            ]);
            command.args(generics.iter().map(|generic| format!("-g{generic}")));
            succeed(command.args(self.files.iter().map(|(path, _)| path)).args(["-e", entity]))
        };
        Ok(attempt("--std=08").or_else(|first| attempt("--std=93c").map_err(|_| first))?)
    }
}
