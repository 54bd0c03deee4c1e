//! Cuts as users type them, and the branches into which they fall.

use super::expression::{Source, combinations, read_condition};
use super::{Condition, Formula, Interval, Table};
use crate::basics::limits::MAX_BRANCHES;
use crate::basics::{Error, Result};

/// Branches are split at abs, min and max only up to this many.
const MOST_PIECES: usize = 32;

#[derive(Clone, Debug)]
pub(crate) struct Cut {
    pub text: String,
    pub condition: Condition,
}

/// One way to pass some cuts: ranges that must all hold, each with the place of the cut that it is from.
pub(crate) type Branch = Vec<(usize, Interval)>;

impl From<Interval> for Cut {
    fn from(interval: Interval) -> Self {
        Self { text: String::new(), condition: Condition::Within(interval) }
    }
}

impl Cut {
    pub fn parse(text: &str, table: &Table) -> Result<Self> {
        let source = Source::new(text).map_err(|problem| Error::setting("cut", problem))?;
        let condition =
            read_condition(&source, table).map_err(|fault| Error::setting("cut", source.point_at(fault)))?;
        Ok(Self { text: source.typed, condition })
    }

    /// Those of a run.
    pub fn parse_all(texts: &[String], table: &Table) -> Result<Vec<Self>> {
        let cuts = texts.iter().map(|text| Self::parse(text, table)).collect::<Result<Vec<_>>>()?;
        if cuts.iter().map(|cut| cut.condition.branch_count()).fold(1, usize::saturating_mul) > MAX_BRANCHES {
            let problem = format!(
                "with each 'or' and 'not' multiplied out, there are more than {MAX_BRANCHES} ways to pass, and each \
                 must be searched; use fewer. A veto counts once if it is written as max(abs(x)/a, abs(y)/b)>1"
            );
            return Err(Error::setting("cut", problem));
        }
        Ok(cuts)
    }

    /// The observables that it depends on.
    pub fn formulas(&self) -> impl Iterator<Item = Formula> {
        self.condition.intervals().into_iter().flat_map(|interval| interval.observable.formulas())
    }

    /// Where to search for the events that pass all of these cuts. There is at least one.
    pub fn branches(cuts: &[Self]) -> Vec<Branch> {
        let owned = |place: usize, intervals: Vec<Interval>| intervals.into_iter().map(|part| (place, part)).collect();
        let of_cut = |(place, cut): (usize, &Self)| -> Vec<Branch> {
            cut.condition.branches().into_iter().map(|branch| owned(place, branch)).collect()
        };
        let whole = combinations(cuts.iter().enumerate().map(of_cut));
        let split = |branch: &Branch| {
            let pieces = |(place, interval): &(usize, Interval)| -> Vec<Branch> {
                interval.pieces().into_iter().map(|piece| vec![(*place, piece)]).collect()
            };
            let count = branch.iter().map(|part| pieces(part).len()).fold(whole.len(), usize::saturating_mul);
            if (1..=MOST_PIECES).contains(&count) {
                combinations(branch.iter().map(pieces))
            } else {
                vec![branch.clone()]
            }
        };
        let is_possible = |branch: &Branch| {
            Interval::merged(branch.iter().map(|part| part.1.clone())).iter().all(|interval| interval.lo < interval.hi)
        };
        let possible: Vec<Branch> = whole.iter().flat_map(split).filter(is_possible).collect();
        // A search names the cut that nothing passes.
        if possible.is_empty() { whole.into_iter().take(1).collect() } else { possible }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::beams::LEPTONS;
    use crate::events::Expression;

    const NONE: f64 = f64::NEG_INFINITY;
    const ALL: f64 = f64::INFINITY;

    fn interval(text: &str, lo: f64, hi: f64) -> Interval {
        Interval { observable: Expression::parse(text, Table::of(&LEPTONS, None)).unwrap(), lo, hi }
    }

    #[test]
    fn every_form_gives_its_range() {
        for (text, name, lo, hi) in [
            ("photon_angle<2mrad", "photon_angle", NONE, 2e-3),
            (" Photon_Energy > 10 GeV ", "photon_energy", 10.0, ALL),
            ("1mrad>photon_angle", "photon_angle", NONE, 1e-3),
            ("250MeV<electron_energy<0.45", "electron_energy", 0.25, 0.45),
            ("-1%>electron_delta>−2 %", "electron_delta", -0.02, -0.01),
            ("radiator>=11", "radiator", 11f64.next_down(), ALL),
            ("-2 GeV ** 2<t<-1d−3 GeV^2", "t", -2.0, -1e-3),
            ("photon_theta≤180°", "photon_theta", NONE, std::f64::consts::PI.next_up()),
            ("NOT not not (photon_pt) >= 2*(1+1)", "photon_pt", NONE, 4.0),
            ("abs(photon_x(100m) - 1cm)<2cm", "photon_x(0.1 km)-10mm", -0.02, 0.02),
            ("not abs(t)>=1", "t", -1.0, 1.0),
            ("photon_pt/photon_energy<1mrad", "photon_pt/photon_energy", NONE, 1e-3),
            ("photon_angle*100m>electron_y(5)", "photon_angle*100m-electron_y(5)", 0.0, ALL),
            ("-photon_pt**2>-4e6MeV²", "-(photon_pt²)", -4.0, ALL),
            ("vertex_x^-1.5<4m^(-3/2)", "vertex_x^(-1.5)", NONE, 4.0),
            ("vertex_x^2<4km^2", "vertex_x^2", NONE, 4e6),
            ("mass(photon, electron)>1MeV", "mass(electron,photon)", 1e-3, ALL),
        ] {
            let found = Cut::parse(text, Table::of(&LEPTONS, None)).unwrap().condition;
            assert_eq!(found, Condition::Within(interval(name, lo, hi)), "{text}");
        }
    }

    #[test]
    fn separate_regions_are_branches() {
        let texts =
            ["not 1<photon_energy<2 and photon_energy>1.5", "max(abs(photon_px), t/1GeV, 0)>3"].map(String::from);
        let branches = Cut::branches(&Cut::parse_all(&texts, Table::of(&LEPTONS, None)).unwrap());
        let last: Vec<_> = branches.iter().map(|branch| branch[2].clone()).collect();
        let expected =
            [interval("photon_px", NONE, -3.0), interval("photon_px", 3.0, ALL), interval("t/1GeV", 3.0, ALL)];
        assert_eq!(last, expected.map(|interval| (1, interval)));
    }

    #[test]
    fn faults_are_pointed_at() {
        let deep = format!("{}t{}<0", "(".repeat(33), ")".repeat(33));
        for (text, place, problem) in [
            ("photon_angel<1", 0, "did you mean 'photon_angle'"),
            ("photon_angle<1GeV", 13, "is an energy"),
            ("photon_angle<1%", 13, "give an angle"),
            ("photon_angle<<1", 13, "expected a number"),
            ("photon_angle=1", 12, "< or >"),
            ("1<photon_angle>2", 14, "same way"),
            ("2<photon_angle<1", 0, "empty"),
            ("1µrad < 2", 0, "expected an observable"),
            ("weight<300", 0, "cannot be cut on"),
            ("t<0 or not weight>0", 11, "cannot be cut on"),
            ("photon_energy+vertex_x>1", 14, "'vertex_x' is a length, but 'photon_energy' is an energy"),
            ("sqrt(photon_energy)>1GeV", 20, "in GeV^0.5"),
            ("t<0 && t>-1", 4, "write 'and'"),
            ("t<0 || t>-1", 4, "write 'or'"),
            ("photon_x<1cm", 8, "as in photon_x(100m)"),
            ("photon_x(1GeV)<1cm", 9, "a fixed length"),
            ("ion_x(1m)<1cm", 0, "this run lacks"),
            ("angle(photon, photon)<1", 14, "two of photon, electron and positron"),
            ("hypt(t, t)<1", 0, "did you mean 'hypot'"),
            ("photon_pt(1m)<1", 0, "takes no arguments"),
            ("min(t)<1", 5, "min(x, y)"),
            ("photon_pt^0.3<1", 10, "whole or half-whole"),
            ("photon_pt^t<1", 10, "whole or half-whole"),
            ("photon_pt^2^2<1", 11, "needs brackets"),
            ("photon_pt^2<1GeV", 12, "is an energy"),
            ("photon_pt<0,5", 11, "with a point"),
            ("photon_pt<2 GV", 10, "did you mean 'GeV'"),
            ("photon_pt<1/0", 10, "no finite number"),
            ("(t<0", 0, "never closed"),
            ("t<0 and t", 9, "expected < or >"),
            (&deep, 32, "at most 32 deep"),
        ] {
            let message = Cut::parse(text, Table::of(&LEPTONS, None)).unwrap_err().to_string();
            assert!(
                message.ends_with(&format!("\n    {}^", " ".repeat(place))) && message.contains(problem),
                "{message}"
            );
        }
    }
}
