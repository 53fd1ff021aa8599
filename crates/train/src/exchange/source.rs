//! Another tool's network, and what it does by NIR's equations.

use memspike_files::nir::Node;
use memspike_netlist::text::quoted;
use nalgebra::{DMatrix, DVector};

use crate::{Config, Task};

const DENSE: [&str; 2] = ["Affine", "Linear"];
const SPIKING: [&str; 3] = ["IF", "LIF", "CubaLIF"];
/// These give no spikes, so they can only come last.
const INTEGRATING: [&str; 3] = ["I", "LI", "CubaLI"];
const PASSING: [&str; 3] = ["Input", "Output", "Flatten"];
/// How long each row is held.
const STEPS: usize = 40;

type Parsed<T> = Result<T, String>;

#[derive(Clone, Debug)]
pub(super) struct Source {
    pub layers: Vec<Dense>,
}

#[derive(Clone, Debug)]
pub(super) struct Dense {
    pub weights: DMatrix<f64>,
    bias: DVector<f64>,
    /// Empty if the layer's sums are the network's output.
    pub neurons: Vec<Neuron>,
}

/// Times are in seconds.
#[derive(Clone, Copy, Debug)]
pub(super) struct Neuron {
    tau: Option<f64>,
    tau_syn: Option<f64>,
    /// From the input to the voltage that it settles at, or with no leak to the voltage's slope.
    r: f64,
    v_leak: f64,
    v_reset: f64,
    threshold: Option<f64>,
}

/// What NIR leaves unsaid.
#[derive(Clone, Copy, Debug)]
pub(super) struct Habits {
    /// The time step, in seconds. A spike is an input of 1 for one step.
    pub step: f64,
    /// Whether a spike takes the threshold off the voltage, in place of resetting it.
    pub subtracts: bool,
}

impl Neuron {
    /// The steady inputs at which it starts to fire, and at which it fires in every step.
    pub fn range(&self, step: f64) -> [f64; 2] {
        let threshold = self.threshold.unwrap_or(f64::INFINITY);
        let least = self.tau.map_or(0.0, |_| (threshold - self.v_leak) / self.r);
        [least, (threshold - self.v_reset) * self.tau.unwrap_or(1.0) / (step * self.r)]
    }

    /// Moves the synaptic current and the voltage by one step, and gives the output.
    fn advance(
        &self,
        [current, volts]: &mut [f64; 2],
        input: f64,
        Habits { step, subtracts }: Habits,
    ) -> f64 {
        *current = self.tau_syn.map_or(input, |tau| *current + step / tau * (input - *current));
        *volts +=
            step * self.tau.map_or(self.r * *current, |tau| (self.v_leak - *volts + self.r * *current) / tau);
        let Some(threshold) = self.threshold else { return *volts };
        let fires = *volts > threshold;
        if fires {
            *volts = if subtracts { *volts - threshold } else { self.v_reset };
        }
        f64::from(fires)
    }
}

impl Dense {
    pub fn sums(&self, inputs: &DVector<f64>) -> DVector<f64> {
        let mut sums = self.bias.clone();
        for (column, &input) in self.weights.column_iter().zip(inputs).filter(|pair| *pair.1 != 0.0) {
            sums.axpy(input, &column, 1.0);
        }
        sums
    }
}

impl Source {
    pub fn of(graph: &Node) -> Parsed<Self> {
        let mut layers: Vec<Dense> = Vec::new();
        for (name, node) in chain(graph)?.into_iter().filter(|node| !PASSING.contains(&node.1.kind())) {
            let misfit = |cause: &str| format!("the {} node {} {cause}", node.kind(), quoted(name));
            let spikes =
                |layer: &Dense| layer.neurons.first().is_some_and(|neuron| neuron.threshold.is_some());
            if DENSE.contains(&node.kind()) {
                let dense = dense(node).ok_or_else(|| {
                    misfit("has no matrix of finite weights, or a bias that does not fit; save it again")
                })?;
                if layers
                    .last()
                    .is_some_and(|last| !spikes(last) || last.neurons.len() != dense.weights.ncols())
                {
                    return Err(misfit("does not follow spiking neurons of its size; put them before it"));
                }
                layers.push(dense);
            } else {
                let last = layers.last_mut().filter(|last| last.neurons.is_empty());
                let last = last.ok_or_else(|| misfit("has no Affine or Linear node before it; add one"))?;
                last.neurons = neurons(node, last.weights.nrows())
                    .ok_or_else(|| misfit("needs finite parameters, one or one for each neuron, with times and r above 0; save it again"))?;
            }
        }
        if layers.is_empty() {
            Err("it has no Affine or Linear node; give a dense network".into())
        } else {
            Ok(Self { layers })
        }
    }

    pub fn check_fits(&self, config: &Config, task: &Task) -> Parsed<()> {
        let (inputs, outputs) =
            (self.layers[0].weights.ncols(), self.layers[self.layers.len() - 1].weights.nrows());
        if task.play().is_some() || !config.is_ordinary() {
            Err("it is mapped by its rates, as an ordinary network; leave out --play, and any form of CSDP"
                .into())
        } else if (inputs, outputs) != (task.feature_count(), task.classes().len()) {
            Err(format!(
                "it has {inputs} inputs and {outputs} outputs, and the task has {} features and {} classes; give the data that it was trained on",
                task.feature_count(),
                task.classes().len()
            ))
        } else {
            Ok(())
        }
    }

    /// Those that snnTorch, Norse and Rockpool have, and any that its own time constants suggest.
    pub fn likely_habits(&self) -> Vec<Habits> {
        let neurons = || self.layers.iter().flat_map(|layer| &layer.neurons);
        let shortest =
            neurons().flat_map(|neuron| [neuron.tau, neuron.tau_syn]).flatten().fold(1.0, f64::min);
        let suggested = neurons().next().map(|neuron| neuron.tau.unwrap_or(1.0) / neuron.r);
        let steps = [1e-4, 1e-3, 1.0].into_iter().chain(suggested).filter(|&step| step <= 1.001 * shortest);
        let mut steps = Vec::from_iter(steps);
        steps.extend(steps.is_empty().then_some(shortest));
        steps.into_iter().flat_map(|step| [true, false].map(|subtracts| Habits { step, subtracts })).collect()
    }

    /// Holds layer `first` at these sums. For it and each later layer, it gives the means of its sums and of its outputs.
    pub fn run(&self, first: usize, sums: &DVector<f64>, habits: Habits) -> Vec<[DVector<f64>; 2]> {
        let layers = &self.layers[first..];
        let mut states = Vec::from_iter(layers.iter().map(|layer| vec![[0.0; 2]; layer.neurons.len()]));
        let mut means =
            Vec::from_iter(layers.iter().map(|layer| [0; 2].map(|_| DVector::zeros(layer.weights.nrows()))));
        for _ in 0..STEPS {
            let mut values = sums.clone();
            for (index, layer) in layers.iter().enumerate() {
                if index > 0 {
                    values = layer.sums(&values);
                }
                means[index][0].axpy(1.0 / STEPS as f64, &values, 1.0);
                for ((value, neuron), state) in values.iter_mut().zip(&layer.neurons).zip(&mut states[index])
                {
                    *value = neuron.advance(state, *value, habits);
                }
                means[index][1].axpy(1.0 / STEPS as f64, &values, 1.0);
            }
        }
        means
    }
}

/// The nodes from the input to the output.
fn chain(graph: &Node) -> Parsed<Vec<(&String, &Node)>> {
    let nodes = &graph.parts.get("nodes").ok_or("it is one node, and no graph; give a whole network")?.parts;
    let named = |(name, node): (&String, &Node)| format!("{} ({})", quoted(name), quoted(node.kind()));
    let is_known = |kind: &str| [&DENSE[..], &SPIKING, &INTEGRATING, &PASSING].concat().contains(&kind);
    let unknown = Vec::from_iter(nodes.iter().filter(|node| !is_known(node.1.kind())).map(named));
    if !unknown.is_empty() {
        let known = [&DENSE[..], &SPIKING].concat().join(", ");
        return Err(format!("the circuit has nothing for {}; use only {known}", unknown.join(", ")));
    }
    let edges = graph.text("edges").as_chunks::<2>().0;
    let is_fork =
        |name: &String| [0, 1].iter().any(|&end| edges.iter().filter(|edge| edge[end] == *name).count() > 1);
    let forks = Vec::from_iter(nodes.iter().filter(|node| is_fork(node.0)).map(named));
    if !forks.is_empty() {
        return Err(format!(
            "it branches or loops at {}; the circuit takes one forward chain",
            forks.join(", ")
        ));
    }
    let next =
        |node: &(&String, &Node)| nodes.get_key_value(&edges.iter().find(|edge| edge[0] == *node.0)?[1]);
    let input = nodes.iter().find(|node| node.1.kind() == "Input");
    let chain = Vec::from_iter(std::iter::successors(input, next).take(nodes.len() + 1));
    match chain.len() == nodes.len() {
        true => Ok(chain),
        false => Err(
            "its edges do not lead from one Input through every node; the circuit takes one forward chain"
                .into(),
        ),
    }
}

fn dense(node: &Node) -> Option<Dense> {
    let (weights, &[rows @ (1..), columns @ (1..)]) = node.numbers("weight")? else { return None };
    let (rows, columns) = (rows as usize, columns as usize);
    let bias = each(node, "bias", Some(0.0), rows)?;
    let fits = weights.len() == rows * columns && weights.iter().all(|weight| weight.is_finite());
    fits.then(|| Dense {
        weights: DMatrix::from_row_slice(rows, columns, weights),
        bias: DVector::from_vec(bias),
        neurons: Vec::new(),
    })
}

/// A parameter for each of `count` neurons. Files often give one for all.
fn each(node: &Node, name: &str, usual: Option<f64>, count: usize) -> Option<Vec<f64>> {
    let values = match node.numbers(name).map(|found| found.0) {
        None => vec![usual?; count],
        Some(&[value]) => vec![value; count],
        Some(values) => values.to_vec(),
    };
    (values.len() == count && values.iter().all(|value| value.is_finite())).then_some(values)
}

fn neurons(node: &Node, count: usize) -> Option<Vec<Neuron>> {
    let (kind, values) = (node.kind(), |name: &str, usual| each(node, name, usual, count));
    let is_cuba = kind.starts_with("Cuba");
    let wanted =
        |is_wanted: bool, name: &str| if is_wanted { values(name, None).map(Some) } else { Some(None) };
    let (tau, tau_syn) =
        (wanted(kind.contains('L'), if is_cuba { "tau_mem" } else { "tau" })?, wanted(is_cuba, "tau_syn")?);
    let (threshold, r, w_in) =
        (wanted(SPIKING.contains(&kind), "v_threshold")?, values("r", None)?, values("w_in", Some(1.0))?);
    let (v_leak, v_reset) = (values("v_leak", Some(0.0))?, values("v_reset", Some(0.0))?);
    let neuron = |index: usize| {
        let [tau, tau_syn, threshold] =
            [&tau, &tau_syn, &threshold].map(|values| values.as_ref().map(|values| values[index]));
        let neuron = Neuron {
            tau,
            tau_syn,
            r: r[index] * w_in[index],
            v_leak: v_leak[index],
            v_reset: v_reset[index],
            threshold,
        };
        [tau, tau_syn, Some(neuron.r)].iter().flatten().all(|&value| value > 0.0).then_some(neuron)
    };
    (0..count).map(neuron).collect()
}
