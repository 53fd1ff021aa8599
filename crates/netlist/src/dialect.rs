use std::collections::HashSet;

use crate::{Deck, quantity::spice};

/// The simulator that a deck is written for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// ngspice 39 or later.
    #[default]
    Ngspice,
    /// LTspice XVII or later.
    Ltspice,
}

impl Dialect {
    pub(crate) fn syntax(self) -> &'static dyn Syntax {
        match self {
            Self::Ngspice => &Ngspice,
            Self::Ltspice => &Ltspice,
        }
    }
}

/// The little that differs between simulators. The writer keeps to what they share.
pub(crate) trait Syntax {
    /// Lines that only this simulator needs.
    fn directives(&self, deck: &Deck) -> Vec<String>;
    /// Whether an instance parameter can shift a threshold. If not, a source goes in the gate.
    fn shifts_thresholds(&self) -> bool;
    /// Whether it can load compiled Verilog-A, and read a PDK as that is written.
    fn takes_pdks(&self) -> bool;
    /// Whether `m=` on a subcircuit's call puts copies in parallel.
    fn multiplies_calls(&self) -> bool;
    /// The parameter that it steps, with each value once.
    fn sweep(&self, _: &Deck) -> Option<(&'static str, Vec<f64>)> {
        None
    }
}

struct Ngspice;

impl Syntax for Ngspice {
    fn directives(&self, deck: &Deck) -> Vec<String> {
        // More threads than free cores make a run many times slower.
        vec![format!(".options num_threads=1{}", if deck.bypass { " bypass=1" } else { "" })]
    }

    fn shifts_thresholds(&self) -> bool {
        true
    }

    fn takes_pdks(&self) -> bool {
        true
    }

    fn multiplies_calls(&self) -> bool {
        true
    }
}

struct Ltspice;

impl Syntax for Ltspice {
    fn directives(&self, deck: &Deck) -> Vec<String> {
        // Compressed waveforms move edges.
        let mut lines = vec![".options plotwinsize=0 numdgt=15".to_owned()];
        // It refuses a `.step` of one value, so the writer puts that in the `.param`.
        if let Some((name, values)) = self.sweep(deck).filter(|sweep| sweep.1.len() > 1) {
            let values: Vec<String> = values.iter().map(|&value| spice(value)).collect();
            lines.push(format!(".step param {name} list {}", values.join(" ")));
        }
        lines
    }

    fn shifts_thresholds(&self) -> bool {
        false
    }

    fn takes_pdks(&self) -> bool {
        false
    }

    fn multiplies_calls(&self) -> bool {
        false
    }

    fn sweep(&self, deck: &Deck) -> Option<(&'static str, Vec<f64>)> {
        let ((name, values), mut seen) = (deck.sweep.as_ref()?, HashSet::new());
        Some((name, values.iter().copied().filter(|value| seen.insert(value.to_bits())).collect()))
    }
}
