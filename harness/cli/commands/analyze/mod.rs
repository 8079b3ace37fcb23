//! `ruim analyze`.

mod console;
mod json;

use super::atr::parse_hz;
use crate::Verdict;
use crate::outputs::{begins_with, describe, keep_apart_renewing, withdraw};
use console::{Console, Style};
use json::Json;
use ruim_capture::{Capture, Item, Options, PcapWriter, VectorWriter};
use ruim_card::{Describer, Direction};
use ruim_iso7816::{Side, t0};
use ruim_report::{Output, analysis_page};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  ruim analyze boot.sr\n  \
                        ruim analyze boot.vcd --html boot.html --vectors boot.vec")]
pub struct Args {
    /// VCD, FST, sigrok .sr, a CSV of transitions, or GSMTAP in pcap or pcapng
    capture: PathBuf,
    /// The signal that is I/O [default: found by name or by behaviour]
    #[arg(long, value_name = "NAME")]
    io: Option<String>,
    /// The signal that is CLK
    #[arg(long, value_name = "NAME")]
    clk: Option<String>,
    /// The signal that is RST
    #[arg(long, value_name = "NAME")]
    rst: Option<String>,
    /// The card's clock frequency, for a capture without CLK [default: worked out from TS]
    #[arg(long, value_name = "N", value_parser = parse_hz)]
    clock_hz: Option<f64>,
    /// Instructions, in hex, whose data goes to the card under T=0
    #[arg(long, value_name = "INS", value_delimiter = ',', value_parser = parse_ins)]
    to_card: Vec<u8>,
    /// Instructions, in hex, whose data comes from the card under T=0
    #[arg(long, value_name = "INS", value_delimiter = ',', value_parser = parse_ins)]
    from_card: Vec<u8>,
    /// Print only `header data sw`, an exchange a line
    #[arg(long)]
    apdus: bool,
    /// Print every field of each exchange, every T=1 block, and each ATR explained
    #[arg(long, short, conflicts_with = "apdus")]
    verbose: bool,
    /// Write the result as JSON; for any file, `-` is standard output
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Write a self-contained page with timeline, waveforms and margins
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Write the ATRs and exchanges for Wireshark
    #[arg(long, value_name = "FILE")]
    pcap: Option<PathBuf>,
    /// Write the exchanges as a vector file for `ruim run`
    #[arg(long, value_name = "FILE")]
    vectors: Option<PathBuf>,
}

fn parse_ins(text: &str) -> Result<u8, &'static str> {
    match ruim_text::hex::parse(text).as_deref() {
        Ok(&[ins]) => Ok(ins),
        _ => Err("expected one byte in hex, such as 0A"),
    }
}

impl Args {
    fn options(&self) -> Options {
        let (to_card, from_card) = (self.to_card.clone(), self.from_card.clone());
        let data_sender = move |cla, ins| {
            let given = [(&to_card, Side::Terminal), (&from_card, Side::Card)];
            let given = given.into_iter().find(|(list, _)| list.contains(&ins));
            given.map(|(_, side)| side).or_else(|| known_data_sender(cla, ins))
        };
        Options {
            io: self.io.clone(),
            clk: self.clk.clone(),
            rst: self.rst.clone(),
            clock_hz: self.clock_hz,
            data_sender: Arc::new(data_sender),
        }
    }

    fn outputs(&self) -> impl Iterator<Item = &Path> {
        [&self.json, &self.html, &self.pcap, &self.vectors].into_iter().filter_map(Option::as_deref)
    }
}

/// By the reference card's commands, or else by those of cards in general.
fn known_data_sender(cla: u8, ins: u8) -> Option<Side> {
    match ruim_card::command_info(cla, ins) {
        None => t0::data_sender(cla, ins),
        Some(info) if (0..=255).any(|p1| info.direction_under(p1) != info.direction) => None,
        Some(info) if info.direction == Direction::FromCard => Some(Side::Card),
        Some(_) => Some(Side::Terminal),
    }
}

pub fn run(args: Args) -> anyhow::Result<Verdict> {
    let stdout = args.apdus.then_some(Path::new("-"));
    let inputs = std::slice::from_ref(&args.capture);
    // A pcap may be a recording, named here by mistake.
    withdraw(args.json.iter().chain(&args.html).map(PathBuf::as_path), inputs)?;
    let own = args.vectors.as_deref().filter(|old| begins_with(old, "# Made by `ruim analyze`"));
    keep_apart_renewing(args.outputs().chain(stdout), inputs, own)?;
    let capture = Capture::open(&args.capture, args.options())?;

    let create = |path: &Option<PathBuf>| path.as_deref().map(Output::create).transpose();
    let name = args.capture.file_stem().unwrap_or_default().to_string_lossy();
    let mut json = create(&args.json)?.map(Json::new).transpose()?;
    let html = create(&args.html)?;
    let mut pcap = create(&args.pcap)?.map(PcapWriter::new).transpose()?;
    let mut vectors =
        create(&args.vectors)?.map(|output| VectorWriter::new(output, &name)).transpose()?;
    let style = match (args.apdus, args.verbose) {
        (true, _) => Style::Apdus,
        (_, true) => Style::Verbose,
        _ => Style::Brief,
    };
    let mut console = (!args.outputs().any(Output::is_stdout)).then(|| Console::new(style));

    let mut describer = Describer::default();
    let analysis = capture.analyze(&mut |mut item| -> io::Result<()> {
        match &mut item {
            Item::Atr { time_s, bytes, .. } => {
                describer.reset();
                pcap.iter_mut().try_for_each(|pcap| pcap.atr(bytes, *time_s))?;
            }
            Item::Exchange(exchange) => {
                let (command, response) = (&exchange.command, &exchange.response);
                let time_s = exchange.time_s.unwrap_or(0.0);
                pcap.iter_mut().try_for_each(|pcap| pcap.exchange(command, response, time_s))?;
                if !args.apdus || json.is_some() {
                    exchange.decoded = Some(describer.next(command, response));
                }
                json.iter_mut().try_for_each(|json| json.exchange(exchange))?;
            }
            Item::Pps { .. } | Item::Block { .. } | Item::Fragment { .. } => {}
        }
        vectors.iter_mut().try_for_each(|vectors| vectors.write(&item))?;
        console.iter_mut().try_for_each(|console| console.item(&item))
    })?;

    json.map(|json| json.finish(&analysis)).transpose()?;
    pcap.map(PcapWriter::finish).transpose()?;
    if vectors.as_ref().is_some_and(VectorWriter::is_empty) {
        writeln!(
            io::stderr(),
            "warning: nothing in the capture can be repeated, so `ruim run` will refuse its vector file"
        )?;
    }
    vectors.map(VectorWriter::finish).transpose()?;
    let title = args.capture.file_name().unwrap_or_default().to_string_lossy();
    html.map(|mut html| analysis_page(&mut html, &title, &analysis, describe)).transpose()?;
    console.map(|console| console.finish(&analysis)).transpose()?;
    Ok(Verdict::held_if(!analysis.has_errors()))
}
