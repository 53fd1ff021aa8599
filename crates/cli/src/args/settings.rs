//! The flags that change a config.

use std::{
    path::{Path, PathBuf},
    sync::{Mutex, OnceLock, PoisonError},
};

use clap::Args;
use memspike_lab::{Lab, tune};
use memspike_netlist::{
    design::{Memristor, Variation, needs_ideal_bias},
    device::OwnDevice,
    process::Transistors,
    settings::{CONFIG_FORMAT, IDEAL_BIAS_FORMAT, Settings as _, format_of},
    text,
    user_neuron::UserNeuron,
};
use memspike_train::{Config, Run, Stage, Task, weights};

use super::{device::DeviceFlags, process::ProcessFlags};
use crate::{
    error::{Failure, Result},
    output,
};

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Settings")]
pub struct Settings {
    /// A TOML config, `paper` for the paper's cells and rule, or `ideal` for ideal biases; later ones win. `memspike config` prints every key.
    #[arg(long, value_name = "FILE.toml")]
    config: Vec<PathBuf>,
    /// One value, such as neuron.c_m=150f. It wins over --config.
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    #[command(flatten)]
    process: ProcessFlags,
    /// A neuron of your own: a subcircuit with the ports in, spike and vdd.
    #[arg(long, value_name = "FILE.sub")]
    neuron: Option<PathBuf>,
    #[command(flatten)]
    device: DeviceFlags,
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
    /// Whether the command has no use for a read that is trimmed in ngspice.
    #[arg(skip)]
    has_no_synapse: bool,
    #[arg(skip)]
    files: OnceLock<Files>,
}

/// What the flags' files hold. Each is read once, since it may be a pipe.
#[derive(Clone)]
struct Files {
    /// Each config's name and text.
    configs: Vec<(String, String)>,
    /// The oldest among them, whose defaults the command takes.
    format: i64,
    transistors: Option<Transistors>,
    neuron: Option<UserNeuron>,
    device: Option<OwnDevice>,
}

impl Settings {
    fn files(&self) -> Result<&Files> {
        if let Some(files) = self.files.get() {
            return Ok(files);
        }
        let configs = self.config.iter().map(|path| Ok((path.display().to_string(), config_text(path)?)));
        let neuron = self.neuron.as_deref().map(UserNeuron::read).transpose()?;
        let configs: Vec<(String, String)> = configs.collect::<Result<_>>()?;
        let format = configs.iter().map(|(_, text)| format_of(text)).min().unwrap_or(CONFIG_FORMAT);
        let files = Files {
            configs,
            format,
            transistors: self.process.transistors()?,
            neuron,
            device: self.device.measured()?,
        };
        Ok(self.files.get_or_init(|| files))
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

    /// The oldest format among the configs. The command does as that format's release did.
    pub fn format(&self) -> Result<i64> {
        Ok(self.files()?.format)
    }

    /// A written config, marked with the format whose defaults `config` has for its missing keys.
    pub fn in_format_of(config: &Config, toml: &str) -> String {
        let format = config.clone().history().format;
        toml.replacen(&format!("format = {CONFIG_FORMAT}"), &format!("format = {format}"), 1)
    }

    /// Those defaults.
    pub fn defaults_of(config: &Config) -> Result<Config> {
        let mut defaults = Config::default();
        defaults.adopt(config.clone().history().format)?;
        Ok(defaults)
    }

    /// Whether a flag names any variation, even to make it zero.
    pub fn sets_variation(&self) -> bool {
        self.variation().iter().any(|flag| flag.1.is_some())
            || self.set.iter().any(|set| set.starts_with("variation."))
    }

    /// Refuses a `--set` that the command would ignore. `why` gives the cause and the cure for such a key.
    /// A config file may hold anything, since one file serves many commands.
    pub fn refuse_set(&self, why: impl Fn(&str) -> Option<&'static str>) -> Result<()> {
        self.refuse_assignments(|key, _| why(key))
    }

    fn refuse_assignments(&self, why: impl Fn(&str, &str) -> Option<&'static str>) -> Result<()> {
        for assignment in &self.set {
            let (key, value) = split_assignment("--set", assignment)?;
            // A misspelt key gets its own error later.
            if let Some(problem) = why(key, value).filter(|_| Config::default().get(key).is_ok()) {
                return Err(Failure::input(format!("--set {key}"), problem));
            }
        }
        Ok(())
    }

    /// The same for a command that takes given weights, and goes on from `first`.
    pub fn refuse_set_before(&self, first: Stage) -> Result<()> {
        self.refuse_set(|key| match Stage::of(key) {
            stage if stage >= first || key == "train.layers" => None,
            Stage::Starting => Some("it only shapes a new run; leave it out"),
            _ => Some("it only acts in training; leave it out"),
        })
    }

    /// The design for a single cell's bench, which has no stored weight to be stuck or miswritten.
    pub fn bench_design(&self, has_synapse: bool) -> Result<memspike_netlist::Design> {
        self.refuse_set(|key| {
            key.starts_with("train.").then_some("a single cell is not trained; leave it out")
        })?;
        let design = Self { has_no_synapse: !has_synapse, ..self.clone() }.load()?.design;
        if design.variation.stuck > 0.0 || design.variation.write_spread > 0.0 {
            output::note("stuck devices and write spread apply to networks, not to this bench");
        }
        Ok(design)
    }

    /// The defaults with these flags applied.
    pub fn load(&self) -> Result<Config> {
        self.apply(Config::default(), &[])
    }

    /// A stored run with these flags applied. If they name another chip, the weights are copied onto it.
    pub fn run(&self, folder: &Path, shorthands: &[(&str, &Option<String>)]) -> Result<Run> {
        let mut run = Run::load(folder)?;
        let writes = |variation: &Variation| (variation.chip, variation.write_spread);
        let written_as = writes(&run.config.design.variation);
        run.config = self.over_run(run.config, shorthands)?;
        let design = &run.config.design;
        // The stored states hold their own chip's write noise already.
        let place = if writes(&design.variation) == written_as { weights::on_chip } else { weights::copied };
        run.checkpoint.network = place(design, run.checkpoint.network);
        Ok(run)
    }

    /// A stored run's config with these flags applied.
    pub fn over_run(&self, stored: Config, shorthands: &[(&str, &Option<String>)]) -> Result<Config> {
        let mut config = stored.clone();
        let means_ideal =
            |set: &String| split_assignment("--set", set).is_ok_and(|(key, _)| needs_ideal_bias(key));
        if config.design.bias.on_chip
            && (self.format()? <= IDEAL_BIAS_FORMAT || self.set.iter().any(means_ideal))
        {
            output::note(
                "these settings are for the cells with ideal biases, so the run's weights are put on those",
            );
            config.design.take_ideal_cells()?;
        }
        let config = self.apply(config, shorthands)?;
        if config.design.process.name != stored.design.process.name {
            output::note("the run's weights were learnt on another process");
        }
        if config.train.layers != stored.train.layers {
            return Err(Failure::input("train.layers", "a run's weights fix its layers; train a new run"));
        }
        Ok(config)
    }

    /// A task's defaults with these flags applied. Some defaults follow the layer sizes.
    pub fn for_task(&self, task: &Task, shorthands: &[(&str, &Option<String>)]) -> Result<Config> {
        self.for_task_in(CONFIG_FORMAT, task, shorthands)
    }

    /// The same, on the defaults of a config format.
    pub fn for_task_in(
        &self,
        format: i64,
        task: &Task,
        shorthands: &[(&str, &Option<String>)],
    ) -> Result<Config> {
        let apply = |mut config: Config| {
            config.adopt(format)?;
            self.apply(config, shorthands)
        };
        self.refuse_assignments(|key, value| match (key, task.is_truth_table()) {
            ("train.test_fraction", true) if value.parse() != Ok(0.0) => {
                Some("a truth table has no test rows; leave it out")
            }
            ("train.margin" | "train.checks", false) => {
                Some("a data set trains for all of its epochs; leave it out")
            }
            _ => None,
        })?;
        let defaults = Config::for_task(task);
        let (xor, follows, own) = (Config::default().train, defaults.train.clone(), apply(defaults)?);
        if follows.layers != xor.layers
            && own.train.layers == xor.layers
            && own.train.epochs == xor.epochs
            && !self.config.is_empty()
        {
            output::note(
                "a config gives this task XOR's layers and epochs, as an older `memspike config` wrote them; \
                 if you did not choose them, write a new one",
            );
        }
        apply(Config::for_layers(task, &own.train.layers))
    }

    /// `shorthands` are flags such as `--seed` that stand for a key, and win over everything.
    pub fn apply(&self, mut config: Config, shorthands: &[(&str, &Option<String>)]) -> Result<Config> {
        let (Files { configs, format, transistors, neuron, device }, was_on_chip) =
            (self.files()?, config.history().format > IDEAL_BIAS_FORMAT);
        let mut first_device = config.design.memristor.clone();
        // First, so that the defaults which the files leave alone are the same in whatever order they come.
        config.adopt(*format)?;
        if self.process.apply_preset(&mut config)? && !config.design.bias.on_chip {
            note_once(
                "the cells with ideal biases have no sizes for this process; `memspike tune` finds some",
            );
        }
        let unconfigured = config.clone();
        for (name, text) in configs {
            config.apply_toml(text, name)?;
        }
        // A config that sizes the read has done so for its own device.
        if config.changed_keys(&unconfigured).iter().any(|key| sizes_the_read(key)) {
            first_device = config.design.memristor.clone();
        }
        let configured_device = config.design.memristor.clone();
        if let Some(transistors) = transistors {
            transistors.apply(&mut config.design.process);
        }
        if neuron.is_some() {
            let shared = ["neuron.c_m", "neuron.v_leak", "neuron.output_n", "neuron.output_p"];
            let is_built_in = |key: &str| key.starts_with("neuron.") && !shared.contains(&key);
            self.refuse_set(|key| {
                is_built_in(key).then_some("it sizes the built-in neuron; edit your subcircuit")
            })?;
            config.design.neuron.subcircuit.clone_from(neuron);
        }
        if device.is_some() {
            config.design.memristor.subcircuit.clone_from(device);
        }
        for assignment in &self.set {
            let (key, value) = split_assignment("--set", assignment)?;
            config.set(key, value)?;
        }
        for (key, value) in
            shorthands.iter().map(|(key, value)| (*key, value.as_deref())).chain(self.variation())
        {
            value.map_or(Ok(()), |value| config.set(key, value))?;
        }
        self.process.apply_last(&mut config)?;
        self.suit_new_device(&mut config, &first_device, &configured_device)?;
        if was_on_chip && config.history().format <= IDEAL_BIAS_FORMAT && *format > IDEAL_BIAS_FORMAT {
            note_once("these settings are for the cells with ideal biases, as with --config ideal");
        }
        self.check(&config)?;
        Ok(config)
    }

    /// Another kind of device brings a read that is sized for it, as a process brings its sizes.
    fn suit_new_device(
        &self,
        config: &mut Config,
        sized_for: &Memristor,
        configured: &Memristor,
    ) -> Result<()> {
        let device = config.design.memristor.clone();
        let is_kind_of =
            |other: &Memristor| (device.model, &device.subcircuit) == (other.model, &other.subcircuit);
        if is_kind_of(sized_for) {
            return Ok(());
        }
        config.validate()?;
        let before = config.clone();
        if !is_kind_of(configured) {
            // Any stated pulses were for the config's own device.
            let pulses = &mut config.design.programming;
            (pulses.v_set, pulses.v_reset, pulses.gain_set, pulses.gain_reset, pulses.series) =
                Default::default();
        }
        let is_trimmed = !self.has_no_synapse && !self.set.iter().any(|set| sizes_the_read(set));
        if is_trimmed {
            let _spinner = output::progress::spinner("sizing the read");
            config.design = tune::for_memristor(&Lab::new(1).on_note(output::note), &config.design)?;
        } else {
            config.design.suit_memristor();
        }
        for assignment in &self.set {
            let key = split_assignment("--set", assignment)?.0;
            config.set(key, &before.get(key)?)?;
        }
        if is_trimmed && *config != before {
            note_once(
                "the read and the pulses are sized for this memristor; `memspike config` with the same flags shows how",
            );
        } else if !is_trimmed && !self.has_no_synapse {
            note_once(
                "since you size part of the read, the rest is NOT trimmed for this memristor; `memspike tune` does that",
            );
        }
        Ok(())
    }

    fn check(&self, config: &Config) -> Result<()> {
        self.refuse_set(|key| config.design.ignores(key))?;
        let is_unused = |key: &String| {
            config.design.ignores(key).is_some() && !["bias.on_chip", "process.name"].contains(&key.as_str())
        };
        if let Some(key) = config.changed_keys(&Config::default()).into_iter().find(is_unused) {
            return Err(Failure::input(&key, config.design.ignores(&key).unwrap_or_default()));
        }
        config.validate()?;
        let design = &config.design;
        if design.bias.on_chip && design.read.time < 3.0 * design.read_time_constant() {
            note_once(
                "this memristor is too resistive to fill held_synapse.c_hold within read.time, so weights act weakly; \
                 `memspike tune` sizes both for it",
            );
        }
        if design.read_overshoots() && !self.has_no_synapse {
            note_once(
                "this memristor loads the reader so lightly that the read voltage can overshoot and distort the weights; \
                 `memspike tune` adds read.r_bleed for it",
            );
        }
        Ok(())
    }
}

fn sizes_the_read(key: &str) -> bool {
    ["read.", "held_synapse.", "synapse.", "targets.read_span"].iter().any(|start| key.starts_with(start))
}

/// Flags are applied several times in one command.
fn note_once(note: &'static str) {
    static GIVEN: Mutex<Vec<&str>> = Mutex::new(Vec::new());
    let mut given = GIVEN.lock().unwrap_or_else(PoisonError::into_inner);
    if !given.contains(&note) {
        given.push(note);
        output::note(note);
    }
}

/// A file of a preset's name wins over the preset.
fn config_text(path: &Path) -> Result<String> {
    let preset = path.to_str().and_then(Config::preset).filter(|_| !path.is_file());
    if let Some(text) = preset {
        return Ok(text.to_owned());
    }
    if !path.exists() && path.extension().is_none() {
        let names = Config::preset_names().collect::<Vec<_>>().join(", ");
        return Err(Failure::input(
            path.display(),
            format!("it is no file and no preset; the presets are: {names}"),
        ));
    }
    Ok(text::read(path)?)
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
