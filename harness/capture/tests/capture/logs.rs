//! The logs of programs that talk to a card, written here from their descriptions.

use crate::support::*;
use ruim_capture::VectorWriter;

/// Its text column reads as hex.
const DATA: &str = "41 42 20 43 44 20 45 46 20 30 31 20 32 33 20 34 35";
const SAID: [&str; 2] =
    ["A0A40000026F2D 9F0F", "A0B0000011 41422043442045462030312032332034359000"];

fn logs() -> Vec<(&'static str, String)> {
    let (packed, row) = (DATA.replace(' ', ""), &DATA[..47]);
    let at = |name: &str, session: &str| {
        format!(
            "at+{name}={session}14,\"a0a40000026f2d\"\rAT+{name}={session}14,\"A0A40000026F2D\"\r\n+{name}: 4,\"9F0F\"\r\n\r\nOK\r\n\
         AT+{name}={session}10,\"A0B0000011\"\n+{name}: 38,\"{packed}9000\"\nOK\n"
        )
    };
    vec![
        (
            "pcscd",
            format!(
                "00000012 [7] Card ATR: 3B 10 96 \n00000005 [7] APDU: A0 A4 00 00 02 6F 2D \n00000005 [8] \x1B[34mAPDU: A0 B0 00 00 11 \x1B[0m\n\
             00012000 [7] SW: 9F 0F \n00000004 [7] ifdhandler.c:1:IFDHTransmitToICC() usb\n00009000 [8] SW: {DATA} 90 00 \n"
            ),
        ),
        (
            "pcsc-spy",
            format!(
                "SCardControl\n i bSendLength: 0x00000004 (4)\n i bSendBuffer\n i 0000 01 02 03 04\n\
             SCardTransmit\n i hCard: 0x01\n i bSendLength: 0x00000007 (7)\n i bSendBuffer\n i 0000 A0 A4 00 00 02 6F 2D    .....o-\n\
             \x20o bRecvLength: 0x00000002 (2)\n o bRecvBuffer\n o 0000 9F 0F    ..\n => Command successful.\n\
             SCardTransmit\n i bSendLength: 0x00000005 (5)\n i bSendBuffer\n i 0000 A0 B0 00 00 11    .....\n\
             \x20o bRecvLength: 0x00000013 (19)\n o bRecvBuffer\n o 0000 {row} AB CD EF 01 23 4\n o 0016 35 90 00    5..\n"
            ),
        ),
        (
            "OpenSC",
            format!(
                "10:00:00.100 card.c:1: ATR     : 3b:10:96\n10:00:00.100 card.c:1: ATR try : 3b:00\n10:00:00.100 card.c:1: ATR     : 3b:10:96\n\
             Outgoing APDU (7 bytes):\nA0 A4 00 00 02 6F 2D .....o-\n\nIncoming APDU (2 bytes):\n9F 0F ..\n\
             Outgoing APDU data [    5 bytes] =====\nA0 B0 00 00 11 .....\n=====\n\
             Incoming APDU data [   19 bytes] =====\n{row} AB CD EF 01 23 4\n35 90 00                5..\n"
            ),
        ),
        (
            "GlobalPlatformPro",
            format!(
                "SCardConnect(\"Reader 0\", T=*) -> T=0, 3B1096\nA>> T=0 (4+0002) A0A40000 02 6F2D\nA<< (0000+2) (12ms) 9F0F\n\
             A>> T=0 (4+0000) A0B00000 11 \nA<< (0017+2) (1s2ms) {packed} 9000\n"
            ),
        ),
        (
            "pySim",
            format!(
                "-- RESET\n-> a0a4000002 6f2d\nT0: sent TPDU: a0a40000026f2d => (no data) 9f0f\n<- 9f0f: \nINFO: -> a0b0000011 \nINFO: <- 9000: {packed}\n"
            ),
        ),
        (
            "pySim",
            format!(
                "T0: sent TPDU: a0a40000026f2d => (no data) 9f0f\nT0: sent TPDU: a0b0000011 => {packed} 9000\n"
            ),
        ),
        (
            "simtrace2-sniff",
            format!(
                "Card state change: reset de-asserted\nATR: 3b 10 96 \nPPS: ff 10 96 79 \nPPS: ff 10 96 79 \nFi/Di switched to 512/32\n\
             TPDU: a0 a4 00 00 02 6f 2d 9f 0f \nTPDU: a0 b0 00 00 11 {DATA} 90 00 \n"
            ),
        ),
        ("AT commands", at("CSIM", "")),
        ("AT commands", at("CGLA", "257,")),
        ("ruim analyze --apdus", format!("a0a4000002 6f2d 9f0f\na0b0000011 {packed} 9000\n")),
    ]
}

fn vectors(seen: &Seen) -> String {
    let mut vectors = VectorWriter::new(Vec::new(), "log").unwrap();
    seen.entries.iter().for_each(|entry| vectors.write_entry(entry).unwrap());
    String::from_utf8(vectors.finish().unwrap()).unwrap()
}

#[test]
fn every_programs_log_gives_its_exchanges_however_it_is_saved() {
    for (program, log) in logs() {
        let utf16: Vec<u8> = log.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let late = "$ make all\n".repeat(2000) + &log;
        for form in [
            log.clone().into(),
            utf16,
            log.replace('\n', "\r\n\r\n").into(),
            log.to_uppercase().into(),
            late.into(),
        ] {
            println!("{log}");
            let seen = analyze(form).shows(&[], &SAID);
            assert_eq!(seen.summary("format"), Some(&*format!("a log of {program}")));
            assert_eq!(seen.atrs(), ["3B1096"][..usize::from(log.to_uppercase().contains("3B"))]);
            assert!(seen.analysis.findings.is_empty() && seen.notes_with("fragment") == 0);
            assert_eq!(
                seen.why_unchecked("guard-time"),
                Some("a log shows neither contacts nor timing")
            );
            assert!(vectors(&seen).contains("A0 A4 00 00 02 6F2D => 9F0F\nA0 B0 00 00 11 => 4142"));
        }
    }
}

#[test]
fn a_log_cut_in_its_last_response_loses_that_exchange_and_says_so() {
    for (_, log) in logs() {
        let status = log.rfind("90").unwrap();
        println!("{log}");
        let seen = analyze(&log[..status + 2]).shows(&[], &SAID[..1]);
        assert!(seen.is_cut() || seen.notes_with("fragment") > 0);
    }
}

#[test]
fn a_modems_file_access_is_one_exchange_on_a_path() {
    for log in [
        "AT+CRSM=176,28461,0,0,1,,\"3F007F25\"\n+CRSM: 144,0,\"07\"\nOK\nAT+CRSM=214,12258,0,1,2,\"0102\",\"3F00\"\n+CRSM: 152,4\n",
        "01-01 10:00:00.100 D/RILJ: [0004]> iccIO: SIM_IO 0xb0 0x6f2d  path: 3F007F25,0,0,1 aid: null\n\
         01-01 10:00:00.100 D/RILC (1): [0005]> SIM_IO (cmd=0xD6,efid=0x2FE2,path=3F00,0,1,2,0102,pin2=(null),aid=(null))\n\
         01-01 10:00:00.100 D/RILC (1): [0004]> SIM_IO (cmd=0xB0,efid=0x6F2D,path=3F007F25,0,0,1,(null),pin2=(null),aid=(null))\n\
         01-01 10:00:00.120 D/RILC (1): [0004]< SIM_IO {sw1=0x90,sw2=0x0,07}\n\
         01-01 10:00:00.120 D/RILJ: [0004]< SIM_IO IccIoResult sw1:0x90 sw2:0x0\n\
         01-01 10:00:00.130 D/RILC (1): [0005]< SIM_IO {sw1=0x98,sw2=0x4,(null)}\n",
    ] {
        let seen = analyze(log).shows(&[], &["A0B0000001 079000", "A0D60001020102 9804"]);
        assert!(
            matches!(&seen.entries[0], Entry::Selection(path) if path.to_string() == "3F00/7F25/6F2D")
        );
        let steps = "A0 A4 00 00 02 3F00\nA0 A4 00 00 02 7F25\nA0 A4 00 00 02 6F2D\nA0 B0 00 00 01 => 07 9000\n";
        assert!(vectors(&seen).contains(steps), "{}", vectors(&seen));
    }
    let rilj = "[0004]> iccIO: SIM_IO 0xb0 0x6f2d  path: 3F007F25,0,0,1 aid: null\n[0004]< SIM_IO IccIoResult sw1:0x94 sw2:0x4\n";
    assert_eq!(analyze(rilj).shows(&[], &["A0B0000001 9404"]).notes_with("without its data"), 1);
}

#[test]
fn times_come_from_the_log_and_a_bad_atr_is_an_error() {
    let exchange = analyze(&logs()[0].1).analysis.analysis.exchanges.remove(0);
    assert_eq!((exchange.time_s, exchange.duration_s), (Some(17e-6), Some(12_005e-6)));
    let log =
        "23:59:59.900 ATR: 3B 80 01 80\n00:00:00.100 APDU: 80 F2 00 0C\n00:00:00.150 SW: 90 00\n";
    assert_eq!(
        analyze(log).shows(&["atr-tck"], &["80F2000C 9000"]).analysis.exchanges[0].time_s,
        Some(0.2)
    );
}
