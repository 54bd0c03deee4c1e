//! Real bunches: separation, the hourglass effect, the crab waist and crab cavities.

use std::f64::consts::{PI, SQRT_2};

use bbbrem::closed_form::Spectrum;
use bbbrem::{Cutoff, ELECTRON_MASS, Event, Events, Generator, Radiator, Settings, losses};

use crate::support::*;

const FLAT: &str = "energy=45.6 sigma_x=6um sigma_y=30nm";
const LONG: &str = "energy=5.29 bunch_length=10mm beta_y=8mm bunches=1 bunch_population=1e10 circumference=1km";
const REAL: &str = "hourglass=true crab_waist=1";
const HBAR_C: f64 = 1.973_269_804_593e-16;

fn of(events: &Events, value: impl Fn(Event) -> f64) -> Vec<f64> {
    events.iter().map(value).collect()
}

fn overlap(name: &str, keys: &str) -> f64 {
    summary(&changed(name, keys).cutoff(Cutoff::None), 0.1).collision.unwrap().overlap.unwrap()
}

#[test]
fn separated_beams_still_radiate() {
    for (separation, ratio) in [
        ("separation_y=60nm", (-1.0_f64).exp()),
        ("separation_y=170nm", 3.26e-4),
        ("separation_y=-300nm", 1.389e-11),
        ("separation_x=8um", 0.64118),
    ] {
        let result = summary(&changed("", &format!("{FLAT} {separation}")), 4e-4);
        assert_close(result.cross_section.value_mb, reference("separated_beams", separation).0, 2e-3);
        assert_close(result.collision.unwrap().overlap.unwrap(), ratio, 1e-3);
        assert!(result.notes.is_empty());
    }
}

/// An integration has a VEGAS grid where it can, and the events have channels.
#[test]
fn both_samplers_for_separated_beams_agree() {
    let round = "energy=5.29 sigma_x=10um sigma_y=10um";
    for settings in [
        changed("fcc-ee-z", &format!("{REAL} separation_y=383nm")).radiator(Radiator::Both),
        changed("fcc-ee-z", "separation_y=20um separation_x=1mm"),
        changed("superkekb", "hourglass=true separation_y=-2um").radiator(Radiator::Positron),
        changed("eic-18x275", "separation_y=80um separation_x=200um"),
        changed("", &format!("{round} separation_x=60um separation_y=-80um")),
        changed("", &format!("{round} separation_x=400um")),
    ] {
        let (grid, channels) = (sigma(&settings, 3e-4), Generator::new(&settings).unwrap().preview(1).unwrap());
        let channels = channels.cross_section;
        assert!(
            (grid.value_mb - channels.value_mb).abs() < 3.5 * grid.error_mb.hypot(channels.error_mb),
            "{grid}, {channels}"
        );
    }
}

#[test]
fn the_hourglass_effect_and_the_crab_waist() {
    for (name, keys) in [
        ("fcc-ee-z", "hourglass=true"),
        ("fcc-ee-z", REAL),
        ("superkekb", "hourglass=true"),
        ("superkekb", REAL),
        ("fcc-ee-tt", "hourglass=true"),
    ] {
        let row = if keys == REAL { format!("{name}, crab waist") } else { name.into() };
        let [expected, luminosity] =
            ["", ", luminosity"].map(|what| reference("real_bunches", &format!("{row}{what}")).0);
        let result = summary(&changed(name, keys), 5e-5);
        assert_close(result.collision.unwrap().geometric_luminosity.unwrap(), luminosity, 3e-4);
        assert_close(result.cross_section.value_mb, expected, 3e-4);
    }
    let flat = format!("{LONG} sigma_x=100um sigma_y=1um");
    assert_close(
        sigma(&changed("", &format!("{flat} hourglass=true")), 5e-5).value_mb,
        reference("real_bunches", "long and flat").0,
        3e-4,
    );
    // The textbook factors: a K0 for flat beams, and an error function for round ones.
    for (keys, factor) in [(flat, 0.816_466), (format!("{LONG} sigma_x=10um sigma_y=10um beta_x=8mm"), 0.693_527)] {
        let luminosity = |more| machine("", &format!("{keys} {more}")).geometric_luminosity().unwrap();
        assert_close(luminosity("hourglass=true") / luminosity(""), factor, 1e-6);
    }
}

#[test]
fn full_crab_cavities_restore_the_head_on_overlap() {
    let luminosity = |keys| machine("fcc-ee-z", keys).geometric_luminosity().unwrap();
    assert_close(luminosity("crab_cavity=1") / luminosity("crossing_angle=0"), 1.0, 1e-9);
    let head_on = sigma(&changed("fcc-ee-z", "crossing_angle=0"), 2e-5).value_mb;
    assert_close(sigma(&changed("fcc-ee-z", "crab_cavity=1"), 3e-5).value_mb, head_on, 1e-4);
}

#[test]
fn a_crab_waist_moves_with_its_beam() {
    // Whichever beam is called the first, the same two bunches meet.
    let [one, other] = [("electron", "0.2mm"), ("positron", "-0.2mm")]
        .map(|(beam, apart)| overlap("fcc-ee-z", &format!("hourglass=true {beam}.crab_waist=1 separation_x={apart}")));
    assert_close(one, other, 1e-8);
}

#[test]
fn rigid_centred_bunches_are_the_same_on_either_path() {
    for settings in [
        changed("", FLAT),
        preset("superkekb").radiator(Radiator::Both),
        preset("dafne").kappa(0.99),
        ideal(1.02).impact_parameter(false),
    ] {
        let (closed, drawn) = (sigma(&settings, 2e-5), sigma(&settings.clone().impact_parameter(true), 4e-5));
        assert_close(drawn.value_mb, closed.value_mb, 1.5e-4);
    }
}

#[test]
fn the_beam_size_effect_removes_what_its_closed_form_says() {
    let (width, height, gamma) = (SQRT_2 * 6e-6, SQRT_2 * 30e-9, 45.6 / ELECTRON_MASS);
    let unit = 16.0 / 3.0 * 0.389_379_372_171_9 / (137.035_999_177_f64.powi(3) * ELECTRON_MASS.powi(2));
    let removed = |y: f64| {
        let reach =
            2.0 * SQRT_2 * gamma * gamma * (1.0 - y) * (width + height) * HBAR_C / (ELECTRON_MASS * width * height * y);
        unit / y * ((1.0 - y + 0.75 * y * y) * (reach.ln() - 0.5 * (3.0 + 0.577_215_664_9)) - (1.0 - y) / 12.0)
    };
    for on_new_path in [false, true] {
        let settings = ideal(91.2).sigma_x(6e-6).sigma_y(30e-9).impact_parameter(on_new_path);
        let histogram = &summary(&settings.hist("photon_fraction:4:0.01:0.81:log"), 1e-4).histograms["photon_fraction"];
        for (bin, edges) in histogram.edges.windows(2).enumerate() {
            let step = (edges[1] - edges[0]) / 1e4;
            let lost: f64 = (0..10_000).map(|i| step * removed(edges[0] + (f64::from(i) + 0.5) * step)).sum();
            let expected = Spectrum::new(91.2).unwrap().cross_section_mb(edges[0], edges[1]).unwrap() - lost;
            assert!((histogram.values_mb[bin] - expected).abs() < 4.0 * histogram.errors_mb[bin] + 1e-5 * expected);
            assert!(histogram.errors_mb[bin] < 3e-4 * expected);
        }
    }
}

#[test]
fn without_a_cutoff_the_impact_parameter_is_along_the_recoil_with_its_density() {
    let made = events(&ideal(91.2).impact_parameter(true), 200_000);
    let reach2 = of(&made, |event| {
        let ([x, y], [px, py, ..]) = (event.impact.unwrap(), event.positron);
        assert!(x * px + y * py > 0.999_999 * x.hypot(y) * px.hypot(py));
        -event.t * (x * x + y * y) / (HBAR_C * HBAR_C)
    });
    assert_close(mean(&reach2), 8.0 / 3.0, 0.01);
}

#[test]
fn far_apart_the_vertex_is_in_the_radiating_beam_and_the_spectator_in_the_other() {
    for (keys, plane, apart, size) in
        [("separation_y=900nm", 1, 900e-9, 30e-9), ("separation_x=-300um", 0, -300e-6, 6e-6)]
    {
        let settings = changed("", &format!("{FLAT} {keys} forward_beam=positron")).impact_parameter(true);
        let made = events(&settings.radiator(Radiator::Both), 20_000);
        assert!(made.summary().unwrap().sample.overweight_share < 1e-3);
        let side = |event: Event| if event.radiator == 11 { -0.5 * apart } else { 0.5 * apart };
        let vertex = of(&made, |event| event.vertex.unwrap()[plane] - side(event));
        let spectator = of(&made, |event| event.vertex.unwrap()[plane] + event.impact.unwrap()[plane] + side(event));
        for offsets in [vertex, spectator] {
            assert!(mean(&offsets).abs() < 0.1 * size, "{keys}");
            assert_close(spread(&offsets), size, 0.03);
        }
        assert!(mean(&of(&made, |event| f64::from(event.radiator) / 11.0)).abs() < 0.03);
    }
}

#[test]
fn far_apart_the_rate_falls_as_the_field_of_a_line() {
    // A thin beam at the distance s sees 2 dρ/ρ dφ/2π of the e-folds in τ, each worth the same.
    let e_fold = (sigma(&ideal(91.2).cutoff(Cutoff::Hard).cutoff_t(1e-16), 1e-6).value_mb
        - sigma(&ideal(91.2).cutoff(Cutoff::Hard).cutoff_t(1e-14), 1e-6).value_mb)
        / 100_f64.ln();
    for (x, y) in [(2e-6_f64, 0.0_f64), (0.0, 2e-6), (-1.32e-6, -1.5e-6)] {
        let keys = format!("energy=45.6 sigma_x=10nm sigma_y=1nm separation_x={x} separation_y={y}");
        let area = 2.0 * PI * 2.0 * 10e-9 * 1e-9;
        let result = summary(&changed("", &keys), 1e-3);
        assert_close(result.cross_section.value_mb, e_fold * area / (PI * (x * x + y * y)), 4e-3);
        assert!(result.notes.is_empty());
    }
}

#[test]
fn beams_whose_overlap_underflows_have_a_finite_cross_section() {
    let far = summary(&changed("fcc-ee-z", &format!("{REAL} separation_y=1mm")), 1e-2);
    assert!(far.collision.unwrap().overlap == Some(0.0) && far.cross_section.value_mb > 1e-6);
    for settings in
        [changed("fcc-ee-z", "separation_y=1mm").cutoff(Cutoff::None), changed("dafne", "separation_y=10cm")]
    {
        assert_eq!(sigma(&settings, 1e-3).value_mb, 0.0);
        assert!(Generator::new(&settings).unwrap().events(1).unwrap_err().to_string().contains("miss each other"));
    }
    let beam = losses(&changed("lep1", "separation_y=1mm"), 1e-2).unwrap().electron.unwrap();
    assert!(beam.lifetime_s.is_some() && beam.no_cutoff.unwrap().lifetime_s.is_none());
}

#[test]
fn under_another_cutoff_the_bunches_shape_the_vertex_and_the_luminosity() {
    let centred = sigma(&preset("fcc-ee-z").cutoff(Cutoff::Hard), 1e-4).value_mb;
    for apart in ["200nm", "2um"] {
        let keys = format!("{REAL} separation_y={apart}");
        let settings = changed("fcc-ee-z", &keys).cutoff(Cutoff::Hard);
        // Events draw the vertices that the overlap has integrated over.
        let made = events(&settings, 20_000);
        assert_close(made.summary().unwrap().cross_section.value_mb, centred * overlap("fcc-ee-z", &keys), 2e-3);
        assert_close(sigma(&settings, 1e-4).value_mb, centred * overlap("fcc-ee-z", &keys), 3e-4);
        // They meet where they are taller.
        assert!(spread(made.column("vertex_z").unwrap()) > 0.45e-3);
    }
}

#[test]
fn the_vertex_of_a_crab_waist() {
    let made = events(&changed("fcc-ee-z", REAL), 1_000_000);
    for (axis, expected) in [6.09e-6, 30.2e-9, 0.406e-3, 10.75e-3].into_iter().enumerate() {
        assert_close(spread(&of(&made, |event| event.vertex.unwrap()[axis])), expected, 0.004);
    }
}

#[test]
fn slopes_follow_heights_away_from_the_waist() {
    let keys = format!("{LONG} sigma_x=10um sigma_y=1um beta_x=5mm hourglass=true");
    for (forward, sign) in [("electron", 1.0), ("positron", -1.0)] {
        let made = events(&changed("", &format!("{keys} forward_beam={forward}")).cutoff(Cutoff::None), 50_000);
        made.iter().for_each(|event| assert_sound(&event, 0.01));
        for (plane, sigma, beta) in [(0, 10e-6, 5e-3_f64), (1, 1e-6, 8e-3)] {
            for is_electron in [true, false] {
                let pulls = of(&made, |event| {
                    let (vertex, momentum) =
                        (event.vertex.unwrap(), if is_electron { event.electron_in } else { event.positron_in });
                    let s = if is_electron { sign } else { -sign } * vertex[2];
                    let mean = vertex[plane] * s / (beta * beta + s * s);
                    (momentum[plane] / momentum[2].abs() - mean) * beta.hypot(s) / sigma
                });
                assert_normal(&pulls);
            }
        }
    }
}

#[test]
fn cuts_on_real_bunches_agree_with_counting() {
    for (keys, cuts) in [
        (REAL.to_owned(), &["photon_angle<8urad"][..]),
        (format!("{REAL} separation_y=300nm"), &["vertex_z>0.9mm"]),
        ("separation_y=400nm".into(), &["impact_x>1um", "10<electron_energy<20"]),
    ] {
        let settings = changed("fcc-ee-z", &keys).impact_parameter(true).radiator(Radiator::Both);
        let all = events(&settings, 300_000);
        let passes = |row: usize| match cuts.len() {
            2 => all
                .get(row)
                .is_some_and(|event| event.impact.unwrap()[0] > 1e-6 && (10.0..20.0).contains(&event.electron[3])),
            _ => all.get(row).unwrap().vertex.unwrap()[2] > 0.9e-3,
        };
        let angles = all.observable("photon_angle").unwrap();
        let count =
            (0..all.len()).filter(|&row| if keys == REAL { angles[row] < 8e-6 } else { passes(row) }).count() as f64;
        let under_cuts = sigma(&cuts.iter().fold(settings, |settings, cut| settings.cut(cut)), 2e-3);
        assert!(count > 1000.0, "{keys}");
        assert_close(under_cuts.value_mb, all.get(0).unwrap().weight * count / 3e5, 3.5 * (1.0 / count + 4e-6).sqrt());
    }
}

#[test]
fn each_missing_key_is_named() {
    for (name, keys, expected) in [
        ("lep1", "hourglass=true", "hourglass needs beta_y or beta_x"),
        ("fcc-ee-z", "crab_waist=1", "crab_waist needs hourglass = true"),
        ("fcc-ee-z", "crab_waist=1 hourglass=true crossing_angle=0", "crab_waist needs a crossing_angle"),
        ("fcc-ee-z", "hourglass=true crossing_angle=0 bunch_length=none", "hourglass needs bunch_length"),
        ("", "energy=5 separation_y=1um", "separation_y needs sigma_x"),
    ] {
        for settings in [changed(name, keys), changed(name, keys).cutoff(Cutoff::None)] {
            assert!(Generator::new(&settings).unwrap_err().to_string().contains(expected), "{keys}");
        }
    }
    assert!(bbbrem::Scatterer::new(&Settings::new().machine(machine("lep1", "separation_y=1um"))).is_err());
}
