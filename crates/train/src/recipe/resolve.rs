//! The order in which a recipe's parts are applied, and what it is applied to.

use std::path::Path;

use memspike_lab::Lab;
use memspike_netlist::{
    Design,
    design::{Family, Variation},
    process,
    settings::{CONFIG_FORMAT, Settings},
};

use super::{Recipe, sizing::sizes_the_read};
use crate::{Config, Error, Result, Rule, Run, Task, config::Origin, weights};

fn own_parts(design: &Design) -> impl PartialEq + use<> {
    let Design { neuron, synapse, process, .. } = design.clone();
    (neuron.subcircuit, synapse.subcircuit, process.card, process.library)
}

impl Recipe {
    /// On the defaults for no task.
    pub fn resolve(&self, lab: &Lab) -> Result<Config> {
        self.apply(lab, Config::default())
    }

    /// On a task's defaults, some of which follow the layer sizes.
    pub fn for_task(&self, lab: &Lab, task: &Task) -> Result<Config> {
        self.for_grid(lab, task, CONFIG_FORMAT, &[])
    }

    /// The same on the defaults of a config format, for work that will go on to set the keys `swept`.
    #[doc(hidden)]
    pub fn for_grid(&self, lab: &Lab, task: &Task, mut format: i64, swept: &[&str]) -> Result<Config> {
        let is_on_chip = Family::of_format(format.min(self.format())) == Family::OnChip;
        if is_on_chip && swept.iter().any(|key| Family::of_key(key) == Some(Family::Ideal)) {
            self.note(lab, "this grid is for the cells with ideal biases, as with --config ideal");
            format = Family::Ideal.format();
        }
        self.refuse(|key, value| match (key, task.is_truth_table()) {
            ("train.test_fraction", true) if value.parse() != Ok(0.0) => {
                Some("a truth table has no test rows; leave it out")
            }
            ("train.margin" | "train.checks", false) => {
                Some("a data set trains for all of its epochs; leave it out")
            }
            _ => None,
        })?;
        let apply = |mut config: Config| {
            config.adopt(format)?;
            self.apply(lab, config)
        };
        let rule = self.asked_rule();
        let defaults = Config::for_rule(task, rule, None);
        let (xor, follows, own) = (Config::default().train, defaults.train.clone(), apply(defaults)?.train);
        if follows.layers != xor.layers
            && (&own.layers, own.epochs) == (&xor.layers, xor.epochs)
            && !self.configs.is_empty()
        {
            self.note(
                lab,
                "a config gives this task XOR's layers and epochs, as an older `memspike config` wrote them; \
                 if you did not choose them, write a new one",
            );
        }
        let usual = Config::for_rule(task, rule, Some(&own.layers));
        let mut config = apply(usual.clone())?;
        self.suit_training(lab, &mut config, &usual, task, swept);
        Ok(config)
    }

    /// Whatever is wrong with its settings is found when they are applied.
    fn asked_rule(&self) -> Rule {
        let mut config = Config::default();
        self.configs.iter().for_each(|(name, text)| drop(config.apply_toml(text, name)));
        self.keys.iter().for_each(|(key, value)| drop(config.set(key, value)));
        if config.is_ordinary() && config.train.rule.is_csdp() { Rule::Surrogate } else { config.train.rule }
    }

    /// Reads a stored run, and applies itself to that. If it names another chip, the weights are copied onto it.
    pub fn for_run(&self, lab: &Lab, folder: &Path) -> Result<Run> {
        let mut run = Run::load(folder)?;
        run.notes().iter().for_each(|note| self.note(lab, note));
        let writes = |variation: &Variation| (variation.chip, variation.write_spread);
        let written_as = writes(&run.config.design.variation);
        run.config = self.for_weights(lab, &run.config)?;
        let design = &run.config.design;
        // The stored states hold their own chip's write noise already.
        let place = if writes(&design.variation) == written_as { weights::on_chip } else { weights::copied };
        run.checkpoint.network = place(design, run.checkpoint.network);
        Ok(run)
    }

    /// On the config that some weights were learnt under.
    #[doc(hidden)]
    pub fn for_weights(&self, lab: &Lab, stored: &Config) -> Result<Config> {
        let mut config = stored.clone();
        let means_ideal = Family::of_format(self.format()) == Family::Ideal
            || self.keys.iter().any(|(key, _)| Family::of_key(key) == Some(Family::Ideal));
        if means_ideal && config.design.family() == Family::OnChip {
            self.note(
                lab,
                "these settings are for the cells with ideal biases, so the run's weights are put on those",
            );
            config.design.take_ideal_cells()?;
        }
        let config = self.apply(lab, config)?;
        if config.design.process.name != stored.design.process.name {
            self.note(lab, "the run's weights were learnt on another process");
        }
        if config.train.layers != stored.train.layers {
            return Err(Error::input("train.layers", "a run's weights fix its layers; train a new run"));
        }
        Ok(config)
    }

    /// On any config.
    pub fn apply(&self, lab: &Lab, mut config: Config) -> Result<Config> {
        let (mut sized_for, started_on) = (config.design.memristor.clone(), own_parts(&config.design));
        // First, so that the defaults which the configs leave alone are the same in whatever order they come.
        config.adopt(self.format())?;
        let asked_for = Family::of_format(config.format());
        self.add_process(lab, &mut config)?;
        let unconfigured = config.clone();
        self.configs.iter().try_for_each(|(name, text)| config.apply_toml(text, name))?;
        let configured = config.design.memristor.clone();
        // A config that sizes the read has done so for its own device.
        if config.changed_keys(&unconfigured).iter().any(|key| sizes_the_read(key)) {
            sized_for = configured.clone();
        }
        self.add_own_parts(&mut config)?;
        self.keys.iter().try_for_each(|(key, value)| config.set(key, value))?;
        self.add_pdk(&mut config)?;
        self.suit_new_device(lab, &mut config, &sized_for, &configured)?;
        if Family::of_format(config.format()) != asked_for {
            self.note(lab, "these settings are for the cells with ideal biases, as with --config ideal");
        }
        self.check(lab, &config)?;
        // Earlier formats keep their step, so that their commands still resume.
        let is_new = own_parts(&config.design) != started_on && config.format() == CONFIG_FORMAT;
        if !self.awaits_tuning || config.design.neuron.subcircuit.is_some() {
            self.check_own_cells(lab, &mut config.design, is_new && !self.sets_the_step());
        }
        Ok(config)
    }

    /// A run that is on the process already keeps its own sizes.
    fn add_process(&self, lab: &Lab, config: &mut Config) -> Result<()> {
        let present = config.get("process.name")?;
        let Some(name) = self.process.as_ref().filter(|name| !name.eq_ignore_ascii_case(&present)) else {
            return Ok(());
        };
        let [process, cells] = process::preset_for(name, config.design.held_synapse.split)?;
        if config.design.process.name != Default::default() {
            return Err(Error::input("--process", "this run is sized for another process; train a new one"));
        }
        config.apply_toml(&process, name)?;
        match config.design.family() {
            Family::OnChip => config.apply_toml(&cells, name)?,
            Family::Ideal => self.note(
                lab,
                "the cells with ideal biases have no sizes for this process; `memspike tune` finds some",
            ),
        }
        Ok(())
    }

    fn add_own_parts(&self, Config { design, .. }: &mut Config) -> Result<()> {
        self.transistors.iter().for_each(|transistors| transistors.apply(&mut design.process));
        design.neuron.subcircuit = self.neuron.clone().or(design.neuron.subcircuit.take());
        design.synapse.subcircuit = self.synapse.clone().or(design.synapse.subcircuit.take());
        design.memristor.subcircuit = self.memristor.clone().or(design.memristor.subcircuit.take());
        let shared = ["neuron.c_m", "neuron.v_leak", "neuron.output_n", "neuron.output_p"];
        self.refuse(|key, _| {
            match self.neuron.is_some() && key.starts_with("neuron.") && !shared.contains(&key) {
                true => Some("it sizes the built-in neuron; edit your subcircuit"),
                false if design.synapse.subcircuit.is_some() && sizes_the_read(key) => {
                    Some("it sizes the built-in synapse; edit your subcircuit")
                }
                false => None,
            }
        })
    }

    fn add_pdk(&self, config: &mut Config) -> Result<()> {
        let name = config.get("process.name")?;
        if self.process.as_ref().is_some_and(|asked| !asked.eq_ignore_ascii_case(&name))
            && self.transistors.is_none()
        {
            let problem = format!(
                "a config holds the process {name} and its sizes; write the config with the same --process"
            );
            return Err(Error::input("--process", problem));
        }
        let Some(folder) = &self.pdk else { return Ok(()) };
        if process::corners(&config.design.process).is_empty() {
            return Err(Error::input("--pdk", "this process has no PDK; add --process sky130, gf180 or ihp"));
        }
        if !folder.is_dir() {
            return Err(Error::input(
                folder.display(),
                format!("it is no folder; `scripts/get_pdk.sh {name} DIR` makes one"),
            ));
        }
        Ok(config.set(
            "process.pdk",
            &std::path::absolute(folder).unwrap_or(folder.clone()).display().to_string(),
        )?)
    }

    fn check(&self, lab: &Lab, config: &Config) -> Result<()> {
        let design = &config.design;
        self.refuse(|key, _| design.ignores(key))?;
        // A config may state these two, with all that follows from them.
        let changed = config.changed_keys(&Config::default()).into_iter();
        let changed = changed.filter(|key| !["bias.on_chip", "process.name"].contains(&key.as_str()));
        // A key that has no effect may also keep the default of an earlier format.
        let earlier = config.changed_keys(&Origin::Defaults.defaults(Family::Ideal.format()));
        let mut changed = changed.filter(|key| earlier.contains(key));
        if let Some((problem, key)) = changed.find_map(|key| design.ignores(&key).zip(Some(key))) {
            return Err(Error::input(key, problem));
        }
        config.validate()?;
        self.note_weaknesses(lab, design);
        Ok(())
    }
}
