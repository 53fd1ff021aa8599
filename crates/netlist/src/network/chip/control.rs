//! What a chip has around its network: the inputs' sources, the sequencer, and the circuit that picks the label.

use super::Feed;
use crate::{
    cells::{self, Loads},
    circuit::GROUND,
    network::{Banks, Network, Site, neurons, site::label_line, wiring::Wiring},
    ports,
};

/// The node behind a label's pin. Until the ports are named, `label0` is the line that tries that label.
pub(super) fn answer(label: usize) -> String {
    format!("answer{label}")
}

pub(super) fn add_inputs(wiring: &mut Wiring, feeds: &[Feed]) {
    let design = wiring.design;
    let (source, mirror) = (cells::bit_source(design), cells::pin_mirror(design));
    wiring.circuit.comment("The inputs' currents");
    for (index, feed) in feeds.iter().enumerate() {
        let [name, out, low] = ["source", "in", "low"].map(|role| Site::Neuron(0, index).node(role));
        let on = match *feed {
            Feed::Current(pin) => {
                wiring.place(&name, &mirror, ports![in = format!("in{pin}"), idle, out = out, vdd]);
                continue;
            }
            Feed::High(pin) => format!("in{pin}"),
            Feed::Low(pin) => {
                wiring.circuit.inverter(&format!("in{pin}"), &low, design.process.logic(1.0));
                low
            }
            Feed::Label(label) => label_line(label),
            Feed::Always => "vdd".to_owned(),
            Feed::Never => GROUND.to_owned(),
        };
        wiring.place(&name, &source, ports![on = on, present, out = out, vdd, v_charge]);
    }
}

/// Empties each membrane and each filter between presentations, and gives the number of switches.
fn add_clearing(wiring: &mut Wiring, network: &Network) -> usize {
    let (design, mut count) = (wiring.design, 0);
    wiring.circuit.comment("Each presentation starts from rest");
    for site in neurons(design, network) {
        let has_membrane = design
            .neuron
            .subcircuit
            .as_ref()
            .is_none_or(|own| own.cell(&design.process).has_port("membrane"));
        let membrane = site.node(if has_membrane { "vm" } else { "in" });
        wiring.circuit.nmos(&site.node("clear"), [&membrane, "idle", GROUND], design.neuron.shunt);
        count += 1;
        if let Site::Neuron(layer @ 1.., _) = site
            && design.filter.enabled
        {
            let units = design.filter.units(fan_in(wiring, network, layer));
            let size = design.filter.clear.widened(units as f64);
            wiring.circuit.nmos(&site.node("clear_sum"), [&site.node("sum"), "idle", GROUND], size);
            count += units;
        }
    }
    count
}

/// Only a chip needs them, since a bench starts each reader's lines where a read would have left them.
pub(super) fn add_drains(wiring: &mut Wiring, network: &Network) {
    let design = wiring.design;
    if design.read.drain && design.holds_weights() {
        wiring.circuit.comment("The read lines would leak up during a long rest");
        let drain = cells::line_drain(design);
        for site in neurons(design, network).into_iter().filter(|site| matches!(site, Site::Neuron(1.., _))) {
            wiring.place(&site.node("drain"), &drain, ports![line = site.node("bottom")]);
        }
    }
}

fn fan_in(wiring: &Wiring, network: &Network, layer: usize) -> usize {
    Banks::of(wiring.design, layer).fan_in(network.layers()[layer - 1][0].len())
}

pub(super) fn add_sequencer(wiring: &mut Wiring, network: &Network, labels: usize, learns: bool) {
    let (design, cleared) = (wiring.design, add_clearing(wiring, network));
    let readers =
        |(size, layer): (usize, usize)| size as f64 * design.read.strength(fan_in(wiring, network, layer));
    let readers: f64 = network.sizes().into_iter().zip(1..).map(readers).sum();
    // A reader's first gate is some four plain ones.
    let (read, inputs) = (4.0 * readers, network.inputs() as f64);
    let steps = 2.0 * labels as f64;
    let loads = Loads {
        run: steps + 2.0,
        present: inputs + steps + 6.0 + if learns { neurons(design, network).len() as f64 } else { 0.0 },
        idle: 2.0 * (cleared as f64 + inputs) + steps,
        read,
        readers,
    };

    wiring.circuit.comment("The sequencer, and each label's turn");
    let mut nodes = ports![
        start,
        finished_b = format!("past{}_b", labels - 1),
        run,
        present,
        idle,
        read,
        vdd,
        v_leak,
        v_charge
    ];
    nodes.extend(learns.then(|| ("reset", "reset".to_owned())));
    wiring.place("sequencer", &cells::sequencer(design, loads, learns), nodes);
    // A label's line has a whole rest to settle in.
    let step = cells::label_step(design, 1.0 + (inputs + read / labels as f64) / 4.0);
    for label in 0..labels {
        let [counting, shown, past] = ["counting", "shown", "past"].map(|line| format!("{line}{label}"));
        let turn = label.checked_sub(1).map_or("run".to_owned(), |before| format!("past{before}"));
        let nodes = ports![
            turn = turn,
            run,
            present,
            // A label stays while its bank is written.
            idle = if learns { "reset" } else { "idle" },
            label = label_line(label),
            counting = counting,
            shown = shown,
            past = past,
            past_b = format!("{past}_b"),
            vdd,
        ];
        wiring.place(&format!("step{label}"), &step, nodes);
    }
}

/// Lets spikes fill the scores. It gives how many neurons fill each, and for each label its current's node and its turn.
fn add_counters(wiring: &mut Wiring, network: &Network, labels: usize) -> (usize, Vec<(String, usize)>) {
    let (design, layers) = (wiring.design, network.layers().len());
    let counter = cells::counter(design);
    let add = |wiring: &mut Wiring, site: Site, count: &str| {
        let nodes = ports![spike_b = site.node("b"), count = count, vdd, v_charge];
        wiring.place(&site.node("counter"), &counter, nodes);
    };
    if design.goodness.enabled {
        wiring.circuit.comment("The label with the most goodness over all layers wins");
        (1..=layers).for_each(|layer| add(wiring, Site::Goodness(layer), "count"));
        return (layers, (0..labels).map(|label| ("count".to_owned(), label)).collect());
    }
    wiring.circuit.comment("The label whose output neurons spike most wins");
    // The judge drains the first.
    let count = |label: usize| if label == 0 { "count".to_owned() } else { format!("count{label}") };
    for label in 1..labels {
        wiring.circuit.nmos(&format!("drain{label}"), [&count(label), "idle", GROUND], design.trace.switch);
    }
    let outputs = network.sizes()[layers - 1];
    (0..outputs).for_each(|index| add(wiring, Site::Neuron(layers, index), &count(index % labels)));
    (outputs / labels, (0..labels).map(|label| (count(label), 0)).collect())
}

pub(super) fn add_chooser(wiring: &mut Wiring, network: &Network, labels: usize) {
    let (design, won_b) = (wiring.design, Vec::from_iter((0..labels).map(|label| format!("won{label}_b"))));
    let (counted, counts) = add_counters(wiring, network, labels);
    let candidate = cells::candidate(design, counted);
    let free = |label: usize| if label == 0 { "vdd".to_owned() } else { format!("free{label}") };
    for (label, won_b) in won_b.iter().enumerate() {
        let nodes = ports![
            count = &counts[label].0,
            counting = format!("counting{}", counts[label].1),
            emptying,
            racing_b,
            open,
            finished,
            decided,
            free = free(label),
            still_free = free(label + 1),
            won_b = won_b,
            label = answer(label),
            vdd,
            v_charge,
        ];
        wiring.place(&format!("candidate{label}"), &candidate, nodes);
    }
    cells::all_of(&mut wiring.circuit, design, &won_b, "open", 2.0 * labels as f64);
    let nodes = ports![
        shown = "shown0",
        past = format!("past{}", counts[labels - 1].1),
        open,
        none_won = free(labels),
        idle,
        count,
        emptying,
        finished,
        racing_b,
        decided,
        done,
        vdd,
        v_leak,
    ];
    wiring.place("judge", &cells::judge(design, labels), nodes);
}
