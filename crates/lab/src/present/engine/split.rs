use std::sync::OnceLock;

use memspike_netlist::{
    Design,
    network::{Banks, Drive, Layer, Occasion, Piece, Site, Spike, Stimulus},
    rails::Block,
};
use memspike_sim::Plot;
use rayon::prelude::*;

use super::{Activity, DeadInputs, LayerResponse, Layered, Position, memory::Memory, whole::measure_site};
use crate::{
    Energy, Lab, Result,
    bench::{self, voltage},
};

/// What one neuron did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PieceResponse {
    /// Its spikes.
    pub spikes: Vec<Spike>,
    /// The voltage on its trace capacitor at the end.
    pub trace: f64,
    /// What it took, with its synapses and trace, but not the bias circuits.
    pub energy: Energy,
    /// The voltage on each of the piece's winner latches at the end.
    pub won: Vec<f64>,
}

/// One ngspice deck for each neuron, run in parallel. A deck that has run before is not run again.
///
/// The bias circuits are solved once, and a neuron's synapses are read in a deck of their own, whose held
/// voltages start the neuron's.
///
/// Use it to train on ngspice, or where one deck of the whole network is too slow. It remembers a few
/// thousand decks, in memory only, so keep one engine for many patterns.
pub struct Split<'a> {
    lab: &'a Lab,
    design: Design,
    has_training_circuit: bool,
    dead_inputs: DeadInputs,
    /// Without and with those of the training circuit.
    biases: [OnceLock<bench::bias::Point>; 2],
    reads: Memory<(Vec<f64>, Energy)>,
    pieces: Memory<PieceResponse>,
}

impl<'a> Split<'a> {
    /// An engine for networks of this design, which it copies. If reading would move the memristors, it
    /// notes that.
    pub fn new(lab: &'a Lab, design: &Design) -> Self {
        if design.reading_disturbs() {
            lab.note(
                "the read voltage is past the memristor's threshold, so every read moves the states; training carries \
                 that drift on, and scoring does not. Lower targets.read_span (with ideal biases, synapse.v_read_high) \
                 with `memspike tune`",
            );
        }
        Self {
            lab,
            design: design.clone(),
            has_training_circuit: false,
            dead_inputs: DeadInputs::default(),
            biases: Default::default(),
            reads: Memory::default(),
            pieces: Memory::default(),
        }
    }

    /// Simulates the chip that trains itself: each deck then has the access switches, the precharge
    /// and the winner latches as transistors, and starts with the reset phase.
    #[must_use]
    pub fn with_training_circuit(self) -> Self {
        Self { has_training_circuit: true, ..self }
    }

    /// Simulates one neuron.
    pub fn piece(&self, piece: Piece) -> Result<PieceResponse> {
        let mut piece = piece;
        // Without variation a neuron's index is only a name, and equal decks are run once.
        if let (Site::Neuron(_, index), false) = (&mut piece.site, self.design.variation.is_local()) {
            *index = 0;
        }
        piece.biases = &self.biases(piece.example.is_some())?.lines;
        let read = piece.read_deck(&self.design);
        let read = read
            .map(|deck| self.reads.run(self.lab, &deck, |plot| self.measure_read(piece, plot, deck.stop)));
        let (held, read_energy) = read.transpose()?.unwrap_or_default();
        piece.held = &held;
        let mut response =
            self.pieces.run(self.lab, &piece.deck(&self.design), |plot| self.measure(piece, plot))?;
        response.energy += read_energy;
        Ok(response)
    }

    fn measure(&self, piece: Piece, plot: &Plot) -> Result<PieceResponse> {
        let (start, end) = piece.presentation(&self.design);
        let (spikes, trace) = measure_site(&self.design, plot, piece.site)?;
        let spikes = spikes.into_iter().map(|(rise, fall)| (rise - start, fall - start)).collect();
        let latches = piece.latches(&self.design).into_iter();
        let won = latches.map(|node| Ok(voltage(plot, &node)?.last())).collect::<Result<_>>()?;
        let mut energy = Energy::measure(&self.design, plot, start, end);
        for node in piece.replays() {
            energy.add_driver(Block::Neurons, &self.design, plot, &format!("i(v{node})"), start..end);
        }
        Ok(PieceResponse { spikes, trace, energy, won })
    }

    /// The held voltages, and the energy of the read and of the leakage after it.
    fn measure_read(&self, piece: Piece, plot: &Plot, stop: f64) -> Result<(Vec<f64>, Energy)> {
        let Drive::Synapses(row, _) = piece.drive else { return Ok(Default::default()) };
        let held = (0..row.len()).map(|input| Ok(voltage(plot, &piece.site.held(input))?.last()));
        let window = self.design.presentation.window;
        let before = self.design.sim.step.min(stop / 20.0);
        let mut energy = Energy::measure(&self.design, plot, 0.0, stop);
        energy += Energy::measure(&self.design, plot, 0.0, before).scaled((window - stop).max(0.0) / before);
        Ok((held.collect::<Result<_>>()?, energy))
    }

    fn biases(&self, learns: bool) -> Result<&bench::bias::Point> {
        let known = &self.biases[usize::from(learns)];
        if let Some(known) = known.get() {
            return Ok(known);
        }
        let solved = bench::bias::measure(self.lab, &self.design, learns)?;
        Ok(known.get_or_init(|| solved))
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
        // First, so that the pieces do not all solve them at once.
        let bias_power = self.biases(self.has_training_circuit)?.power;
        let currents = Banks::of(&self.design, 1).split(&stimulus.currents).0;
        let piece = |(index, (&amperes, &start))| {
            self.cut(Site::Neuron(0, index), Drive::LateCurrent(amperes, start), fan_out)
        };
        let (mut activity, mut energy) =
            self.group(currents.iter().zip(&stimulus.starts).enumerate().map(piece))?;
        energy.add(Block::BiasCircuits, bias_power * self.design.presentation.window);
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
            let is_on = banks.is_on(index, spikes);
            let drive = Drive::Synapses(banks.split(row).0, if is_on { trains } else { &switched_off });
            let mut piece = self.cut(Site::Neuron(position.number, index), drive, position.fan_out);
            piece.is_switched_off = !is_on;
            piece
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
