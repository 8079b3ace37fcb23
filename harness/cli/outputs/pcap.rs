//! A run's exchanges as packets.

use ruim_capture::PcapWriter;
use ruim_report::{Output, Report, Summary};
use ruim_results::TestResult;
use std::io;

/// Packets are stamped as if the tests followed one another on a card with the usual clock.
const CLOCK_HZ: f64 = 3_571_200.0;

/// Each test gives its first ATR, and then its exchanges.
pub struct Pcap(Option<PcapWriter<Output>>);

impl Pcap {
    pub fn new(output: Output) -> io::Result<Self> {
        Ok(Self(Some(PcapWriter::new(output)?)))
    }
}

impl Report for Pcap {
    fn begin(&mut self, _: &Summary) -> io::Result<()> {
        Ok(())
    }

    fn add(&mut self, test: &TestResult, run: &Summary) -> io::Result<()> {
        let Some(packets) = &mut self.0 else { return Ok(()) };
        let time =
            |cycle: u64| ((run.totals.cycles - test.cycles) as f64 + cycle as f64) / CLOCK_HZ;
        test.atrs.first().map(|atr| packets.atr(atr, time(0))).transpose()?;
        test.exchanges.iter().try_for_each(|exchange| {
            packets.exchange(
                &exchange.command,
                &exchange.response,
                time(exchange.cycle.unwrap_or(0)),
            )
        })
    }

    fn finish(&mut self, _: &Summary) -> io::Result<()> {
        self.0.take().map(PcapWriter::finish).transpose().map(drop)
    }
}
