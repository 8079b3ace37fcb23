//! `ruim slurm`: a job array of shards, and the merge that depends on it.

use crate::{Cli, Verdict};
use anyhow::{Context, bail, ensure};
use clap::Parser;
use ruim_report::Output;
use serde::{Deserialize, Serialize};
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const PLAN: &str = "plan.json";
const TASK_SCRIPT: &str = "task.sh";
const MERGE_SCRIPT: &str = "merge.sh";
const MERGE_LOG: &str = "merge.log";
/// sbatch's own status cannot tell a failed test from a cancelled job.
const MERGE_STATUS: &str = "merge.status";
const REPORTS: [(&str, &str); 3] =
    [("--json", "report.json"), ("--junit", "report.xml"), ("--html", "report.html")];

#[derive(clap::Args)]
#[command(after_help = "Example:\n  \
    ruim slurm --shards 64 --dir nightly --sbatch=--time=30 -- random --count 100000 --seed 7\n  \
    ruim slurm --dir nightly --retry --wait")]
pub struct Args {
    /// How many tasks share the tests
    #[arg(long, value_name = "N", required_unless_present = "retry",
          value_parser = clap::value_parser!(u32).range(1..=10_000))]
    shards: Option<u32>,
    /// A new folder, seen by every node, for the scripts, logs, shards and reports
    #[arg(long, value_name = "DIR", default_value = "ruim-slurm")]
    dir: PathBuf,
    /// Run again only the lost or incomplete shards in DIR, or those numbered, then merge
    #[arg(long, value_name = "K", num_args = 0.., value_delimiter = ',',
          conflicts_with_all = ["shards", "command"])]
    retry: Option<Vec<u32>>,
    /// An option for sbatch, such as --sbatch=--partition=short; may be repeated.
    /// A retry without any keeps those of the last submission
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true)]
    sbatch: Vec<String>,
    /// Wait for the merge, print its result and exit with its status
    #[arg(long)]
    wait: bool,
    /// `run`, `random` or `coverage`, with its options
    #[arg(last = true, required_unless_present = "retry")]
    command: Vec<String>,
}

/// What a retry needs to know.
#[derive(Serialize, Deserialize)]
struct Plan {
    format: u32,
    shards: u32,
    sbatch: Vec<String>,
    /// The array submitted last.
    job: Option<String>,
}

pub fn run(args: Args) -> anyhow::Result<Verdict> {
    let folder = std::path::absolute(&args.dir)?;
    let (mut plan, tasks) = match (&args.retry, args.shards) {
        (Some(named), _) => resume(&folder, named)?,
        (None, shards) => prepare(&folder, shards.unwrap_or(1), &args.command)?,
    };
    if !args.sbatch.is_empty() {
        plan.sbatch = args.sbatch;
    }
    for stale in REPORTS.map(|(_, name)| name).into_iter().chain([MERGE_STATUS]) {
        remove(&folder.join(stale))?;
    }

    let mut out = Output::stdout();
    let mut merge = vec!["--job-name=ruim-merge".into(), format!("--output={MERGE_LOG}")];
    if !tasks.is_empty() {
        tasks.iter().try_for_each(|task| remove(&folder.join(shard_file(task))))?;
        let array = format!("--array={}", ranges(&tasks));
        let options = ["--job-name=ruim".into(), "--output=shard-%a.log".into(), array];
        let job = submit(&folder, &plan, &options, TASK_SCRIPT)?;
        plan.job = Some(job.clone());
        ruim_text::write_atomically(&folder.join(PLAN), &serde_json::to_vec_pretty(&plan)?)?;
        writeln!(out, "job {job} runs shards {} of {}", ranges(&tasks), plan.shards)?;
        out.flush()?;
        // `afterany`, since a shard with a failed test exits with 1 and must still be merged.
        merge.push(format!("--dependency=afterany:{job}"));
    }
    merge.extend(args.wait.then(|| "--wait".into()));
    let job = submit(&folder, &plan, &merge, MERGE_SCRIPT)?;
    writeln!(out, "job {job} merges into {}", args.dir.join("report.{json,xml,html}").display())?;
    out.flush()?;
    if args.wait { outcome(&args.dir, &mut out) } else { Ok(Verdict::Held) }
}

fn shard_file(task: impl std::fmt::Display) -> String {
    format!("shard-{task}.json")
}

fn remove(path: &Path) -> anyhow::Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => Ok(()),
        outcome => outcome.with_context(|| format!("cannot remove {}", path.display())),
    }
}

/// Checks the command and writes the scripts.
fn prepare(folder: &Path, shards: u32, command: &[String]) -> anyhow::Result<(Plan, Vec<u32>)> {
    check(command)?;
    ensure!(
        !folder.join(PLAN).exists(),
        "{} already holds a campaign: choose another --dir, or finish it with --retry",
        folder.display()
    );
    fs::create_dir_all(folder).with_context(|| format!("cannot write {}", folder.display()))?;
    let (ruim, here) = (quoted(&std::env::current_exe()?)?, quoted(&std::env::current_dir()?)?);
    let (there, words) = (quoted(folder)?, shlex::try_join(command.iter().map(String::as_str))?);
    // This fails to parse if the user has chosen a number of jobs.
    let jobs =
        parse(command, &["--jobs", "1"]).map_or("", |()| " --jobs \"${SLURM_CPUS_PER_TASK:-1}\"");
    let task = format!(
        "#!/bin/sh\n# Runs one shard. By hand: sh {TASK_SCRIPT} K\n\
         shard=${{1:-$SLURM_ARRAY_TASK_ID}}\ncd {here} || exit 2\n\
         exec {ruim} {words}{jobs} --shard \"$shard/{shards}\" --json {there}/\"{}\"\n",
        shard_file("$shard")
    );
    let reports = REPORTS.map(|(option, name)| format!("{option} {name}")).join(" ");
    let merge = format!(
        "#!/bin/sh\n# Joins the shards, and names any that is missing.\ncd {there} || exit 2\n\
         {ruim} merge {} {reports}\nstatus=$?\necho $status >{MERGE_STATUS}\nexit $status\n",
        shard_file("*")
    );
    ruim_text::write_atomically(&folder.join(TASK_SCRIPT), task.as_bytes())?;
    ruim_text::write_atomically(&folder.join(MERGE_SCRIPT), merge.as_bytes())?;
    let plan = Plan { format: ruim_results::FORMAT, shards, sbatch: Vec::new(), job: None };
    Ok((plan, (1..=shards).collect()))
}

fn quoted(path: &Path) -> anyhow::Result<String> {
    let text = path.to_str().with_context(|| format!("{} is not UTF-8", path.display()))?;
    Ok(shlex::try_quote(text)?.into())
}

/// A slip of the keyboard should not cost a wait in the queue.
fn check(command: &[String]) -> anyhow::Result<()> {
    let shardable = |name: &String| ["run", "random", "coverage"].contains(&name.as_str());
    ensure!(
        command.first().is_some_and(shardable),
        "expected `run`, `random` or `coverage` after --"
    );
    for word in command {
        let option = word.split('=').next().unwrap_or_default();
        let ours = [
            "--shard",
            "--json",
            "--junit",
            "--html",
            "--pcap",
            "--lcov",
            "--annotate",
            "--require",
        ];
        ensure!(
            !ours.contains(&option),
            "leave out {option}: shards and reports go to --dir, for `ruim merge`"
        );
    }
    parse(command, &["--shard", "1/1"])
}

fn parse(command: &[String], more: &[&str]) -> anyhow::Result<()> {
    let words = ["ruim"].into_iter().chain(command.iter().map(String::as_str));
    let Err(error) = Cli::try_parse_from(words.chain(more.iter().copied())) else { return Ok(()) };
    bail!("after --: {}", error.to_string().trim_start_matches("error: ").trim_end())
}

/// The plan of an earlier submission, and the shards to run again.
fn resume(folder: &Path, named: &[u32]) -> anyhow::Result<(Plan, Vec<u32>)> {
    let path = folder.join(PLAN);
    let text = ruim_text::read_text(&path).context("there is no campaign to retry")?;
    let plan: Plan = serde_json::from_str(&text).with_context(|| path.display().to_string())?;
    ensure!(
        plan.format == ruim_results::FORMAT,
        "{}: unknown format {}",
        path.display(),
        plan.format
    );
    let shards = 1..=plan.shards;
    if let Some(stray) = named.iter().find(|task| !shards.contains(task)) {
        bail!("there is no shard {stray} of {}", plan.shards);
    }
    if let Some(job) = plan.job.as_deref().filter(|job| is_queued(job)) {
        bail!("job {job} has not ended: wait for it, or `scancel {job}`");
    }
    let wanted = |task: &u32| match named {
        [] => !ruim_report::merge::is_complete(&folder.join(shard_file(task))),
        _ => named.contains(task),
    };
    let tasks = shards.filter(wanted).collect();
    Ok((plan, tasks))
}

/// squeue fails for a job that Slurm has forgotten, which has ended too.
fn is_queued(job: &str) -> bool {
    let listing = Command::new("squeue").args(["--noheader", "--jobs", job]).output();
    listing.is_ok_and(|listing| !listing.stdout.trim_ascii().is_empty())
}

/// `1-3,7`, from sorted numbers.
fn ranges(tasks: &[u32]) -> String {
    let runs = tasks.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    runs.collect::<Vec<_>>().join(",")
}

/// Returns the job's number.
fn submit(folder: &Path, plan: &Plan, options: &[String], script: &str) -> anyhow::Result<String> {
    let mut sbatch = Command::new("sbatch");
    sbatch.current_dir(folder).args(&plan.sbatch).arg("--parsable").args(options).arg(script);
    let answer = sbatch.stderr(Stdio::inherit()).output().context("cannot run Slurm's sbatch")?;
    let answer = String::from_utf8_lossy(&answer.stdout);
    // The last line is the number, then perhaps `;cluster`.
    let job = answer.lines().last().and_then(|line| line.split(';').next()?.trim().parse().ok());
    job.map(|job: u64| job.to_string()).with_context(|| format!("sbatch did not accept {script}"))
}

fn outcome(folder: &Path, out: &mut Output) -> anyhow::Result<Verdict> {
    let read = |name| ruim_text::read_text(&folder.join(name)).unwrap_or_default();
    let (log, status) = (read(MERGE_LOG), read(MERGE_STATUS));
    if let status @ ("0" | "1") = status.trim() {
        out.write_all(log.as_bytes()).and_then(|()| out.flush())?;
        return Ok(Verdict::held_if(status == "0"));
    }
    let cause = log.lines().last().unwrap_or("it did not run").trim_start_matches("error: ");
    let folder = quoted(folder)?;
    bail!(
        "the merge failed: {cause}\nThe logs are in {folder}. To go on: ruim slurm --dir {folder} --retry"
    )
}

#[test]
fn neighbouring_tasks_become_ranges() {
    assert_eq!(ranges(&[1, 2, 3, 7, 9, 10]), "1-3,7,9-10");
}
