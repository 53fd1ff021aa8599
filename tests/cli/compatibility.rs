//! What earlier releases stored must open whole. The fixtures are never regenerated.

use memspike_netlist::{quantity, settings::Settings};
use memspike_train::{Config, Run};
use serde_json::json;

use crate::{Desk, column, repository};

fn desk() -> Desk {
    let desk = Desk::new();
    desk.copy_in(&repository().join("tests/fixtures/format-1"), "old");
    desk
}

#[test]
fn a_format_1_run_opens_scores_and_trains_on() {
    let desk = desk();
    assert_eq!(Run::load(&desk.path("old/run")).unwrap().checkpoint.history.len(), 3);
    let stored: serde_json::Value = serde_json::from_str(&desk.read("old/run/evaluation.json")).unwrap();
    let scored = desk.json("eval old/run --engine twin");
    for (then, now) in
        stored["patterns"].as_array().unwrap().iter().zip(scored["patterns"].as_array().unwrap())
    {
        let spikes = |pattern: &serde_json::Value| pattern["goodness_spikes"][0].as_i64().unwrap();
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
fn runs_of_later_formats_keep_every_value_and_train_on() {
    ["format-2", "format-3", "format-4"].into_iter().for_each(assert_keeps_every_value_and_trains_on);
}

fn assert_keeps_every_value_and_trains_on(format: &str) {
    let desk = Desk::new();
    desk.copy_in(&repository().join("tests/fixtures").join(format).join("run"), "run");
    let written = Run::load(&desk.path("run")).unwrap().config.to_toml();
    let text = desk.read("run/config.toml");
    for line in text
        .lines()
        .filter(|line| line.contains(" = ") && !line.starts_with('#') && !line.starts_with("format"))
    {
        assert!(written.lines().any(|kept| kept == line), "{line}");
    }
    assert_eq!(desk.json("train xor --out run --resume --epochs 150")["solved"], true);
}

#[test]
fn a_format_1_config_keeps_every_value() {
    let (text, mut config) = (desk().read("old/config.toml"), Config::default());
    config.apply_toml(&text, "old").unwrap();
    assert_eq!(Ok(config.design.neuron.c_m), quantity::parse("150f", quantity::Unit::Farad));
    let written = config.to_toml();
    for line in text.lines().filter(|line| line.contains(" = ") && !line.starts_with(['#', 'f'])) {
        assert!(written.lines().any(|kept| kept == line), "{line}");
    }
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
    let mut checkpoint: serde_json::Value =
        serde_json::from_str(&desk.read("old/run/checkpoint.json")).unwrap();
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
