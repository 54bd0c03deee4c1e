//! Cuts as users type them: `a<b`, `a>b` or `lo<a<hi`.

use std::ops::Range;

use super::{EventColumns, Formula, Observable, Table, column, evaluate};
use crate::basics::{Error, Result, quantity};
use crate::simd::Simd;

/// lo < observable < hi.
#[derive(Clone, Debug)]
pub(crate) struct Cut {
    pub text: String,
    pub observable: &'static Observable,
    pub lo: f64,
    pub hi: f64,
}

/// The events inside any of some ranges, or else those outside all of them.
#[derive(Clone, Debug)]
pub(crate) struct Windows {
    pub ranges: Vec<Cut>,
    pub inside: bool,
}

impl Windows {
    /// Sets `kept` to 1 for those of the `rows` that belong, and else to 0. `values` is room to work in.
    pub fn judge(&self, simd: Simd, events: &EventColumns, rows: Range<usize>, values: &mut [f64], kept: &mut [f64]) {
        kept.fill(f64::from(!self.inside));
        for ranges in self.ranges.chunk_by(|a, b| a.observable == b.observable) {
            evaluate(simd, ranges[0].observable.formula, events, rows.clone(), values);
            for range in ranges {
                for (kept, &value) in kept.iter_mut().zip(values.iter()) {
                    *kept = if range.passes(value) { f64::from(self.inside) } else { *kept };
                }
            }
        }
    }
}

/// The text between two comparisons, and the character at which it starts.
struct Term {
    text: String,
    place: usize,
}

struct Comparison {
    less: bool,
    or_equal: bool,
    place: usize,
}

/// What is wrong, and at which character.
type Fault = (usize, String);

fn split(text: &str) -> Result<(Vec<Term>, Vec<Comparison>), Fault> {
    let mut terms = vec![Term { text: String::new(), place: 0 }];
    let mut comparisons = Vec::new();
    let mut characters = text.chars().enumerate().peekable();
    while let Some((place, character)) = characters.next() {
        match character {
            '<' | '>' | '≤' | '≥' => {
                let with_sign = characters.next_if(|next| next.1 == '=').is_some();
                let or_equal = with_sign || matches!(character, '≤' | '≥');
                comparisons.push(Comparison { less: matches!(character, '<' | '≤'), or_equal, place });
                terms.push(Term { text: String::new(), place: place + 1 + usize::from(with_sign) });
            }
            '=' => return Err((place, "a cut compares with < or >".into())),
            '&' | '|' | ';' => return Err((place, "give each condition as a cut of its own; all must hold".into())),
            _ => {
                let last = terms.len() - 1;
                if terms[last].text.is_empty() && character.is_whitespace() {
                    terms[last].place += 1;
                } else {
                    terms[last].text.push(character);
                }
            }
        }
    }
    Ok((terms, comparisons))
}

fn read(text: &str, table: &'static Table) -> Result<Cut, Fault> {
    let (terms, comparisons) = split(text)?;
    let is_name = |term: &Term| term.text.starts_with(|c: char| c.is_alphabetic() || c == '_');
    let subject = match &comparisons[..] {
        [] => {
            return Err((
                text.chars().count(),
                "expected < or >, as in 'photon_angle<1mrad'; quote a cut for the shell".into(),
            ));
        }
        [_] => usize::from(!is_name(&terms[0]) && is_name(&terms[1])),
        [first, second] if first.less == second.less => 1,
        [_, second] => return Err((second.place, "both comparisons must point the same way, as in lo<name<hi".into())),
        [_, _, third, ..] => return Err((third.place, "a cut has at most two comparisons".into())),
    };
    if let Some(empty) = terms.iter().find(|term| term.text.is_empty()) {
        return Err((empty.place, "expected a number or an observable here".into()));
    }
    let name = &terms[subject];
    if !is_name(name) {
        return Err((name.place, "expected an observable here, such as photon_energy".into()));
    }
    let observable = table.named(name.text.trim_end()).map_err(|problem| (name.place, problem))?;

    let mut cut = Cut { text: text.into(), observable, lo: f64::NEG_INFINITY, hi: f64::INFINITY };
    for (left, comparison) in comparisons.iter().enumerate() {
        let limit = &terms[if left == subject { left + 1 } else { left }];
        let value = quantity::parse(&limit.text, observable.dimension).map_err(|problem| (limit.place, problem))?;
        if comparison.less == (left == subject) {
            cut.hi = if comparison.or_equal { value.next_up() } else { value };
        } else {
            cut.lo = if comparison.or_equal { value.next_down() } else { value };
        }
    }
    if cut.lo >= cut.hi {
        return Err((0, "the range is empty; the lower limit must be below the upper one".into()));
    }
    if observable.formula == Formula::Column(column::WEIGHT) && (cut.lo > 0.0 || cut.hi.is_finite()) {
        let problem =
            "weights follow from the cross section under the cuts, so they cannot be cut on; select on them afterwards";
        return Err((name.place, problem.into()));
    }
    Ok(cut)
}

impl Cut {
    pub fn parse(text: &str, table: &'static Table) -> Result<Self> {
        let text: String = text.trim().chars().map(|c| if c.is_control() { ' ' } else { c }).collect();
        read(&text, table).map_err(|(place, problem)| {
            Error::setting("cut", format!("{problem}\n    {text}\n    {}^", " ".repeat(place)))
        })
    }

    pub fn passes(&self, value: f64) -> bool {
        self.lo < value && value < self.hi
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::machine::LEPTONS;

    #[test]
    fn every_form_gives_its_range() {
        let (none, all) = (f64::NEG_INFINITY, f64::INFINITY);
        for (text, name, lo, hi) in [
            ("photon_angle<2mrad", "photon_angle", none, 2e-3),
            (" Photon_Energy > 10 GeV ", "photon_energy", 10.0, all),
            ("1mrad>photon_angle", "photon_angle", none, 1e-3),
            ("250MeV<electron_energy<0.45", "electron_energy", 0.25, 0.45),
            ("-1%>electron_delta>-2%", "electron_delta", -0.02, -0.01),
            ("radiator>=11", "radiator", 11f64.next_down(), all),
        ] {
            let cut = Cut::parse(text, Table::of(&LEPTONS)).unwrap();
            assert_eq!((cut.observable.name(), cut.lo, cut.hi), (name, lo, hi), "{text}");
        }
    }

    #[test]
    fn faults_are_pointed_at() {
        for (text, place, problem) in [
            ("photon_angel<1", 0, "did you mean 'photon_angle'"),
            ("photon_angle<1GeV", 13, "is an energy"),
            ("photon_angle<<1", 13, "expected a number"),
            ("photon_angle=1", 12, "< or >"),
            ("1<photon_angle>2", 14, "same way"),
            ("2<photon_angle<1", 0, "empty"),
            ("1µrad < 2", 0, "expected an observable"),
            ("weight<300", 0, "cannot be cut on"),
        ] {
            let fault = read(text, Table::of(&LEPTONS)).unwrap_err();
            assert!(fault.0 == place && fault.1.contains(problem), "{text}: {fault:?}");
        }
    }
}
