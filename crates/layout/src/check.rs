//! Has magic and netgen check a layout and extract it. A step that does not reach its end is an error.

use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
};

use memspike_circuit::{Error, Extracted, Result};
use memspike_files::text::quoted;
use tempfile::TempDir;

use crate::{Layout, Tool, extracted, tools};

const LOAD: &str = "puts \"RULES [tech name]\"
gds maskhints yes
gds read chip.gds
if {[cellname list exists chip] eq 0} {error {the file has no cell named chip}}
load chip
select top cell
";
const DRC: &str = "expand
drc euclidean on
drc style drc(full)
drc check
drc catchup
set scale [cif scale out]
foreach {rule boxes} [drc listall why] {
    lassign [lindex $boxes 0] x y
    puts \"BROKEN [llength $boxes] $rule, first at [format {%.2f, %.2f} [expr {$x * $scale}] [expr {$y * $scale}]]\"
}
";
const FLATTEN: &str = "drc off
flatten flat
load flat
select top cell
extract do local
extract all
ext2spice lvs
";
const ANTENNA: &str = "antennacheck debug
antennacheck
";
const RESISTANCES: [&str; 2] =
    ["ext2sim labels on\next2sim\nextresist tolerance 10\n", "extresist all\next2spice extresist on\n"];
const FINISHED: &str = "FINISHED";

/// What the checks found.
#[derive(Clone, Debug)]
pub struct Report {
    /// Each rule that is broken, with where it first is in micrometres, and how often.
    pub broken_rules: BTreeMap<String, usize>,
    /// The gates whose wires are too long for them.
    pub antenna_errors: usize,
    /// Whether the devices, their sizes, their connections and the pins are those of the netlist.
    pub lvs_matches: bool,
    /// netgen's own report.
    pub lvs_text: String,
}

impl Report {
    /// Over all rules.
    pub fn drc_errors(&self) -> usize {
        self.broken_rules.values().sum()
    }

    /// Whether it passed all three checks.
    pub fn is_clean(&self) -> bool {
        self.drc_errors() + self.antenna_errors == 0 && self.lvs_matches
    }
}

/// magic, with the rules of one layout's PDK, in a folder that holds that layout.
pub struct Checker<'a> {
    layout: &'a Layout,
    roots: &'a [PathBuf],
    magic: PathBuf,
    folder: TempDir,
}

fn unwritable(path: &Path, cause: std::io::Error) -> Error {
    Error::input(path.display(), format!("{cause}; check that TMPDIR is writable and has room"))
}

impl<'a> Checker<'a> {
    /// magic's rules for a variant of a PDK, under the first of some folders that has them.
    ///
    /// # Errors
    /// If none has.
    pub fn technology(variant: &str, roots: &[PathBuf]) -> Result<PathBuf> {
        let file = format!("{variant}/libs.tech/magic/{variant}.tech");
        roots.iter().map(|root| root.join(&file)).find(|path| path.is_file()).ok_or_else(|| {
            let problem = format!(
                "it has no {file}; install {variant} with open_pdks or ciel, and set PDK_ROOT to its folder"
            );
            Error::input("PDK_ROOT", problem)
        })
    }

    /// `roots` are the folders that may hold the PDK.
    ///
    /// # Errors
    /// If magic or its rules are not found.
    pub fn new(layout: &'a Layout, roots: &'a [PathBuf]) -> Result<Self> {
        let (magic, technology) = (Tool::Magic.find(roots)?, Self::technology(layout.variant(), roots)?);
        let folder = tempfile::tempdir().map_err(|cause| unwritable(&std::env::temp_dir(), cause))?;
        let checker = Self { layout, roots, magic, folder };
        // The tools get only names of our own, since they would run a path as Tcl.
        let rules = fs::read(&technology)
            .map_err(|cause| Error::input(technology.display(), format!("{cause}; make it readable")))?;
        checker.write("rules.tech", rules)?;
        checker.write("chip.gds", layout.gds())?;
        Ok(checker)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<()> {
        let path = self.folder.path().join(name);
        fs::write(&path, contents).map_err(|cause| unwritable(&path, cause))
    }

    fn read(&self, tool: Tool, name: &str, log: &str) -> Result<String> {
        fs::read_to_string(self.folder.path().join(name)).map_err(|_| unfinished(tool, log))
    }

    fn magic(&self, steps: &[&str]) -> Result<String> {
        let script = format!(
            "if {{[catch {{\n{LOAD}{}puts {FINISHED}\n}} problem]}} {{puts $problem}}\nquit -noprompt\n",
            steps.concat()
        );
        self.write("steps.tcl", script)?;
        let arguments = ["-dnull", "-noconsole", "-rcfile", "/dev/null", "-T", "./rules.tech", "steps.tcl"];
        let log = tools::run(&self.magic, &arguments, self.folder.path())?;
        // With rules that it cannot read, it goes on with none, and finds no error.
        let has_rules = log.contains(&format!("RULES {}", self.layout.variant()));
        let is_whole = log.lines().any(|line| line == FINISHED) && !log.contains("Error while reading cell");
        if has_rules && is_whole { Ok(log) } else { Err(unfinished(Tool::Magic, &log)) }
    }

    /// Runs DRC, the antenna check and LVS.
    ///
    /// # Errors
    /// If netgen is not found, or a tool does not finish.
    pub fn check(&self) -> Result<Report> {
        let netgen = Tool::Netgen.find(self.roots)?;
        let log = self.magic(&[DRC, FLATTEN, "ext2spice -o drawn.spice\n", ANTENNA])?;
        let rule = |line: &str| {
            let (count, rule) = line.strip_prefix("BROKEN ")?.split_once(' ')?;
            Some((rule.to_owned(), count.parse().ok()?))
        };
        if !log.contains("antennacheck finished") {
            return Err(unfinished(Tool::Magic, &log));
        }
        let (broken_rules, antenna_errors) =
            (log.lines().filter_map(rule).collect(), log.matches("Antenna violation").count());

        self.write("wanted.spice", self.layout.netlist())?;
        self.write("setup.tcl", self.layout.rules.netgen_setup)?;
        let arguments = ["-batch", "lvs", "drawn.spice flat", "wanted.spice chip", "setup.tcl", "lvs.txt"];
        let log = tools::run(&netgen, &arguments, self.folder.path())?;
        let lvs_text = self.read(Tool::Netgen, "lvs.txt", &log)?;
        if !log.contains("LVS Done") {
            return Err(unfinished(Tool::Netgen, &log));
        }
        // It says that circuits match even when their sizes or their pins differ.
        let all = format!("{log}{lvs_text}").to_lowercase();
        let differs = ["property errors", "mismatch", "no matching pin", "do not match"]
            .iter()
            .any(|sign| all.contains(sign));
        Ok(Report {
            broken_rules,
            antenna_errors,
            lvs_matches: all.contains("circuits match uniquely") && !differs,
            lvs_text,
        })
    }

    /// The devices that magic finds, with every capacitance of the wires, and the resistances of some nets. Each of
    /// those is given by its name, or by the part of that before an underscore.
    ///
    /// # Errors
    /// If no net has such a name, magic does not finish, or it finds a device that was not drawn.
    pub fn extract(&self, resistive: &[&str]) -> Result<Extracted> {
        let mut resistances = String::new();
        for start in resistive {
            let is_meant = |net: &&String| {
                net.strip_prefix(start).is_some_and(|rest| rest.is_empty() || rest.starts_with('_'))
            };
            let lines = String::from_iter(
                self.layout.nets().iter().filter(is_meant).map(|net| format!("extresist include {net}\n")),
            );
            if lines.is_empty() {
                let problem =
                    format!("the chip has no net {}; give names such as vdd, vss or n1_0", quoted(start));
                return Err(Error::input("layout.resistances", problem));
            }
            resistances += &lines;
        }
        let resistances = &if resistive.is_empty() { resistances } else { RESISTANCES.join(&resistances) };
        let log =
            self.magic(&[FLATTEN, "ext2spice cthresh 0\n", resistances, "ext2spice -o wired.spice\n"])?;
        extracted::read(self.layout, &self.read(Tool::Magic, "wired.spice", &log)?)
    }
}

fn unfinished(tool: Tool, log: &str) -> Error {
    let lines = Vec::from_iter(log.lines().filter(|line| !line.trim().is_empty()));
    let end = lines[lines.len().saturating_sub(8)..].join("\n  ");
    let cure = "`scripts/get_layout_tools.sh DIR` installs a version that works";
    Error::input(
        tool.name(),
        format!("it did not finish, so nothing was checked; {cure}. It ended:\n  {end}"),
    )
}
