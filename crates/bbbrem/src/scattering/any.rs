//! The process of a run. It is matched here and in [`with_scattering!`], outside the loops on lanes.

use super::interface::{Placed, Scattering};
use super::{Elastic, Radiative};
use crate::process::Transverse;
use crate::sampling::Region;
use crate::sampling::multichannel::{Draft, Located, Mapping, Sites, logit};
use crate::simd::{Isa, Real, Simd, for_lanes, load, store};

#[derive(Clone)]
pub(crate) enum AnyScattering {
    Radiative(Radiative),
    Elastic(Elastic),
}

/// Compiles `$body` once for each process, bound to `$scattering`, and runs the one of `$any`.
macro_rules! with_scattering {
    ($any:expr, |$scattering:ident| $body:expr) => {
        match $any {
            $crate::scattering::AnyScattering::Radiative($scattering) => $body,
            $crate::scattering::AnyScattering::Elastic($scattering) => $body,
        }
    };
}
pub(crate) use with_scattering;

impl AnyScattering {
    /// The same for another κ. With a photon, that must be lower.
    pub fn leaning_to_hard_photons(&self) -> Self {
        match self {
            Self::Radiative(own) => {
                Self::Radiative(Radiative { sampler: own.sampler.leaning_to_hard_photons(), ..*own })
            }
            Self::Elastic(_) => self.clone(),
        }
    }

    pub fn with_kappa(&self, kappa: f64) -> Self {
        match self {
            Self::Radiative(own) => Self::Radiative(Radiative { sampler: own.sampler.with_kappa(kappa), ..*own }),
            Self::Elastic(own) => Self::Elastic(own.with_kappa(kappa)),
        }
    }

    pub fn region(&self) -> &Region {
        with_scattering!(self, |own| own.region())
    }

    pub fn coordinates(&self) -> &'static [usize] {
        with_scattering!(self, |own| dimensions(own).0)
    }

    pub fn mappings(&self) -> &'static [Mapping] {
        with_scattering!(self, |own| dimensions(own).1)
    }

    /// Gives each site the point that the draft has for it. The incoming pairs must be there.
    pub fn place(&self, simd: Simd, draft: &Draft, sites: &mut Sites) {
        with_scattering!(self, |own| for_lanes!(simd, sites.count(), |isa, at| place(own, isa, draft, sites, at)));
    }

    /// Fills in these mappings and pairs, and always the cube.
    pub fn locate(&self, simd: Simd, mappings: &[Mapping], pairs: &[usize], located: &mut Located) {
        with_scattering!(self, |own| {
            for_lanes!(simd, located.sites.count(), |isa, at| locate_in_cube(own, isa, located, at));
            for &mapping in mappings.iter().filter(|&&mapping| mapping != Mapping::Cube) {
                for_lanes!(simd, located.sites.count(), |isa, at| locate_in(own, mapping, isa, located, at));
            }
        });
        located.find_rarities(simd, pairs);
    }
}

fn dimensions<S: Scattering>(_: &S) -> (&'static [usize], &'static [Mapping]) {
    (S::COORDINATES, S::MAPPINGS)
}

impl<I: Isa> Placed<I> {
    #[inline(always)]
    pub fn load(isa: I, sites: &Sites, at: usize) -> Self {
        Self { point: sites.load_point(isa, at), azimuth: Real::load(isa, &sites.azimuth, at) }
    }
}

#[inline(always)]
fn place<I: Isa>(scattering: &impl Scattering, isa: I, draft: &Draft, sites: &mut Sites, at: usize) {
    let collision = sites.load_collision(isa, at);
    let beam = Transverse::load(isa, &sites.beam_momentum, at);
    let mapping = Real::load(isa, &draft.mappings, at);
    let placed = scattering.place(&collision, beam, mapping, load(isa, &draft.coordinates, at));
    sites.point.store(&placed.point, at);
    placed.azimuth.store(&mut sites.azimuth, at);
}

#[inline(always)]
fn locate_in_cube<I: Isa, S: Scattering>(scattering: &S, isa: I, located: &mut Located, at: usize) {
    let collision = located.sites.load_collision(isa, at);
    let (cube, mut volume) = scattering.locate(&collision, &Placed::load(isa, &located.sites, at));
    (1.0 / volume).store(&mut located.plain_density, at);
    for &axis in S::COORDINATES {
        let (coordinate, slope) = logit(cube[axis]);
        coordinate.store(&mut located.coordinates[Mapping::Cube as usize][axis], at);
        volume = volume * slope;
    }
    (1.0 / volume).store(&mut located.stretch[Mapping::Cube as usize], at);
}

#[inline(always)]
fn locate_in<I: Isa>(scattering: &impl Scattering, mapping: Mapping, isa: I, located: &mut Located, at: usize) {
    let collision = located.sites.load_collision(isa, at);
    let beam = Transverse::load(isa, &located.sites.beam_momentum, at);
    let (coordinates, stretch) =
        scattering.locate_in(&collision, beam, mapping, &Placed::load(isa, &located.sites, at));
    store(coordinates, &mut located.coordinates[mapping as usize], at);
    stretch.store(&mut located.stretch[mapping as usize], at);
}
