//! Short names for long content.

use sha2::{Digest, Sha256};

/// 24 hex digits that tell these texts, in this order, from any others.
pub fn digest(texts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> String {
    let hash = texts
        .into_iter()
        .fold(Sha256::new(), |hash, text| hash.chain_update(text).chain_update([0]));
    crate::hex::upper(&hash.finalize()[..12]).to_lowercase()
}
