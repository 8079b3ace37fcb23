//! DSView's sessions: a zip of a header, and of each channel's samples at a bit each.

use super::archive::Archive;
use super::streams::{MAX_CHANNELS, Stream, Streams, Value};
use super::{Input, Opened, waveform};
use crate::quantity::{Unit, quantity};
use crate::source::{Channel, Kind, Layout};
use std::io::{self, BufRead, BufReader};

const WAY_OUT: &str = "export the capture as CSV or VCD";

pub fn open(input: &Input) -> Opened {
    let Some(mut archive) = Archive::with_member(input, "header")? else { return Ok(None) };
    let keys = archive.keys("header")?;
    let value = |key: &str| keys.get(key).map_or("", String::as_str);
    let missing = |key| format!("expected {key} in its header, found {:?}", value(key));
    if !matches!(value("version"), "2" | "3") {
        let version = value("version");
        return Err(format!(
            "is a DSView session of version {version}, and only 2 and 3 are read; {WAY_OUT}"
        )
        .into());
    }
    let hz = quantity(value("samplerate"), Unit::Hertz).or(input.settings.sample_hz);
    let hz = hz.ok_or_else(|| missing("samplerate"))?;
    let total = value("total samples").parse().map_err(|_| missing("total samples"))?;

    let (mut channels, mut blocks) = (Vec::new(), Vec::new());
    for probe in 0..MAX_CHANNELS {
        let names = archive.numbered(0, |block| format!("L-{probe}/{block}"));
        if !names.is_empty() {
            let name = keys.get(&format!("probe{probe}")).cloned().unwrap_or(probe.to_string());
            channels.push(Channel::new(name, channels.len(), Kind::Logic));
            blocks.push(names);
        }
    }
    if channels.is_empty() {
        return Err(format!("is a DSView session without logic channels; {WAY_OUT}").into());
    }
    let open =
        move |signal: usize| Ok(bits(BufReader::new(archive.joined(&blocks[signal])?), total));
    waveform(Streams { layout: Layout::sampled("DSView", channels, hz), open })
}

/// The changes in `total` samples, which come lowest bit first.
fn bits(mut bytes: impl BufRead + 'static, total: u64) -> Stream {
    // `time` is the next sample to look at. Its byte is the first in the buffer.
    let (mut time, mut level) = (0_u64, None::<bool>);
    Box::new(move || {
        while time < total {
            let buffer = bytes.fill_buf()?;
            let &byte = buffer.first().ok_or(io::ErrorKind::UnexpectedEof)?;
            let steady = if level.unwrap_or(byte & 1 == 0) { 0xFF } else { 0 };
            let changed = (byte ^ steady) >> (time % 8);
            if changed != 0 {
                time += u64::from(changed.trailing_zeros());
                level = Some(steady == 0);
                if time < total {
                    return Ok((time, Value::Level(steady == 0)));
                }
            } else {
                let skipped = 1 + buffer[1..].iter().take_while(|&&next| next == steady).count();
                time = (time / 8 + skipped as u64) * 8;
                bytes.consume(skipped);
            }
        }
        Ok((total, Value::End))
    })
}
