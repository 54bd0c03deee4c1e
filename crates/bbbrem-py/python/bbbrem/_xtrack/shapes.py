"""The shapes of xtrack's apertures. A complex number x + iy is a place across the beam, in m."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Places = NDArray[np.complex128]

# In m. The middle of an aperture that does not hold the axis is no further than this from its nearest side.
DEEPEST = 1.0


def is_aperture(element: Any) -> bool:
    return type(element).__name__ in ("LimitEllipse", "LimitPolygon", "LimitRacetrack", "LimitRect", "LimitRectEllipse")


def _middle(lo: float, hi: float) -> float:
    """Of two sides, either of which may be very far away."""
    if lo < 0 < hi:
        return 0.0
    depth = min((hi - lo) / 2, DEEPEST)
    return lo + depth if lo >= 0 else hi - depth


@dataclass(frozen=True)
class Shape:
    """In its own frame it is what lies within all of its outlines. Each of those is about `middle`."""

    # From its own frame to the pipe's: first the turn, which has the length 1, and then the shift.
    turn: complex
    shift: complex
    middle: complex = 0
    # Least and greatest x, and the same for y.
    box: tuple[float, float, float, float] | None = None
    # The half axes of an ellipse about the origin, and those of the box's rounded corners.
    ellipse: tuple[float, float] | None = None
    corners: tuple[float, float] | None = None
    polygon: tuple[complex, ...] = ()

    @property
    def centre(self) -> complex:
        """In the pipe's frame."""
        return self.shift + self.turn * self.middle

    def room(self, offsets: Places) -> NDArray[np.float64]:
        """The factor on each offset from the centre that takes it to the edge. So it is 1 or more inside."""
        own = offsets / self.turn if self.turn != 1 else offsets
        x, y = own.real, own.imag
        # Its inverse is the gauge function.
        gauge = np.full(len(own), 1e-100)
        if self.ellipse:
            gauge = np.maximum(gauge, np.sqrt((x / self.ellipse[0]) ** 2 + (y / self.ellipse[1]) ** 2))
        if self.box:
            left, right, bottom, top = np.subtract(self.box, np.repeat([self.middle.real, self.middle.imag], 2))
            for along, side in (x, left), (x, right), (y, bottom), (y, top):
                gauge = np.maximum(gauge, along / side)
            if self.corners:
                sides = np.where(x > 0, right, -left), np.where(y > 0, top, -bottom)
                gauge = _rounded(gauge, (abs(x), abs(y)), sides, self.corners)
        if self.polygon:
            gauge = _in_polygon(own, np.array(self.polygon) - self.middle)
        return np.asarray(1 / gauge)


def _rounded(gauge: NDArray[Any], offset: tuple[Any, Any], sides: tuple[Any, Any], axes: tuple[float, float]) -> Any:
    """For a box whose corners are ellipses with these half `axes`, in the first quadrant."""
    (u, v), (cu, cv) = ([own / axis for own, axis in zip(pair, axes, strict=True)] for pair in (offset, sides))
    cu, cv = cu - 1, cv - 1
    along = u * cu + v * cv
    to_corner = (u**2 + v**2) / (along + np.sqrt(np.maximum(along**2 - (u**2 + v**2) * (cu**2 + cv**2 - 1), 1e-300)))
    return np.where((u > cu * gauge) & (v > cv * gauge), np.maximum(gauge, to_corner), gauge)


def _in_polygon(offsets: Places, corners: Places) -> NDArray[np.float64]:
    """The gauge of a polygon whose every side can be seen from the origin."""
    corners = corners[np.argsort(np.angle(corners))]
    after = np.searchsorted(np.angle(corners), np.angle(offsets)) % len(corners)
    side = corners[after] - corners[after - 1]
    return np.asarray(np.maximum((offsets * side.conj()).imag / (corners[after] * side.conj()).imag, 1e-100))


def shape_of(aperture: Any, turn: complex, shift: complex) -> Shape:
    """`turn` and `shift` lead from the line's frame at this element to the pipe's."""
    own_turn = complex(np.exp(1j * (aperture.rot_s_rad + aperture.rot_s_rad_no_frame)))
    placed = turn * own_turn, shift + turn * complex(aperture.shift_x, aperture.shift_y)
    kind = type(aperture).__name__
    if kind == "LimitPolygon":
        corners = np.array(aperture.x_vertices) + 1j * np.array(aperture.y_vertices)
        corners = corners[corners != np.roll(corners, 1)]
        turns = (corners.conj() * np.roll(corners, -1)).imag
        sees_all_sides = np.all(turns > 0) or np.all(turns < 0)
        return Shape(*placed, 0j if sees_all_sides else complex(corners.mean()), polygon=tuple(corners.tolist()))
    if kind in ("LimitEllipse", "LimitRectEllipse"):
        box = (-aperture.max_x, aperture.max_x, -aperture.max_y, aperture.max_y) if "Rect" in kind else None
        return Shape(*placed, box=box, ellipse=(aperture.a_squ**0.5, aperture.b_squ**0.5))
    box = aperture.min_x, aperture.max_x, aperture.min_y, aperture.max_y
    rounding = (aperture.a, aperture.b) if kind == "LimitRacetrack" and aperture.a * aperture.b > 0 else None
    return Shape(*placed, complex(_middle(*box[:2]), _middle(*box[2:])), box, corners=rounding)
