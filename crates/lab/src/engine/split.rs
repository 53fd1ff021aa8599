use std::{
    collections::HashMap,
    sync::{Arc, Mutex, PoisonError},
};

use memspike_netlist::{
    Design, Dialect,
    network::{Drive, Layer, Piece, Site, Spike},
    rails::Block,
};
use rayon::prelude::*;

use super::{Activity, LayerResponse, Layered, Position, whole::measure_site};
use crate::{Energy, Lab, Result, cache};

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
}

/// One ngspice deck for each neuron, run in parallel. A deck that has run before is not run again.
pub struct Split<'a> {
    lab: &'a Lab,
    design: Design,
    known: Mutex<HashMap<String, Arc<Mutex<Option<PieceResponse>>>>>,
}

impl<'a> Split<'a> {
    /// An engine for networks of this design.
    pub fn new(lab: &'a Lab, design: &Design) -> Self {
        if design.reading_disturbs() {
            lab.note(
                "the read rails are further apart than memristor.v_tn, so reading moves the states; \
                 that drift is simulated within a presentation but not carried to the next",
            );
        }
        Self { lab, design: design.clone(), known: Mutex::default() }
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
        let (spikes, trace) = measure_site(&self.design, &plot, piece.site)?;
        let mut energy = Energy::measure(&self.design, &plot, 0.0, deck.stop);
        for node in piece.replays() {
            energy.add_driver(Block::Neurons, &self.design, &plot, &format!("i(v{node})"), 0.0..deck.stop);
        }
        Ok(slot.insert(PieceResponse { spikes, trace, energy }).clone())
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
        for PieceResponse { spikes, trace, energy } in outcomes {
            activity.push(spikes, trace);
            total += energy;
        }
        Ok((activity, total))
    }
}

fn driving(fan_out: usize, mut piece: Piece) -> Piece {
    piece.fan_out = fan_out;
    piece
}

impl Layered for Split<'_> {
    fn inputs(&self, currents: &[f64], fan_out: usize) -> Result<(Activity, Energy)> {
        let piece =
            |(index, &amperes)| driving(fan_out, Piece::new(Site::Neuron(0, index), Drive::Current(amperes)));
        self.group(currents.iter().enumerate().map(piece))
    }

    fn layer(
        &self,
        position: Position,
        layer: &Layer,
        spikes: &[Vec<Spike>],
    ) -> Result<(LayerResponse, Energy)> {
        let pieces = layer.iter().enumerate().map(|(index, row)| {
            driving(
                position.fan_out,
                Piece::new(Site::Neuron(position.number, index), Drive::Synapses(row, spikes)),
            )
        });
        let (neurons, mut energy) = self.group(pieces)?;
        let mut piece = Piece::new(Site::Goodness(position.number), Drive::Layer(&neurons.spikes));
        piece.trace_start = position.goodness_start;
        let (goodness, goodness_energy) = self.group([piece].into_iter())?;
        energy += goodness_energy;
        Ok((LayerResponse { neurons, goodness }, energy))
    }
}
