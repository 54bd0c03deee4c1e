use bbbrem::{CrossSection, ELECTRON_MASS, Event, Events, FourMomentum, Generator, Machine, Settings, Summary};

pub fn ideal(sqrt_s: f64) -> Settings {
    Settings::new().sqrt_s(sqrt_s).seed(1)
}

pub fn preset(name: &str) -> Settings {
    Settings::new().machine(Machine::preset(name).unwrap()).seed(1)
}

/// A preset with some keys changed, or with no name, the machine of these keys.
pub fn machine(name: &str, keys: &str) -> Machine {
    let keys: Vec<_> = keys.split_whitespace().collect();
    if name.is_empty() { Machine::from_keys(&keys) } else { Machine::preset(name).unwrap().with(&keys) }.unwrap()
}

pub fn changed(name: &str, keys: &str) -> Settings {
    Settings::new().machine(machine(name, keys)).seed(1)
}

pub fn summary(settings: &Settings, precision: f64) -> Summary {
    Generator::new(settings).unwrap().integrate(precision).unwrap()
}

pub fn sigma(settings: &Settings, precision: f64) -> CrossSection {
    Generator::new(settings).unwrap().cross_section(precision).unwrap()
}

pub fn events(settings: &Settings, count: u64) -> Events {
    Generator::new(settings).unwrap().events(count).unwrap()
}

/// A value and its error from the numpy reference. `python -m reference.values` computes them.
#[track_caller]
pub fn reference(table: &str, name: &str) -> (f64, f64) {
    let all: serde_json::Value = serde_json::from_str(include_str!("reference.json")).unwrap();
    serde_json::from_value(all[table][name].clone()).unwrap_or_else(|_| panic!("{table} has no '{name}'"))
}

#[track_caller]
pub fn assert_close(value: f64, expected: f64, tolerance: f64) {
    assert!((value / expected - 1.0).abs() <= tolerance, "{value} is not within {tolerance:e} of {expected}");
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

pub fn spread(values: &[f64]) -> f64 {
    let centre = mean(values);
    mean(&values.iter().map(|value| (value - centre).powi(2)).collect::<Vec<_>>()).sqrt()
}

/// Mean 0 and width 1, each within 3.5 of its own standard deviations, and no outlier.
#[track_caller]
pub fn assert_normal(pulls: &[f64]) {
    let root = (pulls.len() as f64).sqrt();
    let (centre, width) = (mean(pulls), spread(pulls));
    assert!(centre.abs() < 3.5 / root && (width - 1.0).abs() < 2.5 / root, "mean {centre}, width {width}");
    assert!(pulls.iter().all(|pull| pull.abs() < 5.0), "{pulls:?}");
}

/// For results of many seeds, each with its error: their mean is the `expected` value, and they scatter as they say.
#[track_caller]
pub fn assert_unbiased(results: &[(f64, f64)], (expected, error): (f64, f64)) {
    let (values, errors): (Vec<f64>, Vec<f64>) = results.iter().copied().unzip();
    let (centre, own_error) = (mean(&values), mean(&errors) / (values.len() as f64).sqrt());
    assert!(error < 0.5 * mean(&errors), "the reference is too rough to show a bias: {error:e}");
    assert!((centre - expected).abs() < 3.5 * own_error.hypot(error), "{centre:e} ± {own_error:e}, not {expected:e}");
    assert_normal(&results.iter().map(|(value, error)| (value - centre) / error).collect::<Vec<_>>());
}

pub fn dot(a: FourMomentum, b: FourMomentum) -> f64 {
    a[3] * b[3] - a[0] * b[0] - a[1] * b[1] - a[2] * b[2]
}

/// Finite, on shell, conserved to rounding, above κ in the pair's rest frame, and of positive weight.
#[track_caller]
pub fn assert_sound(event: &Event, kappa: f64) {
    assert_sound_with(event, kappa, [ELECTRON_MASS; 2]);
}

/// The same for beams of these masses.
#[track_caller]
pub fn assert_sound_with(event: &Event, kappa: f64, [first, second]: [f64; 2]) {
    let Event { photon, electron, positron, electron_in, positron_in, .. } = *event;
    let total: FourMomentum = std::array::from_fn(|i| electron_in[i] + positron_in[i]);
    for i in 0..4 {
        assert!(
            (photon[i] + electron[i] + positron[i] - total[i]).abs() <= 2e-15 * total[3],
            "not conserved: {event:?}"
        );
    }
    let masses = [(photon, 0.0), (electron, first), (positron, second), (electron_in, first), (positron_in, second)];
    for (p, mass) in masses {
        assert!((dot(p, p) - mass * mass).abs() <= 4e-15 * p[3] * p[3], "off shell: {event:?}");
    }
    // The energies in the rest frame, times √s.
    let (own, lepton) =
        (dot(photon, electron_in) + dot(photon, positron_in), dot(electron_in, positron_in) + ELECTRON_MASS.powi(2));
    assert!(own >= kappa * lepton * (1.0 - 1e-14), "too soft: {event:?}");
    assert!(
        [event.weight, -event.t, event.delta1, event.delta2].iter().all(|&value| value > 0.0 && value.is_finite()),
        "{event:?}"
    );
}

/// Without those on the physics that is left out, which every wide cut has.
pub fn doubts(notes: &[bbbrem::Note]) -> Vec<bbbrem::Note> {
    let is_doubt = |note: &&bbbrem::Note| !["higher_orders", "annihilation", "interference"].contains(&&*note.code);
    notes.iter().filter(is_doubt).cloned().collect()
}
