//! C and C++ that a design calls through DPI.

use super::Cache;
use crate::verilate::succeed;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

/// The calls that `dpi.cpp` takes over.
pub(super) const WRAPPED: &str = "-Wl,--wrap=printf,--wrap=vprintf,--wrap=puts,--wrap=putchar";

#[derive(Clone, Debug, Default)]
pub struct DpiSources {
    pub files: Vec<PathBuf>,
    /// Include folders and defines.
    pub options: Vec<OsString>,
    /// The design's top, after which Verilator would name the header of prototypes.
    pub top: String,
}

impl Cache {
    /// The sources and the user's headers that they include, as the compiler finds them now.
    pub(crate) fn dpi_files(&self, dpi: &DpiSources) -> io::Result<Vec<PathBuf>> {
        let mut found = Vec::new();
        for source in &dpi.files {
            let mut command = self.dpi_compiler(dpi, source);
            let rule = succeed(command.args(["-MM", "-MG", "-MT", "object"]))?;
            let rule = rule.replace("\\\n", " ").replace("\\ ", "\0").replace("\\#", "#");
            let names = rule.split_whitespace().skip(1);
            found.extend(
                names.map(|name| PathBuf::from(name.replace('\0', " ").replace("$$", "$"))),
            );
        }
        found.retain(|path| path.is_file() && !path.starts_with(&self.verilator.include));
        Ok(found)
    }

    /// Compiles each source into `folder`, which holds the model called `model`.
    pub(super) fn dpi_objects(
        &self,
        dpi: &DpiSources,
        folder: &Path,
        model: &str,
    ) -> io::Result<Vec<PathBuf>> {
        let generated = folder.join("model");
        fs::write(
            generated.join(format!("V{}__Dpi.h", dpi.top)),
            format!("#include \"{model}__Dpi.h\"\n"),
        )?;
        let compile = |(index, source): (usize, &PathBuf)| {
            let object = folder.join(format!("dpi{index}.o"));
            let mut command = self.dpi_compiler(dpi, source);
            succeed(command.arg("-I").arg(&generated).arg("-c").arg("-o").arg(&object))?;
            Ok(object)
        };
        dpi.files.iter().enumerate().map(compile).collect()
    }

    fn dpi_compiler(&self, dpi: &DpiSources, source: &Path) -> Command {
        let is_c = source.extension().is_some_and(|extension| extension == "c");
        let mut command = self.compiler.command();
        // Hidden, so that a function of the user's is not mistaken for one of the C library.
        command
            .args(["-O2", "-fPIC", "-fvisibility=hidden", "-U_FORTIFY_SOURCE"])
            .args(&dpi.options);
        for folder in [self.verilator.include.join("vltstd"), self.verilator.include.clone()] {
            command.arg("-I").arg(folder);
        }
        command.args(["-x", if is_c { "c" } else { "c++" }]).arg(source);
        command
    }
}
