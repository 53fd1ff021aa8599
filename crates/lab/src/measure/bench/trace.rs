//! The trace circuit's voltage and pulse, behind a neuron at a few input currents.

use memspike_netlist::{
    Deck, Design, Measure, cells,
    circuit::{Circuit, Wave},
    ports,
    quantity::significant,
    rails,
};
use memspike_sim::Plot;
use serde::Serialize;

use super::{VOLTS_PER_AMPERE, copies, driven_neuron, finish, logic_level, neuron::WINDOW, sample, voltage};
use crate::{Error, Result, numeric::Line, rate_model::dead_time};

/// The default currents, in amperes.
pub const CURRENTS: &[f64] = &[1e-6, 4e-6, 10e-6];
/// Linearity is judged up to this fraction of the supply.
const LINEAR_RANGE: f64 = 0.8;

const EDGE: f64 = 100e-12;

/// The trace after one window at one current.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Point {
    /// The neuron's input, in amperes.
    pub current: f64,
    /// The spikes that it fired.
    pub count: usize,
    /// The capacitor's voltage afterwards, in volts.
    pub voltage: f64,
    /// How long the buffer stays high once discharging starts, in seconds; 0 if it is low.
    pub pulse_width: f64,
    /// The slope of the voltage against the spike count, in volts.
    pub volts_per_spike: f64,
    /// The voltage's furthest departure from that line, as a fraction of the linear range.
    pub nonlinearity: f64,
    /// The charging current during a spike, in amperes.
    pub charge_current: f64,
    /// The discharging current, in amperes.
    pub discharge_current: f64,
}

/// A neuron and a trace for each current: a window of counting, then the discharge.
pub fn deck(design: &Design, currents: &[f64]) -> Deck {
    // The last spike is let through before the discharge starts.
    let start = WINDOW + 1.5 * dead_time(design);
    let stop = start + design.learning.program_time * design.process.vdd / design.trace.full_scale;
    let mut circuit = Circuit::new(design);
    let cell = cells::trace(design);
    for (current, copy) in currents.iter().zip(1..) {
        let level = significant(current * VOLTS_PER_AMPERE, 9);
        let input = Wave::Points(vec![(0.0, level), (WINDOW, level), (significant(WINDOW + EDGE, 9), 0.0)]);
        driven_neuron(&mut circuit, design, &copy.to_string(), input);
        let [spike_b, store, pulse] = ["spike_b", "store", "pulse"].map(|node| format!("{node}{copy}"));
        let nodes = ports![
            spike_b = spike_b,
            discharge,
            store = store,
            pulse = pulse,
            vdd = "vdd_trace",
            v_charge,
            v_discharge,
        ];
        circuit.connect(&format!("trace{copy}"), &cell, nodes, &[]);
    }
    circuit.drive("discharge", Wave::pulses(0.0, rails::supply(design), EDGE, [(start, 2.0 * stop)]));

    let mut deck = finish("the trace circuit behind a neuron", design, circuit, stop);
    deck.save_voltage("discharge");
    for copy in 1..=currents.len() {
        for node in ["level", "spike", "store", "pulse"] {
            deck.save_voltage(&format!("{node}{copy}"));
        }
        deck.measure(&format!("trace_peak{copy}"), Measure::Peak(format!("store{copy}")));
    }
    deck
}

/// Measures a run of [`deck`].
pub fn measure(design: &Design, plot: &Plot) -> Result<Vec<Point>> {
    let level = logic_level(design);
    let Some(&start) = voltage(plot, "discharge")?.rising_edges(level).first() else {
        return Err(Error::Measurement("the run ends before the discharge starts".into()));
    };
    let point = |copy: usize| {
        let [input, spike, store, pulse] =
            ["level", "spike", "store", "pulse"].map(|node| voltage(plot, &format!("{node}{copy}")));
        let (spike, store, pulse) = (spike?, store?, pulse?);
        let spikes = spike.pulses(level);
        let range = LINEAR_RANGE * design.process.vdd;
        // The voltage is read just before each spike, when it is at rest.
        let rests = spikes.iter().map(|spike| spike.0 - (spike.1 - spike.0) / 4.0).chain([start - EDGE]);
        let mut staircase = rests
            .zip(0..)
            .map(|(time, n)| Ok((f64::from(n), sample(store, time)?)))
            .collect::<Result<Vec<_>>>()?;
        let volts = staircase[staircase.len() - 1].1;
        staircase.retain(|step| step.1 <= range);
        let line = if staircase.is_empty() { Line::default() } else { Line::through(&staircase) };

        let fall = pulse.falling_edges(level).into_iter().find(|&time| time > start);
        if fall.is_none() && pulse.last() > level {
            return Err(Error::Measurement("a trace pulse outlasts the run; raise trace.v_discharge".into()));
        }
        let probe = design.learning.program_time / 10.0;
        let drained = sample(store, start + probe)? - sample(store, start + 2.0 * probe)?;
        let width = crate::numeric::mean(spike.pulse_widths(level));
        Ok(Point {
            current: significant(input?.max() / VOLTS_PER_AMPERE, 6),
            count: spikes.len(),
            voltage: volts,
            pulse_width: fall.map_or(0.0, |time| time - start),
            volts_per_spike: line.slope,
            nonlinearity: line.worst_error(&staircase) / range,
            charge_current: width.map_or(0.0, |width| design.trace.c_trace * line.slope / width),
            discharge_current: design.trace.c_trace * drained / probe,
        })
    };
    copies(plot, "store")?.into_iter().map(point).collect()
}
