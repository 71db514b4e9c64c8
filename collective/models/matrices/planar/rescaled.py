"""O(N) and Sp(N) at N = ∞, as a part of U(N).

In X′ = √2·X, the energy is half that of U(N) with the potential 2U(X′/√2), and the frequencies are
the same. Only the states and modes that X → −Xᵀ leaves alone are kept.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce

import sympy

from collective.algebra.fields import total_degree
from collective.algebra.loops import Loop, reverse
from collective.algebra.polynomial import Polynomial, collect, combine, multiply, times
from collective.algebra.projection import transposition_sign
from collective.engine.saddle.solver import Density, Leading, Mode, Solver, Stage
from collective.linalg.arrays import Floats
from collective.support.doubts import Doubt


def _in_new_unit(polynomial: Polynomial) -> Polynomial:
    return collect((f, times(c, sympy.sqrt(2) ** -total_degree(f))) for f, c in polynomial.items())


def _with_its_transpose(loop: Loop) -> Polynomial:
    half = Fraction(1, 2)
    return collect([((loop,), half), ((reverse(loop),), half * transposition_sign(loop))])


def in_unitary_terms(potential: Leading) -> Leading:
    one: Polynomial = {(): 1}
    terms = (
        (times(2, c), reduce(multiply, map(_with_its_transpose, factors), one))
        for factors, c in _in_new_unit(potential.polynomial).items()
    )
    return Leading(combine(*terms), [])


class RescaledSolver(Solver):
    def __init__(self, unitary: Solver) -> None:
        self._unitary = unitary
        self.size_name, self.least_size = unitary.size_name, unitary.least_size
        self.decay, self.decay_of_means = unitary.decay, unitary.decay_of_means
        self.is_cheap = unitary.is_cheap

    def work(self) -> float:
        return self._unitary.work()

    def advance(self) -> Sequence[Stage]:
        stages = self._unitary.advance()
        return [stage._replace(energy=stage.energy / 2, noise=stage.noise / 2) for stage in stages]

    def doubts(self) -> list[Doubt]:
        return self._unitary.doubts()

    def mean(self, stage: Stage, operator: Leading) -> tuple[complex, float]:
        return self._unitary.mean(stage, Leading(_in_new_unit(operator.polynomial), []))

    def mode_work(self, stage: Stage) -> float:
        return self._unitary.mode_work(stage)

    def modes(self, stage: Stage, count: int) -> list[Mode]:
        return self._unitary.modes(stage._replace(energy=stage.energy * 2), count)

    def density(self, stage: Stage, points: Floats, matrix: int) -> Density:
        stretch = math.sqrt(2)
        values, peak = self._unitary.density(stage, stretch * points, matrix)
        return Density(stretch * values, stretch * peak)
