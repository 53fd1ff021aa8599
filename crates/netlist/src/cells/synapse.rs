use std::sync::Arc;

use super::{
    memristor::memristor,
    write_path::{add_joiner, add_selector},
};
use crate::{
    Design,
    circuit::{
        Cell, Circuit, GROUND,
        Value::{Argument, Named},
    },
    design::Memristor,
    ports,
    user_synapse::UserSynapse,
};

/// The instance names of the two memristors, and the parameters that hold their states.
pub(crate) const EXCITATORY: &str = "exc";
pub(crate) const INHIBITORY: &str = "inh";

const READ_PORTS: [&str; 6] = ["spike", "spike_b", "out", "vdd", "read_high", "read_low"];
pub(super) const STATE_PORTS: [&str; 2] = ["state_exc", "state_inh"];
pub(super) const STATES: [(&str, f64); 2] = [(EXCITATORY, 0.5), (INHIBITORY, 0.5)];
const WRITE_RAILS: [&str; 3] = ["v_set", "v_reset", "v_return"];
/// The gates that drive the access switches, against a plain inverter.
const DRIVER_STRENGTH: f64 = 2.0;

/// Which form of a synapse a deck needs.
#[derive(Clone, Copy)]
pub(crate) struct Build {
    /// Whether it has memristors. If not, it has resistors from [`read_resistances`], for reads that
    /// cannot move a state.
    pub live: bool,
    pub writing: Writing,
    /// Whether it stands for several, through `m`. ngspice 39 then cannot read an `.ic`, so it is not live.
    pub lumped: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Writing {
    Absent,
    /// It has its access switches, all off, but not the gates behind them.
    Idle,
    Driven,
    /// By an instrument, through the write path.
    Addressed,
}

impl Build {
    pub(super) fn name(self) -> &'static str {
        match self.writing {
            Writing::Absent if self.lumped => "frozen_synapses",
            Writing::Absent if self.live => "synapse",
            Writing::Absent => "frozen_synapse",
            Writing::Idle if self.lumped => "idle_trainable_synapses",
            Writing::Idle => "idle_trainable_synapse",
            Writing::Driven => "trainable_synapse",
            Writing::Addressed => "addressed_synapse",
        }
    }

    pub(super) fn state_ports(self) -> &'static [&'static str] {
        if self.live { &STATE_PORTS } else { &[] }
    }

    pub(super) fn defaults(self, design: &Design) -> [(&'static str, f64); 2] {
        STATES.map(|(name, state)| (name, if self.live { state } else { design.memristor.r_on }))
    }
}

/// The synapse that the design's networks have.
pub(crate) fn network_synapse(design: &Design, build: Build) -> Arc<Cell> {
    match &design.synapse.subcircuit {
        Some(own) => users_synapse(design, own),
        None => (super::parts(design).synapse)(design, build),
    }
}

/// It is always live, and has no write path. Ports: its own, then the states.
fn users_synapse(design: &Design, own: &UserSynapse) -> Arc<Cell> {
    let ((ports, mut c, terminals), device) = (own.parts(&design.process), memristor(design));
    for ((name, _), terminals) in STATES.into_iter().zip(terminals) {
        place_memristor(&mut c, design, &device, name, terminals);
    }
    c.into_cell("user_synapse", &[&ports[..], &STATE_PORTS].concat(), &STATES)
}

/// Whatever its law, a voltage from the first node to the second sets it.
fn place_memristor(
    c: &mut Circuit,
    design: &Design,
    device: &Arc<Cell>,
    name: &'static str,
    [plus, minus]: [&str; 2],
) {
    let (plus, minus) = if design.memristor.polarity() > 0.0 { (plus, minus) } else { (minus, plus) };
    let nodes = ports![plus = plus, minus = minus, state = format!("state_{name}")];
    c.connect(name, device, nodes, &[("x0", Argument(name))]);
}

/// The paper's two-memristor synapse, which is read from two ideal rails during every spike.
/// Ports: `spike spike_b out vdd read_high read_low state_exc state_inh`. Parameters: `exc` and `inh`,
/// the starting states.
///
/// It stands alone, so use it in circuits of your own. Networks have it only with ideal biases.
pub fn synapse(design: &Design) -> Arc<Cell> {
    paper_synapse(design, Build { live: true, writing: Writing::Absent, lumped: false })
}

/// The same with its AND gates and access switches. Ports: those of [`synapse`], then
/// `pre row_up row_down vdd_update v_set v_reset v_return`.
pub fn trainable_synapse(design: &Design) -> Arc<Cell> {
    paper_synapse(design, Build { live: true, writing: Writing::Driven, lumped: false })
}

pub(super) fn paper_synapse(design: &Design, build: Build) -> Arc<Cell> {
    let (mut c, mut ports) = (read_path(design, build), [&READ_PORTS, build.state_ports()].concat());
    let idle_switches = |c: &mut Circuit| access_switches(c, design, [GROUND, "vdd"], [GROUND, "vdd"]);
    match build.writing {
        Writing::Absent | Writing::Addressed => {}
        // ngspice cannot pass `m` on to a subcircuit that has no parameters.
        Writing::Idle if build.lumped => idle_switches(&mut c),
        Writing::Idle => {
            // The switches are an instance of the same name, so that they have the same mismatch.
            let mut switches = Circuit::new(design);
            idle_switches(&mut switches);
            let ports = [&["top", "drive", "bottom", "vdd"][..], &WRITE_RAILS].concat();
            let cell = switches.into_cell("idle_write_path", &ports, &[]);
            c.connect("write", &cell, cell.same_names(), &[]);
        }
        Writing::Driven => {
            let nodes = ports![
                top,
                drive,
                bottom,
                pre,
                row_up,
                row_down,
                vdd = "vdd_update",
                v_set,
                v_reset,
                v_return
            ];
            c.connect("write", &write_path(design), nodes, &[]);
            ports.extend(["pre", "row_up", "row_down", "vdd_update"]);
        }
    }
    if build.writing != Writing::Absent {
        ports.extend(WRITE_RAILS);
    }
    c.into_cell(build.name(), &ports, &build.defaults(design))
}

/// Each memristor's voltage over its current while the pair divides the read rails.
pub(crate) fn read_resistances(design: &Design, devices: &[Memristor; 2], states: [f64; 2]) -> [f64; 2] {
    let span = -design.memristor.polarity() * design.read_span();
    let mut ohms = [0, 1].map(|side| 1.0 / devices[side].conductance(states[side]));
    for _ in 0..8 {
        let volts = ohms.map(|own| span * own / (ohms[0] + ohms[1]));
        ohms = [0, 1]
            .map(|side| (ohms[side] * volts[side] / devices[side].current(volts[side], states[side])).sqrt());
    }
    ohms
}

/// The two memristors, from `top` through `drive` to `bottom`.
pub(super) fn divider(c: &mut Circuit, design: &Design, Build { live, writing, .. }: Build) {
    let device = memristor(design);
    for (name, plus, minus) in [(INHIBITORY, "drive", "top"), (EXCITATORY, "bottom", "drive")] {
        let mut inner = "drive".to_owned();
        if design.held_synapse.r_series > 0.0 {
            let series = format!("series_{name}");
            c.resistor(&series, [&series, &inner], Named("r_series", design.held_synapse.r_series));
            inner = series;
        }
        if writing == Writing::Addressed {
            let [joiner, selector, own, middle, column] =
                ["joiner", "selector", "own", "middle", "column"].map(|role| format!("{role}_{name}"));
            add_joiner(c, design, &joiner, [&own, &inner], 1);
            add_selector(c, design, &selector, [&own, &middle], &column, 1.0);
            inner = own;
        }
        let [plus, minus] = [plus, minus].map(|node| if node == "drive" { &inner } else { node });
        if live {
            place_memristor(c, design, &device, name, [plus, minus]);
        } else {
            c.resistor(name, [plus, minus], Argument(name));
        }
    }
}

fn read_path(design: &Design, build: Build) -> Circuit {
    let p = &design.synapse;
    let mut c = Circuit::new(design);

    c.comment("Divider. Both memristors are read in reverse, where their threshold is larger");
    c.pmos("read_p", ["top", "spike_b", "read_high"], p.read_p);
    divider(&mut c, design, build);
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
