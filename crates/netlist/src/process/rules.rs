//! From the size that a cell asks for to one that can be drawn.

use crate::{circuit::Polarity, design::Process, quantity::significant, settings::Size};

/// A transistor as drawn. Its sizes are in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Transistor {
    pub polarity: Polarity,
    pub width: f64,
    pub length: f64,
}

impl Transistor {
    /// Its width and length, and the area and perimeter of its drain and source, as instance parameters.
    pub fn sizes(self, process: &Process) -> Vec<(&'static str, f64)> {
        let (area, perimeter) = (self.width * process.diffusion, 2.0 * (self.width + process.diffusion));
        let junctions = [("AD", area), ("AS", area), ("PD", perimeter), ("PS", perimeter)];
        let junctions = junctions.into_iter().filter(|_| process.diffusion > 0.0);
        let sizes = [("W", self.width), ("L", self.length)].into_iter();
        sizes.chain(junctions.map(|(key, value)| (key, significant(value, 4)))).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Rules {
    l_min: f64,
    w_min: f64,
    w_max: f64,
    grid: f64,
}

impl Rules {
    pub fn of(&Process { l_min, w_min, w_max, grid, .. }: &Process) -> Self {
        Self { l_min, w_min, w_max, grid }
    }

    /// The transistor, and how many of it stand in parallel.
    pub fn draw(self, polarity: Polarity, size: Size) -> (Transistor, usize) {
        const MOST_COPIES: f64 = 10_000.0;
        let (width, length) = (size.0 * self.l_min, size.1 * self.l_min);
        let copies = if self.w_max > 0.0 { (width / self.w_max).ceil().clamp(1.0, MOST_COPIES) } else { 1.0 };
        // A width that is no number stays one, to be reported with its path.
        let width = if width < self.w_min { self.w_min } else { width / copies };
        let on_grid = |size: f64| if self.grid > 0.0 { (size / self.grid).round() * self.grid } else { size };
        let [width, length] = [width, length].map(|size| significant(on_grid(size), 6));
        (Transistor { polarity, width, length }, (copies as usize).max(1))
    }
}
