//! Plain transistors on a model card, which is PTM 45 nm HP unless the user gives another.

use memspike_circuit::{Made, Part, Pin};

use super::{Devices, Kit, Limits, Models, Order, Process, Setup};
use crate::{Error, Result, card::ModelCard, circuit::Transistor, quantity::spice};

pub(super) struct PlainCard;

impl Kit for PlainCard {
    fn name(&self) -> &'static str {
        "ptm45"
    }

    /// The built-in card is for 1 V, and states no limit. This allows the usual margin twice over.
    fn limits(&self, process: &Process) -> Option<Limits> {
        let limits = Limits { volts: 1.2, lengths: [45e-9, f64::INFINITY], widths: [0.0, f64::INFINITY] };
        (process.card == ModelCard::default()).then_some(limits)
    }

    fn devices(&self, _: &Process, _: bool) -> Result<Option<Devices>> {
        Ok(None)
    }

    fn setup(&self, _: &Process, _: Models) -> Result<Setup> {
        Ok(Setup::default())
    }

    fn conflicts(&self, process: &Process, pdk_mismatch: bool) -> Vec<(&'static str, String)> {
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
                pdk_mismatch,
                "a plain card has no mismatch of its own; give --mismatch in volts",
            ),
        ];
        ignored.into_iter().filter(|one| one.1).map(|(key, _, problem)| (key, problem.to_owned())).collect()
    }
}

pub(super) fn make(Order { process, models, .. }: Order, transistors: &[&Transistor]) -> Result<Made> {
    if models == Models::Linked {
        return Err(Error::input("--whole-library", "a plain card is always in its deck; leave it out"));
    }
    let parts = |transistor: &&Transistor| {
        let sizes: String =
            process.sizes(transistor).map(|(key, value)| format!(" {key}={}", spice(value))).collect();
        vec![Part {
            letter: 'M',
            pins: (0..4).map(Pin::Port).collect(),
            text: format!("{}{sizes}", transistor.polarity.model()),
            threshold_shift: process.card.shifts_threshold(transistor.polarity).then_some("delvto"),
        }]
    };
    let credit = if process.card == ModelCard::default() {
        "Arizona State University's Predictive Technology Model, 45 nm HP (Zhao and Cao, 2006)"
    } else {
        "Transistor models"
    };
    Ok(Made {
        parts: transistors.iter().map(parts).collect(),
        credit: credit.into(),
        models: process.card.statements(),
    })
}
