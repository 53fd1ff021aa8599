//! The flags that change a config.

use std::{
    path::{Path, PathBuf},
    sync::OnceLock,
};

use clap::Args;
use memspike_lab::{Lab, bench::own_device};
use memspike_netlist::{
    Design, card::Selection, process, settings::Settings as _, text, user_neuron::UserNeuron,
    user_synapse::UserSynapse,
};
use memspike_train::{Config, EngineKind, Recipe, Run, Stage, Task, idle, study::Axis};

use super::Simulator;
use crate::{
    error::{Failure, Result},
    output::{self, progress},
};

/// Flags such as `--seed` that stand for a key, and win over everything.
pub type Shorthands<'a> = [(&'a str, &'a Option<String>)];

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Settings")]
pub struct Settings {
    /// A TOML config, `paper` for the paper's cells and rule, or `ideal` for ideal biases; later ones win. `memspike config` prints every key.
    #[arg(long, value_name = "FILE.toml")]
    config: Vec<PathBuf>,
    /// One value, such as neuron.c_m=150f. It wins over --config.
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// The process, with its supply and sizes: ptm45, sky130, gf180 or ihp [default: ptm45]
    #[arg(long, value_name = "NAME")]
    process: Option<String>,
    /// The folder of that process's PDK, from scripts/get_pdk.sh [default: $PDK_ROOT]
    #[arg(long, value_name = "DIR")]
    pdk: Option<PathBuf>,
    /// The process corner: tt, ff, ss, sf or fs [default: tt]
    #[arg(long, value_name = "NAME")]
    corner: Option<String>,
    /// A transistor model file or a folder of them, in place of PTM 45 nm HP.
    #[arg(long, value_name = "FILE")]
    model_card: Vec<PathBuf>,
    /// The NMOS model or subcircuit to take, if the card has several.
    #[arg(long, value_name = "NAME", requires = "model_card")]
    nmos: Option<String>,
    /// The PMOS model or subcircuit to take, if the card has several.
    #[arg(long, value_name = "NAME", requires = "model_card")]
    pmos: Option<String>,
    /// The .lib section to take them from.
    #[arg(long, value_name = "NAME", requires = "model_card")]
    card_section: Option<String>,
    /// A neuron of your own: a subcircuit with the ports in, spike and vdd.
    #[arg(long, value_name = "FILE.sub")]
    neuron: Option<PathBuf>,
    /// The subcircuit to take from that file, if it has several.
    #[arg(long, value_name = "NAME", requires = "neuron")]
    neuron_name: Option<String>,
    /// A synapse of your own: a subcircuit with the ports spike, out and vdd, and two memristors.
    #[arg(long, value_name = "FILE.sub")]
    synapse: Option<PathBuf>,
    /// The subcircuit to take from that file, if it has several.
    #[arg(long, value_name = "NAME", requires = "synapse")]
    synapse_name: Option<String>,
    /// A memristor of your own: a subcircuit whose first two ports are its terminals. It is measured in ngspice.
    #[arg(long, value_name = "FILE.sub")]
    memristor: Option<PathBuf>,
    /// The subcircuit to take from that file, if it has several.
    #[arg(long, value_name = "NAME", requires = "memristor")]
    memristor_name: Option<String>,
    /// The simulator that it is written for, if that matters and its text does not show it.
    #[arg(long, value_name = "SIMULATOR", requires = "memristor")]
    memristor_syntax: Option<Simulator>,
    /// A minimum-size transistor's threshold spread, or `pdk` for the mismatch that the PDK itself gives.
    #[arg(long, value_name = "VOLTS|pdk")]
    mismatch: Option<String>,
    /// Short for --set variation.device_spread.
    #[arg(long, value_name = "FRACTION")]
    device_spread: Option<String>,
    /// Short for --set variation.write_spread.
    #[arg(long, value_name = "FRACTION")]
    write_spread: Option<String>,
    /// Short for --set variation.stuck.
    #[arg(long, value_name = "FRACTION")]
    stuck: Option<String>,
    /// Short for --set variation.chip, the seed of all variation.
    #[arg(long, value_name = "N")]
    chip: Option<String>,
    /// Each file is read once, since it may be a pipe.
    #[arg(skip)]
    recipe: OnceLock<Recipe>,
}

fn lab() -> Lab {
    Lab::new(1).on_note(output::note)
}

fn with(config: &Config, key: &str, value: &str) -> Option<Config> {
    let mut config = config.clone();
    config.set(key, value).ok().map(|()| config)
}

impl Settings {
    /// All but the flags that stand for a key.
    pub fn recipe(&self) -> Result<&Recipe> {
        if let Some(recipe) = self.recipe.get() {
            return Ok(recipe);
        }
        let mut selection = Selection::default();
        (selection.nmos, selection.pmos, selection.section) =
            (self.nmos.clone(), self.pmos.clone(), self.card_section.clone());
        let syntax = self.memristor_syntax.map(Into::into);
        let measure = |path| own_device::measure_one(&lab(), path, self.memristor_name.as_deref(), syntax);
        let mut recipe = (self.config.iter().try_fold(Recipe::new(), Recipe::config)?)
            .neuron(
                self.neuron
                    .as_deref()
                    .map(|path| UserNeuron::read_one(path, self.neuron_name.as_deref()))
                    .transpose()?,
            )
            .synapse(
                self.synapse
                    .as_deref()
                    .map(|path| UserSynapse::read_one(path, self.synapse_name.as_deref()))
                    .transpose()?,
            )
            .transistors(
                (!self.model_card.is_empty())
                    .then(|| process::from_files(&self.model_card, &selection))
                    .transpose()?,
            )
            .memristor(self.memristor.as_deref().map(measure).transpose()?);
        recipe = self.process.iter().fold(recipe, |recipe, name| recipe.process(name));
        recipe = self.pdk.iter().fold(recipe, Recipe::pdk);
        for assignment in &self.set {
            let (key, value) = split_assignment("--set", assignment)?;
            recipe = recipe.set(key, value);
        }
        Ok(self.recipe.get_or_init(|| recipe))
    }

    /// Resolves all the flags, as `work` says.
    pub fn resolve<T>(
        &self,
        shorthands: &Shorthands,
        work: impl FnOnce(Recipe, &Lab) -> memspike_train::Result<T>,
    ) -> Result<T> {
        let given = shorthands.iter().map(|(key, value)| (*key, value.as_deref()));
        let mut recipe = self.recipe()?.clone();
        for (key, value) in given.chain(self.flags_for_keys()).filter_map(|(key, value)| Some((key, value?)))
        {
            let differs = |set: &str| {
                let read = |text| with(&Config::default(), key, text).and_then(|config| config.get(key).ok());
                read(set).zip(read(value)).is_some_and(|(set, flag)| set != flag)
            };
            recipe.refuse(|own, set| {
                (own == key && differs(set))
                    .then_some("another flag gives it a different value; leave one out")
            })?;
            recipe = recipe.set(key, value);
        }
        let _spinner = progress::spinner("sizing");
        Ok(work(recipe, &lab())?)
    }

    fn flags_for_keys(&self) -> impl Iterator<Item = (&str, Option<&str>)> {
        self.variation().into_iter().chain([("process.corner", self.corner.as_deref())])
    }

    fn variation(&self) -> [(&'static str, Option<&str>); 5] {
        let mismatch = match self.mismatch.as_deref() {
            Some("pdk") => ("variation.pdk_mismatch", Some("true")),
            volts => ("variation.mismatch", volts),
        };
        [
            mismatch,
            ("variation.device_spread", self.device_spread.as_deref()),
            ("variation.write_spread", self.write_spread.as_deref()),
            ("variation.stuck", self.stuck.as_deref()),
            ("variation.chip", self.chip.as_deref()),
        ]
    }

    /// Whether a flag names any variation, even to make it zero.
    pub fn sets_variation(&self) -> bool {
        self.variation().iter().any(|flag| flag.1.is_some())
            || self.set.iter().any(|set| set.starts_with("variation."))
    }

    /// Refuses a `--set` that the command would ignore. `why` gives the cause and the cure for such a key.
    pub fn refuse_set(&self, why: impl Fn(&str) -> Option<&'static str>) -> Result<()> {
        Ok(self.recipe()?.refuse(|key, _| why(key))?)
    }

    /// The same, and also for a flag that stands for such a key.
    pub fn refuse_any(&self, why: impl Fn(&str) -> Option<&'static str>) -> Result<()> {
        let refused = self.flags_for_keys().find_map(|(key, value)| Some((key, value.and(why(key))?)));
        refused.map_or_else(
            || self.refuse_set(&why),
            |(key, problem)| Err(Failure::input(format!("the flag for {key}"), problem)),
        )
    }

    /// Notes each key that is given but cannot act on this work. A grid may bring any key into play.
    pub fn note_idle(&self, config: &Config, task: &Task, engine: EngineKind, grid: &[Axis]) -> Result<()> {
        let set = self.set.iter().map(|set| split_assignment("--set", set).map(|pair| pair.0));
        let flags = self.flags_for_keys().filter_map(|(key, value)| value.and(Some(Ok(key))));
        for key in set.chain(flags).collect::<Result<Vec<_>>>()? {
            let at = |axis: &Axis| {
                Vec::from_iter(axis.values.iter().filter_map(|value| with(config, &axis.key, value)))
            };
            let acts_in_grid =
                grid.iter().flat_map(at).any(|point| idle::cause(key, &point, task, engine).is_none());
            if let Some(cause) = idle::cause(key, config, task, engine).filter(|_| !acts_in_grid) {
                output::note(&format!("{key} has no effect: {cause}"));
            }
        }
        Ok(())
    }

    /// Refuses a `--set` for a command that takes given weights, and goes on from `first`.
    pub fn refuse_set_before(&self, first: Stage) -> Result<()> {
        self.refuse_set(|key| match Stage::of(key) {
            stage if stage >= first || key == "train.layers" => None,
            Stage::Starting => Some("it only shapes a new run; leave it out"),
            _ => Some("it only acts in training; leave it out"),
        })
    }

    /// The design for a single cell's bench, which has no stored weight to be stuck or miswritten.
    pub fn bench_design(&self, has_synapse: bool) -> Result<Design> {
        self.refuse_set(|key| {
            key.starts_with("train.").then_some("a single cell is not trained; leave it out")
        })?;
        let design = self
            .resolve(&[], |recipe, lab| {
                if has_synapse { recipe } else { recipe.without_synapses() }.resolve(lab)
            })?
            .design;
        if design.variation.stuck > 0.0 || design.variation.write_spread > 0.0 {
            output::note("stuck devices and write spread apply to networks, not to this bench");
        }
        Ok(design)
    }

    /// A stored run with these flags applied.
    pub fn run(&self, folder: &Path, shorthands: &Shorthands) -> Result<Run> {
        self.resolve(shorthands, |recipe, lab| recipe.for_run(lab, folder))
    }

    /// A task's defaults with these flags applied.
    pub fn for_task(&self, task: &Task, shorthands: &Shorthands) -> Result<Config> {
        self.resolve(shorthands, |recipe, lab| recipe.for_task(lab, task))
    }

    /// Any config with these flags applied.
    pub fn apply(&self, config: Config, shorthands: &Shorthands) -> Result<Config> {
        self.resolve(shorthands, |recipe, lab| recipe.apply(lab, config))
    }
}

pub fn split_assignment<'a>(flag: &str, assignment: &'a str) -> Result<(&'a str, &'a str)> {
    let parts = assignment.split_once('=').map(|(key, value)| (key.trim(), value.trim()));
    parts.ok_or_else(|| {
        Failure::input(
            format!("{flag} {}", text::quoted(assignment)),
            "write KEY=VALUE, such as neuron.c_m=150f",
        )
    })
}
