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

mod behaviour;
pub mod card;
pub mod cells;
mod chip;
pub mod circuit;
mod deck;
pub mod design;
pub mod device;
mod dialect;
mod error;
#[doc(hidden)]
pub mod import;
mod library;
pub mod network;
pub mod process;
pub mod quantity;
pub mod rails;
pub mod rate_model;
pub mod schematic;
pub mod settings;
mod statements;
pub mod user_neuron;
mod verilog_a;
mod writer;

pub use deck::{Deck, Measure, Models};
pub use design::Design;
pub use dialect::Dialect;
pub use error::{Error, Result};
#[doc(hidden)]
pub use memspike_files::text;
