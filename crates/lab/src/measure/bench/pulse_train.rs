//! Potentiation and depression: the conductance after each of a train of equal pulses, as device papers
//! show it.

use memspike_netlist::{
    Deck, Design, cells,
    circuit::{Circuit, GROUND, Wave},
    device::{Direction, Pulser},
    ports,
    quantity::significant,
};
use memspike_sim::Plot;
use serde::Serialize;

use super::{sample, voltage};
use crate::{Lab, Result, numeric::largest};

/// In each direction.
const PULSES: usize = 40;
/// The change that each pulse asks for. A device that moves evenly reaches its bound a little early.
const STEP: f64 = 0.03;
/// Potentiation starts here, since some laws barely move near 0.
const FIRST_STATE: f64 = 0.15;
/// An edge, as a share of the width.
const EDGE: f64 = 1e-4;

/// The device after one pulse.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Point {
    /// Counted from the start of potentiation, which is 0.
    pub pulse: usize,
    /// In ngspice, from 0 to 1.
    pub state: f64,
    /// The small-signal conductance at that state, in siemens.
    pub conductance: f64,
    /// By the Rust model, which training uses.
    pub model_state: f64,
}

/// One direction's train.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Train {
    /// The source's voltage.
    pub volts: f64,
    /// Each pulse's width, in seconds.
    pub width: f64,
    /// From before the first pulse on.
    pub points: Vec<Point>,
}

/// Both trains.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Curves {
    /// Set pulses, from nearly off.
    pub potentiation: Train,
    /// Reset pulses, from where those ended.
    pub depression: Train,
    /// The largest difference in state between ngspice and the Rust model.
    pub pulse_error: f64,
}

/// Simulates the design's own programming pulses, behind its series resistance. Each direction has a deck of
/// its own, since their widths may be many decades apart.
pub fn sweep(lab: &Lab, design: &Design) -> Result<Curves> {
    let pulser = Pulser::new(design);
    let run = |direction: Direction, state: f64, first: usize| {
        let change = direction.sign() * STEP;
        let width = significant(pulser.width(change).max(design.programming.least_width), 6);
        let volts = pulser.pulse(direction).volts;
        let plot = lab.run(&deck(design, volts, width, state))?;
        let change = direction.sign() * width / pulser.pulse(direction).gain * (1.0 + 1e-9);
        let model =
            std::iter::successors(Some(state), |&state| Some(pulser.write(None, state, change).state));
        let points = (0..=PULSES).zip(model).map(|(count, model_state)| {
            let state = state_after(&plot, width, count)?;
            Ok(Point {
                pulse: first + count,
                state,
                conductance: design.memristor.conductance(state),
                model_state,
            })
        });
        Ok::<_, crate::Error>(Train { volts, width, points: points.collect::<Result<_>>()? })
    };
    let potentiation = run(Direction::Set, FIRST_STATE, 0)?;
    let depression = run(Direction::Reset, potentiation.points[PULSES].state, PULSES)?;
    let errors =
        potentiation.points.iter().chain(&depression.points).map(|point| point.state - point.model_state);
    Ok(Curves { pulse_error: largest(errors), potentiation, depression })
}

fn state_after(plot: &Plot, width: f64, count: usize) -> Result<f64> {
    Ok(sample(voltage(plot, "state")?, width * (2.0 * count as f64 + 0.5))?.clamp(0.0, 1.0))
}

/// Gives the node that the device hangs from.
pub(super) fn add_series(circuit: &mut Circuit, design: &Design, source: &'static str) -> &'static str {
    if design.programming.series == 0.0 {
        return source;
    }
    circuit.resistor("series", [source, "top"], design.programming.series);
    "top"
}

fn deck(design: &Design, volts: f64, width: f64, state: f64) -> Deck {
    let spans = (0..PULSES).map(|index| (width * (2 * index + 1) as f64, width * (2 * index + 2) as f64));
    let mut circuit = Circuit::new(design);
    circuit.drive("source", Wave::pulses(0.0, volts, EDGE * width, spans));
    let nodes = ports![plus = add_series(&mut circuit, design, "source"), minus = GROUND, state];
    circuit.connect("device", &cells::memristor(design), nodes, &[("x0", significant(state, 9).into())]);
    let stop = width * (2 * PULSES + 1) as f64;
    let mut deck = Deck::new("memspike: the memristor under a train of pulses", design, circuit, stop);
    deck.simulation.step = significant(width / 50.0, 6);
    deck.simulation.reltol = deck.simulation.reltol.min(1e-5);
    deck.save_voltage("state");
    deck
}
