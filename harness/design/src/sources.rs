//! Finds the files that a design is made of.

use crate::data::DataFiles;
use crate::file::{DesignFile, Fault, Placed, fault};
use ruim_text::Located;
use std::ffi::OsString;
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
    pub fn inputs(&self) -> Result<Inputs, Located> {
        self.find_inputs().map_err(|fault| self.locate(fault))
    }

    fn find_inputs(&self) -> Result<Inputs, Fault> {
        let parent = self.path.parent().filter(|parent| *parent != Path::new(""));
        let folder = (parent.unwrap_or(Path::new(".")).canonicalize())
            .map_err(|error| fault(0, format!("cannot find this file's folder: {error}")))?;
        let mut sources = Vec::new();
        for name in &self.sources {
            sources.extend(matching(&folder, name)?);
        }
        let include_dirs =
            self.include_dirs.iter().map(|name| existing(&folder, name, Wanted::Folder));
        let defines = self.defines.iter().map(|define| format!("-D{define}"));
        let options =
            defines.chain(self.verilator_args.iter().cloned()).map(OsString::from).collect();
        let mut inputs =
            Inputs::new(folder.clone(), include_dirs.collect::<Result<_, _>>()?, options, &sources);
        for (name, path) in &self.memory_files {
            inputs.data.assign(name, existing(&folder, path, Wanted::File)?);
        }
        Ok(inputs)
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
