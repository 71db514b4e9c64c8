"""The methods of a `ConvergedSpectrum` that look into its states."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from typing import SupportsIndex, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from collective.algebra.polynomial import Polynomial
from collective.calculus.extrapolation import WINDOW
from collective.engine.forces import OneBody
from collective.hilbert.converged.climb import Climb
from collective.hilbert.converged.further import FurtherClimb
from collective.hilbert.converged.measured import Measurement
from collective.hilbert.converged.problem import SpectrumProblem
from collective.hilbert.fock import FockSpace
from collective.hilbert.truncated import TruncatedSpace
from collective.linalg.arrays import Floats
from collective.notation.reading import positive_float
from collective.support.accuracy import Estimate, Estimates
from collective.support.arguments import integer
from collective.support.doubts import keeping_doubts, report
from collective.support.limits import require_at_most
from collective.support.work import counting
from collective.system.potentials import Potential
from collective.system.system import Frequencies, Refusals

Measured = TypeVar("Measured", Estimate, Estimates)

ONE_SPACE = "a matrix or an effective force belongs to one truncation alone"
MAX_OCCUPATIONS = 100_000
_FEW_STATES = 3000


def _worst(result: Estimate | Estimates) -> float:
    return float(np.max(result[1], initial=0))


class Measurable(ABC):
    energies: Floats
    errors: Floats
    space: FockSpace
    _trap: Frequencies

    @property
    @abstractmethod
    def _truncated(self) -> TruncatedSpace:
        """The last one, with the Hamiltonian."""

    @abstractmethod
    def _measurement(self, state: int, polynomial: Polynomial | None) -> Measurement:
        """For the mean of this polynomial and of forces, or else for a density."""

    @staticmethod
    @abstractmethod
    def _of(climb: Climb) -> "Measurable": ...

    def _climb(
        self,
        frequencies: Frequencies,
        tolerance: float,
        effort: float,
        error_of: Callable[[Climb], float | None],
    ) -> Climb:
        space = self._truncated
        in_basis = SpectrumProblem(space.system, space.cut._replace(max_level=0), space.resources)
        problem = replace(in_basis, system=in_basis.in_trap(self._trap or space.system.trap))
        with counting(effort) as meter, keeping_doubts():  # the run has reported its own
            climb = FurtherClimb(problem, len(self.energies), frequencies, tolerance, error_of)
            climb.run(meter)
        return climb

    def _with_states(self, count: int, frequencies: Frequencies) -> "Measurable":
        def error_of(climb: Climb) -> float | None:
            return 0 if climb.rungs[-1].size >= count and len(climb.rungs) >= WINDOW else None

        return self._of(self._climb(frequencies, 1e-6, 1, error_of))

    @cached_property
    def _for_densities(self) -> "Measurable":
        """Under an effective force, the energies of a small space say little of its states."""
        system = self._truncated.system
        if self.space.dim >= _FEW_STATES or not any(force.is_effective for force in system.forces):
            return self
        return self._with_states(_FEW_STATES, system.trap)

    @cached_property
    def _with_true_centre(self) -> "Measurable":
        """An intrinsic state has its centre of mass in the ground state of the basis."""
        space = self._truncated
        if not space.cut.is_intrinsic or self._trap in ((), space.system.trap):
            return self
        return self._with_states(self.space.dim, self._trap)

    def _state_number(self, state: SupportsIndex) -> int:
        if (number := integer(state, "state")) >= len(self.energies):
            raise ValueError(f"state must be below {len(self.energies)}, the number of energies")
        return number

    def _refined(
        self, measure: Callable[["Measurable"], Measured], tolerance: float | None, effort: float
    ) -> Measured:
        """The best of this run and of further ones, with a warning if it is not good enough."""
        goal = math.inf if tolerance is None else positive_float(tolerance, "tolerance")
        work, found = positive_float(effort, "effort"), [measure(self)]

        def error_of(climb: Climb) -> float | None:
            if climb.rungs[-1].level <= self.space.max_level:
                return None
            found.append(measure(self._of(climb)))
            return _worst(found[-1])

        basis = self._truncated.system.trap
        climb = self._climb(basis, goal, work, error_of) if _worst(found[0]) > goal else None
        error = _worst(best := min(reversed(found), key=_worst))
        if climb is not None and error > goal:
            place = f"level {max(climb.rungs[-1].level, self.space.max_level)}"
            reason = "no error is known" * (error == math.inf)
            report(
                climb.shortfall(f"the tolerance {goal:g}", place, error, reason).text, stacklevel=3
            )
        elif error == math.inf:
            unsettled = "it shows no limit yet; give a tolerance to raise the level"
            cause = "the energy has none" if self.errors.max() == math.inf else unsettled
            report(f"the mean has no error bar, since {cause}", stacklevel=3)
        return best

    def expectation(
        self,
        operator: Potential,
        state: SupportsIndex = 0,
        tolerance: float | None = None,
        *,
        effort: float = 1,
    ) -> Estimate:
        """⟨operator⟩ in the state of this number, with its error, for a Hermitian operator.

        In a degenerate level it is the mean over all its states. If levels cannot be told apart,
        the error covers the spread of their means. It is usually larger than that of the energy,
        since a vector converges more slowly. With a `tolerance`, the level is raised until the
        error is that small, or the `effort` is spent. The mean of `contact(1)` is dE/dg.

        >>> import collective as cf
        >>> found = cf.converged_spectrum(3, 1, "3 phi(2)/2", k=1)
        >>> value, error = found.expectation("phi(2)", tolerance=1e-6)
        >>> abs(value - 3 / 4) < error < 1e-6
        True
        """
        number, space = self._state_number(state), self._truncated
        given = space.system.with_potential(operator, Refusals(matrices=ONE_SPACE))
        given.require_hermitian()
        if any(force.is_zero_range for force in given.forces):
            raise ValueError("a force of zero range has no mean; tan_contact() gives dE/d(−1/a)")
        if any(force.is_infinite for force in given.forces):
            raise ValueError("an infinite force has no mean; tan_contact() gives dE/d(−1/g)")
        given = replace(given, forces=tuple(force.made_effective(False) for force in given.forces))

        def measure(run: Measurable) -> Estimate:
            polynomial = run._truncated.in_basis(given).polynomial
            return run._measurement(number, polynomial).mean(given)

        moves_centre = space.cut.is_intrinsic and space.leaves_sector(space.in_basis(given))
        start = self._with_true_centre if moves_centre else self
        return start._refined(measure, tolerance, effort)

    def tan_contact(
        self,
        state: SupportsIndex = 0,
        tolerance: float | None = None,
        *,
        species: SupportsIndex | None = None,
        effort: float = 1,
    ) -> Estimate:
        """C = lim k⁴·n(k), where n is `momentum_density`, and so integrates to N over dᵈk.

        For all species together, C = g²·(dE/dg)/π on a line, and C = dE/d(−1/a)/π² at d = 3.

        >>> import collective as cf, math
        >>> tonks = cf.converged_spectrum(2, 1, cf.contact(math.inf), k=1)
        >>> round(tonks.tan_contact() / (2 / math.pi) ** 1.5, 8)
        1.0
        """
        number, system = self._state_number(state), self._truncated.system
        if not any(force.is_contact for force in system.forces):
            raise ValueError("Tan's contact needs two particles or more, and a contact force")
        nothing, chosen = system.with_potential(0), self.space._species(species, 1)

        def measure(run: Measurable) -> Estimate:
            return run._measurement(number, None).mean(nothing, chosen)

        return self._refined(measure, tolerance, effort)

    def _profile(
        self,
        measure: Callable[[Measurement], Estimates],
        state: SupportsIndex,
        tolerance: float | None,
        effort: float,
    ) -> Estimates:
        number = self._state_number(state)
        self._truncated.able(OneBody)
        start = self._with_true_centre._for_densities
        return start._refined(
            lambda run: measure(run._measurement(number, None)), tolerance, effort
        )

    def density(
        self,
        points: ArrayLike,
        state: SupportsIndex = 0,
        tolerance: float | None = None,
        *,
        species: SupportsIndex | None = None,
        effort: float = 1,
    ) -> Estimates:
        """n(x) = ⟨Σ_i δ(x − x_i)⟩ at points of shape (n, d), over all particles or one `species`.

        The other arguments are those of `expectation`.

        >>> import collective as cf, math
        >>> found = cf.converged_spectrum((3, 1), 2, k=1)
        >>> (found.density([[0, 0]], species=1).values * math.pi).round(9)
        array([3.])
        """
        x, chosen = self.space._points(points), self.space._species(species, 1)
        return self._profile(lambda own: own.density([x], chosen), state, tolerance, effort)

    def momentum_density(
        self,
        points: ArrayLike,
        state: SupportsIndex = 0,
        tolerance: float | None = None,
        *,
        species: SupportsIndex | None = None,
        effort: float = 1,
    ) -> Estimates:
        """n(k) = ⟨Σ_i δ(k − p_i)⟩, as `density`. It integrates to N over dᵈk, without any 2π.

        >>> import collective as cf, math
        >>> stiff = cf.converged_spectrum(1, 2, k=1, frequency=4)
        >>> (stiff.momentum_density([[0, 0]]).values * math.pi).round(9)
        array([0.25])
        """
        k, chosen = self.space._points(points), self.space._species(species, 1)
        return self._profile(lambda own: own.density([k], chosen, True), state, tolerance, effort)

    def pair_correlation(
        self,
        points: ArrayLike,
        others: ArrayLike,
        state: SupportsIndex = 0,
        tolerance: float | None = None,
        *,
        species: Iterable[SupportsIndex] | None = None,
        effort: float = 1,
    ) -> Estimates:
        """⟨Σ_{i≠j} δ(x − x_i) δ(y − x_j)⟩, as that of a `FockSpace`, and otherwise as `density`.

        >>> import collective as cf, math
        >>> found = cf.converged_spectrum((2, 1), 1, k=1)
        >>> (found.pair_correlation([0], [0], species=(1, 2)).values * math.pi).round(9)
        array([2.])
        """
        places = np.broadcast_arrays(self.space._points(points), self.space._points(others))
        chosen = self.space._species(species, 2)
        return self._profile(lambda own: own.density(places, chosen), state, tolerance, effort)

    def natural_occupations(
        self,
        k: SupportsIndex = 6,
        state: SupportsIndex = 0,
        tolerance: float | None = None,
        *,
        species: SupportsIndex | None = None,
        effort: float = 1,
    ) -> Estimates:
        """The k largest eigenvalues of ρ[u, v] = ⟨a†_v a_u⟩, of one `species` or summed over all.

        All of them add up to N. The other arguments are those of `expectation`.

        >>> import collective as cf
        >>> found = cf.converged_spectrum((2, 1), 1, k=1, model="fermions")
        >>> found.natural_occupations(2).values.round(9)
        array([2., 1.])
        """
        count, chosen = integer(k, "k", 1), self.space._species(species, 1)
        require_at_most(count, MAX_OCCUPATIONS, "k", "occupations")
        return self._profile(lambda own: own.occupations(count, chosen), state, tolerance, effort)
