//! `ruim cave`.

mod inputs;
mod report;

use crate::Verdict;
use crate::answer::AnswerArgs;
use inputs::{ChallengeArgs, EsnArg, bytes, number};
use report::Report;
use ruim_cave::{AKey, AKeyEntry, CaveEngine, CmeaKey, Rounds, SsdB, State};
use ruim_text::hex;

#[derive(clap::Args)]
#[command(after_help = "Values are hex, most significant byte first.\n\n\
    Example:\n  ruim cave a-key --esn D75A96EC 14142135623730950488086500")]
pub struct Args {
    #[command(subcommand)]
    procedure: Procedure,
    /// Show the state after each round of each run of the core
    #[arg(long, global = true)]
    trace: bool,
    #[command(flatten)]
    answer: AnswerArgs,
}

#[derive(clap::Subcommand)]
enum Procedure {
    /// Check a typed A-key, or give the check digits of one
    #[command(after_help = "Example:\n  ruim cave a-key --esn D75A96EC --a-key C442F56BE9E17158")]
    AKey {
        /// The 6 to 26 digits as typed, the last six being check digits
        #[arg(value_name = "DIGITS", required_unless_present = "a_key")]
        entry: Vec<String>,
        /// The key itself, 8 bytes
        #[arg(long, value_name = "HEX", value_parser = bytes::<8>, conflicts_with = "entry")]
        a_key: Option<[u8; 8]>,
        #[command(flatten)]
        esn: EsnArg,
    },
    /// Generate the shared secret data
    #[command(after_help = "Example:\n  \
        ruim cave ssd --a-key C442F56BE9E17158 --randssd 4D18EEAA05895C --esn D75A96EC")]
    Ssd {
        /// 8 bytes
        #[arg(long, value_name = "HEX", value_parser = bytes::<8>)]
        a_key: [u8; 8],
        /// 7 bytes
        #[arg(long, value_name = "HEX", value_parser = bytes::<7>)]
        randssd: [u8; 7],
        #[command(flatten)]
        esn: EsnArg,
    },
    /// Sign a challenge: AUTHR, AUTHU, AUTHBS or AUTH_OTAPA
    #[command(after_help = "Example:\n  ruim cave signature \
        --ssd-a CC3812949F4DCD0D --rand 34A2B05F --auth-data 792971 --esn D75A96EC")]
    Signature(ChallengeArgs),
    /// Sign a challenge, then generate the CMEA key and the voice privacy mask
    #[command(after_help = "Example:\n  ruim cave keys --ssd-b 31050234580E63B4 \
        --ssd-a CC3812949F4DCD0D --rand 34A2B05F --auth-data 792971 --esn D75A96EC")]
    Keys {
        /// 8 bytes
        #[arg(long, value_name = "HEX", value_parser = bytes::<8>)]
        ssd_b: [u8; 8],
        #[command(flatten)]
        challenge: ChallengeArgs,
    },
    /// Run the core alone
    #[command(after_help = "Example:\n  \
        ruim cave core --regs CC3812949F4DCD0DC7792971D75A96EC --lfsr 67D76FC6 --trace")]
    Core {
        /// R0 to R15, 16 bytes
        #[arg(long, value_name = "HEX", value_parser = bytes::<16>)]
        regs: [u8; 16],
        /// A to D, 4 bytes
        #[arg(long, value_name = "HEX", value_parser = number::<4>)]
        lfsr: u32,
        #[arg(long, value_name = "HEX", value_parser = bytes::<1>, default_value = "80")]
        off1: [u8; 1],
        #[arg(long, value_name = "HEX", value_parser = bytes::<1>, default_value = "80")]
        off2: [u8; 1],
        /// 4 or 8
        #[arg(long, value_name = "N", value_parser = inputs::rounds, default_value = "8")]
        rounds: Rounds,
    },
    /// Encipher or decipher a message with CMEA
    #[command(after_help = "Example:\n  ruim cave cmea --key A07B1CD102756914 B62DA244FE9B")]
    Cmea {
        /// 8 bytes
        #[arg(long, value_name = "HEX", value_parser = bytes::<8>)]
        key: [u8; 8],
        #[arg(value_name = "HEX", required = true)]
        message: Vec<String>,
    },
}

pub fn run(args: Args) -> anyhow::Result<Verdict> {
    let mut report = Report::default();
    let verdict = calculate(args.procedure, &mut report)?;
    args.answer.give(&[], &report.text(args.trace), report.json(args.trace))?;
    Ok(verdict)
}

fn calculate(procedure: Procedure, report: &mut Report) -> anyhow::Result<Verdict> {
    match procedure {
        Procedure::AKey { entry, a_key: None, esn } => {
            let typed: AKeyEntry = entry.concat().parse()?;
            let right = a_key(typed.unchecked_key(), esn.value, report)?;
            let valid = typed.check_digits() == right.check_digits();
            report.add("valid", valid);
            return Ok(Verdict::held_if(valid));
        }
        Procedure::AKey { a_key: Some(key), esn, .. } => {
            a_key(AKey::new(key), esn.value, report)?;
        }
        Procedure::Ssd { a_key, randssd, esn } => {
            let ssd = ruim_cave::generate_ssd(report, AKey::new(a_key), randssd, esn.value)?;
            report.add("ssd_a", hex::upper(ssd.a.expose()));
            report.add("ssd_b", hex::upper(ssd.b.expose()));
        }
        Procedure::Signature(challenge) => {
            sign(&challenge, report)?;
        }
        Procedure::Keys { ssd_b, challenge } => {
            let (saved, esn) = (sign(&challenge, report)?, challenge.esn.value);
            let (key, vpm) = ruim_cave::generate_keys(report, SsdB::new(ssd_b), &saved, esn)?;
            report.add("cmea_key", hex::upper(key.expose()));
            report.add("vpm", hex::upper(vpm.expose()));
            report.add("private_long_code_mask", format!("{:011X}", vpm.private_long_code_mask()));
        }
        Procedure::Core { regs, lfsr, off1: [off1], off2: [off2], rounds } => {
            let end = report.run(State { regs, lfsr, off1, off2 }, rounds)?;
            report::parts(end).into_iter().for_each(|(name, value)| report.add(name, value));
        }
        Procedure::Cmea { key, message } => {
            let mut message = hex::parse(&message.join(" "))?;
            ruim_cave::cmea(&CmeaKey::new(key), &mut message);
            report.add("message", hex::upper(&message));
        }
    }
    Ok(Verdict::Held)
}

fn a_key(key: AKey, esn: u32, report: &mut Report) -> anyhow::Result<AKeyEntry> {
    let entry = AKeyEntry::for_key(report, key, esn)?;
    report.add("a_key", hex::upper(key.expose()));
    report.add("check_digits", format!("{:06}", entry.check_digits()));
    report.add("entry", entry.expose());
    Ok(entry)
}

fn sign(args: &ChallengeArgs, report: &mut Report) -> anyhow::Result<ruim_cave::SavedRegisters> {
    let challenge = args.challenge();
    let signed = ruim_cave::sign(report, args.key(), challenge, args.esn.value)?;
    report.add("rand_challenge", format!("{:08X}", challenge.rand));
    report.add("auth_data", format!("{:06X}", challenge.auth_data));
    report.add("signature", hex::upper(&signed.signature.to_bytes()));
    Ok(signed.saved)
}
