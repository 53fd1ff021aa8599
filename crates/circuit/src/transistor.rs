//! From the size that a cell asks for to a transistor that can be drawn.

use std::sync::Arc;

use crate::quantity::significant;

/// The channel type of a transistor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Polarity {
    /// An NMOS.
    N,
    /// A PMOS.
    P,
}

#[doc(hidden)]
impl Polarity {
    pub fn model(self) -> &'static str {
        match self {
            Self::N => "nch",
            Self::P => "pch",
        }
    }

    pub fn keyword(self) -> &'static str {
        match self {
            Self::N => "nmos",
            Self::P => "pmos",
        }
    }
}

/// A transistor's width and length, as multiples of the process's minimum length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Size(pub f64, pub f64);

impl Size {
    /// The same transistor, `factor` times as wide.
    pub fn widened(self, factor: f64) -> Self {
        Self(self.0 * factor, self.1)
    }
}

/// A transistor as drawn, and as it came out on one chip.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Transistor {
    /// Its channel.
    pub polarity: Polarity,
    /// In metres.
    pub width: f64,
    /// In metres.
    pub length: f64,
    /// Its mismatch, in volts. A positive shift makes either kind harder to turn on.
    pub threshold_shift: f64,
    /// Whether it has the thick oxide of its process, which stands a higher voltage.
    pub is_thick: bool,
    /// Seeds the draws in its PDK's own mismatch expressions.
    #[doc(hidden)]
    pub pdk_seed: Option<u64>,
    /// What a user's cell asks for, in place of the process's usual device.
    #[doc(hidden)]
    pub named: Option<Arc<NamedDevice>>,
}

impl Transistor {
    #[doc(hidden)]
    pub fn new(polarity: Polarity, width: f64, length: f64) -> Self {
        Self { polarity, width, length, threshold_shift: 0.0, is_thick: false, pdk_seed: None, named: None }
    }
}

/// A device of a model library, with its parameters in the library's own units.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq)]
pub struct NamedDevice {
    pub name: String,
    pub values: Vec<(String, f64)>,
}

/// A process's limits on sizes, in metres. A limit of 0 is none.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rules {
    pub l_min: f64,
    pub w_min: f64,
    pub w_max: f64,
    pub grid: f64,
    /// The widest finger of its layout.
    pub finger: f64,
    /// Whether its capacitors and resistors are devices of its own.
    pub has_passives: bool,
    /// Whether they are those of the thick-oxide transistors.
    pub is_thick: bool,
}

impl Rules {
    /// The transistor, and how many of it stand in parallel.
    pub fn draw(self, polarity: Polarity, size: Size) -> (Transistor, usize) {
        const MOST_COPIES: f64 = 10_000.0;
        let (width, length) = (size.0 * self.l_min, size.1 * self.l_min);
        let copies = if self.w_max > 0.0 { (width / self.w_max).ceil().clamp(1.0, MOST_COPIES) } else { 1.0 };
        let copies = copies * Self::fingers(width / copies, self.finger).min(MOST_COPIES);
        // A width that is no number stays one, to be reported with its path.
        let width = if width < self.w_min { self.w_min } else { width / copies };
        let plain = Transistor::new(polarity, self.on_grid(width), self.on_grid(length));
        (Transistor { is_thick: self.is_thick, ..plain }, (copies as usize).max(1))
    }

    /// How many fingers a layout folds a width into. An even number puts sources on the outside. Each is then over
    /// half the widest, and keeps its model's bin.
    pub fn fingers(width: f64, widest: f64) -> f64 {
        let folds = significant(width / widest, 6);
        if widest > 0.0 && folds > 1.0 { 2.0 * (folds / 2.0).ceil() } else { 1.0 }
    }

    /// The nearest length that can be drawn.
    pub fn on_grid(self, metres: f64) -> f64 {
        significant(if self.grid > 0.0 { (metres / self.grid).round() * self.grid } else { metres }, 6)
    }
}
