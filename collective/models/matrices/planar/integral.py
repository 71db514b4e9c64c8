"""An integral over several matrices: its loop equations, with longer and longer cumulants."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np

from collective.algebra.letters import alphabet
from collective.algebra.loops import closed
from collective.algebra.polynomial import Polynomial
from collective.calculus.descent import ROUNDING, Minimum
from collective.calculus.roots import Root
from collective.engine.ascent import StageError
from collective.engine.saddle.integrals import Integrator
from collective.engine.saddle.polynomials import Numerical, in_floats
from collective.engine.saddle.solver import UNSTABLE, Leading, NoSaddleError, Stage
from collective.linalg.arrays import Floats
from collective.models.matrices.planar.actions import ActionPath, gaussian_action
from collective.models.matrices.planar.alphabet import Alphabet
from collective.models.matrices.planar.costs import Cost, affordable, cost_of_equations
from collective.models.matrices.planar.cumulants import MAX_LENGTH, CumulantSaddle
from collective.models.matrices.planar.energy import ansatz_for
from collective.models.matrices.planar.rescaled import own_free_energy
from collective.models.matrices.planar.symmetry import PlanarSymmetry, symmetry_of
from collective.models.matrices.planar.wells import PlanarWells
from collective.models.matrices.planar.words import WordAnsatz
from collective.support.accuracy import Estimate
from collective.support.doubts import Doubt
from collective.support.limits import require_at_most
from collective.support.parallel import blas_threads_for
from collective.support.work import EffortSpentError, share_of_effort, spend

_PASSES = 50  # through the equations, that a solution usually takes
_WAY = np.sin(np.linspace(0, np.pi / 2, 9)[1:]).tolist()  # shares of the action
_MAX_RIVALS, _MAX_NODES = 3, 48
_GAUSSIAN_ERROR = 0.7  # of a free energy, for each matrix
_MAX_TESTED_WORDS = 1500  # of the greatest length, in the test of stability
_RIVAL = Doubt("another saddle has about the same free energy, and may be the lower one", math.inf)


class CumulantIntegrator(CumulantSaddle, Integrator):
    """The energy of a stage is the mean of the action."""

    def __init__(self, action: Polynomial, wells: PlanarWells, length: int | None) -> None:
        require_at_most(length or 0, MAX_LENGTH, "the longest cumulant", "letters")
        super().__init__(wells.projection)
        self._exact, self._action, self._wells = action, in_floats(action), wells
        self._order = max((len(loop) for loops in action for loop in loops), default=0)
        self._order = max(2, self._order)
        self.least_size, self._longest = self._order + 2, length
        self._lengths = [*range(2 + (length or 0) % 2, (length or MAX_LENGTH) + 1, 2)]
        self._stages: list[Stage] = []
        self._rivalry: list[Doubt] = []
        self._has_failed = False  # at the last length

    def _cost(self, symmetry: PlanarSymmetry, length: int, passes: int = _PASSES) -> Cost:
        return cost_of_equations(symmetry, length, min(self._order, length), passes)

    def _path(self, symmetry: PlanarSymmetry, length: int, gaussian: Numerical) -> ActionPath:
        affordable(self._cost(symmetry, length), symmetry, length)
        spend(self._cost(symmetry, length, 0).work)
        ansatz, order = ansatz_for(symmetry, length), min(self._order, length)
        return ActionPath([gaussian, self._action], symmetry, ansatz, order)

    def _shape(self, stage: Stage) -> tuple[Floats, Floats]:
        """The means and the covariance."""
        cumulant, letters = self._cumulants(stage), alphabet(self._wells.d)
        covariance = [[cumulant(closed(x + y)).real for x in letters] for y in letters]
        return np.array([cumulant(x).real for x in letters]), np.array(covariance)

    def _stage(self, symmetry: PlanarSymmetry, length: int, found: Root) -> Stage:
        accuracy, state = 10 * found.residual + 30 * ROUNDING, (symmetry.stored(), found.point)
        stage = Stage(length, len(found.point), 0, 0, accuracy, state, self._order)
        mean, size = self.mean(stage, Leading(self._exact, []))
        return stage._replace(energy=mean.real, noise=accuracy * size)

    def _after(self, last: Stage, length: int) -> Stage | None:
        """Straight from the last stage, or else along the path from its Gaussian."""
        symmetry, shape = self._symmetry(last), self._shape(last)
        with blas_threads_for(0):
            path = self._path(symmetry, length, gaussian_action(*shape))
            if (found := path.solved(1, last.state[1])).residual == math.inf:
                found = path.followed(_WAY, ansatz_for(symmetry, 2).gaussian(*shape))[-1]
        return None if found.residual == math.inf else self._stage(symmetry, length, found)

    def _of_gaussian(self, minimum: Minimum) -> Stage:
        gaussians, point = self._wells.gaussians, minimum.point
        means, covariance = gaussians.means(point), gaussians.covariance(point)
        symmetry = symmetry_of(self._exact, self._projection, gaussians, point)
        return self._stage(
            symmetry, 2, Root(ansatz_for(symmetry, 2).gaussian(means, covariance), 0)
        )

    def _rough_free_energy(self, gaussian: Stage) -> Estimate:
        stages = [gaussian]
        for length in range(4, self.least_size + 3, 2):
            stages += filter(None, [self._after(stages[-1], length)])
        *_, before, last = Estimate(math.inf, 0), *self.free_energies(stages)
        if not math.isfinite(last.value - before.value):  # its Gaussian gives a rough value
            of_gaussian = gaussian.energy - np.linalg.slogdet(self._shape(gaussian)[1])[1] / 2
            rough = Estimate(of_gaussian - self._wells.d / 2, _GAUSSIAN_ERROR * self._wells.d)
            return own_free_energy(rough, self._wells)
        return Estimate(last.value, last.error + 3 * abs(last.value - before.value))

    @cached_property
    def _start(self) -> Stage:
        """The Gaussian that leads to the least free energy."""
        gaussians = [*map(self._of_gaussian, self._wells.minima[: 1 + _MAX_RIVALS])]
        if self._longest is not None:
            symmetry = self._symmetry(gaussians[0])
            affordable(self._cost(symmetry, self._longest), symmetry, self._longest)
        if len(gaussians) == 1:
            return gaussians[0]
        energies = [Estimate(number, math.inf) for number in range(len(gaussians))]
        with suppress(EffortSpentError), share_of_effort(0.5):
            energies = [*map(self._rough_free_energy, gaussians)]
        best, *others = sorted(energies)
        if any(other.value - other.error < best.value + best.error for other in others):
            self._rivalry = [_RIVAL]
        return gaussians[energies.index(best)]

    def work(self) -> float:
        if not self._lengths:
            return math.inf
        return self._cost(self._symmetry(self._start), self._lengths[0]).work

    def advance(self) -> Sequence[Stage]:
        """One length may be too short to have a solution, but two in a row end the search."""
        length, last = self._lengths.pop(0), self._stages[-1] if self._stages else self._start
        found, had_failed = self._after(last, length), self._has_failed
        self._has_failed = found is None
        if found is not None:
            self._stages.append(found)
        elif had_failed or not self._lengths:
            reason = f"the loop equations have no solution at length {length}"
            if not self._wells.survey.has_bottom:
                raise NoSaddleError(f"it is past its critical coupling, since {reason}")
            raise StageError(reason)
        return self._stages or [self._start]

    def _is_unstable(self, stage: Stage) -> bool:
        """Whether Langevin's flow leaves the solution, in a direction that has no symmetry."""
        plain = PlanarSymmetry(self._wells.d, self._projection)
        lengths = (n for n in range(2, stage.size + 1) if plain.d**n <= _MAX_TESTED_WORDS)
        if (length := min(max(8, self._order), max(lengths))) < self._order - 1:
            return False  # such short cumulants would not solve the equations even roughly
        words = WordAnsatz(Alphabet(plain), length)
        cumulants = words.unknowns(np.array([*map(self._cumulants(stage), words.loops.spelled())]))
        path = ActionPath([{}, self._action], plain, words, min(self._order, words.length))
        with blas_threads_for(0):
            jacobian = path.residual(1, cumulants).jacobian
            rates = np.linalg.eigvals(np.array([*map(jacobian, np.eye(len(cumulants)))])).real
        return bool(rates.min() < -0.05 / self._shape(stage)[1].diagonal().max())

    def doubts(self) -> list[Doubt]:
        stage = self._stages[-1] if self._stages else self._start
        of_wells = self._wells.doubts(stage.energy, self._moments(stage))
        return of_wells + self._rivalry + [UNSTABLE] * self._is_unstable(stage)

    def _along(self, path: ActionPath, found: Sequence[Root], weights: Floats) -> float:
        if len(found) < len(weights) or found[-1].residual == math.inf:
            return math.nan
        return float(weights @ [path.difference(root.point) for root in found])

    def _quadrature(self, stage: Stage, shape: tuple[Floats, Floats]) -> tuple[int, float]:
        """The nodes that the path needs at this length, and the error of half as many."""
        symmetry, count, values = self._symmetry(stage), 3, [math.inf, 0.0]
        path = self._path(symmetry, stage.size, gaussian_action(*shape))
        while count < _MAX_NODES and not (count > 6 and abs(values[-1] - values[-2]) < 1e-9):
            shares, weights = _gauss(count := 2 * count)
            found = path.followed(shares, ansatz_for(symmetry, 2).gaussian(*shape))
            values.append(self._along(path, found, weights))
            if math.isnan(values[-1]):
                break
        return count, abs(values[-1] - values[-2])

    def free_energies(self, stages: Sequence[Stage]) -> Iterator[Estimate]:
        """−½ ln det s + ∫ dλ ⟨action − gaussian⟩, from the Gaussian of the last stage."""
        symmetry, shape = self._symmetry(stages[-1]), self._shape(stages[-1])
        of_gaussian = -np.linalg.slogdet(shape[1])[1] / 2
        short = [stage for stage in stages if stage.size <= self.least_size + 2][-1]
        with blas_threads_for(0):
            count, error = self._quadrature(short, shape)
        shares, weights = _gauss(count)
        starts = [ansatz_for(symmetry, 2).gaussian(*shape)] * count
        for stage in stages:
            with blas_threads_for(0):
                path = self._path(symmetry, stage.size, gaussian_action(*shape))
                found = [*map(path.solved, shares, starts)]
                is_joined = np.allclose(path.solved(1, found[-1].point).point, stage.state[1], 1e-6)
            if is_joined and max(root.residual for root in found) < math.inf:
                starts, value = [root.point for root in found], self._along(path, found, weights)
                noise = stage.noise + (error if error < math.inf else math.inf)
                yield own_free_energy(Estimate(of_gaussian + value, noise), self._wells)
            else:
                yield Estimate(math.nan, math.inf)


def _gauss(count: int) -> tuple[list[float], Floats]:
    """Legendre's nodes and weights between 0 and 1."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return ((nodes + 1) / 2).tolist(), weights / 2
