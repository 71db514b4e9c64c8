"""Means of loops that hold momenta, with the errors of the saddle and of its master field."""

import math
from collections.abc import Sequence

import numpy as np

from collective.algebra.polynomial import Polynomial
from collective.engine.limits import Convergence, Value
from collective.engine.saddle.polynomials import Evaluator, in_floats
from collective.engine.saddle.solver import MasterField, Solver, Stage
from collective.saddle.excitations import IN_LETTERS, in_stages, order_of
from collective.support.accuracy import Estimate

_ROUNDING = 1e-12


def _mean(solver: Solver, field: MasterField, polynomial: Evaluator) -> tuple[complex, float]:
    """And the size of its terms, in which a mean that vanishes counts as its letters do."""
    means, sizes = [], []
    for loop, unit in solver.in_own_units(dict.fromkeys(polynomial.labels, 1)).items():
        state = np.eye(1, len(field.letters[loop[0]]), dtype=complex)[0]
        for letter in loop[::-1]:
            state = field.letters[letter] @ state
        means.append(unit * state[0])
        sizes.append(abs(unit) * np.linalg.norm(state))
    return polynomial.value(np.array(means))[0], polynomial.value(np.array(sizes))[1]


def _parts(
    rule: Convergence, means: Sequence[tuple[int, complex, float]], order: int = 0
) -> list[Estimate]:
    if not means:
        return [Estimate(math.nan, math.inf)] * 2
    real = [Value(size, mean.real, noise, order) for size, mean, noise in means]
    return [rule.limit(real), rule.limit([Value(n, mean.imag, x, order) for n, mean, x in means])]


def mean_with_momenta(
    solver: Solver, stages: Sequence[Stage], operator: Polynomial
) -> tuple[Estimate, Estimate, float]:
    """Its real and its imaginary part, and their noise."""
    polynomial = Evaluator(in_floats(operator))
    least = max(map(len, polynomial.labels)) // 2  # shorter words cannot hold half of a loop
    by_stage: list[tuple[int, complex, float]] = []
    by_letters: list[tuple[int, complex, float]] = []
    for stage in solver.stages_for_modes(stages)[::-1]:
        fields = solver.master_fields(stage, by_letters[-1][0] if by_letters else 0)
        if means := [(field.size, *_mean(solver, field, polynomial)) for field in fields]:
            by_letters = by_letters or [(n, mean, _ROUNDING * size) for n, mean, size in means]
            _, mean, size = means[-1]
            by_stage.insert(0, (stage.size, mean, (stage.accuracy + _ROUNDING) * size))
    of_saddle = _parts(in_stages(solver), by_stage)
    by_letters = [mean for mean in by_letters if mean[0] >= least]
    of_words = _parts(IN_LETTERS, by_letters, order_of(len(by_letters)))
    x, y = (Estimate(a.value, a.error + b.error) for a, b in zip(of_saddle, of_words, strict=True))
    return x, y, by_stage[-1][2] if by_stage else 0
