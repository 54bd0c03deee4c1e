"""A particle in the field of the opposing bunch, which stays Gaussian. Lengths in m, momenta in GeV, c = 1."""

import numpy as np
from scipy.special import wofz

from .bunches import Crossing
from .sampler import ALPHA, HBAR_C, Array, Numbers


def gaussian_field(x: Numbers, y: Numbers, width: Numbers, height: Numbers) -> Array:
    """Ex + i Ey of a Gaussian line charge, scaled to 1/r far away (Bassetti and Erskine)."""
    is_tall, wide, thin = np.greater(height, width), np.maximum(width, height), np.minimum(width, height)
    a, b = np.abs(np.where(is_tall, y, x)), np.abs(np.where(is_tall, x, y))
    exponent, scale = -((a / wide) ** 2 + (b / thin) ** 2) / 2, np.sqrt(2 * (wide**2 - thin**2))
    with np.errstate(divide="ignore", invalid="ignore"):
        w = wofz((a + 1j * b) / scale) - np.exp(exponent) * wofz((a * thin / wide + 1j * b * wide / thin) / scale)
        w = np.where(scale > 0, np.sqrt(np.pi) / scale * w, -1j * np.expm1(exponent) / (a + 1j * b))
    return np.sign(x) * np.where(is_tall, w.real, w.imag) + 1j * np.sign(y) * np.where(is_tall, w.imag, w.real)


def direction(crossing: Crossing, side: int) -> Array:
    return np.array([np.sin(crossing.angle / 2), 0, (1 - 2 * side) * np.cos(crossing.angle / 2)])[:, None]


def place_in(crossing: Crossing, side: int, position: Array, time: Array) -> Array:
    """Distances from that bunch's centre, across it in x and along it."""
    return crossing.rows()[2 * side : 2 * side + 2] @ [position[0], position[2], time]


def sizes_at(crossing: Crossing, side: int, position: Array) -> tuple[Array, Array]:
    bunch = (crossing.first, crossing.second)[side]
    wide = bunch.sigma_x * np.hypot(1, position[2] / bunch.beta_x)
    return wide, list(crossing.heights(position[0], position[2]))[side]


def force(crossing: Crossing, side: int, charges: float, position: Array, time: Array, velocity: Array) -> Array:
    """dp/d(ct) from the bunch `side`. charges is its population times its particles' charge times the particle's."""
    length, n = (crossing.first, crossing.second)[side].length, direction(crossing, side)
    across, along = place_in(crossing, side, position, time)
    density = np.exp(-((along / length) ** 2) / 2) / (np.sqrt(2 * np.pi) * length)
    flat = (
        2
        * charges
        * ALPHA
        * HBAR_C
        * density
        * gaussian_field(across, position[1], *sizes_at(crossing, side, position))
    )
    field = np.array([flat.real * abs(n[2]), flat.imag, -flat.real * n[0] * np.sign(n[2])])
    return field * (1 - np.sum(velocity * n, axis=0)) + n * np.sum(velocity * field, axis=0)


def times(crossing: Crossing, side: int, position: Array, time: Array, towards: int, steps: int) -> Array:
    """From `time` to where the bunch `side` ends (+1) or begins (-1), finest where the particle is now."""
    bunch = (crossing.first, crossing.second)[side]
    _, along = place_in(crossing, side, position, time)
    span = np.maximum(5 * bunch.length + towards * along, 1e-3 * bunch.length) / 2
    fine = min(bunch.length, bunch.beta_y, bunch.sigma_x / max(abs(crossing.angle), 1e-12)) / 2
    return time + towards * fine * np.sinh(np.linspace(0, 1, steps + 1)[:, None] * np.arcsinh(span / fine))


def track(
    crossing: Crossing, side: int, charges: float, position: Array, momentum: Array, mass: float, grid: Array
) -> tuple[Array, Array]:
    """Drift, kick, drift over the times of the grid. Returns the last position and momentum."""

    def velocity() -> Array:
        return momentum / np.sqrt(np.sum(momentum**2, axis=0) + mass**2)

    for start, end in zip(grid[:-1], grid[1:], strict=True):
        step = end - start
        position = position + velocity() * step / 2
        momentum = momentum + force(crossing, side, charges, position, start + step / 2, velocity()) * step
        position = position + velocity() * step / 2
    return position, momentum


def arrive(
    crossing: Crossing, side: int, charges: float, vertex: Array, momentum: Array, mass: float, steps: int = 200
) -> tuple[Array, Array]:
    """A particle at the vertex's time, which without the field would be at the vertex with that momentum."""
    position, time = vertex[:3], vertex[3]
    grid = times(crossing, side, position, time, -1, steps)[::-1]
    entry = position + momentum / np.sqrt(np.sum(momentum**2, axis=0) + mass**2) * (grid[0] - time)
    return track(crossing, side, charges, entry, momentum, mass, grid)


def leave(
    crossing: Crossing,
    side: int,
    charges: float,
    position: Array,
    time: Array,
    momentum: Array,
    mass: float,
    steps: int = 200,
) -> Array:
    """The momentum with which a particle comes out of the bunch."""
    return track(crossing, side, charges, position, momentum, mass, times(crossing, side, position, time, 1, steps))[1]
