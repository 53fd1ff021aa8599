use memspike_lab::bench::neuron;
use memspike_netlist::{
    Design,
    quantity::{Unit, rounded},
};
use serde_json::json;

use crate::{
    args::Runtime,
    error::{Failure, Result},
    output,
};

pub fn run(runtime: &Runtime) -> Result<()> {
    let lab = runtime.lab();
    let library = lab.simulator().library()?;
    let design = Design::default();
    let point = &neuron::sweep(&lab, &design, &[design.presentation.input_current])?[0];
    let [rate, expected] = [point.rate, point.model_rate].map(|rate| rounded(rate, Unit::Hertz));
    if (point.rate / point.model_rate - 1.0).abs() > 0.05 {
        let problem = format!(
            "{} loads, but the test neuron fires at {rate}, not {expected}; try ngspice 39 or later",
            library.path
        );
        return Err(Failure::Work(problem));
    }
    let jobs = lab.simulator().jobs();
    let osdi = if library.has_osdi {
        "yes, so every process works"
    } else {
        "no, so --process ihp needs another library; scripts/get_ngspice.sh gets one"
    };
    let text = format!(
        "memspike {}\nlibrary: {} ({})\ncompiled Verilog-A (OSDI): {osdi}\nworkers: {jobs}\ntest neuron: {rate} in ngspice, {expected} by the paper's equation\nAll is well.\n",
        env!("CARGO_PKG_VERSION"),
        library.path,
        library.version
    );
    output::result(
        runtime.json,
        &json!({ "library": library.path, "version": library.version, "osdi": library.has_osdi, "jobs": jobs, "rate": point.rate }),
        &text,
    )
}
