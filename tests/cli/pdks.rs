//! The open PDKs. `scripts/test_pdks.sh` gets them and runs these, on two versions of ngspice.

use memspike_lab::{Lab, bench::neuron};
use memspike_netlist::{Design, Models, process, settings::Settings};

use crate::{
    Desk,
    cases::{self, assert_says},
    column, number,
};

/// Those that the library in use can simulate.
fn processes(desk: &Desk) -> Vec<&'static str> {
    if desk.json("doctor")["osdi"] == true {
        return vec!["sky130", "gf180", "ihp"];
    }
    assert!(desk.fails("characterize neuron --process ihp", 1).contains("scripts/get_ngspice.sh"));
    vec!["sky130", "gf180"]
}

#[test]
#[ignore = "needs the PDKs"]
fn each_preset_meets_the_rate_equation_and_centres_its_synapse() {
    let desk = Desk::new();
    for process in processes(&desk) {
        let points =
            &desk.json(&format!("characterize neuron --process {process} --currents 1u,6u,50u"))["points"];
        for (rate, current) in column(points, "rate").into_iter().zip([1e-6, 6e-6, 50e-6]) {
            assert!((rate * (84e-15 / (current - 365e-9) + 25e-9) - 1.0).abs() < 0.04, "{process}: {points}");
        }
        let synapse =
            desk.json(&format!("characterize synapse --process {process} --set presentation.window=60n"));
        let (gain, offset) = (number(&synapse["gain"]) / 4.8e-6, number(&synapse["offset"]));
        assert!((gain - 1.0).abs() < 0.05 && offset.abs() < 0.03, "{process}: {gain} {offset}");
    }
}

#[test]
#[ignore = "needs the PDKs"]
fn the_models_in_use_give_the_rate_of_the_whole_library_at_a_corner() {
    let lab = Lab::new(1);
    for name in processes(&Desk::new()) {
        let mut design = Design::default();
        process::preset(name).unwrap().iter().for_each(|text| design.apply_toml(text, name).unwrap());
        let mut rate = |corner: &str, models| {
            design.process.corner = corner.into();
            let mut deck = neuron::deck(&design, 10e-6, 300e-9);
            deck.models = models;
            neuron::measure(&design, &lab.run(&deck).unwrap()).unwrap().rate
        };
        let (slow, whole, typical) =
            (rate("ss", Models::Extracted), rate("ss", Models::Inlined), rate("tt", Models::Extracted));
        assert!(
            (slow / whole - 1.0).abs() < 0.005 && slow < 0.985 * typical,
            "{name}: {slow} {whole} {typical}"
        );
    }
}

#[test]
#[ignore = "needs the PDKs"]
fn decks_run_in_plain_ngspice() {
    let desk = Desk::new();
    let ihp = processes(&desk).contains(&"ihp").then_some("--process ihp");
    for flags in
        ["--process sky130", "--process gf180", "--process gf180 --whole-library"].into_iter().chain(ihp)
    {
        desk.run(&format!("netlist neuron {flags} -o n.cir"));
        let spikes = desk.ngspice("n").waveform("spike").unwrap().rising_edges(0.6).len();
        assert!((58..=61).contains(&spikes), "{flags}: {spikes}");
    }
}

#[test]
#[ignore = "needs the PDKs"]
fn mismatch_is_the_pdks_own() {
    let desk = Desk::new();
    let deck = desk.run("netlist network --process gf180 --layers 20,20 --mismatch pdk").replace("\n+ ", " ");
    let value = |line: &str, key: &str| {
        let text = line.split(&format!(" {key}=")).nth(1).unwrap().split(' ').next().unwrap();
        memspike_netlist::quantity::parse(text, memspike_netlist::quantity::Unit::None).unwrap()
    };
    // The PDK gives 7.148 mV um for a pair of NMOS, over an area that it adjusts.
    let sigmas = |line: &str| {
        value(line, "delvto") * ((value(line, "l") - 0.15e-6) * (value(line, "w") + 0.1e-6)).sqrt()
            / (7.148e-9 / 2f64.sqrt())
    };
    let draws: Vec<f64> =
        deck.lines().filter(|line| line.starts_with('M') && line.contains(" nmos_3p3")).map(sigmas).collect();
    let spread = (draws.iter().map(|draw| draw * draw).sum::<f64>() / draws.len() as f64).sqrt();
    assert!(draws.len() > 1000 && (spread - 1.0).abs() < 0.06, "{spread}");

    for process in processes(&desk) {
        let rate = |chip| {
            column(
                &desk.json(&format!(
                    "characterize neuron --process {process} --currents 10u --mismatch pdk --chip {chip}"
                ))["points"],
                "rate",
            )
        };
        assert!(rate(1) == rate(1) && rate(1) != rate(2), "{process}");
    }
}

#[test]
#[ignore = "needs the PDKs"]
fn a_users_synapse_may_call_the_pdks_own_devices() {
    let desk = Desk::new();
    let devices = [
        ("sky130", "sky130_fd_pr__nfet_01v8 W=2 L=0.5 nf=1 ad='int((nf+1)/2) * W/nf * 0.29' m=1"),
        ("gf180", "nfet_03v3 W=2u L=0.5u nf=1"),
        ("ihp", "sg13_lv_nmos w=2u l=0.5u ng=1"),
    ];
    for (process, device) in devices.into_iter().filter(|one| processes(&desk).contains(&one.0)) {
        let measure = |name: &str, device: &str| {
            let body = format!(
                "{name}1 out middle 0 0 {device}\nXexc middle 0 memristor\nXinh vdd middle memristor\nM9 middle spike 0 0 nch W=1u L=1u"
            );
            desk.write("own.sub", &format!(".subckt s spike out vdd\n{body}\n.ends\n"));
            let flags = format!(
                "--synapse own.sub --process {process} --set presentation.window=30n --set memristor.v_tp=5"
            );
            (
                desk.json(&format!("characterize synapse {flags}")),
                desk.run(&format!("netlist synapse {flags} --mismatch 10m")),
            )
        };
        let ((named, deck), (plain, _)) = (measure("XM", device), measure("M", "nch W=2u L=0.5u"));
        approx::assert_relative_eq!(number(&named["gain"]), number(&plain["gain"]), max_relative = 0.03);
        assert!(number(&named["gain"]) > 1e-6 && deck.contains("Vshifted_m1 "), "{process}: {named}");
        desk.write(
            "own.sub",
            &desk
                .read("own.sub")
                .replace("M1 out middle 0 0 nch W=2u L=0.5u", &format!("X1 out middle 0 0 {device} wide=1")),
        );
        assert!(
            desk.fails(&format!("config --synapse own.sub --process {process}"), 2)
                .contains("has no parameter `wide`")
        );
    }
}

#[test]
#[ignore = "needs the PDKs"]
fn each_gives_the_decks_of_the_last_release() {
    crate::released::assert_writes_the_same("pdk-decks.txt");
}

#[test]
#[ignore = "needs the PDKs"]
fn a_users_neuron_may_call_the_pdks_own_devices() {
    let desk = cases::desk("devices");
    let written = desk.read("neuron-pdk-devices.sub");
    desk.write(
        "plain.sub",
        &written
            .replace("XM", "M")
            .replace("pfet_03v3", "pch")
            .replace("nfet_03v3", "nch")
            .replace(" nf=1 m=1", ""),
    );
    let rate = |file: &str| {
        let line = format!("characterize neuron --currents 10u --process gf180 --neuron {file}");
        column(&desk.json(&line)["points"], "rate")[0]
    };
    // The PDK's calls give no junction areas.
    let [own, plain] = ["neuron-pdk-devices.sub", "plain.sub"].map(rate);
    assert!(plain > 1e6 && (own / plain - 1.0).abs() < 0.15, "{own} {plain}");
}

#[test]
#[ignore = "needs the PDKs"]
fn a_design_past_a_pdks_limits_gets_a_note() {
    let desk = Desk::new();
    assert_says(&desk.notes("config --process sky130 --set process.vdd=3.3"), "limit of 1.95 V");
    assert_says(
        &desk.notes("config --process ihp --set neuron.leak=4x200"),
        "26 um, past this process's limit of 10 um",
    );
    for process in ["sky130", "gf180", "ihp"] {
        assert_eq!(desk.notes(&format!("config --process {process}")), "");
    }
}

#[test]
#[ignore = "needs the PDKs"]
fn the_skewed_corners_are_named_for_what_their_transistors_do() {
    let lab = Lab::new(1);
    for name in processes(&Desk::new()) {
        let mut design = Design::default();
        process::preset(name).unwrap().iter().for_each(|text| design.apply_toml(text, name).unwrap());
        // An NMOS diode needs less voltage if it is fast.
        let mut corners = ["sf", "fs"].map(|corner| {
            design.process.corner = corner.into();
            let lines = memspike_lab::bench::bias::measure(&lab, &design, false).unwrap().lines;
            (lines.iter().find(|line| line.0 == "v_leak").unwrap().1, process::skew(&design.process).unwrap())
        });
        corners.sort_by(|a, b| a.0.total_cmp(&b.0));
        assert_eq!(
            corners.map(|corner| corner.1),
            ["fast NMOS and slow PMOS", "slow NMOS and fast PMOS"],
            "{name}"
        );
    }
}
