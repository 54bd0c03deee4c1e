//! Training the channels of one radiator.
//!
//! Every round draws fresh points, partly from the scouts: channels that the training does not shape. It judges
//! the peaks by those points before it fits them again. The first rounds fit the core, which follows the bulk
//! of the cross section. Then come the audits, each of which adds guards: wide peaks where it finds the
//! mixture thin. The last audit only judges.

use super::explorer::plain;
use super::fit::{Fit, Reach, effective_count, tempered};
use super::scout::{Effort, Harvest, Scout};
use super::steering::Steering;
use crate::basics::Result;
use crate::engine::Kernel;
use crate::engine::audit::Audit;
use crate::sampling::mixture::{Channel, levelled, sharing};

/// The plain sampler's share of the candidates. No weight exceeds the plain ones by more than its inverse.
const PLAIN_SHARE: f64 = 0.02;
/// The share of the first audit's guards. It grows with the root of the number of audits.
const GUARD_SHARE: f64 = 0.15;
const MOST_ROUNDS: usize = 25;
const MOST_AUDITS: usize = 5;
const MOST_PEAKS: usize = 48;
const AUDIT_EVENTS: usize = 30_000;
/// Of each audit: the worst events, and the guards that are fitted to them.
const GUARDED_EVENTS: usize = 1500;
const MOST_GUARDS: usize = 12;
/// The mixture is thin where a weight is this many times the usual one.
const THIN: f64 = 20.0;
/// The candidates in which the first round must find an event.
const PATIENCE: u64 = 1 << 22;

pub(super) struct Training<'a> {
    pub kernel: &'a Kernel,
    /// The pairs of Gaussian numbers that peaks may shape.
    pub pairs: &'a [usize],
    /// They have one radiator.
    pub scouts: Vec<Channel>,
    pub steering: &'a Steering<'a>,
}

pub(super) struct Trained {
    pub channels: Vec<Channel>,
    pub audit: Audit,
}

/// How well some channels suit a harvest.
struct Verdict {
    /// The share of each point in what is trained for.
    shares: Vec<f64>,
    /// Its weight under the channels, in mb.
    weights: Vec<f64>,
    /// The same times its importance, so that the mean is 1.
    ratios: Vec<f64>,
}

impl Verdict {
    /// The mean square of the ratios, to which the time of an integration is proportional, with each clipped.
    fn cost(&self, clip: f64) -> f64 {
        self.shares.iter().zip(&self.ratios).map(|(share, ratio)| share * ratio.min(clip)).sum()
    }

    /// Whether the thin places hold less than unweighting leaves above its bound, and add little to the variance.
    fn is_sound(&self) -> bool {
        let usual = self.cost(THIN);
        let thin = self.shares.iter().zip(&self.ratios).filter(|point| *point.1 > THIN * usual);
        thin.map(|point| point.0).sum::<f64>() < 1e-4 && self.cost(f64::INFINITY) < 1.15 * usual
    }
}

impl Training<'_> {
    /// None if no point passes.
    pub fn run(mut self, scout: &mut Scout) -> Result<Option<Trained>> {
        let core = self.fit_core(scout)?;
        if core.is_empty() {
            return Ok(None);
        }
        let widened = |channel: &Channel| Channel {
            peak: channel.peak.as_ref().map(|peak| peak.moved(peak.centre, 1.8)),
            ..*channel
        };
        let about_core =
            levelled(&core).iter().flat_map(|channel| [channel.clone(), widened(channel)]).collect::<Vec<_>>();
        let (mut guards, mut audits) = (Vec::new(), 0);
        loop {
            let guard_share = GUARD_SHARE * (audits as f64).sqrt();
            let channels =
                self.with_plain(&[sharing(1.0 - guard_share, &core), sharing(guard_share, &guards)].concat());
            let source = [sharing(0.35, &about_core), sharing(0.15, &guards), sharing(0.5, &self.scouts)].concat();
            let harvest = self.harvest(scout, &source, AUDIT_EVENTS)?;
            let verdict = self.judge(scout, &harvest, &channels)?;
            audits += 1;

            let is_last = verdict.is_sound() && audits > 1 || audits == MOST_AUDITS;
            let more = if is_last { Vec::new() } else { self.fit_guards(scout, &harvest, &verdict, &source)? };
            if more.is_empty() {
                let audit =
                    Audit { masses: harvest.weights, weights: verdict.weights, values: harvest.values, unreached: 0.0 };
                return Ok(Some(Trained { channels, audit }));
            }
            guards.extend(sharing(1.0, &more));
        }
    }

    fn with_plain(&self, peaks: &[Channel]) -> Vec<Channel> {
        [sharing(1.0 - PLAIN_SHARE, peaks), sharing(PLAIN_SHARE, &[plain(self.scouts[0].radiator)])].concat()
    }

    fn harvest(&self, scout: &mut Scout, source: &[Channel], events: usize) -> Result<Harvest> {
        scout.harvest(self.kernel, source, &self.steering.probes(), Effort { events, candidates: 32 * events as u64 })
    }

    fn judge(&self, scout: &Scout, harvest: &Harvest, channels: &[Channel]) -> Result<Verdict> {
        let importance = self.steering.importance(&harvest.weights, &harvest.values);
        let scaled = |values: &[f64]| {
            values.iter().zip(&importance).map(|(value, scale)| (value * scale).clamp(0.0, 1e100)).collect()
        };
        let densities = scout.densities(self.kernel, channels, &harvest.points)?;
        let weight = |(cross_section, density): (&f64, f64)| (cross_section / density).min(1e100);
        let weights: Vec<f64> = harvest.cross_sections.iter().zip(densities).map(weight).collect();
        Ok(Verdict { shares: scaled(&harvest.weights), ratios: scaled(&weights), weights })
    }

    /// Empty if no point passes.
    fn fit_core(&mut self, scout: &mut Scout) -> Result<Vec<Channel>> {
        let (mut peaks, mut sprouts) = (Vec::new(), Vec::new());
        let (mut least_cost, mut idle_rounds) = (f64::INFINITY, 0);
        for round in 0..MOST_ROUNDS {
            let source =
                [sharing(0.6, &levelled(&peaks)), sharing(0.15, &sprouts), sharing(0.25, &self.scouts)].concat();
            let mut harvest = self.harvest(scout, &source, 3000 + 250 * peaks.len())?;
            if round == 0 && harvest.weights.len() < 100 {
                let effort = Effort { events: 100, candidates: PATIENCE };
                harvest = scout.harvest(self.kernel, &source, &self.steering.probes(), effort)?;
            }
            if !harvest.weights.iter().any(|&weight| weight > 0.0) {
                break;
            }
            let verdict = self.judge(scout, &harvest, &self.with_plain(&peaks))?;
            let (cost, count) = (verdict.cost(3.0 * least_cost), verdict.shares.len() as f64);

            // Leaning towards the large weights lowers their variance, which the likelihood alone ignores.
            let leans = round > 0 && effective_count(verdict.shares.iter().copied()) > 0.1 * count;
            let lean =
                |(share, ratio): (&f64, &f64)| if leans { share * ratio.clamp(0.1, 100.0).sqrt() } else { *share };
            let wanted: Vec<f64> = verdict.shares.iter().zip(&verdict.ratios).map(lean).collect();
            let (weights, is_tempered) = tempered(&wanted, if round < 2 { 0.3 } else { 0.1 } * count);
            let Self { kernel, pairs, .. } = *self;
            let fit = Fit { kernel, scout, pairs, points: &harvest.points, weights: &weights, reach: Reach::Bulk };
            let start = match round {
                0 => [sharing(0.9, &fit.first_peaks()), sharing(0.1, &self.scouts)],
                _ => [sharing(0.9, &peaks), sharing(0.1, &sprouts)],
            };
            peaks = fit.improve(&start.concat(), 3, MOST_PEAKS)?;

            idle_rounds = if is_tempered || cost < 0.9 * least_cost { 0 } else { idle_rounds + 1 };
            least_cost = least_cost.min(cost);
            let is_settled = cost < 1.8 || idle_rounds >= if cost < 3.0 { 1 } else { 3 };
            if peaks.is_empty() || round > 1 && is_settled && !is_tempered {
                break;
            }
            let Verdict { shares, ratios, .. } = self.judge(scout, &harvest, &self.with_plain(&peaks))?;
            let needs: Vec<f64> =
                shares.iter().zip(ratios).map(|(share, ratio)| share * ratio.min(100.0 * cost)).collect();
            sprouts = fit.sprouts(&peaks, &needs, 4);
            if round == 1 {
                // These peaks are still wide, and still cover the minor regions.
                self.scouts = [sharing(0.7, &self.scouts), sharing(0.3, &peaks)].concat();
            }
        }
        Ok(peaks)
    }

    /// Peaks across the points that add most to the variance, which came from `source`.
    fn fit_guards(
        &self,
        scout: &Scout,
        harvest: &Harvest,
        verdict: &Verdict,
        source: &[Channel],
    ) -> Result<Vec<Channel>> {
        let (usual, need) = (verdict.cost(THIN), |point: usize| verdict.shares[point] * verdict.ratios[point]);
        let mut worst: Vec<usize> =
            (0..verdict.ratios.len()).filter(|&point| verdict.ratios[point] > 2.0 * usual).collect();
        if worst.is_empty() {
            return Ok(Vec::new());
        }
        worst.sort_by(|&a, &b| need(b).total_cmp(&need(a)));
        worst.truncate(GUARDED_EVENTS);
        let needs: Vec<f64> = worst.iter().map(|&point| need(point)).collect();
        let (weights, _) = tempered(&needs, 0.1 * needs.len() as f64);
        let points = scout.pick(self.kernel, harvest, &worst)?;
        let Self { kernel, pairs, .. } = *self;
        let fit = Fit { kernel, scout, pairs, points: &points, weights: &weights, reach: Reach::All };
        let start = [fit.first_peaks(), fit.sprouts(source, &weights, 10)].concat();
        Ok(levelled(&fit.improve(&start, 4, MOST_GUARDS)?))
    }
}
