//! Commands under T=0, and the times between characters.

use crate::support::*;

#[test]
fn every_form_of_procedure_byte() {
    let mut wave = answered("3B00");
    wave.terminal("A0D6000003")
        .card("60 29")
        .terminal("60")
        .card("60 60 D6")
        .terminal("9000")
        .card("D6 60 9000");
    wave.terminal("A0B0000003").card("4F 60 4F 6A 60 B0 B0 9000");
    wave.terminal("A0B0000000").card(&format!("B0 {} 9000", "61".repeat(256)));
    wave.terminal("A004000000").card("04 9000");
    let long = format!("A0B0000000 {}9000", "61".repeat(256));
    shows(
        &wave,
        &[],
        &["A0D6000003609000 9000", "A0B0000003 606AB09000", &long, "A004000000 9000"],
    );
}

#[test]
fn drives_outrank_the_table_of_instructions() {
    let mut wave = answered("3B00");
    Seen::drives(wave.terminal("80B0000001").card("B0").terminal("11").card("9000"))
        .shows(&[], &["80B000000111 9000"]);
}

#[test]
fn the_pace_of_data_tells_the_direction_of_an_unknown_instruction() {
    let mut wave = answered("3B00");
    let slowly = |wave: &mut Waveform, text| {
        for byte in bytes(text) {
            wave.after(17 * ETU).send(Terminal, &[byte]);
        }
    };
    slowly(&mut wave, "803E000002");
    wave.card("3E 1122 9000");
    slowly(&mut wave, "803C000002");
    slowly(wave.card("3C"), "3344");
    shows(wave.card("9000"), &[], &["803E000002 11229000", "803C0000023344 9000"]);
}

#[test]
fn a_wrong_procedure_byte_gives_one_finding() {
    for wrong in ["A5", "00 00 9000"] {
        let mut wave = answered("3B00");
        wave.terminal("A0A4000002").card(wrong).after(50 * ETU).select().select();
        shows(&wave, &["t0-procedure-byte by Card"], &[SELECT; 2]);
    }
}

#[test]
fn guard_time_of_each_side() {
    let status = ["A0F2000000 6700"];
    limit("guard-time by Card", least(12 * ETU), &status, |gap| {
        answered("3B00").terminal("A0F2000000").card("67").after(gap).card("00").clone()
    });
    for (n, etus) in [(0, 12), (3, 15), (255, 12)] {
        limit("guard-time by Terminal", least(etus * ETU), &status, |gap| {
            let mut wave = answered(&format!("3B 40 {n:02X}"));
            for (delay, byte) in
                [16 * ETU, gap, 15 * ETU, 15 * ETU, 15 * ETU].into_iter().zip(bytes("A0F2000000"))
            {
                wave.after(delay).send(Terminal, &[byte]);
            }
            wave.card("6700").clone()
        });
    }
}

#[test]
fn a_fractional_guard_time_is_not_rounded_down() {
    limit("guard-time by Card", least(70), &["A0F2000000 6700"], |gap| {
        negotiated(0x3B, Rate::new(372, 64).unwrap())
            .terminal("A0F2000000")
            .card("67")
            .after(gap)
            .card("00")
            .clone()
    });
}

#[test]
fn turnaround_is_12_etu_and_under_16_only_warns() {
    let draw = |gap| answered("3B00").terminal("A0F2000000").after(gap).card("6700").clone();
    limit("turnaround by Card", least(12 * ETU), &["A0F2000000 6700"], draw);
    shows(&draw(11 * ETU), &["turnaround by Card"], &["A0F2000000 6700"]);
    assert_eq!(Seen::drives(&draw(16 * ETU - 1)).warnings(), ["turnaround"]);
    assert_eq!(Seen::drives(&draw(16 * ETU)).warnings(), [""; 0]);
}

#[test]
fn at_d_64_a_command_waits_16_etu() {
    limit("turnaround by Terminal", least(16 * 8), &[SELECT; 2], |gap| {
        negotiated(0x3B, Rate::new(512, 64).unwrap())
            .after(12 * ETU)
            .select()
            .after(gap)
            .select()
            .clone()
    });
}

#[test]
fn the_waiting_time_is_960_wi_fi_and_null_restarts_it() {
    for (atr, clocks) in [("3B00", 960 * 10 * 372), ("3B 90 94 40 02", 960 * 2 * 512)] {
        limit("work-wait-time by Card", most(clocks), &["A0F2000000 6700"], |wait| {
            answered(atr)
                .terminal("A0F2000000")
                .after(clocks)
                .card("60")
                .after(wait)
                .card("6700")
                .clone()
        });
    }
}

#[test]
fn the_waiting_time_holds_for_the_first_data_byte_of_an_unknown_instruction() {
    // A bare line does not tell who sent it.
    for (excess, errors) in [(0, &[][..]), (1, &["work-wait-time by Card"])] {
        let mut wave = answered("3B00");
        wave.terminal("A0CC000001").card("CC").after(960 * 10 * 372 + excess).card("00 9000");
        Seen::drives(&wave).shows(errors, &["A0CC000001 009000"]);
    }
}

#[test]
fn the_terminal_may_take_its_time() {
    let mut wave = answered("3B00");
    wave.after(1 << 30)
        .terminal("A0A4000002")
        .card("A4")
        .after(1 << 30)
        .terminal("3F00")
        .card("9F16");
    shows(&wave, &[], &[SELECT]);
}
