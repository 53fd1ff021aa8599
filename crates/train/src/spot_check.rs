//! Holds the twin to ngspice on a network that is too large to simulate in full.

use memspike_lab::{
    Lab,
    engine::{Engine, Position, Split},
    twin::Twin,
};
use memspike_netlist::network::{Drive, Piece, Site};
use rand::{Rng, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use crate::{Error, Result, Run};

/// Rows that are drawn for each neuron wanted, before the network is taken to be silent.
const PATIENCE: usize = 50;

/// One neuron's spikes in one presentation.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SpotCount {
    /// On the twin.
    pub twin: usize,
    /// In ngspice.
    pub spice: usize,
}

/// The spike counts of neurons drawn from those that fire on
/// the run's scoring rows with their own labels. Both get the twin's spikes from upstream.
pub fn spot_check(lab: &Lab, run: &Run, neurons: usize, seed: u64) -> Result<Vec<SpotCount>> {
    let Run { config, task, checkpoint, .. } = run;
    let (network, sizes) = (&checkpoint.network, checkpoint.network.sizes());
    let (twin, split) = (Twin::calibrate(lab, &config.design)?, Split::new(lab, &config.design));
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut drawn = Vec::new();
    for _ in 0..PATIENCE * neurons {
        let row = &task.scoring_rows()[random.random_range(0..task.scoring_rows().len())];
        let response =
            twin.present(network, &task.currents(config, &row.values, row.class.unwrap_or_default()))?;
        let sites =
            sizes.iter().enumerate().flat_map(|(layer, &size)| (0..size).map(move |index| (layer, index)));
        let count = |(layer, index): (usize, usize)| response.layers[layer].neurons.spikes[index].len();
        let active: Vec<(usize, usize)> = sites.filter(|&site| count(site) > 0).collect();
        if let Some(&(layer, index)) = active.choose(&mut random) {
            let before =
                layer.checked_sub(1).map_or(&response.inputs, |before| &response.layers[before].neurons);
            drawn.push((layer, index, before.spikes.clone(), count((layer, index))));
        }
        if drawn.len() == neurons {
            let simulate = |(layer, index, trains, predicted): &(usize, usize, Vec<_>, usize)| {
                let mut piece = Piece::new(
                    Site::Neuron(layer + 1, *index),
                    Drive::Synapses(&network.layers()[*layer][*index], trains),
                );
                piece.fan_out = Position::new(&sizes, layer + 1).fan_out;
                Ok(SpotCount { twin: *predicted, spice: split.piece(piece)?.spikes.len() })
            };
            return drawn.par_iter().with_max_len(1).map(simulate).collect();
        }
    }
    Err(Error::Measurement("too few neurons of this network ever fire to draw a sample".into()))
}
