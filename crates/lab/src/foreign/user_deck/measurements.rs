//! The results of a deck's `.meas` lines.

use memspike_import::{Complex, Translation, Waveforms, measure_all};
use memspike_sim::Plot;
use serde::Serialize;

/// The result of one `.meas` line in one step.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Measurement {
    /// In lower case.
    pub name: String,
    /// Counted from 1.
    pub step: usize,
    /// In SI units, or `None` if it could not be taken.
    pub value: Option<f64>,
    /// Why it could not.
    pub problem: Option<String>,
}

impl Measurement {
    fn new(name: &str, step: usize, result: Result<f64, String>) -> Self {
        Self { name: name.to_owned(), step, value: result.as_ref().ok().copied(), problem: result.err() }
    }
}

/// From the waveforms of a translated deck.
pub(super) fn taken(translation: &Translation, plots: &[Plot], step: usize) -> Vec<Measurement> {
    let results = translation.measures.iter().zip(measure_all(&translation.measures, &Plots(plots)));
    results.map(|(measure, result)| Measurement::new(&measure.name, step, result)).collect()
}

/// From what ngspice printed for a deck that went through as it was written.
pub(super) fn in_log(deck: &str, log: &[String]) -> Vec<Measurement> {
    let of_line = |line: &str| {
        let line = line.to_lowercase();
        let [".meas" | ".measure", _, name, ..] = line.split_whitespace().collect::<Vec<_>>()[..] else {
            return None;
        };
        let printed = |line: &String| {
            let (_, rest) = line.split_once('=').filter(|halves| halves.0.trim() == name)?;
            rest.split_whitespace().next()?.parse().ok()
        };
        Some(Measurement::new(
            name,
            1,
            log.iter().find_map(printed).ok_or("ngspice gave no value".to_owned()),
        ))
    };
    deck.lines()
        .skip(1)
        .take_while(|line| !line.trim().eq_ignore_ascii_case(".end"))
        .filter_map(of_line)
        .collect()
}

struct Plots<'a>(&'a [Plot]);

impl Plots<'_> {
    fn of(&self, analysis: Option<&str>) -> Option<&Plot> {
        let mut all = self.0.iter();
        match analysis {
            Some(analysis) => all.find(|plot| plot.name.to_lowercase().starts_with(analysis)),
            None => all.clone().find(|plot| plot.points() > 1).or(all.next()),
        }
    }
}

impl Waveforms for Plots<'_> {
    fn axis(&self, analysis: Option<&str>) -> Option<Vec<f64>> {
        Some(self.of(analysis)?.variables.first()?.real.clone())
    }

    fn vector(&self, analysis: Option<&str>, name: &str) -> Option<Vec<Complex>> {
        let plot = self.of(analysis)?;
        let variable = &plot.variables[plot.index_of(name).ok()?];
        let imaginary = |at: usize| variable.imaginary.as_ref().map_or(0.0, |parts| parts[at]);
        Some(variable.real.iter().enumerate().map(|(at, &real)| [real, imaginary(at)]).collect())
    }
}
