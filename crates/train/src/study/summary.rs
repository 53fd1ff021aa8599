use serde::Serialize;

use super::{Effort, Outcome, Plan};
use crate::Baselines;

/// The finished jobs at one point of the grid, over its seeds or chips.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Group {
    /// The value on each axis but the last.
    pub values: Vec<String>,
    /// How many jobs.
    pub samples: usize,
    /// How many of them solved a truth table.
    pub solved: Option<usize>,
    /// The share that reach the plan's pass accuracy.
    #[serde(rename = "yield")]
    pub pass_rate: f64,
    /// Its 95% confidence interval.
    pub yield_interval: [f64; 2],
    /// The mean accuracy.
    pub accuracy: f64,
    /// Its sample standard deviation; `None` for one job.
    pub accuracy_spread: Option<f64>,
    /// The median number of epochs.
    pub median_epochs: f64,
    /// After a warm start, the median number that the twin trained first.
    pub median_warm_epochs: Option<f64>,
    /// The mean, in joules.
    pub energy_per_inference: f64,
    /// The mean, in square metres, if every job has one.
    pub area: Option<f64>,
    /// The means, if every job has them.
    pub baselines: Option<Baselines>,
    /// Likewise.
    pub effort: Option<Effort>,
}

/// Wilson's 95% score interval, which stays honest at few samples and at yields of 0 and 1.
pub fn wilson_interval(passes: usize, samples: usize) -> [f64; 2] {
    const Z: f64 = 1.959_964;
    let (passes, samples) = (passes as f64, samples as f64);
    let half_width = Z * (passes * (samples - passes) / samples + Z * Z / 4.0).sqrt();
    [-1.0, 1.0].map(|side| ((passes + Z * Z / 2.0 + side * half_width) / (samples + Z * Z)).clamp(0.0, 1.0))
}

/// One group for each point of the grid that has any finished job.
pub fn summarise(plan: &Plan, outcomes: &[Option<Outcome>]) -> Vec<Group> {
    let repeats = plan.axes().last().map_or(1, |axis| axis.values.len());
    let group = |(point, outcomes): (usize, &[Option<Outcome>])| {
        let done: Vec<&Outcome> = outcomes.iter().flatten().collect();
        let samples = Some(done.len()).filter(|&count| count > 0)?;
        let accuracy = done.iter().map(|outcome| outcome.accuracy).sum::<f64>() / samples as f64;
        let squares: f64 = done.iter().map(|outcome| (outcome.accuracy - accuracy).powi(2)).sum();
        let passes = done.iter().filter(|outcome| outcome.accuracy >= plan.pass_accuracy()).count();
        let median = |mut counts: Vec<usize>| {
            counts.sort_unstable();
            (counts[(samples - 1) / 2] + counts[samples / 2]) as f64 / 2.0
        };
        let mean = |of: fn(&Outcome) -> Option<f64>| {
            Some(done.iter().copied().map(of).sum::<Option<f64>>()? / samples as f64)
        };
        let baselines = mean(|job| Some(job.baselines?.commonest_class))
            .zip(mean(|job| Some(job.baselines?.linear_model)));
        Some(Group {
            energy_per_inference: mean(|job| Some(job.energy_per_inference))?,
            effort: mean(|job| Some(job.effort?.examples)).map(|examples| Effort {
                examples,
                pulses: mean(|job| job.effort?.pulses),
                programming_energy: mean(|job| job.effort?.programming_energy),
            }),
            area: mean(|job| job.area),
            baselines: baselines
                .map(|(commonest_class, linear_model)| Baselines { commonest_class, linear_model }),
            values: plan
                .values(point * repeats)
                .split_last()?
                .1
                .iter()
                .map(|&value| value.to_owned())
                .collect(),
            samples,
            solved: done.iter().map(|outcome| outcome.solved.map(usize::from)).sum(),
            pass_rate: passes as f64 / samples as f64,
            yield_interval: wilson_interval(passes, samples),
            accuracy,
            accuracy_spread: (samples > 1).then(|| (squares / (samples - 1) as f64).sqrt()),
            median_epochs: median(done.iter().map(|outcome| outcome.epochs).collect()),
            median_warm_epochs: done
                .iter()
                .map(|outcome| outcome.warm_epochs)
                .collect::<Option<_>>()
                .map(median),
        })
    };
    outcomes.chunks(repeats).enumerate().filter_map(group).collect()
}
