//! A window mapping: a change of variables that opens a thin window, which no peak can follow where it curves.
//!
//! It is our own, and plays the part that a mapping for a narrow resonance has in other generators. There the place of
//! the resonance is known; here each candidate finds the window by the secant method.
//!
//! A slide is cut into cells of a fixed height. Where the window crosses a site's cell, the mapping moves most of
//! that cell into it, and stretches the rest over what is left. That maps the cell onto itself one to one, so
//! the result is right wherever the window really lies. To the channels, the window is now a cell thick.
//!
//! Where the observable turns round within a cell, the window crosses it twice, and each side is a cell of its own.

use super::Batch;
use super::block::Block;
use super::model::Model;
use crate::events::Interval;
use crate::sampling::multichannel::{Sites, Slide};
use crate::simd::{Column, Isa, Real, load, steps, store, vectorized};

/// In e-folds.
const CELL: f64 = 0.25;
/// The share of a cell that is left on each side of the window.
const RIM: f64 = 0.03;
/// The window is taken this much wider, as it is found from a straight line.
const MARGIN: f64 = 1.05;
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
pub(super) struct Roots {
    /// The sites after the mapping.
    pub moved: Sites,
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

impl WindowMapping {
    /// Moves these sites, and gives the block their new incoming pairs, and as its volumes the Jacobian.
    pub(super) fn apply(&self, model: &Model, sites: &Sites, roots: &mut Roots, block: &mut Block, batch: &mut Batch) {
        let (simd, target, Self { windows, slide }) = (model.layout.simd, &model.target, self);
        let Roots { moved, own_height, secant, samples, side, middle: middles, width: widths, values } = roots;
        let has_slopes = *slide != Slide::Fraction && target.has_spreads();
        moved.clone_from(sites);
        // The other slides move the incoming particles or the vertex.
        if *slide != Slide::Fraction {
            block.radiating.clear();
        }
        vectorized!(simd, isa => for at in steps(isa, sites.count()) {
            let cells = slide.height(&sites.load_point(isa, at)) * (1.0 / CELL);
            (CELL * (cells - (cells - 0.5).rounded())).max(0.0).min(CELL).store(own_height, at);
        });
        let mut observe = |heights: &Column, values: &mut Column| {
            vectorized!(simd, isa => for at in steps(isa, sites.count()) {
                let rise = Real::load(isa, heights, at) - Real::load(isa, own_height, at);
                slide.raise(sites, moved, at, rise, has_slopes);
            });
            if has_slopes {
                target.collide_sites(block, moved);
            }
            model.observe(moved, &windows[..1], block, batch, std::slice::from_mut(values));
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

        vectorized!(simd, isa => for at in steps(isa, sites.count()) {
            let (slope, root) = (Real::load(isa, &secant.slope, at), Real::load(isa, &secant.next, at));
            let height = Real::load(isa, own_height, at);
            let ([bottom, top], reach) = (load(isa, side, at), 0.5 * MARGIN * Real::load(isa, widths, at) / slope.abs());
            let (lo, hi) = ((root - reach).max(bottom), (root + reach).min(top));
            let is_thin = hi.gt(lo) & reach.lt(0.25 * (top - bottom));

            let rim = RIM * (top - bottom);
            let (start, end) = (bottom + rim, top - rim);
            let (is_below, is_above) = (height.lt(start), height.gt(end));
            let stretch = is_below.select((lo - bottom) / rim, is_above.select((top - hi) / rim, (hi - lo) / (end - start)));
            let goal = is_above.select((height - end).mul_add(stretch, hi), (height - start).mul_add(stretch, lo));
            let room = slide.raise(sites, moved, at, is_thin.select(goal - height, 0.0), has_slopes);
            (room * is_thin.select(stretch, 1.0)).store(&mut block.volume, at);
        });
        if has_slopes {
            target.collide_sites(block, moved);
        }
    }
}
