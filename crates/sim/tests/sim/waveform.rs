//! Measurements against values worked out by hand.

use approx::assert_relative_eq;
use memspike_sim::Waveform;

const TIMES: [f64; 9] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0];
/// High at the start, one whole pulse, and high again at the end.
const VALUES: [f64; 9] = [1.0, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0, 1.0, 1.0];

#[test]
fn edges_are_interpolated_and_only_whole_pulses_have_a_width() {
    let wave = Waveform::new(&TIMES, &VALUES).unwrap();
    assert_eq!(wave.rising_edges(0.25), [2.25, 6.25]);
    assert_eq!(wave.falling_edges(0.25), [0.75, 4.75]);
    assert_eq!(wave.pulses(0.5), [(2.5, 4.5), (6.5, 8.0)]);
    assert_eq!(wave.pulse_widths(0.5), [2.0]);
    assert_eq!(wave.rate(0.5), Some(0.25));
    assert_eq!(wave.rate(2.0), None);
}

#[test]
fn samples_and_integrals_follow_the_straight_lines() {
    let wave = Waveform::new(&TIMES, &VALUES).unwrap();
    assert_eq!([0.0, 2.25, 8.0].map(|time| wave.sample_at(time)), [Some(1.0), Some(0.25), Some(1.0)]);
    assert_eq!([-0.1, 8.1, f64::NAN].map(|time| wave.sample_at(time)), [None; 3]);
    assert_relative_eq!(wave.integral(0.0, 8.0), 4.0);
    assert_relative_eq!(wave.integral(2.5, 3.5), 0.875);
}

#[test]
fn time_that_goes_back_is_refused() {
    assert!(Waveform::new(&[0.0, 1.0, 0.0], &[0.0; 3]).is_err());
    assert!(Waveform::new(&[], &[]).is_err());
}
