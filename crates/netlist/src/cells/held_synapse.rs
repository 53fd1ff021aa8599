//! The synapse that is read once, and the circuits that a neuron's synapses share.
//!
//! All dividers of a neuron hang between its lines `top` and `bottom`. The reader drives those for a few
//! nanoseconds, and each synapse keeps its divider's voltage on a capacitor.

use std::sync::Arc;

use super::{
    margin::COUPLING,
    synapse::{Build, STATE_PORTS, STATES, Writing, divider},
    write_path::joining_lines,
};
use crate::{
    Design,
    circuit::{
        Cell, Circuit, GROUND,
        Value::{self, Argument, Named},
    },
    design::WriteDrive,
    quantity::significant,
    settings::Size,
};

/// The nodes that hold a weight, each with the suffix of its devices and its rail. The first is the NMOS's gate,
/// and the last the PMOS's.
fn holds(design: &Design) -> &'static [[&'static str; 3]] {
    &[["held", "", GROUND], ["held_upper", "_upper", "vdd"]][..design.held_synapse.holds()]
}

fn add_hold(c: &mut Circuit, design: &Design, [held, suffix, rail]: [&str; 3], farads: Value) {
    c.capacitor(&format!("hold{suffix}"), [held, rail], farads);
    let variation = &design.variation;
    for (line, farads) in [("spike", variation.spike_coupling), ("spike_b", variation.spike_b_coupling)] {
        if farads > 0.0 {
            c.on_bench(|wire| wire.capacitor(&format!("{line}{suffix}"), [held, line], farads));
        }
    }
}

/// Adds the output stage, and gives the ports that every form of the synapse starts with.
fn add_output(c: &mut Circuit, design: &Design) -> Vec<&'static str> {
    let held: Vec<&str> = holds(design).iter().map(|hold| hold[0]).collect();
    output_stage(c, design, "", ["out", held[held.len() - 1], held[0], "spike", "spike_b"], 1.0);
    [&["spike", "spike_b", "out", "vdd"], &held[..]].concat()
}

/// Ports: `spike spike_b out vdd held`, `held_upper` if it is split, `top bottom sample sample_b`, and then the
/// states and the write ports if it has them.
pub(super) fn held_synapse(design: &Design, build: Build) -> Arc<Cell> {
    let p = &design.held_synapse;
    let mut c = Circuit::new(design);

    c.comment("Divider. Both memristors are read in reverse, where their threshold is larger");
    divider(&mut c, design, build);

    c.comment("Sample and hold, from half way so that the first read has work to do");
    for &hold @ [held, suffix, _] in holds(design) {
        c.nmos(&format!("sample_n{suffix}"), ["drive", "sample", held], p.sample_n);
        c.pmos(&format!("sample_p{suffix}"), ["drive", "sample_b", held], p.sample_p);
        add_hold(&mut c, design, hold, Named("c_hold", p.c_hold));
        if !build.lumped {
            c.initial_voltage(held, design.threshold_volts());
        }
    }

    let resistors = if p.r_source > 0.0 {
        "resistors make them linear"
    } else {
        "their switches double as source resistors"
    };
    c.comment(&format!("Opposed current sources; {resistors}"));
    let mut ports = add_output(&mut c, design);

    ports.extend(["top", "bottom", "sample", "sample_b"]);
    ports.extend(build.state_ports());
    match build.writing {
        Writing::Absent => {}
        Writing::Addressed => {
            ports.extend([
                "middle_exc",
                "middle_inh",
                "column_exc",
                "column_exc_b",
                "column_inh",
                "column_inh_b",
                "v_high",
            ]);
            ports.extend(joining_lines(design));
        }
        writing => ports.extend(add_write_switches(&mut c, design, writing == Writing::Driven)),
    }
    c.into_cell(&format!("held_{}", build.name()), &ports, &build.defaults(design))
}

/// The node of the lowest programming rail, and its port unless that is ground.
fn low_rail(design: &Design) -> (&'static str, Option<&'static str>) {
    let port = (WriteDrive::of(design).low > 0.0).then_some("v_low");
    (port.unwrap_or(GROUND), port)
}

fn access_sizes(design: &Design, synapses: usize) -> [Size; 2] {
    let times = synapses as f64 * WriteDrive::of(design).strength;
    [design.learning.access_n, design.learning.access_p].map(|size| size.widened(times))
}

/// Gives their ports.
fn add_write_switches(c: &mut Circuit, design: &Design, is_driven: bool) -> Vec<&'static str> {
    let ([up, down_b], (low, low_port)) =
        (if is_driven { ["column_up", "column_down_b"] } else { [GROUND, "vdd"] }, low_rail(design));
    c.comment("The column's half of a write; the row's half drives top and bottom");
    let [n, p] = access_sizes(design, 1);
    c.nmos("up_drive", ["drive", up, low], n);
    c.pmos("down_drive", ["drive", down_b, "v_reset"], p);
    [up, down_b].into_iter().filter(|_| is_driven).chain(["v_reset"]).chain(low_port).collect()
}

/// What acts of it during a write, when its sample switches are off. Its ports are among those of the whole.
pub(crate) fn written_synapse(design: &Design) -> Arc<Cell> {
    let mut c = Circuit::new(design);
    divider(&mut c, design, Build { live: true, writing: Writing::Driven, lumped: false });
    let switches = add_write_switches(&mut c, design, true);
    c.into_cell(
        "written_synapse",
        &[&["top", "bottom", "vdd"][..], &STATE_PORTS, &switches].concat(),
        &STATES,
    )
}

/// What acts of it between reads, on its first ports. Parameter: `farads`, each capacitor.
pub(crate) fn holding_synapse(design: &Design) -> Arc<Cell> {
    let mut c = Circuit::new(design);
    let c_hold = design.held_synapse.c_hold;
    // ngspice cannot pass `m` on to a subcircuit that has no parameters, so this one stays even if nothing reads it.
    let value = if design.process.rules().has_passives { c_hold.into() } else { Argument("farads") };
    holds(design).iter().for_each(|&hold| add_hold(&mut c, design, hold, value));
    let ports = add_output(&mut c, design);
    c.into_cell(
        "holding_synapse",
        &ports,
        &[("farads", significant(c_hold * design.variation.capacitors, 9))],
    )
}

/// `scale` multiplies each width and length, which keeps the currents and lowers the mismatch.
pub(super) fn output_stage(c: &mut Circuit, design: &Design, suffix: &str, nodes: [&str; 5], scale: f64) {
    let scaled = |Size(width, length)| Size(width * scale, length * scale);
    let ([out, gate_p, gate_n, spike, spike_b], p) = (nodes, &design.held_synapse);
    let [series_p, excite, inhibit, series_n, source_p, source_n] =
        ["series_p", "excite", "inhibit", "series_n", "source_p", "source_n"]
            .map(|name| format!("{name}{suffix}"));
    let [switch_p, switch_n] = [&source_p, &source_n].map(|source| {
        if p.r_source == 0.0 {
            return source.clone();
        }
        let switch = format!("{source}_switch");
        c.resistor(source, [source, &switch], Named("r_source", p.r_source));
        switch
    });
    c.pmos(&series_p, [&switch_p, spike_b, "vdd"], scaled(p.series_p));
    c.pmos(&excite, [out, gate_p, &source_p], scaled(p.output_p));
    c.nmos(&inhibit, [out, gate_n, &source_n], scaled(p.output_n));
    c.nmos(&series_n, [&switch_n, spike, GROUND], scaled(p.series_n));
}

/// Reads the `fan_in` synapses of one neuron while `read` and `label` are high.
/// Ports: `read label top bottom sample sample_b vdd level_high level_low`, and `kick` if it takes the weights' margin.
pub(crate) fn reader(design: &Design, fan_in: usize, takes_margin: bool) -> Arc<Cell> {
    let (p, strength) = (&design.read, design.read.strength(fan_in));
    let logic = |times: f64| design.process.logic(times * strength);
    let wide = |size: Size| size.widened(strength);
    let (farads, ohms) =
        (|farads: f64| significant(farads * strength, 6), |ohms: f64| significant(ohms / strength, 6));
    let mut c = Circuit::new(design);

    c.comment("The regulators go off after the switches, so the lines are steady until then");
    c.nand(["read", "label"], "sample_b", logic(3.0));
    c.inverter("sample_b", "sample", logic(3.0));
    c.inverter("sample", "on_b", logic(1.0));
    c.inverter("on_b", "on", logic(1.0));

    // The lower level is a PMOS's gate, so it follows the supply.
    let rail_of_low = if design.held_synapse.split { "vdd" } else { GROUND };
    for (level, local, rail) in [("level_high", "high", GROUND), ("level_low", "low", rail_of_low)] {
        c.resistor(local, [level, local], ohms(p.r_level));
        c.capacitor(local, [local, rail], farads(p.c_level));
        if takes_margin {
            c.capacitor(&format!("kick_{local}"), [local, "kick"], farads(COUPLING * p.c_level));
        }
    }

    c.comment("Upper regulator: top follows high");
    c.pmos("load_high", ["gate_p", "mirror_p", "vdd"], wide(p.load_p));
    c.pmos("load_top", ["mirror_p", "mirror_p", "vdd"], wide(p.load_p));
    c.nmos("pair_high", ["gate_p", "high", "tail_n"], wide(p.pair_n));
    c.nmos("pair_top", ["mirror_p", "top", "tail_n"], wide(p.pair_n));
    c.nmos("tail_n", ["tail_n", "on", GROUND], wide(p.tail_n));
    c.pmos("off_p", ["gate_p", "on", "vdd"], logic(1.0)[1]);
    c.pmos("pass_p", ["top", "gate_p", "vdd"], wide(p.pass_p));
    c.capacitor("miller_p", ["gate_p", "top"], farads(p.c_miller));

    c.comment("Lower regulator: bottom follows low");
    c.pmos("tail_p", ["tail_p", "on_b", "vdd"], wide(p.tail_p));
    c.pmos("pair_low", ["gate_n", "low", "tail_p"], wide(p.pair_p));
    c.pmos("pair_bottom", ["mirror_n", "bottom", "tail_p"], wide(p.pair_p));
    c.nmos("load_low", ["gate_n", "mirror_n", GROUND], wide(p.load_n));
    c.nmos("load_bottom", ["mirror_n", "mirror_n", GROUND], wide(p.load_n));
    c.nmos("off_n", ["gate_n", "on_b", GROUND], logic(1.0)[0]);
    c.nmos("pass_n", ["bottom", "gate_n", GROUND], wide(p.pass_n));
    c.capacitor("miller_n", ["gate_n", "bottom"], farads(p.c_miller));

    if p.r_bleed > 0.0 {
        c.comment("Each regulator pulls only one way, so a load must undo its overshoot");
        c.resistor("bleed", ["top", "bottom"], ohms(p.r_bleed));
    }

    c.comment("The lines start half way, where an earlier read would have left them");
    c.initial_voltage("top", design.threshold_volts());

    let mut ports =
        vec!["read", "label", "top", "bottom", "sample", "sample_b", "vdd", "level_high", "level_low"];
    ports.extend(takes_margin.then_some("kick"));
    c.into_cell(&sized_name("reader", fan_in, strength > p.drive), &ports, &[])
}

/// Two diodes, which keep a reader's idle lines near their level and take next to nothing from a read. Port: `line`.
pub(crate) fn line_drain(design: &Design) -> Arc<Cell> {
    let (mut c, size) = (Circuit::new(design), design.process.logic_n);
    c.nmos("upper", ["line", "line", "between"], size);
    c.nmos("lower", ["between", "between", GROUND], size);
    c.into_cell("line_drain", &["line"], &[])
}

fn sized_name(stem: &str, synapses: usize, is_sized: bool) -> String {
    if is_sized { format!("{stem}_for{synapses}") } else { stem.to_owned() }
}

/// The row's half of a write, for the `fan_in` synapses of one neuron.
/// Ports: `up down top bottom vdd v_set v_reset v_return`, and `v_low` unless that is ground.
pub(crate) fn row_writer(design: &Design, fan_in: usize) -> Arc<Cell> {
    let ([n, p], load) = (access_sizes(design, fan_in), fan_in as f64 * WriteDrive::of(design).strength);
    let driver = design.process.logic(2.0 * load);
    let mut c = Circuit::new(design);
    c.inverter("up", "up_b", driver);
    c.inverter("down", "down_b", design.process.logic(fan_in as f64));
    c.inverter("down_b", "down_strong", driver);

    c.comment(
        "Potentiate: set the excitatory memristor and reset the inhibitory one, where a column grounds drive",
    );
    c.pmos("up_top", ["top", "up_b", "v_reset"], p);
    c.pmos("up_bottom", ["bottom", "up_b", "v_set"], p);

    c.comment("Depress: the reverse, where a column lifts drive");
    c.nmos("down_top", ["top", "down_strong", "v_return"], n);
    let (low, low_port) = low_rail(design);
    c.nmos("down_bottom", ["bottom", "down_strong", low], n);

    let mut ports = vec!["up", "down", "top", "bottom", "vdd", "v_set", "v_reset", "v_return"];
    ports.extend(low_port);
    c.into_cell(&sized_name("row_writer", fan_in, true), &ports, &[])
}

/// The minimum of the error pulse and one input's trace pulse, for its `fan_out` synapses.
/// Ports: `pre up down column_up column_down_b vdd`.
pub(crate) fn column_gate(design: &Design, fan_out: usize) -> Arc<Cell> {
    let driver = design.process.logic(2.0 * fan_out as f64 * WriteDrive::of(design).strength);
    let mut c = Circuit::new(design);
    c.nand(["up", "pre"], "column_up_b", design.process.logic(fan_out as f64 / 2.0 + 0.5));
    c.inverter("column_up_b", "column_up", driver);
    c.nand(["down", "pre"], "column_down_b", driver);
    c.initial_voltage("column_up", 0.0);
    let ports = ["pre", "up", "down", "column_up", "column_down_b", "vdd"];
    c.into_cell(&sized_name("column_gate", fan_out, true), &ports, &[])
}
