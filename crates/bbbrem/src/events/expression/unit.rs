//! The units of expressions.

use crate::basics::quantity::Dimension::{self, Angle, CrossSection, Energy, EnergySquared, Length, Ratio};

/// Those that numbers in expressions may have.
pub(super) const DIMENSIONS: [Dimension; 6] = [Energy, EnergySquared, Length, Angle, Ratio, CrossSection];

/// An angle is a plain number, so that it may multiply a length, or be held against the ratio of two.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    /// A number with no unit, which takes that of whatever it is added to or compared with.
    Bare,
    Angle,
    /// Known to be no angle.
    Share,
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Unit {
    /// Of GeV, m and mb.
    powers: [f64; 3],
    kind: Kind,
}

impl Unit {
    pub const BARE: Self = Self { powers: [0.0; 3], kind: Kind::Bare };

    pub fn of(dimension: Dimension) -> Self {
        let (powers, kind) = match dimension {
            Energy => ([1.0, 0.0, 0.0], Kind::Other),
            EnergySquared => ([2.0, 0.0, 0.0], Kind::Other),
            Length => ([0.0, 1.0, 0.0], Kind::Other),
            CrossSection => ([0.0, 0.0, 1.0], Kind::Other),
            Angle => ([0.0; 3], Kind::Angle),
            _ => ([0.0; 3], Kind::Share),
        };
        Self { powers, kind }
    }

    fn is_plain(self) -> bool {
        self.powers == [0.0; 3]
    }

    /// That of a sum or a comparison, if they may have one.
    pub fn shared_with(self, other: Self) -> Option<Self> {
        match (self.kind, other.kind) {
            (Kind::Bare, _) => Some(other),
            (_, Kind::Bare) => Some(self),
            (Kind::Angle, Kind::Share) | (Kind::Share, Kind::Angle) => None,
            (Kind::Other, _) => (self.powers == other.powers).then_some(other),
            _ => (self.powers == other.powers).then_some(self),
        }
    }

    pub fn times(self, other: Self) -> Self {
        let kind = match (self.kind, other.kind) {
            (Kind::Bare, Kind::Bare) => Kind::Bare,
            (Kind::Angle, Kind::Angle) => Kind::Other,
            (Kind::Angle, _) | (_, Kind::Angle) if self.is_plain() && other.is_plain() => Kind::Angle,
            _ => Kind::Other,
        };
        Self { powers: std::array::from_fn(|i| self.powers[i] + other.powers[i]), kind }
    }

    pub fn over(self, other: Self) -> Self {
        let quotient = self.times(other.to_the(-1.0));
        if other.kind == Kind::Angle { Self { kind: Kind::Other, ..quotient } } else { quotient }
    }

    pub fn to_the(self, exponent: f64) -> Self {
        let kind = if self.kind == Kind::Bare { Kind::Bare } else { Kind::Other };
        Self { powers: self.powers.map(|power| power * exponent), kind }
    }

    pub fn dimension(self) -> Option<Dimension> {
        match self.kind {
            Kind::Angle => Some(Angle),
            _ if self.is_plain() => Some(Ratio),
            _ => DIMENSIONS.into_iter().find(|&dimension| Self::of(dimension).powers == self.powers),
        }
    }

    pub fn label(self) -> String {
        if let Some(dimension) = self.dimension() {
            return dimension.unit().into();
        }
        let factors = ["GeV", "m", "mb"].into_iter().zip(self.powers).filter(|factor| factor.1 != 0.0);
        let factors = factors.map(|(name, power)| if power == 1.0 { name.into() } else { format!("{name}^{power}") });
        factors.collect::<Vec<_>>().join(" ")
    }

    /// Such as "an energy".
    pub fn noun(self) -> String {
        self.dimension().map_or_else(|| format!("in {}", self.label()), |dimension| dimension.noun().into())
    }
}
