use bbbrem::Observable;

use crate::failure::Outcome;
use crate::report;

const MEANINGS: &str = "\
What is here for the photon holds for electron and positron too, and for an ion or the gas's target in their place.
It also holds for radiator and spectator, which are the particles that play those parts in an event.

  photon_px, _py, _pz, _energy    its four-momentum in the lab, in GeV
  photon_angle                    its angle to the beam that it came from
  photon_xp, photon_yp            its slopes in that beam's frame
  photon_x(D), photon_y(D)        where it meets the plane at the distance D, as in photon_x(100m)
  photon_theta, _phi, _pt, _eta   about the lab's z axis
  photon_theta_cm                 its polar angle in the rest frame of the beams; not on gas
  photon_fraction                 its energy over that of the beam; only for the photon
  electron_delta                  a beam particle's momentum over the nominal one, minus 1
  angle(A, B), mass(A, B)         of two outgoing particles, as in angle(electron, photon)
  momentum_transfer               the square root of -t
  q2                              minus the square of the radiating lepton's change of four-momentum, in GeV^2
  electron_in_px, ...             the incoming particles, with a machine
  vertex_x, _y, _z, _ct           the place and time of the collision, if the beam sizes are known
  impact_x, impact_y              with --impact-parameter
  target_pdg                      the code of the particle that recoils, on gas

Expressions have + - * /, powers such as ^2, brackets, units, abs, sqrt, log10, hypot, min and max.
A cut is 'a<b' or 'lo<a<hi', and cuts can be joined by and, or and not. docs/reference/observables.md has more.
";

/// List what cuts, histograms and columns can be made of
#[derive(clap::Args)]
pub(crate) struct Arguments {}

impl Arguments {
    pub fn run(self) -> Outcome {
        let names: Vec<_> = Observable::all().iter().map(Observable::name).collect();
        let lines: Vec<_> = names.chunks(5).map(|names| format!("  {}\n", names.join(", "))).collect();
        report::print(&format!(
            "{MEANINGS}\nAll names, for a machine of electrons and positrons:\n\n{}",
            lines.concat()
        ))
    }
}
