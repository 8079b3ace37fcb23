//! Reads a UICC's applications, and what only an FCP tells of its other files. No directory lists its
//! files, so only those that are known by name are found.

use super::{Codes, Copier, ReadError};
use crate::guard::pin_tries;
use ruim_card::{FileDescription, FilePath, Structure, ins};
use ruim_codec::files::DIR;
use std::collections::BTreeSet;

const CLASS: u8 = 0x00;
// P1 of SELECT, and the P2 that asks for the FCP.
const BY_ID: u8 = 0x00;
const BY_NAME: u8 = 0x04;
const FROM_MF: u8 = 0x08;
const FCP: u8 = 0x04;
const CURRENT_ADF: u16 = 0x7FFF;
const EF_DIR: u16 = 0x2F00;

/// Each code's name in a profile, and the command and key reference that ask for its counter.
const COUNTERS: [(&str, u8, u8); 4] = [
    ("chv1", ins::VERIFY, 0x01),
    ("unblock1", ins::UNBLOCK, 0x01),
    ("chv2", ins::VERIFY, 0x81),
    ("unblock2", ins::UNBLOCK, 0x81),
];

impl Copier<'_> {
    /// Says whether the card is a UICC. `has_codes` says that class A0 has copied the codes' state.
    pub(super) fn read_as_uicc(
        &mut self,
        codes: &Codes,
        has_codes: bool,
    ) -> Result<bool, ReadError> {
        let Some(master) = self.parameters(BY_ID, &FilePath::MF.id().to_be_bytes())? else {
            return Ok(false);
        };
        self.set("edition", "uicc");
        // PIN 2 belongs to an application, and guards no reading.
        let is_enabled = master.pin_enabled.unwrap_or(true);
        self.present(CLASS, [is_enabled.then_some(0x01), None], codes)?;
        if !has_codes {
            self.set("chv1_enabled", is_enabled);
            for (code, ins, key) in COUNTERS {
                if let Some(tries) =
                    pin_tries(self.card, CLASS, ins, key).map_err(ReadError::Link)?
                {
                    self.set(&format!("tries.{code}"), tries);
                }
            }
        }
        self.tree(FilePath::MF, &[])?;
        for aid in self.application_names() {
            let Some(adf) = self.parameters(BY_NAME, &aid)? else { continue };
            match self.copy.add_application(&adf.aid.unwrap_or(aid)) {
                Some(path) => self.tree(path, &[CURRENT_ADF])?,
                None => self
                    .gaps
                    .push("an application was not copied: a profile has no room for it".into()),
            }
        }
        let applications = self.copy.profile().files().filter(|file| file.aid.is_some());
        Vec::from_iter(applications.map(|file| file.path))
            .into_iter()
            .for_each(|path| self.copy.remove(path));
        Ok(true)
    }

    fn parameters(&mut self, by: u8, name: &[u8]) -> Result<Option<FileDescription>, ReadError> {
        Ok(self.select([CLASS, by, FCP], name)?.as_deref().and_then(FileDescription::parse))
    }

    /// The AIDs in the card's EF_DIR, then those of the base.
    fn application_names(&self) -> Vec<Vec<u8>> {
        let records =
            FilePath::MF.child(EF_DIR).into_iter().flat_map(|path| self.copy.records(path));
        let listed = records
            .filter_map(|record| Some(DIR.decode(record).ok()?.units("application.aid")?.to_vec()));
        let names = listed.chain(self.copy.profile().files().filter_map(|file| file.aid.clone()));
        let mut seen = BTreeSet::new();
        names.filter(|aid| seen.insert(aid.clone())).collect()
    }

    /// Copies the files below a directory that the identifiers `route` lead to from the MF.
    fn tree(&mut self, directory: FilePath, route: &[u16]) -> Result<(), ReadError> {
        let mut children = self.known_children(directory);
        children.extend(self.copy.paths().filter(|path| path.parent() == Some(directory)));
        for path in children {
            let route = [route, &[path.id()]].concat();
            let name: Vec<u8> = route.iter().flat_map(|id| id.to_be_bytes()).collect();
            match self.parameters(FROM_MF, &name)? {
                Some(file) if file.structure == Structure::Directory => {
                    self.copy.add(path, file, None);
                    self.tree(path, &route)?;
                }
                Some(file) => self.elementary_file(CLASS, path, file)?,
                None => self.copy.remove(path),
            }
        }
        Ok(())
    }
}
