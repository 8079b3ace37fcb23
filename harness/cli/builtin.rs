//! The files that are built into the binary.

use include_dir::{Dir, File, include_dir};

pub use ruim::design::RTL;

pub static VECTORS: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/vectors");
pub static EXAMPLES: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/examples");
pub static VIP: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/sim/vip/export");

/// Every file at any depth, in the order of their paths.
pub fn files(folder: &'static Dir<'static>) -> Vec<&'static File<'static>> {
    let mut found: Vec<_> = folder.files().chain(folder.dirs().flat_map(files)).collect();
    found.sort_by_key(|file| file.path());
    found
}
