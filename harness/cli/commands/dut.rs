//! `ruim dut`.

use crate::{Verdict, answer};
use anyhow::{Context, bail, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use ruim::cache::{Cache, Sources};
use ruim::design;
use ruim_design::{Draft, Inputs, Kind, verilog};
use ruim_report::Output;
use std::io::Write;
use std::path::{Component, Path, PathBuf};

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    ruim dut my_card.v -o my_card.toml\n  \
    ruim dut rtl/*.sv --top my_uart -I include -D SIM -o my_uart.toml\n  \
    ruim run --dut my_uart.toml")]
pub struct Args {
    /// Verilog or SystemVerilog sources, packages first
    #[arg(value_name = "FILE", required = true)]
    sources: Vec<PathBuf>,
    /// The top module [default: the one that no other instantiates]
    #[arg(long, value_name = "NAME")]
    top: Option<String>,
    /// What the design is [default: what its ports suggest]
    #[arg(long, value_parser = PossibleValuesParser::new(Kind::ALL.map(Kind::name)).try_map(|name| Kind::named(&name).ok_or("unknown kind")))]
    kind: Option<Kind>,
    /// A folder of included files
    #[arg(short = 'I', long = "include", value_name = "DIR")]
    include_dirs: Vec<PathBuf>,
    /// A macro to define
    #[arg(short = 'D', long = "define", value_name = "NAME[=VALUE]")]
    defines: Vec<String>,
    /// The design file to write, which must be new
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
}

pub fn run(args: Args) -> anyhow::Result<Verdict> {
    let output = Some(args.output.as_path()).filter(|path| *path != Path::new("-"));
    let parent = output.and_then(Path::parent).filter(|parent| *parent != Path::new(""));
    let folder = resolved(parent.unwrap_or(Path::new(".")))?;
    ensure!(folder.is_dir(), "cannot write {}: it is in no folder", args.output.display());
    let all_resolved = |paths: &[PathBuf]| {
        paths.iter().map(|path| resolved(path)).collect::<anyhow::Result<Vec<_>>>()
    };
    let (files, include_dirs) = (all_resolved(&args.sources)?, all_resolved(&args.include_dirs)?);
    for (file, given) in files.iter().zip(&args.sources) {
        ensure!(file.is_file(), "{} is not a file; name the sources in it", given.display());
    }

    let defines = args
        .defines
        .iter()
        .map(|define| format!("-D{define}{}", if define.contains('=') { "" } else { "=1" }).into());
    let inputs = Inputs::new(folder.clone(), include_dirs.clone(), defines.collect(), &files);
    let (cache, mut sources) = (Cache::open()?, design::sources_of(&inputs));
    let top = top(&cache, &sources, args.top)?;
    let (_, found) =
        design::elaborate(&cache, &mut sources, &["--top-module".into(), (&top).into()])?;

    let spelled =
        |paths: &[PathBuf]| paths.iter().map(|path| relative(path, &folder)).collect::<Vec<_>>();
    let draft = Draft {
        kind: args.kind,
        top: &top,
        sources: &spelled(&files),
        include_dirs: &spelled(&include_dirs),
        defines: &args.defines,
        ports: &found.ports,
    };
    match output {
        None => answer::write(Output::stdout(), draft.to_string().as_bytes())?,
        Some(path) => std::fs::File::create_new(path)
            .and_then(|mut file| file.write_all(draft.to_string().as_bytes()))
            .with_context(|| format!("cannot write {}", path.display()))?,
    }
    let unknown = draft.unknown_roles();
    if !unknown.is_empty() {
        writeln!(
            std::io::stderr(),
            "warning: no port looks like {}; fill in [ports]",
            unknown.join(", ")
        )?;
    }
    Ok(Verdict::Held)
}

fn top(cache: &Cache, sources: &Sources, named: Option<String>) -> anyhow::Result<String> {
    if let Some(top) = named {
        return Ok(top);
    }
    match verilog::tops(&cache.text(sources)?)[..] {
        [top] => Ok(top.into()),
        [] => bail!("the sources have no module that could be the top"),
        ref several => bail!("choose the top with --top: it could be {}", several.join(" or ")),
    }
}

fn resolved(path: &Path) -> anyhow::Result<PathBuf> {
    path.canonicalize().with_context(|| format!("cannot find {}", path.display()))
}

/// The way from `folder` to `path`, unless the two share nothing but the root.
fn relative(path: &Path, folder: &Path) -> String {
    let shared = path.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    let way: PathBuf = up.chain(path.components().skip(shared)).collect();
    match shared {
        ..=1 => path.display().to_string(),
        _ if way.as_os_str().is_empty() => ".".into(),
        _ => way.display().to_string(),
    }
}
