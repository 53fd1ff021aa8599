//! The temperatures, supplies and process corners that a design should survive.

use memspike_netlist::{Design, process};

/// The ends of the commercial range of temperature, in degrees Celsius.
const TEMPERATURES: [f64; 2] = [0.0, 85.0];
const SUPPLIES: [f64; 2] = [0.95, 1.05];

/// A design under one set of conditions. Put it in a copy of a run's config, and evaluate that.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Corner {
    /// Such as `85 C`, `supply 95%` or `ss`.
    pub name: String,
    /// The design there.
    pub design: Design,
}

impl Corner {
    /// The design as it is, at 0 and 85 degrees Celsius, at 95% and 105% of its supply, and at each other
    /// corner of its process. Each differs from the first in one thing.
    pub fn standard(design: &Design) -> Vec<Self> {
        let own = process::corners(&design.process);
        let present =
            Some(design.process.corner.as_str()).filter(|name| !name.is_empty()).or(own.first().copied());
        let mut corners =
            vec![Self::with(design, present.filter(|_| !own.is_empty()).unwrap_or("nominal"), |_| {})];
        for celsius in TEMPERATURES {
            corners.push(Self::with(design, &format!("{celsius} C"), |design| {
                design.process.temperature = celsius
            }));
        }
        for share in SUPPLIES {
            let name = format!("supply {:.0}%", 100.0 * share);
            corners.push(Self::with(design, &name, |design| design.variation.supply = share));
        }
        corners.extend(
            own.iter().filter(|&&name| Some(name) != present).map(|name| Self::of_process(design, name)),
        );
        corners
    }

    /// Each extreme of temperature together with each extreme of supply.
    pub fn combined(design: &Design) -> Vec<Self> {
        let pairs = TEMPERATURES.into_iter().flat_map(|celsius| SUPPLIES.map(|share| (celsius, share)));
        let corner = |(celsius, share): (f64, f64)| {
            Self::with(design, &format!("{celsius} C, {:.0}%", 100.0 * share), |design| {
                (design.process.temperature, design.variation.supply) = (celsius, share);
            })
        };
        pairs.map(corner).collect()
    }

    /// The design at a corner of its process, or at a `.lib` section of its library.
    pub fn of_process(design: &Design, name: &str) -> Self {
        Self::with(design, name, |design| design.process.corner = name.to_owned())
    }

    fn with(design: &Design, name: &str, change: impl FnOnce(&mut Design)) -> Self {
        let mut design = design.clone();
        change(&mut design);
        Self { name: name.to_owned(), design }
    }
}
