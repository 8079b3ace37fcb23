//! Plants bugs in the RTL with Yosys, and asks ABC which of them change nothing.

use super::Planter;
use super::cell_source::{driven_signal, nearest_placed, place, place_of};
use crate::cache::{Cache, Sources, digest};
use crate::verilate::succeed;
use serde_json::Value;
use std::collections::HashSet;
use std::ffi::OsString;
use std::fs;
use std::io::{self, Error};
use std::path::{Path, PathBuf};
use std::process::Command;

/// Tidies the netlist so that no mutant lands in logic that the RTL does not really have, and leaves
/// nothing whose meaning is undefined, so that simulation and proof agree.
const PREPARE: &str = "hierarchy -check -top ruim_top; proc; memory; opt; wreduce; opt_clean; \
                       pmuxtree; setundef -zero -undriven; opt -fine; wreduce; opt_clean";

/// One planted bug. In a netlist, one bit of one port of one cell is inverted, stuck, or tied to a
/// neighbour.
#[derive(Clone, Debug)]
pub struct Mutant {
    /// From 1; the value that selects it at run time.
    pub id: u16,
    /// The index of its source file, and the line there.
    pub place: Option<(usize, u32)>,
    pub description: String,
    module: String,
    /// Yosys's options for it.
    options: String,
}

/// What ABC could tell of a mutant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Proof {
    Equivalent,
    Different,
    Unknown,
}

/// The RTL as Yosys reads it.
pub struct Netlist<'a> {
    cache: &'a Cache,
    folder: PathBuf,
    key: String,
    /// What Yosys's `write_json` says of each module.
    modules: serde_json::Map<String, Value>,
    include: OsString,
    files: Vec<PathBuf>,
}

impl<'a> Netlist<'a> {
    pub fn read(cache: &'a Cache, rtl: &Path, files: &[PathBuf]) -> io::Result<Self> {
        let version = succeed(Command::new("yosys").arg("-V")).map_err(|error| {
            Error::other(format!("Yosys is needed: `apt-get install yosys` ({error})"))
        })?;
        let include = OsString::from(format!("-I{}", rtl.display()));
        let arguments = [include.clone()].into_iter().chain(files.iter().map(Into::into));
        let design = cache.digest(&Sources::of_ruim_top(arguments.collect()))?;
        let texts = files
            .iter()
            .map(|file| Ok(ruim_text::decode(&fs::read(file)?)))
            .collect::<io::Result<Vec<_>>>()?;
        let key = digest(
            [&version, &design, PREPARE].into_iter().chain(texts.iter().map(String::as_str)),
        );
        let folder = cache.entry(&format!("netlist-{key}"), |folder| {
            fs::create_dir(folder)?;
            // Names go into Yosys's scripts and cell names, so the user's own are kept out of them.
            std::os::unix::fs::symlink(std::path::absolute(rtl)?, folder.join("include"))?;
            let mut script = String::from("read_verilog -sv -Iinclude");
            for (index, text) in texts.iter().enumerate() {
                fs::write(folder.join(format!("source{index}.sv")), text)?;
                script += &format!(" source{index}.sv");
            }
            yosys(
                folder,
                &format!("{script}; {PREPARE}; write_rtlil netlist.il; write_json netlist.json"),
            )
            .map_err(|error| {
                let named = |text: String, (index, file): (usize, &PathBuf)| {
                    text.replace(&format!("source{index}.sv"), &file.display().to_string())
                };
                Error::other(files.iter().enumerate().fold(error.to_string(), named))
            })?;
            fs::remove_file(folder.join("include"))
        })?;
        let mut json: Value = serde_json::from_slice(&fs::read(folder.join("netlist.json"))?)?;
        let modules = serde_json::from_value(json["modules"].take())?;
        Ok(Self { cache, folder, key, modules, include, files: files.into() })
    }

    /// Up to `count` mutants, spread over modules, wires and source lines. Clock pins are left alone:
    /// a fault there is the clock tree's, not the RTL's.
    pub fn draw(&self, count: u16, seed: u64) -> io::Result<Vec<Mutant>> {
        let scratch = self.scratch()?;
        let mut asked = usize::from(count);
        loop {
            yosys(
                scratch.path(),
                &format!(
                    "read_rtlil netlist.il; mutate -list {asked} -seed {} -o list",
                    seed % 0x7FFF_FFFF
                ),
            )?;
            let list = fs::read_to_string(scratch.path().join("list"))?;
            let usable: Vec<&str> =
                list.lines().filter(|line| !line.contains(" -port CLK ")).collect();
            if usable.len() >= count.into() || list.lines().count() < asked {
                return Ok((1..=count)
                    .zip(usable)
                    .map(|(id, line)| Mutant::parse(id, line, &self.modules))
                    .collect());
            }
            asked += 2 * (usize::from(count) - usable.len());
        }
    }

    /// A design that holds all of these mutants, each selected by its id. A netlist is many times
    /// slower to simulate than its source, so files that lead to no mutant stay as they are.
    fn holding(&self, mutants: &[&Mutant]) -> io::Result<Sources> {
        // A module with parameters has another name in the netlist, and can stand beside its source.
        let plain = || self.modules.iter().filter(|(name, _)| !name.starts_with('$'));
        let file_of = |module: &Value| Some(place(module["attributes"]["src"].as_str()?)?.0);
        let replaced: HashSet<_> = plain()
            .filter(|(name, _)| mutants.iter().any(|mutant| self.leads_to(name, &mutant.module)))
            .map(|(_, module)| file_of(module))
            .collect();
        let mut script = plant(mutants) + "opt_clean -purge\n";
        for (name, _) in plain().filter(|(_, module)| !replaced.contains(&file_of(module))) {
            script += &format!("blackbox {name}\n");
        }
        let name = format!("mutants-{}.v", digest([self.key.as_str(), &script]));
        let verilog = self.cache.entry(&name, |path| {
            let scratch = self.scratch()?;
            yosys(scratch.path(), &format!("{script}write_verilog -noattr mutants.v"))?;
            fs::copy(scratch.path().join("mutants.v"), path).map(drop)
        })?;
        let kept = (0..).zip(&self.files).filter(|(index, _)| !replaced.contains(&Some(*index)));
        let files = kept.map(|(_, file)| file).chain([&verilog]).map(Into::into);
        let options = ["-DRUIM_MUTANTS".into(), self.include.clone()];
        Ok(Sources::of_ruim_top(options.into_iter().chain(files).collect()))
    }

    /// Whether `module` is `target`, or holds one.
    fn leads_to(&self, module: &str, target: &str) -> bool {
        let cells = self.modules.get(module).and_then(|module| module["cells"].as_object());
        let mut kinds = cells.into_iter().flatten().filter_map(|(_, cell)| cell["type"].as_str());
        module == target || kinds.any(|kind| self.leads_to(kind, target))
    }

    /// Prepares the proofs that these mutants cannot be told from the original.
    fn write_miters(&self, mutants: &[&Mutant]) -> io::Result<Miters> {
        let scratch = self.scratch()?;
        fs::write(scratch.path().join("miter.sv"), include_str!("miter.sv"))?;
        let script = plant(mutants)
            + "read_verilog -sv miter.sv; hierarchy -top miter; proc; flatten; async2sync; dffunmap; \
               techmap; setundef -zero; opt_expr; opt_clean -purge; aigmap; \
               write_aiger -zinit -symbols from-any.aig; \
               setundef -zero -init; write_aiger -zinit -symbols from-zero.aig";
        yosys(scratch.path(), &script)?;
        Ok(Miters(scratch))
    }

    fn scratch(&self) -> io::Result<tempfile::TempDir> {
        let scratch = tempfile::tempdir()?;
        fs::copy(self.folder.join("netlist.il"), scratch.path().join("netlist.il"))?;
        Ok(scratch)
    }
}

impl Planter for Netlist<'_> {
    fn with(&self, mutants: &[&Mutant]) -> io::Result<Sources> {
        self.holding(mutants)
    }

    fn miters(&self, mutants: &[&Mutant]) -> Option<io::Result<Miters>> {
        Some(self.write_miters(mutants))
    }
}

/// A circuit whose output can rise only if the selected mutant changes something.
pub struct Miters(tempfile::TempDir);

impl Miters {
    /// Only ABC's last step has a time limit, so the shell sets one. It counts processor time, which
    /// keeps the result the same on a busy machine.
    pub fn prove(&self, mutant: &Mutant, seconds: u32) -> io::Result<Proof> {
        // Every flop is reset in the first clock, so its value before that matters only to a
        // mutant of a reset pin. Equal first values make the proof much easier.
        let circuit =
            if mutant.options.contains(" -port ARST ") { "from-any" } else { "from-zero" };
        let select: String = (0..u16::BITS)
            .map(|bit| format!("cof mutant[{bit}] {}; ", mutant.id >> bit & 1))
            .collect();
        let script = format!(
            "ulimit -c 0; ulimit -t {seconds}; exec yosys-abc -c \
             'read {circuit}.aig; logic; {select}strash; &get; &scl; &lcorr; &scorr; &put; pdr'"
        );
        let output = Command::new("sh").current_dir(&self.0).args(["-c", &script]).output()?;
        if output.status.code().is_some_and(|code| code != 0) {
            let said = String::from_utf8_lossy(&output.stderr);
            return Err(Error::other(format!("yosys-abc failed:\n{said}")));
        }
        let said = String::from_utf8_lossy(&output.stdout);
        Ok(if said.contains("Property proved") {
            Proof::Equivalent
        } else if said.contains("was asserted") {
            Proof::Different
        } else {
            Proof::Unknown
        })
    }
}

impl Mutant {
    pub fn in_source(id: u16, place: (usize, u32), description: String) -> Self {
        Self { id, place: Some(place), description, module: String::new(), options: String::new() }
    }

    fn parse(id: u16, command: &str, modules: &serde_json::Map<String, Value>) -> Self {
        let options =
            command.trim_start_matches("mutate").split(" -src ").next().unwrap_or_default();
        let option = |name: &str| {
            options.split(' ').skip_while(|word| *word != name).nth(1).unwrap_or_default()
        };
        let module = option("-module").to_owned();
        let netlist = modules.get(&module).unwrap_or(&Value::Null);
        let cell = &netlist["cells"][option("-cell")];
        let fault = match option("-mode") {
            "inv" => "inverted".into(),
            "const0" => "stuck at 0".into(),
            "const1" => "stuck at 1".into(),
            mode => format!(
                "inverted while bit {} is {}",
                option("-ctrlbit"),
                mode.trim_start_matches("cnot")
            ),
        };
        let wire = match option("-wire") {
            "" => String::new(),
            wire => format!(" ({wire}[{}])", option("-wirebit")),
        };
        let kind = cell["type"]
            .as_str()
            .filter(|kind| !kind.contains("paramod"))
            .unwrap_or(option("-cell"))
            .trim_start_matches('$');
        let mut description =
            format!("{kind} port {} bit {}{wire} {fault}", option("-port"), option("-portbit"));
        let place = place_of(cell)
            .or_else(|| command.split(" -src ").filter_map(place).max())
            .or_else(|| {
                let fed = nearest_placed(netlist, cell)?;
                if let Some(signal) = driven_signal(netlist, fed) {
                    description += &format!(", on the way to {signal}");
                }
                place_of(fed)
            });
        Self { id, place, description, module, options: format!("{options} ") }
    }
}

fn plant(mutants: &[&Mutant]) -> String {
    let commands = mutants
        .iter()
        .map(|mutant| format!("mutate -ctrl mutant_i 16 {}{}\n", mutant.id, mutant.options));
    ["read_rtlil netlist.il\n".into()].into_iter().chain(commands).collect()
}

fn yosys(folder: &Path, script: &str) -> io::Result<()> {
    fs::write(folder.join("script.ys"), script)?;
    succeed(Command::new("yosys").current_dir(folder).args(["-q", "script.ys"])).map(drop)
}
