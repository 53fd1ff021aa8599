//! From presets, configs, files and keys to one [`Config`], the same way for the command, Python and Rust.

mod resolve;
mod sizing;
mod training;

use std::{
    path::{Path, PathBuf},
    sync::{Arc, Mutex, PoisonError},
};

use memspike_lab::Lab;
use memspike_netlist::{
    design::Family,
    device::OwnDevice,
    process::Transistors,
    settings::{CONFIG_FORMAT, Settings},
    text,
    user_neuron::UserNeuron,
    user_synapse::UserSynapse,
};

use crate::{Config, Error, Result};

/// What a user asks for, as the command's flags say it.
///
/// In whatever order they are given, the process comes first, then each config, then the user's own transistors and
/// cells, and then each key. Unlike setting a key on a [`Config`], resolving a recipe sizes the read and the pulses
/// for another memristor, refuses a key that would be ignored, and gives the lab notes on what it chose.
///
/// ```
/// use memspike_lab::Lab;
/// use memspike_train::{Recipe, Task};
///
/// let recipe = Recipe::new().config("ideal")?.set("neuron.c_m", "150f");
/// let config = recipe.for_task(&Lab::new(1), &Task::logic("xor")?)?;
/// assert_eq!((config.design.neuron.c_m, config.design.bias.on_chip), (150e-15, false));
/// # Ok::<(), memspike_train::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Recipe {
    process: Option<String>,
    pdk: Option<PathBuf>,
    /// The name and the text of each.
    configs: Vec<(String, String)>,
    transistors: Option<Transistors>,
    neuron: Option<UserNeuron>,
    synapse: Option<UserSynapse>,
    memristor: Option<OwnDevice>,
    keys: Vec<(String, String)>,
    has_no_synapse: bool,
    awaits_tuning: bool,
    /// A recipe may be resolved many times, but says each thing once.
    noted: Arc<Mutex<Vec<String>>>,
}

impl Recipe {
    /// One that changes nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses a process by name, with its supply and sizes.
    pub fn process(self, name: &str) -> Self {
        Self { process: Some(name.to_owned()), ..self }
    }

    /// Gives the folder of that process's PDK.
    pub fn pdk(self, folder: impl Into<PathBuf>) -> Self {
        Self { pdk: Some(folder.into()), ..self }
    }

    /// Reads a config, or takes a [preset](Config::preset) by its name if there is no such file.
    pub fn config(mut self, file: impl AsRef<Path>) -> Result<Self> {
        let path = file.as_ref();
        let text = match path.to_str().and_then(Config::preset).filter(|_| !path.is_file()) {
            Some(preset) => preset.to_owned(),
            None if !path.exists() && path.extension().is_none() => {
                let names = Config::preset_names().collect::<Vec<_>>().join(", ");
                return Err(Error::input(
                    path.display(),
                    format!("it is no file and no preset; the presets are: {names}"),
                ));
            }
            None => text::read(path)?,
        };
        self.configs.push((path.display().to_string(), text));
        Ok(self)
    }

    /// Puts a config's text before all the others, such as that of [`Imported::settings`](crate::Imported::settings).
    pub fn starting_from(mut self, name: &str, toml: &str) -> Self {
        self.configs.insert(0, (name.to_owned(), toml.to_owned()));
        self
    }

    /// Takes the transistors that `process::from_files` found.
    pub fn transistors(self, transistors: impl Into<Option<Transistors>>) -> Self {
        Self { transistors: transistors.into(), ..self }
    }

    /// Takes a user's own neuron.
    pub fn neuron(self, neuron: impl Into<Option<UserNeuron>>) -> Self {
        Self { neuron: neuron.into(), ..self }
    }

    /// Takes a user's own synapse.
    pub fn synapse(self, synapse: impl Into<Option<UserSynapse>>) -> Self {
        Self { synapse: synapse.into(), ..self }
    }

    /// Takes a memristor that `bench::own_device::measure` gave.
    pub fn memristor(self, device: impl Into<Option<OwnDevice>>) -> Self {
        Self { memristor: device.into(), ..self }
    }

    /// Sets `section.key` from text such as `150f`. It is checked when the recipe is resolved.
    pub fn set(mut self, key: &str, value: &str) -> Self {
        self.keys.push((key.to_owned(), value.to_owned()));
        self
    }

    /// Spares the trimming of the read, for work that simulates no synapse.
    #[doc(hidden)]
    pub fn without_synapses(self) -> Self {
        Self { has_no_synapse: true, ..self }
    }

    /// The oldest format whose defaults one of its configs takes. Work is then done as that format's release did it.
    #[doc(hidden)]
    pub fn format(&self) -> i64 {
        self.configs.iter().map(|(_, text)| Family::format_for(text)).min().unwrap_or(CONFIG_FORMAT)
    }

    /// Refuses a key that would be ignored. `why` gives the cause and the cure for such a key and its value.
    /// A config may hold anything, since one file serves many purposes.
    #[doc(hidden)]
    pub fn refuse(&self, why: impl Fn(&str, &str) -> Option<&'static str>) -> Result<()> {
        // A misspelt key gets its own error later.
        let mut refused = self.keys.iter().filter_map(|(key, value)| Some((key, why(key, value)?)));
        let first = refused.find(|(key, _)| Config::default().get(key).is_ok());
        first.map_or(Ok(()), |(key, problem)| Err(Error::input(format!("--set {key}"), problem)))
    }

    fn note(&self, lab: &Lab, note: &str) {
        let mut noted = self.noted.lock().unwrap_or_else(PoisonError::into_inner);
        if !noted.iter().any(|given| given == note) {
            noted.push(note.to_owned());
            lab.note(note);
        }
    }
}
