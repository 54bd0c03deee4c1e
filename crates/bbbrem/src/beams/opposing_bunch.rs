//! Tracking through the opposing bunch, in the weak-strong model: from the lab into the bunch's frame, and back.

use std::f64::consts::TAU;

use super::bunch_field::{Accuracy, BunchField, Deflected, Leg, Path};
use super::soft_steps::Flight;
use super::{Crossing, Momentum, NominalBeams};
use crate::basics::constants::{ALPHA, HBAR_C};
use crate::process::Transverse;
use crate::simd::{Isa, MAX_LANES, Real, Scalar, Simd, gather, lanes, scalar, spill, vectorized};

/// A particle is soft beyond this square of its phase in the bunch. At FCC-ee Z it then keeps under 2 % of its energy.
const SOFT_PHASE2: f64 = 11.0;
/// The stiff steps are right for a soft particle if they give its kick to this share.
const TOLERANCE: f64 = 0.02;

/// A particle in the lab at the vertex's time. Before its inbound leg, it is as it would be without the field.
#[derive(Clone, Copy)]
pub(crate) struct Track {
    /// (x, y, z, ct) in m.
    pub position: [f64; 4],
    /// (px, py, pz, E) in GeV.
    pub momentum: [f64; 4],
    /// What the leg has done, for [`OpposingBunch::turned`]: what it has added to p/h in each plane across the bunch, and the
    /// share that it has added to p².
    pub turn: [f64; 3],
}

impl Track {
    pub fn new(position: [f64; 4], momentum: [f64; 4]) -> Self {
        Self { position, momentum, turn: [0.0; 3] }
    }

    /// Whether it has turned as the `better` track of the same particle has, in each plane.
    fn agrees_with(&self, better: &Self) -> bool {
        let [x, y, _] = better.turn.map(f64::abs);
        let scales = [x.max(0.05 * y), y.max(0.05 * x)];
        (0..2).all(|plane| (self.turn[plane] - better.turn[plane]).abs() < TOLERANCE * scales[plane])
    }
}

/// One bunch, as the particles of the other beam feel it.
#[derive(Clone, Debug)]
pub(crate) struct OpposingBunch {
    /// The x and z of n, and of the bunch's horizontal axis.
    along: [f64; 2],
    across: [f64; 2],
    /// Of its centre at the time zero: across it in each plane, and along it.
    centre: [f64; 3],
    field: BunchField,
}

impl OpposingBunch {
    /// The bunch of the beam `side`, with so many particles.
    pub(super) fn new(crossing: &Crossing, beams: &NominalBeams, side: usize, population: f64, length: f64) -> Self {
        let bunch = crossing.bunches[side];
        let direction = beams.direction(side);
        let (sin, cos) = scalar::sin_cos(0.5 * crossing.angle);
        let [x, y] = crossing.separation.map(|apart| (side as f64 - 0.5) * apart);
        let charges = population * f64::from(beams.species[0].charge * beams.species[1].charge);
        Self {
            along: [beams.sin[side], direction * beams.cos[side]],
            across: [beams.cos[side], -direction * beams.sin[side]],
            centre: [cos * x, y, sin * x],
            field: BunchField {
                sizes2: bunch.sigma.map(|sigma| sigma * sigma),
                inverse_beta: bunch.inverse_beta,
                waist_slope: bunch.waist_slope(sin, cos),
                shear: bunch.crab_cavity * sin / cos,
                length,
                strength: 2.0 * charges * ALPHA * HBAR_C / (TAU.sqrt() * length),
                mass2: beams.masses2()[1 - side],
                is_halved: false,
                is_rough: false,
            },
        }
    }

    pub(super) fn with_accuracy(&self, accuracy: Accuracy) -> Self {
        let mut bunch = self.clone();
        match accuracy {
            Accuracy::Rough => bunch.field.is_rough = true,
            Accuracy::Halved => bunch.field.is_halved = true,
        }
        bunch
    }

    /// A vector's parts across the bunch.
    pub fn across(&self, [x, y, z, _]: [f64; 4]) -> [f64; 2] {
        [x * self.across[0] + z * self.across[1], y]
    }

    /// A vector's parts across the bunch, and along it.
    #[inline(always)]
    fn project<I: Isa>(&self, [x, y, z, _]: [Real<I>; 4]) -> (Transverse<I>, Real<I>) {
        let across = Transverse { x: x.mul_add(self.across[0], z * self.across[1]), y };
        (across, x.mul_add(self.along[0], z * self.along[1]))
    }

    /// A momentum that is turned and stretched as a track's was. Its particle stays on its mass shell.
    #[inline(always)]
    pub fn turned<I: Isa>(&self, momentum: Momentum<I>, [x, y, growth]: [Real<I>; 3]) -> Momentum<I> {
        let (across, along) = self.project(momentum.0);
        let turn = Transverse { x, y };
        let energy = momentum.0[3];
        let kicked = self.kicked(momentum.0, across, turn * (energy - along), turn);
        let length2 = momentum.dot3(&momentum);
        let added = length2 * growth;
        let [x, y, z, _] = kicked.0;
        let scale = ((length2 + added) / kicked.dot3(&kicked)).sqrt();
        Momentum([x * scale, y * scale, z * scale, energy + added / (energy + (energy.squared() + added).sqrt())])
    }

    /// With `kick` = h · `turn` added across the bunch, and h and the mass kept.
    #[inline(always)]
    fn kicked<I: Isa>(
        &self,
        [x, y, z, energy]: [Real<I>; 4],
        across: Transverse<I>,
        kick: Transverse<I>,
        turn: Transverse<I>,
    ) -> Momentum<I> {
        let gain = turn.x * kick.x.mul_add(0.5, across.x) + turn.y * kick.y.mul_add(0.5, across.y);
        Momentum([
            x + (kick.x * self.across[0] + gain * self.along[0]),
            y + kick.y,
            z + (kick.x * self.across[1] + gain * self.along[1]),
            energy + gain,
        ])
    }

    /// A tracked particle's momentum across the bunch, and its h, which keeps its digits even if it runs along n.
    #[inline(always)]
    fn light_cone<I: Isa>(&self, momentum: [Real<I>; 4]) -> (Transverse<I>, Real<I>) {
        let (across, along) = self.project(momentum);
        let energy = momentum[3];
        (across, along.gt(0.0).select((across.norm2() + self.field.mass2) / (energy + along), energy - along))
    }

    #[inline(always)]
    fn path<I: Isa>(&self, position: [Real<I>; 4], momentum: [Real<I>; 4]) -> Path<I> {
        let (place, along) = self.project(position);
        let (across, h) = self.light_cone(momentum);
        let along = along - self.centre[2];
        let inverse_h = 1.0 / h;
        let place = Transverse { x: place.x - self.centre[0], y: place.y - self.centre[1] };
        Path { lag: position[3] - along, along, place, slope: across * inverse_h, inverse_h }
    }

    /// Takes each particle along one leg. Its position is then where its new straight line is at the vertex's lag.
    ///
    /// Returns how often the field was needed, which is the same for every instruction set.
    pub fn track(&self, simd: Simd, leg: Leg, tracks: &mut [Track]) -> u64 {
        let (stiff, soft) = vectorized!(simd, |isa| self.sort_out(isa, leg, tracks));
        let mut soft_tracks: Vec<Track> = soft.iter().map(|&row| tracks[row]).collect();
        let work =
            self.track_soft(simd, leg, &mut soft_tracks) + stiff.iter().map(|own| u64::from(own.steps)).sum::<u64>();

        // Particles share their lanes with those that take the same way through the bunch. That changes no bit of any.
        let sorted = by_class(&stiff);
        vectorized!(simd, |isa| self.track_stiff(isa, leg, &sorted, tracks));
        for (row, soft_track) in soft.into_iter().zip(soft_tracks) {
            // A seed's events may change only where they are wrong, so the stiff steps stand wherever they are right.
            if !tracks[row].agrees_with(&soft_track) {
                tracks[row] = soft_track;
            }
        }
        work
    }

    #[inline(always)]
    fn track_stiff<I: Isa>(&self, isa: I, leg: Leg, entries: &[StiffEntry], tracks: &mut [Track]) {
        for group in entries.chunks(lanes(isa)) {
            let [position, momentum] = load_tracks(isa, group, |entry| &tracks[entry.row as usize]);
            let most_steps = group.iter().map(|entry| entry.steps).max().unwrap_or(0).into();
            let deflected = self.field.take_stiff_steps(&self.path(position, momentum), leg, most_steps);
            let ends = self.ends(position, momentum, deflected);
            for (lane, entry) in group.iter().enumerate() {
                tracks[entry.row as usize] = ends.track(lane);
            }
        }
    }

    /// Every particle with its number of stiff steps, and the rows of those that need the soft steps too.
    #[inline(always)]
    fn sort_out<I: Isa>(&self, isa: I, leg: Leg, tracks: &[Track]) -> (Vec<StiffEntry>, Vec<usize>) {
        let mut stiff = Vec::with_capacity(tracks.len());
        let mut soft = Vec::new();
        for (place, group) in tracks.chunks(lanes(isa)).enumerate() {
            let [position, momentum] = load_tracks(isa, group, |track| track);
            let path = self.path(position, momentum);
            let [counts, needs] = self.field.count_stiff_steps(&path, leg);
            let [counts, needs] = [spill(counts), spill(needs)];
            let phases2 = spill(self.field.phase2(&path));
            for lane in 0..group.len() {
                let row = place * lanes(isa) + lane;
                stiff.push(StiffEntry::new(counts[lane], needs[lane], row));
                if phases2[lane] > SOFT_PHASE2 {
                    soft.push(row);
                }
            }
        }
        (stiff, soft)
    }

    fn track_soft(&self, simd: Simd, leg: Leg, tracks: &mut [Track]) -> u64 {
        // A flight starts and ends only once, so that needs no lanes.
        let in_one_lane = |vector: [f64; 4]| vector.map(|part| Real::splat(Scalar, part));
        let path = |track: &Track| self.path(in_one_lane(track.position), in_one_lane(track.momentum));
        let mut flights: Vec<Flight> = tracks.iter().map(|track| self.field.launch(&path(track), leg)).collect();
        self.field.fly(simd, &mut flights);
        for (track, flight) in tracks.iter_mut().zip(&flights) {
            let deflected = self.field.land(&path(track), flight);
            *track = self.ends(in_one_lane(track.position), in_one_lane(track.momentum), deflected).track(0);
        }
        flights.iter().map(Flight::work).sum()
    }

    /// The particles in the lab, after a leg.
    #[inline(always)]
    fn ends<I: Isa>(&self, [x, y, z, ct]: [Real<I>; 4], momentum: [Real<I>; 4], deflected: Deflected<I>) -> Ends {
        let Deflected { shift, turn } = deflected;
        let (across, h) = self.light_cone(momentum);
        let [px, py, pz, energy] = self.kicked(momentum, across, turn * h, turn).0;
        let growth = (energy - momentum[3]) * (energy + momentum[3]) / Momentum(momentum).dot3(&Momentum(momentum));
        let x = shift.x.mul_add(self.across[0], x);
        let z = shift.x.mul_add(self.across[1], z);
        Ends {
            position: [spill(x), spill(y + shift.y), spill(z), spill(ct)],
            momentum: [spill(px), spill(py), spill(pz), spill(energy)],
            turn: [spill(turn.x), spill(turn.y), spill(growth)],
        }
    }
}

/// A particle that waits for the stiff steps.
#[derive(Clone, Copy, Default)]
struct StiffEntry {
    row: u32,
    steps: u16,
    /// Those of one class take as many steps, and leave the bunch's core at the same one. The field is far cheaper beyond it.
    class: u8,
}

impl StiffEntry {
    /// It takes `steps`, and would `need` a number that is not rounded or limited.
    #[inline(always)]
    fn new(steps: f64, need: f64, row: usize) -> Self {
        // Classes are half a step wide at first, and then ever wider.
        let class = if need < 64.0 { 2.0 * need } else { 96.0 + 4.0 * need.sqrt() };
        Self { row: row as u32, steps: steps as u16, class: class as u8 }
    }
}

/// A counting sort.
fn by_class(entries: &[StiffEntry]) -> Vec<StiffEntry> {
    let mut places = [0; 1 << u8::BITS];
    entries.iter().for_each(|entry| places[usize::from(entry.class)] += 1);
    places.iter_mut().fold(0, |before, place| before + std::mem::replace(place, before));
    let mut sorted = vec![StiffEntry::default(); entries.len()];
    for &entry in entries {
        let place = &mut places[usize::from(entry.class)];
        sorted[*place] = entry;
        *place += 1;
    }
    sorted
}

/// The parts of a [`Track`], each for all the lanes.
struct Ends {
    position: [[f64; MAX_LANES]; 4],
    momentum: [[f64; MAX_LANES]; 4],
    turn: [[f64; MAX_LANES]; 3],
}

impl Ends {
    #[inline(always)]
    fn track(&self, lane: usize) -> Track {
        Track {
            position: std::array::from_fn(|part| self.position[part][lane]),
            momentum: std::array::from_fn(|part| self.momentum[part][lane]),
            turn: std::array::from_fn(|part| self.turn[part][lane]),
        }
    }
}

/// The positions and the momenta of a group.
#[inline(always)]
fn load_tracks<'a, I: Isa, T>(isa: I, group: &'a [T], track: impl Fn(&'a T) -> &'a Track) -> [[Real<I>; 4]; 2] {
    [gather(isa, group, |item| track(item).position), gather(isa, group, |item| track(item).momentum)]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::basics::constants::M;
    use crate::beams::Bunch;
    use crate::sampling::gaussian::gaussians;

    /// Electrons of this momentum at vertices within the bunch, with a transverse momentum of the order of their mass.
    fn tracks(crossing: &Crossing, momentum: f64) -> Vec<Track> {
        let track = |number: u32| {
            let uniform = |pair| {
                rand_philox::philox4x32_10([number, pair, 0, 0], [0, 0])
                    .map(|word| (f64::from(word) + 0.5) / 2f64.powi(32))
            };
            let [[x, y], [px, py]] = [0, 1].map(|pair| {
                let drawn = gaussians(Real::splat(Scalar, uniform(pair)[0]), Real::splat(Scalar, uniform(pair)[1]));
                [drawn.x.value(), drawn.y.value()]
            });
            let ([width, height], px) = (crossing.bunches[0].sigma, 0.4 * M * px + 0.5 * crossing.angle * momentum);
            let energy = (M * M + px * px + (0.4 * M * py).powi(2) + momentum * momentum).sqrt();
            Track::new([0.7 * width * x, 0.7 * height * y, 0.0, 0.0], [px, 0.4 * M * py, momentum, energy])
        };
        (0..6000).map(track).collect()
    }

    #[test]
    fn half_the_steps_change_no_distribution_from_the_beams_energy_down_to_rest() {
        let flat = Bunch { sigma: [8.8e-6, 38e-9], ..Bunch::default() };
        let growing = Bunch { inverse_beta: [9.0, 1400.0], crab_waist: 1.0, ..flat };
        let round = Bunch { sigma: [3e-6; 2], ..Bunch::default() };
        for (bunch, angle, population) in [
            (flat, 0.03, 2e11),
            (growing, 0.03, 2e11),
            (round, 0.0, 3e10),
            (round, 0.0, 5e9),
            (round, 0.01, 3e10),
            (flat, 0.0, 2e11),
        ] {
            let crossing = Crossing { bunches: [bunch; 2], lengths: Some([0.015; 2]), angle, ..Crossing::default() };
            let beams = NominalBeams::head_on([45.6; 2]).tilted([0.5 * angle; 2]);
            let usual = OpposingBunch::new(&crossing, &beams, 1, population, 0.015);
            for momentum in [45.0, 4.5, 1.0, 0.3, 0.1, 0.03, 0.01, 3e-3, 1e-3, 0.0] {
                let [coarse, fine] = [usual.clone(), usual.with_accuracy(Accuracy::Halved)].map(|bunch| {
                    let mut tracks = tracks(&crossing, momentum);
                    bunch.track(Simd::fastest(), Leg::Outbound, &mut tracks);
                    [0, 1].map(|plane| {
                        let mut sizes = Vec::from_iter(tracks.iter().map(|track| track.momentum[plane].abs()));
                        sizes.sort_by(f64::total_cmp);
                        [0.5, 0.9].map(|share| sizes[(share * sizes.len() as f64) as usize])
                    })
                });
                let mut pairs = coarse.as_flattened().iter().zip(fine.as_flattened());
                let case = format!("{bunch:?} at {angle} rad, {momentum} GeV: {coarse:?}, {fine:?}");
                assert!(pairs.all(|(coarse, fine)| (coarse / fine - 1.0).abs() < 0.04), "{case}");
            }
        }
    }
}
