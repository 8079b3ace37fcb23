//! Builds designs at run time, as shared libraries that are kept by content.

use crate::verilate::{BENCH_MODULES, RUIM_TOP_INSTANCE, SHIM, Variant, Verilator, succeed};
use crate::verilated::Model;
use ruim_design::Port;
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
    /// What names in the arguments are relative to, if not the working folder.
    pub folder: Option<PathBuf>,
}

impl Sources {
    /// A design whose top is `ruim_top`.
    pub fn of_ruim_top(arguments: Vec<OsString>) -> Self {
        Self { arguments, instance: RUIM_TOP_INSTANCE.into(), folder: None }
    }
}

/// What Verilator finds in a design.
pub struct Elaboration {
    pub ports: Vec<Port>,
    pub files: FilesRead,
}

/// Some files, and a digest of their content that leaves their places out.
pub struct FilesRead {
    pub paths: Vec<PathBuf>,
    pub digest: String,
}

impl FilesRead {
    fn now(paths: Vec<PathBuf>) -> Self {
        let of_file = |path| fs::read(path).map(|bytes| digest([bytes])).unwrap_or_default();
        let mut each: Vec<String> = paths.iter().map(of_file).collect();
        each.sort();
        Self { paths, digest: digest(each) }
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
        fs::create_dir_all(&folder).map_err(|error| unusable(&folder, error))?;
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
        let find = || path.exists().then(|| path.clone());
        self.find_or_make(name, find, |scratch| {
            make(&scratch.join(name))?;
            publish(&scratch.join(name), &path).map(|()| path.clone())
        })
    }

    /// Calls `make` with a scratch folder, unless `find` succeeds before or after the wait for it.
    fn find_or_make<T>(
        &self,
        name: &str,
        find: impl Fn() -> Option<T>,
        make: impl FnOnce(&Path) -> io::Result<T>,
    ) -> io::Result<T> {
        if let Some(found) = find() {
            return Ok(found);
        }
        let unusable = |error| unusable(&self.folder, error);
        let lock = fs::File::create(self.folder.join(format!("{name}.lock"))).map_err(unusable)?;
        // Where the file system has no locks, the work is merely done twice.
        let _ = lock.lock();
        match find() {
            Some(found) => Ok(found),
            None => make(tempfile::tempdir_in(&self.folder).map_err(unusable)?.path()),
        }
    }

    /// An entry made of files that only Verilator can name, since it looks modules up in folders.
    /// `name` leads to the list of them from the latest build, and their content to the entry.
    fn derived(
        &self,
        name: &str,
        make: impl FnOnce(&Path) -> io::Result<(PathBuf, FilesRead)>,
    ) -> io::Result<(PathBuf, FilesRead)> {
        let list = self.folder.join(format!("{name}.inputs"));
        let path_for = |read: &FilesRead| self.folder.join(format!("{}-{name}", read.digest));
        let find = || {
            let listed = fs::read_to_string(&list).ok()?;
            let read = FilesRead::now(listed.lines().map(PathBuf::from).collect());
            path_for(&read).exists().then(|| (path_for(&read), read))
        };
        self.find_or_make(name, find, |scratch| {
            let (made, read) = make(scratch)?;
            publish(&made, &path_for(&read))?;
            let lines: Vec<_> = read.paths.iter().map(|path| path.to_string_lossy()).collect();
            fs::write(scratch.join("inputs"), lines.join("\n"))?;
            fs::rename(scratch.join("inputs"), &list)?;
            Ok((path_for(&read), read))
        })
    }

    /// A digest of the design's text after preprocessing, so that included files and defines count.
    /// Places are left out: the same design in another folder has the same digest.
    pub fn digest(&self, sources: &Sources) -> io::Result<String> {
        let text = self.text(sources)?;
        let options = sources.arguments.iter().filter_map(|argument| argument.to_str());
        let options: String = options.filter(|option| !option.contains('/')).collect();
        Ok(digest([text.as_str(), &options, &sources.instance]))
    }

    /// The design's text after preprocessing.
    pub fn text(&self, sources: &Sources) -> io::Result<String> {
        self.preprocessed(sources, &["-P"])
    }

    /// Elaborates a design without the bench. Its arguments must name its top.
    pub fn elaborate(&self, sources: &Sources) -> io::Result<Elaboration> {
        const PREFIX: &str = "ports";
        let key = self.key(sources, &self.preprocessed(sources, &[])?);
        let (header, files) = self.derived(&format!("{PREFIX}-{key}.h"), |scratch| {
            let mut command = self.verilator_for(sources).command();
            command.args(["--cc", "--assert", "--prefix", PREFIX, "--Mdir"]).arg(scratch);
            succeed(command.args(&sources.arguments))?;
            let files = self.files_read(sources, scratch, &scratch.join(PREFIX))?;
            Ok((scratch.join(format!("{PREFIX}.h")), files))
        })?;
        Ok(Elaboration { ports: Port::from_header(&fs::read_to_string(header)?), files })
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
        let name = format!("{}-{}.so", variant.name(), self.key(sources, &text));
        let (library, _) = self.derived(&name, |folder| {
            on_build();
            let mut verilator = self.verilator_for(sources);
            if BENCH_MODULES.iter().any(|module| text.contains(module)) {
                verilator.bench_suffix = "_";
            }
            verilator.generate(folder, variant, &sources.instance, &sources.arguments)?;
            let read =
                self.files_read(sources, folder, &folder.join("model").join(variant.name()))?;
            self.compile(folder, variant).map(|library| (library, read))
        })?;
        Model::load(&library, variant)
    }

    /// Makes a library of what [`Verilator::generate`] has put in `folder`.
    fn compile(&self, folder: &Path, variant: Variant) -> io::Result<PathBuf> {
        let mut runtime = vec![self.runtime_object(&folder.join("runtime.cpp"))?];
        if let Some(file) = variant.extra_runtime() {
            runtime.push(self.runtime_object(&self.verilator.include.join(file))?);
        }
        let library = folder.join("model.so");
        let mut compiler = self.compiler(variant.optimisation());
        compiler.args(["-shared", "-pthread"]).arg(folder.join("shim.cpp")).args(runtime);
        // A function that the design imports through DPI would end the process when first called.
        compiler.args(cfg!(target_os = "linux").then_some("-Wl,--no-undefined"));
        succeed(compiler.arg("-o").arg(&library)).map(|_| library)
    }

    fn key(&self, sources: &Sources, text: &str) -> String {
        digest([self.toolchain().as_str(), text, &format!("{sources:?}")])
    }

    fn verilator_for(&self, sources: &Sources) -> Verilator {
        let mut verilator = self.verilator.clone();
        verilator.folder.clone_from(&sources.folder);
        verilator
    }

    fn preprocessed(&self, sources: &Sources, options: &[&str]) -> io::Result<String> {
        let mut command = self.verilator_for(sources).command();
        succeed(command.arg("-E").args(options).args(&sources.arguments))
    }

    /// What the run of Verilator whose outputs start with `prefix` has read, apart from its own
    /// files and those in `scratch`.
    fn files_read(
        &self,
        sources: &Sources,
        scratch: &Path,
        prefix: &Path,
    ) -> io::Result<FilesRead> {
        let mut record = prefix.as_os_str().to_owned();
        record.push("__verFiles.dat");
        let record = fs::read(record)?;
        let folder = sources.folder.clone().map_or_else(env::current_dir, Ok)?;
        let is_the_users = |path: &PathBuf| {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            path.is_file()
                && !name.starts_with("verilator_bin")
                && !path.starts_with(scratch)
                && !path.starts_with(&self.verilator.include)
        };
        let record = String::from_utf8_lossy(&record);
        let names = record.lines().filter_map(|line| line.strip_prefix("S ")?.rsplit('"').nth(1));
        Ok(FilesRead::now(names.map(|name| folder.join(name)).filter(is_the_users).collect()))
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

fn unusable(folder: &Path, cause: Error) -> Error {
    Error::other(format!(
        "cannot use {} for built designs (set RUIM_CACHE): {cause}",
        folder.display()
    ))
}

/// Moves an entry into place, where another process may have just put its like.
fn publish(made: &Path, path: &Path) -> io::Result<()> {
    fs::rename(made, path).or_else(|error| if path.exists() { Ok(()) } else { Err(error) })
}

fn compiler_name() -> String {
    env::var("CXX").unwrap_or_default()
}

/// A short name for some texts.
pub fn digest(texts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> String {
    let hash = texts
        .into_iter()
        .fold(Sha256::new(), |hash, text| hash.chain_update(text).chain_update([0]));
    ruim_text::hex::upper(&hash.finalize()[..12]).to_lowercase()
}
