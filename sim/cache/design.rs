//! Runs Verilator on a design, and decides when an earlier result still holds.

use super::{Cache, DpiSources, digest};
use crate::verilate::{BENCH_MODULES, Bench, RECIPE, Variant, Verilator, succeed};
use crate::verilated::Model;
use ruim_design::Port;
use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

/// Goes after the names of the bench's modules, in a design whose own text has one of them.
pub(crate) const BENCH_SUFFIX: &str = "_";

/// A design as Verilator is told of it.
#[derive(Clone, Debug)]
pub struct Sources {
    /// Files, include folders, defines and other options.
    pub arguments: Vec<OsString>,
    pub bench: Bench,
    pub dpi: DpiSources,
    /// What names in the arguments are relative to, if not the working folder.
    pub folder: Option<PathBuf>,
}

impl Sources {
    /// A design whose top is `ruim_top`.
    pub fn of_ruim_top(arguments: Vec<OsString>) -> Self {
        Self { arguments, bench: Bench::of_ruim_top(), dpi: DpiSources::default(), folder: None }
    }

    fn folder(&self) -> io::Result<PathBuf> {
        self.folder.clone().map_or_else(env::current_dir, Ok)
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
    pub(crate) fn now(paths: Vec<PathBuf>) -> Self {
        let of_file = |path| fs::read(path).map(|bytes| digest([bytes])).unwrap_or_default();
        let mut each: Vec<String> = paths.iter().map(of_file).collect();
        each.sort();
        Self { paths, digest: digest(each) }
    }

    fn list(&self) -> String {
        self.paths.iter().map(|path| path.to_string_lossy()).collect::<Vec<_>>().join("\n")
    }
}

impl Cache {
    /// A digest of the design's text after preprocessing, so that included files and defines count.
    /// Places are left out: the same design in another folder has the same digest.
    pub fn digest(&self, sources: &Sources) -> io::Result<String> {
        let text = self.text(sources)?;
        let options = sources.arguments.iter().filter_map(|argument| argument.to_str());
        let options: String = options.filter(|option| !option.contains('/')).collect();
        Ok(digest([text.as_str(), &options, &format!("{:?}", sources.bench)]))
    }

    /// The design's text after preprocessing.
    pub fn text(&self, sources: &Sources) -> io::Result<String> {
        self.preprocessed(sources, &["-P"])
    }

    /// Elaborates a design without the bench. Its arguments must name its top.
    pub fn elaborate(&self, sources: &Sources) -> io::Result<Elaboration> {
        const PREFIX: &str = "ports";
        let text = self.preprocessed(sources, &[])?;
        let recipe = [&self.verilator.identity(), RECIPE[0], &text, &format!("{sources:?}")];
        let verilate = |scratch: &Path| {
            let mut command = self.verilator_for(sources).command(&sources.bench);
            command.args(["--cc", "--assert", "--prefix", PREFIX, "--Mdir"]).arg(scratch);
            succeed(command.args(&sources.arguments))?;
            self.files_read(sources, scratch, &scratch.join(PREFIX))
        };
        let header = |scratch: &Path| Ok(scratch.join(format!("{PREFIX}.h")));
        let name = format!("{PREFIX}-{}.h", digest(recipe));
        let (header, files) =
            self.derived(&name, &named_files(sources, &text)?, verilate, header)?;
        Ok(Elaboration { ports: Port::from_header(&fs::read_to_string(header)?), files })
    }

    /// All that Verilator's lint says of a design. Its arguments must name its top.
    pub fn lint(&self, sources: &Sources) -> io::Result<String> {
        let mut command = self.verilator_for(sources).command(&sources.bench);
        let said = command.args(["--lint-only", "-Wall"]).args(&sources.arguments).output()?.stderr;
        Ok(String::from_utf8_lossy(&said).into_owned())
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
        let dpi = FilesRead::now(self.dpi_files(&sources.dpi)?);
        let text = text + &dpi.list() + &dpi.digest;
        let key =
            digest([self.toolchain()?, &self.verilator.identity(), &text, &format!("{sources:?}")]);
        let verilate = |scratch: &Path| {
            let mut verilator = self.verilator_for(sources);
            if BENCH_MODULES.iter().any(|module| text.contains(module)) {
                verilator.bench_suffix = BENCH_SUFFIX;
            }
            verilator.generate(scratch, variant, &sources.bench, &sources.arguments)?;
            self.files_read(sources, scratch, &scratch.join("model").join(variant.name()))
        };
        let compile = |scratch: &Path| {
            on_build();
            self.compile(scratch, sources, variant)
        };
        let name = format!("{}-{key}.so", variant.name());
        let (library, _) = self.derived(&name, &named_files(sources, &text)?, verilate, compile)?;
        Model::load(&library, variant)
    }

    /// An entry that `finish` makes of what `verilate` writes. It is kept by the files that Verilator
    /// read, and `name` leads to the list of them from the latest run.
    ///
    /// That list holds only if all on it are `named`. Verilator finds other files by searching
    /// folders, in which a new file may come first, so then it has to be asked again.
    fn derived(
        &self,
        name: &str,
        named: &HashSet<PathBuf>,
        verilate: impl FnOnce(&Path) -> io::Result<FilesRead>,
        finish: impl FnOnce(&Path) -> io::Result<PathBuf>,
    ) -> io::Result<(PathBuf, FilesRead)> {
        let list = format!("{name}.inputs");
        let entry = |read: &FilesRead| format!("{}-{name}", digest([&read.digest, &read.list()]));
        let find = || {
            let listed = fs::read_to_string(self.existing(&list)?).ok()?;
            let read = FilesRead::now(listed.lines().map(PathBuf::from).collect());
            read.paths.iter().all(|path| named.contains(path)).then_some(())?;
            Some((self.existing(&entry(&read))?, read))
        };
        self.find_or_make(name, find, |scratch| {
            let read = verilate(scratch)?;
            let path = match self.existing(&entry(&read)) {
                Some(path) => path,
                None => self.publish(&finish(scratch)?, &entry(&read))?,
            };
            fs::write(scratch.join("inputs"), read.list())?;
            fs::rename(scratch.join("inputs"), self.folder.join(&list))?;
            Ok((path, read))
        })
    }

    fn verilator_for(&self, sources: &Sources) -> Verilator {
        let mut verilator = self.verilator.clone();
        verilator.folder.clone_from(&sources.folder);
        verilator
    }

    pub(crate) fn preprocessed(&self, sources: &Sources, options: &[&str]) -> io::Result<String> {
        let mut command = self.verilator_for(sources).command(&sources.bench);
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
        let (record, folder) = (fs::read(record)?, sources.folder()?);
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
}

/// The files that are found without elaboration: those that `preprocessed` came from, and those
/// that an argument gives by an absolute path.
fn named_files(sources: &Sources, preprocessed: &str) -> io::Result<HashSet<PathBuf>> {
    let folder = sources.folder()?;
    let entered =
        preprocessed.lines().filter_map(|line| line.strip_prefix("`line ")?.split('"').nth(1));
    let given = sources.arguments.iter().map(PathBuf::from).filter(|path| path.is_absolute());
    Ok(entered.map(|name| folder.join(name)).chain(given).collect())
}
