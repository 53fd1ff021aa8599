//! Calibrates the neuron and its trace from constant-current runs.

use memspike_netlist::{
    Design,
    circuit::Circuit,
    network::{Drive, Piece, Site, Spike},
    rails::Block,
};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::membrane::{BANDS, Currents, Membrane, band_middles, rise_time_per_farad};
use crate::{
    Error, Lab, Result,
    bench::{self, logic_level, voltage},
    engine::{PieceResponse, Split},
    numeric::{Line, mean},
    rate_model,
};

/// The calibration currents, as the fraction of the highest rate that each should give.
const RATES: [f64; 7] = [0.15, 0.25, 0.4, 0.55, 0.7, 0.8, 0.93];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct NeuronModel {
    pub threshold: f64,
    pub capacitance: f64,
    pub delay: f64,
    pub width: f64,
    /// Negative, since it flows out.
    pub leak: Currents,
    /// The trace's rise against the time spent spiking.
    pub trace: Vec<(f64, f64)>,
    /// Each against the spike count. A slow membrane keeps the comparator conducting, and a full trace
    /// its buffer, so these are no lines.
    pub neuron_energy: Vec<(f64, f64)>,
    pub trace_energy: Vec<(f64, f64)>,
    pub bias_energy: Vec<(f64, f64)>,
    /// An input source's energy per ampere. It gives less while the membrane is latched high.
    pub source_energy: Line,
}

pub(super) fn spiking_time(spikes: &[Spike]) -> f64 {
    spikes.iter().map(|(rise, fall)| fall - rise).sum()
}

pub(super) fn piece(current: f64) -> Piece<'static> {
    Piece::new(Site::Neuron(0, 0), Drive::Current(current))
}

impl NeuronModel {
    pub fn membrane(&self, design: &Design, added_capacitance: f64) -> Membrane {
        Membrane {
            threshold_charge: self.threshold * (self.capacitance + added_capacitance),
            delay: self.delay,
            width: self.width,
            window: design.window(),
        }
    }

    pub fn measure(lab: &Lab, design: &Design) -> Result<Self> {
        let top_rate = 1.0 / rate_model::dead_time(design);
        let mut currents = vec![0.0];
        currents.extend(RATES.map(|fraction| rate_model::model_current(design, fraction * top_rate)));
        let threshold = bench::neuron::threshold(lab, design)?;
        let leak = leak(lab, design, threshold)?;
        let split = Split::new(lab, design);
        let runs: Vec<PieceResponse> =
            currents.par_iter().map(|&i| split.piece(piece(i))).collect::<Result<_>>()?;

        let mut periods = Vec::new();
        for (current, PieceResponse { spikes, .. }) in currents.iter().zip(&runs) {
            let rise_time = rise_time_per_farad(threshold, &leak.map(|leak| current + leak));
            if let ([first, .., last], true) = (spikes.as_slice(), rise_time.is_finite()) {
                periods.push((rise_time, (last.0 - first.0) / (spikes.len() - 1) as f64));
            }
        }
        let whole_spikes = runs.iter().flat_map(|run| run.spikes.iter().rev().skip(1));
        let (Some(width), 3..) = (mean(whole_spikes.map(|(rise, fall)| fall - rise)), periods.len()) else {
            let cure = "lengthen presentation.window, or run `memspike tune` for this process";
            return Err(Error::Measurement(format!(
                "the neuron fires too rarely to calibrate the twin; {cure}"
            )));
        };
        let period = Line::weighted(&periods, |period| period.powi(-2));

        let mut trace: Vec<(f64, f64)> =
            runs.iter().map(|run| (spiking_time(&run.spikes), run.trace - design.trace.precharge)).collect();
        trace.sort_by(|a, b| a.0.total_cmp(&b.0));
        let by_count = |block| {
            let mut points: Vec<_> =
                runs.iter().map(|run| (run.spikes.len() as f64, run.energy.of(block))).collect();
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            points
        };
        let fed = runs.iter().zip(&currents).skip(1);
        let per_ampere: Vec<_> =
            fed.map(|(run, i)| (run.spikes.len() as f64, run.energy.of(Block::InputSources) / i)).collect();
        Ok(Self {
            threshold,
            capacitance: period.slope,
            delay: (period.intercept - width).max(0.0),
            width,
            leak,
            trace,
            neuron_energy: by_count(Block::Neurons),
            trace_energy: by_count(Block::Traces),
            bias_energy: by_count(Block::Bias),
            source_energy: Line::through(&per_ampere),
        })
    }
}

/// The steady current of a neuron whose input is held in the middle of each band.
fn leak(lab: &Lab, design: &Design, threshold: f64) -> Result<Currents> {
    let mut circuit = Circuit::new(design);
    for (band, volts) in band_middles(threshold).into_iter().enumerate() {
        // A slow rise, so that charging the membrane cannot overshoot into a spike.
        let rise = vec![(0.0, 0.0), (rate_model::dead_time(design), volts)];
        circuit.drive(&format!("in{band}"), memspike_netlist::circuit::Wave::Points(rise));
        bench::place_neuron(&mut circuit, design, &band.to_string());
    }
    let mut deck = bench::finish("the neuron's leak", design, circuit, 40.0 * rate_model::dead_time(design));
    deck.simulation.step = deck.stop / 200.0;
    for band in 0..BANDS {
        deck.save_current(&format!("in{band}"));
        deck.save_voltage(&format!("spike{band}"));
    }
    let plot = lab.run(&deck)?;
    let mut leak = [0.0; BANDS];
    for band in 0..BANDS {
        let fired = band > 0 && voltage(&plot, &format!("spike{band}"))?.max() > logic_level(design);
        leak[band] = if fired { leak[band - 1] } else { bench::current(&plot, &format!("in{band}"))?.last() };
    }
    Ok(leak)
}
