//! Slurm's own commands, sbatch and squeue.

use anyhow::{Context, bail};
use std::path::Path;
use std::process::{Command, Stdio};

/// sbatch takes this for `--array`.
const ARRAY_VARIABLE: &str = "SBATCH_ARRAY_INX";

/// A job that Slurm has accepted.
pub struct Job {
    pub number: String,
    /// Where `--clusters` sent it.
    pub cluster: Option<String>,
}

/// The user's options for sbatch, without those that would undo ours.
#[derive(Debug, Default, PartialEq)]
pub struct Sbatch {
    options: Vec<String>,
    /// The `%N` of the user's `--array`: the most tasks that may run at once.
    pub throttle: Option<String>,
}

impl Sbatch {
    pub fn new(given: &[String]) -> Self {
        let (mut options, mut array) = (Vec::new(), std::env::var(ARRAY_VARIABLE).ok());
        let mut given = given.iter();
        while let Some(option) = given.next() {
            let (name, value) = option.split_once(['=', ' ']).unwrap_or((option, ""));
            // A long option may be cut short.
            let is = |long: &str| name.len() >= 4 && long.starts_with(name);
            if option == "-a" || (is("--array") && value.is_empty()) {
                array = given.next().cloned();
            } else if name.starts_with("-a") || is("--array") {
                array = Some(option.clone());
            } else if option != "-Q" && !is("--quiet") {
                // `--quiet` would hide the job's number.
                options.push(option.clone());
            }
        }
        let throttle = array.and_then(|array| Some(array[array.find('%')?..].trim().into()));
        Self { options, throttle }
    }

    /// `words` are our own options, then the script and its arguments.
    pub fn submit(&self, folder: &Path, words: &[String], what: &str) -> anyhow::Result<Job> {
        let mut sbatch = Command::new("sbatch");
        sbatch.current_dir(folder).env_remove(ARRAY_VARIABLE).stderr(Stdio::inherit());
        sbatch.args(&self.options).arg("--parsable").args(words);
        let answer = sbatch.output().context("cannot run Slurm's sbatch")?;
        // The last line is the number, then perhaps `;cluster`.
        let text = String::from_utf8_lossy(&answer.stdout);
        let mut parts = text.lines().last().unwrap_or_default().split(';').map(str::trim);
        match parts.next().filter(|number| number.parse::<u64>().is_ok()) {
            Some(number) => {
                Ok(Job { number: number.into(), cluster: parts.next().map(Into::into) })
            }
            None if answer.status.success() => {
                bail!("sbatch gave no job number for {what}; see with squeue whether it is running")
            }
            None => bail!("sbatch did not accept {what}"),
        }
    }
}

/// An error unless Slurm says for sure.
pub fn has_ended(job: &str, cluster: Option<&str>) -> anyhow::Result<bool> {
    let unknown = || format!("cannot tell whether job {job} has ended, so nothing was submitted");
    let mut squeue = Command::new("squeue");
    squeue
        .args(["--noheader", "--jobs", job])
        .args(cluster.map(|name| format!("--clusters={name}")));
    let listing = squeue.output().context("cannot run Slurm's squeue").with_context(unknown)?;
    let [jobs, errors] =
        [&listing.stdout, &listing.stderr].map(|text| String::from_utf8_lossy(text));
    if listing.status.success() {
        return Ok(jobs.lines().all(|line| line.trim().is_empty() || line.starts_with("CLUSTER:")));
    }
    // squeue has one status for every failure. This one is for a job that Slurm has forgotten.
    if errors.contains("Invalid job id") {
        return Ok(true);
    }
    bail!("{}: squeue failed: {}", unknown(), errors.trim())
}

#[test]
fn an_array_option_leaves_only_its_throttle_however_it_is_spelt() {
    let spellings: [&[&str]; 5] =
        [&["--array=1-64%8"], &["--array", "1-64%8"], &["-a1-64%8"], &["-a", "%8"], &["--arr=1%8"]];
    for array in spellings {
        let given = [&["--quiet", "--account=a"], array, &["-Q", "--qos=q"]].concat();
        let sbatch = Sbatch::new(&given.into_iter().map(String::from).collect::<Vec<_>>());
        assert_eq!(sbatch.options, ["--account=a", "--qos=q"]);
        assert_eq!(sbatch.throttle.as_deref(), Some("%8"));
    }
}
