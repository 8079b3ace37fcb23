//! Finds the files that a design is made of.

use crate::data::{Assigned, DataFiles};
use crate::file::{DesignFile, Fault, MemoryFile, Placed, fault};
use ruim_text::Located;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

/// A design's files, and all that Verilator is told of them.
#[derive(Debug)]
pub struct Inputs {
    /// Where Verilator runs, so that a relative name in an option means what it means in the file.
    pub folder: PathBuf,
    /// Include folders, defines, other options and sources.
    pub arguments: Vec<OsString>,
    /// What the design may read as it runs.
    pub data: DataFiles,
}

/// A design's files, sorted by their language.
#[derive(Debug)]
#[non_exhaustive]
pub struct SourceSet {
    pub verilog: Inputs,
    pub vhdl: Vec<PathBuf>,
    /// C and C++, which the design calls through DPI.
    pub dpi: Vec<PathBuf>,
    /// The C through which the design is reached.
    pub driver: Vec<PathBuf>,
    /// The include folders and the defines, as a C compiler takes them.
    pub c_options: Vec<OsString>,
}

impl SourceSet {
    /// `defines` are `NAME=VALUE`, and `options` are Verilator's. See also [`Inputs::new`].
    pub fn new(
        folder: PathBuf,
        include_dirs: Vec<PathBuf>,
        defines: &[String],
        options: &[String],
        sources: &[PathBuf],
    ) -> Self {
        let ending_in = |extensions: &[&str]| -> Vec<PathBuf> {
            let matches = |own: &OsStr| extensions.iter().any(|one| own.eq_ignore_ascii_case(one));
            sources
                .iter()
                .filter(|source| source.extension().is_some_and(matches))
                .cloned()
                .collect()
        };
        let (vhdl, dpi) = (ending_in(&["vhd", "vhdl"]), ending_in(&["c", "cc", "cpp", "cxx"]));
        let mut rest = sources.to_vec();
        rest.retain(|source| !vhdl.contains(source) && !dpi.contains(source));
        let defines = || defines.iter().map(|define| OsString::from(format!("-D{define}")));
        let includes = include_dirs.iter().chain([&folder]);
        let includes = includes.map(|dir| OsString::from_iter(["-I".as_ref(), dir.as_os_str()]));
        let c_options = includes.chain(defines()).collect();
        let options = defines().chain(options.iter().map(OsString::from)).collect();
        Self {
            verilog: Inputs::new(folder, include_dirs, options, &rest),
            vhdl,
            dpi,
            driver: Vec::new(),
            c_options,
        }
    }
}

impl Inputs {
    /// Included and memory files are looked for in `include_dirs`, in `folder` and beside each source.
    pub fn new(
        folder: PathBuf,
        include_dirs: Vec<PathBuf>,
        options: Vec<OsString>,
        sources: &[PathBuf],
    ) -> Self {
        let beside = sources.iter().filter_map(|source| source.parent().map(Path::to_owned));
        let mut folders = Vec::new();
        for candidate in include_dirs.into_iter().chain([folder.clone()]).chain(beside) {
            if !folders.contains(&candidate) {
                folders.push(candidate);
            }
        }
        // In its messages Verilator 5.006 cuts a path off at the first space. A relative name avoids
        // that, but it looks for one in every include folder.
        let is_unique =
            |name: &Path| folders.iter().filter(|of| of.join(name).is_file()).count() < 2;
        let spelled = |path: &Path| match path.strip_prefix(&folder) {
            Ok(within) if folder.to_string_lossy().contains(' ') && is_unique(within) => {
                Path::new(".").join(within).components().collect()
            }
            _ => path.to_owned(),
        };
        let include =
            |path: &PathBuf| OsString::from_iter(["-I".into(), spelled(path).into_os_string()]);
        let mut arguments: Vec<OsString> = folders.iter().map(include).chain(options).collect();
        for source in sources {
            let is_list = source.extension().is_some_and(|extension| extension == "f");
            arguments.extend(is_list.then(|| "-F".into()));
            arguments.push(spelled(source).into());
        }
        Self { folder, arguments, data: DataFiles::new(folders) }
    }
}

impl DesignFile {
    /// Looks for every file and folder that this one names.
    pub fn source_set(&self) -> Result<SourceSet, Located> {
        self.find_sources().map_err(|fault| self.locate(fault))
    }

    /// The Verilog of [`Self::source_set`].
    pub fn inputs(&self) -> Result<Inputs, Located> {
        self.source_set().map(|all| all.verilog)
    }

    fn find_sources(&self) -> Result<SourceSet, Fault> {
        let parent = self.path.parent().filter(|parent| *parent != Path::new(""));
        let folder = (parent.unwrap_or(Path::new(".")).canonicalize())
            .map_err(|error| fault(0, format!("cannot find this file's folder: {error}")))?;
        let mut sources = Vec::new();
        for name in &self.sources {
            sources.extend(matching(&folder, name)?);
        }
        let include_dirs =
            self.include_dirs.iter().map(|name| existing(&folder, name, Wanted::Folder));
        let include_dirs = include_dirs.collect::<Result<_, _>>()?;
        let mut all = SourceSet::new(
            folder.clone(),
            include_dirs,
            &self.defines,
            &self.verilator_args,
            &sources,
        );
        for name in &self.driver {
            all.driver.extend(matching(&folder, name)?);
        }
        for MemoryFile { name, path, base } in &self.memory_files {
            let path = existing(&folder, path, Wanted::File)?;
            all.verilog.data.assign(Assigned { name: name.clone(), path, base: *base });
        }
        Ok(all)
    }

    /// The options that make Verilator elaborate the design by itself.
    pub fn top_arguments(&self) -> Vec<OsString> {
        let parameters =
            self.parameters.iter().map(|(name, value)| format!("-G{}={value}", name.value));
        ["--top-module".into(), self.top().into()]
            .into_iter()
            .chain(parameters)
            .map(OsString::from)
            .collect()
    }
}

/// The sources that a `files.f` lists, one a line and relative to itself, as absolute paths.
pub fn read_file_list(text: &str, path: &Path) -> Result<Vec<PathBuf>, Located> {
    let locate = |fault: Fault| Located::at(path.display(), text, fault.at, fault.value);
    let folder = std::path::absolute(path).ok().and_then(|path| path.parent()?.canonicalize().ok());
    let (folder, mut files, mut end) = (folder.unwrap_or_default(), Vec::new(), 0);
    for line in text.split_inclusive('\n') {
        let at = end + line.len() - line.trim_start().len();
        end += line.len();
        let code = line.split("//").next().and_then(|code| code.split('#').next());
        let name = code.unwrap_or_default().trim().trim_matches('"');
        if name.starts_with(['+', '-']) {
            let advice = "this list takes sources alone; put `define and `include in them";
            return Err(locate(fault(at, advice)));
        }
        if !name.is_empty() {
            files.push(
                existing(&folder, &Placed { value: name.into(), at }, Wanted::File)
                    .map_err(locate)?,
            );
        }
    }
    if files.is_empty() { Err(locate(fault(0, "no source is listed"))) } else { Ok(files) }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    File,
    Folder,
}

/// The path that `name` means, even if it was written with Windows separators.
fn existing(folder: &Path, name: &Placed<String>, wanted: Wanted) -> Result<PathBuf, Fault> {
    let path: PathBuf = folder.join(name.value.replace('\\', "/")).components().collect();
    let (exists, what) = match wanted {
        Wanted::File => (path.is_file(), "file"),
        Wanted::Folder => (path.is_dir(), "folder"),
    };
    if exists {
        return Ok(path);
    }
    let siblings = path.parent().and_then(|parent| parent.read_dir().ok()).into_iter().flatten();
    let mut siblings: Vec<String> =
        siblings.filter_map(|entry| entry.ok()?.file_name().into_string().ok()).collect();
    siblings.sort();
    let own = crate::data::file_name(&name.value);
    let near =
        ruim_text::nearest(own, siblings.iter().map(String::as_str).filter(|other| *other != own));
    let hint = near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default();
    Err(name.with(format!("there is no {what} {}{hint}", path.display())))
}

/// One file, or those that a pattern such as `rtl/*.v` matches, in the order of their names.
fn matching(folder: &Path, name: &Placed<String>) -> Result<Vec<PathBuf>, Fault> {
    if !name.value.contains(['*', '?']) {
        return Ok(vec![existing(folder, name, Wanted::File)?]);
    }
    let base = glob::Pattern::escape(&folder.to_string_lossy());
    let pattern = Path::new(&base).join(name.value.replace('\\', "/"));
    // Editors' lock files and the like start with a dot.
    let options =
        glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let paths = glob::glob_with(&pattern.to_string_lossy(), options)
        .map_err(|error| name.with(error.msg.into()))?;
    let files: Vec<PathBuf> = paths.flatten().filter(|path| path.is_file()).collect();
    if files.is_empty() {
        Err(name.with(format!("no file matches `{}`", name.value)))
    } else {
        Ok(files)
    }
}
