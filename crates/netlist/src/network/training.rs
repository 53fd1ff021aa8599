//! Places the training circuit's cells at their sites.

use super::{Banks, Site, site::label_line, wiring::Wiring};
use crate::{
    Design, Error, Result, cells,
    design::WriteDrive,
    ports,
    quantity::{Unit, rounded, significant},
    rails,
};

pub(super) fn check_rails(design: &Design) -> Result<()> {
    if design.synapse.subcircuit.is_some() {
        let problem =
            "it cannot write your own synapse; train with --engine spice or twin, and the ideal update";
        return Err(Error::input("the training circuit", problem));
    }
    if !design.goodness.enabled {
        let problem = "it learns by CSDP, which needs goodness neurons; train an ordinary network with --engine spice or twin";
        return Err(Error::input("the training circuit", problem));
    }
    if design.zeroes_traces() {
        return WriteDrive::of(design).check(design);
    } else if !design.memristor.is_the_papers() {
        let problem = "the precharged one takes the paper's law alone; leave out any config of an older format or with ideal \
                       biases, or train with the ideal update";
        return Err(Error::input("the training circuit", problem));
    }
    let supply = rails::supply(design);
    let needed = ["v_set", "v_reset", "v_return", "v_target", "v_slack"];
    if design.learning.v_low > 0.0 && !design.holds_weights() {
        return Err(Error::input(
            "learning.v_low",
            "the cells with ideal biases write from ground; leave it out",
        ));
    }
    let outside = |rail: &rails::Rail| needed.contains(&rail.node) && !(0.0..=supply).contains(&rail.volts);
    let Some(rail) = rails::all(design).into_iter().find(outside) else { return Ok(()) };
    let cure = match rail.node {
        "v_target" | "v_slack" => "lower trace.full_scale below learning.v_threshold",
        "v_return" => "memristor.v_tn must be larger in size than memristor.v_tp",
        _ if design.learning.v_low > 0.0 => "lower programming.overdrive or learning.v_low",
        _ => "lower programming.overdrive",
    };
    let volts = rounded(rail.volts, Unit::Volt);
    Err(Error::input(
        "the training circuit",
        format!("its rail {} would be {volts}, outside the supply; {cure}", rail.node),
    ))
}

/// What sets a site's trace before a presentation. For a goodness neuron that is the error circuit.
pub(super) fn add_precharge(wiring: &mut Wiring, site: Site) {
    if !matches!(site, Site::Goodness(_)) {
        let cell = cells::precharge(wiring.design);
        return wiring.place(&site.node("precharge"), &cell, ports![store = site.trace(), reset, v_zero]);
    }
    let zero = if wiring.design.learning.slack > 0.0 { "v_slack" } else { "v_zero" };
    let nodes = ports![
        store = site.trace(),
        pulse = site.node("pulse"),
        discharge = site.node("discharge"),
        positive,
        program,
        reset,
        up = site.node("up"),
        down = site.node("down"),
        vdd = "vdd_update",
        v_zero = zero,
        v_target,
        v_ramp,
    ];
    wiring.place(&site.node("error"), &cells::error_pulse(wiring.design), nodes);
}

/// The gates that give a hidden neuron's synapses their programming pulses, from the error pulses that reach it.
pub(super) fn add_row_gate(wiring: &mut Wiring, site: Site, [up, down]: [String; 2]) {
    let up = if wiring.design.learning.winner { site.node("own_up") } else { up };
    let nodes = ports![
        post = site.node("pulse"),
        floor_b,
        up = up,
        down = down,
        row_up = site.node("up"),
        row_down = site.node("down"),
        vdd = "vdd_update",
    ];
    wiring.place(&site.node("row"), &cells::row_gate(wiring.design), nodes);
}

/// The lines of a layer's error pulses, up and down.
pub(super) fn error_lines(layer: usize) -> [String; 2] {
    ["up", "down"].map(|way| Site::Goodness(layer).node(way))
}

/// The race among the `size` neurons of a layer, if the design has winners. `won` gives each
/// latch's first voltage; without it they start cleared.
pub(super) fn add_race(wiring: &mut Wiring, layer: usize, size: usize, won: &[f64]) {
    add_open_line(wiring, layer, size);
    for index in 0..size {
        add_latch(wiring, Site::Neuron(layer, index), &error_lines(layer)[0], won.get(index).copied());
    }
}

/// What the latches of a race share.
pub(super) fn add_open_line(wiring: &mut Wiring, layer: usize, latches: usize) {
    if wiring.design.learning.winner {
        let [name, open, reset_b] = ["race", "open", "reset_b"].map(|role| Site::Goodness(layer).node(role));
        wiring.circuit.comment(&format!("Layer {layer}: the first neuron to spike wins"));
        let nodes = ports![reset, open = open, reset_b = reset_b, vdd = "vdd_update"];
        wiring.place(&name, &cells::race(wiring.design, latches), nodes);
    }
}

/// The latch that passes on the error pulse `up` if its neuron wins.
pub(super) fn add_latch(wiring: &mut Wiring, site: Site, up: &str, won: Option<f64>) {
    let (design, Site::Neuron(layer, index), true) = (wiring.design, site, wiring.design.learning.winner)
    else {
        return;
    };
    let nodes = ports![
        spike = site.spike(),
        open = Site::Goodness(layer).node("open"),
        reset_b = Site::Goodness(layer).node("reset_b"),
        label = Banks::of(design, layer).label_of(index).map_or("vdd_update".to_owned(), label_line),
        up = up,
        won = site.won(),
        own_up = site.node("own_up"),
        vdd = "vdd_update",
    ];
    let levels = won.map(|volts| [("won", volts), ("won_b", rails::supply(design) - volts)]);
    let start: Vec<_> =
        levels.into_iter().flatten().map(|(name, volts)| (name, significant(volts, 3).into())).collect();
    wiring.circuit.connect(&site.won(), &cells::winner_latch(design), nodes, &start);
}

/// Holds the label lines of layer `number`, if it has banks, with only `label` high.
pub(super) fn hold_label(wiring: &mut Wiring, number: usize, label: Option<usize>) {
    for line in 0..Banks::of(wiring.design, number).count() {
        let volts = if Some(line) == label { rails::supply(wiring.design) } else { 0.0 };
        wiring.circuit.drive(&label_line(line), volts);
    }
}
