//! LTspice schematics of a deck, and drawings of the same sheets.
//!
//! Parts are placed from the same lines that the deck is written from, so a sheet cannot differ from its netlist.
//!
//! ```
//! use memspike_netlist::{Design, network};
//!
//! let weights = network::Network::filled(2, &[1], |_, _, _| 0.5);
//! let schematic = network::whole(&Design::default(), &weights, &[10e-6, 0.0]).schematic("mine")?;
//! assert!(schematic.cell_files().iter().any(|(name, _)| name == "mine_neuron.asc"));
//! assert!(schematic.asc().contains("SYMBOL mine_neuron "));
//! # Ok::<(), memspike_netlist::Error>(())
//! ```

pub use memspike_draw::Schematic;
