//! The ways to present a pattern to a network: as one deck, as one deck per neuron, or on the
//! [twin](crate::twin).

mod pins;
mod split;
mod whole;

use std::sync::atomic::{AtomicBool, Ordering};

use memspike_netlist::{
    Design,
    network::{Banks, Episode, Layer, Network, Playback, Spike, Stimulus},
};
pub use pins::Answer;
pub use split::{PieceResponse, Split};
pub use whole::Whole;

use crate::{Energy, Error, Lab, Result, bench, rate_model::model_rate};

/// What a group of neurons did in one presentation.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Activity {
    /// The spikes of each neuron. Among the inputs, a label line of [`Banks`] that is high counts
    /// as one spike that lasts the whole presentation.
    pub spikes: Vec<Vec<Spike>>,
    /// The voltage on each neuron's trace capacitor at the end, in the same order as `spikes`.
    pub traces: Vec<f64>,
}

/// What one layer did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LayerResponse {
    /// Its neurons.
    pub neurons: Activity,
    /// Its goodness neuron, as a group of one. If the design has none, that is one which never fires.
    pub goodness: Activity,
    /// The voltage on each neuron's winner latch at the end, from an engine that has the latches.
    pub won: Vec<f64>,
}

/// What a whole network did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Response {
    /// The input neurons.
    pub inputs: Activity,
    /// The layers, first to last.
    pub layers: Vec<LayerResponse>,
    /// What the presentation took.
    pub energy: Energy,
}

/// A layer's place in its network.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Position {
    /// Counted from 1.
    pub number: usize,
    /// The number of synapses that each of its neurons drives.
    pub fan_out: usize,
    /// Where its goodness trace starts, in volts, if not at the design's precharge.
    pub goodness_start: Option<f64>,
    /// Whether the example is flagged as positive, for an engine that has the training circuit.
    pub positive: bool,
    /// How far the weights are held against the example, for an engine whose circuit does that.
    pub weight_margin: f64,
    /// Whether the caller will use the layer's energy. If not, an engine may leave parts of it out.
    pub needs_energy: bool,
}

impl Position {
    /// Layer `number` of a network with these layer sizes.
    pub fn new(sizes: &[usize], number: usize) -> Self {
        Self {
            number,
            fan_out: sizes.get(number).copied().unwrap_or(1),
            goodness_start: None,
            positive: false,
            weight_margin: 0.0,
            needs_energy: true,
        }
    }
}

/// Presents a pattern to a network with frozen weights.
///
/// [`Whole`] is the reference, [`Split`] scales to larger networks, and the [twin](crate::twin) needs no
/// simulator once it is calibrated. Each gives an error unless the pattern has one finite current for each
/// input.
pub trait Engine: Sync {
    /// `currents` has the nominal input of each input neuron, in amperes. They get the timing that
    /// the design is scored with.
    fn present(&self, network: &Network, currents: &[f64]) -> Result<Response>;

    /// The same under exactly this stimulus. An engine that does not implement this refuses late starts.
    fn respond(&self, network: &Network, stimulus: &Stimulus) -> Result<Response> {
        self.present(network, all_at_once(stimulus)?)
    }

    /// The same under currents that change. An engine that does not implement this refuses them.
    fn follow(&self, _network: &Network, _playback: &Playback) -> Result<Response> {
        Err(cannot_play())
    }
}

/// An engine that can run one layer at a time, as training needs.
///
/// Implement this for an engine of your own: whatever implements it is an [`Engine`] too.
pub trait Layered: Sync {
    /// The input neurons under nominal currents, each driving `fan_out` synapses, with the timing
    /// that the design is scored with.
    fn inputs(&self, currents: &[f64], fan_out: usize) -> Result<(Activity, Energy)>;

    /// The same under exactly this stimulus. An engine that does not implement this refuses late starts.
    fn stimulate(&self, stimulus: &Stimulus, fan_out: usize) -> Result<(Activity, Energy)> {
        self.inputs(all_at_once(stimulus)?, fan_out)
    }

    /// The same under currents that change. An engine that does not implement this refuses them.
    fn play(&self, _playback: &Playback, _fan_out: usize) -> Result<(Activity, Energy)> {
        Err(cannot_play())
    }

    /// One layer under the spikes of the one before, with the energy that it took. `spikes` must have one
    /// train for each column of `layer`.
    fn layer(
        &self,
        position: Position,
        layer: &Layer,
        spikes: &[Vec<Spike>],
    ) -> Result<(LayerResponse, Energy)>;

    /// Whether a layer takes long enough to be worth a thread of its own.
    fn is_slow(&self) -> bool {
        true
    }
}

impl<T: Layered + ?Sized> Engine for T {
    fn present(&self, network: &Network, currents: &[f64]) -> Result<Response> {
        check_pattern(network, &Stimulus::locked(currents))?;
        through_layers(self, network, self.inputs(currents, network.layers()[0].len())?)
    }

    fn respond(&self, network: &Network, stimulus: &Stimulus) -> Result<Response> {
        check_pattern(network, stimulus)?;
        through_layers(self, network, self.stimulate(stimulus, network.layers()[0].len())?)
    }

    fn follow(&self, network: &Network, playback: &Playback) -> Result<Response> {
        check_playback(network, playback)?;
        through_layers(self, network, self.play(playback, network.layers()[0].len())?)
    }
}

fn through_layers(
    engine: &(impl Layered + ?Sized),
    network: &Network,
    (inputs, energy): (Activity, Energy),
) -> Result<Response> {
    let sizes = network.sizes();
    let mut response = Response { inputs, layers: Vec::new(), energy };
    for (layer, number) in network.layers().iter().zip(1..) {
        let before = response.layers.last().map_or(&response.inputs, |layer| &layer.neurons);
        let (layer, energy) = engine.layer(Position::new(&sizes, number), layer, &before.spikes)?;
        response.layers.push(layer);
        response.energy += energy;
    }
    Ok(response)
}

fn check_pattern(network: &Network, stimulus: &Stimulus) -> Result<()> {
    let fits = |values: &[f64]| values.len() == network.inputs() && values.iter().all(|x| x.is_finite());
    if fits(&stimulus.currents) && fits(&stimulus.starts) {
        return Ok(());
    }
    Err(Error::input("the pattern", format!("give {} finite currents, one for each input", network.inputs())))
}

fn check_playback(network: &Network, Playback { courses, .. }: &Playback) -> Result<()> {
    let is_sound = |course: &Vec<(f64, f64)>| {
        let is_in_range = |step: &(f64, f64)| (0.0..0.5).contains(&step.0) && step.1.is_finite();
        course.iter().all(is_in_range) && course.is_sorted_by(|a, b| a.0 < b.0)
    };
    if courses.len() == network.inputs() && courses.iter().all(is_sound) {
        return Ok(());
    }
    let problem = format!(
        "give {} courses, one for each input, with times that rise from 0 and finite currents",
        network.inputs()
    );
    Err(Error::input("the pattern", problem))
}

fn cannot_play() -> Error {
    Error::input("the pattern", "this engine takes only steady currents; use the twin, spice or whole")
}

/// Notes, once for each engine, an input neuron that is silent under a current that should make it fire.
#[derive(Default)]
struct DeadInputs(AtomicBool);

impl DeadInputs {
    fn check(&self, lab: &Lab, design: &Design, stimulus: &Stimulus, inputs: &Activity) {
        let expected = |current: f64, start: f64| model_rate(design, current) * (design.window() - start);
        let is_dead = |index: usize| {
            inputs.spikes[index].is_empty()
                && expected(stimulus.currents[index], stimulus.starts[index]) > 4.0
        };
        let fan_in = Banks::of(design, 1).fan_in(stimulus.currents.len());
        if (0..fan_in).any(is_dead) && !self.0.swap(true, Ordering::Relaxed) {
            lab.note(&bench::dead_cell(design, "an input neuron does not fire"));
        }
    }
}

fn all_at_once(stimulus: &Stimulus) -> Result<&[f64]> {
    if stimulus.starts.iter().all(|&start| start == 0.0) {
        return Ok(&stimulus.currents);
    }
    Err(Error::input("presentation.timing", "this engine cannot start an input late; use \"locked\""))
}

impl Activity {
    /// What stands for a goodness neuron that the design leaves out.
    pub(crate) fn absent(design: &Design) -> Self {
        Self { spikes: vec![Vec::new()], traces: vec![design.trace.precharge] }
    }

    /// The trace voltage of each neuron that spiked. The others hold only leakage.
    pub fn spiked_traces(&self) -> Vec<Option<f64>> {
        self.traces.iter().zip(&self.spikes).map(|(&volts, spikes)| spikes.first().map(|_| volts)).collect()
    }

    /// Adds the label lines that follow the input neurons, from their currents. An engine calls
    /// this last in [`Layered::stimulate`]; without banks it adds nothing.
    pub fn push_labels(&mut self, design: &Design, stimulus: &Stimulus) {
        for &current in Banks::of(design, 1).split(&stimulus.currents).1 {
            let line = (current > 0.0).then_some((0.0, design.window()));
            self.push(line.into_iter().collect(), design.trace.precharge);
        }
    }

    /// Adds a neuron: its spikes in order of time, and the voltage that its trace ends at.
    pub fn push(&mut self, spikes: Vec<Spike>, trace: f64) {
        self.spikes.push(spikes);
        self.traces.push(trace);
    }
}

impl LayerResponse {
    /// What the training circuit of layer `number` saw, as a negative example at the full rate with no floor.
    #[doc(hidden)]
    pub fn episode(&self, design: &Design, number: usize, pre: &Activity) -> Episode {
        let ((pre, labels), post) = (Banks::of(design, number).split(&pre.spikes), &self.neurons.spikes);
        Episode {
            number,
            label: labels.iter().position(|line| !line.is_empty()),
            pre: pre.to_vec(),
            post: post.clone(),
            goodness: self.goodness.spikes[0].clone(),
            firsts: post.iter().map(|train| train.first().map(|spike| spike.0)).collect(),
            ..Episode::default()
        }
    }
}

impl Response {
    /// The spike count of each neuron after the inputs: a layer, its goodness neuron, and so on.
    pub fn counts(&self) -> Vec<usize> {
        let groups = self.layers.iter().flat_map(|layer| [&layer.neurons, &layer.goodness]);
        groups.flat_map(|group| &group.spikes).map(Vec::len).collect()
    }
}
