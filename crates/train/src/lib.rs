//! Contrastive-signal-dependent plasticity (CSDP), with the circuit in the loop.
//!
//! ```
//! use memspike_lab::Lab;
//! use memspike_train::{Config, EngineKind, Task, Trainer};
//!
//! let (lab, config, task) = (Lab::new(2), Config::default(), Task::logic("xor")?);
//! let trainer = Trainer::new(&lab, &config, &task);
//! let mut checkpoint = trainer.start(EngineKind::Twin)?;
//! let evaluation = trainer.run(&mut checkpoint, &mut ())?;
//! assert_eq!(evaluation.solved, Some(true));
//! # Ok::<(), memspike_train::Error>(())
//! ```

mod baseline;
mod checkpoint;
mod circuit_sizing;
mod conditions;
mod config;
mod corners;
mod diagnosis;
mod engines;
mod epoch;
mod evaluate;
mod exchange;
#[doc(hidden)]
pub mod idle;
mod observer;
mod one_deck;
mod plasticity;
mod probe;
mod recipe;
mod run_folder;
pub mod search;
mod spot_check;
mod stepwise;
mod stored;
pub mod study;
mod task;
mod trainer;
mod update_energy;
pub mod weights;

pub use baseline::{Baselines, LinearModel};
pub use checkpoint::{Checkpoint, EpochRecord};
pub use conditions::Conditions;
#[doc(hidden)]
pub use config::Stage;
pub use config::{Compare, Config, Encoding, Readout, Rule, Scaling, Schedule, Training, Update};
pub use corners::Corner;
pub use diagnosis::{Fault, Finding};
pub use engines::EngineKind;
pub use evaluate::{Evaluation, PatternScore};
pub use exchange::{Imported, Mapping};
pub use memspike_lab::{Error, Result};
pub use observer::Observer;
pub use plasticity::{LearningRule, PulseTally, SynapseActivity};
pub use probe::Probed;
pub use recipe::Recipe;
pub use run_folder::{Run, RunFolder};
pub use spot_check::{SpotCount, spot_check};
pub use stepwise::Stepwise;
pub use task::{Missing, Play, Row, TableOptions, TableRows, Task, level_currents};
pub use trainer::{Start, Trainer};
pub use update_energy::UpdateCost;
