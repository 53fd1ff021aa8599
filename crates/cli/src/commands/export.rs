use std::path::PathBuf;

use memspike_files::disk;
use memspike_train::{Imported, Run};

use crate::{
    error::{Failure, Result},
    output,
};

/// Write a run's network as NIR, for snnTorch, Norse, Rockpool and other tools.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  memspike export runs/xor -o xor.nir")]
pub struct Args {
    /// The run's folder.
    run: PathBuf,
    /// The file to write.
    #[arg(short, long, value_name = "FILE.nir")]
    output: PathBuf,
}

pub fn run(args: &Args) -> Result<()> {
    if !Imported::is_nir_file(&args.output) {
        return Err(Failure::input(args.output.display(), "NIR is the only format; end the name in .nir"));
    }
    let run = Run::load(&args.run)?;
    run.notes().iter().for_each(|note| output::note(note));
    disk::write(&args.output, run.to_nir()?)?;
    output::note("NIR's neurons have no refractory time, so another tool will not give the circuit's score");
    Ok(())
}
