//! The part of a command packet that is never ciphered (TS 102 225 5.1).

use super::Algorithm;
use crate::code::code;
use ruim_results::Field;
use ruim_text::hex;

code! {
    /// What guards a packet against change.
    Integrity {
        NONE = 0x00 "none",
        CRC = 0x01 "CRC",
        CHECKSUM = 0x02 "checksum",
        SIGNATURE = 0x03 "signature",
    }
}

code! {
    /// What the card does with the replay counter.
    CounterRule {
        NONE = 0x00 "none",
        UNCHECKED = 0x01 "unchecked",
        HIGHER = 0x02 "higher",
        ONE_HIGHER = 0x03 "one higher",
    }
}

code! {
    /// When the card sends a proof of receipt.
    ReceiptRule {
        NEVER = 0x00 "never",
        ALWAYS = 0x01 "always",
        ON_ERROR = 0x02 "on error",
    }
}

/// The protection of one packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Protection {
    pub integrity: Integrity,
    pub ciphered: bool,
}

/// The security parameter indicator (5.1.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spi(pub [u8; 2]);

impl Spi {
    pub fn command(self) -> Protection {
        Protection { integrity: Integrity(self.0[0] & 3), ciphered: self.0[0] & 0x04 != 0 }
    }

    pub fn counter(self) -> CounterRule {
        CounterRule(self.0[0] >> 3 & 3)
    }

    pub fn receipt(self) -> ReceiptRule {
        ReceiptRule(self.0[1] & 3)
    }

    pub fn response(self) -> Protection {
        Protection { integrity: Integrity(self.0[1] >> 2 & 3), ciphered: self.0[1] & 0x10 != 0 }
    }

    /// Whether the proof of receipt goes by SEND SHORT MESSAGE, not in the ENVELOPE's answer.
    pub fn receipt_by_message(self) -> bool {
        self.0[1] & 0x20 != 0
    }

    /// Whether integrity, ciphering and counter are each at least what `minimum`, a first SPI byte,
    /// asks (TS 102 226, minimum security level).
    pub fn meets(self, minimum: u8) -> bool {
        let minimum = Self([minimum, 0]);
        self.command().integrity >= minimum.command().integrity
            && self.command().ciphered >= minimum.command().ciphered
            && self.counter() >= minimum.counter()
    }

    fn describe(self) -> Field {
        let yes_no = |flag| if flag { "yes" } else { "no" };
        let fields = vec![
            Field::new("Integrity", self.command().integrity),
            Field::new("Ciphered", yes_no(self.command().ciphered)),
            Field::new("Counter", self.counter()),
            Field::new("Receipt", self.receipt()),
            Field::new("Receipt integrity", self.response().integrity),
            Field::new("Receipt ciphered", yes_no(self.response().ciphered)),
            Field::new("Receipt by short message", yes_no(self.receipt_by_message())),
        ];
        Field { fields, ..Field::new("SPI", hex::upper(&self.0)) }
    }
}

/// KIc or KID: a key set and an algorithm.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct KeyId(pub u8);

impl KeyId {
    /// `set` is at most 15.
    pub fn new(set: u8, algorithm: Algorithm) -> Self {
        Self(set << 4 | algorithm.0 & 0x0F)
    }

    pub fn set(self) -> u8 {
        self.0 >> 4
    }

    pub fn algorithm(self) -> Algorithm {
        Algorithm(self.0 & 0x0F)
    }
}

impl std::fmt::Display for KeyId {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "key set {}, {}", self.set(), self.algorithm())
    }
}

/// How a command packet is secured, and which application it is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    pub spi: Spi,
    pub kic: KeyId,
    pub kid: KeyId,
    /// The toolkit application reference.
    pub tar: [u8; 3],
}

impl Header {
    /// The header of a command packet, unless the packet ends inside it. Nothing is checked.
    pub fn of(packet: &[u8]) -> Option<Self> {
        let &[_, _, _, spi1, spi2, kic, kid, a, b, c] = packet.first_chunk()?;
        Some(Self { spi: Spi([spi1, spi2]), kic: KeyId(kic), kid: KeyId(kid), tar: [a, b, c] })
    }

    pub(super) fn bytes(&self) -> Vec<u8> {
        [&self.spi.0[..], &[self.kic.0, self.kid.0], &self.tar].concat()
    }

    pub(super) fn describe(&self) -> Vec<Field> {
        let (command, response) = (self.spi.command(), self.spi.response());
        let unused = |id: KeyId| format!("unused ({:02X})", id.0);
        let ciphers = command.ciphered || response.ciphered;
        let kic = if ciphers { self.kic.to_string() } else { unused(self.kic) };
        let kid = match (command.integrity.max(response.integrity), self.kid.algorithm()) {
            (Integrity::NONE, _) => unused(self.kid),
            (Integrity::CRC, Algorithm::DES) => "CRC-16".into(),
            (Integrity::CRC, Algorithm::TRIPLE_DES_2) => "CRC-32".into(),
            _ => self.kid.to_string(),
        };
        vec![
            self.spi.describe(),
            Field::new("KIc", kic),
            Field::new("KID", kid),
            Field::new("TAR", hex::upper(&self.tar)),
        ]
    }
}

#[test]
fn the_spi_decides_what_kic_and_kid_mean() {
    let shown = |spi| {
        let header = Header { spi: Spi(spi), kic: KeyId(0x12), kid: KeyId(0x15), tar: [0; 3] };
        let fields = header.describe();
        format!("{}; {}", fields[1].value, fields[2].value)
    };
    assert_eq!(shown([0x00, 0x00]), "unused (12); unused (15)");
    assert_eq!(shown([0x01, 0x00]), "unused (12); CRC-32");
    assert_eq!(shown([0x02, 0x11]), "key set 1, AES (02); key set 1, 3DES2 (05)");
}
