//! The calls into libngspice. They are made only in a worker process, from one thread.
#![allow(unsafe_code)]

use std::{
    ffi::{CStr, CString, c_char, c_int, c_void},
    path::Path,
    ptr::null_mut,
    sync::{Mutex, MutexGuard, PoisonError},
};

use super::{
    locate,
    protocol::{self, Reply},
};
use crate::{Library, Output, Plot, Variable};

const MAX_LOG_LINES: usize = 5000;
const QUOTED_LINES: usize = 12;

/// What the callbacks have heard since the last deck.
struct Heard {
    lines: Vec<String>,
    status: String,
    exited: bool,
    /// Whether it exited because a script said `quit`, and with a status of 0.
    quit: bool,
}

static HEARD: Mutex<Heard> =
    Mutex::new(Heard { lines: Vec::new(), status: String::new(), exited: false, quit: false });

fn heard() -> MutexGuard<'static, Heard> {
    HEARD.lock().unwrap_or_else(PoisonError::into_inner)
}

/// # Safety
/// `pointer` is null or a C string.
unsafe fn text(pointer: *const c_char) -> String {
    if pointer.is_null() {
        return String::new();
    }
    // SAFETY: by the caller's promise.
    unsafe { CStr::from_ptr(pointer) }.to_string_lossy().into_owned()
}

/// # Safety
/// `list` is null or a null-terminated array of C strings.
unsafe fn texts(list: *mut *mut c_char) -> Vec<String> {
    if list.is_null() {
        return Vec::new();
    }
    // SAFETY: by the caller's promise; reading stops at the terminator.
    unsafe {
        (0..)
            .map(|index| *list.add(index))
            .take_while(|item| !item.is_null())
            .map(|item| text(item))
            .collect()
    }
}

unsafe extern "C" fn on_line(line: *mut c_char, _: c_int, _: *mut c_void) -> c_int {
    let lines = &mut heard().lines;
    if lines.len() >= MAX_LOG_LINES {
        lines.drain(MAX_LOG_LINES / 4..MAX_LOG_LINES / 2);
    }
    // SAFETY: ngspice passes a C string.
    lines.push(unsafe { text(line) });
    0
}

unsafe extern "C" fn on_status(status: *mut c_char, _: c_int, _: *mut c_void) -> c_int {
    // SAFETY: ngspice passes a C string.
    let status = unsafe { text(status) };
    if std::mem::replace(&mut heard().status, status.clone()) != status {
        protocol::reply(&Reply::Progress);
    }
    0
}

unsafe extern "C" fn on_exit(status: c_int, _: bool, by_quit: bool, _: c_int, _: *mut c_void) -> c_int {
    let mut heard = heard();
    (heard.exited, heard.quit) = (true, by_quit && status == 0);
    0
}

pub(super) struct Ngspice(ngspice_sys::ngspice);

impl Ngspice {
    pub fn load() -> Result<(Self, Library), String> {
        let mut failures = Vec::new();
        for path in locate::candidates() {
            // SAFETY: loading runs the library's initialisers, in a process that exists for that.
            match unsafe { ngspice_sys::ngspice::new(&path) } {
                Ok(api) if is_complete(&api) => return Ok(Self(api).initialised(path)),
                Ok(_) => failures.push(format!("{path}: it is a library, but not ngspice")),
                Err(cause) => failures.push(format!("{path}: {cause}")),
            }
        }
        Err(locate::not_found(&failures))
    }

    fn initialised(self, path: String) -> (Self, Library) {
        // SAFETY: the callbacks are static and ignore the user data. Without `on_exit`, a fatal
        // error would be a segfault.
        unsafe {
            self.0.ngSpice_Init(Some(on_line), Some(on_status), Some(on_exit), None, None, None, null_mut())
        };
        self.command("set num_threads=1");
        self.command("version -s");
        let banner = heard().lines.join(" ");
        let version = banner
            .split_whitespace()
            .find(|word| word.starts_with("ngspice-"))
            .unwrap_or("unknown")
            .to_owned();
        self.command("version -f");
        let has_klu = heard().lines.iter().any(|line| line.contains("with KLU"));
        // With no file, a build that has the command only asks for one.
        heard().lines.clear();
        self.command("osdi");
        let has_osdi = !heard().lines.iter().any(|line| line.contains("no such command"));
        (self, Library { path, version, has_osdi, has_klu })
    }

    /// Gives a reply only if it fails.
    pub fn prepare(&self, osdi: Option<&Path>, as_hspice: bool) -> Option<Reply> {
        if as_hspice {
            self.command("set ngbehavior=hsa");
            self.command("set ng_nomodcheck");
        }
        // A copy under a fixed name keeps the user's path out of the command.
        let (file, copy) = (osdi?, Path::new(&std::env::var_os(super::FOLDER_VARIABLE)?).join("models.osdi"));
        let from_its_folder = |()| {
            let before = std::env::current_dir()?;
            std::env::set_current_dir(copy.parent().unwrap_or(&before))?;
            heard().lines.clear();
            self.command("osdi ./models.osdi");
            std::env::set_current_dir(before)
        };
        let problem = match std::fs::copy(file, &copy).map(drop).and_then(from_its_folder) {
            Err(cause) => cause.to_string(),
            Ok(()) if has_error() || heard().exited => complaints(),
            Ok(()) => return None,
        };
        Some(Reply::Rejected(format!("cannot load {}; compile it again:\n{problem}", file.display())))
    }

    fn command(&self, command: &'static str) {
        let mut bytes = [command.as_bytes(), &[0]].concat();
        // SAFETY: a writable C string that outlives the call.
        unsafe { self.0.ngSpice_Command(bytes.as_mut_ptr().cast()) };
    }

    /// Return codes say little, so success is judged by what there is afterwards.
    pub fn run(&self, deck: &[String]) -> Reply {
        // Otherwise a rejected deck would run the one before it and report success.
        for command in ["destroy all", "remcirc", "unset sim_status"] {
            self.command(command);
        }
        // SAFETY: a null command is allowed, and frees the command history.
        unsafe { self.0.ngSpice_Command(null_mut()) };
        heard().lines.clear();

        let loaded = self.load_circuit(deck);
        // A script may end with `quit`, after which nothing may be called.
        if heard().quit && !has_error() {
            return Reply::Done(Output { plots: Vec::new(), log: log() });
        }
        if !loaded || heard().exited {
            return Reply::Rejected(complaints());
        }
        if self.plot_names().is_empty() {
            self.command("run");
        }
        if heard().exited {
            return Reply::Rejected(complaints());
        }
        let (log, complaints) = (log(), complaints());
        let plots: Vec<Plot> = self.plot_names().iter().rev().map(|name| self.plot(name)).collect();
        if plots.is_empty() {
            return Reply::Rejected(complaints);
        }
        self.command("echo status=$sim_status");
        if !heard().lines.last().is_some_and(|line| line.ends_with("status=0")) || !plots.iter().all(is_whole)
        {
            return Reply::Aborted(format!("ngspice said:\n{complaints}"));
        }
        Reply::Done(Output { plots, log })
    }

    fn load_circuit(&self, deck: &[String]) -> bool {
        let mut lines: Vec<Vec<u8>> = deck.iter().map(|line| [line.as_bytes(), &[0]].concat()).collect();
        let mut pointers: Vec<*mut c_char> = lines.iter_mut().map(|line| line.as_mut_ptr().cast()).collect();
        pointers.push(null_mut());
        // SAFETY: a null-terminated array of writable C strings, which ngspice copies.
        unsafe { self.0.ngSpice_Circ(pointers.as_mut_ptr()) == 0 }
    }

    /// The newest first.
    fn plot_names(&self) -> Vec<String> {
        // SAFETY: the list is copied before the next call frees it.
        let names = unsafe { texts(self.0.ngSpice_AllPlots()) };
        names.into_iter().filter(|name| name != "const").collect()
    }

    /// Only listed vectors are read: looking up any other name can give a built-in constant.
    fn plot(&self, name: &str) -> Plot {
        let mut plot_name = [name.as_bytes(), &[0]].concat();
        // SAFETY: the name is a C string, and the list is copied before the next call frees it.
        let names = unsafe { texts(self.0.ngSpice_AllVecs(plot_name.as_mut_ptr().cast())) };
        let mut variables: Vec<Variable> =
            names.iter().rev().map(|vector| self.variable(name, vector)).collect();
        let is_axis = |name: &str| matches!(name, "time" | "frequency") || name.ends_with("-sweep");
        variables.sort_by_key(|variable| !is_axis(&variable.name));
        let title = match name.trim_end_matches(|c: char| c.is_ascii_digit()) {
            "tran" => "Transient Analysis",
            "ac" => "AC Analysis",
            "dc" => "DC transfer characteristic",
            "op" => "Operating Point",
            other => other,
        };
        Plot { name: title.to_owned(), variables, step_starts: vec![0], incomplete: None }
    }

    fn variable(&self, plot: &str, name: &str) -> Variable {
        let mut variable = Variable { name: name.to_owned(), ..Variable::default() };
        let path = CString::new(format!("{plot}.{name}")).unwrap_or_default();
        // SAFETY: ngspice only reads the name. The struct and its data stay valid until the next
        // call, and hold `v_length` values behind whichever pointer is not null.
        unsafe {
            let Some(info) = self.0.ngGet_Vec_Info(path.as_ptr().cast_mut()).as_ref() else {
                return variable;
            };
            let length = usize::try_from(info.v_length).unwrap_or(0);
            let kinds = ["notype", "time", "frequency", "voltage", "current"];
            variable.kind = kinds.get(info.v_type as usize).unwrap_or(&kinds[0]).to_string();
            if !info.v_realdata.is_null() {
                variable.real = std::slice::from_raw_parts(info.v_realdata, length).to_vec();
            } else if !info.v_compdata.is_null() {
                let values = std::slice::from_raw_parts(info.v_compdata, length);
                variable.real = values.iter().map(|value| value.cx_real).collect();
                // The imaginary part of a frequency is left uninitialised.
                variable.imaginary =
                    (name != "frequency").then(|| values.iter().map(|value| value.cx_imag).collect());
            }
        }
        variable
    }
}

/// Every symbol is optional to the bindings, and calling a missing one panics.
fn is_complete(api: &ngspice_sys::ngspice) -> bool {
    api.ngSpice_Init.is_ok()
        && api.ngSpice_Command.is_ok()
        && api.ngSpice_Circ.is_ok()
        && api.ngSpice_AllPlots.is_ok()
        && api.ngSpice_AllVecs.is_ok()
        && api.ngGet_Vec_Info.is_ok()
}

fn is_whole(plot: &Plot) -> bool {
    plot.points() > 0
        && plot.variables.iter().all(|variable| variable.real.iter().all(|value| value.is_finite()))
}

fn has_error() -> bool {
    let words = ["error", "aborted"];
    heard()
        .lines
        .iter()
        .any(|line| line.starts_with("stderr") && words.iter().any(|w| line.to_lowercase().contains(w)))
}

fn without_stream(line: &str) -> String {
    line.split_once(' ').map_or("", |(_, rest)| rest).trim_end().to_owned()
}

fn log() -> Vec<String> {
    heard().lines.iter().map(|line| without_stream(line)).filter(|line| !line.is_empty()).collect()
}

/// The last of what ngspice wrote to its error stream.
fn complaints() -> String {
    let lines = &heard().lines;
    let errors: Vec<String> =
        lines.iter().filter(|line| line.starts_with("stderr")).map(|line| without_stream(line)).collect();
    if errors.is_empty() {
        return "  it gave no reason; does the deck have an analysis line such as .tran?".to_owned();
    }
    errors[errors.len().saturating_sub(QUOTED_LINES)..]
        .iter()
        .map(|line| format!("  {line}"))
        .collect::<Vec<_>>()
        .join("\n")
}
