//! Runs the program that turns a profile into a design's memory files.

use crate::cache::{Cache, FilesRead, digest};
use crate::verilate::locate;
use ruim_bench::Aborted;
use ruim_card::Profile;
use ruim_design::DataFiles;
use std::io::{self, Error};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use std::{fs, thread};

/// The exit status by which the program says that the design cannot hold a card.
const CANNOT_HOLD: i32 = 3;
const TIME_LIMIT: Duration = Duration::from_secs(120);

/// What a cache entry holds: the program's folder, and the reason if it declined.
const FILES: &str = "files";
const REFUSAL: &str = "refusal";

/// The design's `personalise` program has declined a card, for this reason.
#[derive(Debug, thiserror::Error)]
#[error("the design cannot hold this card: {0}")]
pub struct CannotHold(String);

pub(super) struct Personaliser {
    /// The program, and its arguments.
    words: Vec<String>,
    /// The design file's, in which it runs.
    folder: PathBuf,
    /// The files that `words` name.
    pub files: FilesRead,
}

impl Personaliser {
    /// `None` if there are no words.
    pub fn new(words: Vec<String>, folder: &Path) -> Option<Self> {
        let program = program_path(words.first()?, folder);
        let arguments = words[1..].iter().map(|word| folder.join(word));
        let files = [program].into_iter().chain(arguments).filter(|path| path.is_file()).collect();
        Some(Self { files: FilesRead::now(files), words, folder: folder.into() })
    }

    pub fn digest(&self) -> String {
        digest(self.words.iter().chain([&self.files.digest]))
    }

    /// `others`, with the files that the program writes for this card in front of them. One of its
    /// errors is [`CannotHold`].
    pub fn files_for(
        &self,
        profile: &Profile,
        others: &Arc<DataFiles>,
        cache: &Cache,
        interrupt: &AtomicBool,
    ) -> anyhow::Result<Arc<DataFiles>> {
        let text = profile.to_toml();
        let place = self.folder.to_string_lossy();
        let name = format!("card-{}", digest([&self.digest(), &*place, &text]));
        let entry = match cache.entry(&name, |entry| self.make(entry, &text, interrupt)) {
            Err(_) if interrupt.load(Ordering::Relaxed) => {
                return Err(Aborted("The run was interrupted.".into()).into());
            }
            entry => entry?,
        };
        match fs::read(entry.join(REFUSAL)) {
            Ok(reason) => Err(CannotHold(ruim_text::decode(&reason)).into()),
            Err(_) => Ok(others.behind(&entry.join(FILES))?.into()),
        }
    }

    fn make(&self, entry: &Path, profile: &str, interrupt: &AtomicBool) -> io::Result<()> {
        let (files, scratch) = (entry.join(FILES), tempfile::tempdir()?);
        let [card, stdout, stderr] =
            ["profile.toml", "stdout", "stderr"].map(|name| scratch.path().join(name));
        fs::create_dir_all(&files)?;
        fs::write(&card, profile)?;

        let mut command = Command::new(program_path(&self.words[0], &self.folder));
        command.args(&self.words[1..]).args([&card, &files]).current_dir(&self.folder);
        command.stdin(Stdio::null());
        command.stdout(fs::File::create(&stdout)?).stderr(fs::File::create(&stderr)?);
        let ending = run_in_time(&mut command, interrupt);

        let [stdout, stderr] =
            [stdout, stderr].map(|path| ruim_text::decode(&fs::read(path).unwrap_or_default()));
        let fault = match ending {
            Ok(status) if status.code() == Some(CANNOT_HOLD) && !stderr.trim().is_empty() => {
                let reason = stderr.trim().lines().next().unwrap_or_default();
                return fs::write(entry.join(REFUSAL), reason);
            }
            Ok(status) if !status.success() => format!("failed ({status})"),
            Ok(_) if fs::read_dir(&files)?.next().is_some() => return Ok(()),
            Ok(_) => "wrote no file into the folder that its last argument names".into(),
            Err(error) => format!("could not be run: {error}"),
        };
        let message =
            format!("the `personalise` program {} {fault}\n{stdout}{stderr}", self.words[0]);
        Err(Error::other(message.trim_end()))
    }
}

/// A bare name is looked for on the path, and then beside the design file.
fn program_path(name: &str, folder: &Path) -> PathBuf {
    let on_path = (!name.contains('/')).then(|| locate(name.as_ref())).flatten();
    on_path.unwrap_or_else(|| folder.join(name))
}

fn run_in_time(command: &mut Command, interrupt: &AtomicBool) -> io::Result<ExitStatus> {
    let (mut child, started) = (command.spawn()?, Instant::now());
    while started.elapsed() < TIME_LIMIT && !interrupt.load(Ordering::Relaxed) {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        }
        thread::sleep(Duration::from_millis(5));
    }
    child.kill().and_then(|()| child.wait())?;
    Err(Error::other(format!("it had not ended after {} s", TIME_LIMIT.as_secs())))
}
