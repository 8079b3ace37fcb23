//! The report options of `ruim run`.

use crate::support::Scratch;

fn with_vectors() -> Scratch {
    let scratch = Scratch::new();
    scratch.write(
        "a.vec",
        "test right\nA0A4000002 7F25 => 9F??\ntest wrong\nA0A4000002 7F25 => 9000\n",
    );
    scratch
}

#[test]
fn every_report_tells_of_the_failure() {
    let scratch = with_vectors();
    let files = ["--json", "r.json", "--junit", "r.xml", "--html", "r.html", "--pcap", "r.pcap"];
    let console = scratch.ruim(&[&["run", "a.vec"], &files[..]].concat()).exits(1).stdout;
    for part in
        ["FAIL  wrong", "at cycle", "a.vec:4", "9F17", "SELECT", "waveform: ", "repeat: ruim run"]
    {
        assert!(console.contains(part), "{part}: {console}");
    }
    assert!(scratch.read("r.json").contains(r#""passed":1,"failed":1"#));
    assert!(scratch.read("r.xml").contains(r#"tests="2" failures="1""#));
    assert!(scratch.read("r.html").contains("DF_CDMA"));
    let packets = std::fs::read(scratch.path("r.pcap")).unwrap();
    let exchange = b"\xA0\xA4\x00\x00\x02\x7F\x25\x9F\x17";
    assert_eq!(packets.windows(exchange.len()).filter(|bytes| bytes == exchange).count(), 2);
}

#[test]
fn a_report_on_standard_output_is_alone_there() {
    let scratch = with_vectors();
    assert_eq!(scratch.ruim(&["run", "a.vec", "--json", "-"]).exits(1).json()["failed"], 1);
    let xml = scratch.ruim(&["run", "a.vec", "--junit", "-"]).exits(1).stdout;
    assert!(xml.starts_with("<?xml") && xml.ends_with("</testsuites>\n"));
}
