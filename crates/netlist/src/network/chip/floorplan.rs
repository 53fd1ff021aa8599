//! Where each part of a chip stands in its layout.

use std::collections::HashMap;

use memspike_circuit::Spot;

use crate::{
    Design,
    circuit::{Device, Element},
    network::{Banks, Network, Site},
};

/// Each neuron is a row, with its bank, and each layer's goodness has one below those. An element goes by the longest
/// start of its name that is known.
pub(super) fn spots(design: &Design, network: &Network, top: &[Element]) -> Vec<Spot> {
    let (mut known, mut row) = (HashMap::<String, Spot>::new(), 0);
    for (neurons, layer) in network.layers().iter().zip(1..) {
        let (banks, goodness) = (Banks::of(design, layer), Site::Goodness(layer));
        let (mut order, fan_in) = (Vec::from_iter(0..neurons.len()), banks.fan_in(neurons[0].len()));
        order.sort_by_key(|&neuron| banks.label_of(neuron));
        for neuron in order {
            let site = Site::Neuron(layer, neuron);
            for column in 0..fan_in {
                known.insert(site.synapse(column), Spot::Crossing { row, column });
                let (input, head) = (Site::Neuron(0, column), Spot::Head { row, column });
                let heads = [
                    input.spike(),
                    input.outputs(banks.label_of(neuron))[0].clone(),
                    format!("in{column}_column"),
                ];
                heads
                    .into_iter()
                    .filter(|_| layer == 1)
                    .for_each(|name| _ = known.entry(name).or_insert(head));
            }
            // The sum is the net that bears capacitance worst, so its filter comes first.
            let ends = [
                site.node("filter"),
                site.node("clear"),
                site.spike(),
                goodness.synapse(neuron),
                site.node("reader"),
            ];
            known.extend(ends.into_iter().zip(0..).map(|(name, rank)| (name, Spot::RowEnd { row, rank })));
            row += 1;
        }
        if design.goodness.enabled {
            known.insert(goodness.spike(), Spot::RowEnd { row, rank: 0 });
            row += 1;
        }
    }
    let spot = |Element { name, device, .. }: &Element| {
        let mut starts = [name.len()].into_iter().chain(name.rmatch_indices('_').map(|found| found.0));
        let (spot, is_own) = starts.find_map(|end| Some((*known.get(&name[..end])?, end == name.len())))?;
        Some(match (spot, device) {
            // What else a row has, such as its part of the write path, comes last.
            (Spot::RowEnd { row, .. }, Device::Instance { .. }) if !is_own => {
                Spot::RowEnd { row, rank: usize::MAX }
            }
            _ => spot,
        })
    };
    top.iter().map(|element| spot(element).unwrap_or(Spot::Free)).collect()
}
