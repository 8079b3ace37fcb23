//! Activation, reset and clock stop.

use crate::support::*;
use Event::{ClockStart, Rst, Vcc};
use ruim_iso7816::ClockStop;
use ruim_iso7816::monitor::Bound;

const STOP_LOW: Event = Event::ClockStop { high: false };
/// Allows a clock stop with CLK low.
const STOPS_LOW: &str = "3B 80 80 1F 41 5E";

fn in_order(events: &[Event]) -> Waveform {
    let mut wave = Waveform::default();
    for &event in events {
        wave.contact(500, event);
    }
    wave
}

#[test]
fn only_one_order_of_activation_is_right() {
    let up = [Vcc(true), ClockStart, Rst(true)];
    shows(in_order(&up).card("3B00").select(), &[], &[SELECT]);
    for order in [[0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
        let mut wave = in_order(&order.map(|step| up[step]));
        shows(wave.card("3B00").select(), &["activation-order by Terminal"], &[SELECT]);
    }
}

#[test]
fn rst_goes_down_first_unless_the_clock_is_properly_stopped() {
    let down = |first_delay, order: [usize; 3]| {
        let mut wave = answered(STOPS_LOW);
        let [first, second, third] = order.map(|step| [Rst(false), STOP_LOW, Vcc(false)][step]);
        wave.contact(first_delay, first).contact(0, second).contact(0, third).clone()
    };
    shows(&down(12 * ETU, [0, 1, 2]), &[], &[]);
    shows(&down(20 * ETU, [1, 0, 2]), &[], &[]);
    for order in [[0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
        shows(&down(12 * ETU, order), &["activation-order by Terminal"], &[]);
    }
}

#[test]
fn reset_low_time_cold_and_warm() {
    limit("reset-low-time by Terminal", least(400), &[], |low| {
        in_order(&[Vcc(true)]).contact(0, ClockStart).contact(low, Rst(true)).card("3B00").clone()
    });
    limit("reset-low-time by Terminal", least(400), &[SELECT], |low| {
        let mut wave = negotiated(0x3B, Rate::new(512, 8).unwrap());
        wave.contact(12 * ETU, Rst(false)).contact(low, Rst(true)).rate = Rate::DEFAULT;
        wave.card("3B00").select().clone()
    });
}

#[test]
fn the_card_frees_the_line_200_clocks_into_a_reset() {
    let errors = |held| {
        let mut wave = answered("3B00");
        wave.contact(12 * ETU, Rst(false)).pulse(Card, 0, held).contact(400, Rst(true));
        Seen::drives(&wave).errors()
    };
    assert_eq!((errors(200), errors(201)), (vec![], vec!["io-contention by Card".into()]));
}

#[test]
fn a_reset_at_any_moment_cuts_a_command_off_silently() {
    let whole = answered("3B00").select().clone();
    for cut in (400..whole.end()).step_by(97) {
        let mut events: Vec<_> =
            whole.drives().into_iter().filter(|event| event.0 <= cut).collect();
        events.push((cut, Rst(false)));
        events.extend([Card, Terminal].map(|side| (cut + 1, Event::Drive { side, low: false })));
        events
            .extend(whole.drives().into_iter().skip(2).map(|(cycle, event)| (cut + cycle, event)));
        let seen = Seen::by(Monitor::default(), &events, cut + whole.end());
        assert_eq!(seen.errors(), [""; 0], "cut at {cut}");
        assert_eq!(seen.exchanges().last().unwrap(), SELECT);
    }
}

fn paused(idle: u64, stop: Event, wake: u64) -> Waveform {
    let mut wave = answered(STOPS_LOW);
    wave.select().contact(10 * ETU + idle, stop).contact(0, ClockStart).after(wake).select().clone()
}

#[test]
fn clock_stop_and_restart_times() {
    limit("clock-stop-early by Terminal", least(1860), &[SELECT; 2], |idle| {
        paused(idle, STOP_LOW, 744)
    });
    limit("clock-restart by Terminal", least(700), &[SELECT; 2], |wake| {
        paused(3000, STOP_LOW, wake)
    });
}

#[test]
fn the_stricter_times_of_gsm_only_warn() {
    assert_eq!(Seen::drives(&paused(1860 + 2 * ETU, STOP_LOW, 744)).warnings(), [""; 0]);
    let seen = Seen::drives(&paused(1859 + 2 * ETU, STOP_LOW, 743));
    assert_eq!(seen.warnings(), ["clock-stop-early", "clock-restart"]);
}

#[test]
fn no_clock_stop_in_mid_command() {
    let mut wave = answered(STOPS_LOW);
    wave.terminal("A0F2000000").contact(30 * ETU, STOP_LOW).contact(0, ClockStart).card("6700");
    shows(&wave, &["clock-stop-early by Terminal"], &["A0F2000000 6700"]);
}

#[test]
fn clock_stop_level_comes_from_the_atr_or_the_caller() {
    let high = paused(3000, Event::ClockStop { high: true }, 744);
    shows(&high, &["clock-stop-level by Terminal"], &[SELECT; 2]);

    let silent = answered("3B00").contact(30 * ETU, STOP_LOW).contact(0, ClockStart).clone();
    shows(&silent, &[], &[]);
    let mut monitor = Monitor::default();
    monitor.allow_clock_stop(ClockStop::Never);
    Seen::by(monitor, &silent.drives(), silent.end()).shows(&["clock-stop-level by Terminal"], &[]);
}

#[test]
fn margins_and_tallies_tell_how_near_a_limit_was() {
    let seen = Seen::drives(&paused(3000, STOP_LOW, 720));
    let margins = seen.monitor.margins();
    let restart = margins.iter().find(|margin| margin.rule == "clock-restart").unwrap();
    assert_eq!(
        (restart.measured, restart.limit, restart.margin, restart.checks),
        (720.0, 700.0, 20.0, 1)
    );
    let counts = |id| {
        let mut tallies = seen.monitor.tallies();
        let tally =
            tallies.find(|tally| tally.rule.id() == id && tally.bound == Bound::Least).unwrap();
        (tally.exact, tally.near, tally.broken)
    };
    assert_eq!(
        [counts("reset-low-time"), counts("clock-restart"), counts("atr-early")],
        [(1, 1, 0), (0, 1, 0), (0, 0, 0)]
    );
}
