//! Decks on which ngspice, left to itself, gives a plausible wrong number.

use approx::assert_relative_eq;

use crate::{Desk, number, repository};

/// A deck, from lines that are parted by semicolons.
fn desk(lines: &str) -> Desk {
    Desk::with("deck.cir", &format!("title\n{}\n.end\n", lines.replace("; ", "\n")))
}

#[track_caller]
fn assert_measures(lines: &str, right: f64) {
    let result = desk(lines).json("run deck.cir");
    assert!(result["measurements"][0]["value"].is_f64(), "{lines}: {result}");
    assert_relative_eq!(
        number(&result["measurements"][0]["value"]),
        right,
        max_relative = 5e-3,
        epsilon = 1e-12
    );
    assert!(!result["log"].to_string().contains("non-increasing"), "{lines}");
}

#[test]
fn a_narrow_pulse_repeats_to_the_end_of_the_run() {
    for (pulse, stop, mean) in [
        ("0 1 0 1u 1u 0 100u", 0.1, 1e-2),
        ("0 1 0 1u 1u 0 2u", 1e-3, 0.5),
        ("0 1 0 10u 1n 0 10u", 1e-3, 0.5),
        ("0 1 0 1n 1n 10n 100m", 10.0, 1.1e-7),
        ("0 1 0 1u 1u 1u 3u 334", 1e-3, 2.0 / 3.0),
        // Just wide enough for ngspice's own source.
        ("0 1 0 1u 1u 11n 100u", 0.1, 1.011e-2),
    ] {
        let measure = format!(".meas tran mean AVG V(a) FROM {} TO {stop}", 0.7 * stop);
        assert_measures(&format!("V1 a 0 PULSE({pulse}); R1 a 0 1k; .tran {stop}; {measure}"), mean);
    }
}

#[test]
fn time_stands_still_in_a_sweep() {
    for (source, right) in
        [("V2 b 0 EXP(1 5 1m 1m)", 1.0), ("V2 b 0 DC 5 SINE(0 1 1k 0 0 0 2)", 5.0), ("B2 b 0 V=2+time", 2.0)]
    {
        assert_measures(
            &format!("V1 a 0 0; {source}; R1 a b 1k; .dc V1 0 1 .25; .meas dc b MAX V(b); .backanno"),
            right,
        );
    }
    assert_measures("V1 a 0 SINE(2 1 1k 0 0 0 3); R1 a 0 1k; .dc V1 0 1 .25; .meas dc a MAX V(a)", 1.0);
    assert_measures("V1 a 0 0; R1 a 0 1k; .dc V1 5 2 1; .meas dc a MIN V(a); .backanno", 2.0);
}

#[test]
fn a_formula_of_time_is_followed_or_noted() {
    let sine = "B1 a 0 V=sin(2*pi*100k*time+1); R1 a 0 1k; .meas tran rms RMS V(a); .tran 10m";
    assert_measures(sine, 0.5f64.sqrt());
    let brief = "B1 a 0 V=if(time>1m & time<1.001m,1,0); R1 a 0 1k";
    assert!(desk(&format!("{brief}; .tran 100m")).notes("run deck.cir").contains("a maximum step"));
    assert!(!desk(&format!("{brief}; .tran 0 2m 0 .2u")).notes("run deck.cir").contains("a maximum step"));
}

#[test]
fn each_of_these_alone_marks_a_deck_as_ltspices() {
    for (elements, right) in [
        ("I1 0 b PWL(0 0 1n 1m); C1 b 0 4u7F; R1 b 0 1g", 1.5e-6 / 4.7e-6),
        ("V1 a 0 1; E1 b 0 a 0 1k5", 1500.0),
        ("V1 b 0 SIN(2 1 500 0 0 0 .5)", 2.0),
        ("V1 b 0 PWL(0 0 +1m 1 +1m 2 +1m 3)", 1.5),
    ] {
        assert_measures(&format!("{elements}; .tran 1u 3m; .meas tran b FIND V(b) AT=1.5m"), right);
    }
}

#[test]
fn a_range_may_start_where_the_run_does() {
    for (run, range) in [("10m uic", "FROM 0 TO 5m"), ("0 10m 5m", "FROM 5m TO 10m")] {
        assert_measures(&format!("V1 a 0 2; R1 a 0 1k; .tran {run}; .meas tran a AVG V(a) {range}"), 2.0);
    }
}

#[test]
fn a_drain_current_is_measured() {
    let transistor = "V1 d 0 2; M1 d d 0 0 n W=1u L=1u; .model n nmos kp=1m vto=1";
    assert_measures(&format!("{transistor}; .tran 1m; .meas tran drain MAX Id(M1)"), 0.5e-3);
}

#[test]
fn what_would_be_dropped_is_refused() {
    let cell = "V1 a 0 1; X1 a 0 cell m=10; .subckt cell p m; R1 p m 1k; B1 q 0 V=V(p,m)**3; .ends; .op";
    for (lines, cause) in [
        (cell, "m= cannot multiply"),
        (&format!("{cell}; .backanno"), "m= cannot multiply"),
        ("V1 a 0 1; R1 a 0 {1k+temp}; .dc temp 0 100 25; .backanno", "use .step temp"),
        (".param r=1k; V1 a 0 1; R1 a 0 1k; .step param r list 1k 2k; .tran 1m", "nothing uses `r`"),
        ("V1 a 0 1; V2 b 0 EXP(0 1 1m 1m); .dc V1 0 1 1; .tran 1m", "keep only .tran or .dc"),
        ("V1 a 0 1; R1 a 0 1; .tran 1m; .meas tran i MAX Ix(x1:p)", "0 V in series"),
    ] {
        let message = desk(lines).fails("run deck.cir", 2);
        assert!(message.contains(cause), "{lines}: {message}");
    }
    let curves =
        "V1 a 0 1; V2 b 0 1; B1 c 0 V=V(a)*V(b); .dc V1 0 1 .25 V2 1 3 1; .meas dc z DERIV V(c) AT 0.6";
    let measured = &desk(curves).json("run deck.cir")["measurements"][0];
    assert!(measured["value"].is_null() && measured["problem"].as_str().unwrap().contains("several curves"));
}

#[test]
fn a_net_with_no_label_is_not_known_by_ltspices_number() {
    let sheet = std::fs::read_to_string(repository().join("tests/fixtures/cases/decks/divider.asc")).unwrap();
    let desk = Desk::with("divider.asc", &format!("{sheet}TEXT 64 336 Left 2 !.meas tran top MAX V(n001)\n"));
    assert!(desk.fails("run divider.asc", 2).contains("label it"));
}

#[test]
fn a_pulse_that_lengthens_its_period_gets_a_note() {
    for (fall, is_noted) in [("50n", true), ("1p", false)] {
        let lines = format!("V1 a 0 PULSE(0 1 0 10u {fall} 0 10u 5); R1 a 0 1k; .tran 50u");
        let notes = desk(&lines).notes("run deck.cir");
        assert_eq!(notes.contains("the period is lengthened"), is_noted, "{notes}");
    }
}
