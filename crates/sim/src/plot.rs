use serde::{Deserialize, Serialize};

use crate::{Error, Result, Waveform};

/// The result of one analysis, from a simulator or a raw file. Measure it through [`Plot::waveform`].
///
/// One from a raw file may lack points, so look at [`Plot::incomplete`] before trusting its end.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Plot {
    /// The analysis, such as `Transient Analysis`.
    pub name: String,
    /// The variables, all of one length. The first is the axis, if the analysis has one.
    pub variables: Vec<Variable>,
    /// The index of the first point of each step. A plot with no `.step` has one, at 0.
    pub step_starts: Vec<usize>,
    /// Why points are missing, for a raw file that was cut or aborted.
    pub incomplete: Option<String>,
}

/// One vector of a plot.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Variable {
    /// As the simulator wrote it.
    pub name: String,
    /// Such as `time`, `voltage` or `device_current`.
    pub kind: String,
    /// The values in SI units, or their real parts.
    pub real: Vec<f64>,
    /// The imaginary parts, in a complex plot.
    pub imaginary: Option<Vec<f64>>,
}

/// One spelling for what simulators write differently: `V(OUT)` and `out`, `I(V1)` and `v1#branch`.
fn canonical(name: &str) -> String {
    let name = name.trim().to_lowercase().replace(':', ".");
    let inside = |prefix: &str| name.strip_prefix(prefix)?.strip_suffix(')');
    match (inside("v("), inside("i(")) {
        (Some(node), _) => node.to_owned(),
        (_, Some(source)) => format!("{source}#branch"),
        _ => name,
    }
}

impl Plot {
    /// The number of points, all steps together.
    pub fn points(&self) -> usize {
        self.variables.first().map_or(0, |axis| axis.real.len())
    }

    /// Whether the axis is time.
    pub fn is_transient(&self) -> bool {
        self.variables.first().is_some_and(|axis| axis.kind == "time")
    }

    /// The position of a variable, found in any simulator's spelling: case is ignored, `V(out)` is `out`,
    /// and `I(V1)` is `v1#branch`. If there is none, [`Error::NoVariable`] lists some that exist.
    pub fn index_of(&self, name: &str) -> Result<usize> {
        let wanted = canonical(name);
        self.variables.iter().position(|variable| canonical(&variable.name) == wanted).ok_or_else(|| {
            let known: Vec<&str> =
                self.variables.iter().take(20).map(|variable| variable.name.as_str()).collect();
            Error::NoVariable { name: name.to_owned(), known: known.join(", ") }
        })
    }

    /// A real variable against the axis. Split a stepped plot with [`Plot::steps`] first.
    ///
    /// # Errors
    /// [`Error::NoVariable`] for an unknown name, and [`Error::NotAWaveform`] if the variable is complex or
    /// [`Waveform::new`] refuses its points.
    pub fn waveform(&self, name: &str) -> Result<Waveform<'_>> {
        let variable = &self.variables[self.index_of(name)?];
        if variable.imaginary.is_some() {
            return Err(Error::NotAWaveform(format!("{name} is complex; measurements need a transient")));
        }
        Waveform::new(&self.variables[0].real, &variable.real)
    }

    /// Each step as a plot of its own, with a copy of its values.
    pub fn steps(&self) -> impl Iterator<Item = Self> {
        let ends = self.step_starts.iter().skip(1).copied().chain([self.points()]);
        self.step_starts.iter().zip(ends).map(|(&start, end)| {
            let part = |variable: &Variable| Variable {
                name: variable.name.clone(),
                kind: variable.kind.clone(),
                real: variable.real[start..end].to_vec(),
                imaginary: variable.imaginary.as_ref().map(|values| values[start..end].to_vec()),
            };
            Self {
                name: self.name.clone(),
                variables: self.variables.iter().map(part).collect(),
                step_starts: vec![0],
                incomplete: self.incomplete.clone().filter(|_| end == self.points()),
            }
        })
    }
}
