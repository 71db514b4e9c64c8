"""What the eigensolver is given, and what it gives back."""

import itertools
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
import sympy

from collective.linalg.arrays import Floats, Integers, Sparse, Values
from collective.linalg.balls import Ball, enclosure

BallEntries: TypeAlias = dict[tuple[int, int], Ball]
Apply: TypeAlias = Callable[[Values], Values]

TOLERANCE = 1e-11
_BAND_ELEMENTS = 200_000
ROUNDING = 8 * 2.0**-53  # of a matrix element, and of one step of a solver


class FloatOperator(NamedTuple):
    """A matrix in floats, with what it takes to judge it and to improve on it."""

    matrix: Sparse
    magnitudes: Floats  # for each row, the absolute sum of all that was added into it
    in_balls: Callable[[], BallEntries]  # at the working precision; empty if there are only floats

    def plus(self, weight: sympy.Expr, other: "FloatOperator") -> "FloatOperator":
        """With an exact real multiple of another."""

        def in_balls() -> BallEntries:
            entries, factor = self.in_balls(), enclosure(weight).real
            if not (entries and (more := other.in_balls())):
                return {}
            sums = {place: entries.get(place, 0) + factor * x for place, x in more.items()}
            return entries | sums

        magnitudes = self.magnitudes + abs(float(weight)) * other.magnitudes
        return FloatOperator(self.matrix + float(weight) * other.matrix, magnitudes, in_balls)

    def corner(self, size: int) -> "FloatOperator":
        if size == len(self.magnitudes):
            return self
        corner = self.matrix[:size, :size]
        # Elements outside the corner no longer count, but terms that cancelled inside it do.
        outside = abs(self.matrix[:size, size:]).sum(axis=1)
        magnitudes = np.maximum(self.magnitudes[:size] - outside, abs(corner).sum(axis=1))
        return FloatOperator(corner, magnitudes, self.in_balls)


class Levels(NamedTuple):
    """The lowest levels, ascending. The n-th eigenvalue lies between floors[n] and ceilings[n]."""

    values: Floats
    vectors: Values  # as columns
    floors: Floats
    ceilings: Floats

    @classmethod
    def within(cls, values: Floats, vectors: Values, errors: Floats) -> "Levels":
        return cls(values, vectors, values - errors, values + errors)

    @property
    def errors(self) -> Floats:
        return np.maximum(self.values - self.floors, self.ceilings - self.values)


def allowed_errors(values: Floats) -> Floats:
    """TOLERANCE times the largest of 1, the level itself and the lowest level."""
    return np.asarray(TOLERANCE * np.maximum(max(1, abs(values[0])), abs(values)))


def sectors(pattern: Sparse) -> list[Integers]:
    """The sets of states that the matrix connects: its symmetry sectors."""
    from scipy.sparse.csgraph import connected_components

    _, labels = connected_components(pattern, directed=False)
    return np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])


def row_bands(matrix: Sparse, most: int) -> list[Sparse]:
    """Runs of rows with about as many elements each, if there are enough to share among cores."""
    from scipy.sparse import csr_array

    count, starts = min(most, 1 + matrix.nnz // _BAND_ELEMENTS), matrix.indptr
    shares = np.arange(1, count) * (matrix.nnz // count)
    cuts = [0, *np.searchsorted(starts, shares), len(starts) - 1]
    bands = []
    for first, end in itertools.pairwise(cuts):
        # The constructor would copy these slices.
        band, span = csr_array((end - first, matrix.shape[1])), slice(starts[first], starts[end])
        band.data, band.indices = matrix.data[span], matrix.indices[span]
        band.indptr = starts[first : end + 1] - starts[first]
        bands.append(band)
    return bands


def doubled(entries: BallEntries, size: int) -> BallEntries:
    """A + iB as [[A, −B], [B, A]], which has each of its levels twice."""
    real = {}
    for (i, j), x in entries.items():
        real[i, j] = real[i + size, j + size] = x.real
        if not x.imag.is_zero():
            real[i + size, j], real[i, j + size] = x.imag, -x.imag
    return real
