//! The manual and `--help` tell the truth: their commands run, and their links lead somewhere.
//!
//! A page's `sh` blocks run in order in one shell, in an empty folder. A block whose fence has
//! `title=NAME` is saved there under that name. Commands in `console` blocks cannot run here, so
//! only their options and make targets are looked up. `RUIM_PAGE` picks the pages to run by name.

use crate::support::{Scratch, outcome, repository};
use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

static PAGES: LazyLock<Vec<Page>> = LazyLock::new(|| {
    let paths = ["", "docs"].into_iter().flat_map(|folder| files(&repository(folder), "md"));
    paths.map(|path| Page::read(&path)).collect()
});

/// Each command's `--help`, by its words: `ruim card read`.
static HELP: LazyLock<BTreeMap<String, String>> = LazyLock::new(|| {
    let (scratch, mut waiting, mut texts) = (Scratch::new(), vec!["ruim".to_owned()], vec![]);
    while let Some(command) = waiting.pop() {
        let words: Vec<_> = command.split(' ').skip(1).chain(["--help"]).collect();
        let text = scratch.ruim(&words).exits(0).stdout;
        let listed = text.lines().skip_while(|line| *line != "Commands:").skip(1);
        let names = listed.map_while(|line| line.strip_prefix("  ")?.split(' ').next());
        let names = names.filter(|name| !["", "help"].contains(name));
        waiting.extend(names.map(|name| format!("{command} {name}")));
        texts.push((command, text));
    }
    texts.into_iter().collect()
});

struct Block {
    line: usize,
    fence: String,
    text: String,
}

#[derive(Default)]
struct Page {
    path: PathBuf,
    blocks: Vec<Block>,
    links: Vec<String>,
    anchors: Vec<String>,
}

impl Page {
    fn read(path: &Path) -> Self {
        let source = std::fs::read_to_string(path).unwrap();
        let (mut page, mut text) = (Self { path: path.into(), ..Self::default() }, String::new());
        let mut fence = String::new();
        for (event, span) in Parser::new_ext(&source, Options::ENABLE_TABLES).into_offset_iter() {
            match event {
                Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(words))) => {
                    (fence, text) = (words.into_string(), String::new());
                }
                Event::Start(Tag::Heading { .. }) => text.clear(),
                Event::Text(more) | Event::Code(more) => text += &more,
                Event::End(TagEnd::CodeBlock) => page.blocks.push(Block {
                    line: source[..span.start].matches('\n').count() + 1,
                    fence: std::mem::take(&mut fence),
                    text: text.clone(),
                }),
                Event::End(TagEnd::Heading(_)) => page.anchors.push(anchor(&text)),
                Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                    page.links.push(dest_url.into_string());
                }
                _ => {}
            }
        }
        page
    }

    /// Gives the number of `sh` blocks, or what the first one to fail printed.
    fn run(&self) -> Result<usize, String> {
        let (scratch, mut script, mut count) = (Scratch::new(), "cd here\n".to_owned(), 0);
        std::fs::create_dir(scratch.path("here")).unwrap();
        for Block { line, fence, text } in &self.blocks {
            if let Some(name) = fence.split(' ').find_map(|word| word.strip_prefix("title=")) {
                scratch.write(&line.to_string(), text);
                script += &format!("install -D -m 644 \"$BLOCKS/{line}\" {name}\n");
            } else if fence == "sh" {
                // `-e` overlooks a failure before `&&`, so the block's own status is asked for too.
                script += &format!("echo '@block at line {line}'\n{text}test $? = 0\n");
                count += 1;
            }
        }
        let binaries = Path::new(env!("CARGO_BIN_EXE_ruim")).parent().unwrap().display();
        let path = format!("{binaries}:{}", std::env::var("PATH").unwrap());
        let mut shell = scratch.program("timeout");
        shell.args(["900", "bash", "-ec", &format!("exec 2>&1\n{script}")]);
        let ran = outcome(shell.env("PATH", path).env("BLOCKS", scratch.path("")));
        let last = ran.stdout.rsplit("@block").next().unwrap();
        match ran.status {
            0 => Ok(count),
            status => Err(format!("{}: status {status} in the block{last}", self.path.display())),
        }
    }

    fn leads_somewhere(&self, link: &str) -> bool {
        let (file, fragment) = link.split_once('#').unwrap_or((link, ""));
        let path = if file.is_empty() { self.path.clone() } else { self.path.with_file_name(file) };
        let has_anchor = || Self::read(&path).anchors.iter().any(|anchor| anchor == fragment);
        path.exists() && (fragment.is_empty() || !file_is(&path, "md") || has_anchor())
    }
}

fn file_is(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own == extension)
}

fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    entries.filter(|path| file_is(path, extension)).collect()
}

/// A heading's fragment, as GitHub and GitLab make it.
fn anchor(heading: &str) -> String {
    let kept = heading.replace(|c: char| !c.is_alphanumeric() && !" -_".contains(c), "");
    kept.to_lowercase().replace(' ', "-")
}

/// The words of a command line that name a subcommand, option or make target that does not exist.
fn unknown_words(line: &str) -> Vec<&str> {
    let is_end = |word: &&str| ["|", "||", "&", "&&", ">", "#", "--"].contains(word);
    let mut words = line.split_whitespace().take_while(|word| !is_end(word)).peekable();
    match words.next() {
        Some("ruim") => {
            let mut command = "ruim".to_owned();
            while let Some(word) = words.next_if(|w| HELP.contains_key(&format!("{command} {w}"))) {
                command = format!("{command} {word}");
            }
            let known: Vec<_> = HELP[&command].split([' ', '\n', ',', '=', '[']).collect();
            let options = words.filter(|word| word.starts_with("--") || command == "ruim");
            options.filter(|word| !known.contains(&word.split('=').next().unwrap())).collect()
        }
        Some("make") => {
            let makefiles = [files(&repository("mk"), "mk"), vec![repository("Makefile")]].concat();
            let rules: String =
                makefiles.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect();
            let targets = words.take_while(|word| !word.contains('='));
            targets.filter(|w| !w.starts_with('-') && !rules.contains(&format!("\n{w}:"))).collect()
        }
        _ => Vec::new(),
    }
}

#[track_caller]
fn assert_none(faults: impl IntoIterator<Item = String>) {
    let faults: Vec<_> = faults.into_iter().collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_commands_of_each_page_run() {
    let wanted = std::env::var("RUIM_PAGE").unwrap_or_default();
    let is_wanted = |page: &&Page| page.path.to_string_lossy().contains(&wanted);
    let runs: Vec<_> = PAGES.par_iter().with_max_len(1).filter(is_wanted).map(Page::run).collect();
    assert_none(runs.iter().filter_map(|run| run.clone().err()));
    assert!(runs.iter().flatten().sum::<usize>() > 0, "no block ran");
}

#[test]
fn the_commands_that_cannot_run_here_exist() {
    for page in PAGES.iter() {
        for block in page.blocks.iter().filter(|block| block.fence == "console") {
            let joined = block.text.replace("\\\n", " ");
            let commands = joined.lines().filter_map(|line| line.strip_prefix("$ "));
            let place = format!("{}:{}", page.path.display(), block.line);
            assert_none(commands.flat_map(unknown_words).map(|word| format!("{place}: {word}")));
        }
    }
}

#[test]
fn relative_links_resolve() {
    assert_none(PAGES.iter().flat_map(|page| {
        let dead = page.links.iter().filter(|to| !to.contains(':') && !page.leads_somewhere(to));
        dead.map(|link| format!("{}: {link}", page.path.display()))
    }));
}

#[test]
fn each_commands_help_shows_an_example() {
    assert!(HELP.contains_key("ruim card read"));
    assert_none(HELP.iter().filter_map(|(command, help)| {
        let examples = help.split_once("\nExample").unwrap_or_default().1.replace("\\\n", " ");
        let unknown: Vec<_> = examples.lines().flat_map(unknown_words).collect();
        let sound = examples.contains(command) && unknown.is_empty();
        (!sound).then(|| format!("{command}: no example, or one with unknown words {unknown:?}"))
    }));
}

#[test]
fn a_wrong_page_is_caught() {
    let scratch = Scratch::new();
    let text =
        "# A `b`, c\n```text title=d/e\nf\n```\n```sh\ncd d\n```\n```sh\ngrep g e && :\n```\n";
    let page = Page::read(&scratch.write("page.md", text).path("page.md"));
    assert!(page.run().unwrap_err().ends_with("status 1 in the block at line 8\n"));
    let links = ["#a-b-c", "page.md", "page.md#a", "other.md"];
    assert_eq!(links.map(|link| page.leads_somewhere(link)), [true, true, false, false]);
    let lines = ["ruim run a --jobs=1 --job 2", "ruim walk", "make test tests"];
    assert_eq!(lines.map(unknown_words), [["--job"], ["walk"], ["tests"]]);
}
