//! Weights on an imperfect chip.

use memspike_netlist::{
    Design,
    network::{Banks, Layer, Network, Site, States},
};

/// The network as it ends up when copied onto the design's chip, whose stuck devices stay put.
pub fn on_chip(design: &Design, network: Network) -> Network {
    let variation = &design.variation;
    if variation.stuck == 0.0 {
        return network;
    }
    with_states(design, network, |path, state| variation.stuck_state(path).unwrap_or(state))
}

/// The network after each memristor is written once, from half way and without feedback, so with
/// the chip's write noise as well as its stuck devices.
pub fn copied(design: &Design, network: Network) -> Network {
    let variation = &design.variation;
    if variation.write_spread == 0.0 {
        return on_chip(design, network);
    }
    let written = |path: &str, state: f64| {
        (0.5 + (state - 0.5) * variation.write_factor(path, u64::MAX)).clamp(0.0, 1.0)
    };
    on_chip(design, with_states(design, network, written))
}

/// The network on the design's chip, once it has drifted for `variation.age`. Scoring does this by itself.
pub fn aged(design: &Design, network: Network) -> Network {
    let Design { variation, memristor, .. } = design;
    if variation.age == 0.0 {
        return on_chip(design, network);
    }
    on_chip(design, with_states(design, network, |path, state| variation.aged_state(memristor, path, state)))
}

/// How many weights have a memristor within 1% of fully on or off, and how many weights there are.
pub fn at_bounds(design: &Design, network: &Network) -> (usize, usize) {
    const NEAR: f64 = 0.01;
    let rows = network
        .layers()
        .iter()
        .zip(1..)
        .flat_map(|(layer, number)| layer.iter().map(move |row| Banks::of(design, number).split(row).0));
    let is_at_bound = |states: &&States| {
        <[f64; 2]>::from(**states).iter().any(|state| !(NEAR..=1.0 - NEAR).contains(state))
    };
    (rows.clone().flatten().filter(is_at_bound).count(), rows.map(<[States]>::len).sum())
}

/// Gives each memristor a new state, from its path and its present one. The columns of label lines have none.
fn with_states(design: &Design, network: Network, new: impl Fn(&str, f64) -> f64) -> Network {
    let mut layers: Vec<Layer> = network.clone().into();
    for (layer, number) in layers.iter_mut().zip(1..) {
        for (index, row) in layer.iter_mut().enumerate() {
            let fan_in = Banks::of(design, number).fan_in(row.len());
            for (input, states) in row[..fan_in].iter_mut().enumerate() {
                let (paths, old) = (Site::Neuron(number, index).devices(input), <[f64; 2]>::from(*states));
                *states = [0, 1].map(|side| new(&paths[side], old[side])).into();
            }
        }
    }
    Network::try_from(layers).unwrap_or(network)
}
