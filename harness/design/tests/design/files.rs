use ruim_design::{DesignFile, Inputs, read_file_list};
use ruim_text::Located;
use std::path::Path;

fn folder_with(files: &[(&str, &[u8])]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }
    folder
}

fn inputs(folder: &Path, lines: &str) -> Result<Inputs, Located> {
    let text = format!("kind = 'card'\ntop = 'c'\n{lines}");
    DesignFile::parse(&text, &folder.join("c.toml"))?.inputs()
}

#[test]
fn sources_are_found_by_pattern_and_with_either_separator() {
    let names = ["rtl/b.v", "rtl/a.v", "rtl/.#a.v", "p/pkg.sv", "more.f"];
    let folder = folder_with(&names.map(|name| (name, &b""[..])));
    let lines = r"sources = ['p\pkg.sv', 'rtl/*.v', 'more.f']
        defines = { ON = true, OFF = false }";
    let found = inputs(folder.path(), lines).unwrap();
    let arguments = found.arguments.join(" ".as_ref()).display().to_string();
    assert_eq!(
        arguments.replace(found.folder.to_str().unwrap(), "@"),
        "-I@ -I@/p -I@/rtl -DON=1 @/p/pkg.sv @/rtl/a.v @/rtl/b.v -F @/more.f"
    );
    for (name, words) in [("rtl/A.v", "did you mean `a.v`?"), ("*.vhd", "no file matches")] {
        let error = inputs(folder.path(), &format!("sources = ['{name}']")).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn an_include_folder_cannot_stand_in_for_a_source() {
    let folder = folder_with(&[("a b/c.v", b""), ("a b/old/c.v", b"")]);
    let found =
        inputs(&folder.path().join("a b"), "sources = 'c.v'\ninclude_dirs = 'old'").unwrap();
    assert_eq!(found.arguments.last().unwrap(), found.folder.join("c.v").as_os_str());
}

#[test]
fn a_memory_file_reaches_verilator_as_plain_text() {
    let folder = folder_with(&[("rtl/c.v", b""), ("rtl/rom.hex", b"\xFF\xFE3\0B\0")]);
    let data = inputs(folder.path(), "sources = 'rtl/c.v'").unwrap().data;
    assert_eq!(*data.read("rom.hex", true).unwrap(), *b"\n3B\n");
    assert_eq!(*data.read("rom.hex", false).unwrap(), *b"\xFF\xFE3\0B\0");
}

#[test]
fn a_file_list_may_have_comments_and_no_options() {
    let folder = folder_with(&[("a.sv", b""), ("d/b.sv", b"")]);
    let read = |text| read_file_list(text, &folder.path().join("files.f"));
    let files = read("// packages\r\n a.sv # first\r\n\r\n\"d\\b.sv\"").unwrap();
    assert!(matches!(&files[..], [a, b] if a.ends_with("a.sv") && b.ends_with("d/b.sv")));
    for text in ["a.sv\n+define+X", "a.sv\nb.sv"] {
        assert_eq!(read(text).unwrap_err().line, 2);
    }
}

/// A 32-bit ELF file with no sections, and a segment for each piece at its load address.
fn elf(big_endian: bool, pieces: &[(u32, &[u8])]) -> Vec<u8> {
    let word = |n: u32| if big_endian { n.to_be_bytes() } else { n.to_le_bytes() };
    let half = |n: u16| if big_endian { n.to_be_bytes() } else { n.to_le_bytes() };
    let mut file = [b"\x7FELF\x01", &[1 + u8::from(big_endian), 1][..], &[0; 9]].concat();
    file.extend([2, 243].map(half).concat());
    file.extend([1, 0, 52, 0, 0].map(word).concat());
    file.extend([52, 32, pieces.len() as u16, 0, 0, 0].map(half).concat());
    let mut offset = 52 + 32 * pieces.len() as u32;
    for (address, bytes) in pieces {
        let size = bytes.len() as u32;
        file.extend([1, offset, 0xDEAD_0000, *address, size, size + 64, 5, 1].map(word).concat());
        offset += size;
    }
    file.extend(pieces.iter().flat_map(|(_, bytes)| *bytes));
    file
}

#[test]
fn a_memory_file_may_be_elf_or_raw_binary() {
    let pieces: [(u32, &[u8]); 2] = [(0x1008, &[5, 6]), (0x1000, &[1, 2, 3, 4])];
    let (little, big) = (elf(false, &pieces), elf(true, &pieces));
    let folder = folder_with(&[
        ("c.v", b""),
        ("little.elf", &little),
        ("big", &big),
        ("cut.elf", &little[..little.len() - 1]),
        ("far.elf", &elf(false, &[(0, &[1]), (0x8000_0000, &[2])])),
        ("raw.BIN", &[0xFF, 0xFE, 0, 0x80, 7]),
        ("text.bin", "0101 // caf\u{E9}".as_bytes()),
    ]);
    let read = |value: &str, bits, hex| {
        let lines = format!("sources = 'c.v'\nmemory_files = {{ 'rom.hex' = {value} }}");
        let text = inputs(folder.path(), &lines).unwrap().data.read_memory("rom.hex", bits, hex)?;
        Ok::<_, String>(String::from_utf8_lossy(&text).trim().replace('\n', " "))
    };
    for (value, bits, hex, words) in [
        ("'little.elf'", 32, true, "04030201 00000000 00000605"),
        ("'big'", 32, true, "01020304 00000000 05060000"),
        ("{ file = 'little.elf', base = 0xFFC }", 64, true, "0403020100000000 0000060500000000"),
        ("'raw.BIN'", 16, true, "FEFF 8000 0007"),
        ("'raw.BIN'", 8, false, "11111111 11111110 00000000 10000000 00000111"),
        ("'text.bin'", 4, false, "0101 // caf\u{E9}"),
    ] {
        assert_eq!(read(value, bits, hex).as_deref(), Ok(words), "{value}");
    }
    for (value, bits, words) in [
        ("'cut.elf'", 8, "broken ELF"),
        ("'far.elf'", 8, "0x80000000"),
        ("{ file = 'little.elf', base = 0x1004 }", 8, "outside a memory that starts at 0x1004"),
        ("{ file = 'raw.BIN', base = 4 }", 8, "`base` is for an ELF file"),
        ("'raw.BIN'", 12, "words of 12 bits"),
    ] {
        let error = read(value, bits, true).unwrap_err();
        assert!(error.contains(words), "{error}");
    }
}
