//! What only a simulation shows of a user's own synapse.

use memspike_netlist::{
    Design, Dialect,
    network::States,
    quantity::{Unit, rounded},
};

use super::synapse;
use crate::{
    Error, Lab, Result,
    cache::cached,
    numeric::{Line, largest, spaced},
    rate_model::dead_time,
};

/// A state that moves by less than this in a presentation stays put over a whole run.
const NEGLIGIBLE_DRIFT: f64 = 1e-6;

/// The current at each pair of states, in amperes, and the largest drift in a presentation at full rate.
pub(crate) fn respond(lab: &Lab, design: &Design, pairs: &[States]) -> Result<(Vec<f64>, f64)> {
    let nominal = &design.without_local_variation();
    let deck = synapse::deck_at(nominal, pairs, dead_time(nominal));
    let text = deck.write(Dialect::Ngspice)?;
    cached(lab, "own-synapse-1", &format!("{text}{}", design.presentation.window), || {
        let points = synapse::measure(nominal, &lab.run_written(&deck, &text)?)?.points;
        Ok((
            points.iter().map(|point| point.current).collect(),
            largest(points.iter().map(|point| point.read_drift)),
        ))
    })
}

/// Each of some weights from -1 to 1 with its current, and the largest drift.
pub(crate) fn curve(lab: &Lab, design: &Design) -> Result<(Vec<(f64, f64)>, f64)> {
    let weights = spaced(-1.0, 1.0, 11);
    let (currents, drift) =
        respond(lab, design, &weights.iter().map(|&weight| States::from_weight(weight)).collect::<Vec<_>>())?;
    Ok((weights.into_iter().zip(currents).collect(), drift))
}

/// Measures the design's `synapse.subcircuit`, if it has one, and notes a gain that does not suit the other cells
/// or reads that move its states. The measurement is cached.
///
/// # Errors
/// If its current does not rise with its weight, so that no rule could train it.
pub fn check(lab: &Lab, design: &Design) -> Result<()> {
    if design.synapse.subcircuit.is_none() {
        return Ok(());
    }
    let (curve, drift) = curve(lab, design)?;
    let (gain, wanted) = (Line::through(&curve).slope, design.targets.synapse_current);
    let [found, target] = [gain, wanted].map(|amperes| rounded(amperes, Unit::Ampere));
    if gain < 0.01 * wanted {
        let cure =
            if gain < -0.01 * wanted { "swap Xexc and Xinh" } else { "see `memspike characterize synapse`" };
        return Err(Error::input(
            "the synapse",
            format!("its current does not rise with its weight, as its gain is {found}; {cure}"),
        ));
    }
    if !(0.5..2.0).contains(&(gain / wanted)) {
        lab.note(&format!(
            "the synapse's gain is {found}, but the other cells are sized for {target}; resize it"
        ));
    }
    if drift > NEGLIGIBLE_DRIFT {
        lab.note(&format!(
            "a presentation at full rate moves the synapse's states by up to {drift:.1e}, and training does NOT carry \
             that on; lower the voltage across its memristors"
        ));
    }
    Ok(())
}
