//! Runs the binary as a user would.

use std::path::{Path, PathBuf};
use std::process::Command;

pub struct Outcome {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "stdout:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).expect("standard output is JSON")
    }
}

/// An empty folder in which `ruim` runs.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// A program set to run here, sharing one cache of built designs with the other tests.
    pub fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.0);
        command.env("RUIM_CACHE", Path::new(env!("CARGO_TARGET_TMPDIR")).join("designs"));
        command
    }

    pub fn command(&self) -> Command {
        self.program(env!("CARGO_BIN_EXE_ruim"))
    }

    pub fn ruim(&self, args: &[&str]) -> Outcome {
        outcome(self.command().args(args))
    }
}

pub fn outcome(command: &mut Command) -> Outcome {
    let output = command.output().unwrap();
    Outcome {
        status: output.status.code().expect("no signal ended the program"),
        stdout: String::from_utf8_lossy(&output.stdout).into(),
        stderr: String::from_utf8_lossy(&output.stderr).into(),
    }
}

/// A path in the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A path among the outside data. With no folder named, says that the test is skipped; a folder
/// that lacks the path fails the test.
#[track_caller]
pub fn outside_data(path: &str) -> Option<PathBuf> {
    let Some(folder) = std::env::var_os("RUIM_OUTSIDE_DATA") else {
        // Written past the test harness's capture, so that the skip is seen.
        let note = format!("skipped: {path} needs RUIM_OUTSIDE_DATA\n");
        std::io::Write::write_all(&mut std::io::stderr(), note.as_bytes()).unwrap();
        return None;
    };
    let path = Path::new(&folder).join(path);
    assert!(path.exists(), "RUIM_OUTSIDE_DATA is set, but {} is missing", path.display());
    Some(path)
}

/// A running program, killed when this is dropped.
pub struct Background(std::process::Child);

impl Background {
    pub fn start(command: &mut Command) -> Self {
        let quiet = std::process::Stdio::null;
        Self(command.stdin(quiet()).stdout(quiet()).stderr(quiet()).spawn().unwrap())
    }

    pub fn id(&self) -> u32 {
        self.0.id()
    }

    pub fn signal(&self, name: &str) {
        outcome(Command::new("sh").args(["-c", &format!("kill -{name} {}", self.id())])).exits(0);
    }

    /// Sends SIGTERM, and returns the program's status.
    pub fn terminate(self) -> Option<i32> {
        self.signal("TERM");
        self.wait()
    }

    pub fn wait(mut self) -> Option<i32> {
        eventually("the program ends", || self.0.try_wait().unwrap().is_some());
        self.0.wait().unwrap().code()
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

/// Waits up to a minute for something to come true.
#[track_caller]
pub fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let started = std::time::Instant::now();
    while !holds() {
        assert!(started.elapsed().as_secs() < 60, "timed out waiting until {what}");
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
}
