"""From the stages of a saddle to numbers with errors, by the rules of `converged_spectrum`."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from collective.engine.saddle.solver import Solver, Stage, StageError
from collective.linalg.extrapolation import Decay, early_limit
from collective.support.accuracy import Estimate
from collective.support.limits import WORK, TooLargeError
from collective.support.work import EffortSpentError, Meter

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


def climb(
    solver: Solver, tolerance: float, meter: Meter, advance: Callable[[int], object], least: int = 0
) -> tuple[Sequence[Stage], str]:
    """The stages up to the tolerance, or all if it is 0, and what stopped them before that.

    It goes on to `least` stages, however well the energy is known.
    """
    stages, spare, dearness = solver.advance(), _SPARE_WORK, 1.0
    while (estimated := solver.work()) < math.inf:
        work, before = estimated * dearness, meter.spent
        error = energy_of(solver, stages, is_fixed=False).error
        if len(stages) < least:
            error = math.inf
        if error < tolerance:
            is_polished = error <= max(tolerance**2, 10 * stages[-1].noise)
            if not solver.is_cheap or is_polished or (spare := spare - work) < 0:
                break
        if tolerance and error <= 10 * stages[-1].noise:
            return stages, "rounding allows no more"
        if work > meter.left:
            return stages, "the next stage would pass the limit of the work, which effort= raises"
        try:
            stages = solver.advance()
        except (StageError, TooLargeError, EffortSpentError) as refusal:
            return stages, str(refusal)
        if estimated > _SMALL_WORK:  # the next stage will miss its estimate as this one did
            dearness = (meter.spent - before) / estimated
        advance(round(100 * (meter.spent - before) / min(meter.allowed, max(WORK, meter.spent))))
    return stages, "there is no further stage"
