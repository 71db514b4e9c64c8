"""The classical potential: whether it has a bottom, and where its wells lie.

A well that the basis has not reached looks like convergence, so it must be found beforehand.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from collective.algebra.fields import total_degree
from collective.algebra.polynomial import as_float
from collective.engine.evaluation import Evaluation
from collective.hilbert.converged.problem import Problem
from collective.linalg.arrays import Floats
from collective.models.table import able

MAX_COORDINATES = 3 * 10**6
_MAX_DESCENDING = 60  # coordinates, for a search off the lines
_DISTANCES = np.geomspace(0.1, 1e3, 300)
_FAR = np.geomspace(1e3, 1e15, 7)
_SCAN = {1: (0.02, 200), 2: (0.1, 20), 3: (0.25, 10)}  # the step and the reach, for each d


class Well(NamedTuple):
    """`share` of the system sits in it, with this classical energy, and the rest stays at home."""

    squares: Floats  # Σ x² on each axis
    energy: float
    share: float = 1

    def level(self, frequencies: Floats) -> float:
        """Where a basis holds it: a coherent state has ω·x²/2 quanta, give or take their root."""
        quanta = float(self.squares @ frequencies / 2)
        return quanta + 2 * math.sqrt(quanta)


def _no_bottom() -> ValueError:
    return ValueError("the potential has no ground state: it falls without bound")


class _Landscape:
    """A point is an array [axis, oscillator] of real numbers."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self._model = problem, able(problem.model, Evaluation)
        self.width = problem.N**2 if problem.model.oscillators(problem.N) > problem.N else problem.N
        self.length = float(min(problem.trap)) ** -0.5
        self._terms = [(factors, as_float(c)) for factors, c in problem.polynomial.items()]
        self._squares = [problem.model.square(problem.d, axis) for axis in range(problem.d)]
        self._terms += [
            ((s,), float(w) ** 2 / 2) for s, w in zip(self._squares, problem.trap, strict=True)
        ]

    def squares(self, point: Floats) -> Floats:
        x = self._model.configurations(self.problem.N, point)
        return np.array([self._model.field_values(label, x).real for label in self._squares])

    def _by_degree(self, points: Floats) -> dict[int, Floats]:
        """The homogeneous parts of the polynomial, with zero for what has cancelled."""
        x = self._model.configurations(self.problem.N, points)
        value = cache(lambda label: self._model.field_values(label, x))
        terms = defaultdict(list)
        for factors, c in self._terms:
            terms[total_degree(factors)].append(
                math.prod(map(value, factors), start=np.full(len(points), c))
            )
        sums = {n: (np.sum(own, axis=0).real, np.abs(own).sum(axis=0)) for n, own in terms.items()}
        return {
            n: np.where(abs(total) > 1e-12 * size, total, 0) for n, (total, size) in sums.items()
        }

    def external(self, positions: Floats) -> Floats:
        flat = positions.reshape(-1, self.problem.d)
        total = sum((force.values(flat) for force in self.problem.external), np.zeros(len(flat)))
        return total.reshape(positions.shape[:-1])

    def along(self, points: Floats, distances: Floats) -> Floats:
        """U[point, distance] at multiples of some points; infinite where it is undefined."""
        with np.errstate(all="ignore"):
            parts = (
                np.where(c[:, None], c[:, None] * distances**n, 0)
                for n, c in self._by_degree(points).items()
            )
            total = sum(parts, np.zeros((len(points), len(distances))))
            if self.problem.external:
                positions = points.swapaxes(1, 2)[:, None] * distances[:, None, None]
                total += self.external(positions).sum(axis=-1)
        return np.where(np.isnan(total), np.inf, total)

    def pair_energy(self, point: Floats) -> float:
        i, j = np.triu_indices(min(self.problem.N, 300), 1)
        forces = (force for force in self.problem.pairs if not force.is_contact)
        return float(sum(np.nansum(force.values(point.T[i] - point.T[j])) for force in forces))

    def lines(self) -> Floats:
        """Few or many oscillators, on the diagonals of matrices, move together; or at random."""
        N, d, rng, places = (
            self.problem.N,
            self.problem.d,
            np.random.default_rng(0),
            np.arange(self.width),
        )
        on_diagonal = places % (N + 1) == 0 if self.width > N else places >= 0
        order, signs = np.cumsum(on_diagonal), (-1.0) ** np.cumsum(on_diagonal)
        groups = [on_diagonal * (order <= n) for n in sorted({1, 2, (N + 1) // 2, N})]
        patterns = [*groups, *(signs * group for group in groups[1:])]
        axes = [*np.eye(d)[:3], np.ones(d), *rng.normal(size=(2 * (d > 1), d))]
        count = int(np.clip(MAX_COORDINATES // (300 * d * self.width), 1, 20))
        lines = [np.outer(axis, pattern) for axis in axes[-count:] for pattern in patterns[-count:]]
        for mask in (on_diagonal, 1):
            lines += list(rng.normal(size=(count, d, self.width)) * mask)
        units = np.unique([line / np.linalg.norm(line) for line in lines], axis=0)
        return np.asarray(np.r_[units, -units] * self.length)

    def descended(self, start: Floats) -> Floats:
        from scipy.optimize import minimize

        size = start.size
        if size > _MAX_DESCENDING:
            return start
        offsets = np.r_[np.zeros((1, size)), np.eye(size), -np.eye(size)]

        def with_slope(flat: Floats) -> tuple[float, Floats]:
            step = 1e-6 * (self.length + abs(flat).max())
            values = self.along((flat + step * offsets).reshape(-1, *start.shape), np.ones(1))[:, 0]
            values = np.clip(values, -1e150, 1e150)
            return values[0], (values[1 : size + 1] - values[size + 1 :]) / (2 * step)

        found = minimize(
            with_slope, start.ravel(), jac=True, method="L-BFGS-B", options={"maxfun": 60}
        )
        return np.asarray(found.x.reshape(start.shape))

    def require_bottom(self, lines: Floats) -> None:
        distances = _FAR[: 1 + 4 * 6 // max(4, self.problem.degree) or 1].tolist()
        distances = np.array([*distances, 10 * distances[-1]])
        for line, (*_, near, far) in zip(lines, self.along(lines, distances), strict=True):
            if far < min(10 * near, -1e6) or far == -np.inf:
                with np.errstate(all="ignore"):
                    if not self.pair_energy(line * distances[-1]) + far > 0:
                        raise _no_bottom()


def _collective_wells(landscape: _Landscape) -> Iterator[Well]:
    """Downhill from the lowest dips along the lines, and from far away."""
    lines = landscape.lines()
    landscape.require_bottom(lines)
    values = landscape.along(lines, _DISTANCES)
    inner = values[:, 1:-1]
    line, place = np.nonzero((inner < values[:, :-2]) & (inner < values[:, 2:]))
    distinct = np.unique(inner[line, place].astype(np.float32), return_index=True)[1][:8]
    starts = [lines[line[n]] * _DISTANCES[place[n] + 1] for n in distinct]
    for place_far in (130, 190):
        starts += list(
            lines[np.argsort(values[:, place_far])[[0, len(lines) // 3]]] * _DISTANCES[place_far]
        )
    for number, start in enumerate(starts):
        point = landscape.descended(start)
        if (norm := np.linalg.norm(point)) < 0.1 * landscape.length or (
            point is start and number >= len(distinct)
        ):
            continue
        landscape.require_bottom(point[None] * landscape.length / norm)
        inside, half, here, beyond = landscape.along(point[None], np.array([0.9, 0.5, 1, 1.1]))[0]
        # A flat valley is no well: the zero-point energy across it grows.
        if (
            min(inside, beyond) > here
            and max(abs(half - here), beyond - here) > 1e-3 / landscape.length**2
        ):
            yield Well(landscape.squares(point), float(here))


def _single_wells(landscape: _Landscape) -> Iterator[Well]:
    """The dips of an external force on a grid, with one particle in them, or all."""
    from scipy.ndimage import minimum_filter

    problem = landscape.problem
    step, reach = _SCAN[problem.d]
    axis = np.arange(step / 3 - reach, reach, step) * landscape.length
    grid = np.stack(np.meshgrid(*[axis] * problem.d, indexing="ij"), axis=-1)
    values = (
        np.nan_to_num(landscape.external(grid), nan=np.inf)
        + grid**2 @ np.array(problem.trap, float) ** 2 / 2
    )
    dips = np.argwhere((values == minimum_filter(values, 3)) & np.isfinite(values))
    for place in sorted(map(tuple, dips), key=values.__getitem__)[:1000]:
        for count in {1, problem.N}:
            yield Well(count * grid[place] ** 2, count * float(values[place]), count / problem.N)


def wells_of(problem: Problem) -> list[Well]:
    """A potential that falls without bound along one of the lines tried is refused."""
    if not (problem.polynomial or problem.external):
        return []
    landscape = _Landscape(problem)
    if landscape.width * problem.d > MAX_COORDINATES:
        return [
            Well(np.full(problem.d, np.inf), -np.inf)
        ]  # nothing is known, so nothing is promised
    return [*_collective_wells(landscape), *(_single_wells(landscape) if problem.external else ())]
