//! Compares the store of a card that can be seen through its pins alone, by reading it back.

use super::reference::Reference;
use crate::apdu;
use crate::checks::Check;
use crate::halt::Halt;
use crate::target::Target;
use crate::vector::Test;
use ruim_card::ins::{GET_RESPONSE, READ_BINARY, READ_RECORD, SELECT, VERIFY};
use ruim_card::{Condition, Edition, File, FilePath, Profile};
use ruim_iso7816::{Atr, Rate};
use ruim_text::hex;

const CLASS_GSM: u8 = 0xA0;
const BYTES_A_READ: usize = 255;

/// A global challenge. Its signature shows SSD_A, which no command reads.
const RUN_CAVE: [u8; 22] = {
    let mut command = [0; 22];
    (command[0], command[1], command[4]) = (CLASS_GSM, 0x88, 17);
    command
};

/// Takes the card's power, and then reads all that a holder of its CHVs may. The first difference
/// is the error.
pub fn compare(
    test: &Test,
    target: &mut dyn Target,
    reference: &mut Reference,
    budget: u64,
) -> Result<(), Halt> {
    reference.reset();
    let atr = Atr::parse(&target.reset(false)?);
    let is_faster = |rate: &Rate| rate.clocks_per_etu() < Rate::DEFAULT.clocks_per_etu();
    if let Some(rate) = atr.rate().filter(|rate| is_faster(rate) && !atr.is_specific()) {
        target.pps(rate, None)?;
    }
    let profile = reference.card().profile().clone();
    let is_uicc = profile.edition() == Edition::Uicc;
    let class = if is_uicc { 0x00 } else { CLASS_GSM };
    let mut reader = Reader { target, reference, budget, class };

    reader.enter(&profile, FilePath::MF)?;
    for (name, number, condition) in [
        ("chv1", 0x01, Condition::Chv1),
        ("chv2", if is_uicc { 0x81 } else { 0x02 }, Condition::Chv2),
    ] {
        if profile
            .files()
            .any(|file| file.access.read == condition || file.access.update == condition)
            && let Some(value) = reader.reference.card().profile().code(name)
        {
            reader.ask(name, &[&[class, VERIFY, 0, number, 8], &value[..]].concat())?;
        }
    }
    let may_have_new_ssd = test.commands().any(|command| {
        reader.reference.card().command(command).is_some_and(|info| info.name == "CONFIRM SSD")
    });
    if may_have_new_ssd {
        reader.ask("the signature that its SSD gives", &RUN_CAVE)?;
    }
    let is_due = |file: &&File| !test.declared.reads_back_part || is_used(test, file);
    for directory in profile.files().filter(|file| file.is_directory()) {
        let inside = profile.files().filter(|file| file.path.parent() == Some(directory.path));
        let files: Vec<&File> = inside.filter(|file| !file.is_directory()).filter(is_due).collect();
        if !files.is_empty() && reader.enter(&profile, directory.path)? {
            files.into_iter().try_for_each(|file| reader.read(file))?;
        }
    }
    Ok(())
}

/// Whether the test has changed a file, which is as it now should be, or may have selected it.
fn is_used(test: &Test, file: &File) -> bool {
    let selects = |command: &[u8]| {
        command.get(1) == Some(&SELECT)
            && apdu::tpdu(command).1.ends_with(&file.path.id().to_be_bytes())
    };
    test.profile.file(file.path) != Some(file) || test.commands().any(selects)
}

struct Reader<'a> {
    target: &'a mut dyn Target,
    reference: &'a mut Reference,
    budget: u64,
    class: u8,
}

impl Reader<'_> {
    /// Selects a directory from the MF, or from its application. False if that cannot be done.
    fn enter(&mut self, profile: &Profile, path: FilePath) -> Result<bool, Halt> {
        let Some(directory) = profile.file(path) else { return Ok(false) };
        let is_reachable = match (path.parent(), &directory.aid) {
            (Some(parent), None) => self.enter(profile, parent)?,
            _ => true,
        };
        Ok(is_reachable && self.select(directory)?)
    }

    fn select(&mut self, file: &File) -> Result<bool, Halt> {
        let id = file.path.id().to_be_bytes();
        let (p1, name) = file.aid.as_deref().map_or((0x00, &id[..]), |aid| (0x04, aid));
        let p2 = if self.class == CLASS_GSM { 0x00 } else { 0x04 };
        let command = [&[self.class, SELECT, p1, p2, name.len() as u8], name].concat();
        self.ask(&format!("the description of {} {}", file.path, file.name), &command)
    }

    fn read(&mut self, file: &File) -> Result<(), Halt> {
        if !self.select(file)? {
            return Ok(());
        }
        let record_length = file.structure.record_length();
        for (index, part) in file.content.chunks(record_length.unwrap_or(BYTES_A_READ)).enumerate()
        {
            let offset = (index * BYTES_A_READ) as u16;
            let (ins, [p1, p2], place) = match record_length {
                Some(_) => (READ_RECORD, [index as u8 + 1, 0x04], format!("record {}", index + 1)),
                None => (READ_BINARY, offset.to_be_bytes(), format!("from offset {offset}")),
            };
            let what = format!("{} {}, {place}", file.path, file.name);
            self.ask(&what, &[self.class, ins, p1, p2, part.len() as u8])?;
        }
        Ok(())
    }

    /// Sends a command unless the reference would refuse it, and fetches its response data.
    /// Returns whether it was sent.
    fn ask(&mut self, what: &str, command: &[u8]) -> Result<bool, Halt> {
        let protocol = self.target.protocol();
        let foreseen = apdu::answer(&mut self.reference.card().clone(), command, protocol);
        if !matches!(foreseen[..], [.., 0x90 | 0x9F | 0x61 | 0x62, _]) {
            return Ok(false);
        }
        if let [0x9F | 0x61, length] = self.exchange(what, command)?[..] {
            self.exchange(what, &[command[0], GET_RESPONSE, 0, 0, length])?;
        }
        Ok(true)
    }

    fn exchange(&mut self, what: &str, command: &[u8]) -> Result<Vec<u8>, Halt> {
        self.target.begin_line(&[], None, self.budget);
        let response = self.target.transmit(command)?.response;
        match self.reference.follow(command, self.target.protocol(), &response) {
            Ok(()) => Ok(response.to_vec()),
            Err(mismatch) => Err(Check::CardStore.halt(format!(
                "read back after the test, the card differs from the reference card in {what}\n\
                 card       {response}\nreference  {}{}",
                hex::upper(&mismatch.reference),
                super::difference::lines(&response, &mismatch.reference, None)
            ))),
        }
    }
}
