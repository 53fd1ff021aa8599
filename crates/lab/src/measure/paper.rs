//! The figures that the paper states, beside what the benches measure.

use memspike_netlist::{Design, quantity::Unit};

use crate::{
    Lab, Result,
    bench::{memristor::Loop, neuron, trace},
    fit::{self, Sweep},
    numeric::largest,
    rate_model, tune,
};

/// One figure of the paper, and ours.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// What it is.
    pub quantity: String,
    /// The unit of both values.
    pub unit: Unit,
    /// The paper's value, in SI units.
    pub paper: f64,
    /// Ours.
    pub ours: f64,
    /// The engine and the method behind ours.
    pub source: String,
}

impl Comparison {
    fn new(quantity: &str, unit: Unit, paper: f64, ours: f64, source: &str) -> Self {
        Self { quantity: quantity.to_owned(), unit, paper, ours, source: source.to_owned() }
    }

    /// The relative error, unless the paper's value is zero.
    pub fn error(&self) -> Option<f64> {
        (self.paper != 0.0).then(|| self.ours / self.paper - 1.0)
    }
}

/// The cells' rows, from runs of the default benches and a few more measurements.
pub fn compare(
    lab: &Lab,
    design: &Design,
    sweep: &Loop,
    rates: &[neuron::Point],
    traces: &[trace::Point],
) -> Result<Vec<Comparison>> {
    let column = |value: fn(&crate::bench::memristor::Point) -> f64| sweep.points.iter().map(value).collect();
    let device = fit::fit(
        &Sweep::new(column(|p| p.time), column(|p| p.voltage), column(|p| p.current)).thinned(1000),
    )?
    .device;
    let achieved = tune::check(lab, design)?;
    let measured =
        |name: &str| achieved.iter().find(|one| one.name == name).map_or(f64::NAN, |one| one.value);
    let (fitted, row) = ("ngspice, fitted back from the loop", Comparison::new);
    let mut rows = vec![
        row("Memristor on resistance", Unit::Ohm, 1800.0, device.r_on, fitted),
        row("Memristor off resistance", Unit::Ohm, 46370.0, device.r_off, fitted),
        row("Positive threshold", Unit::Volt, 0.4, device.v_tp, fitted),
        row("Negative threshold", Unit::Volt, -0.55, device.v_tn, fitted),
        row("Leak bias", Unit::Volt, 0.5, design.neuron.v_leak, "a setting"),
        row("Membrane capacitor", Unit::Farad, 120e-15, design.neuron.c_m, "a setting"),
        row("Leak current", Unit::Ampere, 365e-9, measured("leak"), "ngspice"),
        row("Firing threshold", Unit::Volt, 0.7, measured("threshold"), "ngspice"),
        row("Spike width", Unit::Second, 13e-9, measured("spike_width"), "ngspice"),
        row("Refractory time", Unit::Second, 12e-9, measured("refractory"), "ngspice"),
        row("Highest rate", Unit::Hertz, 40e6, largest(rates.iter().map(|point| point.rate)), "ngspice"),
    ];
    for point in rates.iter().filter(|point| [1e-6, 10e-6].contains(&point.current)) {
        let equation = rate_model::model_rate(&Design::default(), point.current);
        rows.push(row(
            &format!("Rate at {:.0} µA, by its equation", point.current * 1e6),
            Unit::Hertz,
            equation,
            point.rate,
            "ngspice",
        ));
    }
    if let [weakest, middle, ..] = traces {
        rows.push(row("Trace charging current", Unit::Ampere, 240e-9, middle.charge_current, "ngspice"));
        rows.push(row(
            "Trace discharging current",
            Unit::Ampere,
            100e-9,
            middle.discharge_current,
            "ngspice",
        ));
        rows.push(row("Trace pulse at 1 µA", Unit::Second, 0.0, weakest.pulse_width, "ngspice"));
    }
    Ok(rows)
}

/// The row for the share of XOR's patterns that are right.
pub fn xor_accuracy(ours: f64, engine: &str) -> Comparison {
    Comparison::new("XOR patterns right", Unit::None, 1.0, ours, &format!("the {engine} engine"))
}
