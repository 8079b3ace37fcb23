//! Files that keep each channel apart. The channels are read side by side, in order of time.

use crate::error::InputError;
use crate::source::{Ending, Layout, Sink, Source};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::io::{self, BufRead, Read};
use std::ops::ControlFlow;

/// No instrument has more channels, and each costs a file and a buffer.
pub const MAX_CHANNELS: usize = 64;

#[derive(Clone, Copy)]
pub enum Value {
    Level(bool),
    Volts(f32),
    /// Nothing is on record until the next value.
    Unknown,
    End,
}

/// One channel's values and their ticks, up to [`Value::End`]. If its data stops short, the error
/// is of the kind `UnexpectedEof`.
pub type Stream = Box<dyn FnMut() -> io::Result<(u64, Value)>>;

/// A waveform whose signal `n` is its channel `n`, which `open(n)` reads from the start.
pub struct Streams<F> {
    pub layout: Layout,
    pub open: F,
}

impl<F: FnMut(usize) -> io::Result<Stream>> Source for Streams<F> {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn scan(&mut self, sink: &mut dyn Sink) -> Result<Ending, InputError> {
        let mut ending = Ending::default();
        let mut signal = 0;
        match self.merge(sink, &mut ending.time, &mut signal) {
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                let name = &self.layout.channels[signal].name;
                ending.cut = Some(format!("the channel {name:?} is cut off"));
            }
            outcome => outcome?,
        }
        Ok(ending)
    }
}

impl<F: FnMut(usize) -> io::Result<Stream>> Streams<F> {
    /// Keeps `now` and the `latest` signal read up to date, since an error may come at any point.
    fn merge(&mut self, sink: &mut dyn Sink, now: &mut u64, latest: &mut usize) -> io::Result<()> {
        let (mut streams, mut due) = (Vec::new(), BinaryHeap::new());
        for signal in (0..self.layout.channels.len()).filter(|&signal| sink.watches(signal)) {
            *latest = signal;
            let mut stream = (self.open)(signal)?;
            let (time, value) = stream()?;
            due.push(Reverse((time, streams.len())));
            streams.push((signal, stream, value));
        }
        while let Some(Reverse((time, index))) = due.pop() {
            let (signal, stream, value) = &mut streams[index];
            (*now, *latest) = (time, *signal);
            let flow = match *value {
                Value::Level(high) => sink.change(time, *signal, high),
                Value::Volts(volts) => sink.sample(time, *signal, volts),
                Value::Unknown => {
                    sink.pause(time, Some(*signal));
                    ControlFlow::Continue(())
                }
                Value::End => continue,
            };
            if flow.is_break() {
                break;
            } else if sink.watches(*signal) {
                let next;
                (next, *value) = stream()?;
                if next < time {
                    let name = &self.layout.channels[*signal].name;
                    return Err(io::Error::other(format!(
                        "the times of the channel {name:?} go backwards"
                    )));
                }
                due.push(Reverse((next, index)));
            }
        }
        Ok(())
    }
}

/// Numbers with their lowest byte first.
pub trait LittleEndian: Read {
    fn array<const N: usize>(&mut self) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        self.read_exact(&mut bytes).map(|()| bytes)
    }

    fn u32(&mut self) -> io::Result<u32> {
        self.array().map(u32::from_le_bytes)
    }

    fn u64(&mut self) -> io::Result<u64> {
        self.array().map(u64::from_le_bytes)
    }

    fn f32(&mut self) -> io::Result<f32> {
        self.array().map(f32::from_le_bytes)
    }

    fn f64(&mut self) -> io::Result<f64> {
        self.array().map(f64::from_le_bytes)
    }
}

impl<R: Read> LittleEndian for R {}

/// A sample of four bytes at each tick.
pub fn volts(mut samples: impl BufRead + 'static) -> Stream {
    let mut count = 0;
    Box::new(move || {
        if samples.fill_buf()?.is_empty() {
            return Ok((count, Value::End));
        }
        count += 1;
        Ok((count - 1, Value::Volts(samples.f32()?)))
    })
}
