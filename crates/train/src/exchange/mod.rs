//! Networks to and from other tools, as NIR. docs/nir.md gives the method.

mod mapping;
mod own;
mod source;

use std::path::Path;

pub use mapping::Mapping;
use memspike_files::nir;
use memspike_lab::Lab;
use memspike_netlist::network::Network;
use source::Source;

use crate::{Config, Error, Result, Task};

/// A network from a NIR file.
///
/// Resolve a [`Recipe`](crate::Recipe) that starts from [`Imported::settings`], split the task, and then ask for
/// [`Imported::weights`].
#[derive(Clone, Debug)]
pub struct Imported {
    origin: String,
    content: Content,
}

#[derive(Clone, Debug)]
enum Content {
    /// From [`Run::to_nir`](crate::Run::to_nir), with its config.
    Own(String, Network),
    Foreign(Source),
}

impl Imported {
    /// Whether a file's name is that of a NIR file.
    pub fn is_nir_file(path: &Path) -> bool {
        nir::is_nir_file(path)
    }

    /// Reads a file.
    ///
    /// # Errors
    /// If it is damaged, or is anything but a chain of dense layers and their neurons. The error names each node that
    /// does not fit.
    pub fn read(path: &Path) -> Result<Self> {
        Self::of(&nir::read(path)?, &path.display().to_string())
    }

    /// The same from a graph that has been read.
    #[doc(hidden)]
    pub fn of(graph: &nir::Node, origin: &str) -> Result<Self> {
        let content = match own::read(graph) {
            Some(own) => own.map(|(config, network)| Content::Own(config, network)),
            None => Source::of(graph).map(Content::Foreign),
        };
        Ok(Self {
            origin: origin.to_owned(),
            content: content.map_err(|problem| Error::input(origin, problem))?,
        })
    }

    /// The config that it needs, as TOML.
    pub fn settings(&self) -> String {
        match &self.content {
            Content::Own(config, _) => config.clone(),
            Content::Foreign(source) => {
                let layers = mapping::sizes(source);
                // It is near its best already, so it goes on gently.
                format!(
                    "[train]\nrule = \"surrogate\"\nencoding = \"bias\"\nrate = 0.05\nlayers = {layers:?}\n"
                )
            }
        }
    }

    /// The circuit's weights. Those of another tool are fitted to the task's training rows on the twin, and come with
    /// an account of that.
    pub fn weights(&self, lab: &Lab, config: &Config, task: &Task) -> Result<(Network, Option<Mapping>)> {
        match &self.content {
            Content::Own(_, network) => Ok((network.clone(), None)),
            Content::Foreign(source) => {
                source.check_fits(config, task).map_err(|problem| Error::input(&self.origin, problem))?;
                mapping::onto_circuit(lab, config, task, source)
                    .map(|(network, mapping)| (network, Some(mapping)))
            }
        }
    }
}
