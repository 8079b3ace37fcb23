//! Commands and responses as named fields.

mod authenticate;
mod cave;
mod codes;
mod files;
mod ip;
mod otasp;
mod selection;
mod status;
mod templates;
mod toolkit;

use crate::applications::csim;
use crate::ins::{GET_RESPONSE, RETRIEVE_DATA, SELECT, SET_DATA};
use crate::{CommandInfo, Edition};
use ruim_codec::{DecodeError, Layout};
use ruim_results::Field;
use ruim_text::hex;
use selection::Selection;

/// Decodes a command, as its header and data, and its response, as any data and the status.
///
/// Alone, an exchange cannot tell whose answer GET RESPONSE fetches, nor which file is read:
/// a [`Describer`] can.
pub fn describe(command: &[u8], response: &[u8]) -> Field {
    Describer::default().next(command, response)
}

/// Decodes the exchanges of a session in order, remembering what each leaves for the next.
///
/// ```
/// let mut describer = ruim_card::Describer::default();
/// describer.next(&[0xA0, 0x8A, 0, 0, 4, 1, 2, 3, 4], &[0x9F, 4]);
/// let answer = describer.next(&[0xA0, 0xC0, 0, 0, 4], &[1, 2, 3, 4, 0x90, 0]);
/// assert!(answer.to_string().contains("randbs: 0x01020304"));
/// ```
#[derive(Clone)]
pub struct Describer {
    selection: Selection,
    waiting: Waiting,
}

/// The answer that GET RESPONSE would fetch.
#[derive(Clone, Default)]
struct Waiting {
    name: &'static str,
    /// As the decoders know it.
    command: Vec<u8>,
    /// The pieces fetched so far.
    received: Vec<u8>,
    /// The bytes announced and not yet fetched.
    left: usize,
}

/// For a card of any edition after revision 0.
impl Default for Describer {
    fn default() -> Self {
        Self::new(Edition::Uicc)
    }
}

impl Describer {
    /// The edition chooses between the layouts that revisions give a file.
    pub fn new(edition: Edition) -> Self {
        Self { selection: Selection::new(edition), waiting: Waiting::default() }
    }

    /// Forgets what a reset makes the card forget.
    pub fn reset(&mut self) {
        *self = Self::new(self.selection.edition());
    }

    /// Follows an exchange without decoding it, and returns the command that its header meant. A
    /// command of an application that was not selected is none.
    pub fn follow(&mut self, command: &[u8], response: &[u8]) -> Option<&'static CommandInfo> {
        let apdu = Apdu::of(command)?;
        let info = self.selection.command(&apdu);
        if let Some((answer, &status)) = response.split_last_chunk() {
            self.selection.follow(&apdu, answer, status::is_done(u16::from_be_bytes(status)));
        }
        info
    }

    /// The command by name with its parameters, then any `response`, then the `status`.
    /// Bytes that break their format appear as `malformed`, with the place and the cause; the
    /// start of an answer, where the terminal asked for no more, as `part`.
    pub fn next(&mut self, command: &[u8], response: &[u8]) -> Field {
        let (answer, status) = match response.split_last_chunk() {
            Some((answer, &status)) => (answer, Some(u16::from_be_bytes(status))),
            None => (response, None),
        };
        let Some(apdu) = Apdu::of(command) else {
            let parts = [raw("command", command), raw("response", response)].concat();
            return Field::group("incomplete command", parts);
        };
        let done = status.is_some_and(status::is_done);
        let info = self.selection.command(&apdu);
        let subject = self.selection.follow(&apdu, answer, done);
        let (name, mut fields) = (apdu.name(info), apdu.channel_field());
        let apdu = apdu.for_decoders(info);
        fields.extend(parameters(&apdu, subject.as_ref(), done));

        let announced = status.and_then(status::bytes_waiting);
        let (summary, parts) = if apdu.ins == GET_RESPONSE {
            let summary =
                Apdu::of(&self.waiting.command).map(|_| format!("of {}", self.waiting.name));
            (summary, self.waiting.fetch(&apdu, answer, announced))
        } else {
            let left = announced.unwrap_or(0);
            let command = [&[apdu.cla, apdu.ins, apdu.p1, apdu.p2, apdu.p3], apdu.data].concat();
            self.waiting = Waiting { name, command, received: Vec::new(), left };
            let parts = answer_fields(&apdu, subject.as_ref(), answer);
            (subject.map(|subject| subject.name), parts)
        };
        fields.extend((!answer.is_empty()).then(|| Field::group("response", parts)));
        fields.extend(status.map(|status| Field::new("status", status::explain(status, &apdu))));
        Field { name: name.into(), value: summary.unwrap_or_default(), fields }
    }
}

impl Waiting {
    /// The fields of what a GET RESPONSE brought. A UICC `announces` what is still to come.
    fn fetch(&mut self, fetch: &Apdu, piece: &[u8], announces: Option<usize>) -> Vec<Field> {
        if piece.is_empty() {
            return Vec::new();
        }
        let Self { name, command, mut received, left } = std::mem::take(self);
        received.extend_from_slice(piece);
        let missing = announces.unwrap_or(left.saturating_sub(piece.len()));
        let answered = Apdu::of(&command);
        let answered = answered.as_ref().unwrap_or(fetch);
        // Only a SIM's description of a file means something in part.
        let fields = if missing == 0 || answered.is_class_a0() && answered.ins == SELECT {
            answer_fields(answered, None, &received)
        } else {
            raw("part", piece)
        };
        if announces.is_some() {
            *self = Self { name, command, received, left: missing };
        }
        fields
    }
}

fn parameters(apdu: &Apdu, subject: Option<&selection::Subject>, done: bool) -> Vec<Field> {
    let known = files::parameters(apdu, subject).filter(|_| !apdu.is_get_status());
    let known = known.or_else(|| FAMILIES.iter().find_map(|family| (family.parameters)(apdu)));
    let mut fields = known.unwrap_or_else(|| {
        let header = [apdu.cla, apdu.ins, apdu.p1, apdu.p2, apdu.p3];
        let names = ["cla", "ins", "p1", "p2", "p3"];
        let header = names.into_iter().zip(header).flat_map(|(name, byte)| raw(name, &[byte]));
        header.chain(raw("data", apdu.data)).collect()
    });
    // Under T=0 a card may refuse a header before the data are sent.
    if !done && apdu.p3 != 0 && apdu.data.is_empty() {
        for field in fields.iter_mut().filter(|field| field.name == MALFORMED) {
            *field = Field::new("data", "not sent");
        }
    }
    fields
}

fn answer_fields(apdu: &Apdu, subject: Option<&selection::Subject>, data: &[u8]) -> Vec<Field> {
    if data.is_empty() {
        return Vec::new();
    }
    let known = files::answer(apdu, subject, data).filter(|_| !apdu.is_get_status());
    let known = known.or_else(|| FAMILIES.iter().find_map(|family| (family.answer)(apdu, data)));
    known.unwrap_or_else(|| raw("data", data))
}

const MALFORMED: &str = "malformed";

/// The decoders of related commands. Each gives `None` for a command that is not its own.
struct Family {
    parameters: fn(&Apdu) -> Option<Vec<Field>>,
    answer: fn(&Apdu, &[u8]) -> Option<Vec<Field>>,
}

const FAMILIES: [Family; 6] =
    [codes::FAMILY, cave::FAMILY, otasp::FAMILY, ip::FAMILY, toolkit::FAMILY, authenticate::FAMILY];

struct Apdu<'a> {
    cla: u8,
    ins: u8,
    p1: u8,
    p2: u8,
    p3: u8,
    data: &'a [u8],
}

impl<'a> Apdu<'a> {
    fn of(command: &'a [u8]) -> Option<Self> {
        let (&[cla, ins, p1, p2], rest) = command.split_first_chunk()?;
        let (&p3, data) = rest.split_first().unwrap_or((&0, &[]));
        // A script may end a command with Le, which T=0 does not send.
        let data = if data.len() == usize::from(p3) + 1 { &data[..p3.into()] } else { data };
        Some(Self { cla, ins, p1, p2, p3, data })
    }

    fn is_class_a0(&self) -> bool {
        self.cla == 0xA0
    }

    /// Whether CLA is one of TS 102 221.
    fn is_uicc(&self) -> bool {
        matches!(self.cla >> 4 & 7, 0 | 4 | 6)
    }

    fn channel(&self) -> usize {
        if self.is_uicc() { crate::uicc::channel_number(self.cla) } else { 0 }
    }

    fn channel_field(&self) -> Vec<Field> {
        Vec::from_iter((self.channel() != 0).then(|| Field::new("channel", self.channel())))
    }

    /// P3 as a count of bytes asked for.
    fn length_field(&self) -> Field {
        Field::new("length", if self.p3 == 0 { 256 } else { u16::from(self.p3) })
    }

    /// A CSIM's command has the fields of the R-UIM's.
    fn for_decoders(self, info: Option<&CommandInfo>) -> Self {
        let of_csim = info.is_some_and(|info| info.application == Some(csim::ADF));
        match csim::in_class_a0([self.ins, self.p1, self.p2]).filter(|_| of_csim) {
            Some([ins, p1, p2]) => Self { cla: 0xA0, ins, p1, p2, ..self },
            None => self,
        }
    }

    /// GlobalPlatform's command, which only P1 tells from STATUS.
    fn is_get_status(&self) -> bool {
        self.ins == ruim_codec::ins::STATUS
            && matches!(self.cla >> 4, 0x8 | 0xC | 0xE)
            && matches!(self.p1, 0x10 | 0x20 | 0x40 | 0x80)
    }

    /// Real cards know a few commands that the reference card does not.
    fn name(&self, info: Option<&CommandInfo>) -> &'static str {
        match (self.ins, info) {
            _ if cave::is_gsm_algorithm(self) => "RUN GSM ALGORITHM",
            _ if self.is_get_status() => "GET STATUS",
            (_, Some(info)) => info.name,
            (RETRIEVE_DATA, _) if self.is_uicc() => "RETRIEVE DATA",
            (SET_DATA, _) if self.is_uicc() => "SET DATA",
            _ => "unknown command",
        }
    }
}

/// Bytes in hex, unless there are none.
fn raw(name: &str, bytes: &[u8]) -> Vec<Field> {
    Vec::from_iter((!bytes.is_empty()).then(|| Field::new(name, hex::upper(bytes))))
}

/// A code in hex, with its meaning if it has one.
fn coded(name: &str, code: u8, meanings: &[(u64, &str)]) -> Field {
    match meanings.iter().find(|meaning| meaning.0 == code.into()) {
        Some((_, meaning)) => Field::new(name, format!("0x{code:02X} ({meaning})")),
        None => Field::new(name, format!("0x{code:02X}")),
    }
}

fn or_malformed(decoded: Result<Vec<Field>, DecodeError>, bytes: &[u8]) -> Vec<Field> {
    decoded
        .unwrap_or_else(|error| [vec![Field::new(MALFORMED, error)], raw("data", bytes)].concat())
}

fn decode(layout: &'static Layout, bytes: &[u8]) -> Vec<Field> {
    or_malformed(layout.decode(bytes).map(|content| content.fields()), bytes)
}
