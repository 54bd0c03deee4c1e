//! Following a thin window, which no peak can do where it curves.
//!
//! A slide is cut into cells of a fixed height. Where the window crosses a site's cell, the lens moves most of
//! that cell into it, and stretches the rest over what is left. That maps the cell onto itself one to one, so
//! the result is right wherever the window really lies. To the channels, the window is now a cell thick.

use super::{Batch, Block, Incoming, Kernel, Selection};
use crate::analysis::{Cut, evaluate};
use crate::sampling::mixture::{Sites, Slide};
use crate::simd::{Column, Real, load, steps, store, vectorized};

/// In e-folds.
const CELL: f64 = 0.25;
/// The share of a cell that is left on each side of the window.
const RIM: f64 = 0.03;
/// The window is taken this much wider, as it is found from a straight line.
const MARGIN: f64 = 1.05;
/// From the cell's ends, these find the window to about 1e-11.
const SECANT_STEPS: usize = 3;

#[derive(Clone, Debug)]
pub(crate) struct Lens {
    /// It has both limits.
    pub window: Cut,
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
    values: Column,
}

impl Kernel {
    /// Moves these sites, and gives the block their new incoming pairs, and as its weights the Jacobian.
    pub(super) fn magnify(&self, lens: &Lens, sites: &Sites, roots: &mut Roots, block: &mut Block, batch: &mut Batch) {
        let (simd, Lens { window, slide }) = (self.layout.simd, lens);
        let Roots { moved, own_height, secant, values } = roots;
        let has_slopes = *slide != Slide::Fraction && matches!(self.incoming, Incoming::Bunches(_));
        moved.clone_from(sites);
        let middle = 0.5 * (window.lo + window.hi);
        vectorized!(simd, isa => for at in steps(isa, sites.count()) {
            let cells = slide.height(&sites.load_point(isa, at)) * (1.0 / CELL);
            let zero = Real::splat(isa, 0.0);
            (CELL * (cells - (cells - 0.5).rounded())).max(0.0).min(CELL).store(own_height, at);
            store([zero; 4], secant, at);
        });
        for step in 0..2 + SECANT_STEPS {
            vectorized!(simd, isa => for at in steps(isa, sites.count()) {
                let rise = Real::load(isa, &secant[3], at) - Real::load(isa, own_height, at);
                slide.raise(sites, moved, at, rise, has_slopes);
            });
            if has_slopes {
                self.collide_sites(block, moved);
            }
            block.point.clone_from(&moved.point);
            self.build::<true>(block, Selection::weighted(1.0), batch);
            let first = batch.events.len;
            evaluate(simd, window.observable.formula, &batch.events, first..first + sites.len, values);
            vectorized!(simd, isa => for at in steps(isa, sites.count()) {
                let ([last_height, last_value, last_slope, height], value) = (load(isa, secant, at), Real::load(isa, values, at));
                // Across a shorter way the slope would be rounding.
                let way = height - last_height;
                let slope = way.abs().gt(1e-7).select((value - last_value) / way, last_slope);
                let next = if step == 0 { height + CELL } else { (height + (middle - value) / slope).max(-CELL).min(2.0 * CELL) };
                store([height, value, slope, next], secant, at);
            });
        }
        vectorized!(simd, isa => for at in steps(isa, sites.count()) {
            let ([_, _, slope, root], height) = (load(isa, secant, at), Real::load(isa, own_height, at));
            let reach = 0.5 * MARGIN * (window.hi - window.lo) / slope.abs();
            let (lo, hi) = ((root - reach).max(0.0), (root + reach).min(CELL));
            let is_thin = hi.gt(lo) & reach.lt(0.25 * CELL);

            let (start, end) = (RIM * CELL, (1.0 - RIM) * CELL);
            let (is_below, is_above) = (height.lt(start), height.gt(end));
            let inside = (hi - lo) * (1.0 / (end - start));
            let stretch = is_below.select(lo * (1.0 / start), is_above.select((CELL - hi) * (1.0 / start), inside));
            let target = is_above.select((height - end).mul_add(stretch, hi), (height - start).mul_add(stretch, lo));
            let room = slide.raise(sites, moved, at, is_thin.select(target - height, 0.0), has_slopes);
            (room * is_thin.select(stretch, 1.0)).store(&mut block.weight, at);
        });
        if has_slopes {
            self.collide_sites(block, moved);
        }
    }
}
