use super::{
    Network, Site,
    wiring::{Memory, Wiring},
};
use crate::{Deck, Design, Measure, quantity::significant};

/// One undivided deck that presents a pattern, given as a current in amperes for each input.
///
/// It saves the spikes and the trace of every [`Site`], and the current of every rail.
///
/// # Panics
/// If there is not one current for each input.
pub fn whole(design: &Design, network: &Network, currents: &[f64]) -> Deck {
    assert_eq!(currents.len(), network.inputs(), "give one current for each input");
    let mut wiring = Wiring::new(design, Memory::Live);
    wiring.circuit.comment("The pattern");
    for (index, &amperes) in currents.iter().enumerate() {
        wiring.input_source(Site::Neuron(0, index), significant(amperes, 6).into());
    }
    add_layers(&mut wiring, network);

    let window = design.presentation.window;
    let mut deck = wiring.finish(&format!("memspike: {}, one presentation", describe(network)), window);
    for site in sites(network) {
        deck.save_voltage(&site.spike());
        deck.save_voltage(&site.trace());
        if let Site::Goodness(layer) = site {
            deck.measure(&format!("goodness_trace{layer}"), Measure::Peak(site.trace()));
        }
    }
    deck
}

/// Every neuron of a network, layer by layer.
pub fn sites(network: &Network) -> Vec<Site> {
    let mut sites: Vec<Site> = (0..network.inputs()).map(|index| Site::Neuron(0, index)).collect();
    for (size, layer) in network.sizes().into_iter().zip(1..) {
        sites.extend((0..size).map(|index| Site::Neuron(layer, index)));
        sites.push(Site::Goodness(layer));
    }
    sites
}

pub(super) fn describe(network: &Network) -> String {
    let sizes: String = network.sizes().iter().map(|size| format!("-{size}")).collect();
    format!("a {}{sizes} network", network.inputs())
}

pub(super) fn add_layers(wiring: &mut Wiring, network: &Network) {
    let sizes = network.sizes();
    for site in sites(network) {
        let mut fan_out = sizes.get(site.layer()).copied().unwrap_or(1);
        match site {
            Site::Neuron(0, index) => wiring.circuit.comment(&format!("Input {index}")),
            Site::Neuron(layer, index) => {
                wiring.circuit.comment(&format!("Layer {layer}, neuron {index}"));
                for (input, &states) in network.layers()[layer - 1][index].iter().enumerate() {
                    wiring.synapse(site, input, states);
                }
            }
            Site::Goodness(layer) => {
                wiring.circuit.comment(&format!("Layer {layer}, goodness"));
                wiring.goodness_inputs(layer, sizes[layer - 1]);
                fan_out = 1;
            }
        }
        wiring.neuron(site, fan_out);
        wiring.trace(site, None);
    }
}
