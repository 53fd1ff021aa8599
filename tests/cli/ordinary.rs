//! Ordinary networks: their rules, their engines, NIR, and inputs that are played in time.

use memspike_files::nir::{self, Node, Value};
use memspike_lab::Lab;
use memspike_train::{EngineKind, Play, Recipe, Run, Task, Trainer};

use crate::{Desk, NOT, chip::assert_holds_only_devices, column, number, repository};

#[test]
fn each_rival_learns_xor_through_pulses_and_resumes_as_if_unbroken() {
    let desk = Desk::new();
    let study = desk
        .json("sweep xor --engine twin --seeds 1..4 --grid train.rule=sign-min,stdp,dfa,surrogate --out all");
    assert_eq!(column(&study["groups"], "accuracy"), [1.0; 4]);
    assert!(
        study["groups"].as_array().unwrap().iter().all(|group| number(&group["effort"]["pulses"]) > 100.0)
    );
    for rule in ["stdp", "dfa", "surrogate"] {
        let train = format!("train xor --engine twin --set train.rule={rule}");
        let whole = desk.json(&format!("{train} --epochs 4 --out {rule}"));
        assert!(whole["outside_circuit"][0].as_str().unwrap().starts_with(&format!("the {rule} rule (")));
        desk.run(&format!("{train} --epochs 2 --out parts --force"));
        desk.run(&format!("{train} --epochs 4 --out parts --resume"));
        assert_eq!(desk.read("parts/checkpoint.json"), desk.read(&format!("{rule}/checkpoint.json")));
        // Memristors that are all stuck take no pulse, and nothing else may move a weight.
        let stuck = |epochs: usize| {
            desk.run(&format!("{train} --stuck 1 --epochs {epochs} --out stuck --force"));
            desk.read("stuck/weights.csv")
        };
        assert_eq!(stuck(0), stuck(2));
    }
    for (flags, cause) in [
        ("--engine onchip", "only the sign-min rule"),
        ("--engine twin --layers 4,3", "as many neurons for each label"),
        ("--engine twin --set train.readout=goodness", "set only train.rule"),
    ] {
        assert!(desk.fails(&format!("train xor --set train.rule=dfa {flags}"), 2).contains(cause), "{flags}");
    }
}

#[test]
fn an_ordinary_network_gives_the_same_answer_on_every_engine_and_on_a_chips_pins() {
    let desk = Desk::with("not.csv", NOT);
    desk.write("own.csv", "layer,neuron,input,weight\n1,0,0,0.5\n1,0,1,-0.5\n1,1,0,-0.5\n1,1,1,0.5\n");
    let notes = desk.notes("train not.csv --weights own.csv --epochs 0 --engine twin --out run");
    assert!(notes.contains("read as an ordinary network's"));
    let twin = desk.json("eval run --engine twin --rows 1");
    for engine in ["spice", "whole", "chip"] {
        let found = desk.json(&format!("eval run --engine {engine} --rows 1"));
        assert_eq!(found["predictions"], serde_json::json!([1]), "{engine}");
        let ratio = number(&found["energy_per_inference"]) / number(&twin["energy_per_inference"]);
        assert!(engine == "chip" || (0.85..1.15).contains(&ratio), "{engine}: {ratio}");
    }
    let chip = desk.run("netlist chip --from run --subcircuit");
    assert_holds_only_devices(&chip.replace("\n+", ""));
    assert!(!chip.contains("good1") && desk.fails("netlist chip --from run --learn", 2).contains("sign-min"));
}

/// The fixture is snnTorch's, from `study_nir.py fixture`.
#[test]
fn a_network_from_snntorch_is_mapped_and_a_run_comes_back_from_nir_whole() {
    let row = |row: usize| {
        let [x, y] = [0.754_877_7, 0.569_840_3].map(|step| 4.0 * (row as f64 * step).fract() - 2.0);
        format!("{x},{y},{}\n", u8::from(x.hypot(y) > 1.5))
    };
    let desk = Desk::with("disc.csv", &("x,y,label\n".to_owned() + &(1..600).map(row).collect::<String>()));
    desk.copy_in(&repository().join("tests/fixtures/snntorch_disc.nir"), "disc.nir");
    let train =
        |file: &str| format!("train disc.csv --engine twin --epochs 0 --force --out run --weights {file}");
    let mapped = desk.json(&train("disc.nir"));
    let source = number(&mapped["mapping"]["stages"][0][1]);
    assert!(source > 0.9 && number(&mapped["accuracy"]) > source - 0.12, "{mapped}");

    desk.run(
        "train disc.csv --engine twin --epochs 3 --set train.search=false --device-spread 0.1 --out csdp",
    );
    for folder in ["run", "csdp"] {
        let (before, scores) =
            (Run::load(&desk.path(folder)).unwrap(), desk.read(&format!("{folder}/evaluation.json")));
        desk.run(&format!("export {folder} -o back.nir"));
        desk.run(&train("back.nir"));
        assert_eq!(Run::load(&desk.path("run")).unwrap().checkpoint.network, before.checkpoint.network);
        assert_eq!(desk.read("run/evaluation.json"), scores);
    }

    let refusal = |change: &dyn Fn(&mut Node)| {
        let mut graph = nir::read(&desk.path("disc.nir")).unwrap();
        change(&mut graph);
        std::fs::write(desk.path("odd.nir"), nir::write(&graph).unwrap()).unwrap();
        desk.fails(&train("odd.nir"), 2)
    };
    let put = |graph: &mut Node, name: &str, node| {
        drop(graph.parts.get_mut("nodes").unwrap().parts.insert(name.into(), node))
    };
    assert!(refusal(&|graph| put(graph, "edge", Node::of("Conv2d"))).contains("`edge` (`Conv2d`)"));
    assert!(refusal(&|graph| put(graph, "1", Node::of("LIF"))).contains("the LIF node `1` needs finite"));
    let looped = |graph: &mut Node| {
        let edges = [graph.text("edges"), &["1".into(), "0".into()]].concat();
        graph.values.insert("edges".into(), Value::Text(edges.clone(), vec![edges.len() as u64 / 2, 2]));
    };
    assert!(refusal(&looped).contains("branches or loops at `0`"));
    desk.write("text.nir", "hello");
    assert!(desk.fails(&train("text.nir"), 2).contains("no NIR graph"));
    // Its 1.5 kB claim more text than the limit allows.
    desk.copy_in(&crate::repository().join("fuzz/seeds/nir/huge_string.nir"), "huge.nir");
    assert!(desk.fails(&train("huge.nir"), 2).contains("the limit is 16000000 values"));
}

/// Three channels with five spikes each, in 20 steps. The class says which one bursts together with the first.
fn bursts(play: Play) -> Task {
    let row = |row: usize| {
        let spikes = |step: usize, channel: usize| {
            let is_late = (row / 2 + usize::from(channel != 0 && channel != row % 2 + 1)) % 2;
            step / 10 == is_late && (step + row / 4 * channel).is_multiple_of(2)
        };
        Vec::from_iter((0..60).map(|index| f64::from(spikes(index / 3, index % 3))))
    };
    let (rows, labels) = (Vec::from_iter((0..8).map(row)), Vec::from_iter((0..8).map(|row| row % 2)));
    let task = Task::from_arrays("bursts", &rows, &labels);
    task.unwrap().played(20, play).unwrap()
}

#[test]
fn classes_that_differ_only_in_timing_are_learnt_and_ngspice_plays_the_same_spikes() {
    let lab = Lab::new(2);
    for play in [Play::Spikes, Play::Currents] {
        let task = bursts(play);
        let recipe =
            Recipe::new().set("train.rule", "stdp").set("train.epochs", "80").set("train.encoding", "bias");
        let config = recipe.set("train.layers", "6").for_task(&lab, &task).unwrap();
        let trainer = Trainer::new(&lab, &config, &task);
        let mut checkpoint = trainer.start(EngineKind::Twin).unwrap();
        let accuracy = trainer.run(&mut checkpoint, &mut ()).unwrap().accuracy.unwrap();
        assert!(accuracy > 0.85, "{play:?}: {accuracy}");

        let times = |engine| {
            let found =
                trainer.evaluate(engine, &checkpoint.network, &task.training_rows()[1..2], &()).unwrap();
            let trains = &found.patterns[0].response.as_ref().unwrap().inputs.spikes;
            Vec::from_iter(trains[..2].iter().flatten().map(|spike| spike.0))
        };
        let (twin, real) = (times(EngineKind::Twin), times(EngineKind::Spice));
        assert!(
            twin.len() == real.len() && (play == Play::Currents || twin.len() == 10),
            "{twin:?} {real:?}"
        );
        assert!(twin.iter().zip(&real).all(|(twin, real)| (twin - real).abs() < 6e-9), "{twin:?} {real:?}");
        assert!(task.chip(&config, &checkpoint.network).unwrap_err().to_string().contains("played in time"));
    }
}

#[test]
fn a_flattened_array_gets_a_note_that_names_the_flag_which_plays_it() {
    let desk = Desk::new();
    desk.copy_in(&repository().join("tests/fixtures/arrays/bars.npz"), "bars.npz");
    let train = "train bars.npz --engine twin --epochs 1 --force --out run";
    assert!(desk.notes(train).contains("add --play"));
    assert!(desk.fails(&format!("{train} --play spikes"), 2).contains("only 0 and 1"));
    assert!(!desk.notes(&format!("{train} --play currents")).contains("--play"));
    assert_eq!(Run::load(&desk.path("run")).unwrap().checkpoint.network.inputs(), 5 * 4 + 2);
    assert!(desk.fails("netlist network --from run", 2).contains("played in time"));
}
