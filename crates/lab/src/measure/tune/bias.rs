//! Bias voltages from slow sweeps of single transistors.

use memspike_netlist::{
    Deck, Design,
    circuit::{Circuit, GROUND, Wave},
    quantity::{Unit, rounded, significant},
    settings::Size,
};
use memspike_sim::Plot;

use crate::{Error, Lab, Result, bench};

/// Slow enough that no capacitance matters.
const SWEEP_TIME: f64 = 1e-3;

/// A transistor with its source on its own rail, and its drain held at a voltage.
#[derive(Clone, Copy)]
pub(super) enum Source {
    Nmos(Size, f64),
    Pmos(Size, f64),
}

fn sweep_gate(lab: &Lab, design: &Design, mut circuit: Circuit) -> Result<Plot> {
    circuit.drive("vdd", design.process.vdd);
    circuit.drive("gate", Wave::Points(vec![(0.0, 0.0), (SWEEP_TIME, design.process.vdd)]));
    let mut deck = Deck::new("memspike: a gate sweep", design, circuit, SWEEP_TIME);
    deck.simulation.step = SWEEP_TIME / 1000.0;
    lab.run(&deck)
}

fn volts_at(design: &Design, time: f64) -> f64 {
    significant(design.process.vdd * time / SWEEP_TIME, 4)
}

impl Source {
    fn sweep(self, lab: &Lab, design: &Design) -> Result<Plot> {
        let mut circuit = Circuit::new(design);
        let (Self::Nmos(_, drain) | Self::Pmos(_, drain)) = self;
        circuit.drive("drain", drain);
        match self {
            Self::Nmos(size, _) => circuit.nmos("source", ["drain", "gate", GROUND], size),
            Self::Pmos(size, _) => circuit.pmos("source", ["drain", "gate", "vdd"], size),
        }
        sweep_gate(lab, design, circuit)
    }

    /// The gate voltage at which it carries a current.
    pub fn bias_for(self, lab: &Lab, design: &Design, amperes: f64) -> Result<f64> {
        let level = if matches!(self, Self::Nmos(..)) { -amperes } else { amperes };
        let crossing =
            bench::current(&self.sweep(lab, design)?, "drain")?.falling_edges(level).last().copied();
        crossing.map(|time| volts_at(design, time)).ok_or_else(|| {
            let wanted = rounded(amperes, Unit::Ampere);
            Error::Measurement(format!("no gate bias makes a bias transistor carry {wanted}; check process.vdd and process.l_min, or resize it"))
        })
    }

    /// The size of its current at a gate voltage.
    pub fn current_at(self, lab: &Lab, design: &Design, gate: f64) -> Result<f64> {
        let plot = self.sweep(lab, design)?;
        Ok(bench::sample(bench::current(&plot, "drain")?, SWEEP_TIME * gate / design.process.vdd)?.abs())
    }
}

/// The input at which the trace buffer switches.
pub(super) fn buffer_threshold(lab: &Lab, design: &Design) -> Result<f64> {
    let mut circuit = Circuit::new(design);
    circuit.inverter("gate", "inverse", [design.trace.buffer_n, design.trace.buffer_p]);
    circuit.inverter("inverse", "out", design.process.logic(1.0));
    let plot = sweep_gate(lab, design, circuit)?;
    let edge = bench::voltage(&plot, "out")?.rising_edges(design.process.vdd / 2.0).first().copied();
    edge.map(|time| volts_at(design, time))
        .ok_or_else(|| Error::Measurement("the trace buffer never switches; check process.vdd".into()))
}
