//! A user's own synapse.

use serde_json::json;

use crate::{Desk, NOT, number, repository};

fn desk() -> Desk {
    let desk = Desk::with("not.csv", NOT);
    desk.copy_in(&repository().join("models/mirror_synapse.sub"), "own.sub");
    desk
}

#[test]
fn the_example_is_measured_in_place_of_the_built_in_synapse() {
    let found = desk().json("characterize synapse --synapse own.sub --set presentation.window=30n");
    let [gain, bend, offset] = ["gain", "nonlinearity", "offset"].map(|field| number(&found[field]));
    assert!(
        (gain / 4.3e-6 - 1.0).abs() < 0.03 && (0.06..0.1).contains(&bend) && offset.abs() < 0.02,
        "{found}"
    );
}

#[test]
fn the_twin_learns_with_it_and_every_engine_agrees_once_its_file_is_gone() {
    let desk = desk();
    assert_eq!(
        desk.json("train not.csv --layers 2 --synapse own.sub --engine twin --out run")["solved"],
        true
    );
    std::fs::remove_file(desk.path("own.sub")).unwrap();
    let [twin, pieces] = ["twin", "spice"].map(|engine| desk.json(&format!("eval run --engine {engine}")));
    assert_eq!((&pieces["solved"], &pieces["cost_with_training_circuit"]), (&json!(true), &json!(null)));
    let energy = |found: &serde_json::Value| number(&found["energy_per_inference"]);
    assert!((energy(&twin) / energy(&pieces) - 1.0).abs() < 0.1, "{twin} {pieces}");

    let found = desk
        .json("calibrate --config run/config.toml --against whole --cases 1 --inputs 4 --layers 1 --seed 2");
    let [active, counts, joules] =
        ["active", "count_error", "energy_error"].map(|field| number(&found["spice"][field]));
    assert!(active > 0.0 && counts == 0.0 && joules < 0.02, "{found}");
}

#[test]
fn what_cannot_work_with_it_says_why() {
    let desk = desk();
    let example = desk.read("own.sub");
    desk.write("swapped.sub", &example.replace("Xexc plus", "Xexc minus").replace("Xinh minus", "Xinh plus"));
    // With its gate on the supply, the cascode leaves a memristor more than its threshold.
    desk.write(
        "harsh.sub",
        &example
            .replace("drain v_leak top", "drain vdd top")
            .replace("foot v_leak", "foot vdd")
            .replace("W={ratio*0.5u}", "W=50u")
            .replace("drain vdd top 0 nch W=3u L=90n", "drain vdd top 0 nch W=30u L=45n"),
    );
    for (flags, code, cause) in [
        ("own.sub --engine onchip", 2, "it cannot write your own synapse"),
        ("own.sub --set train.update=measured", 2, "it cannot write your own synapse"),
        ("own.sub --engine twin --mismatch 10m", 2, "the twin does not know how mismatch"),
        ("own.sub --set held_synapse.c_hold=1p", 2, "it sizes the built-in synapse"),
        ("swapped.sub", 2, "swap Xexc and Xinh"),
        ("harsh.sub --engine twin", 1, "training does NOT carry that on"),
        (
            "harsh.sub --engine twin",
            1,
            "the twin cannot match this synapse, so use --engine spice: a presentation moves",
        ),
    ] {
        let error = desk.fails(&format!("train not.csv --layers 1 --synapse {flags}"), code);
        assert!(error.contains(cause), "{flags}: {error}");
    }
}

#[test]
#[ignore = "slow; see docs/checks.md"]
fn slow_the_example_learns_and_in_ngspice_from_random_weights() {
    let desk = desk();
    let result = desk.json("train and --synapse own.sub --out run");
    assert_eq!((&result["engine"], &result["solved"]), (&json!("spice"), &json!(true)));
    assert_eq!(desk.json("eval run --set sim.step=250p")["solved"], true);
}
