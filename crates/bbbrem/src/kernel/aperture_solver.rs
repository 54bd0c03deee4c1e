//! Solving for the slopes of a beam particle with which an outgoing particle hits an aperture.
//!
//! The slopes are two Gaussian numbers, and an aperture has two sides, each the range of an observable. Each observable
//! follows mainly from one number, but may depend on both, and the field bends it. The *inner* side is the thinner one.
//! Newton's method finds the range of the outer number that leads through the aperture. Once that number is drawn, the
//! secant method finds the range of the inner one.

use super::folds::{self, MOST_ROOTS};
use super::secant::Secant;
use crate::sampling::gaussian::FURTHEST;
use crate::simd::{Real, Scalar};

/// One number for each plane.
pub(super) type Pair = [f64; 2];
/// A lower and an upper end. They may be infinite, or NaN.
pub(super) type Limits = [f64; 2];

const MOST_ITERATIONS: usize = 10;
/// A range is found once an iteration moves it by less than this share of its width.
const TOLERANCE: f64 = 0.03;
/// A gradient is taken over this way. Across a much shorter one it would be the noise of the tracking.
const WAY: f64 = 0.02;
/// A gradient is taken anew if it has missed by this share of the way.
const STRAIGHT: f64 = 2e-3;

/// One site with other numbers.
#[derive(Clone, Copy)]
pub(super) struct Trial {
    pub row: usize,
    pub aperture: usize,
    pub numbers: Pair,
}

/// Gives the observables of each trial's aperture.
pub(super) type Land<'a> = dyn FnMut(&[Trial]) -> Vec<Pair> + 'a;

/// The observables as straight lines in the numbers.
#[derive(Clone, Copy)]
pub(super) struct Tangent {
    pub numbers: Pair,
    pub values: Pair,
    /// By observable, and then by number.
    pub gradient: [Pair; 2],
}

/// One site's search for one aperture.
#[derive(Clone, Copy)]
pub(super) struct Aim {
    pub aperture: usize,
    pub inner: usize,
    limits: [Limits; 2],
    /// The point of the aperture at which the ranges must be best: the likeliest, away from the edges.
    goal: Pair,
    tangent: Tangent,
}

fn sorted(a: f64, b: f64) -> Limits {
    if a < b { [a, b] } else { [b, a] }
}

/// A search that has not converged widens its range by its last step.
fn widened([lo, hi]: Limits, step: f64) -> Limits {
    if step.abs() > TOLERANCE * (hi - lo) { [lo - 0.5 * step.abs(), hi + 0.5 * step.abs()] } else { [lo, hi] }
}

impl Aim {
    /// The tangent is that at the numbers zero.
    pub fn new(aperture: usize, limits: [Limits; 2], tangent: Tangent) -> Self {
        let spots = [0, 1].map(|side| tangent.gradient[side][side].abs());
        let widths = limits.map(|[lo, hi]| hi - lo);
        let goal = [0, 1].map(|side| {
            let inset = spots[side].min(0.5 * widths[side]);
            tangent.values[side].max(limits[side][0] + inset).min(limits[side][1] - inset)
        });
        let inner = usize::from(widths[1] / spots[1] < widths[0] / spots[0]);
        Self { aperture, inner, limits, goal, tangent }
    }

    /// Roughly the probability to hit, with long tails.
    pub fn chance(&self) -> f64 {
        let below = |number: f64| {
            let number = number.clamp(-1e3, 1e3);
            0.5 * number / (2.0 + number * number).sqrt()
        };
        let of_side = |side: usize| {
            let [lo, hi] = self.limits[side]
                .map(|limit| below((limit - self.tangent.values[side]) / self.tangent.gradient[side][side]));
            (hi - lo).abs()
        };
        // This also takes the place of NaN.
        (of_side(0) * of_side(1)).max(1e-100)
    }

    /// Newton's step from the tangent's numbers to these values.
    fn step_to(&self, values: Pair) -> Pair {
        let [[a, b], [c, d]] = self.tangent.gradient;
        let [x, y] = [0, 1].map(|side| values[side] - self.tangent.values[side]);
        [(d * x - b * y) / (a * d - b * c), (a * y - c * x) / (a * d - b * c)]
    }

    fn next_numbers(&self) -> Pair {
        let step = self.step_to(self.goal);
        [0, 1].map(|plane| (self.tangent.numbers[plane] + step[plane]).clamp(-FURTHEST, FURTHEST))
    }

    /// That of the aperture's four corners.
    fn outer_range(&self) -> Limits {
        let outer = 1 - self.inner;
        let [[left, right], [bottom, top]] = self.limits;
        let corners = [[left, bottom], [left, top], [right, bottom], [right, top]];
        let numbers = corners.map(|corner| self.tangent.numbers[outer] + self.step_to(corner)[outer]);
        [numbers.into_iter().fold(f64::NAN, f64::min), numbers.into_iter().fold(f64::NAN, f64::max)]
    }

    fn trial(&self, row: usize, numbers: Pair) -> Trial {
        Trial { row, aperture: self.aperture, numbers }
    }
}

/// Takes the gradients of these rows anew.
fn take_gradients(land: &mut Land, aims: &mut [Aim], rows: &[usize]) {
    for plane in 0..2 {
        let beside = |&row: &usize| {
            let mut numbers = aims[row].tangent.numbers;
            numbers[plane] += WAY;
            aims[row].trial(row, numbers)
        };
        let trials: Vec<Trial> = rows.iter().map(beside).collect();
        for (&row, values) in rows.iter().zip(land(&trials)) {
            let tangent = &mut aims[row].tangent;
            (0..2).for_each(|side| tangent.gradient[side][plane] = (values[side] - tangent.values[side]) / WAY);
        }
    }
}

/// For some rows, each with a horizontal number: where the searches for its vertical number start.
fn vertical_starts(land: &mut Land, aims: &[Aim], rows: &[(usize, f64)]) -> Vec<Vec<f64>> {
    let mut misses = vec![[0.0; folds::NODES]; rows.len()];
    for node in 0..folds::NODES {
        let trial = |&(row, horizontal): &(usize, f64)| aims[row].trial(row, [horizontal, folds::node(node as f64)]);
        for ((misses, values), (row, _)) in
            misses.iter_mut().zip(land(&Vec::from_iter(rows.iter().map(trial)))).zip(rows)
        {
            misses[node] = values[1] - aims[*row].goal[1];
        }
    }
    let mut starts = vec![Vec::new(); aims.len()];
    rows.iter().zip(&misses).for_each(|((row, _), misses)| starts[*row] = folds::starts(misses));
    starts
}

/// Gives each site's ranges from its own `starts` in turn, and that of the first search if it has none.
fn filled(found: Vec<Vec<Limits>>, starts: &[Vec<f64>]) -> Vec<Vec<Limits>> {
    let of_search =
        |search: usize| (0..starts.len()).map(|row| found[search % starts[row].len().max(1)][row]).collect();
    (0..found.len()).map(of_search).collect()
}

/// The ranges of the outer number in which some inner number hits the aperture, by search and by site.
pub(super) fn outer_ranges(land: &mut Land, aims: &mut [Aim], expects_folds: bool) -> Vec<Vec<Limits>> {
    // A range that holds most of the beam gets no funnel, so it need not be known any better.
    let is_narrow = |row: &usize| matches!(aims[*row].outer_range(), [lo, hi] if lo > -1.0 || hi < 1.0);
    let open: Vec<usize> = (0..aims.len()).filter(is_narrow).collect();
    if !expects_folds {
        return vec![newton(land, aims, open)];
    }
    let horizontal = |row: usize| {
        let Tangent { values, gradient, .. } = aims[row].tangent;
        ((aims[row].goal[0] - values[0]) / gradient[0][0]).clamp(-FURTHEST, FURTHEST)
    };
    let starts = vertical_starts(land, aims, &Vec::from_iter(open.iter().map(|&row| (row, horizontal(row)))));
    let mut found = Vec::new();
    for search in 0..MOST_ROOTS {
        let trial = |&row: &usize| Some(aims[row].trial(row, [horizontal(row), *starts[row].get(search)?]));
        let trials = Vec::from_iter(open.iter().filter_map(trial));
        let mut own = aims.to_vec();
        for (trial, values) in trials.iter().zip(land(&trials)) {
            own[trial.row].tangent.numbers = trial.numbers;
            own[trial.row].tangent.values = values;
        }
        let rows: Vec<usize> = trials.iter().map(|trial| trial.row).collect();
        take_gradients(land, &mut own, &rows);
        found.push(newton(land, &mut own, rows));
    }
    filled(found, &starts)
}

/// Improves the aims of the `open` rows, and gives the outer ranges of all.
fn newton(land: &mut Land, aims: &mut [Aim], mut open: Vec<usize>) -> Vec<Limits> {
    for _ in 0..MOST_ITERATIONS {
        let trials: Vec<Trial> = open.iter().map(|&row| aims[row].trial(row, aims[row].next_numbers())).collect();
        let mut curved = Vec::new();
        for (trial, values) in trials.iter().zip(land(&trials)) {
            let aim = &mut aims[trial.row];
            let way = distance(aim.tangent.numbers, trial.numbers);
            aim.tangent.numbers = trial.numbers;
            aim.tangent.values = values;
            if way > 2.0 * WAY && distance(trial.numbers, aim.next_numbers()) > STRAIGHT * way {
                curved.push(trial.row);
            }
        }
        take_gradients(land, aims, &curved);
        open.retain(|&row| {
            let aim = &aims[row];
            let [lo, hi] = aims[row].outer_range();
            (aim.next_numbers()[1 - aim.inner] - aim.tangent.numbers[1 - aim.inner]).abs() > TOLERANCE * (hi - lo)
        });
    }
    aims.iter().map(|aim| widened(aim.outer_range(), aim.step_to(aim.goal)[1 - aim.inner])).collect()
}

fn distance(a: Pair, b: Pair) -> f64 {
    (a[0] - b[0]).abs() + (a[1] - b[1]).abs()
}

fn lane(value: f64) -> Real<Scalar> {
    Real::splat(Scalar, value)
}

/// The search for the inner number, at one outer number.
#[derive(Clone, Copy)]
struct InnerSearch {
    secant: Secant<Scalar>,
    /// How far the last try has moved the root.
    step: f64,
}

impl InnerSearch {
    fn new(aim: &Aim, outer_number: f64) -> Self {
        let Tangent { numbers, values, gradient } = aim.tangent;
        let (inner, outer) = (aim.inner, 1 - aim.inner);
        let value = values[inner] + gradient[inner][outer] * (outer_number - numbers[outer]);
        let secant =
            Secant::new(lane(numbers[inner]), lane(value), lane(gradient[inner][inner]), lane(aim.goal[inner]));
        Self { secant, step: 0.0 }
    }

    fn root(&self) -> f64 {
        self.secant.root.value()
    }

    fn range(&self, aim: &Aim) -> Limits {
        let Secant { place, value, slope, .. } = self.secant;
        let [a, b] = aim.limits[aim.inner].map(|limit| Secant::new(place, value, slope, lane(limit)).root.value());
        sorted(a, b)
    }
}

/// The ranges of the inner number that hit the inner side at these outer numbers, by search and by site.
pub(super) fn inner_ranges(
    land: &mut Land,
    aims: &[Aim],
    outer_numbers: &[f64],
    expects_folds: bool,
) -> Vec<Vec<Limits>> {
    let scanned = (0..aims.len()).filter(|&row| expects_folds && aims[row].inner == 1);
    let starts = vertical_starts(land, aims, &Vec::from_iter(scanned.map(|row| (row, outer_numbers[row]))));
    let mut found = Vec::new();
    for search in 0..if expects_folds { MOST_ROOTS } else { 1 } {
        let mut searches: Vec<InnerSearch> =
            aims.iter().zip(outer_numbers).map(|(aim, &outer)| InnerSearch::new(aim, outer)).collect();
        let mut open = Vec::new();
        for (row, own) in searches.iter_mut().enumerate() {
            if let Some(&root) = starts[row].get(search) {
                // With this slope the first try does not move it, so that the second gives the slope there.
                own.secant = Secant { root: lane(root), slope: lane(f64::INFINITY), ..own.secant };
            }
            open.extend((search < starts[row].len().max(1) && own.root().is_finite()).then_some(row));
        }
        iterate(land, aims, outer_numbers, &mut searches, open);
        found.push(searches.iter().zip(aims).map(|(own, aim)| widened(own.range(aim), own.step)).collect());
    }
    filled(found, &starts)
}

/// Improves the searches of the `open` rows.
fn iterate(land: &mut Land, aims: &[Aim], outer_numbers: &[f64], searches: &mut [InnerSearch], mut open: Vec<usize>) {
    for iteration in 0..MOST_ITERATIONS {
        let trial = |&row: &usize| {
            let last = searches[row].secant.place.value();
            let next = searches[row].root().clamp(-FURTHEST, FURTHEST);
            let mut numbers = [outer_numbers[row]; 2];
            // The second try must give a slope, even if the first has hit.
            numbers[aims[row].inner] = if iteration == 1 && (next - last).abs() < WAY { last + WAY } else { next };
            aims[row].trial(row, numbers)
        };
        let trials: Vec<Trial> = open.iter().map(trial).collect();
        // Before the first try there is only a tangent's value, which gives no slope.
        let least_way = if iteration == 0 { f64::INFINITY } else { 0.05 * WAY };
        for (trial, values) in trials.iter().zip(land(&trials)) {
            let Aim { inner, goal, .. } = aims[trial.row];
            let own = &mut searches[trial.row];
            let secant =
                own.secant.after(lane(trial.numbers[inner]), lane(values[inner]), lane(goal[inner]), least_way);
            *own = InnerSearch { secant, step: secant.root.value() - own.root() };
        }
        open.retain(|&row| {
            let own = &searches[row];
            let [lo, hi] = own.range(&aims[row]);
            own.root().is_finite() && (iteration == 0 || own.step.abs() > TOLERANCE * (hi - lo))
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ranges_hold_a_point_of_a_tiny_aperture_that_is_askew_and_bent() {
        let lands = |[a, b]: Pair| [a + 0.3 * b + 0.1 * a * a, b * (1.0 + 0.2 * a) - 0.4 * a + 0.05 * b * b * b];
        let land = &mut |trials: &[Trial]| trials.iter().map(|trial| lands(trial.numbers)).collect();
        for (point, widths) in [([1.5, -2.0], [1e-6, 1e-4]), ([-0.7, 0.4], [1e-3, 1e-7]), ([0.2, 2.0], [1e-5, 0.02])] {
            let limits = [0, 1].map(|side| [-0.3, 0.7].map(|share| lands(point)[side] + share * widths[side]));
            let tangent = Tangent { numbers: [0.0; 2], values: [0.0; 2], gradient: [[1.1, 0.3], [-0.4, 1.05]] };
            let aims = &mut [Aim::new(0, limits, tangent)];
            let (inner, outer) = (aims[0].inner, 1 - aims[0].inner);
            let found = [
                (outer, outer_ranges(land, aims, false)[0][0]),
                (inner, inner_ranges(land, aims, &[point[outer]], false)[0][0]),
            ];
            for (plane, [lo, hi]) in found {
                assert!(
                    lo < point[plane] && point[plane] < hi && hi - lo < 2.0 * widths[plane],
                    "{point:?}: {found:?}"
                );
            }
        }
    }

    #[test]
    fn a_scan_finds_the_three_slopes_that_a_fold_leads_to_one_place() {
        let lands = |[a, b]: Pair| [a, b - 2.0 * (b - 0.3).tanh()];
        let land = &mut |trials: &[Trial]| trials.iter().map(|trial| lands(trial.numbers)).collect();
        // Each side in turn is the thinner one.
        for horizontal in [[0.1, 0.2], [0.1, 0.100_001]] {
            let tangent = Tangent { numbers: [0.0; 2], values: lands([0.0; 2]), gradient: [[1.0, 0.0], [0.0, -0.83]] };
            let aims = &mut [Aim::new(0, [horizontal, [0.6, 0.6001]], tangent)];
            let outer = outer_ranges(land, aims, true);
            let ranges = if aims[0].inner == 0 { outer } else { inner_ranges(land, aims, &[0.15], true) };
            let mut roots: Vec<f64> = ranges.iter().map(|range| 0.5 * (range[0][0] + range[0][1])).collect();
            assert!(roots.iter().all(|&root| (0.6..0.6001).contains(&lands([0.0, root])[1])), "{roots:?}");
            roots.dedup_by(|a, b| (*a - *b).abs() < 0.1);
            assert!(roots.len() == 3 && (roots[0] - roots[2]).abs() > 0.1, "{roots:?}");
        }
    }
}
