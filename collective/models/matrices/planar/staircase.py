"""Trial states whose order and whose length of cumulants rise in turns."""

import math
from collections.abc import Sequence

import numpy as np

from collective.calculus.extrapolation import staircase_rests
from collective.engine.ascent import StageError
from collective.engine.saddle.polynomials import Numerical
from collective.engine.saddle.solver import Stage, Stages
from collective.models.matrices.planar.costs import Cost, affordable, cost_of_equations
from collective.models.matrices.planar.cumulants import MAX_LENGTH
from collective.models.matrices.planar.energy import ansatz_for
from collective.models.matrices.planar.symmetry import PlanarSymmetry
from collective.models.matrices.planar.trial import TrialEnergy, TrialState
from collective.support.parallel import blas_threads_for
from collective.support.work import spend

_PASSES_FOR_LENGTH, _PASSES_FOR_ORDER = 90, 250
_SMALL_WORK = 1e9
_MAX_FAILURES = 2


class TrialStages(Stages):
    size_name = "length"
    is_cheap = False

    def __init__(
        self, potential: Numerical, symmetry: PlanarSymmetry, gaussian: Stage, least_noise: float
    ) -> None:
        self._potential, self._symmetry, self._least_noise = potential, symmetry, least_noise
        self.least_size = 2 + max((len(loop) for loops in potential for loop in loops), default=0)
        self._state = TrialState(gaussian.state[1], np.zeros(0), np.zeros(0))
        self._stages = [gaussian._replace(order=2)]
        self._failed_lengths: list[int] = []  # at which the order could not be raised

    def _cost(self, length: int, order: int) -> Cost:
        if length > MAX_LENGTH:
            return Cost(math.inf, math.inf)
        passes = _PASSES_FOR_ORDER if order > self._stages[-1].order else _PASSES_FOR_LENGTH
        return cost_of_equations(self._symmetry, length, order, passes)

    def _next(self) -> tuple[int, int]:
        """The length and the order. An order that is close to the length may have no minimum."""
        last = self._stages[-1]
        longer, higher = (last.size + 2, last.order), (last.size, last.order + 2)
        if last.order == 2:
            return 4, 4
        is_barred = last.size < max(8, last.order + 4) or last.size in self._failed_lengths
        if is_barred or len(self._failed_lengths) >= _MAX_FAILURES:
            return longer
        if last.order < self.least_size - 2 or self._cost(*longer).work == math.inf:
            return higher
        lengths, orders, energies = np.array([(s.size, s.order, s.energy) for s in self._stages]).T
        of_length, of_order = staircase_rests(lengths, orders, energies, last.noise)
        return higher if of_order.error >= of_length.error else longer

    def work(self) -> float:
        return self._cost(*self._next()).work

    def advance(self) -> Sequence[Stage]:
        (length, order), last = self._next(), self._stages[-1]
        work, _ = affordable(self._cost(length, order), self._symmetry, length)
        spend(cost_of_equations(self._symmetry, length, order, 0).work)
        # The means need the root of the precision, and change about as the energy does.
        step = abs(last.energy - self._stages[-2:][0].energy) / max(1, abs(last.energy))
        precision = min(max((step / 30) ** 2, 1e-20 if work < _SMALL_WORK else 1e-17), 1e-12)
        with blas_threads_for(0):
            ansatz = ansatz_for(self._symmetry, length)
            energy = TrialEnergy(self._potential, self._symmetry, ansatz, order)
            found, state = energy.minimum(self._state, precision, 0.3 if order < 6 else 0.01)
        if not found.is_found and length == last.size:
            self._failed_lengths.append(length)
        elif not found.is_found:
            raise StageError(f"at length {length} no trial state of order {order} has a minimum")
        else:
            self._state, noise = state, max(found.noise, self._least_noise)
            stored, unknowns = (self._symmetry.stored(), state.cumulants), len(state.cumulants)
            accuracy = found.accuracy + precision**0.5
            self._stages.append(
                Stage(length, unknowns, found.value, noise, accuracy, stored, order)
            )
        return self._stages
