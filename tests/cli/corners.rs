//! A run away from its nominal conditions, and what it costs.

use memspike_netlist::quantity::{self, Unit};
use serde_json::{Value, json};

use crate::{Desk, NOT, column, number, repository};

fn field(result: &Value, name: &str) -> Vec<Value> {
    result["corners"].as_array().unwrap().iter().map(|corner| corner[name].clone()).collect()
}

#[test]
fn a_network_that_was_trained_at_nominal_conditions_holds_at_its_corners() {
    let desk = Desk::with("not.csv", NOT);
    desk.run("train not.csv --layers 2 --engine twin --out run");
    let result = desk.json("corners run");
    let names = "nominal,0 C,85 C,supply 95%,supply 105%,RC 85%,RC 115%,iref 80%,iref 120%,skew -30 mV,skew +30 mV,\
                 step -20 mV,step +20 mV";
    assert_eq!(field(&result, "name"), Vec::from_iter(names.split(',')));
    assert_eq!(column(&result["corners"], "supply")[..5], [1.0, 1.0, 1.0, 0.95, 1.05]);
    assert_eq!((&result["engine"], field(&result, "solved")), (&json!("spice"), vec![json!(true); 13]));
    let rates = column(&result["corners"], "neuron_rate");
    for (rate, share) in rates[5..9].iter().zip([1.0 / 0.85, 1.0 / 1.15, 0.8, 1.2]) {
        approx::assert_relative_eq!(rate / rates[0], share, max_relative = 0.05);
    }
    assert!(
        desk.read("run/corners.csv").lines().count() == 14 && desk.read("run/corners.svg").contains("85 C")
    );
}

#[test]
fn a_split_hold_rejects_the_supply_and_its_spike_lines() {
    let desk = Desk::with("4.toml", "format = 4");
    let shifts = |flags: &str| {
        let found =
            desk.json(&format!("characterize synapse --disturb --set presentation.window=100n {flags}"));
        ["step", "ripple", "coupling"].map(|cause| number(&found["shifts"][cause]))
    };
    let [split, shared] = ["", "--config 4.toml"].map(shifts);
    assert!(split.iter().all(|shift| (0.002..0.02).contains(shift)), "{split:?}");
    assert!(shared[0] > 0.15 && shared[1] > 0.15 && shared[2] > 0.02, "{shared:?}");
}

#[test]
fn the_pieces_and_the_twin_follow_a_step_of_the_supply_as_the_whole_deck_does() {
    let desk = Desk::with("not.csv", NOT);
    desk.write("w.csv", "layer,neuron,input,weight\n1,0,0,0\n1,0,1,0.1\n1,0,2,0.1\n1,0,3,0.1\n");
    desk.write("row.csv", "a,y\n0,1\n");
    // The synapse with one hold, which a step moves enough to see.
    desk.write("4.toml", "format = 4\n[presentation]\nwindow = '300n'");
    desk.run("train not.csv --weights w.csv --epochs 0 --engine twin --config 4.toml --out run");
    let p = |flags: &str| {
        number(&desk.json(&format!("eval run --data row.csv --engine {flags}"))["patterns"][1]["p"][0])
    };
    let [whole, pieces, twin] =
        ["whole", "spice", "twin"].map(|engine| p(&format!("{engine} --set variation.supply_step=30m")));
    assert!(
        whole > p("spice") + 0.15 && (pieces - whole).abs() < 0.05 && (twin - whole).abs() < 0.1,
        "{whole} {pieces} {twin}"
    );
    assert!(
        desk.fails("eval run --engine twin --set variation.ripple=20m", 2).contains("use --engine spice")
    );
}

#[test]
fn a_passives_mismatch_falls_with_its_area() {
    let flags =
        "--layers 60 --mismatch 1m --set variation.passive_mismatch=0.1 --set variation.capacitors=1.15";
    let deck = Desk::new().run(&format!("netlist network {flags}"));
    let farads = |line: &str| quantity::parse(line.rsplit(' ').next().unwrap(), Unit::Farad).unwrap();
    let errors: Vec<f64> = deck
        .lines()
        .filter(|line| line.starts_with("Chold held"))
        .map(|line| farads(line) / 161e-15 - 1.0)
        .collect();
    let spread = (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt();
    // 140 fF takes 35 square micrometres.
    assert!(errors.len() == 360 && (spread * 35f64.sqrt() / 0.1 - 1.0).abs() < 0.12, "{spread}");
}

#[test]
fn a_margin_in_training_keeps_negative_patterns_silent_under_an_offset() {
    let desk = Desk::with("4.toml", "format = 4");
    let worst = |margin: f64| {
        let flags = format!("--config 4.toml --set train.weight_margin={margin} --out run --force");
        let trained = desk.json(&format!("train xor --engine twin {flags}"));
        assert_eq!(trained["outside_circuit"].to_string().contains("margin"), margin > 0.0);
        // With one hold, this step raises every weight by about 0.05.
        let stepped = desk.json("eval run --engine twin --set variation.supply_step=10m");
        let negatives = stepped["patterns"].as_array().unwrap().iter().filter(|one| one["positive"] == false);
        negatives.map(|one| number(&one["p"][0])).fold(0.0, f64::max)
    };
    let [without, with] = [0.0, 0.04].map(worst);
    assert!(without > 0.3 && with < 0.2, "{without} {with}");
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
