//! The twin has the built-in neuron's form, so a user's neuron is held to ngspice before it is trusted.

use memspike_netlist::settings::Settings;

use super::{Twin, compare, random_case};
use crate::{
    Error, Lab, Result,
    cache::cached,
    engine::{Engine, Split},
};

const CASES: u64 = 4;

pub(super) fn verify(lab: &Lab, twin: &Twin) -> Result<()> {
    // One check then serves every chip, draw and task of a design.
    let mut design = twin.design.clone();
    (design.variation, design.goodness.banks, design.presentation.draw) = (Default::default(), 0, 1);
    let found = cached(lab, "agreement-1", &design.to_toml(), || {
        let (twin, split) = (Twin::unverified(lab, &design)?, Split::new(lab, &design));
        let case = |seed| {
            let (network, currents) = random_case(&design, 4, &[3], seed);
            Ok((twin.present(&network, &currents)?, split.present(&network, &currents)?))
        };
        Ok(compare(&design, &(1..=CASES).map(case).collect::<Result<Vec<_>>>()?))
    })?;
    if found.is_close() {
        return Ok(());
    }
    Err(unmatched(&format!(
        "on random networks in which {:.0}% of the neurons fire, its counts are off by {:.1}% of full scale and its traces by {:.1}%",
        100.0 * found.active,
        100.0 * found.count_error,
        100.0 * found.trace_error
    )))
}

pub(super) fn unmatched(cause: &str) -> Error {
    Error::Measurement(format!("the twin cannot match this neuron, so use --engine spice: {cause}"))
}
