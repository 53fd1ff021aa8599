//! LTspice's netlists and schematics through `run`.

use approx::assert_relative_eq;
use memspike_sim::{Plot, raw};

use crate::{Desk, column, repository};

#[track_caller]
fn simulate(desk: &Desk, line: &str) -> Plot {
    desk.run(&format!("run {line} -o out.raw"));
    raw::read(&desk.path("out.raw")).unwrap().remove(0)
}

#[test]
fn each_case_gives_its_right_values() {
    #[derive(Debug)]
    enum Where {
        Least,
        Most,
        At(f64),
    }
    use Where::*;
    let desk = Desk::new();
    desk.copy_in(&repository().join("tests/fixtures/cases/decks"), "decks");
    for (file, values) in [
        ("limit.cir", &[("out", Least, -0.25), ("out", Most, 0.75)][..]),
        ("cube.cir", &[("out", Least, -3.375), ("out", Most, -3.375)]),
        ("greek-mu.cir", &[("out", Most, 2e-3)]),
        ("if.cir", &[("out", At(0.399e-3), -1.0), ("out", At(0.401e-3), 3.0)]),
        ("stp.cir", &[("out", At(0.499e-3), 0.0), ("out", At(0.501e-3), 1.0)]),
        ("sdt.cir", &[("out", At(0.5e-3), 1.5e-3), ("out", At(1e-3), 3e-3)]),
        ("idt.cir", &[("out", Least, 2e-3), ("out", At(1e-3), 5e-3)]),
        ("boltz.cir", &[("out", Most, 26.71e-3)]),
        ("tran-stop-only.cir", &[("out", At(5e-3), 1.7293), ("time", Most, 5e-3)]),
        ("backanno.net", &[("out", Most, 1.0)]),
        ("divider.asc", &[("out", Most, 1.0)]),
        (
            "drift.cir",
            &[
                ("w", Least, 0.2),
                ("w", At(0.04), 0.7147),
                ("w", At(0.08), 0.2328),
                ("i(v1)", Least, -227.4e-6),
                ("i(v1)", Most, 217.8e-6),
                ("x1.q", Most, 5.720e-6),
            ],
        ),
        (
            "threshold.cir",
            &[
                ("w", At(0.01), 0.7078),
                ("w", At(0.02), 0.3979),
                ("i(v1)", Least, -343.3e-6),
                ("i(v1)", Most, 257.4e-6),
            ],
        ),
    ] {
        let plot = simulate(&desk, &format!("decks/{file}"));
        for (name, place, right) in values {
            let wave = plot.waveform(name).unwrap();
            let found = match place {
                Least => wave.min(),
                Most => wave.max(),
                At(time) => wave.sample_at(time.min(wave.end())).unwrap(),
            };
            assert!(
                (found - right).abs() <= 3e-4 * right.abs(),
                "{file}: {name} {place:?} is {found}, not {right}"
            );
        }
    }
}

#[test]
fn a_deck_with_no_analysis_is_told_to_add_one() {
    for (name, text) in [("empty.asc", ""), ("idle.cir", "t\nV1 a 0 1\nR1 a 0 1k\n")] {
        assert!(
            Desk::with(name, text).fails(&format!("run {name}"), 2).contains("it has no analysis"),
            "{name}"
        );
    }
}

#[test]
fn steps_run_and_are_measured() {
    let deck = "rc\nV1 in 0 PULSE(0 1 0 1n 1n 1 2)\nR1 in out {r}\nC1 out 0 1u\n.step param r list 1k 4k7\n.tran 10m\n\
                .meas tran half WHEN V(out)=0.5\n.end\n";
    let result = Desk::with("rc.net", deck).json("run rc.net");
    assert_eq!(column(&result["steps"], "r"), [1e3, 4.7e3]);
    for (found, ohms) in column(&result["measurements"], "value").into_iter().zip([1e3, 4.7e3]) {
        assert_relative_eq!(found, ohms * 1e-6 * 2f64.ln(), max_relative = 1e-3);
    }
}

#[test]
fn what_differs_between_the_simulators_follows_the_dialect_or_is_refused() {
    let deck = |formula: &str, more: &str| {
        format!("t\nV1 a 0 -2\nV2 b 0 3\nB1 out 0 V={formula}\n{more}\n.tran 1u 10u\n.end\n")
    };
    let desk = Desk::with("xor.cir", &deck("V(a)^V(b)", ""));
    assert!(
        desk.fails("run xor.cir", 2)
            .contains("xor.cir:4: ngspice and LTspice give this deck different results")
    );
    for (dialect, right) in [("ltspice", 1.0), ("ngspice", 8.0)] {
        let found = simulate(&desk, &format!("xor.cir --dialect {dialect}")).waveform("out").unwrap().last();
        assert_relative_eq!(found, right, max_relative = 1e-6);
    }
    desk.write("square.cir", &deck("V(b)^2", ""));
    assert_relative_eq!(
        simulate(&desk, "square.cir").waveform("out").unwrap().last(),
        9.0,
        max_relative = 1e-6
    );
    desk.write("gate.cir", &deck("1", "A1 a b 0 0 0 0 y 0 AND\n.backanno"));
    assert!(
        desk.fails("run gate.cir", 2)
            .contains("gate.cir:5: `a1` is a kind of element that cannot be translated")
    );
}

#[test]
fn a_schematic_gives_the_waveforms_of_its_deck() {
    let desk = Desk::new();
    for block in
        ["memristor", "trace --currents 4u", "network --inputs 2 --layers 1 --set presentation.window=150n"]
    {
        desk.run(&format!("netlist {block} --schematic -o drawn.asc"));
        let drawn = simulate(&desk, "drawn.asc");
        // `run` shortens the step until its results hold, so plain ngspice gets the step that it ended at.
        let step = drawn.variables[0].real.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max);
        let flags = if block == "memristor" { String::new() } else { format!("--set sim.step={step:.3e}") };
        desk.run(&format!("netlist {block} {flags} -o plain.cir"));
        let plain = desk.ngspice("plain");
        for variable in &plain.variables {
            let [ours, theirs] = [&plain, &drawn].map(|plot| plot.waveform(&variable.name).unwrap());
            let peak = variable.real.iter().fold(0.0, |peak, value| value.abs().max(peak));
            let [mean, other] = [&ours, &theirs].map(|wave| wave.integral(0.0, wave.end()) / wave.end());
            assert!((mean - other).abs() <= 0.01 * peak, "{block}: {}", variable.name);
            // Another order of elements gives other time steps, so an edge may move by a few of them.
            let [edges, others] = [&ours, &theirs].map(|wave| wave.rising_edges(0.5));
            let is_close = edges.iter().zip(&others).all(|(a, b)| (a - b).abs() < 0.005 * ours.end());
            assert!(edges.len() == others.len() && is_close, "{block}: {}", variable.name);
        }
    }
}
