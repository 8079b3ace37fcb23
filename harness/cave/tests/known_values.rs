//! The test values of S.S0053 section 3.1, and corner cases calculated apart from this crate.

use ruim_cave::*;

const ESN: u32 = 0xD75A_96EC;
const A_KEY: AKey = AKey::new(0xC442_F56B_E9E1_7158_u64.to_be_bytes());
const SSD: Ssd = Ssd {
    a: SsdA::new(0xCC38_1294_9F4D_CD0D_u64.to_be_bytes()),
    b: SsdB::new(0x3105_0234_580E_63B4_u64.to_be_bytes()),
};
const IMSI_S1: u32 = 0x79_2971;

fn verify(entry: &str) -> Option<AKey> {
    entry.parse::<AKeyEntry>().unwrap().verify(&mut Software, ESN).unwrap()
}

#[test]
fn a_key_entries_are_checked() {
    assert_eq!(verify("14142135623730950488086500"), Some(A_KEY));
    assert_eq!(verify("14142135623730950488086501"), None);
    assert_eq!(verify("089140"), Some(AKey::default()));
    assert_eq!(verify("3735928559-083200"), Some(AKey::new(0xDEAD_BEEF_u64.to_be_bytes())));
    let wrapped = AKey::new(0x6BC7_5E2D_630F_FFFF_u64.to_be_bytes());
    assert_eq!(verify("99999999999999999999171412"), Some(wrapped));
    let entry = AKeyEntry::for_key(&mut Software, A_KEY, ESN).unwrap();
    assert_eq!(entry.expose(), "14142135623730950488086500");
    assert_eq!("12345".parse::<AKeyEntry>(), Err(EntryError::Length(5)));
    assert_eq!("12345A".parse::<AKeyEntry>(), Err(EntryError::NotADigit('A')));
}

#[test]
fn the_official_subscriber() {
    let randssd = [0x4D, 0x18, 0xEE, 0xAA, 0x05, 0x89, 0x5C];
    assert_eq!(generate_ssd(&mut Software, A_KEY, randssd, ESN), Ok(SSD));
    for (rand, signature, cmea_key, ciphertext, mask) in [
        (0x34A2_B05F, 0x366F6, 0xA07B_1CD1_0275_6914, 0xE56B_5F01_65C6_u64, 0x147_80CC_B8DF),
        (0x5375_DF99, 0x0255A, 0xF006_A85A_05CD_B32A, 0x2BAD_16A9_8F32, 0x16F_6168_E88F),
    ] {
        let challenge = Challenge { rand, auth_data: IMSI_S1 };
        let signed = sign(&mut Software, SSD.a, challenge, ESN).unwrap();
        assert_eq!(signed.signature.value(), signature);
        let (key, vpm) = generate_keys(&mut Software, SSD.b, &signed.saved, ESN).unwrap();
        assert_eq!(u64::from_be_bytes(*key.expose()), cmea_key);
        assert_eq!(vpm.private_long_code_mask(), mask);

        let plaintext = [0xB6, 0x2D, 0xA2, 0x44, 0xFE, 0x9B];
        let mut message = plaintext;
        cmea(&key, &mut message);
        assert_eq!(message, ciphertext.to_be_bytes()[2..]);
        cmea(&key, &mut message);
        assert_eq!(message, plaintext);
    }
}

#[test]
fn each_use_feeds_the_signature_its_own_way() {
    let (digits, bits) = digits::dialled("18005551203").unwrap();
    let otapa = Challenge { rand: 0x0BAD_CAFE, auth_data: IMSI_S1 };
    for (key, challenge, signature) in [
        (SSD.a, Challenge::origination(0x34A2_B05F, IMSI_S1, digits, bits), 0x1D99A),
        (SSD.a, Challenge::origination(0x34A2_B05F, IMSI_S1, 0xBAC, 12), 0x24F35),
        (SSD.a, Challenge::unique(0xAB_CDEF, IMSI_S1, 0x28D), 0x32E82),
        (SSD.a.for_otapa(A_KEY), otapa, 0x182BC),
    ] {
        assert_eq!(sign(&mut Software, key, challenge, ESN).unwrap().signature.value(), signature);
    }
}

#[test]
fn a_trace_counts_probes_and_give_ups() {
    let regs = 0xC7F8_5155_79A4_D264_u128.to_be_bytes();
    let start = State { regs, lfsr: 0, off1: 0x80, off2: 0x80 };
    let rounds = trace(start, Rounds::Eight);
    assert_eq!(rounds.iter().map(RoundTrace::probes).sum::<u32>(), 316);
    assert_eq!(rounds.iter().map(RoundTrace::give_ups).sum::<usize>(), 1);
    let end = Software::core(start, Rounds::Eight);
    assert_eq!((end.lfsr, end.off1, end.off2), (0x4C14_0180, 0x31, 0x70));
    assert_eq!(rounds[7].state, end);
}
