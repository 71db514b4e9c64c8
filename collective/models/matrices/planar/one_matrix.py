"""One matrix at N = ∞, exactly. Its stages are finer and finer rules for the integrals.

The eigenvalues fill u(x) = Σ (∂U/∂m_k)·x^k, where m_k = ∫ x^k ρ. For moments that stand in
products, the coefficients of u are unknowns, in which the energy is least. SU(N) adds λx, where
the multiplier λ makes m_1 vanish. An integral differs only in how its eigenvalues fill u.
"""

import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Generic, TypeVar

import numpy as np

from collective.algebra.letters import boson
from collective.algebra.polynomial import Polynomial
from collective.calculus.descent import ROUNDING, Minimum, Slope, descend, positive_solver
from collective.calculus.extrapolation import Decay
from collective.engine.saddle.fluctuations import Oscillations, even_and_odd, normal_modes
from collective.engine.saddle.integrals import Integrator
from collective.engine.saddle.polynomials import Evaluator, in_floats
from collective.engine.saddle.solver import (
    DISTANT_WELL,
    AdjointSolver,
    Density,
    Leading,
    MasterField,
    Mode,
    NoSaddleError,
    Saddle,
    Solver,
    Stage,
)
from collective.engine.saddle.wells import survey_doubts
from collective.linalg.arrays import Floats
from collective.models.matrices.planar import gas, momenta
from collective.models.matrices.planar.gas import Gas
from collective.models.matrices.planar.moments import moments
from collective.models.matrices.planar.rescaled import own_free_energy
from collective.models.matrices.planar.sea import Sea, filled, is_bounded
from collective.models.matrices.planar.sea_adjoint import SeaAdjoint
from collective.models.matrices.planar.wells import PlanarWells
from collective.support.accuracy import Estimate
from collective.support.doubts import Doubt
from collective.support.parallel import blas_threads_for

_MAX_SPARE_WAVES = 300


Filling = TypeVar("Filling", bound=Sea | Gas)


class _OneMatrix(Saddle, Generic[Filling]):
    size_name, _first_nodes, _most_nodes = "nodes", 64, 2**16
    decay = decay_of_means = Decay(1, is_monotone=True, is_regular=False)

    def __init__(self, potential: Polynomial, wells: PlanarWells) -> None:
        self._terms, self._wells = in_floats(potential), wells
        self._has_multiplier = bool(wells.projection.trace)
        self._powers = [*range(1, max((len(x) for f in potential for x in f), default=0) + 2)]
        self._potential = Evaluator(self._terms, [boson(1) * k for k in self._powers])
        # Where m_k is in this list, its power k is one more.
        self._unknown = sorted({len(x) - 1 for f in potential if len(f) > 1 for x in f})
        self._stages: list[Stage] = []

    @abstractmethod
    def _filled(self, u: Floats, size: int) -> Filling | None: ...

    def _linearised(self, moments: Floats) -> Floats:
        return np.append(0, self._potential.gradient(moments).real)

    def _guesses(self) -> list[Floats]:
        """u at each Gaussian saddle; and with a push, in case it is symmetric and unstable."""
        guesses, pushed = [], []
        if not (self._unknown or self._has_multiplier):  # then u does not depend on the saddle
            return [self._linearised(np.zeros(len(self._powers)))]
        for found in self._wells.minima:
            cumulants = [*self._wells.gaussians.means(found.point), found.point[0]]
            moment = moments(lambda loop, kappa=cumulants: kappa[len(loop) - 1], 2)  # type: ignore[misc]
            values = np.array([moment(boson(1) * k) for k in [0, *self._powers]], float)
            guesses.append(u := self._linearised(values[1:]))
            u[1] -= self._has_multiplier * (u[1:] * self._powers) @ values[:-1]  # no mean force
            pushed.append(u.copy())
            for k in self._unknown:
                pushed[-1][k + 1] += found.point[0] ** (-(k + 3) / 2) / 100 / 2**k
        return guesses + pushed * bool(self._unknown)

    def _sea(self, u: Floats, size: int) -> Filling | None:
        """For SU(N), with λ at the maximum of the energy in u + λx."""
        if not self._has_multiplier:
            return self._filled(u, size)

        def tilted(multiplier: Floats) -> Filling | None:
            return self._filled(np.r_[0, multiplier, u[2:]], size)

        def slope(multiplier: Floats) -> Slope | None:
            if (sea := tilted(multiplier)) is None:
                return None
            terms = sea.u * sea.moments([*range(len(sea.u))])
            scale, curvature = sea.scale + abs(terms).sum(), sea.response([1])[0]
            energy = sea.kinetic + terms.sum()
            return Slope(-energy, -sea.moments([1]), scale, lambda: lambda g: g / curvature)

        found = descend(slope, u[1:2], precision=1e-30, max_calls=100)
        return tilted(found.point) if found.is_found else None

    def _minimum(self, guess: Floats, size: int) -> tuple[Minimum, Floats]:
        unknown, u = self._unknown, guess.copy()

        def slope(coefficients: Floats) -> Slope | None:
            u[1:][unknown] = coefficients
            if (sea := self._sea(u, size)) is None:
                return None
            u[1], values = sea.u[1], sea.moments(self._powers)
            response = sea.response(self._powers)
            if self._has_multiplier:
                response -= np.outer(response[0], response[0]) / response[0, 0]
            response = response[np.ix_(unknown, unknown)]
            potential, magnitude = self._potential.value(values)
            mismatch = coefficients - self._linearised(values)[1:][unknown]
            curvatures = self._potential.hessian(values).real[np.ix_(unknown, unknown)]
            hessian = response + response @ curvatures @ response
            energy, scale = sea.kinetic + potential.real, sea.scale + magnitude
            solver = partial(positive_solver, hessian, response.diagonal())
            return Slope(energy, response @ mismatch, scale, solver)

        found = descend(slope, guess[1:][unknown], max_calls=100)
        u[1:][unknown] = found.point
        return found, u

    def work(self) -> float:
        size = self._first_nodes << len(self._stages)
        return math.inf if size > self._most_nodes else 1e4 * size * (1 + 5 * len(self._unknown))

    def advance(self) -> Sequence[Stage]:
        size = self._first_nodes << len(self._stages)
        guesses = [self._stages[-1].state[0]] if self._stages else self._guesses()
        with np.errstate(all="ignore"):
            runs = [self._minimum(guess, size) for guess in guesses]
            runs = [run for run in runs if run[0].is_found]
            least = min((found.value + 2 * found.noise for found, _ in runs), default=None)
            if least is None:
                raise NoSaddleError("no well of it holds all the eigenvalues")
            best, u = next(run for run in runs if run[0].value <= least)
            sea = self._sea(u, size)
        assert sea is not None
        whole = np.pad(sea.u, (0, len(u) - len(sea.u)))
        # Terms of u that cancel leave their rounding in μ − u.
        rounding = ROUNDING * abs(u) @ abs(sea.nodes).max() ** np.arange(len(u))
        rounding += sea.defect * sea.scale
        noise = best.noise + rounding * max(1, abs(sea.level) / sea.scale)
        accuracy = best.accuracy + rounding / sea.scale
        self._stages.append(Stage(size, len(self._unknown), best.value, noise, accuracy, (whole,)))
        return self._stages

    def _sea_of(self, stage: Stage, size: int = 0) -> Filling:
        with np.errstate(all="ignore"):
            sea = self._filled(stage.state[0], size or stage.size)
        assert sea is not None
        return sea

    def _significant(self, sea: Filling) -> Floats:
        """u without the coefficients that are unknowns, or λ, and vanish by a symmetry."""
        sizes = abs(sea.u) * abs(sea.nodes).max() ** np.arange(len(sea.u))
        is_found = np.isin(np.arange(len(sea.u)) - 1, self._unknown + [0] * self._has_multiplier)
        return np.trim_zeros(np.where(is_found & (sizes < 1e-9 * sea.scale), 0, sea.u), "b")

    def doubts(self) -> list[Doubt]:
        """The sea fills every well of u, unless u has no bottom."""
        is_safe = is_bounded(self._significant(self._sea_of(self._stages[-1])))
        return survey_doubts(self._wells.survey) or [DISTANT_WELL] * (not is_safe)

    def mean(self, stage: Stage, operator: Leading) -> tuple[complex, float]:
        polynomial, sea = Evaluator(in_floats(operator.polynomial)), self._sea_of(stage)
        powers = [*map(len, polynomial.labels)]
        sizes = sea._replace(nodes=abs(sea.nodes)).moments(powers)
        return polynomial.value(sea.moments(powers))[0], polynomial.value(sizes)[1]

    def density(self, stage: Stage, points: Floats, matrix: int) -> Density:
        sea = self._sea_of(stage)
        return Density(sea.density(points), sea.density(sea.nodes).max())


class OneMatrixSolver(_OneMatrix[Sea], Solver):
    def _filled(self, u: Floats, size: int) -> Sea | None:
        return filled(u, size)

    def adjoint(self) -> AdjointSolver:
        return SeaAdjoint(self._sea_of, self._is_even, bool(self._wells.projection.transposed))

    def master_fields(self, stage: Stage, size: int = 0) -> Iterator[MasterField]:
        sea = self._sea_of(stage, max(stage.size, 512))
        return momenta.of_one_matrix(sea.nodes.ravel(), sea.masses.ravel(), size)

    def _is_even(self, sea: Sea) -> bool:
        has_odd_terms = any(len("".join(factors)) % 2 for factors in self._terms)
        return not (has_odd_terms or self._significant(sea)[1::2].any())

    def is_smooth_in_size(self, stage: Stage) -> bool:
        """Each interval holds a whole number of eigenvalues, so with several it oscillates."""
        return len(self._sea_of(stage).intervals) == 1

    def modes(self, stage: Stage, count: int, operator: Leading | None = None) -> list[Mode]:
        """An interval has the multiples of 1/∫ dx/(π²ρ). Products of traces and SU(N) mix them."""
        from scipy.linalg import null_space

        top = count + min(stage.size // 4, _MAX_SPARE_WAVES)
        sea = self._sea_of(stage, stage.size * math.ceil(count / 8))
        harmonics = np.outer(1 / sea.times.sum(axis=1), np.arange(1, top + 1))
        waves = (sea.waves(self._powers, top) * harmonics).reshape(len(self._powers), -1)
        curvatures = self._potential.hessian(sea.moments(self._powers)).real
        squared = np.diag(harmonics.ravel() ** 2) + waves.T @ curvatures @ waves
        terms = Evaluator(in_floats(operator.polynomial) if operator else {})
        slopes = np.zeros(harmonics.size)
        if powers := [*map(len, terms.labels)]:
            of_powers = (sea.waves(powers, top) * harmonics).reshape(len(powers), -1)
            slopes = terms.gradient(sea.moments(powers)) @ of_powers
        places = np.arange(harmonics.size).reshape(harmonics.shape)
        frames = {"": even_and_odd(places.ravel())[0]}
        if self._is_even(sea):
            even, odd = even_and_odd(places[::-1].ravel(), -((-1.0) ** (places % top).ravel()))
            frames = {"even in X": even, "odd in X": odd}
            frames = {"": even} if self._wells.projection.transposed else frames
        found = []
        for symmetry, frame in frames.items():
            if self._has_multiplier and symmetry != "even in X":
                frame = frame @ null_space(waves[:1] @ frame)
            in_frame = Oscillations(frame.T @ squared @ frame, slopes @ frame if operator else None)
            found += normal_modes(in_frame, stage.accuracy, harmonics.min(), symmetry)
        return found


class OneMatrixIntegrator(_OneMatrix[Gas], Integrator):
    """The energy of a stage is its free energy."""

    _most_nodes = 512
    is_cheap = False

    def __init__(self, action: Polynomial, wells: PlanarWells) -> None:
        super().__init__(action, wells)
        self._first_nodes = max(16, 2 * len(self._powers))

    def _filled(self, u: Floats, size: int) -> Gas | None:
        with blas_threads_for(size):
            return gas.filled(u, size)

    def free_energies(self, stages: Sequence[Stage]) -> Iterator[Estimate]:
        return (own_free_energy(Estimate(s.energy, s.noise), self._wells) for s in stages)
