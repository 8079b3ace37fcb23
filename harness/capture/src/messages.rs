//! Puts together the ATRs and exchanges of a file that has bytes and no edges: packets or a log.

use crate::entry::{Entry, FilePath, Item};
use crate::options::Options;
use crate::transcript::Transcript;
use ruim_iso7816::t0::is_get_status;
use ruim_iso7816::{Atr, Pps, Side, WireRule};
use ruim_results::{Exchange, Finding};
use std::collections::BTreeMap;

const ATR_RULES: [WireRule; 3] = [WireRule::AtrTs, WireRule::AtrLength, WireRule::AtrTck];
/// The most commands that may wait for their responses at once.
const MAX_WAITING: usize = 256;

/// What a packet or a log's line says.
#[derive(Debug, PartialEq)]
pub enum Message {
    Atr(Vec<u8>),
    /// A reset whose ATR is not shown.
    Reset,
    /// Some writers put the response after it.
    PpsRequest(Vec<u8>),
    PpsResponse(Vec<u8>),
    /// A request, or the response if one is due.
    Pps(Vec<u8>),
    /// A response goes with the last command of the same `tag`.
    Command {
        tag: u64,
        bytes: Vec<u8>,
        path: Option<FilePath>,
    },
    Response {
        tag: u64,
        bytes: Vec<u8>,
    },
    /// A header, data in either direction and the status, run together. In an APDU, Le may stand
    /// between data to the card and data from it.
    Joined {
        bytes: Vec<u8>,
        is_apdu: bool,
    },
    /// Bytes that are known to be no whole exchange.
    Fragment(Vec<u8>),
    /// Something that was a card's and cannot be used.
    LeftOut,
}

impl Message {
    pub fn command(bytes: Vec<u8>) -> Self {
        Self::Command { tag: 0, bytes, path: None }
    }

    pub fn response(bytes: Vec<u8>) -> Self {
        Self::Response { tag: 0, bytes }
    }
}

struct Waiting {
    time_s: f64,
    command: Vec<u8>,
    path: Option<FilePath>,
}

pub struct Assembler<'a, 'b> {
    pub transcript: &'a mut Transcript<'b>,
    options: &'a Options,
    /// The time of the next message, and the number of its packet or line.
    pub time_s: f64,
    pub place: u64,
    waiting: BTreeMap<u64, Waiting>,
    pps_request: Option<Vec<u8>>,
    /// The last ATR or PPS has chosen T=1, whose exchanges are APDUs.
    is_t1: bool,
    /// How many messages were left out, and the place and time of the first.
    left_out: Option<(u64, u64, f64)>,
}

impl<'a, 'b> Assembler<'a, 'b> {
    pub fn new(options: &'a Options, transcript: &'a mut Transcript<'b>) -> Self {
        let (waiting, pps_request, left_out) = Default::default();
        Self {
            transcript,
            options,
            time_s: 0.0,
            place: 0,
            waiting,
            pps_request,
            is_t1: false,
            left_out,
        }
    }

    pub fn take(&mut self, message: Message) {
        if !matches!(message, Message::Pps(_) | Message::PpsResponse(_) | Message::LeftOut) {
            self.end_pps(Vec::new());
        }
        match message {
            Message::Atr(bytes) => self.atr(&bytes),
            Message::Reset => {
                self.abandon_all();
                self.transcript.entry(Entry::Reset);
            }
            Message::Pps(request) if self.pps_request.is_none() => {
                self.take(Message::PpsRequest(request))
            }
            Message::PpsRequest(mut request) => {
                let length = (1..=request.len()).find(|&length| Pps::due(&request[..length]) == 0);
                let response = request.split_off(length.unwrap_or(request.len()));
                self.pps_request = Some(request);
                if !response.is_empty() {
                    self.end_pps(response);
                }
            }
            Message::Pps(response) | Message::PpsResponse(response) => {
                self.pps_request.get_or_insert_default();
                self.end_pps(response);
            }
            Message::Command { tag, bytes, path } => self.command(tag, bytes, path),
            Message::Response { tag, bytes } => self.response(tag, bytes),
            Message::Joined { bytes, is_apdu } => self.joined(bytes, is_apdu || self.is_t1),
            Message::Fragment(bytes) => self.transcript.fragment(self.time_s, bytes),
            Message::LeftOut => {
                // The response that is lost may be theirs, and the next one must not be taken for it.
                self.waiting.remove(&0).into_iter().for_each(|waiting| self.abandon(waiting));
                self.left_out.get_or_insert((0, self.place, self.time_s)).0 += 1;
            }
        }
    }

    /// `unit` is what a place counts, and `why_unchecked` the reason that most rules are.
    pub fn finish(mut self, unit: &str, why_unchecked: &'static str) {
        self.end_pps(Vec::new());
        self.abandon_all();
        if let Some((count, place, time_s)) = self.left_out {
            let which = match count {
                1 => format!("1 {unit} is cut or unreadable, and is left out: {unit} {place}"),
                _ => format!(
                    "{count} {unit}s are cut or unreadable, and are left out; the first is {unit} {place}"
                ),
            };
            self.transcript.leave_out(which, time_s);
        }
        self.transcript
            .require_traffic(&format!("no {unit} holds an ATR or a whole exchange"), self.time_s);
        let checked: &[WireRule] =
            if self.transcript.analysis.checks > 0 { &ATR_RULES } else { &[] };
        self.transcript.leave_unchecked(why_unchecked, checked);
    }

    fn atr(&mut self, bytes: &[u8]) {
        self.abandon_all();
        self.transcript.atr(self.time_s, bytes, false, self.options.clock_hz);
        self.transcript.analysis.checks += ATR_RULES.len() as u64;
        let atr = Atr::parse(bytes);
        self.is_t1 = atr.initial_protocol() == 1;
        for (rule, fault) in atr.faults() {
            let (time_s, culprit) = (Some(self.time_s), Some(Side::Card));
            self.transcript.finding(Finding {
                time_s,
                culprit,
                ..Finding::error(rule.id(), fault)
            });
        }
    }

    fn end_pps(&mut self, response: Vec<u8>) {
        let Some(request) = self.pps_request.take() else { return };
        self.is_t1 = Pps::parse(&response).map_or(self.is_t1, |pps| pps.protocol == 1);
        self.transcript.item(Item::Pps { time_s: self.time_s, request, response });
    }

    fn command(&mut self, tag: u64, command: Vec<u8>, path: Option<FilePath>) {
        if self.waiting.len() == MAX_WAITING {
            self.abandon_all();
        }
        let earlier = self.waiting.remove(&tag);
        // A modem echoes each command.
        earlier
            .filter(|earlier| earlier.command != command)
            .into_iter()
            .for_each(|earlier| self.abandon(earlier));
        self.waiting.insert(tag, Waiting { time_s: self.time_s, command, path });
    }

    fn response(&mut self, tag: u64, response: Vec<u8>) {
        let Some(Waiting { time_s, command, path }) = self.waiting.remove(&tag) else {
            return self.transcript.fragment(self.time_s, response);
        };
        path.into_iter().for_each(|path| self.transcript.entry(Entry::Selection(path)));
        self.transcript.exchange(Exchange {
            command: command.into(),
            response: response.into(),
            time_s: Some(time_s),
            duration_s: Some(((self.time_s - time_s) * 1e9).round() / 1e9)
                .filter(|&duration| duration > 0.0),
            ..Exchange::default()
        });
    }

    fn joined(&mut self, mut bytes: Vec<u8>, is_apdu: bool) {
        let [cla, ins, p1, _, p3, ref data @ .., _, _] = bytes[..] else {
            return self.transcript.fragment(self.time_s, bytes);
        };
        let known = is_get_status(cla, ins, p1).then_some(Side::Terminal);
        let sender = known.or((self.options.data_sender)(cla, ins)).unwrap_or_else(|| {
            let from_card = data.len() != usize::from(p3);
            if !data.is_empty() {
                self.transcript.guess(cla, ins, from_card);
            }
            if from_card { Side::Card } else { Side::Terminal }
        });
        // The card answers data with data only if Le asked for it.
        let sent = usize::from(p3) + usize::from(is_apdu && p3 > 0);
        let sent = if sender == Side::Terminal { sent.min(data.len()) } else { 0 };
        let response = bytes.split_off(5 + sent);
        self.command(0, bytes, None);
        self.response(0, response);
    }

    fn abandon(&mut self, waiting: Waiting) {
        self.transcript.fragment(waiting.time_s, waiting.command);
    }

    fn abandon_all(&mut self) {
        std::mem::take(&mut self.waiting).into_values().for_each(|waiting| self.abandon(waiting));
    }
}
