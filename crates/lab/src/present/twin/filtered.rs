//! Neurons behind filters, in fixed time steps.
//!
//! The filter's diode makes the summing node nonlinear, so there is no jumping from edge to edge.
//! Each synapse's current is known at the middles of the membrane's bands, and read between them.
//!
//! Neurons step side by side, one in each lane of a vector. Every lane does the same IEEE operations in the same
//! order, so the result depends neither on the number of lanes nor on the processor.

use std::{array::from_fn, cell::RefCell};

use memspike_netlist::network::Spike;

use super::{
    filter_model::FilterModel,
    membrane::{BANDS, Currents, EDGES, Membrane, band_middles},
};

const STEPS_PER_SPIKE: usize = 6;
/// From this many spikes into a layer on, each is moved to the nearest step, as a pulse of whole steps with the same
/// charge. That is a quarter of the work, and among so many the shifts cancel.
const CROWD: usize = 400;
/// Powers of two, so that a mask stands in for a check of bounds. The bins are finer than the narrowest band.
const CHARGE_BINS: usize = 128;
const SEGMENTS: usize = 128;
/// As many as one AVX2 register holds.
const LANES: usize = 8;

/// A synapse's current at the middle of each band, in amperes.
pub(super) type Bands = [f32; BANDS];

/// One unit of the filter between two voltages of its table. Each pair is a value and its rise.
#[derive(Clone, Copy, Debug, Default)]
struct Segment {
    diode: [f32; 2],
    supply: [f32; 2],
    output: [[f32; 2]; BANDS],
    /// The band whose middle is below it, that middle, and one over the way to the next.
    knot: usize,
    knot_volts: f32,
    knots_per_volt: f32,
}

/// What is looked up at every step.
#[derive(Clone, Debug)]
pub(super) struct Tables {
    segments: [Segment; SEGMENTS],
    segments_per_volt: f32,
    highest: f32,
    /// The band of each share of the threshold charge, and its leak.
    bins: [(usize, f32); CHARGE_BINS],
    steps: usize,
    step: f64,
}

impl Tables {
    pub fn new(model: &FilterModel, threshold: f64, leak: &Currents, membrane: &Membrane) -> Self {
        let (knots, FilterModel { points, volts_per_step, .. }) = (band_middles(threshold), model);
        let below = |marks: &[f64], x: f64| marks[1..].partition_point(|&mark| mark <= x);
        let segment = |index: usize| {
            let [low, high] = [0, 1].map(|next| &points[(index + next).min(points.len() - 1)]);
            let line = |low: f64, high: f64| [low as f32, (high - low) as f32];
            let knot = below(&knots[..BANDS - 1], (index as f64 + 0.5) * volts_per_step);
            Segment {
                diode: line(low.diode, high.diode),
                supply: line(low.supply, high.supply),
                output: from_fn(|band| line(low.output[band], high.output[band])),
                knot,
                knot_volts: knots[knot] as f32,
                knots_per_volt: (knots[knot + 1] - knots[knot]).recip() as f32,
            }
        };
        let band = |bin: usize| below(&EDGES[..BANDS], (bin as f64 + 0.5) / CHARGE_BINS as f64);
        let steps = (membrane.window * STEPS_PER_SPIKE as f64 / membrane.width).ceil() as usize;
        Self {
            segments: from_fn(segment),
            segments_per_volt: volts_per_step.recip() as f32,
            highest: ((points.len() as f64 - 1.001) * volts_per_step) as f32,
            bins: from_fn(|bin| (band(bin), leak[band(bin)] as f32)),
            steps,
            step: membrane.window / steps as f64,
        }
    }
}

/// What is a neuron's own.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub membrane: Membrane,
    /// The factor on its filter's output.
    pub gain: f32,
}

/// One neuron through a presentation.
#[derive(Clone, Default)]
pub(super) struct Fired {
    pub spikes: Vec<Spike>,
    /// What its filter has taken from the supply, in coulombs.
    pub supplied: f64,
}

/// What a layer's neurons have in common.
pub(super) struct Filtered<'a> {
    pub tables: &'a Tables,
    /// The number of diodes on the summing node.
    pub units: usize,
    /// Of the summing node, in farads.
    pub capacitance: f64,
    pub uses_vectors: bool,
}

/// An edge counts in part in the step that it falls in, and in full from the next.
#[derive(Clone, Copy)]
struct Edge {
    step: u32,
    now: f32,
    next: f32,
}

impl Filtered<'_> {
    /// `synapse(neuron, input)` flows while that input spikes. It is asked for once for each input that does.
    pub fn run(
        &self,
        trains: &[Vec<Spike>],
        cells: &[Cell],
        synapse: impl FnMut(usize, usize) -> Bands,
    ) -> Vec<Fired> {
        thread_local! {
            static CHANGES: RefCell<Vec<Bands>> = const { RefCell::new(Vec::new()) };
        }
        let spikes: usize = trains.iter().map(Vec::len).sum();
        let is_crowded = spikes >= CROWD;
        let (mut edges, mut inputs) =
            (Vec::with_capacity(if is_crowded { spikes } else { 2 * spikes }), Vec::new());
        let (per_second, last) = (self.tables.step.recip(), self.tables.steps as f64);
        let edge = |time: f64, sign: f32| {
            let place = (time * per_second).clamp(0.0, last);
            let late = (place - f64::from(place as i32)) as f32;
            Edge { step: place as u32, now: sign * (1.0 - late), next: sign * late }
        };
        let pulse = |&(rise, fall): &Spike| {
            let (middle, width) = ((rise + fall) * per_second / 2.0, STEPS_PER_SPIKE as f64);
            let step = (middle - width / 2.0 + 0.5).min(last) as u32;
            Edge { step, now: ((fall - rise) * per_second / width) as f32, next: 0.0 }
        };
        for (input, train) in trains.iter().enumerate().filter(|(_, train)| !train.is_empty()) {
            let first = edges.len();
            if is_crowded {
                edges.extend(train.iter().map(pulse));
            } else {
                train.iter().for_each(|&(rise, fall)| edges.extend([edge(rise, 1.0), edge(fall, -1.0)]));
            }
            inputs.push((input, first..edges.len()));
        }
        let mut fired = vec![Fired::default(); cells.len()];
        CHANGES.with_borrow_mut(|changes| {
            let work = Work {
                layer: self,
                edges: &edges,
                is_crowded,
                inputs: &inputs,
                cells,
                synapse,
                changes,
                fired: &mut fired,
            };
            if self.uses_vectors { pulp::Arch::new().dispatch(work) } else { work.blocks::<1>() }
        });
        fired
    }

    /// Times are in steps, and a charge is a share of its neuron's threshold.
    #[inline(always)]
    fn advance<const N: usize>(&self, changes: &[[Bands; N]], cells: &[Cell], fired: &mut [Fired]) {
        let Tables { segments, segments_per_volt, highest, bins, step, .. } = self.tables;
        let (units, siemens) = (self.units as f32, (self.capacitance / step) as f32);
        let gain: [f32; N] = from_fn(|lane| cells.get(lane).map_or(0.0, |cell| cell.gain));
        let per_ampere: [f32; N] = from_fn(|lane| {
            cells.get(lane).map_or(0.0, |cell| (step / cell.membrane.threshold_charge) as f32)
        });
        let [mut volts, mut charge, mut resumes, mut supplied] = [[0.0f32; N]; 4];
        let mut summed = [[0.0; BANDS]; N];
        for (change, now) in changes.iter().zip(1i32..) {
            add(&mut summed, 1.0, change);
            let [mut point, mut low, mut high, mut knot_volts, mut knots_per_volt, mut leak] =
                [[0.0f32; N]; 6];
            let [mut diode, mut supply, mut output] = [[[0.0f32; N]; 2]; 3];
            for lane in 0..N {
                let index = whole(volts[lane] * segments_per_volt) % SEGMENTS;
                let (segment, (band, own_leak)) =
                    (&segments[index], bins[whole(charge[lane] * (CHARGE_BINS as f32 - 1e-3)) % CHARGE_BINS]);
                (point[lane], leak[lane]) = (index as u8 as f32, own_leak);
                (low[lane], high[lane]) =
                    (summed[lane][segment.knot % BANDS], summed[lane][(segment.knot + 1) % BANDS]);
                (knot_volts[lane], knots_per_volt[lane]) = (segment.knot_volts, segment.knots_per_volt);
                [diode[0][lane], diode[1][lane]] = segment.diode;
                [supply[0][lane], supply[1][lane]] = segment.supply;
                [output[0][lane], output[1][lane]] = segment.output[band % BANDS];
            }
            let ([mut fed, mut flow], mut any_fires) = ([[0.0f32; N]; 2], false);
            for lane in 0..N {
                // The trapezoidal rule on the straight lines through this voltage, which is stable at any step.
                let share = volts[lane] * segments_per_volt - point[lane];
                let slope = (high[lane] - low[lane]) * knots_per_volt[lane];
                let taken = units * (diode[0][lane] + diode[1][lane] * share);
                let surplus = low[lane] + slope * (volts[lane] - knot_volts[lane]) - taken;
                let rise =
                    surplus / (siemens + 0.5 * positive(units * diode[1][lane] * segments_per_volt - slope));
                volts[lane] = at_most(positive(volts[lane] + rise), *highest);

                let middle = share + 0.5 * rise * segments_per_volt;
                supplied[lane] += positive(supply[0][lane] + supply[1][lane] * middle);
                fed[lane] = gain[lane] * positive(output[0][lane] + output[1][lane] * middle);
                flow[lane] = (fed[lane] + leak[lane]) * per_ampere[lane];
                charge[lane] =
                    positive(charge[lane] + flow[lane] * at_most(positive(now as f32 - resumes[lane]), 1.0));
                any_fires |= charge[lane] >= 1.0;
            }
            for lane in 0..if any_fires { cells.len().min(N) } else { 0 } {
                if charge[lane] >= 1.0 {
                    let (membrane, fired) = (&cells[lane].membrane, &mut fired[lane]);
                    let crossing = f64::from(now as f32 - (charge[lane] - 1.0) / flow[lane]) * step;
                    resumes[lane] = (membrane.spike_after(crossing, &mut fired.spikes) / step) as f32;
                    // The latched membrane is at the supply, and takes nothing.
                    (charge[lane], fired.supplied) =
                        (0.0, fired.supplied - f64::from(fed[lane]) * membrane.delay);
                }
            }
        }
        fired
            .iter_mut()
            .zip(supplied)
            .for_each(|(fired, amperes)| fired.supplied += f64::from(amperes) * step);
    }
}

struct Work<'a, F> {
    layer: &'a Filtered<'a>,
    /// Of all spikes.
    edges: &'a [Edge],
    /// If so, the edges are only the starts of pulses of one width.
    is_crowded: bool,
    /// Each input that spikes, and its own among the edges.
    inputs: &'a [(usize, std::ops::Range<usize>)],
    cells: &'a [Cell],
    synapse: F,
    /// What each step adds to each neuron's summed currents.
    changes: &'a mut Vec<Bands>,
    fired: &'a mut [Fired],
}

impl<F: FnMut(usize, usize) -> Bands> pulp::WithSimd for Work<'_, F> {
    type Output = ();

    /// Whatever it calls is inlined, so that it is compiled for the instructions that were chosen.
    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        self.blocks::<LANES>();
    }
}

impl<F: FnMut(usize, usize) -> Bands> Work<'_, F> {
    #[inline(always)]
    fn blocks<const N: usize>(mut self) {
        let steps = self.layer.tables.steps;
        for (block, (cells, fired)) in self.cells.chunks(N).zip(self.fired.chunks_mut(N)).enumerate() {
            self.changes.clear();
            self.changes.resize((steps + 2) * N, [0.0; BANDS]);
            let changes = self.changes.as_chunks_mut::<N>().0;
            for (input, edges) in self.inputs {
                let mut row = [[0.0; BANDS]; N];
                for (lane, bands) in row.iter_mut().enumerate().take(cells.len()) {
                    *bands = (self.synapse)(block * N + lane, *input);
                }
                for &Edge { step, now, next } in &self.edges[edges.clone()] {
                    add(&mut changes[step as usize], now, &row);
                    if !self.is_crowded {
                        add(&mut changes[step as usize + 1], next, &row);
                    }
                }
            }
            for end in (STEPS_PER_SPIKE..if self.is_crowded { steps } else { 0 }).rev() {
                let (earlier, later) = changes.split_at_mut(end);
                add(&mut later[0], -1.0, &earlier[end - STEPS_PER_SPIKE]);
            }
            self.layer.advance(&changes[..steps], cells, fired);
        }
    }
}

#[inline(always)]
fn add<const N: usize>(sums: &mut [Bands; N], share: f32, terms: &[Bands; N]) {
    for (sum, term) in sums.as_flattened_mut().iter_mut().zip(terms.as_flattened()) {
        *sum += share * term;
    }
}

/// The whole part of a small positive number, to within rounding at a half. A cast would check its range.
#[inline(always)]
fn whole(value: f32) -> usize {
    const UNITS_IN_LAST_PLACE: f32 = 12_582_912.0;
    ((value - 0.499_99 + UNITS_IN_LAST_PLACE).to_bits() & 0xff) as usize
}

/// One instruction, where `max` takes several to deal with NaN.
#[inline(always)]
fn positive(value: f32) -> f32 {
    if value > 0.0 { value } else { 0.0 }
}

#[inline(always)]
fn at_most(value: f32, limit: f32) -> f32 {
    if value < limit { value } else { limit }
}
