//! An aperture mapping: a change of variables that steers the incoming particle, so that an outgoing one hits an aperture.
//!
//! Each candidate chooses an aperture, and solves for the slopes of its beam particle that hit it. Its own Gaussian numbers
//! then draw the slopes from two funnels. Nothing that is tried on the way depends on the number that a funnel draws,
//! so the Jacobian is that of the funnels alone.
//!
//! What the channels have to follow is then smooth, and as wide as the beam's divergence.

use super::aperture_solver::{Aim, Limits, Pair, Tangent, Trial, inner_ranges, outer_ranges};
use super::bench::Bench;
use super::funnel::{CAUTIONS, Displaced, Funnel, Stretches};
use super::model::Model;
use crate::events::{Expression, Formula, Interval, column};
use crate::sampling::gaussian::FURTHEST;
use crate::sampling::multichannel::{Mapping, Sites};
use crate::sampling::reach::odds_of_gaussian;
use crate::simd::{BLOCK, Column, Isa, Real, Scalar, Simd, for_lanes, load};

/// The funnels act on the logistic distribution of this scale, which is near the unit Gaussian.
const SCALE: f64 = 0.6;
/// The first gradients are taken over this much of a number.
const CHORD: f64 = 0.3;

#[derive(Clone, Debug)]
pub(crate) struct ApertureMapping {
    /// For each aperture, the range of a horizontal observable and then that of a vertical one.
    pub(super) sides: Vec<Interval>,
    /// Its first column.
    particle: usize,
    /// Whether it takes the time to look for several vertical slopes.
    expects_folds: bool,
}

/// The particle and the plane of a range of where a particle goes, and the same observable in the other plane.
fn plane_of(range: &Interval) -> Option<(usize, usize, Formula)> {
    match range.observable.linear_in()? {
        Formula::AtPlane { particle, axis, distance } => {
            Some((particle, axis, Formula::AtPlane { particle, axis: 1 - axis, distance }))
        }
        Formula::Slope { particle, axis } => Some((particle, axis, Formula::Slope { particle, axis: 1 - axis })),
        _ => None,
    }
}

impl ApertureMapping {
    /// For the aperture among these ranges, if there is one: a window in where a particle goes, with any range in the
    /// other plane.
    pub fn among(ranges: &[Interval]) -> Option<Self> {
        let (window, (particle, axis, across)) =
            ranges.iter().filter(|range| range.is_window()).find_map(|range| Some((range, plane_of(range)?)))?;
        let is_across = |range: &&Interval| plane_of(range).is_some_and(|own| (own.0, own.1) == (particle, 1 - axis));
        let other = ranges.iter().filter(is_across).min_by_key(|range| !range.is_window()).cloned();
        let unlimited = Interval { observable: Expression::bare(across), lo: f64::NEG_INFINITY, hi: f64::INFINITY };
        let mut sides = vec![window.clone(), other.unwrap_or(unlimited)];
        sides.rotate_left(axis);
        Some(Self { sides, particle, expects_folds: false })
    }

    /// For the apertures of both, if they are for the same particle.
    pub fn joined(mut self, other: Self) -> Option<Self> {
        if !self.sides.chunks(2).any(|sides| sides == other.sides) {
            self.sides.extend(other.sides);
        }
        (self.particle == other.particle).then_some(self)
    }

    pub(super) fn more_thorough(&self) -> Option<Self> {
        (!self.expects_folds).then(|| Self { expects_folds: true, ..self.clone() })
    }

    pub(super) fn lab_mapping(&self) -> Mapping {
        if self.particle == column::PHOTON { Mapping::Photon } else { Mapping::Lepton }
    }

    pub fn count(&self) -> usize {
        self.sides.len() / 2
    }

    /// The first of the two Gaussian numbers that are steered, among those of a site with this radiator.
    fn first_slope(&self, model: &Model, radiator: f64) -> usize {
        let is_first = match self.particle {
            column::PHOTON => radiator > 0.0,
            own => own == column::OUTGOING[0],
        };
        2 * model.target.pair_of_slopes(usize::from(!is_first))
    }

    /// Exchanges these columns with the slopes of the beam particles that are steered.
    pub(super) fn swap_slopes(&self, model: &Model, sites: &mut Sites, slopes: &mut [Column; 2]) {
        for row in 0..sites.count() {
            let first = self.first_slope(model, sites.radiator[row]);
            for (plane, column) in slopes.iter_mut().enumerate() {
                std::mem::swap(&mut sites.gaussians[first + plane][row], &mut column[row]);
            }
        }
    }

    /// Gives the bench the moved sites, and its block their incoming pairs, and their Jacobians.
    pub(super) fn apply(&self, bench: &mut Bench, caution: f64) {
        let simd = bench.model.layout.simd;
        let rows = bench.sites.count();
        let mut steering = Steering::new(self, bench);
        let mut uniform = steering.own_slopes();
        let mut jacobians = Column::default();
        for_lanes!(simd, rows, |isa, at| make_uniform(isa, &mut uniform, at).store(&mut jacobians, at));

        let tangents = steering.first_tangents();
        let mut aims = Vec::with_capacity(rows);
        let mut outer = Column::default();
        let mut inner = Column::default();
        for row in 0..rows {
            let (aim, share) = self.choose(&tangents, row, &mut uniform[0][row]);
            jacobians[row] /= share;
            outer[row] = uniform[1 - aim.inner][row];
            inner[row] = uniform[aim.inner][row];
            aims.push(aim);
        }
        draw_numbers(simd, &steering.outer_ranges(&mut aims), caution, &mut outer, &mut jacobians);
        draw_numbers(simd, &steering.inner_ranges(&aims, &outer), caution, &mut inner, &mut jacobians);

        let steered = |(row, aim): (usize, &Aim)| {
            let numbers = if aim.inner == 0 { [inner[row], outer[row]] } else { [outer[row], inner[row]] };
            Trial { row, aperture: aim.aperture, numbers }
        };
        let steered: Vec<Trial> = aims.iter().enumerate().map(steered).collect();
        if self.count() > 1 {
            // Each choice reaches all slopes, so a point counts only for the first aperture that it is in.
            steering.observe(&steered);
            for trial in steered.iter().filter(|trial| trial.aperture != steering.first_hit(trial.row)) {
                jacobians[trial.row] = 0.0;
            }
        }
        steering.set_up(&steered);
        bench.block.jacobian = jacobians;
    }

    pub(super) fn stretches(&self, bench: &mut Bench, apertures: &[Displaced]) -> Vec<Stretches> {
        let rows = 0..bench.sites.count();
        let mut steering = Steering::new(self, bench);
        let own = steering.own_slopes();
        let tangents = steering.first_tangents();
        let mut aims = Vec::from_iter(rows.clone().map(|row| self.aim(&tangents, row, apertures[row])));
        let outer = Vec::from_iter(rows.clone().map(|row| own[1 - aims[row].inner][row]));
        let outer_ranges = steering.outer_ranges(&mut aims);
        let inner_ranges = steering.inner_ranges(&aims, &outer);
        let of_row = |row: usize| {
            let others = (0..self.count()).filter(|&other| other != aims[row].aperture);
            let chances = others.map(|other| self.aim(&tangents, row, Displaced::nowhere(other)).chance());
            let share = 1.0 / (1.0 + chances.sum::<f64>() / aims[row].chance());
            let at =
                |ranges, number, caution| density(ranges, row, logistic(Real::splat(Scalar, number)), caution).value();
            let inner = own[aims[row].inner][row];
            CAUTIONS.map(|caution| {
                1.0 / (share * at(&outer_ranges, outer[row], caution) * at(&inner_ranges, inner, caution))
            })
        };
        rows.map(of_row).collect()
    }

    fn aim(&self, tangents: &[Tangent], row: usize, Displaced { region: aperture, by }: Displaced) -> Aim {
        let limits = [0, 1].map(|plane| {
            let side = &self.sides[2 * aperture + plane];
            [side.lo + by[plane], side.hi + by[plane]]
        });
        Aim::new(aperture, limits, tangents[row * self.count() + aperture])
    }

    /// One aperture, and the probability of that choice. What the choice leaves of the number is uniform again.
    fn choose(&self, tangents: &[Tangent], row: usize, uniform: &mut f64) -> (Aim, f64) {
        let aim = |aperture| self.aim(tangents, row, Displaced::nowhere(aperture));
        if self.count() == 1 {
            return (aim(0), 1.0);
        }
        let chances = Vec::from_iter((0..self.count()).map(|aperture| aim(aperture).chance()));
        let whole: f64 = chances.iter().sum();
        let mut chosen = 0;
        let mut way = *uniform * whole;
        while chosen + 1 < self.count() && way >= chances[chosen] {
            way -= chances[chosen];
            chosen += 1;
        }
        *uniform = (way / chances[chosen]).min(1.0);
        (aim(chosen), chances[chosen] / whole)
    }
}

/// The two ends of a range of a Gaussian number, for each site.
type Ranges = [Column; 2];

fn as_columns(limits: Vec<Limits>) -> Ranges {
    let mut ends = Ranges::default();
    for (row, [lo, hi]) in limits.into_iter().enumerate() {
        ends[0][row] = lo;
        ends[1][row] = hi;
    }
    ends
}

/// Tries the sites of a bench with other slopes.
struct Steering<'a, 'b> {
    mapping: &'a ApertureMapping,
    bench: &'a mut Bench<'b>,
    /// The sites that the bench is trying.
    rows: Vec<usize>,
    /// By side, and then by trial.
    values: Vec<Column>,
}

impl<'a, 'b> Steering<'a, 'b> {
    fn new(mapping: &'a ApertureMapping, bench: &'a mut Bench<'b>) -> Self {
        bench.block.radiating.clear();
        Self { mapping, bench, rows: Vec::new(), values: vec![Column::default(); mapping.sides.len()] }
    }

    fn own_slopes(&self) -> [Column; 2] {
        let sites = self.bench.sites;
        let mut slopes = <[Column; 2]>::default();
        for (row, &radiator) in sites.radiator[..sites.count()].iter().enumerate() {
            let first = self.mapping.first_slope(self.bench.model, radiator);
            slopes[0][row] = sites.gaussians[first][row];
            slopes[1][row] = sites.gaussians[first + 1][row];
        }
        slopes
    }

    /// Gives the bench these sites, and its block their incoming pairs.
    fn set_up(&mut self, trials: &[Trial]) {
        let Bench { model, sites, trial: tried, block, .. } = self.bench;
        if !trials.iter().map(|trial| trial.row).eq(self.rows.iter().copied()) {
            self.rows = trials.iter().map(|trial| trial.row).collect();
            tried.len = 0;
            block.len = trials.len();
            tried.extend(sites, &self.rows);
            model.load_rigid_vertices(block, tried);
        }
        for (place, trial) in trials.iter().enumerate() {
            let first = self.mapping.first_slope(model, tried.radiator[place]);
            tried.gaussians[first][place] = trial.numbers[0];
            tried.gaussians[first + 1][place] = trial.numbers[1];
        }
        model.target.collide_sites(block, tried);
    }

    fn observe(&mut self, trials: &[Trial]) {
        if !trials.is_empty() {
            self.set_up(trials);
            self.bench.observe(&self.mapping.sides, &mut self.values);
        }
    }

    fn values_of(&self, aperture: usize, place: usize) -> Pair {
        [self.values[2 * aperture][place], self.values[2 * aperture + 1][place]]
    }

    fn land(&mut self, trials: &[Trial]) -> Vec<Pair> {
        self.observe(trials);
        trials.iter().enumerate().map(|(place, trial)| self.values_of(trial.aperture, place)).collect()
    }

    /// The first aperture that the latest trial at this place is in, or else the first of all.
    fn first_hit(&self, place: usize) -> usize {
        let is_hit = |(sides, values): (&[Interval], &[Column])| {
            sides.iter().zip(values).all(|(side, values)| !(values[place] < side.lo || values[place] > side.hi))
        };
        self.mapping.sides.chunks(2).zip(self.values.chunks(2)).position(is_hit).unwrap_or(0)
    }

    /// At the numbers zero, by site and aperture.
    fn first_tangents(&mut self) -> Vec<Tangent> {
        let rows = 0..self.bench.sites.count();
        let apertures = self.mapping.count();
        let [centre, along_x, along_y] = [[0.0, 0.0], [CHORD, 0.0], [0.0, CHORD]].map(|numbers| {
            self.observe(&Vec::from_iter(rows.clone().map(|row| Trial { row, aperture: 0, numbers })));
            Vec::from_iter(
                (0..rows.len() * apertures).map(|place| self.values_of(place % apertures, place / apertures)),
            )
        });
        let tangent = |(place, values): (usize, Pair)| {
            let gradient =
                [0, 1].map(|side| [&along_x, &along_y].map(|beside| (beside[place][side] - values[side]) / CHORD));
            Tangent { numbers: [0.0; 2], values, gradient }
        };
        centre.into_iter().enumerate().map(tangent).collect()
    }

    /// By search.
    fn outer_ranges(&mut self, aims: &mut [Aim]) -> Vec<Ranges> {
        let expects_folds = self.mapping.expects_folds;
        outer_ranges(&mut |trials| self.land(trials), aims, expects_folds).into_iter().map(as_columns).collect()
    }

    fn inner_ranges(&mut self, aims: &[Aim], outer: &[f64]) -> Vec<Ranges> {
        let expects_folds = self.mapping.expects_folds;
        inner_ranges(&mut |trials| self.land(trials), aims, outer, expects_folds).into_iter().map(as_columns).collect()
    }
}

/// The logistic distribution function.
#[inline(always)]
fn logistic<I: Isa>(number: Real<I>) -> Real<I> {
    1.0 / (1.0 + (number.max(-FURTHEST).min(FURTHEST) * (-1.0 / SCALE)).exp())
}

/// For a range of a Gaussian number. A NaN at either end leaves that range empty.
#[inline(always)]
fn funnel<I: Isa>([lo, hi]: [Real<I>; 2]) -> Funnel<I> {
    Funnel::new(logistic(lo), logistic(lo.lt(hi).select(hi, lo)))
}

/// That of the funnels of all the searches together, each with the same share.
#[inline(always)]
fn density<I: Isa>(ranges: &[Ranges], at: usize, point: Real<I>, caution: f64) -> Real<I> {
    let mut sum = Real::splat(point.isa(), 0.0);
    for ends in ranges {
        sum = sum + funnel(load(point.isa(), ends, at)).density(point, caution);
    }
    sum * (1.0 / ranges.len() as f64)
}

/// Turns uniform numbers into Gaussian ones, most of which lie in their ranges, and multiplies the Jacobians.
fn draw_numbers(simd: Simd, ranges: &[Ranges], caution: f64, numbers: &mut Column, jacobians: &mut Column) {
    for_lanes!(simd, BLOCK, |isa, at| {
        let (number, jacobian) = drawn_number(ranges, caution, Real::load(isa, numbers, at), at);
        number.store(numbers, at);
        (Real::load(isa, jacobians, at) * jacobian).store(jacobians, at);
    });
}

/// With its Jacobian.
#[inline(always)]
fn drawn_number<I: Isa>(ranges: &[Ranges], caution: f64, uniform: Real<I>, at: usize) -> (Real<I>, Real<I>) {
    let isa = uniform.isa();
    let mut point = Real::splat(isa, 0.0);
    for (search, ends) in ranges.iter().enumerate() {
        let own = uniform.mul_add(ranges.len() as f64, -(search as f64));
        point = own.ge(0.0).select(funnel(load(isa, ends, at)).draw(own, caution), point);
    }
    let below = point.max(1e-20);
    let above = (1.0 - point).max(1e-20);
    let number = SCALE * below.ln_over(above);
    let gaussian = (-0.5 * number.squared()).exp() * (1.0 / std::f64::consts::TAU.sqrt());
    (number, SCALE * gaussian / (below * above * density(ranges, at, point, caution)))
}

/// Turns two columns of Gaussian numbers into uniform ones, and gives the weight of that.
#[inline(always)]
fn make_uniform<I: Isa>(isa: I, numbers: &mut [Column; 2], at: usize) -> Real<I> {
    let mut jacobian = Real::splat(isa, 1.0);
    for column in numbers {
        let (odds, evenness) = odds_of_gaussian(Real::load(isa, column, at));
        (odds / (1.0 + odds)).store(column, at);
        jacobian = jacobian * evenness;
    }
    jacobian
}
