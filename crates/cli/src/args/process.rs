//! The flags that choose the transistors.

use std::path::PathBuf;

use clap::Args;
use memspike_netlist::{
    card::Selection,
    process::{self, Transistors},
    settings::Settings as _,
};
use memspike_train::Config;

use crate::error::{Failure, Result};

#[derive(Args, Clone, Default)]
pub struct ProcessFlags {
    /// The process, with its supply and sizes: ptm45, sky130, gf180 or ihp [default: ptm45]
    #[arg(long, value_name = "NAME")]
    process: Option<String>,
    /// The folder of that process's PDK, from scripts/get_pdk.sh [default: $PDK_ROOT]
    #[arg(long, value_name = "DIR")]
    pdk: Option<PathBuf>,
    /// The process corner: tt, ff, ss, sf or fs [default: tt]
    #[arg(long, value_name = "NAME")]
    corner: Option<String>,
    /// A transistor model file or a folder of them, in place of PTM 45 nm HP.
    #[arg(long, value_name = "FILE")]
    model_card: Vec<PathBuf>,
    /// The NMOS model or subcircuit to take, if the card has several.
    #[arg(long, value_name = "NAME", requires = "model_card")]
    nmos: Option<String>,
    /// The PMOS model or subcircuit to take, if the card has several.
    #[arg(long, value_name = "NAME", requires = "model_card")]
    pmos: Option<String>,
    /// The .lib section to take them from.
    #[arg(long, value_name = "NAME", requires = "model_card")]
    card_section: Option<String>,
}

impl ProcessFlags {
    /// Reads the files of `--model-card`.
    pub fn transistors(&self) -> Result<Option<Transistors>> {
        let mut selection = Selection::default();
        (selection.nmos, selection.pmos, selection.section) =
            (self.nmos.clone(), self.pmos.clone(), self.card_section.clone());
        Ok((!self.model_card.is_empty())
            .then(|| process::from_files(&self.model_card, &selection))
            .transpose()?)
    }

    /// Gives whether the process changed. A run that is on it already keeps its own sizes.
    pub fn apply_preset(&self, config: &mut Config) -> Result<bool> {
        let present = config.get("process.name")?;
        let Some(name) = self.process.as_ref().filter(|name| !name.eq_ignore_ascii_case(&present)) else {
            return Ok(false);
        };
        let [process, cells] = process::preset(name)?;
        if config.design.process.name != Default::default() {
            return Err(Failure::input(
                "--process",
                "this run is sized for another process; train a new one",
            ));
        }
        config.apply_toml(&process, name)?;
        if config.design.bias.on_chip {
            config.apply_toml(&cells, name)?;
        }
        Ok(true)
    }

    /// The flags that win over every config.
    pub fn apply_last(&self, config: &mut Config) -> Result<()> {
        if let Some(folder) = &self.pdk {
            config.set(
                "process.pdk",
                &std::path::absolute(folder).unwrap_or(folder.clone()).display().to_string(),
            )?;
        }
        if let Some(corner) = &self.corner {
            config.set("process.corner", corner)?;
        }
        self.check_process(config)
    }

    fn check_process(&self, config: &Config) -> Result<()> {
        let name = config.get("process.name")?;
        if self.process.as_ref().is_some_and(|asked| !asked.eq_ignore_ascii_case(&name))
            && self.model_card.is_empty()
        {
            let problem = format!(
                "a config holds the process {name} and its sizes; write the config with the same --process"
            );
            return Err(Failure::input("--process", problem));
        }
        match &self.pdk {
            Some(_) if process::corners(&config.design.process).is_empty() => {
                Err(Failure::input("--pdk", "this process has no PDK; add --process sky130, gf180 or ihp"))
            }
            Some(folder) if !folder.is_dir() => Err(Failure::input(
                folder.display(),
                format!("it is no folder; `scripts/get_pdk.sh {name} DIR` makes one"),
            )),
            _ => Ok(()),
        }
    }
}
