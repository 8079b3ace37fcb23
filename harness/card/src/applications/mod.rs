//! The list of a card's applications, from which its files, commands and secrets come.

pub(crate) mod csim;
pub(crate) mod gsm;
mod layouts;
mod platform;
mod ruim;
pub(crate) mod usim;

use crate::commands::{Class, CommandInfo, Stop, status};
use crate::secrets::SecretSpec;
use crate::{BuiltIn, Edition, FilePath, FileSpec, Profile};
use ruim_codec::Layout;
use std::sync::LazyLock;

/// What an application, or a part of the platform under it, adds to a card.
struct Application {
    /// The first built-in profile that is personalised for it.
    since: BuiltIn,
    /// Its directory in the built-in profiles.
    root: FilePath,
    /// The start of its AID (TS 101 220), by which it is known at any path.
    aid: Option<&'static [u8]>,
    files: fn() -> Vec<FileSpec>,
    /// The layouts of its files by name, where they are not those of [`layouts`].
    layout: fn(&str) -> Option<&'static Layout>,
    commands: &'static [&'static [CommandInfo]],
    secrets: &'static [SecretSpec],
    /// Gives a built-in profile, whose files are all there, what their tables cannot say.
    personalise: fn(&mut Profile),
}

impl Application {
    /// What an application need not state.
    const PLAIN: Self = Self {
        since: BuiltIn::Rev0,
        root: FilePath::MF,
        aid: None,
        files: Vec::new,
        layout: |_| None,
        commands: &[],
        secrets: &[],
        personalise: |_| {},
    };
}

const APPLICATIONS: &[Application] = &[
    platform::BASE,
    ruim::APPLICATION,
    platform::TOOLKIT,
    platform::UICC,
    usim::APPLICATION,
    gsm::APPLICATION,
    csim::APPLICATION,
];

/// A table's files, from the profile `first` on.
fn since(first: BuiltIn, table: &[FileSpec]) -> Vec<FileSpec> {
    table.iter().map(|spec| spec.since(first.max(spec.first))).collect()
}

static FILES: LazyLock<Vec<FileSpec>> = LazyLock::new(|| {
    let files = |application: &Application| since(application.since, &(application.files)());
    APPLICATIONS.iter().flat_map(files).collect()
});

/// The files of an edition's built-in profile.
pub fn catalogue(edition: Edition) -> impl Iterator<Item = &'static FileSpec> {
    BuiltIn::from(edition).files()
}

impl BuiltIn {
    pub fn files(self) -> impl Iterator<Item = &'static FileSpec> {
        FILES.iter().filter(move |spec| spec.is_in(self))
    }
}

/// Every file of the standards. Where one has several forms, that of `edition` comes first.
pub(crate) fn known_files(edition: Edition) -> impl Iterator<Item = &'static FileSpec> {
    let own = FILES.iter().filter(move |spec| spec.applies_to(edition.into()));
    own.chain(FILES.iter().filter(move |spec| spec.first > edition.into()))
}

pub(crate) fn secrets() -> impl Iterator<Item = &'static SecretSpec> {
    APPLICATIONS.iter().flat_map(|application| application.secrets)
}

pub(crate) fn personalise(profile: &mut Profile, name: BuiltIn) {
    for application in APPLICATIONS.iter().filter(|application| application.since <= name) {
        (application.personalise)(profile);
    }
}

/// The built-in path of the application with this AID.
pub(crate) fn root_of(aid: &[u8]) -> Option<FilePath> {
    let answers = |known: &&Application| known.aid.is_some_and(|start| aid.starts_with(start));
    APPLICATIONS.iter().find(answers).map(|application| application.root)
}

impl Profile {
    /// Where the built-in profiles would have a file. An application may be anywhere on another card,
    /// and one that is not known, or a plain directory in the place of one, has no such path.
    pub(crate) fn standard_path(&self, path: FilePath) -> Option<FilePath> {
        let adf = path.ancestors().find_map(|above| Some((above, self.file(above)?.aid.as_ref()?)));
        match adf {
            Some((adf, aid)) => path.moved(adf, root_of(aid)?),
            None => {
                let is_taken = |it: &&Application| it.aid.is_some() && self.file(it.root).is_some();
                let mut taken = APPLICATIONS.iter().filter(is_taken);
                (!taken.any(|it| path.ancestors().any(|above| above == it.root))).then_some(path)
            }
        }
    }

    /// What the standards say of the file at `path`, whether or not the card has it.
    pub fn spec(&self, path: FilePath) -> Option<&'static FileSpec> {
        let standard = self.standard_path(path)?;
        known_files(self.edition).find(|spec| spec.path == standard)
    }

    /// The files that the standards name in one of the card's directories, and their paths on it.
    pub fn standard_children(&self, directory: FilePath) -> Vec<(FilePath, &'static FileSpec)> {
        let standard = self.standard_path(directory);
        let specs = known_files(self.edition)
            .filter(|spec| standard.is_some() && spec.path.parent() == standard);
        let mut children: Vec<_> =
            specs.filter_map(|spec| Some((directory.child(spec.path.id())?, spec))).collect();
        children.sort_by_key(|(path, _)| *path);
        children.dedup_by_key(|(path, _)| *path);
        children
    }

    /// Whether a file lies in an instance of the application whose built-in path is `root`.
    pub(crate) fn is_in_application(&self, path: FilePath, root: FilePath) -> bool {
        self.standard_path(path).is_some_and(|path| path.ancestors().any(|above| above == root))
    }

    /// The card's directories that are the application whose built-in path is `root`.
    pub(crate) fn instances(&self, root: FilePath) -> impl Iterator<Item = FilePath> {
        let directories = self.files().filter(|file| file.is_directory()).map(|file| file.path);
        directories.filter(move |&path| self.standard_path(path) == Some(root))
    }
}

/// The commands that do not depend on which application is selected. [`commands`] has them all.
pub static COMMANDS: LazyLock<Vec<CommandInfo>> =
    LazyLock::new(|| rows().filter(|info| info.application.is_none()).copied().collect());

fn rows() -> impl Iterator<Item = &'static CommandInfo> {
    APPLICATIONS.iter().flat_map(|application| application.commands).copied().flatten()
}

/// Every command of every application.
pub fn commands() -> impl Iterator<Item = &'static CommandInfo> {
    COMMANDS.iter().chain(rows().filter(|info| info.application.is_some()))
}

/// The commands that a class and instruction can mean.
fn meanings(cla: u8, ins: u8) -> impl Iterator<Item = &'static CommandInfo> + Clone {
    static BY_INS: LazyLock<[Vec<&CommandInfo>; 256]> = LazyLock::new(|| {
        std::array::from_fn(|ins| commands().filter(|info| usize::from(info.ins) == ins).collect())
    });
    BY_INS[usize::from(ins)].iter().copied().filter(move |info| info.class.admits(cla))
}

/// The command with this class and instruction, in any edition. Where applications give them
/// several meanings, it is the one that can do the most harm.
pub fn command_info(cla: u8, ins: u8) -> Option<&'static CommandInfo> {
    meanings(cla, ins).min_by_key(|info| std::cmp::Reverse(info.effect as u8))
}

/// The command that a header means: that of the selected application, else one that is the same
/// everywhere, else that of another application of the card, which will refuse it.
pub(crate) fn find(
    edition: Edition,
    [cla, ins, _, p2]: [u8; 4],
    is_selected: impl Fn(FilePath) -> bool,
    is_present: impl Fn(FilePath) -> bool,
) -> Result<&'static CommandInfo, Stop> {
    let known = meanings(cla, ins).filter(|info| info.edition <= edition);
    let of = |suits: &dyn Fn(FilePath) -> bool| {
        let own = known.clone().filter(|info| info.application.is_some_and(suits));
        own.min_by_key(|info| info.p2 != Some(p2))
    };
    let common = || known.clone().find(|info| info.application.is_none());
    of(&is_selected).or_else(common).or_else(|| of(&is_present)).ok_or_else(|| {
        // Below a UICC, class 80 must look unknown, so that a terminal falls back to A0.
        let uicc_class = Class::Interindustry.admits(cla) || Class::Proprietary.admits(cla);
        if Class::Gsm.admits(cla) || edition == Edition::Uicc && uicc_class {
            status::UNKNOWN_INSTRUCTION
        } else {
            status::WRONG_CLASS
        }
    })
}
