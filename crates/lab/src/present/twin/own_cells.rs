//! The twin has the form of the built-in cells, so a user's are held to ngspice before it is trusted.

use memspike_netlist::{Design, network::States};
use rayon::prelude::*;

use super::{Twin, compare, random_case, weights::Corrections};
use crate::{
    Error, Lab, Result,
    bench::own_synapse,
    cache::{cached, contents},
    engine::{Engine, Split},
    numeric::{interpolate, spaced},
};

const CASES: u64 = 4;
/// An energy that is further off than this share gets a note.
const ENERGY_TOLERANCE: f64 = 0.1;
/// The most that a presentation may move a state, since the twin moves none.
const MOST_DRIFT: f64 = 1e-4;

fn name(design: &Design) -> Option<&'static str> {
    match (&design.neuron.subcircuit, &design.synapse.subcircuit) {
        (None, None) => None,
        (_, None) => Some("this neuron"),
        (None, _) => Some("this synapse"),
        _ => Some("this neuron and this synapse"),
    }
}

pub(super) fn verify(lab: &Lab, twin: &Twin) -> Result<()> {
    let Some(name) = name(&twin.design) else { return Ok(()) };
    // One check then serves every chip, draw and task of a design.
    let mut design = twin.design.clone();
    (design.variation, design.goodness.banks, design.presentation.draw) = (Default::default(), 0, 1);
    let found = cached(lab, "agreement-1", &contents(&design)?, || {
        let (twin, split) = (Twin::unverified(lab, &design)?, Split::new(lab, &design));
        let case = |seed| {
            let (network, currents) = random_case(&design, 4, &[3], seed);
            Ok((twin.present(&network, &currents)?, split.present(&network, &currents)?))
        };
        Ok(compare(&design, &(1..=CASES).map(case).collect::<Result<Vec<_>>>()?))
    })?;
    if found.is_close() {
        if found.energy_error > ENERGY_TOLERANCE {
            let percent = 100.0 * found.energy_error;
            lab.note(&format!(
                "with {name} the twin's energy is off by {percent:.0}%; take energy from --engine spice"
            ));
        }
        return Ok(());
    }
    Err(unmatched(
        &design,
        format!(
            "on random networks in which {:.0}% of the neurons fire, its counts are off by {:.1}% of full scale and its traces by {:.1}%",
            100.0 * found.active,
            100.0 * found.count_error,
            100.0 * found.trace_error
        ),
    ))
}

pub(super) fn unmatched(design: &Design, cause: String) -> Error {
    Error::Measurement(match name(design) {
        Some(name) => format!("the twin cannot match {name}, so use --engine spice: {cause}"),
        None => cause,
    })
}

/// How a user's synapse answers to states that do not add up to 1.
pub(super) fn corrections(lab: &Lab, design: &Design) -> Result<Option<Corrections>> {
    if design.synapse.subcircuit.is_none() {
        return Ok(None);
    }
    let (curve, drift) = own_synapse::curve(lab, design)?;
    if drift > MOST_DRIFT {
        return Err(Error::Measurement(format!("a presentation moves its states by up to {drift:.1e}")));
    }
    if !curve.is_sorted_by(|a, b| a.1 < b.1) {
        return Err(Error::Measurement(
            "its current does not rise with its weight all the way from -1 to 1".into(),
        ));
    }
    let (weights, levels): (Vec<_>, _) =
        (curve.iter().map(|point| (point.1, point.0)).collect(), spaced(0.0, 1.0, Corrections::SIDE));
    let row = |&excitatory: &f64| {
        let pairs: Vec<States> = levels.iter().map(|&inhibitory| States { excitatory, inhibitory }).collect();
        let currents = own_synapse::respond(lab, design, &pairs)?.0;
        Ok(pairs
            .iter()
            .zip(currents)
            .map(|(pair, amperes)| (interpolate(&weights, amperes).clamp(-1.0, 1.0) - pair.weight()) as f32)
            .collect())
    };
    Ok(Some(Corrections(levels.par_iter().map(row).collect::<Result<_>>()?)))
}
