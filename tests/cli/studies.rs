use std::fs;

use serde_json::json;

use crate::{Desk, column};

const SWEEP: &str =
    "sweep and --engine twin --seeds 1..3 --grid train.rate=0,0.36 --set train.epochs=40 --out sweep";

#[test]
fn a_sweep_names_its_missing_jobs_and_runs_only_those_again() {
    let desk = Desk::new();
    assert_eq!(column(&desk.json(SWEEP)["groups"], "solved"), [0.0, 3.0]);
    let table = desk.read("sweep/results.csv");
    assert!(table.starts_with("train.rate,train.seed,engine,solved,accuracy,") && table.lines().count() == 7);

    // As another version would have stored it.
    desk.write("sweep/plan.json", &desk.read("sweep/plan.json").replace("# The ", "# Reworded: the "));
    let modified = || fs::metadata(desk.path("sweep/results/0.json")).unwrap().modified().unwrap();
    let first_written = modified();
    for again in [SWEEP, "collect sweep --rerun", "job sweep 4"] {
        fs::remove_file(desk.path("sweep/results/4.json")).unwrap();
        assert!(desk.fails("collect sweep", 1).contains("job 4 (train.rate=0.36 train.seed=2)"));
        desk.run(again);
        desk.run("collect sweep");
        assert_eq!((desk.read("sweep/results.csv"), modified()), (table.clone(), first_written));
    }
    assert!(desk.fails(&SWEEP.replace("1..3", "1..4"), 2).contains("a different study"));
}

#[test]
fn a_warm_sweep_credits_the_twin_with_its_epochs() {
    let desk = Desk::with("not.csv", crate::NOT);
    let sweep = "sweep not.csv --set train.layers=2 --seeds 1 --warm-start --out sweep";
    assert!(desk.run(sweep).contains("Engine: twin, then spice."));
    let alone = desk.json("train not.csv --layers 2 --engine twin");
    assert_eq!(desk.json(sweep)["groups"][0]["median_warm_epochs"].as_f64(), alone["epochs"].as_f64());
    assert!(desk.read("sweep/results.csv").lines().next().unwrap().ends_with(",warm_epochs,area (m^2)"));
}

#[test]
fn stuck_devices_cost_yield_and_learning_in_place_wins_some_back() {
    let desk = Desk::new();
    desk.run("train xor --engine twin --out run");
    let vary = |flags: &str| {
        desk.json(&format!("vary run --engine twin --samples 30 --grid variation.stuck=0,0.15 {flags}"))["groups"].clone()
    };
    let (copied, retrained) = (vary(""), vary("--retrain 60"));
    let [copied_yield, retrained_yield] = [&copied, &retrained].map(|groups| column(groups, "yield"));
    assert!(copied_yield[0] == 1.0 && copied_yield[1] < retrained_yield[1], "{copied} {retrained}");
    assert!(copied[0]["yield_interval"][0].as_f64().unwrap() < 0.9);
}

#[test]
fn mismatched_chips_train_and_are_scored_in_ngspice() {
    let desk = Desk::with("not.csv", crate::NOT);
    desk.run("train not.csv --layers 2 --engine twin --out run");
    let result = desk
        .json("vary run --samples 2 --mismatch 20m --retrain 1 --set presentation.window=200n --out chips");
    assert_eq!((&result["engine"], &result["groups"][0]["samples"]), (&json!("spice"), &json!(2)));
    let chip: serde_json::Value = serde_json::from_str(&desk.read("chips/results/1.json")).unwrap();
    let alone = |flags: &str| {
        let line = "train not.csv --weights run/weights.csv --chip 2 --set presentation.window=200n";
        crate::number(&desk.json(&format!("{line} {flags}"))["mse"][0])
    };
    let error = |flags| (alone(flags) / crate::number(&chip["mse"]) - 1.0).abs();
    let errors = ["--epochs 1 --mismatch 20m", "--epochs 1", "--epochs 0 --mismatch 20m"].map(error);
    assert!(errors[0] < 1e-4 && errors[1] > 1e-3 && errors[2] > 1e-3, "{errors:?}");
}

#[test]
fn settings_that_a_stored_run_would_ignore_are_refused() {
    let desk = Desk::new();
    desk.run("train xor --engine twin --out run --epochs 0");
    for (line, cause) in [
        ("vary run --engine twin --grid train.rate=0.1,0.2", "add --retrain"),
        ("vary run --engine twin --grid train.layers=4,5 --retrain 1", "only shapes a new run"),
        ("vary run --engine twin --set train.rate=0.1", "only acts in training"),
        ("eval run --engine twin --set train.rule=product", "only acts in training"),
        ("eval run --engine twin --set train.first_mean=0", "only shapes a new run"),
        ("netlist network --from run --set train.layers=9", "weights fix its layers"),
    ] {
        assert!(desk.fails(line, 2).contains(cause), "{line}");
    }
}

#[test]
fn write_noise_is_added_only_when_weights_go_onto_another_chip() {
    let desk = Desk::new();
    desk.run("train xor --engine twin --write-spread 0.5 --out run --epochs 1");
    let synapses = |flags: &str| {
        let deck = desk.run(&format!("netlist network --from run {flags}"));
        deck.lines().filter(|line| line.contains("exc=")).map(str::to_owned).collect::<Vec<_>>()
    };
    assert_eq!(synapses("--set variation.temperature_spread=5"), synapses(""));
    assert_ne!(synapses("--chip 2"), synapses(""));
}

#[test]
fn the_matched_neuron_keeps_its_rate_and_spreads_less_than_half_as_much() {
    let desk = Desk::new();
    desk.copy_in(&crate::repository().join("netlists/matched.toml"), "matched.toml");
    let mean_and_range = |flags: &str| {
        let rate = |chip| {
            let line = format!("characterize neuron --currents 6u --mismatch 30m --chip {chip} {flags}");
            column(&desk.json(&line)["points"], "rate")[0]
        };
        let mut rates: Vec<f64> = (1..=8).map(rate).collect();
        rates.sort_by(f64::total_cmp);
        (rates.iter().sum::<f64>() / 8.0, rates[7] - rates[0])
    };
    let (default, matched) = (mean_and_range(""), mean_and_range("--config matched.toml"));
    assert!(
        (matched.0 / default.0 - 1.0).abs() < 0.05 && matched.1 < default.1 / 2.0,
        "{default:?} {matched:?}"
    );
}
