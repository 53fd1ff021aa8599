//! What the bias circuits give and take at rest.

use memspike_netlist::{Design, Dialect, design::Family, network, rails};
use serde::{Deserialize, Serialize};

use super::{current, voltage};
use crate::{Lab, Result, cache::cached};

/// The operating point of the bias circuits.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Point {
    /// What they take from the supply, with the reference current, in watts.
    pub power: f64,
    /// The voltage that a read puts across a divider; 0 with a user's synapse.
    pub read_span: f64,
    /// Each line that they make, and its voltage.
    pub lines: Vec<(String, f64)>,
}

/// Solves it in ngspice, or finds it in the cache. `learns` adds the training circuit's biases. With
/// ideal biases there is nothing to solve, and the power is zero.
pub fn measure(lab: &Lab, design: &Design, learns: bool) -> Result<Point> {
    if design.family() == Family::Ideal {
        let read_span = design.read_span() * rails::supply(design) / design.process.vdd;
        return Ok(Point { power: 0.0, read_span, lines: Vec::new() });
    }
    let deck = network::bias_deck(design, learns);
    let text = deck.write(Dialect::Ngspice)?;
    cached(lab, "bias-1", &text, || {
        let plot = lab.run_written(&deck, &text)?;
        let level = |line: &str| voltage(&plot, line).map(|wave| wave.last());
        Ok(Point {
            power: -rails::supply(design) * current(&plot, "vdd_bias")?.last(),
            read_span: if design.holds_weights() { level("level_high")? - level("level_low")? } else { 0.0 },
            lines: rails::made_lines(design)
                .filter_map(|line| Some((line.to_owned(), level(line).ok()?)))
                .collect(),
        })
    })
}
