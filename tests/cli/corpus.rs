//! Other people's model cards and measured loops.

use std::path::Path;

use crate::{Desk, column, number};

fn desk(folder: &str) -> Desk {
    let desk = Desk::new();
    desk.copy_in(&Path::new(&std::env::var("MEMSPIKE_CORPUS").unwrap()).join(folder), folder);
    assert!(desk.shell("chmod -R u+w .").status.success());
    desk
}

#[test]
#[ignore = "needs MEMSPIKE_CORPUS"]
fn each_usable_card_carries_its_published_currents() {
    let desk = desk("cards");
    for (card, length, vdd, microamperes) in [
        ("ptm45_hp.pm", "45n", 1.0, [1332.0, 956.5]),
        ("ptm45_lp.pm", "45n", 1.1, [518.7, 305.4]),
        ("ptm22_hp.pm", "22n", 0.8, [1382.0, 981.0]),
        ("ptm22_sections.l --nmos nmos --pmos pmos", "22n", 0.8, [1382.0, 981.0]),
        ("ptm65_bulk_c.pm", "65n", 1.1, [1152.0, 531.7]),
        ("tsmc018_bsim3.lib", "180n", 1.8, [591.9, 274.6]),
        ("freepdk45/tran_models/models_nom --nmos nmos_vtl --pmos pmos_vtl", "50n", 1.0, [1251.0, 804.9]),
    ] {
        let flags = format!("--model-card cards/{card} --set process.vdd={vdd} --set process.l_min={length}");
        let deck = desk.run(&format!("netlist neuron {flags}"));
        let diodes = format!(
            "t\nVn n 0 {vdd}\nVp p 0 {vdd}\nMn n n 0 0 nch W=1u L={length}\nMp 0 0 p p pch W=1u L={length}\n.op\n"
        );
        desk.write("diodes.cir", &(diodes + &deck[deck.find(".model").unwrap()..]));
        let variables = &desk.json("run diodes.cir --var i(vn) --var i(vp)")["plots"][0]["variables"];
        let currents = column(variables, "max");
        for (ours, published) in currents[currents.len() - 2..].iter().zip(microamperes) {
            assert!((-ours * 1e6 / published - 1.0).abs() < 1e-3, "{card}: {ours}");
        }
        assert!(
            column(&desk.json(&format!("characterize neuron --currents 20u {flags}"))["points"], "rate")[0]
                > 1e6,
            "{card}"
        );
    }
}

#[test]
#[ignore = "needs MEMSPIKE_CORPUS"]
fn each_other_card_is_refused_with_the_line_and_the_cause() {
    let desk = desk("cards");
    for (card, message) in [
        ("ptm45_hp_broken_type.pm", "ptm45_hp_broken_type.pm:4: this .model has no type"),
        ("ptm20_finfet.l", "ptm20_finfet.l:103: ngspice has no level 72"),
        ("ptm22_sections.l", "`nmos_lp` in section `22NM_BULK_HP` at cards/ptm22_sections.l:151"),
        ("freepdk45/hspice_nom.include", "hspice_nom.include:2: the included path"),
    ] {
        let error = desk.fails(&format!("netlist neuron --model-card cards/{card}"), 2);
        assert!(error.contains(message), "{error}");
    }
}

#[test]
#[ignore = "needs MEMSPIKE_CORPUS"]
fn other_processes_meet_the_targets_after_tuning() {
    let desk = desk("cards");
    for (flags, on_chip) in [
        ("ptm45_lp.pm --set process.vdd=1.1", false),
        ("ptm22_hp.pm --set process.vdd=0.8 --set process.l_min=22n", true),
        ("ptm65_bulk_c.pm --set process.vdd=1.1 --set process.l_min=65n", true),
    ] {
        let tuned = desk.json(&format!("tune --model-card cards/{flags} -o tuned.toml"));
        assert_eq!(tuned["on_chip_biases"], on_chip, "{flags}: {}", tuned["targets"]);
        assert!(
            column(&tuned["targets"], "error").iter().all(|error| error.abs() < 0.1),
            "{}",
            tuned["targets"]
        );
        for point in desk.json("characterize neuron --config tuned.toml --currents 1u,10u,50u")["points"]
            .as_array()
            .unwrap()
        {
            assert!((number(&point["rate"]) / number(&point["model_rate"]) - 1.0).abs() < 0.1, "{point}");
            assert!((number(&point["spike_width"]) / 13e-9 - 1.0).abs() < 0.1, "{point}");
        }
    }
}

#[test]
#[ignore = "needs MEMSPIKE_CORPUS"]
fn real_loops_need_their_units_and_give_a_config_that_other_commands_take() {
    let desk = desk("iv");
    for (file, one_rate_error) in [("knowm_5k_100hz_m2.csv", 0.046), ("knowm_47k_10hz_m1.csv", 0.074)] {
        assert!(desk.fails(&format!("fit iv/{file} --voltage-unit V"), 2).contains("--current-unit"));
        let fit = desk.json(&format!("fit iv/{file} --voltage-unit V --current-unit uA --out fitted"));
        assert!(
            number(&fit["relative_error"]) < one_rate_error && fit["parameters"]["rate"].is_null(),
            "{fit}"
        );
        assert!(
            number(&fit["parameters"]["v_tp"]) > 0.1 && number(&fit["parameters"]["v_tn"]) < -0.04,
            "{fit}"
        );
        assert!(
            number(&desk.json("characterize memristor --config fitted/memristor.toml")["current_error"])
                < 0.02
        );
    }
}
