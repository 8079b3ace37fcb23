//! Verilates `rtl/`, compiles it with the shim, and binds the shim.

#[allow(dead_code, reason = "run-time builds use the rest")]
#[path = "sim/verilate.rs"]
mod verilate;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};
use verilate::{RUIM_TOP_INSTANCE, Variant, Verilator};

fn main() {
    // The binary embeds these folders, and a new file in one must rebuild it.
    for input in ["rtl", "sim/shim", "vectors", "examples"] {
        println!("cargo::rerun-if-changed={input}");
    }
    println!("cargo::rerun-if-env-changed=VERILATOR");
    if let Err(error) = build() {
        for line in error.to_string().lines() {
            println!("cargo::error={line}");
        }
    }
}

fn build() -> Result<(), Box<dyn Error>> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let verilator =
        Verilator::find().map_err(|error| format!("{error}. `make run` installs it."))?;
    bind(&out)?;

    // Cargo runs this script again for a changed vector, which the models do not depend on.
    let stamp = out.join("models.stamp");
    let inputs = model_inputs(&verilator)?;
    if fs::read_to_string(&stamp).ok().as_ref() != Some(&inputs) {
        fs::write(&stamp, "")?;
        compile_models(&verilator, &out)?;
        fs::write(&stamp, inputs)?;
    }
    println!("cargo::rustc-link-search=native={}", out.display());
    for library in [Variant::Fast.name(), Variant::Waves.name(), "ruim_runtime"] {
        println!("cargo::rustc-link-lib=static={library}");
    }
    let apple = env::var("CARGO_CFG_TARGET_VENDOR")? == "apple";
    println!("cargo::rustc-link-lib={}", if apple { "c++" } else { "stdc++" });
    Ok(())
}

fn model_inputs(verilator: &Verilator) -> Result<String, Box<dyn Error>> {
    let mut inputs =
        format!("{}{:?}{:?}", verilator.version, env::var("CXX"), env::var("CXXFLAGS"));
    inputs.extend([include_str!("build.rs"), include_str!("sim/verilate.rs"), RUIM_TOP_INSTANCE]);
    inputs.extend(verilate::SHIM.map(|(_, text)| text));
    for file in fs::read_to_string("rtl/files.f")?.lines() {
        inputs += &fs::read_to_string(Path::new("rtl").join(file))?;
    }
    Ok(inputs)
}

fn compile_models(verilator: &Verilator, out: &Path) -> Result<(), Box<dyn Error>> {
    // The models are optimised in every Cargo profile: tests simulate hundreds of millions of cycles.
    let compiler = |optimisation: &str| {
        let mut build = cc::Build::new();
        build.cpp(true).cargo_metadata(false).warnings(false).debug(false).opt_level(1);
        build.force_frame_pointer(false).flags(verilator.compiler_flags()).flag(optimisation);
        build
    };
    let mut runtime = compiler("-O1");
    for variant in [Variant::Fast, Variant::Waves] {
        let folder = out.join(variant.name());
        if folder.exists() {
            fs::remove_dir_all(&folder)?;
        }
        verilator.generate(
            &folder,
            variant,
            RUIM_TOP_INSTANCE,
            &["-F".into(), "rtl/files.f".into()],
        )?;
        compiler(variant.optimisation())
            .file(folder.join("shim.cpp"))
            .try_compile(variant.name())?;
        runtime.files(variant.extra_runtime().map(|file| verilator.include.join(file)));
    }
    Ok(runtime.file("sim/shim/runtime.cpp").try_compile("ruim_runtime")?)
}

fn bind(out: &Path) -> Result<(), Box<dyn Error>> {
    let builder = || {
        bindgen::builder().header("sim/shim/shim.h").allowlist_type("ruim_.*").derive_default(true)
    };
    // bindgen panics when it finds no libclang.
    let hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(|_| ()));
    let bindings = std::panic::catch_unwind(|| builder().generate());
    std::panic::set_hook(hook);
    let missing = "libclang is needed: `apt-get install libclang-dev`. `make run` installs it.";
    Ok(bindings.map_err(|_| missing)??.write_to_file(out.join("shim.rs"))?)
}
