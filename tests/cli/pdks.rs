//! The open PDKs. `scripts/test_pdks.sh` gets them and runs these, on two versions of ngspice.

use memspike_lab::{
    Lab,
    bench::{neuron, teacher::Teacher},
    engine::{Layered, Position, Split},
};
use memspike_netlist::{
    Deck, Design, Models,
    circuit::{Circuit, GROUND, Wave},
    network::{Chip, Episode, Feed, Network, States, Stimulus},
    process,
    quantity::{self, Unit},
    settings::Settings,
};
use memspike_train::Corner;

use crate::{
    Desk,
    cases::{self, assert_says},
    column, number,
};

pub fn on(name: &str) -> Design {
    let mut design = Design::default();
    process::preset(name).unwrap().iter().for_each(|text| design.apply_toml(text, name).unwrap());
    design
}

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
fn the_longer_steps_of_training_keep_each_spike() {
    let lab = Lab::new(2);
    for name in processes(&Desk::new()) {
        let mut design = on(name);
        (design.presentation.window, design.goodness.enabled) = (200e-9, false);
        let (split, network) = (Split::new(&lab, &design), Network::filled(1, &[1], |_, _, _| 0.7));
        let inputs = split.stimulate(&Stimulus::locked(&[10e-6]), 1).unwrap().0;
        let [exact, rough] = [true, false].map(|needs_energy| {
            let mut position = Position::new(&[1], 1);
            position.needs_energy = needs_energy;
            split.layer(position, &network.layers()[0], &inputs.spikes).unwrap().0.neurons.spikes.remove(0)
        });
        let is_near = |(a, b): (&(f64, f64), &(f64, f64))| (a.0 - b.0).abs().max((a.1 - b.1).abs()) < 5e-9;
        assert!(exact.len() >= 2 && exact.len().abs_diff(rough.len()) <= 1, "{name}: {exact:?} {rough:?}");
        assert!(exact.iter().zip(&rough).all(is_near), "{name}: {exact:?} {rough:?}");
    }
}

#[test]
#[ignore = "needs the PDKs"]
fn a_chips_read_lines_rest_near_their_level() {
    let at_rest = |drain: bool| {
        let mut design = on("sky130");
        (design.process.corner, design.goodness.enabled) = ("ff".into(), false);
        design.read.drain &= drain;
        let chip = Chip::new(&design, &Network::filled(1, &[2], |_, _, _| 0.5), &[Feed::High(0)], 2).unwrap();
        let mut deck = chip.bench(&[1.0]).unwrap();
        deck.stop = 1e-9;
        deck.save_everything();
        Lab::new(1).run(&deck).unwrap().waveform("v(xchip.n1_0_bottom)").unwrap().last()
    };
    let (drained, floating) = (at_rest(true), at_rest(false));
    assert!((0.5..1.0).contains(&drained) && floating > 1.3, "{drained} {floating}");
}

#[test]
#[ignore = "needs the PDKs"]
fn the_models_in_use_give_the_rate_of_the_whole_library_at_a_corner() {
    let lab = Lab::new(1);
    for name in processes(&Desk::new()) {
        let mut design = on(name);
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
        let mut design = on(name);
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

/// A resistor and a capacitor in a cell, as ngspice finds them, in ohms and farads.
fn passives(corner: &str, models: Models, ohms: f64, farads: f64) -> [f64; 2] {
    let mut design = on("sky130");
    (design.process.corner, design.process.temperature) = (corner.into(), 85.0);
    let (mut cell, mut top) = (Circuit::new(&design), Circuit::new(&design));
    cell.resistor("r", ["steady", GROUND], ohms);
    cell.capacitor("c", ["rising", GROUND], farads);
    let cell = cell.into_cell("passives", &["steady", "rising"], &[]);
    top.connect("both", &cell, cell.same_names(), &[]);
    top.drive("steady", 0.1);
    top.drive("rising", Wave::Points(vec![(0.0, 0.0), (20e-9, 1.0)]));
    let mut deck = Deck::new("passives", &design, top, 10e-9);
    deck.models = models;
    let plot = Lab::new(1).run(&deck).unwrap();
    let amperes = |node: &str| -plot.waveform(&format!("i(v{node})")).unwrap().last();
    [0.1 / amperes("steady"), amperes("rising") * 20e-9]
}

#[test]
#[ignore = "needs the PDKs"]
fn sky130s_passives_are_the_pdks_own_at_their_corners() {
    let [ours, whole] =
        [Models::Extracted, Models::Inlined].map(|models| passives("ss_hh", models, 25e3, 400e-15));
    (0..2).for_each(|kind| approx::assert_relative_eq!(ours[kind], whole[kind], max_relative = 0.002));
    // The poly loses 7.5% by 85 degrees.
    for (ohms, farads) in [(900.0, 5e-15), (6e3, 45e-15), (100e3, 2e-12)] {
        let [resistor, capacitor] = passives("tt", Models::Extracted, ohms, farads);
        approx::assert_relative_eq!(resistor, 0.925 * ohms, max_relative = 0.015);
        approx::assert_relative_eq!(capacitor / farads, 1.0, max_relative = 0.005);
    }
    // Every engine stretches a presentation by these.
    for (corner, share) in [("ll", 0.88), ("hh", 1.12)] {
        approx::assert_relative_eq!(
            passives(corner, Models::Extracted, 6e3, 2e-12)[1] / 2e-12,
            share,
            max_relative = 0.01
        );
    }
}

#[test]
#[ignore = "needs the PDKs"]
fn sky130s_passives_have_the_pdks_mismatch_and_its_limits() {
    let desk = Desk::with("4.toml", "format = 4");
    let deck = desk.run("netlist network --process sky130 --layers 40 --mismatch pdk");
    let spread = |start: &str, unit: Unit, nominal: f64| {
        let value =
            |line: &str| quantity::parse(line.split(' ').nth(3).unwrap(), unit).unwrap() / nominal - 1.0;
        let errors: Vec<f64> = deck.lines().filter(|line| line.starts_with(start)).map(value).collect();
        assert_eq!(errors.len(), 240, "{start}");
        (errors.iter().map(|error| error * error).sum::<f64>() / 240.0).sqrt()
    };
    // The PDK gives 2.8% and 3.47% at a square micrometre. These have 195 and 1.5 of them.
    approx::assert_relative_eq!(
        spread("Cc_hold_upper ", Unit::Farad, 400e-15),
        0.028 / 195f64.sqrt(),
        max_relative = 0.15
    );
    approx::assert_relative_eq!(
        spread("Rr_source_n_part0 ", Unit::Ohm, 25e3),
        0.0347 / 1.5f64.sqrt(),
        max_relative = 0.15
    );

    crate::chip::assert_holds_only_devices(
        &desk.run("netlist chip --subcircuit --process sky130").replace("\n+ ", " "),
    );
    assert_says(
        &desk.fails("netlist neuron --process sky130 --set neuron.c_m=1f", 2),
        "the least that can be drawn",
    );
    assert_says(
        &desk.fails("netlist neuron --process sky130 --config 4.toml --corner hh", 2),
        "pdk_passives=true",
    );
    assert_says(&desk.fails("netlist neuron --process gf180 --corner ss_hh", 2), "is not a corner");
}

#[test]
#[ignore = "needs the PDKs"]
fn sky130s_corners_move_its_own_passives_and_the_window_follows() {
    let design = on("sky130");
    let corners = [Corner::of_bench(&design), Corner::of_passives(&design)].concat();
    let names = Vec::from_iter(corners.iter().map(|corner| corner.name.as_str())).join(",");
    assert!(
        names.starts_with("ll,hh,iref") && names.ends_with("ff_ll,ff_hh,ss_ll,ss_hh,sf_ll,sf_hh,fs_ll,fs_hh"),
        "{names}"
    );
    approx::assert_relative_eq!(corners[1].design.window(), 560e-9);
}

#[test]
#[ignore = "needs the PDKs"]
fn the_training_circuit_writes_each_way_on_sky130_and_spares_a_silent_input() {
    let (lab, design) = (Lab::new(2), on("sky130"));
    let (teacher, half) = (Teacher::new(&lab, &design), Episode::train(&design, 0.5));
    for (positive, rule) in [(true, 0.34), (false, -0.1)] {
        let (pre, post) = (vec![Vec::new(), half.clone()], vec![half.clone()]);
        let episode = Episode {
            number: 1,
            positive,
            pre,
            post,
            goodness: half.clone(),
            firsts: vec![Some(0.0)],
            ..Episode::default()
        };
        let mut layer = vec![vec![States::from_weight(0.0); 2]];
        teacher.teach(&episode, &mut layer).unwrap();
        assert!(
            layer[0][0].weight().abs() < 7e-4 && (0.55..1.1).contains(&(layer[0][1].weight() / rule)),
            "{layer:?}"
        );
    }
}
