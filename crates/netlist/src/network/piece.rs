use std::borrow::Cow;

use super::{
    Cycle, Site, States,
    cycle::{Flags, GAP, add_clocks},
    row::{reads, settling_time},
    training::{add_precharge, add_race, hold_label},
    wiring::{Memory, Wiring},
};
use crate::{
    Deck, Design, cells,
    circuit::{Expr, GROUND, Wave},
    quantity::significant,
    rails,
};

/// With more silent synapses than this, their capacitance is worth one lumped copy.
const NEGLIGIBLE_SILENT_SYNAPSES: usize = 4;

/// With more than this, a read lumps them too: ngspice's work grows as the square of a row.
const MOST_SILENT_READS: usize = 100;

/// A spike's rise and fall through half the supply, in seconds.
pub type Spike = (f64, f64);

/// What feeds a [`Piece`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Drive<'a> {
    /// A constant current, in amperes.
    Current(f64),
    /// A current in amperes, from a time in seconds.
    LateCurrent(f64, f64),
    /// One course of a [`Playback`](super::Playback).
    Course(&'a [(f64, f64)]),
    /// A row of synapses, and the spikes that arrive at each. Label lines have no place in either.
    Synapses(&'a [States], &'a [Vec<Spike>]),
    /// The spikes of each neuron of the layer whose goodness this is.
    Layer(&'a [Vec<Spike>]),
}

/// One neuron of a network with its synapses and trace, fed by copies of the spikes upstream.
///
/// Spikes only travel forward and through buffers, so the pieces behave as the whole does.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Piece<'a> {
    /// Which neuron.
    pub site: Site,
    /// Its input.
    pub drive: Drive<'a>,
    /// The number of synapses that it drives, which sizes its output buffer.
    pub fan_out: usize,
    /// Where its trace starts, in volts, if not at the design's precharge.
    pub trace_start: Option<f64>,
    /// On a chip with the precharged training circuit, whether the example is positive. The piece then has that
    /// circuit's access switches, precharge and winner latches, and starts with its reset phase.
    pub example: Option<bool>,
    /// On a chip whose traces zero themselves, how far its margin raises every weight, or lowers it if negative. The
    /// synapses then have their access switches. That circuit's traces are no part of a piece.
    pub margin: Option<f64>,
    /// Whether its bank is switched off, so that its synapses are not read.
    pub is_switched_off: bool,
    /// Bias lines and their voltages, if the bias circuits have been solved already. The deck then has
    /// sources in their place.
    pub biases: &'a [(String, f64)],
    /// What each synapse holds after [`Piece::read_deck`], in volts. The deck then leaves out the dividers
    /// and the reader, and starts from these.
    pub held: &'a [f64],
    /// The same for the PMOS's gate of a split synapse. If it is empty, `held` serves both.
    pub held_upper: &'a [f64],
    /// Whether its replayed spikes fall between the simulator's steps, as in the whole deck, in place of forcing
    /// short steps at each edge. That is several times quicker, but their drivers' energy is not measured.
    pub is_quick: bool,
}

impl<'a> Piece<'a> {
    /// A piece that drives one synapse.
    pub fn new(site: Site, drive: Drive<'a>) -> Self {
        Self {
            site,
            drive,
            fan_out: 1,
            trace_start: None,
            example: None,
            margin: None,
            is_switched_off: false,
            biases: &[],
            held: &[],
            held_upper: &[],
            is_quick: false,
        }
    }

    /// The deck of one presentation, for ngspice only. It saves the site's spikes and trace, and
    /// the current of each of [`Piece::replays`], and the voltage of each of [`Piece::latches`].
    ///
    /// # Panics
    /// If a site of layer 0 is driven by synapses.
    pub fn deck(&self, design: &Design) -> Deck {
        let design = &*self.design(design);
        let mut wiring = self.wiring(design);
        let (start, end) = self.presentation(design);
        match self.drive {
            Drive::Current(amperes) => self.add_source(&mut wiring, amperes, start),
            Drive::LateCurrent(amperes, late) => self.add_source(&mut wiring, amperes, start + late),
            Drive::Course(course) => wiring.played_source(self.site, course, start),
            Drive::Synapses(row, trains) => self.add_synapses(&mut wiring, row, trains),
            Drive::Layer(trains) => self.add_layer(&mut wiring, trains),
        }
        if self.site.layer() == 0 {
            wiring.input_neuron(self.site, self.fan_out);
            // Whichever label is shown, one switch is on and the others are off.
            hold_label(&mut wiring, 1, Some(0));
        } else {
            wiring.neuron(self.site, self.fan_out);
        }
        wiring.trace(self.site, self.trace_start);
        if let Some(positive) = self.example {
            add_precharge(&mut wiring, self.site);
            let cycle = Cycle { program: (end, end), ..Cycle::nth(design, 0, positive) };
            add_clocks(&mut wiring, &[cycle], &[Flags { positive, ..Flags::default() }], 0.0);
        }

        wiring.solved_biases(self.biases);
        let stop = if self.example.is_some() { end + GAP / 2.0 } else { end };
        let mut deck = wiring.finish("memspike: one neuron of a network", stop);
        deck.economise();
        deck.save_voltage(&self.site.spike());
        deck.save_voltage(&self.site.trace());
        for node in self.replays() {
            deck.save_current(&node);
        }
        for node in self.latches(design) {
            deck.save_voltage(&node);
        }
        deck
    }

    /// The read with which a presentation starts, alone. It saves each synapse's [`Site::holds`], less the silent
    /// ones of a long row. `None` if the piece has no synapses that hold their weights, or they are not read exactly once.
    pub fn read_deck(&self, design: &Design) -> Option<Deck> {
        let is_read_once = reads(design, (0.0, design.window())).count() == 1 && !self.is_switched_off;
        let (Drive::Synapses(row, trains), true) = (self.drive, is_read_once) else {
            return None;
        };
        let mut wiring = self.wiring(design);
        let mut lumped: Vec<usize> = (0..row.len()).filter(|&input| trains[input].is_empty()).collect();
        lumped.truncate(if lumped.len() > MOST_SILENT_READS { usize::MAX } else { 0 });
        let apart = || (0..row.len()).filter(|input| lumped.binary_search(input).is_err());
        for input in apart() {
            wiring.synapse(self.site, input, row[input], None);
            self.add_replay(&mut wiring, input, &[]);
        }
        if let Some(&first) = lumped.first() {
            // A divider's conductance goes with the square of its weight, so this loads the reader as they all do.
            let squares: f64 = lumped.iter().map(|&input| row[input].weight().powi(2)).sum();
            let states = States::from_weight((squares / lumped.len() as f64).sqrt());
            wiring.synapse_copies(self.site, first, states, None, lumped.len());
            wiring.start_holds(self.site, first, [design.threshold_volts(); 2]);
            self.add_replay(&mut wiring, first, &[]);
        }
        wiring.row(self.site, row.len(), None);
        wiring.circuit.drive(&wiring.sum(self.site), 0.0);
        wiring.solved_biases(self.biases);
        wiring.presentations = vec![(0.0, settling_time(design))];
        let held: Vec<String> = apart().flat_map(|input| wiring.holds(self.site, input)).collect();
        let mut deck = wiring.finish("memspike: the read of one neuron's synapses", settling_time(design));
        deck.economise();
        held.iter().for_each(|node| deck.save_voltage(node));
        Some(deck)
    }

    /// Its synapses and its filter alone, in coarse steps, with the neuron's input grounded. It saves the current
    /// into that input. `None` unless the piece has a filter, and synapses that hold their weights.
    pub fn front_deck(&self, design: &Design) -> Option<Deck> {
        let (Drive::Synapses(row, trains), true) =
            (self.drive, design.filter.enabled && !self.held.is_empty() && self.example.is_none())
        else {
            return None;
        };
        let (mut wiring, input) = (self.wiring(design), self.site.node("in"));
        Self { is_quick: true, ..*self }.add_synapses(&mut wiring, row, trains);
        wiring.circuit.drive(&input, 0.0);
        let mut deck = wiring.finish("memspike: what one neuron's filter passes", design.window());
        deck.economise();
        deck.simulation.step *= 2.0;
        deck.save_current(&input);
        Some(deck)
    }

    fn wiring<'d>(&self, design: &'d Design) -> Wiring<'d> {
        let memory = if design.reading_disturbs() { Memory::Live } else { Memory::Frozen };
        let Some(margin) = self.margin.filter(|_| self.example.is_none()) else {
            return if self.example.is_some() {
                Wiring::clocked(design, memory)
            } else {
                Wiring::new(design, memory)
            };
        };
        let mut wiring = Wiring::clocked(design, memory).ungated();
        if margin != 0.0 {
            wiring.weight_margin = margin.abs();
            wiring.circuit.drive("margin", design.supply());
            wiring.circuit.drive("positive", if margin < 0.0 { design.supply() } else { 0.0 });
        }
        wiring
    }

    fn design<'d>(&self, design: &'d Design) -> Cow<'d, Design> {
        let mut design = Cow::Borrowed(design);
        if self.example.is_some() && design.learning.auto_zero {
            design.to_mut().learning.auto_zero = false;
        }
        design
    }

    /// When the pattern is on in its deck, in seconds. Spikes are given from the start of that.
    pub fn presentation(&self, design: &Design) -> (f64, f64) {
        self.example.map_or((0.0, design.window()), |positive| Cycle::nth(design, 0, positive).present)
    }

    /// The nodes of the layer's winner latches, which the goodness neuron's piece has in training.
    pub fn latches(&self, design: &Design) -> Vec<String> {
        let size = match self.drive {
            Drive::Layer(trains) if self.example.is_some() && design.learning.winner => trains.len(),
            _ => 0,
        };
        (0..size).map(|index| Site::Neuron(self.site.layer(), index).won()).collect()
    }

    /// The nodes where ideal sources replay spikes, in place of the buffers upstream.
    pub fn replays(&self) -> Vec<String> {
        let spiking = |trains: &[Vec<Spike>], layer: usize| -> Vec<Site> {
            (0..trains.len())
                .filter(|&index| !trains[index].is_empty())
                .map(|index| Site::Neuron(layer, index))
                .collect()
        };
        match self.drive {
            _ if self.is_quick => Vec::new(),
            Drive::Current(_) | Drive::LateCurrent(..) | Drive::Course(_) => Vec::new(),
            Drive::Synapses(_, trains) => spiking(trains, self.site.layer() - 1)
                .iter()
                .flat_map(|from| [from.spike(), from.node("b")])
                .collect(),
            Drive::Layer(trains) => {
                spiking(trains, self.site.layer()).iter().map(|from| from.node("b")).collect()
            }
        }
    }

    fn add_source(&self, wiring: &mut Wiring, amperes: f64, start: f64) {
        let [amperes, seconds] = [amperes, start].map(|value| significant(value, 6));
        if start == 0.0 {
            return wiring.input_source(self.site, amperes.into());
        }
        cells::late_input_source(&mut wiring.circuit, &self.site.node("in"), amperes.into(), seconds.into());
    }

    fn add_layer(&self, wiring: &mut Wiring, trains: &[Vec<Spike>]) {
        let (design, layer) = (wiring.design, self.site.layer());
        let races = !self.latches(design).is_empty();
        wiring.goodness_inputs(layer, trains.len());
        for (index, train) in trains.iter().enumerate() {
            let from = Site::Neuron(layer, index);
            self.replay(wiring, &from.node("b"), train, true);
            if races {
                self.replay(wiring, &from.spike(), train, false);
            }
        }
        if races {
            add_race(wiring, layer, trains.len(), &[]);
            // The label matters to a latch only in the program phase.
            hold_label(wiring, layer, None);
        }
    }

    fn add_synapses(&self, wiring: &mut Wiring, row: &[States], trains: &[Vec<Spike>]) {
        let design = wiring.design;
        let silent: Vec<usize> = (0..trains.len()).filter(|&input| trains[input].is_empty()).collect();
        let is_holding = design.holds_weights() && (self.is_switched_off || !self.held.is_empty());
        // Nothing is known of a user's synapse, so a silent one is neither dropped nor lumped.
        let is_whole = (design.holds_weights() && !is_holding) || design.synapse.subcircuit.is_some();
        let has_lump = is_holding || silent.len() > NEGLIGIBLE_SILENT_SYNAPSES;
        for (input, (&states, train)) in row.iter().zip(trains).enumerate() {
            let is_lump = train.is_empty() && !is_whole;
            let (copies, states) =
                if is_lump { (silent.len(), States::from_weight(0.0)) } else { (1, states) };
            if is_lump && !(has_lump && input == silent[0]) {
                continue;
            } else if is_holding {
                let resting = design.threshold_volts();
                let volts = self.held.get(input).filter(|_| !is_lump).copied().unwrap_or(resting);
                let upper = self.held_upper.get(input).filter(|_| !is_lump).copied().unwrap_or(volts);
                wiring.holding_synapse(self.site, input, [volts, upper], copies);
            } else {
                wiring.synapse_copies(self.site, input, states, None, copies);
            }
            self.add_replay(wiring, input, train);
        }
        if is_whole {
            wiring.row(self.site, row.len(), None);
        }
        wiring.filter(self.site, row.len());
    }

    fn add_replay(&self, wiring: &mut Wiring, input: usize, train: &[Spike]) {
        let from = Site::Neuron(self.site.layer() - 1, input);
        self.replay(wiring, &from.spike(), train, false);
        self.replay(wiring, &from.node("b"), train, true);
    }

    fn replay(&self, wiring: &mut Wiring, node: &str, train: &[Spike], inverted: bool) {
        const EDGE: f64 = 100e-12;
        let (supply, (start, end)) = (rails::supply(wiring.design), self.presentation(wiring.design));
        let (idle, active) = if inverted { (supply, 0.0) } else { (0.0, supply) };
        match Wave::pulses(idle, active, EDGE, train.iter().map(|(rise, fall)| (start + rise, start + fall)))
        {
            Wave::Points(mut points) if self.is_quick => {
                // Past its last point the function would go on at that slope.
                points.push((2.0 * end, idle));
                wiring.circuit.behavioural_voltage(node, [node, GROUND], Expr::through(&points));
            }
            wave => rails::drive_logic(wiring.design, &mut wiring.circuit, node, wave),
        }
    }
}
