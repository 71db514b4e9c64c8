"""From the stages of a saddle to numbers with errors, by the rules of `converged_spectrum`."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from collective.engine.saddle.solver import Mode, Solver, Stage, StageError
from collective.linalg.extrapolation import Decay, early_limit
from collective.support.accuracy import Estimate
from collective.support.limits import WORK, TooLargeError

_SPARE_WORK = 10**9  # for the means, which have only the root of the energy's accuracy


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
    solver: Solver, tolerance: float, budget: float, report: Callable[[int], object]
) -> tuple[Sequence[Stage], str]:
    """The stages up to the tolerance, or all if it is 0, and what stopped them before that."""
    spent, stages = solver.work(), solver.advance()
    while (work := solver.work()) < math.inf:
        error = energy_of(solver, stages, is_fixed=False).error
        is_polished = error <= max(tolerance**2, 10 * stages[-1].noise)
        if error < tolerance and (not solver.is_cheap or is_polished or work > _SPARE_WORK):
            break
        if tolerance and error <= 10 * stages[-1].noise:
            return stages, "rounding allows no more"
        if (spent := spent + work) > budget:
            return stages, "the next stage would pass the limit of the work, which effort= raises"
        try:
            stages = solver.advance()
        except (StageError, TooLargeError) as refusal:
            return stages, str(refusal)
        report(round(100 * work / min(budget, max(WORK, spent))))
    return stages, "there is no further stage"


def lowest(modes: Sequence[Mode], count: int) -> list[Mode]:
    """Each as often as it is degenerate."""
    found: list[Mode] = []
    for mode in sorted(modes):
        found += [mode] * min(mode.copies, count - len(found))
    return found


def frequency_of(
    solver: Solver, history: Sequence[tuple[int, Mode]], is_fixed: bool
) -> Estimate | None:
    """From one mode at rising sizes; None if it is unstable. The limit is taken of ω²."""
    values = [Value(size, mode.square, mode.noise) for size, mode in history]
    square, error = limit(solver, values, solver.decay_of_means, is_fixed)
    if values[-1].value < -3 * values[-1].noise and (square + error < 0 or error == math.inf):
        return None
    frequency = math.sqrt(square) if square > 3 * values[-1].noise else 0
    below, above = (math.sqrt(max(0, square + sign * error)) for sign in (-1, 1))
    return Estimate(frequency, max(above - frequency, frequency - below))
