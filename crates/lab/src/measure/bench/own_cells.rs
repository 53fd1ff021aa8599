//! What only a simulation shows of a user's neuron, synapse or transistors: whether the time step suits them, whether
//! they work at all, and whether ngspice knows their parameters.

use memspike_netlist::{
    Design, Dialect,
    card::ModelCard,
    quantity::{Unit, rounded},
};
use serde::{Deserialize, Serialize};

use super::{dead_cell, neuron, synapse};
use crate::{
    Lab, Result,
    cache::{cached, contents},
    numeric::largest,
    rate_model::dead_time,
};

/// A step holds if a quarter of it moves no result by more than this share.
const TOLERANCE: f64 = 0.03;
const MOST_HALVINGS: usize = 6;

/// What [`check`] found.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Checked {
    /// The design's time step, or the first half of it, in seconds, at which the results hold.
    pub step: f64,
    /// How far the results are off at the design's own step, as a share.
    pub error: f64,
    /// What else the user should know.
    pub notes: Vec<String>,
}

impl Checked {
    /// Puts a design on the step that holds if `may_refine`, and gives all that the user should know.
    pub fn apply(mut self, design: &mut Design, may_refine: bool) -> Vec<String> {
        let [old, new] = [design.sim.step, self.step].map(|step| rounded(step, Unit::Second));
        let cause = format!("at a time step of {old} these cells are off by {:.0}%", 100.0 * self.error);
        if self.step < design.sim.step && may_refine {
            design.sim.step = self.step;
            self.notes.push(format!("{cause}, so sim.step is {new}"));
        } else if self.step < design.sim.step {
            self.notes.push(format!("{cause}, so the results do NOT hold; set sim.step to {new}"));
        }
        self.notes
    }
}

fn has_own_transistors(design: &Design) -> bool {
    design.process.card != ModelCard::default() || !design.process.library.is_empty()
}

/// Measures the neuron at some currents, in amperes, and a user's synapse, at ever finer steps. The measurement is
/// cached. It is `None` for the built-in cells on a built-in process, whose step is known to hold.
pub fn check(lab: &Lab, design: &Design, currents: &[f64]) -> Result<Option<Checked>> {
    if design.neuron.subcircuit.is_none()
        && design.synapse.subcircuit.is_none()
        && !has_own_transistors(design)
    {
        return Ok(None);
    }
    let mut design = design.without_local_variation();
    (design.goodness.banks, design.presentation.draw, design.variation.chip) = (0, 1, 1);
    cached(lab, "own-cells-1", &format!("{}{currents:?}", contents(&design)?), || {
        measure(lab, &design, currents)
    })
    .map(Some)
}

fn measure(lab: &Lab, design: &Design, currents: &[f64]) -> Result<Checked> {
    let step = |halvings: usize| design.sim.step / f64::from(1 << halvings);
    let at = |halvings: usize| {
        let mut finer = design.clone();
        finer.sim.step = step(halvings);
        results(lab, &finer, currents)
    };
    let gap = |a: &[f64], b: &[f64]| {
        largest(a.iter().zip(b).map(|(a, b)| if a == b { 0.0 } else { (a - b) / a.abs().max(b.abs()) }))
    };
    let (first, mut halvings) = (at(0)?, 0);
    let (mut coarse, mut fine) = (first.clone(), at(2)?);
    let mut between = None;
    while gap(&coarse, &fine) > TOLERANCE && halvings < MOST_HALVINGS {
        halvings += 1;
        coarse = between.replace(fine).map_or_else(|| at(halvings), Ok)?;
        fine = at(halvings + 2)?;
    }
    let mut notes = unknown_parameters(lab, design)?;
    if gap(&coarse, &fine) > TOLERANCE {
        let step = rounded(step(halvings), Unit::Second);
        notes.push(format!(
            "these cells' results do NOT settle, even at a time step of {step}; look for a race in them"
        ));
    }
    let rates = &fine[..currents.len()];
    let (least, most) = (rates.iter().copied().fold(f64::INFINITY, f64::min), largest(rates.iter().copied()));
    let spans_twofold = currents.iter().any(|low| currents.iter().any(|high| *high > 2.0 * low));
    if most == 0.0 && largest(currents.iter().copied()) >= design.presentation.input_current {
        notes.push(dead_cell(design, "the neuron is silent or stuck high, even at a full input"));
    } else if spans_twofold && least > 0.9 * most {
        notes.push(
            "the neuron is SATURATED: its rate hardly follows its input, so a network of it cannot learn"
                .into(),
        );
    }
    Ok(Checked { step: step(halvings), error: gap(&first, &fine), notes })
}

/// The neuron's rates, then its spikes' widths, and then a user's synapse's gain.
fn results(lab: &Lab, design: &Design, currents: &[f64]) -> Result<Vec<f64>> {
    let points = neuron::sweep(lab, design, currents)?;
    let mut results: Vec<f64> = points.iter().map(|point| point.rate).collect();
    results.extend(points.iter().map(|point| if point.rate > 0.0 { point.spike_width } else { 0.0 }));
    if design.synapse.subcircuit.is_some() {
        let plot = lab.run(&synapse::deck(design, &[-1.0, 0.0, 1.0], dead_time(design)))?;
        // A dead synapse's gain is rounding.
        results.push(synapse::measure(design, &plot)?.gain.abs().max(0.01 * design.targets.synapse_current));
    }
    Ok(results)
}

/// ngspice ignores a misspelt parameter, and uses the default of the one that was meant.
fn unknown_parameters(lab: &Lab, design: &Design) -> Result<Vec<String>> {
    let deck = neuron::deck(design, 0.0, 10.0 * design.sim.step);
    let output = lab.simulator().run(&Lab::job(&deck, &deck.write(Dialect::Ngspice)?)?)?;
    let names = output.unknown_parameters().join("`, `");
    let note = format!(
        "ngspice does not know the transistor parameters `{names}`, and IGNORES them; check their spelling"
    );
    Ok(Vec::from_iter((!names.is_empty()).then_some(note)))
}
