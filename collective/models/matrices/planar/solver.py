"""Several matrices at N = ∞: each Gaussian saddle is followed to longer and longer cumulants."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from collective.algebra.letters import boson
from collective.algebra.polynomial import Polynomial
from collective.calculus.descent import Minimum
from collective.calculus.extrapolation import Decay
from collective.engine.ascent import StageError
from collective.engine.saddle.polynomials import Numerical, in_floats
from collective.engine.saddle.solver import (
    UNSTABLE,
    AdjointSolver,
    Leading,
    MasterField,
    Mode,
    NoSaddleError,
    Solver,
    Stage,
    Stages,
)
from collective.linalg.arrays import Floats
from collective.models.matrices.planar import momenta
from collective.models.matrices.planar.adjoint import WordAdjoint
from collective.models.matrices.planar.alphabet import Alphabet
from collective.models.matrices.planar.costs import (
    EVALUATIONS,
    affordable_cost,
    cost_of_minimum,
    cost_of_modes,
)
from collective.models.matrices.planar.cumulants import MAX_LENGTH, CumulantSaddle
from collective.models.matrices.planar.energy import PlanarEnergy, ansatz_for, in_words
from collective.models.matrices.planar.fluctuations import Fluctuations
from collective.models.matrices.planar.staircase import TrialStages
from collective.models.matrices.planar.symmetry import PlanarSymmetry, symmetry_of
from collective.models.matrices.planar.wells import PlanarWells
from collective.models.matrices.planar.words import WordAnsatz
from collective.support.doubts import Doubt
from collective.support.limits import WORK, memory_budget, require_at_most
from collective.support.parallel import blas_threads_for
from collective.support.work import spend

_MAX_BRANCHES = 4
_SMALL_WORK = 3e8
_STABILITY_WORK = 1e10


@dataclass(eq=False)
class _Branch:
    symmetry: PlanarSymmetry
    start: Floats
    stages: list[Stage] = field(default_factory=list)
    softest: list[float] = field(default_factory=list)  # the least ω² that is not zero, by stage

    @property
    def energy(self) -> float:
        return self.stages[-1].energy

    @property
    def last_step(self) -> float:
        return abs(self.energy - self.stages[-2].energy) if len(self.stages) > 1 else math.inf

    def record(self, length: int, found: Minimum) -> None:
        state, self.start = (self.symmetry.stored(), found.point), found.point
        stage = Stage(length, len(found.point), found.value, found.noise, found.accuracy, state)
        self.stages.append(stage)


class CumulantSolver(CumulantSaddle, Solver):
    decay = Decay(3, is_monotone=True, is_regular=True)
    decay_of_means = Decay(2, is_monotone=True, is_regular=True)

    def __init__(self, potential: Polynomial, wells: PlanarWells, length: int | None) -> None:
        require_at_most(length or 0, MAX_LENGTH, "the longest cumulant", "letters")
        super().__init__(wells.projection)
        self._exact, self._potential = potential, in_floats(potential)
        self._wells, self._longest = wells, length
        self.least_size = 2 + max((len(loop) for loops in potential for loop in loops), default=0)
        self._lengths = [*range(2 + (length or 0) % 2, (length or MAX_LENGTH) + 1, 2)]
        self._unstable: list[Doubt] = []
        self._modes: dict[tuple[int, float], list[Mode]] = {}

    @cached_property
    def _branches(self) -> list[_Branch]:
        """The lowest first. A symmetric one is followed too, as it may hold several wells."""
        gaussians, branches = self._wells.gaussians, []
        for found in self._wells.minima:
            symmetry = symmetry_of(self._exact, self._wells.projection, gaussians, found.point)
            gaussian = gaussians.means(found.point), gaussians.covariance(found.point)
            branches.append(_Branch(symmetry, ansatz_for(symmetry, 2).gaussian(*gaussian)))
        del branches[_MAX_BRANCHES:]
        if self._longest is not None:
            affordable_cost(branches[0].symmetry, self._longest)
        return branches

    def work(self) -> float:
        if not self._lengths:
            return math.inf
        works = [cost_of_minimum(b.symmetry, self._lengths[0]).work for b in self._branches]
        return min(sum(works), 1e300)

    def _minimum(self, branch: _Branch, length: int) -> Minimum:
        work, memory = affordable_cost(branch.symmetry, length)
        # The means need the root of this, and change about as the energy does.
        wanted = (branch.last_step / 30 / max(1, abs(branch.energy))) ** 2 if branch.stages else 0
        precision = min(max(wanted, 1e-24), 1e-13) if work > _SMALL_WORK else 1e-24
        with blas_threads_for(math.isqrt(int(memory) // 10)):
            energy = PlanarEnergy(self._potential, branch.symmetry, length, work / EVALUATIONS)
            return energy.minimum(branch.start, precision)

    def _has_run_away(self, branch: _Branch, failed: Minimum) -> bool:
        """A search may also fail because G stops being positive, without falling far."""
        if not branch.stages:
            return True
        usual_fall = min(3 * branch.last_step, failed.scale / 100)
        return failed.value < branch.energy - usual_fall and not self._wells.survey.has_bottom

    def _extend(self, length: int) -> None:
        """A branch that ends, or that lies well above another, is given up."""
        branches = self._branches
        for branch in [*branches]:
            if (found := self._minimum(branch, length)).is_found:
                branch.record(length, found)
                continue
            if len(branches) == 1 and self._has_run_away(branch, found):
                raise NoSaddleError(f"with cumulants of length {length} the energy goes on falling")
            if branch is branches[0] and branch.stages:
                raise StageError(f"at length {length} no minimum keeps the Gram matrix positive")
            branches.remove(branch)
        branches.sort(key=lambda branch: branch.energy)
        branches[1:] = [b for b in branches[1:] if b.energy - 3 * b.last_step < branches[0].energy]

    def _is_unstable(self, branch: _Branch) -> bool:
        """Beyond length 4 it is tested only while a frequency is on its way to zero."""
        stage, softest = branch.stages[-1], branch.softest
        is_safe = stage.size > 4 and len(softest) > 1 and softest[-1] > softest[-2] / 2
        if is_safe or self.mode_work(stage) > _STABILITY_WORK:
            return False
        spend(self.mode_work(stage))
        modes = self.modes(stage, 1)
        squares = [mode.square for mode in modes if abs(mode.square) > 3 * mode.noise]
        softest.append(min(squares, default=math.inf))
        return softest[-1] < 0

    def _broken(self, branch: _Branch) -> _Branch | None:
        """From a small push in less symmetric directions."""
        stage, random = branch.stages[-1], np.random.default_rng(0)
        ansatz = self._ansatz(branch.symmetry, stage.size)
        variance = self._moments(stage)(boson(1) * 2).real
        for symmetry in branch.symmetry.lower():
            if cost_of_minimum(symmetry, stage.size).work > WORK:
                break
            words = WordAnsatz(Alphabet(symmetry), stage.size)
            start = words.unknowns(ansatz.of_matrices(words.loops.spelled()) @ branch.start)
            push = random.normal(size=len(start)) * (variance / 4) ** (words.lengths / 2) / 30
            other = _Branch(symmetry, start + push)
            found = self._minimum(other, stage.size)
            if found.is_found and found.value < stage.energy - stage.noise - found.noise:
                other.record(stage.size, found)
                if not self._is_unstable(other):
                    return other
        return None

    def advance(self) -> Sequence[Stage]:
        self._extend(self._lengths.pop(0))
        branches = self._branches
        self._unstable = []
        if self._is_unstable(branches[0]):
            if (lower := self._broken(branches[0])) is None:
                self._unstable = [UNSTABLE]
            else:
                branches.insert(0, lower)
        *earlier, last = branches[0].stages
        return [*earlier, last._replace(noise=max(last.noise, self._rivalry))]

    @property
    def _rivalry(self) -> float:
        """A noise of the energy, since another branch may still fall below the best."""
        best, *others = self._branches
        reach = max((best.energy - b.energy + 3 * b.last_step for b in others), default=0)
        return min(reach, 1e300) / 3

    def alternative(self) -> Stages | None:
        """Trial states, unless the saddle has less symmetry than any Gaussian."""
        best = self._branches[0]
        if best.stages[0].size > 2:
            return None
        return TrialStages(self._potential, best.symmetry, best.stages[0], self._rivalry)

    def stages_for_modes(self, stages: Sequence[Stage]) -> Sequence[Stage]:
        """The cumulants of the last trial state, cut at each length."""
        if not (last := stages[-1]).order:
            return stages
        lengths = self._ansatz(self._symmetry(last), last.size).lengths
        squares = [self._moments(stage)(boson(1) * 2).real for stage in stages[-3:]]
        last = last._replace(accuracy=last.accuracy + np.ptp(squares) / squares[-1] / 10, order=0)
        states = {n: (last.state[0], last.state[1][lengths <= n]) for n in range(2, last.size + 1)}
        return [last._replace(size=n, state=states[n]) for n in range(2, last.size + 1, 2)]

    def doubts(self) -> list[Doubt]:
        stage = self._branches[0].stages[-1]
        return self._wells.doubts(stage.energy, self._moments(stage)) + self._unstable

    def mode_work(self, stage: Stage) -> float:
        work, memory = cost_of_modes(self._symmetry(stage), stage.size)
        return work if work < _SMALL_WORK or memory < memory_budget(None) else math.inf

    def _modes_of(self, stage: Stage, operator: Numerical | None) -> list[Mode]:
        symmetry, unknowns = self._symmetry(stage), stage.state[1]
        words = WordAnsatz(Alphabet(symmetry), stage.size)
        cumulants = in_words(self._ansatz(symmetry, stage.size), unknowns, words)
        try:
            with blas_threads_for(len(cumulants)):
                return Fluctuations(words, cumulants, self._potential, operator).modes(
                    stage.accuracy
                )
        except StageError:
            return []

    def modes(self, stage: Stage, count: int, operator: Leading | None = None) -> list[Mode]:
        if operator is not None:
            return self._modes_of(stage, in_floats(operator.polynomial))
        if (key := (stage.size, stage.energy)) not in self._modes:
            self._modes[key] = self._modes_of(stage, None)
        return self._modes[key]

    def master_fields(self, stage: Stage, size: int = 0) -> Iterator[MasterField]:
        symmetry, unknowns = self._symmetry(stage), stage.state[1]
        if stage.size > momenta.MAX_LENGTH or symmetry.d**stage.size > momenta.MAX_WORDS:
            return iter(())
        ansatz = self._ansatz(symmetry, stage.size)
        return momenta.of_cumulants(
            symmetry, stage.size, lambda x: ansatz.of_matrices(x) @ unknowns, size
        )

    def adjoint(self) -> AdjointSolver:
        return WordAdjoint(self._symmetry, self._moments)
