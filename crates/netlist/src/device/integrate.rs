//! The numerics that the laws share.

const LONGEST_STEP: f64 = 0.05;
const SHORTEST_STEP: f64 = 1e-7;
/// The most that the speed may change over one step.
const SPEED_RATIO: f64 = 1.2;
const MOST_STEPS: usize = 20_000;

/// The state, from 0 to 1, after moving at `speed(state)` for a time.
///
/// The steps are in the state, not in time, and the speed is a straight line over each. That is exact for
/// a relaxation, and stable however stiff the law is.
pub(super) fn follow(mut state: f64, mut seconds: f64, speed: impl Fn(f64) -> f64) -> f64 {
    let (mut here, mut step) = (speed(state), LONGEST_STEP);
    for _ in 0..MOST_STEPS {
        let reach = step.min(2.0 * here.abs() * seconds);
        let next = (state + reach.copysign(here)).clamp(0.0, 1.0);
        if !here.is_normal() || next == state {
            break;
        }
        let there = speed(next);
        let ratio = there / here;
        if !(SPEED_RATIO.recip()..=SPEED_RATIO).contains(&ratio) && reach > SHORTEST_STEP {
            step = reach / 4.0;
            continue;
        }
        let (unhurried, growth) = ((next - state) / here, ratio - 1.0);
        let is_even = growth.abs() < 1e-9;
        let takes = if is_even { unhurried } else { unhurried * growth.max(-1.0).ln_1p() / growth };
        if takes >= seconds {
            let share = seconds / unhurried;
            return state + (next - state) * if is_even { share } else { (growth * share).exp_m1() / growth };
        }
        (state, here, seconds, step) = (next, there, seconds - takes, (2.0 * reach).min(LONGEST_STEP));
    }
    state
}

/// The last value, on the way from `inside` to `outside`, at which `holds` does.
pub(crate) fn boundary(mut inside: f64, mut outside: f64, holds: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..40 {
        let middle = (inside + outside) / 2.0;
        *(if holds(middle) { &mut inside } else { &mut outside }) = middle;
    }
    inside
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::follow;

    #[test]
    fn closed_forms_are_followed() {
        assert_relative_eq!(follow(0.1, 0.3, |_| 2.0), 0.7, epsilon = 1e-12);
        assert_relative_eq!(follow(0.1, 2.0, |x| 0.8 - x), 0.8 - 0.7 * (-2.0f64).exp(), epsilon = 1e-9);
        assert_relative_eq!(follow(0.9, 3.0, |x| -x * x), 0.9 / 3.7, max_relative = 2e-3);
        assert_relative_eq!(follow(0.1, 1.0, |x| 1e15 * (0.8 - x)), 0.8, epsilon = 1e-6);
        assert_eq!([follow(0.5, 9.0, |_| 1.0), follow(0.5, 9.0, |_| -1.0)], [1.0, 0.0]);
    }
}
