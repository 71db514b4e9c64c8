"""The methods of a `FockSpace` that follow a state in time, or heat it."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from collective.dynamics.potentials import Potential
from collective.hilbert.observables import Observables
from collective.linalg.arrays import Floats, Values
from collective.linalg.eigen.operator import sectors
from collective.support.arguments import one_of
from collective.support.limits import require_at_most
from collective.support.parallel import blas_threads_for
from collective.support.progress import tracked
from collective.support.resources import Resources

TOP_WEIGHT = 1e-6  # in the two highest levels, beyond which the truncation matters
MAX_EVOLUTION_STEPS = 10**12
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

    def _top_levels(self) -> slice:
        """Two, because a potential may keep the parity. A single multidegree has no top."""
        start = self._basis.dim if self.multidegree else self._basis.size_up_to(self.max_level - 2)
        return slice(start, None)

    def _warn_of_truncation(self, weight: float, where: str) -> None:
        warnings.warn(
            f"the truncation matters: {where} the two highest levels hold {weight:.0e} of the "
            "weight; raise max_level",
            RuntimeWarning,
            stacklevel=3,
        )

    def evolve(self, vector: ArrayLike, potential: Potential, times: ArrayLike) -> Values:
        """exp(−i·t·(H + potential))·vector, with a row for each time t.

        It warns if the potential carries more than 10^−6 of the weight to the two highest levels.

        >>> import collective as cf
        >>> space = cf.FockSpace(1, 1, 30)
        >>> rows = space.evolve(space.ground_vector(), "-phi(1)", [0, 3.14159265])
        >>> [round(space.expectation("phi(1)", row), 6) for row in rows]
        [0.0, 2.0]
        """
        from scipy.sparse.linalg import expm_multiply

        wanted, unit = _numbers(times, "times"), self._state(vector)
        norm = np.vdot(unit, np.array(self._entries_of(np.asarray(vector)), dtype=complex)).real
        terms = self._operators.potential(potential)
        H = self._operators.hamiltonian(terms).matrix
        ends = wanted.min(initial=0), wanted.max(initial=0)
        radii = abs(H).sum(axis=1) - abs(H.diagonal()) + abs(H.diagonal() - H.diagonal().mean())
        steps = float(radii.max()) * (ends[1] - ends[0])
        require_at_most(
            int(min(1e30, 3 * steps * (H.nnz + 10**4))),
            MAX_EVOLUTION_STEPS,
            "the evolution",
            "steps",
        )
        self._resources.require_memory(
            40 * (wanted.size + 4) * len(unit), f"{wanted.size} states in time"
        )
        # A packet may reach the top and come back between two of the times.
        checks = min(
            _MAX_CHECKS,
            int(2 * (ends[1] - ends[0]) * float(max(self._operators.letter_frequencies))),
        )
        stops = np.unique([*wanted.ravel(), *np.linspace(*ends, checks)])
        rows, top = np.empty((*wanted.shape, len(unit)), dtype=complex), self._top_levels()
        worst = (0.0, 0.0)
        for way in (stops[stops >= 0], stops[stops < 0][::-1]):
            state, now = unit.astype(complex), 0.0
            for time in tracked(way.tolist(), "times"):
                state, now = (
                    expm_multiply(-1j * (time - now) * H, state) if time != now else state,
                    time,
                )
                rows[wanted == time] = norm * state
                worst = max(worst, (float(np.linalg.norm(state[top])) ** 2, time))
        if worst[0] > TOP_WEIGHT and any(terms):
            self._warn_of_truncation(worst[0], f"at t = {worst[1]:.3g}")
        return rows

    def thermal_average(
        self,
        operator: Potential,
        potential: Potential,
        beta: ArrayLike | None = None,
        *,
        temperature: ArrayLike | None = None,
    ) -> Values:
        """Tr(operator·e^(−βH))/Tr e^(−βH) with H + potential, for one β or an array of them.

        The `temperature` 1/β may be given instead. It warns if the two highest levels hold more
        than 10^−6 of the weight.

        >>> import collective as cf
        >>> cf.FockSpace(1, 1, 60).thermal_average("phi(2)", 0, [0.5, 50]).round(6)
        array([2.041494, 0.5     ])
        """
        from scipy.linalg import eigh

        name, given = one_of(beta=beta, temperature=temperature)
        numbers = _numbers(given, name)
        if (numbers <= 0).any() or not self._basis.dim:
            raise ValueError(f"a thermal average needs a positive {name}, and a space with states")
        betas = numbers if name == "beta" else np.asarray(1 / numbers)
        observed = self._operators.matrix(self._operators.terms(operator), False, with_trap=False)
        H = self._operators.hamiltonian(self._operators.potential(potential)).matrix
        blocks, top = sectors(H != 0), self._top_levels().start
        largest = max(map(len, blocks))
        require_at_most(
            largest, MAX_THERMAL_SECTOR, "the thermal average", "states in one symmetry sector"
        )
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
        for place, value in np.ndenumerate(betas):
            weights = np.exp(-value * (energies - energies.min()))
            weights /= weights.sum()
            averages[place], worst = (
                weights @ means,
                max(worst, (float(weights @ on_top), float(value))),
            )
        if worst[0] > TOP_WEIGHT:
            self._warn_of_truncation(worst[0], f"at beta = {worst[1]:.3g}")
        is_real = (abs(averages.imag) <= 1e-13 * (1 + abs(averages.real))).all()
        result: Values = (averages.real if is_real else averages)[()]
        return result
