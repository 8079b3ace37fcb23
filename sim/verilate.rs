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

/// The modules of `ruim_bench.sv`, the top first.
pub const BENCH_MODULES: [&str; 2] = ["ruim_bench", "ruim_contacts"];

/// Above this much C++, inlining the whole model into the clock loop compiles too slowly.
const MOST_BYTES_INLINED: u64 = 400_000;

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
#[derive(Clone)]
pub struct Verilator {
    program: OsString,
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

    /// A command with the options that every use shares. A user's warnings do not stop a build.
    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        command.args(["--no-timing", "--timescale-override", "1ns/1ns", "-Wno-fatal"]);
        // Of two modules of one name it would take either. And our files are SystemVerilog,
        // whatever language a user's options choose.
        command.args(["-Werror-MODDUP", "+systemverilogext+sv"]);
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
        for (file, text) in SHIM.into_iter().chain([("ruim_dut.svh", instance)]) {
            let renamed = BENCH_MODULES.iter().fold(text.to_owned(), |text, module| {
                text.replace(&format!("{module} "), &format!("{module}{} ", self.bench_suffix))
            });
            fs::write(folder.join(file), renamed)?;
        }
        let top = format!("{}{}", BENCH_MODULES[0], self.bench_suffix);
        let mut include = OsString::from("-I");
        include.push(folder);
        succeed(
            self.command()
                .args(["--cc", "-O3", "--assert", "--x-assign", "unique", "--x-initial", "unique"])
                .args(["--output-split", "0", "--top-module", &top, "--prefix", name])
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
        let sizes = sources.iter().map(|source| Ok(source.metadata()?.len()));
        let inlined =
            variant == Variant::Fast && sizes.sum::<io::Result<u64>>()? < MOST_BYTES_INLINED;
        for source in &sources {
            let text = suspend_assertions(&String::from_utf8_lossy(&fs::read(source)?));
            fs::write(source, rewrite_loops(&text, inlined))?;
            header += &format!(
                "#include \"model/{}\"\n",
                source.file_name().unwrap_or_default().display()
            );
        }
        header += &format!(
            "#define RUIM_INLINING {}\n",
            if inlined { "__attribute__((flatten, noinline))" } else { "" }
        );
        fs::write(folder.join("model.h"), header)
    }
}

/// Turns assertions off between the initial blocks, which may check parameters, and the first look
/// at registers that are still random. The shim turns them on again after the first reset.
fn suspend_assertions(source: &str) -> String {
    let settles = |line: &str| line.contains("___024root___eval_settle(") && line.ends_with("{\n");
    let after = |line| if settles(line) { "    Verilated::assertOn(false);\n" } else { "" };
    source.split_inclusive('\n').flat_map(|line| [line, after(line)]).collect()
}

/// Guards the design's loops and, if asked, peels the scheduler's, which have a limit of their own.
fn rewrite_loops(source: &str, peel: bool) -> String {
    let rewrite = |function: &str| {
        let is = |name| {
            function
                .lines()
                .any(|line| !line.starts_with(' ') && line.ends_with('{') && line.contains(name))
        };
        let lines: Vec<&str> = function.split_inclusive('\n').collect();
        if is("___024root___eval(") {
            if peel { peel_loops(&lines) } else { function.to_owned() }
        } else if is("___024root___trigger_") {
            function.to_owned()
        } else {
            lines.into_iter().map(guard_loop).collect()
        }
    };
    source.split_inclusive("\n}\n").map(rewrite).collect()
}

/// Makes a loop report its turns, so that one that never ends is a finding.
fn guard_loop(line: &str) -> String {
    if line.trim_start().trim_start_matches("} ").starts_with("while (") {
        line.replacen("while (", "while (ruim::loop_turn(), ", 1)
    } else {
        line.to_owned()
    }
}

/// Writes out the first two turns of each loop ahead of it. The scheduler takes one turn to act on
/// an edge and one to find nothing left, and in straight code the compiler folds most of both.
fn peel_loops(lines: &[&str]) -> String {
    let Some((first, rest)) = lines.split_first() else { return String::new() };
    let closing = format!("{}}}", &first[..first.len() - first.trim_start().len()]);
    let peeled = rest.iter().position(|line| line.starts_with(&closing)).and_then(|end| {
        let (entry, condition) = match first.trim() {
            "do {" => ("(true)", rest[end].trim().strip_prefix("} while ")?.strip_suffix(';')?),
            head => head.strip_prefix("while ")?.strip_suffix(" {").map(|test| (test, test))?,
        };
        let plain = rest[..end].concat();
        if ["break;", "continue;", "goto "].iter().any(|jump| plain.contains(jump)) {
            return None;
        }
        let body = peel_loops(&rest[..end]);
        let turns = format!("if {entry} {{\n{body}if {condition} {{\n{body}");
        Some(
            format!("{turns}while {condition} {{\n{plain}}}}}}}\n") + &peel_loops(&rest[end + 1..]),
        )
    });
    peeled.unwrap_or_else(|| format!("{first}{}", peel_loops(rest)))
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

#[cfg(test)]
mod tests {
    use super::rewrite_loops;

    fn rewritten(function: &str, body: &str) -> String {
        let source = format!("void m___024root___{function}(m* self) {{\n{body}}}\n");
        let text = rewrite_loops(&source, true);
        text.split_whitespace().skip(4).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn both_forms_of_the_schedulers_loops_are_peeled() {
        assert_eq!(
            rewritten("eval", "    while (c) {\n        b;\n    }\n"),
            "if (c) { b; if (c) { b; while (c) { b; }}} }"
        );
        assert_eq!(
            rewritten("eval", "    do {\n        b;\n    } while (c);\n"),
            "if (true) { b; if (c) { b; while (c) { b; }}} }"
        );
    }

    #[test]
    fn a_loop_with_a_jump_is_left_whole() {
        let body = "    while (c) {\n        break;\n    }\n";
        assert_eq!(rewritten("eval", body), "while (c) { break; } }");
    }

    #[test]
    fn only_the_designs_loops_are_guarded() {
        let body = "    do {\n    } while (c);\n";
        assert_eq!(rewritten("nba_sequent", body), "do { } while (ruim::loop_turn(), c); }");
        assert_eq!(rewritten("trigger_anySet", body), "do { } while (c); }");
    }
}
