//! Plants bugs in the text of a user's design, which Yosys may not be able to read.

use super::Planter;
use super::netlist::{Miters, Mutant};
use crate::cache::{BENCH_SUFFIX, Cache, Sources, digest};
use crate::verilate::BENCH_MODULES;
use ruim_design::SourceBug;
use std::ffi::OsString;
use std::path::Path;
use std::{fs, io};

/// A design's preprocessed text, and the bugs that were drawn for it.
pub struct Source<'a> {
    cache: &'a Cache,
    text: String,
    /// The design in its bench, without its own files.
    rest: Sources,
    /// The mutant with id 1 first.
    bugs: Vec<SourceBug>,
    /// The files that have them, as the design file would name them.
    pub files: Vec<String>,
    pub mutants: Vec<Mutant>,
}

impl<'a> Source<'a> {
    /// `whole` is the design in its bench, and `alone` is the user's part of that.
    pub fn draw(
        cache: &'a Cache,
        (whole, alone): (&Sources, &Sources),
        count: u16,
        seed: u64,
    ) -> io::Result<Self> {
        let text = cache.preprocessed(alone, &[])?;
        let mut bugs: Vec<_> = (0..).zip(SourceBug::all(&text, &whole.dpi.top)).collect();
        bugs.sort_by_cached_key(|(index, _)| digest([seed, *index].map(u64::to_le_bytes)));
        let bugs: Vec<_> = bugs.into_iter().take(count.into()).map(|(_, bug)| bug).collect();

        let folder = whole.folder.clone().unwrap_or_default();
        let (mut files, mut mutants) = (Vec::new(), Vec::new());
        for (id, bug) in (1..=count).zip(&bugs) {
            let path = Path::new(&bug.file);
            let name = path.strip_prefix(&folder).unwrap_or(path).display().to_string();
            let file = files.iter().position(|known| *known == name).unwrap_or(files.len());
            files.extend((file == files.len()).then_some(name));
            mutants.push(Mutant::in_source(id, (file, bug.line), bug.description.clone()));
        }

        let is_the_users = |argument: &OsString| {
            let path = folder.join(argument);
            let is_source = path.is_file() && path.extension().is_none_or(|end| end != "vlt");
            let leads_a_file = ["-f", "-F", "-v"].iter().any(|option| argument == option);
            leads_a_file || is_source && alone.arguments.contains(argument)
        };
        let mut rest = whole.clone();
        rest.arguments.retain(|argument| !is_the_users(argument));
        // The inverse of an enum's value is none of its values.
        rest.arguments.push("-Wno-ENUMVALUE".into());
        Ok(Self { cache, text, rest, bugs, files, mutants })
    }
}

impl Planter for Source<'_> {
    fn with(&self, mutants: &[&Mutant]) -> io::Result<Sources> {
        let bug = |mutant: &&Mutant| (mutant.id, &self.bugs[usize::from(mutant.id) - 1]);
        // The bench takes its other name, because this text has its first.
        let selector = format!("{}{BENCH_SUFFIX}.mutant", BENCH_MODULES[0]);
        let text =
            SourceBug::plant(&self.text, &Vec::from_iter(mutants.iter().map(bug)), &selector);
        // As `.v` it is read as the design's own `.v` files were.
        let name = format!("mutants-{}.v", digest([&text]));
        let mut sources = self.rest.clone();
        sources.arguments.push(self.cache.entry(&name, |path| fs::write(path, &text))?.into());
        Ok(sources)
    }

    fn miters(&self, _: &[&Mutant]) -> Option<io::Result<Miters>> {
        None
    }
}
