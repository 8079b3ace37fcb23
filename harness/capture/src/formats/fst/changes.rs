//! A block of changes: initial values, a run of changes for each signal, an index of those runs,
//! and the times to which they refer by number.

use super::packing::{Bytes, Region, check_held, invalid};
use crate::formats::hierarchy::Net;
use crate::source::Sink;
use std::cmp::Reverse;
use std::collections::hash_map::Entry;
use std::collections::{BinaryHeap, HashMap};
use std::io::{self, BufRead, BufReader, Read};
use std::ops::{ControlFlow, Range};

/// The kind of block whose index is in signed numbers.
pub const SIGNED_INDEX: u8 = 8;

pub struct BlockReader<'a> {
    widths: &'a [u32],
    nets: &'a HashMap<usize, Net>,
    /// The times still to come at which dumping is switched on or off.
    switches: &'a [(u64, bool)],
    /// `None` before the first block.
    time: Option<u64>,
}

/// The changes that one or more signals share, read up to the one that is due next.
struct Run {
    nets: Vec<Net>,
    changes: io::Cursor<Vec<u8>>,
    /// The value, a character for each bit.
    digits: Vec<u8>,
}

impl Run {
    /// Moves to the next change, and tells how many timestamps later it comes.
    fn advance(&mut self) -> io::Result<Option<u64>> {
        if self.changes.fill_buf()?.is_empty() {
            return Ok(None);
        }
        let code = self.changes.varint()?;
        let (is_binary, width) = (code & 1 == 0, self.digits.len());
        let step = match (width, is_binary) {
            (1, true) => {
                self.digits[0] = b"01"[(code >> 1 & 1) as usize];
                code >> 2
            }
            (1, false) => {
                self.digits[0] = b"xzhuwl-?"[(code >> 1 & 7) as usize];
                code >> 4
            }
            (_, true) => {
                for digits in self.digits.chunks_mut(8) {
                    let bits = self.changes.byte()?;
                    (0..)
                        .zip(digits)
                        .for_each(|(bit, digit)| *digit = b'0' + (bits >> (7 - bit) & 1));
                }
                code >> 1
            }
            (_, false) => {
                self.changes.read_exact(&mut self.digits)?;
                code >> 1
            }
        };
        Ok(Some(step))
    }
}

fn is_watched(net: Net, sink: &dyn Sink) -> bool {
    net.signals().any(|signal| sink.watches(signal))
}

impl<'a> BlockReader<'a> {
    pub fn new(
        widths: &'a [u32],
        nets: &'a HashMap<usize, Net>,
        switches: &'a [(u64, bool)],
    ) -> Self {
        Self { widths, nets, switches, time: None }
    }

    /// Passes on the switches that come before a change at `now`.
    fn switch(&mut self, now: u64, sink: &mut dyn Sink) {
        while let [(time, is_on), ref later @ ..] = *self.switches
            && (time < now || is_on && time == now)
        {
            let time = time.max(self.time());
            if is_on {
                sink.resume(time)
            } else {
                sink.pause(time, None)
            }
            self.switches = later;
        }
    }

    pub fn time(&self) -> u64 {
        self.time.unwrap_or(0)
    }

    pub fn read(
        &mut self,
        kind: u8,
        mut block: Region,
        sink: &mut dyn Sink,
    ) -> io::Result<ControlFlow<()>> {
        let (start, _) = (block.word()?, block.front(16)?);
        let (length, packed, _) = (block.varint()?, block.varint()?, block.varint()?);
        let initial = block.front(packed)?;
        if self.time.is_none() {
            self.time = Some(start);
            self.read_initial(initial.inflated(length), sink)?;
        }
        block.varint()?;

        let mut tail = block.back(24)?;
        let (length, packed, count) = (tail.word()?, tail.word()?, tail.word()?);
        let mut steps = block.back(packed)?.inflated(length);
        let length = block.back(8)?.word()?;
        let index = BufReader::new(block.back(length)?);
        let mut runs =
            self.load_runs(read_index(kind, index, self.widths.len(), block.len())?, block, sink)?;

        let mut due = BinaryHeap::new();
        for (which, run) in runs.iter_mut().enumerate() {
            due.extend(run.advance()?.map(|number| Reverse((number, which))));
        }
        let (mut passed, mut time) = (0, 0_u64);
        while let Some(Reverse((number, which))) = due.pop() {
            if number >= count {
                return Err(invalid("a change comes after its block's last time"));
            }
            while passed <= number {
                (passed, time) = (passed + 1, time.saturating_add(steps.varint()?));
            }
            let (run, now) = (&mut runs[which], time.max(self.time()));
            self.switch(now, sink);
            self.time = Some(now);
            if run.nets.iter().any(|net| net.pass_on(now, &run.digits, sink).is_break()) {
                return Ok(ControlFlow::Break(()));
            }
            if run.nets.iter().any(|&net| is_watched(net, sink)) {
                due.extend(
                    run.advance()?.map(|step| Reverse((number.saturating_add(step), which))),
                );
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn read_initial(&self, mut values: impl Read, sink: &mut dyn Sink) -> io::Result<()> {
        let mut digits = Vec::new();
        for (signal, &width) in self.widths.iter().enumerate() {
            let mut value = values.by_ref().take(width.into());
            let Some(net) = self.nets.get(&signal) else {
                io::copy(&mut value, &mut io::sink())?;
                continue;
            };
            digits.clear();
            if value.read_to_end(&mut digits)? > 0
                && net.pass_on(self.time(), &digits, sink).is_break()
            {
                break;
            }
        }
        Ok(())
    }

    /// Unpacks the runs of the watched signals. `data` starts with the method of packing.
    fn load_runs(
        &self,
        places: Vec<Range<u64>>,
        data: Region,
        sink: &dyn Sink,
    ) -> io::Result<Vec<Run>> {
        let method = { data }.byte()?;
        let (mut runs, mut loaded, mut held) = (Vec::<Run>::new(), HashMap::new(), 0_u64);
        for (signal, place) in places.into_iter().enumerate() {
            let net =
                self.nets.get(&signal).filter(|&&net| !place.is_empty() && is_watched(net, sink));
            let Some(&net) = net else { continue };
            let Entry::Vacant(entry) = loaded.entry(place.start) else {
                let shared: usize = loaded[&place.start];
                runs[shared].nets.push(net);
                continue;
            };
            entry.insert(runs.len());
            let mut packed = { data }.front(place.end)?.back(place.end - place.start)?;
            let length = packed.varint()?;
            held = held.saturating_add(length.max(packed.len()));
            check_held(held)?;
            let changes =
                if length == 0 { packed.bytes()? } else { packed.unpacked(method, length)? };
            runs.push(Run {
                nets: vec![net],
                changes: io::Cursor::new(changes),
                digits: vec![0; net.width],
            });
        }
        Ok(runs)
    }
}

/// Where each signal's run lies in data that ends at `end`; empty if it has none.
fn read_index(
    kind: u8,
    mut index: impl BufRead,
    signals: usize,
    end: u64,
) -> io::Result<Vec<Range<u64>>> {
    let (mut places, mut aliases) = (Vec::<Range<u64>>::new(), Vec::new());
    // The signal of the latest run, and the signal that the latest alias names, counted from 1.
    let (mut latest, mut alias) = (None::<usize>, 0);
    while !index.fill_buf()?.is_empty() {
        let (code, bits) = index.sized_varint()?;
        let spare = 64_u32.saturating_sub(bits);
        let signed = (code << spare) as i64 >> spare >> 1;
        let (is_odd, is_signed) = (code & 1 == 1, kind == SIGNED_INDEX);
        let count = if is_odd || code == 0 { 1 } else { code >> 1 };
        if count > (signals - places.len()) as u64 {
            return Err(invalid("a block has more signals than the file"));
        }
        if is_odd && (!is_signed || signed > 0) {
            let before = latest.replace(places.len()).map(|signal| &mut places[signal]);
            let start = before.as_ref().map_or(0, |place| place.start).saturating_add(code >> 1);
            before.into_iter().for_each(|place| place.end = start);
            places.push(start..end);
            continue;
        }
        if is_odd || code == 0 {
            alias = match signed {
                _ if code == 0 => index.varint()?,
                0 => alias,
                _ => signed.unsigned_abs(),
            };
            aliases.push((places.len(), alias));
        }
        places.resize(places.len() + count as usize, 0..0);
    }
    for (signal, alias) in aliases {
        let original = places.get((alias as usize).wrapping_sub(1));
        places[signal] = original.ok_or(invalid("an alias names no signal"))?.clone();
    }
    Ok(places)
}
