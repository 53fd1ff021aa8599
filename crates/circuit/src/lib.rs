//! The form of a circuit between memspike's generators and its back ends. It knows no neurons and no SPICE.
//!
//! A list of [`Element`]s is checked into a [`Hierarchy`], and a process makes that a [`Mapped`] netlist, which
//! decks, sheets and costs are all read from. Only what `memspike-netlist` exports of this crate is stable.

mod element;
mod error;
mod expr;
mod floorplan;
mod mapped;
mod passives;
pub mod quantity;
mod transistor;
mod validate;
mod visit;

pub use element::{Cell, Device, Element, GROUND, Passive, Role, Wave, is_supply};
pub use error::{Error, Result};
pub use expr::{Expr, Term, Value};
pub use floorplan::{Extracted, Floorplan, Spot};
pub use mapped::{Made, Mapped, Part, Pin};
pub use passives::Passives;
pub use transistor::{NamedDevice, Polarity, Rules, Size, Transistor};
pub use validate::{Hierarchy, RESERVED, is_identifier};
pub use visit::{Placed, Primitive, walk};
