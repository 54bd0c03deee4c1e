//! Settings in words, for terminals and captions.

use bbbrem::{Cutoff, Machine, NominalBeam, Process, Radiator, RunSettings, Target, rounded};

/// Users' text on one line, without the characters that would steer a terminal or break XML.
pub fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { ' ' } else { c }).collect()
}

fn length(metres: f64) -> String {
    let units = [(1.0, "m"), (1e-3, "mm"), (1e-6, "µm")];
    let (size, unit) = units.into_iter().find(|unit| metres >= unit.0).unwrap_or((1e-9, "nm"));
    format!("{} {unit}", rounded(metres / size, 4))
}

fn beams(settings: &RunSettings) -> String {
    let Some(machine) = &settings.machine else {
        let sizes = [("σx", settings.sigma_x), ("σy", settings.sigma_y)];
        let sizes: String =
            sizes.iter().filter_map(|(name, size)| Some(format!(", {name} = {}", length((*size)?)))).collect();
        return format!("√s = {} GeV, head on{sizes}", rounded(settings.sqrt_s.unwrap_or_default(), 9));
    };
    let name = machine.name().map(|name| format!("{name}: ")).unwrap_or_default();
    if settings.target == Target::Gas {
        let radiates = |beam: &NominalBeam| [beam.name, "both"].contains(&&*settings.radiator.to_string());
        let beams: Vec<_> = machine.beams().into_iter().filter(radiates).map(name_beam).collect();
        return format!(
            "{name}{}{}, on the gas",
            beams.join(" and "),
            if settings.ideal_beams { " as an ideal beam" } else { "" }
        );
    }
    let mut beams = machine.beams();
    let mrad = |angle: f64| rounded(1e3 * angle, 6);
    beams.sort_by_key(|beam| beam.nucleons);
    let course = match beams.map(|beam| beam.tilt) {
        _ if settings.ideal_beams => "as ideal beams, head on".into(),
        [first, second] if first == second => format!("crossing at {} mrad", mrad(machine.crossing_angle())),
        [first, second] => format!("tilted by {} and {} mrad", mrad(first), mrad(second)),
    };
    let forward = if beams[0].is_forward && beams.map(|beam| beam.name) == ["electron", "positron"] {
        String::new()
    } else {
        format!(", with the {} along +z", beams[usize::from(beams[1].is_forward)].name)
    };
    format!("{name}{}, {course}{forward}", name_beams(machine))
}

fn name_beam(beam: NominalBeam) -> String {
    match beam.nucleons {
        0 | 1 => format!("{} GeV {}", rounded(beam.energy, 9), beam.symbol),
        nucleons => {
            format!("{}-{nucleons} at {} GeV a nucleon", beam.symbol, rounded(beam.energy / f64::from(nucleons), 9))
        }
    }
}

/// Such as "7 GeV e⁻ on 4 GeV e⁺".
pub fn name_beams(machine: &Machine) -> String {
    let mut beams = machine.beams();
    beams.sort_by_key(|beam| beam.nucleons);
    beams.map(name_beam).join(" on ")
}

fn cutoff(settings: &RunSettings) -> String {
    match (settings.cutoff, settings.cutoff_distance, settings.cutoff_t) {
        (Cutoff::BeamSize, ..) => "beam-size (Gaussian beams)".into(),
        (cutoff, Some(distance), _) => format!("{cutoff} at {}", length(distance)),
        (cutoff, _, Some(t_c)) => format!("{cutoff} at t_c = {} GeV²", rounded(t_c, 6)),
        (cutoff, ..) => cutoff.to_string(),
    }
}

/// The settings as lines of (label, text). A machine's source is among them.
pub fn describe(settings: &RunSettings) -> Vec<(&'static str, String)> {
    let radiator = if settings.radiator == Radiator::Both {
        format!("both beams{}", if settings.interference { ", with their interference" } else { "" })
    } else {
        format!("the {} beam", settings.radiator)
    };
    let colliding = settings.collider();
    // A lifetime, which has no κ, counts the gas beside the collisions.
    let with_gas = settings.machine.as_ref().filter(|_| colliding.is_none() || settings.kappa.is_none());
    let unstated = colliding.filter(|machine| machine.luminosity().is_none());
    let stand_in = unstated.and_then(Machine::geometric_luminosity);
    let above = settings.kappa_as_typed().map(|[share, energy]| match share {
        Some(share) => format!("above κ = {share} of the beam energy"),
        None => format!("above κ = {}", energy.unwrap_or_default()),
    });
    let events = match settings.process {
        Process::Elastic => {
            ("process", above.map(|above| format!("elastic scattering of {radiator}, with no photon {above}")))
        }
        _ => ("photons", above.map(|above| format!("{above}, from {radiator}"))),
    };
    let lines = [
        ("beams", Some(beams(settings))),
        ("bunches", colliding.and_then(Machine::shaping)),
        ("gas", with_gas.and_then(|_| settings.describe_gas())),
        ("source", settings.machine.as_ref().and_then(|machine| machine.source()).map(String::from)),
        events,
        ("cut-off", (settings.target == Target::Beam).then(|| cutoff(settings))),
        (
            "luminosity",
            stand_in
                .map(|luminosity| format!("{} cm⁻² s⁻¹: the geometric one, as none is stated", rounded(luminosity, 4))),
        ),
        ("cuts", (!settings.cuts.is_empty()).then(|| settings.cuts.join(", "))),
        ("seed", settings.seed.map(|seed| seed.to_string())),
    ];
    lines.into_iter().filter_map(|(label, text)| Some((label, printable(&text?)))).collect()
}
