//! Writing a chip's memristors through its write path: the plan, and a simulation of an instrument that follows it.

use memspike_netlist::{
    Deck, Design, Dialect,
    device::Direction,
    network::{self, Chip, Feed, Network, PathOhms, Site, StepTimes, WritePlan},
};
use memspike_sim::{Plot, Waveform};
use serde::Serialize;

use super::{
    current,
    ratings::{self, Stress},
    sample, voltage,
};
use crate::{Lab, Result, cache::cached, numeric::bisect};

/// What became of one memristor that the plan wrote.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct WrittenDevice {
    /// Its path, such as `n1_0_w2/exc`.
    pub memristor: String,
    /// The state that it should have.
    pub target: f64,
    /// The state that it has.
    pub state: f64,
    /// The pulses that it got.
    pub pulses: usize,
    /// The steps whose read never passed.
    pub failed_steps: usize,
}

/// A run of an instrument on a chip.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Writing {
    /// In the plan's order.
    pub devices: Vec<WrittenDevice>,
    /// The largest error of a weight.
    pub weight_error: f64,
    /// The furthest that the state of any other memristor moved, at any time.
    pub disturbance: f64,
    /// The number of those others.
    pub other_memristors: usize,
    /// Every transistor, from the one that came nearest to its rating or furthest past it.
    #[serde(skip)]
    pub stresses: Vec<Stress>,
}

/// The plan that writes a network, for the nominal device. It measures the write path's resistance in ngspice, or finds that
/// in the cache.
///
/// # Errors
/// If the design can have no write path, or that cannot switch its memristor.
pub fn plan(lab: &Lab, design: &Design, network: &Network) -> Result<WritePlan> {
    Ok(WritePlan::new(design, network, path_ohms(lab, design)?)?)
}

fn state<'a>(plot: &'a Plot, site: Site, input: usize, side: usize) -> Result<Waveform<'a>> {
    voltage(plot, &format!("xchip.{}", site.states(input)[side]))
}

/// One memristor conducts at a time, so a chip of one synapse has the same path as any.
fn path_ohms(lab: &Lab, design: &Design) -> Result<PathOhms> {
    let mut design = design.without_local_variation();
    (design.goodness.banks, design.write_path.enabled, design.write_path.v_form) = (0, true, 0.0);
    let network = Network::filled(1, &[1], |_, _, _| 0.0);
    let chip = Chip::new(&design, &network, &[Feed::High(0)], 2)?;
    let mut trial = WritePlan::new(&design, &network, PathOhms::default())?;
    for device in &mut trial.devices {
        // A read each way, and one pulse of a reset that has yet to pass.
        device.steps.drain(1..device.steps.len() - 1);
        (device.steps[0].most_pulses, device.steps[1].most_pulses, device.steps[1].amperes) = (0, 1, 1e-9);
    }
    let (deck, times) = chip.writing_bench(&trial)?;
    cached(lab, "write-path-1", &deck.write(Dialect::Ngspice)?, || {
        let (plot, device) = (lab.run(&deck)?, &design.memristor);
        let ohms = |side: usize, direction: Direction, time: f64| -> Result<f64> {
            let [volts, amperes, state] = [
                voltage(&plot, "pulse")?,
                current(&plot, "pulse")?,
                state(&plot, Site::Neuron(1, 0), 0, side)?,
            ]
            .map(|wave| sample(wave, time));
            let (volts, amperes, state, sign) =
                (volts?, amperes?, state?, direction.sign() * device.polarity());
            Ok((volts - bisect(0.0, volts, |own| device.current(sign * own, state).abs() < amperes))
                / amperes)
        };
        let mut path = PathOhms::default();
        for (side, steps) in times.chunks(2).enumerate() {
            for (direction, step) in Direction::BOTH.into_iter().zip(steps) {
                path.reading[direction as usize][side] = ohms(side, direction, step.reads[0])?;
            }
            path.resetting[side] = ohms(side, Direction::Reset, steps[1].pulses[0])?;
        }
        Ok(path)
    })
}

/// An instrument that writes one neuron of a chip, as one transient.
pub struct Bench {
    /// It drives only the chip's pins, and saves every node.
    pub deck: Deck,
    plan: WritePlan,
    times: Vec<StepTimes>,
    others: Vec<(Site, usize)>,
}

impl Bench {
    /// The neuron's memristors start new: off, and unformed if they need forming. All others have the network's states, so
    /// that a stray pulse would move them. `chip` makes the chip of a network.
    pub fn new(
        network: &Network,
        plan: &WritePlan,
        site: Site,
        chip: impl FnOnce(&Network) -> Result<Chip>,
    ) -> Result<Self> {
        let (mut layers, mut own) = (Vec::<network::Layer>::from(network.clone()), plan.clone());
        own.devices.retain(|device| device.site == site);
        let (Site::Neuron(layer, neuron), false) = (site, own.devices.is_empty()) else {
            let problem = format!(
                "the network has no neuron {site} with synapses; count layers from 1, and neurons from 0"
            );
            return Err(crate::Error::input("the neuron", problem));
        };
        layers[layer - 1][neuron].fill([0.0; 2].into());
        let (deck, times) =
            chip(&Network::try_from(layers).map_err(crate::Error::Measurement)?)?.writing_bench(&own)?;
        let others = plan.devices.iter().filter(|device| device.site != site && device.side == 0);
        Ok(Self {
            deck,
            plan: own,
            times,
            others: others.map(|device| (device.site, device.input)).collect(),
        })
    }

    /// Measures a run of its deck. The states are read inside the chip, but the instrument never sees them.
    pub fn measure(&self, plot: &Plot) -> Result<Writing> {
        let (margin, mut times, mut devices) = (voltage(plot, "margin")?, self.times.iter(), Vec::new());
        for device in &self.plan.devices {
            let (mut pulses, mut failed_steps) = (0, 0);
            for step in times.by_ref().take(device.steps.len()) {
                let is_due = |time: &&f64| margin.sample_at(**time).is_none_or(|margin| margin < 0.0);
                pulses += step.pulses.iter().filter(is_due).count();
                failed_steps += step.reads.last().iter().copied().filter(is_due).count();
            }
            let (memristor, wave) = (
                device.site.devices(device.input)[device.side].clone(),
                state(plot, device.site, device.input, device.side)?,
            );
            devices.push(WrittenDevice {
                memristor,
                target: device.target,
                state: wave.last(),
                pulses,
                failed_steps,
            });
        }
        let mut disturbance: f64 = 0.0;
        for (&(site, input), side) in self.others.iter().flat_map(|other| [(other, 0), (other, 1)]) {
            let wave = state(plot, site, input, side)?;
            disturbance = disturbance.max(wave.max() - wave.min());
        }
        let error =
            |pair: &[WrittenDevice]| (pair[0].state - pair[0].target) - (pair[1].state - pair[1].target);
        Ok(Writing {
            weight_error: crate::numeric::largest(devices.chunks(2).map(error)),
            devices,
            disturbance,
            other_memristors: 2 * self.others.len(),
            stresses: ratings::measure(&self.deck, plot)?,
        })
    }
}
