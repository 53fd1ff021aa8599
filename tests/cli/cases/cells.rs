//! A user's own devices, cells and cards.

use approx::assert_relative_eq;
use memspike_netlist::settings::Settings;
use memspike_train::Config;

use super::{assert_says, desk};
use crate::{Desk, NOT, column, repository};

#[test]
fn a_memristors_whole_range_is_found() {
    let desk = desk("devices");
    for (file, right) in [
        ("series-resistor.sub", [2e3, 101e3]),
        ("steep-threshold.sub", [1e3, 9e3]),
        ("bang-ground.sub", [2e3, 50e3]),
        ("two-models.lib --memristor-name fast", [3e3, 90e3]),
    ] {
        let mut config = Config::default();
        config.apply_toml(&desk.run(&format!("config --set read.drive=1 --memristor {file}")), file).unwrap();
        let ohms = [1.0, 0.0].map(|state| config.design.memristor.conductance(state).recip());
        assert_relative_eq!(ohms[0], right[0], max_relative = 0.002);
        assert_relative_eq!(ohms[1], right[1], max_relative = 0.015);
    }
    assert_says(&desk.fails("config --memristor charge-state.sub", 2), "nothing bounds its state");
    assert_says(
        &desk.fails("config --memristor two-models.lib", 2),
        "one of `fast`, `slow` with --memristor-name",
    );
}

#[test]
fn neither_the_time_step_nor_the_start_sets_a_fast_neurons_rate() {
    let desk = desk("devices");
    for file in ["fast-neuron.sub", "neuron-ic.sub"] {
        let line = format!("characterize neuron --currents 10u --neuron {file}");
        // In plain ngspice with steps of 30 ps, its period settles at 10.6 ns.
        assert_relative_eq!(column(&desk.json(&line)["points"], "rate")[0], 94.3e6, max_relative = 0.02);
        assert_says(&desk.notes(&line), "so sim.step is");
    }
    let own_step =
        desk.notes("characterize neuron --currents 10u --neuron fast-neuron.sub --set sim.step=500p");
    assert_says(&own_step, "the results do NOT hold");
}

#[test]
fn a_neuron_takes_expressions_but_no_floating_node() {
    let desk = desk("devices");
    let neuron = desk.read("fast-neuron.sub");
    desk.write("own.sub", &neuron.replace("Cm in 0 400f", ".param c=200f\nCm in 0 {2*c}"));
    let deck = |file: &str| desk.run(&format!("netlist neuron --neuron {file}"));
    assert_eq!(deck("own.sub"), deck("fast-neuron.sub"));
    desk.write("own.sub", &neuron.replace("Mreset in g 0 0", "Mreset in g vss vss"));
    assert_says(&desk.fails("netlist neuron --neuron own.sub", 2), "`vss`");
}

#[test]
fn a_cards_misspelt_parameter_is_named() {
    let card = std::fs::read_to_string(repository().join("models/ptm45_hp.lib")).unwrap();
    let desk = Desk::with("card.lib", &card.replacen("vth0", "vht0", 1));
    let notes = desk.notes("characterize neuron --currents 5u --model-card card.lib");
    assert_says(&notes, "parameters `vht0`, and IGNORES them");
}

#[test]
fn a_dead_or_saturated_layer_is_named() {
    let desk = Desk::with("not.csv", NOT);
    for (flags, state) in [
        ("--set train.first_mean=-1", "DEAD"),
        ("--set train.first_mean=1 --set goodness.current=900u", "SATURATED"),
    ] {
        let flags = format!("{flags} --set train.first_spread=0 --set presentation.timing=locked");
        let notes = desk
            .notes(&format!("train not.csv --layers 2 --epochs 0 --engine twin --out run --force {flags}"));
        assert_says(&notes, &format!("layer 1 is {state}"));
    }
}
