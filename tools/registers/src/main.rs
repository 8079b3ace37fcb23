//! `make registers`.

fn main() -> anyhow::Result<()> {
    for (path, text) in ruim_registers::outdated(&ruim_registers::read()?)? {
        std::fs::write(&path, text)?;
        println!("wrote {}", path.canonicalize()?.display());
    }
    Ok(())
}
