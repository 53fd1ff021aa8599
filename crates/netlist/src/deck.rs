use std::collections::HashSet;

use memspike_circuit::Hierarchy;
use memspike_spice::{card::adds_rf_resistors, write::Text};

use crate::{
    Design, Dialect, Error, Models, Result,
    card::ModelCard,
    circuit::{Circuit, Mapped, Primitive},
    design::{Process, Simulation},
    process::{self, Order, Setup},
    quantity::{significant, spice},
    schematic::Schematic,
};

/// ngspice reserves memory for this many points of every vector before it starts.
const MAX_TIME_STEPS: f64 = 2e7;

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
    is_economical: bool,
    /// Whether ngspice skips a transistor whose voltages have not moved.
    #[doc(hidden)]
    pub bypass: bool,
    /// Whether ngspice solves with KLU, which only some builds have.
    #[doc(hidden)]
    pub uses_klu: bool,
    /// Where ngspice starts its search for the operating point: a net's path, and its voltage.
    pub(crate) guesses: Vec<(String, f64)>,
    keeps_sparse: bool,
    /// Errors that ngspice need not mend, in amperes and in volts, if it is [rough](Deck::roughen).
    negligible: Option<[f64; 2]>,
    pub(crate) voltages: Vec<String>,
    pub(crate) currents: Vec<String>,
    pub(crate) measures: Vec<(String, Measure)>,
    pub(crate) sweep: Option<(&'static str, Vec<f64>)>,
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
        crate::wires::add(design, &mut circuit.elements);
        crate::flaws::add(design, &mut circuit.elements);
        Self {
            title: title.to_owned(),
            circuit,
            card: design.process.card.clone(),
            temperature: significant(design.process.temperature + design.variation.temperature_offset(), 6),
            stop,
            simulation: design.sim.clone(),
            models: Models::default(),
            process: design.process.clone(),
            is_economical: false,
            bypass: false,
            uses_klu: false,
            guesses: Vec::new(),
            keeps_sparse: false,
            negligible: None,
            voltages: Vec::new(),
            currents: Vec::new(),
            measures: Vec::new(),
            sweep: None,
        }
    }

    /// Takes the short cuts that cost no accuracy at these speeds: no gate or body resistors, and
    /// in ngspice no new evaluation of a transistor whose voltages have not moved.
    pub(crate) fn economise(&mut self) {
        self.card = self.card.without(adds_rf_resistors);
        (self.is_economical, self.bypass) = (true, true);
    }

    /// Has ngspice take steps up to `longer` times the design's, and fewer iterations in each. Edges still get about the
    /// same short steps, since their limit is `reltol` times `trtol`.
    #[doc(hidden)]
    pub fn roughen(&mut self, design: &Design, longer: f64) {
        let Simulation { step, reltol, .. } = design.sim;
        (self.simulation.step, self.simulation.reltol) =
            (significant(longer * step, 3), significant(5.0 * reltol, 3));
        let scales = [10.0 * design.targets.leak, design.process.vdd];
        self.negligible = Some(scales.map(|scale| significant(reltol * scale, 2)));
        // The current from gate to body is far below the gate's other leakage, but its model upsets Newton's method.
        self.card = self.card.without(|key| key == "igbmod");
    }

    /// The same circuit, simulated with more care, for when a run has failed.
    #[doc(hidden)]
    #[must_use]
    pub fn safer(mut self, step_divisor: f64) -> Self {
        self.simulation.step /= step_divisor;
        self.bypass &= self.guesses.is_empty();
        self
    }

    /// Tells ngspice where its logic rests, which a deck with deep logic needs before it can [economise](Deck::economise).
    pub(crate) fn guess_rest(&mut self, design: &Design, assumed: &[(&str, bool)]) {
        let levels = [design.supply(), significant(design.threshold_volts(), 3)];
        self.guesses = crate::rest::guess(&self.circuit.elements, levels, assumed);
    }

    /// Lets ngspice choose smaller pivots. By default it fills in the matrix of a whole network tenfold, and then
    /// spends most of its time on that.
    #[doc(hidden)]
    pub fn keep_sparse(&mut self) {
        self.keeps_sparse = true;
    }

    pub(crate) fn solver_option(&self, dialect: Dialect) -> Option<String> {
        (self.keeps_sparse && dialect == Dialect::Ngspice).then(|| ".options pivrel=1e-13".to_owned())
    }

    /// Whether anything at the top level is joined to this node.
    pub fn has_node(&self, node: &str) -> bool {
        self.circuit.elements.iter().any(|element| element.nodes.iter().any(|own| own == node))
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
        let mut seen = HashSet::new();
        self.sweep =
            Some((name, values.iter().copied().filter(|value| seen.insert(value.to_bits())).collect()));
    }

    /// Each transistor's path, what ngspice calls its drain, gate, source and body, and the most voltage that it stands
    /// between two of those.
    #[doc(hidden)]
    pub fn ratings(&self) -> Vec<(String, Vec<String>, f64)> {
        let mut all = Vec::new();
        memspike_circuit::walk(&self.circuit.elements, |placed| {
            if let Primitive::Transistor(transistor) = placed.primitive {
                let nodes = placed.nets().iter().map(|net| node_at(net)).collect();
                all.push((placed.path(), nodes, process::rating(&self.process, transistor)));
            }
        });
        all
    }

    /// What a simulator must do before it reads the deck.
    #[doc(hidden)]
    pub fn setup(&self) -> Result<Setup> {
        let mut has_transistors = false;
        memspike_circuit::walk(&self.circuit.elements, |placed| {
            has_transistors |= matches!(placed.primitive, Primitive::Transistor(_))
        });
        if has_transistors {
            process::kit(self.process.name).setup(&self.process, self.models)
        } else {
            Ok(Setup::default())
        }
    }

    /// Its circuit, checked and put on its process, for a program that reads devices and not text.
    ///
    /// # Errors
    /// Those of [`Deck::write`].
    pub fn map(&self) -> Result<Mapped> {
        let process = &Process { card: self.card.clone(), ..self.process.clone() };
        Mapped::new(&self.circuit.elements, self.checked(), |hierarchy, transistors, passives| {
            process::make(
                Order { process, models: self.models, is_economical: self.is_economical, hierarchy },
                transistors,
                passives,
            )
        })
    }

    /// The self-contained text of the deck, or every problem that stands in its way.
    ///
    /// # Errors
    /// [`Error::Circuit`](crate::Error::Circuit) for faults such as a bad or repeated name, an unconnected
    /// port, a value that is not finite, or a saved or measured node that does not exist.
    /// [`Error::Input`](crate::Error::Input) if a PDK or a library cannot be read, or lacks a size.
    pub fn write(&self, dialect: Dialect) -> Result<String> {
        let (mapped, mut out) = (self.map_for(dialect)?, Text::default());
        out.comment(&self.title);
        out.definitions(&mapped, dialect)?;
        out.line("");
        out.elements(&mapped, &mapped.top, dialect)?;
        out.line("");
        for some in self.guesses.chunks(6).filter(|_| dialect == Dialect::Ngspice) {
            let guess = |(path, volts): &(String, f64)| format!(" v({})={}", node_at(path), spice(*volts));
            out.line(&format!(".nodeset{}", some.iter().map(guess).collect::<String>()));
        }
        self.analysis(dialect).iter().for_each(|line| out.line(line));
        out.models(&mapped, &self.setup()?.lines());
        out.line(".end");
        Ok(out.0)
    }

    /// The deck for LTspice, drawn. The files of its cells start with `name`, so that schematics of
    /// different designs can share a folder.
    ///
    /// # Errors
    /// Those of [`Deck::write`].
    pub fn schematic(&self, name: &str) -> Result<Schematic> {
        Schematic::of(&self.map_for(Dialect::Ltspice)?, &self.title, &self.analysis(Dialect::Ltspice), name)
    }

    pub(crate) fn map_for(&self, dialect: Dialect) -> Result<Mapped> {
        let mut mapped = self.map()?;
        let is_plain = mapped.made.parts.is_empty()
            || (self.models == Models::Extracted && self.setup()?.osdi.is_none());
        if dialect == Dialect::Ltspice && !is_plain {
            let problem = "LTspice can read neither a whole PDK nor compiled Verilog-A models; write the deck for ngspice";
            return Err(Error::input("--dialect", problem));
        }
        // LTspice refuses a `.step` of one value, so that goes in the `.param`.
        if let (Dialect::Ltspice, Some((stepped, [only]))) =
            (dialect, self.sweep.as_ref().map(|sweep| (sweep.0, &sweep.1[..])))
        {
            mapped
                .hierarchy
                .parameters
                .iter_mut()
                .filter(|one| one.0 == stepped)
                .for_each(|one| one.1 = *only);
        }
        Ok(mapped)
    }

    fn checked(&self) -> Hierarchy {
        let mut hierarchy = Hierarchy::of(&self.circuit.elements);
        let elements = &self.circuit.elements;
        let nodes: HashSet<&String> = elements.iter().flat_map(|element| &element.nodes).collect();
        let measured = self.measures.iter().map(|(_, measure)| match measure {
            Measure::Peak(node)
            | Measure::VoltageAt(node, _)
            | Measure::CurrentAt(node, _)
            | Measure::FirstWidth(node, _)
            | Measure::FirstPeriod(node, _) => node,
        });
        // ngspice drops an unknown name from `.save` without a word.
        for node in
            self.voltages.iter().chain(&self.currents).chain(measured).filter(|node| !nodes.contains(node))
        {
            hierarchy.problems.push(format!("top: there is no node {node:?} to save or measure"));
        }
        for name in self
            .measures
            .iter()
            .map(|measure| measure.0.as_str())
            .chain(self.sweep.as_ref().map(|sweep| sweep.0))
        {
            hierarchy.check_name("top", name);
        }
        let steps = self.stop / self.simulation.step;
        if !(self.stop > 0.0 && (1.0..=MAX_TIME_STEPS).contains(&steps)) {
            hierarchy.problems.push(format!(
            "top: {}s in steps of {}s is outside the limit of 1 to {MAX_TIME_STEPS} steps; change the time or sim.step",
            spice(self.stop),
            spice(self.simulation.step)
        ));
        }
        hierarchy
    }

    pub(crate) fn analysis(&self, dialect: Dialect) -> Vec<String> {
        let [reltol, temperature, step, stop] =
            [self.simulation.reltol, self.temperature, self.simulation.step, significant(self.stop, 12)]
                .map(spice);
        // The trapezoidal rule rings on these edges and moves spikes by whole nanoseconds.
        let mut lines = vec![format!(".options method=gear reltol={reltol} temp={temperature}")];
        if dialect == Dialect::Ngspice {
            // More threads than free cores make a run many times slower.
            lines.push(format!(".options num_threads=1{}", if self.bypass { " bypass=1" } else { "" }));
            let rough =
                |[amperes, volts]: [String; 2]| format!(".options trtol=2 abstol={amperes} vntol={volts}");
            lines.extend(self.negligible.map(|errors| rough(errors.map(spice))));
            lines.extend(self.uses_klu.then(|| ".options klu".to_owned()));
            if self.bypass && !self.guesses.is_empty() {
                // If the guesses fail, these searches would end at a false point. It is better to stop.
                lines.push(".options gminsteps=0 srcsteps=0".to_owned());
            }
        } else {
            // Compressed waveforms move edges.
            lines.push(".options plotwinsize=0 numdgt=15".to_owned());
            lines.extend(self.sweep.iter().filter(|sweep| sweep.1.len() > 1).map(|(name, values)| {
                format!(
                    ".step param {name} list {}",
                    values.iter().map(|&value| spice(value)).collect::<Vec<_>>().join(" ")
                )
            }));
        }
        lines.extend(self.solver_option(dialect));
        lines.extend(
            Some(self.saved().join(" "))
                .filter(|saved| !saved.is_empty())
                .map(|saved| format!(".save {saved}")),
        );
        lines.push(format!(".tran {step} {stop} 0 {step}"));
        lines.extend(self.measures.iter().map(|(name, what)| format!(".meas tran {name} {}", measure(what))));
        lines
    }
}

/// What ngspice calls the net at a path.
pub(crate) fn node_at(path: &str) -> String {
    let (instances, node) = path.rsplit_once('/').unwrap_or(("", path));
    instances.split_terminator('/').map(|instance| format!("x{instance}.")).collect::<String>() + node
}

fn measure(measure: &Measure) -> String {
    let between = |node: &str, level: f64, end: &str| {
        let crossing = format!("v({node}) VAL={}", spice(level));
        format!("TRIG {crossing} RISE=1 TARG {crossing} {end}")
    };
    let at = |time: f64| spice(significant(time, 9));
    match measure {
        Measure::Peak(node) => format!("MAX v({node})"),
        Measure::VoltageAt(node, time) => format!("FIND v({node}) AT={}", at(*time)),
        Measure::CurrentAt(node, time) => format!("FIND i(v{node}) AT={}", at(*time)),
        Measure::FirstWidth(node, level) => between(node, *level, "FALL=1"),
        Measure::FirstPeriod(node, level) => between(node, *level, "RISE=2"),
    }
}
