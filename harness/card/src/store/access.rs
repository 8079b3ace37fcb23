//! Who may do what to a file: GSM 11.11 7.3.

use std::fmt;

/// What must have been verified. No level implies another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    Always,
    Chv1,
    Chv2,
    Adm,
    Never,
}

impl Condition {
    pub(crate) const ALL: [Self; 5] =
        [Self::Always, Self::Chv1, Self::Chv2, Self::Adm, Self::Never];

    pub const fn name(self) -> &'static str {
        ["ALW", "CHV1", "CHV2", "ADM", "NEV"][self as usize]
    }

    /// The coding of GSM 11.11 9.3. ADM is level A, the P2 with which it is verified.
    pub(crate) fn nibble(self) -> u8 {
        [0x0, 0x1, 0x2, 0xA, 0xF][self as usize]
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The condition of each operation on an EF. Prints as READ/UPDATE/INVALIDATE/REHABILITATE.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Access {
    /// SEEK too.
    pub read: Condition,
    pub update: Condition,
    /// `Never` where INCREASE does not apply.
    pub increase: Condition,
    pub invalidate: Condition,
    pub rehabilitate: Condition,
}

impl Access {
    /// The subscriber reads and writes.
    pub(crate) const USER: Self = Self::new(Condition::Chv1, Condition::Chv1);
    /// The subscriber reads and the issuer writes.
    pub(crate) const ISSUER: Self = Self::new(Condition::Chv1, Condition::Adm);
    /// Anyone reads and the issuer writes.
    pub(crate) const PUBLIC: Self = Self::new(Condition::Always, Condition::Adm);

    /// With invalidation left to the issuer, as it is for most files.
    pub(crate) const fn new(read: Condition, update: Condition) -> Self {
        let (invalidate, rehabilitate) = (Condition::Adm, Condition::Adm);
        Self { read, update, increase: Condition::Never, invalidate, rehabilitate }
    }

    pub(crate) const fn invalidation(self, invalidate: Condition, rehabilitate: Condition) -> Self {
        Self { invalidate, rehabilitate, ..self }
    }
}

impl fmt::Display for Access {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { read, update, invalidate, rehabilitate, .. } = self;
        f.pad(&format!("{read}/{update}/{invalidate}/{rehabilitate}"))
    }
}
