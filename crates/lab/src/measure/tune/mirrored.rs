//! Sizes the cells whose biases are mirrors of one reference current.

use memspike_netlist::{
    Design, cells,
    circuit::{Circuit, Wave},
    ports,
    quantity::significant,
    rails,
    settings::Size,
};
use nalgebra::{Matrix3, Vector3};

use super::{full_scale_trace, never_fires, resize, stronger, transfer, wider};
use crate::{
    Error, Lab, Result,
    bench::{self, neuron},
    measure::least_squares::minimise,
    rate_model::{dead_time, model_current, threshold_charge},
};

/// The constants of the rate equation that a neuron follows, in SI units.
pub(super) struct Constants {
    pub leak: f64,
    pub charge: f64,
    pub spike_width: f64,
    pub refractory: f64,
}

/// From its periods at a low, a middling and a high rate.
pub(super) fn constants(lab: &Lab, design: &Design) -> Result<Constants> {
    let currents = [0.16, 0.5, 0.9].map(|share| model_current(design, share / dead_time(design)));
    // The constants come from differences of periods, which the usual step blurs.
    let mut fine = design.clone();
    fine.sim.step /= 3.0;
    let points = neuron::sweep(lab, &fine, &currents)?;
    // (T - dead)(I - leak) = charge is linear in dead, leak and charge - dead * leak, in ns and uA.
    let scaled: Vec<(f64, f64)> =
        points.iter().map(|point| (1e9 / point.rate, 1e6 * point.current)).collect();
    let rows = Matrix3::from_fn(|row, column| [scaled[row].1, scaled[row].0, 1.0][column]);
    let solved = rows.lu().solve(&Vector3::from_fn(|row, _| scaled[row].0 * scaled[row].1));
    let Some(solved) = solved.filter(|solved| solved.iter().all(|value| value.is_finite())) else {
        let silent = points.iter().find(|point| point.rate == 0.0).unwrap_or(&points[0]);
        return Err(never_fires(design, silent.current));
    };
    let (dead, leak, spike_width) = (1e-9 * solved[0], 1e-6 * solved[1], points[2].spike_width);
    Ok(Constants {
        leak,
        charge: 1e-15 * solved[2] + dead * leak,
        spike_width,
        refractory: dead - spike_width,
    })
}

pub(super) fn tune_neuron(lab: &Lab, design: &mut Design) -> Result<()> {
    let threshold = design.threshold_volts();
    for round in 0..7 {
        if round < 4 {
            // An inverter's switching point moves by up to this share of the supply for each e-fold of width.
            const SHARE_PER_E_FOLD: f64 = 0.07;
            let shortfall = (threshold - neuron::threshold(lab, design)?) / design.process.vdd;
            let factor = (shortfall / SHARE_PER_E_FOLD).clamp(-0.7, 0.7).exp();
            design.neuron.comparator_p = stronger_by_width(design, design.neuron.comparator_p, factor);
            if shortfall.abs() > SHARE_PER_E_FOLD / 2.0 {
                design.neuron.comparator_n =
                    stronger_by_width(design, design.neuron.comparator_n, factor.recip());
            }
        }
        let (found, wanted) = (constants(lab, design)?, threshold_charge(design));
        let Design { neuron: cell, targets, .. } = design;
        cell.c_width = resize(cell.c_width, targets.spike_width / found.spike_width);
        cell.c_refractory = resize(cell.c_refractory, targets.refractory / found.refractory.max(1e-12));
        // The capacitor and the transistors' share keep their sum, and so the equation stays the same.
        let total = cell.c_m + targets.c_stray;
        cell.c_m = significant(cell.c_m + (wanted - found.charge) / threshold, 4).clamp(0.1e-15, total);
        targets.c_stray = ((total - cell.c_m) * 1e18).round() / 1e18;
        let factor = (targets.leak / found.leak.max(1e-12)).clamp(0.5, 2.0);
        design.neuron.leak = stronger_by_width(design, design.neuron.leak, factor);
    }
    Ok(())
}

/// How long a chip's sequencer makes a presentation, in seconds.
pub(super) fn window(lab: &Lab, design: &Design) -> Result<f64> {
    let (mut circuit, wanted, supply) = (Circuit::new(design), design.window(), rails::supply(design));
    circuit.drive("start", Wave::pulses(0.0, supply, 1e-9, [(wanted / 10.0, 10.0 * wanted)]));
    circuit.connect(
        "timer",
        &cells::window_timer(design),
        ports![start, done, vdd = "vdd_neuron", v_leak],
        &[],
    );
    let plot = lab.run(&bench::finish("the timer of a presentation", design, circuit, 4.0 * wanted))?;
    let done = bench::voltage(&plot, "done")?.rising_edges(supply / 2.0).first().copied();
    done.map(|done| done - wanted / 10.0).ok_or_else(|| {
        Error::Measurement("a timer never runs out; check neuron.timer and process.vdd".into())
    })
}

pub(super) fn tune_timers(lab: &Lab, design: &mut Design) -> Result<()> {
    for _ in 0..2 {
        let swing = design.neuron.timer_swing * window(lab, design)? / design.window();
        design.neuron.timer_swing = significant(swing, 3).clamp(0.05, 2.0);
    }
    Ok(())
}

/// Wider or narrower, and longer only where it would be too narrow.
fn stronger_by_width(design: &Design, size: Size, factor: f64) -> Size {
    let (width, least) = (size.0 * factor, (design.process.w_min / design.process.l_min).max(1.0));
    let length = significant(size.1 * (least / width).max(1.0), 4).min(2000.0);
    Size(significant(width.clamp(least, 2000.0), 4), length)
}

pub(super) fn tune_trace(lab: &Lab, design: &mut Design) -> Result<()> {
    design.learning.v_threshold = super::bias::buffer_threshold(lab, design)?;
    for _ in 0..6 {
        let factor = (design.trace.full_scale / full_scale_trace(lab, design)?).clamp(0.2, 5.0);
        if (factor - 1.0).abs() < 0.005 {
            break;
        }
        design.trace.charge = stronger_by_width(design, design.trace.charge, factor);
    }
    Ok(())
}

pub(super) fn tune_synapse(lab: &Lab, design: &mut Design) -> Result<()> {
    let sized = |x: &[f64]| {
        let mut trial = design.clone();
        let (Design { held_synapse: cell, read, .. }, scale) = (&mut trial, |index: usize| x[index].exp());
        (cell.output_p, cell.series_p) = (wider(cell.output_p, scale(0)), stronger(cell.series_p, scale(0)));
        (cell.output_n, cell.series_n) = (wider(cell.output_n, scale(1)), stronger(cell.series_n, scale(1)));
        (read.push, read.pull) = (wider(read.push, scale(2)), wider(read.pull, scale(3)));
        trial
    };
    let residuals = |x: &[f64]| {
        let trial = sized(x);
        let (points, span) =
            (transfer(lab, &trial, 7).ok()?.points, bench::bias::measure(lab, &trial, false).ok()?.read_span);
        // An offset adds up over a neuron's synapses, so the middle counts for more.
        let error = |point: &bench::synapse::Point| {
            (point.current / design.targets.synapse_current - point.weight)
                * if point.weight == 0.0 { 4.0 } else { 1.0 }
        };
        let others = [0.5 * (span / design.targets.read_span - 1.0), 0.05 * (x[0] - x[1])];
        Some(points.iter().map(error).chain(others).collect())
    };
    *design = sized(&minimise(&[0.0; 4], 0.04, 5, residuals).parameters);
    Ok(())
}
