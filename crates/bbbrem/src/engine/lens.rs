//! Following a thin window, which no peak can do where it curves.
//!
//! A slide is cut into cells of a fixed height. Where the window crosses a site's cell, the lens moves most of
//! that cell into it, and stretches the rest over what is left. That maps the cell onto itself one to one, so
//! the result is right wherever the window really lies. To the channels, the window is now a cell thick.
//!
//! Where the observable turns round within a cell, the window crosses it twice, and each side is a cell of its own.

use super::{Batch, Block, Incoming, Kernel, Selection};
use crate::events::{Interval, Probe};
use crate::sampling::mixture::{Sites, Slide};
use crate::simd::{Column, Real, load, steps, store, vectorized};

/// In e-folds.
const CELL: f64 = 0.25;
/// The share of a cell that is left on each side of the window.
const RIM: f64 = 0.03;
/// The window is taken this much wider, as it is found from a straight line.
const MARGIN: f64 = 1.05;
/// From a parabola through the cell's ends and middle, these find the window to about 1e-11.
const SECANT_STEPS: usize = 3;

#[derive(Clone, Debug)]
pub(crate) struct Lens {
    /// Of one observable, each with both limits. A cell follows the one that is nearest to its middle.
    pub windows: Vec<Interval>,
    pub slide: Slide,
}

/// The search for the window's middle in each site's cell. Heights are counted from the cell's lower end.
#[derive(Default)]
pub(super) struct Roots {
    /// The sites after the lens.
    pub moved: Sites,
    own_height: Column,
    /// The height that was last tried, the observable there, its slope, and the height to try next.
    secant: [Column; 4],
    /// The observable at the cell's ends and middle.
    samples: [Column; 3],
    /// The heights at which the site's own side of the cell starts and ends.
    side: [Column; 2],
    /// The middle and the width of the cell's window.
    window: [Column; 2],
    values: Column,
}

impl Kernel {
    /// Moves these sites, and gives the block their new incoming pairs, and as its volumes the Jacobian.
    pub(super) fn magnify(&self, lens: &Lens, sites: &Sites, roots: &mut Roots, block: &mut Block, batch: &mut Batch) {
        let (simd, Lens { windows, slide }) = (self.layout.simd, lens);
        let Roots { moved, own_height, secant, samples, side, window, values } = roots;
        let has_slopes = *slide != Slide::Fraction && matches!(self.incoming, Incoming::Bunches(_));
        moved.clone_from(sites);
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
                self.collide_sites(block, moved);
            }
            self.meet_sites(block, moved);
            self.build::<true>(block, Selection::weighted(1.0), true, batch);
            let first = batch.events.len;
            windows[0].observable.evaluate(simd, &batch.events, first..first + sites.len, values);
        };

        for (sample, height) in samples.iter_mut().zip([0.0, 0.5 * CELL, CELL]) {
            secant[3].fill(height);
            observe(&secant[3], sample);
        }
        vectorized!(simd, isa => for at in steps(isa, sites.count()) {
            let centre = Real::load(isa, &samples[1], at);
            let (mut middle, mut width) = (Real::splat(isa, f64::INFINITY), Real::splat(isa, 0.0));
            for Interval { lo, hi, .. } in windows {
                let is_nearer = (centre - 0.5 * (lo + hi)).abs().lt((centre - middle).abs());
                (middle, width) = (is_nearer.select(0.5 * (lo + hi), middle), is_nearer.select(hi - lo, width));
            }
            store([middle, width], window, at);
        });
        vectorized!(simd, isa => for at in steps(isa, sites.count()) {
            // The parabola is a s² + b s + c, with s counted from the cell's middle, and zero in the window's.
            let ([low, centre, high], own) = (load(isa, samples, at), Real::load(isa, own_height, at));
            let middle = Real::load(isa, &window[0], at);
            let (a, b, c) = ((low + high - 2.0 * centre) * (2.0 / (CELL * CELL)), (high - low) * (1.0 / CELL), centre - middle);
            let turn = (0.5 * CELL - 0.5 * b / a).max(0.0).min(CELL);
            let is_before = own.lt(turn);
            let (start, end) = (is_before.select(0.0, turn), is_before.select(turn, CELL));
            store([start, end], side, at);
            let slope = (b.squared() - 4.0 * a * c).max(0.0).sqrt().flip_sign((b + a * (start + end - CELL)).bits());
            let root = (0.5 * CELL - 2.0 * c / (b + slope)).max(-CELL).min(2.0 * CELL);
            store([root, centre, slope, root], secant, at);
        });
        for _ in 0..SECANT_STEPS {
            observe(&secant[3], values);
            vectorized!(simd, isa => for at in steps(isa, sites.count()) {
                let ([last_height, last_value, last_slope, height], value) = (load(isa, secant, at), Real::load(isa, values, at));
                // Across a shorter way the slope would be rounding.
                let way = height - last_height;
                let slope = way.abs().gt(1e-7).select((value - last_value) / way, last_slope);
                let next = (height + (Real::load(isa, &window[0], at) - value) / slope).max(-CELL).min(2.0 * CELL);
                store([height, value, slope, next], secant, at);
            });
        }

        vectorized!(simd, isa => for at in steps(isa, sites.count()) {
            let ([_, _, slope, root], height) = (load(isa, secant, at), Real::load(isa, own_height, at));
            let ([bottom, top], reach) = (load(isa, side, at), 0.5 * MARGIN * Real::load(isa, &window[1], at) / slope.abs());
            let (lo, hi) = ((root - reach).max(bottom), (root + reach).min(top));
            let is_thin = hi.gt(lo) & reach.lt(0.25 * (top - bottom));

            let rim = RIM * (top - bottom);
            let (start, end) = (bottom + rim, top - rim);
            let (is_below, is_above) = (height.lt(start), height.gt(end));
            let stretch = is_below.select((lo - bottom) / rim, is_above.select((top - hi) / rim, (hi - lo) / (end - start)));
            let target = is_above.select((height - end).mul_add(stretch, hi), (height - start).mul_add(stretch, lo));
            let room = slide.raise(sites, moved, at, is_thin.select(target - height, 0.0), has_slopes);
            (room * is_thin.select(stretch, 1.0)).store(&mut block.volume, at);
        });
        if has_slopes {
            self.collide_sites(block, moved);
        }
    }
}
