//! The steps of the training circuit whose traces zero themselves, from ngspice runs of its parts.
//!
//! A step is a width times a speed. The widths come from a layer's own traces, gates and pacer, and the speeds from
//! one row of synapses.

use memspike_netlist::{
    Design, Dialect,
    design::WriteDrive,
    device::Scan,
    network::{Banks, Episode, Layer, Pacing, Site, Spike, States},
    quantity::significant,
};
use serde::{Deserialize, Serialize};

use super::neuron_model::spiking_time;
use crate::{
    Error, Lab, Result,
    bench::{teacher::Teacher, update::largest_step},
    cache::cached,
};

/// The traces, and the probabilities, at which widths are measured. The last is past full scale at any corner.
const LEVELS: [f64; 5] = [0.0, 0.2, 0.5, 0.8, 1.3];
/// The states of each memristor at which speeds are measured.
const STATES: [f64; 3] = [0.1, 0.5, 0.9];

/// A pulse's width against the time that a neuron spent spiking, both in seconds.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Curve {
    at_rest: f64,
    /// Those between the least and the greatest width.
    points: Vec<(f64, f64)>,
    range: (f64, f64),
}

impl Curve {
    /// The first point is that of a silent neuron. A kink lies somewhere between two points, so the lines on either
    /// side of it are drawn out to meet there.
    fn through(mut points: Vec<(f64, f64)>) -> Self {
        points.dedup_by_key(|point| point.0);
        let widths = || points.iter().map(|point| point.1);
        let (least, most) = (widths().fold(f64::INFINITY, f64::min), widths().fold(0.0, f64::max));
        let is_free = |point: &(f64, f64)| (point.1 - least).min(most - point.1) > 0.01 * most;
        let (at_rest, free): (_, Vec<_>) = (points[0].1, points.iter().copied().filter(is_free).collect());
        Self { at_rest, points: if free.len() < 2 { points } else { free }, range: (least, most) }
    }

    fn at(&self, train: &[Spike]) -> f64 {
        if train.is_empty() || self.points.len() < 2 {
            return self.at_rest;
        }
        let time = spiking_time(train);
        let next = self.points.partition_point(|point| point.0 < time).clamp(1, self.points.len() - 1);
        let (a, b) = (self.points[next - 1], self.points[next]);
        (a.1 + (b.1 - a.1) * (time - a.0) / (b.0 - a.0)).clamp(self.range.0, self.range.1)
    }
}

/// The widths of one example's pulses, in seconds. A synapse is written for the shorter of its column's and its row's.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Widths {
    pub columns: Vec<f64>,
    /// As if each had won.
    pub rows: Vec<f64>,
}

/// Those of one layer.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct MeasuredSteps {
    /// By flag, at the full rate and at the lowest: each input's curve, each neuron's, and the error's.
    curves: [Vec<Vec<Curve>>; 2],
    /// How many of those are the inputs'. On a chip with no mismatch, a few stand for all.
    inputs: usize,
    most_slowing: usize,
    /// By flag and by the two [`STATES`]: what each second of a pulse is worth, as a change to ask of
    /// [`WriteDrive::pulser`].
    speeds: [[[[f64; 2]; 3]; 3]; 2],
    /// If the columns are scanned, a synapse is written for only a part of its pulse.
    pub scan: Option<Scan>,
}

impl MeasuredSteps {
    /// For layer `number`, with these inputs and neurons, whose rate will be lowered by up to `most_slowing` steps.
    pub fn calibrate(
        lab: &Lab,
        design: &Design,
        (number, inputs, neurons): (usize, usize, usize),
        floor: f64,
        most_slowing: usize,
    ) -> Result<Self> {
        /// The replicas load the ramp too, which counts for little beside this many traces.
        const ENOUGH: usize = 24;
        let (mut design, in_bank) =
            (design.clone(), neurons.div_ceil(Banks::of(design, number).count().max(1)));
        // Neither the race nor the turns change a width, and the caller knows each device.
        (design.goodness.banks, design.learning.winner, design.learning.peak_current) = (0, false, f64::MAX);
        design.variation.make_devices_nominal();
        let (number, inputs, neurons) = if design.variation.has_mismatch() {
            (number, inputs, neurons)
        } else {
            (1, inputs.min(ENOUGH), in_bank.min(ENOUGH))
        };
        let silent = |positive: bool, slowing: usize| Episode {
            number,
            positive,
            slowing,
            floor,
            pre: vec![Vec::new(); inputs],
            post: vec![Vec::new(); neurons],
            firsts: vec![None; neurons],
            ..Episode::default()
        };
        let curves = |positive: bool| {
            let ends = [0, most_slowing].into_iter().take(1 + most_slowing.min(1));
            ends.map(|slowing| curves(lab, &design, &silent(positive, slowing))).collect::<Result<Vec<_>>>()
        };
        let scan = Teacher::new(lab, &design).scan(&silent(true, 0))?.map(|scan| scan.0);
        let both = |positive: bool| {
            Ok::<_, Error>((curves(positive)?, speeds(lab, &design.without_local_variation(), positive)?))
        };
        let (negative, positive) = rayon::join(|| both(false), || both(true));
        let (negative, positive) = (negative?, positive?);
        Ok(Self {
            curves: [negative.0, positive.0],
            inputs,
            most_slowing,
            speeds: [negative.1, positive.1],
            scan,
        })
    }

    /// `None` if the error gives no pulse. Each train is an input's, a neuron's or the goodness neuron's.
    pub fn widths(
        &self,
        (positive, slowing): (bool, usize),
        pre: &[Vec<Spike>],
        post: &[Vec<Spike>],
        goodness: &[Spike],
    ) -> Option<Widths> {
        let (ends, share) =
            (&self.curves[usize::from(positive)], slowing as f64 / self.most_slowing.max(1) as f64);
        let (first, last) = (&ends[0], &ends[ends.len() - 1]);
        let width = |index: usize, train: &[Spike]| {
            (1.0 - share) * first[index].at(train) + share * last[index].at(train)
        };
        let error = width(first.len() - 1, goodness);
        let each = |trains: &[Vec<Spike>], own: std::ops::Range<usize>| {
            trains.iter().zip(own.cycle()).map(|(train, index)| width(index, train).min(error)).collect()
        };
        (error > 0.0).then(|| Widths {
            columns: each(pre, 0..self.inputs),
            rows: each(post, self.inputs..first.len() - 1),
        })
    }

    /// For a pair that conducts as these states do: the change to ask of [`WriteDrive::pulser`] for each second of a pulse,
    /// for the excitatory and the inhibitory memristor.
    #[inline]
    pub fn speeds(&self, positive: bool, states: [f64; 2]) -> [f64; 2] {
        let [(row, down), (column, along)] = states.map(|state| {
            let cell = usize::from(state > STATES[1]);
            (cell, (state - STATES[cell]) / (STATES[cell + 1] - STATES[cell]))
        });
        let table = &self.speeds[usize::from(positive)];
        let between = |a: f64, b: f64, share: f64| a + (b - a) * share;
        [0, 1].map(|side| {
            let [near, far] = [row, row + 1]
                .map(|row| between(table[row][column][side], table[row][column + 1][side], along));
            between(near, far, down)
        })
    }
}

/// All that an episode's widths can depend on.
fn content(design: &Design, episode: &Episode) -> Result<String> {
    let trace = episode.trace_deck(
        design,
        Site::Goodness(episode.number),
        &Episode::train(design, LEVELS[4]),
        &Pacing { ramp: vec![(0.0, 0.0)], ..Pacing::default() },
    );
    Ok(episode.pacer_deck(design).write(Dialect::Ngspice)? + &trace.write(Dialect::Ngspice)?)
}

fn curves(lab: &Lab, design: &Design, silent: &Episode) -> Result<Vec<Curve>> {
    cached(lab, "widths-1", &content(design, silent)?, || {
        let teacher = Teacher::new(lab, design);
        let at_level = |&level: &f64| {
            let goodness = Episode::train(design, level);
            let (time, all) =
                (spiking_time(&goodness), |trains: &Vec<_>| vec![goodness.clone(); trains.len()]);
            Ok((
                time,
                teacher.widths(&Episode {
                    pre: all(&silent.pre),
                    post: all(&silent.post),
                    goodness,
                    ..silent.clone()
                })?,
            ))
        };
        let levels: Vec<(f64, Vec<f64>)> = LEVELS.iter().map(at_level).collect::<Result<_>>()?;
        let curve = |index: usize| {
            Curve::through(levels.iter().map(|(time, widths)| (*time, widths[index])).collect())
        };
        Ok((0..levels[0].1.len()).map(curve).collect())
    })
}

/// Half of the row's inputs are silent, since those that are written share the drop across its switches.
fn speeds(lab: &Lab, design: &Design, positive: bool) -> Result<[[[f64; 2]; 3]; 3]> {
    /// Of a weight. No state reaches its bound.
    const STEP: f64 = 0.1;
    let mut design = design.clone();
    design.programming.levels = 0;
    let learning = &mut design.learning;
    (learning.gain_negative, learning.slack, learning.rate_bits) = (1.0, 0.0, 0);
    design.learning.program_time =
        significant(design.learning.program_time * STEP / largest_step(&design), 3);
    let (design, full) = (&design, Episode::train(&design, LEVELS[4]));
    // Each starts half a step back, so that it is at its place in the middle of the pulse.
    let back = if positive { -STEP / 4.0 } else { STEP / 4.0 };
    let pair = |index: usize| States::from([STATES[index / 3 % 3] + back, STATES[index % 3] - back]);
    let before: Layer = vec![(0..18).map(pair).collect()];
    let episode = Episode {
        number: 1,
        positive,
        pre: (0..18).map(|input| if input < 9 { full.clone() } else { Vec::new() }).collect(),
        post: vec![full.clone()],
        goodness: if positive { Vec::new() } else { full.clone() },
        firsts: vec![None],
        ..Episode::default()
    };
    cached(lab, "speeds-1", &episode.deck(design, &before)?.write(Dialect::Ngspice)?, || {
        let (teacher, mut after) = (Teacher::new(lab, design), before.clone());
        teacher.measure(&episode, &mut after)?;
        let width = teacher.widths(&episode)?.pop().unwrap_or(0.0).max(f64::MIN_POSITIVE);
        let pulser = WriteDrive::of(design).pulser(design);
        let speed = |index: usize| {
            let [before, after] = [&before, &after].map(|layer| <[f64; 2]>::from(layer[0][index]));
            [0, 1].map(|side| pulser.change_between(before[side], after[side]) / width)
        };
        Ok(std::array::from_fn(|row| std::array::from_fn(|column| speed(3 * row + column))))
    })
}
