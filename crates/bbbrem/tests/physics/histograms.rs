use bbbrem::closed_form::Spectrum;
use bbbrem::{Generator, Histogram, classic};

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
