use serde_json::json;

use crate::{Desk, NOT, column, number};

#[test]
fn the_transistors_learn_and_the_undivided_deck_agrees() {
    let desk = Desk::with("not.csv", NOT);
    assert_eq!(desk.json("train not.csv --layers 3 --out untrained --epochs 0")["solved"], false);
    let result = desk.json("train not.csv --layers 3 --out run");
    assert_eq!((&result["engine"], &result["solved"]), (&json!("spice"), &json!(true)));
    assert!(
        number(&result["epochs"]) >= 1.0 && number(&result["transients"]) > 4.0 * number(&result["epochs"])
    );
    for file in
        ["config.toml", "checkpoint.json", "history.csv", "mse.svg", "probabilities.svg", "weights.csv"]
    {
        assert!(!desk.read(&format!("run/{file}")).is_empty());
    }

    let whole = desk.json("eval run --engine whole");
    assert_eq!(
        (&whole["engine"], &whole["solved"], number(&whole["accuracy"])),
        (&json!("whole"), &json!(true), 1.0)
    );
    assert!(column(&whole["patterns"], "energy").iter().all(|joules| (1e-12..1e-9).contains(joules)));

    desk.run("netlist network --from run --pattern 01 -o plain.cir");
    let starts = |line: &str| line.starts_with(".param input") && line.contains("_start=");
    let late = |line: &str| match line.split_once('=') {
        Some((name, _)) if starts(line) => format!("{name}=300n\n"),
        _ => format!("{line}\n"),
    };
    desk.write("late.cir", &desk.read("plain.cir").lines().map(late).collect::<String>());
    let edges = |name: &str| desk.ngspice(name).waveform("v(good1)").unwrap().rising_edges(0.5);
    let (spikes, late) = std::thread::scope(|scope| {
        let late = scope.spawn(|| edges("late"));
        (edges("plain").len(), late.join().unwrap())
    });
    assert_eq!(
        (&whole["patterns"][1]["bits"], &whole["patterns"][1]["goodness_spikes"]),
        (&json!("01"), &json!([spikes]))
    );
    assert!(spikes >= 6);
    assert_eq!([&result["rule"], &result["readout"], &result["timing"]], ["sign-min", "goodness", "free"]);

    assert!(late[0] > 300e-9 && late.len() < spikes, "{late:?}");
}

#[test]
fn the_checkpoint_does_not_depend_on_the_number_of_jobs() {
    let desk = Desk::with("not.csv", NOT);
    for (jobs, seed) in [(1, 1), (3, 1), (3, 2)] {
        desk.run(&format!("train not.csv --layers 2,2 --epochs 2 --set presentation.window=200n --jobs {jobs} --seed {seed} --out {jobs}{seed}"));
    }
    assert_eq!(desk.read("11/checkpoint.json"), desk.read("31/checkpoint.json"));
    assert_ne!(desk.read("31/checkpoint.json"), desk.read("32/checkpoint.json"));
}

#[test]
fn a_warm_start_ends_only_when_ngspice_says_solved() {
    let desk = Desk::with("not.csv", NOT);
    let result = desk.json("train not.csv --layers 3 --warm-start --out run");
    assert_eq!((&result["engine"], &result["solved"]), (&json!("spice"), &json!(true)));
    assert!(number(&result["warm_epochs"]) > number(&result["epochs"]));
    assert!(desk.read("run/evaluation.json").contains("\"engine\": \"spice\""));
}

/// How one epoch of NOT moves each weight from its random start.
fn first_steps(desk: &Desk, flags: &str) -> Vec<f64> {
    let [before, after] = [0, 1].map(|epochs| {
        desk.run(&format!("train not.csv --layers 2 --out run --force --epochs {epochs} {flags}"));
        let network = memspike_train::Run::load(&desk.path("run")).unwrap().checkpoint.network;
        network.layers().concat().concat().iter().map(|states| states.weight()).collect::<Vec<_>>()
    });
    after.iter().zip(before).map(|(after, before)| after - before).collect()
}

fn size(steps: &[f64]) -> f64 {
    steps.iter().map(|step| step.abs()).sum()
}

#[test]
fn the_training_circuit_steps_as_the_rule_does_and_its_energy_is_told_apart() {
    let desk = Desk::with("not.csv", NOT);
    let [rule, circuit] = ["twin", "onchip"]
        .map(|engine| first_steps(&desk, &format!("--engine {engine} --set train.first_mean=0.4")));
    let apart: Vec<f64> = rule.iter().zip(&circuit).map(|(rule, circuit)| rule - circuit).collect();
    assert!(size(&rule) > 0.1 && size(&apart) < 0.3 * size(&rule), "{rule:?} {circuit:?}");
    let energy = desk.json("eval run --engine onchip");
    // An inference only leaks through the access switches.
    let [update, inference] =
        ["update_energy_by_block", "energy_by_block"].map(|phase| number(&energy[phase]["programming"]));
    assert!(inference > 0.0 && update > 10.0 * inference, "{energy}");
    let share = number(&energy["peak_write_current"]) / number(&energy["peak_write_current_bound"]);
    assert!((0.1..1.0).contains(&share), "{energy}");
}

#[test]
#[ignore = "slow; see docs/checks.md"]
fn slow_the_training_circuit_lowers_the_error() {
    let desk = Desk::with("not.csv", NOT);
    let train = |epochs| {
        desk.json(&format!("train not.csv --layers 2 --engine onchip --epochs {epochs} --out run --resume"))
    };
    let (before, after) = (train(0), train(4));
    assert!(number(&after["mse"][0]) < 0.7 * number(&before["mse"][0]), "{before} {after}");
}

#[test]
fn the_measured_update_follows_the_tasks_settings_or_the_circuits_own_keys() {
    let desk = Desk::with("not.csv", NOT);
    let steps = |flags: &str| size(&first_steps(&desk, &format!("--engine twin {flags}")));
    // A quarter of the program phase gives a quarter of the step.
    let [quarter, ideal] =
        ["train.rate=0.183", "learning.program_time=152.5n"].map(|key| steps(&format!("--set {key}")));
    let [by_rate, by_time] = ["train.rate=0.183", "learning.program_time=152.5n"]
        .map(|key| steps(&format!("--set train.update=measured --set {key}")));
    assert!(
        by_rate == by_time && (by_rate / quarter - 1.0).abs() < 0.25 && ideal > 1.5 * quarter,
        "{by_rate} {by_time} {quarter} {ideal}"
    );
}

#[test]
fn the_rate_falls_in_the_steps_that_its_pins_have() {
    let desk = Desk::with("not.csv", NOT);
    let trained = |flags: &str| {
        desk.run(&format!("train not.csv --layers 2 --engine twin --epochs 2 --out run --force {flags}"));
        desk.read("run/weights.csv")
    };
    // The second of two epochs has lost half of the decay.
    let [none, under_a_step, one_step, under_two] =
        [0.0, 0.4, 0.5, 0.9].map(|decay| trained(&format!("--set train.rate_decay={decay}")));
    assert!(none == under_a_step && none != one_step && one_step == under_two);
    assert_ne!(trained("--set train.rate_decay=0.9 --set learning.rate_bits=3"), one_step);
}

#[test]
fn weights_from_elsewhere_become_a_deck_and_a_run() {
    let desk = Desk::new();
    let trained = desk.json("train xor --engine twin --out run");
    let imported = desk.json("train xor --engine twin --weights run/weights.csv --epochs 0 --out copy");
    assert_eq!((&trained["solved"], &imported["solved"]), (&json!(true), &json!(true)));
    let deck = desk.run("netlist network --from run --pattern 011");
    assert_eq!(desk.run("netlist network --weights run/weights.csv --task xor --pattern 011"), deck);
    assert_eq!(desk.run("netlist network --weights run/weights.csv --pattern 011001"), deck);
}

#[test]
fn a_table_with_several_outputs_says_which_it_learnt() {
    let desk = Desk::new();
    desk.copy_in(&crate::repository().join("tests/fixtures/cases/full-adder.csv"), "adder.csv");
    for (flags, label) in [("", "cout"), ("--label sum", "sum")] {
        let output = desk.command(&format!("train adder.csv --engine twin --json {flags}")).output().unwrap();
        let result: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!((&result["label"], &result["solved"]), (&json!(label), &json!(true)));
        assert!(String::from_utf8(output.stderr).unwrap().contains(&format!("`{label}` is learnt")));
    }
}

#[test]
fn parity_is_learnt_from_its_file() {
    let desk = Desk::new();
    desk.copy_in(&crate::repository().join("tests/fixtures/cases/parity3.csv"), "parity3.csv");
    for seed in 1..=5 {
        desk.run(&format!("train parity3.csv --engine twin --seed {seed} --out run --force"));
        assert_eq!(desk.json("eval run --engine twin")["patterns_right"], 16, "seed {seed}");
    }
}

#[test]
fn a_rule_or_read_out_that_the_circuit_lacks_is_named() {
    let desk = Desk::new();
    assert!(
        desk.run("train and --engine twin")
            .contains("outside the circuit: the comparison of the labels' traces\n")
    );
    for (setting, step) in [
        ("train.rule=product", "the product rule"),
        ("train.readout=activity", "the activity read-out"),
        ("train.dead_band=0.1", "the dead band"),
        ("learning.auto_zero=false", "the weights' margin in training"),
    ] {
        assert!(
            desk.run(&format!("train and --engine twin --set {setting}"))
                .contains(&format!("outside the circuit: {step}"))
        );
    }
}

#[test]
fn the_report_is_one_page_with_its_data_and_decks() {
    let desk = Desk::new();
    let result = desk.json("reproduce --engine twin --out report");
    let rows = result["comparisons"].as_array().unwrap();
    assert!(
        rows.len() > 12
            && rows
                .iter()
                .all(|row| row["error"].as_f64().map_or(row["ours"] == 0.0, |error| error.abs() < 0.05)),
        "{result}"
    );
    let page = desk.read("report/index.html");
    assert_eq!(page.matches("<svg").count(), 12);
    assert!(
        page.contains("engine: twin")
            && !page.contains("src=")
            && page.split("href=\"").skip(1).all(|link| link.starts_with("data:"))
    );
    for name in ["memristor", "ramp", "neuron", "trace_waveforms", "synapse", "probabilities"] {
        assert!(
            desk.read(&format!("report/{name}.csv")).lines().count() > 8
                && desk.read(&format!("report/{name}.cir")).ends_with(".end\n")
        );
    }
}
