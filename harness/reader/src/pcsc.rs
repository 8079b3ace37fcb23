//! A card in a PC/SC reader. pcsc-lite is loaded when first needed, so building does not need it.
#![allow(unsafe_code)]

use crate::{Link, LinkError};
use libloading::Library;
use std::ffi::{CString, c_char, c_long, c_ulong, c_void};
use std::ptr::{null, null_mut};

const LIBRARY: &str = "libpcsclite.so.1";
const SCOPE_SYSTEM: c_ulong = 2;
/// No other program's command may come between two of a test's.
const SHARE_EXCLUSIVE: c_ulong = 1;
const PROTOCOL_T0: c_ulong = 1;
const PROTOCOL_T1: c_ulong = 2;
const RESET_CARD: c_ulong = 1;
const UNPOWER_CARD: c_ulong = 2;
const STATE_PRESENT: c_ulong = 0x20;
const PROTOCOL_MISMATCH: u32 = 0x8010_000F;
const MAX_ATR_BYTES: usize = 33;
const MAX_RESPONSE_BYTES: usize = 65538;
const MAX_NAMES_BYTES: usize = 16384;

/// Why a reader or its card cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ReaderError {
    #[error("cannot load pcsc-lite, which Debian's package pcscd brings: {0}")]
    NoLibrary(String),
    #[error("the PC/SC service is not running: start pcscd")]
    NoService,
    #[error("the PC/SC service does not allow this user to use it")]
    Denied,
    #[error("there is no reader")]
    NoReader,
    #[error("no reader is named `{0}`; the readers are: {1}")]
    NoSuchReader(String, String),
    #[error("choose a reader with --reader: {0}")]
    Ambiguous(String),
    #[error("there is no card in {0}")]
    NoCard(String),
    #[error("another program is using the card in {0}")]
    Busy(String),
    #[error("the card in {0} gives no answer to reset")]
    Mute(String),
    #[error("the card in {0} was removed or stopped answering")]
    Removed(String),
    #[error("{0} was unplugged")]
    Unplugged(String),
    #[error("PC/SC error {1:08X} with {0}")]
    Other(String, u32),
}

fn check(code: c_long, reader: &str) -> Result<(), ReaderError> {
    let reader = || format!("`{reader}`");
    Err(match code as u32 {
        0 => return Ok(()),
        0x8010_000B => ReaderError::Busy(reader()),
        0x8010_000C => ReaderError::NoCard(reader()),
        0x8010_0009 | 0x8010_0017 => ReaderError::Unplugged(reader()),
        0x8010_0016 | 0x8010_0069 => ReaderError::Removed(reader()),
        0x8010_001D | 0x8010_001E => ReaderError::NoService,
        0x8010_002E => ReaderError::NoReader,
        0x8010_0066 | 0x8010_0067 => ReaderError::Mute(reader()),
        0x8010_006A => ReaderError::Denied,
        other => ReaderError::Other(reader(), other),
    })
}

#[repr(C)]
struct IoRequest {
    protocol: c_ulong,
    length: c_ulong,
}

#[repr(C)]
struct ReaderState {
    reader: *const c_char,
    user_data: *mut c_void,
    known: c_ulong,
    found: c_ulong,
    atr_length: c_ulong,
    atr: [u8; MAX_ATR_BYTES],
}

/// Declares functions of winscard.h, and a table of them that keeps its library loaded.
macro_rules! functions {
    ($($field:ident = $symbol:literal ($($parameter:ty),*);)*) => {
        struct Functions {
            $($field: unsafe extern "C" fn($($parameter),*) -> c_long,)*
            _library: Library,
        }

        impl Functions {
            fn load() -> Result<Self, libloading::Error> {
                // SAFETY: these are pcsc-lite's signatures, and `_library` outlives the pointers.
                unsafe {
                    let library = Library::new(LIBRARY)?;
                    Ok(Self { $($field: *library.get($symbol)?,)* _library: library })
                }
            }
        }
    };
}

functions! {
    establish = b"SCardEstablishContext" (c_ulong, *const c_void, *const c_void, *mut c_long);
    release = b"SCardReleaseContext" (c_long);
    list = b"SCardListReaders" (c_long, *const c_char, *mut u8, *mut c_ulong);
    state = b"SCardGetStatusChange" (c_long, c_ulong, *mut ReaderState, c_ulong);
    connect = b"SCardConnect" (c_long, *const c_char, c_ulong, c_ulong, *mut c_long, *mut c_ulong);
    reconnect = b"SCardReconnect" (c_long, c_ulong, c_ulong, c_ulong, *mut c_ulong);
    disconnect = b"SCardDisconnect" (c_long, c_ulong);
    status = b"SCardStatus"
        (c_long, *mut c_char, *mut c_ulong, *mut c_ulong, *mut c_ulong, *mut u8, *mut c_ulong);
    transmit = b"SCardTransmit"
        (c_long, *const IoRequest, *const u8, c_ulong, *mut IoRequest, *mut u8, *mut c_ulong);
}

/// A session with the PC/SC service.
struct Service {
    call: Functions,
    context: c_long,
}

impl Service {
    fn open() -> Result<Self, ReaderError> {
        let call = Functions::load().map_err(|error| ReaderError::NoLibrary(error.to_string()))?;
        let mut context = 0;
        // SAFETY: the reserved pointers may be null.
        check(unsafe { (call.establish)(SCOPE_SYSTEM, null(), null(), &mut context) }, "pcscd")?;
        Ok(Self { call, context })
    }

    fn readers(&self) -> Result<Vec<String>, ReaderError> {
        let names = filled(MAX_NAMES_BYTES, "pcscd", |buffer, length| {
            // SAFETY: `length` is the room in `buffer`.
            unsafe { (self.call.list)(self.context, null(), buffer, length) }
        })?;
        let names = names.split(|&byte| byte == 0).filter(|name| !name.is_empty());
        Ok(names.map(|name| String::from_utf8_lossy(name).into()).collect())
    }

    /// Asks without connecting: the service resets a card when an exclusive connection to it ends.
    fn holds_card(&self, reader: &str) -> Result<bool, ReaderError> {
        let name = CString::new(reader).map_err(|_| ReaderError::NoReader)?;
        let mut state = ReaderState {
            reader: name.as_ptr(),
            user_data: null_mut(),
            known: 0,
            found: 0,
            atr_length: 0,
            atr: [0; MAX_ATR_BYTES],
        };
        // SAFETY: `state` is an array of one, and `name` outlives the call.
        check(unsafe { (self.call.state)(self.context, 0, &mut state, 1) }, reader)?;
        Ok(state.found & STATE_PRESENT != 0)
    }

    /// The card's handle and protocol. T=0 comes first: it is what an R-UIM must speak.
    fn connect(&self, reader: &str) -> Result<(c_long, c_ulong), ReaderError> {
        let name = CString::new(reader).map_err(|_| ReaderError::NoReader)?;
        let with = |wanted| {
            let (context, mut card, mut protocol) = (self.context, 0, 0);
            // SAFETY: `name` ends in a zero, and the results go to live variables.
            let code = unsafe {
                (self.call.connect)(
                    context,
                    name.as_ptr(),
                    SHARE_EXCLUSIVE,
                    wanted,
                    &mut card,
                    &mut protocol,
                )
            };
            check(code, reader).map(|()| (card, protocol))
        };
        with(PROTOCOL_T0).or_else(|first| with(PROTOCOL_T1).map_err(|second| cause(first, second)))
    }
}

/// Why a card could be reached by neither protocol. The first error tells, unless it only says that
/// the card does not offer T=0.
fn cause(under_t0: ReaderError, under_t1: ReaderError) -> ReaderError {
    match under_t0 {
        ReaderError::Other(_, PROTOCOL_MISMATCH) => under_t1,
        _ => under_t0,
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        // SAFETY: the context is ours, and is not used again.
        unsafe { (self.call.release)(self.context) };
    }
}

/// The bytes that `call` writes, given a buffer and its length to update.
fn filled(
    room: usize,
    reader: &str,
    call: impl FnOnce(*mut u8, &mut c_ulong) -> c_long,
) -> Result<Vec<u8>, ReaderError> {
    let (mut buffer, mut length) = (vec![0; room], room as c_ulong);
    check(call(buffer.as_mut_ptr(), &mut length), reader)?;
    Ok(buffer[..room.min(length as usize)].into())
}

/// A card, held for our use alone. It is reset when dropped, so that no PIN stays verified.
pub struct Reader {
    service: Service,
    name: String,
    card: c_long,
    protocol: c_ulong,
}

impl Reader {
    /// Opens the reader with this name, or else the one with a card whose name contains it.
    pub fn open(wanted: Option<&str>) -> Result<Self, ReaderError> {
        let service = Service::open()?;
        let (readers, wanted) = (service.readers()?, wanted.unwrap_or_default().trim());
        let mut fitting: Vec<_> = readers.iter().filter(|name| *name == wanted).collect();
        if fitting.is_empty() {
            let part = wanted.to_lowercase();
            fitting.extend(readers.iter().filter(|name| name.to_lowercase().contains(&part)));
        }
        // A card that is busy or mute counts too: it may be the one that was meant.
        let mut holding = Vec::new();
        for &name in &fitting {
            holding.extend(service.holds_card(name)?.then_some(name));
        }
        match holding[..] {
            [name] => {
                let (card, protocol) = service.connect(name)?;
                Ok(Self { name: name.clone(), service, card, protocol })
            }
            [] if fitting.is_empty() => {
                Err(ReaderError::NoSuchReader(wanted.into(), listed(&readers)))
            }
            [] => Err(ReaderError::NoCard(listed(fitting))),
            _ => Err(ReaderError::Ambiguous(listed(holding))),
        }
    }

    /// The reader's whole name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The number of the protocol in use.
    pub fn protocol(&self) -> u8 {
        (self.protocol == PROTOCOL_T1).into()
    }
}

/// Once there was a card, its absence means that it was taken out.
fn in_use(error: ReaderError) -> ReaderError {
    match error {
        ReaderError::NoCard(reader) | ReaderError::Mute(reader) => ReaderError::Removed(reader),
        other => other,
    }
}

fn listed<'a>(names: impl IntoIterator<Item = &'a String>) -> String {
    names.into_iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
}

impl Link for Reader {
    fn reset(&mut self, warm: bool) -> Result<Vec<u8>, LinkError> {
        let (call, card) = (&self.service.call, self.card);
        let how = if warm { RESET_CARD } else { UNPOWER_CARD };
        // SAFETY: the handle is live, and the protocol goes to a live variable.
        let code = unsafe {
            (call.reconnect)(card, SHARE_EXCLUSIVE, self.protocol, how, &mut self.protocol)
        };
        let atr = check(code, &self.name).and_then(|()| {
            filled(MAX_ATR_BYTES, &self.name, |atr, length| {
                // SAFETY: `length` is the room in `atr`; without a buffer only the name's length is given.
                unsafe { (call.status)(card, null_mut(), &mut 0, &mut 0, &mut 0, atr, length) }
            })
        });
        Ok(atr.map_err(in_use)?)
    }

    fn transmit(&mut self, command: &[u8]) -> Result<Vec<u8>, LinkError> {
        let request =
            IoRequest { protocol: self.protocol, length: size_of::<IoRequest>() as c_ulong };
        let (call, sent) = (&self.service.call, command.len() as c_ulong);
        let response = filled(MAX_RESPONSE_BYTES, &self.name, |response, length| {
            // SAFETY: `sent` is the length of `command`, and `length` the room in `response`.
            unsafe {
                (call.transmit)(
                    self.card,
                    &request,
                    command.as_ptr(),
                    sent,
                    null_mut(),
                    response,
                    length,
                )
            }
        });
        match response.map_err(in_use)? {
            // Some drivers report a card that goes in mid-command as an empty answer.
            short if short.len() < 2 => Err(ReaderError::Removed(listed([&self.name])).into()),
            response => Ok(response),
        }
    }
}

impl Drop for Reader {
    fn drop(&mut self) {
        // SAFETY: the handle is ours, and is not used again.
        unsafe { (self.service.call.disconnect)(self.card, RESET_CARD) };
    }
}

#[test]
fn the_error_that_names_the_cause_is_kept() {
    let [mute, mismatch] = [0x8010_0066, 0x8010_000F].map(|code| check(code, "a").unwrap_err());
    assert_eq!(cause(mute.clone(), mismatch.clone()), mute);
    assert_eq!(cause(mismatch, mute.clone()), mute);
}
