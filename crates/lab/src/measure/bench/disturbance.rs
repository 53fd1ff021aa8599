//! How far a held weight moves under what a bench does to a chip.

use memspike_netlist::{
    Design,
    design::Variation,
    network::{reads, settling_time},
};
use rayon::prelude::*;
use serde::Serialize;

use super::{current, logic_level, synapse, voltage};
use crate::{Lab, Result, numeric::largest, rate_model::dead_time};

/// Of the step and of the ripple, in volts.
const VOLTS: f64 = 20e-3;
/// From one spike line, and from the other, in farads.
const COUPLING: [f64; 2] = [1e-15, 0.7e-15];
const RIPPLES: [f64; 4] = [1e6, 5e6, 12e6, 25e6];
const WEIGHTS: [f64; 5] = [-1.0, -0.5, 0.0, 0.5, 1.0];

type Change = Box<dyn Fn(&mut Variation) + Sync>;

/// The most that any weight moves in any spike.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Shifts {
    /// Under a step of the supply by 20 mV either way, with an edge of 2 ns, that begins before, during or after the read.
    pub step: f64,
    /// Under a ripple of 20 mV from 1 to 25 MHz, over a presentation.
    pub ripple: f64,
    /// With 1 fF from one spike line to each held node, and 0.7 fF from the other.
    pub coupling: f64,
}

/// Runs the synapse's bench under each disturbance, and compares the charge of each spike with an undisturbed one's.
pub fn measure(lab: &Lab, design: &Design) -> Result<Shifts> {
    let charges = |change: &dyn Fn(&mut Variation), stop: f64| {
        let mut design = design.clone();
        change(&mut design.variation);
        let plot = lab.run(&synapse::deck(&design, &WEIGHTS, stop))?;
        let (spikes, margin) =
            (voltage(&plot, "spike")?.pulses(logic_level(&design)), design.targets.refractory / 4.0);
        let of = |copy: usize| {
            let amperes = current(&plot, &format!("out{copy}"))?;
            Ok(spikes.iter().map(|(rise, fall)| amperes.integral(rise - margin, fall + margin)).collect())
        };
        (1..=WEIGHTS.len()).map(of).collect::<Result<Vec<Vec<f64>>>>()
    };
    let (brief, window) = (settling_time(design) + 3.0 * dead_time(design), design.window());
    let worst = |changes: Vec<Change>, stop: f64| {
        let still = charges(&|_| {}, stop)?;
        let unit = (still[WEIGHTS.len() - 1][0] - still[0][0]) / 2.0;
        let shift = |change: &(dyn Fn(&mut Variation) + Sync)| {
            let moved = charges(change, stop)?.concat();
            Ok(largest(moved.iter().zip(still.concat()).map(|(moved, still)| (moved - still) / unit)))
        };
        changes.par_iter().map(|change| shift(change)).collect::<Result<Vec<f64>>>().map(largest)
    };
    let read_end = reads(design, (0.0, window)).next().map_or(0.0, |read| read.1);
    let moments = [read_end - 6e-9, read_end - 3e-9, read_end - 2e-9, read_end - 1e-9, 0.0, brief / 2.0];
    let step = |(at, volts): (f64, f64)| -> Change {
        Box::new(move |variation| (variation.supply_step_at, variation.supply_step) = (at.max(0.0), volts))
    };
    let ripple = |hertz: f64| -> Change {
        Box::new(move |variation| (variation.ripple_frequency, variation.ripple) = (hertz, VOLTS))
    };
    let coupling = |[own, inverse]: [f64; 2]| -> Change {
        Box::new(move |variation| (variation.spike_coupling, variation.spike_b_coupling) = (own, inverse))
    };
    Ok(Shifts {
        step: worst(
            moments.into_iter().flat_map(|at| [(at, VOLTS), (at, -VOLTS)]).map(step).collect(),
            brief,
        )?,
        ripple: worst(RIPPLES.map(ripple).into(), window)?,
        coupling: worst([COUPLING, [COUPLING[1], COUPLING[0]]].map(coupling).into(), brief)?,
    })
}
