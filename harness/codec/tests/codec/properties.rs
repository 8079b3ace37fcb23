//! Any bytes at all: no panic, and what decodes comes back.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use ruim_codec::identity::Imsi;
use ruim_codec::{bcd, otasp, prl, text, tlv};

/// Small values make lengths and counts that fit.
fn likely_bytes() -> impl Strategy<Value = Vec<u8>> {
    vec(prop_oneof![0..4_u8, 0x80..0x84_u8, any::<u8>()], 0..24)
}

fn descend(reader: tlv::Reader, input: &[u8]) {
    for object in reader.flatten() {
        assert_eq!(object.value, &input[object.value_offset..][..object.value.len()]);
        descend(object.ber(), input);
        descend(object.comprehension(), input);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn objects_lie_where_they_say(input in likely_bytes()) {
        descend(tlv::ber(&input), &input);
        descend(tlv::comprehension(&input).padded(), &input);
    }

    #[test]
    fn blocks_come_back(input in likely_bytes(), id in 0..4_u8) {
        let kinds =
            [otasp::nam_download, otasp::nam_configuration, otasp::validation, otasp::sspr_configuration];
        for content in kinds.iter().filter_map(|kind| kind(id)?.decode(&input).ok()) {
            prop_assert_eq!(&content.encode().unwrap(), &input);
        }
    }

    #[test]
    fn a_good_crc_hides_no_bad_records(body in likely_bytes()) {
        let mut list = [&(body.len() as u16 + 4).to_be_bytes()[..], &body].concat();
        list.extend(prl::crc(&list).to_be_bytes());
        match prl::detect(&list) {
            Ok(format) => prop_assert_eq!(format.layout().decode(&list)?.encode()?, list),
            Err(error) => prop_assert!(matches!(error, prl::ListError::Layout(_))),
        }
    }

    #[test]
    fn an_imsi_comes_back(digits in vec(0..10_u8, 15)) {
        let typed: String = digits.iter().map(u8::to_string).collect();
        let stored = typed.parse::<Imsi>()?.to_file();
        prop_assert_eq!(Imsi::from_file(&stored)?.digits(), Some(typed));
    }

    #[test]
    fn decoded_text_comes_back(input in likely_bytes()) {
        if let Some(name) = text::alpha_decode(&input).filter(|name| !name.contains('\u{FFFF}')) {
            prop_assert_eq!(text::alpha_decode(&text::alpha_encode(&name)), Some(name));
        }
        let number = bcd::decode(&input);
        prop_assert_eq!(bcd::decode(&bcd::encode(&number).unwrap()), number);
    }
}
