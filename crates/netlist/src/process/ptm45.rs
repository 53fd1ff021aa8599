//! Plain transistors on a model card, which is PTM 45 nm HP unless the user gives another.

use super::{Call, Kit, Transistor};
use crate::{card::ModelCard, quantity::spice};

pub(super) struct Ptm45;

impl Kit for Ptm45 {
    fn name(&self) -> &'static str {
        "ptm45"
    }

    /// The defaults are this process's.
    fn preset(&self) -> &'static str {
        "process.name = 'ptm45'"
    }

    fn call(&self, card: &ModelCard, Transistor { polarity, width, length }: Transistor) -> Call {
        Call {
            letter: 'M',
            text: format!("{} W={} L={}", polarity.model(), spice(width), spice(length)),
            threshold_shift: card.shifts_threshold(polarity).then_some("delvto"),
        }
    }

    fn models(&self, card: &ModelCard, _: &[Transistor]) -> (&'static str, String) {
        let credit = if *card == ModelCard::default() {
            "Arizona State University's Predictive Technology Model, 45 nm HP (Zhao and Cao, 2006)"
        } else {
            "Transistor models"
        };
        (credit, card.statements())
    }
}
