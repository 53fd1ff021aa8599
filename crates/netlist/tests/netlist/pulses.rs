//! The pulses that program a device.

use approx::assert_relative_eq;
use memspike_netlist::{
    Design,
    device::{self, Direction, Pulser},
    settings::Settings,
};

fn design(settings: &str) -> Design {
    let mut design = Design::default();
    for (key, value) in settings.split_whitespace().filter_map(|pair| pair.split_once('=')) {
        design.set(key, value).unwrap();
    }
    design
}

#[test]
fn a_pulse_has_its_stated_amplitude_and_a_width_within_the_limits() {
    let pulser = Pulser::new(&design(
        "programming.v_set=0.9 programming.gain_set=1u programming.least_width=20n programming.greatest_width=300n",
    ));
    assert_relative_eq!([0.01, 0.1, 0.9].map(|change| pulser.width(change))[..], [0.0, 100e-9, 300e-9][..]);
    // The device's law answers, not the request: 1.5e6 a volt-second, for 0.5 V and 100 ns.
    assert_relative_eq!(pulser.write(None, 0.2, 0.1).state, 0.275, epsilon = 1e-12);
    assert_relative_eq!(pulser.write(None, 1.0, 0.1).joules, 0.81 / 1800.0 * 100e-9, max_relative = 1e-9);
}

#[test]
fn pulses_are_blind_to_the_state() {
    let pulser = Pulser::new(&design("memristor.model=mms"));
    let step = |state: f64| pulser.write(None, state, 0.01).state - state;
    assert_relative_eq!([0.0, 0.5, 0.9].map(step)[..], [0.02, 0.01, 0.002][..], max_relative = 0.02);
}

#[test]
fn a_device_that_no_pulse_can_train_is_refused_with_the_setting_to_change() {
    for (settings, key) in [
        ("memristor.v_tp=15 memristor.v_tn=-15 memristor.rate=1e-6", "programming.v_max"),
        ("memristor.rate=0.01", "programming.greatest_width"),
        ("memristor.rate_reset=1e12", "programming.least_width"),
        ("programming.v_reset=0.5", "programming.v_reset"),
        ("programming.gain_set=10n", "programming.gain_set"),
    ] {
        let error = Pulser::new(&design(settings)).check().unwrap_err().to_string();
        assert!(error.starts_with(key), "{error}");
    }
}

#[test]
fn a_slow_device_gets_more_voltage_and_a_fast_one_less() {
    let volts =
        |rate: &str| Pulser::new(&design(&format!("memristor.rate={rate}"))).pulse(Direction::Set).volts;
    assert_relative_eq!(["1.5e6", "40", "1e7"].map(volts)[..], [0.8, 1.65, 0.5][..], epsilon = 1e-6);
}

#[test]
fn suiting_a_read_is_safe_and_done_once() {
    for settings in device::names()
        .iter()
        .map(|law| format!("memristor.model={law}"))
        .chain(["memristor.r_on=1Meg memristor.r_off=30Meg".into()])
    {
        let mut suited = design(&settings);
        suited.suit_memristor();
        let mut again = suited.clone();
        again.suit_memristor();
        suited.validate().unwrap();
        assert!(
            again == suited
                && !suited.reading_disturbs()
                && !suited.read_overshoots()
                && Pulser::new(&suited).check().is_ok(),
            "{settings}"
        );
        assert!(suited.read.time > 3.0 * suited.read_time_constant(), "{settings}");
    }
    let mut default = Design::default();
    default.suit_memristor();
    assert_eq!(default, Design::default());
}

#[test]
fn a_device_that_is_worked_out_once_is_written_as_its_law_says() {
    for law in ["merkel", "yakopcic"] {
        let mut design = Design::default();
        design.set("memristor.model", law).unwrap();
        design.variation.device_spread = 0.3;
        let (pulser, device) = (Pulser::new(&design), design.variation.device(&design.memristor, "one"));
        let specimen = pulser.specimen(design.variation.device_factors(&design.memristor)("one"));
        for (state, change) in [(0.3, 0.1), (0.6, -0.01), (0.95, 0.4)] {
            let [quick, plain] = [
                pulser.write_to(&specimen, 1.2, state, change),
                pulser.write(Some((&device, 1.2)), state, change),
            ];
            assert_relative_eq!(quick.state, plain.state, epsilon = 1e-12);
            assert_relative_eq!(quick.joules, plain.joules, max_relative = 1e-9, epsilon = 0.0);
            assert_ne!(quick.state, state);
        }
    }
}

#[test]
fn write_noise_has_its_spread_and_no_memory() {
    let mut variation = Design::default().variation;
    variation.write_spread = 0.2;
    let logs =
        |path: &str| Vec::from_iter((0..4000).map(|write| variation.write_factor(path, write).ln() / 0.2));
    let (one, other) = (logs("one"), logs("other"));
    let mean = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>() / 4000.0;
    assert!(
        (mean(&one, &one) - 1.0).abs() < 0.07
            && mean(&one, &one[1..]).abs() < 0.05
            && mean(&one, &other).abs() < 0.05
    );
}
