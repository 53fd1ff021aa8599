//! Neurons behind filters, in fixed time steps.
//!
//! The filter's diode makes the summing node nonlinear, so there is no jumping from edge to edge.
//! Each synapse's current is known at the middles of the membrane's bands, and read between them.

use memspike_netlist::network::Spike;

use super::{
    filter_model::FilterModel,
    membrane::{BANDS, Currents, EDGES, Membrane, band_middles},
};

const STEPS_PER_SPIKE: f64 = 6.0;
/// Finer than the narrowest band.
const CHARGE_BINS: usize = 100;

/// A change, at one step, in the share of a step for which an input is high.
#[derive(Clone, Copy, Default)]
struct Edge {
    input: usize,
    share: f32,
}

/// What a layer's neurons have in common.
pub(super) struct Filtered<'a> {
    pub model: &'a FilterModel,
    pub membrane: Membrane,
    /// The membrane's, in volts.
    pub threshold: f64,
    pub leak: Currents,
    /// The number of diodes on the summing node.
    pub units: usize,
    /// Of the summing node, in farads.
    pub capacitance: f64,
}

/// One neuron through a presentation.
#[derive(Clone, Default)]
pub(super) struct Neuron {
    pub spikes: Vec<Spike>,
    /// What its filter has taken from the supply, in coulombs.
    pub supplied: f64,
    volts: f64,
    charge: f64,
    /// When its last spike ends.
    resumes: f64,
}

/// What is looked up at every step.
struct Grid {
    step: f64,
    points_per_volt: f64,
    highest: f64,
    bins_per_coulomb: f64,
    knots: [f64; BANDS],
    knots_per_volt: [f64; BANDS - 1],
    /// For each point of the filter's table, the knot below it.
    knot_below: Vec<usize>,
    band_of_bin: [usize; CHARGE_BINS],
}

impl Filtered<'_> {
    /// `synapses[neuron][input]` flows while that input spikes. The neurons step together, so that
    /// the processor can overlap their work.
    pub fn run(&self, trains: &[Vec<Spike>], synapses: &[Vec<Currents>]) -> Vec<Neuron> {
        let steps = (self.membrane.window * STEPS_PER_SPIKE / self.membrane.width).ceil() as usize;
        let grid = self.grid(self.membrane.window / steps as f64);
        let (edges, firsts) = edges_by_step(trains, grid.step, steps);
        let by_input: Vec<[f32; BANDS]> = (0..trains.len())
            .flat_map(|input| synapses.iter().map(move |row| row[input].map(|amperes| amperes as f32)))
            .collect();
        let count = synapses.len();
        let (mut neurons, mut summed) = (vec![Neuron::default(); count], vec![[0.0; BANDS]; count]);
        for step in 0..steps {
            for &Edge { input, share } in &edges[firsts[step]..firsts[step + 1]] {
                let currents = by_input[input * count..][..count].as_flattened();
                summed.as_flattened_mut().iter_mut().zip(currents).for_each(|(sum, one)| *sum += share * one);
            }
            for (neuron, summed) in neurons.iter_mut().zip(&summed) {
                self.advance(&grid, neuron, summed, (step + 1) as f64 * grid.step);
            }
        }
        neurons
    }

    fn grid(&self, step: f64) -> Grid {
        let (knots, FilterModel { points, volts_per_step, .. }) = (band_middles(self.threshold), self.model);
        let below = |marks: &[f64], x: f64| marks[1..].partition_point(|&mark| mark <= x);
        let knot_below = |point: usize| below(&knots[..BANDS - 1], (point as f64 + 0.5) * volts_per_step);
        Grid {
            step,
            points_per_volt: volts_per_step.recip(),
            highest: (points.len() as f64 - 1.001) * volts_per_step,
            bins_per_coulomb: CHARGE_BINS as f64 / self.membrane.threshold_charge,
            knots,
            knots_per_volt: std::array::from_fn(|knot| (knots[knot + 1] - knots[knot]).recip()),
            knot_below: (0..points.len()).map(knot_below).collect(),
            band_of_bin: std::array::from_fn(|bin| {
                below(&EDGES[..BANDS], (bin as f64 + 0.5) / CHARGE_BINS as f64)
            }),
        }
    }

    /// One step, which ends at `now`.
    fn advance(&self, grid: &Grid, neuron: &mut Neuron, summed: &[f32; BANDS], now: f64) {
        let (volts, units) = (neuron.volts, self.units as f64);
        let point = (volts * grid.points_per_volt) as i32;
        let share = |volts: f64| volts * grid.points_per_volt - f64::from(point);
        let [low, high] = [0, 1].map(|next| &self.model.points[point as usize + next]);
        let knot = grid.knot_below[point as usize];

        // The trapezoidal rule on the straight lines through this voltage, which is stable at any step.
        let slope = f64::from(summed[knot + 1] - summed[knot]) * grid.knots_per_volt[knot];
        let diode_rise = units * (high.diode - low.diode);
        let diode = units * low.diode + diode_rise * share(volts);
        let surplus = f64::from(summed[knot]) + slope * (volts - grid.knots[knot]) - diode;
        let conductance = positive(diode_rise * grid.points_per_volt - slope);
        let rise = surplus * grid.step / (self.capacitance + conductance * grid.step / 2.0);
        neuron.volts = (volts + rise).clamp(0.0, grid.highest);
        let at_middle = |low: f64, high: f64| positive(low + (high - low) * share(volts + rise / 2.0));
        neuron.supplied += at_middle(low.supply, high.supply) * grid.step;

        let bin = (neuron.charge * grid.bins_per_coulomb) as i32 as usize;
        let band = grid.band_of_bin[bin.min(CHARGE_BINS - 1)];
        let fed = at_middle(low.output[band], high.output[band]);
        let current = fed + self.leak[band];
        neuron.charge = positive(neuron.charge + current * (now - neuron.resumes).clamp(0.0, grid.step));
        let excess = neuron.charge - self.membrane.threshold_charge;
        if excess >= 0.0 {
            neuron.resumes = self.membrane.spike_after(now - excess / current, &mut neuron.spikes);
            // The latched membrane is at the supply, and takes nothing.
            (neuron.charge, neuron.supplied) = (0.0, neuron.supplied - fed * self.membrane.delay);
        }
    }
}

/// One instruction, where `max` takes several to deal with NaN.
fn positive(value: f64) -> f64 {
    if value > 0.0 { value } else { 0.0 }
}

/// All edges in order of their steps, and the index of each step's first.
fn edges_by_step(trains: &[Vec<Spike>], step: f64, steps: usize) -> (Vec<Edge>, Vec<usize>) {
    let mut timed = Vec::with_capacity(4 * trains.iter().map(Vec::len).sum::<usize>());
    for (input, train) in trains.iter().enumerate() {
        for (time, sign) in train.iter().flat_map(|&(rise, fall)| [(rise, 1.0), (fall, -1.0)]) {
            // An edge within a step counts there in part, and in full from the next.
            let place = (time / step).clamp(0.0, steps as f64);
            let (index, late) = (place as usize, (place - f64::from(place as i32)) as f32);
            timed.push((index, Edge { input, share: sign * (1.0 - late) }));
            timed.push((index + 1, Edge { input, share: sign * late }));
        }
    }
    let mut firsts = vec![0; steps + 2];
    timed.iter().for_each(|&(index, _)| firsts[index] += 1);
    (1..firsts.len()).for_each(|index| firsts[index] += firsts[index - 1]);
    let mut edges = vec![Edge::default(); timed.len()];
    for (index, edge) in timed {
        firsts[index] -= 1;
        edges[firsts[index]] = edge;
    }
    (edges, firsts)
}
