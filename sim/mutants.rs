//! Plants bugs in the RTL with Yosys, and asks ABC which of them change nothing.

use crate::cache::{Cache, Sources, digest};
use crate::verilate::succeed;
use std::fs;
use std::io::{self, Error};
use std::path::{Path, PathBuf};
use std::process::Command;

/// Tidies the netlist so that no mutant lands in logic that the RTL does not really have, and leaves
/// nothing whose meaning is undefined, so that simulation and proof agree.
const PREPARE: &str = "hierarchy -check -top ruim_top; proc; memory; opt; wreduce; opt_clean; \
                       pmuxtree; setundef -zero -undriven; opt -fine; wreduce; opt_clean";

/// One planted bug: one bit of one port of one cell is inverted, stuck, or tied to a neighbour.
#[derive(Clone, Debug)]
pub struct Mutant {
    /// From 1; the value that selects it at run time.
    pub id: u16,
    /// The index of its source file, and the line there, if Yosys kept them.
    pub place: Option<(usize, u32)>,
    pub description: String,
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
}

impl<'a> Netlist<'a> {
    pub fn read(cache: &'a Cache, rtl: &Path, files: &[PathBuf]) -> io::Result<Self> {
        let version = succeed(Command::new("yosys").arg("-V")).map_err(|error| {
            Error::other(format!("Yosys is needed: `apt-get install yosys` ({error})"))
        })?;
        let design = cache.digest(&Sources::of_ruim_top(
            [format!("-I{}", rtl.display()).into()]
                .into_iter()
                .chain(files.iter().map(Into::into))
                .collect(),
        ))?;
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
        Ok(Self { cache, folder, key })
    }

    /// Up to `count` mutants, spread over modules, wires and source lines. Clock pins are left alone:
    /// a fault there is the clock tree's, not the RTL's.
    pub fn draw(&self, count: u16, seed: u64) -> io::Result<Vec<Mutant>> {
        let scratch = self.scratch()?;
        let cells: serde_json::Value =
            serde_json::from_slice(&fs::read(self.folder.join("netlist.json"))?)?;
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
                    .map(|(id, line)| Mutant::parse(id, line, &cells))
                    .collect());
            }
            asked += 2 * (usize::from(count) - usable.len());
        }
    }

    /// A design that holds all of these mutants, each selected by its id.
    pub fn with(&self, mutants: &[&Mutant]) -> io::Result<Sources> {
        let script = plant(mutants);
        let verilog = self.cache.entry(
            &format!("mutants-{}.v", digest([self.key.as_str(), &script])),
            |path| {
                let scratch = self.scratch()?;
                yosys(
                    scratch.path(),
                    &format!("{script}opt_clean -purge; write_verilog -noattr mutants.v"),
                )?;
                fs::copy(scratch.path().join("mutants.v"), path).map(drop)
            },
        )?;
        Ok(Sources::of_ruim_top(vec!["-DRUIM_MUTANTS".into(), verilog.into()]))
    }

    /// Prepares the proofs that these mutants cannot be told from the original.
    pub fn miters(&self, mutants: &[&Mutant]) -> io::Result<Miters> {
        let scratch = self.scratch()?;
        fs::write(scratch.path().join("miter.sv"), include_str!("shim/miter.sv"))?;
        let mut script = plant(mutants)
            + "read_verilog -sv miter.sv; hierarchy -top miter; proc; flatten; async2sync; dffunmap; \
               techmap; setundef -zero; opt_expr; opt_clean -purge; aigmap; delete -input miter/mutant; design -save all\n";
        for mutant in mutants {
            // Every flop is reset in the first clock, so its value before that matters only to a
            // mutant of a reset pin. Equal first values make the proof much easier.
            let first_values =
                if mutant.options.contains(" -port ARST ") { "" } else { "setundef -zero -init;" };
            let id = mutant.id;
            script += &format!(
                "design -load all; connect -set mutant 16'd{id}; {first_values} write_aiger -zinit {id}.aig\n"
            );
        }
        yosys(scratch.path(), &script)?;
        Ok(Miters(scratch))
    }

    fn scratch(&self) -> io::Result<tempfile::TempDir> {
        let scratch = tempfile::tempdir()?;
        fs::copy(self.folder.join("netlist.il"), scratch.path().join("netlist.il"))?;
        Ok(scratch)
    }
}

/// One circuit for each mutant, whose output can rise only if the mutant changes something.
pub struct Miters(tempfile::TempDir);

impl Miters {
    pub fn prove(&self, mutant: &Mutant, seconds: u32) -> io::Result<Proof> {
        let script = format!(
            "read {}.aig; strash; scleanup; scorr; dc2; scorr; pdr -T {seconds}",
            mutant.id
        );
        let said = succeed(Command::new("yosys-abc").current_dir(&self.0).args(["-c", &script]))?;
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
    fn parse(id: u16, command: &str, netlist: &serde_json::Value) -> Self {
        let options =
            command.trim_start_matches("mutate").split(" -src ").next().unwrap_or_default();
        let option = |name: &str| {
            options.split(' ').skip_while(|word| *word != name).nth(1).unwrap_or_default()
        };
        let cell = &netlist["modules"][option("-module")]["cells"][option("-cell")];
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
        let description =
            format!("{kind} port {} bit {}{wire} {fault}", option("-port"), option("-portbit"));
        let own_places = cell["attributes"]["src"].as_str().unwrap_or_default().split('|');
        let place = own_places
            .filter_map(place)
            .max()
            .or_else(|| command.split(" -src ").filter_map(place).max());
        Self { id, place, description, options: format!("{options} ") }
    }
}

/// Reads Yosys's `source3.sv:17.20-17.61`.
fn place(text: &str) -> Option<(usize, u32)> {
    let (file, position) = text.strip_prefix("source")?.split_once(".sv:")?;
    Some((file.parse().ok()?, position.split('.').next()?.parse().ok().filter(|&line| line > 0)?))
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
