//! Turns RTL into C++ that is ready to compile. Both `build.rs` and run-time builds use it.

mod patch;
mod tool;

pub use tool::{Compiler, fingerprint, locate, succeed};

use std::ffi::OsString;
use std::io::{self, Error};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// What `ruim_bench.sv` includes to drive `ruim_top`.
pub const RUIM_TOP_INSTANCE: &str = include_str!("../shim/ruim_top.svh");

/// The shim's files, written beside each model.
pub const SHIM: [(&str, &str); 7] = [
    ("dpi.cpp", include_str!("../shim/dpi.cpp")),
    ("nonvolatile.h", include_str!("../shim/nonvolatile.h")),
    ("ruim_bench.sv", include_str!("../shim/ruim_bench.sv")),
    ("runtime.cpp", include_str!("../shim/runtime.cpp")),
    ("runtime.h", include_str!("../shim/runtime.h")),
    ("shim.cpp", include_str!("../shim/shim.cpp")),
    ("shim.h", include_str!("../shim/shim.h")),
];

/// This module's own text, which decides a build as the shim's does.
pub const RECIPE: [&str; 2] = [include_str!("mod.rs"), include_str!("patch.rs")];

/// The modules of `ruim_bench.sv`, the top first.
pub const BENCH_MODULES: [&str; 2] = ["ruim_bench", "ruim_contacts"];

/// Above this much C++, inlining the whole model into the clock loop compiles too slowly.
const MOST_BYTES_INLINED: u64 = 400_000;

/// What a build can do besides simulate. Each costs speed, so each is a build of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Variant {
    Fast,
    /// Writes waves as VCD.
    Waves,
    /// Writes waves as FST.
    FstWaves,
    Coverage,
}

#[doc(hidden)]
impl Variant {
    /// The name of the build's C entry point, and of its model's class.
    pub fn name(self) -> &'static str {
        match self {
            Self::Fast => "ruim_fast",
            Self::Waves => "ruim_waves",
            Self::FstWaves => "ruim_fst",
            Self::Coverage => "ruim_coverage",
        }
    }

    pub(crate) fn verilator_flags(self) -> &'static [&'static str] {
        match self {
            Self::Fast => &[],
            Self::Waves => &["--trace", "--trace-structs", "-DRUIM_WAVES"],
            Self::FstWaves => &["--trace-fst", "--trace-structs", "-DRUIM_WAVES"],
            Self::Coverage => &["--coverage", "-DCOVERAGE"],
        }
    }

    /// The file of Verilator's library that it needs besides `runtime.cpp`.
    pub fn extra_runtime(self) -> Option<&'static str> {
        match self {
            Self::Fast => None,
            Self::Waves => Some("verilated_vcd_c.cpp"),
            Self::FstWaves => Some("verilated_fst_c.cpp"),
            Self::Coverage => Some("verilated_cov.cpp"),
        }
    }

    pub fn traces(self) -> bool {
        matches!(self, Self::Waves | Self::FstWaves)
    }

    pub fn optimisation(self) -> &'static str {
        if self.traces() { "-O1" } else { "-O2" }
    }
}

/// What `ruim_bench.sv` and the shim must know of a design.
#[derive(Clone, Debug, Default)]
pub struct Bench {
    /// The Verilog that connects the design to the bench's nets.
    pub instance: String,
    /// The module around a user's design.
    pub wrapper: String,
    /// How many clocks run freely.
    pub clocks: usize,
    /// How many signals the harness can set, and how many it can read.
    pub signals_in: usize,
    pub signals_out: usize,
    /// Delays and waits are honoured.
    pub timing: bool,
    /// Time passes in picoseconds, and not in nanoseconds.
    pub fine_time: bool,
    /// The design drives VCC, RST and CLK.
    pub terminal: bool,
    /// The design starts afresh whenever VCC returns, but for what its wrapper keeps.
    pub loses_state: bool,
}

impl Bench {
    pub fn of_ruim_top() -> Self {
        Self { instance: RUIM_TOP_INSTANCE.into(), ..Self::default() }
    }

    /// The macros that the Verilog and the C++ share. The Verilog gets those that are not 0.
    fn macros(&self) -> [(&'static str, usize); 5] {
        [
            ("RUIM_CLOCKS", self.clocks),
            ("RUIM_SIGNALS_IN", self.signals_in),
            ("RUIM_SIGNALS_OUT", self.signals_out),
            ("RUIM_TIMING", self.timing.into()),
            ("RUIM_TERMINAL", self.terminal.into()),
        ]
    }
}

/// An installed Verilator: the one that `VERILATOR` names, or else the one on the path.
#[derive(Clone)]
pub struct Verilator {
    pub program: OsString,
    /// Where it runs, if not in the working folder.
    pub folder: Option<PathBuf>,
    /// Goes after the names of the bench's modules, for a design that has taken them.
    pub bench_suffix: &'static str,
    pub include: PathBuf,
    pub version: String,
}

impl Verilator {
    pub fn find() -> io::Result<Self> {
        let named = env::var_os("VERILATOR").filter(|name| !name.is_empty());
        let mut program = named.unwrap_or("verilator".into());
        if program.as_encoded_bytes().contains(&b'/') {
            program = std::path::absolute(program)?.into();
        }
        let ask = |args: &[&str]| {
            let answer = succeed(Command::new(&program).args(args)).map_err(|error| {
                Error::other(format!(
                    "Verilator 5 is needed: `apt-get install verilator g++`, or name yours in VERILATOR ({error})"
                ))
            });
            answer.map(|text| text.trim().to_owned())
        };
        let version = ask(&["--version"])?;
        if version.starts_with("Verilator 4.") {
            return Err(Error::other(format!("Verilator 5 is needed, and this is {version}")));
        }
        let include = Path::new(&ask(&["--getenv", "VERILATOR_ROOT"])?).join("include");
        Ok(Self { program, folder: None, bench_suffix: "", include, version })
    }

    /// Tells this Verilator from another of the same name.
    pub fn identity(&self) -> String {
        format!("{} {}", self.version, fingerprint(&self.program))
    }

    /// A command with the options that every use shares. A user's warnings do not stop a build.
    pub fn command(&self, bench: &Bench) -> Command {
        let mut command = Command::new(&self.program);
        command.args::<&[&str], _>(match bench {
            Bench { timing: true, .. } => {
                &["--timing", "--timescale", "1ns/1ps", "--timescale-override", "/1ps"]
            }
            Bench { fine_time: true, .. } => &["--no-timing", "--timescale-override", "1ns/1ps"],
            _ => &["--no-timing", "--timescale-override", "1ns/1ns"],
        });
        // Of two modules of one name it would take either. And our files are SystemVerilog,
        // whatever language a user's options choose.
        command.args(["-Wno-fatal", "-Werror-MODDUP", "+systemverilogext+sv"]);
        if let Some(folder) = &self.folder {
            command.current_dir(folder);
        }
        command
    }

    /// The C++ compiler's options for the run-time library and every model.
    pub fn compiler_flags(&self) -> Vec<OsString> {
        let flags = [
            "-std=c++17",
            "-fPIC",
            "-fvisibility=hidden",
            "-fno-stack-protector",
            "-w",
            "-DVL_TIME_CONTEXT",
        ];
        let includes = [
            "-I".into(),
            self.include.clone().into(),
            "-I".into(),
            self.include.join("vltstd").into(),
        ];
        flags.into_iter().map(OsString::from).chain(includes).collect()
    }

    /// Fills `folder` with the model of the design that `arguments` name, and with the shim. What is
    /// left to do is to compile its `shim.cpp` and the run-time library. Returns a line for each
    /// fallback that this Verilator's output made necessary.
    pub fn generate(
        &self,
        folder: &Path,
        variant: Variant,
        bench: &Bench,
        arguments: &[OsString],
    ) -> io::Result<Vec<String>> {
        let generated = folder.join("model");
        fs::create_dir_all(&generated)?;
        let around = [("ruim_dut.svh", &*bench.instance), ("ruim_wrapper.sv", &bench.wrapper)];
        for (file, text) in SHIM.into_iter().chain(around) {
            fs::write(folder.join(file), self.with_bench_suffix(text))?;
        }
        let top = format!("{}{}", BENCH_MODULES[0], self.bench_suffix);
        let macros = bench.macros().into_iter().filter(|(_, value)| *value != 0);
        let mut include = OsString::from("-I");
        include.push(folder);
        succeed(
            self.command(bench)
                .args(["--cc", "-O3", "--assert", "--x-assign", "unique", "--x-initial", "unique"])
                .args(["--output-split", "0", "--top-module", &top, "--prefix", variant.name()])
                .args(["--no-skip-identical", "--Mdir"])
                .args([generated.as_os_str(), &include])
                .args(variant.verilator_flags())
                .args(macros.map(|(name, value)| format!("-D{name}={value}")))
                // It comes first, where no macro or directive of the user's reaches it.
                .arg(folder.join("ruim_wrapper.sv"))
                .args(arguments)
                .arg(folder.join("ruim_bench.sv")),
        )?;

        let mut sources: Vec<PathBuf> =
            fs::read_dir(&generated)?.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?;
        sources.retain(|path| path.extension().is_some_and(|extension| extension == "cpp"));
        sources.sort();
        let size: u64 =
            sources.iter().flat_map(|source| source.metadata()).map(|of| of.len()).sum();
        let inlined = variant == Variant::Fast && !bench.timing && size < MOST_BYTES_INLINED;
        let (mut found, mut includes) = (patch::Found::default(), String::new());
        for source in &sources {
            let text = String::from_utf8_lossy(&fs::read(source)?).into_owned();
            fs::write(source, patch::patch(&text, inlined, &mut found))?;
            let name = source.file_name().unwrap_or_default().display();
            includes += &format!("#include \"model/{name}\"\n");
        }
        fs::write(folder.join("model.h"), includes)?;
        let fallbacks = self.fallbacks(found, variant.traces() || bench.timing)?;
        let config = shim_config(variant, bench, found, inlined, &fallbacks);
        fs::write(folder.join("config.h"), config).map(|()| fallbacks)
    }

    fn with_bench_suffix(&self, text: &str) -> String {
        let uses = BENCH_MODULES.iter().flat_map(|module| [(module, ' '), (module, '.')]);
        uses.fold(text.to_owned(), |text, (module, next)| {
            text.replace(
                &format!("{module}{next}"),
                &format!("{module}{}{next}", self.bench_suffix),
            )
        })
    }

    /// What the user must be told of the patches that found no match. `runtime.cpp` makes two more,
    /// with macros.
    fn fallbacks(&self, found: patch::Found, always_public: bool) -> io::Result<Vec<String>> {
        let library = fs::read(self.include.join("verilated.cpp"))?;
        let library = String::from_utf8_lossy(&library);
        let misses = [
            (
                found.private_eval || always_public,
                "the model runs through the public eval(), which is slower and checks the same",
            ),
            (
                found.end_of_initial,
                "assertions stay off until the first reset ends, in initial blocks too",
            ),
            (
                library.contains("std::fopen("),
                "memory files are looked for in the working folder alone, and are not checked",
            ),
            (
                library.contains("randSeedEpoch()"),
                "a seed repeats the registers' first values only with --jobs 1",
            ),
        ];
        let release = self.version.split(' ').take(2).collect::<Vec<_>>().join(" ");
        let missed = misses.into_iter().filter(|(matched, _)| !matched);
        Ok(missed.map(|(_, effect)| format!("with {release}, {effect}")).collect())
    }
}

/// The text of `config.h`.
fn shim_config(
    variant: Variant,
    bench: &Bench,
    found: patch::Found,
    inlined: bool,
    fallbacks: &[String],
) -> String {
    let name = variant.name();
    let numbers = bench.macros().into_iter().chain([
        ("RUIM_PS_PER_TICK", if bench.fine_time || bench.timing { 1 } else { 1000 }),
        ("RUIM_LOSES_STATE", bench.loses_state.into()),
        ("RUIM_ASSERT_IN_INITIAL", found.end_of_initial.into()),
        ("VM_TRACE", variant.traces().into()),
        ("VM_TRACE_FST", (variant == Variant::FstWaves).into()),
        ("VM_COVERAGE", (variant == Variant::Coverage).into()),
    ]);
    let inlining = if inlined { "__attribute__((flatten, noinline))" } else { "" };
    let texts = [
        ("RUIM_MODEL", name.into()),
        ("RUIM_ENTRY", format!("{name}_api")),
        ("RUIM_INLINING", inlining.into()),
        ("RUIM_FALLBACKS", format!("{:?}", fallbacks.join("\n"))),
    ];
    let eval =
        found.private_eval.then(|| ("RUIM_PRIVATE_EVAL", format!("{name}___024root___eval")));
    let macros = numbers.map(|(name, value)| (name, value.to_string())).chain(texts).chain(eval);
    macros.map(|(name, value)| format!("#define {name} {value}\n")).collect()
}
