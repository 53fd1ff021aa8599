//! The filter's gain and delay, and how well it cancels spikes that are out of step.

use memspike_netlist::{
    Deck, Design, Measure, cells,
    circuit::{Circuit, Expr, Wave},
    network::{BenchRow, Spike, States, settling_time},
    ports,
    quantity::significant,
    rails,
};
use memspike_sim::Plot;
use serde::Serialize;

use super::{VOLTS_PER_AMPERE, copies, current, finish, voltage};
use crate::{Result, rate_model::dead_time};

/// Long enough for the weakest default current to settle.
const WINDOWS: f64 = 2.0;
const EDGE: f64 = 100e-12;
/// The weights of the two synapses that should cancel.
const OPPOSED: [(&str, f64); 2] = [("excite", 1.0), ("inhibit", -1.0)];

/// The filter under a step of current.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Point {
    /// The input, in amperes.
    pub current: f64,
    /// The output after two windows, into half the firing threshold, in amperes.
    pub output: f64,
    /// The time that the output takes to get half way there, in seconds.
    pub delay: f64,
    /// The voltage that the summing node settles at.
    pub voltage: f64,
}

/// The filter of a neuron with few enough synapses for one diode and capacitor.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Response {
    /// In the deck's order.
    pub points: Vec<Point>,
    /// The mean output when synapses of weight 1 and -1 spike in turn at full rate, in amperes.
    /// Without a filter, all of the excitation would reach the neuron.
    pub uncancelled: f64,
}

/// The default steps of current, in amperes, from a sixteenth to three quarters of a synapse's.
pub fn currents(design: &Design) -> Vec<f64> {
    [0.0625, 0.125, 0.25, 0.5, 0.75]
        .map(|share| significant(share * design.targets.synapse_current, 6))
        .into()
}

/// A filter for each step of current, and one behind two opposed synapses that spike in turn.
pub fn deck(design: &Design, currents: &[f64]) -> Deck {
    let (stop, cell) = (WINDOWS * design.presentation.window, cells::filter(design, 1));
    let mut circuit = Circuit::new(design);
    let add_filter = |circuit: &mut Circuit, suffix: &str| {
        let [sum, out] = ["sum", "out"].map(|node| format!("{node}{suffix}"));
        circuit.connect(
            &format!("filter{suffix}"),
            &cell,
            ports![sum = sum, out = out, vdd = "vdd_neuron"],
            &[],
        );
        circuit.drive(&out, significant(design.threshold_volts() / 2.0, 6));
    };
    for (current, copy) in currents.iter().zip(1..) {
        let level = &format!("level{copy}");
        circuit.comment("A step of current, set at one volt for each milliampere");
        circuit.drive(level, significant(current * VOLTS_PER_AMPERE, 9));
        cells::input_source(&mut circuit, &format!("sum{copy}"), Expr::voltage(level) / VOLTS_PER_AMPERE);
        add_filter(&mut circuit, &copy.to_string());
    }
    circuit.comment("Excitation and inhibition in turn");
    add_opposed_synapses(&mut circuit, design, stop);
    add_filter(&mut circuit, "");

    let mut deck =
        finish("the filter under steps of current and under opposed spikes", design, circuit, stop);
    deck.save_voltage("sum");
    deck.save_current("out");
    for copy in 1..=currents.len() {
        deck.save_voltage(&format!("level{copy}"));
        deck.save_voltage(&format!("sum{copy}"));
        deck.save_current(&format!("out{copy}"));
        deck.measure(&format!("output{copy}"), Measure::CurrentAt(format!("out{copy}"), 0.99 * stop));
    }
    deck
}

fn add_opposed_synapses(circuit: &mut Circuit, design: &Design, stop: f64) {
    let (period, supply) = (dead_time(design), rails::supply(design));
    let row = BenchRow::new(circuit, design, OPPOSED.len(), stop);
    for ((name, weight), turn) in OPPOSED.into_iter().zip([0.25, 0.75]) {
        let rises = (0..).map(|index| settling_time(design) + (f64::from(index) + turn) * period);
        let rises = rises.take_while(|&rise| rise < stop);
        let spikes: Vec<Spike> = rises.map(|rise| (rise, rise + design.targets.spike_width)).collect();
        let [spike_b, exc, inh] = ["b", "exc", "inh"].map(|node| format!("{name}_{node}"));
        circuit.drive(name, Wave::pulses(0.0, supply, EDGE, spikes.iter().copied()));
        circuit.drive(&spike_b, Wave::pulses(supply, 0.0, EDGE, spikes));
        row.synapse(circuit, name, [name, &spike_b, "sum", &exc, &inh], States::from_weight(weight));
    }
}

/// Measures a run of [`deck`].
pub fn measure(plot: &Plot) -> Result<Response> {
    let point = |copy: usize| {
        let out = current(plot, &format!("out{copy}"))?;
        Ok(Point {
            current: significant(voltage(plot, &format!("level{copy}"))?.last() / VOLTS_PER_AMPERE, 6),
            output: out.last(),
            delay: out.rising_edges(out.last() / 2.0).last().copied().unwrap_or(0.0),
            voltage: voltage(plot, &format!("sum{copy}"))?.last(),
        })
    };
    let out = current(plot, "out")?;
    Ok(Response {
        points: copies(plot, "sum")?.into_iter().map(point).collect::<Result<_>>()?,
        uncancelled: out.integral(0.0, out.end()) / out.end(),
    })
}
