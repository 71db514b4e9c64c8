"""Operators under an effective force. They are transformed as it was: O → W·O·Wᵀ for each pair.

Here O is taken between the exact states of the separation, which the truncation cannot hold.
"""

import itertools
import math
from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.polynomial import polynomial as power_series

from collective.algebra.polynomial import Polynomial, as_float
from collective.algebra.words import Word
from collective.calculus.quadrature.panels import ORDER
from collective.linalg.arrays import Floats
from collective.models.particles.fock.effective import TwoBody, on_separation
from collective.models.particles.fock.forces import Force
from collective.models.particles.gamma import to_gamma

_DIVERGENT_SHARE = 1e-3  # of a mean, in the innermost element


def _moment(n: int) -> float:
    """⟨xⁿ⟩ in the oscillator's ground state."""
    return 0 if n % 2 else math.gamma((n + 1) / 2) / math.sqrt(math.pi)


def _pair_average(first: Word, second: Word) -> Floats:
    """The coefficients in r of x1^first·x2^second, where x = (centre ± separation)/√2."""
    series, d = np.ones(1), len(first)
    for u, v in zip(first, second, strict=True):
        weights = power_series.polyfromroots([-1] * u + [1] * v) * (-1) ** v / 2 ** ((u + v) / 2)
        moments = [_moment(n) * _moment(u + v - n) for n in range(u + v + 1)]
        series = np.convolve(series, weights * moments)
    return series / [math.gamma((n + d) / 2) / math.gamma(d / 2) for n in range(len(series))]


def along_separation(polynomial: Polynomial, N: int, d: int) -> Floats:
    """The coefficients in the radius r of one pair's separation.

    All else is averaged: its direction, and the other coordinates in their ground states. What that
    leaves out stays bare, and vanishes with the cutoff. A quadratic φ(2) loses nothing.
    """
    series, nothing = np.zeros(1), (0,) * d
    for words, coefficient in to_gamma(polynomial, N).items():
        places = [*range(len(words))]
        for i, j in itertools.product([None, *places], repeat=2):
            if i != j:
                others = [words[n] for n in places if n not in (i, j)]
                mean = math.perm(N - 2, len(others)) * math.prod(map(_moment, sum(others, ())))
                pair = _pair_average(*(nothing if n is None else words[n] for n in (i, j)))
                term = as_float(coefficient).real * mean * pair
                series = power_series.polyadd(series, term).astype(float)
    return series


class Transformed(TwoBody):
    """Its `force` is that of an observable, for a pair that moves under some forces.

    The observable is the sum of other forces, of what a polynomial gains over its bare elements,
    and of a multiple of Tan's contact.
    """

    def __init__(
        self,
        forces: Sequence[Force],
        frequencies: Floats,
        top: int,
        observed: Sequence[Force],
        series: Floats,
        tail_share: float,
    ) -> None:
        super().__init__(forces, frequencies, top)
        function, self._delta = on_separation(observed, self.frequency, len(frequencies))
        self._radial = self._radial._replace(observed=function)
        self.is_contact &= all(force.is_contact for force in observed)
        self._series, self._tail_share = series, tail_share
        self._subject = " + ".join(map(repr, observed))
        self._name = self._name or self._subject
        self._elements = cache(self._between_exact_states)

    def _failure(self, cause: str) -> str:
        """The forces alone were solved before."""
        return f"the mean of {self._subject} diverges in this state, or cannot be resolved: {cause}"

    def _of_the_function(self, wave: int) -> Floats:
        levels = self._levels(wave)
        values = self.frequency * self._radial.observed(levels.nodes)
        sizes = abs(values) * levels.exact[:, 0] ** 2
        # Only a singular function leaves the first element narrow.
        innermost = sizes[:ORDER].sum() * (levels.nodes[ORDER] < 1e-6)
        if not np.isfinite(sizes).all() or innermost > _DIVERGENT_SHARE * sizes.sum():
            raise ValueError(f"the mean of {self._subject} diverges in this state")
        self.error = max(self.error, 30 * innermost)
        return np.asarray(levels.exact.T * values @ levels.exact)

    def _of_the_delta(self) -> Floats:
        if self._delta and self._radial.slope is not None:
            raise ValueError(
                f"the mean of {self._subject} diverges under a force of zero range; "
                "tan_contact() takes its place"
            )
        d, values = self._radial.d, self._levels(0).at_origin
        sphere = 2 * math.pi ** (d / 2) / math.gamma(d / 2)
        return np.asarray(np.outer(values, values) * (self.frequency * self._delta / sphere))

    def _of_the_tail(self) -> Floats:
        """lim k⁴·n(k) is g²·(dE/dg)/π on a line, and dE/d(−1/a)/π² at d = 3."""
        radial, levels = self._radial, self._levels(0)
        if radial.slope is not None:
            values, factor = levels.at_origin, math.sqrt(self.frequency / 2) / math.pi**2
        else:
            values, factor = self._slopes(), self.frequency**1.5 / (math.sqrt(2) * math.pi)
        return np.outer(values, values) * (factor * self._tail_share)

    def _slopes(self) -> Floats:
        """R′(0) on a line. At a wall it follows from Green's formula with the free ground state."""
        radial, levels = self._radial, self._levels(0)
        if radial.contact < math.inf or self.has_core:
            return np.asarray(np.nan_to_num(radial.contact, posinf=0) * levels.at_origin)
        excess = levels.energies - 1 / 2 - radial.f(levels.nodes)[:, None]
        return np.asarray(
            math.sqrt(2) * math.pi**0.25 * levels.free[:, 0] @ (excess * levels.exact)
        )

    def _polynomial_in(self, waves: Floats, wave: int) -> Floats:
        values = power_series.polyval(self._levels(wave).nodes, self._series)
        return np.asarray(waves.T * values @ waves)

    def _between_exact_states(self, wave: int) -> Floats:
        total = self._of_the_function(wave) + self._polynomial_in(self._levels(wave).exact, wave)
        return total if wave else total + self._of_the_delta() + self._of_the_tail()

    def force(self, wave: int, room: int) -> Floats:
        W = self._orthogonal(wave, room)
        bare = self._polynomial_in(self._levels(wave).free[:, : len(W)], wave)
        return np.asarray(W @ self._elements(wave)[: len(W), : len(W)] @ W.T - bare)
