//! First sizes for reading and writing a memristor other than the paper's. They follow from how the cells
//! scale, so they need no simulation; `tune` trims them.

use super::{Design, Memristor, Reader};
use crate::{device::Pulser, process, quantity::significant, settings::Size};

/// The most of a memristor's threshold that a read may take, so that it stays safe when hot.
const READ_MARGIN: f64 = 0.65;
/// Below this the regulators' own offsets would swamp a weight, in volts.
const LEAST_SPAN: f64 = 0.03;
/// A divider that swings by less than this share of the span is not made up for any further.
const LEAST_CONTRAST: f64 = 0.1;
/// A read should last this many time constants of the divider and the hold capacitor.
const SETTLING: f64 = 5.0;
/// A synapse's hold capacitors together shrink to no less than this, against the gates that they drive.
const LEAST_HOLD: f64 = 40e-15;
/// The load at which regulators of the stated sizes settle within a read, in amperes. It is that of eight of
/// the paper's synapses at a weight of 1. Below half of it they overshoot and stay there.
const SETTLING_LOAD: f64 = 40e-6;
/// The states of a pair at weights of 0, 0.5 and 1.
const PAIRS: [[f64; 2]; 3] = [[0.5, 0.5], [0.75, 0.25], [1.0, 0.0]];
/// Differences within this factor are left to `tune`.
const CLOSE_ENOUGH: f64 = 1.1;

impl Design {
    /// Sizes the read voltage, the synapse's gain, the read's length and its regulators for the memristor, and
    /// gives the pulses and the synapse a series resistance if that makes them act more evenly. A device that needs forming
    /// gets the write path, on a process with thick oxide. Calling it again changes
    /// nothing. With ideal biases or a user's synapse, only the pulses are suited.
    pub fn suit_memristor(&mut self) {
        if self.holds_weights() {
            self.suit_gain();
            self.suit_read();
        }
        self.programming.least_width = self.programming.least_width.max(self.memristor.law().least_width());
        if self.programming.series == 0.0 && self.programming.v_set == 0.0 && self.programming.v_reset == 0.0
        {
            self.programming.series = self.evening_resistance();
        }
        // The precharged circuit is that of older formats, whose synapses must stay as they were.
        if self.holds_weights() && self.zeroes_traces() {
            let Self { held_synapse, write_path, .. } = self;
            if held_synapse.r_series == 0.0 {
                held_synapse.r_series = self.programming.series;
            }
            if write_path.v_form == 0.0 {
                write_path.v_form = self.memristor.law().forming();
                write_path.enabled |=
                    write_path.v_form > 0.0 && process::thick_oxide(&self.process).is_some();
            }
        }
    }

    /// The replicas' currents set the span, and the output stages' widths turn a swing into a current.
    fn suit_gain(&mut self) {
        let safe = significant(READ_MARGIN * self.memristor.read_limit(), 3).max(LEAST_SPAN);
        let span = self.targets.read_span.min(safe);
        let swing = (self.memristor.contrast() / Memristor::default().contrast()).max(LEAST_CONTRAST);
        let is_same = (CLOSE_ENOUGH.recip()..CLOSE_ENOUGH).contains(&(swing / self.read.swing));
        let swing = if is_same { self.read.swing } else { significant(swing, 3) };
        let current = self.read.swing / swing;
        let width = current * self.targets.read_span / span;
        if width == 1.0 && current == 1.0 {
            return;
        }
        let Self { held_synapse: cell, read, .. } = self;
        let stage = [&mut cell.output_p, &mut cell.output_n, &mut cell.series_p, &mut cell.series_n];
        stage.into_iter().chain([&mut cell.sample_n, &mut cell.sample_p]).for_each(|size| widen(size, width));
        [&mut read.push, &mut read.turn, &mut read.pull].into_iter().for_each(|size| widen(size, current));
        (cell.c_hold, cell.r_source) =
            (significant(cell.c_hold * width, 3), significant(cell.r_source / width, 3));
        (read.swing, read.drive, self.targets.read_span) =
            (swing, significant(read.drive * width.sqrt(), 3), span);
    }

    fn suit_read(&mut self) {
        let heaviest = |device: &Memristor| {
            PAIRS.map(|pair| device.divider_conductance(pair)).into_iter().fold(0.0, f64::max)
        };
        // Feedback takes up part of a heavier load, and large regulators kick the levels that they share.
        let load = (heaviest(&self.memristor) / heaviest(&Memristor::default())).sqrt();
        if load > CLOSE_ENOUGH * self.read.drive {
            self.read.drive = significant(load, 3).min(1e3);
        }
        if self.read_overshoots() {
            self.read.r_bleed = significant(self.targets.read_span / SETTLING_LOAD, 3);
        }
        // A longer read would run into the first spikes, so the capacitor gives way first.
        if self.read_time_constant() * SETTLING > CLOSE_ENOUGH * self.read.time {
            let cell = &mut self.held_synapse;
            let least = (LEAST_HOLD / cell.holds() as f64
                * (cell.output_p.0 * cell.output_p.1 * self.process.l_min.powi(2) / 4e-13))
                .min(cell.c_hold);
            let before = cell.c_hold;
            let wanted = before * self.read.time / (SETTLING * self.read_time_constant());
            self.held_synapse.c_hold = significant(wanted.max(least), 3);
            let needed = significant(SETTLING * self.read_time_constant(), 2);
            self.read.time = self.read.time.max(needed).min(0.4 * self.read.interval);
        }
    }

    /// Whether a neuron's dividers can draw too little current for its regulators to settle.
    #[doc(hidden)]
    pub fn read_overshoots(&self) -> bool {
        let lightest = self.memristor.divider_conductance(PAIRS[2]);
        let bleed = if self.read.r_bleed > 0.0 { self.read.r_bleed.recip() } else { 0.0 };
        let amperes = self.targets.read_span * (Reader::SYNAPSES * lightest / self.read.drive + bleed);
        self.holds_weights() && amperes < SETTLING_LOAD / 2.0
    }

    /// That of a divider and its hold capacitor at the slowest weight, in seconds.
    #[doc(hidden)]
    pub fn read_time_constant(&self) -> f64 {
        // A divider's two halves are in parallel, as its capacitor sees them.
        let siemens = |[first, second]: [f64; 2]| {
            self.memristor.conductance(first) + self.memristor.conductance(second)
        };
        self.held_synapse.c_hold * self.held_synapse.holds() as f64 / siemens(PAIRS[0]).min(siemens(PAIRS[2]))
    }

    /// A resistance takes voltage from a device as it turns on, which checks one that would run away.
    fn evening_resistance(&self) -> f64 {
        /// None is used unless it is this many times better than none.
        const WORTH: f64 = 3.0;
        let unevenness = |series: f64| {
            let mut trial = self.clone();
            trial.programming.series = series;
            let pulser = Pulser::new(&trial);
            pulser
                .check()
                .map_or(f64::INFINITY, |()| pulser.unevenness() * if series > 0.0 { WORTH } else { 1.0 })
        };
        let shares = [0.0, 0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.14, 0.2, 0.3, 0.5, 1.0];
        let ohms = shares.map(|share| significant(share / self.memristor.conductance(1.0), 2));
        ohms.map(|ohms| (ohms, unevenness(ohms)))
            .into_iter()
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(0.0, |best| best.0)
    }
}

/// Shorter where it cannot be wider.
fn widen(size: &mut Size, factor: f64) {
    let width = (size.0 * factor).clamp(1.0, 2000.0);
    *size =
        Size(significant(width, 4), significant(size.1 * width / (size.0 * factor), 4).clamp(1.0, 2000.0));
}
