//! A run away from its nominal conditions, and what it costs.

use serde_json::{Value, json};

use crate::{Desk, NOT, column, number, repository};

fn field(result: &Value, name: &str) -> Vec<Value> {
    result["corners"].as_array().unwrap().iter().map(|corner| corner[name].clone()).collect()
}

#[test]
fn a_network_that_was_trained_at_nominal_conditions_holds_at_its_corners() {
    let desk = Desk::with("not.csv", NOT);
    desk.run("train not.csv --layers 3 --engine twin --out run");
    let result = desk.json("corners run");
    assert_eq!(field(&result, "name"), ["nominal", "0 C", "85 C", "supply 95%", "supply 105%"]);
    assert_eq!(column(&result["corners"], "supply"), [1.0, 1.0, 1.0, 0.95, 1.05]);
    assert_eq!((&result["engine"], field(&result, "solved")), (&json!("spice"), vec![json!(true); 5]));
    assert!(
        desk.read("run/corners.csv").lines().count() == 6 && desk.read("run/corners.svg").contains("85 C")
    );
}

#[test]
fn eval_counts_the_transistors_that_the_deck_has_and_the_energy_of_the_biases() {
    let desk = Desk::with("not.csv", NOT);
    desk.run("train not.csv --layers 2 --engine twin --epochs 0 --out run");
    let found = desk.json("eval run --engine twin");
    // With mismatch, each instance has a definition of its own.
    let deck = desk.run("netlist network --from run --mismatch 1m");
    assert_eq!(
        number(&found["transistors"]) as usize,
        deck.lines().filter(|line| line.starts_with('M')).count()
    );
    // The reference current alone takes 2 pJ in two presentations.
    assert!((2e-12..25e-12).contains(&number(&found["energy_by_block"]["bias_circuits"])), "{found}");
}

#[test]
fn a_memristor_too_resistive_for_the_read_is_named() {
    let notes = |flags: &str| Desk::new().notes(&format!("netlist synapse {flags}"));
    assert!(
        notes("--set memristor.r_on=100k --set memristor.r_off=3Meg").contains("too resistive")
            && notes("").is_empty()
    );
    assert!(notes("--set memristor.r_off=3Meg").contains("read.r_bleed"));
    assert!(notes("--set memristor.r_off=3Meg --set read.r_bleed=6k").is_empty());
}

#[test]
fn the_older_matched_cells_still_take_a_runs_weights() {
    let desk = Desk::with("not.csv", NOT);
    desk.copy_in(&repository().join("netlists/matched.toml"), "matched.toml");
    desk.run("train not.csv --layers 3 --engine twin --out run");
    assert_eq!(desk.json("eval run --config matched.toml")["solved"], true);
    assert!(
        desk.run("netlist network --from run --config matched.toml").contains("\n.param leak_bias=0.4965\n")
    );
}

#[test]
fn a_librarys_commands_never_run_and_its_sections_are_corners() {
    let library = std::fs::read_to_string(repository().join("tests/fixtures/cases/binned.lib")).unwrap();
    let desk = Desk::with("not.csv", NOT);
    let commands =
        format!(".control\nshell touch {0}\n.endc\n*#shell touch {0}\n.option", desk.path("ran").display());
    desk.write("binned.lib", &library.replace(".option", &commands));
    let flags =
        "--model-card binned.lib --card-section typ --set process.l_min=0.15u --set presentation.window=20n";
    desk.run(&format!("train not.csv --layers 1 --epochs 0 --out run {flags}"));
    desk.run("eval run --engine whole");
    let result = desk.json("corners run --sections slow");
    let spans = column(&result["corners"], "read_span");
    assert!(field(&result, "name")[5] == "slow" && spans[5] > 1.02 * spans[0], "{spans:?}");
    assert!(!desk.path("ran").exists());
    assert!(
        desk.fails("netlist network --from run --whole-library", 2)
            .contains("ngspice would run this as a command")
    );

    desk.write("binned.lib", &library.replace(".param base", ".param supply=1.8 base"));
    assert!(desk.fails("eval run --engine whole", 2).contains("it defines `supply`, as the deck does"));
}
