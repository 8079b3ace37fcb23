//! Turns RTL into C++ that is ready to compile. Both `build.rs` and run-time builds use it.

use std::ffi::OsString;
use std::io::{self, Error};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// What `ruim_bench.sv` includes to drive `ruim_top`.
pub const RUIM_TOP_INSTANCE: &str = include_str!("shim/ruim_top.svh");

/// The shim's files, written beside each model.
pub const SHIM: [(&str, &str); 5] = [
    ("ruim_bench.sv", include_str!("shim/ruim_bench.sv")),
    ("runtime.cpp", include_str!("shim/runtime.cpp")),
    ("runtime.h", include_str!("shim/runtime.h")),
    ("shim.cpp", include_str!("shim/shim.cpp")),
    ("shim.h", include_str!("shim/shim.h")),
];

/// Above this much C++, inlining the whole model into the clock loop compiles too slowly.
const MOST_BYTES_INLINED: usize = 400_000;

/// What a build can do besides simulate. Each costs speed, so each is a build of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variant {
    Fast,
    Waves,
    Coverage,
}

impl Variant {
    /// The name of the build's C entry point, and of its model's class.
    pub fn name(self) -> &'static str {
        match self {
            Self::Fast => "ruim_fast",
            Self::Waves => "ruim_waves",
            Self::Coverage => "ruim_coverage",
        }
    }

    pub(crate) fn verilator_flags(self) -> &'static [&'static str] {
        match self {
            Self::Fast => &[],
            Self::Waves => &["--trace", "--trace-structs"],
            Self::Coverage => &["--coverage", "-DCOVERAGE"],
        }
    }

    /// The file of Verilator's library that it needs besides `runtime.cpp`.
    pub fn extra_runtime(self) -> Option<&'static str> {
        match self {
            Self::Fast => None,
            Self::Waves => Some("verilated_vcd_c.cpp"),
            Self::Coverage => Some("verilated_cov.cpp"),
        }
    }

    pub fn optimisation(self) -> &'static str {
        if self == Self::Waves { "-O1" } else { "-O2" }
    }
}

/// An installed Verilator: the one that `VERILATOR` names, or else the one on the path.
pub struct Verilator {
    program: OsString,
    pub include: PathBuf,
    pub version: String,
}

impl Verilator {
    pub fn find() -> io::Result<Self> {
        let program = env::var_os("VERILATOR").unwrap_or("verilator".into());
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
        Ok(Self { program, include, version })
    }

    /// A command with the options that every use shares. A user's warnings do not stop a build.
    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        command.args(["--no-timing", "--timescale-override", "1ns/1ns", "-Wno-fatal"]);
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

    /// Fills `folder` with the model of the design that `arguments` name and `instance` connects,
    /// and with the shim. What is left to do is to compile its `shim.cpp` and the run-time library.
    pub fn generate(
        &self,
        folder: &Path,
        variant: Variant,
        instance: &str,
        arguments: &[OsString],
    ) -> io::Result<()> {
        let name = variant.name();
        let generated = folder.join("model");
        fs::create_dir_all(&generated)?;
        for (file, text) in SHIM.into_iter().chain([("dut.svh", instance)]) {
            fs::write(folder.join(file), text)?;
        }
        let mut include = OsString::from("-I");
        include.push(folder);
        succeed(
            self.command()
                .args(["--cc", "-O3", "--assert", "--x-assign", "unique", "--x-initial", "unique"])
                .args(["--output-split", "0", "--top-module", "ruim_bench", "--prefix", name])
                .args(["--no-skip-identical", "--Mdir"])
                .args([generated.as_os_str(), &include])
                .args(variant.verilator_flags())
                .args(arguments)
                .arg(folder.join("ruim_bench.sv")),
        )?;

        let mut sources: Vec<PathBuf> =
            fs::read_dir(&generated)?.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?;
        sources.retain(|path| path.extension().is_some_and(|extension| extension == "cpp"));
        sources.sort();
        let mut header = format!(
            "#define RUIM_MODEL {name}\n#define RUIM_EVAL {name}___024root___eval\n#define RUIM_ENTRY {name}_api\n\
             #define VM_TRACE {}\n#define VM_COVERAGE {}\n",
            u8::from(variant == Variant::Waves),
            u8::from(variant == Variant::Coverage)
        );
        let mut bytes = 0;
        for source in &sources {
            let text = guard_loops(&String::from_utf8_lossy(&fs::read(source)?));
            bytes += text.len();
            fs::write(source, text)?;
            header += &format!(
                "#include \"model/{}\"\n",
                source.file_name().unwrap_or_default().display()
            );
        }
        let inlined = variant == Variant::Fast && bytes < MOST_BYTES_INLINED;
        header += &format!(
            "#define RUIM_INLINING {}\n",
            if inlined { "__attribute__((flatten))" } else { "" }
        );
        fs::write(folder.join("model.h"), header)
    }
}

/// Makes each loop of the design report its turns, so that one that never ends is a finding.
/// Verilator's own scheduling loops have a limit already.
fn guard_loops(source: &str) -> String {
    let guard = |line: &str| {
        let statement = line.trim_start().trim_start_matches("} ");
        let scheduler = statement.contains("Continue)") || statement.contains("PhaseResult)");
        if statement.starts_with("while (") && !scheduler {
            line.replacen("while (", "while (ruim::loop_turn(), ", 1)
        } else {
            line.to_owned()
        }
    };
    source.split_inclusive('\n').map(guard).collect()
}

/// Runs a tool and returns its output; if it fails, the error holds all that it said.
pub fn succeed(command: &mut Command) -> io::Result<String> {
    let program = command.get_program().display().to_string();
    let output =
        command.output().map_err(|error| Error::other(format!("cannot run {program}: {error}")))?;
    let stdout = String::from_utf8_lossy(&output.stdout);
    if output.status.success() {
        return Ok(stdout.into_owned());
    }
    let stderr = String::from_utf8_lossy(&output.stderr);
    Err(Error::other(format!("{program} failed:\n{}", format!("{stdout}{stderr}").trim_end())))
}
