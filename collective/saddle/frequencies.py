"""The lowest frequencies round a saddle, with their errors."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from collective.engine.ascent import StageError
from collective.engine.limits import Value
from collective.engine.saddle.solver import Leading, Mode, NoSaddleError, Solver, Stage
from collective.saddle.limits import SaddleAscent, limit
from collective.support.accuracy import Estimate
from collective.support.doubts import keeping_doubts
from collective.support.limits import WORK, TooLargeError
from collective.support.work import counting

_TOLERANCE, _LEAST_STAGES = 1e-9, 6  # of a run that is only for the frequencies


class ModeFrequency(NamedTuple):
    value: float  # nan if the mode is unstable
    error: float
    symmetry: str
    size: int  # of the last stage that was used


def _lowest(modes: Sequence[Mode], count: int) -> list[Mode]:
    """Each as often as it is degenerate."""
    found: list[Mode] = []
    for mode in sorted(modes):
        found += [mode] * min(mode.copies, count - len(found))
    return found


def _frequency_of(solver: Solver, values: Sequence[Value], is_fixed: bool) -> Estimate:
    """From the ω² of one mode at rising sizes, of which the limit is taken."""
    square, error = limit(solver, values, solver.decay_of_means, is_fixed)
    if values[-1].value < -3 * values[-1].noise and (square + error < 0 or error == math.inf):
        return Estimate(math.nan, math.inf)
    if error > (last := values[-1].value) > 3 * values[-1].noise:
        square, error = last, error + abs(square - last)  # such a limit would put it out of order
    frequency = math.sqrt(square) if square > 3 * values[-1].noise else 0
    below, above = (math.sqrt(max(0, square + sign * error)) for sign in (-1, 1))
    return Estimate(frequency, max(above - frequency, frequency - below))


def affordable_modes(
    solver: Solver, stages: Sequence[Stage], count: int, effort: float, operator: Leading | None
) -> list[tuple[Stage, list[Mode]]]:
    """Of as many stages as the limit of the work allows."""
    found: list[tuple[Stage, list[Mode]]] = []
    spent = 0.0
    for stage in stages:
        if (spent := spent + solver.mode_work(stage)) > effort * WORK and found:
            break
        if modes := solver.modes(stage, count, operator):
            found.append((stage, modes))
    return found


def _from_stages(
    solver: Solver, stages: Sequence[Stage], count: int, is_fixed: bool, effort: float
) -> list[ModeFrequency]:
    solved = affordable_modes(solver, stages, count, effort, None)
    history = [(stage.size, _lowest(modes, count)) for stage, modes in solved]
    (last_size, last), found = history[-1] if history else (0, []), []
    for n, mode in enumerate(last):
        found_at = ((size, modes[n]) for size, modes in history if n < len(modes))
        values = [Value(size, its.square, its.noise) for size, its in found_at]
        value, error = _frequency_of(solver, values, is_fixed)
        found.append(ModeFrequency(value, error, mode.symmetry, last_size))
    return sorted(found, key=lambda w: -1 if math.isnan(w.value) else w.value)


def _lowest_unseen(solver: Solver, stages: Sequence[Stage], found: list[ModeFrequency]) -> float:
    """The floor of the lowest well that the stages of these frequencies do not reach."""
    used = [stage for stage in stages if found and stage.size <= found[0].size]
    return solver.lowest_unseen_gap(used) if used else math.inf


def _below(unseen: float, found: list[ModeFrequency]) -> list[ModeFrequency]:
    return [w._replace(error=math.inf) if w.value > unseen else w for w in found]


def _known(found: list[ModeFrequency]) -> int:
    return sum(w.error < math.inf for w in found)


def lowest_frequencies(
    solver: Solver, stages: Sequence[Stage], count: int, is_fixed: bool, effort: float
) -> list[ModeFrequency]:
    """If a well out of reach could hold one of them, the saddle is solved again to reach it."""
    found = _from_stages(solver, solver.stages_for_modes(stages), count, is_fixed, effort)
    unseen = _lowest_unseen(solver, stages, found)
    if not any(w.value > unseen for w in found):
        return found
    attempts = [_below(unseen, found)]
    with suppress(TooLargeError, StageError, NoSaddleError), keeping_doubts():
        with counting(effort) as meter:
            wider = solver.reaching(stages, found[-1].value)
            (ascent := SaddleAscent(wider, _TOLERANCE, _LEAST_STAGES)).run(meter)
        stages = ascent.stages
        again = _from_stages(wider, stages, count, is_fixed, effort)
        attempts.insert(0, _below(_lowest_unseen(wider, stages, again), again))
    return max(attempts, key=_known)
