//! The forms of the CSDP rule.

use memspike_netlist::{Design, network::Spike};

use super::{Lesson, normalised};
use crate::{Rule, Training};

/// The traces of one lesson, ready to give any synapse's update.
pub(super) struct Traces<'a> {
    lesson: &'a Lesson<'a>,
    training: &'a Training,
    full_scale_spikes: f64,
    floor: f64,
    /// The error's size, less the slack.
    pub error: f64,
    pub pre: Vec<f64>,
    pub post: Vec<f64>,
}

impl<'a> Traces<'a> {
    pub fn new(design: &Design, training: &'a Training, lesson: &'a Lesson) -> Self {
        let floor = if lesson.positive { training.floor } else { 0.0 };
        let scale = |traces: &[f64], floor: f64| {
            traces.iter().map(|&volts| normalised(design, volts, None).max(floor)).collect()
        };
        Self {
            lesson,
            training,
            full_scale_spikes: design.targets.full_scale_spikes,
            floor,
            error: (lesson.error.abs() - design.learning.slack).max(0.0),
            pre: scale(&lesson.pre.traces, 0.0),
            post: scale(&lesson.response.neurons.traces, floor),
        }
    }

    /// The change of weight that the rule asks of one synapse.
    pub fn change(&self, neuron: usize, input: usize) -> f64 {
        let Lesson { pace, positive, pre, response, .. } = self.lesson;
        let size = match self.training.rule {
            Rule::SignMinimum => self.error.min(self.post[neuron]).min(self.pre[input]),
            Rule::SpikeDriven => {
                self.error * self.spike_driven(&pre.spikes[input], &response.neurons.spikes[neuron])
            }
            _ => self.error * self.post[neuron] * self.pre[input],
        };
        pace.rate * size * if *positive { self.training.gain_positive } else { -self.training.gain_negative }
    }

    /// The sum, over pre-synaptic spikes, of the leaky post-synaptic trace at each.
    fn spike_driven(&self, pre: &[Spike], post: &[Spike]) -> f64 {
        let trace_at = |time: f64| {
            let earlier = post.iter().take_while(|spike| spike.0 <= time);
            earlier.map(|spike| ((spike.0 - time) / self.training.trace_decay).exp()).sum::<f64>()
                / self.full_scale_spikes
        };
        pre.iter().map(|spike| trace_at(spike.0).max(self.floor)).sum::<f64>() / self.full_scale_spikes
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use memspike_lab::engine::{Activity, LayerResponse};

    use super::*;
    use crate::circuit_sizing::Pace;

    /// The change with a pre-synaptic trace of 0.5, a rate of 0.1 and a floor of 0.05.
    fn change(rule: Rule, error: f64, post: f64) -> f64 {
        let design = Design::paper();
        let training =
            Training { rule, floor: 0.05, gain_negative: 1.0, trace_decay: 100e-9, ..Training::default() };
        let (mut pre, mut response) = (Activity::default(), LayerResponse::default());
        (pre.traces, pre.spikes) = (vec![0.5 * design.trace.full_scale], vec![vec![(200e-9, 213e-9)]]);
        response.neurons.traces = vec![post * design.trace.full_scale];
        response.neurons.spikes = vec![vec![(100e-9, 113e-9), (300e-9, 313e-9)]];
        let lesson = Lesson {
            positive: error < 0.0,
            error,
            pace: Pace { rate: 0.1, slowing: 0 },
            ..Lesson::of(1, &pre, &response)
        };
        Traces::new(&design, &training, &lesson).change(0, 0)
    }

    #[test]
    fn sign_and_minimum_takes_the_least_of_three_against_the_error() {
        assert_relative_eq!(change(Rule::SignMinimum, -0.2, 0.8), 0.02);
        assert_relative_eq!(change(Rule::SignMinimum, 0.9, 0.8), -0.05);
        assert_relative_eq!(change(Rule::SignMinimum, 0.9, 0.3), -0.03);
    }

    #[test]
    fn the_floor_lifts_a_silent_neuron_only_when_potentiating() {
        assert_relative_eq!(change(Rule::SignMinimum, -1.0, 0.0), 0.005);
        assert_relative_eq!(change(Rule::SignMinimum, 1.0, 0.0), 0.0);
    }

    #[test]
    fn the_other_forms_follow_their_equations() {
        assert_relative_eq!(change(Rule::Product, 0.5, 0.8), -0.1 * 0.5 * 0.8 * 0.5);
        // Only the earlier post-synaptic spike counts, one time constant old.
        assert_relative_eq!(change(Rule::SpikeDriven, 0.5, 0.8), -0.1 * 0.5 * (-1.0f64).exp() / 100.0);
    }
}
