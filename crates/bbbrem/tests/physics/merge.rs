use bbbrem::closed_form::Spectrum;
use bbbrem::{Generator, Settings, Summary, merge};

use crate::support::*;

fn settings(seed: u64) -> Settings {
    ideal(91.2).seed(seed).hist("photon_fraction:80:0.01:1:log")
}

fn job(seed: u64, count: u64) -> (String, Summary) {
    (format!("job{seed}"), events(&settings(seed), count).summary().unwrap().clone())
}

fn assert_honest(summary: &Summary) {
    let (histogram, spectrum) = (&summary.histograms["photon_fraction"], Spectrum::new(91.2).unwrap());
    let expected = |bin: usize| spectrum.cross_section_mb(histogram.edges[bin], histogram.edges[bin + 1]).unwrap();
    assert_normal(
        &(0..80).map(|bin| (histogram.values_mb[bin] - expected(bin)) / histogram.errors_mb[bin]).collect::<Vec<_>>(),
    );
}

#[test]
fn jobs_of_events_share_their_integration_but_not_their_histograms() {
    let jobs = [job(1, 100_000), job(2, 300_000), job(3, 10), job(4, 200_000)];
    let merged = merge(&jobs).unwrap();
    assert_eq!(merged.cross_section, jobs[0].1.cross_section);
    assert_eq!((merged.sample.events, &merged.seeds[..]), (600_010, &[1, 2, 3, 4][..]));
    assert_honest(&merged);

    let again =
        merge(&[("late".into(), merge(&jobs[2..]).unwrap()), ("early".into(), merge(&jobs[..2]).unwrap())]).unwrap();
    let (a, b) = (&again.histograms["photon_fraction"], &merged.histograms["photon_fraction"]);
    for bin in 0..80 {
        assert_close(a.values_mb[bin], b.values_mb[bin], 1e-14);
        assert_close(a.errors_mb[bin], b.errors_mb[bin], 1e-12);
    }
}

#[test]
fn independent_integrations_shrink_their_error() {
    let jobs: Vec<_> = (0..4)
        .map(|seed| (seed.to_string(), Generator::new(&settings(seed)).unwrap().integrate(1e-3).unwrap()))
        .collect();
    let merged = merge(&jobs).unwrap();
    assert_close(
        merged.cross_section.error_mb,
        0.5 * mean(&jobs.iter().map(|job| job.1.cross_section.error_mb).collect::<Vec<_>>()),
        0.1,
    );
    assert_honest(&merged);
}

#[test]
fn jobs_that_do_not_belong_together_are_named() {
    let other = ("other".into(), events(&settings(2).kappa(0.02), 10).summary().unwrap().clone());
    let merged = ("merged".into(), merge(&[job(1, 10), job(2, 10)]).unwrap());
    for (jobs, expected) in [
        ([job(1, 10), other], "job1 and other differ in kappa"),
        ([merged, job(2, 20)], "merged and job2 both have the seed 2"),
    ] {
        assert!(merge(&jobs).unwrap_err().to_string().contains(expected));
    }
}
