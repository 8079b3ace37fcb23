//! A file of `designs/`: a design, the runs that test it, and its bugs.

use anyhow::{Context, ensure};
use serde::Deserialize;
use std::fs;
use std::path::{Path, PathBuf};

/// A file of the design, text that stands in it once, and what takes its place.
type Edit = (String, String, String);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Design {
    #[serde(skip)]
    pub name: String,
    /// In the repository.
    folder: PathBuf,
    /// The options that give `ruim` the design, from inside a copy of the folder.
    pub design: Vec<String>,
    /// Made in every copy: what mends the design, or adds to its own tests.
    #[serde(default)]
    repairs: Vec<Edit>,
    /// Commands of `ruim`, the likeliest to find a bug first.
    pub stages: Vec<Vec<String>>,
    #[serde(rename = "bug")]
    pub bugs: Vec<Bug>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Bug {
    pub name: String,
    pub kind: String,
    pub what: String,
    /// No test can find it, and ABC must prove so.
    #[serde(default)]
    pub same_at_ports: bool,
    edits: Vec<Edit>,
}

impl Design {
    pub fn all() -> anyhow::Result<Vec<Self>> {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("designs");
        let mut designs = Vec::new();
        for entry in fs::read_dir(folder)? {
            let path = entry?.path();
            let design = toml::from_str(&fs::read_to_string(&path)?);
            let name = path.file_stem().unwrap_or_default().display().to_string();
            designs.push(Self { name, ..design.with_context(|| path.display().to_string())? });
        }
        designs.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(designs)
    }

    /// Makes `folder` a sound copy of the design, or one with this bug.
    pub fn copy_to(&self, folder: &Path, bug: Option<&Bug>) -> anyhow::Result<()> {
        if folder.exists() {
            fs::remove_dir_all(folder)?;
        }
        copy(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(&self.folder), folder)?;
        for (file, sound, planted) in
            self.repairs.iter().chain(bug.iter().flat_map(|bug| &bug.edits))
        {
            let text = fs::read_to_string(folder.join(file)).with_context(|| file.clone())?;
            let count = text.matches(sound).count();
            ensure!(count == 1, "`{sound}` stands {count} times in {file}, and must stand once");
            fs::write(folder.join(file), text.replace(sound, planted))?;
        }
        Ok(())
    }
}

fn copy(from: &Path, to: &Path) -> std::io::Result<()> {
    if from.is_file() {
        return fs::copy(from, to).map(drop);
    }
    fs::create_dir_all(to)?;
    fs::read_dir(from)?.try_for_each(|entry| {
        let name = entry?.file_name();
        copy(&from.join(&name), &to.join(&name))
    })
}

#[test]
fn every_bug_fits_its_design() {
    let folder = tempfile::tempdir().unwrap();
    let designs = Design::all().unwrap();
    for design in &designs {
        for bug in &design.bugs {
            design.copy_to(folder.path(), Some(bug)).context(bug.name.clone()).unwrap();
        }
    }
    assert!(designs.iter().map(|design| design.bugs.len()).sum::<usize>() >= 60);
}
