//! Whether two jobs agree on a setting. `observables` are those of either job.

use super::Measure;
use crate::basics::Result;
use crate::events::{Binning, Cut, Table};
use crate::machine::Machine;

pub(super) fn be_equal<T: PartialEq>(a: &T, b: &T, _: &Table) -> bool {
    a == b
}

pub(super) fn have_the_same_numbers(a: &Option<Machine>, b: &Option<Machine>, _: &Table) -> bool {
    a.as_ref().zip(b.as_ref()).map_or(a == b, |(a, b)| a.difference(b).is_none())
}

/// A rate follows from the cross section.
pub(super) fn have_the_same_power(a: &Measure, b: &Measure, _: &Table) -> bool {
    a == b || !a.is_power() && !b.is_power()
}

/// Whether two lists mean the same, whatever their order and spelling.
fn mean_the_same<T: PartialEq>(a: &[String], b: &[String], read: impl Fn(&str) -> Result<T>) -> bool {
    let read = |texts: &[String]| texts.iter().map(|text| read(text)).collect::<Result<Vec<_>>>().ok();
    let is_within = |some: &[T], all: &[T]| some.iter().all(|one| all.contains(one));
    a == b || read(a).zip(read(b)).is_some_and(|(a, b)| is_within(&a, &b) && is_within(&b, &a))
}

pub(super) fn cut_alike(a: &[String], b: &[String], observables: &Table) -> bool {
    mean_the_same(a, b, |text| Cut::parse(text, observables).map(|cut| cut.condition))
}

pub(super) fn bin_alike(a: &[String], b: &[String], observables: &Table) -> bool {
    mean_the_same(a, b, |text| Binning::parse(text, observables))
}
