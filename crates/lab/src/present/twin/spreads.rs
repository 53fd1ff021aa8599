//! What transistor mismatch does to each cell, from ngspice runs of mismatched chips.

use memspike_netlist::{
    Design, cells,
    circuit::{Circuit, GROUND},
    network::{Drive, Piece, Site},
    ports,
};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::neuron_model::spiking_time;
use crate::{
    Error, Lab, Result,
    bench::{self, current},
    cache::cached,
    engine::Split,
    numeric::{deviation, mean},
    rate_model::{dead_time, model_current},
};

/// Each spread is then known to about 12%.
const CHIPS: usize = 32;
/// Beyond any that a study would use.
const FIRST_CHIP: usize = 4_000_000_000;
/// Of each small cell, on each chip.
const COPIES: usize = 6;
/// The weight at which a synapse's gain is measured.
const WEIGHT: f64 = 0.7;

/// Standard deviations of an offset, in units of weight, and of the logarithm of a gain.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Linear {
    pub offset: f64,
    pub gain: f64,
}

/// Standard deviations of logarithms, unless they are [`Linear`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Spreads {
    pub threshold_charge: f64,
    pub delay: f64,
    pub width: f64,
    pub trace: f64,
    pub filter: f64,
    /// Of the read levels, which a chip has once.
    pub levels: Linear,
    /// Of a neuron's reader, at its stated size.
    pub reader: Linear,
    pub synapse: Linear,
    /// Of the mirror that a layer's goodness weights share, and of each weight.
    pub goodness: [f64; 2],
}

/// One chip's cells.
struct Sample {
    /// The time to threshold at a low current, the delay, the spike's width and the trace's slope.
    neuron: [f64; 4],
    filters: Vec<f64>,
    goodness: Vec<f64>,
    /// The middle of the read levels and the span between them, in volts.
    levels: [f64; 2],
    /// Each synapse's current at a weight of 0, and its slope.
    synapses: [Vec<f64>; 2],
}

impl Spreads {
    pub fn calibrate(lab: &Lab, design: &Design) -> Result<Self> {
        // One calibration serves every chip and task of a design.
        let (mut typical, own) = (design.clone(), &design.variation);
        (typical.variation, typical.presentation, typical.programming, typical.goodness.banks) =
            Default::default();
        (typical.variation.mismatch, typical.variation.pdk_mismatch) = (own.mismatch, own.pdk_mismatch);
        typical.variation.passive_mismatch = own.passive_mismatch;
        typical.presentation.window = 12.0 * dead_time(design);
        cached(lab, "spreads-1", &crate::cache::contents(&typical)?, || Self::measure(lab, &typical))
    }

    fn measure(lab: &Lab, design: &Design) -> Result<Self> {
        let sample = |chip: usize| {
            let mut design = design.clone();
            design.variation.chip = FIRST_CHIP + chip;
            Sample::measure(lab, &design)
        };
        let chips: Vec<Sample> =
            (0..CHIPS).into_par_iter().with_max_len(1).map(sample).collect::<Result<_>>()?;
        let is_usable = |chip: &Sample| {
            [&chip.neuron[..], &chip.filters, &chip.goodness, &chip.synapses[1]]
                .concat()
                .iter()
                .all(|value| *value > 0.0)
        };
        if !chips.iter().all(is_usable) {
            return Err(too_much_mismatch());
        }
        let each = |value: &dyn Fn(&Sample) -> f64| chips.iter().map(value).collect::<Vec<f64>>();
        let average = |values: &[f64]| mean(values.iter().copied()).unwrap_or(0.0);
        let spread = |values: &[f64]| deviation(values).unwrap_or(0.0);
        let logs = |values: &[f64]| values.iter().map(|value| value.ln()).collect::<Vec<_>>();
        // What copies share, less what their own spread adds to their mean, and then their own.
        let shared_and_own = |copies: &dyn Fn(&Sample) -> Vec<f64>, less: &dyn Fn(&Sample) -> f64| {
            let own = average(&each(&|chip| spread(&copies(chip)).powi(2)));
            let shared =
                spread(&each(&|chip| average(&copies(chip)) - less(chip))).powi(2) - own / COPIES as f64;
            [shared.max(0.0).sqrt(), own.sqrt()]
        };
        let [threshold_charge, delay, width, trace] =
            [0, 1, 2, 3].map(|at| spread(&logs(&each(&|chip| chip.neuron[at]))));
        let (slope, span) =
            (average(&each(&|chip| average(&chip.synapses[1]))), average(&each(&|chip| chip.levels[1])));
        // Higher levels lower every weight.
        let level_offset = |chip: &Sample| -chip.levels[0] / (span / 2.0 * design.memristor.contrast());
        let offsets = shared_and_own(
            &|chip| chip.synapses[0].iter().map(|amperes| amperes / slope).collect(),
            &level_offset,
        );
        let gains = shared_and_own(&|chip| logs(&chip.synapses[1]), &|chip| chip.levels[1].ln());
        let strength = design.read.strength(COPIES).sqrt();
        Ok(Self {
            threshold_charge,
            delay,
            width,
            trace,
            filter: spread(&logs(&chips.iter().flat_map(|chip| chip.filters.clone()).collect::<Vec<_>>())),
            levels: Linear {
                offset: spread(&each(&level_offset)),
                gain: spread(&logs(&each(&|chip| chip.levels[1]))),
            },
            reader: Linear { offset: offsets[0] * strength, gain: gains[0] * strength },
            synapse: Linear { offset: offsets[1], gain: gains[1] },
            goodness: shared_and_own(&|chip| logs(&chip.goodness), &|_| 0.0),
        })
    }
}

impl Sample {
    fn measure(lab: &Lab, design: &Design) -> Result<Self> {
        let currents = |weight: f64| {
            let plot = lab.run(&bench::synapse::deck(design, &[weight; COPIES], dead_time(design)))?;
            Ok::<Vec<f64>, Error>(
                bench::synapse::measure(design, &plot)?.points.iter().map(|point| point.current).collect(),
            )
        };
        let (zeros, raised) = (currents(0.0)?, currents(WEIGHT)?);
        let slopes = zeros.iter().zip(raised).map(|(zero, raised)| (raised - zero) / WEIGHT).collect();
        let point = bench::bias::measure(lab, design, false)?;
        let middle =
            point.lines.iter().filter(|line| line.0.starts_with("level_")).map(|line| line.1 / 2.0).sum();
        let [filters, goodness] = mirrors(lab, design)?;
        Ok(Self {
            neuron: neuron(lab, design)?,
            filters,
            goodness,
            levels: [middle, point.read_span],
            synapses: [zeros, slopes],
        })
    }
}

fn too_much_mismatch() -> Error {
    Error::input(
        "variation.mismatch",
        "with this much some cells stop working, which the twin does not model; use --engine spice",
    )
}

/// A period is a fixed time and a charge over the current, so two currents tell them apart.
fn neuron(lab: &Lab, design: &Design) -> Result<[f64; 4]> {
    let split = Split::new(lab, design);
    let run = |share: f64| {
        let amperes = model_current(design, share / dead_time(design));
        let response = split.piece(Piece::new(Site::Neuron(0, 0), Drive::Current(amperes)))?;
        let [first, second, ..] = response.spikes[..] else {
            return Err(too_much_mismatch());
        };
        let slope = (response.trace - design.trace.precharge) / spiking_time(&response.spikes);
        Ok(((amperes - design.targets.leak).recip(), second.0 - first.0, first.1 - first.0, slope))
    };
    let (slow, fast) = (run(0.4)?, run(0.8)?);
    let charge = (slow.1 - fast.1) / (slow.0 - fast.0);
    Ok([charge, fast.1 - charge * fast.0 - fast.2, fast.2, fast.3])
}

/// The steady outputs of filters at a typical input, and of a layer's goodness weights.
fn mirrors(lab: &Lab, design: &Design) -> Result<[Vec<f64>; 2]> {
    let (mut circuit, half_way) = (Circuit::new(design), design.threshold_volts() / 2.0);
    cells::place_goodness_bias(&mut circuit, design, "sink", "bias");
    circuit.drive("sink", half_way);
    for copy in 0..COPIES {
        let [sum, filter, weight] = ["sum", "filter", "weight"].map(|node| format!("{node}{copy}"));
        circuit.current(&sum, [GROUND, &sum], design.targets.synapse_current / 8.0);
        circuit.connect(
            &filter,
            &cells::filter(design, 1),
            ports![sum = sum, out = filter, vdd = "vdd_neuron"],
            &[],
        );
        let nodes = ports![spike_b = GROUND, out = weight, vdd = "vdd_goodness", bias];
        circuit.connect(&weight, &cells::goodness_synapse(design), nodes, &[]);
        [filter, weight].iter().for_each(|node| circuit.drive(node, half_way));
    }
    let mut deck = bench::finish("mismatched mirrors", design, circuit, 40.0 * design.targets.filter_delay);
    deck.simulation.step = deck.stop / 50.0;
    let plot = lab.run(&deck)?;
    let outputs = |stem: &str| {
        (0..COPIES).map(|copy| Ok(current(&plot, &format!("{stem}{copy}"))?.last())).collect::<Result<_>>()
    };
    Ok([outputs("filter")?, outputs("weight")?])
}
