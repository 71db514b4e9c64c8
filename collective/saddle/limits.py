"""From the stages of a saddle to numbers with errors, by the rules of `converged_spectrum`."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from collective.calculus.extrapolation import Decay, early_limit
from collective.engine.ascent import AT_ROUNDING, Ascent, out_of_effort
from collective.engine.saddle.solver import Solver, Stage
from collective.support.accuracy import Estimate
from collective.support.work import Meter

_SMALL_WORK = 5 * 10**7
_SPARE_WORK = 1e9  # in all, for the means, which have only the root of the energy's accuracy


class Value(NamedTuple):
    """Of one quantity at one stage."""

    size: int
    value: float
    noise: float


def limit(solver: Solver, values: Sequence[Value], decay: Decay | None, is_fixed: bool) -> Estimate:
    """With `is_fixed`, the value is that of the last stage, and the error reaches the limit."""
    last = values[-1]
    if decay is None:
        return Estimate(last.value, 3 * last.noise)
    if last.size < solver.least_size:
        return Estimate(last.value, math.inf)
    sizes, numbers, noises = np.array(values, dtype=float).T
    found = early_limit(sizes, numbers, noises[-2:].max(), decay)
    return Estimate(last.value, found.error + abs(found - last.value)) if is_fixed else found


def energy_of(solver: Solver, stages: Sequence[Stage], is_fixed: bool) -> Estimate:
    values = [Value(stage.size, stage.energy, stage.noise) for stage in stages]
    return limit(solver, values, solver.decay, is_fixed)


class SaddleAscent(Ascent):
    """Up to the tolerance, or through all stages if it is 0; but through `least` in any case."""

    def __init__(self, solver: Solver, tolerance: float, least: int = 0) -> None:
        self._solver, self._tolerance, self._least = solver, tolerance, least
        self._spare, self._dearness = _SPARE_WORK, 1.0
        self.stages = solver.advance()

    @property
    def has_result(self) -> bool:
        return True

    def step(self, meter: Meter) -> str | None:
        solver, stages, tolerance = self._solver, self.stages, self._tolerance
        if (estimated := solver.work()) == math.inf:
            return "there is no further stage"
        work, before, rounding = estimated * self._dearness, meter.spent, 10 * stages[-1].noise
        error = energy_of(solver, stages, False).error if len(stages) >= self._least else math.inf
        if error < tolerance:
            self._spare -= work
            if not solver.is_cheap or error <= tolerance**2 or self._spare < 0:
                return "it is good enough"
        if tolerance and error <= rounding:
            return AT_ROUNDING
        if work > meter.left:
            return out_of_effort(meter)
        self.stages = solver.advance()
        if estimated > _SMALL_WORK:  # the next stage will miss its estimate as this one did
            self._dearness = (meter.spent - before) / estimated
        return None
