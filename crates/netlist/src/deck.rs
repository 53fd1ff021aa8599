use crate::{
    Design, Dialect, Result,
    card::ModelCard,
    circuit::Circuit,
    design::{Process, Simulation},
    process::{self, Setup},
    writer,
};

/// A circuit with its models and its transient analysis: everything that a simulator needs.
///
/// It copies what it needs from the design, so later changes to the design do not reach it. Nothing is
/// checked until [`Deck::write`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Deck {
    /// The first line.
    pub title: String,
    /// The top level of the circuit.
    pub circuit: Circuit,
    /// The transistor models, unless the process has a library.
    pub card: ModelCard,
    /// The temperature, in degrees Celsius.
    pub temperature: f64,
    /// The stop time, in seconds.
    pub stop: f64,
    /// The time step and the tolerances.
    pub simulation: Simulation,
    /// How a library's models get into it.
    pub models: Models,
    pub(crate) process: Process,
    pub(crate) bypass: bool,
    pub(crate) voltages: Vec<String>,
    pub(crate) currents: Vec<String>,
    pub(crate) measures: Vec<(String, Measure)>,
    pub(crate) sweep: Option<(&'static str, Vec<f64>)>,
}

/// The form that a deck gives the transistors of a PDK or another library. A plain card has only one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Models {
    /// Each is worked out to plain elements and numbers, so the deck stands alone and loads quickly.
    #[default]
    Extracted,
    /// Each calls the library's own device, and `.lib` lines name the files.
    Linked,
    /// The same, with every line of the library's corner in place of the `.lib` lines.
    Inlined,
}

/// A `.meas` line, in the forms that both simulators take.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Measure {
    /// A node's highest voltage.
    Peak(String),
    /// A node's voltage at a time, in seconds.
    VoltageAt(String, f64),
    /// The current into the source that drives a node, at a time in seconds.
    CurrentAt(String, f64),
    /// The width of a node's first pulse above a level, in volts.
    FirstWidth(String, f64),
    /// The time between a node's first two rises through a level, in volts.
    FirstPeriod(String, f64),
}

impl Deck {
    /// A transient of `stop` seconds on the design's process, with its accuracy settings and
    /// its chip's mismatch and device spread.
    pub fn new(title: &str, design: &Design, mut circuit: Circuit, stop: f64) -> Self {
        if design.variation.is_local() {
            crate::chip::add_flaws(design, &mut circuit, "");
        }
        Self {
            title: title.to_owned(),
            circuit,
            card: design.process.card.clone(),
            temperature: crate::quantity::significant(
                design.process.temperature + design.variation.temperature_offset(),
                6,
            ),
            stop,
            simulation: design.sim.clone(),
            models: Models::default(),
            process: design.process.clone(),
            bypass: false,
            voltages: Vec::new(),
            currents: Vec::new(),
            measures: Vec::new(),
            sweep: None,
        }
    }

    /// Takes the short cuts that cost no accuracy at these speeds: no gate or body resistors, and
    /// in ngspice no new evaluation of a transistor whose voltages have not moved.
    pub(crate) fn economise(&mut self) {
        self.card = self.card.without_rf_resistors();
        self.bypass = true;
    }

    /// Saves a top-level node's voltage. A deck that saves nothing keeps everything.
    pub fn save_voltage(&mut self, node: &str) {
        self.voltages.push(node.to_owned());
    }

    /// Saves the current into the source that drives a top-level node.
    pub fn save_current(&mut self, node: &str) {
        self.currents.push(node.to_owned());
    }

    /// Drops the list of what to save, so that every node is kept, inner ones too.
    pub fn save_everything(&mut self) {
        self.voltages.clear();
        self.currents.clear();
    }

    /// The names of the saved vectors, such as `v(spike)` and `i(vsupply)`.
    pub fn saved(&self) -> Vec<String> {
        let voltages = self.voltages.iter().map(|node| format!("v({node})"));
        voltages.chain(self.currents.iter().map(|node| format!("i(v{node})"))).collect()
    }

    /// Adds a `.meas` line, whose result the simulator prints under `name`. Its node must be at the top
    /// level.
    pub fn measure(&mut self, name: &str, measure: Measure) {
        self.measures.push((name.to_owned(), measure));
    }

    /// Steps a named value in LTspice. ngspice has no `.step` and runs the value as it is.
    pub fn step(&mut self, name: &'static str, values: &[f64]) {
        self.sweep = Some((name, values.to_vec()));
    }

    /// What a simulator must do before it reads the deck.
    #[doc(hidden)]
    pub fn setup(&self) -> Result<Setup> {
        if self.circuit.transistor_count() == 0 {
            return Ok(Setup::default());
        }
        process::kit(self.process.name).setup(self)
    }

    /// The self-contained text of the deck, or every problem that stands in its way.
    ///
    /// # Errors
    /// [`Error::Circuit`](crate::Error::Circuit) for faults such as a bad or repeated name, an unconnected
    /// port, a value that is not finite, or a saved or measured node that does not exist.
    /// [`Error::Input`](crate::Error::Input) if a PDK or a library cannot be read, or lacks a size.
    pub fn write(&self, dialect: Dialect) -> Result<String> {
        writer::deck(self, dialect.syntax())
    }
}
