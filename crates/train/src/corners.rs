//! The temperatures, supplies and process corners that a design should survive.

use memspike_netlist::{Design, process};

/// The ends of the commercial range of temperature, in degrees Celsius.
const TEMPERATURES: [f64; 2] = [0.0, 85.0];
const SUPPLIES: [f64; 2] = [0.95, 1.05];
/// The tolerance of capacitors and resistors that are no PDK's own.
const PASSIVES: [f64; 2] = [0.85, 1.15];
/// Low and high, as places in that list.
const ENDS: [usize; 2] = [0, 1];
const REFERENCES: [f64; 2] = [0.8, 1.2];
/// In millivolts. Skew stands in for the corners that a plain card lacks.
const SKEWS: [f64; 2] = [-30.0, 30.0];
const STEPS: [f64; 2] = [-20.0, 20.0];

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

    /// The design with its capacitors and resistors 15% off or at their PDK's corners, with its reference current 20%
    /// off, with a supply that steps by 20 mV after the read, and on a process with no corners, with 30 mV of skew. Each
    /// differs from it in one thing. The cells with ideal biases have none of these.
    pub fn of_bench(design: &Design) -> Vec<Self> {
        let skews = SKEWS.into_iter().filter(|_| process::corners(&design.process).is_empty());
        let skew = |millivolts: f64| {
            Self::with(design, &format!("skew {millivolts:+} mV"), |design| {
                design.variation.skew = millivolts / 1e3
            })
        };
        let step = |millivolts: f64| {
            Self::with(design, &format!("step {millivolts:+} mV"), |design| {
                design.variation.supply_step = millivolts / 1e3
            })
        };
        let passives = ENDS.map(|end| Self::timed(design, Some(end), 1.0));
        let references = REFERENCES.map(|share| Self::timed(design, None, share));
        let all = passives.into_iter().chain(references).chain(skews.map(skew)).chain(STEPS.map(step));
        all.filter(|_| design.bias.on_chip).collect()
    }

    /// Each extreme of the capacitors and resistors with each of the reference current, which gives the slowest chip and
    /// the fastest.
    pub fn of_speed(design: &Design) -> Vec<Self> {
        let pairs = ENDS.into_iter().flat_map(|end| REFERENCES.map(|reference| (end, reference)));
        pairs
            .filter(|_| design.bias.on_chip)
            .map(|(end, reference)| Self::timed(design, Some(end), reference))
            .collect()
    }

    /// Each other corner of the transistors with the PDK's own capacitors and resistors low, and high. There are none
    /// on a process that has no such devices.
    pub fn of_passives(design: &Design) -> Vec<Self> {
        let others =
            process::corners(&design.process).iter().skip(1).map(|name| Self::of_process(design, name));
        let names = others.filter_map(|corner| process::passive_corners(&corner.design.process)).flatten();
        names.map(|name| Self::of_process(design, &name)).collect()
    }

    fn timed(design: &Design, end: Option<usize>, reference: f64) -> Self {
        let mut corner = match (end, process::passive_corners(&design.process)) {
            (None, _) => Self::with(design, "", |_| {}),
            (Some(end), Some(names)) => Self::of_process(design, &names[end]),
            (Some(end), None) => Self::with(design, &format!("RC {:.0}%", 100.0 * PASSIVES[end]), |design| {
                (design.variation.capacitors, design.variation.resistors) = (PASSIVES[end], PASSIVES[end])
            }),
        };
        if reference != 1.0 {
            let comma = if end.is_some() { ", " } else { "" };
            corner.name += &format!("{comma}iref {:.0}%", 100.0 * reference);
            corner.design.variation.reference = reference;
        }
        corner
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
