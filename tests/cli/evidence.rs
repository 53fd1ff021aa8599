//! What a run keeps of later commands, its probes, and the studies' tables and plots.

use crate::{Desk, NOT, number};

fn trained() -> Desk {
    let desk = Desk::with("not.csv", NOT);
    desk.run("train not.csv --engine twin --layers 2 --out run");
    desk
}

#[test]
fn the_report_gathers_what_was_found_on_its_own_weights_and_on_no_others() {
    let desk = trained();
    desk.write("<b>.csv", NOT);
    for flags in ["", "", "--device-spread 0.1", "--data <b>.csv"] {
        desk.run(&format!("eval run --engine twin {flags}"));
    }
    desk.run("vary run --engine twin --samples 2 --device-spread 0.2");
    let report = desk.read("run/report.html");
    assert_eq!(report.matches("<tr><td>twin</td>").count(), 3);
    for part in
        ["variation.device_spread=0.1", "rows of &lt;b&gt;.csv", "<h2>Yield</h2>", "transistors in at least"]
    {
        assert_eq!(report.matches(part).count(), 1, "{part}");
    }
    // A report from before there was evidence gets it at its end.
    desk.write("run/report.html", "<html><h1>old</h1>\n</html>\n");
    desk.run("eval run --engine twin");
    let old = desk.read("run/report.html");
    assert!(old.starts_with("<html><h1>old</h1>") && old.contains("Yield") && old.ends_with("</html>\n"));

    desk.run("train not.csv --engine twin --layers 2 --epochs 1 --out run --force");
    assert!(!desk.read("run/report.html").contains("Other scores"));
    desk.run("eval run --engine twin");
    desk.run("train not.csv --epochs 2 --out run --resume");
    let later = desk.read("run/report.html");
    assert!(!later.contains("Other scores") && later.contains("they are for earlier weights"));
}

#[test]
fn a_probe_shows_the_spikes_that_scoring_counts() {
    let desk = trained();
    let scored = desk.json("eval run --rows 1");
    desk.run("eval run --probe n1_0,n1_0_w0_held,good1_spike --row 1");
    let table = desk.read("run/probe.csv");
    let volts = |node: &str| {
        let own = table.lines().filter(|line| line.starts_with(&format!("{node},")));
        Vec::from_iter(own.map(|line| line.rsplit(',').next().unwrap().parse::<f64>().unwrap()))
    };
    let spikes = volts("good1_spike").windows(2).filter(|pair| pair[0] <= 0.5 && pair[1] > 0.5).count();
    let counted = number(&scored["patterns"][1]["goodness_spikes"][0]);
    assert!(counted > 5.0 && (spikes as f64 - counted).abs() <= 1.0, "{spikes} against {counted}");
    for node in ["n1_0_filter", "n1_0_membrane", "n1_0_trace", "n1_0_w0_held"] {
        assert!(volts(node).len() > 100 && desk.read("run/probe.svg").contains(node), "{node}");
    }
    for (flags, cure) in [
        ("n1_2", "n1_0 to n1_1"),
        ("n1_0_x);shell --engine twin", "try n1_0_filter"),
        ("n1_0 --row 3", "give 1 to 2"),
        ("n1_0 --with-label 2", "one of the run's labels"),
        ("n1_0 --engine chip", "use spice or twin"),
    ] {
        assert!(desk.fails(&format!("eval run --probe {flags}"), 2).contains(cure), "{flags}");
    }
}

#[test]
fn a_preset_is_an_axis_and_a_studys_table_and_plot_can_be_read() {
    let desk = Desk::with("not.csv", NOT);
    let sweep = "sweep not.csv --engine twin --seeds 1..2 --grid train.rate=0.1,0.2,0.4";
    let (text, alone) = (
        desk.run(&format!("{sweep} --grid preset=default,ideal --out both")),
        desk.json(&format!("{sweep} --config ideal --out ideal")),
    );
    let (groups, alone) = (&desk.json("collect both")["groups"], &alone["groups"][0]);
    for field in ["energy_per_inference", "area", "median_epochs"] {
        assert_eq!(groups[1][field], alone[field]);
    }
    assert_ne!(groups[0]["area"], alone["area"]);
    let header = text.lines().next().unwrap();
    assert!(header.contains("energy per inference  least area") && !header.contains("linear"), "{header}");
    assert!(desk.fails(&format!("{sweep} --grid preset=nothing --out none"), 2).contains("no preset"));

    let plot = desk.read("both/results.svg");
    assert!(plot.contains("preset=ideal") && plot.contains("\n0.3\n"));
    let value = |rest: &str| rest.split('"').next().unwrap().parse::<f64>().unwrap();
    let smallest = plot.split("font-size=\"").skip(1).map(value).fold(f64::MAX, f64::min);
    let points_in_a_column = 3.5 * 72.0 * smallest / value(plot.split("width=\"").nth(1).unwrap());
    assert!(points_in_a_column >= 7.0, "{points_in_a_column}");
}
