//! Progress on standard error.

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use ruim_campaign::Progress;
use std::io::Write;

/// A bar, drawn only if standard error is a terminal, and the lines that belong in no report.
pub struct Bar {
    bar: ProgressBar,
    is_drawn: bool,
}

impl Bar {
    pub fn new(is_drawn: bool) -> Self {
        let bar = ProgressBar::hidden().with_finish(indicatif::ProgressFinish::AndClear);
        Self { bar, is_drawn }
    }
}

impl Progress for Bar {
    fn begin(&self, total: u64, unit: &str) {
        let template = format!("{{bar:30}} {{pos}}/{{len}} {unit}, {{eta}} left");
        let style = ProgressStyle::with_template(&template);
        self.bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        self.bar.set_length(total);
        self.bar.reset();
        if self.is_drawn {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
    }

    fn advance(&self) {
        self.bar.inc(1);
    }

    fn end(&self) {
        self.bar.finish_and_clear();
    }

    fn say(&self, line: &str) {
        let _ = self.bar.suspend(|| writeln!(std::io::stderr(), "{line}"));
    }

    fn suspend(&self, print: &mut dyn FnMut()) {
        self.bar.suspend(print);
    }
}
