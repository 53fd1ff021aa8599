//! Levels, quirks and drift, and what the training circuit gives each law.

use approx::assert_relative_eq;
use memspike_netlist::{
    Design,
    design::WriteDrive,
    device::{self, Direction, Scan},
    rails,
    settings::Settings,
};
use proptest::prelude::*;

fn design(keys: &[(&str, &str)]) -> Design {
    let mut design = Design::default();
    keys.iter().for_each(|(key, value)| design.set(key, value).unwrap());
    design
}

#[test]
fn a_step_under_one_level_is_not_taken_unless_it_reaches_a_bound() {
    let limits = design(&[("programming.levels", "32")]).programming;
    let moves = [(0.5, 0.53), (0.5, 0.47), (0.5, 0.54), (0.99, 1.0)];
    assert_eq!(moves.map(|(before, after)| limits.stepped(before, after)), [0.5, 0.5, 0.54, 1.0]);
}

#[test]
fn a_devices_thresholds_and_its_reset_vary_as_stated_for_every_law() {
    for law in device::names() {
        let spread = design(&[("memristor.model", law), ("variation.threshold_spread", "20m")]);
        let (nominal, set) = (&spread.memristor, Direction::Set);
        let shift = |index: usize| {
            let own = spread.variation.device(nominal, &index.to_string());
            let [volts, usual] =
                [&own, nominal].map(|device| device.threshold(set) + 0.1 * device.polarity());
            assert_relative_eq!(own.speed(volts, 0.5), nominal.speed(usual, 0.5), max_relative = 1e-6);
            volts - usual
        };
        assert_relative_eq!(
            ((0..400).map(|index| shift(index).powi(2)).sum::<f64>() / 400.0).sqrt(),
            0.02,
            max_relative = 0.1
        );

        let faster = design(&[("memristor.model", law), ("variation.reset_speed", "1.25")])
            .variation
            .device(nominal, "any");
        let ratio = |direction| {
            faster.speed(1.5 * nominal.threshold(direction), 0.5)
                / nominal.speed(1.5 * nominal.threshold(direction), 0.5)
        };
        assert_relative_eq!(Direction::BOTH.map(ratio)[..], [1.0, 1.25][..], max_relative = 1e-9);
    }
}

#[test]
fn a_conductance_drifts_by_a_power_of_its_age_and_stops_at_off() {
    let aged = design(&[("variation.drift", "0.05"), ("variation.age", "1d")]);
    let (device, after) = (&aged.memristor, |state| aged.variation.aged_state(&aged.memristor, "any", state));
    assert_relative_eq!(
        device.conductance(after(0.8)) / device.conductance(0.8),
        86400f64.powf(-0.05),
        max_relative = 1e-6
    );
    assert_eq!(after(0.01), 0.0);
    let seconds = |text: &str| design(&[("variation.age", text)]).variation.age;
    assert_eq!(
        ["90min", "12 h", "10y", "5ms", "100"].map(seconds),
        [5400.0, 43200.0, 315_576_000.0, 0.005, 100.0]
    );
    assert!(
        design(&[("variation.age", "1d")]).validate().unwrap_err().to_string().contains("nothing drifts")
    );
}

#[test]
fn the_rails_move_both_memristors_alike_within_the_supply() {
    let levels = |design: &Design| {
        ["v_set", "v_reset", "v_return", "v_low"]
            .map(|node| rails::all(design).iter().find(|rail| rail.node == node).unwrap().volts)
    };
    assert_eq!(levels(&Design::default()), [0.84, 0.99, 0.15, 0.0]);
    for key in [
        ("memristor.rate_reset", "1.125e6"),
        ("memristor.v_tp", "0.7"),
        ("memristor.model", "mms"),
        ("memristor.model", "yakopcic"),
    ] {
        let design = design(&[key]);
        let (device, drive) = (&design.memristor, WriteDrive::of(&design));
        let ([set, reset, back, low], speeds) =
            (levels(&design), [device.speed(drive.volts[0], 0.5), -device.speed(-drive.volts[1], 0.5)]);
        assert!([set, reset, back, low].iter().all(|volts| (0.0..=1.0).contains(volts)), "{key:?}");
        // Yakopcic's low thresholds keep its two amplitudes close, for the sake of idle dividers.
        assert_relative_eq!(
            speeds[0],
            speeds[1],
            max_relative = if key.1 == "yakopcic" { 0.3 } else { 0.01 }
        );
        assert_eq!(drive.check(&design).ok(), Some(()));
        assert!(device.speed(set - reset, 0.5).abs() < 1e-3 * speeds[0], "{key:?}");
    }
    for law in ["vteam", "sky130"] {
        let design = design(&[("memristor.model", law)]);
        let drive = WriteDrive::of(&design);
        assert!(drive.check(&design).is_err() || drive.weight_speed() < 1e3, "{law}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), cases: 64, ..Default::default() })]

    #[test]
    fn a_scan_gives_each_column_the_change_that_was_asked_on_average(change in 0.0..0.3f64, input in 0..20usize) {
        let (scan, width) = (Scan::even(0.045), Scan::GROUPS as f64 * change);
        let given = || (0..700).map(|step| scan.within(input, f64::from(step) / 700.0, width));
        prop_assert!((given().sum::<f64>() / 700.0 - change).abs() < 1e-4);
        prop_assert!(given().all(|one| (one - change).abs() <= 0.045));
    }
}
