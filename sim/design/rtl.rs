//! Folders like `rtl/`, whose `files.f` lists the sources of a `ruim_top`.

use super::{Custom, elaborate};
use crate::cache::{Cache, Sources, digest};
use crate::verilate::RUIM_TOP_INSTANCE;
use anyhow::{Context, ensure};
use include_dir::{Dir, File, include_dir};
use ruim_design::{Direction, Inputs, verilog};
use std::path::{Path, PathBuf};

/// The sources of the built-in RTL.
pub static RTL: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/rtl");

const TOP: &str = "ruim_top";

pub(super) fn open(folder: &Path) -> anyhow::Result<Custom> {
    let inputs = rtl_inputs(folder)?;
    let (cache, mut sources) = (Cache::open()?, sources_of(&inputs));
    let (alone, found) = elaborate(&cache, &mut sources, &["--top-module".into(), TOP.into()])?;
    for port in found.ports.iter().filter(|port| port.direction != Direction::Output) {
        ensure!(
            verilog::words(RUIM_TOP_INSTANCE).any(|word| word == port.name),
            "nothing drives `{}`, a new port of {TOP}; tie it off inside the design",
            port.name
        );
    }
    Ok(Custom {
        rtl_folder: Some(inputs.folder),
        personaliser: None,
        cache,
        sources,
        files: found.files,
        data: inputs.data.into(),
        alone,
        setup: Default::default(),
    })
}

pub(super) fn sources(folder: &Path) -> anyhow::Result<Sources> {
    rtl_inputs(folder).map(|inputs| sources_of(&inputs))
}

fn rtl_inputs(folder: &Path) -> anyhow::Result<Inputs> {
    let files = rtl_files(folder)?;
    Ok(Inputs::new(folder.canonicalize()?, Vec::new(), Vec::new(), &files))
}

pub fn sources_of(inputs: &Inputs) -> Sources {
    Sources {
        folder: Some(inputs.folder.clone()),
        ..Sources::of_ruim_top(inputs.arguments.clone())
    }
}

/// The absolute paths of the sources that a folder's `files.f` lists.
pub fn rtl_files(folder: &Path) -> anyhow::Result<Vec<PathBuf>> {
    let list = folder.join("files.f");
    let text = ruim_text::read_text(&list)
        .context("--rtl takes a folder with a files.f, as `ruim export rtl` writes")?;
    Ok(ruim_design::read_file_list(&text, &list)?)
}

/// The built-in RTL as a folder in the cache, for tools to read.
pub fn built_in_rtl(cache: &Cache) -> std::io::Result<PathBuf> {
    cache.entry(&format!("rtl-{}", built_in_digest()), |folder| {
        std::fs::create_dir(folder)?;
        RTL.extract(folder)
    })
}

pub(super) fn built_in_digest() -> String {
    fn files(folder: &'static Dir<'static>) -> Vec<&'static File<'static>> {
        folder.files().chain(folder.dirs().flat_map(files)).collect()
    }
    let mut files = files(&RTL);
    files.sort_by_key(|file| file.path());
    digest(files.into_iter().map(File::contents))
}
