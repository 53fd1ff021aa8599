//! Other laws and a user's own memristor, from the flags to a trained network.

use approx::assert_relative_eq;
use memspike_train::Run;

use crate::{Desk, column, number, repository};

fn desk() -> Desk {
    let desk = Desk::new();
    for file in [
        "cases/decks/drift.sub",
        "cases/decks/threshold.sub",
        "devices/nanometres.sub",
        "devices/joglekar.sub",
    ] {
        desk.copy_in(&repository().join("tests/fixtures").join(file), file.rsplit('/').next().unwrap());
    }
    desk
}

#[test]
fn a_subcircuit_in_either_syntax_is_measured_to_its_own_equations() {
    let desk = desk();
    // The resistances on and off, a voltage, and the speed there at a state of a half.
    for (file, right) in [
        ("threshold", [2500.0, 100e3, -0.9, -900.0 * 0.4f64.powi(3) * 0.5]),
        ("drift", [250.0, 9e3, 1.0, 25e-15 * 250.0 / 64e-18 / 4625.0 * (1.0 - 0.5f64.powi(4))]),
        ("nanometres", [3e3, 40e3, -1.0, 2e-3 * 0.5 / 3e-9]),
    ] {
        let mut config = memspike_train::Config::default();
        let text = desk.run(&format!("config --memristor {file}.sub --set read.drive=1"));
        memspike_netlist::settings::Settings::apply_toml(&mut config, &text, file).unwrap();
        let device = &config.design.memristor;
        let found = [
            device.conductance(1.0).recip(),
            device.conductance(0.0).recip(),
            right[2],
            device.speed(right[2], 0.5),
        ];
        assert_relative_eq!(found[..], right[..], max_relative = 0.01);
        let bench = desk.json(&format!("characterize memristor --memristor {file}.sub"));
        assert!(number(&bench["current_error"]) < 0.01 && number(&bench["pulse_error"]) < 0.01, "{file}");
    }
}

#[test]
fn a_range_ends_at_its_windows_zero() {
    let mut config = memspike_train::Config::default();
    let text = desk().run("config --memristor joglekar.sub --set read.drive=1");
    memspike_netlist::settings::Settings::apply_toml(&mut config, &text, "joglekar").unwrap();
    let ohms = [1.0, 0.0].map(|state| config.design.memristor.conductance(state).recip());
    assert_relative_eq!(ohms[..], [120.0, 15e3][..], max_relative = 0.02);
}

#[test]
fn the_twins_energy_holds_for_dividers_of_constant_resistance() {
    let accuracy = Desk::new().json("calibrate --set memristor.model=vteam --cases 1 --inputs 2 --layers 2");
    assert!(number(&accuracy["twin"]["energy_error"]) < 0.1, "{accuracy}");
}

#[test]
#[ignore = "slow; see docs/checks.md"]
fn slow_a_run_learns_on_its_own_device_and_keeps_it_when_the_file_is_gone() {
    let desk = desk();
    let trained = desk.json("train and --engine twin --memristor nanometres.sub --layers 2 --out run");
    assert!(trained["solved"] == true && number(&trained["programming"]["set"]["volts"]) < -0.5, "{trained}");
    std::fs::remove_file(desk.path("nanometres.sub")).unwrap();
    desk.run("netlist network --from run --pattern 111 -o live.cir");
    assert!(desk.read("live.cir").contains("\nBu_bmove "));
    let spikes = desk.ngspice("live").waveform("v(good1)").unwrap().rising_edges(0.5).len();
    assert!(spikes > 5, "{spikes}");
    desk.write("run/config.toml", &desk.read("run/config.toml").replace("ron=3k", "ron=9k"));
    assert!(desk.fails("eval run", 2).contains("edited after it was measured"));
}

#[test]
fn a_subcircuit_that_cannot_be_trusted_is_refused_with_the_cause() {
    let desk = Desk::new();
    let device = |motion: &str, more: &str| {
        format!(
            ".subckt m a b\nBi a b I=V(a,b)*(10u+100u*V(x))\nBx 0 x I={motion}\nCx x 0 1\n.ic V(x)=0.5\n{more}\n.ends\n"
        )
    };
    for (text, cause) in [
        (device("V(a,b)**3*V(x)*(1-V(x))", ""), "--memristor-syntax"),
        (device("V(a,b)*V(a,b)*V(x)*(1-V(x))", ""), "set at one sign"),
        (device("V(a,b)", ""), "bound"),
        (device("V(a,b)*V(y)", ""), "connected to `y`"),
        (device("V(a)*V(x)*(1-V(x))", ""), "neither terminal is at ground"),
        (device("0", "D1 a b diode"), "m.sub:6: a memristor may hold only"),
        (device("f(1)", ".func f(x) {f(x)}"), "use itself"),
        (device("1", ".control\nshell touch hacked\n.endc"), "m.sub:6"),
        (".subckt r a b\nR1 a b 1k\n.ends\n".to_owned(), "0 capacitors"),
    ] {
        desk.write("m.sub", &text);
        let error = desk.fails("characterize memristor --memristor m.sub", 2);
        assert!(error.contains(cause), "{text}{error}");
    }
    desk.write("m.sub", &device("1e4*V(a,b)**3*V(x)*(1-V(x))", ""));
    desk.run("characterize memristor --memristor m.sub --memristor-syntax ltspice");
}

#[test]
fn a_device_that_cannot_learn_is_refused_before_anything_is_written() {
    let desk = Desk::new();
    for (flags, setting) in [
        ("--set memristor.v_tp=15 --set memristor.v_tn=-15 --set memristor.rate=1e-6", "programming.v_max"),
        ("--engine twin --set memristor.v_tn=-0.1", "targets.read_span"),
        ("--set vteam.r_on=50", "it is for another device"),
    ] {
        assert!(desk.fails(&format!("train xor --out run {flags}"), 2).contains(setting), "{flags}");
        assert!(!desk.path("run").exists());
    }
}

#[test]
fn training_reports_its_pulses_and_a_resumed_run_counts_them_all() {
    let desk = Desk::new();
    let whole = desk.json("train xor --engine twin --epochs 4 --out whole")["programming"].clone();
    desk.run("train xor --engine twin --epochs 2 --out parts");
    assert_eq!(desk.json("train xor --engine twin --epochs 4 --out parts --resume")["programming"], whole);
    // No pulse is longer than the largest step's 0.6 us, or takes more than 0.95 V across 1.8 kohm.
    let [pulses, time, energy] = ["pulses", "time", "energy"].map(|field| number(&whole[field]));
    assert!(
        pulses > 100.0
            && (1e-7..64.0 * 0.6e-6).contains(&time)
            && (1e-10..pulses * 0.6e-6 * 5e-4).contains(&energy),
        "{whole}"
    );
    assert_eq!(whole["weights"], 45);
}

#[test]
fn reads_past_the_threshold_wear_the_states_down_in_training() {
    let desk = Desk::with("not.csv", crate::NOT);
    let sum = |flags: &str| {
        desk.run(&format!("train not.csv --layers 1 --epochs 1 --set train.rate=0 --set presentation.window=50n --out run --force {flags}"));
        let network = Run::load(&desk.path("run")).unwrap().checkpoint.network;
        network.layers()[0][0].iter().map(|states| states.excitatory + states.inhibitory).sum::<f64>() / 4.0
    };
    assert_relative_eq!(sum(""), 1.0);
    // Four reads of 6 ns, with about 0.135 V on each device.
    let worn = sum("--set memristor.v_tn=-0.02");
    assert_relative_eq!(1.0 - worn, 4.0 * 6e-9 * 1.5e6 * 0.23, max_relative = 0.05);
}

#[test]
fn another_law_gets_a_read_that_centres_its_synapse() {
    let desk = Desk::new();
    let synapse = desk.json("characterize synapse --set memristor.model=mms --set presentation.window=60n");
    assert!(
        (number(&synapse["gain"]) / 4.8e-6 - 1.0).abs() < 0.05 && number(&synapse["offset"]).abs() < 0.02,
        "{synapse}"
    );
    assert!(column(&synapse["points"], "read_drift").iter().all(|drift| *drift < 1e-6));
}

#[test]
fn parameters_keep_their_scope_and_a_steep_threshold_is_found() {
    let desk = Desk::with(
        "m.sub",
        "\
.param r=1k roff={10*r} p=0
.subckt m a b params: r=50 beta=1e13 vt=1.5
.func f(y) {beta*y-0.5*beta*(abs(y+vt)-abs(y-vt))}
Bx 0 x I=1e-6*f(V(a,b))*if(V(a,b)>0, V(x)<roff, V(x)>20*r)*if(p==0, 1, 1/p)
Cx x 0 1
.ic V(x)=5k
Bi a b I=V(a,b)/V(x)
.ends
",
    );
    let text = desk.run("characterize memristor --memristor m.sub");
    assert!(
        text.contains("1.001 kohm on and 10 kohm off; reads, which push towards off, are safe up to 1.5 V"),
        "{text}"
    );
}
