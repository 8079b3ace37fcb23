//! The page's script. Its modules become one by losing their `import` lines and the word `export`,
//! so building needs no bundler. Each import is one line, and no two modules share a top-level name.

macro_rules! modules {
    ($($name:literal)*) => {
        [$(include_str!(concat!("../../page/src/", $name, ".js"))),*]
    };
}

/// Each module comes after those that it imports.
const MODULES: &[&str] = &modules![
    "records" "dom" "format" "address" "list" "query" "search" "parts" "plots"
    "timeline/trace" "timeline/painter" "timeline/wire" "timeline/picture" "timeline/cursors"
    "timeline/timeline" "items" "conversation" "run" "capture" "coverage" "main"
];

pub fn lines() -> impl Iterator<Item = &'static str> {
    let lines = MODULES.iter().flat_map(|module| module.lines());
    lines.filter(|line| !line.starts_with("import ")).map(|line| line.trim_start_matches("export "))
}
