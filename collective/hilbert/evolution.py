"""The methods of a `FockSpace` that follow a state in time, or heat it."""

import numpy as np
from numpy.typing import ArrayLike

from collective.hilbert.effective_states import BIASED, marked
from collective.hilbert.observables import Observables
from collective.hilbert.options import sector_keywords
from collective.hilbert.truncated import BasisTerms
from collective.linalg.arrays import Floats, Values
from collective.linalg.eigen.operator import ROUNDING, sectors
from collective.linalg.propagation import propagated
from collective.support.arguments import one_of
from collective.support.doubts import report
from collective.support.limits import TooLargeError, require_at_most
from collective.support.parallel import blas_threads_for
from collective.support.progress import tracked
from collective.support.resources import Resources
from collective.system.potentials import Potential

TOP_WEIGHT = 1e-6  # in the highest levels, beyond which the truncation matters
PHASE_ACCURACY = 1e-4
MAX_THERMAL_SECTOR = 15_000
_MAX_CHECKS = 200  # of the top levels, between the times that were asked for


def _numbers(given: ArrayLike, name: str) -> Floats:
    try:
        numbers = np.asarray(given).astype(complex)
    except (TypeError, ValueError):
        numbers = np.array(np.nan, dtype=complex)
    if numbers.imag.any() or not np.isfinite(numbers).all():
        raise ValueError(f"{name} must be finite real numbers")
    return np.asarray(numbers.real)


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

    def _warn_of_truncation(self, weight: float, count: int, where: str) -> None:
        levels = "highest level holds" if count == 1 else f"{count} highest levels hold"
        fact = f"{where} the {levels} {weight:.0e} of the weight"
        report(f"the truncation matters: {fact}; raise max_level", stacklevel=3)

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
        wanted, unit = _numbers(times, "times"), self._state(vector)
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
        from scipy.linalg import eigh

        name, given = one_of(beta=beta, temperature=temperature)
        numbers = _numbers(given, name)
        if (numbers <= 0).any() or not self._basis.dim:
            raise ValueError(f"a thermal average needs a positive {name}, and a space with states")
        with np.errstate(over="ignore"):
            coldest = np.finfo(float).max
            betas: Floats = numbers if name == "beta" else np.minimum(1 / numbers, coldest)
        observed = self._truncated.matrix(self._truncated.terms(operator), False, with_trap=False)
        terms = self._truncated.potential(potential)
        H, magnitudes, _ = self._truncated.hamiltonian(terms)
        watched = max(2, self._largest_jump(terms))  # two, because of parity
        blocks, top = sectors(H != 0), self._first_on_top(watched)
        largest = max(map(len, blocks))
        unit = "states in one symmetry sector"
        require_at_most(largest, MAX_THERMAL_SECTOR, "the thermal average", unit)
        self._resources.require_memory(60 * largest**2, f"diagonalising {largest} states")
        # A state that is alone in its sector is an eigenstate already.
        energies, means = H.diagonal().real, observed.diagonal().astype(complex)
        on_top = (np.arange(len(energies)) >= top).astype(float)
        for states in tracked([states for states in blocks if len(states) > 1], "sectors"):
            with blas_threads_for(len(states)):
                energies[states], vectors = eigh(H[states][:, states].toarray(), driver="evd")
            means[states] = (vectors.conj() * (observed[states][:, states] @ vectors)).sum(axis=0)
            on_top[states] = (abs(vectors[states >= top]) ** 2).sum(axis=0)
        averages, worst = np.empty(betas.shape, dtype=complex), (0.0, 0.0)
        gaps = energies - energies.min()
        gaps[gaps < 10 * ROUNDING * magnitudes.max()] = 0  # or rounding picks one ground state
        for place, value in np.ndenumerate(betas):
            with np.errstate(over="ignore", under="ignore"):
                weights = np.exp(-value * gaps)
            weights /= weights.sum()
            averages[place] = weights @ means
            worst = max(worst, (float(weights @ on_top), float(value)))
        if worst[0] > TOP_WEIGHT:
            self._warn_of_truncation(worst[0], watched, f"at beta = {worst[1]:.3g}")
        if terms.is_effective:
            report(BIASED)
        if keywords := sector_keywords(self._truncated.cut):
            sector = ", ".join(f"{key}={value}" for key, value in keywords.items())
            report(f"this is the thermal average of the sector {sector}, and not of all states")
        is_real = (abs(averages.imag) <= 1e-13 * (1 + abs(averages.real))).all()
        result: Values = (averages.real if is_real else averages)[()]
        return result
