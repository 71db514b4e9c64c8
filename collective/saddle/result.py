"""What the results of `large_n` and of `matrix_integral` share: means and densities."""

import math
from abc import abstractmethod
from functools import cached_property
from typing import Any, ClassVar, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from collective.algebra.growth import leading_term
from collective.algebra.letters import boson
from collective.algebra.polynomial import combine
from collective.engine.saddle.solver import Saddle, Stage
from collective.linalg.arrays import Floats
from collective.saddle.limits import mean_of
from collective.saddle.scaling import FieldPower, leading_mean
from collective.support.accuracy import ComplexEstimate, Estimate
from collective.support.arguments import integer
from collective.support.doubts import report
from collective.support.public import PicklesAsCall
from collective.support.table import Summarised, Table
from collective.system.potentials import Potential
from collective.system.system import Refusals, System, unit_of

DENSITY_ACCURACY = 0.01  # of its peak


class SaddleResult(Summarised, PicklesAsCall):
    """Its subclasses are dataclasses with these fields."""

    error: float
    history: Table
    d: int
    length: int | None
    _stored: tuple[tuple[Any, ...], ...]  # the fields of each stage
    _subject: ClassVar[str]  # of which `error` is the error

    @property
    @abstractmethod
    def _system(self) -> System: ...

    @property
    @abstractmethod
    def _solver(self) -> Saddle: ...

    @property
    @abstractmethod
    def _field_power(self) -> FieldPower: ...

    def _exported(self) -> object:
        return self.history

    @cached_property
    def _stages(self) -> list[Stage]:
        return [Stage(*fields) for fields in self._stored]

    def _mean(self, operator: System) -> tuple[Estimate, Estimate, float]:
        leading = leading_mean(operator, self._field_power)
        return mean_of(self._solver, self._stages, leading, self.length is not None)

    def _expectation(self, operator: Potential, refusals: Refusals) -> Estimate | ComplexEstimate:
        given = self._system.with_potential(operator, refusals)
        x, y, noise = self._mean(given)
        if math.inf in (self.error, x.error):
            x, is_own = Estimate(x.value, math.inf), self.error < math.inf
            cause = "its stages show no limit" if is_own else f"{self._subject} has none"
            report(f"the mean has no error bar, since {cause}", stacklevel=3)
        symbol = given.whole_symbol
        is_hermitian = not combine((1, symbol), (-1, given.model.adjoint(symbol)))
        if is_hermitian or abs(y) <= 3 * noise:
            return x
        return ComplexEstimate(complex(x, y), math.hypot(x.error, y.error))

    def _finite_unit(self, word: str) -> float:
        """Of the user's matrices in those of unit mass, apart from a power of N."""
        masses = self._system.inverse_masses
        return float(leading_term(unit_of(word, masses)).coefficient) if masses else 1

    def _density(self, points: ArrayLike, matrix: SupportsIndex) -> Floats:
        if (number := integer(matrix, "matrix", 1)) > self.d:
            raise ValueError(f"matrix must be at most d = {self.d}, but is {number}")
        given = np.asarray(points)
        if given.dtype.kind not in "iuf" or not np.isfinite(given).all():
            raise ValueError("points must be finite real numbers")
        # Cumulants give the density one more term for each four letters.
        last = self._stages[-1]
        earlier = [stage for stage in self._stages if stage.size <= last.size - 4][-1:]
        earlier = earlier or self._stages[-2:-1]
        unit = self._finite_unit(boson(number)) if self._system.inverse_masses else 1
        found = [self._solver.density(s, given / unit, number - 1) for s in [*earlier, last]]
        moved = abs(found[-1].values - found[0].values).max(initial=0)
        if self.error == math.inf:
            cause = f"since {self._subject} has no error bar"
            report(f"the density may be wrong by any amount, {cause}", stacklevel=3)
        elif not moved <= DENSITY_ACCURACY * found[-1].peak:
            cause = "by which the last stage moved it"
            report(f"the density may be wrong by {moved / unit:.1g}, {cause}", stacklevel=3)
        return found[-1].values / unit
