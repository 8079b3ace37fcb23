use ruim_registers::{Map, outdated, read};

fn edited(from: &str, to: &str) -> anyhow::Result<Map> {
    Map::parse(&include_str!("../../../rtl/registers.toml").replacen(from, to, 1))
}

fn outdated_names(map: &Map) -> Vec<String> {
    let files = outdated(map).unwrap().into_keys();
    files.map(|path| path.file_name().unwrap().display().to_string()).collect()
}

#[test]
fn every_generated_file_is_current() {
    let names = outdated_names(&read().unwrap());
    assert!(names.is_empty(), "run `make registers` for {names:?}");
}

#[test]
fn a_moved_bit_outdates_each_form() {
    let map = edited(r#""6", "FLUSH""#, r#""7", "FLUSH""#).unwrap();
    assert_eq!(
        outdated_names(&map),
        ["uart.md", "registers.rs", "ruim_registers.h", "uart_pkg.sv"]
    );
}

#[test]
fn an_impossible_map_is_refused() {
    for (from, to, cause) in [
        (r#""6", "FLUSH""#, r#""5", "FLUSH""#, "UART_CTRL's fields overlap"),
        (r#""6", "FLUSH""#, r#""32", "FLUSH""#, "32 is not within 31:0"),
        (r#""rw", 4"#, r#""rw", 8"#, "RETRIES's reset value is too wide"),
        ("offset = 0x04", "offset = 0x00", "UART_RATE's address is taken"),
        ("offset = 0x04", "offset = 0x05", "UART_RATE is not at a word"),
    ] {
        let error = edited(from, to).err().unwrap().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
