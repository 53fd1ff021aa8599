use memspike_lab::{
    bench::neuron,
    layout::{self, Checker, Tool},
};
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
    let roots = &layout::roots(&design);
    let tools = [Tool::Magic, Tool::Netgen].map(|tool| (tool.name(), tool.find(roots)));
    let rules = ["sky130A", "sky130B"].map(|variant| (variant, Checker::technology(variant, roots)));
    let (mut for_layout, mut found) = (String::new(), json!({}));
    for (name, outcome) in tools.into_iter().chain(rules) {
        let outcome = outcome.map(|path| path.display().to_string());
        found[name] = json!(outcome.as_ref().ok());
        let place = outcome.unwrap_or_else(|cause| format!("not found ({cause})"));
        for_layout += &format!("{name}, only for `layout --check`: {place}\n");
    }
    let text = format!(
        "memspike {}\nlibrary: {} ({})\ncompiled Verilog-A (OSDI): {osdi}\nworkers: {jobs}\ntest neuron: {rate} in ngspice, {expected} by the paper's equation\n{for_layout}All is well.\n",
        env!("CARGO_PKG_VERSION"),
        library.path,
        library.version
    );
    output::result(
        runtime.json,
        &json!({ "library": library.path, "version": library.version, "osdi": library.has_osdi, "jobs": jobs, "rate": point.rate, "layout": found }),
        &text,
    )
}
