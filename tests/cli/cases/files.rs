//! No command writes over what it read, and no deck writes outside the simulator's folder.

use super::{assert_says, desk};
use crate::{Desk, NOT, repository};

#[test]
fn no_command_writes_over_anything_that_it_read() {
    let desk = desk("decks");
    desk.copy_in(&repository().join("models/axon_hillock.sub"), "my.sub");
    desk.write("card.lib", &std::fs::read_to_string(repository().join("models/ptm45_hp.lib")).unwrap());
    desk.write("top.cir", "t\nV1 a 0 1\n.include sub.inc\n.op\n");
    desk.write("sub.inc", "R1 a 0 1k\n");
    desk.write("data.csv", NOT);
    desk.write("my.toml", "[neuron]\nc_m = '150f'\n");
    desk.run("train data.csv --layers 1 --epochs 0 --engine twin --out run");
    desk.shell("ln -s data.csv link.csv");
    for (line, input) in [
        ("run top.cir --save-deck sub.inc", "sub.inc"),
        ("run pwl-file.net -o ramp.txt", "ramp.txt"),
        ("run symbol/top.asc --save-deck symbol/part.asy", "symbol/part.asy"),
        ("config --task data.csv -o data.csv", "data.csv"),
        ("config --task link.csv -o new/../data.csv", "data.csv"),
        ("config --config my.toml -o my.toml", "my.toml"),
        ("netlist neuron --neuron my.sub -o my.sub", "my.sub"),
        ("netlist neuron --model-card card.lib -o card.lib", "card.lib"),
        ("netlist network --from run -o run/checkpoint.json", "run/checkpoint.json"),
        ("train data.csv --engine twin --weights run/weights.csv --out run --force", "run/weights.csv"),
    ] {
        let before = desk.read(input);
        assert_says(&desk.fails(line, 2), "would replace this input");
        assert_eq!(desk.read(input), before, "{line}");
    }
}

#[test]
fn an_option_that_writes_a_file_needs_the_users_trust() {
    let desk = Desk::with("precious", "mine");
    let option = format!(".option reltol=1e-4\n+ measoutfile=\"{}\"", desk.path("precious").display());
    desk.write(
        "deck.cir",
        &format!("t\nV1 a 0 1\nR1 a 0 1\n{option}\n.tran 1n 9n\n.meas tran top MAX v(a)\n"),
    );
    assert_says(
        &desk.notes("run deck.cir"),
        "deck.cir:4: the option `measoutfile` is not known to be harmless",
    );

    // The whole engine gives ngspice every line of a library.
    let library = std::fs::read_to_string(repository().join("tests/fixtures/cases/binned.lib")).unwrap();
    desk.write("binned.lib", &library.replace(".option", &format!("{option}\n.option")));
    desk.write("not.csv", NOT);
    let flags =
        "--model-card binned.lib --card-section typ --set process.l_min=0.15u --set presentation.window=20n";
    desk.run(&format!("train not.csv --layers 1 --epochs 0 --out run {flags}"));
    desk.run("eval run --engine whole");
    assert_eq!(desk.read("precious"), "mine");
}
