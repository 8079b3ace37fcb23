//! `ruim serve`, with the test in vpcd's place.

use crate::support::{Background, Scratch, eventually};
use ruim_text::hex;
use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream};

/// A reader's port on loopback.
struct Slot(TcpListener);

impl Slot {
    fn new() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        listener.set_nonblocking(true).unwrap();
        Self(listener)
    }

    fn serve(&self, scratch: &Scratch, options: &[&str]) -> std::process::Command {
        let mut serve = scratch.command();
        serve
            .args(["serve", "--port", &self.0.local_addr().unwrap().port().to_string()])
            .args(options);
        serve
    }

    fn card(&self) -> TcpStream {
        let mut card = None;
        eventually("the card connects", || {
            card = self.0.accept().ok();
            card.is_some()
        });
        card.unwrap().0
    }
}

fn ask(card: &mut TcpStream, message: &str) -> io::Result<String> {
    let message = hex::parse(message).unwrap();
    card.write_all(&[&(message.len() as u16).to_be_bytes()[..], &message].concat())?;
    let mut length = [0; 2];
    card.read_exact(&mut length)?;
    let mut reply = vec![0; u16::from_be_bytes(length).into()];
    card.read_exact(&mut reply).map(|()| hex::upper(&reply))
}

#[test]
fn the_rtl_and_the_model_give_the_same_answers() {
    let commands = [
        "04",
        "A0A4",
        "A0FA0000",
        "A0A40000027F2500",
        "A0C0000007",
        "A0A4000002",
        "A0F2000002AABB",
        "00A40004023F00",
        "A0EE000003010203",
        "A0EE000003",
        "A0F2000000",
        "A060000000",
        "A09F000001AA",
        "FFCA000000",
        "A0F2000016",
    ];
    let [model, rtl] = ["model", "rtl"].map(|target| {
        let (scratch, slot) = (Scratch::new(), Slot::new());
        let _server = Background::start(&mut slot.serve(&scratch, &["--target", target]));
        let mut card = slot.card();
        commands.map(|command| ask(&mut card, command).expect(command))
    });
    assert_eq!(model, rtl);
    assert_eq!(model[1..5], ["6700", "9000", "9F17", "000000007F25029000"]);
}

#[test]
fn a_block_is_served_through_its_driver() {
    let (scratch, slot) = (Scratch::new(), Slot::new());
    scratch.ruim(&["export", "examples", "."]).exits(0);
    let design = "wishbone-uart/wb_uart.toml";
    // This builds it, which may take longer than the wait for the card.
    scratch.write("t.vec", "reset");
    scratch.ruim(&["run", "t.vec", "--dut", design]).exits(0);
    let _server =
        Background::start(&mut slot.serve(&scratch, &["--target", "rtl", "--dut", design]));
    let mut card = slot.card();
    let answers = ["A0A40000027F25", "A0C0000007"].map(|command| ask(&mut card, command).unwrap());
    assert_eq!(answers, ["9F17", "000000007F25029000"]);
}

#[test]
fn a_spent_try_outlives_the_server() {
    let (scratch, slot) = (Scratch::new(), Slot::new());
    for status in ["9804", "9804", "9840"] {
        let _server = Background::start(&mut slot.serve(&scratch, &["--image", "omh"]));
        assert_eq!(ask(&mut slot.card(), "A02000010830303030FFFFFFFF").unwrap(), status);
    }
}

#[test]
fn an_update_that_cannot_be_saved_is_not_acknowledged() {
    let (scratch, slot) = (Scratch::new(), Slot::new());
    std::fs::create_dir(scratch.path("disk")).unwrap();
    let server = Background::start(&mut slot.serve(&scratch, &["--image", "disk/card.img"]));
    let mut card = slot.card();
    std::fs::remove_dir_all(scratch.path("disk")).unwrap();
    assert!(ask(&mut card, "A02000010830303030FFFFFFFF").is_err());
    assert_eq!(server.wait(), Some(2));
}

#[test]
fn an_image_in_use_or_a_file_that_is_no_image_is_left_alone() {
    let (scratch, slot) = (Scratch::new(), Slot::new());
    let refusal = |image| {
        crate::support::outcome(&mut slot.serve(&scratch, &["--image", image])).exits(2).stderr
    };
    let _server = Background::start(&mut slot.serve(&scratch, &["--image", "card.img"]));
    let _card = slot.card();
    assert!(refusal("card.img").contains("another `ruim serve` is using card.img"));
    scratch.write("mine.toml", "base = 'rev0'");
    assert!(refusal("mine.toml").contains("is not a card image"));
    assert_eq!(scratch.read("mine.toml"), "base = 'rev0'");
}
