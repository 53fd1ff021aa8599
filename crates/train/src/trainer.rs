use memspike_lab::{
    Lab,
    engine::{Layered, Whole},
    twin::Twin,
};
use memspike_netlist::{
    Design,
    design::Timing,
    network::{Example, Layer, Network, Occasion},
    settings::Settings,
};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::{
    Checkpoint, Config, EngineKind, EpochRecord, Error, Evaluation, Observer, Result, Row, Schedule, Task,
    circuit_sizing::Pace,
    engines::Lent,
    epoch::{Epoch, Log},
    evaluate::{Scorer, error_summary, is_settled},
    plasticity::{self, LearningRule, Plasticity, rivals},
    task::Showing,
    weights,
};

/// How a run begins. An [`EngineKind`] alone means seeded random weights on that engine.
#[derive(Clone, Debug)]
pub struct Start {
    engine: EngineKind,
    warm: bool,
    weights: Option<Network>,
}

impl Start {
    /// Seeded random weights, trained by `engine`.
    pub fn on(engine: EngineKind) -> Self {
        Self { engine, warm: false, weights: None }
    }

    /// Lets the twin train first; the engine goes on from there.
    #[must_use]
    pub fn warm(mut self, warm: bool) -> Self {
        self.warm = warm;
        self
    }

    /// Gives the first weights, in place of seeded random ones; `None` keeps those. Their layer sizes are
    /// used, whatever `train.layers` says.
    #[must_use]
    pub fn weights(mut self, weights: impl Into<Option<Network>>) -> Self {
        self.weights = weights.into();
        self
    }
}

impl From<EngineKind> for Start {
    fn from(engine: EngineKind) -> Self {
        Self::on(engine)
    }
}

/// The training loop, the same for every engine.
///
/// Get a [`Checkpoint`] from [`Trainer::start`], or from a stored run, and give it to [`Trainer::run`]. All
/// progress is in the checkpoint; to store it as training goes, make a [`RunFolder`](crate::RunFolder) the
/// observer.
pub struct Trainer<'a> {
    pub(crate) lab: &'a Lab,
    pub(crate) config: &'a Config,
    pub(crate) task: &'a Task,
    own_engine: Option<&'a dyn Layered>,
    pub(crate) own_rule: Option<&'a dyn LearningRule>,
    scores_epochs: bool,
}

impl<'a> Trainer<'a> {
    /// A trainer for one task under one config. The config is not checked until a run starts or goes on.
    pub fn new(lab: &'a Lab, config: &'a Config, task: &'a Task) -> Self {
        Self { lab, config, task, own_engine: None, own_rule: None, scores_epochs: true }
    }

    /// Spares the scoring of each epoch.
    pub(crate) fn unwatched(self) -> Self {
        Self { scores_epochs: false, ..self }
    }

    /// Gives the engine that [`EngineKind::Custom`] stands for, in starting, resuming and scoring a run.
    /// Its traces must be in volts, on the scale of the config's `trace.full_scale`.
    #[must_use]
    pub fn with_engine(mut self, engine: &'a dyn Layered) -> Self {
        self.own_engine = Some(engine);
        self
    }

    /// Trains by this rule in place of `train.rule`. A checkpoint does not hold the rule, so give it
    /// again to resume.
    #[must_use]
    pub fn with_rule(mut self, rule: &'a dyn LearningRule) -> Self {
        self.own_rule = Some(rule);
        self
    }

    pub(crate) fn engine(&self, kind: EngineKind, design: &Design) -> Result<Box<dyn Layered + 'a>> {
        match self.own_engine.filter(|_| kind == EngineKind::Custom) {
            Some(engine) => Ok(Box::new(Lent { engine, needs_energy: true })),
            None => kind.layered(self.lab, design),
        }
    }

    /// The checkpoint before the first epoch, with the chip's stuck devices in place. It simulates nothing.
    ///
    /// # Errors
    /// If the config is not valid, the engine cannot train under it, or the weights do not fit the task.
    pub fn start(&self, start: impl Into<Start>) -> Result<Checkpoint> {
        let Start { engine, warm: warm_start, weights } = start.into();
        self.config.validate()?;
        engine.check(&self.config.design, &self.config.train)?;
        if warm_start && engine != EngineKind::Twin {
            Twin::check_same_chip(&self.config.design)?;
        }
        let stage = if warm_start { EngineKind::Twin } else { engine };
        stage.check(&self.config.design, &self.config.train)?;
        let network = weights.map_or_else(|| weights::for_task(self.config, self.task), Ok)?;
        weights::check_fits(&network, self.config, self.task)?;
        let (banks, neurons) = (self.config.design.goodness.banks, network.sizes()[0]);
        if neurons < banks {
            self.lab.note(&format!(
                "{neurons} first-layer neurons leave some of the {banks} banks empty, so those labels are never chosen; \
                 add neurons, or set goodness.banks=0"
            ));
        }
        Ok(Checkpoint {
            engine,
            warm_start,
            stage,
            learning_layer: 0,
            converged: false,
            network: weights::on_chip(&self.config.design, network),
            history: Vec::new(),
            choice: None,
            cycles: Some(Vec::new()),
            models: memspike_netlist::process::library_digest(&self.config.design.process)?,
        })
    }

    /// The examples of an epoch, counted from 0, in the order that they are shown.
    pub fn examples(&self, epoch: usize) -> Vec<Example> {
        self.showings(epoch)
            .into_iter()
            .enumerate()
            .map(|(index, showing)| self.example(epoch, index, showing))
            .collect()
    }

    /// The label of each of those examples, as an index into the task's classes. An ordinary network is shown
    /// none, and gets each row's own.
    pub fn labels(&self, epoch: usize) -> Vec<usize> {
        self.showings(epoch).into_iter().map(|showing| showing.label).collect()
    }

    pub(crate) fn showings(&self, epoch: usize) -> Vec<Showing<'a>> {
        let mut random = ChaCha8Rng::seed_from_u64(self.config.train.seed as u64);
        // Stream 0 draws the starting weights.
        random.set_stream(epoch as u64 + 1);
        self.task.showings(self.config, &mut random)
    }

    fn example(&self, epoch: usize, index: usize, Showing { row, label }: Showing) -> Example {
        let mut example =
            Example::new(self.task.currents(self.config, &row.values, label), row.class == Some(label));
        example.occasion = Some(self.occasion(epoch, index));
        example
    }

    fn occasion(&self, epoch: usize, index: usize) -> Occasion {
        Occasion::Training(self.numbered(epoch * self.task.examples_under(self.config) + index))
    }

    /// A number that no run with another seed gives to its occasions.
    pub(crate) fn numbered(&self, serial: usize) -> u64 {
        ((self.config.train.seed as u64) << 32).wrapping_add(serial as u64)
    }

    /// Trains until the task is solved with its margin or the epochs run out, and scores the
    /// frozen weights on the checkpoint's engine. With free timing, that score is on phases that
    /// neither the training nor the decision to stop has seen.
    ///
    /// Only a truth table stops early, and running out of epochs is no error. After an error the checkpoint
    /// holds the last whole epoch, and another call goes on from there.
    pub fn run(&self, checkpoint: &mut Checkpoint, observer: &mut dyn Observer) -> Result<Evaluation> {
        self.config.validate()?;
        weights::check_fits(&checkpoint.network, self.config, self.task)?;
        checkpoint.engine.check(&self.config.design, &self.config.train)?;
        if checkpoint.stage != checkpoint.engine {
            self.run_stage(checkpoint, observer)?;
            (checkpoint.stage, checkpoint.converged) = (checkpoint.engine, false);
            observer.checkpoint(checkpoint)?;
        }
        self.run_stage(checkpoint, observer)
    }

    /// Scores a network on rows. The observer hears of each presentation.
    ///
    /// Each row is presented once with each label, on a copy of the network that has the chip's stuck
    /// devices and its age. Weights that do not fit the task are an error.
    pub fn evaluate(
        &self,
        engine: EngineKind,
        network: &Network,
        rows: &[Row],
        observer: &dyn Observer,
    ) -> Result<Evaluation> {
        let Self { lab, config, task, .. } = *self;
        config.validate()?;
        weights::check_fits(network, config, task)?;
        let design = &engine.design(&config.design);
        let network = &weights::aged(design, network.clone());
        let scorer = self.scorer(engine, design);
        if engine == EngineKind::Whole || engine.is_on_pins() {
            memspike_lab::bench::own_synapse::check(lab, design)?;
        }
        match engine {
            EngineKind::Whole => scorer.score(&Whole::new(lab, design), network, rows, observer),
            EngineKind::Chip => scorer.score_on_pins(lab, &task.chip(config, network)?, rows, observer),
            EngineKind::Extracted => {
                scorer.score_on_pins(lab, &task.layout(config, network)?.extract()?.chip, rows, observer)
            }
            _ => scorer.score(&*self.engine(engine, design)?, network, rows, observer),
        }
    }

    pub(crate) fn scorer<'b>(&'b self, kind: EngineKind, design: &'b Design) -> Scorer<'b> {
        let own_rule = self.own_rule.map(|rule| rule.name());
        Scorer { kind, design, config: self.config, task: self.task, occasion: Occasion::Scoring, own_rule }
    }

    fn run_stage(&self, checkpoint: &mut Checkpoint, observer: &mut dyn Observer) -> Result<Evaluation> {
        let (kind, training) = (checkpoint.stage, &self.config.train);
        let design = &kind.design(&self.config.design);
        let engine = self.engine(kind, design)?;
        let plasticity = plasticity::for_engine(kind, self.lab, design, training, self.own_rule)?;
        let (scorer, presenter) = (self.scorer(kind, design), kind.presenter(design, training));
        let presenter = (presenter != kind).then(|| self.engine(presenter, design)).transpose()?;

        while !checkpoint.converged {
            // A frozen evaluation costs as much as an epoch, so it waits for a promising one.
            if self.looks_settled(checkpoint) && self.passes_checks(scorer, &*engine, checkpoint)? {
                checkpoint.converged = true;
            } else if checkpoint.epochs_on(kind) < training.epochs {
                self.run_epoch(
                    checkpoint,
                    design,
                    presenter.as_deref().unwrap_or(&*engine),
                    &*plasticity,
                    observer,
                )?;
                if self.scores_epochs && !self.task.is_truth_table() {
                    let (accuracy, last) =
                        (scorer.glance(&*engine, &checkpoint.network)?, checkpoint.history.len() - 1);
                    checkpoint.history[last].accuracy = accuracy;
                }
            } else {
                break;
            }
            observer.checkpoint(checkpoint)?;
        }
        scorer.score(
            &*engine,
            &weights::aged(design, checkpoint.network.clone()),
            self.task.scoring_rows(),
            &(),
        )
    }

    fn passes_checks(&self, scorer: Scorer, engine: &dyn Layered, checkpoint: &Checkpoint) -> Result<bool> {
        let Config { design, train, .. } = self.config;
        let checks = if design.presentation.timing == Timing::Free { train.checks } else { 1 };
        let engine = &Lent { engine, needs_energy: false };
        for check in 0..checks {
            let occasion = Occasion::Check(self.numbered(checkpoint.history.len() * checks + check));
            let found = Scorer { occasion, ..scorer }.score(
                engine,
                &checkpoint.network,
                self.task.scoring_rows(),
                &(),
            )?;
            if !self.all_settled(&found.mse, &found.margin, train.margin) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn all_settled(&self, mse: &[f64], margin: &[f64], wanted: f64) -> bool {
        self.task.is_truth_table()
            && mse.iter().zip(margin).all(|(&mse, &margin)| is_settled(mse, margin, wanted))
    }

    fn looks_settled(&self, checkpoint: &Checkpoint) -> bool {
        let Some((last, earlier)) = checkpoint.history.split_last() else { return false };
        let just_handed_over = last.engine != checkpoint.stage && self.task.is_truth_table();
        let had_margin = checkpoint.stage.weight_margin(&self.config.design, &self.config.train) == 0.0
            || self.is_margin_due(earlier);
        just_handed_over
            || (had_margin && self.all_settled(&last.mse, &last.margin, self.config.train.margin / 2.0))
    }

    /// A truth table waits until its first layer has had every pattern right. Before that, a margin would silence
    /// neurons that have yet to find their rows.
    fn is_margin_due(&self, history: &[EpochRecord]) -> bool {
        let was_right = |epoch: &EpochRecord| epoch.margin.first().is_some_and(|&margin| margin > 0.0);
        !self.task.is_truth_table() || history.iter().any(was_right)
    }

    fn run_epoch(
        &self,
        checkpoint: &mut Checkpoint,
        design: &Design,
        engine: &dyn Layered,
        plasticity: &dyn Plasticity,
        observer: &dyn Observer,
    ) -> Result<()> {
        let (training, sizes) = (&self.config.train, checkpoint.network.sizes());
        let (number, showings) = (checkpoint.history.len(), self.showings(checkpoint.history.len()));
        let greedy = training.schedule == Schedule::Greedy && training.rule.is_csdp();
        let done = checkpoint.epochs_on(checkpoint.stage);
        let share = training.epochs.div_ceil(if greedy { sizes.len() } else { 1 });
        let epoch = Epoch {
            design,
            engine,
            plasticity,
            showings: &showings,
            shown: &|index| {
                let Showing { row, label } = showings[index];
                self.task.shown((self.config, design), &row.values, label, self.occasion(number, index))
            },
            sizes: &sizes,
            pace: Pace::of(design, training, done % share, share),
            weight_margin: if self.is_margin_due(&checkpoint.history) {
                checkpoint.stage.weight_margin(design, training)
            } else {
                0.0
            },
            circuit_gives_margin: checkpoint.stage.presenter(design, training) == EngineKind::Onchip,
            first_serial: (number * showings.len()) as u64,
            learning_layer: greedy.then_some(checkpoint.learning_layer),
            on_example: &|| observer.example(),
        };
        let mut layers: Vec<Layer> = checkpoint.network.clone().into();
        let devices = Vec::from_iter(
            layers.iter().zip(1..).map(|(layer, number)| plasticity.memristors().of(number, layer)),
        );
        devices
            .iter()
            .zip(checkpoint.cycles.iter().flatten())
            .for_each(|(devices, cycles)| devices.count_from(cycles));
        let logs = match rivals::of(training) {
            Some(rival) => vec![epoch.by_network(rival, training, self.task.classes().len(), &mut layers)?],
            None => epoch.run(&mut layers)?,
        };
        checkpoint.cycles =
            checkpoint.cycles.as_ref().map(|_| devices.iter().map(|devices| devices.cycles()).collect());
        let pulses =
            (checkpoint.stage != EngineKind::Onchip).then(|| logs.iter().map(|log| log.pulses).sum());
        let (task, errors) = (self.task, |log: &Log| log.errors.iter().map(|error| error.2).collect());
        let (mse, margin) = error_summary(&Vec::from_iter(logs.iter().map(errors)));
        let accuracy =
            task.is_truth_table().then(|| epoch.accuracy(task.training_rows(), task.classes().len(), &logs));
        checkpoint.network = Network::try_from(layers).map_err(Error::Measurement)?;

        // A greedy layer hands over when it is solved or has had its share of the epochs. After
        // the last, the turn goes round again for any layer that the margin still finds wanting.
        let layer = checkpoint.learning_layer % sizes.len();
        let is_done = self.all_settled(&mse[layer..=layer], &margin[layer..=layer], training.margin)
            || (done + 1).is_multiple_of(share);
        checkpoint.learning_layer = (layer + usize::from(greedy && is_done)) % sizes.len();
        checkpoint.history.push(EpochRecord { engine: checkpoint.stage, mse, margin, accuracy, pulses });
        Ok(())
    }
}
