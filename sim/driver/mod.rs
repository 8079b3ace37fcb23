//! A user's C driver: compiled into a library, and hosted beside the simulation.

mod host;

use crate::cache::{Cache, digest};
use crate::verilate::succeed;
use anyhow::{Context, ensure};
use host::{Host, HostApi};
use ruim_bench::driver::DriverCode;
use ruim_design::{DRIVER_HEADER, DutKind, SourceSet, driver_functions};
use std::ffi::{CString, OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;
use std::{fs, io};

const OWN_FILES: [(&str, &str); 5] = [
    ("ruim_driver.h", DRIVER_HEADER),
    ("glue.h", include_str!("glue.h")),
    ("glue.c", include_str!("glue.c")),
    ("host.c", include_str!("host.c")),
    ("exports.map", "{ global: ruim_glue_find; local: *; };\n"),
];

const OPTIONS: [&str; 3] = ["-O2", "-fPIC", "-fstack-protector-strong"];
const LINK_OPTIONS: [&str; 3] = [
    "-shared",
    "-Wl,--no-undefined,--as-needed",
    "-Wl,--wrap=exit,--wrap=_exit,--wrap=_Exit,--wrap=quick_exit",
];

/// A compiled driver, of which any thread can run a copy.
pub(crate) struct CompiledDriver {
    host: &'static HostApi,
    image: Arc<[u8]>,
    /// Its files' names, for messages.
    name: String,
}

impl CompiledDriver {
    /// Compiles it unless the cache has it, and checks that it has the functions of its kind.
    pub fn build(cache: &Cache, sources: &SourceSet, kind: DutKind) -> anyhow::Result<Self> {
        let names = sources.driver.iter().map(|path| path.file_name().unwrap_or_default());
        let name = names.map(OsStr::to_string_lossy).collect::<Vec<_>>().join(", ");
        let own = own_files(cache)?;
        let library = compile(cache, sources, &own)
            .with_context(|| format!("cannot compile the driver {name}"))?;
        let host = HostApi::load(&own.join("host.so"))?;
        let driver = Self { host, image: fs::read(library)?.into(), name };

        let copy = driver.host()?;
        let lacks = |name: &&str| !CString::new(*name).is_ok_and(|name| copy.has(&name));
        let missing: Vec<_> = driver_functions(kind).filter(lacks).collect();
        ensure!(
            missing.is_empty(),
            "the driver {} does not define {}, which a {} must; `ruim export driver` writes a skeleton",
            driver.name,
            missing.join(", "),
            kind.name()
        );
        Ok(driver)
    }

    /// A copy with static variables of its own.
    pub fn instance(&self) -> io::Result<Box<dyn DriverCode>> {
        Ok(Box::new(self.host()?))
    }

    fn host(&self) -> io::Result<Host> {
        Host::new(self.host, Arc::clone(&self.image), self.name.clone())
    }
}

/// The folder with the header, the glue's object file and the host's library.
fn own_files(cache: &Cache) -> io::Result<PathBuf> {
    let texts = OWN_FILES.map(|(_, text)| text).into_iter().chain([include_str!("mod.rs")]);
    cache.entry(&format!("driver-host-{}", digest(texts.chain([cache.toolchain()?]))), |folder| {
        fs::create_dir(folder)?;
        OWN_FILES.iter().try_for_each(|(name, text)| fs::write(folder.join(name), text))?;
        let run = |arguments: &[&str]| {
            let mut compiler = cache.compiler().command();
            succeed(compiler.current_dir(folder).args(["-O2", "-fPIC", "-xc"]).args(arguments))
        };
        run(&["-c", "glue.c", "-o", "glue.o"])?;
        run(&["-shared", "host.c", "-o", "host.so", "-Wl,--as-needed", "-ldl", "-lrt"]).map(drop)
    })
}

/// Returns the library. Its key covers the sources with all that they include.
fn compile(cache: &Cache, sources: &SourceSet, own: &Path) -> io::Result<PathBuf> {
    let compiler = |source: &Path| -> Command {
        let is_c = source.extension().is_none_or(|extension| extension.eq_ignore_ascii_case("c"));
        let mut command = cache.compiler().command();
        // Ours is first, so that a stale copy of the header beside the driver changes nothing.
        command.args(OPTIONS).arg("-include").arg(own.join("ruim_driver.h")).arg("-I").arg(own);
        // With a bare name, `__FILE__` is the same wherever the design lies.
        let parent = source.parent().unwrap_or(source).as_os_str();
        command.arg(OsString::from_iter(["-fmacro-prefix-map=".as_ref(), parent, "/=".as_ref()]));
        command.args(&sources.c_options).arg(if is_c { "-xc" } else { "-xc++" }).arg(source);
        command
    };
    let preprocess = |source: &PathBuf| succeed(compiler(source).args(["-E", "-P"]));
    let sources_digest =
        digest(sources.driver.iter().map(preprocess).collect::<io::Result<Vec<_>>>()?);

    let key =
        digest([own.file_name().unwrap_or_default().as_encoded_bytes(), sources_digest.as_bytes()]);
    cache.entry(&format!("driver-{key}.so"), |library| {
        let mut linker = cache.compiler().command();
        for (index, source) in sources.driver.iter().enumerate() {
            let object = library.with_file_name(format!(
                "{index}-{}.o",
                source.file_name().unwrap_or_default().display()
            ));
            succeed(compiler(source).arg("-c").arg("-o").arg(&object))?;
            linker.arg(object);
        }
        linker.arg(own.join("glue.o")).args(LINK_OPTIONS);
        linker.args(["-Xlinker", "--version-script", "-Xlinker"]).arg(own.join("exports.map"));
        succeed(linker.arg("-o").arg(library)).map(drop)
    })
}
