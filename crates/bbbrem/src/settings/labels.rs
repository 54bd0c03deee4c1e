//! What plots say of a run's axes and cuts.

use super::{Process, RunSettings};
use crate::basics::quantity::Dimension::Energy;
use crate::basics::quantity::{rounded, show_roughly};
use crate::events::{Axis, AxisLabel, Binning, Formula, column, in_words};

impl RunSettings {
    /// Those of the beams that radiate, in GeV.
    fn radiating_energies(&self) -> Option<Vec<f64>> {
        let beams = self.nominal()?;
        Some(self.radiator.sides().iter().map(|&side| beams.energy[side]).collect())
    }

    /// The bins that only photons below κ would fill, on an axis that follows from the energy of the photon or its lepton.
    fn emptied_by_kappa(&self, axis: &Axis) -> Option<[f64; 2]> {
        let kappa = self.kappa.filter(|_| self.process == Process::Radiative)?;
        let beam = self.radiating_energies()?.into_iter().fold(0.0, f64::max);
        let leptons = |formula: fn(usize) -> Formula| {
            Vec::from_iter(self.radiator.sides().iter().map(|&side| formula(column::OUTGOING[side])))
        };
        // If both beams radiate, the spectators fill those bins of either beam's own observables.
        let is_of_the_radiator = axis.observable.formulas().count() == self.radiator.sides().len();
        let ranges = [
            (vec![Formula::Column(column::PHOTON_ENERGY)], [0.0, kappa * beam]),
            (vec![Formula::PhotonFraction], [0.0, kappa]),
            (leptons(|lepton| Formula::Column(lepton + column::ENERGY)), [beam, beam * (1.0 - kappa)]),
            (leptons(Formula::Delta), [0.0, -kappa]),
        ];
        ranges[..if is_of_the_radiator { 4 } else { 2 }].iter().find_map(|(formulas, ends)| {
            let [first, second] = ends.map(|end| axis.observable.value_if(formulas, end));
            axis.covered_by([first?, second?])
        })
    }

    /// Its histograms and maps in the order in which they were asked for: each one's key, and its axes.
    #[doc(hidden)]
    pub fn axis_labels(&self) -> Vec<(String, Vec<AxisLabel>)> {
        let binnings = self.histograms.iter().filter_map(|text| Binning::parse(text, self.observables()).ok());
        let label = |axis: &Axis| AxisLabel { below_kappa: self.emptied_by_kappa(axis), ..axis.label.clone() };
        binnings.map(|binning| (binning.name(), binning.axes.iter().map(label).collect())).collect()
    }

    #[doc(hidden)]
    pub fn cuts_in_words(&self) -> Vec<String> {
        self.cuts.iter().map(|cut| in_words(cut)).collect()
    }

    /// κ as it can have been typed: as a share, and as an energy. Each is there if it has few digits.
    #[doc(hidden)]
    pub fn kappa_as_typed(&self) -> Option<[Option<String>; 2]> {
        let kappa = self.kappa?;
        let digits = |value: f64| format!("{value:.11e}").split('e').next().map(|own| own.trim_end_matches('0').len());
        let energies = self.radiating_energies().unwrap_or_default();
        let energy = energies.first().filter(|&first| energies.iter().all(|own| own == first)).map(|beam| kappa * beam);
        let energy = energy.filter(|&energy| digits(energy) < Some(10));
        let share = (energy.is_none() || digits(kappa) < Some(10)).then(|| rounded(kappa, 15));
        Some([share, energy.map(|energy| show_roughly(energy, 9, Energy))])
    }

    /// Whether the cross sections of the two can be laid over each other, since the same factor makes them rates.
    #[doc(hidden)]
    pub fn has_the_beams_of(&self, other: &Self) -> bool {
        let is_same_machine =
            super::agreement::have_the_same_numbers(&self.machine, &other.machine, self.observables());
        self.target == other.target && is_same_machine && self.luminosity() == other.luminosity()
    }
}
