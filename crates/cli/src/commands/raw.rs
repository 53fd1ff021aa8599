//! `raw` reads a waveform file. `run` shows its own the same way.

use std::{
    io::{BufWriter, Write},
    path::PathBuf,
};

use memspike_files::disk;
use memspike_sim::raw::Reader;
use serde_json::{Value, json};

use crate::{
    error::Result,
    output,
    waveforms::{self, Selection, Summary},
};

/// Summarise, export or plot a raw file from ngspice, LTspice or Xyce.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  memspike raw neuron.raw
  memspike raw neuron.raw --csv --var 'V(spike)' > spike.csv
  memspike raw neuron.raw --plot neuron.svg --var membrane --var spike")]
pub struct Raw {
    /// The raw file.
    file: PathBuf,
    /// Print the summary as JSON.
    #[arg(long, conflicts_with = "csv")]
    json: bool,
    #[command(flatten)]
    view: View,
}

#[derive(clap::Args)]
pub struct View {
    /// Print the values as CSV in place of the summary.
    #[arg(long)]
    csv: bool,
    /// Draw the variables to this file.
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
    /// Draw them on one pair of axes.
    #[arg(long, requires = "plot")]
    overlay: bool,
    /// Take only this variable, in any simulator's spelling. It may be repeated.
    #[arg(long, value_name = "NAME")]
    var: Vec<String>,
    /// Which analysis to export or draw, counted from 1, if there are several.
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    analysis: Option<u32>,
}

impl View {
    /// `details` are more fields of the JSON, and `preface` is what stands for them in text.
    pub fn show(
        &self,
        reader: Reader<impl std::io::Read + std::io::Seek>,
        as_json: bool,
        details: Value,
        preface: &str,
    ) -> Result<()> {
        let mut csv = self.csv.then(|| BufWriter::new(std::io::stdout().lock()));
        let selection = Selection {
            variables: &self.var,
            analysis: self.analysis.map(|number| number as usize),
            draws: self.plot.is_some(),
            overlay: self.overlay,
        };
        let (summaries, svg) =
            waveforms::scan(reader, &selection, csv.as_mut().map(|out| out as &mut dyn Write))?;
        if let (Some(path), Some(svg)) = (&self.plot, svg) {
            disk::write(path, svg)?;
        }
        if let Some(mut csv) = csv {
            preface.lines().for_each(|line| output::event("progress", line));
            return Ok(csv.flush()?);
        }
        Self::deliver(as_json, &summaries, details, preface)
    }

    pub fn deliver(as_json: bool, summaries: &[Summary], mut details: Value, preface: &str) -> Result<()> {
        details["plots"] = json!(summaries);
        output::result(
            as_json,
            &details,
            &summaries.iter().fold(preface.to_owned(), |text, one| text + &one.text()),
        )
    }
}

pub fn raw(args: &Raw) -> Result<()> {
    disk::mark_as_input(&args.file);
    disk::check_spared(&args.view.plot)?;
    args.view.show(Reader::open(&args.file)?, args.json, json!({ "log": [] }), "")
}
