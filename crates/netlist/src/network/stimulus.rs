//! What a pattern becomes once the inputs' timing and spread are drawn.

use std::{cell::RefCell, iter::zip};

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Banks;
use crate::{
    Design,
    design::Timing,
    rate_model::{dead_time, model_rate, threshold_charge},
};

/// Why a pattern is presented. No two occasions share their phases, so that a network is always
/// scored on timing that played no part in its training or in the decision to stop.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Occasion {
    /// To report a result.
    #[default]
    Scoring,
    /// To learn from it. Each presentation takes another number.
    Training(u64),
    /// To see whether training can stop. Each check takes another number.
    Check(u64),
}

/// The current into each input, and when it starts. Every engine gets the same one for the same
/// design, pattern and occasion.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stimulus {
    /// In amperes.
    pub currents: Vec<f64>,
    /// In seconds after the presentation begins; one for each current.
    pub starts: Vec<f64>,
}

impl Stimulus {
    /// Exactly these currents, in amperes, all starting at time 0, whatever the design's timing.
    pub fn locked(currents: &[f64]) -> Self {
        Self { currents: currents.to_vec(), starts: vec![0.0; currents.len()] }
    }

    /// A pattern of nominal currents, in amperes, under the design's `presentation.timing`.
    ///
    /// With free timing, each current gets its chip's spread, and each input that should fire gets a late
    /// start. The same arguments always give the same stimulus.
    pub fn draw(design: &Design, pattern: &[f64], occasion: Occasion) -> Self {
        let (mut stimulus, presentation) = (Self::locked(pattern), &design.presentation);
        stimulus.currents.iter_mut().for_each(|current| *current *= design.variation.reference);
        if presentation.timing == Timing::Locked {
            return stimulus;
        }
        let mut random = phases(design, pattern, occasion);
        let factors = current_factors(design, Banks::of(design, 1).fan_in(pattern.len()));
        for ((current, start), factor) in zip(&mut stimulus.currents, &mut stimulus.starts).zip(factors) {
            if *current == 0.0 {
                continue;
            }
            let rate = model_rate(design, *current / design.variation.reference);
            if rate > 0.0 {
                let latest =
                    design.stretched(rate.recip().max(presentation.start_spread).min(presentation.window));
                // Rounded, so that a deck can give both in a few digits.
                *start = (random.random::<f64>() * latest * 1e11).floor() / 1e11;
            }
            *current = (*current * factor * 1e10).round() / 1e10;
        }
        stimulus
    }
}

/// Input currents that change during a presentation.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Playback {
    /// For each input, times in seconds that rise, each with the current in amperes from then on. There is no current
    /// before the first.
    pub courses: Vec<Vec<(f64, f64)>>,
}

impl Playback {
    /// Nominal courses, with each input's share of the chip's spread. Unlike a [`Stimulus`], none starts late.
    pub fn on_chip(design: &Design, mut courses: Vec<Vec<(f64, f64)>>) -> Self {
        let is_free = design.presentation.timing == Timing::Free;
        let factors = current_factors(design, Banks::of(design, 1).fan_in(courses.len()));
        for (course, factor) in zip(&mut courses, factors) {
            let factor = design.variation.reference * if is_free { factor } else { 1.0 };
            course.dedup_by_key(|step| step.1);
            course.iter_mut().for_each(|step| step.1 = (step.1 * factor * 1e10).round() / 1e10);
        }
        Self { courses }
    }

    /// The course that fires an input neuron once, a little under its shortest period after each of these rising times. Times
    /// that are about that close give fewer spikes.
    pub fn kicks(design: &Design, times: impl IntoIterator<Item = f64>) -> Vec<(f64, f64)> {
        // Twice the threshold's charge, so that a slow chip fires too. The neuron ignores the rest.
        let width = 0.5 * dead_time(design);
        let amperes = design.targets.leak + 2.0 * threshold_charge(design) / width;
        let mut course: Vec<(f64, f64)> = Vec::new();
        for time in times {
            if course.pop_if(|end| end.0 >= time).is_none() {
                course.push((time, amperes));
            }
            course.push((time + width, 0.0));
        }
        course
    }

    /// The currents at time 0, which is all that a label line has.
    pub fn at_first(&self) -> Stimulus {
        let first =
            |course: &Vec<(f64, f64)>| course.first().filter(|step| step.0 == 0.0).map_or(0.0, |step| step.1);
        Stimulus::locked(&Vec::from_iter(self.courses.iter().map(first)))
    }
}

fn phases(design: &Design, pattern: &[f64], occasion: Occasion) -> ChaCha8Rng {
    const FNV_PRIME: u64 = 0x100_0000_01b3;
    let (kind, number) = match occasion {
        Occasion::Scoring => (0, 0),
        Occasion::Training(number) => (1, number),
        Occasion::Check(number) => (2, number),
    };
    // In picoamperes, so that a current's last bits do not choose the phases.
    let picoamperes =
        pattern.iter().map(|&amperes| if amperes == 0.0 { 0 } else { (amperes * 1e12).round() as u64 });
    let hash = picoamperes.fold(1, |hash: u64, value| (hash ^ value).wrapping_mul(FNV_PRIME));
    let words = [design.presentation.draw as u64, kind, number, hash].map(u64::to_le_bytes);
    ChaCha8Rng::from_seed(std::array::from_fn(|byte| words[byte / 8][byte % 8]))
}

/// Each factor costs a digest, and training asks for the same ones at every presentation.
fn current_factors(design: &Design, inputs: usize) -> Vec<f64> {
    thread_local! {
        static KNOWN: RefCell<((usize, f64), Vec<f64>)> = RefCell::default();
    }
    let (chip, spread) = (design.variation.chip, design.presentation.current_spread);
    KNOWN.with_borrow_mut(|(key, factors)| {
        if *key != (chip, spread) || factors.len() != inputs {
            *key = (chip, spread);
            *factors = (0..inputs).map(|index| design.variation.input_factor(index, spread)).collect();
        }
        factors.clone()
    })
}
