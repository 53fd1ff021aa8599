//! Every size and value of the hardware, in SI units.
//!
//! Transistor sizes are width by length, in multiples of [`Process::l_min`].

mod analog;
mod bias;
mod earlier;
mod learning;
mod memristor;
mod read_sizing;
mod system;
mod variation;

pub use analog::{Filter, Goodness, Neuron, Synapse, Trace};
use bias::needs_on_chip_bias;
pub use bias::{Bias, HeldSynapse, Reader, needs_ideal_bias};
pub use learning::{Learning, Programming};
pub use memristor::Memristor;
pub use system::{Presentation, Process, Simulation, Targets, Timing};
pub use variation::Variation;

use crate::settings::{History, Section, Settings, adopt_format};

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
        (variation.mismatch, variation.pdk_mismatch, variation.device_spread) = (0.0, false, 0.0);
        design
    }

    /// Why setting a key alone would not do what it seems to on this design, and the cure. `None` for any other key.
    pub fn ignores(&self, key: &str) -> Option<&'static str> {
        match self.bias.on_chip {
            _ if key == "bias.on_chip" => {
                Some("the sizes must change with it; use --config ideal, or leave that out")
            }
            _ if key == "process.name" => Some("the supply and the sizes must change with it; use --process"),
            _ if self.memristor.has_no_use_for(key) => Some(
                "it is for another device: each law has its values in a section of its name, the paper's in \
                 [memristor], and your own subcircuit has none; leave it out",
            ),
            true if needs_ideal_bias(key) => {
                Some("only the cells with ideal biases have it; start from --config ideal")
            }
            false if needs_on_chip_bias(key) => {
                Some("only the cells with on-chip biases have it; leave it out")
            }
            _ => None,
        }
    }

    /// The voltage across a synapse's divider during a read. With on-chip biases it is the one that
    /// the cells were tuned for; the circuit's own moves with the temperature.
    pub fn read_span(&self) -> f64 {
        if self.bias.on_chip {
            self.targets.read_span
        } else {
            self.synapse.v_read_high - self.synapse.v_read_low
        }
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

    fn history(&mut self) -> &mut History {
        &mut self.history
    }

    fn adopt(&mut self, format: i64) -> crate::Result<()> {
        adopt_format(self, format, Self::of_format)
    }

    fn conflicts(&self) -> Vec<(&'static str, String)> {
        let (vdd, laws, pulses) = (self.process.vdd, &self.memristor.laws, &self.programming);
        let ascending = [
            ("memristor.r_on", self.memristor.r_on, "memristor.r_off", self.memristor.r_off),
            ("vteam.r_on", laws.vteam.r_on, "vteam.r_off", laws.vteam.r_off),
            ("mms.r_on", laws.mms.r_on, "mms.r_off", laws.mms.r_off),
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
                    "your own subcircuit has no values to vary; use write_spread".to_owned(),
                )
            });
        conflicts.chain(unvaried).chain(crate::process::conflicts(self)).collect()
    }
}
