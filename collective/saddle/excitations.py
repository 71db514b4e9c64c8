"""The adjoint levels and the correlators of a saddle, with their errors."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from collective.calculus.extrapolation import Decay
from collective.engine.limits import Convergence, Value
from collective.engine.saddle.solver import AdjointSector, Leading, Solver, Stage
from collective.saddle.frequencies import ModeFrequency, affordable_modes
from collective.support.accuracy import Estimate
from collective.support.limits import WORK
from collective.system.correlator import Approximation, Refinement

_WORK_SHARE = 0.1  # of the effort, for the words of one stage
_LAST_STAGES = 8
_POLES = 40  # of each family, if a solver needs to know
_ROUNDING, _ROUNDING_OF_WORDS = 1e-13, 1e-11
IN_LETTERS = Convergence(Decay(2, is_monotone=True, is_regular=True), is_fixed=True)


def order_of(count: int) -> int:
    """So many lengths of words. Four show a geometric fall, and three only a power."""
    return int(count > 3)


def in_stages(solver: Solver) -> Convergence:
    return Convergence(solver.decay_of_means, solver.least_size, is_fixed=True)


def _gap_of(sectors: Sequence[tuple[Stage, AdjointSector]], n: int, rule: Convergence) -> Estimate:
    """Level n of one symmetry, with the errors of the saddle and of the words."""

    def by_letters(stage: Stage, sector: AdjointSector) -> list[Value]:
        gaps = [(letters, x[n]) for letters, x in sorted(sector.gaps.items()) if n < len(x)]
        order = order_of(len(gaps))
        return [Value(letters, gap, _ROUNDING_OF_WORDS * abs(gap), order) for letters, gap in gaps]

    # A gap that is far smaller than the next ones has their rounding.
    gaps = sectors[-1][1].gaps
    rounding = _ROUNDING * abs(gaps[max(gaps)][: n + 10]).max()
    by_stage = [
        Value(stage.size, gap, stage.accuracy * abs(gap) + rounding, stage.order)
        for stage, sector in sectors
        for _, gap, *_ in by_letters(stage, sector)[-1:]
    ]
    last = by_letters(*sectors[-1])
    if not last[-1].size:  # one matrix has no words
        return rule.limit(by_stage)
    # Near the length at which G fails, a level may leave its limit again.
    beginnings = (IN_LETTERS.limit(last[:end]) for end in range(len(last), 0, -1))
    best = min(beginnings, key=lambda estimate: estimate.error)
    return Estimate(best.value, best.error + rule.limit(by_stage).error)


def adjoint_levels(
    solver: Solver, stages: Sequence[Stage], count: int, effort: float
) -> list[ModeFrequency]:
    adjoint, work, last = solver.adjoint(), _WORK_SHARE * effort * WORK, stages[-1]
    histories: dict[object, list[tuple[Stage, AdjointSector]]] = {}
    for stage in stages[-_LAST_STAGES:]:
        for sector in adjoint.sectors(stage, count, work, last):
            histories.setdefault((sector.symmetry, sector.key), []).append((stage, sector))
    levels = []
    for history in (history for history in histories.values() if history[-1][0] is last):
        gaps = history[-1][1].gaps
        levels += [
            (gap, n, history) for n, gap in enumerate(gaps[max(gaps)][:count] if gaps else ())
        ]
    found: list[ModeFrequency] = []
    for _, n, history in sorted(levels, key=lambda level: level[0])[:count]:
        (value, error), sector = _gap_of(history, n, in_stages(solver)), history[-1][1]
        found += [ModeFrequency(value, error, sector.symmetry, last.size)] * sector.copies
    return sorted(found)[:count]


def adjoint_refinements(
    solver: Solver, stages: Sequence[Stage], words: Mapping[str, complex], effort: float
) -> list[Refinement]:
    adjoint, work, own = solver.adjoint(), _WORK_SHARE * effort * WORK, solver.in_own_units(words)
    last, by_stage = adjoint.poles(stages[-1], own, work, stages[-1]), []
    for stage in stages[-_LAST_STAGES:]:
        if poles := last if stage is stages[-1] else adjoint.poles(stage, own, work, stages[-1]):
            accuracy = stage.accuracy + _ROUNDING
            by_stage.append(Approximation.of(stage.size, stage.order, accuracy, *poles[max(poles)]))
    order = order_of(len(last))
    in_letters = [
        Approximation.of(n, order, _ROUNDING_OF_WORDS, *last[n]) for n in sorted(last) if n
    ]
    of_saddle = Refinement(in_stages(solver), by_stage)
    return [of_saddle, Refinement(IN_LETTERS, in_letters)] if in_letters else [of_saddle]


def singlet_refinement(
    solver: Solver, stages: Sequence[Stage], operator: Leading, effort: float
) -> Refinement:
    """A mode has the weight |∇O·e|²/(2ω)."""
    approximations = []
    for stage, modes in affordable_modes(
        solver, solver.stages_for_modes(stages), _POLES, effort, operator
    ):
        squares, noises, strengths = np.array([(m.square, m.noise, m.strength) for m in modes]).T
        is_stiff = squares > 3 * noises
        if (strengths[~is_stiff] > max(1e-12, 10 * stage.accuracy) * strengths.sum()).any():
            raise ValueError(
                "the operator moves a mode that nothing holds, so it has no correlator"
            )
        frequencies = np.sqrt(squares[is_stiff])
        weights, accuracy = strengths[is_stiff] / (2 * frequencies), 10 * stage.accuracy + _ROUNDING
        approximations.append(Approximation.of(stage.size, 0, accuracy, frequencies, weights))
    return Refinement(in_stages(solver), approximations)


def hagedorn_temperature(solver: Solver, stages: Sequence[Stage], effort: float) -> Estimate:
    shorter = [stage for stage in stages if stage.size < stages[-1].size] or stages
    found = solver.adjoint().hagedorn_temperature(
        stages[-1], shorter[-1], _WORK_SHARE * effort * WORK
    )
    is_early = stages[-1].size < solver.least_size and found.value < math.inf
    return Estimate(found.value, math.inf) if is_early else found
