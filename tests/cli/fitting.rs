//! `fit` on files as instruments save them. All are synthetic, so their right values are known.

use approx::assert_relative_eq;
use serde_json::Value;

use crate::{Desk, number, repository};

fn desk() -> Desk {
    let desk = Desk::new();
    desk.copy_in(&repository().join("tests/fixtures/cases/iv/."), ".");
    desk.copy_in(&repository().join("samples/keithley-4200.xlsx"), ".");
    desk
}

fn four(values: &Value, names: [&str; 4]) -> [f64; 4] {
    names.map(|name| number(&values[name]))
}

const MEASURED: [&str; 4] = ["r_on", "r_off", "v_set", "v_reset"];

#[test]
fn each_file_gives_its_device() {
    let desk = desk();
    for (file, cycles, rates, note) in [
        ("sets-negative.csv", 1, [40.0, 40.0], "sets at negative"),
        ("compliance.csv", 1, [400.0, 400.0], "limited to 250 uA"),
        ("absolute-current.csv", 1, [40.0, 40.0], "has no sign"),
        ("two-rates.csv", 1, [40.0, 400.0], ""),
        ("keithley-4200.xlsx", 3, [40.0, 40.0], ""),
        ("keithley-4200-sheet.csv", 1, [40.0, 40.0], ""),
        ("b1500.csv --interval 10ms", 2, [40.0, 40.0], ""),
        ("scope.csv --series 2k", 1, [40.0, 40.0], ""),
        ("time-restarts.csv", 2, [40.0, 40.0], "start again"),
    ] {
        let fit = desk.json(&format!("fit {file}"));
        let sign = if file.starts_with("sets-negative") { -1.0 } else { 1.0 };
        assert_eq!(fit["measured"]["cycles"], cycles, "{file}");
        assert_relative_eq!(
            four(&fit["measured"], MEASURED)[..],
            [4e3, 150e3, 0.8 * sign, -0.6 * sign][..],
            max_relative = 0.1
        );
        assert_relative_eq!(
            four(&fit["parameters"], ["r_on", "r_off", "v_tp", "v_tn"])[..],
            [4e3, 150e3, 0.8, -0.6][..],
            max_relative = 0.02
        );
        assert_relative_eq!(
            ["rate", "rate_reset"].map(|name| number(&fit["parameters"][name]))[..],
            rates[..],
            max_relative = 0.1
        );
        let notes = fit["notes"].as_array().unwrap();
        assert!(
            notes.len() == usize::from(!note.is_empty()) && fit["notes"].to_string().contains(note),
            "{file}: {notes:?}"
        );
    }
    assert!(desk.fails("fit scope.csv", 2).contains("--series"));
    assert!(desk.json("fit b1500.csv")["parameters"]["rate"].is_null());
}

/// Six cycles of 2.7 and 300 kohm that spread by 15%, with thresholds of 1.1 and -0.7 V, a limit of 500 uA,
/// a grounded terminal and formula columns.
#[test]
fn set_and_reset_in_two_workbooks_are_taken_in_turns_and_their_spread_is_kept() {
    let desk = desk();
    let fit = desk.json("fit keithley-reset.xlsx keithley-set.xlsx --out fitted");
    assert_eq!(fit["measured"]["cycles"], 6);
    assert_relative_eq!(
        four(&fit["measured"], MEASURED)[..],
        [2.7e3, 300e3, 1.1, -0.7][..],
        max_relative = 0.15
    );
    assert!(
        (0.08..0.25).contains(&number(&fit["variation"]["device_spread"]))
            && number(&fit["variation"]["write_spread"]) > 0.03,
        "{fit}"
    );
    assert!(desk.read("fitted/memristor.toml").contains("\ndevice_spread = "));
    assert!(desk.fails("fit keithley-set.xlsx", 1).contains("does not show the device reset"));
}

#[test]
fn a_fit_that_does_not_describe_the_data_says_so_first_and_writes_no_config() {
    let desk = desk();
    // A selector in series: it conducts next to nothing below half a volt.
    desk.shell("awk -F, 'NR > 1 && $2 > -0.5 && $2 < 0.5 { $3 /= 30 } 1' OFS=, two-rates.csv > selector.csv");
    let output = desk.command("fit selector.csv --out poor").output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(
        output.status.code() == Some(1)
            && text.starts_with("THE FIT DOES NOT DESCRIBE")
            && !text.contains("  yes"),
        "{text}"
    );
    assert!(desk.path("poor/fit.svg").exists() && !desk.path("poor/memristor.toml").exists());
    desk.run("fit selector.csv --out poor --accept");
    assert!(desk.read("poor/memristor.toml").starts_with("# THE FIT DOES NOT"));
}

#[test]
fn each_law_is_picked_out_from_its_own_loop() {
    let desk = Desk::new();
    for law in ["yakopcic", "vteam", "mms"] {
        desk.run(&format!("characterize memristor --set memristor.model={law} --out loop"));
        desk.shell("awk 'NR == 1 || NR % 8 == 0' loop/memristor.csv > thin.csv");
        let fit = desk.json(&format!("fit thin.csv --model {}", if law == "mms" { "all" } else { law }));
        assert!(fit["model"] == law && number(&fit["relative_error"]) < 0.01, "{law}: {}", fit["fits"]);
    }
}

#[test]
fn an_abrupt_set_under_a_low_limit_is_read_at_its_jump() {
    let (mut text, mut ohms) = ("V (V),I (A)\n".to_owned(), 300e3);
    for step in (0..100).chain((-70..=100).rev()).chain(-69..=0) {
        let volts = f64::from(step) / 50.0;
        ohms = if volts > 1.0 {
            2.7e3
        } else if volts < -0.7 {
            300e3
        } else {
            ohms
        };
        text += &format!("{volts},{}\n", (volts / ohms).min(100e-6));
    }
    let fit = Desk::with("loop.csv", &text).json("fit loop.csv");
    assert_relative_eq!(
        four(&fit["measured"], MEASURED)[..],
        [2.7e3, 300e3, 1.0, -0.7][..],
        max_relative = 0.03
    );
    let fitted = four(&fit["parameters"], ["r_on", "r_off", "v_tp", "v_tn"]);
    assert_relative_eq!(fitted[..], [2.7e3, 300e3, 1.0, -0.7][..], max_relative = 0.03);
}

#[test]
fn a_scopes_channel_may_be_inverted_or_a_current_probe() {
    let desk = desk();
    desk.shell("awk -F, 'NR > 1 { $3 = -$3 } 1' OFS=, scope.csv > inverted.csv");
    desk.shell("awk -F, 'NR == 1 { $3 = \"Channel 2 (mA)\" } NR > 1 { $2 -= $3; $3 /= 2 } 1' OFS=, scope.csv > probe.csv");
    for file in ["inverted.csv --series 2k", "probe.csv"] {
        let found = four(&desk.json(&format!("fit {file}"))["parameters"], ["r_on", "r_off", "v_tp", "v_tn"]);
        assert_relative_eq!(found[..], [4e3, 150e3, 0.8, -0.6][..], max_relative = 0.02);
    }
}
