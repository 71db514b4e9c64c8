"""The eigenvalues of one matrix are free fermions, which fill a potential u: πρ = √(2(μ − u))."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from collective.linalg.arrays import Floats, Values
from collective.support.work import spend


class Sea(NamedTuple):
    """An interval is a row of each array. Nodes lie at middle − half·cos φ, for equal steps."""

    u: Floats  # coefficients, from the constant up
    level: float  # μ
    intervals: Floats
    nodes: Floats
    masses: Floats  # ρ·dx
    times: Floats  # dx/(π²ρ), which is the time of flight over π

    @property
    def kinetic(self) -> float:
        """∫ π²ρ³/6."""
        return float((self.masses**2 / self.times).sum() / 6)

    @property
    def scale(self) -> float:
        return self.kinetic

    @property
    def defect(self) -> float:
        return 0

    def moments(self, powers: list[int]) -> Floats:
        return np.array([(self.masses * self.nodes**k).sum() for k in powers])

    def response(self, powers: list[int]) -> Floats:
        """−∂⟨x^k⟩/∂u_l, with μ moving so that no eigenvalue is lost."""
        values, times = self.nodes.ravel() ** np.array(powers)[:, None], self.times.ravel()
        centred = values - (values @ times / times.sum())[:, None]
        return np.asarray(centred * times @ centred.T)

    def waves(self, powers: list[int], count: int) -> Floats:
        """[k, interval, n − 1]: how far x^k moves with the normalised wave δρ ∝ cos(nθ)/ρ.

        θ runs from 0 to π as the time of flight does.
        """
        from scipy.fft import dct, dst

        size, numbers = self.nodes.shape[1], np.arange(1, count + 1)
        periods = self.times.sum(axis=1, keepdims=True)
        cosines = dct(self.times / periods, axis=1)  # of dθ/dφ, which is smooth
        sines = np.pad(cosines[:, 1:] / np.arange(1, size), ((0, 0), (0, 1)))
        thetas = angles(size) + dst(sines, type=3, axis=1) / 2
        weighted = self.times * self.nodes ** np.array(powers)[:, None, None] * np.sqrt(2 / periods)
        return np.stack([(weighted * np.cos(n * thetas)).sum(axis=2) for n in numbers], axis=2)

    def density(self, points: Floats) -> Floats:
        lefts, rights = self.intervals.T
        is_inside = ((points[..., None] > lefts) & (points[..., None] < rights)).any(axis=-1)
        depths = self.level - polynomial.polyval(np.where(is_inside, points, 0), self.u)
        return np.asarray(np.sqrt(2 * np.maximum(0, depths)) / math.pi * is_inside)


def angles(size: int) -> Floats:
    return np.pi * (np.arange(size) + 0.5) / size


def is_bounded(u: Values) -> bool:
    return len(u) > 2 and len(u) % 2 == 1 and bool(u[-1] > 0)


def _intervals(depth: Values) -> Floats:
    """Where μ − u is positive, without those that reach infinity."""
    places = np.unique(polynomial.polyroots(depth).real)
    far = 1 + 2 * abs(places).max()
    middles = np.r_[-far, (places[1:] + places[:-1]) / 2, far]
    is_filled = np.asarray(polynomial.polyval(middles, depth) > 0)
    ends = places[is_filled[1:] != is_filled[:-1]][int(is_filled[0]) :]
    ends, slope = ends[: len(ends) // 2 * 2], polynomial.polyder(depth)
    for _ in range(2):  # Newton's steps, since far roots spoil the near ones
        step = polynomial.polyval(ends, depth) / polynomial.polyval(ends, slope)
        ends = ends - np.where(abs(step) < 1e-3 * np.diff(ends).min(initial=np.inf), step, 0)
    return np.reshape(ends, (-1, 2))


def _filled_to(u: Values, level: float, size: int) -> Sea:
    """With μ − u = (x − left)(right − x)·q(x), both integrands are smooth and periodic in φ."""
    spend(3e5 + 2e4 * len(u) + 3 * len(u) ** 3 + (40 + 4 * len(u)) * size)
    depth, phis = polynomial.polysub([level], u), angles(size)
    intervals = _intervals(depth)
    nodes, masses, times = np.zeros((3, len(intervals), size))
    for row, (left, right) in enumerate(intervals):
        half = (right - left) / 2
        nodes[row] = left + half * (1 - np.cos(phis))
        # Both roots are divided out term by term, which no far root can spoil.
        q = -_without_root(_without_root(depth, left), right)
        speed = np.sqrt(2 * np.maximum(polynomial.polyval(nodes[row], q), 1e-200))
        masses[row], times[row] = (half * np.sin(phis)) ** 2 * speed / size, 1 / (speed * size)
    return Sea(u, level, intervals, nodes, masses, times)


def _without_root(coefficients: Values, root: float) -> Floats:
    return np.asarray(polynomial.polydiv(coefficients, [-root, 1])[0])


def filled(u: Values, size: int) -> Sea | None:
    """Up to the lowest μ at which the wells hold all eigenvalues; None if they spill before."""
    from scipy.optimize import brentq

    if len(u := polynomial.polytrim(u)) < 3:
        return None

    def excess(level: float) -> float:
        return float(_filled_to(u, level, size).masses.sum() - 1)

    stationary = polynomial.polyroots(polynomial.polyder(u))
    levels = np.unique(polynomial.polyval(stationary.real, u)).tolist()
    if is_bounded(u):
        height = 1e-3 + 1e-12 * abs(levels[0])
        while excess(levels[0] + height) < 0:
            height *= 4
        levels = [levels[0], levels[0] + height]
    for low, high in pairwise(levels):
        # At a wall's own height its well has spilled, so the ends are kept clear of it.
        low, high = low + 1e-13 * abs(low), high - 1e-13 * abs(high)
        if low < high and excess(high) > 0 > excess(low):
            level = brentq(excess, low, high, xtol=1e-16 * min(1, high - low), maxiter=500)
            return _filled_to(u, level, size)
    return None
