//! Plain transistors on a model card, which is PTM 45 nm HP unless the user gives another.

use super::{Call, Kit, Pin, Transistor, Written};
use crate::{Deck, Design, Error, Models, Result, card::ModelCard, quantity::spice};

pub(super) struct Ptm45;

impl Kit for Ptm45 {
    fn name(&self) -> &'static str {
        "ptm45"
    }

    fn write(&self, deck: &Deck, transistors: &[(Transistor, Option<u64>)]) -> Result<Written> {
        if deck.models == Models::Linked {
            return Err(Error::input("--whole-library", "a plain card is always in its deck; leave it out"));
        }
        let call = |&(transistor, _): &(Transistor, _)| {
            let sizes = transistor.sizes(&deck.process).into_iter();
            let sizes: String = sizes.map(|(key, value)| format!(" {key}={}", spice(value))).collect();
            vec![Call {
                letter: 'M',
                pins: (0..4).map(Pin::Port).collect(),
                text: format!("{}{sizes}", transistor.polarity.model()),
                threshold_shift: deck.card.shifts_threshold(transistor.polarity).then_some("delvto"),
            }]
        };
        let credit = if deck.card == ModelCard::default() {
            "Arizona State University's Predictive Technology Model, 45 nm HP (Zhao and Cao, 2006)"
        } else {
            "Transistor models"
        };
        Ok(Written {
            calls: transistors.iter().map(call).collect(),
            credit: credit.into(),
            statements: deck.card.statements(),
        })
    }

    fn conflicts(&self, Design { process, variation, .. }: &Design) -> Vec<(&'static str, String)> {
        let ignored = [
            (
                "process.corner",
                !["", "tt"].contains(&process.corner.as_str()),
                "a plain card has no corners; choose a --process that has",
            ),
            (
                "process.library",
                !process.library.is_empty(),
                "only the process \"library\" reads it; use --model-card",
            ),
            (
                "variation.pdk_mismatch",
                variation.pdk_mismatch,
                "a plain card has no mismatch of its own; give --mismatch in volts",
            ),
        ];
        ignored.into_iter().filter(|one| one.1).map(|(key, _, problem)| (key, problem.to_owned())).collect()
    }
}
