//! Every size and value of the hardware, in SI units.
//!
//! Transistor sizes are width by length, in multiples of [`Process::l_min`].

mod analog;
mod bias;
mod family;
mod formats;
mod layout;
mod learning;
mod read_sizing;
mod short_cuts;
mod system;
mod variation;
mod write_drive;
mod write_path;

pub use analog::{Filter, Goodness, Neuron, Synapse, Trace};
pub use bias::{Bias, HeldSynapse, Reader};
pub use family::Family;
pub use formats::Formats;
pub use layout::Layout;
pub use learning::Learning;
pub use short_cuts::ShortCuts;
pub use system::{Presentation, Simulation, Targets, Timing};
pub use variation::Variation;
#[doc(hidden)]
pub use write_drive::WriteDrive;
pub use write_path::WritePath;

use crate::{
    circuit::Circuit,
    device::Pulser,
    process,
    quantity::significant,
    settings::{History, Section, Settings, adopt_format},
};
#[doc(inline)]
pub use crate::{
    device::{Memristor, Programming},
    process::Process,
};

/// The parameters that all generators take. Change fields directly, or by name through
/// [`Settings`].
///
/// Values are in SI units, and temperatures in degrees Celsius. A field that is assigned directly is not
/// checked, so call [`Settings::validate`] before generating from it. The default makes its biases on the
/// chip; to assign bias voltages, start from [`Design::ideal`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Design {
    pub process: Process,
    pub memristor: Memristor,
    pub bias: Bias,
    pub neuron: Neuron,
    pub trace: Trace,
    pub synapse: Synapse,
    pub held_synapse: HeldSynapse,
    pub read: Reader,
    pub filter: Filter,
    pub goodness: Goodness,
    pub presentation: Presentation,
    pub programming: Programming,
    pub write_path: WritePath,
    pub layout: Layout,
    pub learning: Learning,
    pub variation: Variation,
    pub targets: Targets,
    pub sim: Simulation,
    history: History,
}

macro_rules! sections {
    ($design:ident, $($borrow:tt)+) => {
        vec![
            $($borrow)+ $design.process, $($borrow)+ $design.memristor, $($borrow)+ $design.bias,
            $($borrow)+ $design.neuron, $($borrow)+ $design.held_synapse, $($borrow)+ $design.read,
            $($borrow)+ $design.trace, $($borrow)+ $design.synapse, $($borrow)+ $design.filter,
            $($borrow)+ $design.goodness, $($borrow)+ $design.presentation, $($borrow)+ $design.programming,
            $($borrow)+ $design.write_path, $($borrow)+ $design.layout,
            $($borrow)+ $design.learning, $($borrow)+ $design.variation, $($borrow)+ $design.targets,
            $($borrow)+ $design.sim,
        ]
    };
}

impl Design {
    /// The same chip at the same supply and temperature, with every instance as drawn.
    #[must_use]
    pub fn without_local_variation(&self) -> Self {
        let mut design = self.clone();
        let variation = &mut design.variation;
        (variation.mismatch, variation.pdk_mismatch) = (0.0, false);
        variation.make_devices_nominal();
        design
    }

    /// Why setting a key alone would not do what it seems to on this design, and the cure. `None` for any other key.
    pub fn ignores(&self, key: &str) -> Option<&'static str> {
        match key {
            "process.name" => Some("the supply and the sizes must change with it; use --process"),
            _ if self.memristor.has_no_use_for(key) => Some(
                "it is for another device: each law has its values in a section of its name, the paper's in \
                 [memristor], and your own subcircuit has none; leave it out",
            ),
            _ => self.family().ignores(key),
        }
    }

    /// The voltage across a synapse's divider during a read. With on-chip biases it is the one that
    /// the cells were tuned for; the circuit's own moves with the temperature. It is 0 for a user's synapse,
    /// whose read only a simulation shows.
    pub fn read_span(&self) -> f64 {
        match self.family() {
            _ if self.synapse.subcircuit.is_some() => 0.0,
            Family::OnChip => self.targets.read_span,
            Family::Ideal => self.synapse.v_read_high - self.synapse.v_read_low,
        }
    }

    /// The supply that this chip gets, in volts.
    pub(crate) fn supply(&self) -> f64 {
        significant(self.process.vdd * self.variation.supply_factor(), 6)
    }

    /// The reference current that this chip gets, in amperes.
    pub(crate) fn reference(&self) -> f64 {
        significant(self.bias.reference * self.variation.reference, 9)
    }

    /// How long a nominal time is on this chip, whose timers are capacitors on copies of the reference current.
    pub fn stretched(&self, seconds: f64) -> f64 {
        seconds
            * (self.variation.capacitors * process::capacitor_share(&self.process) / self.variation.reference)
    }

    /// How long a presentation is on this chip, in seconds.
    pub fn window(&self) -> f64 {
        self.stretched(self.presentation.window)
    }

    /// From the start of a presentation until the synapses hold their weights, in seconds.
    pub(crate) fn settling_time(&self) -> f64 {
        /// A read begins this long into a presentation.
        const DELAY: f64 = 1e-9;
        if self.holds_weights() { 1.5 * self.stretched(self.read.time) + DELAY } else { 0.0 }
    }

    /// The firing threshold that the cells are tuned for, in volts. The synapses' lines rest there too.
    pub fn threshold_volts(&self) -> f64 {
        self.targets.threshold * self.process.vdd
    }

    /// Whether a read can take one of a synapse's memristors past a threshold, at this chip's supply.
    pub fn reading_disturbs(&self) -> bool {
        self.read_span() * self.variation.supply_factor() > self.memristor.read_limit()
    }
}

impl Design {
    /// Corners that these cells would ignore, or that cannot be had together.
    fn unmodelled_corners(&self) -> impl Iterator<Item = (&'static str, String)> {
        let (variation, is_ideal) = (&self.variation, self.family() == Family::Ideal);
        let needs_biases =
            "the cells with ideal biases have no reference current and no sequencer; leave it out";
        let is_unheld = !self.holds_weights() && variation.spike_coupling + variation.spike_b_coupling > 0.0;
        [
            ("variation.reference", is_ideal && variation.reference != 1.0, needs_biases),
            ("variation.capacitors", is_ideal && variation.capacitors != 1.0, needs_biases),
            (
                "variation.ripple",
                variation.ripple > 0.0 && variation.supply_step != 0.0,
                "give a ripple or a step, not both",
            ),
            (
                "variation.age",
                variation.age > 0.0 && variation.drift == 0.0 && variation.drift_spread == 0.0,
                "nothing drifts, so every age would score alike; set variation.drift or variation.drift_spread from your \
                 device's retention",
            ),
            (
                "variation.spike_coupling",
                is_unheld,
                "only the built-in synapse with on-chip biases holds a weight; leave it out",
            ),
        ]
        .into_iter()
        .filter(|one| one.1)
        .map(|(key, _, problem)| (key, problem.to_owned()))
    }
}

impl Circuit {
    /// An empty circuit whose transistor sizes are multiples of the design's minimum length.
    pub fn new(design: &Design) -> Self {
        Self::under(design.rules())
    }
}

impl Pulser {
    /// The pulses that the design's `[programming]` states, and for any that it leaves open, those that suit
    /// its memristor within the limits. [`Pulser::check`] says whether they can train it.
    pub fn new(design: &Design) -> Self {
        Self::of(design.memristor.clone(), design.programming.clone())
    }
}

impl Settings for Design {
    fn sections(&self) -> Vec<&dyn Section> {
        let mut sections: Vec<&dyn Section> = sections!(self, &);
        sections.splice(2..2, self.memristor.laws.all().map(|law| law as &dyn Section));
        sections
    }

    fn sections_mut(&mut self) -> Vec<&mut dyn Section> {
        sections!(self, &mut)
    }

    fn inner_section(&mut self, name: &str) -> Option<&mut dyn Section> {
        self.memristor.laws.all_mut().into_iter().find(|law| law.name() == name).map(|law| law as _)
    }

    fn boxed(&self) -> Box<Self> {
        Box::new(self.clone())
    }

    fn history(&mut self) -> &mut History {
        &mut self.history
    }

    fn adopt(&mut self, format: i64) -> crate::Result<()> {
        adopt_format(self, format, Self::of_format)
    }

    fn follow(&mut self, path: &str) -> crate::Result<()> {
        Family::follow(self, path)
    }

    fn conflicts(&self) -> Vec<(&'static str, String)> {
        let (vdd, laws, pulses) = (self.process.vdd, &self.memristor.laws, &self.programming);
        let ascending = [
            ("memristor.r_on", self.memristor.r_on, "memristor.r_off", self.memristor.r_off),
            ("vteam.r_on", laws.vteam.r_on, "vteam.r_off", laws.vteam.r_off),
            ("mms.r_on", laws.mms.r_on, "mms.r_off", laws.mms.r_off),
            ("sky130.f_max", laws.sky130.f_max, "sky130.oxide", laws.sky130.oxide + 1e-9),
            ("sky130.f_min", laws.sky130.f_min, "sky130.f_max", laws.sky130.f_max),
            (
                "programming.least_width",
                pulses.least_width,
                "programming.greatest_width",
                pulses.greatest_width,
            ),
            ("programming.v_set", pulses.v_set, "programming.v_max", pulses.v_max + 1e-9),
            ("programming.v_reset", pulses.v_reset, "programming.v_max", pulses.v_max + 1e-9),
            ("read.time", 2.0 * self.read.time, "half of read.interval", self.read.interval),
            ("synapse.v_read_low", self.synapse.v_read_low, "synapse.v_read_high", self.synapse.v_read_high),
            ("synapse.v_read_high", self.synapse.v_read_high, "process.vdd", vdd + 1e-9),
            ("neuron.v_leak", self.neuron.v_leak, "process.vdd", vdd + 1e-9),
            ("trace.v_charge", self.trace.v_charge, "process.vdd", vdd),
            (
                "trace.full_scale",
                self.trace.full_scale + self.trace.precharge,
                "process.vdd less trace.precharge",
                vdd,
            ),
            (
                "targets.leak",
                self.targets.leak,
                "presentation.input_current",
                self.presentation.input_current,
            ),
            ("sim.step", self.sim.step, "presentation.window", self.presentation.window),
        ];
        let broken =
            ascending.into_iter().filter(|(key, low, _, high)| low >= high && self.ignores(key).is_none());
        let conflicts =
            broken.map(|(key, _, limit, _)| (key, format!("it must be below {limit}; change either")));
        let unvaried =
            (self.memristor.subcircuit.is_some() && self.variation.device_spread > 0.0).then(|| {
                (
                    "variation.device_spread",
                    "your own subcircuit has no values to vary; use threshold_spread, reset_spread or write_spread".to_owned(),
                )
            });
        let (neuron, synapse) = (self.neuron.subcircuit.iter(), self.synapse.subcircuit.iter());
        let calls = neuron
            .map(|own| ("neuron.subcircuit", own.devices()))
            .chain(synapse.map(|own| ("synapse.subcircuit", own.devices())));
        let unknown = calls.filter_map(|(key, calls)| {
            calls
                .iter()
                .find_map(|call| process::elements_of(&self.process, call).err())
                .map(|cause| (key, cause.to_string()))
        });
        conflicts
            .chain(unvaried)
            .chain(self.unmodelled_corners())
            .chain(process::conflicts(&self.process, self.variation.pdk_mismatch))
            .chain(unknown)
            .chain(self.layout.wire_lines().find_map(Result::err).map(|problem| ("layout.wires", problem)))
            .collect()
    }
}
