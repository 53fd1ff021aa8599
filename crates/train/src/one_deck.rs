//! A whole training run as one deck.

use memspike_netlist::{
    Deck, Design,
    network::{self, Chip, Example, Network, Teaching, Turn},
    settings::Settings,
};

use crate::{
    Config, EngineKind, Error, Result, Row, Schedule, Trainer,
    circuit_sizing::{Pace, sized},
    plasticity,
};

impl Trainer<'_> {
    /// One deck whose transient is the config's epochs of training, from these weights. A truth table learns without
    /// the weights' margin, since no deck can know when that is due.
    ///
    /// # Errors
    /// If the training circuit cannot run the config, the schedule is greedy, devices are stuck, or the
    /// epochs do not come to between 1 and 4000 examples.
    pub fn learning_deck(&self, network: &Network) -> Result<Deck> {
        let (design, train) = (self.design_for_one_deck()?, &self.config.train);
        let with_pins = |epoch: usize, mut example: Example| {
            (example.slowing, example.weight_margin) = (self.slowing(epoch), self.margin_from_the_start());
            example
        };
        let of_epoch =
            |epoch: usize| self.examples(epoch).into_iter().map(move |example| with_pins(epoch, example));
        let examples: Vec<Example> = self.epochs_for_one_deck()?.flat_map(of_epoch).collect();
        Ok(network::learning(&design, network, &examples, train.floor)?)
    }

    /// The task's chip with its training circuit, sized by `[train]`.
    ///
    /// # Errors
    /// Those of [`Task::chip`](crate::Task::chip), or if the training circuit cannot run the config, the schedule is
    /// greedy, or devices are stuck.
    pub fn learning_chip(&self, network: &Network) -> Result<Chip> {
        let (design, train, mut teaching) =
            (self.design_for_one_deck()?, &self.config.train, Teaching::default());
        (teaching.floor, teaching.weight_margin) = (train.floor, train.weight_margin);
        Ok(Chip::learning(
            &design,
            network,
            &self.task.feeds(self.config)?,
            self.task.classes().len(),
            teaching,
        )?)
    }

    /// That chip on a bench that drives only its pins, for the config's epochs. It answers each scoring row before it
    /// learns, and again after.
    ///
    /// # Errors
    /// Those of [`Trainer::learning_chip`] and [`Trainer::learning_deck`].
    pub fn learning_chip_deck(&self, network: &Network) -> Result<Deck> {
        let chip = self.learning_chip(network)?;
        let asked = |row: &Row| {
            let mut turn = Turn::default();
            (turn.inputs, turn.label) =
                (self.task.pin_values(self.config, &row.values), row.class.unwrap_or_default());
            turn
        };
        let questions: Vec<Turn> = self.task.scoring_rows().iter().map(asked).collect();
        let mut turns = questions.clone();
        for epoch in self.epochs_for_one_deck()? {
            // One start tries every label, so a row's examples go together.
            let mut showings = self.showings(epoch);
            while let Some(row) = showings.first().map(|showing| showing.row) {
                let mut turn = asked(row);
                turn.taught = showings
                    .extract_if(.., |showing| std::ptr::eq(showing.row, row))
                    .map(|showing| showing.label)
                    .collect();
                (turn.slowing, turn.has_margin) = (self.slowing(epoch), self.margin_from_the_start() > 0.0);
                turns.push(turn);
            }
        }
        turns.extend(questions);
        Ok(chip.training_bench(&turns)?)
    }

    fn slowing(&self, epoch: usize) -> usize {
        Pace::of(&self.config.design, &self.config.train, epoch, self.config.train.epochs).slowing
    }

    fn margin_from_the_start(&self) -> f64 {
        if self.task.is_truth_table() { 0.0 } else { self.config.train.weight_margin }
    }

    fn design_for_one_deck(&self) -> Result<Design> {
        self.task.check_steady("a deck that learns")?;
        let Config { design, train, .. } = self.config;
        self.config.validate()?;
        EngineKind::Onchip.check(design, train)?;
        if train.schedule != Schedule::Together
            || design.variation.stuck > 0.0
            || design.variation.moves_the_supply()
        {
            return Err(Error::input(
                "--learn",
                "one deck has no greedy schedule, no stuck devices and no moving supply; use `train --engine onchip`",
            ));
        }
        if design.programming.levels + design.programming.endurance > 0 {
            self.lab.note("a deck's memristors have neither levels nor wear; `train --engine onchip` applies both between decks");
        }
        plasticity::note_unused_rates(self.lab, design, train);
        sized(design, train)
    }

    fn epochs_for_one_deck(&self) -> Result<std::ops::Range<usize>> {
        const MAX_EXAMPLES: usize = 4000;
        let (per_epoch, epochs) = (self.task.examples_per_epoch(), self.config.train.epochs);
        if (1..=MAX_EXAMPLES).contains(&(per_epoch * epochs)) {
            return Ok(0..epochs);
        }
        let problem = format!(
            "{epochs} epochs of {per_epoch} examples is outside the limit of 1 to {MAX_EXAMPLES} for one deck"
        );
        Err(Error::input("--epochs", problem))
    }
}
