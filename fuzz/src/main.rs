//! Hands libFuzzer's inputs to the parser that `RUIM_FUZZ_PARSER` names.
#![no_main]

use std::sync::LazyLock;

static PARSER: LazyLock<ruim_fuzz::Parser> = LazyLock::new(|| {
    let name = std::env::var("RUIM_FUZZ_PARSER").unwrap_or_default();
    let known = ruim_fuzz::PARSERS.iter().find(|(known, _)| *known == name);
    known.expect("RUIM_FUZZ_PARSER names a folder of fuzz/inputs").1
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| PARSER(bytes));
