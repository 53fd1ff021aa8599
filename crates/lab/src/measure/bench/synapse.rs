//! The synapse's output current against its weight, and how far reading moves its states.

use memspike_netlist::{
    Deck, Design, Measure,
    circuit::{Circuit, Wave},
    design::Family,
    network::{BenchRow, Spike, States, settling_time},
    quantity::significant,
    rails,
};
use memspike_sim::Plot;
use serde::Serialize;

use super::{copies, current, finish, logic_level, sample, voltage};
use crate::{
    Error, Result,
    numeric::{Line, largest, spaced},
    rate_model::dead_time,
};

/// As sharp as a lightly loaded neuron's edges, which disturb the memristors most.
const EDGE: f64 = 30e-12;

/// The synapse at one weight.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Point {
    /// From -1 to 1.
    pub weight: f64,
    /// The output during a spike, in amperes: into half the firing threshold, or with on-chip biases
    /// into all of it, which is near where a filter's input sits.
    pub current: f64,
    /// The larger change of the two states, per presentation at full rate.
    pub read_drift: f64,
}

/// The transfer curve and its figures of merit. Full scale is the largest current.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Transfer {
    /// In the deck's order.
    pub points: Vec<Point>,
    /// The slope of the best straight line, in amperes per unit of weight.
    pub gain: f64,
    /// The furthest departure from that line, as a fraction of full scale.
    pub nonlinearity: f64,
    /// The current at a weight of zero, as a fraction of full scale.
    pub offset: f64,
}

/// The default weights: -1 to 1 in steps of 0.1.
pub fn weights() -> Vec<f64> {
    spaced(-1.0, 1.0, 21)
}

/// Drives the nodes `spike` and `spike_b` with ideal spikes.
pub(crate) fn drive_spikes(circuit: &mut Circuit, design: &Design, edge: f64, spikes: &[Spike]) {
    let supply = rails::supply(design);
    rails::drive_logic(design, circuit, "spike", Wave::pulses(0.0, supply, edge, spikes.iter().copied()));
    rails::drive_logic(design, circuit, "spike_b", Wave::pulses(supply, 0.0, edge, spikes.iter().copied()));
}

/// An output that is held at a voltage. A synapse is read while its filter is still empty, and the rise
/// afterwards reaches the held weight through the output transistors, so the bench has that rise too.
pub(crate) fn output(design: &Design, volts: f64) -> Wave {
    let ready = settling_time(design);
    let risen = significant(ready + design.targets.refractory / 4.0, 9);
    if ready > 0.0 {
        Wave::Points(vec![(0.0, 0.0), (significant(ready, 9), 0.0), (risen, volts)])
    } else {
        volts.into()
    }
}

/// Adds a live synapse from `spike` to the node `out` and its number.
pub(crate) fn place(circuit: &mut Circuit, row: &BenchRow, copy: usize, states: States, spike: [&str; 2]) {
    let [out, exc, inh] = ["out", "exc", "inh"].map(|node| format!("{node}{copy}"));
    row.synapse(circuit, &format!("synapse{copy}"), [spike[0], spike[1], &out, &exc, &inh], states);
}

/// A synapse with live memristors for each weight, under spikes at full rate for `stop` seconds.
pub fn deck(design: &Design, weights: &[f64], stop: f64) -> Deck {
    deck_at(design, &weights.iter().map(|&weight| States::from_weight(weight)).collect::<Vec<_>>(), stop)
}

/// The same for pairs of states, which need not add up to 1.
pub(crate) fn deck_at(design: &Design, pairs: &[States], stop: f64) -> Deck {
    let (period, ready) = (dead_time(design), settling_time(design));
    let stop = stop.max(ready + period);
    let rises = (0..).map(|index| ready + design.targets.refractory / 2.0 + f64::from(index) * period);
    let spikes: Vec<Spike> =
        rises.map(|rise| (rise, rise + design.targets.spike_width)).take_while(|s| s.1 < stop).collect();
    let mut circuit = Circuit::new(design);
    circuit.comment("Spikes at the neuron's full rate");
    drive_spikes(&mut circuit, design, EDGE, &spikes);
    let row = BenchRow::new(&mut circuit, design, pairs.len(), stop);
    for (&states, copy) in pairs.iter().zip(1..) {
        circuit.comment(&format!("Weight {:.3}, into a fixed voltage", states.weight()));
        place(&mut circuit, &row, copy, states, ["spike", "spike_b"]);
        circuit.drive(&format!("out{copy}"), output(design, significant(output_level(design), 6)));
    }

    let mut deck = finish("the synapse at each weight", design, circuit, stop);
    deck.save_voltage("spike");
    for copy in 1..=pairs.len() {
        deck.save_voltage(&format!("exc{copy}"));
        deck.save_voltage(&format!("inh{copy}"));
        deck.save_current(&format!("out{copy}"));
        deck.measure(
            &format!("current{copy}"),
            Measure::CurrentAt(format!("out{copy}"), ready + period / 2.0),
        );
    }
    deck
}

fn output_level(design: &Design) -> f64 {
    design.threshold_volts() * if design.family() == Family::OnChip { 1.0 } else { 0.5 }
}

/// Measures a run of [`deck`], given the design that made it. Each current is read in the middle of the
/// first spike, so a run with no spike is an error.
pub fn measure(design: &Design, plot: &Plot) -> Result<Transfer> {
    let spike = voltage(plot, "spike")?;
    let Some(&(rise, fall)) = spike.pulses(logic_level(design)).first() else {
        return Err(Error::Measurement("the run has no spike".into()));
    };
    let presentations = spike.end() / design.presentation.window;
    let point = |copy: usize| {
        let states = [voltage(plot, &format!("exc{copy}"))?, voltage(plot, &format!("inh{copy}"))?];
        let [exc, inh] = states.map(|state| state.points().next().map_or(0.0, |first| first.1));
        Ok(Point {
            weight: ((exc - inh) * 1e6).round() / 1e6 + 0.0,
            current: sample(current(plot, &format!("out{copy}"))?, (rise + fall) / 2.0)?,
            read_drift: largest([states[0].last() - exc, states[1].last() - inh]) / presentations,
        })
    };
    let points = copies(plot, "exc")?.into_iter().map(point).collect::<Result<Vec<_>>>()?;
    let curve: Vec<(f64, f64)> = points.iter().map(|point| (point.weight, point.current)).collect();
    let (line, full_scale) = (Line::through(&curve), largest(curve.iter().map(|point| point.1)));
    Ok(Transfer {
        gain: line.slope,
        nonlinearity: line.worst_error(&curve) / full_scale,
        offset: crate::numeric::interpolate(&curve, 0.0) / full_scale,
        points,
    })
}
