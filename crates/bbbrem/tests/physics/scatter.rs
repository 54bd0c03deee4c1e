use bbbrem::closed_form::Spectrum;
use bbbrem::{ELECTRON_MASS, FourMomentum, Radiator, Scatterer, Settings};

use crate::support::*;

fn on_shell(x: f64, y: f64, z: f64) -> FourMomentum {
    [x, y, z, (x * x + y * y + z * z + ELECTRON_MASS * ELECTRON_MASS).sqrt()]
}

/// Over several octaves of s, and in all directions.
fn pairs(count: u32) -> (Vec<FourMomentum>, Vec<FourMomentum>) {
    let pair = |i: f64| {
        let (size, turn) = (30.0 + 20.0 * (1.7 * i).sin(), 0.37 * i);
        (
            on_shell(size * turn.sin(), 0.1 * i.cos(), size * turn.cos()),
            on_shell(-40.0 * (turn + 0.1).sin(), 0.5, -40.0 * (turn + 0.1).cos()),
        )
    };
    (0..count).map(f64::from).map(pair).unzip()
}

#[test]
fn each_pair_gets_its_own_event_and_cross_section() {
    let (electrons, positrons) = pairs(20_000);
    let events = Scatterer::new(&Settings::new().seed(1).radiator(Radiator::Both))
        .unwrap()
        .scatter(&electrons, &positrons)
        .unwrap();
    assert_eq!(events.len(), 20_000);
    for (row, event) in events.iter().enumerate() {
        assert_eq!((event.electron_in, event.positron_in), (electrons[row], positrons[row]));
        assert_sound(&event, 0.01);
        if row % 100 == 0 {
            let spectrum = Spectrum::new((2.0 * dot(electrons[row], positrons[row])).sqrt()).unwrap();
            assert_close(event.weight, 2.0 * spectrum.cross_section_mb(0.01, 1.0).unwrap(), 2e-5);
        }
    }
}

#[test]
fn the_events_have_the_spectrum() {
    let beam = |sign: f64| vec![on_shell(0.0, 0.0, sign * 45.6); 500_000];
    let events = Scatterer::new(&Settings::new().seed(1)).unwrap().scatter(&beam(1.0), &beam(-1.0)).unwrap();
    let (fractions, spectrum) = (events.observable("photon_fraction").unwrap(), Spectrum::new(91.2).unwrap());
    let pull = |bin: i32| {
        let [lo, hi] = [bin, bin + 1].map(|edge| 0.01 * 100_f64.powf(f64::from(edge) / 50.0).min(100.0));
        let expected = 5e5 * spectrum.cross_section_mb(lo, hi).unwrap() / 318.7953;
        (fractions.iter().filter(|fraction| (lo..hi).contains(fraction)).count() as f64 - expected) / expected.sqrt()
    };
    assert_normal(&(0..50).map(pull).collect::<Vec<_>>());
}

#[test]
fn the_stream_does_not_depend_on_calls_or_threads() {
    let (electrons, positrons) = pairs(9000);
    let at_once = Scatterer::new(&Settings::new().seed(5).threads(3)).unwrap().scatter(&electrons, &positrons).unwrap();
    let mut scatterer = Scatterer::new(&Settings::new().seed(5).threads(1)).unwrap();
    let parts =
        [0..7, 7..7, 7..9000].map(|rows| scatterer.scatter(&electrons[rows.clone()], &positrons[rows]).unwrap());
    assert!(at_once.iter().eq(parts.iter().flat_map(|part| part.iter())));
}

#[test]
fn bad_momenta_are_refused_with_their_place() {
    let mut scatterer = Scatterer::new(&Settings::new()).unwrap();
    let (electron, positron) = (on_shell(0.0, 0.0, 5.0), on_shell(0.0, 0.0, -5.0));
    for (bad, expected) in [
        ([5.0, 0.0, 0.0, -5.0], "positron of pair 1"),
        ([0.0, f64::NAN, -5.0, 5.0], "positron of pair 1"),
        ([0.0, 0.0, -5.0, 5.1], "off its mass shell"),
        (electron, "√s of pair 1"),
    ] {
        assert!(
            scatterer.scatter(&[electron; 2], &[positron, bad]).unwrap_err().to_string().contains(expected),
            "{bad:?}"
        );
    }
    assert!(scatterer.scatter(&[electron; 2], &[positron]).is_err());
}
