//! A chip, seen only through its pins.

use approx::assert_relative_eq;
use memspike_netlist::{circuit::Primitive, network::Turn};
use memspike_sim::Plot;
use memspike_train::{Config, Run, Task, Trainer, weights};
use serde_json::json;

use crate::{Desk, NOT, cases::assert_says, number, repository};

/// NOT from one neuron for each label, whose weights are set by hand so that a short presentation is enough.
pub fn desk() -> Desk {
    let desk = Desk::with("not.csv", NOT);
    desk.write("w.csv", "layer,neuron,input,weight\n1,0,0,0.9\n1,0,1,-0.5\n1,0,2,1\n1,0,3,-1\n1,1,0,-0.5\n1,1,1,0.9\n1,1,2,-1\n1,1,3,1\n");
    let flags = "--set goodness.banks=2 --set presentation.window=150n";
    desk.run(&format!("train not.csv --weights w.csv --epochs 0 --engine twin --out run {flags}"));
    desk
}

/// The subcircuit in plain ngspice, between a supply and a ground that are both 0.3 V above the simulator's.
fn on_a_bench(desk: &Desk, sources: &str, stop: &str) -> Plot {
    desk.run("netlist chip --from run --subcircuit -o chip.sub");
    let bench = format!(
        "bench\n.include chip.sub\nVss vss 0 0.3\n{sources}\nX1 vdd vss iref start done in0 label0 label1 chip\n\
         .options method=gear\n.save v(done) v(label0) v(label1) v(x1.present)\n.tran 1n {stop}\n.end\n"
    );
    desk.write("bench.cir", &bench);
    desk.ngspice("bench")
}

fn pulses(plot: &Plot, node: &str) -> Vec<(f64, f64)> {
    plot.waveform(node).unwrap().pulses(0.8)
}

#[test]
fn it_answers_one_row_after_another_in_plain_ngspice() {
    // The first start is brief, and the second stays high.
    let sources = "Vdd vdd vss 1\nIref vdd iref 2u\nVin in0 vss PWL(0 0 590n 0 591n 1)\n\
                   Vstart start vss PWL(0 0 50n 0 51n 1 54n 1 55n 0 620n 0 621n 1)";
    let plot = on_a_bench(&desk(), sources, "1.18u");
    let [done, zero, one, shown] =
        ["done", "label0", "label1", "v(x1.present)"].map(|node| pulses(&plot, node));
    let ([first, second], [zero], [one]) = (&done[..], &zero[..], &one[..]) else {
        panic!("{done:?} {zero:?} {one:?}")
    };
    assert!(one.0 < first.0 && (620e-9..630e-9).contains(&one.1), "{one:?} {first:?}");
    assert!(one.1 < zero.0 && zero.0 < second.0 && zero.1 == second.1, "{zero:?} {second:?}");
    assert_eq!(shown.len(), 4);
    shown.iter().for_each(|(from, to)| assert_relative_eq!(to - from, 150e-9, max_relative = 0.04));
}

#[test]
#[ignore = "slow; see docs/checks.md"]
fn slow_a_start_soon_after_power_up_waits_for_the_biases() {
    let sources = "Vdd vdd vss PWL(0 0 20n 1)\nIref vdd iref PWL(0 0 20n 2u)\nVin in0 vss 0\n\
                   Vstart start vss PWL(0 0 70n 0 71n 1 80n 1 81n 0)";
    let plot = on_a_bench(&desk(), sources, "2.4u");
    assert_eq!(["done", "label0", "label1"].map(|node| pulses(&plot, node).len()), [1, 0, 1]);
    let (from, to) = pulses(&plot, "v(x1.present)")[0];
    assert!(from > 1e-6 && ((to - from) / 150e-9 - 1.0).abs() < 0.05, "{from} {to}");
}

#[test]
fn the_engine_reads_the_pins_and_a_slow_chip_takes_longer() {
    let desk = desk();
    let slow = "--set variation.capacitors=1.15 --set variation.resistors=1.15 --set variation.reference=0.8";
    let [chip, twin] =
        ["chip", "twin"].map(|engine| desk.json(&format!("eval run --rows 1 --engine {engine} {slow}")));
    assert_eq!(
        [&chip["predictions"], &chip["rows"], &chip["outside_circuit"]],
        [&json!([1]), &json!([1]), &json!([])]
    );
    assert_eq!(
        [&twin["predictions"], &twin["outside_circuit"]],
        [&json!([1]), &json!(["the comparison of the labels' traces"])]
    );
    // Two rests and two presentations take 380 ns on a nominal chip, and the waits and the race about 100 more.
    assert_relative_eq!(number(&chip["latency"]), 480e-9 * 1.15 / 0.8, max_relative = 0.1);
    let more = |field: &str| number(&chip[field]) / number(&twin[field]);
    assert!((1.0..2.0).contains(&more("energy_per_inference")) && more("transistors") > 1.2, "{chip} {twin}");
}

#[test]
fn it_learns_from_the_labels_on_its_pins() {
    let (desk, mut turn) = (desk(), Turn::default());
    let Run { config, task, checkpoint, .. } = Run::load(&desk.path("run")).unwrap();
    let chip =
        Trainer::new(&memspike_lab::Lab::new(1), &config, &task).learning_chip(&checkpoint.network).unwrap();
    // It answers 1, and is told 0. The rate is at a quarter, to keep the run short.
    (turn.inputs, turn.label, turn.taught, turn.slowing) = (vec![0.0], 0, vec![0, 1], 3);
    let text = chip.training_bench(&[turn]).unwrap().write(Default::default()).unwrap();
    let nodes = ["n1_0_w0", "n1_0_w1", "n1_1_w0", "n1_1_w1"].map(|synapse| format!("v(xchip.{synapse}_exc)"));
    let lines = text.lines().filter(|line| !line.starts_with(".meas"));
    let lines = lines.map(|line| {
        if line.starts_with(".tran") {
            format!(".save {}\n.tran 1n 1u\n", nodes.join(" "))
        } else {
            format!("{line}\n")
        }
    });
    desk.write("learn.cir", &lines.collect::<String>());
    let plot = desk.ngspice("learn");
    let steps = nodes
        .map(|node| plot.waveform(&node).map(|wave| wave.last() - wave.sample_at(0.0).unwrap()).unwrap());
    // The silent bank gets the floor, and the one that fired a negative step. Input 0 is silent.
    assert!(steps[0].abs() < 1e-4 && steps[2].abs() < 1e-4, "{steps:?}");
    // On so small a chip the replicas' load slows the ramp, by a quarter at this rate.
    assert!((1.0..1.35).contains(&(steps[1] / (0.25 * 0.11 * 0.36))), "{steps:?}");
    assert!((-0.015..-0.002).contains(&steps[3]), "{steps:?}");
    assert_eq!(
        ["done", "label0", "label1"].map(|pin| plot.waveform(pin).unwrap().last() > 0.5),
        [true, false, true]
    );
}

/// Nor does any of them reach the simulator's ground.
pub fn assert_holds_only_devices(text: &str) {
    let (before, rest) = text.split_once(".subckt memristor").unwrap();
    for line in [before, rest.split_once(".ends memristor").unwrap().1].concat().lines() {
        let is_grounded = line.split(' ').skip(1).any(|word| word == "0");
        let is_allowed = (line.starts_with(['M', 'C', 'R', 'X']) && !is_grounded)
            || ["*", ".subckt", ".ends", ".param", ".model", ".options pivrel"]
                .iter()
                .any(|start| line.starts_with(start));
        assert!(is_allowed || line.trim().is_empty() || line.starts_with(" plus minus"), "{line}");
    }
}

#[test]
fn it_holds_no_ideal_source_and_no_starting_voltage() {
    let desk = Desk::new();
    desk.copy_in(&repository().join("tests/fixtures/cases/three-sizes.csv"), "sizes.csv");
    desk.copy_in(&repository().join("models/mirror_synapse.sub"), "own.sub");
    for (flags, last_pins) in [
        ("--task xor", "done in0 in1 label0 label1"),
        (
            "--task xor --learn",
            "learn target0 target1 skip0 skip1 slow0 slow1 margin vdd_set vdd_reset vdd_return",
        ),
        ("--task xor --set write_path.enabled=true", "label1 vdd_high write clock data set pulse limit"),
        ("--task sizes.csv --layers 3 --mismatch 10m", "in7 label0 label1 label2"),
        ("--task xor --synapse own.sub --set train.encoding=bias", "done in0 in1 label0 label1"),
    ] {
        let text = desk.run(&format!("netlist chip --subcircuit {flags}")).replace("\n+ ", " ");
        assert_holds_only_devices(&text);
        let header =
            text.lines().find(|line| line.starts_with(".subckt chip vdd vss iref start done in0")).unwrap();
        assert!(header.ends_with(last_pins), "{header}");
    }

    let (config, task) = (Config::default(), Task::logic("xor").unwrap());
    let chip = task.chip(&config, &weights::for_task(&config, &task).unwrap()).unwrap();
    let (mut inside, mut ideal) = (0, Vec::new());
    chip.bench(&[0.0, 1.0]).unwrap().map().unwrap().walk(|placed| match placed.primitive {
        Primitive::Ideal => ideal.push(placed.path()),
        _ => inside += usize::from(placed.path().starts_with("chip/")),
    });
    assert!(
        inside > chip.cost().transistors && ideal == ["vdd", "reference", "start", "in0", "in1"],
        "{ideal:?}"
    );
}

#[test]
fn what_cannot_be_a_chip_says_why() {
    let desk = Desk::new();
    let neuron =
        std::fs::read_to_string(repository().join("tests/fixtures/cases/devices/fast-neuron.sub")).unwrap();
    desk.write("own.sub", &neuron.replace(".ends", "Ileak in 0 100n\n.ends"));
    for (line, cause) in [
        ("netlist chip --config ideal", "ideal sources"),
        ("netlist chip --set presentation.window=1u", "read.interval"),
        ("netlist chip --set train.readout=activity", "by the goodness neurons"),
        ("netlist chip --pattern 011", "give only the inputs, like 0,0"),
        ("netlist chip --inputs 3", "add --task"),
        ("netlist chip --learn --subcircuit --set learning.auto_zero=false", "needs ideal levels"),
        ("netlist chip --learn --subcircuit --set train.rate=0.005", "cannot time"),
        ("netlist chip --learn --epochs 9999", "outside the limit"),
        ("netlist network --learn --subcircuit", "only a chip learns"),
        ("netlist chip --neuron own.sub --set sim.step=50p", "a chip can hold no ideal source"),
        ("train xor --engine chip", "it only evaluates"),
    ] {
        assert_says(&desk.fails(line, 2), cause);
    }
}

#[test]
fn rows_are_taken_from_all_over_a_sorted_table() {
    let desk = Desk::new();
    desk.copy_in(&repository().join("tests/fixtures/cases/tables/numbered-no-header.csv"), "sorted.csv");
    desk.run("train sorted.csv --engine twin --epochs 0 --out run");
    let scored = |count: usize| {
        desk.json(&format!("eval run --engine twin --data sorted.csv --rows {count}"))["rows"].clone()
    };
    assert_eq!(scored(3), json!([1, 41, 81]));
    assert_eq!(scored(999).as_array().unwrap().len(), 120);
}
