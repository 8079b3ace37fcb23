//! A run's exchanges as packets.

use ruim_capture::PcapWriter;
use ruim_report::{Output, Report, Summary};
use ruim_results::TestResult;
use std::io::{self, Write};

/// Packets are stamped as if the tests followed one another on a card with the usual clock.
const CLOCK_HZ: f64 = 3_571_200.0;

/// Each test gives its first ATR, and then its exchanges.
pub struct Pcap(pub Output);

/// A file without packets.
fn header() -> io::Result<Vec<u8>> {
    PcapWriter::new(Vec::new())?.finish()
}

impl Report for Pcap {
    fn begin(&mut self, _: &Summary) -> io::Result<()> {
        self.0.write_all(&header()?)?;
        self.0.flush()
    }

    fn add(&mut self, test: &TestResult, run: &Summary) -> io::Result<()> {
        let time =
            |cycle: u64| ((run.totals.cycles - test.cycles) as f64 + cycle as f64) / CLOCK_HZ;
        let mut packets = PcapWriter::new(Vec::new())?;
        test.atrs.first().map(|atr| packets.atr(atr, time(0))).transpose()?;
        for exchange in &test.exchanges {
            packets.exchange(
                &exchange.command,
                &exchange.response,
                time(exchange.cycle.unwrap_or(0)),
            )?;
        }
        self.0.write_all(&packets.finish()?[header()?.len()..])
    }

    fn finish(&mut self, _: &Summary) -> io::Result<()> {
        self.0.flush()
    }
}
