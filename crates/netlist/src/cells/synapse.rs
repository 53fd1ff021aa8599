use std::sync::Arc;

use super::memristor::memristor;
use crate::{
    Design,
    circuit::{Cell, Circuit, GROUND, Value::Argument},
    design::Memristor,
    ports,
};

/// The instance names of the two memristors, and the parameters that hold their states.
pub(crate) const EXCITATORY: &str = "exc";
pub(crate) const INHIBITORY: &str = "inh";

const READ_PORTS: [&str; 6] = ["spike", "spike_b", "out", "vdd", "read_high", "read_low"];
const STATE_PORTS: [&str; 2] = ["state_exc", "state_inh"];
const STATES: [(&str, f64); 2] = [(EXCITATORY, 0.5), (INHIBITORY, 0.5)];
const WRITE_RAILS: [&str; 3] = ["v_set", "v_reset", "v_return"];
/// The gates that drive the access switches, against a plain inverter.
const DRIVER_STRENGTH: f64 = 2.0;

/// The two-memristor synapse. Ports: `spike spike_b out vdd read_high read_low state_exc
/// state_inh`. Parameters: `exc` and `inh`, the starting states.
pub fn synapse(design: &Design) -> Arc<Cell> {
    read_path(design, true).into_cell("synapse", &[&READ_PORTS[..], &STATE_PORTS].concat(), &STATES)
}

/// The synapse with resistors in place of memristors, for reads that cannot move a state.
/// Its parameters are their resistances, from [`read_resistances`].
pub(crate) fn frozen_synapse(design: &Design) -> Arc<Cell> {
    read_path(design, false).into_cell("frozen_synapse", &READ_PORTS, &resistances(design))
}

/// The trainable synapse as a presentation sees it: with its access switches, which are all off,
/// but not the gates behind them. Unless it is `live`, it has resistors as [`frozen_synapse`] does.
/// A `lumped` one can stand for several, through `m`.
pub(crate) fn idle_trainable_synapse(design: &Design, live: bool, lumped: bool) -> Arc<Cell> {
    let mut c = read_path(design, live);
    let add_switches = |c: &mut Circuit| access_switches(c, design, [GROUND, "vdd"], [GROUND, "vdd"]);
    if lumped {
        // ngspice cannot pass `m` on to a subcircuit that has no parameters.
        add_switches(&mut c);
    } else {
        // The switches are an instance of the same name, so that they have the same mismatch.
        let mut switches = Circuit::new(design);
        add_switches(&mut switches);
        let ports = [&["top", "drive", "bottom", "vdd"][..], &WRITE_RAILS].concat();
        let cell = switches.into_cell("idle_write_path", &ports, &[]);
        c.connect("write", &cell, cell.same_names(), &[]);
    }
    let (states, defaults) = if live { (&STATE_PORTS[..], STATES) } else { (&[][..], resistances(design)) };
    let name = if lumped { "idle_trainable_synapses" } else { "idle_trainable_synapse" };
    c.into_cell(name, &[&READ_PORTS[..], states, &WRITE_RAILS].concat(), &defaults)
}

fn resistances(design: &Design) -> [(&'static str, f64); 2] {
    STATES.map(|(name, _)| (name, design.memristor.r_on))
}

/// Each memristor's voltage over its current while the pair divides the read rails.
pub(crate) fn read_resistances(design: &Design, devices: &[Memristor; 2], states: [f64; 2]) -> [f64; 2] {
    let span = design.synapse.v_read_low - design.synapse.v_read_high;
    let mut ohms = [0, 1].map(|side| 1.0 / devices[side].conductance(states[side]));
    for _ in 0..8 {
        let volts = ohms.map(|own| span * own / (ohms[0] + ohms[1]));
        ohms = [0, 1]
            .map(|side| (ohms[side] * volts[side] / devices[side].current(volts[side], states[side])).sqrt());
    }
    ohms
}

/// The synapse with its AND gates and access switches. Ports: those of [`synapse`], then
/// `pre row_up row_down vdd_update v_set v_reset v_return`.
pub fn trainable_synapse(design: &Design) -> Arc<Cell> {
    let mut c = read_path(design, true);
    let write_ports = ["pre", "row_up", "row_down", "vdd_update", "v_set", "v_reset", "v_return"];
    let nodes =
        ports![top, drive, bottom, pre, row_up, row_down, vdd = "vdd_update", v_set, v_reset, v_return];
    c.connect("write", &write_path(design), nodes, &[]);
    c.into_cell("trainable_synapse", &[&READ_PORTS[..], &STATE_PORTS, &write_ports].concat(), &STATES)
}

fn read_path(design: &Design, live: bool) -> Circuit {
    let p = &design.synapse;
    let device = memristor(design);
    let mut c = Circuit::new(design);

    c.comment("Divider. Both memristors are read in reverse, where their threshold is larger");
    c.pmos("read_p", ["top", "spike_b", "read_high"], p.read_p);
    for (name, plus, minus) in [(INHIBITORY, "drive", "top"), (EXCITATORY, "bottom", "drive")] {
        if live {
            let nodes = ports![plus = plus, minus = minus, state = format!("state_{name}")];
            c.connect(name, &device, nodes, &[("x0", Argument(name))]);
        } else {
            c.resistor(name, [plus, minus], Argument(name));
        }
    }
    c.nmos("read_n", ["bottom", "spike", "read_low"], p.read_n);

    c.comment("Opposed current sources; their switches double as source resistors");
    c.pmos("series_p", ["source_p", "spike_b", "vdd"], p.series_p);
    c.pmos("excite", ["out", "drive", "source_p"], p.output_p);
    c.nmos("inhibit", ["out", "drive", "source_n"], p.output_n);
    c.nmos("series_n", ["source_n", "spike", GROUND], p.series_n);
    c
}

fn write_path(design: &Design) -> Arc<Cell> {
    let driver = design.process.logic(DRIVER_STRENGTH);
    let mut c = Circuit::new(design);

    c.comment("Pulses that start together: their AND lasts as long as the shortest");
    for (row, pulse_b, pulse) in [("row_up", "up_b", "up"), ("row_down", "down_b", "down")] {
        c.nand([row, "pre"], pulse_b, driver);
        c.inverter(pulse_b, pulse, driver);
        c.initial_voltage(pulse, 0.0);
    }

    access_switches(&mut c, design, ["up", "up_b"], ["down", "down_b"]);

    let ports =
        ["top", "drive", "bottom", "pre", "row_up", "row_down", "vdd", "v_set", "v_reset", "v_return"];
    c.into_cell("write_path", &ports, &[])
}

fn access_switches(c: &mut Circuit, design: &Design, [up, up_b]: [&str; 2], [down, down_b]: [&str; 2]) {
    let p = &design.learning;
    c.comment("Potentiate: set the excitatory memristor, reset the inhibitory one");
    c.pmos("up_top", ["top", up_b, "v_reset"], p.access_p);
    c.nmos("up_drive", ["drive", up, GROUND], p.access_n);
    c.pmos("up_bottom", ["bottom", up_b, "v_set"], p.access_p);

    c.comment("Depress: the reverse");
    c.nmos("down_top", ["top", down, "v_return"], p.access_n);
    c.pmos("down_drive", ["drive", down_b, "v_reset"], p.access_p);
    c.nmos("down_bottom", ["bottom", down, GROUND], p.access_n);
}
