//! What follows from the measure.

use super::{Measure, Process, RunSettings};
use crate::basics::constants::{CM2_PER_MB, JOULE_PER_GEV};
use crate::basics::{Error, Result};
use crate::events::{Expression, Unit};

impl Measure {
    /// Softer photons carry about this share of the power.
    pub(crate) fn default_kappa(self) -> f64 {
        if self == Self::PhotonPower { 1e-5 } else { 0.01 }
    }

    pub(crate) fn is_power(self) -> bool {
        self.unit() == Unit::Watt
    }

    pub(crate) fn unit(self) -> Unit {
        match self {
            Self::CrossSection => Unit::Millibarn,
            Self::Rate => Unit::PerSecond,
            Self::PhotonPower | Self::RadiatorPower => Unit::Watt,
        }
    }

    /// For people: its name, and that of its unit.
    #[doc(hidden)]
    pub fn words(self) -> [&'static str; 2] {
        match self {
            Self::CrossSection => ["cross section", "mb"],
            Self::Rate => ["rate", "Hz"],
            Self::PhotonPower => ["photon power", "W"],
            Self::RadiatorPower => ["radiator power", "W"],
        }
    }
}

impl RunSettings {
    /// For a power: the energy that each event counts with.
    pub(crate) fn measured_energy(&self) -> Option<Expression> {
        let name = if self.measure == Measure::PhotonPower { "photon_energy" } else { "radiator_energy" };
        Expression::parse(name, self.observables()).ok().filter(|_| self.measure.is_power())
    }

    /// What 1 mb is in this unit, or for a power 1 mb GeV.
    pub(crate) fn scale(&self, unit: Unit) -> Option<f64> {
        match unit {
            Unit::Millibarn => Some(1.0),
            Unit::PerSecond => Some(CM2_PER_MB * self.luminosity()?),
            Unit::Watt => Some(CM2_PER_MB * self.luminosity()? * JOULE_PER_GEV),
        }
    }

    #[doc(hidden)]
    pub fn rate_of_a_millibarn(&self) -> Result<f64> {
        self.check_measure(Measure::Rate).map(|()| self.scale(Unit::PerSecond).unwrap_or_default())
    }

    /// Refuses a measure that this run cannot have.
    pub(crate) fn check_measure(&self, measure: Measure) -> Result<()> {
        let problem = match self.scale(measure.unit()) {
            _ if measure == Measure::PhotonPower && self.process == Process::Elastic => {
                "elastic events have no photon; measure their rate or the radiator-power".into()
            }
            None => format!("a {} needs {}", measure.words()[0], self.rates_lack()),
            Some(_) => return Ok(()),
        };
        Err(Error::setting("measure", problem))
    }
}
