//! The flags that give a memristor of the user's own.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use memspike_lab::{Lab, bench::own_device};
use memspike_netlist::{Dialect, device::OwnDevice};

use crate::{error::Result, output};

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

#[derive(Args, Clone, Default)]
pub struct DeviceFlags {
    /// A memristor of your own: a subcircuit whose first two ports are its terminals. It is measured in ngspice.
    #[arg(long, value_name = "FILE.sub")]
    memristor: Option<PathBuf>,
    /// The simulator that it is written for, if that matters and its text does not show it.
    #[arg(long, value_name = "SIMULATOR", requires = "memristor")]
    memristor_syntax: Option<Simulator>,
}

impl DeviceFlags {
    pub fn measured(&self) -> Result<Option<OwnDevice>> {
        let Some(path) = &self.memristor else { return Ok(None) };
        let lab = &Lab::new(1).on_note(output::note);
        Ok(Some(match self.memristor_syntax {
            Some(simulator) => own_device::measure_as(lab, path, simulator.into())?,
            None => own_device::measure(lab, path)?,
        }))
    }
}
