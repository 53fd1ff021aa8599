//! Bad and hostile input.

use crate::Desk;

#[test]
fn help_explains_the_common_flags_and_names_the_rest() {
    let desk = Desk::new();
    let [short, whole] = ["--help", "--help-all"].map(|flag| desk.run(&format!("train {flag}")));
    assert!(short.lines().count() < 60 && short.contains("--seed <N>"), "{short}");
    assert!(
        short.contains(" --nmos ") && !short.contains("--nmos <NAME>") && whole.contains("--nmos <NAME>")
    );
    assert!(desk.run("vary --help").contains("--mismatch <"));
}

#[test]
fn bad_input_exits_with_two_and_names_the_cause() {
    let desk = Desk::with("loop.cir", "t\n.include loop.cir\n");
    desk.write("gap.csv", "x,y\n1,a\n2 mm,b\n3,a\n");
    desk.write("typo.csv", "x,y\n1,red\n2,red\n3,red.\n4,blue\n5,blue\n");
    desk.write("unknown.cir", "t\nX1 a 0 nothing\n.op\n");
    desk.write("twice.csv", "label,a,label,b\n0,1,0,1\n1,2,1,0\n");
    desk.write("fit.csv", "V (V),I (A)\n0,0\n");
    desk.write("card.toml", "[process]\nname = 'ptm45'\n");
    desk.write("edited.toml", "format = 3\n[neuron]\nv_leak = 0.45\n");
    desk.write("bins.lib", ".model n.1 nmos level=54 lmin=1u\n.model p pmos level=54\n");
    desk.write("bare.lib", ".model n nmos vth0=0.4\n.model p pmos level=54\n");
    for (line, cause) in [
        ("train twice.csv", "several columns are named `label`"),
        ("fit fit.csv --out .", "would replace this input"),
        ("run unknown.cir -o ./unknown.cir", "would replace this input"),
        ("netlist neuron --model-card bins.lib", "bins.lib:1: no size bin holds W = 180 nm and L = 45 nm"),
        ("netlist neuron --model-card bare.lib", "bare.lib:1: the model has no level"),
        ("sweep xor --seeds 1,2,1 --out s", "`1` is given twice"),
        ("sweep xor --engine whole --out s", "only evaluates"),
        ("sweep xor --config ideal --grid neuron.v_leak=0.5,2 --out s", "must be below process.vdd"),
        ("netlist neuron --set neuron.cm=1f", "did you mean `neuron.c_m`?"),
        ("netlist neuron --set neuron.c_m", "KEY=VALUE"),
        ("netlist neuron --set neuron.c_m=1uA", "the unit F"),
        ("netlist neuron --config none.toml", "none.toml: cannot read it"),
        ("netlist neuron --process none", "use one of ptm45"),
        ("netlist neuron --process sky130 --pdk .", "`scripts/get_pdk.sh sky130 DIR`"),
        ("netlist neuron --process gf180 --corner hot", "use one of tt, ff"),
        ("netlist neuron --process sky130 --config card.toml", "a config holds the process ptm45"),
        ("netlist neuron --config edited.toml", "only the cells with ideal biases have it"),
        ("sweep xor --grid bias.on_chip=true,false --out s", "use --config ideal"),
        ("netlist neuron --corner ss", "a plain card has no corners"),
        ("netlist neuron --pdk .", "add --process"),
        ("train xor --warm-start --mismatch 10m", "other chips"),
        ("netlist neuron --mismatch pdk", "give --mismatch in volts"),
        ("netlist neuron --config ideal --set read.time=9n", "only the cells with on-chip biases"),
        ("netlist neuron --set train.rate=0.1", "a single cell is not trained"),
        ("netlist network --set train.rate=0.1", "add --learn"),
        ("netlist neuron --label y", "none is read here"),
        ("train xor --label y", "none is read here"),
        ("train xor --set train.test_fraction=0.5", "no test rows"),
        ("train xor --engine twin --config ideal --set synapse.v_read_high=0.9", "each read moves a state"),
        ("sweep xor --set train.seed=4 --out s", "from --seeds"),
        ("sweep xor --set train.rate=0.1 --grid train.rate=0.2,0.3 --out s", "--grid gives its values"),
        ("sweep xor --grid goodness.banks=0,3 --out s", "at goodness.banks=3"),
        ("sweep xor --grid train.layers=5;9999,9999 --out s", "the limit is 1 to 2000000"),
        ("sweep xor --engine onchip --grid programming.overdrive=0.3,2 --out s", "outside the supply"),
        ("netlist neuron --config papre", "the presets are: paper"),
        ("train xor --engine twin --set goodness.banks=3", "the task has 2 labels"),
        ("netlist neuron --config /dev/zero", "over the limit of 32 MiB"),
        ("netlist neuron --pattern 011", "not for this block"),
        ("netlist network --pattern 012", "like 000"),
        ("netlist network --inputs 100000 --layers 10000", "the limit is 1 to 2000000"),
        ("netlist network --learn --epochs 9999", "outside the limit"),
        ("netlist network --set presentation.window=1", "out of range"),
        ("characterize neuron --currents 1u,NaN", "not a number"),
        ("train xorr", "one of xor, xnor"),
        ("train xor --layers 5,0", "from 1 to 10000"),
        ("train xor --engine whole", "only evaluates"),
        ("train xor --engine onchip --set train.rule=product", "only the sign-min rule"),
        ("train gap.csv", "gap.csv:3, column `x`: `2 mm` is not a number"),
        ("train typo.csv", "typo.csv:4, column `y`: only this row has the label `red.`; did you mean `red`?"),
        ("sweep xor --seeds 1..4000000000 --out s", "the limit is 1 to 100000 jobs"),
        ("sweep xor --grid train.rate=0.1,fast --out s", "`fast` is not a number"),
        ("eval nowhere", "no checkpoint.json"),
        ("raw gap.csv", "no raw file"),
        ("run loop.cir", "does a file include itself?"),
        ("run unknown.cir", "unknown subckt"),
    ] {
        let message = desk.fails(line, 2);
        assert!(message.starts_with("error: ") && message.contains(cause), "{line}: {message}");
    }
    assert!(!desk.path("runs").exists() && !desk.path("s").exists());
}

#[test]
fn a_decks_commands_run_only_when_allowed_even_from_an_included_file() {
    let desk = Desk::with("deck.cir", "t\nV1 a 0 1\nR1 a 0 1\n.include models.lib\n.op\n.end\n");
    desk.write("models.lib", "* models\n.control\nshell touch ran\n.endc\n");
    assert!(desk.fails("run deck.cir", 2).contains("models.lib:2: a .control block can run programs"));
    assert!(!desk.path("ran").exists());
    desk.run("run deck.cir --allow-control");
    assert!(desk.path("ran").exists());
}

#[test]
fn a_script_may_quit_but_then_has_no_waveforms_to_save() {
    let desk = Desk::with("deck.cir", "t\nV1 a 0 1\nR1 a 0 1\n.control\nop\nquit\n.endc\n.end\n");
    desk.run("run deck.cir --allow-control");
    assert!(desk.fails("run deck.cir --allow-control -o old.raw", 1).contains("no waveforms for old.raw"));
}

#[test]
fn labels_and_file_names_stay_text() {
    let desk = Desk::with("<i>&.csv", "a,y\n0,\"=x .control\"\n1,<script>\n");
    desk.run("train <i>&.csv --engine twin --layers 3 --out run");
    let plot = desk.read("run/probabilities.svg");
    assert!(plot.contains("&lt;script&gt;") && !plot.contains("<script>") && !plot.contains("<i>"));
    assert!(!desk.run("netlist network --from run").contains(".control"));
}

#[test]
fn the_printed_config_is_complete_and_changes_nothing() {
    let desk = Desk::new();
    desk.run("config --set neuron.c_m=150f -o all.toml");
    let text = desk.read("all.toml");
    let lines: Vec<&str> = text.lines().collect();
    assert!(
        lines.windows(2).all(|pair| !pair[1].contains(" = ") || pair[0].starts_with('#')),
        "every key has a comment"
    );
    assert_eq!(
        desk.run("netlist network --config all.toml"),
        desk.run("netlist network --set neuron.c_m=150fF")
    );
    assert_ne!(desk.run("netlist network --config all.toml"), desk.run("netlist network"));
}

fn desk_with_cases() -> Desk {
    let desk = Desk::new();
    for name in ["three-sizes.csv", "three-epochs.toml"] {
        desk.copy_in(&crate::repository().join("tests/fixtures/cases").join(name), name);
    }
    desk
}

#[test]
fn an_unedited_config_leaves_a_data_set_its_own_defaults() {
    let desk = desk_with_cases();
    let task = "config --task three-sizes.csv";
    for flags in ["--config paper", "--set train.rate=0.36 --set train.test_fraction=0.3", ""] {
        desk.run(&format!("config {flags} -o my.toml"));
        assert_eq!(
            desk.run(&format!("{task} --config my.toml")),
            desk.run(&format!("{task} {flags}")),
            "{flags}"
        );
    }
    assert_eq!(desk.json("train three-sizes.csv --engine twin --config my.toml")["accuracy"], 1.0);

    desk.copy_in(&crate::repository().join("tests/fixtures/format-1/config.toml"), "old.toml");
    assert!(desk.notes(&format!("{task} --config old.toml")).contains("XOR's layers and epochs"));
}

#[test]
fn every_kind_of_input_may_come_through_a_pipe() {
    let desk = desk_with_cases();
    for model in ["ptm45_hp.lib", "axon_hillock.sub"] {
        desk.write(model, &std::fs::read_to_string(crate::repository().join("models").join(model)).unwrap());
    }
    desk.write("ptm45_hp.lib", &desk.read("ptm45_hp.lib").replace("tnom=27", "tnom=28"));
    for (command, file) in [
        ("config --task three-sizes.csv --config", "three-epochs.toml"),
        ("config --task", "three-sizes.csv"),
        ("netlist network --model-card", "ptm45_hp.lib"),
        ("netlist network --neuron", "axon_hillock.sub"),
    ] {
        let piped = desk.shell(&format!("cat {file} | memspike {command} /dev/stdin"));
        assert_eq!(
            String::from_utf8(piped.stdout).unwrap(),
            desk.run(&format!("{command} {file}")),
            "{file}"
        );
    }
    assert!(desk.run("config --task three-sizes.csv --config three-epochs.toml").contains("\nepochs = 3\n"));
}

#[test]
fn a_dead_cell_names_the_likely_cause_and_the_cure() {
    let desk = Desk::with("not.csv", crate::NOT);
    let dead = "--set neuron.leak=400x1 --set presentation.window=300n";
    for command in ["characterize neuron --currents 10u", "train not.csv --layers 1 --epochs 0"] {
        let notes = desk.notes(&format!("{command} {dead}"));
        assert!(notes.contains("process.l_min") && notes.matches("`memspike tune").count() == 1, "{notes}");
    }
    assert_eq!(desk.notes("characterize neuron --currents 0.1u,10u"), "");
}

#[test]
fn a_reader_that_stops_early_causes_no_error() {
    let output = Desk::new().shell("memspike netlist network --inputs 200 --layers 50 | head -1");
    assert!(output.stdout.starts_with(b"* memspike") && output.stderr.is_empty());
}
