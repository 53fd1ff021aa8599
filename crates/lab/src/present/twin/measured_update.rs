//! The precharged training circuit's update as a table.

use memspike_netlist::Design;

use crate::{
    Lab, Result,
    bench::update::{Point, WEIGHTS, sweep_rows},
    numeric::interpolate,
};

/// What other engines can use in place of the ideal rule.
#[derive(Clone, Debug)]
pub struct MeasuredUpdate {
    /// By direction, by what limits the pulse (the error or a trace), and by device: against
    /// the starting weight, the change of state against the limiting value.
    curves: [[[ByWeight; 2]; 2]; 2],
}

type Curve = Vec<(f64, f64)>;
type ByWeight = Vec<(f64, Curve)>;

impl MeasuredUpdate {
    /// From the part of the [update's grid](crate::bench::update::sweep) with a full post-synaptic trace.
    pub fn calibrate(lab: &Lab, design: &Design) -> Result<Self> {
        let grid = sweep_rows(lab, design, &[1.0])?;
        let curve = |positive: bool, by_error: bool, excitatory: bool, weight: f64| -> Curve {
            let same = grid.points.iter().filter(|p| p.positive == positive && p.weight == weight);
            let limit = |p: &Point| if by_error { (p.error.abs(), p.pre) } else { (p.pre, p.error.abs()) };
            let change = |p: &Point| if excitatory { p.excitatory_change } else { p.inhibitory_change };
            same.filter(|p| limit(p).1 == 1.0).map(|p| (limit(p).0, change(p))).collect()
        };
        let both = [false, true];
        let curves =
            both.map(|p| both.map(|e| both.map(|x| WEIGHTS.map(|w| (w, curve(p, e, x, w))).to_vec())));
        Ok(Self { curves })
    }

    /// The change of the excitatory and the inhibitory state, given the size of the error and
    /// the smaller trace, each from 0 to 1.
    pub fn changes(&self, weight: f64, positive: bool, error_size: f64, trace: f64) -> [f64; 2] {
        let by_error = error_size < trace;
        // The outermost weight of the grid meets the state's bound, which the caller applies.
        let usable = if positive { 0..WEIGHTS.len() - 1 } else { 1..WEIGHTS.len() };
        [1, 0].map(|device| {
            let curves = &self.curves[usize::from(positive)][usize::from(by_error)][device][usable.clone()];
            let by_weight: Curve =
                curves.iter().map(|(w, curve)| (*w, interpolate(curve, error_size.min(trace)))).collect();
            interpolate(&by_weight, weight)
        })
    }
}
