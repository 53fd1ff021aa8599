//! The training circuit whose traces zero themselves, in ngspice.

use memspike_netlist::{
    Design,
    design::ShortCuts,
    device::Scan,
    network::{Cycle, Episode, Layer, Pacing, Site, Spike},
    rails::Block,
};
use memspike_sim::{Plot, Waveform};
use rayon::prelude::*;

use super::{
    logic_level,
    update::{self, Taught},
    voltage,
};
use crate::{Energy, Error, Lab, Result, memory::Memory};

/// Runs an episode in its stages. A deck that has run before is not run again.
#[doc(hidden)]
pub struct Teacher<'a> {
    lab: &'a Lab,
    design: Design,
    pacers: Memory<(Pacing, Energy)>,
    scans: Memory<(Scan, Energy)>,
    traces: Memory<(Vec<Spike>, Energy)>,
}

impl<'a> Teacher<'a> {
    pub fn new(lab: &'a Lab, design: &Design) -> Self {
        Self {
            lab,
            design: design.clone(),
            pacers: Memory::of(256),
            scans: Memory::of(16),
            traces: Memory::of(4096),
        }
    }

    /// Writes the layer. If its error circuit gives no pulse then no switch turns on, and the rest is left out.
    pub fn teach(&self, episode: &Episode, layer: &mut Layer) -> Result<()> {
        let error = (Site::Goodness(episode.number), &episode.goodness[..]);
        if !self.pulse(episode, error, &self.pacing(episode)?.0)?.0.is_empty() {
            self.measure(episode, layer)?;
        }
        Ok(())
    }

    /// The same with nothing left out.
    pub fn measure(&self, episode: &Episode, layer: &mut Layer) -> Result<Taught> {
        let (mut pacing, mut energy) = self.pacing(episode)?;
        if let Some((scan, each_second)) = self.scan(episode)? {
            let open = (pacing.open[0].0, pacing.open[pacing.open.len() - 1].1);
            pacing.slots = scan.slots_between(episode.phase, open);
            energy += each_second.scaled(open.1);
        }
        let (pulses, energies): (Vec<_>, Vec<_>) = self.pulses(episode, &pacing)?.into_iter().unzip();
        let deck = episode.write_deck(&self.design, layer, &pacing, &pulses)?;
        let taught = update::program(self.lab, &self.design, &deck, episode.number, layer)?;
        energy += energies.into_iter().chain([taught.energy]).sum();
        // A chip has its bias circuits once, however many layers it programs.
        Ok(Taught {
            energy: if episode.number == 1 { energy } else { energy.without(Block::BiasCircuits) },
            ..taught
        })
    }

    /// How long each of [`Episode::traces`] would let a synapse be written in the first turn, in seconds.
    pub fn widths(&self, episode: &Episode) -> Result<Vec<f64>> {
        let pacing = self.pacing(episode)?.0;
        let (opens, closes) = pacing.open[0];
        let within = |spans: &[Spike]| {
            spans.iter().map(|(rise, fall)| (fall.min(closes) - rise.max(opens)).max(0.0)).sum::<f64>()
        };
        let width = |((site, _), (spans, _)): ((Site, _), (Vec<Spike>, _))| {
            let has_floor =
                episode.positive && matches!(site, Site::Neuron(layer, _) if layer == episode.number);
            within(&spans).max(if has_floor { within(&pacing.floor) } else { 0.0 })
        };
        Ok(episode.traces(&self.design).into_iter().zip(self.pulses(episode, &pacing)?).map(width).collect())
    }

    /// The scanner's first round, and its energy in each second, if the circuit has one.
    pub fn scan(&self, episode: &Episode) -> Result<Option<(Scan, Energy)>> {
        let Some((deck, lines)) = episode.scanner_deck(&self.design) else { return Ok(None) };
        let measure = |plot: &Plot| {
            let pulses = |line: &String| Ok(voltage(plot, line)?.pulses(logic_level(&self.design)));
            let all: Vec<Vec<Spike>> = lines.iter().map(pulses).collect::<Result<_>>()?;
            let (Some([first, second]), true) =
                (all[0].first_chunk(), all.iter().all(|pulses| !pulses.is_empty()))
            else {
                let problem = "the training circuit's scanner did not go round; if its cells are resized, run `memspike tune`";
                return Err(Error::Measurement(problem.into()));
            };
            let slots = all.iter().map(|pulses| (pulses[0].0 - first.0, pulses[0].1 - first.0)).collect();
            let (period, energy) =
                (second.0 - first.0, Energy::measure(&self.design, plot, first.0, second.0));
            Ok((Scan { period, slots }, energy.without(Block::BiasCircuits).scaled(period.recip())))
        };
        self.scans.run(self.lab, &deck, measure).map(Some)
    }

    fn pacing(&self, episode: &Episode) -> Result<(Pacing, Energy)> {
        /// A trace's deck takes its steps between this many of the ramp's points.
        const POINTS: f64 = 24.0;
        let (design, start) = (&self.design, self.program_start());
        self.pacers.run(self.lab, &episode.pacer_deck(design), |plot| {
            let spans = |line: &str, is_inverse: bool| self.spans(plot, line, is_inverse);
            let [open, stepped, done] = ["writable", "stepped", "programmed"].map(|line| spans(line, false));
            let (open, stepped, done) = (open?, stepped?, done?);
            let (Some(stepped), Some(done), false) = (stepped.first(), done.first(), open.is_empty()) else {
                let problem = "the training circuit's pacer did not finish its program phase; \
                               if its cells are resized, run `memspike tune`, or raise learning.guard";
                return Err(Error::Measurement(problem.into()));
            };
            let (spacing, tolerance) = (episode.full_pulse(design) / POINTS, design.learning.guard / 50.0);
            let ramp = corners(voltage(plot, "ramp")?, start, spacing, tolerance);
            let pacing =
                Pacing { ramp, stepped: stepped.0, open, floor: spans("floor_b", true)?, slots: Vec::new() };
            Ok((pacing, Energy::measure(design, plot, start, done.0)))
        })
    }

    fn pulses(&self, episode: &Episode, pacing: &Pacing) -> Result<Vec<(Vec<Spike>, Energy)>> {
        episode.traces(&self.design).into_par_iter().map(|trace| self.pulse(episode, trace, pacing)).collect()
    }

    /// With the energy up to the program phase, from where the pacer's deck has it.
    fn pulse(
        &self,
        episode: &Episode,
        (site, train): (Site, &[Spike]),
        pacing: &Pacing,
    ) -> Result<(Vec<Spike>, Energy)> {
        let site = match site {
            Site::Neuron(..) if ShortCuts::of(&self.design).renames => Site::Neuron(0, 0),
            own => own,
        };
        let deck = episode.trace_deck(&self.design, site, train, pacing);
        self.traces.run(self.lab, &deck, |plot| {
            let energy =
                Energy::measure(&self.design, plot, 0.0, self.program_start()).without(Block::BiasCircuits);
            Ok((self.spans(plot, &episode.pulse_line(site), false)?, energy))
        })
    }

    fn program_start(&self) -> f64 {
        Cycle::nth(&self.design, 0, true).program.0
    }

    /// When a line is high in the program phase, or low if it `is_inverse`. The last span may end with the run.
    fn spans(&self, plot: &Plot, line: &str, is_inverse: bool) -> Result<Vec<Spike>> {
        let (wave, level) = (voltage(plot, line)?, logic_level(&self.design));
        let mut edges = [wave.rising_edges(level), wave.falling_edges(level)];
        edges.rotate_left(usize::from(is_inverse));
        let end = |begins: f64| edges[1].iter().copied().find(|&edge| edge > begins).unwrap_or(wave.end());
        Ok(edges[0]
            .iter()
            .filter(|&&begins| begins > self.program_start())
            .map(|&begins| (begins, end(begins)))
            .collect())
    }
}

/// Points whose straight lines stay within `tolerance` of the wave. From `start` on they are at most
/// about `spacing` apart.
fn corners(wave: Waveform, start: f64, spacing: f64, tolerance: f64) -> Vec<(f64, f64)> {
    let points: Vec<(f64, f64)> = wave.points().collect();
    let fits = |run: &[(f64, f64)]| {
        let (a, b) = (run[0], run[run.len() - 1]);
        let is_near = |point: &(f64, f64)| {
            (a.1 + (b.1 - a.1) * (point.0 - a.0) / (b.0 - a.0) - point.1).abs() <= tolerance
        };
        b.0 - a.0.max(start) <= spacing && run.iter().all(is_near)
    };
    let next = |&from: &usize| {
        (from + 1 < points.len()).then(|| {
            (from + 2..points.len()).take_while(|&to| fits(&points[from..=to])).last().unwrap_or(from + 1)
        })
    };
    let mut kept: Vec<_> = std::iter::successors(Some(0), next).map(|index| points[index]).collect();
    // A deck could not tell closer ones apart.
    kept.dedup_by(|later, earlier| later.0 - earlier.0 < 10e-12);
    kept
}
