//! Builds designs at run time, as shared libraries that are kept by content.

use crate::verilate::{RUIM_TOP_INSTANCE, SHIM, Variant, Verilator, succeed};
use crate::verilated::Model;
use sha2::{Digest, Sha256};
use std::ffi::OsString;
use std::io::{self, Error};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// A design as Verilator is told of it.
#[derive(Clone, Debug)]
pub struct Sources {
    /// Files, include folders, defines and other options.
    pub arguments: Vec<OsString>,
    /// The Verilog that connects it to the nets of `ruim_bench.sv`.
    pub instance: String,
}

impl Sources {
    /// A design whose top is `ruim_top`.
    pub fn of_ruim_top(arguments: Vec<OsString>) -> Self {
        Self { arguments, instance: RUIM_TOP_INSTANCE.into() }
    }
}

/// The folder of built designs, and the Verilator that fills it. Several processes may share one.
pub struct Cache {
    folder: PathBuf,
    verilator: Verilator,
}

impl Cache {
    /// The folder is `RUIM_CACHE`, or else `ruim` in the user's cache folder.
    pub fn open() -> io::Result<Self> {
        let named =
            |variable| env::var_os(variable).filter(|value| !value.is_empty()).map(PathBuf::from);
        let folder = named("RUIM_CACHE")
            .or_else(|| Some(named("XDG_CACHE_HOME")?.join("ruim")))
            .or_else(|| Some(named("HOME")?.join(".cache/ruim")))
            .ok_or_else(|| Error::other("set RUIM_CACHE to a folder for built designs"))?;
        let folder = std::path::absolute(folder)?;
        fs::create_dir_all(&folder).map_err(|error| {
            Error::other(format!(
                "cannot use {} for built designs (set RUIM_CACHE): {error}",
                folder.display()
            ))
        })?;
        Ok(Self { folder, verilator: Verilator::find()? })
    }

    pub fn verilator(&self) -> &Verilator {
        &self.verilator
    }

    /// The entry `name`, which `make` writes at the path given to it if there is none yet. An entry
    /// appears whole or not at all, and of several processes that want it only one makes it.
    pub fn entry(
        &self,
        name: &str,
        make: impl FnOnce(&Path) -> io::Result<()>,
    ) -> io::Result<PathBuf> {
        let path = self.folder.join(name);
        if !path.exists() {
            let lock = fs::File::create(self.folder.join(format!("{name}.lock")))?;
            // Where the file system has no locks, the work is merely done twice.
            let _ = lock.lock();
            if !path.exists() {
                let scratch = tempfile::tempdir_in(&self.folder)?;
                let made = scratch.path().join(name);
                make(&made)?;
                fs::rename(made, &path)
                    .or_else(|error| if path.exists() { Ok(()) } else { Err(error) })?;
            }
        }
        Ok(path)
    }

    /// A digest of the design's text after preprocessing, so that included files and defines count.
    /// Places are left out: the same design in another folder has the same digest.
    pub fn digest(&self, sources: &Sources) -> io::Result<String> {
        let text = self.preprocessed(sources, &["-P"])?;
        let options = sources.arguments.iter().filter_map(|argument| argument.to_str());
        let options: String = options.filter(|option| !option.contains('/')).collect();
        Ok(digest([text.as_str(), &options, &sources.instance]))
    }

    /// The design's model. `on_build` is called if it has to be built first.
    pub fn model(
        &self,
        sources: &Sources,
        variant: Variant,
        on_build: impl FnOnce(),
    ) -> io::Result<Model> {
        // Here places count, since the model names them in its messages and its coverage.
        let text = self.preprocessed(sources, variant.verilator_flags())?;
        let key = digest([&self.toolchain(), &text, &format!("{sources:?}")].map(String::as_str));
        let library = self.entry(&format!("{}-{key}.so", variant.name()), |library| {
            on_build();
            let folder = library.with_extension("build");
            self.verilator.generate(&folder, variant, &sources.instance, &sources.arguments)?;
            let mut runtime = vec![self.runtime_object(&folder.join("runtime.cpp"))?];
            if let Some(file) = variant.extra_runtime() {
                runtime.push(self.runtime_object(&self.verilator.include.join(file))?);
            }
            let mut compiler = self.compiler(variant.optimisation());
            compiler
                .arg("-shared")
                .arg(folder.join("shim.cpp"))
                .args(runtime)
                .arg("-o")
                .arg(library);
            succeed(&mut compiler).map(drop)
        })?;
        Model::load(&library, variant)
    }

    fn preprocessed(&self, sources: &Sources, options: &[&str]) -> io::Result<String> {
        succeed(self.verilator.command().arg("-E").args(options).args(&sources.arguments))
    }

    /// Verilator's library takes longer to compile than most designs, so all of them share it.
    fn runtime_object(&self, source: &Path) -> io::Result<PathBuf> {
        let name =
            format!("{}-{}.o", source.file_stem().unwrap_or_default().display(), self.toolchain());
        self.entry(&name, |object| {
            succeed(self.compiler("-O1").arg("-c").arg(source).arg("-o").arg(object)).map(drop)
        })
    }

    fn compiler(&self, optimisation: &str) -> Command {
        let named = compiler_name();
        let mut words = named.split_whitespace();
        let mut command = Command::new(words.next().unwrap_or("c++"));
        command.args(words).args(self.verilator.compiler_flags()).arg(optimisation);
        command
    }

    /// A digest of all that decides a build, the design aside.
    fn toolchain(&self) -> String {
        let tools = [
            &self.verilator.version,
            &compiler_name(),
            env::consts::ARCH,
            include_str!("verilate.rs"),
        ];
        digest(tools.into_iter().chain(SHIM.map(|(_, text)| text)))
    }
}

fn compiler_name() -> String {
    env::var("CXX").unwrap_or_default()
}

/// A short name for some texts.
pub fn digest<'a>(texts: impl IntoIterator<Item = &'a str>) -> String {
    let hash = texts
        .into_iter()
        .fold(Sha256::new(), |hash, text| hash.chain_update(text).chain_update([0]));
    ruim_text::hex::upper(&hash.finalize()[..12]).to_lowercase()
}
