//! The memristors of one chip, each drawn once.

use std::{
    convert::Infallible,
    sync::{
        Arc,
        atomic::{AtomicU32, Ordering::Relaxed},
    },
};

use memspike_netlist::{
    Design,
    design::Programming,
    device::{Factors, Pulser, Specimen},
    network::{Banks, Layer, Site, States},
};
use rayon::prelude::*;

use super::by_layer::ByLayer;

/// How one memristor differs from the nominal one.
pub(crate) struct Device {
    pub specimen: Specimen,
    pub factors: Option<Factors>,
    pub write_seed: u64,
}

/// Those of one layer.
#[derive(Default)]
pub(crate) struct Devices {
    /// By neuron and input. It is empty if all are alike, and so are their writes.
    varied: Vec<Vec<[Device; 2]>>,
    /// The neuron, the input and the side of each that is stuck, and its state.
    stuck: Vec<([usize; 3], f64)>,
    /// The pulses that each has had, by neuron and input. No two threads write one neuron.
    cycles: Vec<Vec<[AtomicU32; 2]>>,
}

impl Devices {
    fn draw(design: &Design, pulser: &Pulser, number: usize, layer: &Layer) -> Self {
        let (variation, fan_in) = (&design.variation, Banks::of(design, number).fan_in(layer[0].len()));
        let factors = variation.device_factors(&design.memristor);
        let device = |path: String| {
            let factors = factors(&path);
            Device { specimen: pulser.specimen(factors), factors, write_seed: variation.write_seed(&path) }
        };
        let row = |neuron: usize| (0..fan_in).map(move |input| Site::Neuron(number, neuron).devices(input));
        let is_varied = variation.device_spread + variation.write_spread > 0.0 || variation.has_quirks();
        let varied = (0..layer.len()).into_par_iter().filter(|_| is_varied);
        let mut stuck = Vec::new();
        for neuron in (0..layer.len()).filter(|_| variation.stuck > 0.0) {
            for (input, paths) in row(neuron).enumerate() {
                let of = |side: usize| Some(([neuron, input, side], variation.stuck_state(&paths[side])?));
                stuck.extend((0..2).filter_map(of));
            }
        }
        Self {
            varied: varied.map(|neuron| row(neuron).map(|paths| paths.map(device)).collect()).collect(),
            stuck,
            cycles: layer.iter().map(|_| (0..fan_in).map(|_| Default::default()).collect()).collect(),
        }
    }

    /// A synapse's two, unless they are nominal.
    #[inline]
    pub fn pair(&self, neuron: usize, input: usize) -> Option<&[Device; 2]> {
        self.varied.get(neuron).map(|row| &row[input])
    }

    /// Counts a pulse to the memristor of a neuron, an input and a side. It gives the state that the pulse leaves, if by
    /// the law alone it would go from the first of `states` to the second.
    #[inline]
    pub fn pulsed(
        &self,
        limits: &Programming,
        [neuron, input, side]: [usize; 3],
        [before, after]: [f64; 2],
    ) -> f64 {
        let cycles = &self.cycles[neuron][input][side];
        let done = cycles.load(Relaxed);
        cycles.store(done.saturating_add(1), Relaxed);
        if (1..=done as usize).contains(&limits.endurance) { before } else { limits.stepped(before, after) }
    }

    fn counters(&self) -> impl Iterator<Item = &AtomicU32> {
        self.cycles.iter().flatten().flatten()
    }

    /// Each memristor's pulses so far, by neuron, input and side.
    pub fn cycles(&self) -> Vec<u32> {
        self.counters().map(|cycles| cycles.load(Relaxed)).collect()
    }

    /// Goes on counting from those.
    pub fn count_from(&self, cycles: &[u32]) {
        self.counters().zip(cycles).for_each(|(counter, &done)| counter.store(done, Relaxed));
    }

    pub fn hold_stuck(&self, layer: &mut Layer) {
        for &([neuron, input, side], state) in &self.stuck {
            let States { excitatory, inhibitory } = &mut layer[neuron][input];
            *(if side == 0 { excitatory } else { inhibitory }) = state;
        }
    }
}

/// Those of every layer, and the pulses that they get.
pub(crate) struct Memristors<'a> {
    design: &'a Design,
    pub pulser: Pulser,
    layers: ByLayer<Devices>,
}

impl<'a> Memristors<'a> {
    pub fn new(design: &'a Design, pulser: Pulser) -> Self {
        Self { design, pulser, layers: ByLayer::default() }
    }

    pub fn of(&self, number: usize, layer: &Layer) -> Arc<Devices> {
        let draw = || Ok::<_, Infallible>(Devices::draw(self.design, &self.pulser, number, layer));
        let Ok(devices) = self.layers.get(number, draw);
        devices
    }
}
