//! SPICE text, in and out. Only what `memspike-netlist` exports of this crate is stable.
//!
//! All text is read one way: [`source`] gathers lines into statements, [`syntax`] parses them, and
//! [`elaborate`] follows calls and works expressions out. What it finds goes to a sink, which says only which
//! elements it allows and how it spells flat names. Only names and numbers come out of a sink, so no line of a
//! user's file can reach a deck.

pub mod behaviour;
pub mod card;
mod dialect;
pub mod elaborate;
pub mod functions;
pub mod library;
pub mod source;
pub mod syntax;
pub mod user_cell;
pub mod write;

pub use dialect::Dialect;
