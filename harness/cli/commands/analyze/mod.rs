//! `ruim analyze`.

mod console;
mod json;

use super::atr::parse_hz;
use crate::Verdict;
use crate::outputs::{begins_with, describe, keep_apart_renewing, withdraw};
use crate::waive::WaiveArgs;
use console::{Console, Style};
use json::Json;
use ruim_capture::{
    Capture, Entry, FilePath, Item, MAX_EXCHANGES, Options, PcapWriter, Settings, VectorWriter,
};
use ruim_card::Describer;
use ruim_iso7816::Side;
use ruim_report::{Output, capture_page, unfinished_page};
use ruim_results::Field;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  ruim analyze boot.sr\n  \
                        ruim analyze boot.vcd --html boot.html --vectors boot.vec\n  \
                        ruim analyze scope.csv --threshold 1.5V\n  \
                        ruim analyze pcscd.log --vectors field.vec")]
pub struct Args {
    /// A file of a logic analyser, oscilloscope or simulator, a folder of Saleae's exports, GSMTAP
    /// in pcap or pcapng, or a log of APDUs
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
    /// The voltage between low and high, for channels in volts [default: halfway between each
    /// channel's levels]
    #[arg(long, value_name = "VOLTS", value_parser = parse_volts, allow_negative_numbers = true)]
    threshold: Option<f64>,
    /// The sample rate of a file that counts samples and does not state it, such as 100kHz
    #[arg(long, value_name = "HZ", value_parser = parse_hz)]
    sample_rate: Option<f64>,
    /// Ignore pulses shorter than this, such as 200ns; 0 ignores none [default: 500ns in an
    /// instrument's capture, 0 in a simulator's]
    #[arg(long, value_name = "TIME", value_parser = parse_seconds)]
    glitch: Option<f64>,
    /// Instructions, in hex, whose data goes to the card under T=0
    #[arg(long, value_name = "INS", value_delimiter = ',', value_parser = parse_ins)]
    to_card: Vec<u8>,
    /// Instructions, in hex, whose data comes from the card under T=0
    #[arg(long, value_name = "INS", value_delimiter = ',', value_parser = parse_ins)]
    from_card: Vec<u8>,
    #[command(flatten)]
    waive: WaiveArgs,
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

/// A number with one of these suffixes, each of which scales it.
fn scaled(text: &str, suffixes: &[(&str, f64)]) -> Option<f64> {
    let text = text.to_lowercase().replace(' ', "");
    let read = |&(suffix, scale): &(&str, f64)| {
        Some(text.strip_suffix(suffix)?.parse::<f64>().ok()? * scale)
    };
    suffixes.iter().find_map(read)
}

fn parse_volts(text: &str) -> Result<f64, &'static str> {
    let volts = scaled(text, &[("", 1.0), ("v", 1.0), ("mv", 1e-3)]);
    volts.filter(|volts| volts.is_finite()).ok_or("expected volts, such as 1.5 or 900mV")
}

fn parse_seconds(text: &str) -> Result<f64, &'static str> {
    let units = [
        ("", 1.0),
        ("s", 1.0),
        ("ms", 1e-3),
        ("us", 1e-6),
        ("µs", 1e-6),
        ("ns", 1e-9),
        ("ps", 1e-12),
    ];
    let seconds = scaled(text, &units).filter(|seconds| (0.0..=0.1).contains(seconds));
    seconds.ok_or("expected 0 to 100ms with its unit, such as 200ns or 1.5us")
}

impl Args {
    fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        (settings.threshold_v, settings.sample_hz) = (self.threshold, self.sample_rate);
        (settings.glitch_s, settings.keeps_waves) = (self.glitch, self.html.is_some());
        settings
    }

    /// The capture, or the exports in it if it is a folder.
    fn inputs(&self) -> Vec<PathBuf> {
        let files =
            self.capture.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
        let exports =
            files.filter(|path| path.extension().is_some_and(|end| end == "bin" || end == "csv"));
        exports.chain([self.capture.clone()]).collect()
    }

    fn options(&self) -> Options {
        let (to_card, from_card) = (self.to_card.clone(), self.from_card.clone());
        let data_sender = move |cla, ins| {
            let given = [(&to_card, Side::Terminal), (&from_card, Side::Card)];
            let given = given.into_iter().find(|(list, _)| list.contains(&ins));
            given.map(|(_, side)| side).or_else(|| ruim_bench::data_sender(cla, ins))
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

pub fn run(args: Args) -> anyhow::Result<Verdict> {
    let stdout = args.apdus.then_some(Path::new("-"));
    let inputs = &args.inputs();
    // A pcap may be a recording, named here by mistake.
    withdraw(args.json.iter().chain(&args.html).map(PathBuf::as_path), inputs)?;
    let own = args.vectors.as_deref().filter(|old| begins_with(old, "# Made by `ruim analyze`"));
    keep_apart_renewing(args.outputs().chain(stdout), inputs, own)?;
    let capture = Capture::open_with(&args.capture, args.options(), args.settings())?;

    let create = |path: &Option<PathBuf>| path.as_deref().map(Output::create).transpose();
    let name = args.capture.file_stem().unwrap_or_default().to_string_lossy();
    let mut json = create(&args.json)?.map(Json::new).transpose()?;
    let mut html = create(&args.html)?;
    html.iter_mut().try_for_each(unfinished_page)?;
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
    // Only a log knows the file of an exchange whose SELECTs it does not show.
    let (mut selection, mut count, mut with_paths) = (None::<FilePath>, 0, Vec::new());
    let mut analysis = capture.examine(&mut |entry| -> io::Result<()> {
        vectors.iter_mut().try_for_each(|vectors| vectors.write_entry(&entry))?;
        let mut item = match entry {
            Entry::Item(item) => item,
            Entry::Selection(path) => {
                path.selects().for_each(|select| drop(describer.next(&select, &[0x90, 0])));
                selection = Some(path);
                return Ok(());
            }
            _ => {
                describer.reset();
                return Ok(());
            }
        };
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
                if let (Some(path), Some(decoded)) = (&selection, &mut exchange.decoded) {
                    decoded.fields.insert(0, Field::new("path", path));
                    with_paths.extend(
                        (html.is_some() && count < MAX_EXCHANGES).then(|| (count, decoded.clone())),
                    );
                }
                count += 1;
                json.iter_mut().try_for_each(|json| json.exchange(exchange))?;
            }
            Item::Pps { .. } | Item::Block { .. } | Item::Fragment { .. } => {}
        }
        let path = selection.take();
        console.iter_mut().try_for_each(|console| console.item(&item, path.as_ref()))
    })?;

    analysis.waive(args.waive.waivers());
    for (index, decoded) in with_paths {
        analysis.exchanges[index].decoded = Some(decoded);
    }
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
    html.map(|mut html| capture_page(&mut html, &title, &analysis, describe)).transpose()?;
    console.map(|console| console.finish(&analysis)).transpose()?;
    Ok(Verdict::held_if(!analysis.has_errors()))
}
