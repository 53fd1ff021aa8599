//! The real libngspice, held to hand-derived values and made to fail in each known way.

use std::time::Duration;

use approx::assert_relative_eq;
use memspike_sim::{Error, Job, Simulator};

const RC: &str = "RC\nV1 in 0 1\nR1 in out 1k\nC1 out 0 1n\n.ic V(out)=0\n.tran 1n 1u\n.end\n";

fn assert_works(simulator: &Simulator) {
    let plot = simulator.transient(&Job::new(RC), 1e-6).unwrap();
    assert_relative_eq!(plot.waveform("V(OUT)").unwrap().last(), 0.632_12, max_relative = 1e-4);
    assert_relative_eq!(
        plot.waveform("i(v1)").unwrap().integral(0.0, 1e-6),
        -0.632_12e-9,
        max_relative = 1e-3
    );
}

fn failure_between_good_runs(body: &str) -> Error {
    let simulator = Simulator::new(1);
    assert_works(&simulator);
    let error =
        simulator.transient(&Job::new(format!("bad\n{body}\n.tran 1n 1u\n.end\n")), 1e-6).unwrap_err();
    assert_works(&simulator);
    error
}

#[test]
fn a_rejected_deck_never_returns_the_run_before_it() {
    for (body, words) in [
        ("V1 a 0 1\nX1 a 0 nothing", "subckt"),
        ("V1 a 0 1\nM1 a a 0 0 nothing", "model"),
        ("V1 a 0 1\nR1 a 0 1\nR1 a 0 2", "exists"),
        ("V1 a 0 1\nR1 a 0 {undefined}", "undefined"),
        (".subckt open a\nR1 a 0 1", "ends"),
    ] {
        let error = failure_between_good_runs(body);
        assert!(matches!(error, Error::Rejected(_)), "{body}: {error}");
        assert!(error.to_string().to_lowercase().contains(words), "{body}: {error}");
    }
}

#[test]
fn a_transient_that_stops_early_is_an_error_in_ngspices_words() {
    let error = failure_between_good_runs("B1 a 0 V=(time>5e-7)*(V(a)<0.5)\nR1 a 0 1");
    assert!(matches!(error, Error::Aborted(_)), "{error}");
    assert!(error.to_string().contains("too small"), "{error}");
}

#[test]
fn a_circuit_with_no_operating_point_is_an_error() {
    let error = failure_between_good_runs("V1 a 0 1\nV2 a 0 2");
    assert!(matches!(error, Error::Aborted(_)), "{error}");
}

#[test]
fn a_crash_costs_one_job() {
    let error = failure_between_good_runs("V1 temper 0 1\nR1 temper 0 1");
    // Later versions of ngspice refuse this node instead of crashing.
    assert!(matches!(error, Error::Crashed(_) | Error::Rejected(_)), "{error}");
}

#[test]
fn a_hang_costs_one_job() {
    let simulator = Simulator::new(1).stall_timeout(Duration::from_secs(1));
    let endless =
        Job::new("t\nR1 a 0 1\n.control\nwhile 1\nlet x = 1\nend\n.endc\n.end\n").allow_commands(true);
    assert!(matches!(simulator.run(&endless), Err(Error::Stalled(_))));
    assert_works(&simulator.stall_timeout(Duration::from_secs(60)));
}

#[test]
fn a_transient_must_reach_the_stop_time_that_was_asked_for() {
    assert!(matches!(Simulator::new(1).transient(&Job::new(RC), 2e-6), Err(Error::Aborted(_))));
}

#[test]
fn a_missing_node_is_not_the_speed_of_light() {
    let plot = Simulator::new(1).transient(&Job::new(RC), 1e-6).unwrap();
    assert!(matches!(plot.waveform("v(c)"), Err(Error::NoVariable { .. })));
}

#[test]
fn threads_share_a_pool() {
    let simulator = Simulator::new(2);
    std::thread::scope(|scope| {
        for _ in 0..6 {
            scope.spawn(|| assert_works(&simulator));
        }
    });
}

#[test]
fn every_analysis_of_a_deck_comes_back() {
    let deck = "t\nV1 in 0 2 AC 1\nR1 in 1 1k\nC1 1 0 1u\n.op\n.ac lin 1 159.155 159.155\n.end\n";
    let plots = Simulator::new(1).run(&Job::new(deck)).unwrap().plots;
    let node = |name: &str| {
        let plot = plots.iter().find(|plot| plot.name == name).unwrap();
        plot.variables[plot.index_of("v(1)").unwrap()].clone()
    };
    assert_relative_eq!(node("Operating Point").real[0], 2.0, max_relative = 1e-6);
    assert_relative_eq!(node("AC Analysis").imaginary.unwrap()[0], -0.5, max_relative = 1e-5);
}

#[test]
fn a_deck_runs_commands_only_when_allowed() {
    let folder = tempfile::tempdir().unwrap();
    let mark = folder.path().join("ran");
    let shell = format!("shell touch {}", mark.display());
    let simulator = Simulator::new(1);
    let deck = |lines: &str| Job::new(RC.replace(".ic", &format!("{lines}\n.ic")));
    for lines in [format!(" .CONTROL\n{shell}\n.endc"), format!("*# {shell}"), ".include other.cir".into()] {
        assert!(matches!(simulator.run(&deck(&lines)), Err(Error::Refused { line: 5, .. })), "{lines}");
    }
    for lines in [format!("$# {shell}"), format!("## {shell}"), "*#########".into()] {
        simulator.run(&deck(&lines)).unwrap();
    }
    for title in ["*ng_script", "t\n.title *ng_script"] {
        assert!(simulator.run(&Job::new(format!("{title}\n{shell}\n"))).is_err());
    }
    assert!(!mark.exists());

    simulator.run(&deck(&format!(".control\n{shell}\n.endc")).allow_commands(true)).unwrap();
    assert!(mark.exists());
}
