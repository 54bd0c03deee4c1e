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
use crate::events::Interval;
use crate::sampling::multichannel::Slide;
use crate::simd::{Column, Isa, Real, Scalar, load, steps, store, vectorized};

/// In e-folds.
const CELL: f64 = 0.25;
/// From a parabola through the cell's ends and middle, these find the window to about 1e-11.
const SECANT_STEPS: usize = 3;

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
    secant: Secant,
    /// The observable at the cell's ends and middle.
    samples: [Column; 3],
    /// The heights at which the site's own side of the cell starts and ends.
    side: [Column; 2],
    /// Of the cell's window, in the observable.
    middle: Column,
    width: Column,
    values: Column,
}

#[derive(Default)]
struct Secant {
    /// The height that was last tried, and the observable and its slope there.
    height: Column,
    value: Column,
    slope: Column,
    /// The height to try next.
    next: Column,
}

impl Secant {
    #[inline(always)]
    fn store<I: Isa>(&mut self, [height, value, slope, next]: [Real<I>; 4], at: usize) {
        height.store(&mut self.height, at);
        value.store(&mut self.value, at);
        slope.store(&mut self.slope, at);
        next.store(&mut self.next, at);
    }
}

impl Roots {
    /// The window within the site's side of its cell, as a funnel on that side, and the site's own place there.
    #[inline(always)]
    fn funnel<I: Isa>(&self, isa: I, at: usize) -> (Funnel<I>, Real<I>) {
        let [bottom, top] = load(isa, &self.side, at);
        let per_side = 1.0 / (top - bottom);
        let root = (Real::load(isa, &self.secant.next, at) - bottom) * per_side;
        let reach = 0.5 * Real::load(isa, &self.width, at) * per_side / Real::load(isa, &self.secant.slope, at).abs();
        (Funnel::new(root - reach, root + reach), (Real::load(isa, &self.own_height, at) - bottom) * per_side)
    }
}

impl WindowMapping {
    fn moves_slopes(&self, bench: &Bench) -> bool {
        self.slide != Slide::Fraction && bench.model.target.has_spreads()
    }

    /// Gives the bench the moved sites, and its block their incoming pairs, and as its volumes the Jacobian.
    pub(super) fn apply(&self, bench: &mut Bench, caution: f64) {
        let (roots, has_slopes) = (self.find(bench, &Column::default()), self.moves_slopes(bench));
        let Bench { model, sites, trial, block, .. } = bench;
        vectorized!(model.layout.simd, isa => for at in steps(isa, sites.count()) {
            let ((funnel, own), [bottom, top]) = (roots.funnel(isa, at), load(isa, &roots.side, at));
            let goal = funnel.draw(own, caution);
            // A side of no height gives NaN, and such a site stays.
            let rise = (goal - own) * (top - bottom);
            let room = self.slide.raise(sites, trial, at, rise.abs().lt(2.0 * CELL).select(rise, 0.0), has_slopes);
            (room / funnel.density(goal, caution)).store(&mut block.volume, at);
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

    /// Each site looks for the windows as they would be after its own shift.
    fn find(&self, bench: &mut Bench, shifts: &Column) -> Box<Roots> {
        let (simd, sites, Self { windows, slide }) = (bench.model.layout.simd, bench.sites, self);
        let has_slopes = self.moves_slopes(bench);
        let mut roots = Box::<Roots>::default();
        let Roots { own_height, secant, samples, side, middle: middles, width: widths, values } = &mut *roots;
        bench.trial.clone_from(sites);
        // The other slides move the incoming particles or the vertex.
        if *slide != Slide::Fraction {
            bench.block.radiating.clear();
        }
        vectorized!(simd, isa => for at in steps(isa, sites.count()) {
            let cells = slide.height(&sites.load_point(isa, at)) * (1.0 / CELL);
            (CELL * (cells - (cells - 0.5).rounded())).max(0.0).min(CELL).store(own_height, at);
        });
        let mut observe = |heights: &Column, values: &mut Column| {
            vectorized!(simd, isa => for at in steps(isa, sites.count()) {
                let rise = Real::load(isa, heights, at) - Real::load(isa, own_height, at);
                slide.raise(sites, bench.trial, at, rise, has_slopes);
            });
            if has_slopes {
                bench.model.target.collide_sites(bench.block, bench.trial);
            }
            bench.observe(&windows[..1], std::slice::from_mut(values));
            values.iter_mut().zip(shifts.iter()).for_each(|(value, shift)| *value -= shift);
        };

        for (sample, height) in samples.iter_mut().zip([0.0, 0.5 * CELL, CELL]) {
            secant.next.fill(height);
            observe(&secant.next, sample);
        }
        vectorized!(simd, isa => for at in steps(isa, sites.count()) {
            let [_, centre, _] = load(isa, samples, at);
            let (mut middle, mut width) = (Real::splat(isa, f64::INFINITY), Real::splat(isa, 0.0));
            for Interval { lo, hi, .. } in windows {
                let is_nearer = (centre - 0.5 * (lo + hi)).abs().lt((centre - middle).abs());
                (middle, width) = (is_nearer.select(0.5 * (lo + hi), middle), is_nearer.select(hi - lo, width));
            }
            middle.store(middles, at);
            width.store(widths, at);
        });
        vectorized!(simd, isa => for at in steps(isa, sites.count()) {
            // The parabola is a s² + b s + c, with s counted from the cell's middle, and zero in the window's.
            let ([low, centre, high], own) = (load(isa, samples, at), Real::load(isa, own_height, at));
            let middle = Real::load(isa, middles, at);
            let (a, b, c) = ((low + high - 2.0 * centre) * (2.0 / (CELL * CELL)), (high - low) * (1.0 / CELL), centre - middle);
            let turn = (0.5 * CELL - 0.5 * b / a).max(0.0).min(CELL);
            let is_before = own.lt(turn);
            let (start, end) = (is_before.select(0.0, turn), is_before.select(turn, CELL));
            store([start, end], side, at);
            let slope = (b.squared() - 4.0 * a * c).max(0.0).sqrt().flip_sign((b + a * (start + end - CELL)).bits());
            let root = (0.5 * CELL - 2.0 * c / (b + slope)).max(-CELL).min(2.0 * CELL);
            secant.store([root, centre, slope, root], at);
        });
        for _ in 0..SECANT_STEPS {
            observe(&secant.next, values);
            vectorized!(simd, isa => for at in steps(isa, sites.count()) {
                let (height, value) = (Real::load(isa, &secant.next, at), Real::load(isa, values, at));
                // Across a shorter way the slope would be rounding.
                let way = height - Real::load(isa, &secant.height, at);
                let rise = value - Real::load(isa, &secant.value, at);
                let slope = way.abs().gt(1e-7).select(rise / way, Real::load(isa, &secant.slope, at));
                let next = (height + (Real::load(isa, middles, at) - value) / slope).max(-CELL).min(2.0 * CELL);
                secant.store([height, value, slope, next], at);
            });
        }
        roots
    }
}
