//! A summary's total and its bins, in each measure.

use super::{CrossSection, Summary};
use crate::basics::{Error, Result};
use crate::events::{Binned, Binning, Cells, Contents, Unit};
use crate::settings::Measure;

pub(super) fn scaled(cells: &[(f64, f64)], factor: f64) -> Cells {
    cells.iter().map(|(value, error)| (factor * value, factor * error)).collect()
}

impl Summary {
    /// With the contents of each binning.
    pub(crate) fn holding(mut self, binnings: &[Binning], contents: Contents) -> Self {
        let has_rates = self.settings.measure != Measure::CrossSection;
        for (place, binning) in binnings.iter().enumerate() {
            let mut binned = Binned::new(binning);
            let in_mb = contents.mb.get(place);
            let rates = in_mb.filter(|_| has_rates);
            for (unit, cells) in
                [(Unit::Millibarn, in_mb), (Unit::PerSecond, rates), (Unit::Watt, contents.mb_gev.get(place))]
            {
                if let Some((cells, factor)) = cells.zip(self.settings.scale(unit)) {
                    binned.fill(unit, &scaled(cells, factor));
                }
            }
            match binned {
                Binned::Histogram(histogram) => drop(self.histograms.insert(binning.name(), histogram)),
                Binned::Map(map) => drop(self.maps.insert(binning.name(), map)),
            }
        }
        self
    }

    /// From the integral in mb GeV, if it measures a power.
    pub(crate) fn with_power(self, CrossSection { value_mb, error_mb }: CrossSection) -> Self {
        let factor = self.settings.scale(Unit::Watt).filter(|_| self.settings.measure.is_power());
        Self { power_w: factor.map(|own| own * value_mb), power_error_w: factor.map(|own| own * error_mb), ..self }
    }

    /// Of a histogram or a map.
    pub(super) fn cells(&self, name: &str, unit: Unit) -> Option<Cells> {
        self.histograms.get(name).and_then(|own| own.cells(unit)).or_else(|| self.maps.get(name)?.cells(unit))
    }

    /// The same in its own measure.
    pub(super) fn measured_cells(&self, name: &str) -> Option<Cells> {
        self.cells(name, self.settings.measure.unit())
    }

    /// The total and its error, in mb, Hz or W, as its [`Measure`] has it.
    pub fn measured(&self) -> (f64, f64) {
        let CrossSection { value_mb, error_mb } = self.cross_section;
        let factor = self.settings.scale(self.settings.measure.unit()).unwrap_or(f64::NAN);
        self.power_w.zip(self.power_error_w).unwrap_or((factor * value_mb, factor * error_mb))
    }

    /// Its binnings, unless its histograms do not match its settings.
    pub(super) fn binnings(&self) -> Result<Vec<Binning>, &'static str> {
        let binnings = self.settings.histograms.iter().map(|hist| Binning::parse(hist, self.settings.observables()));
        let binnings = binnings.collect::<Result<Vec<_>>>().map_err(|_| "a histogram's bins cannot be read")?;
        let fits = |binning: &Binning| {
            let is_whole =
                |unit| self.cells(&binning.name(), unit).is_some_and(|own| own.len() == binning.cell_count());
            is_whole(Unit::Millibarn) && is_whole(self.settings.measure.unit())
        };
        if !binnings.iter().all(fits) || binnings.len() != self.histograms.len() + self.maps.len() {
            return Err("its histograms do not match its settings");
        }
        match self.settings.measure.is_power() == self.power_w.and(self.power_error_w).is_some() {
            true => Ok(binnings),
            false => Err("its power does not match its measure"),
        }
    }

    /// The same in another measure. A rate follows from any summary that has a luminosity, but a power only from its own run.
    ///
    /// ```
    /// # use bbbrem::{Generator, Machine, Measure, Settings};
    /// let settings = Settings::new().machine(Machine::preset("superkekb")?).hist("photon_energy:7:0:7");
    /// let summary = Generator::new(&settings)?.integrate(1e-2)?.in_measure(Measure::Rate)?;
    /// assert!(summary.histograms["photon_energy"].values_per_s.is_some());
    /// # Ok::<(), bbbrem::Error>(())
    /// ```
    pub fn in_measure(mut self, measure: Measure) -> Result<Self> {
        if measure == self.settings.measure {
            return Ok(self);
        }
        self.settings.check_measure(measure)?;
        if measure.is_power() {
            let problem =
                format!("this run has not summed the {}; repeat it with `measure` {measure}", measure.words()[0]);
            return Err(Error::setting("measure", problem));
        }
        let damaged = |problem| Error::Input(format!("the summary is damaged: {problem}; run that job again"));
        let binnings = self.binnings().map_err(damaged)?;
        let mb = binnings.iter().filter_map(|binning| self.cells(&binning.name(), Unit::Millibarn)).collect();
        self.settings.measure = measure;
        Ok(Self { power_w: None, power_error_w: None, ..self }.holding(&binnings, Contents { mb, mb_gev: Vec::new() }))
    }
}
