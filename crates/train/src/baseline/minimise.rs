//! Limited-memory BFGS, for a smooth convex cost.

const MOST_STEPS: usize = 100;
const REMEMBERED: usize = 10;
const FLAT: f64 = 1e-4;

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn plus(a: &[f64], times: f64, b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a + times * b).collect()
}

/// The lowest point that it finds. `cost` gives a point's value and its slopes.
pub(super) fn from(mut point: Vec<f64>, cost: impl Fn(&[f64]) -> (f64, Vec<f64>)) -> Vec<f64> {
    let (mut value, mut slopes) = cost(&point);
    // Each step, with the change of slopes along it.
    let mut past: Vec<[Vec<f64>; 2]> = Vec::new();
    for _ in 0..MOST_STEPS {
        if slopes.iter().all(|slope| slope.abs() < FLAT) {
            break;
        }
        let uphill = uncurved(&slopes, &past);
        let attempt = |halvings: i32| {
            let length = 0.5f64.powi(halvings);
            let next = plus(&point, -length, &uphill);
            let found = cost(&next);
            (found.0 < value - FLAT * length * dot(&uphill, &slopes)).then_some((next, found))
        };
        let Some((next, found)) = (0..30).find_map(attempt) else { break };
        let moved = [plus(&next, -1.0, &point), plus(&found.1, -1.0, &slopes)];
        past.extend((dot(&moved[0], &moved[1]) > 0.0).then_some(moved));
        past.drain(..past.len().saturating_sub(REMEMBERED));
        (point, (value, slopes)) = (next, found);
    }
    point
}

/// The slopes divided by the curvature that the past steps have shown.
fn uncurved(slopes: &[f64], past: &[[Vec<f64>; 2]]) -> Vec<f64> {
    let Some([step, change]) = past.last() else { return slopes.to_vec() };
    let (curvature, mut found) = (dot(step, change), slopes.to_vec());
    let mut shares = Vec::new();
    for [step, change] in past.iter().rev() {
        shares.push(dot(step, &found) / dot(step, change));
        found = plus(&found, -shares[shares.len() - 1], change);
    }
    let scale = curvature / dot(change, change);
    found.iter_mut().for_each(|slope| *slope *= scale);
    for ([step, change], share) in past.iter().zip(shares.into_iter().rev()) {
        found = plus(&found, share - dot(change, &found) / dot(step, change), step);
    }
    found
}
