//! Where to start the searches for a vertical slope, if a field that focuses strongly has folded the beam.
//!
//! An observable then rises, falls and rises again with that slope, so that up to three slopes lead to one place. A scan
//! at fixed nodes shows them all.

/// The Gaussian numbers of the scan are this far apart, and lie evenly about zero.
const SPACING: f64 = 0.75;
pub(super) const NODES: usize = 13;
/// The scan is interpolated at so many points from one node to the next.
const PARTS: usize = 8;
pub(super) const MOST_ROOTS: usize = 3;

pub(super) fn node(place: f64) -> f64 {
    SPACING * (place - (NODES / 2) as f64)
}

/// Lagrange's cubic through the four nearest nodes.
fn interpolated(misses: &[f64; NODES], place: f64) -> f64 {
    let first = (place as usize).clamp(1, NODES - 3) - 1;
    let t = place - (first + 1) as f64;
    let [a, b, c, d] = std::array::from_fn(|next| misses[first + next]);
    (t + 1.0) * (t - 2.0) * (b * (t - 1.0) - c * t) / 2.0 + t * (t - 1.0) * (d * (t + 1.0) - a * (t - 2.0)) / 6.0
}

/// The likeliest numbers at which the observable may meet its goal, from how far it `misses` that at each node.
pub(super) fn starts(misses: &[f64; NODES]) -> Vec<f64> {
    let fine: [f64; PARTS * (NODES - 1) + 1] =
        std::array::from_fn(|point| interpolated(misses, point as f64 / PARTS as f64));
    let number = |point: f64| node(point / PARTS as f64);
    let mut starts = Vec::new();
    for (point, near) in (1..).zip(fine.windows(3)) {
        let point = f64::from(point);
        let [before, here, after] = [near[0], near[1], near[2]];
        let bend = before - 2.0 * here + after;
        if here * after <= 0.0 && after != 0.0 {
            starts.push(number(point + here / (here - after)));
        } else if before * here > 0.0 && here.abs() < before.abs().min(after.abs()).min(3.0 * bend.abs()) {
            // It turns round so near the goal that the true curve may well reach it.
            starts.extend([number(point - 2.0), number(point + 2.0)]);
        }
    }
    starts.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
    starts.truncate(MOST_ROOTS);
    starts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_root_gets_a_start_and_so_does_a_near_miss() {
        let scan = |curve: fn(f64) -> f64| starts(&std::array::from_fn(|place| curve(node(place as f64))));
        let found = scan(|g| (g - 0.4) * (g + 1.1) * (g - 2.9));
        assert!(found.len() == 3 && found.iter().zip([0.4, -1.1, 2.9]).all(|(a, b)| (a - b).abs() < 0.01), "{found:?}");
        assert!(matches!(scan(|g| (g - 1.0) * (g - 1.0) + 0.01)[..], [left, right] if left < 1.0 && right > 1.0));
        assert!(scan(|g| g * g + 1.0).is_empty() && scan(|_| f64::NAN).is_empty());
    }
}
