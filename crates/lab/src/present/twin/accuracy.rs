//! How closely one engine follows another on random networks.

use memspike_netlist::{Design, network::Network};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

use crate::{
    engine::Response,
    numeric::{largest, mean},
    rate_model::{dead_time, level_current},
};

/// An engine against a reference, over hidden and goodness neurons. Inputs are left out, being easy.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Agreement {
    /// The number of neurons compared.
    pub neurons: usize,
    /// The fraction of them that fire in the reference.
    pub active: f64,
    /// The fraction whose spike count is within 1 of the reference.
    pub within_one: f64,
    /// The mean count error, as a fraction of the most spikes that fit in the window.
    pub count_error: f64,
    /// The mean error of the first spike's time, in seconds, where both fire.
    pub first_spike_error: f64,
    /// The mean trace error, as a fraction of full scale.
    pub trace_error: f64,
    /// The mean relative error of a presentation's energy.
    pub energy_error: f64,
    /// The largest relative error of a presentation's energy.
    pub worst_energy_error: f64,
}

impl Agreement {
    /// Whether the engine can stand in for the reference: counts within 3% of full scale on average,
    /// and traces within 6%, on neurons of which some fire.
    pub fn is_close(&self) -> bool {
        self.active > 0.0 && self.count_error < 0.03 && self.trace_error < 0.06
    }
}

/// A network and a pattern drawn from a seed. The weights lean positive, so that most neurons
/// fire. Each input is off, fully on, or anywhere in between.
pub fn random_case(design: &Design, inputs: usize, sizes: &[usize], seed: u64) -> (Network, Vec<f64>) {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let network = Network::filled(inputs, sizes, |_, _, _| random.random_range(-0.5..1.0));
    let currents =
        (0..inputs).map(|_| level_current(design, random.random_range(-1.0..2.0f64).clamp(0.0, 1.0)));
    (network, currents.collect())
}

/// Compares pairs of a response and the reference's response to the same case.
pub fn compare(design: &Design, pairs: &[(Response, Response)]) -> Agreement {
    let neurons = |response: &Response| {
        let groups = response.layers.iter().flat_map(|layer| [&layer.neurons, &layer.goodness]);
        let each = groups.flat_map(|group| group.spikes.iter().zip(&group.traces));
        each.map(|(spikes, &trace)| (spikes.len() as f64, spikes.first().map(|spike| spike.0), trace))
            .collect::<Vec<_>>()
    };
    let both: Vec<_> = pairs
        .iter()
        .flat_map(|(ours, reference)| neurons(ours).into_iter().zip(neurons(reference)))
        .collect();
    let fraction = |holds: &dyn Fn(f64, f64) -> bool| {
        mean(both.iter().map(|(a, b)| f64::from(holds(a.0, b.0)))).unwrap_or(0.0)
    };
    let energy_errors =
        || pairs.iter().map(|(ours, reference)| (ours.energy.total() / reference.energy.total() - 1.0).abs());
    Agreement {
        neurons: both.len(),
        active: fraction(&|_, reference| reference > 0.0),
        within_one: fraction(&|ours, reference| (ours - reference).abs() <= 1.0),
        count_error: mean(both.iter().map(|(a, b)| (a.0 - b.0).abs())).unwrap_or(0.0) / full_count(design),
        first_spike_error: mean(both.iter().filter_map(|(a, b)| Some((a.1? - b.1?).abs()))).unwrap_or(0.0),
        trace_error: mean(both.iter().map(|(a, b)| (a.2 - b.2).abs())).unwrap_or(0.0)
            / design.trace.full_scale,
        energy_error: mean(energy_errors()).unwrap_or(0.0),
        worst_energy_error: largest(energy_errors()),
    }
}

/// The most spikes that fit in a window, which is the full scale of a count.
pub fn full_count(design: &Design) -> f64 {
    design.presentation.window / dead_time(design)
}
