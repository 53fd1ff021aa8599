//! Caches and resumes follow contents, not paths.

use std::fs;

use super::assert_says;
use crate::{Desk, NOT, repository};

/// The built-in transistors as a library, whose thresholds follow a parameter.
fn write_library(desk: &Desk, shift: &str) {
    let card = fs::read_to_string(repository().join("models/ptm45_hp.lib")).unwrap();
    let (before, after) = card.split_once("vth0=").unwrap();
    let (value, rest) = after.split_once(char::is_whitespace).unwrap();
    desk.write("own.lib", &format!(".include shift.inc\n{before}vth0={{{value} + shift}} {rest}"));
    desk.write("shift.inc", &format!(".param shift={shift}\n"));
}

/// Gives the result, and how many entries the desk's own cache then has.
fn run_cached(desk: &Desk, line: &str) -> (Vec<u8>, usize) {
    let output = desk.command(line).env("MEMSPIKE_CACHE", desk.path("cache")).output().unwrap();
    assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    (output.stdout, fs::read_dir(desk.path("cache")).unwrap().count())
}

#[test]
fn an_edited_library_is_measured_again_and_ends_its_runs_and_studies() {
    let desk = Desk::with("not.csv", NOT);
    write_library(&desk, "0");
    let flags = "not.csv --set train.layers=1 --model-card own.lib --set presentation.window=20n";
    let (train, sweep) = (
        format!("train {flags} --out run"),
        format!("sweep {flags} --set train.epochs=0 --seeds 1 --out study"),
    );
    let config = "config --model-card own.lib --set memristor.model=vteam";
    run_cached(&desk, &format!("{train} --epochs 0"));
    run_cached(&desk, &sweep);
    let before = run_cached(&desk, config);
    assert_eq!(run_cached(&desk, config), before);

    write_library(&desk, "0.003");
    assert!(run_cached(&desk, config).1 >= before.1 + 2, "the cells' step and the read are measured again");
    for line in [format!("{train} --epochs 1 --resume"), sweep] {
        assert_says(&desk.fails(&line, 2), "its files have changed");
    }
    assert_says(&desk.notes("netlist network --from run"), "has CHANGED since");
}

#[test]
fn a_damaged_cache_entry_is_measured_again() {
    let desk = Desk::new();
    let line = "train xor --config paper --engine twin --epochs 1 --out run --force";
    run_cached(&desk, line);
    let before = desk.read("run/evaluation.json");
    assert!(desk.shell("set -e; entry=$(ls cache/synapse-*); echo '[]' > $entry").status.success());
    run_cached(&desk, line);
    assert_eq!(desk.read("run/evaluation.json"), before);
}

#[test]
fn a_run_that_was_cut_off_says_so() {
    let desk = Desk::new();
    desk.run("train xor --engine twin --epochs 4 --out run");
    assert!(!desk.notes("eval run --engine twin").contains("stopped"));
    desk.write("run/config.toml", &desk.read("run/config.toml").replace("\nepochs = 4\n", "\nepochs = 40\n"));
    assert_says(&desk.notes("eval run --engine twin"), "stopped after 4 of 40 epochs");
}
