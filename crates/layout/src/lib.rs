//! Draws a circuit as GDS, and has magic and netgen check it. It knows no neurons: a
//! [`Floorplan`](memspike_circuit::Floorplan) says which cells make the crossbar.
//!
//! A cell is one strip of devices under its capacitors. Each terminal has a vertical column of its own and each net a
//! horizontal track, so routing cannot fail. Cells stand in rows and bays, and the channels between the bays carry
//! the lines that join the rows, under the power straps. This crate is plumbing, and none of it is stable.

mod cell;
mod check;
mod extracted;
mod gds;
mod geometry;
mod layer;
mod layout;
mod parts;
mod picture;
mod place;
mod route;
mod rules;
mod tools;
mod tracks;

pub use check::{Checker, Report};
pub use geometry::{Drawing, Rect};
pub use layer::Layer;
pub use layout::Layout;
pub use rules::Rules;
pub use tools::Tool;
