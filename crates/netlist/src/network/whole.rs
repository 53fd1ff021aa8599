use super::{
    Banks, Network, Occasion, Playback, Site, Stimulus,
    site::label_line,
    wiring::{Memory, Wiring},
};
use crate::{Deck, Design, Measure, cells, circuit::Value::Numbered, quantity::significant, rails};

/// One undivided deck that presents a pattern, given as a current in amperes for each input, with
/// the timing that it is scored with.
///
/// It saves the spikes and the trace of every one of its [`neurons`], and the current of every
/// rail. The parameters `input0_current`, `input0_start` and so on set the stimulus.
///
/// # Panics
/// If there is not one current for each input.
pub fn whole(design: &Design, network: &Network, currents: &[f64]) -> Deck {
    whole_under(design, network, &Stimulus::draw(design, currents, Occasion::Scoring))
}

/// The same deck, for a stimulus of the caller's choosing.
///
/// # Panics
/// If there is not one current and one start for each input.
pub fn whole_under(design: &Design, network: &Network, stimulus: &Stimulus) -> Deck {
    let Stimulus { currents, starts } = stimulus;
    assert!([currents.len(), starts.len()] == [network.inputs(); 2], "give one current for each input");
    let mut wiring = Wiring::new(design, Memory::Live);
    wiring.circuit.comment("The pattern");
    let (currents, labels) = Banks::of(design, 1).split(currents);
    for (index, (&amperes, &seconds)) in currents.iter().zip(starts).enumerate() {
        let [current, start] = [("current", amperes), ("start", seconds)]
            .map(|(field, value)| Numbered("input", index, field, significant(value, 6)));
        cells::late_input_source(&mut wiring.circuit, &Site::Neuron(0, index).node("in"), current, start);
    }
    presenting(wiring, network, labels)
}

/// The same deck, under currents that change.
///
/// # Panics
/// If there is not one course for each input.
pub fn whole_playing(design: &Design, network: &Network, playback: &Playback) -> Deck {
    assert!(playback.courses.len() == network.inputs(), "give one course for each input");
    let (mut wiring, banks) = (Wiring::new(design, Memory::Live), Banks::of(design, 1));
    wiring.circuit.comment("The pattern");
    for (index, course) in banks.split(&playback.courses).0.iter().enumerate() {
        wiring.played_source(Site::Neuron(0, index), course, 0.0);
    }
    presenting(wiring, network, banks.split(&playback.at_first().currents).1)
}

/// Adds all but the inputs' sources. `labels` has a current for each label line.
fn presenting(mut wiring: Wiring, network: &Network, labels: &[f64]) -> Deck {
    let design = wiring.design;
    for (label, &amperes) in labels.iter().enumerate() {
        let volts = if amperes > 0.0 { rails::supply(design) } else { 0.0 };
        rails::drive_logic(
            design,
            &mut wiring.circuit,
            &label_line(label),
            Numbered("label", label, "level", volts),
        );
    }
    add_layers(&mut wiring, network);

    let window = design.window();
    let mut deck = wiring.finish(&format!("memspike: {}, one presentation", describe(network)), window);
    for site in neurons(design, network) {
        deck.save_voltage(&site.spike());
        deck.save_voltage(&site.trace());
        if let Site::Goodness(layer) = site {
            deck.measure(&format!("goodness_trace{layer}"), Measure::Peak(site.trace()));
        }
    }
    deck
}

/// Every input and neuron of a network, layer by layer.
pub fn sites(network: &Network) -> Vec<Site> {
    let mut sites: Vec<Site> = (0..network.inputs()).map(|index| Site::Neuron(0, index)).collect();
    for (size, layer) in network.sizes().into_iter().zip(1..) {
        sites.extend((0..size).map(|index| Site::Neuron(layer, index)));
        sites.push(Site::Goodness(layer));
    }
    sites
}

/// Those of its [`sites`] that have a neuron, which is all but the label lines of [`Banks`], and any goodness neurons
/// that the design leaves out.
pub fn neurons(design: &Design, network: &Network) -> Vec<Site> {
    let mut sites = sites(network);
    sites.drain(Banks::of(design, 1).fan_in(network.inputs())..network.inputs());
    sites.retain(|site| design.goodness.enabled || !matches!(site, Site::Goodness(_)));
    sites
}

pub(super) fn describe(network: &Network) -> String {
    let sizes: String = network.sizes().iter().map(|size| format!("-{size}")).collect();
    format!("a {}{sizes} network", network.inputs())
}

pub(super) fn add_layers(wiring: &mut Wiring, network: &Network) {
    for site in neurons(wiring.design, network) {
        add_neuron(wiring, network, site);
        wiring.trace(site, None);
    }
}

/// With all that feeds it, but not its trace.
pub(super) fn add_neuron(wiring: &mut Wiring, network: &Network, site: Site) {
    let sizes = network.sizes();
    match site {
        Site::Neuron(0, index) => {
            wiring.circuit.comment(&format!("Input {index}"));
            wiring.input_neuron(site, sizes[0]);
        }
        Site::Neuron(layer, index) => {
            wiring.circuit.comment(&format!("Layer {layer}, neuron {index}"));
            let banks = Banks::of(wiring.design, layer);
            let row = banks.split(&network.layers()[layer - 1][index]).0;
            for (input, &states) in row.iter().enumerate() {
                wiring.synapse(site, input, states, banks.label_of(index));
            }
            wiring.row(site, row.len(), banks.label_of(index).map(label_line).as_deref());
            wiring.filter(site, row.len());
            wiring.neuron(site, sizes.get(layer).copied().unwrap_or(1));
        }
        Site::Goodness(layer) => {
            wiring.circuit.comment(&format!("Layer {layer}, goodness"));
            wiring.goodness_inputs(layer, sizes[layer - 1]);
            wiring.neuron(site, 1);
        }
    }
}
