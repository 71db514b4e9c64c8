"""Any group at N = ∞, as a part of U(N).

Let q be the denominator of the group's projection: 2 for O(N) and Sp(N), and otherwise 1. In
X′ = √q·X, the energy is 1/q of that of U(N) with the potential q·U(X′/√q), and the frequencies are
the same. At q = 2 only the states and modes that X → −Xᵀ leaves alone are kept.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce

import sympy

from collective.algebra.fields import total_degree
from collective.algebra.loops import Loop, reverse
from collective.algebra.polynomial import Polynomial, collect, combine, multiply, times
from collective.algebra.projection import Projection, transposition_sign
from collective.engine.saddle.solver import Density, Leading, Mode, Solver, Stage
from collective.linalg.arrays import Floats
from collective.support.doubts import Doubt


def _in_new_unit(polynomial: Polynomial, q: int) -> Polynomial:
    return collect((f, times(c, sympy.sqrt(q) ** -total_degree(f))) for f, c in polynomial.items())


def _with_its_transpose(loop: Loop) -> Polynomial:
    half = Fraction(1, 2)
    return collect([((loop,), half), ((reverse(loop),), half * transposition_sign(loop))])


def in_unitary_terms(potential: Leading, projection: Projection) -> Leading:
    if not projection.transposed:
        return potential
    one: Polynomial = {(): 1}
    terms = (
        (times(2, c), reduce(multiply, map(_with_its_transpose, factors), one))
        for factors, c in _in_new_unit(potential.polynomial, 2).items()
    )
    return Leading(combine(*terms), [])


class RescaledSolver(Solver):
    def __init__(self, unitary: Solver, projection: Projection) -> None:
        self._unitary, self._q = unitary, projection.denominator
        self.size_name, self.least_size = unitary.size_name, unitary.least_size
        self.decay, self.decay_of_means = unitary.decay, unitary.decay_of_means
        self.is_cheap = unitary.is_cheap

    def work(self) -> float:
        return self._unitary.work()

    def advance(self) -> Sequence[Stage]:
        stages, q = self._unitary.advance(), self._q
        return [stage._replace(energy=stage.energy / q, noise=stage.noise / q) for stage in stages]

    def doubts(self) -> list[Doubt]:
        return self._unitary.doubts()

    def mean(self, stage: Stage, operator: Leading) -> tuple[complex, float]:
        return self._unitary.mean(stage, Leading(_in_new_unit(operator.polynomial, self._q), []))

    def mode_work(self, stage: Stage) -> float:
        return self._unitary.mode_work(stage)

    def modes(self, stage: Stage, count: int) -> list[Mode]:
        return self._unitary.modes(stage._replace(energy=stage.energy * self._q), count)

    def density(self, stage: Stage, points: Floats, matrix: int) -> Density:
        stretch = math.sqrt(self._q)
        values, peak = self._unitary.density(stage, stretch * points, matrix)
        return Density(stretch * values, stretch * peak)
