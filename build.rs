//! Verilates `rtl/`, compiles it with the shim, and binds the shim.

#[allow(dead_code, reason = "run-time builds use the rest")]
#[path = "sim/verilate/mod.rs"]
mod verilate;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};
use verilate::{Bench, Compiler, RUIM_TOP_INSTANCE, Variant, Verilator};

fn main() {
    // The binary embeds these folders, and a new file in one must rebuild it.
    for input in ["rtl", "sim/shim", "vectors", "examples"] {
        println!("cargo::rerun-if-changed={input}");
    }
    for variable in ["VERILATOR", "CXX", "CXXFLAGS"] {
        println!("cargo::rerun-if-env-changed={variable}");
    }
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
    let compiler = Compiler::from_environment();
    for tool in [verilator.program.as_os_str(), compiler.0[0].as_ref()] {
        if let Some(file) = verilate::locate(tool) {
            println!("cargo::rerun-if-changed={}", file.display());
        }
    }
    bind(&out)?;

    // Cargo runs this script again for a changed vector, which the models do not depend on.
    let stamp = out.join("models.stamp");
    let inputs = model_inputs(&verilator, &compiler)?;
    if fs::read_to_string(&stamp).ok().as_ref() != Some(&inputs) {
        fs::write(&stamp, "")?;
        compile_models(&verilator, &out)?;
        fs::write(&stamp, inputs)?;
    }
    println!("cargo::rustc-link-search=native={}", out.display());
    for library in [Variant::Fast.name(), Variant::Waves.name(), "ruim_runtime"] {
        println!("cargo::rustc-link-lib=static={library}");
    }
    // Rust links with the system's compiler, whose C++ library may be older than that of `CXX`.
    match env::var_os("CXX").and_then(|_| compiler.static_library()) {
        Some(library) => {
            fs::write(out.join("libruim_stdc++.a"), fs::read(library)?)?;
            println!("cargo::rustc-link-lib=static=ruim_stdc++");
        }
        None => println!("cargo::rustc-link-lib=stdc++"),
    }
    Ok(())
}

fn model_inputs(verilator: &Verilator, compiler: &Compiler) -> Result<String, Box<dyn Error>> {
    let mut inputs =
        format!("{}{}{:?}", verilator.identity(), compiler.identity()?, env::var("CXXFLAGS"));
    inputs.extend([include_str!("build.rs"), RUIM_TOP_INSTANCE]);
    inputs.extend(verilate::RECIPE);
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
        let files = ["-F".into(), "rtl/files.f".into()];
        for fallback in verilator.generate(&folder, variant, &Bench::of_ruim_top(), &files)? {
            println!("cargo::warning={fallback}");
        }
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
