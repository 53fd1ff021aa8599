//! A run as a NIR graph, and such a graph as the same run again.

use std::collections::BTreeMap;

use memspike_files::nir::{self, Node, Value};
use memspike_netlist::{
    Design,
    network::{Banks, Layer, Network, States},
    rate_model::{spike_gain, threshold_charge},
    settings::Settings,
};

use crate::{Result, Run};

const FORMAT: f64 = 1.0;
const CONFIG: &str = "memspike_config";
/// A weight that another tool has stored in single precision still agrees with its states within this.
const ROUNDING: f64 = 1e-6;

fn matrix(rows: usize, numbers: impl IntoIterator<Item = f64>) -> Value {
    let numbers = Vec::from_iter(numbers);
    let columns = numbers.len() / rows;
    Value::Numbers(numbers, vec![rows as u64, columns as u64])
}

fn number(value: f64) -> Value {
    Value::Numbers(vec![value], Vec::new())
}

/// The threshold is 1, and a spike through a weight of 1 raises the membrane by 1. The leak is ours at the threshold.
fn neurons(design: &Design, count: usize, extra_leak: f64, is_filtered: bool) -> Node {
    let each = |value: f64| Value::Numbers(vec![value; count], vec![count as u64]);
    let tau = threshold_charge(design) / (design.targets.leak + extra_leak);
    let node = match is_filtered {
        true => (Node::of("CubaLIF").with("tau_mem", each(tau)).with("w_in", each(1.0)))
            .with("tau_syn", each(design.targets.filter_delay / std::f64::consts::LN_2)),
        false => Node::of("LIF").with("tau", each(tau)),
    };
    node.with("r", each(tau))
        .with("v_leak", each(0.0))
        .with("v_reset", each(0.0))
        .with("v_threshold", each(1.0))
}

fn synapses(design: &Design, number_from_1: usize, layer: &Layer) -> Node {
    let banks = Banks::of(design, number_from_1);
    let fan_in = banks.fan_in(layer[0].len());
    let gain = spike_gain(design, fan_in);
    // NIR has no switch, so another bank's label inhibits more than all the synapses could excite.
    let weight = |(input, states): (usize, &States)| match input < fan_in {
        true => gain * states.weight(),
        false => gain * fan_in as f64 * states.weight().min(0.0),
    };
    let states = |side: fn(&States) -> f64| matrix(layer.len(), layer.iter().flatten().map(side));
    let metadata = (Node::default().with("scale", number(gain)).with("synapses", number(fan_in as f64)))
        .with("excitatory", states(|states| states.excitatory))
        .with("inhibitory", states(|states| states.inhibitory));
    let weights = matrix(layer.len(), layer.iter().flat_map(|row| row.iter().enumerate().map(weight)));
    Node { parts: [("metadata".to_owned(), metadata)].into(), ..Node::of("Linear").with("weight", weights) }
}

impl Run {
    /// The network as a NIR file, whose inputs are the spikes of [`Task::input_names`](crate::Task::input_names). Its
    /// neurons are the nearest that NIR has, with no refractory time. Its metadata hold the config and the memristors'
    /// states, so that [`Imported`](crate::Imported) gives the same network back.
    pub fn to_nir(&self) -> Result<Vec<u8>> {
        let (design, network, labels) =
            (&self.config.design, &self.checkpoint.network, self.task.classes().len());
        let (mut nodes, mut edges) = (BTreeMap::new(), Vec::new());
        let mut add = |from: &[String], name: String, node: Node| {
            edges.extend(from.iter().flat_map(|from| [from.clone(), name.clone()]));
            nodes.insert(name.clone(), node);
            vec![name]
        };
        let port = |kind: &str, size: usize| Node::of(kind).with("shape", Value::Counts(vec![size as i64]));
        let linear = |weights: Value| Node::of("Linear").with("weight", weights);
        let (mut last, mut answers) = (add(&[], "input".into(), port("Input", network.inputs())), Vec::new());
        for (layer, number) in network.layers().iter().zip(1..) {
            last = add(&last, format!("synapses{number}"), synapses(design, number, layer));
            last = add(
                &last,
                format!("layer{number}"),
                neurons(design, layer.len(), 0.0, design.filter.enabled),
            );
            if design.goodness.enabled {
                let weight = design.goodness.current * design.targets.spike_width / threshold_charge(design);
                let sum = add(&last, format!("sum{number}"), linear(matrix(1, vec![weight; layer.len()])));
                answers.extend(add(
                    &sum,
                    format!("goodness{number}"),
                    neurons(design, 1, design.goodness.leak, false),
                ));
            }
        }
        let outputs = network.layers()[network.layers().len() - 1].len();
        if answers.is_empty() {
            let own =
                (0..labels * outputs).map(|index| f64::from(index % outputs % labels == index / outputs));
            answers = if outputs == labels {
                last
            } else {
                add(&last, "banks".into(), linear(matrix(labels, own)))
            };
        }
        add(&answers, "output".into(), port("Output", if design.goodness.enabled { 1 } else { labels }));

        let metadata = Node::default()
            .with("memspike_format", number(FORMAT))
            .with(CONFIG, Value::Text(vec![self.config.to_toml()], Vec::new()));
        let shape = vec![edges.len() as u64 / 2, 2];
        let mut graph = Node::of("NIRGraph").with("edges", Value::Text(edges, shape));
        graph.parts =
            [("nodes".into(), Node { parts: nodes, ..Node::default() }), ("metadata".into(), metadata)]
                .into();
        Ok(nir::write(&graph)?)
    }
}

/// The config and the weights, if [`Run::to_nir`] wrote the graph. A weight that was edited wins over its states.
pub(super) fn read(graph: &Node) -> Option<std::result::Result<(String, Network), String>> {
    let metadata = graph.parts.get("metadata")?;
    let config = metadata.text(CONFIG).first()?;
    if metadata.numbers("memspike_format").is_none_or(|format| format.0 != [FORMAT]) {
        return Some(Err("a later memspike wrote it; upgrade this one".into()));
    }
    let layers = (1..).map_while(|number| graph.parts.get("nodes")?.parts.get(&format!("synapses{number}")));
    let network =
        layers.map(layer).collect::<Option<Vec<_>>>().and_then(|layers| Network::try_from(layers).ok());
    let problem =
        "its layers no longer fit the circuit that it came from; remove its metadata, to have it mapped anew";
    Some(network.map(|network| (config.clone(), network)).ok_or_else(|| problem.to_owned()))
}

fn layer(node: &Node) -> Option<Layer> {
    let (own, (weights, &[_, columns @ (1..)])) = (node.parts.get("metadata")?, node.numbers("weight")?)
    else {
        return None;
    };
    let [excitatory, inhibitory, scale, synapses] =
        ["excitatory", "inhibitory", "scale", "synapses"].map(|name| own.numbers(name).map(|found| found.0));
    let (excitatory, inhibitory, scale, synapses) =
        (excitatory?, inhibitory?, scale?.first()?, synapses?.first()?);
    let states = |(index, weight): (usize, &f64)| {
        let pair = [*excitatory.get(index)?, *inhibitory.get(index)?];
        let (kept, weight) = (States::from(pair), weight / scale);
        match (index as u64 % columns) as f64 >= *synapses || (kept.weight() - weight).abs() < ROUNDING {
            true => pair.iter().all(|state| (0.0..=1.0).contains(state)).then_some(kept),
            false => (weight.abs() <= 1.0).then(|| States::from_weight(weight)),
        }
    };
    let all: Vec<States> = weights.iter().enumerate().map(states).collect::<Option<_>>()?;
    Some(all.chunks(columns as usize).map(<[States]>::to_vec).collect())
}
