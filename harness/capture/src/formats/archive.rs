//! The zip archives in which sigrok, Saleae and DSView keep a session.

use super::Input;
use crate::error::InputError;
use flate2::CrcReader;
use flate2::read::DeflateDecoder;
use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use zip::{CompressionMethod, ZipArchive};

const MAX_METADATA: u64 = 1 << 20;
/// Deflate cannot pack more tightly than 1032 to 1, so beyond this members share their bytes.
const MAX_EXPANSION: u64 = 1100;

pub struct Archive {
    pub zip: ZipArchive<BufReader<File>>,
    path: PathBuf,
}

impl Archive {
    /// The input, if it is an archive that has this member.
    pub fn with_member(input: &Input, name: &str) -> Result<Option<Self>, InputError> {
        let [b'P', b'K', 3 | 5, ..] = input.head else { return Ok(None) };
        let file = input.file()?;
        let most = u128::from(file.metadata()?.len()) * u128::from(MAX_EXPANSION);
        let zip = ZipArchive::new(BufReader::new(file))
            .map_err(|error| format!("is a damaged or unfinished zip archive: {error}"))?;
        if zip.decompressed_size().is_some_and(|size| size > most) {
            let cause = format!(
                "expands to more than {MAX_EXPANSION} times its size, which no real capture does"
            );
            return Err(cause.into());
        }
        Ok(Some(Self { zip, path: input.path.into() }).filter(|archive| archive.has(name)))
    }

    pub fn has(&self, name: &str) -> bool {
        self.zip.index_for_name(name).is_some()
    }

    /// The names that `name` gives to `first` and the numbers after it, up to one that is missing.
    pub fn numbered(&self, first: usize, name: impl Fn(usize) -> String) -> Vec<String> {
        (first..).map(name).take_while(|name| self.has(name)).collect()
    }

    /// A member that describes the others.
    pub fn metadata(&mut self, name: &str) -> Result<String, InputError> {
        let mut bytes = Vec::new();
        self.joined(&[name.into()])?.take(MAX_METADATA + 1).read_to_end(&mut bytes)?;
        if bytes.len() as u64 > MAX_METADATA {
            return Err(
                format!("its {name} is larger than the limit of {MAX_METADATA} bytes").into()
            );
        }
        Ok(ruim_text::decode(&bytes))
    }

    /// The first value of each `key = value` in such a member, by its key in lower case.
    pub fn keys(&mut self, name: &str) -> Result<HashMap<String, String>, InputError> {
        let mut keys = HashMap::new();
        for (key, value) in self.metadata(name)?.lines().filter_map(|line| line.split_once('=')) {
            keys.entry(key.trim().to_lowercase()).or_insert(value.trim().into());
        }
        Ok(keys)
    }

    /// Members as one stream. Unlike the archive's own readers, several can be open at once.
    pub fn joined(&mut self, names: &[String]) -> io::Result<Joined> {
        let member = |name: &String| {
            let entry = self.zip.by_name(name).map_err(|error| damaged(name, error))?;
            Ok(Member {
                name: name.clone(),
                start: entry.data_start().ok_or_else(|| damaged(name, "it has no data"))?,
                packed: entry.compressed_size(),
                is_stored: entry.compression() == CompressionMethod::Stored,
                size: entry.size(),
                crc: entry.crc32(),
            })
        };
        let members = names.iter().rev().map(member).collect::<io::Result<_>>()?;
        Ok(Joined { path: self.path.clone(), members, reading: None })
    }
}

pub fn damaged(name: &str, cause: impl std::fmt::Display) -> io::Error {
    io::Error::other(format!("its member {name} is damaged: {cause}"))
}

struct Member {
    name: String,
    start: u64,
    packed: u64,
    is_stored: bool,
    size: u64,
    crc: u32,
}

type Unpacking = CrcReader<io::Take<Box<dyn Read>>>;

impl Member {
    fn open(&self, path: &Path) -> io::Result<Unpacking> {
        let mut file = File::open(path)?;
        file.seek(SeekFrom::Start(self.start))?;
        let packed = file.take(self.packed);
        let bytes: Box<dyn Read> =
            if self.is_stored { Box::new(packed) } else { Box::new(DeflateDecoder::new(packed)) };
        Ok(CrcReader::new(bytes.take(self.size)))
    }
}

pub struct Joined {
    path: PathBuf,
    /// Those not read to their end, the next one last.
    members: Vec<Member>,
    reading: Option<Unpacking>,
}

impl Read for Joined {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = self.members.last() {
            let reading = match &mut self.reading {
                Some(reading) => reading,
                none => none.insert(member.open(&self.path)?),
            };
            let count = reading.read(buffer).map_err(|error| damaged(&member.name, error))?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            } else if reading.crc().sum() != member.crc {
                return Err(damaged(&member.name, "its checksum is wrong"));
            }
            self.reading = None;
            self.members.pop();
        }
        Ok(0)
    }
}
