//! What to say of a key that is not ours: one of Xsuite, MAD-X, GUINEA-PIG or a design report, or a misspelt one.

use crate::basics::meant_or_listed;
use crate::machine::Key;

/// Their names, and what to write. A `*` stands for the plane, x or y.
const FOREIGN: &[(&[&str], &str)] = &[
    (&["sigma_z"], "bunch_length (GUINEA-PIG's is in um, so add that unit)"),
    (&["sigma_s", "sigma_zeta", "sigt", "sigz"], "bunch_length"),
    (&["sigma_delta", "sigma_e", "sigma_dp", "sige", "espread"], "energy_spread"),
    (&["bunch_intensity", "intensity", "num_particles", "n_particles", "npart", "population"], "bunch_population"),
    (&["particles"], "bunch_population, which is 1e10 times GUINEA-PIG's particles"),
    (
        &["half_crossing_angle", "half_angle", "phi", "angle_x"],
        "crossing_angle, which is the full angle: twice this one",
    ),
    (&["nemitt_*", "e*n", "emittance_n*"], "normalised_emittance_*"),
    (&["emitt_*"], "normalised_emittance_* (GUINEA-PIG's is in 1e-6 m, so add the unit um)"),
    (&["gemitt_*", "physemit_*", "geometric_emittance_*", "e*"], "emittance_*"),
    (&["bet*", "bet*_star", "beta_star_*", "beta_*_star"], "beta_*"),
    (&["sigma_*p", "sigma_p*", "sigma_*_prime", "sigma_theta_*", "angular_divergence_*", "div_*"], "divergence_*"),
    (&["sigma_*_star", "sigma_star_*", "size_*", "beam_size_*"], "sigma_*"),
    (&["sigma_t", "bunch_duration"], "bunch_length, which may be a time, as in \"30 ps\""),
    (&["sigma_p", "momentum_spread"], "energy_spread"),
    (&["charge_per_bunch"], "bunch_charge"),
    (&["beam_energy"], "energy"),
    (&["beam_current", "total_current"], "current"),
    (&["crossing_angle_x", "full_crossing_angle"], "crossing_angle, which is the full angle"),
    (&["energy0"], "energy (Xsuite's is in eV, so add that unit)"),
    (&["p0c", "pc"], "energy, the total one (Xsuite's p0c is in eV, so add that unit)"),
    (&["n_b", "n_bunches", "num_bunches", "num_colliding_bunches", "n_colliding_bunches", "kbunch"], "bunches"),
    (&["offset_*"], "separation_*, which is the whole distance between the beams (GUINEA-PIG's is each beam's, in nm)"),
    (
        &["proton", "protons", "hadron", "nucleus", "ions", "ion1", "ion2"],
        "the section [ion], with a species. Only one beam can be an ion",
    ),
    (&["f_rep"], "repetition_rate"),
    (&["f_rev", "frev", "revolution_frequency"], "circumference, which is 299792458 m/s over this"),
    (&["line_length", "length", "circ"], "circumference"),
    (&["bcurrent", "bunch_current"], "current, which is that of all the bunches: this times their number"),
    (&["n_ip", "num_ips", "n_ips"], "interaction_points"),
    (&["momentum_acceptance", "energy_acceptance", "delta_max"], "acceptance"),
];

/// Their names for what the model lacks, and what it has instead.
const NOT_MODELLED: &[(&[&str], &str)] = &[
    (
        &["dispersion", "dispersion_*", "dispersion_p*", "disp_*", "eta_*", "eta_p*", "d*", "dp*", "d_*"],
        "the beams have no dispersion at the interaction point, so put its share of the size into sigma_*",
    ),
    (
        &["crossing_angle_y", "vertical_crossing_angle", "angle_y", "tilt_y", "theta_y"],
        "the beams cross in the horizontal plane only. For a crossing that is only vertical, exchange x and y in every \
         key, and in the results",
    ),
    (&["alpha_*", "alf*", "waist_*", "waist_shift_*"], "each beam has its waist at the interaction point"),
    (&["coupling", "roll", "angle_phi"], "the bunches are upright, with the sizes or emittances that you give"),
    (&["separation_z", "offset_z", "timing_offset"], "the bunches arrive at the same time"),
    (&["emittance_z", "emittance_s", "beta_z", "beta_s"], "give bunch_length and energy_spread"),
    (
        &["polarisation", "polarization", "polar_*", "polar_z"],
        "the beams are unpolarised. At the EIC the effect of their spin on this process is strongly suppressed \
         (D. Gangadharan, arXiv:2307.16245)",
    ),
    (&["tune_*", "q*", "qs", "momentum_compaction", "bunch_spacing"], "no result depends on it"),
];

fn look_up(table: &[(&[&str], &str)], theirs: &str) -> Option<String> {
    let in_plane = |plane: &str| {
        let (_, text) = table.iter().find(|(names, _)| names.iter().any(|name| name.replace('*', plane) == theirs))?;
        Some(text.replace('*', plane))
    };
    in_plane("x").or_else(|| in_plane("y"))
}

/// The error for an unknown key. It never names a key of another quantity.
pub(super) fn explain(name: &str, sections: &[&'static str]) -> String {
    let shown: String = name.chars().take(80).collect();
    if let Some(reason) = look_up(NOT_MODELLED, name) {
        return format!("{shown} is not modelled: {reason}. Leave this key out");
    }
    let hint = match look_up(FOREIGN, name) {
        Some(ours) => format!("here that is {ours}"),
        None if Key::named(&format!("{name}_x")).is_some() => format!("each plane has its own: {name}_x and {name}_y"),
        None => meant_or_listed(
            name,
            "keys",
            Key::ALL.iter().map(|key| key.name()).chain(sections.iter().copied()).chain(["gas"]),
        ),
    };
    format!("unknown key '{shown}'; {hint}")
}

/// The same under [gas].
pub(super) fn explain_in_gas(name: &str) -> String {
    let shown: String = name.chars().take(80).collect();
    let hint = match Key::named(name) {
        Some(_) => "that is a key of the machine or of a beam, so move it out of [gas]".into(),
        None => meant_or_listed(name, "keys there", Key::ALL.iter().filter_map(|key| key.name_in_gas())),
    };
    format!("unknown key '{shown}' under [gas]; {hint}")
}
