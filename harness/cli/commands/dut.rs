//! `ruim dut`.

use crate::{Verdict, answer};
use anyhow::{Context, bail, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use ruim::cache::{Cache, Sources};
use ruim::design::{self, Vhdl};
use ruim_design::{DesignDraft, DesignFile, DutKind, Port, SourceSet, verilog};
use ruim_report::Output;
use std::io::Write;
use std::path::{Component, Path, PathBuf};

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    ruim dut my_card.v -o my_card.toml\n  \
    ruim dut rtl/*.sv --top my_uart -I include -D SIM -G DEPTH=4 -o my_uart.toml\n  \
    ruim run --dut my_uart.toml")]
pub struct Args {
    /// Verilog, SystemVerilog or VHDL sources, packages first
    #[arg(value_name = "FILE", required = true)]
    sources: Vec<PathBuf>,
    /// The top module [default: the one that no other instantiates]
    #[arg(long, value_name = "NAME")]
    top: Option<String>,
    /// What the design is [default: what its ports suggest]
    #[arg(long, value_parser = PossibleValuesParser::new(DutKind::ALL.iter().map(|kind| kind.name())).try_map(|name| DutKind::named(&name).ok_or("unknown kind")))]
    kind: Option<DutKind>,
    /// A folder of included files
    #[arg(short = 'I', long = "include", value_name = "DIR")]
    include_dirs: Vec<PathBuf>,
    /// A macro to define
    #[arg(short = 'D', long = "define", value_name = "NAME[=VALUE]")]
    defines: Vec<String>,
    /// A parameter or a generic of the top
    #[arg(short = 'G', short_alias = 'P', long = "parameter", alias = "param", value_name = "NAME=VALUE", value_parser = parameter)]
    parameters: Vec<(String, String)>,
    /// The design file to write, which must be new. A driver's skeleton goes beside it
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

    let spelled =
        |paths: &[PathBuf]| paths.iter().map(|path| relative(path, &folder)).collect::<Vec<_>>();
    let (sources, includes) = (spelled(&files), spelled(&include_dirs));
    let stem = output.and_then(Path::file_stem).map(|stem| stem.to_string_lossy());
    let driver = stem.map(|stem| format!("{stem}_driver.c"));

    let define =
        |define: &String| format!("{define}{}", if define.contains('=') { "" } else { "=1" });
    let defines: Vec<_> = args.defines.iter().map(define).collect();
    let set = SourceSet::new(folder.clone(), include_dirs, &defines, &[], &files);
    let (cache, vhdl) = (Cache::open()?, Vhdl::read(&set.vhdl)?);
    let mut for_verilator = design::sources_of(&set.verilog);
    let has_verilog = set.vhdl.len() + set.dpi.len() < files.len();
    let text = if has_verilog { cache.text(&for_verilator)? } else { String::new() };
    let top = args.top.map_or_else(|| top(&text, &vhdl), Ok)?;
    let text = text + &vhdl.text();

    let mut draft = DesignDraft::default();
    (draft.top, draft.sources, draft.parameters) = (&top, &sources, &args.parameters);
    let ports = ports(&cache, &mut for_verilator, &vhdl, &draft)?;
    (draft.kind, draft.ports, draft.text) = (args.kind, &ports, &text);
    (draft.include_dirs, draft.defines) = (&includes, &args.defines);
    (draft.timing, draft.driver) = (for_verilator.bench.timing, driver.as_deref());

    match output {
        None => answer::write(Output::stdout(), draft.to_string().as_bytes())?,
        Some(path) => create(path, &draft.to_string())?,
    }
    let mut stderr = std::io::stderr();
    for doubt in draft.doubts() {
        writeln!(stderr, "warning: {doubt}")?;
    }
    match (
        draft.driver_skeleton(),
        output.zip(driver.as_ref()).map(|(path, name)| path.with_file_name(name)),
    ) {
        (None, _) => {}
        (Some(_), None) => {
            writeln!(stderr, "The design needs a driver; with -o, its skeleton is written too.")?
        }
        (Some(_), Some(path)) if path.exists() => {
            writeln!(stderr, "The driver {} is left as it is.", path.display())?
        }
        (Some(skeleton), Some(path)) => {
            create(&path, &skeleton)?;
            writeln!(stderr, "Fill in the driver's skeleton, {}.", path.display())?;
        }
    }
    Ok(Verdict::Held)
}

fn parameter(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    Ok((name.trim().into(), value.trim().into()))
}

fn create(path: &Path, text: &str) -> anyhow::Result<()> {
    // Half a file would stand in the way of the next attempt.
    let remove = |_: &std::io::Error| drop(std::fs::remove_file(path));
    std::fs::File::create_new(path)
        .and_then(|mut file| file.write_all(text.as_bytes()).inspect_err(remove))
        .with_context(|| format!("cannot write {}", path.display()))
}

fn top(verilog: &str, vhdl: &Vhdl) -> anyhow::Result<String> {
    let mut tops = [verilog::tops(verilog), vhdl.entities()].concat();
    let instantiated_by_verilog = |name: &str| {
        vhdl.has_entity(name) && verilog::words(verilog).any(|word| word.eq_ignore_ascii_case(name))
    };
    tops.retain(|name| !vhdl.instantiates(name) && !instantiated_by_verilog(name));
    match tops[..] {
        [top] => Ok(top.into()),
        [] => bail!("the sources have no module that could be the top"),
        ref several => bail!("choose the top with --top: it could be {}", several.join(" or ")),
    }
}

/// The ports of the top that `draft` names, under its parameters. If the design cannot be built
/// without `timing`, that is set in `sources`.
fn ports(
    cache: &Cache,
    sources: &mut Sources,
    vhdl: &Vhdl,
    draft: &DesignDraft<'_>,
) -> anyhow::Result<Vec<Port>> {
    let mut file = DesignFile::parse(&draft.to_string(), Path::new("the draft"))?;
    vhdl.add_to(cache, sources, &mut file)?;
    let top = file.top_arguments();
    let mut timed = sources.clone();
    timed.bench.timing = true;
    let (_, found) = design::elaborate(cache, sources, &top).or_else(|first| {
        *sources = timed;
        design::elaborate(cache, sources, &top).map_err(|_| first)
    })?;
    Ok(found.ports)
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
