//! Sizes the filter's capacitor for its delay, and its copy transistor for its gain.

use memspike_netlist::{Design, quantity::significant};

use super::wider;
use crate::{Lab, Result, bench::filter};

/// The gain, and the delay in seconds, at the current that their targets are stated for.
pub(super) fn measure(lab: &Lab, design: &Design) -> Result<(f64, f64)> {
    let current = design.targets.synapse_current / 4.0;
    let mut settling = design.clone();
    settling.presentation.window = 3.0 * design.targets.filter_delay;
    // The bench has no synapses, so their wires join the capacitor.
    settling.filter.c_sum += wires(design);
    let point = &filter::measure(&lab.run(&filter::deck(&settling, &[current]))?)?.points[0];
    Ok((point.output / current, point.delay))
}

/// Those on the summing node of a filter of one unit, in farads.
fn wires(design: &Design) -> f64 {
    design.filter.synapses as f64 * design.layout.sum_wire()
}

pub(super) fn tune(lab: &Lab, design: &mut Design) -> Result<()> {
    let bounded = |ratio: f64| if ratio > 0.0 { ratio.clamp(0.2, 5.0) } else { 1.0 };
    // Under wires it must still be large enough to draw.
    let wires = wires(design);
    let least = if wires > 0.0 { 5e-15 } else { 0.1e-15 };
    for _ in 0..4 {
        let (gain, delay) = measure(lab, design)?;
        let (cell, targets) = (&mut design.filter, &design.targets);
        let slower = bounded(targets.filter_delay / delay);
        cell.c_sum = significant((cell.c_sum + wires) * slower - wires, 3).clamp(least, 1e-9);
        // An output that is far too late has not settled, and says nothing of the gain.
        if slower > 0.5 {
            cell.copy = wider(cell.copy, bounded(targets.filter_gain / gain));
        }
    }
    Ok(())
}
