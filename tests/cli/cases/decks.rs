//! Decks and schematics. LTspice's side is from its help; it has not run these.

use approx::assert_relative_eq;
use serde_json::Value;

use super::{assert_says, desk};
use crate::{Desk, column, number};

/// A measurement, or the greatest value of a variable.
#[track_caller]
fn value(result: &Value, name: &str) -> f64 {
    let named = |list: &Value| list.as_array().unwrap().iter().find(|one| one["name"] == name).cloned();
    let measured = named(&result["measurements"]).map(|one| number(&one["value"]));
    measured.unwrap_or_else(|| number(&named(&result["plots"][0]["variables"]).expect(name)["max"]))
}

#[test]
fn each_gives_its_right_value() {
    let desk = desk("decks");
    desk.write("header-default.cir", &desk.read("header-default.net").replace(".backanno", ""));
    for (file, name, right, note) in [
        ("pulse-overrun.net", "second_rise", 4.5e-3, "the period is lengthened"),
        ("meas-degrees.net", "angle", 45.0, "in degrees"),
        ("meas-degrees.net", "half", 0.5, ""),
        ("sign-before-power.net", "a", 9.0, ""),
        ("header-default.net", "a", 100.0, ""),
        ("header-default.cir --dialect ngspice", "a", 900.0, ""),
        ("zener-ibv.net", "k", 5.559, ""),
        ("through.asc", "v1#branch", -1e-3, ""),
        ("slanted.asc", "b", 2.0, ""),
        ("pasted-minus.cir", "a", 1e-3, "a minus sign"),
        ("tank.net", "t", 623.6e-6, "the time step"),
        ("gnd-port.cir", "b", 1.0, ""),
        ("opamp.asc", "o", 2.0, ""),
        ("switch.asc", "v1#branch", -0.2, ""),
        ("fet.asc", "v1#branch", -2e-3, ""),
        ("percent.asc", "v1#branch", -2e-3, ""),
        ("symbol/top.asc", "v1#branch", -0.5e-3, ""),
        ("symbol-in-folder/top.asc", "v1#branch", -0.5e-3, ""),
        ("one-frequency.cir", "v1#branch", 6.283e-6, ""),
        ("floating-bridge.net", "held", 6.408, "a node floats"),
        ("doubled-bracket.net", "vd#branch", -200e-6, ""),
        ("pwl-file.net", "a", 2.0, ""),
    ] {
        let result = desk.json(&format!("run {file}"));
        assert!((value(&result, name) / right - 1.0).abs() < 1.5e-3, "{file}: {result}");
        assert_says(&result["notes"].to_string(), note);
    }
    let plot = &desk.json("raw tab-after-comma.raw")["plots"][0];
    assert_eq!(
        [&plot["points"], &plot["variables"][1]["first"], &plot["variables"][1]["last"]].map(number),
        [2.0, 1.0, 0.5]
    );
}

#[test]
fn what_cannot_be_translated_is_refused_by_its_name_and_line() {
    let desk = desk("decks");
    desk.write("universal.asc", &desk.read("opamp.asc").replace("opamp2", "UniversalOpamp2"));
    for level in [7, 9, 55] {
        desk.write(
            "level.net",
            &desk.read("doubled-bracket.net").replace("LEVEL=1", &format!("LEVEL={level}")),
        );
        assert_says(
            &desk.fails("run level.net", 2),
            &format!("level.net:5: level {level} is not the same model"),
        );
    }
    for (file, cause) in [
        ("comma.cir", "comma.cir:3: `4,7k` has a decimal comma"),
        ("dropped-model-parameter.net", ".net:2: ngspice has no model parameter `revilimit`"),
        ("library-bjt.asc", "library-bjt.asc:11: there is no model `2n2222`"),
        ("ic-without-uic.cir", "ic-without-uic.cir:4: ngspice ignores this ic="),
        ("universal.asc", "UniversalOpamp2` is built from devices that only LTspice has"),
    ] {
        assert_says(&desk.fails(&format!("run {file}"), 2), cause);
    }
}

#[test]
fn a_capacitors_start_counts_in_ltspices_dialect() {
    let result = desk("decks").json("run ic-without-uic.cir --dialect ltspice");
    let variables = result["plots"][0]["variables"].as_array().unwrap();
    let state = variables.iter().find(|one| one["name"].as_str().unwrap().ends_with('x')).unwrap();
    assert_relative_eq!(
        [number(&state["first"]), number(&state["max"])][..],
        [0.6, 0.67995][..],
        max_relative = 1e-4
    );
}

#[test]
fn a_sign_before_a_name_and_a_power_gets_a_note() {
    let desk = Desk::with("a.net", "t\n.param x=3\nV1 a 0 {-x**2}\nR1 a 0 1k\n.op\n.backanno\n");
    assert_says(&desk.notes("run a.net"), "add brackets");
    assert_eq!(column(&desk.json("run a.net --var a")["plots"][0]["variables"], "max"), [-9.0]);
}

#[test]
fn no_model_names_a_constant_of_ltspices() {
    for law in ["mms", "sky130"] {
        let write = |flags: &str| Desk::new().run(&format!("netlist {flags} --set memristor.model={law}"));
        for block in ["memristor --subcircuit", "memristor", "network --set read.swing=1 --device-spread 0.1"]
        {
            let text = write(&format!("{block} --dialect ltspice"));
            assert!(
                text.contains("t_kelvin=") && !text.replace("t_kelvin", "").contains("{kelvin}"),
                "{text}"
            );
            assert!(!text.contains(" kelvin="), "{text}");
        }
        let text = write("memristor --subcircuit");
        assert!(
            text.contains(" kelvin=") && text.contains("for LTspice, write it with --dialect ltspice"),
            "{text}"
        );
    }
}
