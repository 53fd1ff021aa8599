//! Levenberg-Marquardt on a plain closure.

use std::cell::RefCell;

use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nalgebra::{DMatrix, DVector, Dyn, Owned};

pub(crate) struct Solution {
    pub parameters: Vec<f64>,
    /// The sum of squared residuals; infinite if they could not be computed.
    pub cost: f64,
}

struct Problem<F> {
    parameters: DVector<f64>,
    residuals: F,
    step: f64,
    /// The solver stops at a trial that has no residuals, so the best before it is kept.
    best: RefCell<(f64, DVector<f64>)>,
}

impl<F: Fn(&[f64]) -> Option<Vec<f64>>> Problem<F> {
    fn at(&self, parameters: &DVector<f64>) -> Option<DVector<f64>> {
        (self.residuals)(parameters.as_slice())
            .filter(|values| values.iter().all(|value| value.is_finite()))
            .map(DVector::from_vec)
    }
}

impl<F: Fn(&[f64]) -> Option<Vec<f64>>> LeastSquaresProblem<f64, Dyn, Dyn> for Problem<F> {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, parameters: &DVector<f64>) {
        self.parameters.copy_from(parameters);
    }

    fn params(&self) -> DVector<f64> {
        self.parameters.clone()
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        self.at(&self.parameters).inspect(|residuals| {
            if residuals.norm_squared() <= self.best.borrow().0 {
                self.best.replace((residuals.norm_squared(), self.parameters.clone()));
            }
        })
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        let here = self.at(&self.parameters)?;
        let column = |index: usize| {
            let mut moved = self.parameters.clone();
            moved[index] += self.step;
            Some((self.at(&moved)? - &here) / self.step)
        };
        Some(DMatrix::from_columns(&(0..self.parameters.len()).map(column).collect::<Option<Vec<_>>>()?))
    }
}

/// The parameters should be on one scale, such as logarithms, since all get the same
/// finite-difference `step`. `patience` bounds the work.
pub(crate) fn minimise(
    start: &[f64],
    step: f64,
    patience: usize,
    residuals: impl Fn(&[f64]) -> Option<Vec<f64>>,
) -> Solution {
    let origin = DVector::from_column_slice(start);
    // The first step is sized by the parameters' norm, so they are measured from the start.
    let shifted = |offset: &[f64]| residuals((&origin + DVector::from_column_slice(offset)).as_slice());
    let parameters = DVector::zeros(start.len());
    let problem = Problem {
        best: RefCell::new((f64::INFINITY, parameters.clone())),
        parameters,
        residuals: shifted,
        step,
    };
    let solver = LevenbergMarquardt::new()
        .with_patience(patience)
        .with_ftol(1e-7)
        .with_xtol(1e-7)
        .with_stepbound(0.5)
        .with_scale_diag(false);
    let (solved, _) = solver.minimize(problem);
    let found = solved.residuals().map(|residuals| (residuals.norm_squared(), solved.parameters.clone()));
    let (cost, offset) = found.unwrap_or_else(|| solved.best.into_inner());
    Solution { parameters: (&origin + offset).as_slice().to_vec(), cost }
}
