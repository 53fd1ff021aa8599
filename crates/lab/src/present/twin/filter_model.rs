//! Calibrates the filter's diode and mirrors from a slow sweep of the summing node.

use memspike_netlist::{
    Deck, Design, cells,
    circuit::{Circuit, Wave},
    ports, rails,
};
use memspike_sim::Plot;
use serde::{Deserialize, Serialize};

use super::membrane::{BANDS, Currents, band_middles};
use crate::{
    Lab, Result,
    bench::{self, current, sample},
};

/// Slow enough that the capacitor takes next to nothing.
const SWEEP_TIME: f64 = 1.0;
const STEPS: usize = 100;

/// One unit of the filter, at evenly spaced voltages from ground to the supply.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct FilterModel {
    pub volts_per_step: f64,
    pub points: Vec<FilterPoint>,
    /// What its transistors add to the summing node, in farads.
    pub capacitance: f64,
}

/// In amperes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct FilterPoint {
    pub diode: f64,
    /// Into a membrane that is in each band.
    pub output: Currents,
    /// What the mirrors take from the supply, the output included.
    pub supply: f64,
}

pub(super) fn deck(design: &Design, threshold: f64) -> Deck {
    sweep(design, threshold, SWEEP_TIME)
}

fn sweep(design: &Design, threshold: f64, seconds: f64) -> Deck {
    let (mut circuit, cell) = (Circuit::new(design), cells::filter(design, 1));
    circuit.drive("sum", Wave::Points(vec![(0.0, 0.0), (seconds, rails::supply(design))]));
    for (band, volts) in band_middles(threshold).into_iter().enumerate() {
        let out = &format!("out{band}");
        circuit.connect(out, &cell, ports![sum, out = out, vdd = "vdd_neuron"], &[]);
        circuit.drive(out, volts);
    }
    let mut deck = bench::finish("the filter under a slow sweep", design, circuit, seconds);
    deck.simulation.step = seconds / (5 * STEPS) as f64;
    deck
}

impl FilterModel {
    pub fn measure(lab: &Lab, design: &Design, threshold: f64) -> Result<Self> {
        let plot = lab.run(&deck(design, threshold))?;
        let point = |step: usize| {
            let time = (SWEEP_TIME * step as f64 / STEPS as f64).clamp(1e-6, SWEEP_TIME - 1e-6);
            let at = |node: &str| sample(current(&plot, node)?, time);
            let mut output = [0.0; BANDS];
            for (band, output) in output.iter_mut().enumerate() {
                *output = at(&format!("out{band}"))?;
            }
            Ok(FilterPoint {
                diode: -at("sum")? / BANDS as f64,
                output,
                supply: -at("vdd_neuron")? / BANDS as f64,
            })
        };
        let points: Vec<FilterPoint> = (0..=STEPS).map(point).collect::<Result<_>>()?;

        // What a quick sweep takes beyond the slow one, on the way to a typical current, is charge.
        let (seconds, supply) = (4.0 * design.targets.filter_delay, rails::supply(design));
        let typical = points.iter().position(|point| point.diode > design.targets.synapse_current / 4.0);
        let share = typical.unwrap_or(STEPS).max(1) as f64 / STEPS as f64;
        let mean = |plot: &Plot, seconds: f64| {
            current(plot, "sum").map(|sum| -sum.integral(0.0, share * seconds) / seconds)
        };
        let charge = (mean(&lab.run(&sweep(design, threshold, seconds))?, seconds)?
            - mean(&plot, SWEEP_TIME)?)
            * seconds;
        let capacitance = (charge / BANDS as f64 / (share * supply)
            - design.filter.c_sum * design.variation.capacitors)
            .max(0.0);
        Ok(Self { volts_per_step: supply / STEPS as f64, points, capacitance })
    }
}
