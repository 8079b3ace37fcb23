//! Worked examples that others have published.

use crate::support::{Scratch, outside_data};
use ruim_text::hex;
use ruim_toolkit::secured::{CommandPacket, Header, KeyId, Keys, ResponsePacket, Spi, Status};
use ruim_toolkit::sms::{Address, Part, Teleservice, Tpdu, UserData};
use ruim_toolkit::{Envelope, Objects, ProactiveCommand, TerminalResponse};
use serde_json::{Value, json};

/// The examples of one kind; none without the outside data.
fn examples(kind: &str) -> Vec<Value> {
    let Some(path) = outside_data("facts/examples.json") else { return Vec::new() };
    let all: Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    all[kind].as_array().filter(|examples| !examples.is_empty()).unwrap().clone()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

fn bytes(value: &Value) -> Vec<u8> {
    hex::parse(text(value)).unwrap()
}

/// Tags and values, as the examples list them.
fn listed(objects: &Objects) -> Value {
    let pairs = objects.0.iter().map(|(object, required)| {
        let tag = object.tag().unwrap().0 | u8::from(*required) << 7;
        json!([hex::upper(&[tag]), hex::upper(&object.value().unwrap())])
    });
    pairs.collect()
}

#[test]
fn proactive_commands_and_their_responses() {
    for example in examples("proactive_commands") {
        let command = ProactiveCommand::decode(&bytes(&example["command"])).unwrap();
        let details = command.details();
        assert_eq!(
            json!([details.number, details.command.0, details.qualifier]),
            json!([example["number"], example["type"], example["qualifier"]])
        );
        assert_eq!(listed(command.objects()), example["objects"]);
        assert_eq!(command.encode().unwrap(), bytes(&example["command"]));
        if let Some(sent) = example.get("terminal_response").map(bytes) {
            let response = TerminalResponse::decode(&sent).unwrap();
            assert_eq!(response.result().0, example["general_result"]);
            assert_eq!(listed(response.objects()), example["response_objects"]);
            assert_eq!(response.encode().unwrap(), sent);
        }
    }
}

#[test]
fn envelopes() {
    for example in examples("envelopes") {
        let envelope = Envelope::decode(&bytes(&example["envelope"])).unwrap();
        assert_eq!([envelope.kind.0], bytes(&example["tag"])[..]);
        assert_eq!(listed(&envelope.objects), example["objects"]);
        assert_eq!(envelope.encode().unwrap(), bytes(&example["envelope"]));
    }
}

#[test]
fn short_messages() {
    for example in examples("cdma_sms") {
        let sent = example.get("tpdu").map(bytes).unwrap_or_else(|| {
            let bearer_data = bytes(&example["bearer_data"]);
            [vec![0x00, 0x08, bearer_data.len() as u8], bearer_data].concat()
        });
        let message = Tpdu::decode(&sent).unwrap();
        assert_eq!(message.encode().unwrap(), sent);

        let decoded = &example["decoded"];
        let bearer_data = decoded.get("bearer_data").unwrap_or(decoded);
        assert_eq!(message.user_data().unwrap().to_text().unwrap(), bearer_data["text"]);
        let sender = message.originator().map(ToString::to_string);
        assert_eq!(json!(sender), decoded["originating_address"]);
        let shown = message.describe().to_string().replace(['-', ':', ' '], "");
        for (key, name) in [
            ("message_id", "Identifier"),
            ("timestamp_yymmddhhmmss", "Timestamp"),
            ("user_response_code", "Userresponsecode"),
            ("validity_relative", "Validity,relative"),
            ("deferred_absolute_yymmddhhmmss", "Deferreddelivery,absolute"),
            ("deferred_relative", "Deferreddelivery,relative"),
            ("number_of_messages", "Numberofmessages"),
            ("language", "Language"),
            ("callback", "Callbacknumber"),
            ("deposit_index", "Depositindex"),
        ] {
            let line = bearer_data.get(key).map(|value| format!("{name}{value}").replace('"', ""));
            assert!(line.is_none_or(|line| shown.lines().any(|l| l == line)), "{key} in\n{shown}");
        }
    }
}

#[test]
fn secured_packets_and_their_receipts() {
    for example in examples("secured_packets") {
        let [kic, kid] = ["kic_key", "kid_key"].map(|key| bytes(&example[key]));
        let keys = Keys { kic: &kic, kid: &kid };
        let header = Header {
            spi: Spi(bytes(&example["spi"]).try_into().unwrap()),
            kic: KeyId(bytes(&example["kic"])[0]),
            kid: KeyId(bytes(&example["kid"])[0]),
            tar: bytes(&example["tar"]).try_into().unwrap(),
        };
        let counter = example["counter"].as_u64().unwrap();
        let packet = CommandPacket { header, counter, data: bytes(&example["script"]) };
        assert_eq!(packet.seal(keys).unwrap(), bytes(&example["command_packet"]));
        assert_eq!(CommandPacket::open(&bytes(&example["command_packet"]), keys).unwrap(), packet);
        if let Some(sealed) = example.get("response_with_header").map(bytes) {
            let data = bytes(&example["response_data"]);
            let receipt = ResponsePacket { counter, status: Status::GOOD, data };
            assert_eq!(receipt.seal(&header, keys).unwrap(), sealed);
            assert_eq!(ResponsePacket::open(&sealed, &header, keys).unwrap(), receipt);
        }
    }
}

/// The receipts differ from the published ones only in the SELECT responses that they hold.
#[test]
fn the_card_accepts_the_published_packets() {
    let mut vectors = String::new();
    for (number, example) in examples("secured_packets").iter().enumerate() {
        let part = &Part::split(&bytes(&example["command_packet"]), 0).unwrap()[0];
        let (from, data) = (Address::new("1").unwrap(), UserData::octets(&part.encode()));
        let message = Tpdu::deliver(Teleservice::TOOLKIT, from, 0, data).with_header();
        let envelope = hex::upper(&Envelope::download(message).encode().unwrap());
        let [kic, kid, tar] = ["kic_key", "kid_key", "tar"].map(|key| text(&example[key]));
        let set = &text(&example["kic"])[..1];
        vectors += &format!(
            "test {number}\nprofile uicc\nset secrets.kic.{set} {kic}\nset secrets.kid.{set} {kid}\n\
             set toolkit.tars {tar}\nset toolkit.minimum_security 00\n\
             A0C20000{:02X}{envelope} => 9F??\n",
            envelope.len() / 2
        );
    }
    run_through_the_rtl(&vectors);
}

#[test]
fn the_usim_gives_the_milenage_test_sets() {
    let mut vectors = String::new();
    for example in examples("milenage") {
        let [k, opc, rand, amf, mac, res, ck, ik] =
            ["k", "opc", "rand", "amf", "f1", "f2", "f3", "f4"].map(|key| text(&example[key]));
        let hidden = |ak: &str| {
            let pairs = bytes(&example["sqn"]).into_iter().zip(bytes(&example[ak]));
            hex::upper(&pairs.map(|(sqn, ak)| sqn ^ ak).collect::<Vec<_>>())
        };
        let challenge = format!("0088008122 10{rand} 10{}{amf}{mac}", hidden("f5"));
        vectors += &format!(
            "test {k}\nprofile uicc\nset secrets.k {k}\nset secrets.opc {opc}\npps 512 32\n\
             00A4040C07A0000000871002\n002000010831323334FFFFFFFF\n\
             {challenge} => 612C\n00C000002C => DB 08{res} 10{ck} 10{ik} 9000\n\
             {challenge} => 6110\n00C0000010 => DC 0E{} * 9000\n",
            hidden("f5_star")
        );
    }
    run_through_the_rtl(&vectors);
}

fn run_through_the_rtl(vectors: &str) {
    if !vectors.is_empty() {
        Scratch::new().write("published.vec", vectors).ruim(&["run", "published.vec"]).exits(0);
    }
}
