//! The plots of translated decks, as the user's own simulator would show them.

use std::collections::HashSet;

use memspike_import::Translation;
use memspike_sim::{Plot, Variable};

use crate::{Error, Result};

/// Two runs of one circuit differ by their time steps, but by less than these shares of a vector's size.
const MEAN_TOLERANCE: f64 = 1e-3;
const EXTREME_TOLERANCE: f64 = 1e-2;
/// Smaller differences are the solver's own, in amperes or volts.
const NOISE: f64 = 1e-12;

/// Under the user's names, less what the translation added.
pub(super) fn as_named(mut plot: Plot, translation: &Translation) -> Plot {
    let mut seen = HashSet::new();
    plot.variables.retain_mut(|variable| {
        let Some(name) = translation.name_of(&variable.name) else { return false };
        variable.name = name.to_owned();
        seen.insert(variable.name.clone())
    });
    plot
}

/// Each analysis with its steps one after another. An operating point gets the stepped value as its axis.
pub(super) fn joined(mut runs: Vec<Vec<Plot>>, steps: &[Vec<(String, f64)>]) -> Result<Vec<Plot>> {
    for (plots, set) in runs.iter_mut().zip(steps) {
        for plot in plots.iter_mut().filter(|plot| is_operating_point(plot)) {
            plot.variables.splice(..0, set.iter().map(|(name, value)| stepped_value(name, *value)));
        }
    }
    let mut runs = runs.into_iter();
    let mut all = runs.next().unwrap_or_default();
    for plots in runs {
        all.iter_mut().zip(plots).try_for_each(|(whole, step)| append(whole, &step))?;
    }
    Ok(all)
}

fn is_operating_point(plot: &Plot) -> bool {
    plot.name == "Operating Point"
}

fn stepped_value(name: &str, value: f64) -> Variable {
    let mut variable = Variable::default();
    (variable.name, variable.kind, variable.real) =
        (format!("step({name})"), "param".to_owned(), vec![value]);
    variable
}

fn append(whole: &mut Plot, step: &Plot) -> Result<()> {
    if !is_operating_point(whole) {
        whole.step_starts.push(whole.points());
    }
    for variable in &mut whole.variables {
        let Some(more) = step.variables.iter().find(|other| other.name == variable.name) else {
            return Err(Error::Measurement(format!(
                "only some steps have {}; run them one by one",
                variable.name
            )));
        };
        variable.real.extend(&more.real);
        variable.imaginary.iter_mut().for_each(|parts| parts.extend(more.imaginary.iter().flatten()));
    }
    Ok(())
}

/// Whether two readings of a deck gave the same results.
pub(super) fn agree(ours: &[Plot], theirs: &[Plot]) -> bool {
    ours.iter().all(|plot| theirs.iter().any(|other| other.name == plot.name && plots_agree(plot, other)))
}

fn plots_agree(plot: &Plot, other: &Plot) -> bool {
    let mut shared = (plot.variables.iter())
        .filter_map(|ours| Some((ours, &other.variables[other.index_of(&ours.name).ok()?])))
        .peekable();
    let resampled = |name: &str| -> Option<Vec<f64>> {
        let waveform = other.waveform(name).ok().filter(|_| plot.is_transient())?;
        Some(
            plot.variables[0]
                .real
                .iter()
                .map(|&time| waveform.sample_at(time).unwrap_or(waveform.last()))
                .collect(),
        )
    };
    shared.peek().is_some()
        && shared.all(|(ours, theirs)| {
            let size = ours
                .real
                .iter()
                .chain(ours.imaginary.iter().flatten())
                .fold(0.0, |most, x| x.abs().max(most));
            let [own, its] = [ours, theirs].map(|variable| variable.imaginary.as_deref().unwrap_or_default());
            are_close(&ours.real, resampled(&ours.name).as_ref().unwrap_or(&theirs.real), size)
                && are_close(own, its, size)
        })
}

fn are_close(ours: &[f64], theirs: &[f64], size: f64) -> bool {
    let mean_gap =
        ours.iter().zip(theirs).map(|(a, b)| (a - b).abs()).sum::<f64>() / ours.len().max(1) as f64;
    let extreme_gap = |pick: fn(f64, f64) -> f64| {
        let [a, b] = [ours, theirs].map(|values| values.iter().copied().reduce(pick).unwrap_or_default());
        (a - b).abs()
    };
    ours.len() == theirs.len()
        && mean_gap <= MEAN_TOLERANCE * size + NOISE
        && extreme_gap(f64::min).max(extreme_gap(f64::max)) <= EXTREME_TOLERANCE * size + NOISE
}
