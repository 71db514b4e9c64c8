"""The frequency of the basis, chosen by the variational principle in small spaces."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np
import sympy

from collective.algebra.fields import Expr
from collective.hilbert.converged.problem import SpectrumProblem
from collective.support.work import EffortSpentError, record, share_of_effort, spend
from collective.system.system import Frequencies

_STEPS_PER_OCTAVE = 4
_WIDEST = 60 * _STEPS_PER_OCTAVE
_PILOT_STATES = 250
_PILOT_LEVELS = 12
_PILOT_WORK = 10**9
_PER_TRIAL, _PER_AXIS = 10**7, 6000  # the latter for each term


def _stretched(frequency: Expr, steps: int) -> Expr:
    """A short decimal, unless it stays what it is."""
    moved = float(frequency) * 2 ** (steps / _STEPS_PER_OCTAVE)
    return sympy.Rational(f"{moved:.3g}") if steps else frequency


def _best_step(energy: Callable[[int], float]) -> int:
    """Walk downhill in ever longer strides, and then in ever shorter ones."""
    best, stride, is_growing = 0, 2, True
    energy = cache(energy)
    while stride:
        lower = min((best + stride, best - stride), key=energy)
        is_better = energy(lower) < energy(best) - 1e-13 * abs(energy(best))
        best, is_growing = lower if is_better else best, is_growing and is_better
        stride = stride * 2 if is_growing else stride // 2
        if abs(best) > _WIDEST:
            raise ValueError(
                "the potential has no ground state: the energy keeps falling as the state "
                + ("shrinks" if best > 0 else "spreads")
            )
    return best


def _low_energy(problem: SpectrumProblem, level: int, k: int) -> Callable[[Frequencies], float]:
    """The sum of the lowest k levels of one small space."""
    small, d = replace(problem, resources=problem.resources.local).space(level), problem.system.d
    record(small.basis.preparation)

    def energy(frequencies: Frequencies) -> float:
        spend(_PER_TRIAL + _PER_AXIS * d * (d + len(problem.system.polynomial)))
        space = replace(small, system=problem.in_trap(frequencies))
        matrix = space.hamiltonian(space.in_basis(space.system)).matrix
        record(400 * matrix.nnz + min(matrix.shape[0], 4 * _PILOT_STATES) ** 3 / 5)
        if matrix.shape[0] > 4 * _PILOT_STATES:
            return float(np.sort(matrix.diagonal().real)[:k].sum())
        return float(np.linalg.eigvalsh(matrix.toarray())[:k].sum())

    return energy


def _scaled_best(
    start: Frequencies, energy: Callable[[Frequencies], float], axes: range
) -> Frequencies:
    def moved(steps: int) -> Frequencies:
        return tuple(_stretched(w, steps * (axis in axes)) for axis, w in enumerate(start))

    return moved(_best_step(lambda steps: energy(moved(steps))))


def _pilot_level(problem: SpectrumProblem, first: int) -> int:
    level = first
    while level < first + _PILOT_LEVELS:
        basis = problem.space(level + 2).basis
        if basis.dim > _PILOT_STATES or basis.preparation > _PILOT_WORK:
            break
        level += 2
    return level


def _variational(problem: SpectrumProblem, first: int, k: int, is_round: bool) -> Frequencies:
    """The Gaussian gives the shape of the basis, and a small space its scale."""
    every, gaussian = range(problem.system.d), _low_energy(problem, first, 10**9)
    start = (max(problem.system.trap),) * problem.system.d if is_round else problem.system.trap
    best = _scaled_best(start, gaussian, every)
    if not is_round and 1 < problem.system.d <= 3 and problem.sector.angular_momentum is None:
        by_axis = [_scaled_best(best, gaussian, range(axis, axis + 1))[axis] for axis in every]
        if max(by_axis) > 1.5 * min(by_axis):
            best = tuple(by_axis)
    return _scaled_best(best, _low_energy(problem, _pilot_level(problem, first), k), every)


def _best(problem: SpectrumProblem, first: int, k: int) -> Frequencies:
    """An effective force needs a round basis. It takes care of a repulsion by itself."""
    if not problem.effective:
        return _variational(problem, first, k, is_round=False)
    best = _variational(problem.with_pairs([]), first, k, is_round=True)
    if problem.system.N == 2:
        return best
    try:
        gaussian = _low_energy(problem.made_effective(False), first, 10**9)
        return max(best, _scaled_best(best, gaussian, range(problem.system.d)))
    except ValueError:  # a core has no bare elements
        return best


def basis_frequencies(problem: SpectrumProblem, first: int, k: int) -> Frequencies:
    """Those of the trap must do, if finding better ones would take most of the effort."""
    try:
        with share_of_effort(0.5):
            return _best(problem, first, k)
    except EffortSpentError:
        trap = problem.system.trap
        return (max(trap),) * len(trap) if problem.effective else trap
