//! The training circuit's weight update, beside the rule that it implements.

use std::collections::HashSet;

use memspike_netlist::{
    Deck, Design, Dialect,
    design::WriteDrive,
    network::{self, Episode, Layer, Site, States, TraceVoltages},
    quantity::significant,
    rails,
};
use memspike_sim::Plot;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{current, teacher::Teacher, voltage};
use crate::{Energy, Lab, Result, cache, numeric::largest};

/// The trace values of the grid, and the sizes of its errors.
const LEVELS: [f64; 6] = [0.0, 0.1, 0.25, 0.5, 0.75, 1.0];
pub(crate) const WEIGHTS: [f64; 5] = [-0.95, -0.6, 0.0, 0.6, 0.95];

/// One program phase of one synapse.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Point {
    /// The weight before.
    pub weight: f64,
    /// Whether the example is positive.
    pub positive: bool,
    /// The probability less its target, from -1 to 1.
    pub error: f64,
    /// The pre-synaptic trace, from 0 to 1.
    pub pre: f64,
    /// The post-synaptic trace, from 0 to 1.
    pub post: f64,
    /// The change of the excitatory state.
    pub excitatory_change: f64,
    /// The change of the inhibitory state.
    pub inhibitory_change: f64,
    /// The change of weight in the circuit.
    pub change: f64,
    /// The change of weight by the sign-and-minimum rule.
    pub rule_change: f64,
}

/// The update over a grid of traces, errors and starting weights.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Grid {
    /// Every combination.
    pub points: Vec<Point>,
    /// The rule's change for a pulse that fills the program phase.
    pub largest_step: f64,
    /// The largest difference between circuit and rule, as a fraction of the largest step.
    pub worst_error: f64,
    /// The points with the wrong sign, among those where the rule exceeds 5% of the largest step.
    pub wrong_signs: usize,
    /// The largest change where a pulse is absent, as a fraction of the largest step.
    pub worst_idle_change: f64,
}

/// What one layer's update took.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Taught {
    pub energy: Energy,
    /// The most that the programming rails gave over a nanosecond, in amperes.
    pub peak_current: f64,
}

/// The change of weight that a pulse as long as the program phase should make.
pub fn largest_step(design: &Design) -> f64 {
    WriteDrive::of(design).weight_speed() * design.learning.program_time
}

/// Simulates a deck from [`network::update`] for layer `number`, and leaves the layer with the circuit's states.
#[doc(hidden)]
pub fn program(lab: &Lab, design: &Design, deck: &Deck, number: usize, layer: &mut Layer) -> Result<Taught> {
    let (plot, saved) = (&lab.run(deck)?, HashSet::<_>::from_iter(deck.saved()));
    for (index, row) in layer.iter_mut().enumerate() {
        for (input, states) in row.iter_mut().enumerate() {
            let nodes = Site::Neuron(number, index).states(input);
            if saved.contains(&format!("v({})", nodes[0])) {
                let [exc, inh] = nodes.map(|node| voltage(plot, &node));
                *states = [exc?.last(), inh?.last()].map(|state| state.clamp(0.0, 1.0)).into();
            }
        }
    }
    // A chip has its bias circuits once, however many layers it programs.
    let energy = Energy::measure(design, plot, 0.0, deck.stop);
    let energy = if number == 1 { energy } else { energy.without(rails::Block::BiasCircuits) };
    Ok(Taught { energy, peak_current: peak_current(plot) })
}

/// The most that the two upper programming rails give over a nanosecond, in amperes. An edge charges the lines with more
/// for a few picoseconds, which is the work of a capacitor on the rail.
fn peak_current(plot: &Plot) -> f64 {
    const SPAN: f64 = 1e-9;
    let (Ok(set), Ok(reset)) = (current(plot, "v_set"), current(plot, "v_reset")) else { return 0.0 };
    let mean = |from: f64| -(set.integral(from, from + SPAN) + reset.integral(from, from + SPAN)) / SPAN;
    set.points().map(|(time, _)| mean(time)).fold(0.0, f64::max)
}

/// One synapse for each pair of trace values, at one error and starting weight.
pub fn deck(design: &Design, weight: f64, positive: bool, error_size: f64) -> Result<Deck> {
    rows_deck(design, &LEVELS, weight, positive, error_size)
}

fn rows_deck(design: &Design, posts: &[f64], weight: f64, positive: bool, error_size: f64) -> Result<Deck> {
    let (design, layer) = (&as_one_bank(design), uniform(weight, posts));
    if design.zeroes_traces() {
        return Ok(episode(design, posts, positive, error_size).deck(design, &layer)?);
    }
    let rise = |level: f64| level * design.trace.full_scale;
    let trace = |level: f64| rails::trace_start(design, false) + rise(level);
    let (pre, post) =
        (LEVELS.map(|level| Some(trace(level))), posts.iter().copied().map(trace).collect::<Vec<_>>());
    let probability = if positive { 1.0 - error_size } else { error_size };
    // The error is what is left once the slack is taken off, and every neuron has won.
    let goodness = rails::trace_start(design, positive) + rise(probability);
    let won = vec![rails::supply(design); posts.len()];
    let traces = TraceVoltages::new(&pre, &post, goodness).with_winners(&won);
    Ok(network::update(design, 1, &layer, traces, positive, 0.0)?)
}

fn as_one_bank(design: &Design) -> Design {
    let mut design = design.clone();
    // The grid is of the widths that the rule asks for, before any scan.
    (design.goodness.banks, design.programming.levels) = (0, 0);
    let usual = Design::default();
    if design.zeroes_traces() && design.learning.program_time == usual.learning.program_time {
        // Any device is given the same step.
        let share = largest_step(&usual) / largest_step(&design).max(f64::MIN_POSITIVE);
        design.learning.program_time = significant(design.learning.program_time * share, 4);
    }
    // A real race would have losers.
    design.learning.winner &= !design.zeroes_traces();
    design
}

/// The same for the circuit that counts its own spikes, where no error is larger than 1 less the slack.
fn episode(design: &Design, posts: &[f64], positive: bool, error_size: f64) -> Episode {
    /// A positive example with no error has this much more than its target. At the target itself, a few percent of
    /// mismatch in the count is a small error.
    const PAST_TARGET: f64 = 0.2;
    let trains = |levels: &[f64]| levels.iter().map(|&level| Episode::train(design, level)).collect();
    let error = match (error_size > 0.0, positive) {
        (true, _) => error_size + design.learning.slack,
        (false, true) => -PAST_TARGET,
        (false, false) => 0.0,
    };
    Episode {
        number: 1,
        positive,
        pre: trains(&LEVELS),
        post: trains(posts),
        goodness: Episode::train(design, if positive { 1.0 - error } else { error }),
        firsts: vec![None; posts.len()],
        ..Episode::default()
    }
}

fn uniform(weight: f64, posts: &[f64]) -> Layer {
    vec![vec![States::from_weight(weight); LEVELS.len()]; posts.len()]
}

/// Measures the whole grid in ngspice, or finds it in the cache.
pub fn sweep(lab: &Lab, design: &Design) -> Result<Grid> {
    sweep_rows(lab, design, &LEVELS)
}

/// The same for only these values of the post-synaptic trace.
pub(crate) fn sweep_rows(lab: &Lab, design: &Design, posts: &[f64]) -> Result<Grid> {
    let design = &as_one_bank(design);
    let mut content = format!("{} {}", largest_step(design), design.trace.full_scale);
    for positive in [true, false] {
        content += &rows_deck(design, posts, 0.0, positive, 1.0)?.write(Dialect::Ngspice)?;
    }
    cache::cached(lab, "update-1", &content, || measure_grid(lab, design, posts))
}

fn measure_grid(lab: &Lab, design: &Design, posts: &[f64]) -> Result<Grid> {
    let (step, teacher) = (largest_step(design), Teacher::new(lab, design));
    let largest_error = if design.zeroes_traces() { 1.0 - design.learning.slack } else { 1.0 };
    let cases = WEIGHTS
        .iter()
        .flat_map(|&w| [true, false].map(|positive| LEVELS.map(|size| (w, positive, size))))
        .flatten();
    let run = |(weight, positive, size): (f64, bool, f64)| {
        let mut after = uniform(weight, posts);
        if design.zeroes_traces() {
            teacher.measure(&episode(design, posts, positive, size), &mut after)?;
        } else {
            program(lab, design, &rows_deck(design, posts, weight, positive, size)?, 1, &mut after)?;
        }
        let (before, sign) = (States::from_weight(weight), if positive { 1.0 } else { -1.0 });
        let gain = if positive { 1.0 } else { design.learning.gain_negative };
        let pairs = after
            .into_iter()
            .zip(posts.iter().copied())
            .flat_map(|(row, post)| row.into_iter().zip(LEVELS).map(move |(after, pre)| (after, pre, post)));
        let point = |(after, pre, post): (States, f64, f64)| Point {
            weight,
            positive,
            error: 0.0 - sign * size,
            pre,
            post,
            excitatory_change: after.excitatory - before.excitatory,
            inhibitory_change: after.inhibitory - before.inhibitory,
            change: after.weight() - before.weight(),
            rule_change: (weight + sign * gain * step * size.min(largest_error).min(pre).min(post))
                .clamp(-1.0, 1.0)
                - weight,
        };
        Ok(pairs.map(point).collect::<Vec<_>>())
    };
    let points = cases.collect::<Vec<_>>().into_par_iter().map(run).collect::<Result<Vec<_>>>()?.concat();
    let idle = points.iter().filter(|point| point.error * point.pre * point.post == 0.0);
    Ok(Grid {
        largest_step: step,
        worst_error: largest(points.iter().map(|point| point.change - point.rule_change)) / step,
        wrong_signs: points
            .iter()
            .filter(|p| p.rule_change.abs() > 0.05 * step && p.change * p.rule_change <= 0.0)
            .count(),
        worst_idle_change: largest(idle.map(|point| point.change)) / step,
        points,
    })
}
