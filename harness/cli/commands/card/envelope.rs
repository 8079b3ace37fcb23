//! `ruim card envelope`.

use crate::Verdict;
use crate::answer::AnswerArgs;
use anyhow::{Context, bail, ensure};
use ruim_card::Profile;
use ruim_results::Field;
use ruim_text::{Located, hex};
use ruim_toolkit::Envelope;
use ruim_toolkit::secured::script::{self, Outcome};
use ruim_toolkit::secured::{
    Algorithm, CommandPacket, Header, Integrity, KeyId, Keys, ReceiptRule, ResponsePacket,
    SecurityError, Spi, Status,
};
use ruim_toolkit::sms::{self, Address, Part, Teleservice, Tpdu, UserData};
use serde_json::json;
use std::fmt::Write;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(
    after_help = "The output is a vector file, and without --expect also a scriptor script.\n\n\
    Examples:\n  ruim card envelope --set spn=Example --expect > update.vec\n  \
    ruim card envelope update.apdu --kic $KIC --kid $KID --algorithm aes --counter 7\n  \
    ruim card envelope --prl roaming.prl --utk"
)]
pub struct Args {
    /// A file with the remote commands in hex, one a line
    #[arg(required_unless_present_any = ["set", "prl", "receipt"])]
    script: Option<PathBuf>,
    /// In place of a script: write the files that this profile key or file setting changes
    #[arg(long, value_name = "KEY=VALUE", conflicts_with = "script")]
    set: Vec<String>,
    /// In place of a script: write this roaming list
    #[arg(long, value_name = "FILE", conflicts_with = "script")]
    prl: Option<String>,
    /// The card whose keys, counter, TAR and files are used
    #[arg(long, value_name = "CARD", default_value = "omh")]
    profile: String,
    #[command(flatten)]
    security: Security,
    /// Send UTK PRL updates, which are text messages with a display mode
    #[arg(long)]
    utk: bool,
    /// Send broadcasts, which get no receipt
    #[arg(long, conflicts_with = "utk")]
    broadcast: bool,
    /// The sender's number
    #[arg(long, value_name = "NUMBER", default_value = "1234")]
    from: String,
    /// Use the classes of a UICC, 80 and 00, in place of A0
    #[arg(long)]
    uicc: bool,
    /// Add the responses of a card on which every command ends in 9000
    #[arg(long)]
    expect: bool,
    /// Build nothing: verify and decode this proof of receipt. The status is 1 unless it is good
    #[arg(long, value_name = "HEX", conflicts_with_all = ["script", "set", "prl", "expect"])]
    receipt: Option<String>,
    #[command(flatten)]
    answer: AnswerArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Security")]
struct Security {
    /// The default asks for a checksum, ciphering, a rising counter and a receipt with a checksum
    #[arg(long, value_name = "HEX", default_value = "1609", value_parser = fixed::<2>)]
    spi: [u8; 2],
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u8).range(..16))]
    key_set: u8,
    /// The ciphering key, in place of the profile's kic.N
    #[arg(long, value_name = "HEX")]
    kic: Option<String>,
    /// The checksum key, in place of the profile's kid.N
    #[arg(long, value_name = "HEX")]
    kid: Option<String>,
    /// des, 3des2, 3des3 or aes [default: by the key's length, in that order]
    #[arg(long, value_name = "NAME")]
    algorithm: Option<Algorithm>,
    /// [default: one above the profile's counter.N]
    #[arg(long, value_name = "N")]
    counter: Option<u64>,
    /// The application reference [default: the profile's first]
    #[arg(long, value_name = "HEX", value_parser = fixed::<3>)]
    tar: Option<[u8; 3]>,
}

fn fixed<const N: usize>(text: &str) -> anyhow::Result<[u8; N]> {
    hex::parse(text)?.try_into().ok().with_context(|| format!("expected {N} bytes"))
}

impl Security {
    /// The header, and the keys KIc and KID.
    fn resolve(&self, card: &Profile) -> anyhow::Result<(Header, [Vec<u8>; 2])> {
        let (spi, set) = (Spi(self.spi), self.key_set);
        let stored = card.packet_keys(set, set);
        let both = [spi.command(), spi.response()];
        let key = |name: &str, given: &Option<String>, stored: &[u8], needed: bool| {
            let key = given.as_deref().map_or(Ok(stored.to_vec()), hex::parse);
            let key = key.with_context(|| format!("--{name}"))?;
            ensure!(!needed || !key.is_empty(), "the card has no {name}.{set}; give --{name}");
            let algorithm = self.algorithm.unwrap_or(match key.len() {
                8 => Algorithm::DES,
                24 => Algorithm::TRIPLE_DES_3,
                32 => Algorithm::AES,
                _ => Algorithm::TRIPLE_DES_2,
            });
            Ok((KeyId::new(set, algorithm), key))
        };
        let signed = both.iter().any(|protection| protection.integrity == Integrity::CHECKSUM);
        let (kic, kic_key) = key("kic", &self.kic, stored.kic, both.iter().any(|p| p.ciphered))?;
        let (kid, kid_key) = key("kid", &self.kid, stored.kid, signed)?;
        let tar = self.tar.or(card.packet_tars().first().copied());
        let tar = tar.context("the card has no TAR; give --tar")?;
        Ok((Header { spi, kic, kid, tar }, [kic_key, kid_key]))
    }
}

pub fn run(args: Args) -> anyhow::Result<Verdict> {
    let card = super::load(&args.profile)?;
    let (header, [kic, kid]) = args.security.resolve(&card)?;
    let keys = Keys { kic: &kic, kid: &kid };
    if let Some(receipt) = &args.receipt {
        return read_receipt(&args, &hex::parse(receipt).context("--receipt")?, &header, keys);
    }
    let data = match &args.script {
        Some(path) => read_script(path)?,
        None => script_for_changes(&args, &card)?,
    };
    let counter = args.security.counter.unwrap_or(card.packet_counter(header.kid.set()) + 1);
    let packet = CommandPacket { header, counter, data };
    let sealed = packet.seal(keys)?;
    let commands = envelopes(&args, &sealed, counter as u8)?;

    let mut lines: Vec<String> = commands.iter().map(|command| hex::spaced(command)).collect();
    if args.expect {
        expect_success(&args, &packet, keys, &mut lines)?;
    }
    let (spi, tar) = (hex::upper(&header.spi.0), hex::upper(&header.tar));
    let mut text = format!("# SPI {spi}, {}, TAR {tar}, counter {counter}\n", header.kid);
    lines.iter().try_for_each(|line| writeln!(text, "{line}"))?;
    let document = json!({
        "script": hex::upper(&packet.data),
        "counter": counter,
        "packet": hex::upper(&sealed),
        "commands": commands.iter().map(|command| hex::upper(command)).collect::<Vec<_>>(),
    });
    args.answer.give(&args.inputs(), &text, document)?;
    Ok(Verdict::Held)
}

impl Args {
    fn inputs(&self) -> Vec<PathBuf> {
        let names = self.prl.iter().chain([&self.profile]).map(PathBuf::from);
        names.chain(self.script.clone()).collect()
    }

    /// The class of ENVELOPE, the SW1 that announces data, and the class of GET RESPONSE.
    fn classes(&self) -> [u8; 3] {
        if self.uicc { [0x80, 0x61, 0x00] } else { [0xA0, 0x9F, 0xA0] }
    }
}

/// Lines of hex. `#` starts a comment, and a trailing `\` continues a line.
fn read_script(path: &Path) -> anyhow::Result<Vec<u8>> {
    let text = ruim_text::read_text(path)?;
    let error = |offset, message: &str| Located::at(path.display(), &text, offset, message);
    let (mut script, mut command) = (Vec::new(), Vec::new());
    let (mut offset, mut start) = (0, 0);
    for line in text.split('\n').chain([""]) {
        let code = line.split('#').next().unwrap_or_default().trim_end();
        let digits = code.trim_end_matches('\\');
        start = if command.is_empty() { offset } else { start };
        command.extend(hex::parse(digits).map_err(|why| error(offset + why.offset, &why.message))?);
        offset += line.len() + 1;
        if digits == code && !command.is_empty() {
            for part in script::commands(&command) {
                let ins = part.map_err(|why| error(start, &why.message))?[1];
                let refusal = format!("INS {ins:02X} is no command of remote file management");
                script::instruction(ins).ok_or_else(|| error(start, &refusal))?;
            }
            script.append(&mut command);
        }
    }
    ensure!(!script.is_empty(), "{} holds no command", path.display());
    Ok(script)
}

fn script_for_changes(args: &Args, card: &Profile) -> anyhow::Result<Vec<u8>> {
    let mut wanted = card.clone();
    let prl = args.prl.iter().map(|path| format!("prl={path}"));
    for setting in prl.chain(args.set.iter().cloned()) {
        let (key, value) = setting.split_once('=').context("--set takes KEY=VALUE")?;
        wanted.set(key, value, Path::new(".")).with_context(|| key.to_owned())?;
    }
    let script = card.script_to(&wanted)?;
    ensure!(!script.is_empty(), "{} already has these contents", args.profile);
    Ok(script)
}

/// An ENVELOPE command for each message that the packet needs.
fn envelopes(args: &Args, packet: &[u8], reference: u8) -> anyhow::Result<Vec<Vec<u8>>> {
    let from = Address::new(&args.from)?;
    let command = |(part, id): (&Part, u16)| {
        let data = UserData::octets(&part.encode());
        let message = if args.broadcast {
            Tpdu::broadcast(sms::TOOLKIT_CATEGORY, id, data)
        } else if args.utk {
            Tpdu::deliver(Teleservice::TEXT, from.clone(), id, data)
                .with_display_mode(sms::UTK_PRL_DOWNLOADED)
        } else {
            Tpdu::deliver(Teleservice::TOOLKIT, from.clone(), id, data)
        };
        let envelope = Envelope::download(message.with_header()).encode()?;
        Ok([vec![args.classes()[0], 0xC2, 0, 0, envelope.len() as u8], envelope].concat())
    };
    // A handset drops a broadcast whose identifier it has seen (C.S0035 4.2.1).
    let ids = (1..=u8::MAX).map(|number| u16::from_be_bytes([reference, number]));
    Part::split(packet, reference)?.iter().zip(ids).map(command).collect()
}

fn expect_success(
    args: &Args,
    packet: &CommandPacket,
    keys: Keys,
    lines: &mut Vec<String>,
) -> anyhow::Result<()> {
    const UPDATES: [u8; 2] = [0xD6, 0xDC];
    let mut statuses = vec!["9000".to_owned(); lines.len()];
    if packet.header.spi.receipt() == ReceiptRule::ALWAYS && !args.broadcast {
        let commands: Vec<_> = script::commands(&packet.data).flatten().collect();
        if !commands.last().is_some_and(|last| UPDATES.contains(&last[1])) {
            bail!("--expect needs a script that ends in UPDATE BINARY or UPDATE RECORD");
        }
        let count = commands.len().try_into().unwrap_or(u8::MAX);
        let data = Outcome { commands: count, status: 0x9000, data: Vec::new() }.encode();
        let receipt = ResponsePacket { counter: packet.counter, status: Status::GOOD, data };
        let receipt = receipt.seal(&packet.header, keys)?;
        let ([_, sw1, class], length) = (args.classes(), receipt.len() as u8);
        statuses.pop();
        statuses.extend([hex::upper(&[sw1, length]), format!("{} 9000", hex::upper(&receipt))]);
        lines.push(hex::spaced(&[class, 0xC0, 0, 0, length]));
    }
    lines.iter_mut().zip(statuses).for_each(|(line, status)| *line += &format!(" => {status}"));
    Ok(())
}

fn read_receipt(args: &Args, bytes: &[u8], header: &Header, keys: Keys) -> anyhow::Result<Verdict> {
    // Pasted from a log, it may still have its status word.
    let open = |bytes| ResponsePacket::open(bytes, header, keys);
    let opened = match bytes.strip_suffix(&[0x90, 0x00]) {
        Some(without_status) => open(bytes).or_else(|_| open(without_status)),
        None => open(bytes),
    };
    let (field, good) = match opened {
        Ok(receipt) => {
            let ran = Outcome::decode(&receipt.data).is_some_and(|outcome| outcome.succeeded());
            let answers = args.security.counter.is_none_or(|counter| counter == receipt.counter);
            (receipt.describe(), receipt.status == Status::GOOD && ran && answers)
        }
        Err(error @ (SecurityError::Check | SecurityError::Ciphering)) => {
            (Field::new("Proof of receipt", error), false)
        }
        Err(error) => return Err(error).context("this is no proof of receipt for these options"),
    };
    let text = field.to_string();
    args.answer.give(&args.inputs(), &text, json!({ "good": good, "receipt": field }))?;
    Ok(Verdict::held_if(good))
}
