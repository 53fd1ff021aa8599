use std::sync::Arc;

use crate::{
    Design,
    circuit::{Cell, Circuit, GROUND, Value::Named},
};

/// The filter of a neuron with `fan_in` synapses. Ports: `sum out vdd`.
///
/// Put it between the synapses and the neuron's input. It passes on the mean of the summed
/// current where that is positive, and nothing where it is not. It takes no bias and no current at rest.
pub fn filter(design: &Design, fan_in: usize) -> Arc<Cell> {
    filter_with(design, fan_in, false)
}

/// `gated` adds a last port, `enable`, that empties the filter while it is low.
pub(crate) fn filter_with(design: &Design, fan_in: usize, gated: bool) -> Arc<Cell> {
    let (p, units) = (&design.filter, design.filter.units(fan_in));
    let mut c = Circuit::new(design);

    c.comment("Excitation and inhibition cancel on the capacitor; the diode carries what is left");
    for unit in 1..=units {
        c.capacitor(&format!("sum{unit}"), ["sum", GROUND], Named("c_sum", p.c_sum));
        c.nmos(&format!("diode{unit}"), ["sum", "sum", GROUND], p.diode);
    }
    c.initial_voltage("sum", 0.0);

    c.comment("Two mirrors copy one diode's current into the neuron");
    c.nmos("copy", ["turn", "sum", GROUND], p.copy);
    c.pmos("turn", ["turn", "turn", "vdd"], p.mirror);
    c.pmos("feed", ["out", "turn", "vdd"], p.mirror.widened(p.mirror_gain));

    let mut ports = vec!["sum", "out", "vdd"];
    let mut name = if units == 1 { "filter".to_owned() } else { format!("filter_x{units}") };
    if gated {
        c.comment("Each example starts from an empty filter");
        c.inverter("enable", "idle", design.process.logic(1.0));
        c.nmos("clear", ["sum", "idle", GROUND], p.clear.widened(units as f64));
        ports.push("enable");
        name += "_gated";
    }
    c.into_cell(&name, &ports, &[])
}
