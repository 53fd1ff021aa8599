//! Finds and runs magic and netgen.

use std::{
    env,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use memspike_circuit::{Error, Result};

/// A program that checks layouts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tool {
    /// It checks the rules, and extracts.
    Magic,
    /// It compares two netlists.
    Netgen,
}

impl Tool {
    /// Its usual name.
    pub fn name(self) -> &'static str {
        match self {
            Self::Magic => "magic",
            Self::Netgen => "netgen",
        }
    }

    /// The program that `MAGIC` or `NETGEN` names, or else one under `tools` in a PDK's folder, or on the `PATH`.
    ///
    /// # Errors
    /// If there is none.
    pub fn find(self, roots: &[PathBuf]) -> Result<PathBuf> {
        let variable = self.name().to_uppercase();
        let cure = format!(
            "`scripts/get_layout_tools.sh DIR` installs it in the PDK's folder, or {variable} can name it"
        );
        let named = env::var_os(&variable).filter(|path| !path.is_empty()).map(PathBuf::from);
        // On Debian, `netgen` is a program that makes meshes.
        let usual = if self == Self::Netgen { &["netgen-lvs", "netgen"][..] } else { &["magic"] };
        let names =
            named.clone().map_or_else(|| usual.iter().map(PathBuf::from).collect(), |named| vec![named]);
        let path = env::var_os("PATH").unwrap_or_default();
        let folders =
            Vec::from_iter(roots.iter().map(|root| root.join("tools/bin")).chain(env::split_paths(&path)));
        let in_folders = names.iter().flat_map(|name| folders.iter().map(move |folder| folder.join(name)));
        let found = named.iter().cloned().chain(in_folders).find(|program| program.is_file());
        found.and_then(|program| std::path::absolute(program).ok()).ok_or_else(|| match named {
            Some(named) => Error::input(variable, format!("there is no program {}; {cure}", named.display())),
            None => Error::input(self.name(), format!("it is not installed; {cure}")),
        })
    }
}

/// Runs a program in a folder, and gives all that it printed. Neither tool's status says whether it worked.
pub(crate) fn run(program: &Path, arguments: &[&str], folder: &Path) -> Result<String> {
    let output = Command::new(program).args(arguments).current_dir(folder).stdin(Stdio::null()).output();
    let output = output.map_err(|cause| {
        Error::input(program.display(), format!("it cannot be run: {cause}; install it again"))
    })?;
    Ok(String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned())
}
