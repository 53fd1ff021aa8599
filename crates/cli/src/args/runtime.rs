//! The flags that say what simulates, and how.

use clap::{Args, ValueEnum};
use memspike_lab::Lab;
use memspike_netlist::Dialect;
use memspike_train::EngineKind;

use crate::output;

#[derive(Args, Clone)]
#[command(next_help_heading = "Running")]
pub struct Runtime {
    /// How many transients run at once [default: the number of cores]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// Print the result as JSON, in SI units.
    #[arg(long)]
    pub json: bool,
    /// Also print the energy of each block, the programming pulses and how the area is counted.
    #[arg(long, short)]
    pub verbose: bool,
    /// In training, print a line for each epoch even when standard error is not a terminal.
    #[arg(long)]
    pub progress: bool,
}

impl Runtime {
    pub fn lab(&self) -> Lab {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let jobs = self.jobs.map_or_else(cores, usize::from);
        // It fails only if the pool exists already, and then it has this size.
        let _ = rayon::ThreadPoolBuilder::new().num_threads(jobs).build_global();
        Lab::new(jobs).on_note(output::note)
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Simulator {
    Ngspice,
    Ltspice,
}

impl From<Simulator> for Dialect {
    fn from(simulator: Simulator) -> Self {
        match simulator {
            Simulator::Ngspice => Self::Ngspice,
            Simulator::Ltspice => Self::Ltspice,
        }
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Engine {
    /// ngspice, one deck for each neuron.
    Spice,
    /// The behavioural model, calibrated from ngspice.
    Twin,
    /// ngspice, with the training circuit making the updates.
    Onchip,
    /// ngspice, one undivided deck for each pattern. It only evaluates.
    Whole,
    /// ngspice, the whole chip through its pins alone. It only evaluates.
    Chip,
    /// The same for what magic extracts from the chip's layout, with its wires.
    Extracted,
}

impl From<Engine> for EngineKind {
    fn from(engine: Engine) -> Self {
        match engine {
            Engine::Spice => Self::Spice,
            Engine::Twin => Self::Twin,
            Engine::Onchip => Self::Onchip,
            Engine::Whole => Self::Whole,
            Engine::Chip => Self::Chip,
            Engine::Extracted => Self::Extracted,
        }
    }
}
