use bbbrem::closed_form::Spectrum;
use bbbrem::{Cutoff, Generator, Histogram, Machine, Settings, classic};

use crate::support::*;

const BINS: &str = "photon_fraction:100:0.01:1:log";

fn of_events(weighted: bool) -> Histogram {
    let summary = Generator::new(&ideal(91.2).hist(BINS).weighted(weighted)).unwrap().stream(
        20_000_000,
        |_, _| Ok(()),
        Ok::<_, bbbrem::Error>,
    );
    summary.unwrap().histograms["photon_fraction"].clone()
}

fn pulls(histogram: &Histogram, other: impl Fn(usize) -> (f64, f64)) -> Vec<f64> {
    let pull = |bin: usize| (histogram.values_mb[bin] - other(bin).0) / histogram.errors_mb[bin].hypot(other(bin).1);
    (0..histogram.values_mb.len()).map(pull).collect()
}

#[test]
fn all_spectra_agree_bin_by_bin() {
    let (weighted, unweighted) = (of_events(true), of_events(false));
    let integrated =
        Generator::new(&ideal(91.2).hist(BINS)).unwrap().integrate(1e-4).unwrap().histograms["photon_fraction"].clone();
    let (edges, spectrum) = (&weighted.edges, Spectrum::new(91.2).unwrap());
    for histogram in [&weighted, &unweighted, &integrated] {
        assert_normal(&pulls(histogram, |bin| (spectrum.cross_section_mb(edges[bin], edges[bin + 1]).unwrap(), 0.0)));
    }

    const EVENTS: f64 = 4e6;
    let (generator, mut random) = (classic::Generator::new(91.2, 0.01).unwrap(), classic::Random::quasi());
    let mut sums = vec![(0.0, 0.0); 100];
    for event in (0..EVENTS as u64).map(|_| generator.event(|| random.draw())).filter(|event| event.weight != 0.0) {
        let (sum, squares) = &mut sums[edges.partition_point(|&edge| edge <= event.photon[3] / 45.6) - 1];
        (*sum, *squares) = (*sum + event.weight, *squares + event.weight * event.weight);
    }
    for histogram in [&weighted, &unweighted] {
        assert_normal(&pulls(histogram, |bin| (sums[bin].0 / EVENTS, sums[bin].1.sqrt() / EVENTS)));
    }
}

#[test]
fn bins_and_flows_add_up() {
    let settings = preset("dafne")
        .cut("photon_angle<3mrad")
        .hist("photon_energy:7:20MeV:0.3")
        .hist("vertex_z:3:-1mm:2mm")
        .weighted(true);
    let mut generator = Generator::new(&settings).unwrap();
    let (integrated, events) = (generator.integrate(1e-3).unwrap(), generator.events(50_000).unwrap());
    let total = |histogram: &Histogram| {
        histogram.values_mb.iter().sum::<f64>() + histogram.underflow_mb + histogram.overflow_mb
    };
    for name in ["photon_energy", "vertex_z"] {
        assert!(integrated.histograms[name].underflow_mb > 0.0 && integrated.histograms[name].overflow_mb > 0.0);
        assert_close(total(&integrated.histograms[name]), integrated.cross_section.value_mb, 1e-12);
        assert_close(total(&events.summary().unwrap().histograms[name]), mean(events.column("weight").unwrap()), 1e-12);
    }
    let soft: f64 = events.iter().filter(|event| event.photon[3] < 0.02).map(|event| event.weight).sum();
    assert_close(events.summary().unwrap().histograms["photon_energy"].underflow_mb, soft / 50_000.0, 1e-12);
}

#[test]
fn the_last_bins_of_a_tail_have_normal_pulls() {
    let (mut first, mut last) = (Vec::new(), Vec::new());
    for seed in 0..30 {
        let settings = ideal(91.2).hist("photon_angle:2:0.01:1:log").seed(seed);
        let summary = Generator::new(&settings).unwrap().integrate(1e-4).unwrap();
        assert_eq!(summary.notes, []);
        let Histogram { values_mb, errors_mb, underflow_mb, overflow_mb, .. } = &summary.histograms["photon_angle"];
        assert_close(underflow_mb + values_mb[0] + values_mb[1] + overflow_mb, summary.cross_section.value_mb, 1e-12);
        assert!(errors_mb[1] < 5e-3 * values_mb[1]);
        first.push((values_mb[0], errors_mb[0]));
        last.push((values_mb[1], errors_mb[1]));
    }
    assert_unbiased(&first, reference("cuts", "91.2, 0.01<photon_angle<0.1"));
    assert_unbiased(&last, reference("cuts", "91.2, 0.1<photon_angle<1"));
}

/// A positron that does not radiate keeps its Gaussian energy, but for the rare hard recoils, which only lower it.
#[test]
fn bins_follow_the_energy_spread_out_to_eight_standard_deviations() {
    let ring = "[beams]\nenergy = 45.6\nenergy_spread = 1e-3";
    let settings =
        Settings::new().machine(Machine::from_toml(ring).unwrap()).cutoff(Cutoff::Hard).cutoff_t(1e-18).seed(1);
    let summary = Generator::new(&settings.hist("positron_delta:4:0.4%:0.8%")).unwrap().integrate(1e-3).unwrap();
    // ½ erfc(n/√2), for n from 4 to 8.
    let beyond = [3.167_124e-5, 2.866_516e-7, 9.865_876e-10, 1.279_813e-12, 6.220_961e-16];
    let expected = |bin: usize| ((beyond[bin] - beyond[bin + 1]) * summary.cross_section.value_mb, 0.0);
    let histogram = &summary.histograms["positron_delta"];
    assert!(pulls(histogram, expected).iter().all(|pull| pull.abs() < 4.0), "{histogram:?}");
    assert!(histogram.errors_mb[3] < 0.02 * histogram.values_mb[3] && summary.notes.is_empty());
}
