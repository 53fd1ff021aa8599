//! Holds the twin to ngspice on a network that is too large to simulate in full.

use memspike_lab::{
    Lab,
    engine::{Position, Split},
    twin::Twin,
};
use memspike_netlist::network::{Banks, Drive, Occasion, Piece, Site};
use rand::{Rng, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use crate::{Error, Result, Run, weights};

/// One neuron's spikes in one presentation.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SpotCount {
    /// On the twin.
    pub twin: usize,
    /// In ngspice.
    pub spice: usize,
    /// Whether the row was shown with its own label.
    pub positive: bool,
}

/// The spike counts of neurons drawn at random, whether they fire or not, on the run's scoring
/// rows. Every other row is shown with a wrong label. Both engines get the twin's spikes from upstream.
///
/// A neuron is drawn only under a label that switches it on, since otherwise no spike reaches it.
pub fn spot_check(lab: &Lab, run: &Run, neurons: usize, seed: u64) -> Result<Vec<SpotCount>> {
    let Run { config, task, checkpoint, .. } = run;
    let (design, network, sizes) = (
        &config.design,
        &crate::weights::aged(&config.design, checkpoint.network.clone()),
        checkpoint.network.sizes(),
    );
    Twin::check_same_chip(design)?;
    let (twin, split) = (Twin::calibrate(lab, design)?, Split::new(lab, design));
    let (rows, classes) = (task.scoring_rows(), task.classes().len());
    let check = |sample: usize| {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        random.set_stream(sample as u64);
        let (row, positive) = (&rows[random.random_range(0..rows.len())], sample.is_multiple_of(2));
        let offset = if positive { 0 } else { random.random_range(1..classes) };
        let label = (row.class.unwrap_or_default() + offset) % classes;
        let response =
            task.shown((config, design), &row.values, label, Occasion::Scoring).response(&twin, network)?;

        let before =
            |layer: usize| layer.checked_sub(1).map_or(&response.inputs, |at| &response.layers[at].neurons);
        let sites =
            sizes.iter().enumerate().flat_map(|(layer, &size)| (0..size).map(move |index| (layer, index)));
        let switched_on: Vec<(usize, usize)> = sites
            .filter(|&(layer, index)| Banks::of(design, layer + 1).is_on(index, &before(layer).spikes))
            .collect();
        let &(layer, index) = switched_on.choose(&mut random).ok_or_else(|| {
            Error::input("train.layers", "a label has no neuron in its bank; train with more")
        })?;

        let banks = Banks::of(design, layer + 1);
        let drive = Drive::Synapses(
            banks.split(&network.layers()[layer][index]).0,
            banks.split(&before(layer).spikes).0,
        );
        let mut piece = Piece::new(Site::Neuron(layer + 1, index), drive);
        piece.fan_out = Position::new(&sizes, layer + 1).fan_out;
        piece.is_quick = true;
        let twin = response.layers[layer].neurons.spikes[index].len();
        Ok(SpotCount { twin, spice: split.piece(piece)?.spikes.len(), positive })
    };
    weights::check_fits(network, config, task)?;
    (0..neurons).into_par_iter().with_max_len(1).map(check).collect()
}
