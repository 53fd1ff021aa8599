//! Raw files of every layout, built here byte by byte, and other people's real ones.

use std::{io::Cursor, path::PathBuf};

use approx::assert_relative_eq;
use memspike_sim::{Plot, raw};
use proptest::{prelude::*, test_runner::RngSeed};

fn header(flags: &str, points: usize, storage: &str) -> String {
    format!(
        "Title: t\nPlotname: Transient Analysis\nFlags: {flags}\nNo. Variables: 2\nNo. Points: {points}\nOffset: 10\n\
         Variables:\n\t0\ttime\ttime\n\t1\tV(out)\tvoltage\n{storage}:\n"
    )
}

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

fn doubles(values: &[f64]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn singles(values: &[f32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn parse(bytes: &[u8]) -> memspike_sim::Result<Vec<Plot>> {
    raw::Reader::new(Cursor::new(bytes), "test.raw")?.read_all()
}

/// Each holds the values 5, 6, 7 at the times 0, 1, 2. LTspice adds the offset.
fn layouts() -> Vec<(Vec<u8>, f64)> {
    let rows = [
        doubles(&[0.0]),
        singles(&[5.0]),
        doubles(&[-1.0]),
        singles(&[6.0]),
        doubles(&[2.0]),
        singles(&[7.0]),
    ]
    .concat();
    let text = header("real", 3, "Values") + "0\t0\n\t5\n\n1\t1e0\n\t6\n2\t2\n\t7.0\n";
    vec![
        ([header("real", 3, "Binary").into_bytes(), doubles(&[0.0, 5.0, 1.0, 6.0, 2.0, 7.0])].concat(), 0.0),
        (text.replace('\n', "\r\n").into_bytes(), 0.0),
        (utf16(&text), 10.0),
        ([utf16(&header("real forward", 3, "Binary")), rows].concat(), 10.0),
        (
            [utf16(&header("real double", 3, "Binary")), doubles(&[0.0, 5.0, 1.0, 6.0, -2.0, 7.0])].concat(),
            10.0,
        ),
        (
            [
                utf16(&header("real FastAccess", 3, "Binary")),
                doubles(&[0.0, 1.0, 2.0]),
                singles(&[5.0, 6.0, 7.0]),
            ]
            .concat(),
            10.0,
        ),
    ]
}

#[test]
fn every_layout_gives_the_same_points_alone_or_twice_over() {
    for (bytes, offset) in layouts() {
        let plots = parse(&bytes.repeat(2)).unwrap();
        assert_eq!(plots.len(), 2);
        for plot in plots {
            let points: Vec<_> = plot.waveform("out").unwrap().points().collect();
            assert_eq!(
                (points, plot.incomplete),
                (vec![(offset, 5.0), (offset + 1.0, 6.0), (offset + 2.0, 7.0)], None)
            );
        }
    }
}

#[test]
fn a_file_cut_anywhere_gives_only_true_points_and_says_so() {
    for (bytes, _) in layouts() {
        let mut most_points = 0;
        for plots in (0..bytes.len()).filter_map(|end| parse(&bytes[..end]).ok()) {
            assert!(
                plots[0].incomplete.is_some() && [5.0, 6.0].starts_with(&plots[0].variables[1].real),
                "{plots:?}"
            );
            most_points = plots[0].points();
        }
        assert_eq!(most_points, 2);
    }
}

#[test]
fn an_aborted_run_gives_the_points_that_its_header_does_not_count() {
    let plot = &parse(&[header("real", 0, "Binary").into_bytes(), doubles(&[0.0, 5.0, 1.0, 6.0])].concat())
        .unwrap()[0];
    assert_eq!(plot.variables[1].real, [5.0, 6.0]);
    assert!(plot.incomplete.as_ref().unwrap().contains("aborted"));
}

#[test]
fn bytes_after_the_last_point_are_no_points_unless_the_axis_goes_on() {
    for (bytes, _) in layouts() {
        for tail in [vec![0; 48], b"End of Xyce(TM) Sensitivity Simulation\n".to_vec(), b"3 . .\n".to_vec()] {
            let plot = parse(&[&bytes[..], &tail].concat()).unwrap().remove(0);
            assert_eq!((&plot.variables[1].real[..], plot.incomplete), (&[5.0, 6.0, 7.0][..], None));
        }
    }
    let plot = parse(&[layouts().remove(0).0, doubles(&[3.0, 8.0])].concat()).unwrap().remove(0);
    assert!(plot.variables[1].real == [5.0, 6.0, 7.0, 8.0] && plot.incomplete.is_some());
}

#[test]
fn qspices_frequency_is_one_real_number() {
    let plot = parse(include_bytes!("lowpass.qraw")).unwrap().remove(0);
    let [frequency, _, out] = &plot.variables[..] else { panic!("{plot:?}") };
    assert_eq!((plot.points(), &plot.incomplete), (9, &None));
    assert_relative_eq!(
        [0, 4, 8].map(|point| frequency.real[point])[..],
        [10.0, 1e3, 1e5][..],
        max_relative = 1e-9
    );
    assert_relative_eq!(
        [out.real[4], out.imaginary.as_ref().unwrap()[4]][..],
        [0.5, -0.5][..],
        max_relative = 1e-9
    );
}

#[test]
fn steps_start_where_the_axis_returns_and_survive_writing() {
    let values = doubles(&[0.0, 1.0, 1.0, 2.0, 0.0, 3.0, 1.0, 4.0, 2.0, 5.0]);
    let plots = parse(&[header("real stepped", 5, "Binary").into_bytes(), values].concat()).unwrap();
    let mut written = Vec::new();
    raw::write(&mut written, &plots).unwrap();
    let steps: Vec<Vec<f64>> =
        parse(&written).unwrap()[0].steps().map(|step| step.variables[1].real.clone()).collect();
    assert_eq!(steps, [vec![1.0, 2.0], vec![3.0, 4.0, 5.0]]);
}

#[test]
#[ignore = "needs MEMSPIKE_CORPUS"]
fn every_real_file_gives_its_expected_values() {
    let folder = PathBuf::from(std::env::var("MEMSPIKE_CORPUS").unwrap()).join("raw");
    let expected: serde_json::Value =
        serde_json::from_slice(&std::fs::read(folder.join("expected.json")).unwrap()).unwrap();
    let files = expected["files"].as_object().unwrap();
    assert!(!files.is_empty());
    for (name, file) in files {
        let plots = raw::read(&folder.join(name)).unwrap();
        let plot = &plots[0];
        let names: Vec<&str> = plot.variables.iter().map(|variable| variable.name.as_str()).collect();
        let found = serde_json::json!([plot.name, plot.points(), plot.step_starts, names]);
        let wanted = ["plot_name", "points", "step_start_indices", "variables"]
            .map(|key| file.get(format!("{key}_in_payload")).unwrap_or(&file[key]));
        assert_eq!(plots.len() as u64, file["plots"].as_u64().unwrap_or(1), "{name}");
        assert_eq!(found, serde_json::json!(wanted), "{name}");
        assert_eq!(plot.incomplete.is_some(), name.contains("aborted"), "{name}");
        for (variable, values) in file["values"].as_object().unwrap() {
            let variable = &plot.variables[plot.index_of(variable).unwrap()];
            let imaginary = |index: usize| variable.imaginary.as_ref().map(|parts| parts[index]);
            let sizes = || {
                variable
                    .real
                    .iter()
                    .enumerate()
                    .map(|(index, real)| imaginary(index).map_or(*real, |part| real.hypot(part)))
            };
            let check = |ours: f64, theirs: &serde_json::Value| {
                assert_relative_eq!(ours, theirs.as_f64().unwrap(), max_relative = 1e-6)
            };
            check(sizes().fold(f64::INFINITY, f64::min), &values["min"]);
            check(sizes().fold(f64::NEG_INFINITY, f64::max), &values["max"]);
            for (index, theirs) in [(0, &values["first"]), (plot.points() - 1, &values["last"])] {
                check(variable.real[index], theirs.get(0).unwrap_or(theirs));
                if let Some(part) = imaginary(index) {
                    check(part, &theirs[1]);
                }
            }
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 2000, ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_file_gives_an_error_or_a_square_table(layout in 0..6usize, damage in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..4)) {
        let mut bytes = layouts().swap_remove(layout).0;
        for (place, byte) in damage {
            *place.get_mut(&mut bytes) = byte;
        }
        for plot in parse(&bytes).unwrap_or_default() {
            prop_assert!(plot.variables.iter().all(|variable| variable.real.len() == plot.points()));
            prop_assert_eq!(plot.steps().map(|step| step.points()).sum::<usize>(), plot.points());
        }
    }
}
