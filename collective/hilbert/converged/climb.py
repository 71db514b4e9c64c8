"""Raising the level until the error is small enough, or the work is spent."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from collective.calculus.extrapolation import WINDOW, Decay, agreed, carried, limits_of_levels
from collective.engine.ascent import AT_ROUNDING, Ascent, out_of_effort
from collective.engine.forces import Rule
from collective.hilbert.converged.frequency import basis_frequencies
from collective.hilbert.converged.ladder import GUARDS, Rung, TruncatedHamiltonian, heights
from collective.hilbert.converged.problem import SpectrumProblem
from collective.hilbert.converged.wells import wells_of
from collective.linalg.arrays import Floats
from collective.support.accuracy import Estimate
from collective.support.doubts import Doubt, keeping_doubts
from collective.support.limits import TooLargeError
from collective.support.work import Meter, spent_so_far
from collective.system.system import Frequencies

_MAX_HEIGHT = 2000
_SMALL_WORK = 5 * 10**8
_STAGE_GROWTH = 2.5
# Three fermions of zero range meet with at least this exponent (Werner and Castin).
_OF_TAILS = Decay(1.77, is_monotone=False, is_regular=True)


class Climb(Ascent):
    def __init__(
        self, problem: SpectrumProblem, k: int, tolerance: float, frequencies: Frequencies = ()
    ) -> None:
        """The `frequencies` of the basis are chosen here, unless they are given."""
        self._solving_work = 0.0  # of the last rung
        problem, system = problem.made_effective(True), problem.system
        self.first, self._count = problem.first_level(k + GUARDS)
        self.k, self._tolerance = min(k, self._count), tolerance
        self._wells = wells_of(problem)
        # For two particles alone in a round trap, the effective force is exact at once.
        is_exact = system.N == 2 and problem.is_alone
        is_bare = problem.pairs and not is_exact and problem.has_smooth_pairs()
        self.problem = problem.made_effective(False) if is_bare else problem
        self.frequencies = frequencies or basis_frequencies(self.problem, self.first, self.k)
        self.rules = self.problem.rules()
        self.rungs: list[Rung] = []
        self.history: list[list[Estimate]] = []
        self._last: TruncatedHamiltonian | None = None
        self.doubts: list[Doubt] = []  # of the last space

    @property
    def decay(self) -> Decay:
        """An effective contact force leaves level^(−3/2), if nothing but a trap acts besides.

        A steeper potential changes the cutoff that the force was made for, and leaves 1/√level.
        So does a force of zero range.
        """
        problem = self.problem
        if not problem.effective:
            if problem.external or problem.pairs:
                return Decay(1, is_monotone=True, is_regular=False)
            return Decay(6, is_monotone=True, is_regular=problem.system.degree <= 4)
        if problem.external or problem.system.degree > 2 or problem.has_zero_range:
            return Decay(0.5, is_monotone=False, is_regular=False)
        is_contact = all(force.is_contact for force in problem.effective)
        return Decay(1.5 if is_contact else 1, is_monotone=False, is_regular=is_contact)

    def _noise(self, rule: Rule) -> Floats:
        solved = np.max([rung.levels[rule].errors + rung.noise for rung in self.rungs[-3:]], axis=0)
        return np.asarray(solved + 2e-14 * abs(self.rungs[-1].levels[rule].values).max())

    def _by_rule(self, rule: Rule) -> list[Estimate]:
        rungs = self.rungs[-WINDOW:]
        spectra = np.array([rung.levels[rule].values for rung in rungs])
        above = np.array([rung.level - self.first for rung in rungs], dtype=float)
        decay = _OF_TAILS if rule == "tail" else self.decay
        return limits_of_levels(above, spectra, self._noise(rule), decay)[: self.k]

    def unreached_well(self) -> float | None:
        """The level at which the basis would hold a well that may have one of the energies."""
        if not self._wells.found.is_finished:
            return math.inf
        values = self.rungs[-1].levels["room"].values
        frequencies = np.array(self.frequencies, float)
        needed = self._wells.level_needed(values[0], values[self.k - 1], frequencies)
        return needed if needed > self.rungs[-min(2, len(self.rungs))].level else None

    @property
    def uses_tails(self) -> bool:
        return all("tail" in rung.levels for rung in self.rungs[-WINDOW:])

    def _estimates(self) -> list[Estimate]:
        found = self._by_rule("room")
        if "fixed" in self.rules:
            found = list(map(agreed, found, self._by_rule("fixed")))
        if self.uses_tails:
            found = self._by_rule("tail")
        if self.history and not self.decay.is_monotone:
            found = list(map(carried, self.history[-1], found))
        last = self.rungs[-1]
        # A polynomial of high degree may not act at all between low states.
        is_early = last.level - self.first < self.problem.system.degree + 4
        floor = math.inf if is_early or self.unreached_well() else last.floor
        return [Estimate(value, max(error, floor)) for value, error in found]

    @property
    def is_converged(self) -> bool:
        return bool(self.history) and all(e.error <= self._tolerance for e in self.history[-1])

    @property
    def _is_at_rounding(self) -> bool:
        """Whether each error that is too large comes from the arithmetic alone."""
        if len(self.rungs) < WINDOW + 2:
            return False
        errors = np.array([[e.error for e in known] for known in self.history[-3:]])
        is_stuck = (errors[-1] <= 4 * self._noise("room")[: self.k]) & (errors[-1] > errors[0] / 2)
        return bool((is_stuck | (errors[-1] <= self._tolerance)).all())

    def _next_top(
        self, levels: list[int], stage: TruncatedHamiltonian | None, room: float
    ) -> int | None:
        """The highest level that takes a few times the work of the last space, and is affordable.

        The elements of a matrix grow about as the power 1.3 of its states, unless it is dense.
        """
        last = 0 if stage is None else stage.building_work + stage.space.basis.preparation
        top, solving, is_dense = None, 0.0, self.problem.system.N == 1 and self.problem.external
        for number, level in enumerate(levels):
            basis = self.problem.space(level).basis
            try:
                basis.require_fits(1)
            except TooLargeError:
                if top is None:
                    raise
                break  # the levels below it are still worth having
            if stage is None:
                building = basis.preparation + 10**6 * basis.dim
            else:
                base = stage.space.basis
                growth = (basis.dim / base.dim) ** (2 if is_dense else 1.3)
                building = basis.preparation + int(stage.building_work * growth)
                solving += self._solving_work * growth
            is_enough = building > max(_SMALL_WORK, _STAGE_GROWTH * last) or number > WINDOW
            is_too_dear = building + solving > room
            if (top is not None and (is_enough or is_too_dear)) or (stage and is_too_dear):
                break
            top = level
        return top

    def _levels_ahead(self) -> list[int]:
        done = self.rungs[-1].level if self.rungs else -1
        allowed = itertools.takewhile(lambda height: height <= _MAX_HEIGHT, heights())
        levels = (self.first + height for height in allowed)
        ahead: Iterator[int] = (level for level in levels if level > done)
        if not self.rungs:
            ahead = itertools.dropwhile(
                lambda n: self.problem.space(n).basis.dim < self._count, ahead
            )
        if not (found := list(itertools.islice(ahead, WINDOW + 2))) and not self.rungs:
            raise TooLargeError(
                f"k is too large: {self.k} energies need more quanta than the last truncation has, "
                f"and the limit is {_MAX_HEIGHT}"
            )
        return found

    def _climb(self, stage: TruncatedHamiltonian, levels: list[int]) -> None:
        for level in levels:
            below, before = self.rungs[-1] if self.rungs else None, spent_so_far()
            # The solver need only be well ahead of what is known so far.
            known = min((e.error for e in self.history[-1]), default=0) if below else 0
            goal = max(self._tolerance, known / 100 if known < math.inf else 0)
            accuracy = min(1e-5, goal / 300)
            with keeping_doubts() as doubts:
                self.rungs.append(stage.rung(level, self.rules, self._count, below, accuracy))
            self.history.append(self._estimates())
            self.doubts, self._solving_work = [*stage.doubts, *doubts], spent_so_far() - before
            if self.is_converged:
                break

    @property
    def has_result(self) -> bool:
        return bool(self.rungs)

    def step(self, meter: Meter) -> str | None:
        if self.is_converged:
            return "it is good enough"
        if not (levels := self._levels_ahead()):
            return f"the level has reached {_MAX_HEIGHT}"
        if self._is_at_rounding:
            return AT_ROUNDING
        if (top := self._next_top(levels, self._last, meter.left)) is None:
            return out_of_effort(meter)
        self._last = None  # frees its memory
        self._last = TruncatedHamiltonian(self.problem, self.frequencies, top)
        self._climb(self._last, [level for level in levels if level <= top])
        return None
