//! An option with no effect gets a note, and two that contradict each other are refused.

use super::{assert_says, desk};
use crate::{Desk, number};

#[test]
fn an_option_with_no_effect_gets_a_note() {
    let desk = desk("tables");
    let twin = "--engine twin --set train.epochs=0";
    desk.run(&format!("train savetxt.csv {twin} --out run"));
    for (line, note) in [
        (
            format!(
                "sweep spectra.csv --test spectra.csv {twin} --seeds 1 --grid train.test_fraction=0.1,0.3 --out a"
            ),
            "the axis train.test_fraction has no effect",
        ),
        (format!("train xor {twin} --set train.trace_decay=1u --out b"), "train.trace_decay has no effect"),
    ] {
        assert_says(&desk.notes(&line), note);
    }
    let in_play = "--seeds 1 --set train.trace_decay=1u --grid train.rule=sign-min,spike --out c";
    assert!(!desk.notes(&format!("sweep xor {twin} {in_play}")).contains("no effect"));

    std::fs::remove_file(desk.path("savetxt.csv")).unwrap();
    let resume = "train savetxt.csv --out run --resume --label";
    assert_says(&desk.notes(&format!("{resume} label")), "savetxt.csv is gone");
    assert_says(&desk.fails(&format!("{resume} pins"), 2), "another task");
}

#[test]
fn two_that_contradict_each_other_are_refused() {
    let desk = Desk::new();
    desk.run("train xor --engine twin --epochs 0 --out run");
    for line in [
        "vary run --engine twin --stuck 0.5 --grid variation.stuck=0,0.01",
        "train xor --engine twin --seed 2 --set train.seed=3",
    ] {
        assert_says(&desk.fails(line, 2), "leave one out");
    }
    desk.run("train xor --engine twin --epochs 0 --seed 2 --set train.seed=2");
}

#[test]
fn a_supply_past_the_process_is_noted_in_a_grid_too() {
    let desk = Desk::new();
    assert_says(&desk.notes("netlist neuron --set process.vdd=1.8"), "past this process's limit of 1.2 V");
    let sweep = "sweep not.csv --set train.layers=1 --set train.epochs=0 --seeds 1 --set presentation.window=20n --out s";
    desk.write("not.csv", crate::NOT);
    assert_says(&desk.notes(&format!("{sweep} --grid process.vdd=1,1.3")), "the supply is 1.3 V");
}

#[test]
fn the_twins_energy_holds_on_sparse_inputs() {
    let row = |on: usize| (0..12).map(|input| format!("{},", u8::from(input == on))).collect::<String>();
    let rows: String = (0..12).map(|on| format!("{}{}\n", row(on), ["a", "b"][on % 2])).collect();
    let desk = Desk::with("sparse.csv", &rows.repeat(2));
    desk.write("one.csv", &format!("{}a\n", row(0)));
    desk.run("train sparse.csv --engine twin --layers 2 --set train.encoding=bias --out run");
    let [twin, spice] =
        ["twin", "spice"].map(|engine| desk.json(&format!("eval run --data one.csv --engine {engine}")));
    let share = |field: &dyn Fn(&serde_json::Value) -> f64| field(&twin) / field(&spice);
    for share in [
        share(&|found| number(&found["energy_by_block"]["traces"])),
        share(&|found| number(&found["energy_per_inference"])),
    ] {
        assert!((share - 1.0).abs() < 0.1, "{} {}", twin["energy_by_block"], spice["energy_by_block"]);
    }
}
