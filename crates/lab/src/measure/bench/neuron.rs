//! Spike rate, count and width against input current.

use memspike_netlist::{
    Deck, Design, Measure,
    circuit::{Circuit, Value, Wave},
    quantity::significant,
};
use memspike_sim::Plot;
use rayon::prelude::*;
use serde::Serialize;

use super::{VOLTS_PER_AMPERE, driven_neuron, finish, logic_level, voltage};
use crate::{
    Lab, Result,
    numeric::mean,
    rate_model::{dead_time, model_current, model_rate},
};

/// The window that spikes are counted in, in seconds, as in the paper.
pub const WINDOW: f64 = 1e-6;
/// The currents of the default sweep, in amperes.
pub const CURRENTS: &[f64] =
    &[0.3e-6, 0.5e-6, 1e-6, 1.5e-6, 2e-6, 3e-6, 5e-6, 7e-6, 10e-6, 15e-6, 20e-6, 30e-6, 50e-6, 70e-6, 100e-6];

/// Each spike resets the neuron fully, so a few periods give the rate.
const SETTLED_SPIKES: usize = 5;
/// A neuron that has not fired twice in this many windows is reported as silent.
const LONGEST_RUN: f64 = 8.0;

/// The neuron at one constant current.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Point {
    /// The input, in amperes.
    pub current: f64,
    /// Spikes per second, once it has settled; 0 if it fired less than twice.
    pub rate: f64,
    /// The spikes that start within [`WINDOW`].
    pub count: usize,
    /// The mean width at half the supply, in seconds; 0 if there is no whole spike.
    pub spike_width: f64,
    /// The rate by the paper's equation, in hertz.
    pub model_rate: f64,
    /// The count by the paper's equation.
    pub model_count: usize,
}

fn bench(design: &Design, title: &str, level: Wave, stop: f64) -> Deck {
    let mut circuit = Circuit::new(design);
    driven_neuron(&mut circuit, design, "", level);
    let mut deck = finish(title, design, circuit, stop);
    for node in ["level", "in", "membrane", "spike"] {
        deck.save_voltage(node);
    }
    deck
}

/// The neuron at a constant `current`, in amperes, for `stop` seconds.
pub fn deck(design: &Design, current: f64, stop: f64) -> Deck {
    let level = Value::Named("input_ma", significant(current * VOLTS_PER_AMPERE, 9));
    let mut deck = bench(design, "the neuron at a constant input current", level.into(), stop);
    deck.measure("spike_width", Measure::FirstWidth("spike".into(), logic_level(design)));
    deck.measure("spike_period", Measure::FirstPeriod("spike".into(), logic_level(design)));
    deck
}

/// The deck for users: the design's input current in ngspice, and a `.step` sweep in LTspice.
pub fn sweep_deck(design: &Design, currents: &[f64]) -> Deck {
    // Two windows, so that the slowest default current fires twice.
    let mut deck = deck(design, design.presentation.input_current, 2.0 * WINDOW);
    let levels: Vec<f64> =
        currents.iter().map(|current| significant(current * VOLTS_PER_AMPERE, 9)).collect();
    deck.step("input_ma", &levels);
    deck
}

/// The neuron under a current that rises from zero to `peak` amperes over [`WINDOW`].
pub fn ramp_deck(design: &Design, peak: f64) -> Deck {
    let ramp = Wave::Points(vec![(0.0, 0.0), (WINDOW, significant(peak * VOLTS_PER_AMPERE, 9))]);
    bench(design, "the neuron under a rising input current", ramp, WINDOW)
}

/// Simulates each current, in amperes, just long enough to know its rate. They run in parallel, and the
/// points keep their order. A neuron that stays silent has a rate of 0, and is no error.
pub fn sweep(lab: &Lab, design: &Design, currents: &[f64]) -> Result<Vec<Point>> {
    let point = |&current: &f64| {
        let longest = LONGEST_RUN * WINDOW.max(40.0 * dead_time(design));
        let expected = (SETTLED_SPIKES as f64 + 0.3) / model_rate(design, current);
        let mut stop = expected.min(longest / LONGEST_RUN);
        loop {
            let plot = lab.run(&deck(design, current, stop))?;
            let spikes = voltage(&plot, "spike")?.rising_edges(logic_level(design)).len();
            if spikes >= 3 || stop >= longest || (spikes == 0 && has_settled(&plot)?) {
                return Ok(Point { current, ..measure(design, &plot)? });
            }
            stop = (4.0 * stop).min(longest);
        }
    };
    currents.par_iter().map(point).collect()
}

/// Whether the membrane is too nearly still to fire within the longest run.
fn has_settled(plot: &Plot) -> Result<bool> {
    let membrane = voltage(plot, "membrane")?;
    Ok(membrane.last() - super::sample(membrane, 0.9 * membrane.end())? < 1e-3)
}

/// How many of the first spikes, up to half, are out of step with the later ones. A user's neuron may not start at rest.
fn start_up(edges: &[f64]) -> usize {
    const ALIKE_WITHIN: f64 = 0.05;
    let periods: Vec<f64> = edges.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let (early, late) = periods.split_at(periods.len() / 2);
    let is_usual = |period: &f64| late.iter().any(|usual| (period / usual - 1.0).abs() < ALIKE_WITHIN);
    early.iter().take_while(|period| !is_usual(period)).count()
}

/// Measures one step of a run of [`deck`] or [`sweep_deck`].
pub fn measure(design: &Design, plot: &Plot) -> Result<Point> {
    let (spike, level) = (voltage(plot, "spike")?, logic_level(design));
    let current = significant(voltage(plot, "level")?.last() / VOLTS_PER_AMPERE, 6);
    let edges = spike.rising_edges(level);
    let start_up = start_up(&edges);
    let rate = match &edges[start_up..] {
        settled @ [first, .., last] => (settled.len() - 1) as f64 / (last - first),
        _ => 0.0,
    };
    // A run that stopped early goes on at its measured rate.
    let unseen = edges.last().filter(|_| spike.end() < WINDOW).map_or(0.0, |last| (WINDOW - last) * rate);
    let model_rate = model_rate(design, current);
    Ok(Point {
        current,
        rate,
        count: edges.partition_point(|&edge| edge <= WINDOW) + unseen as usize,
        spike_width: mean(spike.pulse_widths(level).into_iter().skip(start_up)).unwrap_or(0.0),
        model_rate,
        model_count: ((WINDOW + design.targets.refractory) * model_rate) as usize,
    })
}

/// The membrane voltage, in volts, at which the latch takes over from a weak input. It runs one transient,
/// and gives an error if the neuron does not fire.
pub fn threshold(lab: &Lab, design: &Design) -> Result<f64> {
    let current = model_current(design, 0.4 / dead_time(design));
    let plot = lab.run(&deck(design, current, 4.0 / model_rate(design, current)))?;
    let membrane = voltage(&plot, "membrane")?;
    let fired = voltage(&plot, "spike")?.rising_edges(logic_level(design)).first().copied();
    let steepest_input = 1.5 * current / design.neuron.c_m;
    let mut segments =
        membrane.points().zip(membrane.points().skip(1)).filter(|(a, _)| a.1 > 0.2 * design.process.vdd);
    let latched = segments.find(|(a, b)| (b.1 - a.1) > steepest_input * (b.0 - a.0) || Some(b.0) > fired);
    latched.filter(|_| fired.is_some()).map(|(before, _)| before.1).ok_or_else(|| {
        let shown = memspike_netlist::quantity::rounded(current, memspike_netlist::quantity::Unit::Ampere);
        crate::Error::Measurement(super::dead_cell(design, &format!("the neuron does not fire at {shown}")))
    })
}
