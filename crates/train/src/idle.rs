//! Settings that a command takes, but that cannot act under the others.

use memspike_netlist::design::Timing;

use crate::{
    Config, Encoding, EngineKind, Readout, Rule, Task, circuit_sizing::most_slowing,
    engines::circuit_sets_the_steps,
};

/// Why a key has no effect on this work, if it has none.
pub fn cause(
    key: &str,
    Config { design, train, .. }: &Config,
    task: &Task,
    engine: EngineKind,
) -> Option<&'static str> {
    let is =
        |keys: &str| keys.split(' ').any(|one| key == one || (one.ends_with('.') && key.starts_with(one)));
    let uses_circuit = circuit_sets_the_steps(engine, train);
    let is_locked = design.presentation.timing == Timing::Locked;
    let causes = [
        ("train.test_fraction", task.is_truth_table(), "a truth table has no test rows"),
        ("train.test_fraction", task.has_test_rows(), "the test rows are given"),
        ("train.margin train.checks", !task.is_truth_table(), "a data set trains for all of its epochs"),
        ("train.search train.scaling", task.is_truth_table(), "it is for a data set"),
        ("train.fields", train.encoding != Encoding::Fields, "it is for train.encoding=fields"),
        (
            "train.trace_decay",
            ![Rule::SpikeDriven, Rule::Stdp].contains(&train.rule),
            "it is for train.rule=spike or stdp",
        ),
        ("train.hidden_rate", train.rule.is_csdp(), "it is for the rules stdp, dfa and surrogate"),
        (
            "goodness.",
            !design.goodness.enabled && key != "goodness.enabled",
            "an ordinary network has no goodness neurons",
        ),
        (
            "train.gain_positive train.gain_negative train.dead_band train.weight_margin train.schedule train.label_gate learning.winner",
            !train.rule.is_csdp(),
            "it is for CSDP",
        ),
        ("presentation.draw presentation.start_spread", task.play().is_some(), "a series has its own timing"),
        ("train.compare", train.readout != Readout::Goodness, "it is for train.readout=goodness"),
        (
            "train.later_mean train.later_spread train.schedule train.hidden_rate",
            train.layers.len() == 1,
            "the network has one layer",
        ),
        (
            "train.rate train.rate_decay train.gain_positive train.gain_negative train.weight_margin",
            uses_circuit && !design.zeroes_traces(),
            "without learning.auto_zero, the training circuit sets its own step",
        ),
        (
            "train.rate_decay",
            train.rate_decay > 0.0 && design.zeroes_traces() && most_slowing(design, train) == 0,
            "it is less than one of the rate's steps; raise learning.rate_bits",
        ),
        ("learning.rate_bits learning.peak_current", !design.zeroes_traces(), "it is for learning.auto_zero"),
        (
            "learning.v_threshold learning.precharge learning.in_presentations",
            design.zeroes_traces(),
            "the traces zero themselves",
        ),
        (
            "presentation.draw presentation.start_spread presentation.current_spread train.checks",
            is_locked,
            "the inputs are locked",
        ),
        (
            "learning.pulse_steps",
            design.programming.levels == 0,
            "it is for a device with programming.levels",
        ),
        (
            "variation.drift variation.drift_spread",
            design.variation.age == 0.0,
            "the weights are new; give eval or vary an --age",
        ),
        ("write_path.", !engine.is_on_pins(), "only a chip has the write path"),
        ("layout.fixed_weights layout.resistances", engine != EngineKind::Extracted, "it is for a layout"),
        (
            "layout.wires layout.finger variation.spike_coupling variation.spike_b_coupling",
            engine == EngineKind::Extracted,
            "an extracted chip has its own wires",
        ),
        ("variation.passive_mismatch", !design.variation.has_mismatch(), "it acts only with --mismatch"),
        ("filter.", !design.filter.enabled && key != "filter.enabled", "the filter is off"),
        (
            "learning.headroom learning.reset_time learning.program_time learning.access_n learning.access_p \
             learning.precharge learning.pull_up learning.keeper learning.c_latch learning.in_presentations \
             learning.peak_current learning.v_low",
            !uses_circuit,
            "it is for the training circuit, which only --engine onchip and train.update=measured use",
        ),
    ];
    causes.into_iter().find(|(keys, holds, _)| *holds && is(keys)).map(|cause| cause.2)
}
