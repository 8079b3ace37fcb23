//! `ruim export`.

use crate::{Cli, Verdict, builtin};
use anyhow::{Context, ensure};
use clap::{CommandFactory, ValueEnum};
use clap_complete::{Generator, Shell};
use ruim_card::BuiltIn;
use ruim_design::{DRIVER_HEADER, DutKind, driver_skeleton};
use ruim_report::Output;
use std::fs;
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

#[derive(ValueEnum, Clone, Copy, Debug, PartialEq)]
enum Part {
    /// The UART and the CAVE accelerator, for --rtl
    Rtl,
    /// The built-in suite
    Vectors,
    /// Each built-in card, spelt out in full
    Profiles,
    /// A design of each kind, for --dut
    Examples,
    /// Those four, each in its folder
    All,
    /// The header for a C driver of your own block, and a skeleton for each kind
    Driver,
    /// The C header and the SystemVerilog modules that put ruim into another simulator
    Vip,
    /// For bash, zsh and fish
    Completions,
    /// A man page for each command
    Man,
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  ruim export rtl my-rtl\n  ruim run --rtl my-rtl")]
pub struct Args {
    #[arg(value_enum, ignore_case = true)]
    what: Part,
    /// Where to write [default: a folder named WHAT; for `all`, the current one]
    dir: Option<PathBuf>,
    /// Overwrite files that differ
    #[arg(long)]
    force: bool,
}

type Files = Vec<(PathBuf, Vec<u8>)>;

pub fn run(args: Args) -> anyhow::Result<Verdict> {
    let folder = args.dir.unwrap_or_else(|| args.what.folder());
    let files = args.what.files_under(folder.clone())?;
    for (path, content) in files.iter().filter(|_| !args.force) {
        let differs = path.is_file() && fs::read(path).ok().as_ref() != Some(content);
        ensure!(!differs, "{} is already there and differs; --force replaces it", path.display());
    }
    for (path, content) in &files {
        write(path, content).with_context(|| format!("cannot write {}", path.display()))?;
    }
    let mut out = Output::stdout();
    writeln!(out, "wrote {} files under {}", files.len(), folder.display())?;
    out.flush()?;
    Ok(Verdict::Held)
}

fn write(path: &Path, content: &[u8]) -> std::io::Result<()> {
    path.parent().map(fs::create_dir_all).transpose()?;
    if !(path.is_file() && fs::read(path).is_ok_and(|old| old == content)) {
        ruim_text::write_atomically(path, content).map_err(|error| error.cause)?;
    }
    if content.starts_with(b"#!") && path.is_file() {
        // Whoever may read it may run it.
        let mode = fs::metadata(path)?.permissions().mode();
        fs::set_permissions(path, PermissionsExt::from_mode(mode | (mode & 0o444) >> 2))?;
    }
    Ok(())
}

impl Part {
    fn folder(self) -> PathBuf {
        if self == Self::All { ".".into() } else { format!("{self:?}").to_lowercase().into() }
    }

    fn files_under(self, folder: PathBuf) -> io::Result<Files> {
        let copies = |built_in| {
            let files = builtin::files(built_in).into_iter();
            files.map(|file| (file.path().into(), file.contents().into())).collect()
        };
        let files: Files = match self {
            Self::Rtl => copies(&builtin::RTL),
            Self::Vectors => copies(&builtin::VECTORS),
            Self::Examples => copies(&builtin::EXAMPLES),
            Self::Vip => copies(&builtin::VIP),
            Self::Profiles => BuiltIn::ALL.iter().map(profile).collect(),
            Self::Driver => {
                let skeletons = DutKind::ALL.iter().filter_map(|&kind| {
                    Some((
                        format!("{}_driver.c", kind.name()).into(),
                        driver_skeleton(kind)?.into(),
                    ))
                });
                skeletons.chain([("ruim_driver.h".into(), DRIVER_HEADER.into())]).collect()
            }
            Self::Completions => [Shell::Bash, Shell::Zsh, Shell::Fish].map(completions).into(),
            Self::Man => {
                let mut ruim = Cli::command().disable_help_subcommand(true);
                ruim.build();
                man_pages(&ruim)?
            }
            Self::All => {
                let parts = [Self::Rtl, Self::Vectors, Self::Profiles, Self::Examples];
                let each = parts.into_iter().map(|part| part.files_under(part.folder()));
                each.collect::<io::Result<Vec<_>>>()?.concat()
            }
        };
        Ok(files.into_iter().map(|(path, content)| (folder.join(path), content)).collect())
    }
}

fn profile(built_in: &BuiltIn) -> (PathBuf, Vec<u8>) {
    (format!("{}.toml", built_in.name()).into(), built_in.profile().to_toml().into())
}

fn completions(shell: Shell) -> (PathBuf, Vec<u8>) {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "ruim", &mut script);
    (shell.file_name("ruim").into(), script)
}

/// The command's page, and those of the commands below it.
fn man_pages(command: &clap::Command) -> io::Result<Files> {
    let source = concat!("ruim ", env!("CARGO_PKG_VERSION"));
    let (man, mut page) = (clap_mangen::Man::new(command.clone()).source(source), Vec::new());
    man.render(&mut page)?;
    let mut pages = vec![(man.get_filename().into(), page)];
    for subcommand in command.get_subcommands() {
        pages.extend(man_pages(subcommand)?);
    }
    Ok(pages)
}
