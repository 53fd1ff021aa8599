//! Reward-modulated STDP. Each pair of spikes leaves a mark on its synapse, and a reward turns that into a change.

use super::{Rival, Seen};

/// The mark of an input spike after its neuron's, against that of one before.
const DEPRESSION: f64 = 0.5;

pub(super) struct Stdp;

impl Rival for Stdp {
    fn work_outside(&self) -> &'static str {
        "each synapse's sum over its pairs of spikes, and a reward for each label"
    }

    /// A hidden neuron has one reward for the whole answer, which is larger the less sure that was.
    fn wishes(&self, seen: &Seen) -> Vec<Vec<f64>> {
        let is_beaten =
            |(label, level): (usize, &f64)| label == seen.class || *level < seen.levels[seen.class];
        let sign = if seen.levels.iter().enumerate().all(is_beaten) { 1.0 } else { -1.0 };
        let hidden = &seen.layers[..seen.layers.len() - 1];
        hidden
            .iter()
            .map(|layer| vec![sign * seen.errors[seen.class]; layer.len()])
            .chain([seen.output_wishes()])
            .collect()
    }

    fn shares<'s>(
        &self,
        seen: &'s Seen,
        layer: usize,
        neuron: usize,
        wish: f64,
    ) -> Box<dyn Fn(usize) -> f64 + 's> {
        let (post, decay) = (&seen.groups[layer + 1].spikes[neuron], seen.training.trace_decay);
        // What a neuron at full scale gives each input spike, on average.
        let usual = (1.0 - DEPRESSION)
            * seen.design.targets.full_scale_spikes
            * (decay / seen.design.window()).min(0.5);
        // A silent neuron has no pairs, and would never learn.
        let floor = if wish > 0.0 { seen.training.floor } else { 0.0 };
        let (times, marks) =
            (Vec::from_iter(post.iter().map(|spike| spike.0)), move |gap: f64| (-gap / decay).exp());
        let before = running(times.iter().copied(), marks);
        let mut after = running(times.iter().rev().map(|time| -time), marks);
        after.reverse();
        Box::new(move |input| {
            let mark = |&(time, _): &(f64, f64)| {
                let next = times.partition_point(|&own| own < time);
                let potentiation = times.get(next).map_or(0.0, |own| after[next] * marks(own - time));
                let depression =
                    next.checked_sub(1).map_or(0.0, |last| before[last] * marks(time - times[last]));
                floor + (potentiation - DEPRESSION * depression) / usual
            };
            seen.groups[layer].spikes[input].iter().map(mark).sum()
        })
    }
}

/// A leaky trace just after each of these rising times.
fn running(times: impl Iterator<Item = f64>, kept: impl Fn(f64) -> f64) -> Vec<f64> {
    let step = |(last, trace): &mut (f64, f64), time: f64| {
        (*last, *trace) = (time, 1.0 + *trace * kept(time - *last));
        Some(*trace)
    };
    times.scan((f64::NEG_INFINITY, 0.0), step).collect()
}

#[cfg(test)]
mod tests {
    use memspike_lab::engine::Activity;
    use memspike_netlist::network::Network;

    use super::*;
    use crate::Config;

    #[test]
    fn a_spike_before_its_neurons_counts_for_the_synapse_and_one_after_against_it() {
        let Config { design, mut train, .. } = Config::default();
        train.trace_decay = 40e-9;
        let group = |trains: &[&[f64]]| {
            let mut group = Activity::default();
            trains
                .iter()
                .for_each(|times| group.push(times.iter().map(|ns| (ns * 1e-9, 0.0)).collect(), 0.0));
            group
        };
        let (network, groups) = (
            Network::filled(2, &[2], |_, _, _| 0.0),
            [group(&[&[60.0], &[180.0]]), group(&[&[100.0, 140.0], &[]])],
        );
        let seen = Seen::new(&design, &train, network.layers(), &groups, (0, 2));
        let (share, pairs) = (Stdp.shares(&seen, 0, 0, -1.0), (-1f64).exp() + (-2f64).exp());
        approx::assert_relative_eq!(share(0), pairs / 0.4, max_relative = 1e-9);
        approx::assert_relative_eq!(share(1), -DEPRESSION * share(0), max_relative = 1e-9);
    }
}
