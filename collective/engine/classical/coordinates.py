"""The real coordinates of an arrangement, and the matrices that they stand for.

A point is a flat row, whose squared length is Σ tr X_a². Matrices are arrays [letter, point, row],
or [letter, point, row, column] if they do not all commute.
"""

from functools import cached_property

import numpy as np

from collective.engine.classical.arrangements import Arrangement
from collective.linalg.arrays import Floats, Integers, Values


def hermitian(real: Floats) -> Values:
    """The symmetric part of a real matrix becomes the real part, and the rest imaginary."""
    return np.asarray(((1 + 1j) * real + (1 - 1j) * real.swapaxes(-1, -2)) / 2)


class Coordinates:
    """With each point goes a choice, which is the number of its weights."""

    def __init__(self, arrangement: Arrangement, letters: int) -> None:
        self.arrangement, self.letters = arrangement, letters
        self.weights, self.rows = arrangement.weights, arrangement.weights.shape[1]
        self.commutes = arrangement.block == 1
        self.unit = np.ones(self.rows) if self.commutes else np.eye(self.rows)
        self.size = letters * self.unit.size
        self.times = np.multiply if self.commutes else np.matmul
        # Of two rows that the form pairs, the second follows from the first.
        J = arrangement.form
        self.is_free_row = np.full(self.rows, True) if J is None else np.triu(J).any(axis=1)
        self._roots = np.sqrt(self.weights)
        if not self.commutes:
            in_block = np.arange(self.rows) < arrangement.block
            self._roots = self._roots[..., None] * np.maximum(self.unit, np.outer(*[in_block] * 2))
        self._inverse_roots = np.where(self._roots, 1, 0) / np.where(self._roots, self._roots, 1)

    def matrices(self, points: Floats, choices: Integers) -> Values:
        shaped = points.reshape(len(points), self.letters, *self.unit.shape).swapaxes(0, 1)
        real = shaped * self._inverse_roots[choices]
        return np.asarray(real) if self.commutes else hermitian(real)

    def _projected(self, matrices: Values, choices: Integers) -> Values:
        projection, J = self.arrangement.projection, self.arrangement.form
        if J is not None:
            transposes = matrices @ abs(J) if self.commutes else J @ matrices.swapaxes(-1, -2) @ J.T
            matrices = (matrices + projection.transposed * transposes) / projection.denominator
        if projection.trace:
            means = self.traces(matrices, choices) / self.weights[choices].sum(axis=1)
            matrices = matrices + projection.trace * np.multiply.outer(means, self.unit)
        return matrices

    def points(self, matrices: Values, choices: Integers) -> Floats:
        """Of the nearest matrices that are Hermitian, and lie in the Lie algebra.

        It also takes the cyclic derivatives of a function to its gradient.
        """
        matrices = self._projected(matrices, choices)
        if not self.commutes:
            matrices = (matrices + matrices.conj().swapaxes(-1, -2)) / 2
        real = matrices.real if self.commutes else matrices.real + matrices.imag
        return np.asarray((real * self._roots[choices]).swapaxes(0, 1).reshape(len(choices), -1))

    def diagonals(self, matrices: Values) -> Values:
        return matrices if self.commutes else np.diagonal(matrices, axis1=-2, axis2=-1)

    def traces(self, matrices: Values, choices: Integers) -> Values:
        diagonals = self.diagonals(matrices)
        return np.asarray(np.einsum("...pr,pr->...p", diagonals, self.weights[choices]))

    def square(self, matrices: Values) -> Values:
        """As [..., row, column], also if they commute."""
        return matrices[..., None] * np.eye(self.rows) if self.commutes else matrices

    @cached_property
    def _repeats(self) -> tuple[Integers, Integers]:
        """[choice, row of the full matrix]: which of our rows it is, and in which copy."""
        rows = [np.repeat(np.arange(self.rows), counts) for counts in self.weights.astype(int)]
        copies = [np.arange(len(row)) - np.searchsorted(row, row) for row in rows]
        return np.array(rows), np.array(copies)

    def whole(self, matrices: Values, choices: Integers) -> Values:
        """With each block repeated, as [point, letter, row, column]."""
        rows, copies = (table[choices] for table in self._repeats)
        numbers = np.arange(len(choices))[:, None, None]
        full = self.square(matrices)[:, numbers, rows[:, :, None], rows[:, None, :]]
        return np.asarray((full * (copies[:, :, None] == copies[:, None, :])).swapaxes(0, 1))

    @cached_property
    def generators(self) -> Values:
        """[choice, c, row, column] of the full size: the projections of N² orthonormal matrices."""
        N = int(self.weights[0].sum())
        units, first = hermitian(np.eye(N * N).reshape(-1, 1, N, N)), np.zeros(1, dtype=int)
        full = self.arrangement._replace(block=max(2, N), weights=np.ones((1, N)))
        J = self.arrangement.form
        forms = (
            None if J is None else J[np.ix_(rows, rows)] * (copies[:, None] == copies)
            for rows, copies in zip(*self._repeats, strict=True)
        )
        in_full = (Coordinates(full._replace(form=form), 1) for form in forms)
        return np.array([coordinates._projected(units, first)[:, 0] for coordinates in in_full])

    def normals(self, points: Floats, choices: Integers, has_no_spin: bool) -> Floats:
        """[point, charge, coordinate]: the gradients of the charges that vanish in a singlet.

        The second half of the letters are the momenta. A motion δ has the charge Σ tr(P·δX).
        """
        matrices, block = self.matrices(points, choices), self.arrangement.block
        pairs = matrices.reshape(2, -1, *matrices.shape[1:])
        motions = []
        if not self.commutes:
            units = np.eye(self.rows**2).reshape(self.rows, self.rows, *self.unit.shape)
            generators = hermitian(units[:block, :block].reshape(-1, *self.unit.shape))
            motions += [1j * (T @ pairs - pairs @ T) for T in generators]
        if has_no_spin:
            motions.append(np.zeros_like(pairs))
            motions[-1][:, 0], motions[-1][:, 1] = -pairs[:, 1], pairs[:, 0]
        gradients = (self.points(np.concatenate([-dP, dX]), choices) for dX, dP in motions)
        return np.stack([*gradients], axis=1)
