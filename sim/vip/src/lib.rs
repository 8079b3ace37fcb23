//! ruim as verification IP for other simulators: the C library that `export/ruim_vip.h` describes.
//!
//! This file is the boundary. It turns pointers into values, and errors and panics into messages.

#![allow(unsafe_code)]

mod cave;
mod events;
mod follower;
mod host;
mod options;
mod terminal;

use anyhow::{Context, Result, anyhow, bail, ensure};
use events::{Events, Level};
use follower::{Contacts, Follower};
use host::Order;
use options::Options;
use ruim_bench::{ModelTarget, Target};
use ruim_text::hex;
use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char, c_int, c_longlong};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr;
use terminal::{Job, Terminal};

const VERSION: c_int = 1;

struct Instance {
    role: Role,
    events: Events,
}

enum Role {
    Terminal(Terminal),
    Follower(Box<Follower>),
    Model(Box<ModelTarget>),
    Finished,
}

thread_local! {
    static ERROR: RefCell<CString> = RefCell::default();
    static TEXT: RefCell<CString> = RefCell::default();
}

fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', "\u{FFFD}")).unwrap_or_default()
}

/// Keeps the text for the caller. A simulator may end after its thread's storage has gone.
fn give(text: &str) -> *const c_char {
    let keep = |kept: &RefCell<CString>| {
        kept.replace(c_string(text));
        kept.borrow().as_ptr()
    };
    TEXT.try_with(keep).unwrap_or(c"".as_ptr())
}

fn guarded<T>(failure: T, work: impl FnOnce() -> Result<T>) -> T {
    let outcome = catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err(anyhow!("ruim has failed inside; standard error says where")));
    outcome.unwrap_or_else(|error| {
        let _ = ERROR.try_with(|kept| kept.replace(c_string(&format!("{error:#}"))));
        failure
    })
}

/// Null is taken for no text.
unsafe fn text<'a>(pointer: *const c_char) -> Result<&'a str> {
    if pointer.is_null() {
        return Ok("");
    }
    // SAFETY: the header asks for a C string.
    unsafe { CStr::from_ptr(pointer) }.to_str().context("the text is not UTF-8")
}

fn bytes(text: &str) -> Result<Vec<u8>> {
    hex::parse(text).with_context(|| format!("`{text}` is not hex"))
}

fn given<T>(pointer: Option<T>) -> Result<T> {
    pointer.context("a pointer is null")
}

impl Instance {
    fn terminal(&mut self) -> Result<&mut Terminal> {
        match &mut self.role {
            Role::Terminal(terminal) => Ok(terminal),
            _ => bail!("this is no terminal, or it has finished"),
        }
    }

    fn model(&mut self) -> Result<&mut ModelTarget> {
        match &mut self.role {
            Role::Model(model) => Ok(model),
            _ => bail!("this is no model, or it has finished"),
        }
    }
}

#[unsafe(no_mangle)]
extern "C" fn ruim_vip_version() -> c_int {
    VERSION
}

#[unsafe(no_mangle)]
extern "C" fn ruim_vip_error() -> *const c_char {
    ERROR.try_with(|kept| kept.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ruim_vip_new(
    kind: *const c_char,
    options: *const c_char,
) -> Option<Box<Instance>> {
    guarded(None, || {
        // SAFETY: as the header asks, here and below.
        let (kind, options) = unsafe { (text(kind)?, text(options)?) };
        let (parse, events) = (|known| Options::parse(options, known), Events::default());
        let role = match kind {
            "terminal" => {
                let options = parse(&["profile", "seed", "reference", "io"])?;
                Role::Terminal(Terminal::new(&options, events.clone())?)
            }
            "card" => {
                let options = parse(&["profile", "name", "json", "junit"])?;
                Role::Follower(Follower::card(&options, events.clone())?.into())
            }
            "monitor" => {
                let options = parse(&["name", "json", "junit"])?;
                Role::Follower(Follower::monitor(&options, events.clone())?.into())
            }
            "model" => {
                let profile = parse(&["profile"])?.selection.load_profile()?;
                Role::Model(ModelTarget::new(&profile).into())
            }
            _ => bail!("`{kind}` is none of terminal, card, monitor and model"),
        };
        Ok(Some(Instance { role, events }.into()))
    })
}

#[unsafe(no_mangle)]
extern "C" fn ruim_vip_finish(instance: Option<&mut Instance>) -> c_int {
    guarded(-1, || {
        let instance = given(instance)?;
        match std::mem::replace(&mut instance.role, Role::Finished) {
            Role::Terminal(terminal) => terminal.finish(),
            Role::Follower(follower) => follower.finish(),
            Role::Model(_) | Role::Finished => {}
        }
        Ok(instance.events.status())
    })
}

#[unsafe(no_mangle)]
extern "C" fn ruim_vip_free(instance: Option<Box<Instance>>) {
    guarded((), || {
        drop(instance);
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn ruim_vip_event(
    instance: Option<&mut Instance>,
    text: Option<&mut *const c_char>,
) -> c_int {
    guarded(-1, || {
        let text = given(text)?;
        *text = c"".as_ptr();
        let Some((kind, said)) = given(instance)?.events.take() else { return Ok(0) };
        *text = give(&said);
        Ok(kind as c_int)
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ruim_vip_run(
    instance: Option<&mut Instance>,
    path: *const c_char,
    options: *const c_char,
) -> c_int {
    guarded(-1, || {
        let (path, options) = unsafe { (text(path)?, text(options)?) };
        let options = Options::parse(options, &["json", "junit", "filter", "shard"])?;
        given(instance)?.terminal()?.post(Job::Run(path.into(), options.into())).map(|()| 0)
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ruim_vip_perform(
    instance: Option<&mut Instance>,
    lines: *const c_char,
) -> c_int {
    guarded(-1, || {
        let lines = unsafe { text(lines)? };
        given(instance)?.terminal()?.post(Job::Lines(lines.into())).map(|()| 0)
    })
}

#[unsafe(no_mangle)]
extern "C" fn ruim_vip_step(
    instance: Option<&mut Instance>,
    cycles: c_longlong,
    io: c_int,
    contacts: Option<&mut c_int>,
    steady: Option<&mut c_int>,
    amount: Option<&mut c_longlong>,
) -> c_int {
    guarded(-1, || {
        let (contacts, steady, amount) = (given(contacts)?, given(steady)?, given(amount)?);
        let cycles = cycles.try_into().context("the count of cycles is negative")?;
        let (drive, order) = given(instance)?.terminal()?.step(cycles, Level::of_io(io))?;
        let pins = [drive.vcc, drive.rst_n, drive.clk, drive.io_low].into_iter().enumerate();
        *contacts = pins.map(|(bit, high)| c_int::from(high) << bit).sum();
        let (result, count, level) = match order {
            Order::Clock { cycles, steady } => (0, cycles, steady),
            Order::Hold { nanoseconds } => (1, nanoseconds, Level::High),
            Order::Rest => (2, 0, Level::High),
        };
        (*amount, *steady) = (count.try_into()?, level as c_int);
        Ok(result)
    })
}

#[unsafe(no_mangle)]
extern "C" fn ruim_vip_follow(
    instance: Option<&mut Instance>,
    cycle: c_longlong,
    vcc: c_int,
    rst_n: c_int,
    clk: c_int,
    io: c_int,
    stopped: c_int,
    deadline: Option<&mut c_longlong>,
) -> c_int {
    guarded(-1, || {
        let Role::Follower(follower) = &mut given(instance)?.role else {
            bail!("this is no card or monitor, or it has finished")
        };
        let (deadline, [vcc, rst_n, clk]) = (given(deadline)?, [vcc, rst_n, clk].map(Level::of));
        let contacts = Contacts { vcc, rst_n, clk, io: Level::of_io(io), stopped: stopped != 0 };
        let cycle = cycle.try_into().context("the cycle is negative")?;
        *deadline = follower.follow(cycle, contacts)?.try_into()?;
        Ok(follower.pulls_low().into())
    })
}

#[unsafe(no_mangle)]
extern "C" fn ruim_vip_reset(instance: Option<&mut Instance>) -> *const c_char {
    guarded(ptr::null(), || {
        let atr = given(instance)?.model()?.reset(false).map_err(|halt| anyhow!("{halt:?}"))?;
        Ok(give(&hex::upper(&atr)))
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ruim_vip_exchange(
    instance: Option<&mut Instance>,
    command: *const c_char,
) -> *const c_char {
    guarded(ptr::null(), || {
        let command = bytes(unsafe { text(command)? })?;
        ensure!(command.len() >= 4, "a command has at least CLA, INS, P1 and P2");
        let exchange = given(instance)?.model()?.transmit(&command);
        Ok(give(&hex::upper(&exchange.map_err(|halt| anyhow!("{halt:?}"))?.response)))
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ruim_vip_atr(atr: *const c_char) -> *const c_char {
    guarded(ptr::null(), || {
        let report = ruim_capture::explain_atr(&bytes(unsafe { text(atr)? })?, None);
        Ok(give(&serde_json::to_string(&report)?))
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ruim_vip_cave(
    procedure: *const c_char,
    input: *const c_char,
) -> *const c_char {
    guarded(ptr::null(), || {
        let (procedure, input) = unsafe { (text(procedure)?, text(input)?) };
        Ok(give(&hex::upper(&cave::calculate(procedure, &bytes(input)?)?)))
    })
}
