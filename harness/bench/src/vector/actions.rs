//! Parses the lines that do something.

use super::span::{Parsed, Span};
use super::{Action, Duration, Expectation, Operation, Pattern, cave_fields};
use crate::background::Stimulus;
use crate::checks::rule_named;
use crate::firmware::{CaveRun, Setting};
use crate::registers::REGISTERS;
use crate::vector::Listen;
use ruim_cave::{Rounds, State};
use ruim_iso7816::{Culprit, Rate, Side, WireRule};
use ruim_line::card::{Acknowledge, Corruption};

/// No count of cycles in a vector may be greater, so sums of them cannot overflow.
const MOST_CYCLES: u64 = 1_000_000_000_000;

/// Reads the words after a keyword, and what follows the `=>` if there is one.
type Parser = fn(Span<'_>, Option<Span<'_>>) -> Parsed<Action>;

/// Each keyword, whether its line may have a `=>`, and its parser.
pub const ACTIONS: &[(&str, bool, Parser)] = &[
    ("reset", true, reset),
    ("pps", true, pps),
    ("cave", true, cave),
    ("proactive", false, proactive),
    ("power-loss", false, |words, _| words.end().map(|()| Action::PowerLoss)),
    ("budget", false, |words, _| Ok(Action::Budget(words.number(1..=MOST_CYCLES)?))),
    ("firmware", false, |words, _| firmware(words).map(Action::Firmware)),
    ("wait", false, wait),
    ("listen", false, listen),
    ("clock-stop", false, clock_stop),
    ("send", false, |words, _| direct(Operation::Send(words.hex()?))),
    ("pull", false, |words, _| direct(Operation::Pull(words.number(1..=MOST_CYCLES)?))),
    ("receive", true, receive),
    ("ifsd", false, |words, _| direct(Operation::Ifsd(words.number(1..=254)?))),
    ("resynch", false, |words, _| words.end().and(direct(Operation::Resynch))),
    ("write", true, |words, result| register(words, result, true)),
    ("read", true, |words, result| register(words, result, false)),
    ("poll", false, poll),
    ("irq", true, irq),
    ("pin", false, pin),
    ("check", true, check),
    ("meanwhile", false, |words, _| direct(Operation::Meanwhile(stimulus(words)?))),
];

fn direct(operation: Operation) -> Parsed<Action> {
    Ok(Action::Direct { operation, expected: None })
}

fn pattern(result: Option<Span<'_>>) -> Parsed<Option<Pattern>> {
    result.map(Pattern::parse).transpose()
}

/// A header of four or five bytes, then P3 bytes of data if there are any, then perhaps an Le.
pub fn command(words: Span<'_>, result: Option<Span<'_>>, has_length: bool) -> Parsed<Action> {
    let bytes = words.hex()?;
    match bytes.as_slice() {
        [] | [_] | [_, _] | [_, _, _] => Err(words.error(format_args!(
            "expected a command of at least four bytes, found {}",
            bytes.len()
        ))),
        [_, _, _, _, p3, data @ ..]
            if has_length
                && !data.is_empty()
                && !matches!(data.len().checked_sub((*p3).into()), Some(0 | 1)) =>
        {
            Err(words.error(format_args!(
                "expected {p3} bytes of data, as P3={p3:02X} says, found {}",
                data.len()
            )))
        }
        _ => Ok(Action::Command { bytes, expected: pattern(result)? }),
    }
}

fn reset(words: Span<'_>, result: Option<Span<'_>>) -> Parsed<Action> {
    let warm = !words.is_empty() && words.one_of(&[("warm", true), ("cold", false)])?;
    Ok(Action::Reset { warm, expected: pattern(result)? })
}

fn pps(mut words: Span<'_>, result: Option<Span<'_>>) -> Parsed<Action> {
    fn among(word: Span<'_>, name: &str, of: fn(Rate) -> u16) -> Parsed<u16> {
        let values: std::collections::BTreeSet<u16> = Rate::all().map(of).collect();
        let listed = || values.iter().map(u16::to_string).collect::<Vec<_>>().join(", ");
        let value = word.text.parse().ok().filter(|value| values.contains(value));
        value.ok_or_else(|| word.expected(format_args!("{name}, one of {}", listed())))
    }
    let f = among(words.word(), "F", |rate| rate.f)?;
    let d = among(words.word(), "D", |rate| rate.d.into())? as u8;
    let protocols = [("0", 0), ("1", 1), ("T=0", 0), ("T=1", 1)];
    let protocol = (!words.is_empty()).then(|| words.one_of(&protocols)).transpose()?;
    Ok(Action::Pps { rate: Rate { f, d }, protocol, expected: pattern(result)? })
}

fn cave(words: Span<'_>, result: Option<Span<'_>>) -> Parsed<Action> {
    fn field<const N: usize>(value: Span<'_>) -> Parsed<[u8; N]> {
        let wrong =
            |bytes: Vec<u8>| value.error(format_args!("expected {N} bytes, found {}", bytes.len()));
        value.hex()?.try_into().map_err(wrong)
    }
    let given = words.options(&["rounds", "regs", "lfsr", "off1", "off2", "latency"])?;
    let state = State {
        regs: field(given.require("regs")?)?,
        lfsr: u32::from_be_bytes(field(given.require("lfsr")?)?),
        off1: u8::from_be_bytes(field(given.require("off1")?)?),
        off2: u8::from_be_bytes(field(given.require("off2")?)?),
    };
    let rounds = given.require("rounds")?.one_of(&[("4", Rounds::Four), ("8", Rounds::Eight)])?;
    let fixed_latency = given.get("latency").map_or(Ok(false), latency)?;

    let mut expected = Vec::new();
    if let Some(result) = result {
        let fields = cave_fields(state);
        let wanted = result.options(&fields.each_ref().map(|(name, _)| *name))?;
        for (name, bytes) in fields {
            let Some(value) = wanted.get(name) else { continue };
            let pattern = Pattern::parse(value)?;
            if pattern.lengths().flatten().any(|length| length != bytes.len()) {
                return Err(value.expected(format_args!("{} bytes", bytes.len())));
            }
            expected.push((name, pattern));
        }
        if expected.is_empty() {
            return Err(result.expected("regs=, lfsr=, off1= or off2= after `=>`"));
        }
    }
    Ok(Action::Cave { run: CaveRun { state, rounds, fixed_latency }, expected })
}

fn latency(word: Span<'_>) -> Parsed<bool> {
    word.one_of(&[("fast", false), ("fixed", true)])
}

fn proactive(words: Span<'_>, _: Option<Span<'_>>) -> Parsed<Action> {
    let bytes = words.hex()?;
    if bytes.len() > 255 {
        return Err(words.error(format_args!("expected at most 255 bytes, found {}", bytes.len())));
    }
    Ok(Action::Proactive(bytes))
}

fn wait(words: Span<'_>, _: Option<Span<'_>>) -> Parsed<Action> {
    direct(match words {
        _ if words.is("irq") => Operation::WaitForIrq,
        _ if words.is("terminal") => Operation::WaitForTerminal,
        _ => match duration(words)? {
            Duration::Clocks(count) => Operation::WaitClocks(count),
            Duration::Etus(count) => Operation::WaitEtus(count),
        },
    })
}

fn listen(words: Span<'_>, _: Option<Span<'_>>) -> Parsed<Action> {
    direct(Operation::Listen(match words {
        _ if words.is("usual") => Listen::Usual,
        _ => match duration(words)? {
            Duration::Clocks(count) => Listen::Clocks(count),
            Duration::Etus(count) => Listen::Etus(count),
        },
    }))
}

/// `N [clocks|etu]`
pub fn duration(mut words: Span<'_>) -> Parsed<Duration> {
    let count = words.word().number(0..=MOST_CYCLES)?;
    let etus = !words.is_empty() && words.one_of(&[("clocks", false), ("etu", true)])?;
    Ok(if etus { Duration::Etus(count) } else { Duration::Clocks(count) })
}

fn stimulus(mut words: Span<'_>) -> Parsed<Stimulus> {
    let kind = words.word().one_of(&["send", "pull", "refuse"].map(|kind| (kind, kind)))?;
    let operand = words.before_options();
    let options = words.options(match kind {
        "send" => &["after", "parity", "gap"],
        "pull" => &["after"],
        _ => &["skip", "times", "start", "length"],
    })?;
    let after = options.number("after", 0..=MOST_CYCLES)?.unwrap_or(0);
    Ok(match kind {
        "send" => {
            let parities = [("good", true), ("bad", false)];
            let parity_ok =
                options.get("parity").map_or(Ok(true), |word| word.one_of(&parities))?;
            let gap =
                options.number("gap", 10..=1_000_000)?.unwrap_or(if parity_ok { 12 } else { 13 });
            Stimulus::Send { bytes: operand.hex()?, parity_ok, gap, after }
        }
        "pull" => Stimulus::Pull { clocks: operand.number(1..=MOST_CYCLES)?, after },
        _ => Stimulus::Refuse {
            skip: operand.end().and(options.number("skip", 0..=100_000))?.unwrap_or(0),
            times: options.number("times", 0..=100_000)?.unwrap_or(1),
            start: options.number("start", 0.0..=1e4)?.unwrap_or(10.5),
            length: options.number("length", 0.1..=1e4)?.unwrap_or(1.5),
        },
    })
}

fn clock_stop(words: Span<'_>, _: Option<Span<'_>>) -> Parsed<Action> {
    let options = words.options(&["level", "after", "resume"])?;
    direct(Operation::ClockStop {
        high: options
            .get("level")
            .map_or(Ok(false), |word| word.one_of(&[("low", false), ("high", true)]))?,
        after: options.number("after", 0..=MOST_CYCLES)?.unwrap_or(1860),
        resume: options.number("resume", 1..=MOST_CYCLES)?.unwrap_or(744),
    })
}

fn receive(words: Span<'_>, result: Option<Span<'_>>) -> Parsed<Action> {
    words.end()?;
    let result = result.ok_or_else(|| words.expected("`=>` and the bytes to receive"))?;
    let expected = Pattern::parse(result)?;
    let first = expected.lengths().next().flatten();
    let count = first.filter(|_| expected.lengths().all(|length| length == first));
    let count = count.ok_or_else(|| result.expected("a fixed number of bytes"))?;
    Ok(Action::Direct { operation: Operation::Receive(count), expected: Some(expected) })
}

fn address(name: Span<'_>) -> Parsed<u8> {
    match name.hex().as_deref() {
        Ok(&[address]) => Ok(address),
        _ => name.one_of(REGISTERS),
    }
}

fn register_value(words: Span<'_>) -> Parsed<u32> {
    let bytes = words.hex()?;
    if bytes.len() > 4 {
        return Err(words.expected("at most four bytes"));
    }
    Ok(bytes.iter().fold(0, |high, &byte| high << 8 | u32::from(byte)))
}

fn register(mut words: Span<'_>, result: Option<Span<'_>>, write: bool) -> Parsed<Action> {
    let address = address(words.word())?;
    let value = if write { Some(register_value(words)?) } else { words.end().map(|()| None)? };
    let is_word = |length: Option<usize>| length.is_some_and(|length| length <= 4);
    let (refused, expected) = match result {
        None => (Some(false), None),
        Some(result) if result.is("refused") => (Some(true), None),
        Some(result) if result.is("either") => (None, None),
        Some(result) if write => return Err(result.expected("`refused` or `either`")),
        Some(result) => match Pattern::parse(result)? {
            word if word.lengths().all(is_word) => (Some(false), Some(word.widened(4))),
            _ => return Err(result.expected("at most four bytes, `refused` or `either`")),
        },
    };
    Ok(Action::Direct { operation: Operation::Register { address, value, refused }, expected })
}

fn poll(mut words: Span<'_>, _: Option<Span<'_>>) -> Parsed<Action> {
    direct(Operation::Poll { address: address(words.word())?, bits: register_value(words)? })
}

fn pin(mut words: Span<'_>, _: Option<Span<'_>>) -> Parsed<Action> {
    let name = words.word().text.into();
    let value = u64::from_str_radix(&hex_digits(words), 16);
    Ok(Action::Pin {
        name,
        value: value.map_err(|_| words.expected("a name, and a number in hex"))?,
    })
}

fn check(mut words: Span<'_>, result: Option<Span<'_>>) -> Parsed<Action> {
    let name = words.word();
    words.end()?;
    let result = result.filter(|_| !name.is_empty());
    let result = result.ok_or_else(|| words.expected("a name, `=>` and a number in hex"))?;
    // A port's value may have an odd number of digits.
    let whole_bytes = |text: &str| match hex_digits(Span { text, ..result }) {
        _ if text.contains('@') => text.into(),
        digits => "0".repeat(digits.len() % 2) + &digits,
    };
    let text = result.text.split('|').map(whole_bytes).collect::<Vec<_>>().join("|");
    let is_number = |length: Option<usize>| length.is_some_and(|length| length <= 8);
    let expected = Pattern::parse(Span { text: &text, ..result }).ok();
    let expected = expected.filter(|pattern| pattern.lengths().all(is_number));
    let expected = expected.ok_or_else(|| result.expected("a number of at most 16 hex digits"))?;
    Ok(Action::Check { name: name.text.into(), expected })
}

fn hex_digits(number: Span<'_>) -> String {
    ruim_text::hex::groups(number.text).map(|(_, digits)| digits.replace('_', "")).collect()
}

fn irq(words: Span<'_>, result: Option<Span<'_>>) -> Parsed<Action> {
    words.end()?;
    let result = result.ok_or_else(|| words.expected("`=> 0` or `=> 1`"))?;
    let text = result.one_of(&[("0", "00"), ("1", "01")])?;
    Ok(Action::Direct {
        operation: Operation::Irq,
        expected: Some(Pattern::parse(Span { text, ..result })?),
    })
}

fn firmware(mut words: Span<'_>) -> Parsed<Setting> {
    type Reader = fn(Span<'_>) -> Parsed<Setting>;
    const SETTINGS: [(&str, Reader); 13] = [
        ("on", |rest| rest.end().map(|()| Setting::Running(true))),
        ("off", |rest| rest.end().map(|()| Setting::Running(false))),
        ("delay", |rest| rest.number(0..=MOST_CYCLES).map(Setting::Delay)),
        ("atr-delay", |rest| rest.number(0..=MOST_CYCLES).map(Setting::AtrDelay)),
        ("null", |rest| rest.number(0..=4095).map(Setting::NullPeriod)),
        ("guard", |rest| rest.number(0..=255).map(Setting::Guard)),
        ("turnaround", |rest| rest.number(0..=255).map(Setting::Turnaround)),
        ("retries", |rest| rest.number(0..=7).map(Setting::Retries)),
        ("ifsc", |rest| rest.number(1..=254).map(Setting::Ifsc)),
        ("cave", |rest| latency(rest).map(Setting::FixedLatency)),
        ("poll", |rest| {
            rest.one_of(&[("eager", Setting::PollEagerly), ("late", Setting::PollLate)])
        }),
        ("ack", |rest| {
            let forms = [
                ("all", Acknowledge::All),
                ("single", Acknowledge::Single),
                ("mixed", Acknowledge::Mixed),
            ];
            rest.one_of(&forms).map(Setting::Acknowledge)
        }),
        ("corrupt", |mut rest| {
            let kinds = [("edc", Corruption::Edc), ("sequence", Corruption::Sequence)];
            Ok(Setting::Corrupt(rest.word().one_of(&kinds)?, rest.number(1..=1_000_000)?))
        }),
    ];
    words.word().one_of(&SETTINGS)?(words)
}

/// `expect RULE [card]`, or `allow`. A rule that either side can break is expected of the terminal unless the
/// line says otherwise, so that an injected fault cannot excuse the card's own.
pub fn expectation(mut words: Span<'_>, is_required: bool) -> Parsed<Expectation> {
    let word = words.word();
    let rule = rule_named(word.text).map_err(|message| word.error(message))?;
    let sides = [("card", Side::Card), ("terminal", Side::Terminal)];
    let named = (!words.is_empty()).then(|| words.one_of(&sides)).transpose()?;
    let either = WireRule::from_id(rule)
        .is_some_and(|rule| matches!(rule.info().culprit, Culprit::Sender | Culprit::Receiver));
    let culprit = either.then(|| named.unwrap_or(Side::Terminal));
    Ok(Expectation { rule, culprit, names_side: named.is_some(), is_required })
}
