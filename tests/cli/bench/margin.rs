//! `ruim margin`, against tolerances that are worked out on paper.

use super::races::example_uart;
use crate::support::Scratch;
use serde_json::Value;

fn margins(scratch: &Scratch, options: &str) -> Vec<Value> {
    let words: Vec<_> = ["margin", "--json", "-"].into_iter().chain(options.split(' ')).collect();
    let json = scratch.ruim(&words).exits(0).json();
    assert_eq!(json["format"], 1);
    json["margins"].as_array().unwrap().clone()
}

/// Holds a margin to that of a receiver which samples so far into each bit, give or take `clocks`.
#[track_caller]
fn assert_samples_at(margin: &Value, sample: f64, clocks: f64) {
    let number = |name: &str| margin[name].as_f64().unwrap();
    let nearest = sample.min(1.0 - sample);
    // Each end as the distance in etus by which the deciding edge has moved.
    let ends = match margin["vary"].as_str().unwrap() {
        "rate" => [(-number("low") / 10.0, 1.0 - sample), (number("high") * 0.09, sample)],
        "jitter" => [(-number("low"), nearest), (number("high"), nearest)],
        "glitch" => [(number("low"), 0.0), (number("high"), sample)],
        other => panic!("{other}"),
    };
    for (measured, derived) in ends {
        let error = (measured - derived).abs() * number("f") / number("d");
        assert!(
            error <= clocks,
            "{} {}/{}: {measured}, not {derived}",
            margin["vary"],
            margin["f"],
            margin["d"]
        );
    }
    assert_eq!(margin["holes"], Value::Array(Vec::new()));
}

#[test]
fn our_uart_has_the_tolerance_that_its_manual_derives() {
    let found = margins(
        &Scratch::new(),
        "--vary rate,jitter,glitch --rates 372/1,512/32,372/20,372/64 --points 9",
    );
    assert_eq!(
        (found.len(), &found[0]["unit"], &found[0]["d"]),
        (12, &"percent".into(), &1.into())
    );
    // A sample is within 1.1 clocks of the middle, and a rate is tried in steps of a clock.
    found.iter().for_each(|margin| assert_samples_at(margin, 0.5, 1.6));
}

#[test]
fn the_error_signal_is_heard_if_it_covers_11_etu() {
    let found =
        margins(&Scratch::new(), "--vary gap,error-start,error-length --rates 512/8 --points 9");
    let ends = found.iter().map(|margin| ["low", "high"].map(|end| margin[end].as_f64().unwrap()));
    for (measured, derived) in ends.flatten().zip([11.0, 13.0, 10.0, 11.0, 0.5, 6.0]) {
        assert!((measured - derived).abs() <= 1.0 / 64.0, "{measured}, not {derived}");
    }
}

#[test]
fn receivers_that_sample_early_and_late_are_measured_and_judged() {
    // At 30% of the bit where D is 1, and otherwise at 70%.
    let sample =
        "return now + etu / 5 > halves(13'(half)) + 2 * tick + (tick == 1 ? 0 : 2 * etu / 5);";
    let scratch = example_uart(&[("return now > halves(13'(half)) + 2 * tick;", sample)]);
    for margin in margins(
        &scratch,
        "--dut uart.toml --vary rate,jitter,glitch --rates 372/1,744/2 --points 9",
    ) {
        assert_samples_at(&margin, if margin["d"] == 1 { 0.3 } else { 0.7 }, 1.6);
    }
    let require =
        |what| scratch.ruim(&["margin", "--dut", "uart.toml", "--points", "2", "--require", what]);
    assert!(require("rate").exits(0).stdout.contains("PASS"));
    assert!(require("rate=-6..3,jitter=0.25").exits(0).stdout.contains("2 of 2"));
    assert!(require("rate=4").exits(1).stdout.contains("FAIL: -4 to 4 is required"));
}

#[test]
fn a_vector_sets_the_rate_and_the_page_has_a_plot() {
    let scratch = Scratch::new();
    scratch.write(
        "a<b>.vec",
        "test <i>\npps 512 32\nA0 A4 00 00 02 7F25 => 9F ??\ntest <b>idle\nreset",
    );
    let shown =
        scratch.ruim(&["margin", "a<b>.vec", "--vary", "rate", "--html", "m.html"]).exits(0).stdout;
    assert!(shown.contains("512/32") && shown.contains("-2 to 2"), "{shown}");
    let page = scratch.read("m.html");
    assert!(page.contains(r#"<rect class="works""#) && page.contains(r#"<rect class="fails""#));
    assert!(page.contains("`&lt;b&gt;idle` was left out"));
}

#[test]
fn what_cannot_be_measured_is_an_error() {
    let scratch = Scratch::new();
    scratch.write("wrong.vec", "A0 A4 00 00 02 7F25 => 9000").write("idle.vec", "reset");
    scratch.write("t1.vec", "set atr 3B 80 81 31 20 01 11\nA0 A4 00 00 02 7F25");
    let cases: [(&[&str], &str); 8] = [
        (&["wrong.vec"], "no stress at all"),
        (&["idle.vec"], "nothing to measure"),
        (&["t1.vec", "--vary", "error-start"], "only T=0"),
        (&["idle.vec", "--json", "idle.vec"], "idle.vec"),
        (&["--vary", "speed"], "jitter"),
        (&["--rates", "500/1"], "500/1"),
        (&["--require", "rate=20"], "only from -10 to 10"),
        (&["--require", "glitch"], "no limit"),
    ];
    for (options, cause) in cases {
        let refused = scratch.ruim(&[&["margin"], options].concat()).exits(2);
        assert!(refused.stderr.contains(cause), "{}", refused.stderr);
    }
}

#[test]
fn a_runs_margins_are_the_designs_and_not_the_stimulus() {
    let scratch = Scratch::new();
    scratch.write(
        "a.vec",
        "test terminal\nfault jitter etu=0.3\nA0 A4 00 00 02 7F25
         test firmware\nfirmware atr-delay 399\nreset",
    );
    let json = scratch.ruim(&["run", "a.vec", "--json", "-"]).exits(1).json();
    assert_eq!((&json["failed"], &json["tests"][0]["margins_of"]), (&2.into(), &"card".into()));
    let of = |test: usize| json["tests"][test]["margins"].as_array().cloned().unwrap_or_default();
    assert!(of(0).iter().any(|margin| margin["rule"] == "char-edge" && margin["measured"] == 0.0));
    for margin in [of(0), of(1)].concat() {
        assert!(
            margin["margin"].as_f64() >= Some(0.0) && margin["rule"] != "reset-low-time",
            "{margin}"
        );
    }
}

#[test]
fn a_terminal_is_measured_against_a_faulty_card() {
    for design in ["examples/reader/reader.toml", "examples/handset/handset.toml"] {
        let scratch = Scratch::new();
        scratch.ruim(&["export", "examples"]).exits(0);
        let found = margins(
            &scratch,
            &format!("--dut {design} --vary rate,glitch --rates 512/16 --points 3"),
        );
        assert_eq!(found.len(), 2);
        found.iter().for_each(|margin| assert_samples_at(margin, 0.5, 1.6));
    }
}
