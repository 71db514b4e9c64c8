"""From the stages of a saddle to numbers with errors, by the rules of `converged_spectrum`."""

import math
from collections.abc import Sequence
from contextlib import suppress

from collective.calculus.extrapolation import Decay
from collective.engine.ascent import AT_ROUNDING, Ascent, StageError, out_of_effort
from collective.engine.classical.wells import UNFINISHED
from collective.engine.limits import Convergence, Value
from collective.engine.saddle.solver import Leading, Saddle, Solver, Stage, Stages
from collective.support.accuracy import Estimate
from collective.support.doubts import Doubt, keeping_doubts
from collective.support.limits import TooLargeError
from collective.support.work import EffortSpentError, Meter, counting

_SMALL_WORK, _QUICK_WORK = 5 * 10**7, 10**9
_PAUSED = "the next stage is not quick"
_SPARE_WORK = 1e9  # in all, for the means, which have only the root of the energy's accuracy


def limit(solver: Stages, values: Sequence[Value], decay: Decay | None, is_fixed: bool) -> Estimate:
    return Convergence(decay, solver.least_size, is_fixed).limit(values)


def energy_of(solver: Stages, stages: Sequence[Stage], is_fixed: bool) -> Estimate:
    values = [Value(stage.size, stage.energy, stage.noise, stage.order) for stage in stages]
    return limit(solver, values, solver.decay, is_fixed)


def mean_of(
    saddle: Saddle, stages: Sequence[Stage], operator: Leading, is_fixed: bool
) -> tuple[Estimate, Estimate, float]:
    """Its real and its imaginary part, and the noise of the last stage."""
    real, imaginary = [], []
    for stage in stages:
        mean, size = saddle.mean(stage, operator)
        real.append(Value(stage.size, mean.real, stage.accuracy * size, stage.order))
        imaginary.append(real[-1]._replace(value=mean.imag))
    x, y = (limit(saddle, part, saddle.decay_of_means, is_fixed) for part in (real, imaginary))
    return x, y, real[-1].noise


def doubts_of(saddle: Saddle, effort: float) -> list[Doubt]:
    """A saddle is worth little without this test, so it has an allowance of its own."""
    with counting(effort / 3), keeping_doubts():
        try:
            return saddle.doubts()
        except EffortSpentError:
            return [UNFINISHED]


class SaddleAscent(Ascent):
    """Up to the tolerance, or through all stages if it is 0; but through `least` in any case."""

    most_work = math.inf  # of one stage
    _watched = "energies"

    def __init__(self, solver: Stages, tolerance: float, least: int = 0) -> None:
        self._solver, self._tolerance, self._least = solver, tolerance, least
        self._spare, self._dearness = _SPARE_WORK, 1.0
        self.stages = [*solver.advance()]

    @property
    def has_result(self) -> bool:
        return True

    @property
    def error(self) -> float:
        return energy_of(self._solver, self.stages, False).error

    @property
    def noise(self) -> float:
        return self.stages[-1].noise

    def doubts(self, error: float, tolerance: float, length: int | None) -> list[Doubt]:
        """That it has not reached the length, if one was asked for, or else the tolerance."""
        size = self.stages[-1].size
        if error <= tolerance if length is None else size == length:
            return []
        aim = f"the tolerance {tolerance:g}" if length is None else f"the length {length}"
        reason = "" if error < math.inf else f"the {self._watched} show no limit"
        return [self.shortfall(aim, f"{self._solver.size_name} {size}", error, reason)]

    def step(self, meter: Meter) -> str | None:
        solver, stages, tolerance = self._solver, self.stages, self._tolerance
        if (estimated := solver.work()) == math.inf:
            return "there is no further stage"
        work, before, rounding = estimated * self._dearness, meter.spent, 10 * self.noise
        error = self.error if len(stages) >= self._least else math.inf
        if error < tolerance:
            self._spare -= work
            if not solver.is_cheap or error <= tolerance**2 or self._spare < 0:
                return "it is good enough"
        if tolerance and error <= rounding:
            return AT_ROUNDING
        if work > meter.left:
            return out_of_effort(meter)
        if work > self.most_work:
            return _PAUSED
        self.stages = [*solver.advance()]
        if estimated > _SMALL_WORK:  # the next stage will miss its estimate as this one did
            self._dearness = (meter.spent - before) / estimated
        return None


def best_ascent(solver: Solver, tolerance: float, meter: Meter) -> SaddleAscent:
    """The solver's own stages, while they are quick. Then its alternative, and then its own again.

    Of the alternative's stages, those are kept that give the least error.
    """
    first = SaddleAscent(solver, tolerance)
    first.most_work = _QUICK_WORK
    first.run(meter)
    second = None
    if first.error > tolerance and (alternative := solver.alternative()):
        with suppress(StageError, TooLargeError, EffortSpentError):
            (second := SaddleAscent(alternative, tolerance)).run(meter)
    if second is not None:
        beginnings = [second.stages[:end] for end in range(len(second.stages), 0, -1)]
        second.stages = min(beginnings, key=lambda s: energy_of(second._solver, s, False).error)
        if second.error <= tolerance:
            return second
    if first.obstacle == _PAUSED:
        first.most_work, first.obstacle = math.inf, None
        first.run(meter)
    return second if second is not None and second.error < first.error else first
