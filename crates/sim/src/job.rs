use std::path::PathBuf;

use crate::{Error, Result, options, worker::Request};

/// A self-contained deck to simulate.
///
/// Unless [`Job::allow_commands`] says otherwise, a deck that could run a program, as with `.control`,
/// `.include` or `.lib`, gives [`Error::Refused`] and never reaches ngspice. An `.option` that
/// is not known to be harmless is then left out, since some write files; see [`Job::dropped_options`].
#[derive(Clone, Debug)]
pub struct Job {
    deck: String,
    allow_commands: bool,
    osdi: Option<PathBuf>,
    as_hspice: bool,
}

impl Job {
    /// A job from the text of a deck. The first line is its title and is never simulated, and a missing
    /// `.end` is added. Nothing is checked until [`Job::check`] or a run.
    pub fn new(deck: impl Into<String>) -> Self {
        Self { deck: deck.into(), allow_commands: false, osdi: None, as_hspice: false }
    }

    /// Lets the deck hold `.control` blocks and include files. These can run any program, and do so
    /// in the current folder.
    #[must_use]
    pub fn allow_commands(mut self, allow: bool) -> Self {
        self.allow_commands = allow;
        self
    }

    /// Loads a file of compiled Verilog-A models first. That runs its machine code, so trust it as you
    /// would a program. It needs a library that [has OSDI](crate::Library::has_osdi).
    #[must_use]
    pub fn compiled_models(mut self, file: impl Into<Option<PathBuf>>) -> Self {
        self.osdi = file.into();
        self
    }

    /// Reads the deck in ngspice's HSPICE mode, which the open PDKs ask for.
    #[must_use]
    pub fn as_hspice(mut self, as_hspice: bool) -> Self {
        self.as_hspice = as_hspice;
        self
    }

    /// Checks, without simulating, that the deck can run no command that was not allowed.
    pub fn check(&self) -> Result<()> {
        self.lines().map(drop)
    }

    /// The line, from 1, and the name of each `.option` that ngspice will not get.
    pub fn dropped_options(&self) -> Vec<(usize, String)> {
        self.statements().map(|mut lines| self.sift_options(&mut lines)).unwrap_or_default()
    }

    pub(crate) fn request(&self) -> Result<Request> {
        let folder = self.allow_commands.then(std::env::current_dir).transpose().map_err(Error::Spawn)?;
        let osdi = self.osdi.as_deref().map(std::path::absolute).transpose().map_err(Error::Spawn)?;
        Ok(Request { lines: self.lines()?, folder, osdi, as_hspice: self.as_hspice })
    }

    /// The lines that ngspice gets, numbered as the deck's are.
    fn lines(&self) -> Result<Vec<String>> {
        let mut lines = self.statements()?;
        self.sift_options(&mut lines);
        Ok(lines)
    }

    fn sift_options(&self, lines: &mut [String]) -> Vec<(usize, String)> {
        let is_option = |line: &str| line.get(..4).is_some_and(|start| start.eq_ignore_ascii_case(".opt"));
        let (has_strings, mut dropped) = (lines.iter().any(|line| line.contains('"')), Vec::new());
        for index in (0..lines.len()).filter(|_| !self.allow_commands) {
            if !is_option(&lines[index]) {
                continue;
            }
            let mut text = options::code(&lines[index]).split_once(' ').unwrap_or_default().1.to_owned();
            for line in lines[index + 1..].iter_mut().take_while(|line| line.starts_with(['+', '*'])) {
                text.extend([" ", &options::code(line)[1..]]);
                *line = "*".into();
            }
            let (kept, others) = options::sift(&text, has_strings);
            lines[index] = if kept.is_empty() { "*".into() } else { format!(".options {}", kept.join(" ")) };
            dropped.extend(others.into_iter().map(|name| (index + 1, name)));
        }
        dropped
    }

    fn statements(&self) -> Result<Vec<String>> {
        // A title of `*ng_script` would turn every line into a command, even from `.title`.
        let mut lines = vec!["* memspike".to_owned()];
        for (line, number) in self.deck.lines().zip(1..).skip(1) {
            let line = line.replace(|c: char| c.is_control(), " ");
            let line = line.trim();
            if let Some(what) = command_in(line).filter(|_| !self.allow_commands) {
                let problem = format!(
                    "{what} can run programs or write files; remove it, or pass --allow-control if you trust the deck"
                );
                return Err(Error::Refused { line: number, problem });
            }
            // ngspice turns stray first characters into `*`, which would make `$#` a command too.
            let is_title = line.to_ascii_lowercase().starts_with(".title");
            let kept = (is_statement(line) && !is_title) || (self.allow_commands && !line.is_empty());
            lines.push(if kept { line } else { "*" }.to_owned());
            if line.eq_ignore_ascii_case(".end") {
                return Ok(lines);
            }
        }
        lines.push(".end".to_owned());
        Ok(lines)
    }
}

fn is_statement(line: &str) -> bool {
    line.starts_with(|c: char| c.is_ascii_alphabetic() || c == '.' || c == '+')
}

/// The types of CIDER's models, whose `output` cards name files.
fn is_numerical_model(word: &str) -> bool {
    ["numd", "numd2", "nbjt", "nbjt2", "numos"].contains(&word)
}

fn command_in(line: &str) -> Option<&'static str> {
    if line.strip_prefix("*#").is_some_and(|rest| rest.trim_start().starts_with(char::is_alphabetic)) {
        return Some("a line that starts *# is a command, not a comment, and");
    }
    let line = Some(line).filter(|line| is_statement(line))?.to_ascii_lowercase();
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| line.starts_with(prefix));
    if starts(&[".control", ".exec"]) {
        Some("a .control block")
    } else if starts(&[".inc", ".lib"]) {
        Some("an included file")
    } else if line.contains('`') {
        Some("a backquote")
    } else if line.contains("d_process") || line.contains("d_cosim") {
        Some("a co-simulation model")
    } else if line.starts_with(".snd")
        || (starts(&[".model", "+"])
            && line.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').any(is_numerical_model))
    {
        Some("a numerical device or a sound file")
    } else {
        None
    }
}
