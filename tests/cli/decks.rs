//! Generated decks in both dialects, and the way back from a user's simulator.

use std::fs;

use approx::assert_relative_eq;

use crate::{Desk, column, number, repository};

const GENERATORS: [&str; 10] = [
    "memristor",
    "neuron",
    "trace",
    "synapse",
    "filter",
    "update",
    "network --task not.csv --layers 2 --set goodness.banks=2",
    "network --learn --task not.csv --layers 2 --epochs 1 --set goodness.banks=2",
    "network --inputs 2 --layers 2,1",
    "network --learn --task not.csv --layers 1 --epochs 1",
];

fn without(deck: &str, starts: &[&str]) -> String {
    let mut is_dropped = false;
    let mut is_kept = |line: &&str| {
        is_dropped =
            (is_dropped && line.starts_with('+')) || starts.iter().any(|start| line.starts_with(start));
        !is_dropped
    };
    deck.lines().filter(&mut is_kept).map(|line| format!("{line}\n")).collect()
}

fn without_ltspice_directives(deck: &str) -> String {
    without(deck, &[".step", ".options plotwinsize"])
}

/// Written from the two manuals, apart from the writer: only what both simulators read alike.
fn assert_portable(deck: &str) {
    assert!(deck.is_ascii() && deck.ends_with("\n.end\n"));
    for line in deck
        .replace("\n+ ", " ")
        .to_lowercase()
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with("* "))
    {
        let words: Vec<&str> = line.split_whitespace().collect();
        let keys = || words.iter().filter_map(|word| Some(word.split_once('=')?.0));
        let is_safe = match words[0] {
            ".param" | ".subckt" | ".ends" | ".model" | ".ic" | ".end" => true,
            ".options" => {
                keys().all(|key| ["method", "reltol", "temp", "plotwinsize", "numdgt"].contains(&key))
            }
            ".save" => !line.contains([':', '*']) && !line[1..].contains('.'),
            ".tran" => words.len() == 5 && words[3] == "0",
            ".step" => words[1] == "param" && words[3] == "list",
            ".meas" => ["max", "find", "trig"].contains(&words[3]),
            name if name.starts_with('m') => {
                words.len() == 12 && keys().eq(["w", "l", "ad", "as", "pd", "ps"])
            }
            name if name.starts_with('b') => {
                let mut calls = line
                    .split_inclusive('(')
                    .filter_map(|part| part.strip_suffix('(')?.rsplit(|c: char| !c.is_alphabetic()).next());
                calls.all(|call| ["", "v", "min", "max", "sinh", "tanh"].contains(&call))
                    && !line.contains(['^', '?', '&'])
                    && !line.contains("**")
            }
            name if name.starts_with('x') => keys().all(|key| key != "m"),
            name => {
                name.starts_with(['r', 'c', 'v', 'i']) && (words.len() == 4 || words[3].starts_with("pwl("))
            }
        };
        let mut braced = line.split('{').skip(1).map(|rest| rest.split('}').next().unwrap());
        assert!(
            is_safe && braced.all(|name| name.chars().all(|c| c.is_alphanumeric() || c == '_')),
            "{line}"
        );
    }
}

#[test]
fn every_ltspice_deck_is_portable_and_is_its_ngspice_counterpart_but_for_directives() {
    let desk = Desk::with("not.csv", crate::NOT);
    for generator in GENERATORS {
        let [ngspice, ltspice] = ["ngspice", "ltspice"]
            .map(|dialect| desk.run(&format!("netlist {generator} --dialect {dialect}")));
        assert_portable(&ltspice);
        assert!(generator == "update" || ltspice.contains("\n.meas "), "{generator}");
        assert_eq!(
            without_ltspice_directives(&ltspice),
            without(&ngspice, &[".options num_threads", ".options gminsteps", ".options pivrel", ".nodeset"]),
            "{generator}"
        );
    }
    assert!(
        desk.run("netlist neuron --dialect ltspice --currents 1u,2.5u")
            .contains("\n.step param input_ma list 1m 2.5m\n")
    );
}

/// LTspice has no `delvto`, so this is where its deck is another circuit.
#[test]
fn ltspices_gate_sources_shift_thresholds_as_delvto_does() {
    let desk = Desk::new();
    let width = |flags: &str| {
        desk.write("n.cir", &without_ltspice_directives(&desk.run(&format!("netlist neuron {flags}"))));
        desk.ngspice("n").waveform("spike").unwrap().pulse_widths(0.5)[..20].iter().sum::<f64>() / 20.0
    };
    let varied = "--mismatch 60m --chip 3";
    assert_portable(&desk.run(&format!("netlist neuron {varied} --dialect ltspice")));
    let (ideal, by_delvto) = (width(""), width(varied));
    let by_sources = width(&format!("{varied} --dialect ltspice"));
    assert!(
        (by_sources - by_delvto).abs() < 0.4 * (by_delvto - ideal).abs(),
        "{ideal} {by_delvto} {by_sources}"
    );
}

#[test]
fn mismatch_works_on_cards_that_lack_delvto() {
    let desk = Desk::new();
    // Without junctions the first three have such sharp edges that the time step is refined many times.
    for (level, takes_delvto) in [
        ("1 cbd=50f cbs=50f", false),
        ("2 cbd=50f cbs=50f", false),
        ("3 cbd=50f cbs=50f", false),
        ("49 version=3.1", false),
        ("49 version=3.2", true),
    ] {
        let model = |kind: &str, vto: f64| {
            format!(".model {kind} {kind} level={level} tox=9n vto={vto} cgso=0.3n cgdo=0.3n\n")
        };
        desk.write("card.lib", &(model("nmos", 0.5) + &model("pmos", -0.5)));
        let flags = "--model-card card.lib --set process.l_min=0.5u --set process.vdd=2 --mismatch 20m";
        assert_eq!(desk.run(&format!("netlist neuron {flags}")).contains("delvto"), takes_delvto, "{level}");
        let rate = |chip| {
            column(
                &desk.json(&format!("characterize neuron --currents 20u {flags} --chip {chip}"))["points"],
                "rate",
            )
        };
        assert_ne!(rate(1), rate(2), "{level}");
    }
}

#[test]
fn a_run_from_the_users_own_simulator_measures_as_ours_does() {
    let desk = Desk::new();
    for (block, flags, field) in [
        ("neuron", "--currents 10u", "rate"),
        ("trace", "--currents 2u,10u", "voltage"),
        ("synapse", "", "current"),
        ("filter", "--currents 200n,1u", "output"),
        ("memristor", "", "state"),
    ] {
        desk.run(&format!("netlist {block} {flags} --set presentation.window=60n -o own.cir"));
        desk.ngspice("own");
        let command = format!("characterize {block} --set presentation.window=60n");
        let (theirs, ours) =
            (desk.json(&format!("{command} --from-raw own.raw")), desk.json(&format!("{command} {flags}")));
        assert_eq!((theirs["engine"].as_str(), ours["engine"].as_str()), (Some("own.raw"), Some("ngspice")));
        assert_relative_eq!(
            column(&theirs["points"], field)[..],
            column(&ours["points"], field)[..],
            max_relative = 0.01,
            epsilon = 1e-9
        );
    }
    let whole = fs::read(desk.path("own.raw")).unwrap();
    fs::write(desk.path("cut.raw"), &whole[..whole.len() / 2]).unwrap();
    assert!(desk.fails("characterize memristor --from-raw cut.raw", 2).contains("the file is cut"));
    assert_eq!(desk.json("raw cut.raw")["plots"][0]["complete"], false);
}

#[test]
fn a_stepped_file_in_ltspices_layout_gives_a_point_for_each_step() {
    let desk = Desk::new();
    let (mut body, mut points) = (Vec::new(), 0);
    // Square waves of 10 and 25 MHz, high for 20 ns. LTspice marks some times with a minus sign.
    for (level, period) in [(2e-3f32, 100), (20e-3, 40)] {
        for nanosecond in 0..=1000 {
            let time = f64::from(nanosecond) * if nanosecond % 7 == 3 { -1e-9 } else { 1e-9 };
            let spike = f32::from(u8::from((10..30).contains(&(nanosecond % period))));
            body.extend([&time.to_le_bytes()[..], &level.to_le_bytes(), &spike.to_le_bytes()].concat());
            points += 1;
        }
    }
    let header = format!(
        "Title: t\nPlotname: Transient Analysis\nFlags: real forward stepped\nNo. Variables: 3\nNo. Points: {points}\n\
         Variables:\n\t0\ttime\ttime\n\t1\tV(level)\tvoltage\n\t2\tV(spike)\tvoltage\nBinary:\n"
    );
    fs::write(
        desk.path("lt.raw"),
        header.encode_utf16().flat_map(u16::to_le_bytes).chain(body).collect::<Vec<_>>(),
    )
    .unwrap();
    let points = &desk.json("characterize neuron --from-raw lt.raw")["points"];
    assert_eq!(column(points, "current"), [2e-6, 20e-6]);
    assert_relative_eq!(column(points, "rate")[..], [10e6, 25e6][..], max_relative = 1e-9);
    assert_relative_eq!(column(points, "spike_width")[..], [20e-9; 2][..], max_relative = 1e-9);
    assert_eq!(column(points, "count"), [10.0, 25.0]);
    let csv = desk.run("raw lt.raw --csv --var spike --plot lt.svg");
    assert!(
        csv.starts_with("time,V(spike),step\n0,")
            && csv.ends_with(",2\n")
            && desk.read("lt.svg").contains("V(spike)")
    );
}

#[test]
fn a_users_deck_runs_with_its_includes_and_measurements() {
    let desk = Desk::new();
    fs::create_dir(desk.path("my parts")).unwrap();
    desk.copy_in(&repository().join("models/memristor.sub"), "my parts/memristor.sub");
    desk.write("mine.cir", "Mine\n.include \"my parts/memristor.sub\"\nV1 a 0 0.6\nX1 a 0 x memristor x0=0.1 rate=1meg\n.tran 1n 1u\n.meas tran top MAX v(x)\n.end\n");
    let result = desk.json("run mine.cir --var x -o mine.raw");
    assert_relative_eq!(number(&result["plots"][0]["variables"][1]["max"]), 0.3, max_relative = 1e-4);
    assert!(result["log"].to_string().contains("top"), "{result}");
    assert_eq!(desk.json("raw mine.raw --var x")["plots"], result["plots"]);
}

#[test]
fn the_shipped_decks_are_current() {
    let desk = Desk::new();
    let output =
        desk.shell(&format!("MEMSPIKE=memspike '{}' .", repository().join("scripts/netlists.sh").display()));
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let listed = String::from_utf8(desk.shell("find . -type f").stdout).unwrap();
    for name in listed.lines() {
        let shipped = fs::read(repository().join(name)).unwrap_or_default();
        assert!(shipped == fs::read(desk.path(name)).unwrap(), "{name} is stale; run scripts/netlists.sh");
    }
    let sheets =
        desk.shell(&format!("find '{}' -name '*.asc' | wc -l", repository().join("netlists").display()));
    let written = listed.lines().filter(|name| name.ends_with(".asc")).count();
    assert_eq!(String::from_utf8(sheets.stdout).unwrap().trim(), written.to_string());
    assert!(written > 8 && listed.contains("commands.md"));
}
