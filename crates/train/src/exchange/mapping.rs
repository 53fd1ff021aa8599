//! Fits the circuit's weights to another tool's network, one layer after another, on the twin.
//!
//! The two kinds of neuron have different rate curves. So each layer's weights are those that best give the source's
//! sums from the spike counts that the circuit really has before it. No label is used in that.

use memspike_lab::{
    Lab,
    engine::{Activity, Layered, Position},
    twin::Twin,
};
use memspike_netlist::{
    Design,
    network::{Layer, Network, Occasion, States},
    quantity::{Unit, rounded},
    rate_model::{dead_time, spike_gain},
};
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;
use serde::Serialize;

use super::source::{Habits, Source};
use crate::{
    Config, Error, Result, Row, Task, evaluate::best_label, plasticity::output_level, weights::steady_weight,
};

const MOST_ROWS: usize = 2000;
/// Choices among a few are made on this many of those.
const TRIAL_ROWS: usize = 300;
/// The drives that a neuron's whole range may span, and that its lower end may have, in shares of the highest count.
const SPANS: [f64; 5] = [0.25, 0.5, 1.0, 2.0, 4.0];
const OFFSETS: [f64; 4] = [0.25, 0.6, 1.0, 1.6];

/// Where a network from another tool lost accuracy on its way onto the circuit.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Mapping {
    /// How many training rows it was fitted on.
    pub rows: usize,
    /// How many of the scoring rows the stages were scored on. They play no part in the fit.
    pub scored_rows: usize,
    /// How the file was read, where NIR leaves that open.
    pub reading: String,
    /// The accuracy of the source by NIR's equations, and then with ever more of it on the twin: the inputs, and each layer.
    pub stages: Vec<(String, f64)>,
}

/// Each hidden layer gets one more neuron, for the next layer's biases.
pub(super) fn sizes(source: &Source) -> Vec<usize> {
    let last = source.layers.len() - 1;
    source
        .layers
        .iter()
        .enumerate()
        .map(|(index, layer)| layer.weights.nrows() + usize::from(index < last))
        .collect()
}

/// The share of the rows from `first` on whose highest score is their label's.
fn accuracy(rows: &[&Row], first: usize, scores: impl Fn(usize) -> Vec<f64> + Sync) -> f64 {
    let right =
        (first..rows.len()).into_par_iter().filter(|&row| best_label(&scores(row)) == rows[row].class);
    right.count() as f64 / (rows.len() - first) as f64
}

fn answer(means: &[[DVector<f64>; 2]]) -> Vec<f64> {
    means[means.len() - 1][1].as_slice().to_vec()
}

fn quantile(values: impl Iterator<Item = f64>, share: f64) -> f64 {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values[(share * (values.len() - 1) as f64) as usize]
}

/// The habits, and the divisor of the inputs, under which the source does best.
fn reading(source: &Source, rows: &[&Row]) -> (Habits, f64) {
    let largest = rows.iter().flat_map(|row| &row.values).fold(0.0, |most, value| value.abs().max(most));
    let divisors = if largest > 1.0 { vec![largest, 1.0] } else { vec![1.0] };
    let choices = source
        .likely_habits()
        .into_iter()
        .flat_map(|habits| divisors.iter().map(move |&divisor| (habits, divisor)));
    let scored = choices
        .map(|choice| (accuracy(rows, 0, |row| answer(&whole_run(source, rows[row], choice))), choice));
    scored.reduce(|best, next| if next.0 > best.0 { next } else { best }).expect("there is always a habit").1
}

fn whole_run(source: &Source, row: &Row, (habits, divisor): (Habits, f64)) -> Vec<[DVector<f64>; 2]> {
    source.run(0, &source.layers[0].sums(&(DVector::from_column_slice(&row.values) / divisor)), habits)
}

/// By a large prime, so that the first few are spread over a sorted file too.
fn spread(rows: &[Row]) -> Vec<&Row> {
    (0..rows.len().min(MOST_ROWS)).map(|index| &rows[index * 1_000_003 % rows.len()]).collect()
}

pub(super) fn onto_circuit(
    lab: &Lab,
    config: &Config,
    task: &Task,
    source: &Source,
) -> Result<(Network, Mapping)> {
    let (design, sizes) = (&config.design, sizes(source));
    let (fitted, scored) = (spread(task.training_rows()), spread(task.scoring_rows()));
    let (count, rows) = (fitted.len(), [fitted, scored].concat());
    let (habits, divisor) = reading(source, &rows[..count.min(TRIAL_ROWS)]);
    let runs: Vec<_> = rows.par_iter().map(|row| whole_run(source, row, (habits, divisor))).collect();
    let mut stages = vec![("the source".to_owned(), accuracy(&rows, count, |row| answer(&runs[row])))];

    let twin = Twin::calibrate(lab, design)?;
    let shown = |(index, row): (usize, &&Row)| {
        task.shown((config, design), &row.values, 0, Occasion::Check(index as u64))
    };
    let inputs = rows.par_iter().enumerate().map(|row| Ok(shown(row).inputs(&twin, sizes[0])?.0));
    let (mut groups, mut layers): (Vec<Activity>, Vec<Layer>) = (inputs.collect::<Result<_>>()?, Vec::new());
    for (index, dense) in source.layers.iter().enumerate() {
        let fan_in = groups[0].spikes.len();
        let counts =
            DMatrix::from_fn(rows.len(), fan_in, |row, input| groups[row].spikes[input].len() as f64);
        let sums = DMatrix::from_fn(count, dense.weights.nrows(), |row, neuron| runs[row][index][0][neuron]);
        let fit = Fit::of(&counts.rows(0, count).into(), &sums)?;
        let passed = &counts * &fit.sums;
        let name = if index == 0 { "the inputs".to_owned() } else { format!("layer {index}") };
        stages.push((
            name,
            accuracy(&rows, count, |row| answer(&source.run(index, &passed.row(row).transpose(), habits))),
        ));

        let is_last = index + 1 == sizes.len();
        let fit = if is_last {
            fit.for_outputs(&sums)
        } else {
            fit.for_hidden(&sums, |neuron| dense.neurons[neuron].range(habits.step))
        };
        let respond = |layer: &Layer, groups: &[Activity]| -> Result<Vec<Activity>> {
            let mut position = Position::new(&sizes, index + 1);
            position.needs_energy = false;
            groups.par_iter().map(|group| Ok(twin.layer(position, layer, &group.spikes)?.0.neurons)).collect()
        };
        let (mut best, trial_rows) = ((f64::MIN, Layer::new()), count.min(TRIAL_ROWS));
        for (span, offset) in SPANS.into_iter().flat_map(|span| OFFSETS.map(|offset| (span, offset))) {
            let mut layer = fit.layer(design, span, offset);
            let found = respond(&layer, &groups[..trial_rows])?;
            let likeness = if is_last {
                (0..trial_rows).map(|row| lead(design, &found[row], sums.row(row).transpose().imax())).sum()
            } else {
                let pairs = |neuron: usize| {
                    (0..trial_rows)
                        .map(|row| (found[row].spikes[neuron].len() as f64, runs[row][index][1][neuron]))
                        .collect()
                };
                (0..layer.len()).map(pairs).map(|pairs: Vec<_>| explained(&pairs)).sum()
            };
            if likeness > best.0 || best.1.is_empty() {
                let steady =
                    (0..fan_in).map(|input| States::from_weight(steady_weight(config, index, input, fan_in)));
                layer.extend((!is_last).then(|| steady.collect()));
                best = (likeness, layer);
            }
        }
        groups = respond(&best.1, &groups)?;
        layers.push(best.1);
    }
    stages
        .push((format!("layer {}", sizes.len()), accuracy(&rows, count, |row| levels(design, &groups[row]))));
    let reading = format!(
        "steps of {}, a reset {}, and inputs {}",
        rounded(habits.step, Unit::Second),
        if habits.subtracts { "by subtraction" } else { "to v_reset" },
        if divisor == 1.0 { "as they are".to_owned() } else { format!("divided by {divisor}") }
    );
    Ok((
        Network::try_from(layers).map_err(Error::Measurement)?,
        Mapping { rows: count, scored_rows: rows.len() - count, reading, stages },
    ))
}

fn levels(design: &Design, outputs: &Activity) -> Vec<f64> {
    (0..outputs.traces.len())
        .map(|label| output_level(design, outputs, label, outputs.traces.len()))
        .collect()
}

/// How far an output is ahead of all the others, up to the few spikes that settle a row. Training rows are easy, so
/// merely being ahead would not tell good weights from better ones.
fn lead(design: &Design, outputs: &Activity, own: usize) -> f64 {
    const ENOUGH: f64 = 0.5;
    let mut levels = levels(design, outputs);
    let own = levels.swap_remove(own);
    (own - levels.into_iter().fold(0.0, f64::max)).clamp(-ENOUGH, ENOUGH)
}

/// The part of the second values' summed squares about their mean that a line in the first gives.
fn explained(pairs: &[(f64, f64)]) -> f64 {
    let mean = |of: &dyn Fn(&(f64, f64)) -> f64| pairs.iter().map(of).sum::<f64>() / pairs.len() as f64;
    let (x, y) = (mean(&|pair| pair.0), mean(&|pair| pair.1));
    mean(&|pair| (pair.0 - x) * (pair.1 - y)).powi(2) / mean(&|pair| (pair.0 - x).powi(2)).max(1e-9)
}

/// Weights on the counts, with a column for each neuron.
struct Fit {
    /// These give the source's sums, and later its place in each neuron's range.
    sums: DMatrix<f64>,
    /// These give 1.
    one: DVector<f64>,
}

impl Fit {
    fn of(counts: &DMatrix<f64>, sums: &DMatrix<f64>) -> Result<Self> {
        /// A count is off by about a spike, which keeps rare inputs from large weights.
        const NOISE: f64 = 0.2;
        let (turned, (rows, inputs)) = (counts.transpose(), counts.shape());
        let squares = &turned * counts + DMatrix::identity(inputs, inputs) * (NOISE * rows as f64);
        let solver = squares.cholesky().filter(|_| sums.iter().all(|sum| sum.is_finite()));
        let solver = solver.ok_or_else(|| {
            Error::input(
                "the network",
                "its sums overflow on these rows; give the data that it was trained on",
            )
        })?;
        Ok(Self { sums: solver.solve(&(&turned * sums)), one: solver.solve(&turned.column_sum()) })
    }

    fn place(&mut self, neuron: usize, [low, high]: [f64; 2]) {
        let mut column = self.sums.column_mut(neuron);
        column.axpy(-low, &self.one, 1.0);
        column /= (high - low).max(1e-9);
    }

    /// A neuron's range runs from its threshold to where it saturates, or to the most that it usually gets.
    fn for_hidden(mut self, sums: &DMatrix<f64>, range: impl Fn(usize) -> [f64; 2]) -> Self {
        for (neuron, own) in sums.column_iter().enumerate() {
            let ([low, full], [least, most]) =
                (range(neuron), [0.05, 0.95].map(|share| quantile(own.iter().copied(), share)));
            // One that seldom fires would otherwise get huge weights.
            self.place(neuron, [low, most.min(full).max(low + (most - least) / 4.0)]);
        }
        self
    }

    /// Only the outputs' order matters, so all share one range, from the usual runner-up to the usual winner.
    fn for_outputs(mut self, sums: &DMatrix<f64>) -> Self {
        let mean = self.sums.column_mean();
        self.sums.column_iter_mut().for_each(|mut column| column -= &mean);
        let ranked = |place: usize| {
            let of_row = sums.row_iter().map(|row| {
                let mut own = Vec::from_iter(row.iter().map(|sum| sum - row.mean()));
                own.sort_by(|a, b| b.total_cmp(a));
                own[place]
            });
            quantile(of_row, 0.5)
        };
        let range = [ranked(1), ranked(0)];
        (0..sums.ncols()).for_each(|neuron| self.place(neuron, range));
        self
    }

    fn layer(&self, design: &Design, span: f64, offset: f64) -> Layer {
        let scale = design.window() / dead_time(design) / spike_gain(design, self.one.len());
        let states = |(own, one): (&f64, &f64)| {
            States::from_weight((scale * (span * own + offset * one)).clamp(-1.0, 1.0))
        };
        self.sums.column_iter().map(|column| column.iter().zip(&self.one).map(states).collect()).collect()
    }
}
