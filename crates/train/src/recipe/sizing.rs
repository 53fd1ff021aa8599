//! The sizes that a recipe's device or card brings with it.

use memspike_lab::{
    Lab,
    bench::own_cells,
    tune::{self, Achieved},
};
use memspike_netlist::{
    Design,
    card::ModelCard,
    design::{Family, Memristor},
    settings::Settings,
};

use super::Recipe;
use crate::{Config, Result};

pub(super) fn sizes_the_read(key: &str) -> bool {
    ["read.", "held_synapse.", "synapse.", "targets.read_span"].iter().any(|start| key.starts_with(start))
        && key != "synapse.subcircuit"
}

impl Recipe {
    /// Another kind of device brings a read that is sized for it, as a process brings its sizes.
    pub(super) fn suit_new_device(
        &self,
        lab: &Lab,
        config: &mut Config,
        sized_for: &Memristor,
        configured: &Memristor,
    ) -> Result<()> {
        let device = config.design.memristor.clone();
        let is_kind_of =
            |other: &Memristor| (device.model, &device.subcircuit) == (other.model, &other.subcircuit);
        if is_kind_of(sized_for) {
            return Ok(());
        }
        config.validate()?;
        let before = config.clone();
        if !is_kind_of(configured) {
            // Any stated pulses, series resistors and forming were for the config's own device.
            let pulses = &mut config.design.programming;
            (pulses.v_set, pulses.v_reset, pulses.gain_set, pulses.gain_reset, pulses.series) =
                Default::default();
            (config.design.held_synapse.r_series, config.design.write_path.v_form) = (0.0, 0.0);
        }
        let has_our_synapse = !self.has_no_synapse && config.design.synapse.subcircuit.is_none();
        let is_trimmed = has_our_synapse && !self.keys.iter().any(|(key, _)| sizes_the_read(key));
        if is_trimmed {
            config.design = tune::for_memristor(lab, &config.design)?;
        } else {
            config.design.suit_memristor();
        }
        self.keys.iter().try_for_each(|(key, _)| config.set(key, &before.get(key)?))?;
        if is_trimmed && *config != before {
            self.note(lab, "the read and the pulses are sized for this memristor; `memspike config` with the same flags shows how");
        } else if !is_trimmed && has_our_synapse {
            self.note(lab, "since you size part of the read, the rest is NOT trimmed for this memristor; `memspike tune` does that");
        }
        Ok(())
    }

    /// Whether the time step is one of its keys, and so is not to be refined.
    #[doc(hidden)]
    pub fn sets_the_step(&self) -> bool {
        self.keys.iter().any(|(key, _)| key == "sim.step")
    }

    /// Holds a user's own cells to a finer time step. `may_refine` is false where the step is the user's or a stored run's.
    pub(super) fn check_own_cells(&self, lab: &Lab, design: &mut Design, may_refine: bool) {
        let currents = [0.25, 1.0, 4.0].map(|share| share * design.presentation.input_current);
        // A circuit that cannot be simulated can still be written out, and the work that simulates it says why.
        match own_cells::check(lab, design, &currents) {
            Ok(found) => found
                .into_iter()
                .flat_map(|found| found.apply(design, may_refine))
                .for_each(|note| self.note(lab, &note)),
            Err(cause) if cause.is_bad_input() => {}
            Err(cause) => self.note(lab, &format!("the time step was NOT checked for these cells: {cause}")),
        }
    }

    pub(super) fn note_weaknesses(&self, lab: &Lab, design: &Design) {
        let stays_untuned = !self.awaits_tuning;
        let weaknesses = [
            (
                stays_untuned
                    && design.holds_weights()
                    && design.read.time < 3.0 * design.read_time_constant(),
                "this memristor is too resistive to fill held_synapse.c_hold within read.time, so weights act weakly; \
                 `memspike tune` sizes both for it",
            ),
            (
                stays_untuned && design.read_overshoots() && !self.has_no_synapse,
                "this memristor loads the reader so lightly that the read voltage can overshoot and distort the weights; \
                 `memspike tune` adds read.r_bleed for it",
            ),
            (
                design.synapse.subcircuit.as_ref().is_some_and(|own| own.has_sources()),
                "the synapse has IDEAL sources, and the energy that they give is not counted",
            ),
        ];
        weaknesses.into_iter().filter(|weakness| weakness.0).for_each(|weakness| self.note(lab, weakness.1));
        memspike_netlist::network::past_limits(design).iter().for_each(|note| self.note(lab, note));
    }

    /// Resolves it, sizes the cells by simulation, and measures them against each target.
    ///
    /// A card whose two thresholds add up to more than its supply starves the synapse with on-chip biases. If the
    /// cells with ideal ones meet the targets on it, it gives those, with a note.
    pub fn tuned(&self, lab: &Lab) -> Result<(Config, Vec<Achieved>)> {
        let tuned = |mut config: Config| -> Result<_> {
            config.design = tune::tune(lab, &config.design)?;
            self.check_own_cells(lab, &mut config.design, !self.sets_the_step());
            tune::check(lab, &config.design).map(|achieved| (config, achieved))
        };
        // Cells that are yet to be sized are often dead, which would be no news.
        let untuned = Self { awaits_tuning: true, ..self.clone() };
        let asked = untuned.resolve(lab)?;
        let may_change = asked.design.holds_weights() && asked.design.process.card != ModelCard::default();
        let first = tuned(asked);
        let problem = match first.as_ref().map(|found| tune::missed(&found.1)) {
            Ok(missed) if missed.is_empty() => return first,
            _ if !may_change => return first,
            Ok(missed) => format!("miss {}", missed.join(", ")),
            Err(_) => "do not work".to_owned(),
        };
        let mut ideal = Config::default();
        ideal.adopt(Family::Ideal.format())?;
        match untuned
            .apply(lab, ideal)
            .ok()
            .filter(|config| config.design.family() == Family::Ideal)
            .map(tuned)
        {
            Some(Ok(second)) if tune::missed(&second.1).is_empty() => {
                lab.note(&format!(
                    "on this card the cells with on-chip biases {problem}, so this config has IDEAL biases, which hold \
                     only at the nominal supply and temperature"
                ));
                Ok(second)
            }
            _ => first,
        }
    }
}
