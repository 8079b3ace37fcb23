//! Blocks under T=1.

use crate::support::*;
use ruim_iso7816::t1::Edc;

/// T=1 with IFSC 8, BWI 1 and CWI 5.
const ATR: &str = "3B 80 81 31 08 15 2D";
const STATUS: &str = "80F2000C 9000";
const BWT: u64 = 11 * ETU + 2 * 960 * 372;

/// Adds LEN and the check code to a PCB and its information field.
pub fn block(text: &str, edc: Edc) -> Vec<u8> {
    let content = bytes(text);
    let body = [&[0, content[0], content.len() as u8 - 1], &content[1..]].concat();
    [body.clone(), edc.of(&body)].concat()
}

fn opened(atr: &str) -> Waveform {
    let mut wave = answered(atr);
    wave.turnaround = 22;
    wave
}

/// Blocks sent in turn, the terminal's first. One that starts with `!` has a wrong LRC.
fn talk<'a>(wave: &'a mut Waveform, blocks: &[&str]) -> &'a mut Waveform {
    for (text, side) in blocks.iter().zip([Terminal, Card].into_iter().cycle()) {
        let mut block = block(text.trim_start_matches('!'), Edc::Lrc);
        *block.last_mut().unwrap() ^= u8::from(text.starts_with('!'));
        wave.send(side, &block);
    }
    wave
}

#[track_caller]
fn dialogue(blocks: &[&str], errors: &[&str], exchanges: &[&str]) {
    shows(talk(&mut opened(ATR), blocks), errors, exchanges);
}

#[test]
fn chains_both_ways_make_one_exchange() {
    let blocks =
        ["20 00A40400", "90", "40 023F0000", "20 1122", "90", "40 9000", "00 80F2000C", "00 9000"];
    dialogue(&blocks, &[], &["00A40400023F0000 11229000", STATUS]);
}

#[test]
fn a_crc_is_checked_when_the_atr_asks() {
    let draw = |flip: u8| {
        let mut response = block("00 9000", Edc::Crc);
        response[6] ^= flip;
        opened("3B 80 81 41 01 41")
            .send(Terminal, &block("00 80F2000C", Edc::Crc))
            .send(Card, &response)
            .clone()
    };
    shows(&draw(0), &[], &[STATUS]);
    shows(&draw(1), &["t1-edc by Card"], &[]);
}

#[test]
fn recovery_from_one_fault_raises_no_further_alarm() {
    let ([command, response], edc) = (["00 80F2000C", "00 9000"], "t1-edc by Terminal");
    dialogue(&["!00 80F2000C", "81", command, response], &[edc], &[STATUS]);
    dialogue(&[command, "!00 9000", "81", response], &["t1-edc by Card"], &[STATUS]);
    dialogue(
        &[command, "!00 9000", "!81", "91", "81", response],
        &["t1-edc by Card", edc],
        &[STATUS],
    );
    dialogue(&["40 80F2000C", "82", command, response], &["t1-sequence by Terminal"], &[STATUS]);
    dialogue(&["83", "82", command, response], &["t1-format by Terminal"], &[STATUS]);
    dialogue(&["C1 00", "82", command, response], &["t1-format by Terminal"], &[STATUS]);
    dialogue(&["E1 20", "82", command, response], &["t1-sequence by Terminal"], &[STATUS]);
    dialogue(&["C3 01", "82", command, response], &["t1-sequence by Terminal"], &[STATUS]);
}

#[test]
fn a_sound_block_may_be_asked_for_again() {
    let [command, response] = ["00 80F2000C", "00 9000"];
    dialogue(
        &[command, "81", command, response, "81", response, "40 80F2000C", "40 9000"],
        &[],
        &[STATUS; 2],
    );
}

#[test]
fn a_block_fits_its_receivers_ifs() {
    dialogue(&["00 00D6000003112233", "00 9000"], &[], &["00D6000003112233 9000"]);
    let oversized =
        ["00 00D600000411223344", "82", "20 00D6000004112233", "90", "40 44", "00 9000"];
    dialogue(&oversized, &["t1-format by Terminal"], &["00D600000411223344 9000"]);
    dialogue(&["C1 02", "E1 02", "00 80F2000C", "00 9000"], &[], &[STATUS]);
    dialogue(&["C1 01", "E1 01", "00 80F2000C", "00 9000"], &["t1-format by Card"], &[STATUS]);
}

#[test]
fn resynch_and_abort_start_afresh() {
    let [command, response] = ["00 80F2000C", "00 9000"];
    dialogue(&[command, response, "C0", "E0", command, response], &[], &[STATUS; 2]);
    dialogue(&["20 00A4", "90", "C2", "E2", "40 80F2000C", response], &[], &[STATUS]);
}

#[test]
fn a_card_out_of_step_is_caught() {
    let (command, error) = ("00 80F2000C", "t1-sequence by Card");
    dialogue(&[command, "40 9000", "82", "40 9000", "82", "40 9000"], &[error; 3], &[]);
    dialogue(&[command, "80", command, "80", command, "80"], &[error], &[]);
    dialogue(&[command, "90"], &[error], &[]);
    dialogue(&["20 00A4", "00 9000"], &[error], &["00A4 9000"]);
    dialogue(&["C1 FE", "E1 20"], &[error], &[]);
    dialogue(&["C1 FE", "00 9000"], &[error], &[]);
    dialogue(&["!00 80F2000C", "00 9000"], &["t1-edc by Terminal", error], &[]);
}

#[test]
fn block_guard_and_waiting_times() {
    let draw = |gap| {
        talk(&mut opened(ATR), &["00 80F2000C"])
            .after(gap)
            .send(Card, &block("00 9000", Edc::Lrc))
            .clone()
    };
    limit("t1-bgt by Card", least(22 * ETU), &[STATUS], draw);
    limit("t1-bwt by Card", most(BWT), &[STATUS], draw);
    limit("t1-bgt by Terminal", least(22 * ETU), &[STATUS], |gap| {
        talk(talk(&mut opened(ATR), &["C1 FE", "E1 FE"]).after(gap), &["00 80F2000C", "00 9000"])
            .clone()
    });
}

#[test]
fn wtx_extends_the_next_block_alone() {
    let extended = || talk(&mut opened(ATR), &["00 80F2000C", "C3 03", "E3 03"]).clone();
    limit("t1-bwt by Card", most(3 * BWT), &[STATUS], |wait| {
        extended().after(wait).send(Card, &block("00 9000", Edc::Lrc)).clone()
    });
    limit("t1-bwt by Card", most(BWT), &[STATUS; 2], |wait| {
        let mut wave = extended();
        talk(wave.send(Card, &block("00 9000", Edc::Lrc)), &["40 80F2000C"]);
        wave.after(wait).send(Card, &block("40 9000", Edc::Lrc)).clone()
    });
}

#[test]
fn after_a_timeout_the_terminal_asks_again() {
    let mut wave = opened(ATR);
    talk(talk(&mut wave, &["00 80F2000C"]).after(BWT + ETU), &["82", "00 9000"]);
    shows(&wave, &["t1-bwt by Card"], &[STATUS]);
}

#[test]
fn character_waiting_time() {
    limit("t1-cwt by Card", most(43 * ETU), &[STATUS], |gap| {
        talk(&mut opened(ATR), &["00 80F2000C"]).card("000002").after(gap).card("900092").clone()
    });
    let mut stalled = opened(ATR);
    stalled.terminal("00 00 08 80").after(60 * ETU).send(Card, &block("82", Edc::Lrc));
    shows(talk(&mut stalled, &["00 80F2000C", "00 9000"]), &["t1-cwt by Terminal"], &[STATUS]);
}

#[test]
fn with_n_255_characters_may_be_11_etu_apart() {
    for (atr, etus) in [(ATR, 12), ("3B C0 FF 01 3E", 11)] {
        limit("guard-time by Card", least(etus * ETU), &[STATUS], |gap| {
            talk(&mut opened(atr), &["00 80F2000C"])
                .card("000002")
                .after(gap)
                .card("900092")
                .clone()
        });
    }
}

#[test]
fn bad_parity_spoils_a_block_and_gets_no_error_signal() {
    let mut wave = opened(ATR);
    wave.terminal("00C101")
        .bad_parity(Terminal, 0xFE)
        .terminal("3E")
        .send(Card, &block("81", Edc::Lrc));
    shows(
        talk(&mut wave, &["C1 FE", "E1 FE", "00 80F2000C", "00 9000"]),
        &["char-parity by Terminal"],
        &[STATUS],
    );
    let mut wave = opened(ATR);
    wave.terminal("00C1").pulse(Card, 3906, ETU).terminal("01FE3E");
    shows(&wave, &["error-signal-start by Card"], &[]);
}

#[test]
fn a_pps_selects_t1() {
    let mut wave = opened("3B 90 94 80 01 85");
    wave.terminal("FF11947A").card("FF11947A").rate = Rate::new(512, 8).unwrap();
    shows(talk(wave.after(16 * ETU), &["00 80F2000C", "00 9000"]), &[], &[STATUS]);
}
