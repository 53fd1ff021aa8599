//! The write path's switches. Each memristor has one that selects it, and one that joins it to its synapse.
//!
//! The joining switches pass the middle of the supply. A thick-oxide transistor cannot do that with the supply on its gate,
//! so a capacitor lifts their line above it. Inference then needs no second supply.

use std::sync::Arc;

use super::logic::and;
use crate::{
    Design,
    circuit::{Cell, Circuit, GROUND},
    ports, process,
    quantity::significant,
    settings::Size,
};

/// The on resistance that `write_path.switch` is for, in ohms.
const STATED_FOR: f64 = 10e3;
/// A switch that all memristors of a row share is this many times as wide, and one that the chip shares, twice that.
pub(crate) const SHARED: f64 = 3.0;
/// The current limit is this many times the current into its pin.
pub(crate) const LIMIT_GAIN: f64 = 10.0;

fn size(design: &Design, times: f64) -> Size {
    let load = significant((STATED_FOR * design.memristor.conductance(1.0)).max(1.0), 2);
    design.write_path.switch.widened(times * load)
}

fn pass(c: &mut Circuit, name: &str, [a, b]: [&str; 2], on: &str, size: Size) {
    c.nmos(&format!("{name}_n"), [a, on, b], size);
    c.pmos(&format!("{name}_p"), [a, &format!("{on}_b"), b], size);
}

/// Places a switch between two nodes, `times` as wide as a memristor's. It is closed while `on` is high and `{on}_b` low.
pub(crate) fn add_selector(
    c: &mut Circuit,
    design: &Design,
    name: &str,
    [a, b]: [&str; 2],
    on: &str,
    times: f64,
) {
    let mut switch = Circuit::for_high_voltage(design);
    pass(&mut switch, "pass", ["a", "b"], "on", size(design, times));
    let cell = switch.into_cell(&format!("selector_x{times}"), &["a", "b", "on", "on_b", "vdd"], &[]);
    c.connect(name, &cell, ports![a = a, b = b, on = on, on_b = format!("{on}_b"), vdd = "v_high"], &[]);
}

/// Grounds a row's two middle lines while it is not chosen. Left to float, its memristors would be kicked below ground
/// by the columns' edges. Ports: `first second selected_b`.
pub(crate) fn row_rest(design: &Design) -> Arc<Cell> {
    let mut c = Circuit::for_high_voltage(design);
    for line in ["first", "second"] {
        c.nmos(line, [line, "selected_b", GROUND], size(design, 0.25));
    }
    c.into_cell("row_rest", &["first", "second", "selected_b"], &[])
}

/// The lines that the joining switches take.
pub(super) fn joining_lines(design: &Design) -> &'static [&'static str] {
    if process::thick_oxide(&design.process).is_some() { &["joined"] } else { &["joined", "joined_b"] }
}

fn joiner_size(design: &Design, synapses: usize) -> Size {
    let is_lifted = process::thick_oxide(&design.process).is_some();
    size(design, synapses as f64 * if is_lifted { 0.5 } else { 4.0 })
}

/// Places a switch that carries the read of some `synapses` while `joined` is high, and else cuts the cells off.
pub(crate) fn add_joiner(c: &mut Circuit, design: &Design, name: &str, [a, b]: [&str; 2], synapses: usize) {
    let (mut switch, size) = (Circuit::for_high_voltage(design), joiner_size(design, synapses));
    let mut nodes = ports![a = a, b = b, joined];
    if process::thick_oxide(&design.process).is_some() {
        switch.nmos("pass", ["a", "joined", "b"], size);
    } else {
        pass(&mut switch, "pass", ["a", "b"], "joined", size);
        nodes.extend(ports![joined_b, vdd = "v_high"]);
    }
    let ports: Vec<&str> = nodes.iter().map(|node| node.0).collect();
    c.connect(name, &switch.into_cell(&format!("joiner_for{synapses}"), &ports, &[]), nodes, &[]);
}

/// Raises `joined` during an inference, unless `write` is high. It serves this many `synapses` and their rows.
/// Ports: `write run finished_b vdd`, and the [`joining_lines`].
pub(crate) fn joining_driver(design: &Design, synapses: usize) -> Arc<Cell> {
    /// The lifting capacitor, against the gates that it lifts.
    const LIFT: f64 = 6.0;
    let (mut c, gates, plain) =
        (Circuit::new(design), joiner_size(design, 4 * synapses), design.process.logic(1.0));
    let mut high = Circuit::for_high_voltage(design);
    high.inverter("write", "write_b", plain);
    c.elements.append(&mut high.elements);
    let mut ports = vec!["write", "run", "finished_b", "vdd", "joined"];
    and(&mut c, design, ["run", "finished_b"], "inferring", 1.0);
    // It has a whole rest to settle in.
    let loads = (gates.0 / 32.0).ceil();
    let Some(thick) = process::thick_oxide(&design.process) else {
        and(&mut c, design, ["inferring", "write_b"], "joining", loads);
        c.inverter("joining", "joined_b", design.process.logic(loads));
        c.inverter("joined_b", "joined", design.process.logic(loads));
        ports.push("joined_b");
        return c.into_cell("joining_driver", &ports, &[]);
    };
    // In the other order, a rise of `write` would kick the gate's inner node below ground.
    and(&mut c, design, ["write_b", "inferring"], "lifting", 2.0 * loads);
    let farads = LIFT * thick.gate_capacitance * gates.0 * gates.1 * thick.least_length.powi(2);
    c.capacitor("lift", ["lifted", "lifting"], significant(farads, 3));
    c.comment("These lie in the lifted node's own well");
    let [n, p] = design.process.logic((loads / 8.0).ceil());
    high.pmos("fill", ["supply", "joined", "vdd"], p);
    high.inverter("lifting_b", "joined", [n, p]);
    let lifter = high.into_cell("lifter", &["lifting_b", "joined", "supply", "vdd"], &[]);
    c.connect("lifter", &lifter, ports![lifting_b, joined, supply = "vdd", vdd = "lifted"], &[]);
    c.into_cell("joining_driver", &ports, &[])
}

/// Puts the pin `pulse` across the two buses, either way round. A set returns through the current limit.
/// Ports: `set pulse limit plus minus vdd`.
pub(crate) fn bridge(design: &Design) -> Arc<Cell> {
    let (mut c, wide) = (Circuit::for_high_voltage(design), size(design, 2.0 * SHARED));
    c.inverter("set", "set_b", design.process.logic(selector_loads(design, SHARED)));
    c.comment("Set");
    pass(&mut c, "setting", ["plus", "pulse"], "set", wide);
    c.nmos("set_return", ["minus", "set", "limited"], wide);
    let mirror = Size(wide.0 / LIMIT_GAIN * 2.0, 2.0 * wide.1);
    c.nmos("diode", ["limit", "limit", GROUND], mirror);
    for copy in 1..=LIMIT_GAIN as usize {
        c.nmos(&format!("limit{copy}"), ["limited", "limit", GROUND], mirror);
    }
    c.comment("Reset");
    c.nmos("resetting_n", ["minus", "set_b", "pulse"], wide);
    c.pmos("resetting_p", ["minus", "set", "pulse"], wide);
    c.nmos("reset_return", ["plus", "set_b", GROUND], wide);
    c.into_cell("bridge", &["set", "pulse", "limit", "plus", "minus", "vdd"], &[])
}

/// The plain gates that the selectors of this many memristors are worth to a decoder, which may be slow.
pub(crate) fn selector_loads(design: &Design, memristors: f64) -> f64 {
    (size(design, memristors).0 / 16.0).ceil()
}
