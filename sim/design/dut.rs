//! A user's own design, as a design file describes it.

use super::personalise::Personaliser;
use super::rtl::{built_in_rtl, rtl_files, sources_of};
use super::{Custom, Design, Vhdl};
use crate::cache::{Cache, DpiSources, Elaboration, FilesRead, Sources, digest};
use crate::driver::CompiledDriver;
use crate::verilate::{Bench, RUIM_TOP_INSTANCE};
use crate::verilated::Setup;
use ruim_bench::{Block, Capabilities, Control, Hardware};
use ruim_design::{DesignFile, DutKind, OWN_PREFIX, Wrapper, verilog};
use std::ffi::{CString, OsString};
use std::path::{Path, PathBuf};
use std::{fs, io};

pub(super) fn open(path: &Path) -> anyhow::Result<Design> {
    let mut file = DesignFile::parse(&ruim_text::read_text(path)?, path)?;
    let set = file.source_set()?;
    let (cache, mut sources) = (Cache::open()?, sources_of(&set.verilog));
    sources.bench.timing = file.timing();
    let translations = Vhdl::read(&set.vhdl)?.add_to(&cache, &mut sources, &mut file)?;
    let (alone, mut found) =
        elaborate(&cache, &mut sources, &file.top_arguments()).map_err(|error| {
            let text = cache.text(&sources).unwrap_or_default();
            file.blame(&error.to_string(), &text).map_or_else(|| error.into(), anyhow::Error::from)
        })?;
    let wrapper = file.wrapper(&found.ports)?;

    let driver = file
        .has_driver()
        .then(|| CompiledDriver::build(&cache, &set, file.dut_kind()))
        .transpose()?;

    let setup = Setup {
        plusargs: file
            .plusargs()
            .iter()
            .map(|word| CString::new(word.as_str()))
            .collect::<Result<_, _>>()?,
        card_half_period_ps: file.card_half_period_ps(),
        half_periods_ps: file.half_periods_ps(),
        nets: wrapper.nets.clone(),
    };
    sources.bench = Bench {
        instance: String::new(),
        wrapper: wrapper.module.clone(),
        clocks: setup.half_periods_ps.len(),
        signals_in: setup.nets.first_values().len(),
        signals_out: setup.nets.outputs(),
        timing: file.timing(),
        fine_time: setup.card_half_period_ps.is_some() || !setup.half_periods_ps.is_empty(),
        terminal: file.dut_kind() == DutKind::Terminal,
        loses_state: file.loses_state(),
    };
    // Ours come first, where no macro or directive of the user's reaches them.
    // A CAVE core with a driver stands beside all of our RTL, whose UART it needs.
    if file.replaces().is_some() || file.dut_kind() == DutKind::Cave {
        let (ours, instance) = rest_of_our_rtl(&cache, file.replaces())?;
        sources.arguments.splice(..0, ours.into_iter().map(OsString::from));
        sources.bench.instance = instance;
    }
    sources.bench.instance += wrapper.instance.as_deref().unwrap_or_default();
    sources.dpi = DpiSources { files: set.dpi, options: set.c_options, top: file.top().into() };
    let c_files =
        DpiSources { files: [&sources.dpi.files[..], &set.driver].concat(), ..sources.dpi.clone() };
    found.files.paths.retain(|path| !translations.contains(path));
    let files = FilesRead::now([found.files.paths, set.vhdl, cache.dpi_files(&c_files)?].concat());

    let custom = Custom {
        rtl_folder: None,
        personaliser: Personaliser::new(file.personalise(), &set.verilog.folder),
        cache,
        sources,
        files,
        data: set.verilog.data.into(),
        alone,
        setup: setup.into(),
    };
    Ok(Design {
        custom: Some(custom),
        capabilities: capabilities(&file),
        driver,
        kind: Some(file.dut_kind()),
        reference: file.reference(),
        transfer: file.transfer().cloned(),
        notes: notes(&file, &wrapper),
        ..Design::built_in()
    })
}

fn capabilities(file: &DesignFile) -> Capabilities {
    let mut all = Capabilities::from(Hardware::OURS);
    let own = if file.exact_timing { Block::ExactTiming } else { Block::Registers };
    match (file.dut_kind(), file.has_driver()) {
        (DutKind::Uart, true) => (all.uart, all.cave) = (Block::Driven, Block::Software),
        (DutKind::Uart, false) => all.uart = own,
        (DutKind::Cave, true) => all.cave = Block::Driven,
        (DutKind::Cave, false) => all.cave = own,
        (DutKind::Terminal, true) => all = Control::Driver.into(),
        (DutKind::Terminal, false) => all = Control::Itself.into(),
        _ => all = Hardware::WholeCard.into(),
    }
    all.personalised |= !file.personalise().is_empty();
    all.keeps_state_unpowered = file.dut_kind() == DutKind::Card && !file.loses_state();
    all
}

fn notes(file: &DesignFile, wrapper: &Wrapper) -> Vec<String> {
    let unchecked = match file.dut_kind() {
        DutKind::Card if !file.personalise().is_empty() => Some(
            "The card was reached through its pins alone: its registers and its CAVE rounds were not checked, and of its store only what its CHVs let a terminal read.",
        ),
        DutKind::Card => Some(
            "The card was reached through its pins alone: its registers, its CAVE rounds and what it stored were not checked.",
        ),
        DutKind::Uart if file.has_driver() => Some(
            "The UART was reached through its driver: its bytes and parity marks were checked there and on the wire, and its other registers and flags were not. CAVE was computed in software.",
        ),
        DutKind::Cave if file.has_driver() => Some(
            "The CAVE core was reached through its driver: the result of each run was checked, and its single rounds, its latency and its other registers were not. The UART was the built-in one.",
        ),
        DutKind::Terminal if file.has_driver() => Some(
            "The terminal was reached through its driver: its activation, its characters and their timing were judged. The ATR, PPS, waiting times and recovery were ruim's own code, so its reactions were not.",
        ),
        DutKind::Terminal => Some(
            "The terminal ran by itself: its activation, characters, timing and reactions were judged. What it read was checked only as far as its later commands show it.",
        ),
        _ if file.exact_timing => None,
        DutKind::Uart => Some(
            "The UART was not held to the built-in one's timing (`exact_timing`): a character or NULL byte could be up to 32 etu late, and under a protocol as late as the wire's rules allow.",
        ),
        DutKind::Cave => Some(
            "The CAVE core was not held to the built-in one's latency (`exact_timing`): the cycle of each round was not checked, only that runs with fixed latency take equally long.",
        ),
        _ => None,
    };
    let open = wrapper
        .open_inputs
        .iter()
        .map(|name| format!("The input {name} was left open, at a random level."));
    unchecked.map(String::from).into_iter().chain(open).collect()
}

/// Elaborates a design, with `top` naming its top. A `.v` file is taken for SystemVerilog, as is
/// Verilator's way; if that fails and plain Verilog does better, `sources` are changed to say so.
/// Also returns the sources with `top`.
pub fn elaborate(
    cache: &Cache,
    sources: &mut Sources,
    top: &[OsString],
) -> io::Result<(Sources, Elaboration)> {
    let attempt = |sources: &Sources| {
        let alone = Sources { arguments: [&sources.arguments, top].concat(), ..sources.clone() };
        cache.elaborate(&alone).map(|found| (alone, found))
    };
    attempt(sources).or_else(|first| {
        sources.arguments.push("+1364-2005ext+v".into());
        let syntax_errors = |error: &io::Error| {
            let text = error.to_string();
            let lines = text.lines().filter(|line| line.starts_with("%Error"));
            lines.filter(|line| line.contains("syntax error") || line.contains("keyword")).count()
        };
        if syntax_errors(&first) == 0 {
            return Err(first);
        }
        attempt(sources).map_err(|second| {
            if syntax_errors(&second) < syntax_errors(&first) { second } else { first }
        })
    })
}

/// The files of our RTL without the block that a design replaces, and the bench's instance of them.
/// They are renamed, so that the user's block may be a copy of ours.
fn rest_of_our_rtl(
    cache: &Cache,
    replaced: Option<&str>,
) -> anyhow::Result<(Vec<PathBuf>, String)> {
    let mut files = Vec::new();
    for path in rtl_files(&built_in_rtl(cache)?)? {
        files.push((path.file_name().unwrap_or_default().to_owned(), fs::read_to_string(&path)?));
    }
    let all: String = files.iter().map(|(_, text)| text.as_str()).collect();
    let names = [verilog::declared(&all, "module"), verilog::declared(&all, "package")].concat();
    let rename = |text: &str| verilog::with_prefix(text, &names, OWN_PREFIX);
    files.retain(|(_, text)| {
        verilog::declared(text, "module").into_iter().all(|name| Some(name) != replaced)
    });
    files.iter_mut().for_each(|(_, text)| *text = rename(text));

    let name = format!("renamed-{}", digest(files.iter().map(|(_, text)| text)));
    let folder = cache.entry(&name, |folder| {
        fs::create_dir(folder)?;
        files.iter().try_for_each(|(name, text)| fs::write(folder.join(name), text))
    })?;
    Ok((files.iter().map(|(name, _)| folder.join(name)).collect(), rename(RUIM_TOP_INSTANCE)))
}
