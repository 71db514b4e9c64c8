"""A force as the search for wells sees it: blurred at its singular points, and with its pits."""

import itertools
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from collective.linalg.arrays import Floats, Mask
from collective.support.work import spend

# All in oscillator lengths.
_BLUR = np.array([0.031, 0.023, 0.017])
_CLOSEST, _IN_A_CLUSTER = 0.1, np.geomspace(0.1, 3, 12)
_GRIDS = {1: (0.02, 200), 2: (0.1, 20), 3: (0.3, 10)}  # the step and the reach, for each d
_COARSER = (1, 5, 25)
_ROUND_A_LANDMARK = np.geomspace(0.02, 100, 12)
_MAX_PITS = 400


def _dips(values: Floats) -> Mask:
    """Which points of a grid lie no higher than any neighbour on an axis, and lower than one."""
    is_least, is_below = np.isfinite(values), np.zeros(values.shape, dtype=bool)
    for axis, shift in itertools.product(range(values.ndim), (1, -1)):
        neighbours = np.roll(values, shift, axis)
        is_least &= values <= neighbours
        is_below |= values < neighbours
    return np.asarray(is_least & is_below)


class ClassicalForce:
    """`function` takes positions, or separations, of shape (n, d).

    `landmarks` are points at which its formula suggests that something happens. `species` are those
    that feel it, if not all do.
    """

    def __init__(
        self,
        function: Callable[[Floats], Floats],
        is_pair: bool,
        landmarks: Floats,
        length: float,
        cost: float,
        species: tuple[int, ...] = (),
    ) -> None:
        self._species = species
        self._function, self.is_pair, self._landmarks = function, is_pair, landmarks
        self._d, self._length, self._cost = landmarks.shape[1], length, cost

    def cost(self, rows: int) -> float:
        return self._cost * (rows * (rows - 1) / 2 if self.is_pair else 3 * rows) + 100 * rows

    def at(self, points: Floats) -> Floats:
        """A function from a table may refuse points beyond it, and is then undefined."""
        try:
            return self._function(points.reshape(-1, self._d)).reshape(points.shape[:-1])
        except (ArithmeticError, LookupError, ValueError):
            return np.full(points.shape[:-1], np.nan)

    def _at_distance(self, distances: Floats) -> Floats:
        return self.at(np.multiply.outer(distances, np.eye(self._d)[0]))

    @cached_property
    def _in_a_cluster(self) -> float:
        """What a pair may gain at least, without parting far."""
        return float(np.fmin.reduce(self._at_distance(_IN_A_CLUSTER * self._length)))

    def __call__(self, positions: Floats, weights: Floats, species: tuple[int, ...] = ()) -> Floats:
        """The energy of clusters at positions[axis, point, cluster], of these `species`."""
        x = np.moveaxis(positions, 0, -1)
        feels = [np.equal(species or 1, own) for own in self._species] or [np.True_]
        first, second = (np.broadcast_to(feels[n], weights.shape[1]) for n in (0, -1))
        if self.is_pair:
            i, j = np.triu_indices(weights.shape[1], 1)
            distances = np.hypot.reduce(x[:, i] - x[:, j], axis=-1, initial=0)
            values = self._at_distance(np.maximum(distances, _CLOSEST * self._length))
            counts = weights[:, i] * weights[:, j] * (first[i] & second[j] | first[j] & second[i])
            total = weights.sum(axis=1, keepdims=True)
            # At N = ∞ the weights add up to 1, and no particle lacks itself as a partner.
            inner = (weights * (weights - (total > 1.5))) @ (first & second) / 2
            within = np.where(inner, inner * self._in_a_cluster, 0)
        else:
            blur = self._length * np.resize(_BLUR, self._d)
            values = np.sort([self.at(x + side * blur) for side in (-1, 0, 1)], axis=0)[1]
            counts, within = weights * first, np.zeros(1)
        return np.asarray(np.where(counts, counts * values, 0).sum(axis=1) + within)

    @cached_property
    def collapses(self) -> bool:
        """Whether it falls faster than −1/r² at the origin, which no kinetic energy can match."""
        near, nearer = self._at_distance(np.array([1e-20, 1e-40])) * [1e-40, 1e-80]
        return bool(nearer < 2 * near < 0)

    def _grids(self) -> Iterator[Floats]:
        """Of points [..., axis]. A pair needs only a line, and a centre lies between the points."""
        d = 1 if self.is_pair else self._d
        if d not in _GRIDS:
            return
        step, reach = _GRIDS[d]
        axis = np.arange(step / 3 - reach * (not self.is_pair), reach, step)
        near = np.r_[-_ROUND_A_LANDMARK[::-1], 0, _ROUND_A_LANDMARK]
        scans = [(0, axis * factor) for factor in _COARSER[: 1 + 2 * (self._cost < 1000 or d == 1)]]
        for centre, offsets in [*scans, *((point, near) for point in self._landmarks)]:
            grid = np.stack(np.meshgrid(*[offsets * self._length] * d, indexing="ij"), axis=-1)
            yield np.asarray(centre + np.pad(grid, [(0, 0)] * d + [(0, self._d - d)]))

    @cached_property
    def pits(self) -> Floats:
        """The deepest dips of the force with the trap, and of the force alone, as points."""
        places, depths = [np.zeros((0, self._d))], [np.zeros(0)]
        for grid in self._grids():
            spend(3e5 + grid[..., 0].size * (self._cost + 60))
            values = np.nan_to_num(self.at(grid), nan=np.inf, posinf=np.inf)
            # The separation of a pair has half the mass.
            trapped = values + (grid**2).sum(axis=-1) / self._length**4 / (2 + 2 * self.is_pair)
            is_dip = _dips(trapped) | _dips(values)
            places.append(grid[is_dip])
            depths.append(trapped[is_dip])
        return np.concatenate(places)[np.argsort(np.concatenate(depths), kind="stable")[:_MAX_PITS]]

    def from_points(self, centres: Floats, shares: Floats) -> "ClassicalForce":
        """The external force that a pair force is, if all partners stay at these points."""

        def felt(points: Floats) -> Floats:
            distances = np.hypot.reduce(points[:, None] - centres, axis=-1, initial=0)
            return self._at_distance(np.maximum(distances, _CLOSEST * self._length)) @ shares

        nowhere, cost = np.zeros((0, self._d)), self._cost * len(shares)
        force = ClassicalForce(felt, False, nowhere, self._length, cost)
        steps = np.multiply.outer(self.pits[:, 0], np.r_[np.eye(self._d), -np.eye(self._d)])
        force.pits = (centres[:, None, None] + steps).reshape(-1, self._d)
        return force
