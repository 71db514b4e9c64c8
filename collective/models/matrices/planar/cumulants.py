"""Means and densities from a stage whose state is a symmetry and its unknown cumulants."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from collective.algebra.letters import boson
from collective.algebra.loops import Loop
from collective.algebra.projection import Projection
from collective.engine.saddle.polynomials import Evaluator, in_floats
from collective.engine.saddle.solver import Density, Leading, Saddle, Stage
from collective.linalg.arrays import Floats, Values
from collective.models.matrices.planar.density import density_from_moments
from collective.models.matrices.planar.energy import ansatz_for
from collective.models.matrices.planar.moments import moments
from collective.models.matrices.planar.symmetry import PlanarSymmetry

MAX_LENGTH = 30


class CumulantSaddle(Saddle):
    size_name = "length"
    is_cheap = False

    def __init__(self, projection: Projection) -> None:
        self._projection, self._ansatz = projection, cache(ansatz_for)
        self._row = cache(self._row_of)

    def _row_of(self, symmetry: PlanarSymmetry, loop: Loop) -> Values:
        """From the unknowns to its cumulant. A short ansatz has the first unknowns of any other."""
        return np.asarray(
            self._ansatz(symmetry, max(2, len(loop))).of_matrices([loop]).toarray()[0]
        )

    def _symmetry(self, stage: Stage) -> PlanarSymmetry:
        return PlanarSymmetry(*stage.state[0])._replace(projection=self._projection)

    def _cumulants(self, stage: Stage) -> Callable[[Loop], complex]:
        symmetry, unknowns = self._symmetry(stage), stage.state[1]
        return lambda loop: complex((row := self._row(symmetry, loop)) @ unknowns[: len(row)])

    def _moments(self, stage: Stage) -> Callable[[Loop], complex]:
        return moments(self._cumulants(stage), stage.size)

    def mean(self, stage: Stage, operator: Leading) -> tuple[complex, float]:
        polynomial, moment = Evaluator(in_floats(operator.polynomial)), self._moments(stage)
        value, size = polynomial.value(np.array([*map(moment, polynomial.labels)]))
        # A mean that vanishes has the noise of those that do not.
        typical = [math.prod(abs(moment(x + x)) ** 0.5 for x in loop) for loop in polynomial.labels]
        return value, size + polynomial.value(np.array(typical))[1]

    def density(self, stage: Stage, points: Floats, matrix: int) -> Density:
        """Moments of more than about half the length are too rough for it."""
        cumulant, letter = self._cumulants(stage), boson(matrix + 1)
        centred = moments(lambda loop: cumulant(loop).real * (len(loop) > 1), stage.size)
        top = min(stage.size, 2 * ((stage.size + 6) // 4))
        values = np.array([1, *(centred(letter * n) for n in range(1, top + 1))])
        return density_from_moments(values, points - cumulant(letter).real)
