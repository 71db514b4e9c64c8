"""The classical potential U of a problem, trap included, along lines and downhill."""

import math
from collections import defaultdict
from functools import cache

import numpy as np

from collective.algebra.fields import total_degree
from collective.algebra.polynomial import Polynomial, as_float
from collective.algebra.signs import fermions_in
from collective.engine.evaluation import Evaluation, FermionicVacuum
from collective.hilbert.converged.problem import Problem
from collective.linalg.arrays import Floats
from collective.models.table import able

_MAX_DESCENDING = 60  # coordinates, for a search off the lines
_MAX_PAIRED = 300  # particles
_LINE_BUDGET = 10**4  # coordinates, which fix how many lines of each kind are tried
_CANCELLED = 1e-12
_OFF_CENTRE = np.array([0.031, 0.023, 0.017])  # so that no particle sits on a singular centre


class Landscape:
    """A point is an array [axis, oscillator] of real numbers."""

    def __init__(self, problem: Problem) -> None:
        model, self.problem = problem.model, problem
        self._model = (
            model.bosonic if isinstance(model, FermionicVacuum) else able(model, Evaluation)
        )
        by_fermions: dict[int, Polynomial] = defaultdict(dict)
        for factors, c in problem.polynomial.items():
            by_fermions[sum(map(fermions_in, factors))][factors] = c
        is_coupled = any(total_degree(factors) > 2 for factors in by_fermions[2])
        self._bilinear = by_fermions[2] if is_coupled else {}
        is_square = problem.model.oscillators(problem.N) > problem.N
        self.width = problem.N**2 if is_square else problem.N
        self.length = float(min(problem.trap)) ** -0.5
        self._squares = [problem.model.square(problem.d, axis) for axis in range(problem.d)]
        trap = zip(self._squares, problem.trap, strict=True)
        self._terms = [(factors, as_float(c)) for factors, c in by_fermions[0].items()]
        self._terms += [((square,), float(frequency) ** 2 / 2) for square, frequency in trap]

    def squares(self, point: Floats) -> Floats:
        """Σ x² on each axis."""
        x = self._model.configurations(self.problem.N, point)
        return np.array([self._model.field_values(label, x).real for label in self._squares])

    def _by_degree(self, points: Floats) -> dict[int, Floats]:
        """The homogeneous parts of the polynomial, with zero for what has cancelled."""
        x = self._model.configurations(self.problem.N, points)
        value = cache(lambda label: self._model.field_values(label, x))
        terms, parts = defaultdict(list), {}
        for factors, c in self._terms:
            term = math.prod(map(value, factors), start=np.full(len(points), c))
            terms[total_degree(factors)].append(term)
        for degree, own in terms.items():
            total, size = np.sum(own, axis=0).real, np.abs(own).sum(axis=0)
            parts[degree] = np.where(abs(total) > _CANCELLED * size, total, 0)
        return parts

    def external(self, positions: Floats) -> Floats:
        flat = positions.reshape(-1, self.problem.d)
        total = sum((force.values(flat) for force in self.problem.external), np.zeros(len(flat)))
        return total.reshape(positions.shape[:-1])

    def along(self, points: Floats, distances: Floats) -> Floats:
        """U[point, distance] at multiples of some points; infinite where it is undefined."""
        total = np.zeros((len(points), len(distances)))
        with np.errstate(all="ignore"):
            for degree, part in self._by_degree(points).items():
                total += np.where(part[:, None], part[:, None] * distances**degree, 0)
            for row, point in zip(total, points, strict=True) if self._bilinear else ():
                x = self._model.configurations(self.problem.N, np.multiply.outer(distances, point))
                row += able(self.problem.model, FermionicVacuum).vacuum_energy(self._bilinear, x)
            if self.problem.external:
                positions = points.swapaxes(1, 2)[:, None] * distances[:, None, None]
                offset = self.length * np.resize(_OFF_CENTRE, self.problem.d)
                total += self.external(positions + offset).sum(axis=-1)
        return np.where(np.isnan(total), np.inf, total)

    def pair_energy(self, point: Floats) -> float:
        """Of the pairs that are apart."""
        i, j = np.triu_indices(min(self.problem.N, _MAX_PAIRED), 1)
        separations = point.T[i] - point.T[j]
        apart = separations[separations.any(axis=1)]
        forces = (force for force in self.problem.pairs if not force.is_contact)
        return float(sum(np.nansum(force.values(apart)) for force in forces))

    def lines(self) -> Floats:
        """One, two, half or all of the oscillators move together or in turns; or all at random.

        Of a matrix these are the elements on the diagonal, which commute.
        """
        N, d, rng = self.problem.N, self.problem.d, np.random.default_rng(0)
        on_diagonal = np.arange(self.width) % (N + 1 if self.width > N else 1) == 0
        order = np.cumsum(on_diagonal)
        groups = [on_diagonal * (order <= n) for n in sorted({1, 2, (N + 1) // 2, N})]
        patterns = [*((-1.0) ** order * group for group in groups[1:]), *groups]
        axes = [*rng.normal(size=(2 * (d > 1), d)), np.ones(d), *np.eye(min(3, d), d)]
        cost = d * self.width * (self.fermionic_size**2 // 4 or 1)
        count = int(np.clip(_LINE_BUDGET // cost, 1, 20))
        lines = [np.outer(axis, pattern) for axis in axes[-count:] for pattern in patterns[-count:]]
        for mask in (on_diagonal, 1):
            lines += list(rng.normal(size=(count, d, self.width)) * mask)
        units = np.unique([line / np.linalg.norm(line) for line in lines], axis=0)
        return np.asarray(np.r_[units, -units] * self.length)

    @property
    def fermionic_size(self) -> int:
        """The side of the matrix that each point diagonalises."""
        return 2 * self.problem.model.fermions * self.width * bool(self._bilinear)

    @property
    def can_descend(self) -> bool:
        return max(self.width * self.problem.d, self.fermionic_size) <= _MAX_DESCENDING

    def descended(self, start: Floats) -> Floats:
        """Towards the nearest minimum, with slopes from central differences."""
        from scipy.optimize import minimize

        size, unit = start.size, np.eye(start.size)
        offsets = np.r_[np.zeros((1, size)), unit, -unit]

        def with_slope(flat: Floats) -> tuple[float, Floats]:
            step = 1e-6 * (self.length + abs(flat).max())
            points = (flat + step * offsets).reshape(-1, *start.shape)
            values = np.clip(self.along(points, np.ones(1))[:, 0], -1e150, 1e150)
            return values[0], (values[1 : size + 1] - values[size + 1 :]) / (2 * step)

        options = {"maxfun": 60}
        found = minimize(with_slope, start.ravel(), jac=True, method="L-BFGS-B", options=options)
        return np.asarray(found.x.reshape(start.shape))
