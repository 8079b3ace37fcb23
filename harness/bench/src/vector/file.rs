//! A vector file.

use super::Test;
use super::expand::Includes;
use super::parser::Parser;
use ruim_card::Profile;
use ruim_text::{FileError, Located};
use std::path::{Path, PathBuf};

/// The text of a vector file. Its tests are parsed as they are wanted, so that a long run holds few.
#[derive(Clone, Debug)]
pub struct VectorFile {
    pub name: String,
    pub text: String,
    /// Where the files that it names are looked for.
    pub(super) folder: PathBuf,
    pub(super) includes: Includes,
}

impl VectorFile {
    pub fn new(name: impl Into<String>, text: &str) -> Self {
        let name = name.into();
        let folder = Path::new(&name).parent().unwrap_or(Path::new("")).into();
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        Self { name, text, folder, includes: Includes::default() }
    }

    pub fn read(path: &Path) -> Result<Self, FileError> {
        Ok(Self::new(path.display().to_string(), &ruim_text::read_text(path)?))
    }

    /// Its tests, on cards of `profile` unless they name another. The first error ends them.
    pub fn tests<'a>(
        &'a self,
        profile: &'a Profile,
    ) -> impl Iterator<Item = Result<Test, Located>> + 'a {
        self.tests_where(profile, |_| true)
    }

    /// Those whose name is wanted. The others are not parsed, so their errors go unseen.
    pub fn tests_where<'a>(
        &'a self,
        profile: &'a Profile,
        mut is_wanted: impl FnMut(&str) -> bool + 'a,
    ) -> impl Iterator<Item = Result<Test, Located>> + 'a {
        let mut parser = Some(Parser::new(self, profile));
        std::iter::from_fn(move || {
            let test = parser.as_mut()?.next_test(&mut is_wanted).transpose();
            if !matches!(test, Some(Ok(_))) {
                parser = None;
            }
            test
        })
    }

    /// The text of each file that the tests parsed so far have included.
    pub fn included(&self) -> Vec<String> {
        self.includes.texts()
    }
}
