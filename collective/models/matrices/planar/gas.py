"""The eigenvalues of a one-matrix integral repel as −2 ln|x − y|, and fill a potential u.

On given intervals the equilibrium is a linear problem, but its density may be negative in places.
The true support lies within the positive part, so cutting off the rest again and again finds it,
with any number of intervals. Each cut about halves the distance to an edge.
"""

from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, polynomial

from collective.linalg.arrays import Floats, Values
from collective.models.matrices.planar.sea import angles, is_bounded
from collective.support.work import spend

_SCAN = -np.cos(np.linspace(0, np.pi, 513))  # where the sign of a density is looked at
_SETTLED = 1e-8  # a negative density that does no harm
_MAX_CUTS, _MAX_WALL_MOVES = 70, 12


@cache
def _to_series(size: int) -> Floats:
    """From the masses at the nodes to the c_k in π·half·√(1 − t²)·ρ = Σ c_k T_k(t)."""
    orders = np.arange(size)[:, None]
    return np.asarray(np.where(orders, 2, 1) * np.cos(orders * (np.pi - angles(size))))


def _repulsion(x: Floats, interval: Floats, size: int) -> Floats:
    """[x, node]: the mean of −ln|x − y| over the density of which one node holds the mass."""
    half, orders = (interval[1] - interval[0]) / 2, np.arange(1, size)
    t = (x - interval.mean()) / half + 0j
    zeta = t + np.sqrt(t - 1) * np.sqrt(t + 1)  # Joukowski's, on or outside the unit circle
    of_terms = np.c_[-np.log(half * abs(zeta) / 2), ((1 / zeta[:, None]) ** orders).real / orders]
    return np.asarray(of_terms @ _to_series(size))


class Gas(NamedTuple):
    """An interval is a row of `nodes` and of `masses`."""

    u: Floats  # coefficients, from the constant up
    level: float  # u − 2∫ρ ln|x − y| on the intervals
    intervals: Floats
    nodes: Floats
    masses: Floats
    system: Floats  # from the masses and −level, to −u at the nodes and the total mass

    @property
    def kinetic(self) -> float:
        """Minus the entropy, less the free energy 3/4 of the Gaussian."""
        masses = self.masses.ravel()
        return float(masses @ self.system[:-1, :-1] @ masses / 2 - 3 / 4)

    @property
    def scale(self) -> float:
        return 1 + abs(self.kinetic)

    def moments(self, powers: list[int]) -> Floats:
        return np.array([(self.masses * self.nodes**k).sum() for k in powers])

    def response(self, powers: list[int]) -> Floats:
        """−∂⟨x^k⟩/∂u_l. The edges move too, but the density vanishes there."""
        values = np.pad(self.nodes.ravel() ** np.array(powers)[:, None], ((0, 0), (0, 1)))
        return np.asarray(values @ np.linalg.solve(self.system, values.T))

    def series(self) -> Floats:
        return np.asarray(self.masses @ _to_series(self.masses.shape[1]).T)

    @property
    def defect(self) -> float:
        """The error of the moments, from a density that is negative, or not zero at an edge."""
        values = chebyshev.chebval(_SCAN, self.series().T)
        return float(max(-values.min(), abs(values[:, [0, -1]]).max()) ** 1.5)

    def density(self, points: Floats) -> Floats:
        total = np.zeros(points.shape)
        for (left, right), series in zip(self.intervals, self.series(), strict=True):
            half = (right - left) / 2
            t = np.clip((points - left) / half - 1, -1, 1)
            smooth = chebyshev.chebval(t, chebyshev.chebdiv(series, [1 / 2, 0, -1 / 2])[0])
            total += np.maximum(0, smooth) * np.sqrt(1 - t**2) / (np.pi * half)
        return total


def _on(u: Values, intervals: Floats, size: int) -> Gas:
    count = size * len(intervals)
    spend(3e5 * len(intervals) + 150 * count**2 + count**3 / 5)
    nodes = intervals[:, :1] + np.diff(intervals) * (1 - np.cos(angles(size))) / 2
    system = 1 - np.outer(*[np.arange(count + 1) == count] * 2).astype(float)
    system[:-1, :-1] = 2 * np.hstack([_repulsion(nodes.ravel(), x, size) for x in intervals])
    heights = polynomial.polyval(nodes.ravel(), u)
    solution = np.linalg.solve(system, np.append(heights.min() - heights, 1))
    masses, level = solution[:-1].reshape(nodes.shape), heights.min() - solution[-1]
    return Gas(u, level, intervals, nodes, masses, system)


def _positive_parts(gas: Gas) -> Floats:
    parts = []
    for (left, right), series in zip(gas.intervals, gas.series(), strict=True):
        values = chebyshev.chebval(_SCAN, series)
        at = np.flatnonzero(np.diff(values > 0))
        zeros = _SCAN[at] + np.diff(_SCAN)[at] * values[at] / (values[at] - values[at + 1])
        inner = left + (right - left) * (zeros + 1) / 2
        parts += [left] * int(values[0] > 0) + [*inner] + [right] * int(values[-1] > 0)
    intervals = np.reshape(parts, (-1, 2))
    return intervals[intervals[:, 1] > intervals[:, 0]]


def _settled(u: Values, intervals: Floats, size: int) -> Gas | None:
    rounding = 2.0**-50 * polynomial.polyval(abs(intervals).max(), abs(u)) * size**1.5
    for _ in range(_MAX_CUTS):
        gas = _on(u, intervals, size)
        if not np.isfinite(gas.masses).all():
            return None
        deepest = chebyshev.chebval(_SCAN, gas.series().T).min()
        if deepest > -max(_SETTLED, rounding):
            break
        intervals = _positive_parts(gas)
    return gas


def _below(u: Values, level: float, walls: Floats) -> Floats:
    """The intervals between the walls where u lies below the level."""
    roots = polynomial.polyroots(polynomial.polysub(u, [level])).real
    ends = np.unique(np.clip(np.r_[roots, walls], *walls))
    ends = ends[np.isfinite(ends)]
    is_low = np.r_[False, polynomial.polyval((ends[1:] + ends[:-1]) / 2, u) < level, False]
    return np.reshape(ends[np.diff(is_low)], (-1, 2))


def _basin(u: Values) -> tuple[Floats, Floats]:
    """The local minima of u; and walls on its outermost maxima, where it falls without bound."""
    slope = polynomial.polyder(u)
    places = np.unique(polynomial.polyroots(slope).real)
    far = 1 + 2 * abs(places).max()
    between = [-far, *((a + b) / 2 for a, b in pairwise(places)), far]
    is_rising = np.asarray(polynomial.polyval(between, slope) > 0)
    minima, maxima = (places[np.diff(is_rising.astype(int)) == turn] for turn in (1, -1))
    if is_bounded(u) or not len(minima):
        return minima, np.array([-np.inf, np.inf])
    left, right = maxima[0] if is_rising[0] else -np.inf, np.inf if is_rising[-1] else maxima[-1]
    return minima, np.array([left, right])


def filled(u: Values, size: int) -> Gas | None:
    """None if the eigenvalues spill over a wall. Those that tunnel through it are held back."""
    if len(u := polynomial.polytrim(u)) < 3 or not np.isfinite(u).all():
        return None
    minima, walls = _basin(u)
    if not len(minima):
        return None
    floor = polynomial.polyval(minima, u).min()
    if not len(wells := _below(u, floor + 1, walls)):
        return None
    # No eigenvalue gains more by its distance from the others.
    height = 8 + 2 * np.log((np.ptp(minima) + np.ptp(wells)) / np.diff(wells).max())
    for _ in range(_MAX_WALL_MOVES):
        if (gas := _settled(u, _below(u, floor + height, walls), size)) is None:
            return None
        edges = gas.intervals.ravel()
        if not (is_pressed := edges[[0, -1]] == walls).any():
            return gas
        if len(edges) <= 2 * is_pressed.sum():
            return None
        barriers = 0.6 * edges[[1, -2]] + 0.4 * edges[[2, -3]]
        walls = np.where(is_pressed, barriers, walls)
    return None
