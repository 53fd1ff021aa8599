//! A spike-level behavioural model, calibrated from ngspice runs of the design's own cells.

mod accuracy;
mod filter_model;
mod filtered;
mod flaws;
mod measured_steps;
mod measured_update;
mod membrane;
mod neuron_model;
mod own_cells;
mod presenting;
mod read_energy;
mod spreads;
mod synapse_model;
mod weights;

pub use accuracy::{Agreement, compare, full_count, random_case};
use filter_model::FilterModel;
use filtered::Tables;
use flaws::Flaws;
pub use measured_steps::{MeasuredSteps, Widths};
#[doc(hidden)]
pub use measured_update::MeasuredUpdate;
use membrane::Membrane;
use memspike_netlist::{Deck, Design, Dialect, rails};
use neuron_model::NeuronModel;
use read_energy::ReadEnergy;
use spreads::Spreads;
use synapse_model::{GoodnessModel, SynapseModel};
use weights::Weights;

use crate::{Error, Lab, Result, cache::cached, numeric::interpolate};

/// The stand-in for the circuit. It predicts spike times, traces and energy.
///
/// Make one with [`Twin::calibrate`]; after that it runs no simulator. It holds for the design that it was
/// calibrated on, and its figures are predictions: [`compare`] measures how well they agree with ngspice.
///
/// With transistor mismatch, each cell is drawn from spreads that ngspice measured. The twin's chips then have
/// the statistics of ngspice's, but a chip of one number is not the same chip on both.
#[derive(Clone, Debug)]
pub struct Twin {
    design: Design,
    supply: f64,
    neuron: NeuronModel,
    /// The trace of a neuron that never fires, in volts.
    idle_rise: f64,
    weights: Weights,
    /// The synapse at a weight of 0.
    typical: SynapseModel,
    goodness: GoodnessModel,
    /// What the filter's transistors add to its capacitor, in farads, and its currents.
    filter: Option<(f64, Tables)>,
    read_energy: Option<ReadEnergy>,
    flaws: Flaws,
    uses_vectors: bool,
    /// Of the bias circuits, in watts.
    bias_power: f64,
}

impl Twin {
    /// Refuses a design that the twin cannot stand in for: one whose reads move the memristors, whose supply ripples,
    /// or whose own synapse has mismatch or device spread. It simulates nothing, and calibration makes the same check.
    pub fn check(design: &Design) -> Result<()> {
        if design.synapse.subcircuit.is_some() && design.variation.is_local() {
            let problem = "the twin does not know how mismatch and device spread act on your own synapse; use --engine spice";
            return Err(Error::input("synapse.subcircuit", problem));
        }
        if design.variation.ripple > 0.0 || design.variation.supply_step_at > 0.0 {
            let problem = "the twin knows only a step of the supply just after the read; use --engine spice";
            return Err(Error::input("variation.ripple and variation.supply_step_at", problem));
        }
        if design.reading_disturbs() {
            return Err(Error::input(
                if design.holds_weights() { "targets.read_span" } else { "synapse.v_read_high" },
                "the read voltage is past the memristor's threshold, so each read moves a \
                 state, and the twin does not model that; lower it with `memspike tune`, or use --engine spice",
            ));
        }
        Ok(())
    }

    /// Refuses transistor mismatch, for work that needs the twin and ngspice to be the same chip.
    pub fn check_same_chip(design: &Design) -> Result<()> {
        if !design.variation.has_mismatch() {
            return Ok(());
        }
        let problem = "the twin's mismatched chips are other chips than ngspice's, so the two cannot be compared or \
                       hand over; use one engine, or no mismatch";
        Err(Error::input("variation.mismatch", problem))
    }

    /// Measures the cells, or finds the measurements in the cache. With a user's own cells, it also
    /// checks the result against ngspice, and gives an error if they do not agree.
    pub fn calibrate(lab: &Lab, design: &Design) -> Result<Self> {
        let twin = Self::unverified(lab, design)?;
        own_cells::verify(lab, &twin).map(|()| twin)
    }

    /// The same without that check, for a caller that measures the agreement itself.
    pub fn unverified(lab: &Lab, design: &Design) -> Result<Self> {
        Self::measure(lab, design).map_err(|error| match error {
            Error::Measurement(cause) => own_cells::unmatched(design, cause),
            other => other,
        })
    }

    fn measure(lab: &Lab, design: &Design) -> Result<Self> {
        Self::check(design)?;
        let mut nominal = design.without_local_variation();
        // Input neurons and hidden ones share a model, so it leaves out the label switches.
        nominal.goodness.banks = 0;
        let nominal = &nominal;
        // Each part is found again by the text of a deck that has all of its cells.
        let content =
            |deck: Deck| deck.write(Dialect::Ngspice).map(|text| format!("{text}{:?}", design.targets));
        let key = content(neuron_model::piece(0.0).deck(nominal))?;
        let neuron: NeuronModel = cached(lab, "neuron-3", &key, || NeuronModel::measure(lab, nominal))?;
        let key = content(synapse_model::synapse_deck(nominal, &neuron, 0.0))?;
        let synapses: Vec<SynapseModel> =
            cached(lab, "synapse-2", &key, || synapse_model::measure_synapses(lab, nominal, &neuron))?;
        let key = content(synapse_model::goodness_deck(nominal, &neuron))?;
        let goodness = cached(lab, "goodness-2", &key, || GoodnessModel::measure(lab, nominal, &neuron))?;
        let key = content(filter_model::deck(nominal, neuron.threshold))?;
        let filter =
            || cached(lab, "filter-2", &key, || FilterModel::measure(lab, nominal, neuron.threshold));
        let filter = design.filter.enabled.then(filter).transpose()?;
        let spreads = design.variation.has_mismatch().then(|| Spreads::calibrate(lab, design)).transpose()?;
        let tables = |model: &FilterModel| {
            Tables::new(model, neuron.threshold, &neuron.leak, &neuron.membrane(design, 0.0))
        };
        Ok(Self {
            design: design.clone(),
            supply: rails::supply(design),
            idle_rise: interpolate(&neuron.trace, 0.0),
            weights: Weights::new(design, &synapses, own_cells::corrections(lab, nominal)?),
            typical: synapses[synapses.len() / 2].clone(),
            filter: filter.map(|model| (model.capacitance, tables(&model))),
            read_energy: ReadEnergy::fit(design, &synapses),
            flaws: Flaws::new(spreads),
            uses_vectors: true,
            bias_power: crate::bench::bias::measure(lab, nominal, false)?.power,
            neuron,
            goodness,
        })
    }

    fn membrane(&self, added_capacitance: f64) -> Membrane {
        self.neuron.membrane(&self.design, added_capacitance)
    }

    /// The same twin with its neurons stepped one at a time, which gives the same results more slowly.
    #[doc(hidden)]
    #[must_use]
    pub fn without_vectors(self) -> Self {
        Self { uses_vectors: false, ..self }
    }
}
