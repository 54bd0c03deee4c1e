//! Whether a cut or a histogram would take photons softer than κ.
//!
//! Most do, as does a run with no cut: they take photons however soft, σ has no limit, and κ is the user's
//! choice of one. What misleads is a cut or a bin that sets a limit of its own, below κ. So the softest events
//! are made softer, step by step. Below κ the spectrum is dx/x, so each e-fold has as much as theirs.
//!
//! The photons' power does have a limit, so there whatever softer photons would add is missing.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::adapt::{Effort, Pilot, WeightedSample, all_plain};
use crate::basics::{Executor, Result};
use crate::events::{Binning, Formula, Probe, column};
use crate::kernel::{Cuts, Kernel};
use crate::process::Kinematics;
use crate::sampling::Region;
use crate::sampling::multichannel::Sites;
use crate::simd::{BLOCK, Column, Isa, Real, for_lanes, scalar};

/// The events that are softened.
const SOFTEST: usize = 6 * BLOCK;
/// As a share of the beam energy: below the least κ, and as good as no photon.
const DEEPEST: f64 = 1e-15;
/// A cut or a bin sets a limit if it takes less than this share of the deepest photons.
const FADED: f64 = 0.45;
/// Less than this share of σ is no news: the beams' spread takes as much across a cut at κ itself.
const LEAST_SHARE: f64 = 3e-4;
/// The same for the photons' power where no cut sets a limit.
const LEAST_SHARE_OF_POWER: f64 = 1e-3;
/// A bin must lack this share of its own value.
const LEAST_SHARE_OF_BIN: f64 = 0.01;

/// What would take softer photons.
#[derive(Clone, Debug)]
pub(crate) enum Taker {
    Cut(usize),
    Filter,
    Power,
    Bins { histogram: usize, cells: Range<usize> },
}

#[derive(Clone, Debug)]
pub(crate) struct Softer {
    pub taker: Taker,
    /// A κ that is low enough.
    pub kappa: f64,
    /// What those photons would add, roughly, as a share of what is measured.
    pub share: f64,
}

/// The photon's energy over the beam's, as κ bounds it.
#[inline(always)]
fn fraction<I: Isa>(region: &Region, isa: I, sites: &Sites, at: usize) -> Real<I> {
    let collision = sites.load_collision(isa, at);
    let [photon, lepton] = region.energies(&collision, &Kinematics::new(&collision, &sites.load_point(isa, at)).photon);
    photon / lepton
}

fn fractions(kernel: &Kernel, sites: &Sites) -> Column {
    let mut fractions = Column::default();
    for_lanes!(kernel.layout().simd, sites.count(), |isa, at| {
        fraction(kernel.region(), isa, sites, at).store(&mut fractions, at);
    });
    fractions
}

/// What is measured for each e-fold of the photon's energy, in one slice below κ.
#[derive(Default)]
struct Slice {
    /// Of its lower and upper end, in e-folds below κ.
    depths: (f64, f64),
    passing: f64,
    /// The cross section for each e-fold, in mb.
    passing_mb: f64,
    /// By histogram and cell.
    cells: Vec<BTreeMap<usize, f64>>,
}

/// The softest events that pass.
struct Edge<'a> {
    /// With the least κ.
    kernel: Kernel,
    kappa: f64,
    binnings: Vec<&'a Binning>,
    /// Each with its events' cross section for each e-fold.
    chunks: Vec<(Box<Sites>, Vec<f64>)>,
}

impl<'a> Edge<'a> {
    fn new(kernel: &Kernel, binnings: Vec<&'a Binning>, sample: &WeightedSample) -> Self {
        let kappa = kernel.region().kappa;
        let fractions: Vec<f64> = sample
            .points
            .iter()
            .flat_map(|located| fractions(kernel, &located.sites)[..located.sites.len].to_vec())
            .collect();
        let mut events: Vec<usize> = (0..fractions.len()).collect();
        events.sort_by(|&a, &b| fractions[a].total_cmp(&fractions[b]));
        events.truncate(SOFTEST);
        let e_folds = events.last().map_or(0.0, |&hardest| scalar::ln(fractions[hardest] / kappa)).max(1e-9);
        let chunk = |events: &[usize]| {
            let mut sites = Box::<Sites>::default();
            events.iter().for_each(|event| sites.extend(&sample.points[event / BLOCK].sites, &[event % BLOCK]));
            // Each now lies at κ.
            sites.point.x.iter_mut().zip(events).for_each(|(x, &event)| *x *= kappa / fractions[event]);
            (sites, events.iter().map(|&event| sample.weights[event] / e_folds).collect())
        };
        let kernel = kernel.with_kappa(0.1 * DEEPEST).with_bins(None);
        Self { kernel, kappa, binnings, chunks: events.chunks(BLOCK).map(chunk).collect() }
    }

    fn rate(&self) -> f64 {
        self.chunks.iter().flat_map(|chunk| &chunk.1).sum()
    }

    /// Spreads the events over these depths, and sees which pass the cuts of `kernel`.
    fn slice(&self, kernel: &Kernel, depths: (f64, f64)) -> Slice {
        let simd = kernel.layout().simd;
        let mut slice = Slice { depths, cells: vec![BTreeMap::new(); self.binnings.len()], ..Slice::default() };
        let mut work = kernel.workspace();
        let mut softer = Box::<Sites>::default();
        let mut values = Column::default();
        for (chunk, (sites, rates)) in self.chunks.iter().enumerate() {
            softer.clone_from(sites);
            for (row, x) in softer.point.x[..sites.len].iter_mut().enumerate() {
                // Multiples of the golden ratio lie evenly.
                let place = (0.618_033_988_749_895 * (chunk * BLOCK + row) as f64).fract();
                *x *= scalar::exp(-depths.0 - place * (depths.1 - depths.0));
            }
            let sifted = kernel.sift_sites(&softer, &mut work);
            let batch = sifted.batch;
            // At wide angles the energy is not quite proportional to x.
            let fractions = fractions(kernel, sifted.moved);
            let rate = |&row: &usize| if fractions[row] < self.kappa { rates[row] } else { 0.0 };
            let mut rates = Vec::from_iter(sifted.passed.iter().map(rate));
            slice.passing_mb += rates.iter().sum::<f64>();
            let energies = kernel.energy().into_iter().flat_map(|energy| energy.values(&batch.events));
            rates.iter_mut().zip(energies).for_each(|(rate, energy)| *rate *= energy);
            slice.passing += rates.iter().sum::<f64>();
            for (binning, cells) in self.binnings.iter().zip(&mut slice.cells) {
                binning.evaluate(simd, &batch.events, 0..batch.events.len, &mut values);
                for (rate, &value) in rates.iter().zip(values.iter()) {
                    *cells.entry(value as usize).or_default() += rate;
                }
            }
        }
        slice
    }
}

/// From a rate in each slice, of which the last is the deepest: the cross section beyond the deepest rate, in mb,
/// and the depth at which that ends.
fn excess(slices: &[Slice], rate: impl Fn(&Slice) -> f64) -> (f64, f64) {
    let floor = slices.last().map_or(0.0, &rate);
    let parts: Vec<f64> =
        slices.iter().map(|slice| (rate(slice) - floor).max(0.0) * (slice.depths.1 - slice.depths.0)).collect();
    let sum: f64 = parts.iter().sum();
    (sum, parts.iter().rposition(|&part| part > 1e-3 * sum).map_or(0.0, |last| slices[last].depths.1))
}

/// The cuts and the bins that set a limit of their own below κ. `kernel` may be adapted. Each binning has one axis.
pub(crate) fn softer_photons(kernel: &Kernel, binnings: &[Binning], executor: &Executor) -> Result<Vec<Softer>> {
    let suspects: Vec<usize> = (0..kernel.cuts().typed.len())
        .filter(|&cut| kernel.cuts().typed[cut].formulas().any(Formula::tells_hardness))
        .collect();
    let histograms: Vec<usize> =
        (0..binnings.len()).filter(|&place| binnings[place].formulas().any(Formula::tells_hardness)).collect();
    let is_photon_power =
        kernel.energy().is_some_and(|energy| energy.formula() == Some(Formula::Column(column::PHOTON_ENERGY)));
    // Without cuts, the share of the power below κ is about twice that.
    let may_lack_power = is_photon_power && (kernel.has_cuts() || kernel.region().kappa > 0.1 * LEAST_SHARE_OF_POWER);
    if suspects.is_empty() && histograms.is_empty() && kernel.cuts().filters.is_empty() && !may_lack_power {
        return Ok(Vec::new());
    }
    let mut pilot = Pilot::new(executor);
    let channels =
        kernel.multichannel().map_or_else(|| all_plain(kernel), |multichannel| multichannel.channels().to_vec());
    let probes: Vec<_> = histograms
        .iter()
        .map(|&place| &binnings[place] as &dyn Probe)
        .chain(kernel.energy().map(|energy| energy as &dyn Probe))
        .collect();
    let whole = kernel.with_bins(None);
    let sample =
        pilot.weighted_sample(&whole, &channels, &probes, Effort { events: 6 * SOFTEST, candidates: 1 << 19 })?;
    let mut measured = sample.weights.clone();
    measured
        .iter_mut()
        .zip(sample.values.get(histograms.len()).into_iter().flatten())
        .for_each(|(own, energy)| *own *= energy);
    let total: f64 = measured.iter().sum();
    let edge = Edge::new(kernel, histograms.iter().map(|&place| &binnings[place]).collect(), &sample);

    let mut depths = vec![(0.0, 0.002)];
    while let Some(&(_, depth)) = depths.last().filter(|depths| depths.1 < scalar::ln(edge.kappa / DEEPEST)) {
        depths.push((depth, depth + depth.min(1.0)));
    }
    let slices = pilot.map(depths.len(), |slice| edge.slice(&edge.kernel, depths[slice]))?;
    let found =
        |taker, (sum, depth): (f64, f64)| Softer { taker, kappa: edge.kappa * scalar::exp(-depth), share: sum / total };

    let alone = |typed, filters| {
        edge.slice(&edge.kernel.with_cuts(Cuts { typed, filters, bins: None }), depths[depths.len() - 1]).passing_mb
    };
    let cuts =
        suspects.into_iter().map(|cut| (Taker::Cut(cut), alone(vec![kernel.cuts().typed[cut].clone()], Vec::new())));
    let strictest = cuts
        .chain([(Taker::Filter, alone(Vec::new(), kernel.cuts().filters.clone()))])
        .min_by(|a, b| a.1.total_cmp(&b.1));
    let limiting = strictest.filter(|strictest| strictest.1 < FADED * edge.rate());
    let lacking = excess(&slices, |slice| slice.passing);
    let lacks_power = is_photon_power && lacking.0 > LEAST_SHARE_OF_POWER * total;
    let taker = limiting.map(|limiting| limiting.0).or(lacks_power.then_some(Taker::Power));
    let mut softer = Vec::from_iter(taker.map(|taker| found(taker, lacking)));

    for (place, &histogram) in histograms.iter().enumerate() {
        let binning = &binnings[histogram];
        let mut values = BTreeMap::<usize, f64>::new();
        for (&value, weight) in sample.values[place].iter().zip(&measured) {
            *values.entry(value as usize).or_default() += weight;
        }
        let rate = |slice: &Slice, cell: usize| slice.cells[place].get(&cell).copied().unwrap_or(0.0);
        let lacks_them = |&cell: &usize| {
            let most = slices.iter().map(|slice| rate(slice, cell)).fold(0.0, f64::max);
            (1..binning.cell_count() - 1).contains(&cell)
                && rate(&slices[slices.len() - 1], cell) < FADED * most
                && excess(&slices, |slice| rate(slice, cell)).0 > LEAST_SHARE_OF_BIN * values.get(&cell).unwrap_or(&0.0)
        };
        let reached: std::collections::BTreeSet<usize> =
            slices.iter().flat_map(|slice| slice.cells[place].keys().copied()).collect();
        let lacking: Vec<usize> = reached.into_iter().filter(lacks_them).collect();
        if let (Some(&first), Some(&last)) = (lacking.first(), lacking.last()) {
            let rate = |slice: &Slice| lacking.iter().map(|&cell| rate(slice, cell)).sum();
            softer.push(found(Taker::Bins { histogram, cells: first..last + 1 }, excess(&slices, rate)));
        }
    }
    // A bin may have next to none of the photons' power, and yet matter to whoever has asked for it.
    softer.retain(|softer| softer.share > LEAST_SHARE || is_photon_power && matches!(softer.taker, Taker::Bins { .. }));
    Ok(softer)
}
