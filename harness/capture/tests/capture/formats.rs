//! Each format of waveform gives the same result.

use crate::support::*;
use std::io::Cursor;

#[test]
fn every_format_gives_the_same_exchanges_at_the_same_cycles() {
    let (recorder, wave) = (Recorder::default(), session(0x3B, FAST));
    let wide = |unit| recorder.sigrok(&wave, unit, Cursor::new(Vec::new())).into_inner();
    let files = [recorder.vcd(&wave).into(), recorder.csv(&wave).into(), wide(1), wide(2), wide(3)];
    for file in files {
        let seen = analyze(file).shows(&[], &READ_FILE);
        assert_eq!(seen.atrs(), ["3B1095"]);
        // RST at 400, TS 1,000 later, then eight steps of 12 etu and three of 16.
        assert_eq!(seen.analysis.exchanges[0].cycle, Some(1400 + 372 * (8 * 12 + 3 * 16)));
        assert!((seen.analysis.clock_hz.unwrap() - recorder.clock_hz).abs() < 100.0);
    }
}

#[test]
fn a_vcd_may_be_laid_out_in_any_way() {
    let vcd = unnamed(&[IO]).vcd(&session(0x3B, FAST));
    let forms = [
        vcd.replace(' ', "\n"),
        vcd.replace('\n', " ") + "\n",
        vcd.replace('\n', "\r\n"),
        vcd.replace(" 0!", " b0 !").replace(" 1!", " b1 !"),
        vcd.replace(" 1!", " z!"),
        vcd.replace('!', "long_code"),
        vcd.replace("#0 0!", "#0 $dumpvars x! r1.5 ? b0101 % $end $comment #9 1! $end 0!"),
        format!("META samplerate: 25000000\n{vcd}"),
    ];
    for form in forms {
        assert!(!analyze(form).shows(&[], &READ_FILE).is_cut());
    }
}

#[test]
fn a_text_file_cut_at_any_byte_gives_what_came_before() {
    let (recorder, wave) = (unnamed(&[IO, RST]), session(0x3B, FAST));
    for text in [recorder.vcd(&wave), recorder.csv(&wave)] {
        for length in text.len() - 200..text.len() - 120 {
            let (seen, kept) = (analyze(&text[..length]), &text[..length]);
            let at_line_end = kept.ends_with('\n') || text[length..].starts_with('\n');
            assert!(at_line_end || seen.is_cut(), "{:?}", &kept[length - 30..]);
            assert!(!(kept.ends_with('\n') && seen.is_cut()));
            seen.shows(&[], &READ_FILE[..2]);
        }
    }
}

#[test]
fn a_cut_is_named_by_its_line() {
    let vcd = unnamed(&[IO]).vcd(&session(0x3B, FAST)) + "#12";
    let seen = analyze(&vcd).shows(&[], &READ_FILE);
    let place = format!("cut off in the middle of line {}", vcd.lines().count());
    assert!(seen.analysis.findings[0].message.contains(&place));
}

#[test]
fn an_fst_from_a_simulator_is_read() {
    let seen = analyze(include_bytes!("../../../../fuzz/inputs/capture/icarus.fst"));
    assert_eq!(seen.shows(&[], &["A0A40000023F00 9F16"]).atrs(), ["3B00"]);
}
