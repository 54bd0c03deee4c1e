//! One event for each pair of particles that a tracking code supplies.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ops::Range;

use super::Events;
use crate::basics::constants::M2;
use crate::basics::{Error, Result, Stage};
use crate::beams::NominalBeams;
use crate::events::{EventColumns, FourMomentum, Layout, column};
use crate::integrate::{Stratum, normalise};
use crate::kernel::{Batch, Incoming, Kernel, Selection};
use crate::machine::Machine;
use crate::process::RestFrame;
use crate::settings::{RunSettings, Settings, Target};
use crate::setup::{Choices, kernel_on_beam};
use crate::simd::{BLOCK, Philox, Purpose};

/// Pairs that a thread takes at a time.
const TASK: usize = 4096;
/// A given energy may differ by this share from that of the mass shell: single precision is enough.
const ENERGY_TOLERANCE: f64 = 1e-6;
/// Chebyshev nodes across an octave of s, in units of its lower end.
const NODES: [f64; 5] = [1.024, 1.206, 1.5, 1.794, 1.976];
/// Far above the plateau of the weight, so that hardly any event lies above the bound.
const HEADROOM: f64 = 1.25;

/// What the pairs in one octave of s share. On an ion, s stands for s − μ² + m² throughout.
struct Octave {
    least_s: f64,
    kernel: Kernel,
    bound: f64,
    cross_sections: [f64; NODES.len()],
}

impl Octave {
    fn new(choices: &Choices, least_s: f64) -> Result<Self> {
        let beams = choices.record.nominal().unwrap_or(NominalBeams::head_on([1.0; 2]));
        let frame_at = |factor: f64| RestFrame::from_product(beams.spectator().mass, 0.5 * factor * least_s);
        let region = choices.region(frame_at(1.0), frame_at(2.0))?;
        let kernel = |incoming| kernel_on_beam(choices, region, incoming, beams, false);
        let mut octave =
            Self { least_s, kernel: kernel(Incoming::Supplied), bound: 0.0, cross_sections: [0.0; NODES.len()] };
        for (node, cross_section) in NODES.iter().zip(&mut octave.cross_sections) {
            let normalisation =
                normalise(&Stratum::new(kernel(Incoming::Ideal(frame_at(*node).energy))), &choices.executor, 1e-7)?;
            *cross_section = normalisation.cross_section.value_mb;
            octave.bound = octave.bound.max(HEADROOM * normalisation.bound);
        }
        let [lowest, .., highest] = octave.cross_sections;
        if lowest < 0.25 * highest || lowest < 1e-4 * octave.bound {
            let sqrt_s = frame_at(1.0).sqrt_s();
            return Err(Error::Input(format!(
                "√s = {sqrt_s:.3e} GeV is too near the threshold; lower `kappa` or loosen the `cutoff`"
            )));
        }
        Ok(octave)
    }

    /// Lagrange's interpolation. All nodes share their Sobol points, so their errors move together.
    fn cross_section(&self, s: f64) -> f64 {
        let at = s / self.least_s;
        let basis = |node: f64| {
            NODES.iter().filter(|&&other| other != node).map(|other| (at - other) / (node - other)).product::<f64>()
        };
        NODES.iter().zip(self.cross_sections).map(|(&node, value)| value * basis(node)).sum()
    }
}

/// Two incoming particles on their mass shell.
struct Pair {
    momenta: [FourMomentum; 2],
    s: f64,
}

impl Pair {
    fn new(index: usize, beams: &NominalBeams, given: [FourMomentum; 2]) -> Result<Self> {
        let on_shell = |side: usize| {
            let name = beams.species[side].prefix;
            let [x, y, z, given] = given[side];
            let energy = (x * x + y * y + z * z + beams.masses2()[side]).sqrt();
            match (given / energy - 1.0).abs() {
                // Within rounding, the caller's own number is as good as ours.
                miss if miss <= 4.0 * f64::EPSILON => Ok([x, y, z, given]),
                miss if miss <= ENERGY_TOLERANCE => Ok([x, y, z, energy]),
                _ => Err(Error::Input(format!(
                    "the {name} of pair {index}, ({x}, {y}, {z}, {given}), is off its mass shell; give (px, py, pz, E) in GeV"
                ))),
            }
        };
        let (p, q) = (on_shell(0)?, on_shell(1)?);
        let s = 2.0 * (M2 + p[3] * q[3] - p[0] * q[0] - p[1] * q[1] - p[2] * q[2]);
        let frame = RestFrame::from_product(beams.spectator().mass, 0.5 * s.max(2.0 * M2));
        frame
            .check()
            .map_err(|problem| Error::Input(format!("√s of pair {index}: {problem}. Do the two meet head on?")))?;
        Ok(Self { momenta: [p, q], s })
    }

    /// The power of two just below s, as its bits.
    fn octave(&self) -> u64 {
        self.s.to_bits() >> 52 << 52
    }
}

/// Makes one event for each given pair of particles, for tracking codes.
///
/// The events are unweighted, and each has its own pair's cross section as its weight. The settings
/// need no energy; they give κ, the radiator, the cut-off and the seed. Keep one `Scatterer` for all
/// turns: it sets up once for each octave of s, and every pair gets fresh random numbers.
///
/// The pairs are taken as they are, and the events end at the vertex. A machine's `beam_beam` does not bend them: that
/// is for the tracking code.
///
/// ```
/// let mut scatterer = bbbrem::Scatterer::new(&bbbrem::Settings::new().kappa(0.01).seed(1))?;
/// let events = scatterer.scatter(&[[0.0, 0.0, 45.6, 45.6]], &[[0.0, 0.0, -45.6, 45.6]])?;
/// assert!(events.iter().all(|event| (event.weight - 318.795).abs() < 0.02));
/// # Ok::<(), bbbrem::Error>(())
/// ```
pub struct Scatterer {
    choices: Choices,
    octaves: BTreeMap<u64, Octave>,
    pairs_before: u64,
}

impl Scatterer {
    /// Checks the settings. Of a machine, only the shapes of the bunches and their angle count, for the cut-off.
    pub fn new(settings: &Settings) -> Result<Self> {
        if let Some(name) = settings.refused_by("scatter") {
            return Err(Error::setting(name, "scatter makes one unweighted event for every pair; leave this out"));
        }
        if let Some(problem) = settings.target.and_then(Target::refuses_pairs) {
            return Err(Error::setting("target", problem));
        }
        let choices = Choices::new(settings)?;
        if choices.crossing.is_some_and(|crossing| crossing.separation != [0.0; 2]) {
            let problem = "scatter gives each pair its cross section in centred bunches; `set` separation_x and separation_y to 0";
            return Err(Error::setting("machine", problem));
        }
        Ok(Self { choices, octaves: BTreeMap::new(), pairs_before: settings.first_candidate.unwrap_or(0) })
    }

    /// The settings with their defaults filled in, and the seed if it was drawn.
    pub fn settings(&self) -> &RunSettings {
        &self.choices.record
    }

    /// Where its random stream stands, for [`Settings::first_candidate`]: the number of pairs so far.
    pub fn next_candidate(&self) -> u64 {
        self.pairs_before
    }

    /// One event for each electron and the positron at the same place, in that order. If the machine has an ion, those
    /// are given in the place of the lepton that it lacks.
    ///
    /// An energy within 1e-6 of its mass shell is moved onto it; the events carry the pair as it was used.
    pub fn scatter(&mut self, electrons: &[FourMomentum], positrons: &[FourMomentum]) -> Result<Events> {
        if electrons.len() != positrons.len() {
            let electrons = electrons.len();
            let positrons = positrons.len();
            return Err(Error::Input(format!(
                "there are {electrons} electrons but {positrons} positrons; give as many of each"
            )));
        }
        let beams = self.choices.record.nominal().unwrap_or(NominalBeams::head_on([1.0; 2]));
        let given = electrons.iter().zip(positrons).enumerate();
        let pairs = given
            .map(|(index, (&electron, &positron))| Pair::new(index, &beams, [electron, positron]))
            .collect::<Result<Vec<_>>>()?;
        for pair in &pairs {
            if let Entry::Vacant(entry) = self.octaves.entry(pair.octave()) {
                entry.insert(Octave::new(&self.choices, f64::from_bits(pair.octave()))?);
            }
        }

        // Observables need nominal beams: take the machine's, or else the mean energies, head on.
        let mean =
            |side: usize| pairs.iter().map(|pair| pair.momenta[side][3]).sum::<f64>() / pairs.len().max(1) as f64;
        let head_on = NominalBeams::head_on([mean(0), mean(1)]);
        let nominal = self.choices.record.machine.as_ref().map_or(head_on, Machine::nominal);
        let layout = Layout { incoming: true, ..self.choices.layout(nominal) };
        let mut all = EventColumns::zeroed(layout, pairs.len() as u64)?;
        let rows = |task: u64| task as usize * TASK..pairs.len().min((task as usize + 1) * TASK);
        self.choices.executor.map_in_order(
            pairs.len().div_ceil(TASK) as u64,
            || (),
            |(), task| self.scatter_rows(&pairs, rows(task), Batch::new(layout)),
            |_, batch| {
                for place in layout.places() {
                    for (value, index) in batch.events.columns[place][..batch.events.len].iter().zip(&batch.indices) {
                        all.columns[place][(*index as u64 - self.pairs_before) as usize] = *value;
                    }
                }
            },
            |task| {
                self.choices.executor.report(
                    Stage::Events,
                    rows(task).start.min(pairs.len()) as u64,
                    pairs.len() as u64,
                )
            },
        )?;
        for (weight, pair) in all.columns[column::WEIGHT].iter_mut().zip(&pairs) {
            *weight *= self.octaves[&pair.octave()].cross_section(pair.s);
        }
        self.pairs_before += pairs.len() as u64;
        Ok(Events::new(all, None))
    }

    /// Tries each pair again and again until it has its event, which has the weight 1 unless it is above the bound.
    fn scatter_rows(&self, pairs: &[Pair], rows: Range<usize>, mut batch: Batch) -> Batch {
        let index = |row: usize| (self.pairs_before + row as u64) as f64;
        for (&key, octave) in &self.octaves {
            let mut waiting: Vec<usize> = rows.clone().filter(|&row| pairs[row].octave() == key).collect();
            if waiting.is_empty() {
                continue;
            }
            let mut work = octave.kernel.workspace();
            work.batch = batch;
            for attempt in 0.. {
                if waiting.is_empty() {
                    break;
                }
                let philox = Philox::new(self.choices.seed, Purpose::Scatter(attempt));
                let first = work.batch.events.len;
                for rows in waiting.chunks(BLOCK) {
                    let given = rows.iter().map(|&row| (index(row), pairs[row].momenta));
                    octave.kernel.add_events_of_pairs(
                        given,
                        &philox,
                        Selection::unweighted(octave.bound, 1.0),
                        &mut work,
                    );
                }
                let mut done = work.batch.indices[first..work.batch.events.len].iter().peekable();
                waiting.retain(|&row| done.next_if_eq(&&index(row)).is_none());
            }
            batch = work.batch;
        }
        batch
    }
}

impl std::fmt::Debug for Scatterer {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Scatterer").field("settings", self.settings()).finish_non_exhaustive()
    }
}
