//! A window mapping: a change of variables that opens a thin window, which no peak can follow where it curves.
//!
//! It is our own, and plays the part that a mapping for a narrow resonance has in other generators. There the place of
//! the resonance is known; here each candidate finds the window by the secant method.
//!
//! A slide is cut into cells of a fixed height. Where the window crosses a site's cell, a funnel moves most of
//! that cell into it. To the channels, the window is then a cell thick.
//!
//! Where the observable turns round within a cell, the window crosses it twice, and each side is a cell of its own.

use super::bench::Bench;
use super::funnel::{CAUTIONS, Displaced, Funnel, Stretches};
use super::secant::{Secant, SecantColumns};
use crate::events::Interval;
use crate::sampling::multichannel::{Sites, Slide};
use crate::simd::{Column, Isa, Real, Scalar, for_lanes, load, store};

/// In e-folds.
const CELL: f64 = 0.25;
/// From a parabola through the cell's ends and middle, these find the window to about 1e-11.
const SECANT_STEPS: usize = 3;
/// In e-folds. Across a shorter way a slope would be rounding.
const LEAST_WAY: f64 = 1e-7;

#[derive(Clone, Debug)]
pub(crate) struct WindowMapping {
    /// Of one observable, each with both limits. A cell follows the one that is nearest to its middle.
    pub windows: Vec<Interval>,
    pub slide: Slide,
}

/// The search for the window's middle in each site's cell. Heights are counted from the cell's lower end.
#[derive(Default)]
struct Roots {
    own_height: Column,
    secant: SecantColumns,
    /// The observable at the cell's ends and middle.
    samples: [Column; 3],
    /// The heights at which the site's own side of the cell starts and ends.
    side: [Column; 2],
    /// Of the cell's window, in the observable.
    middle: Column,
    width: Column,
    values: Column,
}

/// A search stays within a cell of its own.
#[inline(always)]
fn near_the_cell<I: Isa>(height: Real<I>) -> Real<I> {
    height.max(-CELL).min(2.0 * CELL)
}

impl Roots {
    #[inline(always)]
    fn find_own_height<I: Isa>(&mut self, slide: Slide, isa: I, sites: &Sites, at: usize) {
        let cells = slide.height(&sites.load_point(isa, at)) * (1.0 / CELL);
        (CELL * (cells - (cells - 0.5).rounded())).max(0.0).min(CELL).store(&mut self.own_height, at);
    }

    /// That which is nearest to the cell's middle. Expects the samples.
    #[inline(always)]
    fn choose_window<I: Isa>(&mut self, windows: &[Interval], isa: I, at: usize) {
        let [_, centre, _] = load(isa, &self.samples, at);
        let mut middle = Real::splat(isa, f64::INFINITY);
        let mut width = Real::splat(isa, 0.0);
        for Interval { lo, hi, .. } in windows {
            let is_nearer = (centre - 0.5 * (lo + hi)).abs().lt((centre - middle).abs());
            middle = is_nearer.select(0.5 * (lo + hi), middle);
            width = is_nearer.select(hi - lo, width);
        }
        middle.store(&mut self.middle, at);
        width.store(&mut self.width, at);
    }

    /// From the parabola a s² + b s + c through the samples, with s counted from the cell's middle, and zero in the window's.
    #[inline(always)]
    fn start_search<I: Isa>(&mut self, isa: I, at: usize) {
        let [low, centre, high] = load(isa, &self.samples, at);
        let a = (low + high - 2.0 * centre) * (2.0 / (CELL * CELL));
        let b = (high - low) * (1.0 / CELL);
        let c = centre - Real::load(isa, &self.middle, at);
        let turn = (0.5 * CELL - 0.5 * b / a).max(0.0).min(CELL);
        let is_before = Real::load(isa, &self.own_height, at).lt(turn);
        let start = is_before.select(0.0, turn);
        let end = is_before.select(turn, CELL);
        store([start, end], &mut self.side, at);
        let slope = (b.squared() - 4.0 * a * c).max(0.0).sqrt().flip_sign((b + a * (start + end - CELL)).bits());
        let root = near_the_cell(0.5 * CELL - 2.0 * c / (b + slope));
        self.secant.store(Secant { place: root, value: centre, slope, root }, at);
    }

    /// Expects the values at the roots so far.
    #[inline(always)]
    fn take_step<I: Isa>(&mut self, isa: I, at: usize) {
        let secant = self.secant.load(isa, at);
        let goal = Real::load(isa, &self.middle, at);
        let next = secant.after(secant.root, Real::load(isa, &self.values, at), goal, LEAST_WAY);
        self.secant.store(Secant { root: near_the_cell(next.root), ..next }, at);
    }

    /// The window within the site's side of its cell, as a funnel on that side, and the site's own place there.
    #[inline(always)]
    fn funnel<I: Isa>(&self, isa: I, at: usize) -> (Funnel<I>, Real<I>) {
        let [bottom, top] = load(isa, &self.side, at);
        let secant = self.secant.load(isa, at);
        let per_side = 1.0 / (top - bottom);
        let root = (secant.root - bottom) * per_side;
        let reach = 0.5 * Real::load(isa, &self.width, at) * per_side / secant.slope.abs();
        (Funnel::new(root - reach, root + reach), (Real::load(isa, &self.own_height, at) - bottom) * per_side)
    }

    /// How far the funnel raises each site, and its density there.
    #[inline(always)]
    fn draw<I: Isa>(&self, caution: f64, isa: I, at: usize) -> (Real<I>, Real<I>) {
        let (funnel, own) = self.funnel(isa, at);
        let [bottom, top] = load(isa, &self.side, at);
        let goal = funnel.draw(own, caution);
        // A side of no height gives NaN, and such a site stays.
        let rise = (goal - own) * (top - bottom);
        (rise.abs().lt(2.0 * CELL).select(rise, 0.0), funnel.density(goal, caution))
    }
}

impl WindowMapping {
    fn moves_slopes(&self, bench: &Bench) -> bool {
        self.slide != Slide::Fraction && bench.model.target.has_spreads()
    }

    /// Gives the bench the moved sites, and its block their incoming pairs and their Jacobians.
    pub(super) fn apply(&self, bench: &mut Bench, caution: f64) {
        let roots = self.find(bench, &Column::default());
        let has_slopes = self.moves_slopes(bench);
        let Bench { model, sites, trial, block, .. } = bench;
        for_lanes!(model.layout.simd, sites.count(), |isa, at| {
            let (rise, density) = roots.draw(caution, isa, at);
            (self.slide.raise(sites, trial, at, rise, has_slopes) / density).store(&mut block.jacobian, at);
        });
        if has_slopes {
            model.target.collide_sites(block, trial);
        }
    }

    pub(super) fn stretches(&self, bench: &mut Bench, windows: &[Displaced]) -> Vec<Stretches> {
        let mut shifts = Column::default();
        shifts.iter_mut().zip(windows).for_each(|(shift, window)| *shift = window.by[0]);
        let roots = self.find(bench, &shifts);
        let of_row = |row| {
            let (funnel, own) = roots.funnel(Scalar, row);
            CAUTIONS.map(|caution| 1.0 / funnel.density(own, caution).value())
        };
        (0..bench.sites.len).map(of_row).collect()
    }

    /// Gives the roots the observable at the heights that their searches have reached, less the shifts.
    fn observe(&self, bench: &mut Bench, shifts: &Column, roots: &mut Roots) {
        let has_slopes = self.moves_slopes(bench);
        for_lanes!(bench.model.layout.simd, bench.sites.count(), |isa, at| {
            let rise = Real::load(isa, &roots.secant.root, at) - Real::load(isa, &roots.own_height, at);
            self.slide.raise(bench.sites, bench.trial, at, rise, has_slopes);
        });
        if has_slopes {
            bench.model.target.collide_sites(bench.block, bench.trial);
        }
        bench.observe(&self.windows[..1], std::slice::from_mut(&mut roots.values));
        roots.values.iter_mut().zip(shifts.iter()).for_each(|(value, shift)| *value -= shift);
    }

    /// Each site looks for the windows as they would be after its own shift.
    fn find(&self, bench: &mut Bench, shifts: &Column) -> Box<Roots> {
        let simd = bench.model.layout.simd;
        let sites = bench.sites;
        let mut roots = Box::<Roots>::default();
        bench.trial.clone_from(sites);
        // The other slides move the incoming particles or the vertex.
        if self.slide != Slide::Fraction {
            bench.block.radiating.clear();
        }
        for_lanes!(simd, sites.count(), |isa, at| roots.find_own_height(self.slide, isa, sites, at));
        for (sample, height) in [0.0, 0.5 * CELL, CELL].into_iter().enumerate() {
            roots.secant.root.fill(height);
            self.observe(bench, shifts, &mut roots);
            roots.samples[sample].clone_from(&roots.values);
        }
        for_lanes!(simd, sites.count(), |isa, at| {
            roots.choose_window(&self.windows, isa, at);
            roots.start_search(isa, at);
        });
        for _ in 0..SECANT_STEPS {
            self.observe(bench, shifts, &mut roots);
            for_lanes!(simd, sites.count(), |isa, at| roots.take_step(isa, at));
        }
        roots
    }
}
