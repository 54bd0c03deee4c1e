//! The one table of machine keys. Files, summaries, ranges, suggestions and printed machines all read it.

use crate::basics::limits::{self, Limits};
use crate::basics::quantity::Dimension::{
    self, Angle, Charge, Current, Energy, Frequency, Length, Luminosity, Ratio, Temperature,
};

/// What a key's value is. The ranges are wide enough for any collider, and narrow enough to catch a forgotten unit.
#[derive(Clone, Copy)]
pub(in crate::machine) enum Kind {
    Text,
    /// True or false.
    Flag,
    /// One of these, in any letter case.
    Word(&'static [&'static str]),
    Quantity(Limits),
    /// A plain number that people often have as a percentage.
    Share(Limits),
    Whole(Limits),
    /// A length, which tables also give in m rad or mm mrad.
    Emittance(Limits),
    /// A length, or the time that light takes for it.
    LengthOrTime(Limits),
    /// Molecules with their shares.
    Composition,
    /// A table of pressures.
    Profile,
}

pub(in crate::machine) struct Row {
    pub name: &'static str,
    /// Whether it is a key of a beam, and not of the top.
    pub of_beam: bool,
    /// Whether only an ion has it.
    pub of_ion: bool,
    pub kind: Kind,
    /// The comment beside it in a printed machine.
    pub remark: &'static str,
    /// The value if it is absent.
    pub default: Option<f64>,
    /// Whether summaries have even that.
    pub is_spelt_out: bool,
    /// What it tells, if other keys tell that too. A table takes only one of those.
    pub gives: Option<&'static str>,
}

const fn top(name: &'static str, kind: Kind, remark: &'static str) -> Row {
    Row { name, of_beam: false, of_ion: false, kind, remark, default: None, is_spelt_out: false, gives: None }
}

const fn beam(name: &'static str, kind: Kind, remark: &'static str) -> Row {
    Row { of_beam: true, ..top(name, kind, remark) }
}

const fn ion(name: &'static str, kind: Kind, remark: &'static str) -> Row {
    Row { of_ion: true, ..beam(name, kind, remark) }
}

impl Row {
    const fn or(self, default: f64) -> Self {
        Self { default: Some(default), ..self }
    }

    const fn spelt_out(self) -> Self {
        Self { is_spelt_out: true, ..self }
    }

    const fn gives(self, what: &'static str) -> Self {
        Self { gives: Some(what), ..self }
    }
}

macro_rules! keys {
    ($($key:ident = $row:expr;)*) => {
        /// In the order in which they are written.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub(crate) enum Key { $($key),* }

        impl Key {
            pub(in crate::machine) const ALL: &[Self] = &[$(Self::$key),*];

            pub(in crate::machine) fn row(self) -> &'static Row {
                const ROWS: &[Row] = &[$($row),*];
                &ROWS[self as usize]
            }
        }
    };
}

const EMITTANCE: Kind = Kind::Emittance(Limits::new(Length, 1e-16, 1e-4));
const NORMALISED_EMITTANCE: Kind = Kind::Emittance(Limits::new(Length, 1e-13, 0.1));
const TRANSVERSE_ACCEPTANCE: Kind = Kind::Emittance(Limits::new(Length, 1e-16, 1e-2));
const MEAN_BETA: Kind = within(Length, 1e-2, 1e5);
const BETA: Kind = Kind::Quantity(limits::BETA);
/// In rad. Beams are taken to be paraxial.
pub(in crate::machine) const MAX_DIVERGENCE: f64 = 0.02;
const DIVERGENCE: Kind = within(Angle, 1e-9, MAX_DIVERGENCE);
const SIZE: Kind = Kind::Quantity(limits::BEAM_SIZE);
const SEPARATION: Kind = within(Length, -0.1, 0.1);
const STRENGTH: Kind = Kind::Share(Limits::new(Ratio, 0.0, 1.0));
const ANGLE: Kind = Kind::Quantity(Limits::new(Angle, -1.0, 1.0));

const fn within(dimension: Dimension, lo: f64, hi: f64) -> Kind {
    Kind::Quantity(Limits::new(dimension, lo, hi))
}

const fn up_to(most: f64) -> Kind {
    Kind::Whole(Limits::new(Ratio, 1.0, most))
}

keys! {
    FormatVersion = top("format_version", up_to(1e9), "");
    Name = top("name", Kind::Text, "");
    Source = top("source", Kind::Text, "");
    CrossingAngle = top("crossing_angle", ANGLE, "full angle, horizontal").or(0.0).spelt_out();
    Luminosity = top("luminosity", within(Luminosity, 1e20, 1e40), "at each interaction point, cm^-2 s^-1");
    InteractionPoints = top("interaction_points", up_to(100.0), "");
    Circumference = top("circumference", within(Length, 1.0, 1e7), "").gives("the rate of crossings");
    RepetitionRate = top("repetition_rate", within(Frequency, 1e-2, 1e10), "trains a second").gives("the rate of crossings");
    ForwardBeam = top("forward_beam", Kind::Word(&["electron", "positron", "ion"]), "the one along +z");
    Hourglass = top("hourglass", Kind::Flag, "").or(0.0);
    BeamBeam = top("beam_beam", Kind::Flag, "the field of the opposing bunch").or(0.0);
    SeparationX = top("separation_x", SEPARATION, "the other beam's centre minus the electron's").or(0.0);
    SeparationY = top("separation_y", SEPARATION, "the other beam's centre minus the electron's").or(0.0);

    Species = ion("species", Kind::Text, "");
    Mass = ion("mass", within(Energy, 0.5, 400.0), "of the nucleus");
    Energy = beam("energy", within(Energy, 2e-3, 1e8), "").gives("the energy");
    EnergyPerNucleon = ion("energy_per_nucleon", within(Energy, 0.5, 1e6), "").gives("the energy");
    Tilt = beam("tilt", ANGLE, "from the z axis towards +x");
    EnergySpread = beam("energy_spread", Kind::Share(Limits::new(Ratio, 0.0, 0.05)), "").or(0.0).spelt_out();
    SigmaX = beam("sigma_x", SIZE, "").gives("the width");
    SigmaY = beam("sigma_y", SIZE, "").gives("the height");
    EmittanceX = beam("emittance_x", EMITTANCE, "").gives("the width");
    EmittanceY = beam("emittance_y", EMITTANCE, "").gives("the height");
    NormalisedEmittanceX = beam("normalised_emittance_x", NORMALISED_EMITTANCE, "").gives("the width");
    NormalisedEmittanceY = beam("normalised_emittance_y", NORMALISED_EMITTANCE, "").gives("the height");
    BetaX = beam("beta_x", BETA, "");
    BetaY = beam("beta_y", BETA, "");
    DivergenceX = beam("divergence_x", DIVERGENCE, "");
    DivergenceY = beam("divergence_y", DIVERGENCE, "");
    BunchLength = beam("bunch_length", Kind::LengthOrTime(Limits::new(Length, 1e-9, 1.0)), "");
    CrabWaist = beam("crab_waist", STRENGTH, "").or(0.0);
    CrabCavity = beam("crab_cavity", STRENGTH, "").or(0.0);
    Bunches = beam("bunches", up_to(1e7), "");
    BunchPopulation = beam("bunch_population", within(Ratio, 1e3, 1e15), "").gives("the number of particles");
    BunchCharge = beam("bunch_charge", within(Charge, 1e-16, 1e-4), "without its sign").gives("the number of particles");
    Current = beam("current", within(Current, 1e-12, 30.0), "of all the bunches").gives("the number of particles");
    Acceptance = beam("acceptance", Kind::Share(limits::ACCEPTANCE), "");
    TransverseAcceptanceX = beam("transverse_acceptance_x", TRANSVERSE_ACCEPTANCE, "the least a^2/beta round the ring");
    TransverseAcceptanceY = beam("transverse_acceptance_y", TRANSVERSE_ACCEPTANCE, "the least a^2/beta round the ring");
    MeanBetaX = beam("mean_beta_x", MEAN_BETA, "round the ring, weighted with the pressure");
    MeanBetaY = beam("mean_beta_y", MEAN_BETA, "round the ring, weighted with the pressure");

    // They are held with the keys of the top, and written under [gas].
    GasComposition = top("gas.composition", Kind::Composition, "by partial pressure");
    GasPressure = top("gas.pressure", Kind::Quantity(limits::PRESSURE), "").gives("the pressure");
    GasDensity = top("gas.density", Kind::Quantity(limits::DENSITY), "of the molecules").gives("the pressure");
    GasTemperature = top("gas.temperature", within(Temperature, 0.01, 1e4), "").or(293.15);
    GasStart = top("gas.start", Kind::Quantity(limits::PLACE), "along the beam, from the interaction point");
    GasEnd = top("gas.end", Kind::Quantity(limits::PLACE), "");
    GasProfile = top("gas.profile", Kind::Profile, "").gives("the pressure");
    // It is used up in reading the profile, so no machine holds it.
    GasProfileHeader = top("gas.profile_header", Kind::Text, "");
    GasPeriodic = top("gas.periodic", Kind::Flag, "the profile repeats all round the ring").or(0.0);
    GasAcceptance = top("gas.acceptance", Kind::Share(limits::ACCEPTANCE), "for losses on the gas");
}

/// The keys of one transverse plane.
#[derive(Clone, Copy)]
pub(in crate::machine) struct PlaneKeys {
    pub sigma: Key,
    pub emittance: Key,
    pub normalised_emittance: Key,
    pub beta: Key,
    pub divergence: Key,
}

/// The horizontal and the vertical one.
pub(in crate::machine) const PLANES: [PlaneKeys; 2] = [
    PlaneKeys {
        sigma: Key::SigmaX,
        emittance: Key::EmittanceX,
        normalised_emittance: Key::NormalisedEmittanceX,
        beta: Key::BetaX,
        divergence: Key::DivergenceX,
    },
    PlaneKeys {
        sigma: Key::SigmaY,
        emittance: Key::EmittanceY,
        normalised_emittance: Key::NormalisedEmittanceY,
        beta: Key::BetaY,
        divergence: Key::DivergenceY,
    },
];

impl PlaneKeys {
    /// Those of which a beam has at most one.
    pub fn sizes(self) -> [Key; 3] {
        [self.sigma, self.emittance, self.normalised_emittance]
    }
}

impl Key {
    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// Its name under [gas], if it belongs there.
    pub(in crate::machine) fn name_in_gas(self) -> Option<&'static str> {
        self.name().strip_prefix("gas.")
    }

    pub(in crate::machine) fn named(name: &str) -> Option<Self> {
        let name = name.replace("normalized", "normalised");
        Self::ALL.iter().copied().find(|key| key.name() == name)
    }

    /// The other keys that tell the same.
    pub(in crate::machine) fn rivals(self) -> impl Iterator<Item = Self> {
        let gives = self.row().gives;
        Self::ALL.iter().copied().filter(move |&other| other != self && gives.is_some() && other.row().gives == gives)
    }
}
