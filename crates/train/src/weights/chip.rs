//! Weights on an imperfect chip.

use memspike_netlist::{
    Design,
    network::{Banks, Layer, Network, Site, States},
};

/// The network as it ends up when copied onto the design's chip, whose stuck devices stay put.
pub fn on_chip(design: &Design, network: Network) -> Network {
    let mut layers: Vec<Layer> = network.clone().into();
    for (layer, number) in layers.iter_mut().zip(1..) {
        hold_stuck(design, number, layer);
    }
    Network::try_from(layers).unwrap_or(network)
}

/// The network after each memristor is written once, from half way and without feedback, so with
/// the chip's write noise as well as its stuck devices.
pub fn copied(design: &Design, network: Network) -> Network {
    let mut layers: Vec<Layer> = network.clone().into();
    for (layer, number) in layers.iter_mut().zip(1..).filter(|_| design.variation.write_spread > 0.0) {
        for (index, row) in layer.iter_mut().enumerate() {
            for (input, states) in synapses(design, number, row) {
                let (paths, wanted) = (Site::Neuron(number, index).devices(input), <[f64; 2]>::from(*states));
                let factor = |side: usize| design.variation.write_factor(&paths[side], u64::MAX);
                *states =
                    [0, 1].map(|side| (0.5 + (wanted[side] - 0.5) * factor(side)).clamp(0.0, 1.0)).into();
            }
        }
    }
    on_chip(design, Network::try_from(layers).unwrap_or(network))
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

/// Puts this chip's stuck memristors where they are stuck.
fn hold_stuck(design: &Design, number: usize, layer: &mut Layer) {
    if design.variation.stuck == 0.0 {
        return;
    }
    for (index, row) in layer.iter_mut().enumerate() {
        for (input, states) in synapses(design, number, row) {
            let [exc, inh] =
                Site::Neuron(number, index).devices(input).map(|path| design.variation.stuck_state(&path));
            *states = [exc.unwrap_or(states.excitatory), inh.unwrap_or(states.inhibitory)].into();
        }
    }
}

/// The columns of a row that have memristors behind them, which those of label lines do not.
fn synapses<'a>(
    design: &Design,
    number: usize,
    row: &'a mut [States],
) -> impl Iterator<Item = (usize, &'a mut States)> + use<'a> {
    let fan_in = Banks::of(design, number).fan_in(row.len());
    row[..fan_in].iter_mut().enumerate()
}
