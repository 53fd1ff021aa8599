//! The training loop on the twin, which is calibrated in the real ngspice.

use approx::assert_relative_eq;
use memspike_lab::{Lab, table::Table, twin::Twin};
use memspike_netlist::{network::Network, settings::Settings};
use memspike_train::{
    Checkpoint, Config, EngineKind, Evaluation, LearningRule, SynapseActivity, Task, Trainer,
    study::wilson_interval, weights,
};

fn train(task: &Task, settings: &[(&str, &str)]) -> (Checkpoint, Evaluation) {
    let mut config = Config::for_task(task);
    settings.iter().for_each(|(key, value)| config.set(key, value).unwrap());
    let lab = Lab::new(1);
    let trainer = Trainer::new(&lab, &config, task);
    let mut checkpoint = trainer.start(EngineKind::Twin).unwrap();
    let evaluation = trainer.run(&mut checkpoint, &mut ()).unwrap();
    (checkpoint, evaluation)
}

fn solved(task: &str, settings: &[(&str, &str)]) -> usize {
    let task = Task::logic(task).unwrap();
    let is_solved = |seed: &usize| {
        train(&task, &[settings, &[("train.seed", &seed.to_string())]].concat()).1.solved == Some(true)
    };
    (1..=10).filter(is_solved).count()
}

fn table(text: &str) -> Table {
    Table::parse(text, "t.csv", None).unwrap()
}

#[test]
fn a_job_past_the_end_of_a_study_fails() {
    let (folder, task) = (tempfile::tempdir().unwrap(), Task::logic("and").unwrap());
    let plan =
        memspike_train::study::Plan::sweep(&Config::default(), task, EngineKind::Twin, Vec::new(), "1")
            .unwrap();
    let (_lock, study) = memspike_train::study::Study::create_at(folder.path(), plan).unwrap();
    let failures = study.run(&Lab::new(1), &[1], &|| {});
    assert!(failures[0].1.to_string().contains("jobs 0 to 0") && study.missing() == [0]);
}

#[test]
fn every_logic_task_is_solved_by_learning_and_not_by_luck() {
    for task in Task::logic_names() {
        assert!(solved(task, &[]) >= 9, "{task}");
    }
    assert_eq!(solved("xor", &[("train.rate", "0"), ("train.epochs", "3")]), 0);
}

#[test]
fn a_solution_holds_on_new_draws_where_the_papers_does_not() {
    let (task, lab) = (Task::logic("xor").unwrap(), Lab::new(1));
    let draws_solved = |preset: &str| {
        let mut config = Config::for_task(&task);
        config.apply_toml(preset, "preset").unwrap();
        let trainer = Trainer::new(&lab, &config, &task);
        let mut checkpoint = trainer.start(EngineKind::Twin).unwrap();
        assert_eq!(trainer.run(&mut checkpoint, &mut ()).unwrap().solved, Some(true));
        config.set("presentation.timing", "free").unwrap();
        let is_solved = |&draw: &usize| {
            config.design.presentation.draw = draw;
            let trainer = Trainer::new(&lab, &config, &task);
            trainer.evaluate(EngineKind::Twin, &checkpoint.network, task.scoring_rows(), &()).unwrap().solved
                == Some(true)
        };
        (2..22).filter(is_solved).count()
    };
    assert_eq!((draws_solved(""), draws_solved(Config::preset("paper").unwrap())), (20, 0));
}

#[test]
fn a_positive_example_potentiates_one_neuron_unless_the_winner_is_off() {
    // The first input is on in only one positive example.
    let task = Task::from_table(&table("x,y\n0,a\n1,b\n"), None, &[]).unwrap();
    let risen = |winner| {
        let settings = [
            ("learning.winner", winner),
            ("train.layers", "6"),
            ("train.first_mean", "0.1"),
            ("train.first_spread", "0.05"),
            ("goodness.current", "2u"),
            ("train.gain_negative", "0"),
            ("train.rate", "0.01"),
        ];
        let [before, after] = ["0", "1"].map(|epochs| {
            let network = train(&task, &[&settings[..], &[("train.epochs", epochs)]].concat()).0.network;
            network.layers()[0].iter().map(|row| row[0].weight()).collect::<Vec<_>>()
        });
        before.iter().zip(after).filter(|(before, after)| after > before).count()
    };
    assert_eq!((risen("true"), risen("false")), (1, 6));
}

#[test]
fn parity_of_three_bits_needs_no_settings() {
    let row = |number: u32| {
        format!("{},{},{},{}\n", number >> 2, number >> 1 & 1, number & 1, number.count_ones() % 2)
    };
    let task = Task::from_table(&table(&(0..8).map(row).collect::<String>()), None, &[]).unwrap();
    let is_solved = |seed: &usize| train(&task, &[("train.seed", &seed.to_string())]).1.solved == Some(true);
    assert!((1..=10).filter(is_solved).count() >= 9);
}

#[test]
fn the_outputs_of_an_adder_are_not_taken_for_inputs() {
    let adder = table("a,b,sum,carry\n0,0,0,0\n0,1,1,0\n1,0,1,0\n1,1,0,1\n");
    assert_eq!(Task::other_outputs(&adder, None, &[]).unwrap(), [2]);
    assert_eq!(Task::other_outputs(&adder, Some("sum"), &[]).unwrap(), [3]);
    assert!(Task::other_outputs(&adder, Some("sum"), &["carry".into()]).unwrap().is_empty());
}

#[test]
fn the_other_rules_and_the_greedy_schedule_learn_too() {
    for setting in [("train.rule", "product"), ("train.rule", "spike"), ("train.schedule", "greedy")] {
        assert!(solved("and", &[setting]) >= 5, "{setting:?}");
    }
}

#[test]
fn a_layer_learns_the_same_whatever_comes_after_it() {
    let task = Task::logic("xor").unwrap();
    let first_layer = |layers| {
        train(&task, &[("train.layers", layers), ("train.epochs", "3")]).0.network.layers()[0].clone()
    };
    assert_eq!(first_layer("5"), first_layer("5,3,2"));
}

#[test]
fn the_greedy_schedule_leaves_later_layers_alone_at_first() {
    let task = Task::logic("xor").unwrap();
    let network = |epochs| train(&task, &[("train.schedule", "greedy"), ("train.epochs", epochs)]).0.network;
    let (before, after) = (network("0"), network("1"));
    assert!(before.layers()[0] != after.layers()[0] && before.layers()[1] == after.layers()[1]);
}

#[test]
fn stuck_memristors_stay_stuck_through_training() {
    let task = Task::logic("and").unwrap();
    let states = |epochs| -> Vec<f64> {
        let network = train(
            &task,
            &[
                ("variation.stuck", "0.2"),
                ("variation.write_spread", "0.3"),
                ("train.later_mean", "0.5"),
                ("train.epochs", epochs),
            ],
        )
        .0
        .network;
        network.layers().iter().flatten().flatten().flat_map(|&states| <[f64; 2]>::from(states)).collect()
    };
    let stuck: Vec<(f64, f64)> =
        states("0").into_iter().zip(states("5")).filter(|pair| pair.0.fract() == 0.0).collect();
    assert!((9..30).contains(&stuck.len()) && stuck.iter().all(|pair| pair.0 == pair.1), "{stuck:?}");
}

#[test]
fn a_truth_table_from_a_file_is_the_named_task() {
    let task =
        Task::from_table(&table("out,a,b\nFALSE,0,0\nTRUE,0,1\n1,1,0\n0.0,1,1\n"), Some("OUT"), &[]).unwrap();
    assert!(task.is_truth_table());
    assert_eq!(train(&task, &[]).0, train(&Task::logic("xor").unwrap(), &[]).0);
}

#[test]
fn a_data_set_is_split_by_class_scaled_without_its_test_rows_and_learnt() {
    let row = |index: usize| {
        let (class, jitter) = (index % 3, (index * 37 % 11) as f64 / 40.0);
        format!(
            "{},{},{}\n",
            100.0 * (class as f64 + jitter),
            f64::from(class == 1) - jitter,
            ["low", "middle", "high"][class]
        )
    };
    let task = Task::from_table(
        &table(&("x,y,kind\n".to_owned() + &(0..60).map(row).collect::<String>())),
        None,
        &[],
    )
    .unwrap();
    let config = Config::for_task(&task);
    let task = task.split(&config.train);
    assert_eq!((task.training_rows().len(), task.scoring_rows().len()), (48, 12));
    let largest = task.training_rows().iter().map(|row| row.values[0]).fold(0.0, f64::max);
    assert_relative_eq!(
        task.currents(&config, &[largest, 0.0], 0)[0],
        config.design.presentation.input_current,
        max_relative = 1e-9
    );

    let evaluation = train(&task, &[]).1;
    assert!(evaluation.accuracy.unwrap() > 0.9 && evaluation.solved.is_none(), "{:?}", evaluation.confusion);
    assert_eq!(
        evaluation.conditions.outside_circuit,
        [
            "the comparison of the labels' traces",
            "the features' scaling into currents",
            "4 input fields for each"
        ]
    );
    assert!(evaluation.confusion.iter().all(|row| row.iter().sum::<usize>() == 4));

    let reordered = task.rows_from(&table("y,x\n1,2\n")).unwrap();
    assert_eq!((reordered[0].values.clone(), reordered[0].class), (vec![2.0, 1.0], None));
    assert!(
        task.rows_from(&table("x,y,kind\n1,2,odd\n"))
            .unwrap_err()
            .to_string()
            .starts_with("t.csv:2, column `kind`: the run has no class")
    );
}

#[test]
fn an_accent_is_one_label_however_it_was_typed() {
    let text = "x,esp\u{e8}ce\n1,caf\u{e9}\n2,cafe\u{301}\n3,tea\n4,tea\n";
    let task = Task::from_table(&table(text), Some("espe\u{300}ce"), &[]).unwrap();
    assert_eq!(task.classes(), ["caf\u{e9}", "tea"]);
}

#[test]
fn the_rate_of_format_1_falls_with_the_rows_whether_or_not_they_are_split() {
    let rate = |rows: usize, splits: bool| {
        let text: String = (0..rows).map(|row| format!("{row},{}\n", row % 2)).collect();
        let task = Task::from_table(&table(&text), None, &[]).unwrap();
        let mut config = Config::for_task(&if splits { task.split(&Config::default().train) } else { task });
        config.apply_toml("format = 1", "old").unwrap();
        config.train.rate
    };
    assert_eq!(rate(20, false), rate(150, false));
    assert_relative_eq!(rate(1500, true), rate(150, false) / 10.0);
}

#[test]
fn a_configs_changes_read_back_whatever_format_it_came_from() {
    for format in 1..=5 {
        let [mut config, mut again] = [Config::default(), Config::default()];
        // Today's default, which is not that of the cells with ideal biases.
        let text = format!("format = {format}\n[train]\ncompare = \"traces\"");
        config.apply_toml(&text, "old").unwrap();
        again.apply_toml(&config.changes_to_toml(&Config::default()), "changes").unwrap();
        assert_eq!(again.changed_keys(&config), [""; 0], "{format}");
    }
}

#[test]
fn the_dealt_readout_ignores_a_neuron_that_fires_under_another_label() {
    // Neuron 0 is dealt label 0, but fires hard under label 1. Neuron 1 is silent.
    let (task, lab) = (Task::logic("and").unwrap(), Lab::new(1));
    let network = Network::filled(6, &[2], |_, neuron, input| match (neuron, input) {
        (0, 4) => 0.3,
        (0, 5) => 1.0,
        (0, _) => 0.0,
        _ => -1.0,
    });
    for (readout, label) in [("activity", 1), ("dealt", 0)] {
        let mut config = Config::default();
        config.apply_toml("format = 1", "old").unwrap();
        config.set("train.readout", readout).unwrap();
        let trainer = Trainer::new(&lab, &config, &task);
        let scored = trainer.evaluate(EngineKind::Twin, &network, task.scoring_rows(), &()).unwrap();
        assert_eq!(scored.predictions, [Some(label); 4], "{readout}");
        assert_eq!(scored.conditions.outside_circuit.last(), Some(&format!("the {readout} read-out")));
    }
}

#[test]
fn equal_goodness_counts_are_a_tie_and_a_tie_is_wrong() {
    // The labels' weights differ too little to change a count.
    let (task, lab, mut config) = (Task::logic("and").unwrap(), Lab::new(1), Config::default());
    let network = Network::filled(6, &[1], |_, _, input| if input == 5 { 0.51 } else { 0.5 });
    config.set("presentation.timing", "locked").unwrap();
    let scored = Trainer::new(&lab, &config, &task);
    let scored = scored.evaluate(EngineKind::Twin, &network, task.scoring_rows(), &()).unwrap();
    assert!(scored.patterns.iter().all(|pattern| pattern.goodness_spikes[0] > 5));
    assert_eq!((scored.predictions, scored.accuracy), (vec![None; 4], Some(0.0)));
}

#[test]
fn states_that_a_weight_cannot_give_survive_csv_unless_the_weight_is_edited() {
    let mut config = Config::default();
    let ideal = weights::random(&config, 2).unwrap();
    assert!(weights::to_csv(&ideal).starts_with("layer,neuron,input,weight\n"));
    config.set("variation.stuck", "0.3").unwrap();
    let stuck = weights::on_chip(&config.design, ideal);
    assert_eq!(weights::from_table(&table(&weights::to_csv(&stuck))).unwrap(), stuck);
    let edited = table("layer,neuron,input,weight,excitatory,inhibitory\n1,0,0,0.5,1,1\n");
    assert_eq!(<[f64; 2]>::from(weights::from_table(&edited).unwrap().layers()[0][0][0]), [0.75, 0.25]);
}

#[test]
fn a_task_from_arrays_is_the_one_that_a_table_gives() {
    let rows = [[0.5, 1.0], [2.0, 3.0], [1.0, 0.0], [4.0, 2.0]];
    let from_table = Task::from_table(&table("0.5,1,10\n2,3,9\n1,0,10\n4,2,9\n"), None, &[]).unwrap();
    assert_eq!(Task::from_arrays("t", &rows, &[10, 9, 10, 9]).unwrap(), from_table);
    assert!(Task::from_arrays("t", &rows, &[1, 2]).unwrap_err().to_string().contains("4 rows"));
    assert!(
        Task::from_arrays("t", &[[0.0], [f64::NAN]], &[1, 2])
            .unwrap_err()
            .to_string()
            .starts_with("t, row 1")
    );
}

#[test]
fn a_caller_can_bring_an_engine_and_a_rule() {
    struct Product(f64);
    impl LearningRule for Product {
        fn name(&self) -> &str {
            "mine"
        }

        fn change(&self, synapse: &SynapseActivity) -> f64 {
            let gain = if synapse.positive { 1.0 } else { 0.3 };
            -self.0 * gain * f64::from(synapse.chosen) * synapse.error * synapse.pre * synapse.post.max(0.1)
        }
    }
    let (task, lab, config) = (Task::logic("and").unwrap(), Lab::new(1), Config::default());
    let twin = Twin::calibrate(&lab, &config.design).unwrap();
    let run = |trainer: Trainer| {
        let mut checkpoint = trainer.start(EngineKind::Custom)?;
        trainer.run(&mut checkpoint, &mut ()).map(|scored| (checkpoint.network, scored))
    };
    let trainer = || Trainer::new(&lab, &config, &task);
    assert!(run(trainer()).unwrap_err().to_string().contains("a program's own"));
    let (network, scored) = run(trainer().with_engine(&twin)).unwrap();
    assert_eq!((network, scored.engine), (train(&task, &[]).0.network, EngineKind::Custom));

    let by_rule = |rate| run(trainer().with_engine(&twin).with_rule(&Product(rate))).map(|run| run.1);
    let scored = by_rule(0.36).unwrap();
    assert_eq!((scored.solved, by_rule(0.0).unwrap().solved), (Some(true), Some(false)));
    assert_eq!(scored.conditions.outside_circuit, ["the mine rule", "the comparison of the labels' traces"]);
    assert!(by_rule(f64::NAN).is_err());
}

#[test]
fn weights_survive_csv_and_a_gap_is_named() {
    let network = weights::random(&Config::default(), 6).unwrap();
    let text = weights::to_csv(&network);
    let read = weights::from_table(&table(&text)).unwrap();
    assert_eq!(read.sizes(), [5, 3]);
    for (a, b) in read.layers().concat().concat().iter().zip(network.layers().concat().concat()) {
        assert_relative_eq!(a.excitatory, b.excitatory, epsilon = 1e-15);
    }
    let gap: String =
        text.lines().filter(|line| !line.starts_with("1,2,3,")).map(|line| format!("{line}\n")).collect();
    assert!(
        weights::from_table(&table(&gap))
            .unwrap_err()
            .to_string()
            .contains("before layer 1, neuron 2, input 4")
    );
}

#[test]
fn the_yield_interval_matches_tabulated_values() {
    for (passes, samples, interval) in
        [(10, 10, [0.7225, 1.0]), (0, 10, [0.0, 0.2775]), (50, 100, [0.4038, 0.5962])]
    {
        let found = wilson_interval(passes, samples);
        assert_relative_eq!(found[..], interval[..], epsilon = 1e-4);
    }
}
