//! Levels, wear, drift and the write path, from the flags.

use memspike_train::Run;
use serde_json::json;

use crate::{Desk, cases::assert_says, column, number, repository};

#[test]
fn pulses_of_one_size_learn_where_short_pulses_are_lost() {
    let desk = Desk::new();
    let train = |flags: &str| {
        desk.json(&format!("train xor --engine twin --out run --force --set programming.levels=16 {flags}"))
    };
    assert_eq!(
        [train("--set learning.pulse_steps=0")["solved"].clone(), train("")["solved"].clone()],
        [false, true]
    );
}

#[test]
fn a_worn_memristor_stays_as_it_is_and_a_resumed_run_goes_on_counting() {
    let desk = Desk::new();
    let train = |epochs: usize| {
        let result = desk.json(&format!(
            "train xor --engine twin --out run --resume --epochs {epochs} --set programming.endurance=1"
        ));
        (result["programming"].clone(), Run::load(&desk.path("run")).unwrap().checkpoint)
    };
    let ((first, early), (last, late)) = (train(1), train(5));
    assert!(
        number(&first["most_cycles"]) <= 8.0
            && number(&last["most_cycles"]) > 8.0
            && number(&first["worn_out"]) > 10.0,
        "{first} {last}"
    );
    let states = |checkpoint: &memspike_train::Checkpoint| {
        checkpoint.network.layers().concat().concat().into_iter().flat_map(<[f64; 2]>::from)
    };
    assert!(
        early
            .cycles()
            .unwrap()
            .zip(states(&early).zip(states(&late)))
            .all(|(cycles, (a, b))| cycles == 0 || a == b)
    );
}

#[test]
fn eval_and_vary_give_accuracy_against_time() {
    let desk = Desk::new();
    desk.run("train xor --engine twin --out run");
    assert_says(&desk.fails("eval run --engine twin --age 1d", 2), "nothing drifts");
    assert_says(&desk.fails("eval run --engine twin --age soon", 2), "10y");
    let drift = "--engine twin --set variation.drift=0.3 --age 10y";
    let aged = desk.json(&format!("eval run {drift} --out aged"));
    assert_eq!(
        column(&aged["by_age"], "age"),
        [1.0, 60.0, 3600.0, 86400.0, 2_592_000.0, 31_557_600.0, 315_576_000.0]
    );
    // Every memristor is off by then, so every row is a tie.
    assert_eq!(
        [&aged["by_age"][0]["accuracy"], &aged["by_age"][6]["accuracy"], &aged["accuracy"]],
        [1.0, 0.0, 0.0]
    );
    assert!(desk.read("aged/ageing.svg").contains("engine: twin"));
    let groups = &desk
        .json(&format!("vary run {drift} --set variation.drift_spread=0.01 --samples 2 --out chips"))["groups"];
    assert_eq!(
        [&groups[0]["values"], &groups[0]["yield"], &groups[6]["values"], &groups[6]["yield"]],
        [&json!(["1s"]), &json!(1.0), &json!(["10y"]), &json!(0.0)]
    );
}

#[test]
fn a_device_that_slows_near_its_bounds_gets_more_gain_on_a_data_set_unless_that_is_set() {
    let desk = Desk::new();
    desk.copy_in(&repository().join("tests/fixtures/cases/three-sizes.csv"), "sizes.csv");
    let units = |flags: &str| {
        let deck =
            desk.run(&format!("netlist network --task sizes.csv --layers 3 --set read.drive=1 {flags}"));
        deck.lines().filter(|line| line.starts_with("Csum")).count()
    };
    assert_eq!(
        ["", "--set memristor.model=mms", "--set memristor.model=mms --set filter.synapses=2"].map(units),
        [2, 1, 2]
    );
}

#[test]
fn what_cannot_be_written_says_why() {
    let desk = crate::chip::desk();
    for (line, cause) in [
        ("program run --set write_path.v_form=2.6", "forming needs more"),
        ("program run --set memristor.v_tp=2", "cannot switch this memristor"),
        ("program run --simulate first", "such as 1,0"),
        ("netlist update --set memristor.model=vteam --set read.drive=1", "no rails that set and reset"),
        ("netlist update --config ideal --set memristor.model=mms", "the paper's law alone"),
        ("netlist chip --learn --subcircuit --set train.weight_margin=0.5", "kick reaches only"),
    ] {
        assert_says(&desk.fails(line, 2), cause);
    }
}

#[test]
fn the_plan_has_each_memristors_address_target_and_verified_steps() {
    let desk = crate::chip::desk();
    let table = desk.run("program run");
    let rows = Vec::from_iter(table.lines().skip(1).map(|line| Vec::from_iter(line.split(','))));
    let sets = Vec::from_iter(rows.iter().filter(|row| row[6] == "set").map(|row| row[7]));
    assert_eq!(sets, ["0b000", "0b001", "0b010", "0b011", "0b100", "0b101", "0b110", "0b111"]);
    // A weight of 0.9 is a state of 0.95, between 1.8 and 46.37 kohm.
    assert_eq!(rows[0][..6], ["1", "0", "0", "exc", "0.95", "1891"]);
    assert!(rows.iter().all(|row| (row[15] == "below") == (row[6] == "reset")));
    assert_says(&desk.fails("program run --deck 1,2", 2), "has no neuron n1_2");
}

#[test]
#[ignore = "slow; see docs/checks.md"]
fn slow_a_chip_with_a_write_path_answers_and_too_high_a_supply_is_named() {
    let desk = crate::chip::desk();
    assert_eq!(
        desk.json("eval run --engine chip --set write_path.enabled=true")["predictions"],
        json!([1, 0])
    );
    assert_says(
        &desk.fails("program run --simulate 1,0 --set write_path.v_high=1.3", 1),
        "passed their rating",
    );
}
