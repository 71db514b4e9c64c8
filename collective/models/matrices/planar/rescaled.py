"""O(N) and Sp(N) at N = ∞, as a part of U(N).

In X′ = √2·X, the energy is half that of U(N) with the potential 2U(X′/√2), and the frequencies are
the same. Only the states and modes that X → −Xᵀ leaves alone are kept. An integral has the
means of U(N) with twice the action.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import reduce

import sympy

from collective.algebra.fields import total_degree
from collective.algebra.loops import Loop, reverse
from collective.algebra.polynomial import Polynomial, collect, combine, multiply, times
from collective.algebra.projection import transposition_sign
from collective.engine.saddle.solver import (
    AdjointSolver,
    Density,
    Leading,
    MasterField,
    Mode,
    Solver,
    Stage,
    Stages,
)
from collective.linalg.arrays import Floats
from collective.models.matrices.planar.wells import PlanarWells
from collective.support.accuracy import Estimate
from collective.support.doubts import Doubt


def _in_new_unit(polynomial: Polynomial) -> Polynomial:
    return collect((f, times(c, sympy.sqrt(2) ** -total_degree(f))) for f, c in polynomial.items())


def _with_its_transpose(loop: Loop) -> Polynomial:
    half = Fraction(1, 2)
    return collect([((loop,), half), ((reverse(loop),), half * transposition_sign(loop))])


def doubled(polynomial: Polynomial) -> Leading:
    """Twice it, with each loop made even under X → −Xᵀ."""
    one: Polynomial = {(): 1}
    terms = (
        (times(2, c), reduce(multiply, map(_with_its_transpose, factors), one))
        for factors, c in polynomial.items()
    )
    return Leading(combine(*terms), [])


def in_unitary_terms(potential: Leading) -> Leading:
    return doubled(_in_new_unit(potential.polynomial))


def own_free_energy(unitary: Estimate, wells: PlanarWells) -> Estimate:
    """From that of U(N). Twice the action of Z0 has the free energy ½ ln 2 for each matrix."""
    factor = wells.projection.denominator
    own: Estimate = (unitary - wells.d * math.log(factor) / 2) / factor
    return own


class _HalvedStages(Stages):
    def __init__(self, unitary: Stages) -> None:
        self._stages = unitary
        self.size_name, self.least_size = unitary.size_name, unitary.least_size
        self.decay, self.decay_of_means = unitary.decay, unitary.decay_of_means
        self.is_cheap = unitary.is_cheap

    def work(self) -> float:
        return self._stages.work()

    def advance(self) -> Sequence[Stage]:
        stages = self._stages.advance()
        return [stage._replace(energy=stage.energy / 2, noise=stage.noise / 2) for stage in stages]


class RescaledSolver(_HalvedStages, Solver):
    def __init__(self, unitary: Solver) -> None:
        super().__init__(unitary)
        self._unitary = unitary

    def alternative(self) -> Stages | None:
        other = self._unitary.alternative()
        return other and _HalvedStages(other)

    def is_smooth_in_size(self, stage: Stage) -> bool:
        return self._unitary.is_smooth_in_size(stage)

    def stages_for_modes(self, stages: Sequence[Stage]) -> Sequence[Stage]:
        return self._unitary.stages_for_modes(stages)

    def doubts(self) -> list[Doubt]:
        return self._unitary.doubts()

    def mean(self, stage: Stage, operator: Leading) -> tuple[complex, float]:
        return self._unitary.mean(stage, Leading(_in_new_unit(operator.polynomial), []))

    def mode_work(self, stage: Stage) -> float:
        return self._unitary.mode_work(stage)

    def modes(self, stage: Stage, count: int, operator: Leading | None = None) -> list[Mode]:
        """With half the energy, the fields fluctuate twice as much."""
        unitary = operator and Leading(_in_new_unit(operator.polynomial), [])
        modes = self._unitary.modes(stage._replace(energy=stage.energy * 2), count, unitary)
        return [mode._replace(strength=2 * mode.strength) for mode in modes]

    def adjoint(self) -> AdjointSolver:
        return self._unitary.adjoint()

    def master_fields(self, stage: Stage, size: int = 0) -> Iterator[MasterField]:
        return self._unitary.master_fields(stage, size)

    def in_own_units(self, words: Mapping[str, complex]) -> Mapping[str, complex]:
        return {word: c / math.sqrt(2) ** len(word) for word, c in words.items()}

    def density(self, stage: Stage, points: Floats, matrix: int) -> Density:
        stretch = math.sqrt(2)
        values, peak = self._unitary.density(stage, stretch * points, matrix)
        return Density(stretch * values, stretch * peak)
