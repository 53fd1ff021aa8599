//! The phases of the training circuit, and the clocks that drive them.

use super::wiring::Wiring;
use crate::{
    Deck, Design, cells,
    circuit::{Device, Wave},
    ports,
    quantity::significant,
    rails,
};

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
    /// The traces get their first voltage.
    pub reset: (f64, f64),
    /// The pattern is on and the traces count.
    pub present: (f64, f64),
    /// The traces become pulses and the memristors are written.
    pub program: (f64, f64),
    /// The next cycle starts.
    pub end: f64,
}

impl Cycle {
    /// The phases of cycle `index`, counted from 0. All cycles are equally long. These are for a network that is
    /// written in one turn; with more, the program phase is as many times longer.
    pub fn nth(design: &Design, index: usize, positive: bool) -> Self {
        Self::of_turns(design, index, positive, 1)
    }

    pub(super) fn of_turns(design: &Design, index: usize, positive: bool, turns: usize) -> Self {
        let phase = |positive: bool| phase_time(design, positive, 0, turns);
        let lengths = [design.stretched(design.reset_time()), design.window(), phase(true).max(phase(false))];
        let mut now = index as f64 * (lengths.iter().sum::<f64>() + 4.0 * GAP);
        let [reset, present, program] = lengths.map(|length| {
            now += GAP + length;
            (now - length, now)
        });
        Self { reset, present, program: (program.0, program.0 + phase(positive)), end: now + GAP }
    }
}

/// How long `program` must stay high, in seconds.
pub(super) fn phase_time(design: &Design, positive: bool, slowing: usize, turns: usize) -> f64 {
    /// The pacer may take this many times as long as it was sized to.
    const PATIENCE: f64 = 1.3;
    if !design.zeroes_traces() {
        return design.stretched(design.full_pulse(positive));
    }
    let turn = design.full_pulse(positive) * design.rate_share(slowing) + 2.0 * design.targets.spike_width;
    design.stretched(PATIENCE * (turns as f64 * turn + design.targets.spike_width))
}

/// What stays the same for a whole cycle.
#[derive(Clone, Copy, Default)]
pub(super) struct Flags {
    pub positive: bool,
    /// The number on the rate's pins.
    pub slowing: usize,
    pub has_margin: bool,
}

/// Only the precharged circuit has one.
pub(super) fn add_bias_select(wiring: &mut Wiring) {
    if wiring.design.zeroes_traces() {
        return;
    }
    let nodes = ports![
        positive,
        bias = "discharge_gate",
        vdd = "vdd_update",
        v_positive = "v_discharge",
        v_negative = "v_discharge_negative",
    ];
    wiring.place("bias_select", &cells::bias_select(wiring.design), nodes);
}

/// A source that holds one value for each span, which comes with the time at which it ends.
pub(super) fn steady(spans: impl Iterator<Item = (f64, f64)>) -> Wave {
    let spans: Vec<_> = spans.collect();
    let mut points = vec![(0.0, spans[0].1)];
    for pair in spans.windows(2).filter(|pair| pair[0].1 != pair[1].1) {
        points.push((significant(pair[0].0, 9), pair[0].1));
        points.push((significant(pair[0].0 + CLOCK_EDGE, 9), pair[1].1));
    }
    Wave::Points(points)
}

pub(super) fn add_clocks(wiring: &mut Wiring, cycles: &[Cycle], flags: &[Flags], floor: f64) {
    let (design, supply) = (wiring.design, rails::supply(wiring.design));
    wiring.presentations = cycles.iter().map(|cycle| cycle.present).collect();
    wiring.circuit.comment(if design.zeroes_traces() {
        "Clocks"
    } else {
        "Clocks, and the discharge bias that the flag picks"
    });
    add_bias_select(wiring);
    let mut clock = |node: &str, idle: f64, span: &dyn Fn(&Cycle) -> (f64, f64)| {
        let spans = cycles.iter().map(span).filter(|(start, end)| end > start);
        wiring.circuit.drive(node, Wave::pulses(idle, supply - idle, CLOCK_EDGE, spans));
    };
    clock("reset", 0.0, &|cycle| cycle.reset);
    clock("present", 0.0, &|cycle| cycle.present);
    clock("program", 0.0, &|cycle| cycle.program);
    if !design.zeroes_traces() {
        let floor_time = floor * phase_time(design, true, 0, 1);
        clock("floor_b", supply, &|cycle| (cycle.program.0, cycle.program.0 + floor_time));
    }

    if design.scans_columns() {
        wiring.circuit.drive("learn", steady([(GAP, 0.0), (f64::INFINITY, supply)].into_iter()));
    }
    // These change between cycles, while every clock is idle.
    let has_margin = wiring.weight_margin > 0.0;
    let mut flag = |node: &str, is_high: &dyn Fn(&Flags) -> bool| {
        let spans =
            cycles.iter().zip(flags).map(|(cycle, flags)| (cycle.end, f64::from(is_high(flags)) * supply));
        wiring.circuit.drive(node, steady(spans));
    };
    flag("positive", &|flags| flags.positive);
    for (bit, line) in cells::slow_lines(design).enumerate().filter(|_| design.zeroes_traces()) {
        flag(&line, &|flags| flags.slowing >> bit & 1 == 1);
    }
    if has_margin {
        flag("margin", &|flags| flags.has_margin);
    }
}

pub(super) fn save_clocks(deck: &mut Deck) {
    for &clock in CLOCKS {
        if deck
            .circuit
            .elements
            .iter()
            .any(|one| one.name == clock && matches!(one.device, Device::Voltage(_)))
        {
            deck.save_voltage(clock);
            deck.save_current(clock);
        }
    }
}
