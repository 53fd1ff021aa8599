use std::{
    collections::HashMap,
    sync::{Arc, Mutex, PoisonError},
};

use memspike_netlist::{
    Design, Dialect,
    network::{Banks, Drive, Layer, Occasion, Piece, Site, Spike, Stimulus},
    rails::Block,
};
use rayon::prelude::*;

use super::{Activity, DeadInputs, LayerResponse, Layered, Position, whole::measure_site};
use crate::{Energy, Lab, Result, bench::voltage, cache};

/// The memory of past pieces is emptied when it has this many.
const REMEMBERED_PIECES: usize = 4096;

/// What one neuron did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PieceResponse {
    /// Its spikes.
    pub spikes: Vec<Spike>,
    /// The voltage on its trace capacitor at the end.
    pub trace: f64,
    /// What it took, with its synapses and trace.
    pub energy: Energy,
    /// The voltage on each of the piece's winner latches at the end.
    pub won: Vec<f64>,
}

/// One ngspice deck for each neuron, run in parallel. A deck that has run before is not run again.
///
/// Use it to train on ngspice, or where one deck of the whole network is too slow. It remembers a few
/// thousand decks, in memory only, so keep one engine for many patterns.
pub struct Split<'a> {
    lab: &'a Lab,
    design: Design,
    has_training_circuit: bool,
    dead_inputs: DeadInputs,
    known: Mutex<HashMap<String, Arc<Mutex<Option<PieceResponse>>>>>,
}

impl<'a> Split<'a> {
    /// An engine for networks of this design, which it copies. If reading would move the memristors, it
    /// notes that the drift is not carried from one presentation to the next.
    pub fn new(lab: &'a Lab, design: &Design) -> Self {
        if design.reading_disturbs() {
            lab.note(
                "the read rails are further apart than memristor.v_tn, so reading moves the states; \
                 that drift is simulated within a presentation but not carried to the next",
            );
        }
        Self {
            lab,
            design: design.clone(),
            has_training_circuit: false,
            dead_inputs: DeadInputs::default(),
            known: Mutex::default(),
        }
    }

    /// Simulates the chip that trains itself: each deck then has the access switches, the precharge
    /// and the winner latches as transistors, and starts with the reset phase.
    #[must_use]
    pub fn with_training_circuit(self) -> Self {
        Self { has_training_circuit: true, ..self }
    }

    /// Simulates one neuron.
    pub fn piece(&self, mut piece: Piece) -> Result<PieceResponse> {
        // Without variation a neuron's index is only a name, and equal decks are run once.
        if let (Site::Neuron(_, index), false) = (&mut piece.site, self.design.variation.is_local()) {
            *index = 0;
        }
        let deck = piece.deck(&self.design);
        let text = deck.write(Dialect::Ngspice)?;
        let slot = self.slot(cache::digest(&text));
        let mut slot = slot.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(outcome) = &*slot {
            return Ok(outcome.clone());
        }
        let plot = self.lab.run_written(&deck, &text)?;
        let (start, end) = piece.presentation(&self.design);
        let (spikes, trace) = measure_site(&self.design, &plot, piece.site)?;
        let spikes = spikes.into_iter().map(|(rise, fall)| (rise - start, fall - start)).collect();
        let latches = piece.latches(&self.design).into_iter();
        let won = latches.map(|node| Ok(voltage(&plot, &node)?.last())).collect::<Result<_>>()?;
        let mut energy = Energy::measure(&self.design, &plot, start, end);
        for node in piece.replays() {
            energy.add_driver(Block::Neurons, &self.design, &plot, &format!("i(v{node})"), start..end);
        }
        Ok(slot.insert(PieceResponse { spikes, trace, energy, won }).clone())
    }

    fn slot(&self, key: String) -> Arc<Mutex<Option<PieceResponse>>> {
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if known.len() >= REMEMBERED_PIECES {
            known.clear();
        }
        Arc::clone(known.entry(key).or_default())
    }

    fn group<'p>(&self, pieces: impl Iterator<Item = Piece<'p>>) -> Result<(Activity, Energy)> {
        let pieces: Vec<Piece> = pieces.collect();
        let outcomes: Vec<PieceResponse> =
            pieces.into_par_iter().with_max_len(1).map(|piece| self.piece(piece)).collect::<Result<_>>()?;
        let (mut activity, mut total) = (Activity::default(), Energy::default());
        for PieceResponse { spikes, trace, energy, .. } in outcomes {
            activity.push(spikes, trace);
            total += energy;
        }
        Ok((activity, total))
    }

    /// Only the goodness neuron's piece depends on the example's flag.
    fn cut<'p>(&self, site: Site, drive: Drive<'p>, fan_out: usize) -> Piece<'p> {
        let mut piece = Piece::new(site, drive);
        (piece.fan_out, piece.example) = (fan_out, self.has_training_circuit.then_some(false));
        piece
    }
}

impl Layered for Split<'_> {
    fn inputs(&self, currents: &[f64], fan_out: usize) -> Result<(Activity, Energy)> {
        self.stimulate(&Stimulus::draw(&self.design, currents, Occasion::Scoring), fan_out)
    }

    fn stimulate(&self, stimulus: &Stimulus, fan_out: usize) -> Result<(Activity, Energy)> {
        let currents = Banks::of(&self.design, 1).split(&stimulus.currents).0;
        let piece = |(index, (&amperes, &start))| {
            self.cut(Site::Neuron(0, index), Drive::LateCurrent(amperes, start), fan_out)
        };
        let (mut activity, energy) =
            self.group(currents.iter().zip(&stimulus.starts).enumerate().map(piece))?;
        self.dead_inputs.check(self.lab, &self.design, stimulus, &activity);
        activity.push_labels(&self.design, stimulus);
        Ok((activity, energy))
    }

    fn layer(
        &self,
        position: Position,
        layer: &Layer,
        spikes: &[Vec<Spike>],
    ) -> Result<(LayerResponse, Energy)> {
        let banks = Banks::of(&self.design, position.number);
        let trains = banks.split(spikes).0;
        let switched_off = vec![Vec::new(); trains.len()];
        let pieces = layer.iter().enumerate().map(|(index, row)| {
            let trains = if banks.is_on(index, spikes) { trains } else { &switched_off };
            let drive = Drive::Synapses(banks.split(row).0, trains);
            self.cut(Site::Neuron(position.number, index), drive, position.fan_out)
        });
        let (neurons, mut total) = self.group(pieces)?;

        let mut piece = self.cut(Site::Goodness(position.number), Drive::Layer(&neurons.spikes), 1);
        piece.trace_start = position.goodness_start;
        piece.example = piece.example.map(|_| position.positive);
        let PieceResponse { spikes, trace, energy, won } = self.piece(piece)?;
        let mut goodness = Activity::default();
        goodness.push(spikes, trace);
        total += energy;
        Ok((LayerResponse { neurons, goodness, won }, total))
    }
}
