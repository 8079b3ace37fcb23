//! What a status word means: GSM 11.11 9.4 and TS 102 221 10.2.

use super::Apdu;

/// Whether the command was carried out, perhaps with a warning.
pub fn is_done(status: u16) -> bool {
    matches!(status >> 8, 0x90 | 0x91 | 0x9F | 0x61 | 0x62)
}

/// The bytes that a status announces for GET RESPONSE.
pub fn bytes_waiting(status: u16) -> Option<usize> {
    match status.to_be_bytes() {
        [0x9F | 0x9E | 0x61, 0] => Some(256),
        [0x9F | 0x9E | 0x61, count] => Some(count.into()),
        _ => None,
    }
}

pub fn explain(status: u16, apdu: &Apdu) -> String {
    let [sw1, sw2] = status.to_be_bytes();
    let count = if sw2 == 0 { 256 } else { u16::from(sw2) };
    let meaning = match (sw1, sw2) {
        (0x91, _) => format!("done; a proactive command of {count} bytes waits"),
        (0x9F | 0x61, 1) => "done; 1 byte waits".into(),
        (0x9F | 0x61, _) => format!("done; {count} bytes wait"),
        (0x9E, _) => format!("data download error; {count} bytes wait"),
        (0x92, ..0x10) if apdu.is_class_a0() => format!("done after {sw2} internal retries"),
        (0x63, 0xC0..=0xCF) => format!("tries left: {}", sw2 & 15),
        (0x67, 1..) | (0x6C, _) => format!("wrong length; it should be {count}"),
        _ => fixed(status).into(),
    };
    format!("{status:04X} ({meaning})")
}

fn fixed(status: u16) -> &'static str {
    match status {
        0x9000 => "done",
        0x9240 | 0x6581 => "memory fault",
        0x9300 => "toolkit busy",
        0x9400 | 0x6986 => "no EF is selected",
        0x9402 => "out of range",
        0x9404 => "file or pattern not found",
        0x9408 | 0x6981 => "the command does not suit the file's structure",
        0x9802 => "the CHV is not initialised",
        0x9804 => "access denied, wrong code or failed authentication",
        0x9808 => "conflicts with the state of the CHV",
        0x9810 => "conflicts with the invalidation state",
        0x9834 => "out of sequence",
        0x9840 | 0x6983 => "the code is blocked",
        0x9850 => "the maximum value is reached",
        0x9862 => "authentication failed",
        0x9864 => "the security context is not supported",
        0x6200 => "warning",
        0x6281 => "the data may be corrupt",
        0x6282 => "end of file, or no match",
        0x6283 => "the selected file is deactivated",
        0x6284 | 0x6285 => "the selected file is terminated",
        0x62F1 => "more response data waits",
        0x62F3 => "response data waits",
        0x63F1 => "more data is expected",
        0x6400 => "failed; memory unchanged",
        0x6500 => "failed; memory changed",
        0x6700 => "wrong length",
        0x6881 => "the logical channel is not open",
        0x6882 => "secure messaging is not supported",
        0x6982 => "access denied",
        0x6984 => "the data is invalidated",
        0x6985 => "conditions of use are not met",
        0x6A80 => "wrong data",
        0x6A81 => "function not supported",
        0x6A82 => "file not found",
        0x6A83 => "record not found",
        0x6A84 => "not enough memory",
        0x6A86 | 0x6B00 => "wrong P1 or P2",
        0x6A87 => "the length does not suit P1 and P2",
        0x6A88 => "referenced data not found",
        0x6D00 => "unknown instruction",
        0x6E00 => "wrong class",
        0x6F00 => "fault with no diagnosis",
        _ => "unknown status",
    }
}

#[test]
fn every_status_of_the_reference_card_has_a_meaning() {
    for info in crate::commands() {
        let header = [info.class.byte(), info.ins, 0, 0, 0];
        for pattern in info.statuses() {
            let status = u16::from_str_radix(&pattern.replace('?', "2"), 16).unwrap();
            let meaning = explain(status, &Apdu::of(&header).unwrap());
            assert!(!meaning.contains("unknown status"), "{} {pattern}", info.name);
        }
    }
}
