//! The memristor's pinched loop, beside the same law computed in Rust.

use memspike_netlist::{
    Deck, Design, Measure, cells,
    circuit::{Circuit, GROUND, Wave},
    design::Memristor,
    ports,
    quantity::significant,
};
use memspike_sim::Plot;
use serde::Serialize;

use super::{current, voltage};
use crate::{Result, numeric::largest};

const STEPS: f64 = 8000.0;

/// One moment of the sweep.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Point {
    /// In seconds.
    pub time: f64,
    /// Across the device, in volts.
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

/// A triangular sweep that turns the device fully on and then fully off.
pub fn deck(design: &Design) -> Deck {
    let device = &design.memristor;
    let threshold = device.v_tp.max(-device.v_tn);
    let peak = significant(1.8 * threshold, 2);
    // Slow enough for the weaker direction to switch one and a half times over.
    let quarter = significant(1.5 * peak / (device.rate * (peak - threshold).powi(2)), 2);
    let corners = [(0.0, 0.0), (1.0, peak), (3.0, -peak), (4.0, 0.0)]
        .map(|(n, volts)| (significant(n * quarter, 9), volts));

    let mut circuit = Circuit::new(design);
    circuit.drive("sweep", Wave::Points(corners.into()));
    let nodes = ports![plus = "sweep", minus = GROUND, state];
    circuit.connect("device", &cells::memristor(design), nodes, &[("x0", 0.0.into())]);
    let mut deck =
        Deck::new("memspike: the memristor under a triangular sweep", design, circuit, 4.0 * quarter);
    deck.simulation.step = significant(deck.stop / STEPS, 6);
    deck.save_voltage("sweep");
    deck.save_voltage("state");
    deck.save_current("sweep");
    deck.measure("highest_state", Measure::Peak("state".into()));
    deck.measure("final_state", Measure::VoltageAt("state".into(), 3.99 * quarter));
    deck
}

/// The state at each point of time and voltage, with the voltage a straight line in between.
pub(crate) fn states<'a>(
    device: &'a Memristor,
    start: f64,
    sweep: impl Iterator<Item = (f64, f64)> + 'a,
) -> impl Iterator<Item = f64> + 'a {
    const PARTS: usize = 4;
    sweep.scan((start, None), |(state, previous), (time, volts)| {
        let (earlier, before) = previous.replace((time, volts)).unwrap_or((time, volts));
        for part in 0..PARTS {
            let middle = before + (volts - before) * (part as f64 + 0.5) / PARTS as f64;
            *state = device.after_pulse(*state, middle, (time - earlier) / PARTS as f64);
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
    let points: Vec<Point> = (simulated.zip(states(&design.memristor, start, sweep.points())))
        .map(|(((time, voltage), (state, source)), model_state)| Point {
            time,
            voltage,
            current: -source.1,
            state: state.1,
            model_current: design.memristor.current(voltage, model_state),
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
