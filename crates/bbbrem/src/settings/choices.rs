//! The settings that are a choice among words.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::basics::{Error, Result};

/// The beam that radiates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Radiator {
    /// The electron beam.
    #[default]
    Electron,
    /// The positron beam.
    Positron,
    /// The sum of the two.
    Both,
}

/// What the lepton radiates on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Target {
    /// The other beam.
    #[default]
    Beam,
    /// The gas in the pipe, which the machine describes. See `docs/guides/gas.md`.
    Gas,
}

/// Which events a run has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Process {
    /// Those with a photon above κ.
    #[default]
    Radiative,
    /// Those with none, in which the lepton is only deflected. It needs [`Target::Gas`].
    Elastic,
}

/// What the total of a run, its histograms and its maps are in. The cross section is there in any case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Measure {
    /// In mb.
    #[default]
    CrossSection,
    /// In events a second: at one interaction point, or in the gas's stretch of pipe.
    Rate,
    /// That which the photons of those events carry, in W.
    PhotonPower,
    /// That which their radiating leptons keep, in W.
    RadiatorPower,
}

/// How photons that are exchanged over large distances are left out. See `docs/physics/beam-model.md`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Cutoff {
    /// They are not.
    None,
    /// Only |t| > t_c.
    Hard,
    /// The weight times t²/(|t| + t_c)².
    Soft,
    /// The exact weight for Gaussian beams.
    BeamSize,
}

/// Each choice with its one spelling.
macro_rules! spellings {
    ($type:ident, $setting:literal, $remark:literal: $($name:literal = $choice:ident),*) => {
        impl fmt::Display for $type {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.pad(match self { $(Self::$choice => $name),* })
            }
        }

        impl std::str::FromStr for $type {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self> {
                match text.trim().to_lowercase().replace('_', "-").as_str() {
                    $($name => Ok(Self::$choice),)*
                    _ => Err(Error::setting($setting, format!("'{text}' is not one of {}{}", [$($name),*].join(", "), $remark))),
                }
            }
        }
    };
}

spellings!(Radiator, "radiator", "; only a lepton radiates, and an ion is always the spectator": "electron" = Electron, "positron" = Positron, "both" = Both);
spellings!(Target, "target", "; the molecules of the gas are the machine's gas.composition": "beam" = Beam, "gas" = Gas);
spellings!(Process, "process", "; for both, make a run of each with the same `kappa`": "radiative" = Radiative, "elastic" = Elastic);
spellings!(Measure, "measure", "": "cross-section" = CrossSection, "rate" = Rate, "photon-power" = PhotonPower, "radiator-power" = RadiatorPower);
spellings!(Cutoff, "cutoff", "": "none" = None, "hard" = Hard, "soft" = Soft, "beam-size" = BeamSize);

impl Radiator {
    /// The places of the beams that radiate.
    pub(crate) fn sides(self) -> &'static [usize] {
        match self {
            Self::Electron => &[0],
            Self::Positron => &[1],
            Self::Both => &[0, 1],
        }
    }

    /// The place of the beam, unless both radiate.
    pub(crate) fn side(self) -> Option<usize> {
        (self != Self::Both).then(|| self.sides()[0])
    }

    /// The one beam at this place.
    pub(crate) fn at(side: usize) -> Self {
        [Self::Electron, Self::Positron][side]
    }
}
