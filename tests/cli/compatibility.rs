//! What earlier releases stored must open whole. The fixtures are never regenerated.

use memspike_netlist::{quantity, settings::Settings};
use memspike_train::{Config, Run};
use serde_json::{Value, json};

use crate::{Desk, column, number, repository};

fn desk() -> Desk {
    let desk = Desk::new();
    desk.copy_in(&repository().join("tests/fixtures/format-1"), "old");
    desk
}

#[test]
fn a_format_1_run_opens_scores_and_trains_on() {
    let desk = desk();
    assert_eq!(Run::load(&desk.path("old/run")).unwrap().checkpoint.history.len(), 3);
    let stored: Value = serde_json::from_str(&desk.read("old/run/evaluation.json")).unwrap();
    let scored = desk.json("eval old/run --engine twin");
    for (then, now) in
        stored["patterns"].as_array().unwrap().iter().zip(scored["patterns"].as_array().unwrap())
    {
        let spikes = |pattern: &Value| pattern["goodness_spikes"][0].as_i64().unwrap();
        assert!(then["bits"] == now["bits"] && (spikes(then) - spikes(now)).abs() <= 1, "{then} {now}");
    }
    assert_eq!(desk.json("train xor --out old/run --resume --epochs 150")["solved"], true);
}

#[test]
fn the_papers_preset_and_a_bare_format_1_config_train_as_that_release_did() {
    let desk = desk();
    desk.write("bare.toml", "format = 1\n");
    let old = Run::load(&desk.path("old/run")).unwrap();
    let states = |run: &Run| -> Vec<f64> {
        run.checkpoint.network.layers().concat().concat().iter().map(|states| states.weight()).collect()
    };
    for config in ["paper", "bare.toml"] {
        let seed = old.config.train.seed;
        desk.run(&format!(
            "train xor --engine twin --epochs 3 --seed {seed} --config {config} --out new --force"
        ));
        let new = Run::load(&desk.path("new")).unwrap();
        assert_eq!(new.config, old.config, "{config}");
        approx::assert_relative_eq!(states(&new)[..], states(&old)[..], epsilon = 1e-3);
    }
}

#[test]
fn runs_of_every_format_give_their_stored_states_and_scores() {
    let fixtures = repository().join("tests/fixtures");
    let read =
        |name: &str| serde_json::from_slice::<Value>(&std::fs::read(fixtures.join(name)).unwrap()).unwrap();
    // These are the twin's at b596b83. Each run's own file is from the twin of its day.
    for (name, then) in read("b596b83/scores.json").as_object().unwrap() {
        let (desk, run) = (Desk::new(), Run::load(&fixtures.join(name)).unwrap());
        assert_eq!(
            json!(run.checkpoint.network),
            read(&format!("{name}/checkpoint.json"))["network"],
            "{name}"
        );
        desk.copy_in(&fixtures.join(name), "run");
        assert_keeps_every_value(&desk.read("run/config.toml"), &run.config);

        let now = desk.json("eval run --engine twin");
        assert_eq!(
            [&now["predictions"], &now["transistors"]],
            [&then["predictions"], &then["transistors"]],
            "{name}"
        );
        approx::assert_relative_eq!(number(&now["area"]), number(&then["area"]), max_relative = 1e-9);
        let flat = |rows: Vec<&Value>| {
            rows.into_iter().flat_map(|row| row.as_array().unwrap()).map(number).collect::<Vec<_>>()
        };
        let found = flat(now["patterns"].as_array().unwrap().iter().map(|pattern| &pattern["p"]).collect());
        approx::assert_abs_diff_eq!(
            found[..],
            flat(then["p"].as_array().unwrap().iter().collect())[..],
            epsilon = 2e-3
        );
    }
}

#[test]
fn runs_of_later_formats_train_on() {
    for format in ["format-2", "format-3", "format-4"] {
        let desk = Desk::new();
        desk.copy_in(&repository().join("tests/fixtures").join(format).join("run"), "run");
        let before = desk.read("run/checkpoint.json");
        assert_eq!(desk.json("train xor --out run --resume --epochs 150")["solved"], true);
        let [before, after] = [before, desk.read("run/checkpoint.json")]
            .map(|text| serde_json::from_str::<Value>(&text).unwrap());
        assert_eq!(before["history"][0]["mse"], after["history"][0]["mse"], "{format}");
    }
}

#[track_caller]
fn assert_keeps_every_value(stored: &str, config: &Config) {
    let [stored, written] = [stored, &config.to_toml()].map(|text| text.parse::<toml::Table>().unwrap());
    for (section, values) in stored.iter().filter(|(name, _)| *name != "format") {
        for (key, value) in values.as_table().unwrap() {
            assert_eq!(&written[section][key], value, "{section}.{key}");
        }
    }
}

#[test]
fn a_format_1_config_keeps_every_value() {
    let (text, mut config) = (desk().read("old/config.toml"), Config::default());
    config.apply_toml(&text, "old").unwrap();
    assert_eq!(Ok(config.design.neuron.c_m), quantity::parse("150f", quantity::Unit::Farad));
    assert_keeps_every_value(&text, &config);
}

#[test]
fn a_format_1_config_leaves_what_an_earlier_one_chose() {
    let desk = Desk::with("old.toml", "format = 1\n");
    for format in [1, 2] {
        desk.write("first.toml", &format!("format = {format}\n[train]\nfloor = 0.11\n"));
        let config = desk.run("config --task xor --config first.toml --config old.toml");
        assert!(
            config.contains("\nfloor = 0.11\n") && config.contains("\ntiming = \"locked\"\n"),
            "{format}"
        );
    }
}

#[test]
fn a_format_1_study_is_collected() {
    assert_eq!(column(&desk().json("collect old/sweep")["groups"], "samples"), [2.0]);
}

#[test]
fn a_later_format_is_refused_by_name() {
    let desk = desk();
    let mut checkpoint: Value = serde_json::from_str(&desk.read("old/run/checkpoint.json")).unwrap();
    checkpoint["format"] = json!(999);
    desk.write("old/run/checkpoint.json", &checkpoint.to_string());
    assert!(desk.fails("eval old/run", 2).contains("format 999"));
}

#[test]
fn a_stored_run_reads_names_and_gaps_as_it_was_trained_to() {
    let desk = Desk::with("new.csv", "finish,width\nzinc,NA\nbare,4\n");
    desk.copy_in(&repository().join("tests/fixtures/format-4/table-run"), "run");
    assert_eq!(desk.json("eval run --engine twin --data new.csv")["predictions"], json!([1, 0]));
}
