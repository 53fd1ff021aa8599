//! Holds each transistor's voltages to its rating.

use std::collections::HashMap;

use memspike_netlist::{Deck, circuit::GROUND};
use memspike_sim::Plot;
use serde::Serialize;

use crate::Result;

const TERMINALS: [&str; 4] = ["drain", "gate", "source", "body"];

/// The most that one transistor had to stand.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Stress {
    /// Its path, such as `chip/bridge/diode`.
    pub transistor: String,
    /// The two terminals.
    pub between: [&'static str; 2],
    /// The largest size of the voltage between any two, however briefly.
    pub volts: f64,
    /// When, in seconds.
    pub time: f64,
    /// Its process's limit, in volts. Where that gives none, it is a tenth over the supply.
    pub rating: f64,
}

impl Stress {
    /// Whether it passed its rating.
    pub fn is_exceeded(&self) -> bool {
        self.volts > self.rating
    }
}

/// Every transistor of a deck, from the one that came nearest to its rating or furthest past it. The deck must have
/// [saved everything](Deck::save_everything).
pub fn measure(deck: &Deck, plot: &Plot) -> Result<Vec<Stress>> {
    let (times, ground) = (&plot.variables[plot.index_of("time")?].real, vec![0.0; plot.points()]);
    let ratings = deck.ratings();
    let mut waves: HashMap<&str, &[f64]> = HashMap::from([(GROUND, &ground[..])]);
    for node in ratings.iter().flat_map(|rated| &rated.1) {
        if !waves.contains_key(node.as_str()) {
            waves.insert(node, &plot.variables[plot.index_of(&format!("v({node})"))?].real);
        }
    }
    let stress = |(path, nodes, rating): &(String, Vec<String>, f64)| {
        let mut worst = Stress {
            transistor: path.clone(),
            between: ["drain", "gate"],
            volts: 0.0,
            time: 0.0,
            rating: *rating,
        };
        for (first, second) in (0..4).flat_map(|first| (first + 1..4).map(move |second| (first, second))) {
            for ((a, b), &time) in
                waves[nodes[first].as_str()].iter().zip(waves[nodes[second].as_str()]).zip(times)
            {
                if (a - b).abs() > worst.volts {
                    (worst.between, worst.volts, worst.time) =
                        ([TERMINALS[first], TERMINALS[second]], (a - b).abs(), time);
                }
            }
        }
        worst
    };
    let mut all: Vec<Stress> = ratings.iter().map(stress).collect();
    all.sort_by(|a, b| (b.volts / b.rating).total_cmp(&(a.volts / a.rating)));
    Ok(all)
}
