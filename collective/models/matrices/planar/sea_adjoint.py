"""The adjoint sector of one matrix, by the equation of Marchesini and Onofri.

A gap is a stationary value of ∫∫ ρρ |f(x) − f(y)|²/(x − y)² over 2∫ ρ|f|², where f has no mean. On
each interval, f is a polynomial whose degree rises with the nodes of the stage.
"""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from collective.engine.saddle.solver import AdjointSector, AdjointSolver, Poles, Stage
from collective.linalg.arrays import Floats
from collective.models.matrices.planar.sea import Sea, angles
from collective.support.accuracy import Estimate
from collective.support.limits import require_at_most
from collective.support.parallel import blas_threads_for

_MAX_SPARE_DEGREE, _MAX_NODES = 160, 8000


class _SeaLevels(NamedTuple):
    symmetry: str
    gaps: Floats
    states: Floats  # [node, level]: f times the root of the node's mass


def _energy(sea: Sea, values: Floats, slopes: Floats) -> Floats:
    """Half the double integral, between functions that are given at the nodes."""
    x, masses = sea.nodes.ravel(), sea.masses.ravel()
    apart = np.subtract.outer(x, x)
    np.fill_diagonal(apart, np.inf)
    springs = np.outer(masses, masses) / apart**2
    on_diagonal = (masses[:, None] * slopes).T @ (masses[:, None] * slopes) / 2
    return np.asarray(values.T @ (np.diag(springs.sum(axis=1)) - springs) @ values + on_diagonal)


class SeaAdjoint(AdjointSolver):
    def __init__(
        self, sea_of: Callable[[Stage, int], Sea], is_even: Callable[[Sea], bool], is_odd_only: bool
    ) -> None:
        self._sea_of, self._is_even, self._is_odd_only = sea_of, is_even, is_odd_only

    def _levels(self, stage: Stage, count: int) -> tuple[Sea, list[_SeaLevels]]:
        from scipy.linalg import block_diag, orth

        terms = 2 * count * (1 + self._is_odd_only) + min(stage.size // 4, _MAX_SPARE_DEGREE)
        sea = self._sea_of(stage, size := 2 * terms + min(stage.size, 256))
        require_at_most(sea.nodes.size, _MAX_NODES, "the adjoint sector", "nodes")
        # Chebyshev's U_n, which are orthogonal on a semicircle, and their derivatives.
        phi, n = angles(size)[:, None], np.arange(1, terms + 1)
        waves = np.sin(n * phi) / np.sin(phi)
        turns = (n * np.cos(n * phi) - waves * np.cos(phi)) / np.sin(phi) ** 2
        halves, roots = np.diff(sea.intervals).ravel() / 2, np.sqrt(sea.masses.ravel())
        values, slopes = (
            block_diag(*[waves] * len(halves)),
            block_diag(*(turns / h for h in halves)),
        )
        with blas_threads_for(0):
            states, upper = np.linalg.qr(roots[:, None] * values)  # the constant lies in their span
            inverse = np.linalg.inv(upper)
            energy = inverse.T @ _energy(sea, values, slopes) @ inverse
            rest = np.eye(len(energy)) - np.outer(*[roots @ states] * 2)
            parts = {"": rest}
            if self._is_even(sea):
                mirror = states.T @ states[::-1]
                parts = {
                    "odd in X": (rest - rest @ mirror) / 2,
                    "even in X": (rest + rest @ mirror) / 2,
                }
            found = []
            for symmetry, projector in [*parts.items()][: 1 if self._is_odd_only else 2]:
                frame = orth(projector, 0.5)
                gaps, vectors = np.linalg.eigh(frame.T @ energy @ frame)
                found.append(_SeaLevels(symmetry or "none", gaps, states @ frame @ vectors))
        return sea, found

    def sectors(self, stage: Stage, count: int, work: float, last: Stage) -> list[AdjointSector]:
        return [AdjointSector(x.symmetry, 1, {0: x.gaps}) for x in self._levels(stage, count)[1]]

    def poles(
        self, stage: Stage, words: Mapping[str, complex], work: float, last: Stage
    ) -> dict[int, Poles]:
        sea, levels = self._levels(stage, max(map(len, words), default=1))
        x, roots = sea.nodes.ravel(), np.sqrt(sea.masses.ravel())
        function = sum((c * x ** len(word) for word, c in words.items()), 0 * x)
        weights = [abs(roots * function @ part.states) ** 2 for part in levels]
        return {0: Poles(np.concatenate([part.gaps for part in levels]), np.concatenate(weights))}

    def hagedorn_temperature(self, stage: Stage, earlier: Stage, work: float) -> Estimate:
        return Estimate(math.inf, 0)
