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
