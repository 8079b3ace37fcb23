//! Options, as lines of `NAME=VALUE`.

use anyhow::{Context, Result, bail, ensure};
use ruim_campaign::{Selection, has_vector_extension};
use ruim_report::{Json, Junit, Output, Report};
use std::path::PathBuf;

pub struct Options {
    pub selection: Selection,
    pub reference: bool,
    /// Whether the host shows the card's own drive of I/O, and not the line.
    pub sees_drive: bool,
    pub name: Option<String>,
    json: Option<PathBuf>,
    junit: Option<PathBuf>,
}

impl Options {
    pub fn parse(text: &str, known: &[&str]) -> Result<Self> {
        let mut options = Self {
            selection: Selection::default(),
            reference: true,
            sees_drive: false,
            name: None,
            json: None,
            junit: None,
        };
        for line in text.lines().filter(|line| !line.is_empty()) {
            let Some((name, value)) = line.split_once('=').filter(|(name, _)| known.contains(name))
            else {
                bail!("`{line}` is not NAME=VALUE with one of the names {}", known.join(", "))
            };
            if !value.is_empty() {
                options.set(name, value).with_context(|| format!("the option `{line}`"))?;
            }
        }
        Ok(options)
    }

    fn set(&mut self, name: &str, value: &str) -> Result<()> {
        match (name, value) {
            ("profile", _) => self.selection.profile = value.into(),
            ("seed", _) => self.selection.seed = value.parse()?,
            ("filter", _) => self.selection.filter = Some(value.into()),
            ("shard", _) => self.selection.shard = Some(value.parse().map_err(anyhow::Error::msg)?),
            ("reference", "0" | "1") => self.reference = value == "1",
            ("io", "line" | "drive") => self.sees_drive = value == "drive",
            ("name", _) => self.name = Some(value.into()),
            ("json", _) => self.json = Some(value.into()),
            ("junit", _) => self.junit = Some(value.into()),
            _ => bail!("it cannot have that value"),
        }
        Ok(())
    }

    /// Creates or empties their files, so that no earlier pass outlives a run that cannot start.
    pub fn reports(&self) -> Result<Vec<Box<dyn Report>>> {
        ensure!(self.json.is_none() || self.json != self.junit, "two reports have the same file");
        let create = |path: &PathBuf| {
            ensure!(!has_vector_extension(path), "a report would overwrite {}", path.display());
            Ok(Output::create(path)?)
        };
        let mut reports: Vec<Box<dyn Report>> = Vec::new();
        if let Some(path) = &self.json {
            reports.push(Box::new(Json::new(create(path)?)));
        }
        if let Some(path) = &self.junit {
            reports.push(Box::new(Junit::new(create(path)?)?));
        }
        Ok(reports)
    }
}
