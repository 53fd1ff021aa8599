//! Transistor-level netlists of memristor spiking networks, for ngspice and LTspice.
//!
//! A [`Design`] holds every size and value. The generators in [`cells`] and [`network`] turn it
//! into a [`circuit::Circuit`], and a [`Deck`] writes that as text. Nothing here runs a simulator.
//!
//! ```
//! use memspike_netlist::{Design, Dialect, network, settings::Settings};
//!
//! let mut design = Design::default();
//! design.set("neuron.c_m", "150 fF")?;
//! let weights = network::Network::filled(2, &[3], |_, _, _| 0.5);
//! let deck = network::whole(&design, &weights, &[10e-6, 0.0]).write(Dialect::Ltspice)?;
//! assert!(deck.lines().any(|line| line == ".param c_m=150f"));
//! # Ok::<(), memspike_netlist::Error>(())
//! ```

pub mod card;
pub mod cells;
pub mod circuit;
mod deck;
pub mod design;
pub mod device;
mod flaws;
pub mod network;
mod own_cell;
pub mod process;
pub mod rails;
pub mod rate_model;
mod rest;
pub mod schematic;
pub mod settings;
pub mod user_neuron;
pub mod user_synapse;
mod verilog_a;
mod wires;

pub use deck::{Deck, Measure};
pub use design::Design;
pub use memspike_circuit::{Error, Result, quantity};
#[doc(hidden)]
pub use memspike_files::text;
pub use memspike_spice::Dialect;
pub use process::Models;
