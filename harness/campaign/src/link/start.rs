//! Tests of activation, the ATR and the PPS (ISO/IEC 7816-3 clauses 6, 8 and 9).

use super::survey::Survey;
use super::text::Link;
use ruim_bench::VectorFile;
use ruim_iso7816::{Pps, Rate};
use ruim_text::hex;

/// A card need not agree to every rate below TA1's, and some say so by silence.
const MAY_DECLINE: &str = "allow pps-declined\nallow pps-response card\nallow no-response\n";

pub(super) fn tests(survey: &Survey) -> VectorFile {
    let mut text = String::from("function resets, the ATR and the PPS\n");
    let mut test = |name: &str, lines: String| text += &format!("\ntest {name}\n{lines}");
    let atr = &survey.atr;
    let first =
        survey.protocols.iter().find(|commands| commands.protocol == atr.initial_protocol());
    let Some(commands) = first.or(survey.protocols.first()) else {
        return VectorFile::new("link/start", "test cold-reset\nreset");
    };
    let link = Link::new(survey, commands, atr.initial_rate().unwrap_or_default());
    let (works, again) = (format!("{link}{}", commands.take), link.after_warm_reset());

    test("cold-reset", format!("reset\n{works}"));
    test("long-cold-reset", format!("fault reset-low clocks=45000\nreset\n{works}"));
    test("warm-reset-after-the-atr", format!("reset\nreset warm\n{again}"));
    test("long-warm-reset", format!("reset\nfault reset-low clocks=45000\nreset warm\n{again}"));
    test("reset-in-the-atr", format!("cut 1 reset\nreset\nreset warm\n{again}"));
    test("late-first-command", format!("reset\nwait 1000 etu\n{works}"));
    let repeats = atr.initial_protocol() == 0;
    if repeats {
        let refusals = format!(
            "for N in 2..{}\nfault refuse char=$N\nreset\nend\n",
            atr.bytes().len().clamp(2, 4)
        );
        test("error-signal-in-the-atr", format!("{refusals}{works}"));
    }

    // A terminal has no cause to send a PPS to a card that offers nothing but the defaults.
    if !atr.is_specific() && (atr.binding_rates().len() > 1 || atr.protocols().len() > 1) {
        let pps = |rate: Rate| format!("pps {} {} {}\n", rate.f, rate.d, commands.protocol);
        let (own, take) = (atr.rate().unwrap_or_default(), &commands.take);
        test("pps-for-the-defaults", format!("{}{take}", pps(Rate::DEFAULT)));
        for rate in
            Rate::all().filter(|&rate| atr.offers(rate) && !atr.binding_rates().contains(&rate))
        {
            let (name, with_jitter) =
                (Link::new(survey, commands, rate).name(), take.with("fault jitter etu=0.2"));
            test(&format!("pps-{name}"), format!("{MAY_DECLINE}{}{take}{with_jitter}", pps(rate)));
        }
        if let Some(rate) = Rate::all().find(|&rate| !atr.offers(rate)) {
            test(
                "pps-beyond-the-offer",
                format!("{MAY_DECLINE}expect pps-format\n{}{take}", pps(rate)),
            );
        }
        let mut request = Pps::new(commands.protocol, own.code()).encode();
        request.iter_mut().rev().take(1).for_each(|pck| *pck ^= 0x55);
        let send = format!("expect pps-pck\nsend {}\nwait 200 etu\n", hex::spaced(&request));
        test("pps-with-a-wrong-check-byte", format!("reset\n{send}reset warm\n{again}"));
        test("reset-in-the-pps", format!("cut 2 reset\n{}reset warm\n{again}", pps(own)));
        if repeats {
            let bad_parity = "fault parity char=3\nexpect char-parity\n";
            test("bad-parity-in-the-pps", format!("{bad_parity}{}{take}", pps(own)));
            test("error-signal-in-the-pps", format!("fault refuse char=2\n{}{take}", pps(own)));
        }
    }
    VectorFile::new("link/start", &text)
}
