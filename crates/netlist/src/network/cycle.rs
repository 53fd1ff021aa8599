//! The phases of the training circuit, and the clocks that drive them.

use super::wiring::Wiring;
use crate::{Deck, Design, cells, circuit::Wave, ports, quantity::significant, rails};

/// The nodes that ideal clocks drive. `positive` is the example's flag.
#[doc(hidden)]
pub const CLOCKS: &[&str] = &["reset", "present", "program", "floor_b", "positive"];

pub(super) const CLOCK_EDGE: f64 = 1e-9;
/// The pause between phases, so that no two overlap.
pub(super) const GAP: f64 = 5e-9;

/// When each phase of one cycle starts and ends, in seconds.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Cycle {
    /// The traces are precharged.
    pub reset: (f64, f64),
    /// The pattern is on and the traces count.
    pub present: (f64, f64),
    /// The traces become pulses and the memristors are written.
    pub program: (f64, f64),
    /// The next cycle starts.
    pub end: f64,
}

impl Cycle {
    /// The phases of cycle `index`, counted from 0. All cycles are equally long.
    pub fn nth(design: &Design, index: usize, positive: bool) -> Self {
        let lengths = [design.learning.reset_time, design.presentation.window, design.learning.program_time]
            .map(|seconds| design.stretched(seconds));
        let mut now = index as f64 * (lengths.iter().sum::<f64>() + 4.0 * GAP);
        let [reset, present, program] = lengths.map(|length| {
            now += GAP + length;
            (now - length, now)
        });
        Self {
            reset,
            present,
            program: (program.0, program.0 + program_time(design, positive)),
            end: now + GAP,
        }
    }
}

pub(super) fn program_time(design: &Design, positive: bool) -> f64 {
    design.stretched(design.learning.program_time)
        * if positive { 1.0 } else { design.learning.gain_negative }
}

pub(super) fn add_bias_select(wiring: &mut Wiring) {
    let nodes = ports![
        positive,
        bias = "discharge_gate",
        vdd = "vdd_update",
        v_positive = "v_discharge",
        v_negative = "v_discharge_negative",
    ];
    wiring.place("bias_select", &cells::bias_select(wiring.design), nodes);
}

pub(super) fn add_clocks(wiring: &mut Wiring, cycles: &[Cycle], flags: &[bool], floor: f64) {
    let supply = rails::supply(wiring.design);
    wiring.presentations = cycles.iter().map(|cycle| cycle.present).collect();
    let floor_time = floor * program_time(wiring.design, true);
    wiring.circuit.comment("Clocks, and the discharge bias that the flag picks");
    add_bias_select(wiring);
    let mut clock = |node: &str, idle: f64, span: &dyn Fn(&Cycle) -> (f64, f64)| {
        let spans = cycles.iter().map(span).filter(|(start, end)| end > start);
        wiring.circuit.drive(node, Wave::pulses(idle, supply - idle, CLOCK_EDGE, spans));
    };
    clock("reset", 0.0, &|cycle| cycle.reset);
    clock("present", 0.0, &|cycle| cycle.present);
    clock("program", 0.0, &|cycle| cycle.program);
    clock("floor_b", supply, &|cycle| (cycle.program.0, cycle.program.0 + floor_time));

    // The flag changes between cycles, while every other clock is idle.
    let level = |positive: bool| if positive { supply } else { 0.0 };
    let mut points = vec![(0.0, level(flags[0]))];
    for (cycle, pair) in cycles.iter().zip(flags.windows(2)).filter(|(_, pair)| pair[0] != pair[1]) {
        points.push((significant(cycle.end, 9), level(pair[0])));
        points.push((significant(cycle.end + CLOCK_EDGE, 9), level(pair[1])));
    }
    wiring.circuit.drive("positive", Wave::Points(points));
}

pub(super) fn save_clocks(deck: &mut Deck) {
    for clock in CLOCKS {
        deck.save_voltage(clock);
        deck.save_current(clock);
    }
}
