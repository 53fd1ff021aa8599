//! Finds an open PDK on this machine, and chooses its corner and its devices.

use std::path::{Path, PathBuf};

use memspike_spice::library::{Library, Source};

use super::{
    Devices, Kit, Limits, Models, Passives, Presets, Process, Setup, ThickOxide, passives::split_corner,
};
use crate::{Error, Result, card::ModelCard, text::quoted};

const CORNERS: [&str; 5] = ["tt", "ff", "ss", "sf", "fs"];

pub(super) struct Pdk {
    pub name: &'static str,
    pub credit: &'static str,
    pub presets: Presets,
    pub passives: Option<Passives>,
    pub limits: Limits,
    pub thick_oxide: Option<ThickOxide>,
    pub corner_of_fast_nmos: &'static str,
    /// Where the library's folder may be, under the PDK's.
    pub folders: &'static [&'static str],
    /// The files of that folder to read first, and then the one with the corners.
    pub files: (&'static [&'static str], &'static str),
    /// The `.lib` section of a corner, with or without mismatch.
    pub section: fn(&str, bool) -> String,
    /// The parameter that turns mismatch on, and those to hold at zero.
    pub switches: (Option<&'static str>, &'static [&'static str]),
    /// The NMOS and the PMOS, under each pair of names that a release may have.
    pub devices: &'static [[&'static str; 2]],
    /// The compiled Verilog-A that it needs, from the library's folder.
    pub osdi: Option<&'static str>,
}

impl Pdk {
    fn folder(&self, process: &Process) -> Result<PathBuf> {
        let cure =
            format!("get it with `scripts/get_pdk.sh {} DIR`, and pass --pdk DIR or set PDK_ROOT", self.name);
        // A run that has moved to another machine names a folder that is not there.
        let given = Some(PathBuf::from(&process.pdk)).filter(|_| !process.pdk.is_empty());
        let usual = std::env::var_os("PDK_ROOT").filter(|root| !root.is_empty()).map(PathBuf::from);
        let Some(root) = given.clone().filter(|root| root.exists()).or(usual).or(given) else {
            return Err(Error::input(
                format!("--process {}", self.name),
                format!("it needs its PDK; {cure}"),
            ));
        };
        // The folder given may be any one on the way down.
        let tails = self.folders.iter().flat_map(|folder| {
            let parts: Vec<&str> = folder.split('/').collect();
            (0..=parts.len()).map(move |skipped| parts[skipped..].iter().collect::<PathBuf>())
        });
        let found = tails.map(|tail| root.join(tail)).find(|folder| folder.join(self.files.1).is_file());
        found.ok_or_else(|| {
            Error::input(root.display(), format!("it has no {} of {}; {cure}", self.files.1, self.name))
        })
    }

    fn source(&self, folder: &Path, process: &Process, mismatch: bool) -> Source {
        let corner = if process.corner.is_empty() { CORNERS[0] } else { &process.corner };
        let first = self.files.0.iter().map(|file| (folder.join(file), None));
        let (on, off) = self.switches;
        Source {
            files: first
                .chain([(folder.join(self.files.1), Some((self.section)(corner, mismatch)))])
                .collect(),
            switches: off
                .iter()
                .map(|&name| (name.to_owned(), 0.0))
                .chain(on.map(|name| (name.to_owned(), f64::from(mismatch))))
                .collect(),
        }
    }
}

impl Kit for Pdk {
    fn name(&self) -> &'static str {
        self.name
    }

    fn presets(&self) -> Presets {
        self.presets
    }

    fn passives(&self) -> Option<&Passives> {
        self.passives.as_ref()
    }

    fn thick_oxide(&self) -> Option<ThickOxide> {
        self.thick_oxide
    }

    fn corners(&self) -> &'static [&'static str] {
        &CORNERS
    }

    fn corner_of_fast_nmos(&self) -> Option<&'static str> {
        Some(self.corner_of_fast_nmos)
    }

    fn limits(&self, _: &Process) -> Option<Limits> {
        Some(self.limits)
    }

    fn devices(&self, process: &Process, mismatch: bool) -> Result<Option<Devices>> {
        let library = Library::load(&self.source(&self.folder(process)?, process, mismatch))?;
        let names =
            self.devices.iter().find(|names| library.has_subcircuit(names[0])).unwrap_or(&self.devices[0]);
        Ok(Some(Devices {
            library,
            names: names.map(str::to_owned),
            other_names: self.devices,
            credit: self.credit,
        }))
    }

    fn setup(&self, process: &Process, models: Models) -> Result<Setup> {
        let osdi = self.osdi.map(|file| self.folder(process).map(|folder| folder.join(file))).transpose()?;
        if let Some(missing) = osdi.as_ref().filter(|file| !file.is_file()) {
            let problem = format!(
                "the compiled models are missing; `scripts/get_pdk.sh {} DIR` builds them",
                self.name
            );
            return Err(Error::input(missing.display(), problem));
        }
        Ok(Setup { osdi, as_hspice: models == Models::Inlined })
    }

    fn conflicts(&self, process: &Process, _: bool) -> Vec<(&'static str, String)> {
        let mut conflicts = Vec::new();
        let ((transistors, passives), has_passives) =
            (split_corner(&process.corner), process.rules().has_passives);
        if !CORNERS.contains(&transistors) || (passives.is_some() && !has_passives) {
            let more = match (has_passives, &self.passives) {
                (true, _) => ", or for the passives ll, hh, ss_hh and the like",
                (false, Some(_)) => ", or set process.pdk_passives=true for those of the passives",
                (false, None) => "",
            };
            let problem = format!(
                "{} is not a corner; use one of {}{more}",
                quoted(&process.corner),
                CORNERS.join(", ")
            );
            conflicts.push(("process.corner", problem));
        }
        if process.card != ModelCard::default() || !process.library.is_empty() {
            conflicts
                .push(("process.name", format!("{} has its own models; leave out --model-card", self.name)));
        }
        conflicts
    }
}
