//! How each cell of one chip differs from the calibrated one.

use std::{
    collections::HashMap,
    sync::{Arc, PoisonError, RwLock},
};

use memspike_netlist::{Design, network::Site};

use super::{membrane::Membrane, spreads::Spreads};

/// Factors on a neuron's own values.
#[derive(Clone, Copy, Debug)]
pub(super) struct NeuronFlaws {
    threshold_charge: f64,
    delay: f64,
    width: f64,
    pub trace: f64,
    pub filter: f64,
    /// On its weight into the layer's goodness neuron.
    pub goodness: f64,
}

impl NeuronFlaws {
    pub const NONE: Self =
        Self { threshold_charge: 1.0, delay: 1.0, width: 1.0, trace: 1.0, filter: 1.0, goodness: 1.0 };

    pub fn on(&self, membrane: Membrane) -> Membrane {
        Membrane {
            threshold_charge: membrane.threshold_charge * self.threshold_charge,
            delay: membrane.delay * self.delay,
            width: membrane.width * self.width,
            ..membrane
        }
    }
}

/// With those of its reader and of the chip's levels.
#[derive(Clone, Copy, Debug)]
pub(super) struct SynapseFlaws {
    pub gain: f32,
    pub offset: f32,
    /// Each memristor's conductance when off and when on, if devices vary.
    pub devices: Option<[[f32; 2]; 2]>,
}

#[derive(Debug)]
pub(super) struct LayerFlaws {
    pub neurons: Vec<NeuronFlaws>,
    pub goodness: NeuronFlaws,
    /// A row for each neuron.
    pub synapses: Vec<Vec<SynapseFlaws>>,
}

/// The layer's number, its neurons and the synapses of each.
type Shape = (usize, usize, usize);

/// Each layer's flaws are drawn when it is first presented.
#[derive(Clone, Debug)]
pub(super) struct Flaws {
    spreads: Option<Spreads>,
    drawn: Arc<RwLock<HashMap<Shape, Arc<LayerFlaws>>>>,
}

impl Flaws {
    pub fn new(spreads: Option<Spreads>) -> Self {
        Self { spreads, drawn: Arc::default() }
    }

    /// `None` on a chip whose cells are all alike. The inputs are layer 0.
    pub fn of(&self, design: &Design, shape: Shape) -> Option<Arc<LayerFlaws>> {
        if !design.variation.is_local() {
            return None;
        }
        let known = self.drawn.read().unwrap_or_else(PoisonError::into_inner).get(&shape).cloned();
        known.or_else(|| {
            let mut drawn = self.drawn.write().unwrap_or_else(PoisonError::into_inner);
            Some(Arc::clone(drawn.entry(shape).or_insert_with(|| Arc::new(self.draw(design, shape)))))
        })
    }

    fn draw(&self, design: &Design, (number, size, fan_in): Shape) -> LayerFlaws {
        let goodness = self.neuron(design, Site::Goodness(number), 1.0);
        let shared = self.spreads.as_ref().map_or(0.0, |spreads| spreads.goodness[0]);
        let mirror = design.variation.normals(&format!("twin mirror {number}"))(shared).exp();
        let sites = || (0..size).map(|index| Site::Neuron(number, index));
        LayerFlaws {
            neurons: sites().map(|site| self.neuron(design, site, mirror)).collect(),
            goodness,
            synapses: sites().map(|site| self.row(design, site, fan_in)).collect(),
        }
    }

    fn neuron(&self, design: &Design, site: Site, mirror: f64) -> NeuronFlaws {
        let Some(spreads) = &self.spreads else { return NeuronFlaws::NONE };
        let mut normal = design.variation.normals(&format!("twin {site}"));
        let all = [
            spreads.threshold_charge,
            spreads.delay,
            spreads.width,
            spreads.trace,
            spreads.filter,
            spreads.goodness[1],
        ];
        let [threshold_charge, delay, width, trace, filter, goodness] =
            all.map(|spread| normal(spread).exp());
        NeuronFlaws { threshold_charge, delay, width, trace, filter, goodness: goodness * mirror }
    }

    fn row(&self, design: &Design, site: Site, fan_in: usize) -> Vec<SynapseFlaws> {
        let Design { variation, memristor, read, .. } = design;
        let [levels, reader, synapse] =
            self.spreads.as_ref().map_or(Default::default(), |all| [all.levels, all.reader, all.synapse]);
        let (mut chip, mut normal) =
            (variation.normals("twin levels"), variation.normals(&format!("twin row {site}")));
        // A larger reader matches better.
        let size = read.strength(fan_in).sqrt();
        let (offset, gain) = (
            chip(levels.offset) + normal(reader.offset / size),
            chip(levels.gain) + normal(reader.gain / size),
        );
        let ends = |path: String| {
            let device = variation.device(memristor, &path);
            [0.0, 1.0].map(|state| device.conductance(state) as f32)
        };
        let flaws = |input: usize| SynapseFlaws {
            gain: (gain + normal(synapse.gain)).exp() as f32,
            offset: (offset + normal(synapse.offset)) as f32,
            devices: (variation.device_spread > 0.0).then(|| site.devices(input).map(ends)),
        };
        (0..fan_in).map(flaws).collect()
    }
}
