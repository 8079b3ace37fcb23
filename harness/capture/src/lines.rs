//! The lines of a text file of any length, in any common encoding and with any line ends.

use crate::error::InputError;
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek};

const MAX_LINE: usize = 16 << 20;

/// A text file that can be read more than once.
pub struct Text {
    file: File,
    decoder: DecodeReaderBytesBuilder,
}

impl Text {
    pub fn new(file: File, head: &[u8]) -> Self {
        // Only UTF-16 is converted: in every other encoding the digits and marks are ASCII.
        let encoding =
            Some(ruim_text::encoding_of(head).0).filter(|encoding| !encoding.is_ascii_compatible());
        let mut decoder = DecodeReaderBytesBuilder::new();
        decoder.encoding(encoding).utf8_passthru(true).strip_bom(true);
        Self { file, decoder }
    }

    pub fn lines(&self) -> Result<Lines<impl Read + '_>, InputError> {
        (&self.file).rewind()?;
        let reader = BufReader::with_capacity(1 << 16, self.decoder.build(&self.file));
        Ok(Lines { reader, line: Vec::new(), number: 0, is_whole: true, after_cr: false })
    }
}

pub struct Lines<R> {
    reader: BufReader<R>,
    /// The present line, without its end.
    pub line: Vec<u8>,
    pub number: u64,
    /// The present line has an end; otherwise the file stops in it.
    pub is_whole: bool,
    after_cr: bool,
}

impl<R: Read> Lines<R> {
    /// Moves to the next line, if there is one.
    pub fn advance(&mut self) -> Result<bool, InputError> {
        self.line.clear();
        self.number += 1;
        loop {
            let buffer = self.reader.fill_buf()?;
            if buffer.is_empty() {
                // The end-of-file mark of DOS.
                self.line.pop_if(|last| *last == 0x1A);
                self.is_whole = false;
                return Ok(!self.line.is_empty());
            }
            let skip = usize::from(std::mem::take(&mut self.after_cr) && buffer[0] == b'\n');
            let end = memchr::memchr2(b'\n', b'\r', &buffer[skip..]).map(|end| skip + end);
            self.line.extend_from_slice(&buffer[skip..end.unwrap_or(buffer.len())]);
            self.after_cr = end.is_some_and(|end| buffer[end] == b'\r');
            let used = end.map_or(buffer.len(), |end| end + 1);
            self.reader.consume(used);
            if self.line.len() > MAX_LINE {
                return Err(
                    self.error(format!("the line is longer than the limit of {MAX_LINE} bytes"))
                );
            } else if end.is_some() {
                return Ok(true);
            }
        }
    }

    pub fn error(&self, cause: impl Into<String>) -> InputError {
        InputError { line: Some(self.number), cause: cause.into() }
    }

    pub fn cut(&self) -> String {
        format!("the file is cut off in the middle of line {}", self.number)
    }
}

/// The start of some bytes of a file, for a message.
pub fn quoted(bytes: &[u8]) -> String {
    format!("{:?}", String::from_utf8_lossy(&bytes[..bytes.len().min(40)]))
}
