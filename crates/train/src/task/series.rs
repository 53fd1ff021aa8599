//! Rows that are played in time, and what an engine is given for any row.

use memspike_lab::{
    Energy,
    engine::{Activity, Engine, Layered, Response},
};
use memspike_netlist::{
    Design,
    network::{Drive, Network, Occasion, Playback, Stimulus},
};
use serde::{Deserialize, Serialize};

use super::Task;
use crate::{Config, Encoding, Error, Result, Scaling};

/// How a series reaches the input neurons. Its steps share one presentation evenly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Play {
    /// Each channel's value sets a spike rate for the length of its step.
    Currents,
    /// Each value is 0, or 1 for a spike at the start of its step.
    Spikes,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Series {
    steps: usize,
    play: Play,
}

/// A row, as the input neurons get it.
pub(crate) enum Shown {
    Steady(Stimulus),
    Played(Playback),
}

impl Shown {
    pub fn inputs(&self, engine: &dyn Layered, fan_out: usize) -> Result<(Activity, Energy)> {
        match self {
            Self::Steady(stimulus) => engine.stimulate(stimulus, fan_out),
            Self::Played(playback) => engine.play(playback, fan_out),
        }
    }

    pub fn response(&self, engine: &(impl Engine + ?Sized), network: &Network) -> Result<Response> {
        match self {
            Self::Steady(stimulus) => engine.respond(network, stimulus),
            Self::Played(playback) => engine.follow(network, playback),
        }
    }

    pub fn drive(&self, input: usize) -> Drive<'_> {
        match self {
            Self::Steady(stimulus) => Drive::LateCurrent(stimulus.currents[input], stimulus.starts[input]),
            Self::Played(playback) => Drive::Course(&playback.courses[input]),
        }
    }
}

impl Task {
    /// Takes each row as `steps` moments, one after another, with a value for each channel in each. A channel has one
    /// scaling for all its moments.
    ///
    /// # Errors
    /// If the features do not divide into that many steps, or a spike train has a value other than 0 and 1.
    pub fn played(mut self, steps: usize, play: Play) -> Result<Self> {
        let values = || self.train.iter().chain(&self.test).flat_map(|row| &row.values);
        let problem = if steps == 0 || !self.features.len().is_multiple_of(steps) {
            format!(
                "its {} features do not divide into {steps} steps; give rows by time by channels",
                self.features.len()
            )
        } else if let Some(value) =
            values().find(|&&value| play == Play::Spikes && value != 0.0 && value != 1.0)
        {
            format!(
                "a spike train has only 0 and 1, and this has {value}; take shorter steps, or play it as currents"
            )
        } else {
            (self.series, self.truth_table) = (Some(Series { steps, play }), false);
            self.fit_scaling();
            return Ok(self);
        };
        Err(Error::input(&self.name, problem))
    }

    /// How its rows are played, if they are.
    pub fn play(&self) -> Option<Play> {
        self.series.map(|series| series.play)
    }

    pub(crate) fn steps(&self) -> usize {
        self.series.map_or(1, |series| series.steps)
    }

    /// Refuses a series, for work that holds each input steady.
    pub fn check_steady(&self, work: &str) -> Result<()> {
        let problem = "it holds its inputs steady, and this task is played in time; use the twin, spice or whole engine";
        self.series.map_or(Ok(()), |_| Err(Error::input(work, problem)))
    }

    pub(super) fn check_played(&self, Config { train, .. }: &Config) -> Result<()> {
        let misfits = [
            ("train.scaling", train.scaling != Scaling::Range, "a series is scaled by each channel's range"),
            ("train.features", train.features != [0], "a series keeps all its channels"),
            (
                "train.encoding",
                self.play() == Some(Play::Spikes) && train.encoding != Encoding::Bias,
                "a spike train has no fields",
            ),
        ];
        let misfit = misfits.into_iter().find(|misfit| misfit.1 && self.series.is_some());
        misfit.map_or(Ok(()), |(key, _, cause)| Err(Error::input(key, format!("{cause}; leave it out"))))
    }

    /// Widens each feature's range to its channel's.
    pub(super) fn share_scaling(&mut self) {
        let Some(Series { steps, play }) = self.series else { return };
        let channels = self.features.len() / steps;
        for channel in 0..channels {
            let own = self.features.iter().skip(channel).step_by(channels);
            let range =
                own.fold((f64::MAX, f64::MIN), |range, one| (range.0.min(one.low), range.1.max(one.high)));
            let range = if play == Play::Spikes { (0.0, 1.0) } else { range };
            self.features
                .iter_mut()
                .skip(channel)
                .step_by(channels)
                .for_each(|one| (one.low, one.high) = range);
        }
    }

    /// By step and channel.
    fn levels_in_time(&self, values: &[f64]) -> Vec<Vec<f64>> {
        let levels = Vec::from_iter(self.unclamped_levels(values).map(|level| level.clamp(0.0, 1.0)));
        levels.chunks(self.features.len() / self.steps()).map(<[f64]>::to_vec).collect()
    }

    pub(super) fn mean_levels(&self, values: &[f64]) -> Vec<f64> {
        let levels = self.levels_in_time(values);
        let mean =
            |channel: usize| levels.iter().map(|step| step[channel]).sum::<f64>() / levels.len() as f64;
        (0..levels[0].len()).map(mean).collect()
    }

    /// A row under a label, on the design that an engine runs.
    pub(crate) fn shown(
        &self,
        (config, design): (&Config, &Design),
        values: &[f64],
        label: usize,
        occasion: Occasion,
    ) -> Shown {
        let Some(Series { steps, play }) = self.series else {
            return Shown::Steady(Stimulus::draw(design, &self.currents(config, values, label), occasion));
        };
        let (levels, time) =
            (self.levels_in_time(values), |step: usize| design.window() * step as f64 / steps as f64);
        let currents =
            Vec::from_iter(levels.iter().map(|levels| self.encoded(config, levels.clone(), label)));
        let course = |input: usize| match play {
            Play::Spikes if input < levels[0].len() => {
                Playback::kicks(design, (0..steps).filter(|&step| levels[step][input] > 0.0).map(time))
            }
            _ => (0..steps).map(|step| (time(step), currents[step][input])).collect(),
        };
        Shown::Played(Playback::on_chip(design, (0..currents[0].len()).map(course).collect()))
    }
}
