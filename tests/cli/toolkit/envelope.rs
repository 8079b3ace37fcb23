//! `ruim card envelope`, and what the card makes of its output.

use crate::support::{Outcome, Scratch, outside_data};
use ruim_text::hex;

const SCRIPT: &str = "# Two bytes of EF_SPN.\nA0 A4 00 00 02 7F25\nA0 A4 00 00 02 6F41\n\
                      A0 D6 00 03 02 \\\n  CAFE  # the name\n";
const READ_BACK: &str = "A0 A4 00 00 02 7F25\nA0 A4 00 00 02 6F41\nA0 B0 00 03 02 => CAFE 9000\n";

fn envelope(scratch: &Scratch, args: &str) -> Outcome {
    scratch.ruim(&["card", "envelope"].into_iter().chain(args.split(' ')).collect::<Vec<_>>())
}

fn run(scratch: &Scratch, profile: &str, vectors: String) -> Outcome {
    scratch.write("update.vec", vectors);
    scratch.ruim(&["run", "--target", "model", "--profile", profile, "update.vec"])
}

#[test]
fn a_script_updates_the_card_in_every_form() {
    let scratch = Scratch::new();
    scratch.write("script", SCRIPT);
    for options in ["--algorithm AES", "--spi 1619", "--spi 1200", "--utk", "--broadcast", "--uicc"]
    {
        let built = envelope(&scratch, &format!("script --expect {options}")).exits(0);
        run(&scratch, "uicc", built.stdout + READ_BACK).exits(0);
    }
}

#[test]
fn another_key_updates_nothing() {
    let scratch = Scratch::new();
    scratch.write("script", SCRIPT);
    let built = envelope(&scratch, &format!("script --kid {}", "00".repeat(16))).exits(0);
    run(&scratch, "omh", built.stdout + READ_BACK).exits(1);
}

#[test]
fn keys_counter_and_tar_come_from_the_profile() {
    let scratch = Scratch::new();
    let key = "AB".repeat(32);
    let profile = format!(
        "base = 'omh'\ntoolkit.tars = 'B00000'\n\
         [secrets]\nkic.3 = '{key}'\nkid.3 = '{key}'\ncounter.3 = '0000000100'"
    );
    scratch.write("script", SCRIPT).write("my.toml", profile);
    let built = envelope(&scratch, "script --profile my.toml --key-set 3 --expect").exits(0);
    assert!(built.stdout.starts_with("# SPI 1609, key set 3, AES (02), TAR B00000, counter 257\n"));
    run(&scratch, "my.toml", built.stdout + READ_BACK).exits(0);
}

#[test]
fn a_real_extended_roaming_list_spans_many_messages() {
    let Some(path) = outside_data("data/prl/02001.prl") else { return };
    let (scratch, list) = (Scratch::new(), std::fs::read(path).unwrap());
    scratch.write("list.prl", &list);
    let mut vectors = envelope(&scratch, "--prl list.prl --utk --expect").exits(0).stdout;
    assert!(vectors.lines().count() > list.len() / 140);
    vectors += "A0 20 00 01 08 31323334FFFFFFFF\nA0 A4 00 00 02 7F25\nA0 A4 00 00 02 6F5A\n";
    for (index, chunk) in list.chunks(256).enumerate() {
        let (length, data) = (chunk.len() as u8, hex::upper(chunk));
        vectors += &format!("A0 B0 {index:02X} 00 {length:02X} => {data} 9000\n");
    }
    run(&scratch, "omh", vectors).exits(0);
}

/// The packet and receipts are a real card's, as pySim's manual prints them.
#[test]
fn a_published_packet_is_rebuilt_and_its_receipt_judged() {
    let options = "--kic F09C43EE1A0391665CC9F05AF4E0BD10 --kid 01981F4A20999F62AF99988107BAF6CA \
                   --spi 1619 --counter 100";
    let receipt = "027100002C12B0001049FB0315F6C6401B553867F412CEFAF9355B38271178EDB342A3BC9CC7E6\
                   70CDC1F45EEA6FFCBB39";
    let scratch = Scratch::new();
    scratch.write("script", "A0A40000027F20\nA0C0000016");
    assert_eq!(
        envelope(&scratch, &format!("script {options} --json -")).exits(0).json()["packet"],
        "00281516191515B000103A4F599E94F2B5DCFBBDA984761B7977DF6514C57A580FB4844787C436D2EADE"
    );
    for (options, receipt, status, expected) in [
        (options, format!("{receipt}9000"), 0, "Commands run: 2"),
        (options, receipt.replace("BB39", "BB38"), 1, "the checksum is wrong"),
        (&options.replace("r 100", "r 101"), receipt.into(), 1, "Counter: 100"),
        (options, "027100000B0AB0001000000000000006".into(), 1, "other security error"),
    ] {
        let shown = envelope(&scratch, &format!("{options} --receipt {receipt}")).exits(status);
        assert!(shown.stdout.contains(expected), "{}", shown.stdout);
    }
}

#[test]
fn a_script_saved_on_windows_gives_the_same_packet() {
    let scratch = Scratch::new();
    let text = format!("\u{FEFF}{}", SCRIPT.to_lowercase().replace('\n', " \r\n"));
    scratch.write("plain", SCRIPT);
    scratch.write("windows", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    let [plain, windows] =
        ["plain", "windows"].map(|name| envelope(&scratch, name).exits(0).stdout);
    assert_eq!(plain, windows);
}

#[test]
fn a_mistake_is_explained() {
    let scratch = Scratch::new();
    scratch.write("script", SCRIPT).write("empty", "# nothing\n").write("read", "A0B0000001");
    scratch.write("typo", "A0A40000023F00\nA0 A4 0O").write("short", "\nA0 A4 00 00 02 3F");
    scratch.write("cave", "A0 8A 00 00 04 00000000").write("huge", "A0D600000100\n".repeat(6000));
    for (args, expected) in [
        ("typo", "typo:2:8: expected a hex digit"),
        ("short", "short:2:1: the command needs 7 bytes, but 6 remain"),
        ("cave", "INS 8A is no command of remote file management"),
        ("empty", "holds no command"),
        ("missing", "missing"),
        ("huge", "more than 255 messages"),
        ("read --expect", "ends in UPDATE BINARY or UPDATE RECORD"),
        ("script --key-set 2", "the card has no kic.2; give --kic"),
        ("script --algorithm des", "takes no key of 16 bytes"),
        ("script --counter 1099511627776", "does not fit five bytes"),
        ("script --from me", "not a telephone number"),
        ("--set secrets.chv1=0000", "a script cannot change secrets.chv1"),
        ("--set spn", "KEY=VALUE"),
        ("--receipt 00", "no proof of receipt"),
    ] {
        let refused = envelope(&scratch, args).exits(2);
        assert!(refused.stderr.contains(expected), "{args}: {}", refused.stderr);
    }
}
