//! Everything that can be set, and its defaults.

mod by_shape;
mod defaults;
mod format_1;
mod ordinary;

pub(crate) use defaults::{Origin, Shape};
use memspike_netlist::{
    Design,
    design::Family,
    parameters,
    quantity::Unit,
    settings::{Choice, Count, Counts, Flag, History, Range, Section, Settings, adopt_format},
};

/// The learning rule: three forms of CSDP, and its rivals. The training circuit has only the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rule {
    /// The error's sign times the least of its size and the two traces: what an AND gate makes.
    SignMinimum,
    /// The error times the two traces.
    Product,
    /// At each pre-synaptic spike, the error times a leaky post-synaptic trace.
    SpikeDriven,
    /// Spike-timing-dependent plasticity, under a reward for each label.
    Stdp,
    /// Direct feedback alignment: the outputs' errors reach the hidden neurons through fixed random signs.
    Dfa,
    /// Backpropagation through the measured spike counts, with a smooth slope in place of the neuron's own.
    Surrogate,
}

impl Rule {
    /// Whether it is a form of CSDP. The others train ordinary networks, which have [`Readout::Outputs`].
    pub fn is_csdp(self) -> bool {
        matches!(self, Self::SignMinimum | Self::Product | Self::SpikeDriven)
    }
}

/// Which layers learn when.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Schedule {
    /// All of them, on every example.
    Together,
    /// One after another, each with those before it frozen.
    Greedy,
}

/// How the spice and twin engines move a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Update {
    /// By the device's switching law, under the pulse that the rule asks for.
    Ideal,
    /// By what the training circuit was measured to do.
    Measured,
}

/// How features become input neurons. A label always has one neuron for each class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// Several neurons for each feature, each answering to a part of its range. Two are the
    /// value and its complement.
    Fields,
    /// One neuron for each feature, and one that is always on.
    Bias,
}

/// How a feature's values become levels from 0 to 1. Each form is fitted to the training rows alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scaling {
    /// In proportion, from the least value to the greatest.
    Range,
    /// The same without the lowest and the highest 3% of the rows, so that outliers do not squeeze the rest.
    Trimmed,
    /// By rank, so that a long tail is spread evenly.
    Quantile,
}

/// What inference sums over the layers, to choose a label.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Readout {
    /// The goodness neuron's trace.
    Goodness,
    /// The mean trace of the layer's own neurons, which is finer.
    Activity,
    /// The same, but of the first layer only the neurons that were dealt the label being shown.
    Dealt,
    /// That of an ordinary network, which is shown no label: neuron `n` of the last layer speaks for label `n` modulo
    /// the number of labels, and each label's traces are summed.
    Outputs,
}

impl Readout {
    pub(crate) fn is_on_chip(self) -> bool {
        matches!(self, Self::Goodness | Self::Outputs)
    }
}

/// What the goodness read-out compares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Compare {
    /// The goodness neurons' spike counts. Equal counts are a tie.
    Spikes,
    /// The voltages of their traces, where a part of a spike can settle a tie.
    Traces,
}

const FRACTION: Range = Range(Unit::None, 0.0, 1.0);
const WEIGHT: Range = Range(Unit::None, -1.0, 1.0);

parameters! {
    /// The learning rule and its schedule.
    pub struct Training in "train" {
        /// The number of neurons in each layer.
        layers: Vec<usize> = vec![5, 3], Counts(Count(1, 10_000), 16);
        /// The seed of the first weights, the order of examples and the test split.
        seed: usize = 1, Count(0, u32::MAX as usize);
        /// The most epochs to run.
        epochs: usize = 150, Count(0, 100_000);
        /// CSDP as "sign-min", "product" or "spike"; or for an ordinary network, "stdp", "dfa" or "surrogate".
        rule: Rule = Rule::SignMinimum,
            Choice(&[("sign-min", Rule::SignMinimum), ("product", Rule::Product), ("spike", Rule::SpikeDriven),
                ("stdp", Rule::Stdp), ("dfa", Rule::Dfa), ("surrogate", Rule::Surrogate)]);
        /// "together", or "greedy" for one layer after another.
        schedule: Schedule = Schedule::Together, Choice(&[("together", Schedule::Together), ("greedy", Schedule::Greedy)]);
        /// "ideal", or "measured" for the steps that ngspice measures of the training circuit.
        update: Update = Update::Ideal, Choice(&[("ideal", Update::Ideal), ("measured", Update::Measured)]);
        /// How a feature becomes a level: by its "range", by that range "trimmed" of outliers, or by "quantile".
        scaling: Scaling = Scaling::Range,
            Choice(&[("range", Scaling::Range), ("trimmed", Scaling::Trimmed), ("quantile", Scaling::Quantile)]);
        /// The features that the network gets, counted from 1; 0 alone gives it all.
        features: Vec<usize> = vec![0], Counts(Count(0, 1_000_000), 10_000);
        /// For square images, the side of the blocks of pixels that are averaged into one input.
        pool: usize = 1, Count(1, 64);
        /// "fields" for several input neurons a feature, or "bias" for one and an always-on input.
        encoding: Encoding = Encoding::Fields, Choice(&[("fields", Encoding::Fields), ("bias", Encoding::Bias)]);
        /// How many, with evenly spaced triangular responses. Two give a value and its complement.
        fields: usize = 2, Count(2, 32);
        /// What chooses a label: "goodness" neurons, the layers' own "activity", or that activity
        /// with only the first-layer neurons that were "dealt" the label (see label_gate). An ordinary network has "outputs".
        readout: Readout = Readout::Goodness,
            Choice(&[("goodness", Readout::Goodness), ("activity", Readout::Activity), ("dealt", Readout::Dealt),
                ("outputs", Readout::Outputs)]);
        /// What the goodness read-out compares: "traces", as a chip does, or "spikes", so that equal counts tie.
        compare: Compare = Compare::Traces, Choice(&[("spikes", Compare::Spikes), ("traces", Compare::Traces)]);
        /// The change of weight when the error and both traces are 1. Under CSDP's rivals, the share of a neuron's
        /// error that one step mends.
        rate: f64 = 0.72, Range(Unit::None, 0.0, 4.0);
        /// Under CSDP's rivals, the factor on the rate for hidden layers.
        hidden_rate: f64 = 1.0, Range(Unit::None, 0.0, 100.0);
        /// The fraction of the rate that is lost by the last epoch, in the steps of `learning.rate_bits`. Without
        /// `learning.auto_zero` it falls in a straight line.
        rate_decay: f64 = 0.0, FRACTION;
        /// The factor on the rate for positive examples.
        gain_positive: f64 = 1.0, FRACTION;
        /// The factor on the rate for negative examples.
        gain_negative: f64 = 0.3, FRACTION;
        /// The least post-synaptic trace when potentiating, so that a silent neuron can learn.
        floor: f64 = 0.11, FRACTION;
        /// An error no larger than this makes no update, and a larger one counts in full. The
        /// training circuit cannot do that; it has `learning.slack`.
        dead_band: f64 = 0.0, FRACTION;
        /// Each example is learnt with every weight this much against it: higher for a negative one, and lower for a
        /// positive one. That leaves room for a chip's offsets.
        weight_margin: f64 = 0.04, FRACTION;
        /// The time constant of the traces of the "spike" and "stdp" rules (s).
        trace_decay: f64 = 500e-9, Range(Unit::Second, 1e-9, 1.0);
        /// The mean of the first layer's starting weights.
        first_mean: f64 = -0.15, WEIGHT;
        /// They are uniform within this much of the mean.
        first_spread: f64 = 0.6, FRACTION;
        /// Each first-layer neuron is dealt one label, and starts this much lower for the others.
        label_gate: f64 = 0.0, FRACTION;
        /// The mean of later layers' starting weights.
        later_mean: f64 = 0.8, WEIGHT;
        /// They are uniform within this much of the mean.
        later_spread: f64 = 0.3, FRACTION;
        /// A truth table is trained until every probability is this far on the right side of 0.5.
        margin: f64 = 0.2, Range(Unit::None, 0.0, 0.5);
        /// With free timing, on how many new draws of the phases it must keep that margin.
        checks: usize = 2, Count(1, 100);
        /// Whether short trials on the twin choose a data set's inputs, size and rate, but for those that are set.
        search: bool = true, Flag;
        /// The share of each class that is held out of a data set for testing.
        test_fraction: f64 = 0.2, Range(Unit::None, 0.0, 0.9);
    }
}

/// The last point in a run's life at which a setting has any effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// When its first weights and its test rows are drawn.
    Starting,
    /// While it learns.
    Learning,
    /// Whenever a pattern is presented.
    Scoring,
}

impl Stage {
    /// That of a key such as `train.rate`.
    pub fn of(key: &str) -> Self {
        match key.split_once('.').unwrap_or_default() {
            ("train", "layers" | "label_gate" | "search" | "test_fraction") => Self::Starting,
            ("train", "first_mean" | "first_spread" | "later_mean" | "later_spread") => Self::Starting,
            ("train", "readout" | "compare" | "encoding" | "fields") => Self::Scoring,
            ("train", "scaling" | "features" | "pool") => Self::Scoring,
            ("train", _) => Self::Learning,
            _ => Self::Scoring,
        }
    }
}

/// Everything that can be set: the hardware and how it is trained.
///
/// Start from [`Config::for_task`], since the default suits a function of two bits. Change fields directly,
/// or by name and from TOML through [`Settings`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Config {
    /// The hardware.
    pub design: Design,
    /// The `[train]` section.
    pub train: Training,
    pub(crate) origin: Origin,
}

impl Config {
    /// Whether its network is shown no label, and answers with its last layer in one presentation.
    pub fn is_ordinary(&self) -> bool {
        self.train.readout == Readout::Outputs
    }
}

impl Settings for Config {
    fn sections(&self) -> Vec<&dyn Section> {
        let mut sections = self.design.sections();
        sections.push(&self.train);
        sections
    }

    fn sections_mut(&mut self) -> Vec<&mut dyn Section> {
        let mut sections = self.design.sections_mut();
        sections.push(&mut self.train);
        sections
    }

    fn inner_section(&mut self, name: &str) -> Option<&mut dyn Section> {
        self.design.inner_section(name)
    }

    fn boxed(&self) -> Box<Self> {
        Box::new(self.clone())
    }

    fn history(&mut self) -> &mut History {
        self.design.history()
    }

    fn adopt(&mut self, format: i64) -> memspike_netlist::Result<()> {
        let origin = self.origin.clone();
        adopt_format(self, format, |format| origin.defaults(format))
    }

    fn follow(&mut self, path: &str) -> memspike_netlist::Result<()> {
        Family::follow(self, path)
    }

    fn conflicts(&self) -> Vec<(&'static str, String)> {
        let mut conflicts = self.design.conflicts();
        if self.train.update == Update::Measured && self.train.rule != Rule::SignMinimum {
            conflicts.push((
                "train.update",
                "the training circuit has only the sign-min rule; change either".into(),
            ));
        }
        let (goodness, is_ordinary) = (&self.design.goodness, !self.train.rule.is_csdp());
        let agrees = [
            ("train.readout", is_ordinary == (self.train.readout == Readout::Outputs)),
            ("goodness.enabled", is_ordinary != goodness.enabled),
            ("goodness.banks", !is_ordinary || goodness.banks == 0),
        ];
        let problem = "the rules stdp, dfa and surrogate train ordinary networks, with the read-out \"outputs\", no goodness \
                       neurons and no banks, and CSDP cannot; train a new run, and set only train.rule";
        conflicts.extend(agrees.into_iter().filter(|key| !key.1).map(|key| (key.0, problem.into())));
        conflicts
    }
}
