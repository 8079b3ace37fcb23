//! What an output may replace. Every command asks here before it writes a file.

use anyhow::{Context, bail, ensure};
use ruim_bench::VectorFile;
use ruim_card::{Edition, Profile};
use std::fs::{self, File};
use std::io::Read;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

/// So much of a file tells what kind it is.
const HEAD_BYTES: u64 = 1 << 20;

/// Refuses two outputs in one place, and one that would replace an input or a user's own work.
/// What was read through `ruim_text` counts as an input without being named in `inputs`.
pub fn keep_apart<'a>(
    outputs: impl IntoIterator<Item = &'a Path>,
    inputs: &[PathBuf],
) -> anyhow::Result<()> {
    keep_apart_renewing(outputs, inputs, None)
}

/// As [`keep_apart`], where the command may replace `renewed` although it is a user's kind of file.
pub fn keep_apart_renewing<'a>(
    outputs: impl IntoIterator<Item = &'a Path>,
    inputs: &[PathBuf],
    renewed: Option<&Path>,
) -> anyhow::Result<()> {
    let mut taken: Vec<&Path> = Vec::new();
    for output in outputs.into_iter().filter(|path| *path != Path::new("/dev/null")) {
        let name = output.display();
        let is_taken = taken.iter().any(|other| is_same(other, output));
        ensure!(!is_taken, "two reports cannot both go to `{name}`");
        taken.push(output);
        let Some(head) = head(output) else { continue };
        ensure!(!is_input(output, inputs), "{name} is an input, and a report would overwrite it");
        if let Some(kind) = users_kind(output, &head).filter(|_| renewed != Some(output)) {
            bail!("{name} is {kind}, and a report would overwrite it; choose another name");
        }
    }
    Ok(())
}

/// Empties each output that holds an earlier report, and returns those. A job that then stops early
/// leaves no old verdict to be taken for its own. Any other file may yet turn out to be an input.
pub fn withdraw<'a>(
    outputs: impl IntoIterator<Item = &'a Path>,
    inputs: &[PathBuf],
) -> anyhow::Result<Vec<&'a Path>> {
    let is_stale = |path: &&Path| head(path).is_some_and(|head| is_report(&head));
    let stale: Vec<_> =
        outputs.into_iter().filter(is_stale).filter(|path| !is_input(path, inputs)).collect();
    for path in &stale {
        File::create(path).with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(stale)
}

/// Whether the file begins with this text.
pub fn begins_with(path: &Path, text: &str) -> bool {
    head(path).is_some_and(|head| head.starts_with(text.as_bytes()))
}

fn is_input(path: &Path, inputs: &[PathBuf]) -> bool {
    ruim_text::was_read(path) || inputs.iter().any(|input| is_same(input, path))
}

fn is_same(one: &Path, other: &Path) -> bool {
    // A file that is still to be made has a folder, which may be reached through a link.
    let resolved = |path: &Path| {
        let path = std::path::absolute(path).ok()?;
        Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
    };
    match (fs::metadata(one), fs::metadata(other)) {
        (Ok(a), Ok(b)) if a.is_file() => (a.dev(), a.ino()) == (b.dev(), b.ino()),
        _ => one == other || resolved(one).is_some_and(|one| Some(one) == resolved(other)),
    }
}

/// The first bytes of a regular file. It is not read through `ruim_text`, since it is no input.
fn head(path: &Path) -> Option<Vec<u8>> {
    if ruim_report::Output::is_stdout(path) || !path.is_file() {
        return None;
    }
    let mut head = Vec::new();
    let _ = File::open(path).and_then(|file| file.take(HEAD_BYTES).read_to_end(&mut head));
    Some(head)
}

fn is_report(head: &[u8]) -> bool {
    const JUNIT: &str = r#"<?xmlversion="1.0"encoding="UTF-8"?><testsuitesname="ruim""#;
    const PCAP: [&[u8]; 2] = [b"\xD4\xC3\xB2\xA1", b"\x4D\x3C\xB2\xA1"];
    let start = String::from_utf8_lossy(&head[..head.len().min(1024)]);
    let start: String = start.split_whitespace().collect();
    [r#"{"format":1,"#, r#"{"groups":["#, JUNIT, "TN:SF:"]
        .iter()
        .any(|ours| start.starts_with(ours))
        || (start.starts_with("<!doctypehtml>") && start.contains("<title>ruim</title>"))
        || PCAP.iter().any(|magic| head.starts_with(magic))
}

/// What the file is, if it is of a kind that users write for `ruim`.
fn users_kind(path: &Path, head: &[u8]) -> Option<&'static str> {
    if head.is_empty() || is_report(head) {
        return None;
    }
    if head.starts_with(b"\x89RUIM") {
        return Some("a card image");
    }
    let text = ruim_text::decode(head);
    let is_toml = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
        || text.parse::<toml::Table>().is_ok_and(|table| !table.is_empty());
    let has_a_test = || {
        let file = VectorFile::new(path.display().to_string(), &text);
        file.tests(&Profile::built_in(Edition::Omh)).next().is_some_and(|test| test.is_ok())
    };
    if is_toml {
        Some("a profile or a design file")
    } else {
        (ruim_campaign::has_vector_extension(path) || has_a_test()).then_some("a vector file")
    }
}
