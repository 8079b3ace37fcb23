//! `ruim slurm`: a job array of shards, and the merge that depends on it.

mod scheduler;

use crate::outputs::keep_apart;
use crate::{Cli, Verdict};
use anyhow::{Context, bail, ensure};
use clap::Parser;
use ruim_report::Output;
use scheduler::Sbatch;
use serde::{Deserialize, Serialize};
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

const PLAN: &str = "plan.json";
const TASK_SCRIPT: &str = "task.sh";
const MERGE_SCRIPT: &str = "merge.sh";
const MERGE_LOG: &str = "merge.log";
/// sbatch's own status cannot tell a failed test from a cancelled job.
const MERGE_STATUS: &str = "merge.status";
/// The highest array index that Slurm takes by default (`MaxArraySize` in slurm.conf).
const HIGHEST_INDEX: u32 = 1000;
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
    /// The arrays submitted last, with commas between them.
    job: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    cluster: Option<String>,
    /// Whether the task script can add an offset to its array index. That of version 0.1 cannot.
    #[serde(default)]
    takes_offset: bool,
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
    let sbatch = Sbatch::new(&plan.sbatch);
    tasks.iter().try_for_each(|task| remove(&folder.join(shard_file(task))))?;
    let (mut arrays, mut cluster) = (Vec::<String>::new(), None);
    let takes_offset = plan.takes_offset;
    let offset = |task: u32| match takes_offset && task > HIGHEST_INDEX {
        true => task - task % HIGHEST_INDEX,
        false => 0,
    };
    for tasks in tasks.chunk_by(|a, b| offset(*a) == offset(*b)) {
        // Throttled arrays take turns, or together they would pass the limit.
        let earlier = if sbatch.throttle.is_some() { &arrays[..] } else { &[] };
        let words = [after(earlier, &cluster), array(tasks, offset(tasks[0]), &sbatch)].concat();
        let job = sbatch.submit(&folder, &words, TASK_SCRIPT)?;
        arrays.push(job.number.clone());
        cluster = job.cluster;
        (plan.job, plan.cluster) = (Some(arrays.join(",")), cluster.clone());
        ruim_text::write_atomically(&folder.join(PLAN), &serde_json::to_vec_pretty(&plan)?)?;
        writeln!(out, "job {} runs shards {} of {}", job.number, ranges(tasks), plan.shards)?;
        out.flush()?;
    }
    let mut merge = vec!["--job-name=ruim-merge".into(), format!("--output={MERGE_LOG}")];
    merge.extend(after(&arrays, &cluster));
    merge.extend(args.wait.then(|| "--wait".into()).into_iter().chain([MERGE_SCRIPT.into()]));
    let job = sbatch.submit(&folder, &merge, MERGE_SCRIPT)?.number;
    writeln!(out, "job {job} merges into {}", args.dir.join("report.{json,xml,html}").display())?;
    out.flush()?;
    if args.wait { outcome(&args.dir, &mut out) } else { Ok(Verdict::Held) }
}

/// The options that run a job where these jobs run, once they have ended.
fn after(jobs: &[String], cluster: &Option<String>) -> Vec<String> {
    // `afterany`, since a shard with a failed test exits with 1 and must still be merged.
    let dependency =
        (!jobs.is_empty()).then(|| format!("--dependency=afterany:{}", jobs.join(":")));
    cluster.iter().map(|name| format!("--clusters={name}")).chain(dependency).collect()
}

/// The words that submit `tasks`, whose array indexes are `offset` less than their numbers.
fn array(tasks: &[u32], offset: u32, sbatch: &Sbatch) -> Vec<String> {
    let indexes = ranges(&tasks.iter().map(|task| task - offset).collect::<Vec<_>>());
    let (log, argument) = match offset / HIGHEST_INDEX {
        0 => ("%a".into(), None),
        thousands => (format!("{thousands}%3a"), Some(format!("+{offset}"))),
    };
    let array = format!("--array={indexes}{}", sbatch.throttle.as_deref().unwrap_or_default());
    let words = ["--job-name=ruim".into(), format!("--output=shard-{log}.log"), array];
    words.into_iter().chain([TASK_SCRIPT.into()]).chain(argument).collect()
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
    let ours = [TASK_SCRIPT, MERGE_SCRIPT, MERGE_LOG, MERGE_STATUS].into_iter();
    let ours = ours.chain(REPORTS.map(|(_, name)| name)).map(String::from);
    for name in ours.chain((1..=shards).map(shard_file)) {
        keep_apart([folder.join(name).as_path()], &[])?;
    }
    fs::create_dir_all(folder).with_context(|| format!("cannot write {}", folder.display()))?;
    let (ruim, here) = (quoted(&std::env::current_exe()?)?, quoted(&std::env::current_dir()?)?);
    let (there, words) = (quoted(folder)?, shlex::try_join(command.iter().map(String::as_str))?);
    // This fails to parse if the user has chosen a number of jobs.
    let jobs =
        parse(command, &["--jobs", "1"]).map_or("", |()| " --jobs \"${SLURM_CPUS_PER_TASK:-1}\"");
    let task = format!(
        "#!/bin/sh\n# Runs one shard. By hand: sh {TASK_SCRIPT} K. In an array, +N is added to the index.\n\
         case $1 in ''|+*) shard=$((SLURM_ARRAY_TASK_ID$1)) ;; *) shard=$1 ;; esac\n\
         cd {here} || exit 2\n\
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
    let plan = Plan {
        format: ruim_results::FORMAT,
        shards,
        sbatch: Vec::new(),
        job: None,
        cluster: None,
        takes_offset: true,
    };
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
    for job in plan.job.iter().flat_map(|jobs| jobs.split(',')) {
        let has_ended = scheduler::has_ended(job, plan.cluster.as_deref())?;
        ensure!(has_ended, "job {job} has not ended: wait for it, or `scancel {job}`");
    }
    let wanted = |task: &u32| match named {
        [] => !ruim_report::merge::is_complete(&folder.join(shard_file(task))),
        _ => named.contains(task),
    };
    let tasks = shards.filter(wanted).collect();
    Ok((plan, tasks))
}

/// `1-3,7`, from sorted numbers.
fn ranges(tasks: &[u32]) -> String {
    let runs = tasks.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    runs.collect::<Vec<_>>().join(",")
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
