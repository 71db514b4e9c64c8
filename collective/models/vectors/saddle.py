"""O(N) vectors at N = ∞: s = σ/N rests at the minimum of tr(s⁻¹)/8 + U(s)."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from collective.algebra.factors import Factors
from collective.algebra.polynomial import Polynomial
from collective.algebra.products import vectors_of
from collective.algebra.words import Word
from collective.calculus.descent import Minimum
from collective.engine.charges import parities, sign_flips
from collective.engine.classical.arrangements import Classical
from collective.engine.classical.wells import Survey
from collective.engine.saddle.fluctuations import joined, normal_modes, parity_text
from collective.engine.saddle.gaussian import Gaussians
from collective.engine.saddle.polynomials import Evaluator, in_floats
from collective.engine.saddle.solver import DISTANT_WELL, Density, Leading, Mode, Solver, Stage
from collective.engine.saddle.wells import classical_energy, survey_doubts, whole_survey
from collective.linalg.arrays import Floats
from collective.support.doubts import Doubt


def _in_pairs(polynomial: Polynomial) -> dict[Factors, complex]:
    terms = in_floats(polynomial).items()
    return {tuple((a - 1, b - 1) for a, b in map(vectors_of, f)): c for f, c in terms}


class VectorSolver(Solver):
    size_name = "stage"

    def __init__(self, potential: Leading, d: int, model: Classical) -> None:
        self._d, self._terms, self._model = d, _in_pairs(potential.polynomial), model
        self._gaussians = Gaussians(self._terms, d, has_means=False)
        self._energy = classical_energy(potential, d, model)
        self._best: Minimum | None = None

    @cached_property
    def _survey(self) -> Survey:
        return whole_survey(self._energy, self._model)

    def work(self) -> float:
        return 0 if self._best is None else math.inf

    def advance(self) -> Sequence[Stage]:
        best = self._best = self._gaussians.minima(self._survey.wells)[0]
        return [Stage(1, len(best.point), best.value, best.noise, best.accuracy, (best.point,))]

    def doubts(self) -> list[Doubt]:
        """Each well that the search came to rest in was a start, so only the others are left."""
        assert self._best is not None
        floor, found = self._best.value - self._best.scale, self._survey
        is_missed = any(well.energy < floor and not well.is_settled for well in found.wells)
        return survey_doubts(found) or [DISTANT_WELL] * is_missed

    def mean(self, stage: Stage, operator: Leading) -> tuple[complex, float]:
        return Evaluator(_in_pairs(operator.polynomial), self._gaussians.pairs).value(*stage.state)

    def modes(self, stage: Stage, count: int, operator: Leading | None = None) -> list[Mode]:
        """Joining is Ω[(a, b), (c, e)] = δ_ac·s_be, summed over the orders of both pairs."""
        gaussians, [point], d = self._gaussians, stage.state, self._d

        def multidegree(*pairs: Word) -> Word:
            return tuple(map(sum(pairs, ()).count, range(d)))

        kept = [multidegree(*factors) for factors in self._terms]
        flips = sign_flips([*kept, *map(multidegree, gaussians.present(point))], d)
        sectors = defaultdict(list)
        for number, pair in enumerate(gaussians.pairs):
            sectors[parities(multidegree(pair), flips)].append(number)
        joining = gaussians.symmetrised(np.eye(d), gaussians.covariance(point))
        hessian, names = gaussians.hessian(point), [f"x{a + 1}" for a in range(d)]
        modes, typical = [], 1 / np.linalg.eigvalsh(gaussians.covariance(point))[0]
        terms = Evaluator(_in_pairs(operator.polynomial) if operator else {}, gaussians.pairs)
        slopes = terms.gradient(point)
        for odd, members in sectors.items():
            block, symmetry = np.ix_(members, members), parity_text(odd, flips, names)
            problem = joined(joining[block], hessian[block], slopes[members] if operator else None)
            modes += normal_modes(problem, stage.accuracy, typical, symmetry)
        return modes

    def density(self, stage: Stage, points: Floats, matrix: int) -> Density:
        raise ValueError("the model O(N) has no density; that is for bosons and matrices")
