use std::{
    iter::Sum,
    ops::{AddAssign, Range},
};

use memspike_netlist::{
    Design,
    network::{CLOCKS, READ_CLOCK},
    rails::{self, Block},
};
use memspike_sim::{Plot, Waveform};
use serde::{Serialize, Serializer};

/// The energy that the ideal sources deliver to each block, in joules.
///
/// Energies add block by block, with `+=` or `sum`, and the default is zero.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Energy([f64; Block::ALL.len()]);

impl Energy {
    /// Integrates the current of every rail and clock that a plot has, between two times.
    /// A rail that takes current in is credited with it.
    ///
    /// Times are in seconds. A rail whose current was not saved counts as zero, and so does a plot of
    /// several steps: split that first.
    pub fn measure(design: &Design, plot: &Plot, from: f64, to: f64) -> Self {
        let mut energy = Self::default();
        for rail in rails::all(design) {
            if let Ok(current) = plot.waveform(&format!("i(v{})", rail.node)) {
                let step = if rail.node.starts_with("vdd") { design.variation.supply_step } else { 0.0 };
                energy.add(rail.block, -(rail.volts + step) * current.integral(from, to));
            }
        }
        for clock in CLOCKS.iter().chain([&READ_CLOCK]) {
            energy.add_driver(Block::Bias, design, plot, &format!("i(v{clock})"), from..to);
        }
        energy
    }

    /// An ideal source that stands for a logic gate, which takes each charge from the supply and
    /// gives none back.
    pub(crate) fn add_driver(
        &mut self,
        block: Block,
        design: &Design,
        plot: &Plot,
        vector: &str,
        span: Range<f64>,
    ) {
        let Ok(current) = plot.waveform(vector) else { return };
        let (times, sourced): (Vec<f64>, Vec<f64>) =
            current.points().map(|(t, i)| (t, (-i).max(0.0))).unzip();
        let charge = Waveform::new(&times, &sourced).map_or(0.0, |wave| wave.integral(span.start, span.end));
        self.add(block, rails::supply(design) * charge);
    }

    /// All blocks together.
    pub fn total(&self) -> f64 {
        self.0.iter().sum()
    }

    /// One block's energy, in joules. It is negative if its rails took in more than they gave.
    pub fn of(&self, block: Block) -> f64 {
        self.0[block as usize]
    }

    /// Each block that the circuit has. One whose rails only leak, either way, is given as 0.
    pub fn blocks(&self) -> impl Iterator<Item = (Block, f64)> + use<> {
        const LEAKAGE: f64 = 1e-4;
        let least = LEAKAGE * self.total().abs();
        let present = Block::ALL.into_iter().zip(self.0).filter(|&(_, joules)| joules != 0.0);
        present.map(move |(block, joules)| (block, if joules.abs() < least { 0.0 } else { joules }))
    }

    /// Every block, multiplied by a factor.
    #[must_use]
    pub fn scaled(self, factor: f64) -> Self {
        Self(self.0.map(|joules| joules * factor))
    }

    /// The same less one block.
    pub(crate) fn without(mut self, block: Block) -> Self {
        self.0[block as usize] = 0.0;
        self
    }

    pub(crate) fn add(&mut self, block: Block, joules: f64) {
        self.0[block as usize] += joules;
    }
}

impl AddAssign for Energy {
    fn add_assign(&mut self, other: Self) {
        self.0.iter_mut().zip(other.0).for_each(|(sum, joules)| *sum += joules);
    }
}

impl Sum for Energy {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        let mut sum = Self::default();
        parts.for_each(|part| sum += part);
        sum
    }
}

impl Serialize for Energy {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.blocks())
    }
}
