//! What other programs call our keys: Xsuite, MAD-X and GUINEA-PIG.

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
    (&["bcurrent"], "current, which is that of all the bunches: this times their number"),
    (&["n_ip", "num_ips", "n_ips"], "interaction_points"),
    (&["momentum_acceptance", "energy_acceptance", "delta_max"], "acceptance"),
];

/// Our key for one of theirs, with any factor between the two.
pub(super) fn ours(theirs: &str) -> Option<String> {
    let in_plane = |plane: &str| {
        let (_, ours) =
            FOREIGN.iter().find(|(names, _)| names.iter().any(|name| name.replace('*', plane) == theirs))?;
        Some(ours.replace('*', plane))
    };
    in_plane("x").or_else(|| in_plane("y"))
}
