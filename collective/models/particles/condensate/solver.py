"""The condensate in more and more oscillator modes, whose length is tuned on the way."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import sympy

from collective.algebra.fields import total_degree, total_multidegree
from collective.algebra.polynomial import combine
from collective.algebra.words import Word, axis_word
from collective.calculus.descent import Minimum
from collective.calculus.extrapolation import Decay
from collective.engine.ascent import StageError
from collective.engine.charges import Flip, parities, sign_flips
from collective.engine.classical.arrangements import Classical
from collective.engine.saddle.fluctuations import Oscillations, normal_modes, parity_text
from collective.engine.saddle.solver import Density, Leading, Mode, NoSaddleError, Solver, Stage
from collective.linalg.arrays import Floats, Values
from collective.models.particles.condensate.clouds import Cloud
from collective.models.particles.condensate.frame import ModeFrame, hermite_rule, state_of
from collective.models.particles.condensate.functional import Functional
from collective.models.particles.condensate.surroundings import MAX_PLACES, Surroundings
from collective.models.particles.fock.integrals import MAX_QUADRATURE_LEVEL
from collective.support.doubts import Doubt
from collective.support.limits import WORK, TooLargeError, require_at_most, require_memory
from collective.support.parallel import blas_threads_for
from collective.support.work import EffortSpentError, share_of_effort

MAX_DEGREE = 200  # of a field; the means of higher powers overflow the floats
_MAX_WIDENINGS = 2
_FIRST_LEVEL = 8
_GROWTH, _STRETCH = 1.24, 1.12


class _Trial(NamedTuple):
    functional: Functional
    found: Minimum

    @property
    def noise(self) -> float:
        return self.found.noise + self.functional.error

    def is_below(self, other: "_Trial") -> bool:
        margin = other.noise + self.noise if other.found.is_found else -math.inf
        return self.found.is_found and self.found.value < other.found.value - margin


def _has_range(terms: Leading) -> bool:
    return any(force.is_pair and not force.is_contact for force in terms.forces)


def _rounded(lengths: Floats) -> Floats:
    return np.full(len(lengths), np.exp(np.log(lengths).mean()))


def _slopes_of(operator: Leading, frame: ModeFrame, psi: Floats) -> Values:
    """2·Ôψ/√2, since the joining of ψ is (H − μ)/2."""

    def of_real_part(terms: Leading) -> Floats:
        functional = Functional(terms, frame)
        image = functional.mean_field(psi).hamiltonian(psi[None]) - functional.kinetic(psi[None])
        return np.asarray(math.sqrt(2) * image[0])

    imaginary = Leading(combine((-sympy.I, operator.polynomial)), [])
    return np.asarray(of_real_part(operator) + 1j * of_real_part(imaginary))


class CondensateSolver(Solver):
    size_name = "level"

    def __init__(
        self, potential: Leading, d: int, model: Classical, clouds: Sequence[Cloud] = ()
    ) -> None:
        """`clouds` are those that the modes must hold, the lowest first, if they are known."""
        require_at_most(d, 3, "the limit of large N for bosons", "dimensions")
        degree = max((sum(word) for factors in potential.polynomial for word in factors), default=0)
        require_at_most(degree, MAX_DEGREE, "a field of the condensate", "as its degree")
        self._potential, self._d, self._model, self._clouds = potential, d, model, [*clouds]
        self._has_external = any(not force.is_pair for force in potential.forces)
        power = 1 if self._has_external or _has_range(potential) else 3
        self.decay = Decay(power, is_monotone=True, is_regular=False)
        self.decay_of_means = Decay(power / 2, is_monotone=True, is_regular=False)
        self.least_size = 4 + max(map(total_degree, potential.polynomial), default=0)
        self._max_level = MAX_QUADRATURE_LEVEL // (1 + _has_range(potential))
        self._stages: list[Stage] = []
        self._surroundings = Surroundings(potential, d, model)

    # Wells

    def doubts(self) -> list[Doubt]:
        return self._surroundings.doubts(self._stages)

    def lowest_unseen_gap(self, stages: Sequence[Stage]) -> float:
        return self._surroundings.lowest_unseen_gap(stages)

    def reaching(self, stages: Sequence[Stage], gap: float) -> "CondensateSolver":
        clouds = self._surroundings.clouds_within(stages, gap)
        return CondensateSolver(self._potential, self._d, self._model, clouds)

    # Stages

    def _frame_for(self, clouds: Sequence[Cloud]) -> ModeFrame:
        """It reaches three widths beyond each cloud, and resolves the narrowest."""
        centres = np.array([cloud.centre for cloud in clouds])
        widths = np.array([cloud.widths for cloud in clouds])
        low, high = (centres - 3 * widths).min(axis=0), (centres + 3 * widths).max(axis=0)
        reach, momentum = (high - low) / 2, 1.5 / widths.min(axis=0)
        centre = np.where(abs(high + low) < reach / 3, 0, (high + low) / 2)
        lengths = np.sqrt(reach / momentum)
        if _has_range(self._potential) or np.ptp(np.log(lengths)) < 0.1:
            lengths = _rounded(lengths)
        level = max(_FIRST_LEVEL, 2 * math.ceil((reach * momentum).max() / 4))
        require_at_most(level, self._max_level, "a basis that holds all wells", "quanta")
        return ModeFrame(level, centre, lengths)

    @property
    def _first_frame(self) -> ModeFrame:
        self._clouds = self._clouds or self._surroundings.gaussian_clouds()
        return self._frame_for(self._clouds)

    def _holds_clouds(self, frame: ModeFrame, level: int) -> bool:
        return all(frame.quanta(c.centre, 1 / c.widths) <= level for c in self._clouds)

    def _next_level(self) -> int:
        if not self._stages:
            return self._first_frame.level
        return 2 * math.ceil(_GROWTH / 2 * self._stages[-1].size)

    def _costs(self, level: int) -> tuple[int, float, float]:
        """The modes; the work of setting up, and of one product with a vector."""
        d, size = self._d, math.comb(level + self._d, self._d)
        nodes = 4 * level if _has_range(self._potential) else 2 * level
        grid = nodes**d * bool(self._potential.forces)
        product = (grid + (2 + len(self._potential.polynomial)) * level**d) * (10 + level / 5)
        return size, self._has_external * size**2 * (100 + (2 * level) ** d / 20), product

    def work(self) -> float:
        if (level := self._next_level()) > self._max_level:
            return math.inf
        size, setup, product = self._costs(level)
        steps = (
            2 * size * product + size**3
            if ModeFrame(level, *np.ones((2, self._d))).is_small
            else 300 * (product + self._has_external * size**2)
        )
        return 3 * (setup + steps + 2e7)

    def _first_trial(self) -> _Trial:
        """From all clouds together, and from each alone, which may break a symmetry."""
        frame, functional = self._first_frame, Functional(self._potential, self._first_frame)
        starts = [
            frame.projected(ModeFrame(0, cloud.centre, math.sqrt(2) * cloud.widths), np.ones(1))
            for cloud in self._clouds[:MAX_PLACES]
        ]
        together = np.sum(starts, axis=0)
        best = _Trial(functional, functional.minimum(together / np.linalg.norm(together)))
        for start in starts if len(starts) > 1 else ():
            trial = _Trial(functional, functional.minimum(start))
            best = trial if trial.is_below(best) else best
        return best

    def _next_trial(self) -> _Trial:
        """With the last length of the modes, or with a shorter or longer one if that is lower."""
        old, psi = state_of(self._stages[-1])

        level = self._next_level()

        def attempt(frame: ModeFrame) -> _Trial:
            functional = Functional(self._potential, frame)
            return _Trial(functional, functional.minimum(frame.projected(old, psi)))

        best = unchanged = attempt(ModeFrame(level, old.centre, old.lengths))
        for way in (-1, 1):
            for steps in (1, 3, 6):
                frame = ModeFrame(level, old.centre, _STRETCH ** (way * steps) * old.lengths)
                # The energy would gladly do without a well that is still empty.
                if len(self._clouds) > 1 and not self._holds_clouds(frame, old.level):
                    break
                if not (trial := attempt(frame)).is_below(best):
                    break
                best = trial
            if best is not unchanged:
                break
        return best

    def _pushed(self, trial: _Trial) -> _Trial:
        """A symmetric saddle that is unstable gives way to a small push."""
        quanta, psi = trial.functional.frame.modes.sum(axis=1), trial.found.point
        if not trial.functional.frame.is_small:
            return trial
        push = np.random.default_rng(0).normal(size=len(psi)) / 3.0**quanta / 10
        other = trial._replace(found=trial.functional.minimum(psi + push))
        return other if other.is_below(trial) else trial

    def _has_collapsed(self, trial: _Trial) -> bool:
        """Whether it has shrunk to a point, or left a well that is not the lowest place."""
        cloud, psi = self._clouds[0], trial.found.point
        is_unbounded = not self._surroundings.whole.has_bottom
        kinetic = float(trial.functional.kinetic(psi[None])[0] @ psi)
        gaussian = ModeFrame(0, cloud.centre, math.sqrt(2) * cloud.widths)
        overlap = float(trial.functional.frame.projected(gaussian, np.ones(1)) @ psi)
        return kinetic > 30 * cloud.shared or (is_unbounded and abs(overlap) < 0.6)

    def advance(self) -> Sequence[Stage]:
        """A first stage that misses a lower well is solved again, with modes that hold it."""
        self._solve_next()
        may_widen = len(self._stages) == 1 and self._surroundings.whole.has_bottom
        for _widening in range(_MAX_WIDENINGS if may_widen else 0):
            lower, _ = self._surroundings.lower_places(self._stages)
            further = [cloud for cloud in lower if all(map(cloud.differs_from, self._clouds))]
            known = self._clouds, self._stages
            if not further:
                break
            try:
                self._clouds, self._stages = [*self._clouds, *further], []
                with share_of_effort(0.5):
                    self._solve_next()
            except (TooLargeError, StageError, EffortSpentError):
                self._clouds, self._stages = known
                break
        if len(self._stages) == 1 and len(self._clouds) > 1:  # the last two stages must hold all
            frame = self._first_frame
            needed = max(frame.quanta(cloud.centre, 1 / cloud.widths) for cloud in self._clouds)
            self.least_size = max(self.least_size, math.ceil(_GROWTH * needed))
        return self._stages

    def _solve_next(self) -> None:
        level, stages = self._next_level(), self._stages
        size = self._costs(level)[0]
        require_at_most(int(self.work()), 100 * WORK, f"level {level}", "steps")
        memory = 50 * self._has_external * size**2 + 80 * (4 * level) ** self._d
        require_memory(memory, f"level {level}")
        with blas_threads_for(size):
            trial = self._pushed(self._next_trial() if stages else self._first_trial())
        frame, found = trial.functional.frame, trial.found
        if self._has_collapsed(trial):
            if (
                len(stages) > 2
                and stages[-2].energy - stages[-1].energy < 1e-4 * self._clouds[0].shared
            ):
                raise StageError(f"at level {level} the condensate leaks out of its well")
            raise NoSaddleError(f"at level {level} the condensate collapses or escapes")
        if not found.is_found:
            raise StageError(f"at level {level} the minimum was not found")
        accuracy = found.accuracy + trial.functional.error / found.scale
        state = frame.centre, frame.lengths, found.point
        stages.append(Stage(level, size, found.value, trial.noise, accuracy, state))

    # Results

    def mean(self, stage: Stage, operator: Leading) -> tuple[complex, float]:
        frame, psi = state_of(stage)
        if _has_range(operator) and np.ptp(frame.lengths):
            squeezed, frame = frame, ModeFrame(frame.level, frame.centre, _rounded(frame.lengths))
            psi = frame.projected(squeezed, psi)
        field = Functional(operator, frame).mean_field(psi)
        # A mean that vanishes has the noise of the same fields at the edge of the cloud.
        edge = ModeFrame(0, abs(frame.centre) + frame.lengths, frame.lengths)
        at_edge = Functional(Leading(operator.polynomial, []), edge).mean_field(np.ones(1))
        return field.potential, field.size + at_edge.size

    def mode_work(self, stage: Stage) -> float:
        size, setup, product = self._costs(stage.size)
        return setup + 2 * size * product + size**3

    def _flips(self, functional: Functional, psi: Floats) -> list[Flip]:
        frame, d = functional.frame, self._d
        even = [total_multidegree(factors, d) for factors in self._potential.polynomial]
        even += [axis_word(d, axis, 1) for axis in np.flatnonzero(frame.centre).tolist()]
        for vector in [psi] if functional.external is None else [psi, functional.external @ psi]:
            even += map(tuple, frame.modes[abs(vector) > 1e-8 * abs(vector).max()].tolist())
        return sign_flips(even, d)

    def modes(self, stage: Stage, count: int, operator: Leading | None = None) -> list[Mode]:
        """Bogoliubov's ω² are the eigenvalues of (H − μ)(H − μ + 2K), orthogonal to ψ."""
        from scipy.linalg import null_space

        frame, psi = state_of(stage)
        functional = Functional(self._potential, frame)
        field, flips = functional.mean_field(psi), self._flips(functional, psi)
        sectors: dict[Word, list[int]] = defaultdict(list)
        for number, mode in enumerate(frame.modes.tolist()):
            sectors[parities(mode, flips)].append(number)
        # The sectors do not mix, so one product serves a mode of each.
        probes = np.zeros((max(map(len, sectors.values())), len(psi)))
        for members in sectors.values():
            probes[range(len(members)), members] = 1
        level = field.hamiltonian(psi[None])[0] @ psi
        typical = 4 * functional.kinetic(psi[None])[0] @ psi
        excess = functional.applied(field.hamiltonian, probes) - level * probes
        slopes = None if operator is None else _slopes_of(operator, frame, psi)
        exchange, found = functional.applied(field.exchange, probes), []
        for odd, members in sectors.items():
            joining, mixing = (matrix[: len(members), members] for matrix in (excess, exchange))
            others = np.eye(len(members)) if any(odd) else null_space(psi[None, members])
            gaps, states = np.linalg.eigh(others.T @ joining @ others)
            root = others @ states * np.sqrt(abs(gaps))
            squared = root.T @ (joining + 2 * mixing) @ root
            problem = Oscillations(squared, None if slopes is None else slopes[members] @ root)
            found += normal_modes(problem, stage.accuracy, typical, parity_text(odd, flips, "xyz"))
        return found

    def density(self, stage: Stage, points: Floats, matrix: int) -> Density:
        if matrix:
            raise ValueError("matrix= is for models of matrices")
        if self._d > 1 and points.shape[-1:] != (self._d,):
            raise ValueError(f"the last axis of points must hold {self._d} coordinates")
        frame, psi = state_of(stage)
        shape = points.shape[:-1] if self._d > 1 or points.shape[1:] == (1,) else points.shape
        values = frame.values(psi, points.reshape(-1, self._d)).reshape(shape) ** 2
        line = frame.centre + np.outer(hermite_rule(frame.level + 1)[0], frame.lengths)
        return Density(values, max(values.max(initial=0), (frame.values(psi, line) ** 2).max()))
