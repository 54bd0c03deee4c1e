//! The tuning numbers of the adaptation. None can bias a result: they decide its time, and how rare its large weights are.
//!
//! A *share* is that of some channels among the candidates of a pilot run. Separated beams adapt even without cuts, and
//! must keep their events, so a change to any number that they use is a change of the released events.

use super::effort::Effort;

/// How the peaks of one round are fitted.
#[derive(Clone, Copy)]
pub(super) struct Fitting {
    /// A point at the distance d from a peak counts as 1/(`near` + d²). With 1, that is as in Student's likelihood.
    pub near: f64,
    pub steps: usize,
    pub most_peaks: usize,
}

/// Whether to adapt, and behind which opening.
pub(super) mod strategy {
    use super::Effort;

    /// The plain sampler is kept where unweighting with it takes fewer candidates an event,
    pub const LOOSE: f64 = 16.0;
    /// and leaves no more of σ above that bound.
    pub const MOST_EXCESS: f64 = 1e-4;
    /// An integration counts plain points if that is less work than this, and so many of those points. Adapting takes as much.
    pub const FIXED_WORK_TO_ADAPT: u64 = 10_000_000;
    pub const POINTS_TO_ADAPT: u64 = 1_000_000;
    /// The look at how many of those pass goes on to so many, if it has any chance of that.
    pub const COUNT: Effort = Effort { events: 100, candidates: 1 << 16 };
    pub const JUDGEMENT: Effort = Effort { events: 1 << 14, candidates: 1 << 14 };
    pub const PLAIN_SHARE: f64 = 0.6;
    pub const INITIAL_SHARE: f64 = 0.4;
    /// An opening's Jacobian is over this many times the usual one only where it aims badly.
    pub const BAD_AIM: f64 = 8.0;
    /// So many times that part of σ is allowed on top of the excess.
    pub const BAD_AIM_ALLOWANCE: f64 = 2.0;
    /// Each costs every candidate some time.
    pub const MOST_APERTURES: usize = 8;
    /// A window gets its mapping if that lets this many times more candidates of a trial pass.
    pub const LEAST_WINDOW_GAIN: f64 = 8.0;
    pub const WINDOW_TRIAL: Effort = Effort { events: 100, candidates: 1 << 14 };
}

pub(super) mod initial_channels {
    pub const LUMPS_SHARE: f64 = 0.9;
    pub const PLAIN_SHARE: f64 = 0.1;
    /// Of t along the Gaussian numbers: for the far tails of the beams alone, and together with wide angles.
    pub const TAIL_SCALE: f64 = 6.0;
    pub const WIDE_TAIL_SCALE: f64 = 4.0;
}

pub(super) mod region_search {
    use super::Effort;

    /// The first look at a cut.
    pub const FIRST_LOOK: Effort = Effort { events: 300, candidates: 1 << 15 };
    /// A branch is reached if it gets so many events.
    pub const REACH: Effort = Effort { events: 3, candidates: 1 << 18 };
    /// The look at which cells can have events.
    pub const CELL_LOOK: Effort = Effort { events: 1 << 15, candidates: 1 << 17 };
    /// The initial channels may be the only ones to reach a minor region, but under a tight cut few of their candidates pass.
    /// Those that fail cost little. So a pilot run has up to this many more of them, for each of its other candidates,
    pub const MOST_LOOKOUTS: f64 = 3.0;
    /// or as many as give this many events.
    pub const LOOKOUT_EVENTS: f64 = 0.15;
    /// For the bins of one radiator that no point has reached.
    pub const MOST_GAP_SEARCHES: usize = 16;
    /// In the look for those: the initial channels, and the peaks that the searches have found.
    pub const GAP_INITIAL_SHARE: f64 = 0.3;
    pub const GAP_FOUND_SHARE: f64 = 0.7;
    /// In a kernel that is widened for a note.
    pub const OWN_SHARE: f64 = 0.5;
    pub const WIDE_SHARE: f64 = 0.25;
    pub const PLAIN_SHARE: f64 = 0.25;
    /// Up to this many branches get every kind of search. More get one each, and only if points are rare there.
    pub const FEW_BRANCHES: usize = 8;
}

pub(super) mod cross_entropy {
    use super::{Effort, Fitting};

    pub const FITTING: Fitting = Fitting { near: 10.0, steps: 3, most_peaks: 10 };
    /// A search goes on beyond the usual levels only while its goal is in reach.
    pub const USUAL_LEVELS: usize = 40;
    pub const MOST_LEVELS: usize = 80;
    /// The first level has to see every region, and the others only their own.
    pub const FIRST_LEVEL: Effort = Effort { events: 8000, candidates: 1 << 20 };
    pub const LEVEL: Effort = Effort { events: 3000, candidates: 1 << 13 };
    /// Where few candidates pass, a level goes on until it has this much.
    pub const THIN_LEVEL: Effort = Effort { events: 600, candidates: 1 << 18 };
    pub const PEAKS_SHARE: f64 = 0.9;
    pub const INITIAL_SHARE: f64 = 0.1;
    /// Of a level's points: those that pass the next, and of those, the least that must carry the weights.
    pub const KEPT: f64 = 0.2;
    pub const LEAST_CARRYING: f64 = 0.3;
    /// A level with fewer points cannot shape a peak.
    pub const LEAST_POINTS: usize = 50;
    /// At most this many cuts come first in a search, in either direction.
    pub const MOST_STARTS: usize = 5;
    /// A search may lose a minor region on its way. So it also gives its wider peaks of this many levels before the last.
    pub const LOOK_BACK: usize = 3;
    /// A limit has stalled if three levels move it by less than these parts of the three before, and of what is left.
    pub const STALL_OF_EARLIER: f64 = 0.5;
    pub const STALL_OF_THE_REST: f64 = 0.01;
}

pub(super) mod population {
    use super::{Effort, Fitting};

    pub const FITTING: Fitting = Fitting { near: 1.0, steps: 3, most_peaks: 48 };
    pub const MOST_ROUNDS: usize = 25;
    /// In these first rounds the peaks are still wide.
    pub const EARLY_ROUNDS: usize = 2;
    /// The plain sampler's a-priori weight in the end. No weight exceeds the plain ones by more than its inverse.
    pub const PLAIN_WEIGHT: f64 = 0.02;
    pub const PEAKS_SHARE: f64 = 0.6;
    pub const NEW_PEAKS_SHARE: f64 = 0.15;
    pub const FIXED_SHARE: f64 = 0.25;
    /// After the early rounds, their peaks join the fixed channels, since they still cover the minor regions.
    pub const STILL_FIXED_SHARE: f64 = 0.7;
    pub const EARLY_PEAKS_SHARE: f64 = 0.3;
    /// The a-priori weights with which a fit starts: of the peaks so far, and of those that join them.
    pub const OLD_START: f64 = 0.9;
    pub const NEW_START: f64 = 0.1;
    pub const EVENTS: usize = 3000;
    pub const EVENTS_PER_PEAK: usize = 250;
    pub const CANDIDATES_PER_EVENT: u64 = 32;
    /// The first round goes on this far if it has fewer events.
    pub const PATIENCE: Effort = Effort { events: 100, candidates: 1 << 22 };
    /// The least part of the points that must carry the weights: in the early rounds, and later.
    pub const LEAST_CARRYING_EARLY: f64 = 0.3;
    pub const LEAST_CARRYING: f64 = 0.1;
    /// A fit leans towards the large weights by the root of each, over the mean, within these bounds.
    pub const LEAST_LEAN: f64 = 0.1;
    pub const MOST_LEAN: f64 = 100.0;
    /// A weight counts in the cost as no more than this many times the least cost so far.
    pub const COST_CLIP: f64 = 3.0;
    /// A round is idle if it leaves the cost above this part of the least so far.
    pub const PROGRESS: f64 = 0.9;
    /// The fit ends below the first cost, after one idle round below the second, or else after so many.
    pub const GOOD_COST: f64 = 1.8;
    pub const FAIR_COST: f64 = 3.0;
    pub const MOST_IDLE_ROUNDS: usize = 3;
    /// Each round adds so many peaks, where the weights are large. None counts as more than this many times the cost.
    pub const NEW_PEAKS: usize = 4;
    pub const NEED_CLIP: f64 = 100.0;
}

pub(super) mod defensive {
    use super::Fitting;

    pub const FITTING: Fitting = Fitting { near: 10.0, steps: 4, most_peaks: 12 };
    pub const MOST_VALIDATIONS: usize = 5;
    pub const ROUGH_VALIDATIONS: usize = 2;
    pub const VALIDATION_EVENTS: usize = 30_000;
    /// The a-priori weight of the first sample's components. It grows with the root of the number of samples.
    pub const DEFENSIVE_WEIGHT: f64 = 0.15;
    pub const CORE_SHARE: f64 = 0.35;
    pub const DEFENSIVE_SHARE: f64 = 0.15;
    pub const FIXED_SHARE: f64 = 0.5;
    /// A sample comes from the core's peaks, and from the same made wider by this factor.
    pub const WIDENING: f64 = 1.8;
    /// The components are fitted to the worst events, whose weights are over this many times the usual one.
    pub const WORST_EVENTS: usize = 1500;
    pub const BAD: f64 = 2.0;
    pub const LEAST_CARRYING: f64 = 0.1;
    pub const NEW_PEAKS: usize = 10;
    /// The channels are thin where a weight is this many times the usual one.
    pub const THIN: f64 = 20.0;
    /// They are sound if such places have less of σ, and raise the variance by a smaller factor.
    pub const MOST_THIN: f64 = 1e-4;
    pub const MOST_EXTRA_COST: f64 = 1.15;
}

pub(super) mod em_fit {
    /// A peak ignores the points of which it has a smaller part.
    pub const LEAST_CLAIM: f64 = 0.02;
    /// A peak's old shape counts as this many points, which keeps it sound when it has few.
    pub const INERTIA: f64 = 6.0;
    /// With fewer effective points, a peak keeps its mapping and its pairs. It looks at no more than so many to choose.
    pub const POINTS_TO_CHOOSE: f64 = 60.0;
    pub const MOST_TO_CHOOSE: usize = 400;
    /// A peak's square over the covariance of its points. The likeliest would be 3; wider leaves fewer large weights.
    pub const WIDTH: f64 = 4.2;
    /// The same for the first peaks, which lie across all the points.
    pub const FIRST_WIDTH: f64 = 2.5;
    /// A peak that lowers the variance by less costs more time than it saves.
    pub const LEAST_WORTH: f64 = 4e-3;
    /// Two peaks that cover for each other both seem worthless, so only a few go at a time.
    pub const MOST_DROPPED: usize = 3;
    /// Keeps the worth of a peak finite where it is alone.
    pub const ALMOST_ALL: f64 = 1.001;
    /// In nats: what t's tails cost a pair of Gaussian numbers, and the fit's noise for each axis and point.
    pub const TAIL_COST: f64 = 0.1;
    pub const NOISE_COST: f64 = 2.0;
    /// In e-folds of volume: how much a peak prefers its own mapping.
    pub const LOYALTY: f64 = 0.1;
    /// And that of an aperture. The note `beam_beam` reuses these channels with the field on, which moves where
    /// particles land. Peaks in any other mapping would then miss the aperture.
    pub const APERTURE_LOYALTY: f64 = 1.5;
    /// A new peak's width over its parent's. A point that is drawn again gets a wider one each time.
    pub const NEW_WIDTH: f64 = 0.6;
    pub const REPEAT_WIDENING: f64 = 2.5;
    /// Tempering clips the largest weight in so many, and takes at most so many roots.
    pub const ONE_CLIPPED_IN: usize = 200;
    pub const MOST_ROOTS: usize = 12;
}

pub(super) mod objective {
    use super::Effort;

    /// The plain candidates that tell which bins are rare: 1/32 of the least that an integration has.
    pub const PILOT: u64 = 1 << 17;
    /// A run that measures a power gives the cross section too, so that counts for this much beside it.
    pub const BESIDE_A_POWER: f64 = 0.25;
    /// Beside the bins, the total counts for this much in a stratum of rare bins, and otherwise for 1.
    pub const BESIDE_RARE_BINS: f64 = 0.1;
    /// A bin with fewer of those is rare.
    pub const ENOUGH: usize = 16;
    /// Adapting gives a group no more than an even share of this many times fewer points.
    pub const DILUTION: usize = 16;
    /// It pays for a group with this many times more, if they leave one of its cells empty.
    pub const UNEVEN: usize = 3;
    /// A histogram has about this many groups, and a map this many along each axis.
    pub const GROUPS: [usize; 2] = [50, 12];
    /// A group with fewer events of this look is a gap. Of one histogram, at most so many gaps are searched.
    pub const GAP_LOOK: Effort = Effort { events: 20_000, candidates: 1 << 17 };
    pub const LEAST_IN_A_GROUP: usize = 3;
    pub const MOST_GAPS: usize = 4;
}

pub(super) mod opening_check {
    use super::Effort;

    /// One round, which sees a miss of about [`RESOLUTION`] of the cross section.
    pub const ROUND: Effort = Effort { events: 1 << 15, candidates: 1 << 17 };
    pub const RESOLUTION: f64 = 2e-3;
    pub const MOST_ROUNDS: f64 = 32.0;
    /// For each thin side, this share of the events is beside it.
    pub const NEAREST: f64 = 0.25;
    /// An event is lost if its Jacobian is this many times the usual one. A more thorough opening is tried beyond this share.
    pub const FAR_OFF: f64 = 100.0;
    pub const MOST_LOST: f64 = 1e-3;
    /// An opening takes several tries of each candidate. It pays if it lowers the mean weight by at least this factor.
    pub const LEAST_GAIN: f64 = 3.0;
    /// No sampler would find a thinner region without the opening.
    pub const THINNEST_TO_COUNT: f64 = 1e-3;
    /// A more thorough opening is taken if it loses less than this part of the other's loss, or has this part of its time.
    pub const LESS_LOST: f64 = 0.7;
    pub const LESS_TIME: f64 = 0.5;
}

pub(super) mod strata {
    /// Neither radiator gets less of the candidates than this.
    pub const LEAST_SHARE: f64 = 0.01;
    /// The plain candidates that give the upper limit when nothing passes.
    pub const LAST_RESORT: u64 = 1 << 23;
    /// The rare bins get this many times fewer points than the rest.
    pub const RARE_THINNING: u64 = 8;
}
