//! Text files as editors and spreadsheets save them.

use std::{
    fs::File,
    io::{self, Read},
    path::Path,
};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::MultiGzDecoder;
use unicode_normalization::UnicodeNormalization;

use crate::{Error, Result, disk};

/// The largest config, card, deck or table that is read, in bytes.
pub const MAX_FILE_BYTES: u64 = 32 << 20;

/// How deep files may include one another.
pub const MAX_INCLUDE_DEPTH: usize = 16;

/// How many files one card or deck may draw on.
pub const MAX_INCLUDED_FILES: usize = 1000;

/// Reads a whole file through [`decode`], refusing one over [`MAX_FILE_BYTES`].
pub fn read(path: &Path) -> Result<String> {
    read_bytes(path).map(|bytes| decode(&bytes))
}

/// The same, not decoded.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    read_up_to(path, MAX_FILE_BYTES)
}

/// A file that gzip has compressed is unpacked, and the limit holds for that too.
pub(crate) fn read_up_to(path: &Path, limit: u64) -> Result<Vec<u8>> {
    disk::mark_as_input(path);
    let bytes = unpacked(path, limit)
        .map_err(|cause| Error::input(path.display(), format!("cannot read it: {cause}")))?;
    let problem = || format!("it is over the limit of {} MiB; use a smaller file", limit >> 20);
    bytes.ok_or_else(|| Error::input(path.display(), problem()))
}

/// Sizes are found first where they can be, so that a refusal takes little memory.
fn unpacked(path: &Path, limit: u64) -> io::Result<Option<Vec<u8>>> {
    let all = |source: &mut dyn Read, size: u64| -> io::Result<_> {
        if size > limit {
            return Ok(None);
        }
        let mut bytes = Vec::with_capacity(size as usize);
        source.take(limit + 1).read_to_end(&mut bytes)?;
        Ok((bytes.len() as u64 <= limit).then_some(bytes))
    };
    let mut file = File::open(path)?;
    let size = file.metadata()?.len();
    match all(&mut file, size)? {
        Some(packed) if packed.starts_with(b"\x1f\x8b") => {
            let source = || MultiGzDecoder::new(&packed[..]);
            all(&mut source(), length(source(), limit)?)
        }
        plain => Ok(plain),
    }
}

/// How many bytes a source gives, up to one more than the limit.
pub(crate) fn length(source: impl Read, limit: u64) -> io::Result<u64> {
    io::copy(&mut source.take(limit + 1), &mut io::sink())
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252.
/// Every line ends in a line feed afterwards.
pub fn decode(bytes: &[u8]) -> String {
    let (text, _, _) = unmarked_encoding(bytes).decode(bytes);
    text.replace("\r\n", "\n").replace('\r', "\n")
}

fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let head = &bytes[..bytes.len().min(200)];
    let mostly_zero =
        |from: usize| 4 * head.iter().skip(from).step_by(2).filter(|&&byte| byte == 0).count() > head.len();
    if mostly_zero(1) {
        UTF_16LE
    } else if mostly_zero(0) {
        UTF_16BE
    } else if std::str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

/// One spelling for a name whose accents may be letters of their own, as macOS writes them.
pub fn composed(name: &str) -> String {
    if name.is_ascii() { name.to_owned() } else { name.nfc().collect() }
}

/// The user's text for a message: quoted, on one line, and cut short.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let shown = text.chars().take(LONGEST).map(|c| if c.is_control() { ' ' } else { c });
    let cut = if text.chars().nth(LONGEST).is_some() { "..." } else { "" };
    format!("`{}{cut}`", shown.collect::<String>())
}

/// The candidate that `typed` most likely meant, if any is close.
pub fn closest<S: AsRef<str>>(typed: &str, candidates: impl IntoIterator<Item = S>) -> Option<S> {
    let typed: String = typed.to_lowercase().chars().take(80).collect();
    let score = |name: &S| strsim::normalized_damerau_levenshtein(&typed, &name.as_ref().to_lowercase());
    candidates
        .into_iter()
        .map(|name| (score(&name), name))
        .filter(|(score, _)| *score >= 0.6)
        .reduce(|best, next| if next.0 > best.0 { next } else { best })
        .map(|(_, name)| name)
}
