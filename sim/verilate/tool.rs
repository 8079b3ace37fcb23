//! Runs outside programs, and tells one version of them from another.

use std::ffi::OsStr;
use std::io::{self, Error};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// Runs a tool and returns its output; if it fails, the error holds all that it said.
pub fn succeed(command: &mut Command) -> io::Result<String> {
    let program = command.get_program().display().to_string();
    let output =
        command.output().map_err(|error| Error::other(format!("cannot run {program}: {error}")))?;
    let stdout = String::from_utf8_lossy(&output.stdout);
    if output.status.success() {
        return Ok(stdout.into_owned());
    }
    let said = errors_first(&format!("{stdout}{}", String::from_utf8_lossy(&output.stderr)));
    Err(Error::other(format!("{program} failed:\n{}", said.trim_end())))
}

/// Moves Verilator's warnings, each with the lines below it, behind its errors.
fn errors_first(said: &str) -> String {
    let (mut errors, mut warnings, mut in_warning) = (String::new(), String::new(), false);
    for line in said.lines() {
        if line.starts_with('%') {
            in_warning = line.starts_with("%Warning");
        }
        (if in_warning { &mut warnings } else { &mut errors }).extend([line, "\n"]);
    }
    errors + &warnings
}

/// The file that running `program` would start.
pub fn locate(program: &OsStr) -> Option<PathBuf> {
    let path = env::var_os("PATH").unwrap_or_default();
    match program.as_encoded_bytes().contains(&b'/') {
        true => Some(PathBuf::from(program)).filter(|file| file.is_file()),
        false => {
            env::split_paths(&path).map(|folder| folder.join(program)).find(|file| file.is_file())
        }
    }
}

/// Changes when a program's file is edited or replaced, though its name and version stay.
pub fn fingerprint(program: &OsStr) -> String {
    let facts = locate(program).and_then(|file| fs::metadata(file).ok());
    format!("{:?}", facts.map(|facts| (facts.len(), facts.modified().ok())))
}

/// The C++ compiler: the words of `CXX`, or else `c++`.
#[derive(Clone, Debug)]
pub struct Compiler(pub Vec<String>);

impl Compiler {
    pub fn from_environment() -> Self {
        let named = env::var("CXX").ok().filter(|named| !named.trim().is_empty());
        Self(named.as_deref().unwrap_or("c++").split_whitespace().map(String::from).collect())
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.0[0]);
        command.args(&self.0[1..]);
        command
    }

    /// Tells this compiler from another of the same name. Its predefined macros hold its version,
    /// its target and many of the options that a wrapper script may add.
    pub fn identity(&self) -> io::Result<String> {
        let macros = succeed(self.command().args(["-dM", "-E", "-x", "c++", "/dev/null"]))?;
        let mut lines: Vec<String> = macros.lines().map(String::from).collect();
        lines.sort();
        lines.extend(self.0.iter().map(|word| format!("{word} {}", fingerprint(word.as_ref()))));
        Ok(lines.join("\n"))
    }

    /// Its own C++ library as an archive, if it has one. A compiler that is newer than the system's
    /// writes calls that the system's library lacks.
    pub fn static_library(&self) -> Option<PathBuf> {
        let answer = succeed(self.command().arg("-print-file-name=libstdc++.a")).ok()?;
        Some(Path::new(answer.trim())).filter(|path| path.is_absolute()).map(Path::to_owned)
    }
}

#[test]
fn errors_come_before_warnings() {
    let said = "%Warning-WIDTH: a\n  1 | x\n%Error: b\n  2 | y\n%Warning-UNUSED: c\n%Error: d";
    let sorted = "%Error: b\n  2 | y\n%Error: d\n%Warning-WIDTH: a\n  1 | x\n%Warning-UNUSED: c\n";
    assert_eq!(errors_first(said), sorted);
}

#[test]
fn a_compiler_changes_with_its_file_and_with_what_it_runs() {
    let folder = tempfile::tempdir().unwrap();
    let [outer, inner] = ["outer", "inner"].map(|name| folder.path().join(name));
    let identity = |outer_end: &str, inner_options: &str| {
        let script = format!("sh {inner:?} \"$@\" {outer_end}");
        if fs::read_to_string(&outer).ok().as_ref() != Some(&script) {
            fs::write(&outer, script).unwrap();
        }
        fs::write(&inner, format!("c++ {inner_options} \"$@\"")).unwrap();
        Compiler(vec!["sh".into(), outer.display().to_string()]).identity().unwrap()
    };
    let first = identity("", "");
    assert_eq!(identity("", ""), first);
    assert_ne!(identity("", "-funsigned-char"), first);
    assert_ne!(identity("# edited", ""), first);
}
