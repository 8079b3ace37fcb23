//! Secrets, each with a type of its own and none shown by `Debug`.

use std::fmt;

macro_rules! secret {
    ($(#[$doc:meta])* $name:ident, $bytes:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub struct $name(pub(crate) [u8; $bytes]);

        impl $name {
            /// From its bytes, most significant first.
            pub const fn new(bytes: [u8; $bytes]) -> Self {
                Self(bytes)
            }

            /// The secret itself.
            pub const fn expose(&self) -> &[u8; $bytes] {
                &self.0
            }
        }

        impl Default for $name {
            fn default() -> Self {
                Self([0; $bytes])
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(concat!(stringify!($name), "(..)"))
            }
        }
    };
}

secret!(
    /// The subscriber's root key.
    AKey, 8
);
secret!(
    /// The half of the shared secret data that signs challenges.
    SsdA, 8
);
secret!(
    /// The half of the shared secret data from which call keys come.
    SsdB, 8
);
secret!(
    /// The key of the signalling cipher.
    CmeaKey, 8
);
secret!(
    /// The voice privacy mask.
    Vpm, 65
);

/// The shared secret data.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Ssd {
    pub a: SsdA,
    pub b: SsdB,
}

impl SsdA {
    /// The key that signs AUTH_OTAPA: SSD_A XOR the A-key.
    pub fn for_otapa(self, a_key: AKey) -> Self {
        Self(std::array::from_fn(|i| self.0[i] ^ a_key.0[i]))
    }
}

impl Vpm {
    /// The 42-bit private long code mask: the bits 01, then the last five octets.
    pub fn private_long_code_mask(&self) -> u64 {
        self.0[60..].iter().fold(0b01, |mask, &octet| mask << 8 | u64::from(octet))
    }
}

#[test]
fn debug_shows_no_secret() {
    let ssd = Ssd { a: SsdA([0x77; 8]), b: SsdB([0x77; 8]) };
    assert_eq!(format!("{ssd:?}"), "Ssd { a: SsdA(..), b: SsdB(..) }");
}
