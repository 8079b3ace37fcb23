//! Writes a capture as a vector file, so that a failure in the field becomes a regression test.

use crate::entry::{Entry, Item};
use ruim_iso7816::{Atr, Pps};
use ruim_text::hex;
use std::io::{self, Write};

/// Writes one test whose commands are the terminal's and whose expected values are the card's.
pub struct VectorWriter<W: Write> {
    out: W,
    has_begun: bool,
}

impl<W: Write> VectorWriter<W> {
    /// `name` is the capture's; whatever a test's name cannot hold is replaced.
    pub fn new(mut out: W, name: &str) -> io::Result<Self> {
        let name = name.replace(|c: char| !c.is_ascii_alphanumeric() && c != '_', "-");
        writeln!(
            out,
            "# Made by `ruim analyze`. The expected values are what the recorded card answered."
        )?;
        writeln!(out, "test {}", if name.is_empty() { "capture" } else { &name })?;
        Ok(Self { out, has_begun: false })
    }

    /// Writes an item, or the steps that a log implies and does not show.
    pub fn write_entry(&mut self, entry: &Entry) -> io::Result<()> {
        match entry {
            Entry::Item(item) => self.write(item),
            // A test starts with a reset anyway.
            Entry::Reset if !self.has_begun => Ok(()),
            Entry::Reset => writeln!(self.out, "reset"),
            Entry::Selection(path) => path.selects().try_for_each(|command| {
                writeln!(self.out, "{} {}", hex::spaced(&command[..5]), hex::upper(&command[5..]))
            }),
        }
    }

    pub fn write(&mut self, item: &Item) -> io::Result<()> {
        let out = &mut self.out;
        match item {
            Item::Atr { bytes, is_warm, .. } => {
                let atr = hex::spaced(bytes);
                // The card under test then offers the same protocols and rates.
                if !self.has_begun && Atr::parse(bytes).faults().is_empty() {
                    writeln!(out, "set atr {atr}")?;
                }
                writeln!(
                    out,
                    "reset{} => {atr}",
                    if *is_warm && self.has_begun { " warm" } else { "" }
                )?;
            }
            Item::Pps { request, response, .. } => {
                let agreed =
                    Pps::parse(response).ok().filter(|pps| self.has_begun && pps.protocol <= 1);
                match agreed.and_then(|pps| Some((pps.rate()?, pps.protocol))) {
                    Some((rate, protocol)) => {
                        writeln!(out, "pps {} {} {protocol}", rate.f, rate.d)?
                    }
                    None => writeln!(
                        out,
                        "# PPS {}, answered [{}]",
                        hex::spaced(request),
                        hex::spaced(response)
                    )?,
                }
                return Ok(());
            }
            Item::Exchange(exchange) => {
                let (header, data) = exchange.command.split_at(exchange.command.len().min(5));
                let (returned, status) =
                    exchange.response.split_at(exchange.response.len().saturating_sub(2));
                let joined =
                    |first: String, second: &[u8]| format!("{first} {}", hex::upper(second));
                let (command, response) =
                    (joined(hex::spaced(header), data), joined(hex::upper(returned), status));
                // No line can say an extended APDU, or a command that the card broke off.
                let is_short_apdu = match (header, data.len()) {
                    (_, 0) => header.len() >= 4,
                    (&[.., p3], length) => matches!(length.checked_sub(p3.into()), Some(0 | 1)),
                    _ => false,
                };
                let line = format!("{} => {}", command.trim(), response.trim());
                if !is_short_apdu || status.is_empty() {
                    return writeln!(out, "# cannot be repeated: {line}");
                }
                writeln!(out, "{line}")?;
            }
            Item::Fragment { bytes, .. } => {
                return writeln!(out, "# fragment {}", hex::spaced(bytes));
            }
            Item::Block { .. } => return Ok(()),
        }
        self.has_begun = true;
        Ok(())
    }

    /// Whether only comments have been written. A test of nothing is refused, so it cannot pass.
    pub fn is_empty(&self) -> bool {
        !self.has_begun
    }

    /// Flushes the file and gives it back.
    pub fn finish(mut self) -> io::Result<W> {
        self.out.flush().map(|()| self.out)
    }
}
