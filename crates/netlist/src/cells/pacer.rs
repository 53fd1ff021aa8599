//! Times the program phase: one ramp for all traces, once for each turn of neurons.
//!
//! Three replicas of a trace, charged by capacitive steps, mark where the window for writing opens, where the floor
//! ends and where the window closes. They share the traces' ramp and their comparator's delay.

use std::sync::Arc;

use super::{
    bias::mirror,
    logic::{and, latch},
    neuron::timer,
    sequencer::label_step,
    zeroed::{comparator, guard, idle_count, slack, step},
};
use crate::{
    Design,
    circuit::{Cell, Circuit, GROUND, Value::Named},
    ports,
    quantity::significant,
    settings::Size,
};

pub(super) const REPLICAS: usize = 3;
/// A trace loads the ramp with about this share of its own capacitor.
const STRAY: f64 = 0.025;

/// What one pacer serves.
#[derive(Clone, Copy)]
pub(crate) struct Paced {
    pub traces: usize,
    pub turns: usize,
    /// The least post-synaptic trace when potentiating, from 0 to 1.
    pub floor: f64,
}

/// The line that is high during a turn.
pub(crate) fn turn_line(turn: usize) -> String {
    format!("turn{turn}")
}

/// The lines that hold the number of steps by which the rate is lowered, from its lowest bit.
pub(crate) fn slow_lines(design: &Design) -> impl Iterator<Item = String> + use<> {
    (0..design.learning.rate_bits).map(|bit| format!("slow{bit}"))
}

/// Writes while `program` is high, and then raises `programmed`. A turn ends early once `content` rises.
/// Ports: `program positive content programmed zero zero_b stepped ramp writable floor_b vdd v_leak`, the [`slow_lines`], each
/// [`turn_line`], and for a slow device `v_charge`.
pub(crate) fn pacer(design: &Design, paced: Paced) -> Arc<Cell> {
    let (mut c, plain, traces) =
        (Circuit::new(design), design.process.logic(1.0), (paced.traces + REPLICAS) as f64);

    c.comment(
        "The replicas are zeroed with the traces, so that a drift of the supply since then moves all alike",
    );
    and(&mut c, design, ["program", "program"], "stepped", 2.0 * traces + 32.0);
    // Over a slow device's pulses, leakage would lift a silent trace past the guard.
    let is_slow = design.trace_bulk() > 1.0;
    let mut replica = |name: &str, level: f64| {
        let store = &format!("{name}_level");
        comparator(&mut c, design, [store, name], 1.0);
        if is_slow {
            idle_count(&mut c, design, store);
        }
        step(&mut c, design, [store, "stepped"], guard(design) + level);
    };
    replica("early", 0.0);
    replica("in_time", 1.0 - slack(design));
    if paced.floor > 0.0 {
        replica("floored", paced.floor);
    }
    c.inverter(
        if paced.floor > 0.0 { "floored" } else { GROUND },
        "floor_b",
        design.process.logic((traces / 4.0).ceil()),
    );

    c.comment("A turn begins a while after the ramp is back at its top");
    and(&mut c, design, ["early", "running_b"], "ready", paced.turns as f64 + 1.0);
    and(&mut c, design, ["ready", "programmed_b"], "waiting", 1.0);
    timer(&mut c, design, ["waiting", "wait", "rested"], Named("c_width", design.neuron.c_width));
    c.inverter("content", "wanted", plain);
    c.nand(["in_time", "wanted"], "over", plain);
    c.comment("Even with no error it lasts a moment, or its end would outrun the latch that counts it");
    timer(&mut c, design, ["begun", "last", "counted"], significant(design.neuron.c_width / 4.0, 3).into());
    c.nand(["counted", "over"], "unfinished", plain);
    and(&mut c, design, ["unfinished", "stepped"], "going", 1.0);
    latch(&mut c, design, ["rested", "waiting"], "going", "running");
    and(&mut c, design, ["running", "early_b"], "begun", paced.turns as f64 + 4.0);
    and(&mut c, design, ["begun", "in_time"], "writable", 4.0);
    add_turns(&mut c, design, paced);
    add_ramp(&mut c, design, traces);

    let lines: Vec<String> = slow_lines(design).chain((0..paced.turns).map(turn_line)).collect();
    let mut ports = vec![
        "program",
        "positive",
        "content",
        "programmed",
        "zero",
        "zero_b",
        "stepped",
        "ramp",
        "writable",
        "floor_b",
        "vdd",
        "v_leak",
    ];
    ports.extend(lines.iter().map(String::as_str).chain(is_slow.then_some("v_charge")));
    c.into_cell("pacer", &ports, &[])
}

fn add_turns(c: &mut Circuit, design: &Design, Paced { traces, turns, .. }: Paced) {
    let mut cell = label_step(design, (traces as f64 / 4.0).ceil());
    Arc::make_mut(&mut cell).name = "turn_step".to_owned();
    let past = |turn: usize| if turn + 1 == turns { "programmed".to_owned() } else { format!("past{turn}") };
    for turn in 0..turns {
        let nodes = ports![
            turn = turn.checked_sub(1).map_or("stepped".to_owned(), past),
            run = "stepped",
            present = "begun",
            idle = "ready",
            label = turn_line(turn),
            counting = format!("writing{turn}"),
            shown = format!("shown{turn}"),
            past = past(turn),
            past_b = past(turn) + "_b",
            vdd,
        ];
        c.connect(&format!("step{turn}"), &cell, nodes, &[]);
    }
}

fn add_ramp(c: &mut Circuit, design: &Design, traces: f64) {
    let (Design { neuron, bias, learning, .. }, trace) = (design, design.bulky_trace());
    let (farads, units) = (traces * trace.c_trace, f64::from(1 << learning.rate_bits));
    let wide = |size: Size, share: f64| size.widened((traces * share).ceil());

    c.comment("The ramp. Each slow line takes a capacitor away, which shortens every pulse");
    and(c, design, ["running", "running"], "released", 4.0 * traces);
    c.pmos("hold", ["ramp", "released", "vdd"], wide(neuron.width_p, 2.0));
    c.capacitor("least", ["ramp", "vdd"], significant(farads * (units.recip() - STRAY), 4));
    for (bit, line) in slow_lines(design).enumerate() {
        let (plate, share) = (&format!("plate{bit}"), f64::from(1 << bit) / units);
        c.capacitor(plate, ["ramp", plate], significant(farads * share, 4));
        c.pmos(plate, [plate, &line, "vdd"], wide(neuron.width_p, 2.0 * share));
    }

    c.comment("The example's flag picks its current, which sets the two gains");
    c.inverter("positive", "negative", design.process.logic(1.0));
    for (flag, positive) in [("positive", true), ("negative", false)] {
        let [falling, tail] = ["falling", "tail"].map(|role| format!("{role}_{flag}"));
        let amperes = farads * trace.full_scale / design.full_pulse(positive);
        let strength = (amperes / bias.reference).ceil();
        and(c, design, ["released", flag], &falling, strength);
        c.nmos(&falling, ["ramp", &falling, &tail], neuron.timer_switch.widened(strength));
        c.nmos(&tail, [&tail, "v_leak", GROUND], mirror(design, bias.nmos, amperes));
    }
}
