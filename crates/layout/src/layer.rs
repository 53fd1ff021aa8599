//! The masks of a chip.

use serde::Deserialize;

/// A mask, by its job. They are in order from the bottom of the chip.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq, Hash)]
#[serde(rename_all = "snake_case")]
#[allow(missing_docs)]
pub enum Layer {
    Nwell,
    Diffusion,
    Tap,
    NImplant,
    PImplant,
    ThickOxide,
    ThickNImplant,
    Poly,
    PolyCut,
    ResistorBody,
    ResistorImplant,
    Contact,
    Local,
    Via0,
    Metal1,
    Metal1Label,
    Via1,
    Reram,
    Metal2,
    Via2,
    Metal3,
    Plate,
    Via3,
    Metal4,
    Metal4Pin,
    Outline,
}
