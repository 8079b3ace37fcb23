//! Reads what any card says of a file: the answer to SELECT in class A0 (GSM 11.11 9.2.1), or an
//! FCP (TS 102 221 11.1.1.3).

use crate::ins;
use crate::store::{Access, Condition, Structure};
use ruim_codec::tlv::{self, Tlv};

/// A file as a card describes it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileDescription {
    /// An application may have none.
    pub id: Option<u16>,
    pub aid: Option<Vec<u8>>,
    pub structure: Structure,
    /// Bytes, all records together.
    pub size: usize,
    pub sfi: Option<u8>,
    pub invalidated: bool,
    /// Whether PIN 1 is enabled, if a directory's FCP says.
    pub pin_enabled: Option<bool>,
    /// The identifier of the EF_ARR that holds the file's access rule, and the record.
    pub(crate) rule_record: Option<(u16, u8)>,
    /// Class A0 says nothing of short identifiers.
    pub(crate) states_sfi: bool,
    conditions: Conditions,
}

/// READ, UPDATE, INVALIDATE, REHABILITATE and INCREASE. `None` is a condition that is not stated,
/// or that a profile cannot express.
type Conditions = [Option<Condition>; 5];

/// The access mode bits of the first four: TS 102 221 9.2.2.
const MODES: [u8; 4] = [0x01, 0x02, 0x08, 0x10];

impl FileDescription {
    /// `None` if the bytes are malformed, or describe a file that a profile cannot hold.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        if bytes.first() == Some(&0x62) { Self::of_fcp(bytes) } else { Self::of_class_a0(bytes) }
    }

    /// The conditions that are stated, and those of `assumed` for the rest.
    pub fn access(&self, assumed: Access) -> Access {
        let [read, update, invalidate, rehabilitate, increase] = self.conditions;
        Access {
            read: read.unwrap_or(assumed.read),
            update: update.unwrap_or(assumed.update),
            invalidate: invalidate.unwrap_or(assumed.invalidate),
            rehabilitate: rehabilitate.unwrap_or(assumed.rehabilitate),
            increase: increase.unwrap_or(assumed.increase),
        }
    }

    /// Takes the conditions from the content of its `rule_record`.
    pub(crate) fn take_rule(&mut self, record: &[u8]) {
        self.conditions = expanded(record);
    }

    fn of_class_a0(bytes: &[u8]) -> Option<Self> {
        let record_length = bytes.get(14).copied().filter(|&length| length > 0);
        let bytes: &[u8; 14] = bytes.first_chunk()?;
        let id = Some(u16::from_be_bytes([bytes[4], bytes[5]]));
        let directory = Self::new(id, Structure::Directory);
        let structure = match (bytes[6], bytes[13]) {
            (0x01 | 0x02, _) => return Some(directory),
            (0x04, 0x00) => Structure::Transparent,
            (0x04, 0x01) => Structure::LinearFixed(record_length?),
            (0x04, 0x03) => Structure::Cyclic(record_length?),
            _ => return None,
        };
        let increases = matches!(structure, Structure::Cyclic(_)) && bytes[7] & 0x40 != 0;
        let increase = if increases { bytes[9] >> 4 } else { 0xF };
        let levels = [bytes[8] >> 4, bytes[8] & 0x0F, bytes[10] & 0x0F, bytes[10] >> 4, increase];
        Some(Self {
            size: u16::from_be_bytes([bytes[2], bytes[3]]).into(),
            invalidated: bytes[11] & 0x01 == 0,
            conditions: levels.map(|level| Some(of_level(level))),
            ..Self::new(id, structure)
        })
    }

    fn of_fcp(bytes: &[u8]) -> Option<Self> {
        let objects = tlv::ber(bytes).next()?.ok()?.ber().all().ok()?;
        let find = |tag| objects.iter().find(|object| object.tag == tag).map(|object| object.value);
        let (&kind, rest) = find(0x82)?.split_first()?;
        let (structure, records) = match (kind & 0xBF, rest) {
            (0x38, _) => (Structure::Directory, 0),
            (0x01 | 0x09, _) => (Structure::Transparent, 0),
            (0x02 | 0x0A, &[_, 0, length @ 1..=255, count]) => {
                (Structure::LinearFixed(length), count)
            }
            (0x06 | 0x0E, &[_, 0, length @ 1..=255, count]) => (Structure::Cyclic(length), count),
            _ => return None,
        };
        let id = find(0x83).and_then(|id| id.try_into().ok()).map(u16::from_be_bytes);
        let mut file = Self { aid: find(0x84).map(Vec::from), ..Self::new(id, structure) };
        if structure == Structure::Directory {
            file.pin_enabled = find(0xC6).and_then(pin_enabled);
            return Some(file);
        }
        file.size = match structure.record_length() {
            Some(length) => length * usize::from(records),
            None => find(0x80)?
                .iter()
                .try_fold(0_u16, |size, &byte| size.checked_mul(256)?.checked_add(byte.into()))?
                .into(),
        };
        file.sfi = match find(0x88) {
            Some(sfi) => sfi.first().map(|sfi| sfi >> 3),
            // Without the object, it is the low five bits of the identifier.
            None => id.map(|id| id as u8 & 0x1F),
        }
        .filter(|sfi| (1..=30).contains(sfi));
        file.states_sfi = true;
        file.invalidated = matches!(find(0x8A), Some([0x04 | 0x06]));
        file.rule_record = match find(0x8B) {
            // The long form gives a record for each security environment.
            Some(&[high, low, record] | &[high, low, .., 0x01, record]) => {
                Some((u16::from_be_bytes([high, low]), record))
            }
            _ => None,
        };
        file.conditions = find(0xAB).map(expanded).or(find(0x8C).map(compact)).unwrap_or_default();
        Some(file)
    }

    pub(crate) fn new(id: Option<u16>, structure: Structure) -> Self {
        Self {
            id,
            aid: None,
            structure,
            size: 0,
            sfi: None,
            invalidated: false,
            rule_record: None,
            states_sfi: false,
            pin_enabled: None,
            conditions: Conditions::default(),
        }
    }
}

/// A PIN status template has a bit for each key reference that follows.
fn pin_enabled(template: &[u8]) -> Option<bool> {
    let objects = tlv::ber(template).all().ok()?;
    let bits = objects.iter().find(|object| object.tag == 0x90)?.value;
    let index =
        objects.iter().filter(|object| object.tag == 0x83).position(|key| key.value == [0x01])?;
    Some(bits.get(index / 8)? << (index % 8) & 0x80 != 0)
}

/// GSM 11.11 9.3. The issuer's several levels are one in a profile.
fn of_level(nibble: u8) -> Condition {
    match nibble {
        0x0 => Condition::Always,
        0x1 => Condition::Chv1,
        0x2 => Condition::Chv2,
        0xF => Condition::Never,
        _ => Condition::Adm,
    }
}

/// An access mode byte, then a condition byte for each of its bits, from the highest.
fn compact(rule: &[u8]) -> Conditions {
    let mut conditions = Conditions::default();
    let Some((&modes, bytes)) = rule.split_first() else { return conditions };
    for (condition, mode) in conditions.iter_mut().zip(MODES) {
        let higher = (modes & 0x7F & !(2 * mode - 1)).count_ones() as usize;
        *condition = match (modes & mode, bytes.get(higher)) {
            (0, _) | (_, Some(0xFF)) => Some(Condition::Never),
            (_, Some(0x00)) => Some(Condition::Always),
            // Which key any other byte names is the issuer's choice.
            _ => None,
        };
    }
    conditions
}

/// Access modes, each followed by its conditions. What no rule names is forbidden, but for INCREASE,
/// which cards grant in more than one way.
fn expanded(rule: &[u8]) -> Conditions {
    let Ok(objects) = tlv::ber(rule).padded().all() else { return Conditions::default() };
    let mut stated: [Vec<Option<Condition>>; 5] = Default::default();
    let mut applies = [false; 5];
    for object in objects {
        match (object.tag, object.value) {
            (0x80, &[modes]) => {
                applies =
                    std::array::from_fn(|n| MODES.get(n).is_some_and(|mode| modes & mode != 0));
            }
            (0x84, [ins::INCREASE]) => applies = [false, false, false, false, true],
            (0x80..=0x8F, _) => applies = [false; 5],
            _ => (stated.iter_mut().zip(applies).filter(|(_, applies)| *applies))
                .for_each(|(alternatives, _)| alternatives.push(requirement(object))),
        }
    }
    std::array::from_fn(|n| match &stated[n][..] {
        [] => (n < MODES.len()).then_some(Condition::Never),
        [first, others @ ..] => first.filter(|_| others.iter().all(|other| other == first)),
    })
}

fn requirement(object: Tlv) -> Option<Condition> {
    let key = || object.ber().flatten().find(|inner| inner.tag == 0x83).map(|inner| inner.value);
    match object.tag {
        0x90 => Some(Condition::Always),
        0x97 => Some(Condition::Never),
        0xA4 => match key()? {
            [0x01] => Some(Condition::Chv1),
            [0x81] => Some(Condition::Chv2),
            [0x0A..=0x0E | 0x8A..=0x8E] => Some(Condition::Adm),
            _ => None,
        },
        _ => None,
    }
}
