"""The notes that follow from a study's line and machine alone."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from .._notes import Note, as_notes
from .._xtrack import line as lines
from .._xtrack import xcoll
from .._xtrack.optics import Optics

# The beams' own field changes β* by less, as a rule. Lengths are rounded.
BETA_TOLERANCE = 0.1
LENGTH_TOLERANCE = 5e-3


def on_apertures(ring: Any) -> list[Note]:
    found = {}
    if not lines.has_apertures(ring):
        limit = ring.config.get("XTRACK_GLOBAL_XY_LIMIT")
        beyond = f"is over {limit:g} m off the axis, or " if limit else ""
        found["no_apertures"] = (
            f"the line has no apertures, so a particle counts as lost only when it {beyond}has no finite position, "
            "or meets a longitudinal limit. That gives the dynamic aperture's lifetime, and no true places; add "
            "elements such as xtrack.LimitEllipse"
        )
    if names := [name for name, own in lines.elements_of(ring).items() if xcoll.scatters_as_protons(own)]:
        found["collimator_model"] = (
            f"{', '.join(names[:3])} and any other Everest collimators treat these leptons as protons, and let "
            "many through that would start a shower. So losses are booked too far downstream; use "
            "xcoll.BlackAbsorber"
        )
    return as_notes(found)


def on_the_machine(
    ring: Any, optics: Optics, machine: Mapping[str, Any], betas: Sequence[float], points: Mapping[str, int]
) -> list[Note]:
    """For a machine that seems to be another ring. Its `betas` are by plane, and 0 where they are not known."""
    causes = []
    for plane, own in zip("xy", betas, strict=True):
        of_line = {name: optics.twiss[f"bet{plane}"][place] for name, place in points.items() if not optics.failure}
        others = [(name, beta) for name, beta in of_line.items() if own and abs(beta / own - 1) > BETA_TOLERANCE]
        causes += [
            f"its beta_{plane} is {own:.3g} m, and the line's {beta:.3g} m at {name}" for name, beta in others[:1]
        ]
    # A ring of maps may have any length, unless that decides how many particles a current stands for.
    has_current = any(isinstance(beam, dict) and "current" in beam for beam in machine.values())
    has_length = has_current or not any(map(lines.is_map, lines.elements_of(ring).values()))
    length = float(ring.get_length())
    if has_length and not math.isclose(
        circumference := machine.get("circumference", length), length, rel_tol=LENGTH_TOLERANCE
    ):
        causes.append(f"its circumference is {circumference:.6g} m, and the line's {length:.6g} m")
    message = f"the machine may not be this ring: {'; '.join(causes)}. Give it the line's values, as with `overrides`"
    return as_notes({"suspect_machine": message} if causes else {})


def on_turns(turns: int, synchrotron_period: float) -> list[Note]:
    """Losses come in bursts, twice in a period. So with fewer turns, the last quarter may lie between two of them."""
    enough = math.ceil(2 * synchrotron_period)
    message = (
        f"the synchrotron period is {synchrotron_period:.3g} turns, and many particles are lost only once their energy "
        f"has swung to the other side. So after {turns} turns the lifetime may be too long. Track {enough} or more"
    )
    return as_notes({"losses_not_ended": message} if turns < enough else {})
