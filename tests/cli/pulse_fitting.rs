//! Synthetic potentiation and depression curves give back their device.

use memspike_netlist::{Design, design::Memristor, settings::Settings};
use serde_json::Value;

use crate::{Desk, NOT, cases::assert_says, number, repository};

type Known<'a> = &'a [(&'a str, f64)];

const LINEAR: Known =
    &[("r_on", 3e3), ("r_off", 60e3), ("v_tp", 0.45), ("v_tn", -0.6), ("rate", 8e5), ("rate_reset", 1.2e6)];

fn device(law: &str, known: Known) -> Memristor {
    let mut design = Design::default();
    design.set("memristor.model", law).unwrap();
    let section = design.memristor.section();
    known
        .iter()
        .for_each(|(key, value)| design.set(&format!("{section}.{key}"), &value.to_string()).unwrap());
    design.memristor
}

/// The number, the voltage and the conductance of each read, with errors of up to 1.7% that follow no pattern. Each
/// amplitude is given 30 times.
fn reads(device: &Memristor, amplitudes: &[f64], width: f64) -> Vec<(usize, f64, f64)> {
    let (volts, mut state) =
        ([0.0].into_iter().chain(amplitudes.iter().flat_map(|&volts| [volts; 30])), 0.02);
    let read = |(pulse, volts): (usize, f64)| {
        state = device.after_pulse(state, volts, width);
        (pulse, volts, device.conductance(state) * (1.0 + 0.017 * ((pulse * pulse) as f64 * 12.9898).sin()))
    };
    volts.enumerate().map(read).collect()
}

fn table(header: &str, reads: &[(usize, f64, f64)], line: impl Fn(usize, f64, f64) -> String) -> String {
    reads.iter().fold(format!("{header}\n"), |text, &(pulse, volts, siemens)| {
        text + &line(pulse, volts, siemens) + "\n"
    })
}

#[track_caller]
fn assert_recovers(fit: &Value, known: Known) {
    for (key, value) in known {
        let is_determined = !fit["undetermined"].as_array().unwrap().contains(&(*key).into());
        assert!((number(&fit["parameters"][key]) / value - 1.0).abs() < 0.1 && is_determined, "{key}: {fit}");
    }
}

#[test]
fn two_amplitudes_each_way_give_the_law_and_its_values_and_the_device_trains() {
    let linear = reads(&device("merkel", LINEAR), &[0.7, -0.8, 0.9, -1.0], 200e-9);
    // This one sets at a negative voltage.
    let line = |pulse, volts: f64, siemens: f64| format!("{pulse},{},200,{}", -volts, 1e-3 / siemens);
    let desk = Desk::with(
        "linear.csv",
        &table("Pulse number,Amplitude (V),Pulse width (ns),R (k\u{3a9})", &linear, line),
    );
    let fit = desk.json("fit linear.csv --out fitted");
    assert_eq!(fit["model"], "merkel");
    assert_recovers(&fit, LINEAR);
    assert_eq!(desk.read("fitted/fit_pulses.csv").lines().count(), 122);
    desk.write("not.csv", NOT);
    let trained =
        desk.json("train not.csv --layers 2 --engine twin --config fitted/memristor.toml --out run");
    assert_eq!(trained["solved"], true, "{trained}");

    let known: Known = &[("r_on", 5e3), ("r_off", 40e3), ("v_on", 0.3), ("v_off", 0.4), ("tau", 20e-6)];
    let soft = reads(&device("mms", known), &[0.3, -0.4, 0.6, -0.7], 4e-6);
    desk.write(
        "soft.csv",
        &table("pulse,V (mV),G (uS)", &soft, |pulse, volts, siemens| {
            format!("{pulse},{},{}", volts * 1e3, siemens * 1e6)
        }),
    );
    let fit = desk.json("fit soft.csv --pulse-width 4us");
    assert_eq!(fit["model"], "mms");
    assert_recovers(&fit, known);
}

#[test]
fn one_amplitude_leaves_the_thresholds_open_until_a_loop_is_added() {
    let device = device("merkel", LINEAR);
    let line = |pulse, _, siemens: f64| format!("{pulse},{}", siemens * 0.01 * 1e6);
    let desk =
        Desk::with("pulses.csv", &table("pulse,current (uA)", &reads(&device, &[0.7, -0.8], 200e-9), line));
    let flags = "--pulse-voltage 0.7,-0.8 --pulse-width 200n --read-voltage 10m";
    let alone = desk.json(&format!("fit pulses.csv --model merkel {flags}"));
    assert_recovers(&alone, &LINEAR[..1]);
    assert!(
        ["v_tp", "rate"].iter().all(|key| alone["undetermined"].as_array().unwrap().contains(&(*key).into())),
        "{alone}"
    );

    let (mut state, mut text) = (0.0, "time (s),voltage (V),current (A)\n".to_owned());
    for step in 0..=400 {
        let volts = |step: f64| 1.2 * (std::f64::consts::TAU * step / 400.0).sin();
        state = device.after_pulse(state, volts(f64::from(step) - 0.5), 25e-9);
        let volts = volts(f64::from(step));
        text += &format!("{},{volts},{}\n", f64::from(step) * 25e-9, device.current(volts, state));
    }
    desk.write("loop.csv", &text);
    let both = desk.json(&format!("fit pulses.csv loop.csv {flags}"));
    assert_recovers(&both, LINEAR);
    assert!(number(&both["pulse_error"]) < 0.02 && number(&both["relative_error"]) < 0.01, "{both}");

    assert_says(&desk.fails("fit pulses.csv", 2), "--read-voltage");
    assert_says(&desk.fails("fit pulses.csv loop.csv --read-voltage 10m", 2), "--pulse-width");
    assert_says(&desk.fails(&format!("fit loop.csv {flags}"), 2), "no file has a column of pulse numbers");
}

#[test]
fn curves_side_by_side_are_each_a_train_and_one_direction_is_not_enough() {
    let all = reads(&device("merkel", LINEAR), &[0.7, -0.8], 200e-9);
    let line = |pulse: usize, _, siemens: f64| format!("{pulse},{siemens},{}", all[pulse + 30].2);
    let desk = Desk::with("both.csv", &table("pulses,LTP (S),LTD (S)", &all[..=30], line));
    assert_recovers(&desk.json("fit both.csv --model merkel"), &LINEAR[..2]);
    desk.write(
        "up.csv",
        &table("pulse,G (S)", &all[..=30], |pulse, _, siemens| format!("{pulse},{siemens}")),
    );
    assert_says(&desk.fails("fit up.csv", 1), "do not show the device reset");
}

#[test]
fn a_second_fit_in_a_folder_says_what_is_the_firsts() {
    let desk = Desk::new();
    desk.copy_in(&repository().join("tests/fixtures/cases/iv/two-rates.csv"), "loop.csv");
    let reads = reads(&device("merkel", LINEAR), &[0.6, -0.75, 0.8, -0.95], 50e-9);
    let line = |pulse, volts, siemens| format!("{pulse},{volts},{siemens}");
    desk.write("pulses.csv", &table("pulse,voltage (V),G (S)", &reads, line));
    for _ in 0..2 {
        assert!(!desk.notes("fit loop.csv --out fitted").contains("earlier"));
    }
    let notes = desk.notes("fit pulses.csv --pulse-width 50n --model merkel --accept --out fitted");
    assert_says(&notes, "memristor.toml held an earlier fit");
    assert_says(&notes, "fit.svg is from an earlier fit");
    assert!(!notes.contains("fit_pulses"), "{notes}");
}
