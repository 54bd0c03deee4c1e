//! The checks behind the notes. A run gets those that its process and its target list.

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Diagnostic {
    /// Whether a cut or a bin would take photons below κ.
    BelowKappa,
    /// The size of the diagrams with a photon that are left out.
    MissingDiagrams,
    /// The size of what elastic scattering leaves out, and how much it rests on the model of the screening.
    BeyondBorn,
    /// Whether the field of the opposing bunch is left out and matters, or is too strong.
    BeamBeam,
    UnconvergedTracks,
    /// Whether a place on a plane is asked for, though the gas has no stretch of pipe.
    NoStretch,
    /// Whether events lack their vertex for want of a bunch length.
    NoBunchLength,
}
