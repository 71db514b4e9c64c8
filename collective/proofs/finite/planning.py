"""Lehmann's steps, planned in floats. The columns of an operator are the trial states."""

from typing import NamedTuple

import numpy as np

from collective.linalg.arrays import Floats, Sparse
from collective.support.parallel import blas_threads_for
from collective.support.work import spend

_DISTANCES = (1, 0.3, 0.06, 0.01)  # from a level to the floor above it, in units of the frequency


def lowest_pairs(first: Floats, second: Floats | None, lowest: int) -> tuple[Floats, Floats]:
    from scipy.linalg import eigh

    spend(3 * 10**5 + len(first) ** 3 / 4)
    with blas_threads_for(len(first)):
        values, vectors = eigh(first, second, subset_by_index=(0, lowest - 1))
    return values, vectors


def square_part(columns: Sparse) -> Floats:
    return np.asarray(columns[: columns.shape[1]].toarray())


def best_floors(columns: Sparse, floor: float, count: int) -> tuple[Floats, Floats]:
    """The best floors that 1, 2, … states can give below this one, and those states."""
    from scipy.sparse import eye_array

    shifted = columns - floor * eye_array(*columns.shape)
    spend(shifted.nnz * min(shifted.shape[1], 1 + shifted.nnz / shifted.shape[0]))
    square = (shifted.T @ shifted).toarray()
    ridge = 1e-13 * square.diagonal() + 1e-24 * square.max()  # the floor may be a level itself
    inverses, vectors = lowest_pairs(square_part(shifted), square + np.diag(ridge + 1e-200), count)
    vectors = vectors[:, inverses < 0]
    return floor + 1 / inverses[inverses < 0], vectors / np.linalg.norm(vectors, axis=0)


class PlannedStep(NamedTuple):
    coupling: float
    floor: float
    vectors: Floats


class Planner:
    """Each step raises t until the highest level that is left comes near the floor."""

    def __init__(self, H: Sparse, W: Sparse, unit: float) -> None:
        self._H, self._W, self._unit = H, W, unit
        self._free, self._excess = square_part(H - W), square_part(W)

    def _step(self, start: float, floor: float, count: int, distance: float) -> PlannedStep | None:
        identity = np.eye(len(self._free))
        ridge = 1e-9 * (self._unit + abs(self._excess).max()) * identity
        shifted = self._free - (floor - distance) * identity
        reach = -lowest_pairs(shifted, self._excess + ridge, count)[0][-1]
        t = min(1, max(start, round(reach, 6)))
        floors, vectors = best_floors(self._H - (1 - t) * self._W, floor, count)
        levels = lowest_pairs(self._free + t * self._excess, None, count)[0]
        # Levels that lie close together are passed in one step.
        for passed, new in enumerate(floors, 1):
            if passed == count or levels[-passed - 1] < new - distance / 3:
                return PlannedStep(t, new - 1e-9 * (self._unit + abs(new)), vectors[:, :passed])
        return None

    def steps(self, floor: float, count: int) -> list[PlannedStep] | None:
        planned = [PlannedStep(0, floor, np.zeros((0, 0)))]
        while count:
            start, floor, _ = planned[-1]
            tried = (self._step(start, floor, count, x * self._unit) for x in _DISTANCES)
            if not (found := [*filter(None, tried)]):
                return None
            planned.append(max(found, key=lambda step: step.floor))
            count -= planned[-1].vectors.shape[1]
        return planned[1:]
