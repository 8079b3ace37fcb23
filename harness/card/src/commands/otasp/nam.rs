//! The NAM blocks, each a view of several files: C.S0023-0 4.3.2.7 and 4.3.2.8.

use super::{Rejection, Verdict, answer, block, coded, locks};
use crate::commands::{Apdu, Outcome, Peripherals};
use crate::store::{File, FilePath};
use crate::{Card, Profile, paths};
use ruim_codec::{Content, EditError, Layout, files, otasp};

const CDMA_AND_ANALOG: u8 = 0;
const DIRECTORY_NUMBER: u8 = 1;
const CDMA: u8 = 2;

/// The most SID and NID pairs that a response has room for.
const MAX_PAIRS: usize = 60;
const PAIR_FIELDS: [&str; 2] = ["sid", "nid"];

/// Fields of a block, and the file that keeps them under the same names. Those that no file keeps
/// describe the handset, and are reported as zero.
struct Home(FilePath, &'static Layout, &'static [&'static str]);

const IMSI_FIELDS: &[&str] = &["class", "addr_num", "mcc", "imsi_11_12", "s2", "s1"];
static TRUE_IMSI_HOMES: [Home; 1] = [Home(paths::IMSI_T, &files::IMSI, IMSI_FIELDS)];
/// The first three are those of the CDMA block.
static NAM_HOMES: [Home; 6] = [
    Home(paths::IMSI_M, &files::IMSI, IMSI_FIELDS),
    Home(paths::ACCOLC, &files::ACCOLC, &["accolc"]),
    Home(paths::TERM, &files::TERM, &["mob_term_home", "mob_term_for_sid", "mob_term_for_nid"]),
    Home(paths::ACP, &files::ACP, &["firstchp"]),
    Home(paths::AH, &files::AH, &["home_sid"]),
    Home(paths::AOP, &files::AOP, &["ex"]),
];

fn homes(id: u8) -> &'static [Home] {
    match id {
        CDMA_AND_ANALOG => &NAM_HOMES,
        DIRECTORY_NUMBER => &[],
        CDMA => &NAM_HOMES[..3],
        _ => &TRUE_IMSI_HOMES,
    }
}

fn has_pairs(id: u8) -> bool {
    matches!(id, CDMA_AND_ANALOG | CDMA)
}

fn pair_field(index: usize, field: &str) -> String {
    format!("pair[{index}].{field}")
}

fn pair_records(memory: &Profile) -> impl Iterator<Item = &[u8]> {
    memory.file(paths::CDMAHOME).into_iter().flat_map(File::records).take(MAX_PAIRS)
}

/// A downloaded block.
#[derive(Clone)]
pub struct Block {
    id: u8,
    fields: Content,
}

impl Block {
    /// Fails if the card lacks a file for the block, or has it in another form.
    pub fn store(&self, memory: &mut Profile) -> Result<(), EditError> {
        let number = |name: &str| self.fields.number(name).unwrap_or(0);
        let missing = |path| EditError(format!("{path} is absent or too short"));
        for &Home(path, layout, names) in homes(self.id) {
            let mut content = memory.fields(path, layout).ok_or_else(|| missing(path))?;
            names.iter().try_for_each(|name| content.set_number(name, number(name)))?;
            if names == IMSI_FIELDS {
                content.set_number("programmed", 1)?;
            }
            memory.store.write(path, 0, content.bytes());
        }
        if self.id == DIRECTORY_NUMBER {
            memory.set_directory_number(&self.fields.text("digits").unwrap_or_default())?;
        }
        if has_pairs(self.id) {
            let length = pair_records(memory).next().ok_or_else(|| missing(paths::CDMAHOME))?.len();
            memory.store.edit(paths::CDMAHOME, |file| file.content.fill(0));
            for index in 0..self.fields.count("pair") {
                let mut record = files::CDMAHOME.blank(length);
                for field in PAIR_FIELDS {
                    record.set_number(field, number(&pair_field(index, field)))?;
                }
                memory.store.write(paths::CDMAHOME, index * length, record.bytes());
            }
        }
        Ok(())
    }
}

/// CONFIGURATION REQUEST, 4.5.5. It reports what is stored, not what waits.
pub fn report(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    let &[id] = apdu.without_parameters()?.fixed()?;
    card.require_chv1()?;
    let (code, data) = coded(locks::unlocked(card).and_then(|()| {
        let layout = otasp::nam_configuration(id).ok_or(Rejection::BlockNotSupported)?;
        gather(&card.memory, id, layout).map_err(|_| Rejection::UnknownReason)
    }));
    answer(card, &[id, data.len() as u8, code], &data)
}

fn gather(memory: &Profile, id: u8, layout: &'static Layout) -> Result<Vec<u8>, EditError> {
    let mut block = layout.blank(0);
    for &Home(path, layout, names) in homes(id) {
        let content = memory.fields(path, layout);
        for name in names {
            block.set_number(
                name,
                content.as_ref().and_then(|file| file.number(name)).unwrap_or(0),
            )?;
        }
    }
    if id == DIRECTORY_NUMBER {
        block.set("digits", &memory.directory_number())?;
    }
    if has_pairs(id) {
        block.set_number("max_sid_nid", pair_records(memory).count() as u64)?;
        let in_use =
            |record: &&[u8]| [0x00, 0xFF].iter().all(|fill| record.iter().any(|byte| byte != fill));
        let pairs =
            pair_records(memory).filter(in_use).flat_map(|record| files::CDMAHOME.decode(record));
        for (index, pair) in pairs.enumerate() {
            for field in PAIR_FIELDS {
                block.set_number(&pair_field(index, field), pair.number(field).unwrap_or(0))?;
            }
        }
    }
    Ok(block.bytes().into())
}

/// DOWNLOAD REQUEST, 4.5.6.
pub fn download(card: &mut Card, apdu: &Apdu, _: &mut Peripherals) -> Outcome {
    let (id, data) = block(card, apdu)?;
    let verdict = locks::writable(card).and(data).and_then(|data| take_block(card, id, data));
    answer(card, &[id, coded(verdict).0], &[])
}

fn take_block(card: &mut Card, id: u8, data: &[u8]) -> Verdict {
    let layout = otasp::nam_download(id).ok_or(Rejection::BlockNotSupported)?;
    let fields = layout.decode(data).map_err(|_| Rejection::DataSizeMismatch)?;
    let is_key = |&code| ruim_cave::digits::decode_key(code).is_some();
    if !fields.units("digits").unwrap_or_default().iter().all(is_key) {
        return Err(Rejection::InvalidParameter);
    }
    if fields.count("pair") > pair_records(&card.memory).count() {
        return Err(Rejection::SidNidLengthMismatch);
    }
    // A trial on a copy, so that the network hears now of a block that COMMIT could not store.
    let block = Block { id, fields };
    block.store(&mut card.memory.clone()).map_err(|_| Rejection::UnknownReason)?;
    card.otasp.waiting.blocks.retain(|waiting| waiting.id != id);
    card.otasp.waiting.blocks.push(block);
    Ok(())
}
