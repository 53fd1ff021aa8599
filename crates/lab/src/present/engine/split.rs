use std::sync::{Arc, OnceLock};

use memspike_netlist::{
    Design,
    design::ShortCuts,
    network::{Banks, Drive, Layer, Occasion, Piece, Playback, Site, Spike, Stimulus},
    rails::Block,
    rate_model::threshold_charge,
};
use memspike_sim::Plot;
use rayon::prelude::*;

use super::{Activity, DeadInputs, LayerResponse, Layered, Position, whole::measure_site};
use crate::{
    Energy, Lab, Result,
    bench::{self, voltage},
    memory::Memory,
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
/// voltages start the neuron's. An input neuron is simulated once for each current. Where no energy is needed,
/// a layer's pieces [are quick](Piece::is_quick) and take longer steps, and a neuron whose filter passes too little to
/// fire it is left at rest.
///
/// Use it to train on ngspice, or where one deck of the whole network is too slow. It remembers a few
/// thousand decks, in memory only, so keep one engine for many patterns.
pub struct Split<'a> {
    lab: &'a Lab,
    design: Design,
    has_training_circuit: bool,
    has_write_switches: bool,
    dead_inputs: DeadInputs,
    /// Without and with those of the training circuit.
    biases: [OnceLock<bench::bias::Point>; 2],
    reads: Memory<([Vec<f64>; 2], Energy)>,
    pieces: Memory<PieceResponse>,
    /// The charge that each filter passed.
    fronts: Memory<f64>,
    /// The waveforms of input neurons that start at time 0.
    inputs: Memory<Arc<Plot>>,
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
            has_write_switches: false,
            dead_inputs: DeadInputs::default(),
            biases: Default::default(),
            reads: Memory::of(4096),
            pieces: Memory::of(4096),
            fronts: Memory::of(4096),
            inputs: Memory::of(512),
        }
    }

    /// Simulates a chip with the precharged training circuit: each deck then has the access switches, the precharge
    /// and the winner latches as transistors, and starts with the reset phase.
    #[must_use]
    pub fn with_training_circuit(self) -> Self {
        Self { has_training_circuit: true, ..self }
    }

    /// Simulates a chip whose training circuit zeroes its traces: each read then has the access switches, and the
    /// circuit that gives [`Position::weight_margin`].
    #[must_use]
    pub fn with_write_switches(self) -> Self {
        Self { has_write_switches: true, ..self }
    }

    /// Simulates one neuron.
    pub fn piece(&self, piece: Piece) -> Result<PieceResponse> {
        self.simulate(piece, false)
    }

    /// `may_roughen` lets a quick piece take longer steps.
    fn simulate(&self, piece: Piece, may_roughen: bool) -> Result<PieceResponse> {
        const LONGER_STEPS: f64 = 1.7;
        let (mut piece, allowed) = (piece, ShortCuts::of(&self.design));
        if let (Site::Neuron(_, index), true) = (&mut piece.site, allowed.renames) {
            *index = 0;
        }
        if !allowed.solves_apart {
            piece.is_quick = false;
            let response =
                self.pieces.run(self.lab, &piece.deck(&self.design), |plot| self.measure(piece, plot))?;
            // Each piece then has bias circuits of its own, which the chip has once.
            return Ok(PieceResponse { energy: response.energy.without(Block::BiasCircuits), ..response });
        }
        piece.biases = &self.biases(piece.example.is_some())?.lines;
        if let (Drive::LateCurrent(amperes, start), true, None) = (piece.drive, allowed.shifts, piece.example)
        {
            return self.shifted(piece, amperes, start);
        }
        let (may_rest, is_rough) =
            (piece.is_quick && allowed.skips_silent, piece.is_quick && allowed.roughens && may_roughen);
        if may_rest
            && is_rough
            && matches!(piece.drive, Drive::Synapses(_, trains) if trains.iter().all(Vec::is_empty))
        {
            (piece.drive, piece.margin) = (Drive::Current(0.0), None);
        }
        let read = piece.read_deck(&self.design);
        let read = read
            .map(|deck| self.reads.run(self.lab, &deck, |plot| self.measure_read(piece, plot, deck.stop)));
        let ([held, held_upper], read_energy) = read.transpose()?.unwrap_or_default();
        (piece.held, piece.held_upper) = (&held, &held_upper);
        // Only a read knows of it, and decks that differ in nothing else are run once.
        piece.margin = piece.margin.filter(|_| held.is_empty());
        if may_rest && self.is_silent(piece, is_rough)? {
            (piece.drive, piece.held) = (Drive::Current(0.0), &[]);
        }
        let mut deck = piece.deck(&self.design);
        if is_rough {
            deck.roughen(&self.design, LONGER_STEPS);
        }
        let mut response = self.pieces.run(self.lab, &deck, |plot| self.measure(piece, plot))?;
        response.energy += read_energy;
        Ok(response)
    }

    /// A neuron at rest does the same whenever its current starts, so one run serves every start.
    fn shifted(&self, mut piece: Piece, amperes: f64, start: f64) -> Result<PieceResponse> {
        let (design, window) = (&self.design, self.design.window());
        let mut run = |amperes: f64| {
            piece.drive = Drive::Current(amperes);
            self.inputs.run(self.lab, &piece.deck(design), |plot| Ok(Arc::new(plot.clone())))
        };
        let (plot, resting, left) = (run(amperes)?, run(0.0)?, (window - start).clamp(0.0, window));
        let begun = measure_site(design, &plot, piece.site)?.0.into_iter().filter(|spike| spike.0 < left);
        let mut energy = Energy::measure(design, &plot, 0.0, left);
        energy += Energy::measure(design, &resting, left, window);
        let trace = voltage(&plot, &piece.site.trace())?;
        Ok(PieceResponse {
            spikes: begun.map(|(rise, fall)| (rise + start, (fall + start).min(window))).collect(),
            trace: trace.sample_at(left).unwrap_or(trace.last()),
            energy,
            won: Vec::new(),
        })
    }

    /// Whether all that its filter passes would leave the membrane well short of the threshold, even with no leak.
    fn is_silent(&self, piece: Piece, is_rough: bool) -> Result<bool> {
        const SHARE_OF_THRESHOLD: f64 = 0.25;
        /// A whole number, so that each spike lasts as many steps wherever it falls.
        const STEPS_IN_SPIKE: f64 = 4.0;
        /// With more spiking inputs than this, the neuron is a small part of its piece.
        const MOST_INPUTS: usize = 12;
        /// In spikes at full weight. A neuron with more is hardly ever silent, so asking would only add a deck.
        const MOST_BALANCE: f64 = 0.5;
        let Drive::Synapses(row, trains) = piece.drive else { return Ok(false) };
        let is_small = trains.iter().filter(|train| !train.is_empty()).count() <= MOST_INPUTS;
        let balance: f64 =
            row.iter().zip(trains).map(|(states, train)| states.weight() * train.len() as f64).sum();
        let Some(mut deck) =
            (is_small && balance < MOST_BALANCE).then(|| piece.front_deck(&self.design)).flatten()
        else {
            return Ok(false);
        };
        if is_rough {
            let Design { targets, sim, .. } = &self.design;
            deck.roughen(
                &self.design,
                self.design.stretched(targets.spike_width) / STEPS_IN_SPIKE / sim.step,
            );
        }
        let passed =
            |plot: &Plot| Ok(bench::current(plot, &format!("{}_in", piece.site))?.integral(0.0, deck.stop));
        Ok(self.fronts.run(self.lab, &deck, passed)? < SHARE_OF_THRESHOLD * threshold_charge(&self.design))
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
    fn measure_read(&self, piece: Piece, plot: &Plot, stop: f64) -> Result<([Vec<f64>; 2], Energy)> {
        let Drive::Synapses(row, trains) = piece.drive else { return Ok(Default::default()) };
        let is_silent = |input: usize| trains[input].is_empty();
        let held = |side: usize| {
            let volts = |input: usize| match voltage(plot, &piece.site.holds(&self.design, input)[side]) {
                Err(_) if is_silent(input) => Ok(self.design.threshold_volts()),
                found => Ok(found?.last()),
            };
            (0..row.len()).map(volts).collect::<Result<_>>()
        };
        let window = self.design.window();
        let before = self.design.sim.step.min(stop / 20.0);
        let mut energy = Energy::measure(&self.design, plot, 0.0, stop);
        energy += Energy::measure(&self.design, plot, 0.0, before).scaled((window - stop).max(0.0) / before);
        Ok(([held(0)?, held(1)?], energy))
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
        let outcomes: Vec<PieceResponse> = pieces
            .into_par_iter()
            .with_max_len(1)
            .map(|piece| self.simulate(piece, true))
            .collect::<Result<_>>()?;
        let (mut activity, mut total) = (Activity::default(), Energy::default());
        for PieceResponse { spikes, trace, energy, .. } in outcomes {
            activity.push(spikes, trace);
            total += energy;
        }
        Ok((activity, total))
    }

    /// The input neurons under their drives, and then the label lines of `labelled`.
    fn input_group<'p>(
        &self,
        drives: impl Iterator<Item = Drive<'p>>,
        labelled: &Stimulus,
        fan_out: usize,
    ) -> Result<(Activity, Energy)> {
        // First, so that the pieces do not all solve them at once.
        let bias_power = self.biases(self.has_training_circuit)?.power;
        let drives = drives.take(Banks::of(&self.design, 1).fan_in(labelled.currents.len())).enumerate();
        let (mut activity, mut energy) =
            self.group(drives.map(|(index, drive)| self.cut(Site::Neuron(0, index), drive, fan_out)))?;
        energy.add(Block::BiasCircuits, bias_power * self.design.window());
        activity.push_labels(&self.design, labelled);
        Ok((activity, energy))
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
        let drives = stimulus
            .currents
            .iter()
            .zip(&stimulus.starts)
            .map(|(&amperes, &start)| Drive::LateCurrent(amperes, start));
        let (activity, energy) = self.input_group(drives, stimulus, fan_out)?;
        self.dead_inputs.check(self.lab, &self.design, stimulus, &activity);
        Ok((activity, energy))
    }

    fn play(&self, playback: &Playback, fan_out: usize) -> Result<(Activity, Energy)> {
        self.input_group(
            playback.courses.iter().map(|course| Drive::Course(course)),
            &playback.at_first(),
            fan_out,
        )
    }

    fn layer(
        &self,
        position: Position,
        layer: &Layer,
        spikes: &[Vec<Spike>],
    ) -> Result<(LayerResponse, Energy)> {
        let banks = Banks::of(&self.design, position.number);
        let trains = banks.split(spikes).0;
        // The race for the winner's latches needs the edges exactly.
        let is_quick = !position.needs_energy && !self.has_training_circuit;
        let margin = if position.positive { -position.weight_margin } else { position.weight_margin };
        let switched_off = vec![Vec::new(); trains.len()];
        let pieces = layer.iter().enumerate().map(|(index, row)| {
            let is_on = banks.is_on(index, spikes);
            let drive = Drive::Synapses(banks.split(row).0, if is_on { trains } else { &switched_off });
            let mut piece = self.cut(Site::Neuron(position.number, index), drive, position.fan_out);
            (piece.is_switched_off, piece.is_quick) = (!is_on, is_quick);
            piece.margin = (self.has_write_switches && is_on).then_some(margin);
            piece
        });
        let (neurons, mut total) = self.group(pieces)?;
        if !self.design.goodness.enabled {
            return Ok((
                LayerResponse { neurons, goodness: Activity::absent(&self.design), won: Vec::new() },
                total,
            ));
        }

        let mut piece = self.cut(Site::Goodness(position.number), Drive::Layer(&neurons.spikes), 1);
        (piece.trace_start, piece.is_quick) = (position.goodness_start, is_quick);
        piece.example = piece.example.map(|_| position.positive);
        let PieceResponse { spikes, trace, energy, won } = self.simulate(piece, true)?;
        let mut goodness = Activity::default();
        goodness.push(spikes, trace);
        total += energy;
        Ok((LayerResponse { neurons, goodness, won }, total))
    }
}
