//! Measured loops.

use approx::assert_relative_eq;
use serde_json::{Value, json};

use super::{assert_says, desk};
use crate::{Desk, NOT, column, number};

/// Whether or not the law describes the loop.
fn fit(desk: &Desk, flags: &str) -> Value {
    desk.json(&format!("fit {flags} --accept"))
}

#[test]
fn the_unit_of_time_is_read_from_its_heading() {
    let desk = desk("iv");
    desk.write("minutes.csv", &desk.read("time-msec.csv").replace("Time msec", "Time/min"));
    for (file, rate) in [("time-msec.csv", 39.6), ("minutes.csv", 39.6 / 60e3)] {
        assert_relative_eq!(number(&fit(&desk, file)["parameters"]["rate"]), rate, max_relative = 0.01);
    }
    desk.write("odd.csv", &desk.read("time-msec.csv").replace("Time msec", "Time ticks"));
    assert_says(&desk.fails("fit odd.csv", 2), "--time-unit");
}

#[test]
fn each_cycle_is_read_off_rightly() {
    let desk = desk("iv");
    for (file, on, off) in [
        ("coarse-nonlinear.csv", &[321e3][..], &[2.85e6][..]),
        ("b1500-repeat.csv", &[4e3], &[80e3]),
        ("side-by-side.csv", &[5e3, 5.5e3, 4.5e3], &[100e3, 120e3, 90e3]),
    ] {
        let cycles = &fit(&desk, file)["measured"]["by_cycle"];
        assert_relative_eq!(column(cycles, "r_on")[..], on, max_relative = 0.01);
        assert_relative_eq!(column(cycles, "r_off")[..], off, max_relative = 0.01);
        if file.starts_with("coarse") {
            assert_eq!([column(cycles, "v_set"), column(cycles, "v_reset")], [[0.9], [-1.2]]);
        }
    }
}

#[test]
fn what_is_no_loop_gets_a_verdict() {
    let desk = desk("iv");
    assert_says(&desk.fails("fit rectifying.csv", 1), "does not show the device set");
}

#[test]
fn a_bare_pulse_train_gives_its_range_and_claims_no_speed() {
    let fit = desk("iv").json("fit pulse-train.csv");
    let ohms = ["r_on", "r_off"].map(|name| number(&fit["parameters"][name]));
    assert_relative_eq!(ohms[..], [10e3, 100e3][..], max_relative = 0.02);
    assert_eq!(fit["undetermined"], json!(["v_on", "v_off", "tau"]));
}

fn assert_the_oxide_device_trains(law: &str) {
    let desk = desk("iv");
    desk.write("not.csv", NOT);
    assert_says(&desk.run(&format!("fit oxide.csv --model {law} --out fitted")), "cycles 1 to 5");
    let trained =
        desk.json("train not.csv --layers 2 --engine twin --config fitted/memristor.toml --out run");
    let device = memspike_train::Run::load(&desk.path("run")).unwrap().config.design.memristor;
    let ohms = [1.0, 0.0].map(|state| device.conductance(state).recip());
    assert_relative_eq!(ohms[..], [1.6e3, 250e3][..], max_relative = 0.15);
    assert_eq!(trained["solved"], true);
}

#[test]
fn an_oxide_device_gets_a_config_that_trains() {
    assert_the_oxide_device_trains("sky130");
}

#[test]
#[ignore = "slow; see docs/checks.md"]
fn slow_an_oxide_device_gets_one_among_all_the_laws() {
    assert_the_oxide_device_trains("all");
}
