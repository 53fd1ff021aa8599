//! From a synapse's two states to its currents.

use std::array::from_fn;

use memspike_netlist::{Design, design::Memristor, network::States};

use super::{filtered::Bands, flaws::SynapseFlaws, synapse_model::SynapseModel};
use crate::numeric::{interpolate, spaced};

/// Mismatch may take a weight this far past 1.
const FURTHEST: f32 = 1.3;

/// How a device's conductance goes from off to on.
#[derive(Clone, Debug)]
enum Shape {
    Conductive,
    Resistive,
    /// A user's device, and the nominal pair's weight against its divider's swing.
    Measured(Box<Memristor>, Vec<(f64, f64)>),
    /// A user's synapse, which need be no divider.
    Corrected(Corrections),
}

/// What to add to a pair's weight for that of the pair that adds up to 1 and gives the same current. It is by
/// evenly spaced excitatory states, and then inhibitory ones.
#[derive(Clone, Debug)]
pub(super) struct Corrections(pub Vec<Vec<f32>>);

impl Corrections {
    pub const SIDE: usize = 6;

    fn at(&self, states: [f32; 2]) -> f32 {
        let [(row, down), (column, across)] = states.map(|state| {
            let place = state * (Self::SIDE - 1) as f32;
            let index = (place as usize).min(Self::SIDE - 2);
            (index, place - index as f32)
        });
        let along = |row: &[f32]| row[column] + (row[column + 1] - row[column]) * across;
        along(&self.0[row]) * (1.0 - down) + along(&self.0[row + 1]) * down
    }
}

#[derive(Clone, Debug)]
pub(super) struct Weights {
    shape: Shape,
    /// The nominal device's conductance when off and when on.
    ends: [f32; 2],
    /// At evenly spaced weights: the currents, and the energy of a spike.
    table: Vec<(Bands, f32)>,
}

impl Weights {
    pub fn new(design: &Design, synapses: &[SynapseModel], corrections: Option<Corrections>) -> Self {
        let device = &design.memristor;
        let [off, middle, on] = [0.0, 0.5, 1.0].map(|state| device.conductance(state));
        let point = |weight: f64| (swing(device, States::from_weight(weight)), weight);
        let shape = match device.subcircuit {
            Some(_) => Shape::Measured(
                device.clone().into(),
                spaced(-1.0, 1.0, 101).into_iter().map(point).collect(),
            ),
            None if (2.0 * middle / (off + on) - 1.0).abs() < 1e-4 => Shape::Conductive,
            None => Shape::Resistive,
        };
        let shape = corrections.map_or(shape, Shape::Corrected);
        let table =
            synapses.iter().map(|one| (one.currents.map(|amperes| amperes as f32), one.spike_energy as f32));
        Self { shape, ends: [off as f32, on as f32], table: table.collect() }
    }

    /// The output follows the divider, so unequal or varied states act as the nominal pair that has the same
    /// ratio of conductances.
    #[inline(always)]
    fn effective(&self, states: States, flaws: Option<&SynapseFlaws>) -> f32 {
        let ([exc, inh], [off, on]) =
            (flaws.and_then(|flaws| flaws.devices).unwrap_or([self.ends; 2]), self.ends);
        let (first, second) = (states.excitatory as f32, states.inhibitory as f32);
        let nominal = |a: f32, b: f32| (a - b) * (on + off) / ((a + b) * (on - off));
        let conductance = |[off, on]: [f32; 2], state: f32| off + (on - off) * state;
        let resistance = |ends: [f32; 2], state: f32| conductance(ends.map(f32::recip), state);
        let weight = match &self.shape {
            Shape::Conductive => nominal(conductance(exc, first), conductance(inh, second)),
            Shape::Resistive => nominal(resistance(inh, second), resistance(exc, first)),
            Shape::Measured(device, weights) => interpolate(weights, swing(device, states)) as f32,
            Shape::Corrected(corrections) => first - second + corrections.at([first, second]),
        };
        let weight = weight.clamp(-1.0, 1.0);
        flaws.map_or(weight, |flaws| (flaws.gain * weight + flaws.offset).clamp(-FURTHEST, FURTHEST))
    }

    /// The currents, and the energy of a spike in joules.
    #[inline(always)]
    pub fn synapse(&self, states: States, flaws: Option<&SynapseFlaws>) -> (Bands, f32) {
        let last = self.table.len() as i32 - 1;
        let position = (self.effective(states, flaws) + 1.0) * (0.5 * last as f32);
        let index = (position as i32).clamp(0, last - 1);
        let (low, high, share) =
            (&self.table[index as usize], &self.table[index as usize + 1], position - index as f32);
        (from_fn(|band| low.0[band] + (high.0[band] - low.0[band]) * share), low.1 + (high.1 - low.1) * share)
    }
}

fn swing(device: &Memristor, states: States) -> f64 {
    let [exc, inh] = <[f64; 2]>::from(states).map(|state| device.conductance(state));
    (exc - inh) / (exc + inh)
}
