use std::path::PathBuf;

use clap::ValueEnum;
use memspike_lab::{Lab, bench};
use memspike_netlist::{
    Deck, Dialect, Models, cells,
    network::{self, Network},
};
use memspike_train::{Config, Stage, Task, Trainer, level_currents, weights};

use crate::{
    args::{self, Data, Settings},
    error::{Failure, Result},
    output::{self, schematic},
};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Block {
    Memristor,
    Neuron,
    Trace,
    Synapse,
    Filter,
    /// One program phase of the training circuit.
    Update,
    Network,
    /// A network with its inputs, its sequencer and its choice of label, on pins.
    Chip,
}

/// Write a self-contained deck, with its stimulus, analysis and models.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  memspike netlist neuron --dialect ltspice -o neuron.cir
  memspike netlist neuron --schematic -o neuron.asc
  memspike netlist network --from runs/xor --pattern 011
  memspike netlist network --from runs/xor --subcircuit -o network.sub
  memspike netlist chip --from runs/xor --pattern 01
  memspike netlist chip --from runs/xor --learn --subcircuit -o chip.sub
  memspike netlist network --weights weights.csv --pattern 1,0,0.5
  memspike netlist network --learn --task and --layers 2 --epochs 6")]
pub struct Args {
    block: Block,
    /// The simulator to write for [default: ngspice]
    #[arg(long)]
    dialect: Option<args::Simulator>,
    /// Draw it for LTspice: FILE.asc, and each cell's sheet and symbol beside it. With FILE.svg, as pictures.
    #[arg(long, requires = "output", conflicts_with_all = ["subcircuit", "verilog_a", "whole_library"])]
    schematic: bool,
    /// Write to this file.
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The input currents of the neuron's sweep, the trace or the filter.
    #[arg(long, value_name = "1u,10u")]
    currents: Option<String>,
    /// For the memristor, a network or a chip: only its subcircuit, to include in a deck of your own.
    #[arg(long, conflicts_with_all = ["pattern", "epochs"])]
    subcircuit: bool,
    /// For the memristor: its Verilog-A module.
    #[arg(long, conflicts_with_all = ["subcircuit", "whole_library", "dialect"])]
    verilog_a: bool,
    /// On a PDK, call its own devices and name its files, in place of just the models in use.
    #[arg(long, conflicts_with = "subcircuit")]
    whole_library: bool,
    #[command(flatten)]
    data: Data,
    #[command(flatten)]
    network: NetworkArgs,
    #[command(flatten)]
    settings: Settings,
}

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Networks")]
struct NetworkArgs {
    /// Take the weights, the task and the settings from this run.
    #[arg(long, value_name = "RUN", conflicts_with_all = ["weights", "task", "inputs", "layers"])]
    from: Option<PathBuf>,
    /// Take the weights from a table of layer, neuron, input and weight. Otherwise they are random.
    #[arg(long, value_name = "FILE.csv", conflicts_with_all = ["inputs", "layers"])]
    weights: Option<PathBuf>,
    /// The task that encodes the pattern [default: xor, unless --weights or --inputs is given]
    #[arg(long, value_name = "TASK", conflicts_with = "inputs")]
    task: Option<String>,
    /// The number of input neurons of a network with no task.
    #[arg(long, value_name = "N")]
    inputs: Option<usize>,
    /// The inputs and then the label, such as 011. A chip takes no label. With no task, a level from 0 to 1 for each input.
    #[arg(long, conflicts_with = "learn", allow_hyphen_values = true)]
    pattern: Option<String>,
    /// The layer sizes.
    #[arg(long, value_name = "5,3")]
    layers: Option<String>,
    /// The seed of the random weights and of the order of examples.
    #[arg(long, value_name = "N")]
    seed: Option<String>,
    /// Add the training circuit, so that the transient is a training run.
    #[arg(long)]
    learn: bool,
    /// The length of that run [default: train.epochs, which would simulate for hours]
    #[arg(long, value_name = "N", requires = "learn")]
    epochs: Option<String>,
}

pub fn run(args: &Args) -> Result<()> {
    let takes_currents = matches!(args.block, Block::Neuron | Block::Trace | Block::Filter);
    let has_network = matches!(args.block, Block::Network | Block::Chip);
    for (flags, are_given, applies) in [
        ("--currents", args.currents.is_some(), takes_currents),
        ("--subcircuit", args.subcircuit, has_network || args.block == Block::Memristor),
        ("--learn", args.network.learn, has_network),
        ("--verilog-a", args.verilog_a, args.block == Block::Memristor),
        ("the flags for networks", args.network != NetworkArgs::default(), has_network),
    ] {
        if are_given && !applies {
            return Err(Failure::input(flags, "not for this block; see `memspike netlist --help`"));
        }
    }
    if args.subcircuit && args.network.learn && args.block == Block::Network {
        return Err(Failure::input("--learn", "only a chip learns as a subcircuit; use `netlist chip`"));
    }
    if args.network.task.is_none() {
        args.data.refuse_columns()?;
    }
    if args.network.from.is_some() {
        args.settings.refuse_set_before(if args.network.learn { Stage::Learning } else { Stage::Scoring })?;
    }
    let is_unused =
        |key: &str| !args.network.learn && Stage::of(key) == Stage::Learning && key != "train.seed";
    if has_network {
        args.settings.refuse_set(|key| is_unused(key).then_some("it only acts in training; add --learn"))?;
    }
    let dialect =
        args.dialect.map_or(if args.schematic { Dialect::Ltspice } else { Dialect::Ngspice }, Into::into);
    match args.output.as_deref() {
        Some(path) if args.schematic && dialect != Dialect::Ltspice => {
            return Err(Failure::input(path.display(), "a schematic is for LTspice; leave out --dialect"));
        }
        Some(path) if args.schematic => return schematic::save(&deck(args)?, path),
        Some(path) if schematic::is_sheet(path) => {
            output::note("this is a netlist, which LTspice cannot open as an .asc file; add --schematic");
        }
        _ => {}
    }
    if args.block == Block::Neuron && args.currents.is_some() && dialect == Dialect::Ngspice {
        output::note(
            "ngspice has no .step, so this deck runs presentation.input_current alone; `characterize neuron` sweeps --currents",
        );
    }
    let text = if args.subcircuit && args.block == Block::Network {
        let (config, _, network) = network_parts(args)?;
        network::subcircuit(&config.design, &network, dialect)?
    } else if args.subcircuit && args.block == Block::Chip {
        let (config, task, network) = chip_parts(args)?;
        let lab = Lab::new(1);
        let trainer = Trainer::new(&lab, &config, &task);
        if args.network.learn { trainer.learning_chip(&network) } else { task.chip(&config, &network) }?
            .subcircuit(dialect)?
    } else if args.subcircuit {
        cells::memristor_library_for(&args.settings.bench_design(false)?, dialect)?
    } else if args.verilog_a {
        cells::memristor_verilog_a(&args.settings.bench_design(false)?)
    } else {
        let mut deck = deck(args)?;
        if args.whole_library {
            deck.models = Models::Linked;
        }
        deck.write(dialect)?
    };
    output::deliver(args.output.as_deref(), &text)
}

fn deck(args: &Args) -> Result<Deck> {
    if args.block == Block::Network {
        return network_deck(args);
    } else if args.block == Block::Chip {
        return chip_deck(args);
    }
    let design = &args.settings.bench_design(matches!(args.block, Block::Synapse | Block::Filter))?;
    let currents = |defaults: &[f64]| args.currents.as_deref().map_or(Ok(defaults.to_vec()), args::currents);
    Ok(match args.block {
        Block::Neuron => bench::neuron::sweep_deck(design, &currents(bench::neuron::CURRENTS)?),
        Block::Trace => bench::trace::deck(design, &currents(bench::trace::CURRENTS)?),
        Block::Synapse => {
            bench::synapse::deck(design, &bench::synapse::weights(), design.presentation.window)
        }
        Block::Filter => bench::filter::deck(design, &currents(&bench::filter::currents(design))?),
        Block::Update => bench::update::deck(design, 0.0, true, 1.0)?,
        _ => bench::memristor::deck(design),
    })
}

fn chip_parts(args: &Args) -> Result<(Config, Task, Network)> {
    match network_parts(args)? {
        (config, Some(task), network) => {
            if args.network.learn && config.design.write_path.enabled {
                output::note("a chip that learns has NO write path, so it cannot form its memristors");
            }
            Ok((config, task, network))
        }
        _ => Err(Failure::input("the chip", "its pins follow a task; add --task")),
    }
}

fn chip_deck(args: &Args) -> Result<Deck> {
    let (config, task, network) = chip_parts(args)?;
    if args.network.learn {
        return Ok(Trainer::new(&Lab::new(1), &config, &task).learning_chip_deck(&network)?);
    }
    let first = || Ok(task.training_rows()[0].values.clone());
    let values = args.network.pattern.as_deref().map_or_else(first, |text| task.row_values(text))?;
    Ok(task.chip(&config, &network)?.bench(&task.pin_values(&config, &values))?)
}

fn network_deck(args: &Args) -> Result<Deck> {
    let flags = &args.network;
    let (config, task, network) = network_parts(args)?;
    let Some(task) = task else {
        if flags.learn {
            return Err(Failure::input("--learn", "training needs examples; add --task"));
        }
        let currents = level_currents(&config, &network, flags.pattern.as_deref())?;
        return Ok(network::whole(&config.design, &network, &currents));
    };
    if flags.learn {
        return Ok(Trainer::new(&Lab::new(1), &config, &task).learning_deck(&network)?);
    }
    let first = &task.training_rows()[0];
    let pattern = flags
        .pattern
        .clone()
        .unwrap_or_else(|| task.pattern_name(&first.values, first.class.unwrap_or_default()));
    Ok(network::whole(&config.design, &network, &task.pattern(&config, &pattern)?))
}

fn network_parts(args: &Args) -> Result<(Config, Option<Task>, Network)> {
    let flags = &args.network;
    let given = flags.weights.as_deref().map(|file| args.data.csv.weights(file)).transpose()?;
    let layers = given.as_ref().map(args::layer_list).or(flags.layers.clone());
    let shorthands =
        [("train.layers", &layers), ("train.seed", &flags.seed), ("train.epochs", &flags.epochs)];
    if let Some(folder) = &flags.from {
        let run = args.settings.run(folder, &shorthands)?;
        weights::check_fits(&run.checkpoint.network, &run.config, &run.task)?;
        let network = weights::aged(&run.config.design, run.checkpoint.network);
        return Ok((run.config, Some(run.task), network));
    }
    let name = flags.task.as_deref().or((given.is_none() && flags.inputs.is_none()).then_some("xor"));
    let task = name.map(|name| args.data.task(name, &args.settings)).transpose()?;
    let config = match &task {
        Some(task) => args.settings.for_task(task, &shorthands)?,
        None => args.settings.apply(Config::default(), &shorthands)?,
    };
    let network = match (given, &task) {
        (Some(network), _) => {
            flags.weights.iter().for_each(|file| args::note_misread_weights(&config, file, &network));
            weights::copied(&config.design, network)
        }
        (None, Some(task)) => weights::on_chip(&config.design, weights::for_task(&config, task)?),
        (None, None) => {
            weights::on_chip(&config.design, weights::random(&config, flags.inputs.unwrap_or(0))?)
        }
    };
    match &task {
        Some(task) => weights::check_fits(&network, &config, task)?,
        None if config.design.goodness.banks >= network.inputs() => {
            return Err(Failure::input(
                "goodness.banks",
                "every input would be a label; add inputs, or lower it",
            ));
        }
        None => {}
    }
    let task = task.map(|task| task.split(&config.train));
    let network = weights::aged(&config.design, network);
    Ok((config, task, network))
}
