//! Finds out what a card offers, and which harmless commands move data to it and from it.

use crate::Campaign;
use anyhow::Context;
use ruim_bench::{Runner, VectorFile};
use ruim_design::Transfer;
use ruim_iso7816::{Atr, Rate};
use ruim_random::Dialogue;
use ruim_results::{Status, TestRecord};
use ruim_text::hex;
use std::fmt;

/// As a SIM takes it, and as other cards do, with and without response data.
pub const SELECT_MF: [&str; 3] =
    ["A0 A4 00 00 02 3F00", "00 A4 00 00 02 3F00", "00 A4 00 0C 02 3F00"];

/// STATUS in both classes, GET CHALLENGE and READ BINARY.
const READS: [&str; 4] = ["A0 F2 00 00 16", "80 F2 00 00 00", "00 84 00 00 08", "00 B0 00 00 02"];

const CARRIED_OUT: &str = "* 9000 | 61?? | 9F??";
/// The bytes of a transfer that meets faults: more than one block of T=1.
const SHORT_TRANSFER: u8 = 40;

pub(crate) struct Survey {
    pub(super) atr: Atr,
    /// Whether a warm reset offers what a cold one does.
    pub(super) is_the_same_when_warm: bool,
    pub(super) protocols: Vec<Commands>,
    pub(super) transfer: Option<Transfer>,
}

/// What a card is asked under one protocol.
pub(super) struct Commands {
    pub protocol: u8,
    /// One command, with data for the card.
    pub take: Exchanges,
    /// Its last command gets as much data as could be had.
    pub give: Exchanges,
}

/// Commands that mean the same whatever came before, each with the pattern of its response.
#[derive(Clone, Default)]
pub(super) struct Exchanges {
    lines: Vec<(Vec<u8>, String)>,
    /// Of the last command, the bytes that the card took and those that it answered.
    sent: usize,
    received: usize,
    status: [u8; 2],
    is_sound: bool,
}

impl Survey {
    pub fn of(campaign: &Campaign<'_>) -> anyhow::Result<Self> {
        // A card that is mute now fails each test, which tells more than an error here could.
        let atrs = probe(campaign, "atr", "reset\nreset warm")?.result.atrs;
        let atr = Atr::parse(atrs.first().map_or(&[0x3B, 0x00], |atr| atr));
        let offer = |atr: &Atr| (atr.usable_protocols(), atr.binding_rates(), atr.is_specific());
        let mut survey = Self {
            is_the_same_when_warm: atrs
                .get(1)
                .is_none_or(|warm| offer(&Atr::parse(warm)) == offer(&atr)),
            protocols: Vec::new(),
            transfer: campaign.factory.transfer(),
            atr,
        };
        for protocol in survey.atr.usable_protocols() {
            survey.protocols.push(survey.commands(campaign, protocol)?);
        }
        Ok(survey)
    }

    fn commands(&self, campaign: &Campaign<'_>, protocol: u8) -> anyhow::Result<Commands> {
        let start = self.negotiation(protocol, self.atr.initial_rate().unwrap_or_default());
        let attempt = |commands: &[&str]| Exchanges::tried(campaign, &start, commands);
        let mut takes = Vec::new();
        for command in SELECT_MF.iter().rev() {
            takes.push(attempt(&[command])?);
        }
        let merit = |take: &Exchanges| {
            let has_more = matches!(take.status, [0x61 | 0x9F, _]);
            (take.is_sound, take.sent, has_more, take.status == [0x90, 0x00])
        };
        let take = takes.into_iter().max_by_key(merit).unwrap_or_default();
        if let Some(transfer) = &self.transfer {
            let give = Exchanges::transfer(transfer, &mixed(transfer.size.min(SHORT_TRANSFER)));
            return Ok(Commands { protocol, take, give });
        }
        let get_response = matches!(take.status, [0x61 | 0x9F, _])
            .then(|| format!("{:02X} C0 00 00 {:02X}", take.class(), take.status[1]));
        let mut give = take.clone();
        for command in get_response.iter().map(String::as_str).chain(READS) {
            let tried = attempt(&[&take.subject(), command])?;
            // A card that announces response data is bound to give it.
            let is_owed = get_response.as_deref() == Some(command);
            if tried.received > 2 || is_owed && !tried.is_sound {
                give = tried;
                break;
            }
        }
        Ok(Commands { protocol, take, give })
    }

    /// The line that takes a protocol and a rate into use, if one is needed.
    pub(super) fn negotiation(&self, protocol: u8, rate: Rate) -> String {
        let first = (self.atr.initial_protocol(), self.atr.initial_rate().unwrap_or_default());
        match (protocol, rate) == first {
            true => String::new(),
            false => format!("pps {} {} {protocol}\n", rate.f, rate.d),
        }
    }

    /// Bytes that are stored and fetched again, each time with a name for them.
    pub(super) fn transfers(&self) -> Vec<(String, Exchanges)> {
        let Some(transfer) = &self.transfer else { return Vec::new() };
        // Neither side may take data for a procedure byte, a status or the start of a block.
        let like_control = [0x60, 0x90, 0x00, 0x61, 0xFF, transfer.store[1], transfer.fetch[1]];
        let contents = [
            ("one-byte", vec![0x5A]),
            ("most-bytes", mixed(transfer.size)),
            ("control-bytes", like_control.repeat(2)),
            ("no-edges-and-all", vec![0x00, 0x00, 0xFF, 0xFF, 0x55, 0xAA, 0x01, 0x80]),
        ];
        let named = |(name, mut data): (&str, Vec<u8>)| {
            data.truncate(transfer.size.into());
            (format!("transfer-{name}"), Exchanges::transfer(transfer, &data))
        };
        contents.map(named).into()
    }

    /// The same commands, for random tests.
    pub fn dialogues(&self) -> Vec<Dialogue> {
        let mut dialogues = Vec::new();
        for Commands { protocol, take, give } in &self.protocols {
            let transfers = self.transfers().into_iter().map(|(_, exchanges)| exchanges);
            let all = [take.clone(), give.clone()].into_iter().chain(transfers);
            dialogues.extend(all.map(|exchanges| Dialogue::new(*protocol, exchanges.lines)));
        }
        dialogues
    }
}

/// Bytes that all differ.
pub(super) fn mixed(length: u8) -> Vec<u8> {
    (0..length).map(|index| index.wrapping_mul(167).wrapping_add(13)).collect()
}

/// Runs lines that are no test of the campaign's. The name decides the seed.
pub(crate) fn probe(
    campaign: &Campaign<'_>,
    name: &str,
    lines: &str,
) -> anyhow::Result<TestRecord> {
    let profile = campaign.selection.load_profile()?;
    let test = VectorFile::new(name, lines).tests(&profile).next().context("no test")??;
    let runner = Runner { reference: false, ..campaign.runner };
    campaign.run_on_target(&runner, &test, &campaign.setup(&test))
}

impl Exchanges {
    /// Sends the commands several times, on two instances. What varies is not expected later.
    fn tried(campaign: &Campaign<'_>, start: &str, commands: &[&str]) -> anyhow::Result<Self> {
        const ROUNDS: usize = 2;
        let text = start.to_owned() + &(commands.join("\n") + "\n").repeat(ROUNDS);
        let records = [probe(campaign, "first", &text)?, probe(campaign, "second", &text)?];
        let is_sound = records.iter().all(|record| record.status != Status::Fail);
        let mut tried = Self { is_sound, ..Self::default() };
        for (index, command) in commands.iter().enumerate() {
            let seen =
                records.iter().filter(|record| record.exchanges.len() == ROUNDS * commands.len());
            let seen: Vec<_> = seen
                .flat_map(|record| record.exchanges[index..].iter().step_by(commands.len()))
                .collect();
            let responses: Vec<&[u8]> = seen.iter().map(|exchange| &*exchange.response).collect();
            tried.lines.push((hex::parse(command)?, pattern(&responses)));
            tried.sent = seen.iter().map(|exchange| exchange.command.len()).min().unwrap_or(5);
            tried.received = responses.iter().map(|response| response.len()).min().unwrap_or(2);
            tried.status =
                responses.first().and_then(|first| first.last_chunk().copied()).unwrap_or_default();
        }
        Ok(tried)
    }

    /// Stores `data` and fetches it. What must come back is known without asking the card.
    fn transfer(transfer: &Transfer, data: &[u8]) -> Self {
        let length = [data.len() as u8];
        let store = [&transfer.store[..], &length, data].concat();
        let commands = transfer.prepare.iter().cloned().chain([store]);
        let mut lines: Vec<_> = commands.map(|command| (command, CARRIED_OUT.into())).collect();
        lines.push(([&transfer.fetch[..], &length].concat(), hex::upper(data) + " 9000"));
        Self { lines, sent: 5, received: data.len() + 2, status: [0x90, 0x00], is_sound: true }
    }

    /// The commands as lines of a vector, with `faults` before the last.
    pub fn with(&self, faults: &str) -> String {
        self.with_at(self.lines.len() - 1, faults)
    }

    /// The same, with `faults` before the longest. That is the one that stores, in a transfer.
    pub fn with_on_longest(&self, faults: &str) -> String {
        let longest = (0..self.lines.len()).max_by_key(|&index| self.lines[index].0.len());
        self.with_at(longest.unwrap_or(0), faults)
    }

    fn with_at(&self, place: usize, faults: &str) -> String {
        let line = |(index, (command, pattern)): (usize, &(Vec<u8>, String))| {
            let before = if index == place { faults } else { "" };
            format!("{before}\n{} => {pattern}\n", spelt(command)).trim_start().to_owned()
        };
        self.lines.iter().enumerate().map(line).collect()
    }

    /// The last command, without its response.
    pub fn subject(&self) -> String {
        self.lines.last().map(|(command, _)| spelt(command)).unwrap_or_default()
    }

    pub fn class(&self) -> u8 {
        self.lines.last().map_or(0, |(command, _)| command[0])
    }

    pub fn longest(&self) -> usize {
        self.lines.iter().map(|(command, _)| command.len()).max().unwrap_or(0)
    }

    pub fn sent(&self) -> usize {
        self.sent
    }

    pub fn received(&self) -> usize {
        self.received
    }
}

impl fmt::Display for Exchanges {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.with(""))
    }
}

fn spelt(command: &[u8]) -> String {
    let (header, data) = command.split_at(command.len().min(5));
    format!("{} {}", hex::spaced(header), hex::upper(data)).trim_end().into()
}

/// What all these responses have in common: everything, their length and status, or nothing.
fn pattern(responses: &[&[u8]]) -> String {
    let Some(first) = responses.first() else { return "*".into() };
    let (data, status) = first.split_at(first.len().saturating_sub(2));
    if responses.iter().all(|other| other == first) {
        format!("{} {}", hex::upper(data), hex::upper(status)).trim_start().into()
    } else if responses.iter().all(|other| other.len() == first.len() && other.ends_with(status)) {
        format!("{} {}", "??".repeat(data.len()), hex::upper(status))
    } else {
        "*".into()
    }
}

#[test]
fn only_what_every_response_shares_is_expected() {
    assert_eq!(pattern(&[&[1, 2, 0x90, 0], &[1, 2, 0x90, 0]]), "0102 9000");
    assert_eq!(pattern(&[&[1, 2, 0x90, 0], &[1, 3, 0x90, 0]]), "???? 9000");
    assert_eq!(pattern(&[&[0x90, 0], &[0x6A, 0x82]]), "*");
}
