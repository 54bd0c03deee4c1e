"""Two real bunches, and an impact parameter for every event. Lengths in m."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import k0, k1, ndtri

from .sampler import ELECTRON, HBAR_C, Array, Events, Numbers, Spectator, generate


@dataclass(frozen=True)
class Bunch:
    sigma_x: float
    sigma_y: float
    length: float
    beta_x: float = np.inf
    beta_y: float = np.inf
    crab_waist: float = 0.0
    crab_cavity: float = 0.0


def bunch(emittance_x: float, emittance_y: float, beta_x: float, beta_y: float, length: float, **crab: float) -> Bunch:
    return Bunch(np.sqrt(emittance_x * beta_x), np.sqrt(emittance_y * beta_y), length, beta_x, beta_y, **crab)


@dataclass(frozen=True)
class Crossing:
    """The first bunch runs along +z and the second along -z, each tilted towards +x by half the angle."""

    first: Bunch
    second: Bunch
    angle: float = 0.0

    def sides(self) -> tuple[tuple[Bunch, int], ...]:
        return (self.first, 1), (self.second, -1)

    def rows(self) -> Array:
        """Distances from each bunch's centre, across and along it, as linear forms in (x, z, ct)."""
        sin, cos = np.sin(self.angle / 2), np.cos(self.angle / 2)
        rows = []
        for bunch, sign in self.sides():
            lag = np.array([sin, sign * cos, -1])
            rows += [np.array([cos, -sign * sin, 0]) + bunch.crab_cavity * sin / cos * lag, lag]
        return np.array(rows)

    def waist_sizes(self) -> Array:
        return np.array([self.first.sigma_x, self.first.length, self.second.sigma_x, self.second.length])

    def heights(self, x: Array, z: Array) -> Iterator[Array]:
        """sigma_y of each bunch at a point."""
        sin, cos = np.sin(self.angle / 2), np.cos(self.angle / 2)
        for bunch, sign in self.sides():
            from_waist = x * sin + sign * z * cos
            if bunch.crab_waist:
                from_waist = from_waist + bunch.crab_waist * (x * cos - sign * z * sin) / np.tan(self.angle)
            yield bunch.sigma_y * np.hypot(1, from_waist / bunch.beta_y)

    def encounter(self, shift_x: Numbers, shift_y: Numbers, u: Array) -> tuple[Array, Array]:
        """A vertex (x, y, z, ct) for each column of u, shape (4, n), and a weight whose mean is the
        luminosity of one pair of particles in 1/m^2, with the second bunch moved by the shift."""
        rows, waist, g = self.rows(), self.waist_sizes(), ndtri(u)
        shift_x = np.broadcast_to(shift_x, u[0].shape)
        centre = np.outer(rows[:, 0] * [0, 0, 1, 1], shift_x)

        # z and ct are drawn as for rigid bunches.
        whitened = rows / waist[:, None]
        root = np.linalg.cholesky(np.linalg.inv(whitened.T @ whitened)[1:, 1:])
        z, ct = np.linalg.pinv(whitened)[1:] @ (centre / waist[:, None]) + root @ g[:2]
        drawn = np.exp(-(g[0] ** 2 + g[1] ** 2) / 2) / (2 * np.pi * np.linalg.det(root))

        # There x and then y are exactly Gaussian, with the local sizes.
        sizes = np.tile(waist[:, None], z.size)
        sizes[0::2] *= np.hypot(1, z / np.array([[self.first.beta_x], [self.second.beta_x]]))
        slope, rest = rows[:, :1] / sizes, (rows[:, 1:] @ [z, ct] - centre) / sizes
        precision = np.sum(slope**2, axis=0)
        middle = -np.sum(slope * rest, axis=0) / precision
        miss = np.sum((slope * middle + rest) ** 2, axis=0)
        x = middle + g[2] / np.sqrt(precision)

        one, two = self.heights(x, z)
        height = np.hypot(one, two)
        y = (shift_y * one**2 + g[3] * one * two * height) / height**2
        overlap = np.exp(-(miss + (shift_y / height) ** 2) / 2) / (np.sqrt(precision) * sizes.prod(axis=0) * height)
        return np.array([x, y, z, ct]), 2 * np.cos(self.angle / 2) ** 2 * overlap / (2 * np.pi) ** 2 / drawn


@functools.cache
def _reach_table() -> tuple[Array, Array]:
    z = np.exp(np.linspace(-16, 3.2, 200_001))
    density = z**4 * (k0(z) ** 2 + k1(z) ** 2)
    below = np.concatenate([[0], np.cumsum(density[1:] + density[:-1])])
    return below / below[-1], z


def reach(u: Array) -> Array:
    """z with the density z^3 (K0^2 + K1^2), from a table of its distribution function."""
    return np.interp(u, *_reach_table())


def impact_parameter(events: Events, u: Array) -> tuple[Array, Array]:
    """From the radiating particle to the spectator: along the momentum transfer, with the length z / sqrt(tau)."""
    azimuth = np.arctan2(events.spectator[1], events.spectator[0])
    length = HBAR_C * reach(u) / np.sqrt(events.tau)
    return np.nan_to_num(length * np.cos(azimuth)), np.nan_to_num(length * np.sin(azimuth))


def rates(sqrt_s: float, kappa: float, crossing: Crossing, u: Array, other: Spectator = ELECTRON) -> Array:
    """For each column of u, shape (10, n): the cross section in mb times the luminosity of one pair in 1/m^2."""
    events = generate(sqrt_s, kappa, u[:5], other)
    x, y = impact_parameter(events, u[5])
    near = np.hypot(x, y) < 0.1
    weights = np.zeros(len(near))
    weights[near] = events.weight[near] * crossing.encounter(-x[near], -y[near], u[6:, near])[1]
    return weights
