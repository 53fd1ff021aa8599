//! Messages between a pool and a worker, over the worker's standard streams.

use std::io::{self, BufRead, Read, Write};

use serde::{Deserialize, Serialize, de::DeserializeOwned};

use crate::Plot;

/// Starts each message. ngspice also prints straight to standard output, and that is skipped.
const MARK: &[u8] = b"\x02memspike\n";

/// The libngspice that workers load.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Library {
    /// The name or path that it was opened by.
    pub path: String,
    /// Its version, such as `ngspice-39`.
    pub version: String,
    /// Whether it can load compiled Verilog-A models.
    #[serde(default)]
    pub has_osdi: bool,
    /// Whether it has the solver KLU, which is far quicker for a circuit with many couplings.
    #[serde(default)]
    pub has_klu: bool,
}

/// Everything that a deck produced.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Output {
    /// One for each analysis, in the order run.
    pub plots: Vec<Plot>,
    /// What ngspice printed, with any warnings and `.meas` results.
    pub log: Vec<String>,
}

impl Output {
    /// The parameters of models that ngspice said it does not know, and so ignored.
    pub fn unknown_parameters(&self) -> Vec<String> {
        let name = |line: &String| {
            Some(line.split_once("unrecognized parameter (")?.1.split_once(')')?.0.to_owned())
        };
        let names: std::collections::BTreeSet<String> = self.log.iter().filter_map(name).collect();
        // A value is reported too, once its name has been passed over.
        names.into_iter().filter(|name| name.starts_with(char::is_alphabetic)).collect()
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Request {
    pub lines: Vec<String>,
    /// Where to run, in place of the worker's private folder.
    pub folder: Option<std::path::PathBuf>,
    pub osdi: Option<std::path::PathBuf>,
    pub as_hspice: bool,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Reply {
    Ready(Library),
    NoLibrary(String),
    Progress,
    Done(Output),
    Rejected(String),
    Aborted(String),
}

pub(super) fn send(stream: &mut impl Write, message: &impl Serialize) -> io::Result<()> {
    let body = postcard::to_stdvec(message).map_err(io::Error::other)?;
    stream.write_all(&[MARK, &(body.len() as u64).to_le_bytes(), &body].concat())?;
    stream.flush()
}

/// From inside a worker, to its pool.
pub(super) fn reply(reply: &Reply) {
    // If the pool is gone, the listening thread is already ending the process.
    let _ = send(&mut io::stdout().lock(), reply);
}

pub(super) fn receive<T: DeserializeOwned>(stream: &mut impl BufRead) -> io::Result<T> {
    let mut line = Vec::new();
    while !line.ends_with(MARK) {
        line.clear();
        if stream.read_until(b'\n', &mut line)? == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
    }
    let mut length = [0; 8];
    stream.read_exact(&mut length)?;
    let mut body = Vec::new();
    stream.take(u64::from_le_bytes(length)).read_to_end(&mut body)?;
    postcard::from_bytes(&body).map_err(io::Error::other)
}
