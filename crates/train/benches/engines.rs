//! The measurements that `scripts/studies/benchmark.py` cannot make from outside. Each prints JSON.

use std::{hint::black_box, path::Path, time::Instant};

use memspike_lab::{
    Lab, Result,
    engine::{Engine, Split},
    twin::{Twin, random_case},
};
use memspike_netlist::{
    Design, Dialect,
    network::{self, Drive, Network, Piece, Site, States},
};
use memspike_train::{Run, Trainer};

type Figures = Vec<(String, f64)>;

fn seconds(work: impl FnOnce() -> Result<()>) -> Result<f64> {
    let started = Instant::now();
    work()?;
    Ok(started.elapsed().as_secs_f64())
}

/// One presentation of a run's network on one core, with and without vector instructions.
fn twin(folder: &Path) -> Result<Figures> {
    const PRESENTATIONS: usize = 10_000;
    let (lab, run) = (Lab::new(1), Run::load(folder)?);
    let (twin, examples) =
        (Twin::calibrate(&lab, &run.config.design)?, Trainer::new(&lab, &run.config, &run.task).examples(0));
    let time = |(name, twin): (&str, Twin)| {
        let present = |index: usize| {
            twin.present(&run.checkpoint.network, &examples[index % examples.len()].currents)
                .map(black_box)
                .map(drop)
        };
        Ok((name.to_owned(), seconds(|| (0..PRESENTATIONS).try_for_each(present))? / PRESENTATIONS as f64))
    };
    [("seconds", twin.clone()), ("scalar_seconds", twin.without_vectors())].into_iter().map(time).collect()
}

/// In-loop time per synapse, from the XOR network to ten times its size.
fn scaling(design: Design) -> Result<Figures> {
    const CASES: u64 = 3;
    let lab = Lab::new(2);
    let measure = |(inputs, first, second): (usize, usize, usize)| {
        let present = |seed| {
            let (network, currents) = random_case(&design, inputs, &[first, second], seed);
            Split::new(&lab, &design).present(&network, &currents).map(drop)
        };
        let synapses = first * (inputs + second);
        let each = seconds(|| (0..CASES).try_for_each(present))? / CASES as f64;
        Ok((format!("ms per synapse, {inputs}-{first}-{second} ({synapses})"), 1e3 * each / synapses as f64))
    };
    [(6, 5, 3), (10, 9, 5), (20, 15, 10)].into_iter().map(measure).collect()
}

/// The time to build and write a deck, per synapse.
fn writing(design: Design) -> Result<Figures> {
    let measure = |hidden: usize| {
        let network = Network::filled(784, &[hidden, 10], |_, neuron, input| ((neuron * input) as f64).sin());
        let write = || {
            Ok(black_box(network::whole(&design, &network, &[1e-6; 784]).write(Dialect::Ngspice))
                .map(drop)?)
        };
        Ok((format!("us per synapse, 784-{hidden}-10"), 1e6 * seconds(write)? / (794 * hidden) as f64))
    };
    [25, 50, 100, 200].into_iter().map(measure).collect()
}

/// Resident memory over 10,000 short transients. Linux only.
fn memory(mut design: Design) -> Result<Figures> {
    let lab = Lab::new(1);
    design.presentation.window = 2e-9;
    let (split, trains) = (Split::new(&lab, &design), [vec![(0.5e-9, 1.5e-9)]]);
    let mut figures = Vec::new();
    for count in 1..=10_000 {
        let row = [States::from_weight(f64::from(count) / 10_001.0)];
        split.piece(Piece::new(Site::Neuron(1, 0), Drive::Synapses(&row, &trains)))?;
        // Just before a worker is renewed, when it is at its largest.
        if [99, 999, 4999, 9999].contains(&count) {
            let children = std::fs::read_to_string("/proc/thread-self/children").unwrap_or_default();
            let worker = children.split_whitespace().map(megabytes).fold(f64::NAN, f64::max);
            figures.extend([
                (format!("worker MB at {count}"), worker),
                (format!("caller MB at {count}"), megabytes("self")),
            ]);
        }
    }
    assert_eq!(lab.transients(), 10_000);
    Ok(figures)
}

fn megabytes(process: &str) -> f64 {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
    let kilobytes =
        status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.split_whitespace().next()?.parse().ok());
    kilobytes.unwrap_or(f64::NAN) / 1024.0
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let design = |name: &str| if name == "paper" { Design::paper() } else { Design::default() };
    let figures = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["twin", run] => twin(Path::new(run))?,
        ["scaling", name] => scaling(design(name))?,
        ["writing", name] => writing(design(name))?,
        ["memory", name] => memory(design(name))?,
        _ => {
            eprintln!("usage: twin RUN, or scaling, writing or memory and then paper or default");
            return Ok(());
        }
    };
    println!("{}", figures.into_iter().collect::<serde_json::Value>());
    Ok(())
}
