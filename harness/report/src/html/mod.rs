//! Self-contained web pages.
//!
//! A page is its style, then its data as JSON records, one a line, then the script that draws them.
//! The script sets text only through `textContent`, so what users wrote never becomes markup.

mod analysis;
mod latency;
mod phrasebook;
mod run;

pub use analysis::analysis_page;
pub use run::Html;

use crate::Output;
use crate::coverage::Scored;
use ruim_results::Coverage;
use serde::Serialize;
use std::io::{self, Write};

const HEAD: &str = concat!(
    include_str!("head.html"),
    "<style>\n",
    include_str!("page.css"),
    "</style>\n<body>\n<main></main>\n<script type=\"application/x-ndjson\" id=\"data\">\n"
);
const COMMON_SCRIPT: &str = concat!(
    "\"use strict\";\n",
    include_str!("script/dom.js"),
    include_str!("script/plots.js"),
    include_str!("script/timeline.js"),
    include_str!("script/parts.js")
);

/// A page being written.
struct Page<'a>(&'a mut Output);

impl Page<'_> {
    fn begin(&mut self) -> io::Result<()> {
        self.0.write_all(HEAD.as_bytes())?;
        self.0.flush()
    }

    /// Writes `[kind, value]` and returns its length.
    fn record(&mut self, kind: &str, value: &impl Serialize) -> io::Result<usize> {
        // Without a `<`, nothing in the data can end its element.
        let line = serde_json::to_string(&(kind, value))?.replace('<', "\\u003c");
        writeln!(self.0, "{line}").map(|()| line.len())
    }

    fn end(&mut self, script: &str) -> io::Result<()> {
        writeln!(self.0, "</script>\n<noscript>This report needs JavaScript.</noscript>")?;
        writeln!(self.0, "<script>\n{COMMON_SCRIPT}{script}</script>")?;
        self.0.flush()
    }
}

/// The scores, the holes, the waivers and the annotated source.
pub fn coverage_page(output: &mut Output, coverage: &Coverage) -> io::Result<()> {
    let mut page = Page(output);
    page.begin()?;
    page.record("coverage", &Scored::new(coverage))?;
    page.end(include_str!("script/coverage.js"))
}
