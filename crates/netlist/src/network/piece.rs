use super::{
    Site, States,
    wiring::{Memory, Wiring},
};
use crate::{Deck, Design, circuit::Wave, quantity::significant, rails};

/// With more silent synapses than this, their capacitance is worth one lumped copy.
const NEGLIGIBLE_SILENT_SYNAPSES: usize = 4;

/// A spike's rise and fall through half the supply, in seconds.
pub type Spike = (f64, f64);

/// What feeds a [`Piece`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Drive<'a> {
    /// A constant current, in amperes.
    Current(f64),
    /// A row of synapses, and the spikes that arrive at each.
    Synapses(&'a [States], &'a [Vec<Spike>]),
    /// The spikes of each neuron of the layer whose goodness this is.
    Layer(&'a [Vec<Spike>]),
}

/// One neuron of a network with its synapses and trace, fed by copies of the spikes upstream.
///
/// Spikes only travel forward and through buffers, so the pieces behave as the whole does.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Piece<'a> {
    /// Which neuron.
    pub site: Site,
    /// Its input.
    pub drive: Drive<'a>,
    /// The number of synapses that it drives, which sizes its output buffer.
    pub fan_out: usize,
    /// Where its trace starts, in volts, if not at the design's precharge.
    pub trace_start: Option<f64>,
}

impl<'a> Piece<'a> {
    /// A piece that drives one synapse.
    pub fn new(site: Site, drive: Drive<'a>) -> Self {
        Self { site, drive, fan_out: 1, trace_start: None }
    }

    /// The deck of one presentation, for ngspice only. It saves the site's spikes and trace, and
    /// the current of each of [`Piece::replays`].
    ///
    /// # Panics
    /// If a site of layer 0 is driven by synapses.
    pub fn deck(&self, design: &Design) -> Deck {
        let memory = if design.reading_disturbs() { Memory::Live } else { Memory::Frozen };
        let mut wiring = Wiring::new(design, memory);
        match self.drive {
            Drive::Current(amperes) => wiring.input_source(self.site, significant(amperes, 6).into()),
            Drive::Synapses(row, trains) => self.add_synapses(&mut wiring, row, trains),
            Drive::Layer(trains) => {
                wiring.goodness_inputs(self.site.layer(), trains.len());
                for (index, train) in trains.iter().enumerate() {
                    let spike_b = &Site::Neuron(self.site.layer(), index).node("b");
                    wiring.circuit.drive(spike_b, replay(design, train, true));
                }
            }
        }
        wiring.neuron(self.site, self.fan_out);
        wiring.trace(self.site, self.trace_start);

        let mut deck = wiring.finish("memspike: one neuron of a network", design.presentation.window);
        deck.economise();
        deck.save_voltage(&self.site.spike());
        deck.save_voltage(&self.site.trace());
        for node in self.replays() {
            deck.save_current(&node);
        }
        deck
    }

    /// The nodes where ideal sources replay spikes, in place of the buffers upstream.
    pub fn replays(&self) -> Vec<String> {
        let spiking = |trains: &[Vec<Spike>], layer: usize| -> Vec<Site> {
            (0..trains.len())
                .filter(|&index| !trains[index].is_empty())
                .map(|index| Site::Neuron(layer, index))
                .collect()
        };
        match self.drive {
            Drive::Current(_) => Vec::new(),
            Drive::Synapses(_, trains) => spiking(trains, self.site.layer() - 1)
                .iter()
                .flat_map(|from| [from.spike(), from.node("b")])
                .collect(),
            Drive::Layer(trains) => {
                spiking(trains, self.site.layer()).iter().map(|from| from.node("b")).collect()
            }
        }
    }

    fn add_synapses(&self, wiring: &mut Wiring, row: &[States], trains: &[Vec<Spike>]) {
        let design = wiring.design;
        let silent: Vec<usize> = (0..trains.len()).filter(|&input| trains[input].is_empty()).collect();
        for (input, (&states, train)) in row.iter().zip(trains).enumerate() {
            if !train.is_empty() {
                wiring.synapse(self.site, input, states);
            } else if silent.len() > NEGLIGIBLE_SILENT_SYNAPSES && input == silent[0] {
                wiring.synapse_copies(self.site, input, States::from_weight(0.0), silent.len());
            } else {
                continue;
            }
            let from = Site::Neuron(self.site.layer() - 1, input);
            wiring.circuit.drive(&from.spike(), replay(design, train, false));
            wiring.circuit.drive(&from.node("b"), replay(design, train, true));
        }
    }
}

fn replay(design: &Design, train: &[Spike], inverted: bool) -> Wave {
    const EDGE: f64 = 100e-12;
    let supply = rails::supply(design);
    let (idle, active) = if inverted { (supply, 0.0) } else { (0.0, supply) };
    Wave::pulses(idle, active, EDGE, train.iter().copied())
}
