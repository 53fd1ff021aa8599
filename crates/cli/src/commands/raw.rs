//! `raw` reads a waveform file, and `run` makes one from a deck. Both then show it the same way.

use std::{
    io::{BufWriter, Cursor, Write},
    path::PathBuf,
};

use memspike_files::disk;
use memspike_lab::user_deck;
use memspike_sim::raw::{self, Reader};

use crate::{
    args::Runtime,
    error::{Failure, Result},
    output::{self, progress},
    waveforms::{self, Selection},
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

/// Simulate your own deck in ngspice.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  memspike run my.cir -o my.raw\n  memspike run my.cir --plot out.svg --var out"
)]
pub struct Run {
    /// The deck. Its includes are taken from its own folder.
    deck: PathBuf,
    /// Save the waveforms as a raw file.
    #[arg(short, long, value_name = "FILE.raw")]
    output: Option<PathBuf>,
    /// Let the deck's .control blocks run. They can run any program.
    #[arg(long)]
    allow_control: bool,
    #[command(flatten)]
    view: View,
    #[command(flatten)]
    runtime: Runtime,
}

#[derive(clap::Args)]
struct View {
    /// Print the values as CSV in place of the summary.
    #[arg(long)]
    csv: bool,
    /// Draw the variables to this file.
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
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
    fn show(
        &self,
        reader: Reader<impl std::io::Read + std::io::Seek>,
        as_json: bool,
        log: &[String],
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
            log.iter().for_each(|line| output::to_stderr(line));
            return Ok(csv.flush()?);
        }
        let text: String = log
            .iter()
            .map(|line| format!("{line}\n"))
            .chain(summaries.iter().map(waveforms::Summary::text))
            .collect();
        output::result(as_json, &serde_json::json!({ "plots": summaries, "log": log }), &text)
    }
}

pub fn raw(args: &Raw) -> Result<()> {
    output::check_spares(&args.file, &args.view.plot)?;
    args.view.show(Reader::open(&args.file)?, args.json, &[])
}

pub fn run(args: &Run) -> Result<()> {
    output::check_spares(&args.deck, args.output.iter().chain(&args.view.plot))?;
    let job = user_deck::load(&args.deck, args.allow_control)?;
    let spinner = progress::spinner("simulating");
    let result = args.runtime.lab().simulator().run(&job).map_err(|error| match error {
        memspike_sim::Error::Rejected(_) => Failure::input(args.deck.display(), error),
        other => other.into(),
    })?;
    spinner.finish_and_clear();
    // The rest of the log is banners and node tables, which the summary repeats.
    let is_news = |line: &&String| {
        args.allow_control
            || line.to_lowercase().contains("warning")
            || line.contains("failed")
            || is_measurement(line)
    };
    let log: Vec<String> = result.log.iter().filter(is_news).cloned().collect();
    if result.plots.is_empty() {
        if let Some(path) = args.output.as_ref().or(args.view.plot.as_ref()) {
            let cure = "remove the quit from its commands";
            return Err(Failure::Work(format!(
                "the deck left no waveforms for {}; {cure}\n{}",
                path.display(),
                log.join("\n")
            )));
        }
        return output::result(
            args.runtime.json,
            &serde_json::json!({ "plots": [], "log": log }),
            &(log.join("\n") + "\n"),
        );
    }
    let mut bytes = Vec::new();
    raw::write(&mut bytes, &result.plots)?;
    if let Some(path) = &args.output {
        disk::write(path, &bytes)?;
    }
    args.view.show(Reader::new(Cursor::new(bytes), "the result")?, args.runtime.json, &log)
}

fn is_measurement(line: &str) -> bool {
    line.split_once('=').is_some_and(|(name, _)| name.split_whitespace().count() == 1)
}
