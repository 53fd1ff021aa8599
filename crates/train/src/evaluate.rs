//! Scores frozen weights.

use memspike_lab::{
    Energy, Lab,
    engine::{Answer, Engine, LayerResponse, Layered, Response},
};
use memspike_netlist::{
    Design,
    network::{Banks, Chip, Network, Occasion},
};
use rayon::prelude::*;
use serde::Serialize;

use crate::{
    Compare, Conditions, Config, EngineKind, Observer, Readout, Result, Row, Task,
    engines::Lent,
    plasticity::{normalised, output_level},
    weights,
};

/// A layer that is solved has a mean squared error below this.
const SOLVED_MSE: f64 = 0.05;

/// One row shown with one label.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PatternScore {
    /// The inputs and then the label, as `--pattern` takes them.
    pub bits: String,
    /// Whether the label is the row's own. `None` for a row that has none.
    pub positive: Option<bool>,
    /// Each layer's probability that it is. An ordinary network has one: its outputs' trace for that label, from 0 to 1.
    pub p: Vec<f64>,
    /// The spikes of each layer's goodness neuron.
    pub goodness_spikes: Vec<usize>,
    /// The energy of this presentation, in joules. An ordinary network's labels have even shares of their one.
    pub energy: f64,
    /// What `train.readout` gives this label, in spikes or volts. The row's highest is chosen.
    pub score: f64,
    /// Every spike and trace. Only the first row's patterns keep it.
    #[serde(skip)]
    pub response: Option<Box<Response>>,
    #[serde(skip)]
    pub(crate) input_spikes: usize,
    /// Of each layer's busiest neuron.
    #[serde(skip)]
    pub(crate) most_spikes: Vec<usize>,
    #[serde(skip)]
    spikes: f64,
    #[serde(skip)]
    blocks: Energy,
}

/// How a network does on some rows. An inference presents a row once with each label, or to an ordinary network once.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Evaluation {
    /// What produced every figure here.
    pub engine: EngineKind,
    /// The rule, the read-out and the timing behind them.
    #[serde(flatten)]
    pub conditions: Conditions,
    /// The share of labelled rows whose own label scores highest by `train.readout`. A tie is wrong.
    pub accuracy: Option<f64>,
    /// For a truth table: whether every pattern is right, and every layer's MSE is under 0.05.
    pub solved: Option<bool>,
    /// The patterns that are on the right side of 0.5 in every layer.
    pub patterns_right: usize,
    /// Each layer's mean squared error of probability.
    pub mse: Vec<f64>,
    /// Each layer's worst distance from 0.5, negative if on the wrong side.
    pub margin: Vec<f64>,
    /// The labels.
    pub classes: Vec<String>,
    /// The label chosen for each row, as an index into `classes`; `None` for a tie.
    pub predictions: Vec<Option<usize>>,
    /// Counts by true class, then by chosen class. The extra last column counts ties.
    pub confusion: Vec<Vec<usize>>,
    /// The mean energy of one inference, in joules.
    pub energy_per_inference: f64,
    /// The same, by block.
    pub energy_by_block: Energy,
    /// The whole energy over the spikes of all neurons, in joules.
    pub energy_per_spike: Option<f64>,
    /// On the `chip` and `extracted` engines, the mean time from `start` to `done`, in seconds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub latency: Option<f64>,
    /// Each row with each label. A chip's pins show nothing of these, nor of any layer.
    pub patterns: Vec<PatternScore>,
}

#[derive(Clone, Copy)]
pub(crate) struct Scorer<'a> {
    pub kind: EngineKind,
    pub design: &'a Design,
    pub config: &'a Config,
    pub task: &'a Task,
    pub occasion: Occasion,
    pub own_rule: Option<&'a str>,
}

impl Scorer<'_> {
    pub fn score(
        &self,
        engine: &(impl Engine + ?Sized),
        network: &Network,
        rows: &[Row],
        observer: &dyn Observer,
    ) -> Result<Evaluation> {
        let classes = self.task.classes().len();
        // An ordinary network's one presentation speaks for every label.
        let at_once = if self.config.is_ordinary() { classes } else { 1 };
        let present = |first: usize| {
            let (row, label) = (&rows[first / classes], first % classes);
            let shown = self.task.shown((self.config, self.design), &row.values, label, self.occasion);
            let response = shown.response(engine, network)?;
            let pattern = |label: usize| {
                observer.example();
                let kept = (first < classes).then(|| Box::new(response.clone()));
                PatternScore { response: kept, ..self.pattern(row, label, &response, at_once) }
            };
            Ok(Vec::from_iter((label..label + at_once).map(pattern)))
        };
        let firsts =
            (0..rows.len() * classes / at_once).into_par_iter().with_max_len(1).map(|index| index * at_once);
        let patterns: Vec<Vec<PatternScore>> = firsts.map(present).collect::<Result<_>>()?;
        Ok(self.summary(rows, patterns.into_iter().flatten().collect(), scored_layers(self.config, network)))
    }

    /// The accuracy on as many of the scoring rows as add little to an epoch.
    pub fn glance(&self, engine: &dyn Layered, network: &Network) -> Result<Option<f64>> {
        const MOST_ROWS: usize = 1000;
        let (rows, share) = (self.task.scoring_rows(), if engine.is_slow() { 8 } else { 2 });
        let count =
            (self.task.examples_under(self.config) / share / self.task.label_inputs(self.config).max(2))
                .clamp(1, MOST_ROWS.min(rows.len()));
        let sample = Vec::from_iter((0..count).map(|index| rows[index * rows.len() / count].clone()));
        Ok(self.score(&Lent { engine, needs_energy: false }, network, &sample, &())?.accuracy)
    }

    pub fn score_on_pins(
        &self,
        lab: &Lab,
        chip: &Chip,
        rows: &[Row],
        observer: &dyn Observer,
    ) -> Result<Evaluation> {
        let ask = |row: &Row| {
            let answer = Answer::of(lab, chip, &self.task.pin_values(self.config, &row.values))?;
            self.task.classes().iter().for_each(|_| observer.example());
            Ok(answer)
        };
        let answers: Vec<Answer> = rows.par_iter().with_max_len(1).map(ask).collect::<Result<_>>()?;
        let (predictions, energy) =
            (answers.iter().map(|answer| answer.label), answers.iter().map(|answer| answer.energy));
        Ok(Evaluation {
            latency: Some(
                answers.iter().map(|answer| answer.latency).sum::<f64>() / rows.len().max(1) as f64,
            ),
            ..self.of_labels(rows, predictions.collect(), energy.sum())
        })
    }

    /// `sharers` is the number of labels that the response serves.
    fn pattern(&self, row: &Row, label: usize, response: &Response, sharers: usize) -> PatternScore {
        let (layers, blocks) = (response.layers.iter(), response.energy.scaled(1.0 / sharers as f64));
        let input_spikes =
            Banks::of(self.design, 1).split(&response.inputs.spikes).0.iter().map(Vec::len).sum();
        let (p, goodness_spikes, score) = if self.config.is_ordinary() {
            let level = output_level(self.design, &response.layers[layers.len() - 1].neurons, label, sharers);
            (vec![level.clamp(0.0, 1.0)], Vec::new(), level * self.design.trace.full_scale)
        } else {
            (
                layers.clone().map(|layer| normalised(self.design, layer.goodness.traces[0], None)).collect(),
                layers.clone().map(|layer| layer.goodness.spikes[0].len()).collect(),
                layers.clone().enumerate().map(|(index, layer)| self.readout(index, layer, label)).sum(),
            )
        };
        PatternScore {
            bits: self.task.pattern_name(&row.values, label),
            positive: row.class.map(|class| class == label),
            p,
            goodness_spikes,
            energy: blocks.total(),
            score,
            input_spikes,
            most_spikes: layers
                .map(|layer| layer.neurons.spikes.iter().map(Vec::len).max().unwrap_or(0))
                .collect(),
            spikes: (response.counts().iter().sum::<usize>() + input_spikes) as f64 / sharers as f64,
            blocks,
            response: None,
        }
    }

    /// What speaks for a label, in a layer counted from 0: a spike count, or traces' mean voltage.
    fn readout(&self, index: usize, layer: &LayerResponse, label: usize) -> f64 {
        let (traces, classes) = (&layer.neurons.traces, self.task.classes().len());
        let mean = |traces: &[f64]| traces.iter().sum::<f64>() / traces.len().max(1) as f64;
        match self.config.train.readout {
            Readout::Goodness if self.config.train.compare == Compare::Spikes => {
                layer.goodness.spikes[0].len() as f64
            }
            Readout::Goodness => mean(&layer.goodness.traces),
            Readout::Dealt if index == 0 => {
                let own = (0..traces.len()).filter(|&neuron| weights::dealt_label(neuron, classes) == label);
                mean(&own.map(|neuron| traces[neuron]).collect::<Vec<_>>())
            }
            _ => mean(traces),
        }
    }

    /// All that follows from the chosen labels and the whole energy.
    fn of_labels(&self, rows: &[Row], predictions: Vec<Option<usize>>, energy: Energy) -> Evaluation {
        let classes = self.task.classes().to_vec();
        let mut confusion = vec![vec![0; classes.len() + 1]; classes.len()];
        for (class, chosen) in
            rows.iter().zip(&predictions).filter_map(|(row, chosen)| Some((row.class?, chosen)))
        {
            confusion[class][chosen.unwrap_or(classes.len())] += 1;
        }
        let labelled: usize = confusion.iter().flatten().sum();
        let correct: usize = (0..classes.len()).map(|class| confusion[class][class]).sum();
        let per_inference = energy.scaled(1.0 / rows.len().max(1) as f64);
        Evaluation {
            engine: self.kind,
            conditions: Conditions::under(self.config, self.own_rule).scored_on(
                self.kind,
                self.config,
                self.task,
            ),
            accuracy: (labelled > 0).then(|| correct as f64 / labelled as f64),
            solved: None,
            patterns_right: 0,
            mse: Vec::new(),
            margin: Vec::new(),
            classes,
            predictions,
            confusion,
            energy_per_inference: per_inference.total(),
            energy_by_block: per_inference,
            energy_per_spike: None,
            latency: None,
            patterns: Vec::new(),
        }
    }

    fn summary(&self, rows: &[Row], patterns: Vec<PatternScore>, layers: usize) -> Evaluation {
        let scores = Vec::from_iter(patterns.iter().map(|pattern| pattern.score));
        let predictions = scores.chunks(self.task.classes().len()).map(best_label).collect();
        let error =
            |pattern: &PatternScore, layer: usize| Some(pattern.p[layer] - f64::from(pattern.positive?));
        let errors: Vec<Vec<f64>> =
            (0..layers).map(|layer| patterns.iter().filter_map(|p| error(p, layer)).collect()).collect();
        let (mse, margin) = error_summary(&errors);
        let is_right = |pattern: &&PatternScore| {
            (0..layers).all(|layer| error(pattern, layer).is_some_and(|e| e.abs() < 0.5))
        };
        let patterns_right = patterns.iter().filter(is_right).count();
        let is_whole_table = self.task.is_truth_table() && rows == self.task.training_rows();

        let energy: Energy = patterns.iter().map(|pattern| pattern.blocks).sum();
        let spikes: f64 = patterns.iter().map(|pattern| pattern.spikes).sum();
        Evaluation {
            solved: is_whole_table
                .then(|| patterns_right == patterns.len() && mse.iter().all(|&mse| mse < SOLVED_MSE)),
            patterns_right,
            mse,
            margin,
            energy_per_spike: (spikes > 0.0).then(|| energy.total() / spikes),
            patterns,
            ..self.of_labels(rows, predictions, energy)
        }
    }
}

/// How many errors an example has: one for each layer, or an ordinary network's one.
pub(crate) fn scored_layers(config: &Config, network: &Network) -> usize {
    if config.is_ordinary() { 1 } else { network.layers().len() }
}

/// Scores within this many volts differ by leakage and rounding, not by spikes.
const TIE: f64 = 1e-5;

pub(crate) fn best_label(scores: &[f64]) -> Option<usize> {
    let best = scores.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let mut leaders = (0..scores.len()).filter(|&label| best - scores[label] < TIE);
    leaders.next().filter(|_| leaders.next().is_none())
}

/// The mean square and the margin of each layer's errors. Both are empty if there are no errors.
pub(crate) fn error_summary(errors: &[Vec<f64>]) -> (Vec<f64>, Vec<f64>) {
    let summary = |errors: &Vec<f64>| {
        let mse = errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64;
        (mse, 0.5 - errors.iter().map(|error| error.abs()).fold(0.0, f64::max))
    };
    errors.iter().filter(|errors| !errors.is_empty()).map(summary).unzip()
}

/// Whether a layer is solved with a margin to spare.
pub(crate) fn is_settled(mse: f64, margin: f64, wanted: f64) -> bool {
    mse < SOLVED_MSE && margin > wanted
}
