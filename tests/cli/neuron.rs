//! A user's own neuron, and the twin's account of itself.

use crate::{Desk, column, number, repository};

fn desk() -> Desk {
    let desk = Desk::new();
    desk.copy_in(&repository().join("models/axon_hillock.sub"), "own.sub");
    desk
}

#[test]
fn the_example_is_measured_in_place_of_the_built_in_neuron() {
    let desk = desk();
    let rates = |flags: &str| {
        column(&desk.json(&format!("characterize neuron --currents 2u,4u {flags}"))["points"], "rate")
    };
    let (own, built_in) = (rates("--neuron own.sub"), rates(""));
    // Each spike takes about the feedback capacitor's 150 fC.
    for (rate, current) in own.iter().zip([2e-6, 4e-6]) {
        assert!((0.5..1.0).contains(&(rate * 150e-15 / current)), "{own:?}");
    }
    assert!(own[0] < 0.9 * built_in[0], "{own:?} {built_in:?}");
}

#[test]
fn a_run_keeps_its_neuron_when_the_file_is_gone() {
    let desk = desk();
    desk.run("train and --neuron own.sub --layers 1 --epochs 1 --set presentation.window=100n --out run");
    std::fs::remove_file(desk.path("own.sub")).unwrap();
    assert!(desk.run("netlist network --from run").contains("\nCfeedback spike membrane 150f\n"));
}

#[test]
fn the_twin_refuses_a_neuron_that_it_cannot_match() {
    // With no gate, the input goes on flowing during a spike, whose width then follows it.
    let desk = desk();
    let gate = |line: &&str| line.starts_with("Mgate") || line.starts_with("Mdump");
    let kept: String =
        desk.read("own.sub").lines().filter(|line| !gate(line)).map(|line| format!("{line}\n")).collect();
    desk.write("own.sub", &kept.replace("Cmembrane", "Rwire in membrane 1\nCmembrane"));
    assert!(
        desk.fails("train and --neuron own.sub --engine twin", 1)
            .contains("the twin cannot match this neuron")
    );
}

#[test]
fn calibrate_reports_the_twins_error_against_each_reference() {
    let desk = Desk::new();
    let found = desk.json("calibrate --against whole --cases 1 --inputs 3 --layers 1 --seed 1");
    for (engine, most) in [("twin", 0.07), ("spice", 0.01)] {
        let [neurons, active, energy] =
            ["neurons", "active", "energy_error"].map(|field| number(&found[engine][field]));
        assert!(neurons == 2.0 && active > 0.0 && energy > 0.0 && energy < most, "{found}");
    }
    assert_ne!(found["twin"], found["spice"]);

    desk.run("train and --engine twin --out run");
    let sampled = desk.json("calibrate --from run --neurons 8");
    assert!(number(&sampled["mean_count"]) > 0.0 && number(&sampled["count_error"]) < 0.03, "{sampled}");
    assert_eq!([&sampled["own_label"]["neurons"], &sampled["wrong_label"]["neurons"]], [4, 4]);
}
