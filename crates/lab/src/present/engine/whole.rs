use memspike_netlist::{
    Deck, Design, Models,
    network::{self, Network, Occasion, Playback, Site, Spike, Stimulus},
};
use memspike_sim::Plot;

use super::{Activity, DeadInputs, Engine, LayerResponse, Response, check_pattern, check_playback};
use crate::{
    Energy, Lab, Result,
    bench::{logic_level, voltage},
};

/// One undivided deck for each pattern, with live memristors, the whole of any PDK, and no short cuts.
///
/// Use it to confirm what another engine found. It cannot run one layer at a time, so it cannot train, and
/// every presentation is simulated anew from the network's own states.
pub struct Whole<'a> {
    lab: &'a Lab,
    design: Design,
    dead_inputs: DeadInputs,
}

impl<'a> Whole<'a> {
    /// An engine for networks of this design, which it copies. Nothing is simulated until a pattern is
    /// presented.
    pub fn new(lab: &'a Lab, design: &Design) -> Self {
        Self { lab, design: design.clone(), dead_inputs: DeadInputs::default() }
    }

    fn run(&self, mut deck: Deck, network: &Network, labelled: &Stimulus) -> Result<Response> {
        deck.keep_sparse();
        // With the whole library, ngspice would draw the mismatch of another chip.
        if !self.design.variation.pdk_mismatch {
            deck.models = Models::Inlined;
        }
        let mut response = Self::measure(&self.design, network, &self.lab.run(&deck)?)?;
        response.inputs.push_labels(&self.design, labelled);
        Ok(response)
    }

    fn measure(design: &Design, network: &Network, plot: &Plot) -> Result<Response> {
        let goodness = if design.goodness.enabled { Activity::default() } else { Activity::absent(design) };
        let mut response = Response {
            layers: vec![LayerResponse { goodness, ..LayerResponse::default() }; network.layers().len()],
            energy: Energy::measure(design, plot, 0.0, design.window()),
            ..Response::default()
        };
        for site in network::neurons(design, network) {
            let group = match site {
                Site::Neuron(0, _) => &mut response.inputs,
                Site::Goodness(layer) => &mut response.layers[layer - 1].goodness,
                _ => &mut response.layers[site.layer() - 1].neurons,
            };
            let (spikes, trace) = measure_site(design, plot, site)?;
            group.push(spikes, trace);
        }
        Ok(response)
    }
}

pub(super) fn measure_site(design: &Design, plot: &Plot, site: Site) -> Result<(Vec<Spike>, f64)> {
    Ok((voltage(plot, &site.spike())?.pulses(logic_level(design)), voltage(plot, &site.trace())?.last()))
}

impl Engine for Whole<'_> {
    fn present(&self, network: &Network, currents: &[f64]) -> Result<Response> {
        self.respond(network, &Stimulus::draw(&self.design, currents, Occasion::Scoring))
    }

    fn respond(&self, network: &Network, stimulus: &Stimulus) -> Result<Response> {
        check_pattern(network, stimulus)?;
        let response = self.run(network::whole_under(&self.design, network, stimulus), network, stimulus)?;
        self.dead_inputs.check(self.lab, &self.design, stimulus, &response.inputs);
        Ok(response)
    }

    fn follow(&self, network: &Network, playback: &Playback) -> Result<Response> {
        check_playback(network, playback)?;
        self.run(network::whole_playing(&self.design, network, playback), network, &playback.at_first())
    }
}
