//! The example, run as the program that it is.

#[test]
fn it_outlives_a_crash_and_the_weak_synapse_divides_the_rate() {
    let output = std::process::Command::new(env!("CARGO_BIN_EXE_custom-circuit")).output().unwrap();
    assert!(output.status.success() && String::from_utf8_lossy(&output.stderr).contains("ngspice"));
    let text = String::from_utf8(output.stdout).unwrap();
    let counts: Vec<usize> = text.split_whitespace().filter_map(|word| word.parse().ok()).collect();
    assert!((14..=15).contains(&counts[0]) && (2..=8).contains(&counts[1]), "{text}");
}
