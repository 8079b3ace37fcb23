//! Follows the dialogue of T=1 from block to block (ISO/IEC 7816-3, 11.6), and joins chains
//! into exchanges. A sound block may still be asked for again: its receiver may have heard noise.

use crate::monitor::log::Log;
use crate::monitor::other;
use crate::t1::{Block, Control, DEFAULT_IFS, Pcb};
use crate::{Side, WireRule};

/// An extended-length APDU with its header and length fields.
const MAX_MESSAGE: usize = 65_544;
/// A card that refuses one sound block this often is out of step, not hearing noise.
const MAX_REFUSALS: u32 = 3;

/// An I-block that the other side has not acknowledged.
#[derive(Clone, Copy)]
struct Unacknowledged {
    ns: bool,
    more: bool,
    length: usize,
    asked_again: bool,
    refusals: u32,
}

/// What is known of one side. `None` is unknown.
#[derive(Default)]
struct Party {
    next_ns: Option<bool>,
    /// The longest information field that it takes.
    ifs: Option<u8>,
    sent: Option<Unacknowledged>,
    chaining: bool,
    message: Vec<u8>,
}

/// What the last block was, as its receiver should have seen it.
#[derive(Clone, Copy, Default, PartialEq)]
enum Previous {
    #[default]
    Other,
    FinalI,
    Request,
    Invalid,
}

#[derive(Default)]
pub struct Dialogue {
    parties: [Party; 2],
    initial_ifsc: Option<u8>,
    previous: Previous,
    request: Option<(Side, Block)>,
    extension: Option<u8>,
    command_start: f64,
}

impl Dialogue {
    /// The state after an ATR, which gave `ifsc` if it was seen.
    pub fn new(ifsc: Option<u8>) -> Self {
        let party = |ifs| Party { next_ns: Some(false), ifs, ..Party::default() };
        let mut parties = [party(ifsc), party(ifsc)];
        parties[Side::Terminal as usize].ifs = Some(DEFAULT_IFS);
        Self { parties, initial_ifsc: ifsc, ..Self::default() }
    }

    pub fn is_busy(&self) -> bool {
        self.parties.iter().any(|party| !party.message.is_empty())
    }

    pub fn extension(&self) -> u8 {
        self.extension.unwrap_or(1).max(1)
    }

    pub fn repeats_request(&self, block: &Block) -> bool {
        self.request.as_ref().is_some_and(|(_, request)| request == block)
    }

    pub fn take_damaged(&mut self) {
        (self.previous, self.extension) = (Previous::Invalid, None);
    }

    pub fn abandon(&mut self, log: &mut Log) {
        let [card, terminal] = [Side::Card, Side::Terminal].map(|side| {
            let party = &mut self.parties[side as usize];
            (party.sent, party.chaining) = (None, false);
            std::mem::take(&mut party.message)
        });
        log.fragment(self.command_start, [terminal, card].concat());
    }

    /// Takes a sound block that lasted from `span.0` to `span.1`.
    pub fn take(&mut self, sender: Side, block: Block, span: (f64, f64), log: &mut Log) {
        let previous = std::mem::take(&mut self.previous);
        let pcb = block.pcb;
        self.extension = None;
        let fault = match pcb {
            Pcb::I { ns, more } => {
                if let Some(ifs) = self.parties[other(sender) as usize].ifs {
                    let length = block.inf.len();
                    log.require(
                        length <= ifs.into(),
                        (WireRule::T1Format, Some(sender), span.0),
                        || format!("{pcb} carries {length} bytes; its receiver takes {ifs}"),
                    );
                }
                self.take_information(sender, (ns, more), &block.inf, previous, span, log)
            }
            Pcb::R { nr, .. } => self.take_ready(sender, nr, previous),
            Pcb::S { control, response: false } => self.take_request(sender, control, block),
            Pcb::S { control, response: true } => {
                self.take_response(sender, control, &block.inf, log)
            }
        };
        log.require(fault.is_none(), (WireRule::T1Sequence, Some(sender), span.0), || {
            format!("{pcb} {}", fault.unwrap_or_default())
        });
    }

    fn take_information(
        &mut self,
        sender: Side,
        (ns, more): (bool, bool),
        inf: &[u8],
        previous: Previous,
        span: (f64, f64),
        log: &mut Log,
    ) -> Option<&'static str> {
        let [card, terminal] = &mut self.parties;
        let (own, peer) = if sender == Side::Card { (card, terminal) } else { (terminal, card) };
        let again = own.sent.filter(|sent| sent.ns == ns && sent.asked_again);
        if again.is_none() && own.next_ns.is_some_and(|next| next != ns) {
            self.previous = Previous::Invalid;
            return Some("has the wrong sequence number");
        }
        let fault = match previous {
            Previous::Invalid if again.is_none() => {
                // Both sides go on regardless, so follow them.
                (own.sent, peer.next_ns) = (None, None);
                Some("answers an invalid block, where an R-block is due")
            }
            Previous::Request => Some("comes where an S response is due"),
            _ if again.is_some() => None,
            _ if own.sent.is_some() => Some("comes before the last I-block is acknowledged"),
            _ if peer.chaining => Some("interrupts the other side's chain"),
            _ => None,
        };
        let already_reported = sender == Side::Card && again.is_some_and(|sent| !sent.more);
        match again {
            Some(sent) => own.message.truncate(own.message.len().saturating_sub(sent.length)),
            None if !own.chaining => {
                let unanswered = std::mem::take(&mut own.message);
                log.fragment(self.command_start, unanswered);
            }
            None => {}
        }
        if sender == Side::Terminal && again.is_none() && own.message.is_empty() {
            self.command_start = span.0;
        }
        if !already_reported && own.message.len() < MAX_MESSAGE {
            own.message.extend(inf);
        }
        let refusals = again.map_or(0, |sent| sent.refusals);
        own.sent =
            Some(Unacknowledged { ns, more, length: inf.len(), asked_again: false, refusals });
        (own.next_ns, own.chaining, peer.sent, peer.chaining) = (Some(!ns), more, None, false);
        self.request = None;
        if !more {
            self.previous = Previous::FinalI;
        }
        if sender == Side::Card && !more && !already_reported {
            let (command, response) =
                (std::mem::take(&mut peer.message), std::mem::take(&mut own.message));
            if command.is_empty() {
                log.fragment(span.0, response);
            } else {
                log.exchange(command, response, self.command_start, span.1);
            }
        }
        fault
    }

    fn take_ready(&mut self, sender: Side, nr: bool, previous: Previous) -> Option<&'static str> {
        let peer = &mut self.parties[other(sender) as usize];
        match &mut peer.sent {
            Some(sent) if sent.ns == nr => {
                sent.asked_again = true;
                sent.refusals += u32::from(previous != Previous::Invalid);
                (sender == Side::Card && sent.refusals == MAX_REFUSALS)
                    .then_some("asks for a sound block for the third time")
            }
            Some(sent) if sent.more => {
                peer.sent = None;
                None
            }
            Some(_) => {
                (previous == Previous::FinalI).then_some("acknowledges a block that ends its chain")
            }
            None => {
                peer.next_ns.filter(|&next| next != nr).map(|_| "names a block that is not due")
            }
        }
    }

    fn take_request(
        &mut self,
        sender: Side,
        control: Control,
        block: Block,
    ) -> Option<&'static str> {
        match (control, sender) {
            (Control::Resynch, Side::Card) => Some("may only come from the terminal"),
            (Control::Wtx, Side::Terminal) => Some("may only come from the card"),
            _ => {
                (self.previous, self.request) = (Previous::Request, Some((sender, block)));
                None
            }
        }
    }

    fn take_response(
        &mut self,
        sender: Side,
        control: Control,
        inf: &[u8],
        log: &mut Log,
    ) -> Option<&'static str> {
        let asked = Pcb::S { control, response: false };
        let matches = |(by, request): &(Side, Block)| {
            *by != sender && request.pcb == asked && request.inf == inf
        };
        // A link that was joined late may have missed the request.
        let unknown =
            self.request.is_none() && self.parties.iter().all(|party| party.next_ns.is_none());
        if !self.request.as_ref().is_some_and(matches) && !unknown {
            self.previous = Previous::Invalid;
            return Some("matches no request");
        }
        match control {
            Control::Resynch => {
                self.abandon(log);
                *self = Self { request: self.request.take(), ..Self::new(self.initial_ifsc) };
            }
            Control::Ifs => self.parties[other(sender) as usize].ifs = inf.first().copied(),
            Control::Abort => self.abandon(log),
            Control::Wtx => self.extension = inf.first().copied(),
        }
        None
    }
}
