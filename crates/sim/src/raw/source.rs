//! The bytes of a raw file, whose text may be 8-bit or UTF-16.

use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};

use encoding_rs::{UTF_16LE, WINDOWS_1252};

const MAX_LINE_BYTES: usize = 1 << 16;

pub(super) struct Source<R> {
    bytes: BufReader<R>,
    position: u64,
    length: u64,
    pub utf16: bool,
}

impl<R: Read + Seek> Source<R> {
    pub fn new(mut bytes: R) -> io::Result<Self> {
        let length = bytes.seek(SeekFrom::End(0))?;
        bytes.rewind()?;
        let mut source =
            Self { bytes: BufReader::with_capacity(1 << 16, bytes), position: 0, length, utf16: false };
        let (utf16, mark) = match source.bytes.fill_buf()? {
            [0xff, 0xfe, ..] => (true, 2),
            [0xef, 0xbb, 0xbf, ..] => (false, 3),
            [_, 0, ..] => (true, 0),
            _ => (false, 0),
        };
        source.utf16 = utf16;
        source.seek(mark)?;
        Ok(source)
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    pub fn remaining(&self) -> u64 {
        self.length.saturating_sub(self.position)
    }

    pub fn seek(&mut self, position: u64) -> io::Result<()> {
        let position = position.min(self.length);
        self.bytes.seek_relative(position as i64 - self.position as i64)?;
        self.position = position;
        Ok(())
    }

    pub fn fill(&mut self, buffer: &mut [u8]) -> io::Result<()> {
        self.bytes.read_exact(buffer)?;
        self.position += buffer.len() as u64;
        Ok(())
    }

    /// The next line with its line feed, which the last line of a cut file lacks.
    pub fn line(&mut self) -> io::Result<Option<String>> {
        let mut line = Vec::new();
        if self.utf16 {
            while self.remaining() >= 2 && line.len() < MAX_LINE_BYTES && !line.ends_with(b"\n\0") {
                let mut unit = [0; 2];
                self.fill(&mut unit)?;
                line.extend(unit);
            }
        } else {
            self.position +=
                (&mut self.bytes).take(MAX_LINE_BYTES as u64).read_until(b'\n', &mut line)? as u64;
        }
        Ok(match (line.is_empty(), self.utf16) {
            (true, _) => None,
            (_, true) => Some(UTF_16LE.decode_without_bom_handling(&line).0.into_owned()),
            _ => Some(
                String::from_utf8(line)
                    .unwrap_or_else(|bad| WINDOWS_1252.decode(bad.as_bytes()).0.into_owned()),
            ),
        })
    }

    /// Whether another plot's header comes next.
    pub fn at_header(&mut self) -> io::Result<bool> {
        let start = self.position;
        let mut ahead = vec![0; self.remaining().min(40) as usize];
        self.fill(&mut ahead)?;
        self.seek(start)?;
        let text: Vec<u8> = ahead.into_iter().step_by(if self.utf16 { 2 } else { 1 }).collect();
        Ok([&b"Title:"[..], b"Plotname:"].iter().any(|key| text.trim_ascii_start().starts_with(key)))
    }
}
