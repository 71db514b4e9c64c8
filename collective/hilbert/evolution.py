"""The methods of a `FockSpace` that follow a state in time, or heat it."""

import mpmath
import numpy as np
from numpy.typing import ArrayLike

from collective.hilbert.effective_states import BIASED, marked
from collective.hilbert.observables import Observables
from collective.hilbert.options import sector_keywords
from collective.hilbert.thermal_levels import ThermalLevels, thermal_levels
from collective.hilbert.truncated import BasisTerms
from collective.linalg.arrays import Floats, Sparse, Values
from collective.linalg.eigen.operator import ROUNDING
from collective.linalg.propagation import propagated
from collective.support.arguments import finite_reals, one_of
from collective.support.doubts import report
from collective.support.limits import TooLargeError
from collective.support.progress import tracked
from collective.support.resources import Resources
from collective.system.potentials import Potential
from collective.thermal.thermodynamics import Thermodynamics

TOP_WEIGHT = 1e-6  # in the highest levels, beyond which the truncation matters
PHASE_ACCURACY = 1e-4
_THERMAL_DIGITS = 10
_MAX_CHECKS = 200  # of the top levels, between the times that were asked for


class Evolution(Observables):
    max_level: int
    multidegree: tuple[int, ...] | None
    _resources: Resources

    def _largest_jump(self, terms: BasisTerms) -> int:
        """By how many levels the potential can raise a state.

        A force or a matrix that reaches all levels passes over none, so it counts as 2.
        """
        jump = self._basis.largest_jump(terms.polynomial)
        if terms.forces or terms.matrices:
            others = self._truncated.hamiltonian(terms._replace(polynomial={}), with_trap=False)
            elements, levels = abs(others.matrix).tocoo(), self._basis.quanta().sum(axis=1)
            is_real = elements.data > 1e-9 * elements.data.max(initial=0)
            reach = int((levels[elements.row] - levels[elements.col])[is_real].max(initial=0))
            jump = max(jump, reach if 0 < reach < np.ptp(levels) - 1 else 2)
        return jump

    def _first_on_top(self, count: int) -> int:
        """The first state of the highest levels. A single multidegree has no top."""
        basis = self._basis
        return basis.dim if self.multidegree else basis.size_up_to(self.max_level - count)

    def _warn_of_truncation(
        self, weight: float, count: int, where: str, stacklevel: int = 3
    ) -> None:
        levels = "highest level holds" if count == 1 else f"{count} highest levels hold"
        fact = f"{where} the {levels} {weight:.0e} of the weight"
        report(f"the truncation matters: {fact}; raise max_level", stacklevel=stacklevel)

    def evolve(self, vector: ArrayLike, potential: Potential, times: ArrayLike) -> Values:
        """exp(−i·t·(H + potential))·vector, with a row for each time t.

        It warns if more than 10^−6 of the weight gets so high that the potential could carry it
        out of the space, and if the times are so long that rounding moves a phase by 10^−4.

        >>> import collective as cf
        >>> space = cf.FockSpace(1, 1, 30)
        >>> rows = space.evolve(space.ground_vector(), "-phi(1)", [0, 3.14159265])
        >>> [round(space.expectation("phi(1)", row), 6) for row in rows]
        [0.0, 2.0]
        """
        wanted, unit = finite_reals(times, "times"), self._state(vector)
        norm = np.vdot(unit, np.array(self._entries_of(np.asarray(vector)), dtype=complex)).real
        terms = self._truncated.potential(potential)
        H, magnitudes, _ = self._truncated.hamiltonian(terms)
        longest = float(abs(wanted).max(initial=0))
        if (phase_error := ROUNDING * float(magnitudes.max()) * longest) > 1:
            raise TooLargeError(
                f"the time {longest:.3g} is too large: floats hold no digit of the phases, and "
                f"the limit is {longest / phase_error:.1g}"
            )
        memory = 40 * (wanted.size + 4) * len(unit)
        self._resources.require_memory(memory, f"{wanted.size} states in time")
        # A packet may reach the top and come back between two of the times.
        first, last = wanted.min(initial=0), wanted.max(initial=0)
        quickest = float(max(self._truncated.letter_frequencies))
        checks = np.linspace(first, last, min(_MAX_CHECKS, int(8 * (last - first) * quickest)))
        stops = np.unique([*wanted.ravel(), *checks])
        stops = np.r_[stops[stops >= 0], stops[stops < 0][::-1]]
        rows = np.empty((*wanted.shape, len(unit)), dtype=complex)
        jump, worst = self._largest_jump(terms), (0.0, 0.0)
        top, states = self._first_on_top(jump), propagated(H, unit, stops, self._resources)
        for time, state in zip(tracked(stops.tolist(), "times"), states, strict=True):
            rows[wanted == time] = norm * state
            worst = max(worst, (float(np.linalg.norm(state[top:])) ** 2, time))
        if worst[0] > TOP_WEIGHT:
            self._warn_of_truncation(worst[0], jump, f"at t = {worst[1]:.3g}")
        if phase_error > PHASE_ACCURACY:
            report(f"at t = {longest:.3g}, rounding may have moved the phases by {phase_error:.0e}")
        return marked(rows, terms)

    def thermal_average(
        self,
        operator: Potential,
        potential: Potential,
        beta: ArrayLike | None = None,
        *,
        temperature: ArrayLike | None = None,
    ) -> Values:
        """Tr(operator·e^(−βH))/Tr e^(−βH) with H + potential, for one β or an array of them.

        The `temperature` 1/β may be given instead. It warns if the highest levels hold more than
        10^−6 of the weight, and in a sector, whose average is not that of the whole system.

        >>> import collective as cf
        >>> cf.FockSpace(1, 1, 60).thermal_average("phi(2)", 0, [0.5, 50]).round(6)
        array([2.041494, 0.5     ])
        """
        observed = self._truncated.matrix(self._truncated.terms(operator), False, with_trap=False)
        betas = self._betas(beta, temperature)
        levels = self._thermal_levels(potential, betas, observed)
        averages = np.array([levels.weights(value) @ levels.means for value in betas.flat], complex)
        is_real = (abs(averages.imag) <= 1e-13 * (1 + abs(averages.real))).all()
        result: Values = (averages.real if is_real else averages).reshape(betas.shape)[()]
        return result

    def thermodynamics(
        self,
        potential: Potential = 0,
        beta: ArrayLike | None = None,
        *,
        temperature: ArrayLike | None = None,
    ) -> Thermodynamics:
        """F, E, S and C of this truncation with H + potential, as `thermodynamics` gives them.

        They come from all its levels in floating point. It warns as `thermal_average` does. In the
        adjoint sector each multiplet counts once.

        >>> import collective as cf
        >>> print(round(float(cf.FockSpace(1, 1, 60).thermodynamics(0, 1).heat_capacity), 9))
        0.920673594
        """
        betas = self._betas(beta, temperature)
        levels = self._thermal_levels(potential, betas, None)
        rows = [[*map(mpmath.mpf, (value, *levels.functions(value)))] for value in betas.flat]
        columns = np.array(rows, object).reshape(-1, 5).T
        b, F, E, S, C = (column.reshape(betas.shape)[()] for column in columns)
        return Thermodynamics(b, F, E, S, C, None, None, _THERMAL_DIGITS)

    def _betas(self, beta: ArrayLike | None, temperature: ArrayLike | None) -> Floats:
        name, given = one_of(beta=beta, temperature=temperature)
        numbers = finite_reals(given, name)
        if (numbers <= 0).any() or not self._basis.dim:
            raise ValueError(f"a thermal average needs a positive {name}, and a space with states")
        with np.errstate(over="ignore"):
            coldest = np.finfo(float).max
            return np.asarray(numbers if name == "beta" else np.minimum(1 / numbers, coldest))

    def _thermal_levels(
        self, potential: Potential, betas: Floats, observed: Sparse | None
    ) -> ThermalLevels:
        """With the warnings that these temperatures call for."""
        terms = self._truncated.potential(potential)
        # Only an observable needs the states themselves.
        space = self._truncated.adapted_to(terms) if observed is None else self._truncated
        watched = max(2, self._largest_jump(terms))  # two, because of parity
        top = self._first_on_top(watched)
        levels = thermal_levels(space.hamiltonian(terms), observed, top, self._resources)
        on_top = ((float(levels.weights(x) @ levels.on_top), float(x)) for x in betas.flat)
        weight, its_beta = max(on_top, default=(0, 0))
        if weight > TOP_WEIGHT:
            self._warn_of_truncation(weight, watched, f"at beta = {its_beta:.3g}", 4)
        if terms.is_effective and observed is not None:
            report(BIASED, stacklevel=3)
        if keywords := sector_keywords(self._truncated.cut):
            sector = ", ".join(f"{key}={value}" for key, value in keywords.items())
            subject = f"this is the thermal average of the sector {sector}"
            report(f"{subject}, and not of all states", stacklevel=3)
        return levels
