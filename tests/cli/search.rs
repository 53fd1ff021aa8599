//! The search for a data set's settings, and what stands beside a result.

use serde_json::Value;

use crate::{Desk, number};

/// A disc within a ring, in `x` and `y`. The third feature is idle, and has a long tail.
fn rings(rows: std::ops::Range<usize>) -> String {
    let row = |row: usize| {
        let [x, y, idle] =
            [0.754_877_7, 0.569_840_3, 0.414_213_6].map(|step| (row as f64 * step).fract() - 0.5);
        format!("{x},{y},{},{}\n", (9.0 * idle).exp(), if x.hypot(y) < 0.38 { "disc" } else { "ring" })
    };
    "x,y,idle,label\n".to_owned() + &rows.map(row).collect::<String>()
}

fn chosen(run: &Value) -> Vec<&str> {
    run["search"]["settings"].as_array().unwrap().iter().map(|pair| pair[0].as_str().unwrap()).collect()
}

#[test]
fn the_search_sees_only_training_rows_and_a_result_stands_beside_its_baselines() {
    let desk = Desk::with("rings.csv", &rings(1..241));
    desk.write("test.csv", &rings(500..700));
    desk.write(
        "wrong.csv",
        &rings(800..900).replace("disc", "x_").replace("ring", "disc").replace("x_", "ring"),
    );
    let train = "train rings.csv --engine twin --epochs 12 --force --out run";
    let (misled, run) =
        (desk.json(&format!("{train} --test wrong.csv")), desk.json(&format!("{train} --test test.csv")));
    assert_eq!(misled["search"], run["search"]);
    assert!(number(&misled["accuracy"]) < 0.2 && number(&run["accuracy"]) > 0.85, "{run}");
    let baselines = &run["baselines"];
    let rings = desk.read("test.csv").matches("ring").count() as f64 / 200.0;
    assert!(number(&baselines["commonest_class"]) == rings && number(&baselines["linear_model"]) < 0.7);
    assert_eq!(desk.json("eval run --engine twin")["baselines"], *baselines);
    let history = desk.read("run/history.csv");
    let last: f64 = history.trim_end().rsplit(',').next().unwrap().parse().unwrap();
    assert!((last - number(&run["accuracy"])).abs() < 0.1, "{history}");

    // Resuming makes no second search.
    let text = desk.run("train rings.csv --engine twin --test test.csv --out run --resume");
    assert!(text.starts_with("Accuracy: ") && !text.contains("searching"), "{text}");
    assert_eq!(text.matches("The twin chose the settings").count(), 1);
    assert!(!text.contains("most-written") && desk.read("run/report.html").contains("most-written"));
    assert!(desk.run("eval run --engine twin --verbose").contains("(input sources "));

    let swept = desk
        .json("sweep rings.csv --engine twin --test test.csv --set train.epochs=12 --seeds 1 --out sweep");
    assert_eq!(
        (&swept["groups"][0]["accuracy"], &swept["groups"][0]["baselines"]),
        (&run["accuracy"], baselines)
    );

    let again =
        "train rings.csv --engine twin --test test.csv --weights run/weights.csv --epochs 0 --out again";
    let refused = desk.command(again).output().unwrap().stderr;
    assert!(String::from_utf8_lossy(&refused).contains("add --config run/config.toml"));
    let again = desk.json(&format!("{again} --force --config run/config.toml"));
    assert_eq!((&again["search"], &again["accuracy"]), (&Value::Null, &run["accuracy"]));
}

#[test]
fn the_search_leaves_alone_what_is_set_and_has_no_part_in_truth_tables_or_older_formats() {
    let desk = Desk::with("rings.csv", &rings(1..81));
    desk.write("old.toml", "format = 4\n");
    let train = |flags: &str| desk.json(&format!("train {flags} --engine twin --epochs 2 --force --out run"));
    // The rate is the default's own value, and still counts as set.
    let run = train("rings.csv --layers 10 --set train.fields=5 --set train.rate=0.28");
    assert!(chosen(&run).iter().all(|key| !["train.layers", "train.fields", "train.rate"].contains(key)));
    assert!(desk.read("run/config.toml").contains("\nfields = 5\n"));
    for flags in ["xor", "rings.csv --config old.toml", "rings.csv --set train.search=false"] {
        assert!(train(flags)["search"].is_null(), "{flags}");
    }
    for written in ["config", "config --task rings.csv"] {
        desk.write("own.toml", &desk.run(written));
        assert!(chosen(&train("rings.csv --config own.toml")).contains(&"train.floor"), "{written}");
    }
}

#[test]
fn five_broken_networks_each_get_their_own_diagnosis_and_a_sound_one_gets_none() {
    let desk = Desk::with("rings.csv", &rings(1..301));
    let train = "train rings.csv --engine twin --force --set train.search=false";
    assert_eq!(desk.json(&format!("{train} --out sound"))["diagnosis"], serde_json::json!([]));
    let table = desk.read("sound/weights.csv");
    let cells = |line: &str| Vec::from_iter(line.split(',').map(|cell| cell.parse::<f64>().unwrap()));
    let weights = Vec::from_iter(table.lines().skip(1).map(cells));
    const SYNAPSES: usize = 12;
    let weight = |neuron: usize, input: usize| weights[neuron * (SYNAPSES + 2) + input][3];
    let first_fault = |change: &dyn Fn(usize, usize) -> f64, flags: &str| {
        let line = |row: &Vec<f64>| {
            let (neuron, input) = (row[1] as usize, row[2] as usize);
            format!("1,{neuron},{input},{}\n", if input < SYNAPSES { change(neuron, input) } else { row[3] })
        };
        desk.write(
            "broken.csv",
            &("layer,neuron,input,weight\n".to_owned() + &weights.iter().map(line).collect::<String>()),
        );
        let run = desk.json(&format!("{train} --weights broken.csv --epochs 0 --out broken {flags}"));
        assert!(desk.read("broken/report.html").contains(run["diagnosis"][0]["cure"].as_str().unwrap()));
        run["diagnosis"][0]["fault"].as_str().unwrap().to_owned()
    };
    assert_eq!(first_fault(&|_, _| -0.5, ""), "silent_neurons");
    assert_eq!(first_fault(&|_, _| 0.9, ""), "saturated_neurons");
    assert_eq!(
        first_fault(&|neuron, input| weight(neuron / 2 * 2, input), "--set train.compare=spikes"),
        "ties"
    );
    assert_eq!(
        first_fault(&|neuron, input| if neuron % 2 == 0 { 0.9 } else { weight(neuron, input) }, ""),
        "bank_takes_over"
    );
    assert_eq!(
        first_fault(&|neuron, input| (9.0 * weight(neuron, input)).clamp(-1.0, 1.0), ""),
        "weights_at_bounds"
    );
}
