//! No input panics a parser, what decodes encodes again, and no altered packet opens.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use ruim_codec::tlv;
use ruim_toolkit::secured::*;
use ruim_toolkit::sms::{Address, Part, Reassembly, Teleservice, Tpdu, UserData};
use ruim_toolkit::*;

/// Runs every parser. One that takes the bytes must describe them, and get the same message from
/// its own encoding.
fn parse_every_way(bytes: &[u8]) {
    macro_rules! round_trip {
        ($($message:ty),*) => {$(
            if let Ok(message) = <$message>::decode(bytes) {
                assert!(!message.describe().name.is_empty());
                if let Ok(again) = message.encode() {
                    assert_eq!(<$message>::decode(&again).unwrap(), message);
                }
            }
        )*};
    }
    round_trip!(ProactiveCommand, TerminalResponse, Envelope, CallControlReply, Tpdu);
    TerminalProfile::new(bytes).describe();
    describe_envelope_reply(bytes);
    CommandPacket::describe(bytes);
    let keys = Keys { kic: &[1; 16], kid: &[2; 16] };
    if let (Err(_), Some(header)) = (CommandPacket::open(bytes, keys), Header::of(bytes)) {
        assert!(ResponsePacket::open(&bytes[..2], &header, keys).is_err());
    }
    assert!(script::commands(bytes).count() <= bytes.len());
}

fn bytes(most: usize) -> impl Strategy<Value = Vec<u8>> {
    // Small values are likelier to be lengths and codes that mean something.
    vec(prop_oneof![0..4u8, any::<u8>()], 0..=most)
}

/// Parameters with the right lengths around random values.
fn parameters(value: impl Strategy<Value = Vec<u8>>) -> impl Strategy<Value = Vec<u8>> {
    let id = prop_oneof![Just(1), Just(8), 0..0x15u8];
    let parameter = (id, value).prop_map(|(id, v)| [vec![id, v.len() as u8], v].concat());
    vec(parameter, 0..3).prop_map(|all| all.concat())
}

fn short_message() -> impl Strategy<Value = Vec<u8>> {
    let body = parameters(prop_oneof![bytes(6), parameters(bytes(12))]);
    (0..3u8, body).prop_map(|(kind, body)| [vec![kind], body].concat())
}

/// Objects of any tag, nested or not, after those that each kind of message starts with.
fn message() -> impl Strategy<Value = Vec<u8>> {
    let plain = (1..0x70u32, bytes(16)).prop_map(|(tag, value)| tlv::encode(tag, &value));
    let object = prop_oneof![plain, short_message().prop_map(|sms| tlv::encode(0xC8, &sms))];
    let nested =
        object.prop_recursive(24, 24, 1, |inner| inner.prop_map(|v| tlv::encode(0xD0, &v)));
    let outer = select(vec![0x00, 0xD0, 0xD1, 0xD3, 0xD6]);
    (outer, 0..0x45u8, 0..3u8, vec(nested, 0..4)).prop_map(
        |(outer, command, qualifier, objects)| {
            let first = [0x81, 3, 1, command, qualifier, 0x82, 2, 0x81, 0x82, 0x83, 1, 0];
            let objects = [&first[..], &objects.concat()].concat();
            if outer == 0 { objects } else { tlv::encode(outer, &objects) }
        },
    )
}

/// A packet with a cryptographic checksum, and its key.
fn packet() -> impl Strategy<Value = (CommandPacket, Vec<u8>)> {
    let algorithms = select(vec![(1, 8), (5, 16), (9, 24), (2, 16), (2, 24), (2, 32)]);
    let spi = (select(vec![0x12, 0x16, 0x02]), select(vec![0x01, 0x09, 0x19]));
    (algorithms, spi, 0..=MAX_COUNTER, bytes(40), any::<[u8; 32]>()).prop_map(
        |((algorithm, length), spi, counter, data, key)| {
            let id = KeyId::new(1, Algorithm(algorithm));
            let header =
                Header { spi: Spi(spi.into()), kic: id, kid: id, tar: FILE_MANAGEMENT_TAR };
            (CommandPacket { header, counter, data }, key[..length].to_vec())
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn no_message_panics_however_it_is_cut(whole in prop_oneof![message(), short_message(), bytes(40)]) {
        (0..=whole.len()).for_each(|end| parse_every_way(&whole[..end]));
    }

    #[test]
    fn no_altered_download_panics((packet, key) in packet(), at: Index, byte: u8) {
        let mut sealed = packet.seal(Keys { kic: &key, kid: &key }).unwrap();
        let data = UserData::octets(&Part::split(&sealed, 0).unwrap()[0].encode());
        let message = Tpdu::deliver(Teleservice::TOOLKIT, Address::new("1").unwrap(), 0, data);
        let mut envelope = Envelope::download(message.with_header()).encode().unwrap();
        for bytes in [&mut sealed, &mut envelope] {
            *at.get_mut(bytes) = byte;
            parse_every_way(bytes);
            parse_every_way(&bytes[..at.index(bytes.len())]);
        }
    }

    #[test]
    fn no_text_panics_the_notation(text in r#"(display-text|refresh|send-short-message|21)( (text|files|sms|item|duration|0D|é)?=?["\\;:/,3F0é ]{0,6}){0,3}"#) {
        for command in ProactiveCommand::parse_all(&text).unwrap_or_default() {
            prop_assert_eq!(ProactiveCommand::decode(&command.encode().unwrap()).unwrap(), command);
        }
    }

    #[test]
    fn a_packet_opens_only_as_it_was_sealed((packet, key) in packet(), at: Index, flip in 1..=255u8) {
        let keys = Keys { kic: &key, kid: &key };
        let mut sealed = packet.seal(keys).unwrap();
        prop_assert_eq!(CommandPacket::open(&sealed, keys), Ok(packet));
        *at.get_mut(&mut sealed) ^= flip;
        prop_assert!(CommandPacket::open(&sealed, keys).is_err());
    }

    #[test]
    fn a_receipt_opens_as_it_was_sealed((packet, key) in packet()) {
        let (keys, header) = (Keys { kic: &key, kid: &key }, packet.header);
        let receipt = ResponsePacket { counter: packet.counter, status: Status::GOOD, data: packet.data };
        let sealed = receipt.seal(&header, keys).unwrap();
        prop_assert_eq!(ResponsePacket::open(&sealed, &header, keys), Ok(receipt));
        (0..sealed.len()).for_each(|end| assert!(ResponsePacket::open(&sealed[..end], &header, keys).is_err()));
    }

    #[test]
    fn parts_fit_a_message_and_join_in_any_order(packet in bytes(700), first: Index) {
        let mut parts = Part::split(&packet, 7).unwrap();
        prop_assert!(parts.iter().all(|part| part.encode().len() <= 140));
        let first = first.index(parts.len());
        parts.rotate_left(first);
        let mut reassembly = Reassembly::default();
        let mut joined: Vec<_> = parts.into_iter().map(|part| reassembly.add(part)).collect();
        prop_assert_eq!(joined.pop(), Some(Some(packet)));
        prop_assert!(joined.iter().all(Option::is_none));
    }
}
