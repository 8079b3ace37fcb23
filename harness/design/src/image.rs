//! Firmware as ELF or raw binary, turned into the text that `$readmemh` and `$readmemb` take.

use elf::ElfBytes;
use elf::abi::{PT_LOAD, SHF_ALLOC, SHT_NOBITS};
use elf::endian::{AnyEndian, EndianParse};
use std::fmt::Write;
use std::path::Path;

/// The most that an image may span, gaps included.
const MOST_BYTES: u64 = 16 << 20;

/// A memory's content from its first word on.
pub(crate) struct Image {
    bytes: Vec<u8>,
    big_endian: bool,
}

impl Image {
    /// `None` if the file is text. `base` is the load address of the memory's first word.
    pub fn of(path: &Path, content: &[u8], base: Option<u64>) -> Option<Result<Self, String>> {
        if content.starts_with(b"\x7FELF") {
            return Some(Self::from_elf(content, base));
        }
        if base.is_some() {
            return Some(Err("`base` is for an ELF file, and this is none".into()));
        }
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        let is_named_raw = ["bin", "img", "raw", "rom"].iter().any(|raw| extension == *raw);
        (is_named_raw && !is_memory_text(&ruim_text::decode(content)))
            .then(|| Ok(Self { bytes: content.into(), big_endian: false }))
    }

    fn from_elf(content: &[u8], base: Option<u64>) -> Result<Self, String> {
        let broken = |error: elf::ParseError| format!("it is a broken ELF file ({error})");
        let file = ElfBytes::<AnyEndian>::minimal_parse(content).map_err(broken)?;
        // A segment may hold the file's headers too, so the sections say what is loaded.
        let sections = file.section_headers().into_iter().flatten().filter(|section| {
            section.sh_flags & u64::from(SHF_ALLOC) != 0 && section.sh_type != SHT_NOBITS
        });
        let sections: Vec<_> =
            sections.map(|section| (section.sh_offset, section.sh_size)).collect();
        let mut pieces = Vec::new();
        for segment in file.segments().into_iter().flatten().filter(|of| of.p_type == PT_LOAD) {
            let data = file.segment_data(&segment).map_err(broken)?;
            let whole = [(segment.p_offset, segment.p_filesz)];
            for &(offset, size) in if sections.is_empty() { &whole[..] } else { &sections } {
                let within = offset.checked_sub(segment.p_offset).and_then(|start| {
                    let bytes = data.get(start.try_into().ok()?..)?.get(..size.try_into().ok()?)?;
                    Some((segment.p_paddr.checked_add(start)?, bytes))
                });
                pieces.extend(within.filter(|(_, bytes)| !bytes.is_empty()));
            }
        }
        let lowest = pieces.iter().map(|(address, _)| *address).min();
        let lowest = lowest.ok_or("it has nothing to load; has it been linked?")?;
        let (base, mut bytes) = (base.unwrap_or(lowest), Vec::new());
        for (address, piece) in pieces {
            let start =
                address.checked_sub(base).filter(|start| *start < MOST_BYTES).ok_or_else(|| {
                    format!(
                        "it loads bytes at {address:#X}, outside a memory that starts at {base:#X}"
                    )
                })? as usize;
            bytes.resize(bytes.len().max(start + piece.len()), 0);
            bytes[start..][..piece.len()].copy_from_slice(piece);
        }
        Ok(Self { bytes, big_endian: file.ehdr.endianness.is_big() })
    }

    /// One word a line, in hex or else in binary. The last word is filled up with zeros.
    pub fn text(&self, word_bits: u32, hex: bool) -> Result<String, String> {
        if word_bits == 0 || !word_bits.is_multiple_of(8) {
            return Err(format!("its bytes do not fill a memory with words of {word_bits} bits"));
        }
        let (size, mut text) = (word_bits as usize / 8, String::new());
        for word in self.bytes.chunks(size) {
            for digit in 0..size {
                let byte = word.get(if self.big_endian { digit } else { size - 1 - digit });
                let byte = byte.unwrap_or(&0);
                let _ = if hex { write!(text, "{byte:02X}") } else { write!(text, "{byte:08b}") };
            }
            text.push('\n');
        }
        Ok(text)
    }
}

/// Whether it has nothing but printable ASCII, apart from its comments. A mistyped digit must
/// stay an error in a text, and not make it an image.
fn is_memory_text(text: &str) -> bool {
    let is_plain = |token: &str| token.chars().all(|c| c.is_ascii_graphic() || c.is_whitespace());
    let is_comment = |token: &str| {
        ["//", "/*"].iter().any(|start| token.starts_with(start)) && !token.contains('\0')
    };
    crate::verilog::tokens(text).all(|token| is_plain(token) || is_comment(token))
}
