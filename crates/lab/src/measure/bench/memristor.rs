//! The memristor's pinched loop, beside the same law computed in Rust.

use memspike_netlist::{
    Deck, Design, Measure, cells,
    circuit::{Circuit, GROUND, Wave},
    design::Memristor,
    device::{Direction, Pulser},
    ports,
    quantity::significant,
};
use memspike_sim::Plot;
use serde::Serialize;

use super::{current, pulse_train, voltage};
use crate::{
    Result,
    numeric::{bisect, largest},
};

const STEPS: f64 = 8000.0;

/// One moment of the sweep.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Point {
    /// In seconds.
    pub time: f64,
    /// Across the device and `programming.series`, in volts.
    pub voltage: f64,
    /// Through it, in amperes.
    pub current: f64,
    /// From 0 to 1.
    pub state: f64,
    /// The current by the Rust model, in amperes.
    pub model_current: f64,
    /// The state by the Rust model.
    pub model_state: f64,
}

/// A switching sweep.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Loop {
    /// In order of time.
    pub points: Vec<Point>,
    /// The largest difference from the Rust model, as a fraction of the largest current.
    pub current_error: f64,
    /// The largest difference in state from the Rust model.
    pub state_error: f64,
}

/// The size of the sweep's voltage in one direction.
pub(super) fn peak(design: &Design, direction: Direction) -> f64 {
    let device = &design.memristor;
    if is_even(device) {
        return significant(1.8 * device.v_tp.max(-device.v_tn), 2);
    }
    let mut open = design.clone();
    open.programming = Default::default();
    open.programming.series = design.programming.series;
    (open.programming.least_width, open.programming.v_max) =
        (10e-9, 1.8 * device.threshold(direction).abs() + 2.0);
    significant(Pulser::new(&open).pulse(direction).volts.abs(), 3)
}

/// Whether one symmetric triangle suits it.
fn is_even(device: &Memristor) -> bool {
    device.is_the_papers() && device.rate_reset == 0.0
}

/// The time and the voltage of each corner of the sweep, and the state that it starts from.
fn corners(design: &Design) -> (Vec<(f64, f64)>, f64) {
    let device = &design.memristor;
    let [set, reset] =
        Direction::BOTH.map(|direction| direction.sign() * device.polarity() * peak(design, direction));
    if is_even(device) {
        // Slow enough for the weaker direction to switch one and a half times over.
        let quarter =
            significant(1.5 * set / (device.rate * (set - device.v_tp.max(-device.v_tn)).powi(2)), 2);
        return (vec![(0.0, 0.0), (quarter, set), (3.0 * quarter, reset), (4.0 * quarter, 0.0)], 0.0);
    }
    // Both lobes last as long as the slower needs; the faster is given a lower peak instead.
    const FIRST_STATE: f64 = 0.05;
    let travel = |peak: f64, from: f64, seconds: f64| {
        let lobe = (0..=200).map(|step| {
            (seconds * f64::from(step) / 100.0, peak * (1.0 - (f64::from(step) / 100.0 - 1.0).abs()))
        });
        (states(design, from, lobe).last().unwrap_or(from) - from).abs()
    };
    let longer = std::iter::successors(Some(1e-9), |seconds| Some(seconds * 1.5)).take(90);
    let needs = |peak: f64, from: f64| {
        longer.clone().find(|&seconds| travel(peak, from, seconds) > 0.75).unwrap_or(1.0)
    };
    let quarter = significant(needs(set, FIRST_STATE).max(needs(reset, 0.9)), 2);
    let lowered =
        |peak: f64, from: f64| significant(bisect(peak, 0.0, |peak| travel(peak, from, quarter) > 0.75), 6);
    let volts = [0.0, lowered(set, FIRST_STATE), 0.0, lowered(reset, 0.9), 0.0];
    (
        volts.into_iter().zip(0..).map(|(volts, index)| (quarter * f64::from(index), volts)).collect(),
        FIRST_STATE,
    )
}

/// A triangular sweep that turns the device on and then off: fully for the paper's law, and most of the way
/// for one that slows near its bounds.
pub fn deck(design: &Design) -> Deck {
    let (corners, first_state) = corners(design);
    let corners: Vec<_> = corners.into_iter().map(|(time, volts)| (significant(time, 9), volts)).collect();
    let quarter = corners[1].0;

    let mut circuit = Circuit::new(design);
    circuit.drive("sweep", Wave::Points(corners));
    let top = pulse_train::add_series(&mut circuit, design, "sweep");
    let nodes = ports![plus = top, minus = GROUND, state];
    circuit.connect("device", &cells::memristor(design), nodes, &[("x0", first_state.into())]);
    let mut deck =
        Deck::new("memspike: the memristor under a triangular sweep", design, circuit, 4.0 * quarter);
    deck.simulation.step = significant(deck.stop / STEPS, 6);
    if !is_even(&design.memristor) {
        // A steep law switches within a few of those steps.
        deck.simulation.reltol = deck.simulation.reltol.min(1e-6);
    }
    deck.save_voltage("sweep");
    deck.save_voltage("state");
    deck.save_current("sweep");
    deck.measure("highest_state", Measure::Peak("state".into()));
    deck.measure("final_state", Measure::VoltageAt("state".into(), 3.99 * quarter));
    deck
}

/// The state at each point of time and voltage, with the voltage a straight line in between.
fn states<'a>(
    design: &'a Design,
    start: f64,
    sweep: impl Iterator<Item = (f64, f64)> + 'a,
) -> impl Iterator<Item = f64> + 'a {
    const PARTS: usize = 4;
    sweep.scan((start, None), |(state, previous), (time, volts)| {
        let (earlier, before) = previous.replace((time, volts)).unwrap_or((time, volts));
        for part in 0..PARTS {
            let middle = before + (volts - before) * (part as f64 + 0.5) / PARTS as f64;
            *state = design.memristor.after_pulse_behind(
                design.programming.series,
                *state,
                middle,
                (time - earlier) / PARTS as f64,
            );
        }
        Some(*state)
    })
}

/// Measures a run of [`deck`]. The Rust model is the design's nominal memristor, started from the run's
/// first state and driven by its voltage.
pub fn measure(design: &Design, plot: &Plot) -> Result<Loop> {
    let (sweep, state, source) = (voltage(plot, "sweep")?, voltage(plot, "state")?, current(plot, "sweep")?);
    let start = state.points().next().map_or(0.0, |first| first.1);
    let simulated = sweep.points().zip(state.points().zip(source.points()));
    let points: Vec<Point> = (simulated.zip(states(design, start, sweep.points())))
        .map(|(((time, voltage), (state, source)), model_state)| Point {
            time,
            voltage,
            current: -source.1,
            state: state.1,
            model_current: design.memristor.current(
                design.memristor.share_of(voltage, design.programming.series, model_state),
                model_state,
            ),
            model_state,
        })
        .collect();
    let worst = |error: fn(&Point) -> f64| largest(points.iter().map(error));
    Ok(Loop {
        current_error: worst(|point| point.current - point.model_current) / worst(|point| point.current),
        state_error: worst(|point| point.state - point.model_state),
        points,
    })
}
