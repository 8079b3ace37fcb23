//! The card: its memory, its volatile state, and the way from a command to its handler.

use crate::codes::Rights;
use crate::commands::{self, Apdu, CommandInfo, Direction, Peripherals, Reply, Stop, status};
use crate::operations::Cursor;
use crate::store::{Condition, File, FilePath};
use crate::{Edition, Profile, Randomness, applications, ins, toolkit, uicc};
use ruim_cave::{CaveEngine, EngineFault};
use std::{fmt, mem};

/// A powered card. Making or cloning one copies no file.
#[derive(Clone)]
pub struct Card {
    /// What survives a reset.
    pub(crate) memory: Profile,
    pub(crate) session: Session,
    pub(crate) insertion: Option<commands::identity::Insertion>,
    pub(crate) cave: commands::cave::State,
    pub(crate) otasp: commands::otasp::State,
    pub(crate) ip: commands::ip::State,
    pub(crate) toolkit: toolkit::State,
    pub(crate) uicc: uicc::State,
}

/// The state of the file and code commands, which a reset clears.
#[derive(Clone, Default)]
pub(crate) struct Session {
    pub cursor: Cursor,
    pub rights: Rights,
    pub pending: Pending,
    /// Whether this is the session of a remote script.
    pub remote: bool,
}

/// What GET RESPONSE would return.
#[derive(Clone, Default)]
pub(crate) enum Pending {
    /// No command has come yet, and the reset counts as a selection of the MF.
    #[default]
    MasterFile,
    Nothing,
    Data(Vec<u8>),
}

impl Pending {
    pub fn take_data(&mut self) -> Option<Vec<u8>> {
        match mem::replace(self, Self::Nothing) {
            Self::Data(data) => Some(data),
            _ => None,
        }
    }
}

impl Card {
    /// A card just after its first reset.
    pub fn new(profile: &Profile) -> Self {
        Self {
            memory: profile.clone(),
            session: Session::default(),
            insertion: commands::identity::Insertion::of(profile),
            cave: Default::default(),
            otasp: Default::default(),
            ip: Default::default(),
            toolkit: toolkit::State::default(),
            uicc: uicc::State::default(),
        }
    }

    pub fn atr(&self) -> &[u8] {
        self.memory.atr()
    }

    /// Any reset or loss of power: all that is not stored goes.
    pub fn reset(&mut self) {
        *self = Self::new(&self.memory);
    }

    /// What the card has stored by now.
    pub fn profile(&self) -> &Profile {
        &self.memory
    }

    /// The current EF of class A0, or of the logical channel that `cla` names.
    pub fn current_file(&self, cla: u8) -> Option<&File> {
        let cursor = match cla {
            0xA0 => self.session.cursor,
            _ => self.uicc.channels.cursor(cla)?,
        };
        self.memory.file(cursor.ef?)
    }

    /// Queues a proactive command, a whole D0 object, for the terminal to fetch.
    pub fn queue_proactive(&mut self, command: &[u8]) {
        toolkit::queue_proactive(self, command);
    }

    /// Whether under T=0 the card asks for P3 bytes before it answers this header.
    pub fn takes_data(&self, &[cla, ins, p1, p2, p3]: &[u8; 5]) -> bool {
        p3 != 0
            && self
                .find([cla, ins, p1, p2])
                .is_ok_and(|info| info.direction_under(p1) == Direction::ToCard)
    }

    /// Answers a header and its data with any data and the status, as under T=0.
    ///
    /// Any bytes at all may be sent. A missing P3 counts as zero, and an Le after the data is
    /// ignored. After an `EngineFault` the card is in mid-command, and should be dropped.
    pub fn execute(
        &mut self,
        command: &[u8],
        cave: &mut dyn CaveEngine,
        random: &mut dyn Randomness,
    ) -> Result<Vec<u8>, EngineFault> {
        let Reply { mut data, status } =
            self.dispatch(command, &mut Peripherals { cave, random })?;
        data.extend(toolkit::final_status(self, status).to_be_bytes());
        Ok(data)
    }

    /// [`execute`](Self::execute), without the toolkit's say in the status.
    pub(crate) fn dispatch(
        &mut self,
        command: &[u8],
        peripherals: &mut Peripherals,
    ) -> Result<Reply, EngineFault> {
        if command.get(1) != Some(&ins::GET_RESPONSE) {
            self.session.pending = Pending::Nothing;
        }
        let outcome = self.parse(command).and_then(|(info, apdu)| {
            if info.edition == Edition::Uicc {
                uicc::on_channel(self, &apdu, |card| (info.handler)(card, &apdu, peripherals))
            } else {
                (info.handler)(self, &apdu, peripherals)
            }
        });
        match outcome {
            Ok(reply) => Ok(reply),
            Err(Stop::Status(status)) => Ok(Reply { data: Vec::new(), status }),
            Err(Stop::Fault(fault)) => Err(fault),
        }
    }

    fn parse<'a>(&self, command: &'a [u8]) -> Result<(&'static CommandInfo, Apdu<'a>), Stop> {
        let (&[cla, ins, p1, p2], rest) =
            command.split_first_chunk().ok_or(status::WRONG_LENGTH)?;
        let info = self.find([cla, ins, p1, p2])?;
        let (&p3, body) = rest.split_first().unwrap_or((&0, &[]));
        let data = match (info.direction_under(p1), body.len().checked_sub(p3.into())) {
            (Direction::ToCard, Some(0 | 1)) => &body[..p3.into()],
            (Direction::ToCard, _) => return Err(status::WRONG_LENGTH),
            // On the line the card would never have asked for more than the header.
            _ => &[],
        };
        Ok((info, Apdu { cla, ins, p1, p2, p3, data }))
    }

    /// The command that a header means to this card now, by the application that is selected.
    pub fn command(&self, header: &[u8]) -> Option<&'static CommandInfo> {
        self.find(*header.first_chunk()?).ok()
    }

    fn find(&self, header: [u8; 4]) -> Result<&'static CommandInfo, Stop> {
        let is_selected = |root| match header[0] {
            0xA0 => self.session.cursor.directory.ancestors().any(|path| path == root),
            cla => (self.uicc.channels.application_on(cla))
                .is_some_and(|adf| self.memory.is_in_application(adf, root)),
        };
        let is_present = |application| self.memory.instances(application).next().is_some();
        applications::find(self.memory.edition(), header, is_selected, is_present)
    }

    /// Every CDMA command needs CHV1, as the files that it works on do.
    pub(crate) fn require_chv1(&self) -> Result<(), Stop> {
        if self.satisfies(Condition::Chv1) { Ok(()) } else { Err(status::DENIED) }
    }

    /// Keeps `data` for GET RESPONSE, and announces its length after `sw1`.
    pub(crate) fn offer(&mut self, sw1: u8, data: Vec<u8>) -> Reply {
        let status = u16::from_be_bytes([sw1, data.len() as u8]);
        self.session.pending = Pending::Data(data);
        Reply { data: Vec::new(), status }
    }

    /// Runs `script` in a session of its own that starts in `directory` with every code verified.
    pub(crate) fn as_administrator<T>(
        &mut self,
        directory: FilePath,
        script: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let cursor = Cursor { directory, ..Cursor::default() };
        let session =
            Session { cursor, rights: Rights::ALL, pending: Pending::Nothing, remote: true };
        let terminals = mem::replace(&mut self.session, session);
        let result = script(self);
        self.session = terminals;
        self.session.rights.withdraw_blocked(&self.memory.codes);
        result
    }
}

impl fmt::Debug for Card {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Card").field("memory", &self.memory))
            .field("cursor", &self.session.cursor)
            .finish_non_exhaustive()
    }
}
