//! Self-contained web pages.
//!
//! A page is its style and script, which are in `page/`, and then its data as JSON records, one a
//! line. So a page that was cut off anywhere in its data still opens, and can say so. The script
//! makes text nodes only, so what users wrote never becomes markup.

mod analysis;
mod latency;
mod phrasebook;
mod run;
mod script;
mod waves;

pub use analysis::{analysis_page, capture_page};
pub use run::Html;

use crate::Output;
use crate::coverage::Scored;
use ruim_results::Coverage;
use serde::Serialize;
use std::io::{self, Write};

/// All that comes before the first record.
fn head() -> String {
    let script: String = script::lines().flat_map(|line| [line, "\n"]).collect();
    format!(
        "{}<style>\n{}</style>\n<script type=\"module\">\n{script}</script>\n<body>\n\
         <noscript>This report needs JavaScript.</noscript>\n\
         <script type=\"application/x-ndjson\" id=\"data\">\n",
        include_str!("../../page/head.html"),
        include_str!("../../page/page.css")
    )
}

/// A page being written.
struct Page<'a>(&'a mut Output);

impl Page<'_> {
    fn begin(&mut self) -> io::Result<()> {
        self.0.write_all(head().as_bytes())?;
        self.0.flush()
    }

    /// Writes `[kind, value]` and returns its length.
    fn record(&mut self, kind: &str, value: &impl Serialize) -> io::Result<usize> {
        // Without a `<`, nothing in the data can end its element.
        let line = serde_json::to_string(&(kind, value))?.replace('<', "\\u003c");
        writeln!(self.0, "{line}").map(|()| line.len())
    }

    fn end(&mut self) -> io::Result<()> {
        writeln!(self.0, "</script>")?;
        self.0.flush()
    }
}

/// For a page that is written when its job ends: until then, a file holds one that says so.
pub fn unfinished_page(output: &mut Output) -> io::Result<()> {
    output.end_for_now(head().as_bytes())
}

/// The scores, the holes, the waivers and the annotated source.
pub fn coverage_page(output: &mut Output, coverage: &Coverage) -> io::Result<()> {
    let mut page = Page(output);
    page.begin()?;
    page.record("coverage", &Scored::new(coverage))?;
    page.end()
}
