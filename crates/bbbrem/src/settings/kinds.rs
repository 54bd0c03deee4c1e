//! The kinds of setting: how each is read from text, checked, stored, recorded and compared.

use std::marker::PhantomData;
use std::ops::RangeInclusive;
use std::str::FromStr;

use super::{Cutoff, Measure, Process, Radiator, Shape, Target};
use crate::basics::limits::{self, Limits};
use crate::basics::quantity::{self, Dimension};
use crate::basics::{Error, Result, parse};
use crate::events::Filter;
use crate::machine::Machine;

/// How a setting with values of the type `T` is typed.
pub(super) trait Kind<T> {
    const SHAPE: Shape;

    fn read(&self, name: &'static str, text: &str) -> Result<T>;

    /// For a value that was not read from text.
    fn check(&self, _name: &'static str, _value: &T) -> Result<()> {
        Ok(())
    }
}

impl Kind<f64> for Limits {
    const SHAPE: Shape = Shape::Number;

    fn read(&self, name: &'static str, text: &str) -> Result<f64> {
        Limits::read(*self, text).map_err(|problem| Error::setting(name, problem))
    }

    fn check(&self, name: &'static str, value: &f64) -> Result<()> {
        Limits::check(*self, name, *value).map(drop)
    }
}

/// A whole number.
impl<T: TryFrom<u64> + ToString + Default> Kind<T> for RangeInclusive<u64> {
    const SHAPE: Shape = Shape::Number;

    fn read(&self, name: &'static str, text: &str) -> Result<T> {
        Ok(T::try_from(parse::count(name, text, self.clone())?).unwrap_or_default())
    }

    fn check(&self, name: &'static str, value: &T) -> Result<()> {
        parse::count(name, &value.to_string(), self.clone()).map(drop)
    }
}

/// κ as it was given.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Kappa {
    Share(f64),
    /// In GeV.
    Energy(f64),
}

impl From<f64> for Kappa {
    fn from(share: f64) -> Self {
        Self::Share(share)
    }
}

/// A bare number is a share.
pub(super) struct ShareOrEnergy;

impl Kind<Kappa> for ShareOrEnergy {
    const SHAPE: Shape = Shape::Number;

    fn read(&self, name: &'static str, text: &str) -> Result<Kappa> {
        match text.trim().to_lowercase().ends_with("ev") {
            true => quantity::parse(text, Dimension::Energy).map(Kappa::Energy),
            false => limits::KAPPA
                .read(text)
                .map(Kappa::Share)
                .map_err(|problem| problem + ". An energy needs its unit, as in 100MeV"),
        }
        .map_err(|problem| Error::setting(name, problem))
    }

    fn check(&self, name: &'static str, kappa: &Kappa) -> Result<()> {
        if let Kappa::Share(share) = *kappa { limits::KAPPA.check(name, share).map(drop) } else { Ok(()) }
    }
}

pub(super) struct Switch;

impl Kind<bool> for Switch {
    const SHAPE: Shape = Shape::Switch;

    fn read(&self, name: &'static str, text: &str) -> Result<bool> {
        parse::flag(name, text)
    }
}

pub(super) struct Choice;

impl<T: FromStr<Err = Error>> Kind<T> for Choice {
    const SHAPE: Shape = Shape::Word;

    fn read(&self, _: &'static str, text: &str) -> Result<T> {
        text.parse()
    }
}

pub(super) struct Preset;

impl Kind<Machine> for Preset {
    const SHAPE: Shape = Shape::Path;

    fn read(&self, _: &'static str, text: &str) -> Result<Machine> {
        Machine::preset(text)
    }
}

/// Text that can be read only together with the other settings.
pub(super) struct Repeated;

impl Kind<String> for Repeated {
    const SHAPE: Shape = Shape::List;

    fn read(&self, _: &'static str, text: &str) -> Result<String> {
        Ok(text.into())
    }
}

pub(super) fn shape_of<F: Field, K: Kind<F::Value>>(_: PhantomData<F>, _: &K) -> Shape {
    K::SHAPE
}

/// Where [`Settings`](super::Settings) keeps what was given.
pub(super) trait Field {
    type Value;

    fn put(&mut self, value: Self::Value);

    fn given(&self) -> &[Self::Value];
}

impl<T> Field for Option<T> {
    type Value = T;

    fn put(&mut self, value: T) {
        *self = Some(value);
    }

    fn given(&self) -> &[T] {
        self.as_slice()
    }
}

impl<T> Field for Vec<T> {
    type Value = T;

    fn put(&mut self, value: T) {
        self.push(value);
    }

    fn given(&self) -> &[T] {
        self
    }
}

/// Whether a field asks for anything.
pub(super) fn is_used<F: Field<Value: 'static>>(field: &F) -> bool {
    field.given().iter().any(|value| (value as &dyn std::any::Any).downcast_ref() != Some(&false))
}

/// What [`RunSettings`](super::RunSettings) makes of a field of the type `F`.
pub(super) trait Recorded<F> {
    fn of(field: &F) -> Self;
}

impl<T: Clone> Recorded<Option<T>> for Option<T> {
    fn of(field: &Option<T>) -> Self {
        field.clone()
    }
}

/// An energy waits for the beams.
impl Recorded<Option<Kappa>> for Option<f64> {
    fn of(field: &Option<Kappa>) -> Self {
        if let Kappa::Share(share) = (*field)? { Some(share) } else { None }
    }
}

/// An argument of a run, which is not known yet.
impl<T> Recorded<()> for Option<T> {
    fn of((): &()) -> Self {
        None
    }
}

impl Recorded<Vec<String>> for Vec<String> {
    fn of(field: &Vec<String>) -> Self {
        field.iter().map(|text| text.trim().into()).collect()
    }
}

impl Recorded<Vec<Filter>> for u64 {
    fn of(field: &Vec<Filter>) -> Self {
        field.len() as u64
    }
}

macro_rules! recorded_with_default {
    ($($type:ty = $default:expr),*) => {$(
        impl Recorded<Option<$type>> for $type {
            fn of(field: &Option<$type>) -> Self {
                field.unwrap_or($default)
            }
        }
    )*};
}

recorded_with_default!(
    bool = false,
    u64 = 0,
    Radiator = Radiator::Electron,
    Cutoff = Cutoff::None,
    Target = Target::Beam,
    Process = Process::Radiative,
    Measure = Measure::CrossSection
);

pub(super) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
