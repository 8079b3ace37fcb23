//! The values that `ruim cave` takes.

use ruim_cave::{AKey, Challenge, Rounds, SsdA, digits};
use ruim_codec::identity::{Imsi, pseudo_id};
use ruim_text::hex;

#[derive(clap::Args)]
pub struct EsnArg {
    /// The ESN or UIMID, 4 bytes; or an MEID, 7 bytes, for its pseudo-ESN
    #[arg(id = "esn", long, value_name = "HEX", value_parser = esn)]
    pub value: u32,
}

#[derive(clap::Args)]
pub struct ChallengeArgs {
    /// 8 bytes
    #[arg(long, value_name = "HEX", value_parser = bytes::<8>)]
    ssd_a: [u8; 8],
    /// RAND, RANDBS or RAND_OTAPA, 4 bytes
    #[arg(long, value_name = "HEX", value_parser = number::<4>, required_unless_present = "randu")]
    rand: Option<u32>,
    /// A unique challenge, 3 bytes, which the IMSI completes
    #[arg(long, value_name = "HEX", value_parser = number::<3>)]
    #[arg(conflicts_with_all = ["rand", "auth_data", "dialled"])]
    randu: Option<u32>,
    /// The subscriber's 15 digits, which give AUTH_DATA
    #[arg(long, value_name = "DIGITS", required_unless_present = "auth_data")]
    imsi: Option<Imsi>,
    /// AUTH_DATA or IMSI_S1 itself, 3 bytes
    #[arg(long, value_name = "HEX", value_parser = number::<3>, conflicts_with = "imsi")]
    auth_data: Option<u32>,
    /// The number dialled, for an origination
    #[arg(long, value_name = "DIGITS", value_parser = dialled)]
    dialled: Option<(u32, u8)>,
    /// The A-key, 8 bytes, to sign AUTH_OTAPA
    #[arg(long, value_name = "HEX", value_parser = bytes::<8>)]
    otapa: Option<[u8; 8]>,
    #[command(flatten)]
    pub esn: EsnArg,
}

impl ChallengeArgs {
    pub fn key(&self) -> SsdA {
        let key = SsdA::new(self.ssd_a);
        self.otapa.map_or(key, |a_key| key.for_otapa(AKey::new(a_key)))
    }

    pub fn challenge(&self) -> Challenge {
        let imsi = self.imsi.unwrap_or_default();
        let s1 = self.auth_data.unwrap_or(imsi.s1);
        let (digits, bits) = self.dialled.unwrap_or_default();
        match self.randu {
            Some(randu) => Challenge::unique(randu, s1, imsi.s2),
            None => Challenge::origination(self.rand.unwrap_or_default(), s1, digits, bits),
        }
    }
}

pub fn bytes<const N: usize>(text: &str) -> Result<[u8; N], String> {
    let bytes = hex::parse(text).map_err(|error| error.message)?;
    let found = 2 * bytes.len();
    bytes.try_into().map_err(|_| format!("expected {} hex digits, found {found}", 2 * N))
}

/// A number of up to four bytes.
pub fn number<const N: usize>(text: &str) -> Result<u32, String> {
    Ok(bytes::<N>(text)?.iter().fold(0, |number, &byte| number << 8 | u32::from(byte)))
}

pub fn rounds(text: &str) -> Result<Rounds, &'static str> {
    let counts = |rounds: &Rounds| rounds.count().to_string() == text.trim();
    [Rounds::Four, Rounds::Eight].into_iter().find(counts).ok_or("expected 4 or 8")
}

fn esn(text: &str) -> Result<u32, String> {
    bytes::<7>(text).map(|meid| pseudo_id(&meid)).or_else(|_| number::<4>(text))
}

fn dialled(text: &str) -> Result<(u32, u8), &'static str> {
    digits::dialled(&text.replace([' ', '-', '(', ')'], "")).ok_or("expected digits, * and #")
}
