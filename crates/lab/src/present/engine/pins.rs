//! A whole chip in one deck, seen only through its pins.

use memspike_netlist::{network::Chip, rails::Block};
use memspike_sim::{Plot, Waveform};

use crate::{
    Energy, Error, Lab, Result,
    bench::{current, voltage},
};

/// What a chip's pins showed of one inference.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// The label whose pin was high, alone, from `done` to the end of the run. `None` if there was no such one.
    pub label: Option<usize>,
    /// From the rise of `start` to that of `done`, in seconds.
    pub latency: f64,
    /// What the supply gave in that time, with the reference current and the inputs' currents.
    pub energy: Energy,
}

impl Answer {
    /// Simulates [`Chip::bench`] with these values on the input pins.
    pub fn of(lab: &Lab, chip: &Chip, inputs: &[f64]) -> Result<Self> {
        let mut deck = chip.bench(inputs)?;
        if let Some(schematic) = chip.schematic_at_rest(inputs)? {
            let rest = lab.run(&schematic)?;
            chip.guess_from(&mut deck, |node| Some(voltage(&rest, node).ok()?.last()));
        }
        // The lab tries again without it if the run fails.
        deck.bypass = true;
        deck.uses_klu = chip.is_extracted() && lab.simulator().library()?.has_klu;
        Self::measure(&lab.run(&deck)?)
    }

    /// Reads a run of that deck. It is an error if `done` does not rise.
    pub fn measure(plot: &Plot) -> Result<Self> {
        let supply = voltage(plot, "vdd")?;
        let high = supply.last() / 2.0;
        let Some(done) =
            voltage(plot, "done")?.rising_edges(high).into_iter().find(|&edge| edge > Chip::START)
        else {
            let problem = "the chip's done pin never rose; if its cells are resized, run `memspike tune`";
            return Err(Error::Measurement(problem.into()));
        };
        let pins: Vec<Waveform> =
            (0..).map_while(|label| voltage(plot, &format!("label{label}")).ok()).collect();
        let stays = |pin: &Waveform, is_high: bool| {
            pin.points().all(|(time, volts)| time < done || (volts > high) == is_high)
        };
        let is_alone = pins.iter().filter(|pin| !stays(pin, false)).count() == 1;

        let drawn = current(plot, "vdd")?.points().zip(supply.points());
        let (times, watts): (Vec<f64>, Vec<f64>) =
            drawn.map(|((time, amperes), (_, volts))| (time, -amperes * volts)).unzip();
        let mut energy = Energy::default();
        energy.add(Block::Chip, Waveform::new(&times, &watts)?.integral(Chip::START, done));
        Ok(Self {
            label: pins.iter().position(|pin| is_alone && stays(pin, true)),
            latency: done - Chip::START,
            energy,
        })
    }
}
