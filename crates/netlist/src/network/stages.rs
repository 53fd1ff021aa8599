//! An [`Episode`] as three kinds of small deck, each fed by copies of the lines that the one before drove.
//!
//! ngspice spends its time on logic edges, at a cost that grows with the whole deck. The pacer does the same for every
//! example, and a trace needs only its own spikes, so only the writes need a deck of the whole layer.

use super::{
    Cycle, Episode, Layer, Site, Spike,
    cycle::{CLOCK_EDGE, Flags, GAP, add_clocks},
    episode::{EDGE, add_counting, finish, stepping},
    teacher::{add_gates, add_pacer, add_scanner, add_trace, add_trace_clocks, add_traces, turns},
    training::error_lines,
    wiring::{Memory, Wiring},
};
use crate::{
    Deck, Design, Result, cells,
    circuit::{GROUND, Wave},
    device::Scan,
    quantity::significant,
};

/// A neuron that fires this long after the first has lost the race as surely as any later one.
const RACE_TIME: f64 = 1e-9;

/// What the pacer's lines did. Times are in seconds from the start of the cycle.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct Pacing {
    /// Times and voltages.
    pub ramp: Vec<(f64, f64)>,
    pub stepped: f64,
    /// One span for each turn.
    pub open: Vec<Spike>,
    pub floor: Vec<Spike>,
    /// Those of each group of columns, if they are scanned.
    pub slots: Vec<Vec<Spike>>,
}

impl Episode {
    /// The pacer under the load of the layer's traces. No error ends a turn early, which would only leave out a time
    /// in which nothing is written. It saves `ramp`, `stepped`, `writable`, `floor_b` and `programmed`.
    pub fn pacer_deck(&self, design: &Design) -> Deck {
        let (design, mut cycle) = (&stepping(design), Cycle::nth(design, 0, self.positive));
        let (mut wiring, mut class) = (Wiring::new(design, Memory::Trainable), self.class(design));
        // Every bank has the same pacer.
        class.neurons.iter_mut().for_each(|neuron| *neuron -= self.label.unwrap_or(0));
        let sites = (0..class.fan_in).map(|input| Site::Neuron(self.number - 1, input));
        let sites = sites.chain(class.neurons.iter().map(|&neuron| Site::Neuron(self.number, neuron)));
        sites.chain([Site::Goodness(self.number)]).for_each(|site| add_counting(&mut wiring, site, &[], 0.0));
        let (classes, stop) = ([class], cycle.program.0 + self.phase_time(design));
        add_traces(&mut wiring, &classes);
        add_pacer(&mut wiring, &classes, self.floor, GROUND);
        cycle.program.1 = stop + GAP;
        add_clocks(&mut wiring, &[cycle], &[self.flags()], 0.0);
        let saved = ["ramp", "stepped", "writable", "floor_b", "programmed"].map(String::from);
        let mut deck = finish(wiring, "the pacer of the training circuit", stop, &saved);
        deck.simulation.step *= self.step_factor(design);
        deck
    }

    /// Over a round of the scanner, if the circuit has one, with the lines that it saves.
    pub fn scanner_deck(&self, design: &Design) -> Option<(Deck, Vec<String>)> {
        const ROUNDS: f64 = 2.0;
        if !design.scans_columns() {
            return None;
        }
        let (mut wiring, slot) =
            (Wiring::new(design, Memory::Trainable), design.stretched(cells::slot_time(design)));
        let (lines, stop) = (
            Vec::from_iter((0..Scan::GROUPS).map(cells::slot_line)),
            significant(ROUNDS * Scan::GROUPS as f64 * slot, 3),
        );
        add_scanner(&mut wiring, &[self.class(design)]);
        wiring.circuit.drive("learn", Wave::pulses(0.0, design.supply(), EDGE, [(GAP, 2.0 * stop)]));
        let mut deck = finish(wiring, "the scanner of the training circuit", stop, &lines);
        deck.simulation.step *= significant(slot / design.targets.spike_width / 4.0, 2).max(1.0);
        Some((deck, lines))
    }

    /// One trace from its reset to its pulse. It saves [`Episode::pulse_line`].
    pub fn trace_deck(&self, design: &Design, site: Site, train: &[Spike], pacing: &Pacing) -> Deck {
        let (design, cycle, supply) =
            (&stepping(design), Cycle::nth(design, 0, self.positive), design.supply());
        let mut wiring = Wiring::new(design, Memory::Trainable);
        let stop = pacing.open.last().map_or(cycle.program.0, |open| open.1) + CLOCK_EDGE;
        add_trace_clocks(&mut wiring, 1);
        add_trace(&mut wiring, site, 1);
        add_counting(&mut wiring, site, train, cycle.present.0);
        let ramp = pacing.ramp.iter().map(|&(time, volts)| (significant(time, 9), significant(volts, 6)));
        wiring.circuit.drive("ramp", Wave::Points(ramp.collect()));
        wiring.circuit.drive("stepped", Wave::pulses(0.0, supply, EDGE, [(pacing.stepped, 2.0 * stop)]));
        wiring.circuit.drive("writable", Wave::pulses(0.0, supply, EDGE, pacing.open.clone()));
        let flags = Flags { positive: self.positive, ..Flags::default() };
        add_clocks(&mut wiring, &[Cycle { program: (0.0, 0.0), ..cycle }], &[flags], 0.0);
        let mut deck = finish(wiring, "one trace of the training circuit", stop, &[self.pulse_line(site)]);
        // Every edge and each of the ramp's points is a breakpoint, and between them the currents are steady.
        deck.simulation.step *= 8.0 * self.slowness(design);
        deck
    }

    /// The line on which a trace gives its pulse.
    pub fn pulse_line(&self, site: Site) -> String {
        match site {
            Site::Goodness(layer) => error_lines(layer)[usize::from(!self.positive)].clone(),
            Site::Neuron(..) => site.node("pulse"),
        }
    }

    /// The race and the writes, with every synapse of the bank. `pulses` has those of each of [`Episode::traces`]. It
    /// saves the states.
    pub fn write_deck(
        &self,
        design: &Design,
        layer: &Layer,
        pacing: &Pacing,
        pulses: &[Vec<Spike>],
    ) -> Result<Deck> {
        const OPENS: f64 = 7.0 * RACE_TIME;
        let design = &mut design.clone();
        // Any step of the supply is past by now.
        design.variation.supply_step_at = RACE_TIME;
        let (mut wiring, classes, supply) =
            (Wiring::new(design, Memory::Trainable), [self.class(design)], design.supply());
        let states = self.add_synapses(&mut wiring, layer)?;
        add_gates(&mut wiring, &classes[0], turns(design, &classes));
        let first = self.firsts.iter().flatten().copied().fold(f64::INFINITY, f64::min);
        self.add_race(&mut wiring, |time| RACE_TIME / 2.0 + (time - first).min(RACE_TIME));

        let shift = OPENS - pacing.open.first().map_or(0.0, |open| open.0);
        let ends = pulses.last().and_then(|error| error.last()).map_or(OPENS, |pulse| pulse.1 + shift);
        // What a line does before the window opens is only its first level.
        let mut replay = |line: &str, idle: f64, spans: &[Spike]| {
            let spans = spans
                .iter()
                .map(|(rise, fall)| (rise + shift, fall + shift))
                .filter(|span| span.1 > OPENS - RACE_TIME);
            let mut wave = Wave::pulses(idle, supply - idle, EDGE, spans.clone());
            if let (Wave::Points(points), true) =
                (&mut wave, spans.into_iter().any(|span| span.0 < OPENS - RACE_TIME))
            {
                points.splice(..3, [(0.0, supply - idle)]);
            }
            wiring.circuit.drive(line, wave);
        };
        for ((site, _), spans) in self.traces(design).into_iter().zip(pulses) {
            replay(&self.pulse_line(site), 0.0, spans);
        }
        replay(&error_lines(self.number)[usize::from(self.positive)], 0.0, &[]);
        replay("floor_b", supply, &pacing.floor);
        replay("reset", 0.0, &[]);
        pacing
            .slots
            .iter()
            .enumerate()
            .for_each(|(group, spans)| replay(&cells::slot_line(group), 0.0, spans));
        for (turn, (rise, fall)) in pacing.open.iter().enumerate().filter(|_| pacing.open.len() > 1) {
            replay(&cells::turn_line(turn), 0.0, &[(rise - 2.0 * RACE_TIME, fall + RACE_TIME)]);
        }
        // The rows' lines settle through the memristors after the last pulse.
        let mut deck = finish(wiring, "the writes of one layer", ends + GAP, &states);
        deck.simulation.step = (32.0 * design.sim.step * self.slowness(design)).min(deck.stop / 8.0);
        Ok(deck)
    }
}
