"""The minima of tr(s⁻¹)/8 + U(s, m), over covariances s and means m.

That is the whole problem for vectors, and the first stage for matrices. A variable is named by
its axes: (a,) for a mean, and (a, b) with a ≤ b for an element of s.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, islice
from typing import NamedTuple

import numpy as np

from collective.algebra.words import Word
from collective.calculus.descent import Minimum, Slope, Solve, descend, positive_solver
from collective.engine.classical.wells import Well
from collective.engine.saddle.polynomials import Evaluator, Numerical
from collective.engine.saddle.solver import NoSaddleError
from collective.linalg.arrays import Floats, Values
from collective.support.limits import require_at_most
from collective.support.work import spend

MAX_AXES = 30
_PUSH = 3.0  # in widths
_MAX_WELLS, _HUGE = 12, 1e120
_ZERO = 1e-7  # a smaller correlation, or mean beside its width, is taken to vanish by symmetry


class Spreading(NamedTuple):
    """The term that keeps the fields from shrinking to a point."""

    value: float
    pressure: Floats  # minus its derivative by s


class Gaussians:
    _pressure_power = 2  # of s⁻¹

    def _spreading(self, inverse: Floats) -> Spreading:
        return Spreading(float(inverse.trace()) / 8, inverse @ inverse / 8)

    def __init__(self, potential: Numerical, d: int, has_means: bool) -> None:
        require_at_most(d, MAX_AXES, "the limit of large N", "matrices or vectors")
        self.d = d
        self.pairs: list[Word] = [*combinations_with_replacement(range(d), 2)]
        self.variables = self.pairs + [(a,) for a in range(d) if has_means]
        self._rows, self._columns = np.array(self.pairs).T
        self._copies = np.where(self._rows == self._columns, 1, 2)
        self._potential = Evaluator(potential, self.variables)

    def covariance(self, point: Floats) -> Floats:
        s = np.zeros((self.d, self.d))
        s[self._rows, self._columns] = s[self._columns, self._rows] = point[: len(self.pairs)]
        return s

    def means(self, point: Floats) -> Floats:
        return point[len(self.pairs) :] if len(point) > len(self.pairs) else np.zeros(self.d)

    def _point(self, s: Floats, means: Floats) -> Floats:
        return np.append(s[self._rows, self._columns], means)[: len(self.variables)]

    def present(self, point: Floats) -> list[Word]:
        """The variables that do not vanish."""
        widths = np.sqrt(self.covariance(point).diagonal())
        sizes = abs(point) / self._point(np.outer(widths, widths), widths)
        return [axes for axes, size in zip(self.variables, sizes, strict=True) if size > _ZERO]

    def symmetrised(self, left: Values, right: Values) -> Floats:
        """[(a, b), (c, e)] is the sum of left[a, c]·right[b, e] over the orders of both pairs."""
        orders = [(self._rows, self._columns), (self._columns, self._rows)]
        terms = [left[np.ix_(a, c)] * right[np.ix_(b, e)] for a, b in orders for c, e in orders]
        return np.asarray(sum(terms))

    def _inverse(self, point: Floats) -> Floats:
        """Of the covariance, which must be positive."""
        root = np.linalg.inv(np.linalg.cholesky(self.covariance(point)))
        return np.asarray(root.T @ root)

    def hessian(self, point: Floats) -> Floats:
        spend(4e5 + 200 * len(point) ** 2)
        inverse, shares = self._inverse(point), self._copies / 2
        total = self._potential.hessian(point).real
        pressure = self._pressure_power * self._spreading(inverse).pressure
        kinetic = self.symmetrised(pressure, inverse) * np.outer(shares, shares)
        total[: len(kinetic), : len(kinetic)] += kinetic
        return total

    def slope(self, point: Floats) -> Slope | None:
        spend(2e5)
        try:
            inverse = self._inverse(point)
        except np.linalg.LinAlgError:
            return None
        kinetic, pressure = self._spreading(inverse)
        potential, size = self._potential.value(point)
        if not size < _HUGE:
            return None
        gradient = self._potential.gradient(point).real
        gradient[: len(self.pairs)] -= pressure[self._rows, self._columns] * self._copies
        on_axes, virial = pressure.diagonal(), float(np.vdot(pressure, self.covariance(point)))
        stiffness = 2 * self._point(np.outer(on_axes, inverse.diagonal()), on_axes)

        def solver() -> Solve:
            return positive_solver(self.hessian(point), stiffness)

        return Slope(kinetic + potential.real, gradient, max(abs(kinetic), virial) + size, solver)

    def _value(self, point: Floats) -> float:
        slope = self.slope(point)
        return np.inf if slope is None else slope.value

    def _first_variance(self) -> float:
        """The innermost round minimum; or where the kinetic energy stops to dominate."""
        variances = 2.0 ** np.arange(-100, 100)
        points = [self._point(v * np.eye(self.d), np.zeros(self.d)) for v in variances]
        sizes = np.array([self._potential.value(point)[1] for point in points])
        virials = [v * self._spreading(np.eye(1) / v).pressure.item() for v in variances]
        return float(variances[np.argmax(sizes > self.d * np.array(virials) / 4)])

    def _in_well(self, well: Well, variance: float) -> Floats:
        has_means, axes = len(self.variables) > len(self.pairs), range(self.d)
        means = np.array([well.trace((a,)).real * has_means for a in axes])
        squares = np.array([[well.trace((a, b)).real for a in axes] for b in axes])
        s = squares - np.outer(means, means)
        return self._point(s + (variance + 1e-12 * squares.trace()) * np.eye(self.d), means)

    def _starts(self, wells: Sequence[Well]) -> Iterator[Floats]:
        """The symmetric ones come first, then some that break a symmetry, and then the wells."""
        variance, unit, random = self._first_variance(), np.eye(self.d), np.random.default_rng(0)
        yield self._point(variance * unit, np.zeros(self.d))
        has_means = len(self.variables) > len(self.pairs)
        is_small = self.d < 10  # each step takes d⁶
        yield self._point(variance * _PUSH**2 * unit, np.zeros(self.d))
        for axis in unit[: 3 if is_small else 1]:
            yield self._point(variance * (unit + _PUSH**2 * np.diag(axis)), 0 * axis)
            for sign in (1, -1) * has_means:
                yield self._point(variance * unit, sign * _PUSH * variance**0.5 * axis)
        for reach in (1.0, _PUSH, _PUSH**2) if is_small else (_PUSH,):
            spread, means = random.normal(size=(2, self.d)) * reach * variance**0.5
            yield self._point(variance * unit + np.outer(spread, spread), means)
            yield self._point(variance * unit + np.diag(spread**2), 0 * means)
        distinct = {f"{well.energy:.6g}": well for well in wells if well.is_settled}
        for well in islice(distinct.values(), _MAX_WELLS if is_small else 2):
            yield self._in_well(well, variance)

    def _is_confined(self, found: Minimum) -> bool:
        """Along a flat direction the energy falls for ever, but ever more slowly."""
        s = self.covariance(found.point)
        variances, axes = np.linalg.eigh(s)
        wider = s + variances[-1] * np.outer(axes[:, -1], axes[:, -1]) / 1000
        return self._value(self._point(wider, self.means(found.point))) > found.value + found.noise

    def minima(self, wells: Sequence[Well]) -> list[Minimum]:
        """The lowest first; each energy once, in its most symmetric form."""
        minima: list[Minimum] = []
        with np.errstate(all="ignore"):
            for start in self._starts(wells):
                run = descend(self.slope, start, max_calls=200, max_fall=1e9, renewal=2)
                is_new = all(abs(run.value - old.value) > 1e-9 * old.scale for old in minima)
                if run.is_found and is_new and self._is_confined(run):
                    minima.append(run)
        if not minima:
            raise NoSaddleError("the energy goes on falling as the fields spread")
        return sorted(minima, key=lambda minimum: minimum.value)


class IntegralGaussians(Gaussians):
    """With minus the entropy in place of the kinetic energy, which bounds a free energy."""

    _pressure_power = 1

    def _spreading(self, inverse: Floats) -> Spreading:
        return Spreading(float(np.linalg.slogdet(inverse)[1] - len(inverse)) / 2, inverse / 2)

    def _has_free_means(self, found: Minimum) -> bool:
        """Whether they can move along a straight line. A broken rotation moves them on a curve."""
        first, width = len(self.pairs), self.covariance(found.point).trace() ** 0.5
        softest = np.linalg.eigh(self.hessian(found.point)[first:, first:])[1].T[:1]
        moved = (found.point + np.r_[np.zeros(first), _PUSH * width * axis] for axis in softest)
        return any(abs(self._value(point) - found.value) < 1e3 * found.noise for point in moved)

    def minima(self, wells: Sequence[Well]) -> list[Minimum]:
        if self._has_free_means((minima := super().minima(wells))[0]):
            raise NoSaddleError("nothing holds the traces of the matrices, which SU(N) leaves out")
        return minima
