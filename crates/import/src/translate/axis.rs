//! What `time` and `temp` stand for in an element, under the deck's analyses.

use std::f64::consts::TAU;

use memspike_circuit::{Expr, Term};
use memspike_spice::{functions::value_of, syntax::Parsed};

use super::Here;

impl Here<'_, '_> {
    /// In a `.dc`, ngspice's `time` would follow the swept value.
    pub(super) fn time(&self) -> Parsed<Expr> {
        let analysis = &self.pass.analysis;
        match (&analysis.transient, analysis.swept.is_empty()) {
            (None, _) => Ok(0.0.into()),
            (Some(_), true) => Ok(Expr::time()),
            _ => {
                Err("this changes with time, which ngspice would sweep in the .dc; keep only .tran or .dc"
                    .into())
            }
        }
    }

    /// `time` as the user wrote it. ngspice sets no time point for what such a formula does.
    pub(super) fn time_in_formula(&mut self) -> Parsed<Expr> {
        if self.is_ltspice() && self.pass.analysis.has_default_step() {
            self.note(
                "a formula of time is only sampled, so a brief event in it can be missed; \
                 if it has one, give .tran a maximum step",
            );
        }
        self.time()
    }

    pub(super) fn temperature(&self) -> Parsed<Expr> {
        if self.pass.analysis.swept.iter().any(|name| name == "temp") {
            return Err("temp in an expression cannot follow .dc temp; use .step temp with .op".into());
        }
        Ok(self.pass.analysis.temperature.into())
    }

    /// Keeps the time step short against a sine of these radians, if they grow evenly with time.
    pub(super) fn follow_phase(&mut self, radians: &Expr) {
        self.pass.flat.follow(slope(&radians.0).unwrap_or(0.0) / TAU);
    }
}

fn slope(term: &Term) -> Option<f64> {
    let Term::Infix(symbol, sides) = term else {
        return if *term == Term::Time { Some(1.0) } else { value_of(term).map(|_| 0.0) };
    };
    let [left, right] = &**sides;
    match (symbol, value_of(left), value_of(right)) {
        ('+', ..) => Some(slope(left)? + slope(right)?),
        ('-', ..) => Some(slope(left)? - slope(right)?),
        ('*', Some(factor), _) => Some(factor * slope(right)?),
        ('*', _, Some(factor)) => Some(slope(left)? * factor),
        ('/', _, Some(divisor)) => Some(slope(left)? / divisor),
        _ => None,
    }
}
