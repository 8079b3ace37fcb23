//! The safe wrapper around host.c.
#![allow(unsafe_code)]

use ruim_bench::driver::{Arguments, DriverCode, Request};
use std::ffi::{CStr, c_char, c_int};
use std::io::{self, Error};
use std::path::Path;
use std::ptr::NonNull;
use std::sync::{Arc, OnceLock};

/// The first member of host.c's `struct host`.
#[repr(C)]
struct Exchange {
    value: u64,
    reason: u32,
    address: u32,
    bytes: [u8; 32],
    port: [u8; 256],
}

type Handle = NonNull<Exchange>;

pub struct HostApi {
    create: unsafe extern "C" fn() -> Option<Handle>,
    destroy: unsafe extern "C" fn(Handle),
    load: unsafe extern "C" fn(Handle, *const u8, usize) -> *const c_char,
    has: unsafe extern "C" fn(Handle, *const c_char) -> bool,
    call: unsafe extern "C" fn(Handle, *const c_char, c_int) -> bool,
    resume: unsafe extern "C" fn(Handle),
}

impl HostApi {
    /// A process loads one host, and keeps it, since it holds the signal handlers.
    pub fn load(path: &Path) -> io::Result<&'static Self> {
        static API: OnceLock<Result<HostApi, libloading::Error>> = OnceLock::new();
        // SAFETY: the library was compiled from the host.c in this program, whose functions have
        // these types, and it is never unloaded.
        let api = API.get_or_init(|| unsafe {
            let library = Box::leak(Box::new(libloading::Library::new(path)?));
            Ok(Self {
                create: *library.get(b"ruim_host_create")?,
                destroy: *library.get(b"ruim_host_destroy")?,
                load: *library.get(b"ruim_host_load")?,
                has: *library.get(b"ruim_host_has")?,
                call: *library.get(b"ruim_host_call")?,
                resume: *library.get(b"ruim_host_resume")?,
            })
        });
        api.as_ref().map_err(|error| Error::other(format!("cannot host a driver: {error}")))
    }
}

/// One copy of a driver. It stays on the thread that made it, whose time its watchdog counts.
pub struct Host {
    api: &'static HostApi,
    handle: Handle,
    image: Arc<[u8]>,
    name: String,
    /// Whether a call waits for the answer to a request.
    is_suspended: bool,
}

impl Host {
    pub fn new(api: &'static HostApi, image: Arc<[u8]>, name: String) -> io::Result<Self> {
        // SAFETY: it takes no argument.
        let handle = unsafe { (api.create)() }.ok_or_else(Error::last_os_error)?;
        let mut host = Self { api, handle, image, name, is_suspended: false };
        host.reload().map_err(|cause| Error::other(format!("the driver {} {cause}", host.name)))?;
        Ok(host)
    }

    fn exchange(&mut self) -> &mut Exchange {
        // SAFETY: the handle lives until `drop`, and C code runs only inside our `&mut` methods.
        unsafe { self.handle.as_mut() }
    }

    /// Reads why the driver has handed control back. The numbers are those of glue.h.
    fn request(&mut self) -> Result<Request<'_>, String> {
        self.is_suspended = matches!(self.exchange().reason, 1..=6);
        let Exchange { value, reason, address, bytes, port } = &*self.exchange();
        let port = || CStr::from_bytes_until_nul(port).ok().and_then(|name| name.to_str().ok());
        Ok(match reason {
            0 => Request::Return(Arguments::new(*bytes, *value as i32)),
            1 => Request::Read(*address),
            2 => Request::Write(*address, *value as u32),
            3 => Request::Get(port().unwrap_or("?")),
            4 => Request::Set(port().unwrap_or("?"), *value),
            5 => Request::Wait(*value as u32),
            6 => Request::WaitIrq(*value as u32),
            7 => return Err(format!("called exit({})", *value as i32)),
            8 => {
                let signal = signal_hook::low_level::signal_name(*value as c_int);
                return Err(format!("crashed with {}", signal.unwrap_or("a signal")));
            }
            _ => return Err(format!("spins: it has not called ruim for {value} seconds")),
        })
    }
}

impl DriverCode for Host {
    fn name(&self) -> &str {
        &self.name
    }

    fn has(&self, function: &CStr) -> bool {
        // SAFETY: the handle lives until `drop`, and the name is a C string.
        unsafe { (self.api.has)(self.handle, function.as_ptr()) }
    }

    fn reload(&mut self) -> Result<(), String> {
        self.is_suspended = false;
        // SAFETY: the image is borrowed for the call. The result is null or a C string.
        unsafe {
            let cause = (self.api.load)(self.handle, self.image.as_ptr(), self.image.len());
            if cause.is_null() {
                return Ok(());
            }
            Err(format!("cannot be loaded: {}", CStr::from_ptr(cause).to_string_lossy()))
        }
    }

    fn call(&mut self, function: &CStr, arguments: Arguments) -> Result<Request<'_>, String> {
        self.exchange().bytes = arguments.bytes;
        // SAFETY: the host returns normally, whatever the driver does on its own stack.
        if !unsafe { (self.api.call)(self.handle, function.as_ptr(), arguments.number) } {
            return Err("lacks a function".into());
        }
        self.request()
    }

    fn resume(&mut self, answer: u64) -> Result<Request<'_>, String> {
        assert!(self.is_suspended, "only a call that has made a request can be resumed");
        self.exchange().value = answer;
        // SAFETY: as for `call`; the suspended frames and their library are still there.
        unsafe { (self.api.resume)(self.handle) };
        self.request()
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        // SAFETY: the handle is not used again.
        unsafe { (self.api.destroy)(self.handle) }
    }
}
