use std::fmt;

use memspike_lab::{
    Energy, Lab, bench,
    engine::{Activity, LayerResponse, Layered, Position, Split},
    twin::Twin,
};
use memspike_netlist::{
    Design,
    device::Pulser,
    network::{Layer, Playback, Spike, Stimulus},
    rails,
};
use serde::{Deserialize, Serialize};

use crate::{Error, Result, Rule, Training, Update, circuit_sizing::sized};

/// What produced a figure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum EngineKind {
    /// ngspice, one deck for each neuron.
    Spice,
    /// The calibrated behavioural model.
    Twin,
    /// ngspice, with the training circuit making the updates.
    Onchip,
    /// ngspice, one undivided deck. For evaluation only.
    Whole,
    /// The caller's own, from [`Trainer::with_engine`](crate::Trainer::with_engine).
    Custom,
    /// ngspice, the whole chip through its pins alone. For evaluation only.
    Chip,
    /// The same for what magic extracts from the chip's layout, with its wires.
    Extracted,
}

impl EngineKind {
    /// Whether it sees only a chip's pins.
    #[doc(hidden)]
    pub fn is_on_pins(self) -> bool {
        matches!(self, Self::Chip | Self::Extracted)
    }

    /// The design as this engine runs it: traces are read against the level that a training
    /// circuit precharges them to.
    pub(crate) fn design(self, design: &Design) -> Design {
        let mut design = design.clone();
        if self == Self::Onchip && !design.zeroes_traces() {
            design.trace.precharge = rails::trace_start(&design, false);
        }
        design
    }

    /// The engine whose presentations it learns from. The measured update is of a chip that has the write switches.
    pub(crate) fn presenter(self, design: &Design, training: &Training) -> Self {
        if self == Self::Spice && circuit_sets_the_steps(self, training) && design.zeroes_traces() {
            Self::Onchip
        } else {
            self
        }
    }

    /// The margin that it trains with. The precharged training circuit has none.
    pub(crate) fn weight_margin(self, design: &Design, training: &Training) -> f64 {
        if circuit_sets_the_steps(self, training) && !design.zeroes_traces() {
            0.0
        } else {
            training.weight_margin
        }
    }

    /// Refuses settings that this engine would otherwise ignore in training.
    pub(crate) fn check(self, design: &Design, training: &Training) -> Result<()> {
        let (place, problem) = match self {
            Self::Whole | Self::Chip | Self::Extracted => {
                let problem = "it only evaluates; train with spice, twin or onchip";
                return Err(Error::input(format!("--engine {self}"), problem));
            }
            Self::Onchip if training.rule != Rule::SignMinimum => {
                ("train.rule", "the training circuit has only the sign-min rule; use --engine spice or twin")
            }
            Self::Onchip if design.variation.write_spread > 0.0 => (
                "variation.write_spread",
                "the simulated device has no write noise; use --engine spice or twin",
            ),
            Self::Onchip
                if design.learning.winner && !design.learning.in_presentations && !design.zeroes_traces() =>
            {
                (
                    "learning.in_presentations",
                    "the winner's latches work during a presentation; set it to true, or learning.winner to false",
                )
            }
            _ => return self.check_circuit(design, training),
        };
        Err(Error::input(place, problem))
    }

    fn check_circuit(self, design: &Design, training: &Training) -> Result<()> {
        if circuit_sets_the_steps(self, training) {
            if design.variation.ripple > 0.0
                || (design.variation.moves_the_supply() && !design.zeroes_traces())
            {
                let problem = "the training circuit is simulated under no ripple, and under a step only with \
                               learning.auto_zero; leave it out";
                return Err(Error::input("variation.supply_step and variation.ripple", problem));
            }
            bench::update::deck(&sized(design, training)?, 0.0, true, 1.0)?;
        } else {
            Pulser::new(design).check()?;
        }
        if self == Self::Twin { Twin::check(design) } else { Ok(()) }
    }

    /// The whole deck cannot be run by layers, so that engine gets the pieces.
    pub(crate) fn layered<'a>(self, lab: &'a Lab, design: &Design) -> Result<Box<dyn Layered + 'a>> {
        bench::own_synapse::check(lab, design)?;
        Ok(match self {
            Self::Twin => Box::new(Twin::calibrate(lab, design)?),
            Self::Onchip if design.zeroes_traces() => Box::new(Split::new(lab, design).with_write_switches()),
            Self::Onchip if design.learning.in_presentations => {
                Box::new(Split::new(lab, design).with_training_circuit())
            }
            Self::Custom => {
                let problem =
                    "it was a program's own; go on in that program, or score the run with `eval --engine`";
                return Err(Error::input("the engine", problem));
            }
            _ => Box::new(Split::new(lab, design)),
        })
    }
}

pub(crate) fn circuit_sets_the_steps(engine: EngineKind, training: &Training) -> bool {
    engine == EngineKind::Onchip || training.update == Update::Measured
}

/// A borrowed engine, where one that the trainer owns would stand.
pub(crate) struct Lent<'a> {
    pub engine: &'a dyn Layered,
    /// If not, the engine is spared the work.
    pub needs_energy: bool,
}

impl Layered for Lent<'_> {
    fn inputs(&self, currents: &[f64], fan_out: usize) -> Result<(Activity, Energy)> {
        self.engine.inputs(currents, fan_out)
    }

    fn stimulate(&self, stimulus: &Stimulus, fan_out: usize) -> Result<(Activity, Energy)> {
        self.engine.stimulate(stimulus, fan_out)
    }

    fn play(&self, playback: &Playback, fan_out: usize) -> Result<(Activity, Energy)> {
        self.engine.play(playback, fan_out)
    }

    fn layer(
        &self,
        mut position: Position,
        layer: &Layer,
        spikes: &[Vec<Spike>],
    ) -> Result<(LayerResponse, Energy)> {
        position.needs_energy &= self.needs_energy;
        self.engine.layer(position, layer, spikes)
    }

    fn is_slow(&self) -> bool {
        self.engine.is_slow()
    }
}

impl fmt::Display for EngineKind {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(match self {
            Self::Spice => "spice",
            Self::Twin => "twin",
            Self::Onchip => "onchip",
            Self::Whole => "whole",
            Self::Custom => "custom",
            Self::Chip => "chip",
            Self::Extracted => "extracted",
        })
    }
}
