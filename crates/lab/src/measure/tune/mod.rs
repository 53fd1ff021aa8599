//! Sizes the cells by simulation, to meet `design.targets` on any process.

mod bias;
mod device;
mod filter;
mod mirrored;

use bias::Source;
pub use device::for_memristor;
use memspike_netlist::{
    Design,
    design::Family,
    quantity::{Unit, rounded, significant},
    settings::Size,
};

use crate::{
    Error, Lab, Result,
    bench::{neuron, synapse, trace},
    measure::least_squares::minimise,
    numeric::spaced,
    rate_model,
};

/// A target counts as met within this fraction.
pub const TOLERANCE: f64 = 0.1;

/// One target, and what the tuned design does.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Achieved {
    /// What was aimed for.
    pub name: &'static str,
    /// The unit of both values.
    pub unit: Unit,
    /// In SI units.
    pub target: f64,
    /// Measured in ngspice.
    pub value: f64,
}

impl Achieved {
    /// The relative error, or the value itself if the target is zero.
    pub fn error(&self) -> f64 {
        if self.target == 0.0 { self.value } else { self.value / self.target - 1.0 }
    }
}

/// The names of the targets that are not met within [`TOLERANCE`].
pub fn missed(achieved: &[Achieved]) -> Vec<&'static str> {
    achieved.iter().filter(|one| one.error().abs() > TOLERANCE).map(|one| one.name).collect()
}

/// A copy of the design with its biases or mirrors, timing capacitors, comparator, synapse and filter sized anew.
/// A user's own neuron or synapse is left as it is. A memristor other than the default gets its read and its pulses.
pub fn tune(lab: &Lab, design: &Design) -> Result<Design> {
    let mut tuned = design.clone();
    tuned.variation = Default::default();
    tuned.suit_memristor();
    if design.memristor != Default::default() {
        device::state_pulses(&mut tuned)?;
    }
    let [neuron, trace, synapse] = steps(design);
    let (own_neuron, own_synapse) = (design.neuron.subcircuit.is_some(), design.synapse.subcircuit.is_some());
    for (step, is_users) in [(neuron, own_neuron), (trace, false), (synapse, own_synapse)] {
        if !is_users {
            step(lab, &mut tuned)?;
        }
    }
    if tuned.filter.enabled {
        filter::tune(lab, &mut tuned)?;
    }
    if design.family() == Family::OnChip {
        mirrored::tune_timers(lab, &mut tuned)?;
    }
    tuned.variation = design.variation.clone();
    Ok(tuned)
}

/// What sizes the neuron, the trace and the synapse of the design's family.
fn steps(design: &Design) -> [fn(&Lab, &mut Design) -> Result<()>; 3] {
    match design.family() {
        Family::OnChip => [mirrored::tune_neuron, mirrored::tune_trace, mirrored::tune_synapse],
        Family::Ideal => [tune_neuron, tune_trace, tune_synapse],
    }
}

/// Measures a design against each of its targets.
pub fn check(lab: &Lab, design: &Design) -> Result<Vec<Achieved>> {
    let targets = &design.targets;
    let found = (design.family() == Family::OnChip).then(|| mirrored::constants(lab, design)).transpose()?;
    let (leak, (width, refractory)) = match &found {
        Some(found) => (found.leak, (found.spike_width, found.refractory)),
        None => (leak(design).current_at(lab, design, design.neuron.v_leak)?, timing(lab, design)?),
    };
    let transfer = transfer(lab, design, 11)?;
    let achieved = |name, unit, target, value| Achieved { name, unit, target, value };
    let mut rows = vec![
        achieved("leak", Unit::Ampere, targets.leak, leak),
        achieved(
            "threshold",
            Unit::Volt,
            targets.threshold * design.process.vdd,
            neuron::threshold(lab, design)?,
        ),
        achieved("spike_width", Unit::Second, targets.spike_width, width),
        achieved("refractory", Unit::Second, targets.refractory, refractory),
        achieved("full_scale_trace", Unit::Volt, design.trace.full_scale, full_scale_trace(lab, design)?),
        achieved("synapse_current", Unit::Ampere, targets.synapse_current, transfer.gain),
        achieved("synapse_nonlinearity", Unit::None, 0.0, transfer.nonlinearity),
        achieved("synapse_offset", Unit::None, 0.0, transfer.offset),
    ];
    if let Some(found) = found {
        let farads = |charge: f64| charge / (targets.threshold * design.process.vdd);
        rows.insert(
            2,
            achieved(
                "membrane",
                Unit::Farad,
                farads(rate_model::threshold_charge(design)),
                farads(found.charge),
            ),
        );
        rows.push(achieved("window", Unit::Second, design.window(), mirrored::window(lab, design)?));
    }
    if design.holds_weights() {
        let span = crate::bench::bias::measure(lab, design, false)?.read_span;
        rows.push(achieved("read_span", Unit::Volt, targets.read_span, span));
    }
    if design.filter.enabled {
        let (gain, delay) = filter::measure(lab, design)?;
        rows.push(achieved("filter_gain", Unit::None, targets.filter_gain, gain));
        rows.push(achieved("filter_delay", Unit::Second, targets.filter_delay, delay));
    }
    Ok(rows)
}

fn never_fires(design: &Design, amperes: f64) -> Error {
    let cure = if design.neuron.subcircuit.is_some() {
        "tuning needs it to, so make its reset stronger, or raise targets.spike_width and targets.refractory"
    } else {
        "check process.vdd and process.l_min"
    };
    Error::Measurement(format!(
        "the neuron does not fire steadily at {}; {cure}",
        rounded(amperes, Unit::Ampere)
    ))
}

fn resize(farads: f64, ratio: f64) -> f64 {
    significant(farads * ratio.clamp(0.2, 5.0), 3).clamp(0.1e-15, 1e-9)
}

fn leak(design: &Design) -> Source {
    Source::Nmos(design.neuron.leak, design.threshold_volts())
}

/// The spike width and the refractory time, at an input so strong that charging takes little.
fn timing(lab: &Lab, design: &Design) -> Result<(f64, f64)> {
    let dead_time = rate_model::dead_time(design);
    let current = rate_model::model_current(design, 0.9 / dead_time);
    let point = &neuron::sweep(lab, design, &[current])?[0];
    if point.rate == 0.0 {
        return Err(never_fires(design, current));
    }
    Ok((point.spike_width, 1.0 / point.rate - dead_time / 9.0 - point.spike_width))
}

fn tune_neuron(lab: &Lab, design: &mut Design) -> Result<()> {
    design.neuron.v_leak = leak(design).bias_for(lab, design, design.targets.leak)?;
    tune_timing(lab, design, 3)?;
    for _ in 0..4 {
        // The comparator's PMOS is below threshold, where its current grows e-fold in this much.
        const VOLTS_PER_E_FOLD: f64 = 0.05;
        let shortfall = design.threshold_volts() - neuron::threshold(lab, design)?;
        let width = &mut design.neuron.comparator_p.0;
        *width = significant(*width * (shortfall / VOLTS_PER_E_FOLD).exp(), 3).clamp(1.0, 200.0);
    }
    tune_timing(lab, design, 4)
}

fn tune_timing(lab: &Lab, design: &mut Design, rounds: usize) -> Result<()> {
    for _ in 0..rounds {
        let (width, refractory) = timing(lab, design)?;
        design.neuron.c_width = resize(design.neuron.c_width, design.targets.spike_width / width);
        design.neuron.c_refractory =
            resize(design.neuron.c_refractory, design.targets.refractory / refractory.max(1e-12));
    }
    Ok(())
}

/// The rise after `targets.full_scale_spikes`, from a run that fires about that many.
fn full_scale_trace(lab: &Lab, design: &Design) -> Result<f64> {
    let rate = (design.targets.full_scale_spikes / neuron::WINDOW).min(0.8 / rate_model::dead_time(design));
    let plot = lab.run(&trace::deck(design, &[rate_model::model_current(design, rate)]))?;
    Ok(trace::measure(design, &plot)?[0].volts_per_spike * design.targets.full_scale_spikes)
}

fn tune_trace(lab: &Lab, design: &mut Design) -> Result<()> {
    let Design { trace: cell, learning, targets, .. } = design.clone();
    let threshold = bias::buffer_threshold(lab, design)?;
    let charge = cell.c_trace * cell.full_scale;
    let ramp = charge / learning.program_time;
    let (pull_up, pull_down) = (
        Source::Pmos(cell.charge, cell.full_scale / 2.0),
        Source::Nmos(cell.discharge, threshold + cell.full_scale / 2.0),
    );
    design.learning.v_threshold = threshold;
    design.learning.v_ramp = pull_up.bias_for(lab, design, ramp)?;
    design.learning.v_discharge_negative = pull_down.bias_for(lab, design, ramp / learning.gain_negative)?;
    design.trace.v_discharge = pull_down.bias_for(lab, design, ramp)?;

    let mut current = charge / (targets.full_scale_spikes * targets.spike_width);
    design.trace.v_charge = pull_up.bias_for(lab, design, current)?;
    // Parasitic capacitance and the switch take their share.
    current *= (cell.full_scale / full_scale_trace(lab, design)?).clamp(0.2, 5.0);
    design.trace.v_charge = pull_up.bias_for(lab, design, current)?;
    Ok(())
}

fn transfer(lab: &Lab, design: &Design, weights: usize) -> Result<synapse::Transfer> {
    synapse::measure(
        design,
        &lab.run(&synapse::deck(design, &spaced(-1.0, 1.0, weights), rate_model::dead_time(design)))?,
    )
}

fn tune_synapse(lab: &Lab, design: &mut Design) -> Result<()> {
    /// The read rails stay this far inside the memristor's threshold.
    const READ_MARGIN: f64 = 0.87;
    let vdd = design.process.vdd;
    let span = (READ_MARGIN * design.memristor.read_limit()).min(0.6 * vdd);
    let sized = |x: &[f64]| {
        let mut trial = design.clone();
        let (cell, scale) = (&mut trial.synapse, |index: usize| x[index].exp());
        let middle = (vdd * (0.46 + x[0] / 10.0)).clamp(span / 2.0, vdd - span / 2.0);
        (cell.v_read_low, cell.v_read_high) =
            (significant(middle - span / 2.0, 4), significant(middle + span / 2.0, 4));
        (cell.output_p, cell.output_n) = (wider(cell.output_p, scale(1)), wider(cell.output_n, scale(2)));
        (cell.series_p, cell.series_n) =
            (stronger(cell.series_p, scale(3)), stronger(cell.series_n, scale(4)));
        trial
    };
    let residuals = |x: &[f64]| {
        let points = transfer(lab, &sized(x), 7).ok()?.points;
        let errors = points.iter().map(|point| point.current / design.targets.synapse_current - point.weight);
        // A slight pull keeps sizes from growing for no gain.
        Some(errors.chain(x.iter().map(|x| 0.003 * x)).collect())
    };
    *design = sized(&minimise(&[0.0; 5], 0.02, 4, residuals).parameters);
    Ok(())
}

fn multiple(value: f64) -> f64 {
    significant(value, 4).clamp(1.0, 2000.0)
}

fn wider(size: Size, factor: f64) -> Size {
    Size(multiple(size.0 * factor), size.1)
}

/// Shorter while it can be, and then wider.
fn stronger(size: Size, factor: f64) -> Size {
    let length = multiple(size.1 / factor);
    Size(multiple(size.0 * factor * length / size.1), length)
}
